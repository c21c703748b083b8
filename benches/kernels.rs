//! The vector kernels, with their error bounds, beside plain unsound loops: `cargo bench --bench kernels`.

mod timing;

use std::hint::black_box;

use taylor1plus::num::Kernels;

/// Nanoseconds per entry, for `work` on vectors of `length` entries.
fn per_entry(length: usize, mut work: impl FnMut()) -> f64 {
    let repeats = 1_000_000 / length;
    1e9 * timing::least(15, || (0..repeats).for_each(|_| work())) / (repeats * length) as f64
}

fn main() {
    println!("| length | code | a += k b (ns per entry) | the same, exact k | sum of sizes |");
    println!("|---|---|---|---|---|");
    for length in [16, 256, 4096] {
        let values: Vec<f64> = (0..length).map(|index| (index as f64).sin()).collect();
        let mut sums = vec![0.0; length];
        let mut plain = |factor: f64| {
            per_entry(length, || {
                black_box(&mut sums)
                    .iter_mut()
                    .zip(black_box(&values))
                    .for_each(|(sum, value)| *sum += factor * value)
            })
        };
        let (inexact, exact) = (plain(0.3), plain(0.5));
        let norm = per_entry(length, || {
            _ = black_box(black_box(&values).iter().map(|value| value.abs()).sum::<f64>())
        });
        println!("| {length} | plain loop | {inexact:.3} | {exact:.3} | {norm:.3} |");
        for kernels in Kernels::all() {
            let mut sound = |factor: f64| {
                per_entry(length, || _ = black_box(kernels.add_scaled(&mut sums, factor, black_box(&values))))
            };
            let (inexact, exact) = (sound(0.3), sound(0.5));
            let norm = per_entry(length, || _ = black_box(kernels.norm(black_box(&values))));
            println!("| | {} | {inexact:.3} | {exact:.3} | {norm:.3} |", kernels.name());
        }
    }
}
