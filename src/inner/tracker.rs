//! The numbering of inputs and the memory account that the values of one analysis share.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// Numbers the inputs of one analysis from 0, and caps the memory of its history.
///
/// Every value keeps the tracker of the value that it came from. Start all the values of an analysis from
/// one tracker, and no two inputs have the same number.
#[derive(Clone, Debug)]
pub struct Tracker(Arc<Account>);

#[derive(Debug)]
struct Account {
    inputs: AtomicUsize,
    bytes: AtomicUsize,
    cap: usize,
}

impl Tracker {
    /// The memory cap of [`Tracker::new`], in bytes.
    pub const DEFAULT_CAP: usize = 64 << 20;

    /// A tracker with the default cap.
    pub fn new() -> Self {
        Self::with_cap(Self::DEFAULT_CAP)
    }

    /// An operation that would take the live history past `cap` bytes yields a value that promises nothing.
    pub fn with_cap(cap: usize) -> Self {
        Self(Arc::new(Account { inputs: AtomicUsize::new(0), bytes: AtomicUsize::new(0), cap }))
    }

    /// How many inputs have been created, which is the number of the next one.
    pub fn input_count(&self) -> usize {
        self.0.inputs.load(Relaxed)
    }

    /// The bytes of history that live values hold.
    pub fn bytes(&self) -> usize {
        self.0.bytes.load(Relaxed)
    }

    /// The most bytes of history that live values may hold.
    pub fn cap(&self) -> usize {
        self.0.cap
    }

    pub(super) fn number_inputs(&self, count: usize) -> Range<usize> {
        let first = if count == 0 { self.input_count() } else { self.0.inputs.fetch_add(count, Relaxed) };
        first..first + count
    }

    /// Keeps the numbers distinct along the executions that come over from `other`.
    pub(super) fn skip_inputs_of(&self, other: &Self) {
        self.0.inputs.fetch_max(other.input_count(), Relaxed);
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// `None` if the bytes would pass the cap.
    pub(super) fn charge(&self, bytes: usize) -> Option<Charge> {
        let within_cap = |held: usize| held.checked_add(bytes).filter(|&total| total <= self.0.cap);
        self.0.bytes.fetch_update(Relaxed, Relaxed, within_cap).ok()?;
        Some(Charge { tracker: self.clone(), bytes })
    }
}

impl Default for Tracker {
    fn default() -> Self {
        Self::new()
    }
}

/// Bytes that count against the cap until this is dropped.
#[derive(Debug)]
pub(super) struct Charge {
    tracker: Tracker,
    bytes: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.tracker.0.bytes.fetch_sub(self.bytes, Relaxed);
    }
}
