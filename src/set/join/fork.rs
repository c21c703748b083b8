//! A join inside a loop keeps what each side says, as a fork.

use std::sync::Arc;

use super::forms::Work;
use crate::form::Symbol;
use crate::num::Interval;
use crate::set::region::{Region, Shape, Side, Test};
use crate::set::settings::Settings;
use crate::set::value::{Body, Confined, Slot};

/// Outside a loop, a join keeps its sides if it has blurred this many whole variables, of at most that many.
/// A smaller loss tightens more invariants, and makes more joins that the order cannot see into.
const LEAST_FORKED_LOSS: f64 = 0.8;
const MOST_FORKED_AT_FIRST: usize = 48;

/// Leaves a copy of the first side with the regions and the tests that the second has too.
pub(super) fn keep_common_regions(joined: &mut Body, second: &Body) {
    joined.retain_regions(|region| region.is_among(second.regions()));
    let common = joined.tests().iter().zip(second.tests()).take_while(|(a, b)| Arc::ptr_eq(a, b));
    let common: Vec<Arc<Test>> = common.map(|pair| pair.0.clone()).collect();
    joined.hints.tests = (!common.is_empty()).then(|| Arc::new(common));
}

impl Body {
    /// Adds to the join of `sides` a region, and the intervals of its symbols, which the join may have collected.
    pub(super) fn add_region_of(&mut self, sides: [&Self; 2], region: Arc<Region>) {
        for &symbol in region.mentioned.symbols() {
            if self.phi.bounds.get(symbol).is_none() {
                let [a, b] = sides.map(|side| side.phi.bounds.range(symbol));
                self.phi.bounds.set(symbol, a.hull(b));
            }
        }
        self.set_regions([self.regions(), &[region]].concat());
    }
}

impl Work {
    /// Whether the sides look like a filter before and after a turn: the join, which has blurred `loss` variables, is
    /// then the start of a loop's invariant. In a turn, several variables take what others held, and not just a common parameter.
    #[inline]
    pub(super) fn is_first_turn(&self, [a, b]: [&Body; 2], loss: f64) -> bool {
        let is_parameter = |symbol: Symbol| {
            a.slots.users(&[symbol]).into_iter().any(|user| a.slots[user].form == b.slots[user].form)
        };
        let takes_from_another = |[old, new]: [&Body; 2], dimension: usize| {
            let is_taken = |&symbol: &Symbol| {
                !old.slots[dimension].form.uses(symbol)
                    && self.dimensions.iter().any(|&other| old.slots[other].form.uses(symbol))
                    && !is_parameter(symbol)
            };
            dimension >= a.integers && new.slots[dimension].form.symbols().iter().any(is_taken)
        };
        let moves = |sides: [&Body; 2]| {
            self.dimensions.iter().filter(|&&each| takes_from_another(sides, each)).count()
        };
        loss >= LEAST_FORKED_LOSS
            && self.dimensions.len() <= MOST_FORKED_AT_FIRST
            && self.dimensions.iter().filter(|&&each| a.slots[each].form != b.slots[each].form).count() > 1
            && moves([a, b]).max(moves([b, a])) > 1
    }

    /// Whether a variable that differs depends on a region.
    pub(super) fn is_in_a_loop(&self, bodies: [&Body; 2]) -> bool {
        bodies.iter().any(|body| {
            body.regions.is_some()
                && self
                    .dimensions
                    .iter()
                    .any(|&dimension| body.is_in_a_region(body.slots[dimension].form.terms()))
        })
    }

    /// `joined` is a copy of a side that is known to hold `entry`, as at the head of a loop after one turn. Joins would
    /// blur the first turns, and the widening has to hold that blur, so forks start here.
    #[cold]
    pub(super) fn probe_first_turn(&self, joined: &mut Body, entry: &Body, settings: &Settings) {
        let is_started = |&dimension: &usize| {
            let (before, slot) = (entry.slots[dimension].range, &joined.slots[dimension]);
            dimension >= joined.integers
                && slot.range.is_bounded()
                && !slot.range.is_subset(before)
                && (before.is_point() || settings.budgets().probes_any_start)
                && !joined.is_in_a_region(slot.form.terms())
        };
        let started: Vec<usize> = self.dimensions.iter().copied().filter(is_started).collect();
        if (1..=settings.budgets().traced_variables).contains(&started.len())
            && joined.regions().len() < settings.budgets().regions
        {
            joined.add_probe(&started);
        }
    }

    /// Forks inside forks double at each turn of a loop. When the paths become too many, this puts the variables of a
    /// polytope back in one. Returns whether it did.
    pub(super) fn merge_paths(&self, joined: &mut Body, bodies: [&Body; 2], settings: &Settings) -> bool {
        let most = settings.budgets().queried_branches;
        let count: usize = bodies.iter().flat_map(|body| body.regions()).map(|region| region.count).sum();
        let templates =
            bodies.iter().filter(|_| count > most.ilog2() as usize).flat_map(|body| body.templates());
        let mut merged: Vec<usize> = Vec::new();
        for (template, dimensions) in templates {
            if dimensions.iter().all(|each| self.dimensions.contains(each) && !merged.contains(each))
                && bodies.iter().map(|body| body.branches(&dimensions, &[], settings).len()).sum::<usize>()
                    > most
                && let Some(group) = Confined::along(template, dimensions, bodies, settings)
            {
                merged.extend(&group.dimensions);
                group.install(joined);
            }
        }
        !merged.is_empty()
    }

    /// Adds the fork to a join form by form. There each old symbol keeps the value that it has on a side, and the
    /// variables keep theirs, so all that the side says stays true. Returns whether the budgets allowed it.
    pub(super) fn add_fork(&self, joined: &mut Body, bodies: [&Body; 2], settings: &Settings) -> bool {
        let is_forked = |&(&dimension, ranges): &(&usize, &[Interval; 2])| {
            bodies[0].slots[dimension].form != bodies[1].slots[dimension].form
                && dimension >= joined.integers
                && ranges.iter().all(|range| range.is_bounded())
        };
        let forked: Vec<_> = self.dimensions.iter().zip(&self.ranges).filter(is_forked).collect();
        let budgets = settings.budgets();
        let count: usize = bodies.iter().flat_map(|body| body.regions()).map(|region| region.count).sum();
        if !(1..=budgets.traced_variables).contains(&forked.len())
            || count >= budgets.nested_regions
            || joined.regions().iter().filter(|region| region.template().is_none()).count() >= budgets.regions
        {
            return false;
        }
        let sides = [0, 1].map(|index| {
            let (body, other) = (bodies[index], bodies[1 - index]);
            let mut bounds = Vec::new();
            body.phi.bounds.differences(&other.phi.bounds, &mut |symbol, own, others| {
                if !others.is_subset(own) {
                    bounds.push((symbol, own));
                }
            });
            let value = |&(&dimension, ranges): &(&usize, &[_; 2])| {
                (body.slots[dimension].form.clone(), ranges[index])
            };
            Side {
                values: forked.iter().map(value).collect(),
                bounds,
                rows: body
                    .phi
                    .rows()
                    .filter(|&row| !joined.phi.rows().any(|twin| twin == row))
                    .cloned()
                    .collect(),
                regions: body
                    .regions()
                    .iter()
                    .filter(|region| !region.is_among(joined.regions()))
                    .cloned()
                    .collect(),
                tests: body.tests()[joined.tests().len()..].to_vec(),
            }
        });
        let dimensions: Vec<usize> = forked.iter().map(|entry| *entry.0).collect();
        // Undoing the fork subtracts these forms, and a rounding error on an unbounded one would have no bound.
        for &dimension in &dimensions {
            let Slot { form, range, .. } = &joined.slots[dimension];
            if !form.range(&joined.phi.bounds).is_bounded() {
                let slot = Slot::independent(*range, &mut joined.phi.bounds);
                joined.slots.set(dimension, slot);
            }
        }
        let (handles, forms) = joined.add_handles(&dimensions);
        joined.add_region_of(bodies, Arc::new(Region::new(handles, forms, Shape::Fork(Box::new(sides)))));
        true
    }
}
