//! The common part of two forms. Any is sound, so these check that each rule finds what it promises.

use fastrand::Rng;
use num_traits::Signed;

use super::space::{Space, affine, unit_symbols};
use crate::common::exact::{Exact, approximate, exact};
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::form::{Bounds, CommonPart, Form, Linear, Rule, Symbol};
use crate::num::Interval;

/// Two forms over the same unit symbols, each under constraints of its own.
struct Sides {
    spaces: [Space; 2],
    forms: [Linear; 2],
}

impl Sides {
    fn new(rng: &mut Rng) -> Self {
        let symbols: Vec<Symbol> = (0..rng.usize(1..6)).map(|_| Symbol::fresh_unit()).collect();
        let spaces = [(); 2].map(|()| Space::over(symbols.clone(), Numbers::Small, rng));
        Self { forms: [(); 2].map(|()| Linear::from(&spaces[0].form(rng))), spaces }
    }

    fn bounds(&self) -> [&Bounds; 2] {
        self.spaces.each_ref().map(|space| &space.bounds)
    }

    fn common(&self, rule: Rule) -> Linear {
        let mut common = Linear::default();
        CommonPart::default().choose(self.forms.each_ref(), self.bounds(), &[], rule, &mut common);
        common
    }

    /// The width of the hull of what both forms have left, plus `spread` times that of the common part.
    fn cost(&self, common: &Linear, spread: f64) -> f64 {
        let ends = [0, 1].map(|side| {
            let form = &self.forms[side];
            let mut ends = [form.constant.lo, form.constant.hi].map(exact);
            for (symbol, own, kept) in form.terms().union(common.terms()) {
                let range = self.bounds()[side].range(symbol);
                let mut reach = [range.lo, range.hi].map(|end| exact(end) * (exact(own) - exact(kept)));
                reach.sort();
                ends.iter_mut().zip(reach).for_each(|(end, reach)| *end += reach);
            }
            ends
        });
        let [[first_lo, first_hi], [second_lo, second_hi]] = ends;
        let width = |(symbol, deviation): (Symbol, f64)| {
            let hull = self.bounds()[0].range(symbol).hull(self.bounds()[1].range(symbol));
            exact(deviation).abs() * (exact(hull.hi) - exact(hull.lo))
        };
        let kept: Exact = common.terms().iter().map(width).sum();
        approximate(&(first_hi.max(second_hi) - first_lo.min(second_lo) + exact(spread) * kept))
    }
}

#[test]
fn every_rule_gives_a_well_formed_part_on_any_numbers() {
    let rules = [Rule::Argmin, Rule::SameRange, Rule::Descent(0.1), Rule::Optimum(0.0), Rule::Optimum(0.02)];
    let (mut chooser, mut common) = (CommonPart::default(), Linear::default());
    for_each_seed("common parts", 300, |rng| {
        let first = Space::new(rng);
        let second = Space::over(first.symbols.clone(), first.numbers, rng);
        let forms = [(); 2].map(|()| Linear::from(&first.form(rng)));
        let extra: Vec<Symbol> = first.symbols.iter().copied().filter(|_| rng.bool()).collect();
        let bounds = [&first.bounds, &second.bounds];
        chooser.choose(forms.each_ref(), bounds, &extra, pick(rng, &rules), &mut common);
        assert!(common.constant == Interval::ZERO && common.terms().symbols.is_sorted_by(|a, b| a < b));
        assert!(common.terms().deviations.iter().all(|deviation| deviation.is_finite() && *deviation != 0.0));
    });
}

#[test]
fn the_argmin_is_the_least_deviation_between_the_two() {
    for_each_seed("argmin", 100, |rng| {
        let sides = Sides::new(rng);
        let common = sides.common(Rule::Argmin);
        for (symbol, a, b) in sides.forms[0].terms().union(sides.forms[1].terms()) {
            assert_eq!(common.terms().deviation(symbol), 0f64.clamp(a.min(b), a.max(b)));
        }
    });
}

#[test]
fn the_same_range_rule_adds_no_width() {
    for_each_seed("same range", 300, |rng| {
        let sides = Sides::new(rng);
        assert!(
            sides.cost(&sides.common(Rule::SameRange), 1.0) <= sides.cost(&Linear::default(), 1.0) + 1e-9
        );
    });
}

#[test]
fn the_descent_lies_between_the_argmin_and_the_optimum() {
    for_each_seed("descent", 300, |rng| {
        let (sides, spread) = (Sides::new(rng), pick(rng, &[0.0, 0.02, 0.1]));
        let costs = [Rule::Optimum(spread), Rule::Descent(spread), Rule::Argmin]
            .map(|rule| sides.cost(&sides.common(rule), spread));
        assert!(costs.is_sorted_by(|a, b| *a <= b + 1e-5), "{costs:?}");
    });
}

#[test]
fn no_step_improves_on_the_least_perturbation() {
    for_each_seed("optimum", 200, |rng| {
        let sides = Sides::new(rng);
        let best = sides.common(Rule::Optimum(0.0));
        let least = sides.cost(&best, 0.0);
        for _ in 0..8 {
            let mut moved = best.clone();
            moved.add_form(pick(rng, &[0.01, 0.25]), &sides.spaces[0].form(rng), &Bounds::Free);
            moved.retain(|symbol, _| sides.forms.iter().any(|form| form.terms().symbols.contains(&symbol)));
            assert!(least <= sides.cost(&moved, 0.0) + 1e-5, "{moved:?} beats {best:?}");
        }
    });
}

/// `y = 0` where `ε ≤ −½`, and `y = 3` where `ε ≥ ½`: neither form has ε, but it tells the sides apart.
#[test]
fn a_separating_symbol_may_be_used() {
    let [symbol] = unit_symbols();
    let bounds = [-0.5, 0.5].map(|value| Bounds::from_iter([(symbol, Interval::point(value))]));
    let forms = [0.0, 3.0].map(|center| Linear::from(&Form::constant(center)));
    for rule in [Rule::Descent(0.1), Rule::Optimum(0.02)] {
        let mut common = Linear::default();
        CommonPart::default().choose(forms.each_ref(), bounds.each_ref(), &[symbol], rule, &mut common);
        assert!((common.terms().deviation(symbol) - 3.0).abs() < 1e-9, "{rule:?}: {common:?}");
    }
}

#[test]
fn a_symbol_that_one_side_leaves_unbounded_keeps_that_deviation() {
    let symbols = [Symbol::fresh_wide()];
    let forms = [2.0, 5.0].map(|deviation| affine(0.0, &[deviation], &symbols).linear);
    let bounded = Bounds::from_iter([(symbols[0], Interval::UNIT)]);
    for (bounds, kept) in [([&bounded, &Bounds::Free], 5.0), ([&Bounds::Free, &bounded], 2.0)] {
        let mut common = Linear::default();
        CommonPart::default().choose(forms.each_ref(), bounds, &[], Rule::Descent(0.1), &mut common);
        assert_eq!(common.terms().deviations, [kept]);
    }
}
