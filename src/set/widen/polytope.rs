//! Widens one group of a loop's variables to a polytope that holds both operands and is likely to be invariant.

use std::sync::Arc;

use super::model::{Directions, Spread, solve};
use super::modes::Turn;
use crate::num::Interval;
use crate::set::region::{Guide, Template};
use crate::set::value::{Body, Confined};

/// How many polytopes may follow a loop's first. More lets a non-linear body settle, and delays giving up.
const MOST_RETRIES: u8 = 10;
/// From this retry on, the tests in the body are ignored: the order may not know what the model assumes of them.
const TRUSTING_RETRIES: u8 = 5;
/// When the chains of rows were cut short and prove nothing, they are tried once more with this many times the rows.
const MORE_ROWS: usize = 16;
/// Inputs that grew with the head are taken to grow on geometrically, by at most this ratio. More is bolder.
const MOST_RATIO: f64 = 0.9;
/// The share that a retry adds to the inputs in any case, doubled each time. More saves turns.
const RETRY_INFLATION: f64 = 0.001;
/// A variable keeps an old bound that the polytope passes by less than this share of its width, such as 0.
const KEPT_BOUND_SHARE: f64 = 1e-3;
/// How many of the operands' polytopes a widening tries as they are, and the share of each axis that they must fill.
/// A smaller share saves turns, and loses width.
const MOST_ADOPTED: usize = 4;
const LEAST_FILLED_SHARE: f64 = 0.5;

impl Turn<'_> {
    /// The head's own polytope, if that holds the next value too.
    pub fn keep(&self, dimensions: &[usize], template: &Arc<Template>) -> Option<Confined> {
        let axes = &template.ranges[..template.width];
        let own = |(&dimension, &axis): (&usize, &Interval)| {
            self.head.tight_range(dimension, self.settings).ok()?.intersect(axis)
        };
        let own: Vec<Interval> = dimensions.iter().zip(axes).map(own).collect::<Option<_>>()?;
        let reached = |(&dimension, (&own, &axis)): (&usize, (&Interval, &Interval))| {
            let next = self.next.tight_range(dimension, self.settings).unwrap_or(own);
            Interval::new(
                if next.lo < own.lo { axis.lo } else { own.lo },
                if next.hi > own.hi { axis.hi } else { own.hi },
            )
        };
        let ranges: Vec<Interval> = dimensions.iter().zip(own.iter().zip(axes)).map(reached).collect();
        self.next.is_within_template(dimensions, template, &ranges, self.settings).then(|| Confined {
            dimensions: dimensions.to_vec(),
            template: template.clone(),
            has_grown: ranges != own,
            ranges,
        })
    }

    /// The polytopes of inner loops, or of this loop's earlier runs, that hold both operands and are nearly filled.
    pub fn adopted(&self, may_confine: impl Fn(usize) -> bool) -> Vec<Confined> {
        let mut adopted: Vec<Confined> = Vec::new();
        for (template, dimensions) in self.next.templates().into_iter().take(MOST_ADOPTED) {
            let is_free = |dimension: &usize| {
                may_confine(*dimension) && !adopted.iter().any(|group| group.dimensions.contains(dimension))
            };
            let is_filled = |(&dimension, axis): (&usize, &Interval)| {
                self.next.slots[dimension].range.width() >= LEAST_FILLED_SHARE * axis.width()
            };
            if dimensions.iter().all(is_free)
                && dimensions.iter().zip(&template.ranges).all(is_filled)
                && let Some(group) =
                    Confined::along(template, dimensions, [self.head, self.next], self.settings)
                && !group.has_grown
            {
                let ranges = group
                    .ranges
                    .iter()
                    .zip(&template.ranges)
                    .map(|(&start, &axis)| kept_range(start, axis))
                    .collect();
                adopted.push(Confined { ranges, has_grown: true, ..group });
            }
        }
        adopted
    }

    /// A new polytope, in the place of `earlier` if the head has one over the same variables.
    pub fn confine(&self, dimensions: Vec<usize>, earlier: Option<&Template>) -> Option<Confined> {
        let guide = earlier.and_then(|template| template.guide.as_ref());
        let retries = guide.map_or(0, |guide| guide.retries + 1);
        let mut modes =
            self.modes(&dimensions).filter(|modes| !modes.is_empty() && retries <= MOST_RETRIES)?;
        modes.iter_mut().filter(|_| retries >= TRUSTING_RETRIES).for_each(|mode| mode.tests.clear());
        let [head, next] = [self.head, self.next].map(|body| {
            dimensions
                .iter()
                .map(|&dimension| body.tight_range(dimension, self.settings).ok())
                .collect::<Option<Vec<_>>>()
        });
        let head = head?;
        let start: Vec<Interval> = head.iter().zip(next?).map(|(head, next)| head.hull(next)).collect();
        let spread = Spread::new(&modes, &start);
        let distinct = Directions::distinct(&modes, &spread);
        let is_known = |guide: &&Guide| {
            distinct
                .iter()
                .all(|mode| guide.modes.iter().any(|old| Directions::have_same_matrix(mode, old, &spread)))
        };
        let budgets = self.settings.budgets();
        let rows =
            if distinct.len() > 1 { budgets.switched_rows * dimensions.len() } else { budgets.chain_rows };
        let grow = |rows: usize| Directions::new(&distinct, &spread, budgets.last_row_weight, rows);
        let mut directions = match earlier.zip(guide.filter(is_known)) {
            Some((old, guide)) => Directions {
                width: old.width,
                cells: old.directions.clone(),
                successors: guide.successors.clone(),
                is_cut_short: false,
            },
            None => grow(rows),
        };
        let head_widths: Vec<f64> = head.iter().map(|range| range.width()).collect();
        let guide = |directions: &Directions| Guide {
            successors: directions.successors.clone(),
            dimensions: dimensions.clone(),
            modes: modes.clone(),
            head_widths: head_widths.clone(),
            retries,
        };
        let before = earlier.and_then(|old| old.guide.as_ref()).filter(|old| old.modes.len() == modes.len());
        let mut found = self.template(&directions, &spread, guide(&directions), before);
        if found.is_none() && directions.is_cut_short && distinct.len() == 1 {
            directions = grow(MORE_ROWS * rows);
            found = self.template(&directions, &spread, guide(&directions), before);
        }
        let template = Arc::new(found?);
        let ranges: Vec<Interval> =
            start.iter().zip(&template.ranges).map(|(&start, &axis)| kept_range(start, axis)).collect();
        (!ranges.iter().any(|range| range.is_empty())).then_some(Confined {
            dimensions,
            template,
            ranges,
            has_grown: true,
        })
    }

    /// Solves the model. Each row's range is measured on both operands last, so it holds them whatever the model is.
    fn template(
        &self,
        directions: &Directions,
        spread: &Spread,
        guide: Guide,
        before: Option<&Guide>,
    ) -> Option<Template> {
        let outline = Template {
            width: directions.width,
            directions: directions.cells.clone(),
            ranges: Vec::new(),
            guide: Some(guide),
        };
        let guide = outline.guide.as_ref()?;
        let hold = |body: &Body, rows: &mut [Interval]| {
            body.hold_in(&guide.dimensions, &outline, rows, self.settings)
        };
        let solve = |start: &[Interval], inflation: f64| {
            let is_usable = start.iter().all(|range| range.is_bounded() && !range.is_empty());
            is_usable.then(|| {
                solve(
                    &guide.modes,
                    directions,
                    spread,
                    start,
                    inflation,
                    self.settings.budgets().polytope_steps,
                )
            })?
        };
        let own = self
            .head
            .regions()
            .iter()
            .filter_map(|region| region.template())
            .find(|own| Arc::ptr_eq(&own.directions, &directions.cells));
        let mut start =
            own.map_or_else(|| vec![Interval::EMPTY; guide.successors.len()], |own| own.ranges.clone());
        hold(self.head, &mut start);
        let mut ranges = solve(&start, 0.0)?;
        let (inflation, mut reached) =
            (before.map_or(0.0, |before| inflation(before, guide, &ranges)), ranges.clone());
        if hold(self.next, &mut reached) || inflation > 0.0 {
            // Where the model's own bound suffices, the solution reaches it again.
            for ((start, reached), solved) in start.iter_mut().zip(&reached).zip(&ranges) {
                let beyond =
                    |is_beyond: bool, reached: f64, start: f64| if is_beyond { reached } else { start };
                *start = Interval::new(
                    beyond(reached.lo < solved.lo, reached.lo, start.lo),
                    beyond(reached.hi > solved.hi, reached.hi, start.hi),
                );
            }
            ranges = solve(&start, inflation)?;
            hold(self.next, &mut ranges);
        }
        ranges.iter().all(|range| range.is_bounded()).then_some(Template { ranges, ..outline })
    }
}

/// The polytope's range on an axis, with each bound of `start` that it passes only by its margin.
fn kept_range(start: Interval, axis: Interval) -> Interval {
    let near = start.inflate(KEPT_BOUND_SHARE * axis.width());
    let bound = |is_near: bool, start: f64, axis: f64| if is_near { start } else { axis };
    Interval::new(bound(axis.lo >= near.lo, start.lo, axis.lo), bound(axis.hi <= near.hi, start.hi, axis.hi))
        .meet(axis)
}

/// The share to add to the inputs of a model whose solution is `ranges`. If they grow with the head, the widths of
/// the heads so far are the start of a geometric series.
fn inflation(before: &Guide, now: &Guide, ranges: &[Interval]) -> f64 {
    let missing = |((&first, &second), third): ((&f64, &f64), &Interval)| {
        let step = third.width() - second;
        let ratio = (step / (second - first)).min(MOST_RATIO);
        if ratio > 0.0 && step > 0.0 { step * ratio / (1.0 - ratio) / third.width() } else { 0.0 }
    };
    let widths = before.head_widths.iter().zip(&now.head_widths).zip(ranges);
    widths.map(missing).fold(0.0, f64::max) + RETRY_INFLATION * 2f64.powi(now.retries.into())
}
