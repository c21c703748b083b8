//! Spreads the tasks of a round over threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::Budget;

/// The least work that is worth starting a thread for.
const WORK_PER_THREAD: u64 = 10_000;

/// The results in the order of the tasks, each of which takes about `cost`.
pub(super) fn map<T: Sync, R: Send>(
    tasks: &[T],
    budget: &Budget,
    cost: u64,
    run: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let worthwhile = (cost.saturating_mul(tasks.len() as u64) / WORK_PER_THREAD) as usize;
    let next = AtomicUsize::new(0);
    let work = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, run(tasks.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        // A thread that cannot start leaves its tasks to the others.
        let start = |_| thread::Builder::new().stack_size(budget.stack).spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..budget.threads.min(tasks.len()).min(worthwhile)).map_while(start).collect();
        let mut results = work();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
