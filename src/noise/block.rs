//! A few related symbols, their relations, and the noise domain's element for them.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::{NoiseDomain, NoiseElement, Polytope, Relation, Row, Solver};
use crate::form::{Bounds, Symbol, Terms};
use crate::num::Interval;
use crate::num::knapsack::{self, Item};
use crate::scratch::{Spare, with_spare};

thread_local!(static POLYTOPE: Spare<Polytope> = const { Spare::new(None) });

/// The rows that a noise domain sees, times the corners of their box, and the rows that it sees in any case. More
/// finds more relations, and makes polyhedra exponentially slower.
const DELEGATED_CUTS: usize = 512;
const LEAST_DELEGATED_ROWS: usize = 3;

/// The magnitude of the non-zero entries, if they all have the same. Dividing by it is exact.
fn common_magnitude(coefficients: &[f64]) -> Option<f64> {
    let mut sizes = coefficients.iter().filter(|&&value| value != 0.0).map(|value| value.abs());
    sizes.next().filter(|&first| sizes.all(|size| size == first))
}

impl Relation {
    /// With coefficients of 0 and ±1 where scaling can make them so exactly.
    pub(crate) fn unit(mut coefficients: Vec<f64>, range: Interval) -> Self {
        let scale = common_magnitude(&coefficients).unwrap_or(1.0);
        coefficients.iter_mut().for_each(|coefficient| *coefficient /= scale);
        Self { coefficients, range: range / Interval::point(scale) }
    }
}

/// The rows are the meaning of a block. The noise domain's element is built from them on demand.
pub(crate) struct Block {
    pub symbols: Vec<Symbol>,
    pub rows: Vec<Row>,
    cache: Mutex<Option<Cached>>,
}

struct Cached {
    domain: Weak<dyn NoiseDomain>,
    ranges: Vec<Interval>,
    element: Option<Arc<dyn NoiseElement>>,
}

impl std::fmt::Debug for Block {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.rows.fmt(out)
    }
}

/// The symbols of `rows`, sorted.
pub(super) fn symbols_of<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<Symbol> {
    let mut symbols: Vec<Symbol> = rows.into_iter().flat_map(|row| row.form.symbols()).copied().collect();
    symbols.sort_unstable();
    symbols.dedup();
    symbols
}

impl Block {
    pub fn new(rows: Vec<Row>) -> Self {
        Self::over(symbols_of(&rows), rows)
    }

    /// A block with more symbols than its rows need.
    pub fn over(symbols: Vec<Symbol>, rows: Vec<Row>) -> Self {
        Self { symbols, rows, cache: Mutex::new(None) }
    }

    /// The deviations that `terms` gives to its symbols.
    pub fn coefficients(&self, terms: Terms<'_>) -> Vec<f64> {
        self.symbols.iter().map(|&symbol| terms.deviation(symbol)).collect()
    }

    /// [`Self::range`], without the noise domain.
    pub fn own_range(&self, terms: Terms<'_>, bounds: &Bounds) -> Interval {
        let [row] = &self.rows[..] else {
            return with_spare(&POLYTOPE, |polytope| {
                polytope.set(&self.symbols, &self.rows, bounds);
                polytope.range(Interval::ZERO, terms, bounds)
            });
        };
        let item =
            |(symbol, weight)| Item { cost: terms.deviation(symbol), weight, range: bounds.range(symbol) };
        knapsack::bound(row.form.terms().iter().map(item), row.allowed())
    }

    /// The range of `Σ terms`, whose symbols are all its own. It may be empty.
    pub fn range(&self, terms: Terms<'_>, bounds: &Bounds, solver: Solver<'_>) -> Interval {
        // One row has already said all about each of its symbols, in their intervals.
        if terms.len() == 1 && self.rows.len() == 1 {
            return Interval::ENTIRE;
        }
        let built_in = self.own_range(terms, bounds);
        // What the noise domain says about one symbol is already in its interval.
        let element = if terms.len() > 1 { self.element(bounds, solver) } else { None };
        element.map_or(built_in, |element| built_in.meet(bound(&*element, self.coefficients(terms))))
    }

    /// How many of its rows the noise domain may see. The built-in linear programs see them all.
    pub fn delegated_rows(&self) -> usize {
        (DELEGATED_CUTS >> self.symbols.len().min(DELEGATED_CUTS.ilog2() as usize)).max(LEAST_DELEGATED_ROWS)
    }

    /// Its element in the noise domain, if that takes it.
    pub fn element(&self, bounds: &Bounds, solver: Solver<'_>) -> Option<Arc<dyn NoiseElement>> {
        if !solver.domain.is_relational() || self.symbols.len() > solver.domain_size {
            return None;
        }
        let ranges: Vec<Interval> = self.symbols.iter().map(|&symbol| bounds.range(symbol)).collect();
        if !ranges.iter().all(|range| range.is_bounded()) {
            return None;
        }
        let relation = |row: &Row| Relation::unit(self.coefficients(row.form.terms()), row.allowed());
        let newest = &self.rows[self.rows.len().saturating_sub(self.delegated_rows())..];
        let relations = || newest.iter().map(relation).collect::<Vec<Relation>>();
        let domain = Arc::downgrade(solver.domain);
        if let Some(cached) = &*self.cache.lock()
            && cached.domain.ptr_eq(&domain)
            && cached.ranges == ranges
        {
            return cached.element.clone();
        }
        // The lock is not held while the domain runs, nor while its old element is freed.
        let element: Option<Arc<dyn NoiseElement>> =
            solver.domain.element(&ranges, &relations()).map(Arc::from);
        let outdated = self.cache.lock().replace(Cached { domain, ranges, element: element.clone() });
        drop(outdated);
        element
    }
}

/// The element's bound, asked with unit coefficients where that is exact, since octagons know no others.
pub(super) fn bound(element: &dyn NoiseElement, mut coefficients: Vec<f64>) -> Interval {
    let scale = common_magnitude(&coefficients).unwrap_or(1.0);
    coefficients.iter_mut().for_each(|coefficient| *coefficient /= scale);
    match element.bound(&coefficients).filter(|range| !range.has_nan()) {
        Some(range) if range.is_empty() => Interval::EMPTY,
        Some(range) => range.normalized().scale(scale),
        None => Interval::ENTIRE,
    }
}
