//! The join of two values (thesis, 6.3).

use super::body::{Body, FEW_VARIABLES, repeated};
use super::order::Embedding;
use super::relations::{Joiner, Operands};
use super::scratch::{Spare, with_spare};
use super::slots::Slot;
use super::{AffineSet, Effort, JoinKind, Settings};
use crate::Error;
use crate::form::{Bounds, Form, Rule, Symbol};
use crate::noise::Phi;
use crate::num::Interval;

/// A side with at least this many symbols that relate its variables is worth keeping whole.
const RICH: usize = 8;

#[derive(Default)]
struct Work {
    joiner: Joiner,
    dimensions: Vec<usize>,
    /// The range of each of `dimensions` on each side.
    ranges: Vec<[Interval; 2]>,
    differing: Vec<Symbol>,
    separating: Vec<Symbol>,
}

thread_local!(static WORK: Spare<Work> = const { Spare::new(None) });

fn rule(settings: &Settings) -> Rule {
    match (settings.join, settings.effort) {
        (JoinKind::Linear, _) | (JoinKind::Auto, Effort::Fastest) => Rule::Argmin,
        (JoinKind::Nabla, _) => Rule::SameRange,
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
            (Some(a), Some(b)) => Self::new(self.dimensions, Some(a.join(b, settings))),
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
                return self.with_ages(bodies[big].clone(), bodies);
            }
        }
        let (joined, loss) = self.join_forms(bodies, settings);
        let rich = (is_thorough && settings.join == JoinKind::Auto)
            .then(|| self.keep_rich_side(bodies, loss, settings));
        self.with_ages(rich.flatten().unwrap_or(joined), bodies)
    }

    /// A widening must not forget its progress when joins come between its steps.
    fn with_ages(&self, mut joined: Body, [a, b]: [&Body; 2]) -> Body {
        for &dimension in &self.dimensions {
            let age = a.slots[dimension].age.max(b.slots[dimension].age);
            if joined.slots[dimension].age != age {
                joined.slots.set_age(dimension, age);
            }
        }
        joined
    }

    /// Joins with each symbol standing for itself. Also returns how much of the forms became perturbation.
    fn join_forms(&mut self, bodies: [&Body; 2], settings: &Settings) -> (Body, f64) {
        let [a, b] = bodies;
        let mut joined = a.with_phi(self.join_phi(bodies, settings));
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
            let age = a.slots[dimension].age.max(b.slots[dimension].age);
            joined.slots.set(dimension, Slot { form, range, age, epoch: joined.epoch });
        }
        if self.differing.len() > 1 && a.slots.len() <= FEW_VARIABLES && settings.effort != Effort::Fastest {
            self.keep_ranges(&mut joined, bodies, settings);
        }
        joined.collect_if_due();
        (joined, loss)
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
        for (dimension, slot) in bodies[0].slots.iter().enumerate() {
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
        }
    }

    /// Values that share few symbols, such as a filter before and after its loop, join to nearly a box. If one
    /// side nearly holds the other, it is better to keep that side whole and add only what it lacks.
    fn keep_rich_side(&mut self, bodies: [&Body; 2], loss: f64, settings: &Settings) -> Option<Body> {
        if loss < 1.5 || self.dimensions.len() > FEW_VARIABLES {
            return None;
        }
        let forms =
            |side: usize| self.dimensions.iter().map(move |&dimension| &bodies[side].slots[dimension].form);
        let is_rich = |side: usize| {
            let is_roomy = |ranges: &[Interval; 2]| {
                ranges[1 - side].is_subset(ranges[side].inflate(0.25 * ranges[side].width()))
            };
            forms(side).map(|form| form.symbols().len()).sum::<usize>() >= 4 * RICH
                && self.ranges.iter().all(|ranges| ranges[side].is_bounded() && is_roomy(ranges))
                && relating_symbols(forms(side), forms(1 - side)) >= RICH
        };
        let longer = usize::from(
            forms(1).map(|form| form.symbols().len()).sum::<usize>()
                >= forms(0).map(|form| form.symbols().len()).sum(),
        );
        let big = [longer, 1 - longer].into_iter().find(|&side| is_rich(side))?;
        let mut joined = Body {
            definitions: None,
            phi: Phi::new(bodies[big].phi.bounds.clone(), []),
            ..bodies[big].clone()
        };
        let shortfalls = Embedding::new(bodies[1 - big], &joined, false, settings).ok()?.shortfalls()?;
        // Each variable gains the join of its shortfall with 0.
        let operands = Operands {
            bodies: [bodies[1 - big], bodies[big]],
            rule: Rule::Argmin,
            separating: &[],
            settings,
        };
        let mut added = 0.0;
        self.joiner.start();
        for (dimension, shortfall) in shortfalls {
            self.joiner.sides[0].copy_from(&shortfall);
            self.joiner.sides[1].set_range(Interval::ZERO);
            let (extra, width) = self.joiner.join(&operands, false, &mut joined.phi.bounds);
            let range = bodies[0]
                .tight_range(dimension, settings)
                .ok()?
                .hull(bodies[1].tight_range(dimension, settings).ok()?);
            added += share(width, range);
            let form = sum(&joined.slots[dimension].form, &extra, &mut joined.phi.bounds);
            joined.slots.set(dimension, Slot::new(form, range));
        }
        for (&dimension, ranges) in self.dimensions.iter().zip(&self.ranges) {
            joined.slots.set_range(dimension, ranges[0].hull(ranges[1]), 0);
        }
        (added < 0.5 * loss).then_some(joined)
    }
}

fn sum(first: &Form, second: &Form, bounds: &mut Bounds) -> Form {
    let mut linear = crate::form::Linear::from(first);
    linear.add_form(1.0, second, bounds);
    linear.finish(bounds)
}

/// The part of `range` that `width` makes up.
fn share(width: f64, range: Interval) -> f64 {
    let share = width / (range.hi - range.lo);
    if share.is_nan() { 0.0 } else { share }
}

/// How many symbols matter to two or more of `forms`, and have other deviations in `others`.
fn relating_symbols<'a>(
    forms: impl Iterator<Item = &'a Form>,
    others: impl Iterator<Item = &'a Form>,
) -> usize {
    let terms = forms.zip(others).flat_map(|(form, other)| {
        let is_lost = move |&(symbol, deviation): &(Symbol, f64)| {
            deviation.abs() > 1e-3 * form.radius()
                && (other.terms().deviation(symbol) - deviation).abs() > 0.5 * deviation.abs()
        };
        form.terms().iter().filter(is_lost)
    });
    repeated(terms.map(|term| term.0).collect()).len()
}
