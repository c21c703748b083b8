//! Gauss-Jordan elimination on big's free symbols, until each equation can be solved by symbols of its own.
//!
//! Row operations keep the solutions. Their rounding errors on the left depend on η, but continuously and within
//! known bounds, so charging them to the right side keeps a solution in existence (Brouwer's theorem).

use super::embedding::Embedding;
use super::equation::{Equation, Source, Substitution};
use crate::form::{BOUNDLESS, Bounds, Symbol, weight};
use crate::num::{Interval, kernel};
use crate::set::value::repeated;

/// A pivot has at least this share of the width that its equation asks for. Less magnifies rounding.
const LIGHTEST_PIVOT: f64 = 1e-6;

/// A term that shrinks to this share of itself has cancelled. More turns real terms into errors.
const CANCELLED: f64 = 1e-14;

/// What one equation asks of the symbols that it alone has.
#[derive(Clone, Debug)]
pub(in crate::set) struct Requirement {
    pub source: Source,
    /// The values that they must be able to sum to.
    pub needed: Interval,
    /// Values that they can sum to. Rounding may make its bounds cross.
    pub capacity: Interval,
    /// The heaviest of them, and its coefficient.
    pub pivot: Option<(Symbol, f64)>,
    /// The coefficient of the equation's own variable.
    pub scale: f64,
}

impl Requirement {
    pub fn is_met(&self) -> bool {
        self.needed.is_empty() || (self.capacity.lo <= self.needed.lo && self.needed.hi <= self.capacity.hi)
    }
}

fn heaviest(terms: impl Iterator<Item = (Symbol, f64)>, bounds: &Bounds) -> Option<(Symbol, f64)> {
    let rank = |&(symbol, deviation): &(Symbol, f64)| {
        let range = bounds.range(symbol);
        (range == Interval::ENTIRE, weight(deviation, range))
    };
    terms
        .filter(|term| term.1 != 0.0)
        .max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
}

fn shared_symbols(equations: &[Equation]) -> Vec<Symbol> {
    repeated(equations.iter().flat_map(|equation| equation.left.terms().symbols).copied().collect())
}

/// Symbols that stay shared take their value from `late`, or else the middle of their range.
pub(super) fn solve(
    embedding: &Embedding<'_>,
    mut equations: Vec<Equation>,
    late: &Substitution,
    eliminates: bool,
) -> Vec<Requirement> {
    let (small, bounds) = (embedding.small, &embedding.big.phi.bounds);
    let mut shared = if embedding.shared.is_empty() { Vec::new() } else { shared_symbols(&equations) };
    if eliminates && !shared.is_empty() {
        eliminate(embedding, &mut equations, &shared);
        shared = shared_symbols(&equations);
    }
    let requirement = |Equation { source, left, mut right, allowance, scale }: Equation| {
        let is_own = |term: &(Symbol, f64)| shared.binary_search(&term.0).is_err();
        right.add_constant(-left.constant);
        for (symbol, deviation) in left.terms().iter().filter(|term| !is_own(term)) {
            match late.binary_search_by_key(&symbol, |entry| entry.0) {
                Ok(index) => right.subtract_linear(deviation, &late[index].1, &small.phi.bounds),
                Err(_) => right.add_constant(Interval::point(bounds.range(symbol).mid()).scale(-deviation)),
            }
        }
        // Brouwer's theorem needs a bounded error. Without one, the equation's own symbols prove nothing.
        let own = left.terms().iter().filter(|term| is_own(term) && left.constant.is_bounded());
        let capacity = own.clone().fold(-allowance, |sum, (symbol, deviation)| {
            sum.add_scaled_inward(deviation, bounds.range(symbol))
        });
        let mut requirement =
            Requirement { source, needed: right.range, capacity, pivot: heaviest(own, bounds), scale };
        if !requirement.is_met() {
            right.linear.drop_zeros();
            requirement.needed = right.range.meet(small.linear_range(&right.linear, embedding.settings));
        }
        requirement
    };
    equations.into_iter().map(requirement).collect()
}

fn eliminate(embedding: &Embedding<'_>, equations: &mut [Equation], shared: &[Symbol]) {
    let (small_bounds, bounds) = (&embedding.small.phi.bounds, &embedding.big.phi.bounds);
    let is_shared = |symbol: &Symbol| shared.binary_search(symbol).is_ok();
    let coupled: Vec<usize> = (0..equations.len())
        .filter(|&index| equations[index].left.terms().symbols.iter().any(is_shared))
        .collect();
    // The equations with the least slack of their own choose first.
    let slack = |equation: &Equation| {
        let weights = equation
            .left
            .terms()
            .iter()
            .map(|(symbol, deviation)| (symbol, weight(deviation, bounds.range(symbol)).min(BOUNDLESS)));
        let (own, all) = weights.fold((0.0, 0.0), |(own, all), (symbol, size)| {
            (own + if is_shared(&symbol) { 0.0 } else { size }, all + size)
        });
        own / all
    };
    let variables = coupled.iter().filter(|&&index| matches!(equations[index].source, Source::Variable(_)));
    let mut order: Vec<(f64, usize)> = variables.map(|&index| (slack(&equations[index]), index)).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, index) in order {
        let Some((symbol, deviation)) = heaviest(equations[index].left.terms().iter(), bounds) else {
            continue;
        };
        let asked = equations[index].right.linear.range(small_bounds).meet(equations[index].right.range);
        if weight(deviation, bounds.range(symbol)) < LIGHTEST_PIVOT * asked.width() && asked.is_bounded() {
            continue;
        }
        let mut pivot: Option<Equation> = None;
        for &other in coupled.iter().filter(|&&other| other != index) {
            if equations[other].left.terms().deviation(symbol) != 0.0 {
                let pivot = pivot.get_or_insert_with(|| equations[index].clone());
                clear(&mut equations[other], pivot, symbol, bounds, small_bounds);
            }
        }
    }
}

/// Subtracts the multiple of `pivot` that rids `equation` of `symbol`.
fn clear(equation: &mut Equation, pivot: &Equation, symbol: Symbol, bounds: &Bounds, small_bounds: &Bounds) {
    let (own, unit) = (equation.left.terms().deviation(symbol), pivot.left.terms().deviation(symbol));
    let mut factor = own / unit;
    let is_inexact = !(Interval::point(own) / Interval::point(unit)).is_point();
    if is_inexact
        && kernel::has_few_digits(own)
        && kernel::has_few_digits(unit)
        && equation.allowance == Interval::ZERO
    {
        // Cross-multiplying keeps small whole numbers exact.
        let stretch = libm::frexp(unit).0;
        equation.left.scale(stretch, bounds);
        equation.right.scale(Interval::point(stretch), small_bounds);
        equation.scale *= stretch;
        factor = own * stretch / unit;
    }
    if !factor.is_finite() {
        return;
    }
    equation.left.add_linear(-factor, &pivot.left, bounds);
    equation.right.add(-factor, &pivot.right, small_bounds);
    // What is left of a cancelled term is rounding, and must not count as sharing its symbol. An unbounded
    // symbol stays, since Brouwer's theorem needs a bounded error.
    equation.left.absorb(bounds, |other, left| {
        left.abs() <= CANCELLED * (factor * pivot.left.terms().deviation(other)).abs()
            && bounds.range(other).is_bounded()
    });
}
