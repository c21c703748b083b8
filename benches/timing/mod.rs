//! The clock of the benchmarks.

use std::time::Instant;

/// The seconds that the fastest of several runs takes.
pub fn least<R>(runs: usize, mut work: impl FnMut() -> R) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        let _result = std::hint::black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(timed).fold(f64::INFINITY, f64::min)
}
