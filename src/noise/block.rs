//! A few related symbols, their relations, and the noise domain's element for them.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::{NoiseDomain, NoiseElement, Polytope, Relation, Solver};
use crate::form::{Bounds, Form, Linear, Symbol, Terms, weight};
use crate::num::Interval;

/// A relation: `form ∈ range`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub form: Form,
    pub range: Interval,
}

impl Row {
    /// What `linear ∈ range` says about at most `most` bounded symbols, if that is more than their intervals do.
    pub fn new(linear: &Linear, range: Interval, most: usize, bounds: &Bounds) -> Option<Self> {
        let mut weights: Vec<f64> = linear
            .terms()
            .iter()
            .map(|(symbol, deviation)| weight(deviation, bounds.range(symbol)))
            .collect();
        weights.retain(|weight| weight.is_finite());
        weights.sort_by(|a, b| b.total_cmp(a));
        // Rounding errors relate nothing worth a dimension.
        let floor = weights.get(most.checked_sub(1)?).copied().unwrap_or(0.0).max(weights.first()? * 1e-9);
        let (mut linear, mut room) = (linear.clone(), most);
        linear.absorb(bounds, |symbol, deviation| {
            let size = weight(deviation, bounds.range(symbol));
            let is_kept = room > 0 && size >= floor && size > 0.0 && size.is_finite();
            room -= usize::from(is_kept);
            !is_kept
        });
        let allowed = range - std::mem::replace(&mut linear.constant, Interval::ZERO);
        // The first deviation becomes positive, so that both sides of one test get the same form.
        let deviations = linear.terms().deviations;
        let scale = common_magnitude(deviations).unwrap_or(1.0).copysign(*deviations.first()?);
        let form =
            Form::collect(0.0, linear.terms().iter().map(|(symbol, deviation)| (symbol, deviation / scale)));
        Self::cutting(form, allowed / Interval::point(scale), bounds)
    }

    /// `form ∈ range`, without the sides that the symbols' intervals imply.
    pub fn cutting(form: Form, range: Interval, bounds: &Bounds) -> Option<Self> {
        let free = form.range(bounds);
        let margin = (free.hi - free.lo) * 1e-9;
        let lo = if range.lo > free.lo + margin { range.lo } else { f64::NEG_INFINITY };
        let hi = if range.hi < free.hi - margin { range.hi } else { f64::INFINITY };
        let range = Interval::new(lo, hi);
        (form.symbols().len() > 1 && range != Interval::ENTIRE && !range.is_empty())
            .then_some(Self { form, range })
    }
}

/// The magnitude of the non-zero entries, if they all have the same. Dividing by it is exact.
fn common_magnitude(coefficients: &[f64]) -> Option<f64> {
    let mut sizes = coefficients.iter().filter(|&&value| value != 0.0).map(|value| value.abs());
    sizes.next().filter(|&first| sizes.all(|size| size == first))
}

/// The rows are the meaning of a block. The element, built from them on demand, answers questions.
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

    pub fn touches(&self, symbols: &[Symbol]) -> bool {
        self.symbols.iter().any(|symbol| symbols.binary_search(symbol).is_ok())
    }

    /// The deviations that `terms` gives to its symbols.
    pub fn coefficients(&self, terms: Terms<'_>) -> Vec<f64> {
        self.symbols.iter().map(|&symbol| terms.deviation(symbol)).collect()
    }

    /// Its element in the noise domain. A block that other settings made, and that this domain cannot take,
    /// goes to the built-in linear programs.
    pub fn element(&self, bounds: &Bounds, solver: Solver<'_>) -> Option<Arc<dyn NoiseElement>> {
        let ranges: Vec<Interval> = self.symbols.iter().map(|&symbol| bounds.range(symbol)).collect();
        if !ranges.iter().all(|range| range.is_bounded()) {
            return None;
        }
        let relation = |row: &Row| Relation {
            coefficients: self.coefficients(row.form.terms()),
            range: row.range - Interval::point(row.form.center()),
        };
        let relations = || self.rows.iter().map(relation).collect::<Vec<Relation>>();
        if !solver.domain.is_relational() || self.symbols.len() > solver.domain_size {
            return Some(Arc::new(Polytope::over(&self.symbols, &self.rows, bounds)));
        }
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
