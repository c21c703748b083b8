//! Noise symbols.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::num::Interval;

/// One source of uncertainty, shared by every form that depends on it.
///
/// A *unit* symbol lies in `[−1, 1]`. A *wide* symbol may be any real (thesis, 4.2.4). Either may be
/// constrained further. Wide symbols sort first, and each kind sorts by age, so the vector kernels see the
/// unit symbols as one run that grows at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Symbol(u64);

const UNIT_BIT: u64 = 1 << 63;

static NEXT: AtomicU64 = AtomicU64::new(1);

/// A number that no other call returns. Later calls return larger ones.
#[inline]
pub(crate) fn next_serial() -> u64 {
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A number above the serial of every symbol that this thread can know.
#[inline]
pub(crate) fn serial_end() -> u64 {
    NEXT.load(Ordering::Relaxed)
}

impl Symbol {
    /// Fills unused places. No form has it.
    pub(crate) const PADDING: Self = Self(0);
    #[inline]
    pub(crate) fn fresh_unit() -> Self {
        Self(next_serial() | UNIT_BIT)
    }

    #[inline]
    pub(crate) fn fresh_wide() -> Self {
        Self(next_serial())
    }

    /// A fresh symbol of the same kind.
    pub(crate) fn fresh_like(self) -> Self {
        Self(next_serial() | (self.0 & UNIT_BIT))
    }

    /// Whether it may lie outside `[−1, 1]`.
    #[inline]
    pub fn is_wide(self) -> bool {
        self.0 & UNIT_BIT == 0
    }

    /// Its range where nothing constrains it.
    #[inline]
    pub fn default_range(self) -> Interval {
        if self.is_wide() { Interval::ENTIRE } else { Interval::UNIT }
    }

    /// Its rank in the order of creation, across both kinds.
    #[inline]
    pub fn serial(self) -> u64 {
        self.0 & !UNIT_BIT
    }

    /// The number by which it sorts.
    #[inline]
    pub(crate) fn key(self) -> u64 {
        self.0
    }
}

/// A set that holds some symbols and perhaps others: it knows them by their last five bits. It lets a pass over
/// all the variables skip most of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter(u32);

impl Filter {
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn of(symbols: &[Symbol]) -> Self {
        Self(symbols.iter().fold(0, |bits, symbol| bits | 1 << (symbol.0 % 32)))
    }

    /// [`Self::of`], in constant time.
    #[inline(always)]
    pub fn roughly(symbols: &[Symbol]) -> Self {
        if symbols.len() <= 6 { Self::of(symbols) } else { Self(u32::MAX) }
    }

    /// False if they surely have no symbol in common.
    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
