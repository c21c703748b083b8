//! The join of two values (thesis, 6.3).

use super::body::{Body, FEW_VARIABLES};
use super::relations::{Joiner, Operands};
use super::scratch::{Spare, with_spare};
use super::slots::Slot;
use super::{AffineSet, Effort, JoinKind, Settings};
use crate::Error;
use crate::form::{Rule, Symbol};
use crate::noise::Phi;
use crate::num::Interval;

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

thread_local!(static WORK: Spare<Work> = const { Spare::new(None) });

fn rule(settings: &Settings) -> Rule {
    match (settings.join, settings.effort) {
        (JoinKind::Linear, _) | (JoinKind::Auto, Effort::Fastest) => Rule::Argmin,
        (JoinKind::Nabla, _) => Rule::SameRange,
        (JoinKind::Equal, _) => Rule::Equal,
        (JoinKind::Optimal, _) => Rule::Optimum(0.0),
        (JoinKind::Auto, Effort::Default) => Rule::Descent(0.1),
        (JoinKind::Auto, Effort::Best) => Rule::Optimum(0.02),
    }
}

impl AffineSet {
    /// A value that holds both operands.
    pub fn join(&self, other: &Self, settings: &Settings) -> Result<Self, Error> {
        self.dimensions.check_same(other.dimensions)?;
        Ok(match (&self.body, &other.body) {
            (None, _) => other.clone(),
            (_, None) => self.clone(),
            (Some(a), Some(b)) if a.stamp == b.stamp && self.has_only_enclosures_of(other) => self.clone(),
            (Some(a), Some(b)) => {
                let mut joined = a.join(b, settings);
                if settings.effort == Effort::Best {
                    joined.keep_apart([a, b], settings);
                }
                Self::new(self.dimensions, Some(joined))
            }
        })
    }
}

impl Body {
    pub(super) fn join(&self, other: &Self, settings: &Settings) -> Self {
        let mut joined = with_spare(&WORK, |work| work.join([self, other], settings));
        joined.restamp();
        joined.cover(self, other);
        joined.history = None;
        joined
    }
}

impl Work {
    #[inline(always)]
    fn join(&mut self, bodies: [&Body; 2], settings: &Settings) -> Body {
        let [a, b] = bodies;
        self.dimensions.clear();
        a.slots.differences(&b.slots, &mut self.dimensions);
        self.ranges.clear();
        for &dimension in &self.dimensions {
            match bodies.map(|body| body.tight_range(dimension, settings)) {
                [Ok(first), Ok(second)] => self.ranges.push([first, second]),
                [Ok(_), _] => return a.clone(),
                _ => return b.clone(),
            }
        }
        let is_thorough = settings.effort != Effort::Fastest;
        // The order looks at every variable.
        let may_compare = is_thorough && a.slots.len() <= FEW_VARIABLES;
        for (small, big) in [(1, 0), (0, 1)] {
            let is_nested = || self.ranges.iter().all(|ranges| ranges[small].is_subset(ranges[big]));
            if bodies[big].is_known_to_hold(bodies[small])
                || (may_compare && is_nested() && bodies[small].is_plainly_below(bodies[big], settings))
            {
                let mut joined = bodies[big].clone();
                self.keep_ages(&mut joined, bodies);
                return joined;
            }
        }
        let mut joined = a.with_phi(self.join_phi(bodies, settings));
        let loss = self.join_forms(&mut joined, bodies, settings);
        if is_thorough
            && settings.join == JoinKind::Auto
            && let Some(rich) = self.keep_rich_side(bodies, loss, settings)
        {
            joined = rich;
        }
        self.keep_ages(&mut joined, bodies);
        joined
    }

    /// A widening must not forget its progress when joins come between its steps.
    fn keep_ages(&self, joined: &mut Body, [a, b]: [&Body; 2]) {
        for &dimension in &self.dimensions {
            let age = a.slots[dimension].age.max(b.slots[dimension].age);
            if joined.slots[dimension].age != age {
                joined.slots.set_age(dimension, age);
            }
        }
    }

    /// Joins with each symbol standing for itself, into a copy of the first side. Returns how much of the forms became perturbation.
    fn join_forms(&mut self, joined: &mut Body, bodies: [&Body; 2], settings: &Settings) -> f64 {
        let [a, b] = bodies;
        joined.epoch = a.epoch.max(b.epoch).wrapping_add(1);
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
                    joined.slots.set_range(dimension, range, joined.epoch);
                }
                continue;
            }
            (0..2).for_each(|side| {
                self.joiner.sides[side].set_form(&bodies[side].slots[dimension].form, ranges[side])
            });
            let is_last = Some(dimension) == last || settings.effort == Effort::Fastest;
            let (form, width) = self.joiner.join(&operands, is_last, &mut joined.phi.bounds);
            loss += share(width, range);
            self.has_relation |= share(width, range) < 1e-9;
            let age = a.slots[dimension].age.max(b.slots[dimension].age);
            joined.slots.set(dimension, Slot { form, range, age, epoch: joined.epoch });
        }
        if self.differing.len() > 1 && a.slots.len() <= FEW_VARIABLES && settings.effort != Effort::Fastest {
            self.keep_ranges(joined, bodies, settings);
        }
        joined.collect_if_due();
        loss
    }

    fn join_phi(&mut self, bodies: [&Body; 2], settings: &Settings) -> Phi {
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
                && self.separating.len() < 4
            {
                self.separating.push(symbol);
            }
        });
        if !a.phi.has_rows()
            && !b.phi.has_rows()
            && (self.differing.len() < 2 || !settings.noise.is_relational())
        {
            return Phi::new(bounds, []);
        }
        a.phi.join(&b.phi, bounds, &self.differing, settings.solver(), |side, form| {
            bodies[side].form_range(form, settings)
        })
    }

    /// The hull of the symbols' intervals forgets more than the hull of a variable's ranges does.
    fn keep_ranges(&self, joined: &mut Body, bodies: [&Body; 2], settings: &Settings) {
        bodies[0].slots.for_each_user(&self.differing, |dimension, slot| {
            let moved = self.differing.iter().filter(|&&symbol| slot.form.uses(symbol));
            if moved.count() > 1
                && !self.dimensions.contains(&dimension)
                && let [Ok(first), Ok(second)] =
                    bodies.map(|body| body.tight_slot_range(slot, dimension, settings))
                && first.hull(second).width()
                    < (1.0 - 1e-9) * slot.range.meet(slot.form.range(&joined.phi.bounds)).width()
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
