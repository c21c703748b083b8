//! Verified ranges of directions.

use std::collections::BTreeMap;

use super::direction::{Direction, LinearConstraint, nearby_whole};
use super::groups::Group;
use crate::form::{Linear, Symbol, is_whole};
use crate::noise::{Polytope, Row, faint};
use crate::num::Interval;
use crate::num::exact::Dyadic;
use crate::set::settings::Settings;
use crate::set::value::{AffineSet, Body};

/// The most terms that are summed in exact arithmetic for one direction.
const MOST_EXACT_TERMS: usize = 512;
/// The most rows, and ranges of variables, in its linear program. The newest rows stay.
const MOST_ROWS: usize = 96;
const MOST_RANGES: usize = 48;
/// The most terms of a form whose range enters that program.
const LONGEST_RANGE: usize = 32;

/// Bounds directions over one group.
pub(in crate::set) struct Gauge<'a> {
    pub(super) body: &'a Body,
    pub(super) polytope: Polytope,
}

impl<'a> Gauge<'a> {
    /// By its rows and its variables' ranges.
    pub fn new(body: &'a Body, group: &Group<'_>) -> Self {
        let (mut gauge, bounds) = (Self::of_rows(body, group), &body.phi.bounds);
        for slot in group.dimensions.iter().map(|&dimension| &body.slots[dimension]).take(MOST_RANGES) {
            let free = slot.form.range(bounds);
            if !free.is_subset(slot.range.inflate(faint(free.width()))) && slot.form.len() <= LONGEST_RANGE {
                gauge.polytope.add(&Row { form: slot.form.clone(), range: slot.range }, bounds);
            }
        }
        gauge
    }

    pub(super) fn of_rows(body: &'a Body, group: &Group<'_>) -> Self {
        let mut polytope = Polytope::default();
        for row in group.rows.iter().rev().take(MOST_ROWS) {
            polytope.add(row, &body.phi.bounds);
        }
        Self { body, polytope }
    }

    /// A constraint along `terms`, or along small whole coefficients close to them if that loses no equality
    /// and no bound. Its range may be empty.
    pub fn constraint(&self, terms: Direction) -> LinearConstraint {
        let bounded = |terms: Direction| LinearConstraint { range: self.range(&terms), terms };
        let Some(tidy) = nearby_whole(&terms).map(bounded) else { return bounded(terms) };
        let merit = |range: Interval| (range.is_point(), [range.lo, range.hi].map(f64::is_finite));
        if tidy.range.is_point() {
            return tidy;
        }
        let raw = bounded(terms);
        if merit(raw.range) > merit(tidy.range) { raw } else { tidy }
    }

    /// The range of a direction. It may be empty.
    pub fn range(&self, terms: &[(f64, usize)]) -> Interval {
        self.sides(terms, Interval::ZERO)
    }

    /// [`Self::range`], but tight only on the sides on which `wanted` is finite.
    pub fn sides(&self, terms: &[(f64, usize)], wanted: Interval) -> Interval {
        let (body, sum) = (self.body, self.sum(terms));
        let range = self.polytope.sides(sum.constant, sum.terms(), wanted, &body.phi.bounds);
        let range = range.meet(self.by_intervals(terms));
        let is_integer = terms
            .iter()
            .all(|&(factor, dimension)| dimension < body.integers && is_whole(Interval::point(factor)));
        if is_integer { range.integers() } else { range }
    }

    pub(super) fn by_intervals(&self, terms: &[(f64, usize)]) -> Interval {
        let slots = &self.body.slots;
        terms
            .iter()
            .fold(Interval::ZERO, |sum, &(factor, dimension)| sum + slots[dimension].range.scale(factor))
    }

    pub(super) fn sum(&self, terms: &[(f64, usize)]) -> Linear {
        let (slots, bounds, mut sum) = (&self.body.slots, &self.body.phi.bounds, Linear::default());
        terms.iter().for_each(|&(factor, dimension)| sum.add_form(factor, &slots[dimension].form, bounds));
        sum.drop_zeros();
        // Products that round may still cancel, which decides whether there is an equality, or any bound at all.
        let error = sum.constant.width();
        if error == 0.0 {
            return sum;
        }
        let is_mostly_error = sum.terms().range(Interval::ZERO, bounds).width() <= error;
        let size: usize = terms.iter().map(|term| slots[term.1].form.symbols().len()).sum();
        if is_mostly_error && size <= MOST_EXACT_TERMS { self.exact_sum(terms) } else { sum }
    }

    /// Rounds each deviation only once.
    fn exact_sum(&self, terms: &[(f64, usize)]) -> Linear {
        let (mut center, mut deviations) = (Dyadic::default(), BTreeMap::<Symbol, Dyadic>::new());
        for &(factor, dimension) in terms {
            let (factor, form) = (Dyadic::from(factor), &self.body.slots[dimension].form);
            center = &center + &(&factor * &form.center().into());
            for (symbol, deviation) in form.terms().iter() {
                let total = deviations.entry(symbol).or_default();
                *total = &*total + &(&factor * &deviation.into());
            }
        }
        let mut sum = Linear::default();
        sum.constant = center.enclosure();
        for (symbol, deviation) in deviations {
            // The part that is left over has the deviation's sign, so a half-line stays one.
            let deviation = deviation.enclosure();
            let kept = if deviation.lo >= 0.0 { deviation.lo } else { deviation.hi };
            sum.constant =
                sum.constant + (deviation - Interval::point(kept)) * self.body.phi.bounds.range(symbol);
            sum.insert(symbol, kept);
        }
        sum.drop_zeros();
        sum
    }
}

impl AffineSet {
    /// The range of `Σ terms`, by its enclosures and by the ranges of related variables too, which an evaluation
    /// would not look at. It may be empty. Opposite sums get opposite ranges, to the last bit.
    pub(in crate::set) fn bound_of_sum(&self, terms: &[(f64, usize)], settings: &Settings) -> Interval {
        if terms.first().is_some_and(|first| first.0 < 0.0) {
            let opposite: Direction = terms.iter().map(|&(factor, dimension)| (-factor, dimension)).collect();
            return -self.bound_of_sum(&opposite, settings);
        }
        let own: Vec<usize> = terms.iter().map(|term| term.1).collect();
        self.bodies().fold(Interval::ENTIRE, |range, body| {
            let count = body.slots.len();
            let dimensions = if settings.scans(count) { (0..count).collect() } else { own.clone() };
            let gauge = Gauge::new(body, &Group::around(body, &dimensions));
            let by_variables = terms.iter().fold(Interval::ZERO, |sum, &(factor, dimension)| {
                let range = body.tight_range(dimension, settings).unwrap_or(Interval::ENTIRE);
                sum + if factor == 1.0 { range } else { range.scale(factor) }
            });
            let is_plain = body.regions.is_none() && !settings.budgets().solves_ranges;
            let by_form =
                if is_plain { Interval::ENTIRE } else { body.linear_range(&gauge.sum(terms), settings) };
            range.meet(gauge.range(terms)).meet(by_variables).meet(by_form)
        })
    }
}
