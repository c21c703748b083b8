//! Rewriting the forms by an equation between symbols (thesis, 5.2).
//!
//! The eliminated symbol stays in Φ and in the definitions, which remain true. Only the variables stop using it.

use super::propagation::Propagation;
use crate::form::{BOUNDLESS, Bounds, Linear, Symbol, Terms, Unreachable, weight};
use crate::set::settings::Settings;
use crate::set::value::Body;

/// An expendable symbol is solved for if it has this share of the heaviest's weight. Less magnifies rounding.
const LIGHTEST_PIVOT: f64 = 1e-3;

/// The symbol to solve `zero = 0` for: the heaviest, or one at least as new as `expendable` if that does less harm.
fn pivot(zero: &Linear, expendable: u64, bounds: &Bounds) -> Option<Symbol> {
    let rank = |&(symbol, deviation): &(Symbol, f64)| {
        let range = bounds.range(symbol);
        let openness = u8::from(range.lo.is_infinite()) + u8::from(range.hi.is_infinite());
        // Among unbounded symbols, dividing by 1 keeps the others exact.
        (openness, if openness > 0 { f64::from(deviation.abs() == 1.0) } else { weight(deviation, range) })
    };
    let heaviest = |is_eligible: &dyn Fn(Symbol) -> bool| {
        let eligible = zero.terms().iter().filter(|term| term.1 != 0.0 && is_eligible(term.0));
        let best = eligible.max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
        best.map(|(symbol, deviation)| (symbol, weight(deviation, bounds.range(symbol))))
    };
    let (symbol, size) = heaviest(&|_| true)?;
    let total = zero.range(bounds).width();
    let (symbol, size) = match heaviest(&|symbol| symbol.serial() >= expendable) {
        Some(other) if size.is_finite() && 2.0 * size < total && other.1 >= LIGHTEST_PIVOT * size => other,
        _ => (symbol, size),
    };
    (size > zero.constant.width()).then_some(symbol)
}

/// The m that makes `terms − m × zero` narrowest: a weighted median (2010 paper, definition 5).
fn best_multiple(terms: Terms<'_>, zero: &Linear, bounds: &Bounds) -> f64 {
    let corner = |(symbol, deviation): (Symbol, f64)| {
        (terms.deviation(symbol) / deviation, weight(deviation, bounds.range(symbol)).min(BOUNDLESS))
    };
    let mut corners: Vec<(f64, f64)> = zero.terms().iter().filter(|term| term.1 != 0.0).map(corner).collect();
    corners.push((0.0, zero.constant.width().min(BOUNDLESS)));
    corners.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = corners.iter().map(|corner| corner.1).sum::<f64>() / 2.0;
    let median = corners.iter().find(|corner| {
        left -= corner.1;
        left <= 0.0
    });
    median.map_or(0.0, |corner| corner.0)
}

/// What `symbol` equals, given that the quantity enclosed by `zero` is 0.
fn solve(zero: &Linear, symbol: Symbol, bounds: &Bounds) -> Linear {
    let mut solution = zero.clone();
    solution.retain(|other, _| other != symbol);
    solution.divide(-zero.terms().deviation(symbol), bounds);
    solution
}

impl Body {
    /// Uses that the quantity enclosed by `zero` is 0, to narrow the variables and to rid them of one symbol.
    /// Symbols whose serial is at least `expendable` go first. Returns whether the forms have rounded.
    pub(in crate::set) fn eliminate(
        &mut self,
        zero: &Linear,
        expendable: u64,
        propagation: &mut Propagation,
        settings: &Settings,
    ) -> Result<bool, Unreachable> {
        let bounds = &self.phi.bounds;
        let moving =
            zero.terms().iter().filter(|&(symbol, deviation)| weight(deviation, bounds.range(symbol)) > 0.0);
        let Some(mut symbol) = pivot(zero, expendable, bounds).filter(|_| moving.count() > 1) else {
            return Ok(false);
        };
        let mut solution = solve(zero, symbol, bounds);
        // Integers keep exact forms, since their rows must cancel unbounded symbols. The equation's row still holds.
        let is_integer =
            |symbol: Symbol| self.slots.users(&[symbol]).last().is_some_and(|&user| user < self.integers);
        if zero.constant.is_point() && !solution.constant.is_point() && is_integer(symbol) {
            let others = zero.terms().iter().filter(|term| term.1 != 0.0);
            let mut solutions = others.map(|term| (term.0, solve(zero, term.0, bounds)));
            let Some(exact) = solutions.find(|found| found.1.constant.is_point()) else { return Ok(false) };
            (symbol, solution) = exact;
        }
        if !solution.constant.is_bounded() {
            return Ok(false);
        }
        if settings.budgets().propagates_tests {
            self.narrow_by_equation(zero, propagation)?;
        }
        let has_rounded = !solution.constant.is_point();
        solution.name_error(&mut self.phi.bounds);
        self.rewrite(symbol, &solution, propagation);
        Ok(has_rounded)
    }

    fn narrow_by_equation(
        &mut self,
        zero: &Linear,
        propagation: &mut Propagation,
    ) -> Result<(), Unreachable> {
        for dimension in self.slots.users(zero.terms().symbols) {
            let (form, bounds) = (&self.slots[dimension].form, &self.phi.bounds);
            let mut shifted = Linear::from(form);
            shifted.add_linear(-best_multiple(form.terms(), zero, bounds), zero, bounds);
            self.restrict(dimension, shifted.range(bounds), false, propagation)?;
        }
        Ok(())
    }

    /// Replaces `symbol` by `solution` in every variable. Each keeps the range that it had.
    fn rewrite(&mut self, symbol: Symbol, solution: &Linear, propagation: &mut Propagation) {
        propagation.has_rewritten = true;
        for dimension in self.slots.users(&[symbol]) {
            let slot = self.slots[dimension].clone();
            let mut linear = Linear::from(&slot.form);
            linear.retain(|other, _| other != symbol);
            linear.add_linear(slot.form.terms().deviation(symbol), solution, &self.phi.bounds);
            let range = self.phi.own_range(&slot.form);
            let range =
                slot.range.intersect(if dimension < self.integers { range.integers() } else { range });
            self.slots.set_form(dimension, linear.finish(&mut self.phi.bounds));
            self.slots.set_range(dimension, range.unwrap_or(slot.range), 0);
        }
    }
}
