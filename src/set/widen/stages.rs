//! Chooses how each variable is widened.
//!
//! When real variables start to move, the widening first *probes*: it returns the join, with a handle on each. The
//! next turn then shows how the body uses them. Those that it maps stably get a polytope, and the others are
//! stretched. Every step ages some variable or drops something, so the sequence ends.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::modes::Turn;
use crate::form::{Form, Symbol};
use crate::num::Interval;
use crate::set::region::Template;
use crate::set::settings::Settings;
use crate::set::value::{Body, Confined, Convex, Slot};

/// Below this age, a variable that starts to move is probed. More serves the loops inside other loops.
const PROBING_STEPS: u8 = 6;
/// Below this age, a variable may be in a polytope. More allows more retries, and leaves fewer steps to stretch.
const CONFINING_STEPS: u8 = 20;

/// The polytopes of a head, each with its variables.
type Polytopes<'a> = Vec<(Vec<usize>, &'a Arc<Template>)>;

impl Convex {
    pub(in crate::set) fn widen(&self, new: &Self, settings: &Settings) -> Self {
        let mut changed = Vec::new();
        self.slots.differences(&new.slots, &mut changed);
        let (handles, polytopes) = self.traced(&changed);
        let turn = Turn { head: self, next: new, handles, settings };
        let may_adopt = |dimension: usize| {
            changed.binary_search(&dimension).is_ok()
                && self.slots[dimension].age < CONFINING_STEPS
                && !polytopes.iter().any(|polytope| polytope.0.contains(&dimension))
        };
        let adopted = turn.adopted(may_adopt);
        let probed =
            adopted.is_empty().then(|| self.probed(new, &changed, &turn.handles, settings)).flatten();
        let mut widened = probed.unwrap_or_else(|| {
            if self.regions.is_none() && new.regions.is_none() {
                return self.stretched(new, settings);
            }
            self.stretched_beside(confine(&turn, &polytopes, adopted), new, &changed, settings)
        });
        widened.hints.tests = None;
        widened.hints.note_narrower_symbols();
        Self::holding(widened, self, new)
    }

    /// The handles of the variables that the last widening traced, and the polytopes among them that the loop moves.
    fn traced(&self, changed: &[usize]) -> (BTreeMap<usize, Symbol>, Polytopes<'_>) {
        let (mut handles, mut polytopes) = (BTreeMap::new(), Vec::new());
        for region in self.regions().iter().filter(|region| region.shape.sides().is_empty()) {
            let is_young = |&dimension: &usize| {
                dimension >= self.integers && self.slots[dimension].age < CONFINING_STEPS
            };
            let variables: Vec<Option<usize>> =
                self.variables_of(region).into_iter().map(|found| found.filter(is_young)).collect();
            if variables.iter().flatten().any(|dimension| changed.binary_search(dimension).is_ok()) {
                handles.extend(
                    variables
                        .iter()
                        .zip(&region.handles)
                        .filter_map(|(&found, &handle)| Some((found?, handle))),
                );
                polytopes
                    .extend(variables.into_iter().collect::<Option<Vec<usize>>>().zip(region.template()));
            }
        }
        (handles, polytopes)
    }

    /// The join with a handle on each bounded real that changes, if one that has none has started to move.
    fn probed(
        &self,
        new: &Self,
        changed: &[usize],
        handles: &BTreeMap<usize, Symbol>,
        settings: &Settings,
    ) -> Option<Body> {
        let ranges = |dimension: usize| {
            [self, new].map(|body| body.known_range(dimension, settings).unwrap_or(Interval::ENTIRE))
        };
        let is_traceable = |&dimension: &usize| {
            dimension >= self.integers && ranges(dimension).iter().all(|range| range.is_bounded())
        };
        let mut traced: Vec<usize> = changed.iter().copied().filter(is_traceable).collect();
        let has_started = |&dimension: &usize| {
            let [old, new] = ranges(dimension);
            !handles.contains_key(&dimension)
                && self.slots[dimension].age < PROBING_STEPS
                && self.hints.history.as_ref().is_none_or(|history| !history.contains_key(&dimension))
                && !new.is_subset(old)
                // One variable alone needs no model, unless the loop has not yet had time to move others.
                && (traced.len() > 1 || old.is_point())
        };
        let started: Vec<usize> = traced.iter().copied().filter(has_started).collect();
        traced.extend(handles.keys());
        traced.sort_unstable();
        traced.dedup();
        if started.is_empty() || traced.len() > settings.budgets().traced_variables {
            return None;
        }
        let mut joined = Body::clone(&self.join(new, settings));
        joined.add_probe(&traced);
        self.pass_on_ages(&mut joined, &started, 1);
        joined.hints.history.clone_from(&self.hints.history);
        Some(joined)
    }

    /// Stretches the variables that are not confined. The result is the product of the two parts.
    fn stretched_beside(
        &self,
        confined: Vec<Confined>,
        new: &Self,
        changed: &[usize],
        settings: &Settings,
    ) -> Body {
        let [mut old_rest, mut new_rest] = [self, new].map(|body| Body::clone(body));
        for &dimension in changed {
            if self.is_in_a_region(self.slots[dimension].form.terms()) {
                old_rest.store_range(dimension, settings);
            }
            old_rest.drop_idle_terms(dimension);
        }
        old_rest.retain_regions(|region| self.shares_untouched(new, region, changed));
        for &dimension in confined.iter().flat_map(|group| &group.dimensions) {
            [&mut old_rest, &mut new_rest]
                .into_iter()
                .for_each(|body| body.slots.set(dimension, Slot::zero()));
        }
        let kept = old_rest.regions().to_vec();
        let mut widened = Self::from(old_rest).stretched(&new_rest.into(), settings);
        widened.retain_regions(|region| region.is_among(&kept));
        let has_aged =
            changed.iter().any(|&dimension| widened.slots[dimension].age > self.slots[dimension].age);
        let is_idle = !has_aged && !confined.iter().any(|group| group.has_grown);
        if is_idle && confined.is_empty() && kept.len() == self.regions().len() {
            widened.regions = None;
        }
        for group in confined {
            let (dimensions, step) = (group.dimensions.clone(), u8::from(group.has_grown || is_idle));
            group.install(&mut widened);
            self.pass_on_ages(&mut widened, &dimensions, step);
        }
        widened
    }

    fn pass_on_ages(&self, widened: &mut Body, dimensions: &[usize], step: u8) {
        for &dimension in dimensions {
            widened.slots.set_age(dimension, self.slots[dimension].age.saturating_add(step));
        }
    }
}

impl Body {
    /// Drops from a variable the symbols that are 0, such as handles. The set stays the same.
    fn drop_idle_terms(&mut self, dimension: usize) {
        let form = &self.slots[dimension].form;
        let moving = form.terms().iter().filter(|term| self.phi.bounds.range(term.0) != Interval::ZERO);
        if moving.clone().count() < form.len() {
            self.slots.set_form(dimension, Form::collect(form.center(), moving));
        }
    }
}

/// Adds to `confined` the head's polytopes that are stable, and new ones for the other groups that have a stable model.
fn confine(turn: &Turn<'_>, polytopes: &Polytopes<'_>, mut confined: Vec<Confined>) -> Vec<Confined> {
    confined.extend(polytopes.iter().filter_map(|(dimensions, template)| turn.keep(dimensions, template)));
    let mut handles = turn.handles.clone();
    handles.retain(|dimension, _| !confined.iter().any(|group| group.dimensions.contains(dimension)));
    let rest = Turn { handles, ..*turn };
    for group in rest.stable_groups() {
        let earlier = polytopes.iter().find(|polytope| polytope.0 == group).map(|polytope| &**polytope.1);
        confined.extend(rest.confine(group, earlier));
    }
    confined
}
