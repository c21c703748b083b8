//! How many threads the machine can carry.

use std::num::NonZero;

use taylor1plus::analyzer::STACK_SIZE;

/// The addresses that an allocator may set aside for each thread, twice over while it aligns them.
const THREAD_HEAP: usize = 128 << 20;

/// One for each core. Under `ulimit -v`, no more than leave half of the address space to the analysis.
pub fn available(stack: usize) -> usize {
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let room = address_space().map_or(usize::MAX, |limit| limit.saturating_sub(STACK_SIZE) / 2);
    cores.min(1 + room / (stack + THREAD_HEAP))
}

/// In bytes, where Linux tells of a limit.
fn address_space() -> Option<usize> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    limits
        .lines()
        .find_map(|line| line.strip_prefix("Max address space"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}
