//! The join form by form, in which each symbol stands for itself.

use super::relations::{Joiner, Operands};
use crate::form::{Rule, Symbol};
use crate::noise::Phi;
use crate::num::Interval;
use crate::set::settings::{JoinKind, Settings};
use crate::set::value::{Body, Slot};

/// A width below this share of a range is rounding.
const ROUNDING: f64 = 1e-9;

/// The most symbols with disjoint ranges that a common part may use. Each adds a dimension to its search.
const MOST_SEPARATING: usize = 4;

#[derive(Default)]
pub(super) struct Work {
    pub joiner: Joiner,
    /// The variables that differ.
    pub dimensions: Vec<usize>,
    /// The range of each of `dimensions` on each side.
    pub ranges: Vec<[Interval; 2]>,
    /// Whether one of them turned out to be an affine function of the others.
    pub has_relation: bool,
    differing: Vec<Symbol>,
    separating: Vec<Symbol>,
}

fn rule(settings: &Settings) -> Rule {
    match settings.join {
        JoinKind::Auto => settings.budgets().join_rule,
        JoinKind::Linear => Rule::Argmin,
        JoinKind::Nabla => Rule::SameRange,
        JoinKind::Equal => Rule::Equal,
        JoinKind::Optimal => Rule::Optimum(0.0),
    }
}

impl Work {
    /// Joins with each symbol standing for itself, into a copy of the first side. Returns how much of the forms became perturbation.
    pub fn join_forms(&mut self, joined: &mut Body, bodies: [&Body; 2], settings: &Settings) -> f64 {
        let [a, b] = bodies;
        joined.hints.revision = a.hints.revision.max(b.hints.revision).wrapping_add(1);
        if joined.definitions.is_some() {
            let common = a.definitions().iter().filter_map(|mine| {
                b.definitions().iter().find_map(|theirs| {
                    if theirs.implies(mine) { Some(mine) } else { mine.implies(theirs).then_some(theirs) }
                })
            });
            joined.set_definitions(common.cloned().collect());
        }
        let operands = Operands { bodies, rule: rule(settings), separating: &self.separating, settings };
        let has_two_forms = |dimension: usize| a.slots[dimension].form != b.slots[dimension].form;
        let last = self.dimensions.iter().copied().rfind(|&dimension| has_two_forms(dimension));
        let mut loss = 0.0;
        self.has_relation = false;
        self.joiner.start();
        for (&dimension, ranges) in self.dimensions.iter().zip(&self.ranges) {
            let range = ranges[0].hull(ranges[1]);
            if !has_two_forms(dimension) {
                if range != a.slots[dimension].range {
                    joined.slots.set_range(dimension, range, joined.hints.revision);
                }
                continue;
            }
            (0..2).for_each(|side| {
                self.joiner.sides[side].set_form(&bodies[side].slots[dimension].form, ranges[side])
            });
            let is_last = Some(dimension) == last || !settings.budgets().relates_joins;
            let (form, width) = self.joiner.join(&operands, is_last, &mut joined.phi.bounds);
            loss += share(width, range);
            self.has_relation |= share(width, range) < ROUNDING;
            let age = a.slots[dimension].age.max(b.slots[dimension].age);
            joined.slots.set(dimension, Slot { form, range, age, revision: joined.hints.revision });
        }
        if settings.scans(a.slots.len()) && settings.budgets().relates_joins {
            self.keep_ranges(joined, bodies, settings);
        }
        joined.collect_if_due();
        loss
    }

    pub fn join_phi(&mut self, bodies: [&Body; 2], settings: &Settings) -> Phi {
        let [a, b] = bodies;
        let mut bounds = a.phi.bounds.clone();
        self.differing.clear();
        self.separating.clear();
        a.phi.bounds.differences(&b.phi.bounds, &mut |symbol, first, second| {
            if !second.is_subset(first) {
                bounds.set(symbol, first.hull(second));
            }
            self.differing.push(symbol);
            if (first.hi < second.lo || second.hi < first.lo)
                && first.hull(second).is_bounded()
                && self.separating.len() < MOST_SEPARATING
            {
                self.separating.push(symbol);
            }
        });
        if a.phi.shares_blocks_with(&b.phi) && (self.differing.len() < 2 || !settings.noise.is_relational()) {
            return a.phi.with_bounds(bounds);
        }
        a.phi.join(&b.phi, bounds, &self.differing, settings.solver(), |side, form| {
            bodies[side].form_range(form, settings)
        })
    }

    /// The hull of the symbols' intervals, and the loss of rows, forget more than the hull of a variable's ranges does.
    fn keep_ranges(&mut self, joined: &mut Body, bodies: [&Body; 2], settings: &Settings) {
        let lost = bodies.map(|body| body.phi.rows_beyond(&joined.phi));
        let mut related: Vec<Symbol> =
            lost.into_iter().flatten().flat_map(|row| row.form.symbols()).copied().collect();
        if self.differing.len() < 2 && related.is_empty() {
            return;
        }
        related.sort_unstable();
        self.differing.extend(&related);
        self.differing.sort_unstable();
        self.differing.dedup();
        bodies[0].slots.for_each_user(&self.differing, |dimension, slot| {
            let moved = self.differing.iter().filter(|&&symbol| slot.form.uses(symbol));
            if (moved.count() > 1 || related.iter().any(|&symbol| slot.form.uses(symbol)))
                && !self.dimensions.contains(&dimension)
                && let [Ok(first), Ok(second)] =
                    bodies.map(|body| body.tight_slot_range(slot, dimension, settings))
                && first.hull(second).width()
                    < (1.0 - ROUNDING) * slot.range.meet(slot.form.range(&joined.phi.bounds)).width()
            {
                joined.slots.set_range(dimension, first.hull(second), 0);
            }
        });
    }
}

/// The part of `range` that `width` makes up.
pub(super) fn share(width: f64, range: Interval) -> f64 {
    let share = width / (range.hi - range.lo);
    if share.is_nan() { 0.0 } else { share }
}
