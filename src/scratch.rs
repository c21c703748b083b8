//! Buffers that each thread reuses, so that a small operation allocates only its result.

use std::cell::Cell;
use std::thread::LocalKey;

/// A thread's spare `T`.
pub(crate) type Spare<T> = Cell<Option<Box<T>>>;

/// Runs `work` on the thread's spare, or on a new one if that is in use or the thread is ending.
#[inline(always)]
pub(crate) fn with_spare<T: Default, R>(
    key: &'static LocalKey<Spare<T>>,
    work: impl FnOnce(&mut T) -> R,
) -> R {
    let mut spare = key.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let result = work(&mut spare);
    let _ = key.try_with(|cell| cell.set(Some(spare)));
    result
}
