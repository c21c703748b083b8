//! A borrowed sum of `deviation × symbol`.

use super::{Bounds, Symbol};
use crate::num::round::{add_down, add_up, sub_up};
use crate::num::{Interval, kernel, sparse};

/// Up to this many terms, looking each symbol up beats walking the constrained ones.
const FEW: usize = 8;

/// Stands for an infinite weight in choices. A few of them still add up to a finite number.
pub(crate) const BOUNDLESS: f64 = 1e300;

/// Sorted, distinct symbols beside their finite deviations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Terms<'a> {
    pub symbols: &'a [Symbol],
    pub deviations: &'a [f64],
}

impl<'a> Terms<'a> {
    #[inline]
    pub fn len(self) -> usize {
        self.symbols.len()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.symbols.is_empty()
    }

    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = (Symbol, f64)> + Clone + 'a {
        self.symbols.iter().copied().zip(self.deviations.iter().copied())
    }

    #[inline]
    pub fn split_at(self, index: usize) -> (Self, Self) {
        let (symbols, deviations) = (self.symbols.split_at(index), self.deviations.split_at(index));
        (
            Self { symbols: symbols.0, deviations: deviations.0 },
            Self { symbols: symbols.1, deviations: deviations.1 },
        )
    }

    /// The terms of wide symbols, and those of unit symbols.
    #[inline]
    pub fn by_kind(self) -> (Self, Self) {
        self.split_at(self.symbols.iter().take_while(|symbol| symbol.is_wide()).count())
    }

    #[inline]
    pub fn has_wide(self) -> bool {
        self.symbols.first().is_some_and(|symbol| symbol.is_wide())
    }

    /// The deviation of `symbol`, or 0.
    #[inline]
    pub fn deviation(self, symbol: Symbol) -> f64 {
        self.symbols.binary_search(&symbol).map_or(0.0, |index| self.deviations[index])
    }

    /// The numbers by which its symbols sort.
    #[inline]
    pub fn keys(self) -> &'a [u64] {
        bytemuck::cast_slice(self.symbols)
    }

    /// How many leading symbols it has in common with the sorted, distinct `others`.
    #[inline(always)]
    pub fn common_prefix(self, others: &[Symbol]) -> usize {
        let count = self.len().min(others.len());
        let (mine, theirs): (&[u64], &[u64]) =
            (&self.keys()[..count], bytemuck::cast_slice(&others[..count]));
        match (mine, theirs) {
            ([a, ..], [b, ..]) if a != b => 0,
            // Inputs that were made together are consecutive, so their ends tell all.
            ([first, .., y], [.., z]) if y == z && y - first == count as u64 - 1 => count,
            _ if std::ptr::eq(mine, theirs) => count,
            _ => sparse::common_prefix(mine, theirs),
        }
    }

    /// Every symbol of either, in order, with its two deviations.
    #[inline]
    pub fn union(self, other: Terms<'a>) -> impl Iterator<Item = (Symbol, f64, f64)> + 'a {
        let (mut i, mut j) = (0, 0);
        std::iter::from_fn(move || {
            let (symbol, mine, theirs) = match (self.symbols.get(i), other.symbols.get(j)) {
                (Some(&a), Some(&b)) => (a.min(b), a <= b, b <= a),
                (Some(&a), None) => (a, true, false),
                (None, Some(&b)) => (b, false, true),
                (None, None) => return None,
            };
            let found = (
                symbol,
                if mine { self.deviations[i] } else { 0.0 },
                if theirs { other.deviations[j] } else { 0.0 },
            );
            (i, j) = (i + usize::from(mine), j + usize::from(theirs));
            Some(found)
        })
    }

    /// The range of `constant + Σ terms`.
    #[inline]
    pub fn range(self, constant: Interval, bounds: &Bounds) -> Interval {
        if self.len() > FEW {
            return self.long_range(constant, kernel::norm(self.by_kind().1.deviations), bounds);
        }
        let (mut range, mut radius) = (constant, 0.0);
        for (symbol, deviation) in self.iter() {
            match bounds.get(symbol) {
                None if !symbol.is_wide() => radius = add_up(radius, deviation.abs()),
                narrowed => range = range + narrowed.unwrap_or(Interval::ENTIRE).scale(deviation),
            }
        }
        if radius == 0.0 { range } else { range.inflate(radius) }
    }

    /// [`Self::range`], given an upper bound `radius` on the sum of the unit symbols' deviations.
    #[inline]
    pub fn range_within(self, constant: Interval, radius: f64, bounds: &Bounds) -> Interval {
        if !self.has_wide() && self.symbols.first().is_none_or(|&first| bounds.ends_before(first)) {
            constant.inflate(radius)
        } else if self.len() > FEW {
            self.long_range(constant, radius, bounds)
        } else {
            self.range(constant, bounds)
        }
    }

    fn long_range(self, constant: Interval, radius: f64, bounds: &Bounds) -> Interval {
        let (wide, unit) = self.by_kind();
        let mut range = wide
            .iter()
            .fold(constant, |sum, (symbol, deviation)| sum + bounds.range(symbol).scale(deviation));
        let mut constrained = 0.0;
        bounds.visit(unit.symbols, &mut |index, narrowed| {
            range = range + narrowed.scale(unit.deviations[index]);
            constrained = add_down(constrained, unit.deviations[index].abs());
        });
        range.inflate(sub_up(radius, constrained))
    }
}

/// How much a term adds to the width of a form, roughly. For choices only, never for bounds.
#[inline]
pub(crate) fn weight(deviation: f64, range: Interval) -> f64 {
    if deviation == 0.0 { 0.0 } else { deviation.abs() * (range.hi - range.lo) }
}
