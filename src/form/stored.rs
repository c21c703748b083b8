//! An affine form as a value keeps it: immutable, and cheap to copy.

use triomphe::Arc;

use super::{Bounds, Symbol, Terms};
use crate::num::{Interval, kernel, sparse};

/// Forms of up to this many terms need no allocation.
const INLINE: usize = 2;

/// `center + Σ deviation × symbol`, exactly. The center is finite, and no deviation is 0.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    center: f64,
    /// At least the sum of the unit symbols' absolute deviations.
    radius: f64,
    storage: Storage,
}

#[derive(Clone, Debug)]
enum Storage {
    Inline(u8, [Symbol; INLINE], [f64; INLINE]),
    /// The symbols, then as many deviations.
    Shared(Arc<[u64]>),
}

impl Form {
    #[inline]
    pub fn new(center: f64, terms: Terms<'_>) -> Self {
        let count = terms.len();
        let storage = if count <= INLINE {
            let symbols = std::array::from_fn(|i| terms.symbols.get(i).copied().unwrap_or(Symbol::PADDING));
            Storage::Inline(
                count as u8,
                symbols,
                std::array::from_fn(|i| terms.deviations.get(i).copied().unwrap_or(0.0)),
            )
        } else {
            Storage::Shared(sparse::pack(bytemuck::cast_slice(terms.symbols), terms.deviations))
        };
        Self { center, radius: kernel::norm(terms.by_kind().1.deviations), storage }
    }

    #[inline]
    pub const fn constant(center: f64) -> Self {
        Self { center, radius: 0.0, storage: Storage::Inline(0, [Symbol::PADDING; INLINE], [0.0; INLINE]) }
    }

    /// The form of any member of `range`, unless it is too wide for a unit symbol.
    #[inline]
    pub fn spanning(range: Interval) -> Option<Self> {
        if range.is_point() {
            return Some(Self::constant(range.lo));
        }
        let (center, radius) = range.mid_radius();
        radius.is_finite().then(|| Self::single(center, radius, Symbol::fresh_unit()))
    }

    /// `center + deviation × symbol`.
    #[inline]
    pub fn single(center: f64, deviation: f64, symbol: Symbol) -> Self {
        let storage = Storage::Inline(1, [symbol, Symbol::PADDING], [deviation, 0.0]);
        Self { center, radius: if symbol.is_wide() { 0.0 } else { deviation.abs() }, storage }
    }

    /// From terms with distinct symbols, in any order. Zero deviations are left out.
    pub fn collect(center: f64, terms: impl IntoIterator<Item = (Symbol, f64)>) -> Self {
        let mut terms: Vec<(Symbol, f64)> = terms.into_iter().filter(|term| term.1 != 0.0).collect();
        terms.sort_by_key(|term| term.0);
        let (symbols, deviations): (Vec<Symbol>, Vec<f64>) = terms.into_iter().unzip();
        Self::new(center, Terms { symbols: &symbols, deviations: &deviations })
    }

    /// The same form over other symbols. `rename` must keep distinct symbols distinct.
    pub fn renamed(&self, mut rename: impl FnMut(Symbol) -> Symbol) -> Self {
        Self::collect(self.center, self.terms().iter().map(|(symbol, deviation)| (rename(symbol), deviation)))
    }

    #[inline]
    pub fn center(&self) -> f64 {
        self.center
    }

    /// At least the sum of the unit symbols' absolute deviations.
    #[inline]
    pub fn radius(&self) -> f64 {
        self.radius
    }

    #[inline]
    pub fn terms(&self) -> Terms<'_> {
        match &self.storage {
            Storage::Inline(count, symbols, deviations) => {
                let count = usize::from(*count).min(INLINE);
                Terms { symbols: &symbols[..count], deviations: &deviations[..count] }
            }
            Storage::Shared(words) => {
                let (symbols, deviations) = words.split_at(words.len() / 2);
                Terms { symbols: bytemuck::cast_slice(symbols), deviations: bytemuck::cast_slice(deviations) }
            }
        }
    }

    #[inline]
    pub fn symbols(&self) -> &[Symbol] {
        self.terms().symbols
    }

    #[inline]
    pub fn uses(&self, symbol: Symbol) -> bool {
        self.symbols().binary_search(&symbol).is_ok()
    }

    #[inline]
    pub fn range(&self, bounds: &Bounds) -> Interval {
        self.terms().range_within(Interval::point(self.center), self.radius, bounds)
    }
}

impl PartialEq for Form {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.center == other.center
            && match (&self.storage, &other.storage) {
                (Storage::Shared(a), Storage::Shared(b)) => Arc::ptr_eq(a, b) || a == b,
                (Storage::Inline(_, a, x), Storage::Inline(_, b, y)) => a == b && x == y,
                _ => false,
            }
    }
}
