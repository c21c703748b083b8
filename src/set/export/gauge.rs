//! Verified ranges of directions.

use std::collections::BTreeMap;

use super::LinearConstraint;
use super::direction::{Direction, nearby_whole};
use super::groups::Group;
use crate::form::{Linear, Symbol};
use crate::noise::{Polytope, Row};
use crate::num::Interval;
use crate::num::exact::Dyadic;
use crate::set::settings::Settings;
use crate::set::value::Body;

/// The most terms that are summed in exact arithmetic for one direction.
const MOST_EXACT_TERMS: usize = 512;

/// Bounds directions over one group.
pub(super) struct Gauge<'a> {
    body: &'a Body,
    settings: &'a Settings,
    /// The rows themselves, which a noise domain such as octagons may know only in part.
    rows: Option<Polytope>,
}

impl<'a> Gauge<'a> {
    pub fn new(body: &'a Body, group: &Group<'_>, settings: &'a Settings) -> Self {
        let is_delegated = settings.noise.is_relational() && !settings.budgets().solves_ranges;
        let rows = (is_delegated && !group.rows.is_empty()).then(|| {
            let rows: Vec<Row> = group.rows.iter().map(|&row| row.clone()).collect();
            Polytope::around(group.symbols(body), &rows, &body.phi.bounds)
        });
        Self { body, settings, rows }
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

    fn range(&self, terms: &[(f64, usize)]) -> Interval {
        let (body, sum) = (self.body, self.sum(terms));
        let mut range = body.linear_range(&sum, self.settings);
        if let Some(rows) = &self.rows {
            range = range.meet(rows.range(sum.constant, sum.terms(), &body.phi.bounds));
        }
        let is_integer =
            terms.iter().all(|&(factor, dimension)| dimension < body.integers && factor.fract() == 0.0);
        if is_integer { range.integers() } else { range }
    }

    fn sum(&self, terms: &[(f64, usize)]) -> Linear {
        let (slots, bounds, mut sum) = (&self.body.slots, &self.body.phi.bounds, Linear::default());
        terms.iter().for_each(|&(factor, dimension)| sum.add_form(factor, &slots[dimension].form, bounds));
        sum.drop_zeros();
        // Products that round may still cancel, which decides whether there is an equality, or any bound at all.
        let error = sum.constant.width();
        let is_mostly_error = error > 0.0 && sum.terms().range(Interval::ZERO, bounds).width() <= error;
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
