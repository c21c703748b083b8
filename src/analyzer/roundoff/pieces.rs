//! Tightens the bounds on pieces of the inputs. On a small piece the slopes are nearly numbers, and each result has
//! one binade, so the bounds tend to the worst case of the first-order error.

use super::pairs::Focus;
use super::{Alarm, Bound, Bounds, Roundoff, relative};
use crate::Interval;
use crate::analyzer::Subdivision;
use crate::analyzer::search::{Estimate, Maximum, Problem, maximize};

/// A pass over pairs of runs costs about this many passes over values.
const PAIR_COST: u64 = 8;
/// The shares of the budget that go to the ranges and the alarms, and to the relative errors.
const SIDE_SHARE: u64 = 4;
/// The search stops near the bound of a piece this small, as a share of the inputs' ranges. A point would not do:
/// its roundings are known, and are not the worst of their neighbourhood.
const SPECK: f64 = 1e-5;
/// Such a bound proves nothing, so only one point in this many is worth its cost.
const POINTS_PER_SPECK: u64 = 8;
/// The most alarms that get a search of their own.
const MAX_ALARMS: usize = 16;

struct Search<'a, F> {
    analysis: &'a Roundoff<'a>,
    /// The objectives of one pass.
    measure: F,
    count: usize,
    strategy: usize,
    tolerance: f64,
}

impl<F: Fn(&Bounds) -> Vec<f64> + Sync> Problem for Search<'_, F> {
    fn bound(&self, piece: &[Interval]) -> Estimate {
        let bounds = self.analysis.run(self.strategy, Some(piece), Focus::All);
        Estimate::new((self.measure)(&bounds), PAIR_COST * bounds.work)
    }

    fn reach(&self, point: &[f64]) -> Estimate {
        let hash = point.iter().fold(0, |hash: u64, each| {
            (hash ^ each.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23)
        });
        if hash % POINTS_PER_SPECK != 0 {
            return Estimate::new(vec![f64::NEG_INFINITY; self.count], 0);
        }
        let around = |(&centre, &whole): (&f64, &Interval)| {
            Interval::point(centre).inflate(SPECK * whole.width().min(centre.abs())).meet(whole)
        };
        self.bound(&point.iter().zip(self.analysis.inputs.ranges()).map(around).collect::<Vec<_>>())
    }

    fn slack(&self, objective: usize, reached: &[f64]) -> f64 {
        self.tolerance * reached[objective].abs()
    }

    fn is_integer(&self, coordinate: usize) -> bool {
        let main = self.analysis.program.main();
        self.analysis.inputs.variables().nth(coordinate).is_some_and(|each| main.is_integer(each))
    }
}

impl Roundoff<'_> {
    fn search(
        &self,
        whole: &Bounds,
        how: &Subdivision,
        share: u64,
        measure: impl Fn(&Bounds) -> Vec<f64> + Sync,
    ) -> Vec<Maximum> {
        let (count, mut budget) = (measure(whole).len(), how.budget);
        budget.work /= share;
        // It takes a few passes to split a piece.
        if count == 0 || budget.work < 8 * PAIR_COST * whole.work {
            return Vec::new();
        }
        maximize(
            &Search { analysis: self, measure, count, strategy: whole.strategy, tolerance: how.tolerance },
            self.inputs.ranges(),
            &budget,
        )
    }

    pub(super) fn subdivide(&self, bounds: &mut Bounds, how: &Subdivision) {
        let places = |bounds: &Bounds, is_wanted: &dyn Fn(&Bound) -> bool| -> Vec<usize> {
            let all = bounds.variables.iter().enumerate();
            all.filter(|(_, each)| !self.is_input(each.variable) && !each.error.is_empty() && is_wanted(each))
                .map(|(at, _)| at)
                .collect()
        };

        let inexact = places(bounds, &|each| each.error != Interval::ZERO);
        let sizes = |pass: &Bounds| inexact.iter().map(|&at| pass.variables[at].error.magnitude()).collect();
        for (&at, maximum) in inexact.iter().zip(self.search(bounds, how, 1, sizes)) {
            let bound = &mut bounds.variables[at];
            bound.error = bound.error.meet(Interval::symmetric(maximum.bound));
            bound.worst_piece = Some(maximum.piece);
        }

        let varying = places(bounds, &|each| !each.range.is_point());
        let alarms: Vec<(usize, Alarm)> = bounds.alarms.iter().copied().take(MAX_ALARMS).collect();
        let ends = |pass: &Bounds| {
            let ends =
                varying.iter().flat_map(|&at| [-pass.variables[at].range.lo, pass.variables[at].range.hi]);
            let is_raised = |alarm| if pass.alarms.contains(alarm) { 0.0 } else { f64::NEG_INFINITY };
            alarms.iter().map(is_raised).chain(ends).collect()
        };
        let mut maxima = self.search(bounds, how, SIDE_SHARE, ends).into_iter().map(|maximum| maximum.bound);
        for (alarm, _) in alarms.iter().zip(&mut maxima).filter(|(_, bound)| *bound == f64::NEG_INFINITY) {
            bounds.alarms.remove(alarm);
        }
        for (&at, ends) in varying.iter().zip(maxima.collect::<Vec<f64>>().chunks_exact(2)) {
            let bound = &mut bounds.variables[at];
            bound.range = bound.range.meet(Interval::new(-ends[0], ends[1]));
        }
        bounds.variables.iter_mut().for_each(|each| each.relative_error = relative(each.range, each.error));

        let is_away = |each: &Bound| each.relative_error.is_some_and(|relative| relative > 0.0);
        let away: Vec<usize> =
            (0..bounds.variables.len()).filter(|&at| is_away(&bounds.variables[at])).collect();
        let ratio = |each: &Bound| {
            if each.error.is_empty() {
                f64::NEG_INFINITY
            } else {
                each.relative_error.unwrap_or(f64::INFINITY)
            }
        };
        let ratios = |pass: &Bounds| away.iter().map(|&at| ratio(&pass.variables[at])).collect();
        for (&at, maximum) in away.iter().zip(self.search(bounds, how, SIDE_SHARE, ratios)) {
            let known = &mut bounds.variables[at].relative_error;
            *known = known.map(|known| known.min(maximum.bound.max(0.0)));
        }
    }
}
