//! Long runs, many variables and dense layers: `cargo bench --bench scaling`.

mod timing;

use fastrand::Rng;
use taylor1plus::{AffineSet, Dimensions, Error, Expr, Interval, Settings};

fn x(dimension: usize) -> Expr {
    Expr::variable(dimension)
}

/// The peak resident memory of the process, where Linux tells it.
fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")).map_or("unknown", str::trim).to_string()
}

/// A million steps of `s0 = e + a·s1 − b·s2`. The true width is the sum of the impulse response's sizes.
fn long_run(a: f64, b: f64, settings: &Settings) -> Result<(), Error> {
    let step =
        [Expr::constant(Interval::new(0.0, 1.0)), x(2), x(1), Expr::linear(0.0, [(1.0, 0), (a, 2), (-b, 3)])];
    let mut value = AffineSet::of_box(Dimensions::real(4), &[Interval::ZERO; 4])?;
    let (mut response, mut truth, mut times) = ([1f64, 0.0], 0.0, Vec::new());
    for _ in 0..10 {
        let mut outcome = Ok(());
        let seconds = timing::least(1, || {
            let mut assignments = [0, 3, 2, 1].into_iter().zip(&step).cycle().take(400_000);
            outcome = assignments.try_for_each(|(target, expr)| value.assign(target, expr, settings));
        });
        outcome?;
        times.push(format!("{:.2}", 10.0 * seconds));
    }
    while response[0].abs() + response[1].abs() > 1e-30 {
        truth += response[0].abs();
        response = [a * response[0] - b * response[1], response[0]];
    }
    let loss = value.bound(1, settings)?.width() / truth - 1.0;
    println!("filter ({a}, {b}): µs per step, by tenths of a million: {}", times.join(" "));
    println!("  {loss:.1e} of the width lost, size {}, peak memory {}", value.size(), peak_memory());
    Ok(())
}

/// Nanoseconds for an assignment, a test, and the join after a branch. Each keeps its operand.
fn call_costs(count: usize, settings: &Settings) -> Result<[f64; 3], Error> {
    const CALLS: usize = 1000;
    let mut rng = Rng::with_seed(1);
    let start = AffineSet::of_box(Dimensions::real(count), &vec![Interval::new(-3.0, 5.0); count])?;
    let (mut assignments, mut tests, mut branches) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..CALLS {
        let [p, q, r, target] = [(); 4].map(|()| rng.usize(..count));
        let (expr, test) = (x(p) * 0.5 + x(r) * 0.25, [(x(p) + 2.0).at_most(x(q))]);
        let (mut taken, mut other) = (start.clone(), start.clone());
        taken.assume(&test, settings)?;
        taken.assign(target, &expr, settings)?;
        other.assume(&[(x(p) + 2.0).above(x(q))], settings)?;
        other.assign(target, &(x(q) * 0.5 + 1.0), settings)?;
        assignments.push((target, expr));
        tests.push(test);
        branches.push((taken, other));
    }
    let seconds = [
        timing::least(30, || {
            assignments.iter().try_for_each(|(target, expr)| start.clone().assign(*target, expr, settings))
        }),
        timing::least(30, || tests.iter().try_for_each(|test| start.clone().assume(test, settings))),
        timing::least(30, || {
            branches.iter().try_for_each(|(taken, other)| taken.join(other, settings).map(drop))
        }),
    ];
    Ok(seconds.map(|seconds| 1e9 * seconds / CALLS as f64))
}

#[allow(unsafe_code)]
fn unsound_product(side: usize, left: &[f64], right: &[f64]) -> Vec<f64> {
    assert!(left.len() == side * side && right.len() == side * side);
    let (mut product, stride) = (vec![0.0; side * side], side as isize);
    let (left, right, out) = (left.as_ptr(), right.as_ptr(), product.as_mut_ptr());
    // SAFETY: the three matrices are square, row-major, and of the size just checked.
    unsafe {
        matrixmultiply::dgemm(side, side, side, 1.0, left, stride, 1, right, stride, 1, 0.0, out, stride, 1)
    };
    product
}

fn dense_layer(settings: &Settings) -> Result<(), Error> {
    const SIDE: usize = 1024;
    let mut rng = Rng::with_seed(1);
    let weights: Vec<f64> = (0..SIDE * SIDE).map(|_| (rng.f64() - 0.5) / 16.0).collect();
    let rows: Vec<Expr> =
        weights.chunks(SIDE).map(|row| Expr::linear(0.0, row.iter().copied().zip(0..))).collect();
    let targets: Vec<usize> = (0..SIDE).collect();
    // After one layer, every form has all the 1,024 input symbols, and one for its rounding.
    let mut start = AffineSet::of_box(Dimensions::real(SIDE), &[Interval::UNIT; SIDE])?;
    start.assign_parallel(&targets, &rows, settings)?;
    let layer = |threads: usize| {
        let mut settings = settings.clone();
        settings.threads = threads;
        let run = || {
            let mut value = start.clone();
            value.assign_parallel(&targets, &rows, &settings).map(|()| value)
        };
        1e3 * timing::least(15, run)
    };
    let (plain, one, two) =
        (1e3 * timing::least(15, || unsound_product(SIDE, &weights, &weights)), layer(1), layer(2));
    println!("dense layer: {one:.1} ms, {:.2} times matrixmultiply's {plain:.1} ms", one / plain);
    println!("  with two threads: {two:.1} ms, {:.2} times as fast", one / two);
    Ok(())
}

fn main() -> Result<(), Error> {
    let settings = Settings::default();
    // These come first, since peak memory never goes down.
    long_run(1.4, 0.7, &settings)?;
    long_run(1.4, 0.98, &settings)?;
    let (few, many) = (call_costs(1000, &settings)?, call_costs(10_000, &settings)?);
    for ((name, few), many) in ["assignment", "test", "join"].into_iter().zip(few).zip(many) {
        println!(
            "{name}: {few:.0} ns with 1,000 variables, {many:.0} ns with 10,000: {:.2} times",
            many / few
        );
    }
    dense_layer(&settings)
}
