//! Inner ranges and witnesses, against the 2007 paper and against exact arithmetic.
//!
//! `T1P_TEST_SCALE=100` runs a hundred times as many seeds. `T1P_TEST_SEED=7` runs that seed alone.

#[path = "../common/mod.rs"]
mod common;
mod coverage;
mod exact;
mod finite;
mod forms;
mod functions;
mod generate;
mod memory;
mod operations;
mod paper;
mod program;
mod refusals;
mod samples;
mod witnesses;

use std::ops::Range;

use taylor1plus::Interval;

fn seeds(count: u64) -> Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    setting("T1P_TEST_SEED").map_or(0..count * setting("T1P_TEST_SCALE").unwrap_or(1), |seed| seed..seed + 1)
}
