//! An affine form as a value keeps it: immutable, and cheap to copy.

use triomphe::Arc;

use super::{Bounds, Filter, Symbol, Terms};
use crate::num::{Interval, kernel, sparse};

/// Forms of up to this many terms need no allocation.
const INLINE: usize = 2;

/// `center + Σ deviation × symbol`, exactly. The center is finite, and no deviation is 0.
#[derive(Debug)]
pub(crate) struct Form {
    center: f64,
    /// At least the sum of the unit symbols' absolute deviations.
    radius: f64,
    len: u32,
    /// Its symbols are among these.
    filter: Filter,
    /// The terms of a short form, padded. Plain fields copy faster than an enum.
    symbols: [Symbol; INLINE],
    deviations: [f64; INLINE],
    /// The symbols of a longer form, then as many deviations.
    block: Option<Arc<[u64]>>,
}

impl Clone for Form {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { block: self.block.clone(), ..*self }
    }
}

#[inline(always)]
fn unpack(block: &[u64]) -> Terms<'_> {
    let (symbols, deviations) = block.split_at(block.len() / 2);
    Terms { symbols: bytemuck::cast_slice(symbols), deviations: bytemuck::cast_slice(deviations) }
}

#[inline(always)]
fn length(terms: Terms<'_>) -> u32 {
    u32::try_from(terms.len()).expect("a form has fewer than 2³² terms")
}

impl Form {
    #[inline(always)]
    pub fn new(center: f64, terms: Terms<'_>) -> Self {
        let (radius, filter) = (kernel::norm(terms.by_kind().1.deviations), Filter::roughly(terms.symbols));
        let form = Self { radius, len: length(terms), filter, ..Self::constant(center) };
        match (terms.symbols, terms.deviations) {
            ([], _) => form,
            (&[a], &[x]) => Self { symbols: [a, Symbol::PADDING], deviations: [x, 0.0], ..form },
            (&[a, b], &[x, y]) => Self { symbols: [a, b], deviations: [x, y], ..form },
            _ => Self { block: Some(sparse::pack(terms.keys(), terms.deviations)), ..form },
        }
    }

    /// From sorted unit symbols, then as many deviations. Zero deviations are left out.
    #[inline]
    pub(super) fn of_block(center: f64, block: Arc<[u64]>) -> Self {
        let terms = unpack(&block);
        let Some(radius) = kernel::norm_without_zero(terms.deviations).filter(|_| terms.len() > INLINE)
        else {
            return Self::collect(center, terms.iter());
        };
        let (len, filter) = (length(terms), Filter::roughly(terms.symbols));
        Self { radius, len, filter, block: Some(block), ..Self::constant(center) }
    }

    #[inline(always)]
    pub const fn constant(center: f64) -> Self {
        Self {
            center,
            radius: 0.0,
            len: 0,
            filter: Filter::NONE,
            symbols: [Symbol::PADDING; INLINE],
            deviations: [0.0; INLINE],
            block: None,
        }
    }

    /// The form of any member of `range`, unless it is too wide for a unit symbol.
    #[inline(always)]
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
        let radius = if symbol.is_wide() { 0.0 } else { deviation.abs() };
        Self {
            center,
            radius,
            len: 1,
            filter: Filter::of(&[symbol]),
            symbols: [symbol, Symbol::PADDING],
            deviations: [deviation, 0.0],
            block: None,
        }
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

    /// How many terms it has.
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// False if it surely has none of these symbols.
    #[inline(always)]
    pub fn may_use(&self, symbols: Filter) -> bool {
        self.filter.meets(symbols)
    }

    #[inline]
    pub fn terms(&self) -> Terms<'_> {
        if let Some(block) = &self.block {
            return unpack(block);
        }
        let count = self.len().min(INLINE);
        Terms { symbols: &self.symbols[..count], deviations: &self.deviations[..count] }
    }

    #[inline]
    pub fn symbols(&self) -> &[Symbol] {
        self.terms().symbols
    }

    #[inline]
    pub fn uses(&self, symbol: Symbol) -> bool {
        self.may_use(Filter::of(&[symbol])) && self.symbols().binary_search(&symbol).is_ok()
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
            && match (&self.block, &other.block) {
                (Some(a), Some(b)) => Arc::ptr_eq(a, b) || a == b,
                (None, None) => self.symbols == other.symbols && self.deviations == other.deviations,
                _ => false,
            }
    }
}
