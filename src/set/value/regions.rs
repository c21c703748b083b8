//! The regions of a body, and the ranges that they give.

use std::sync::Arc;

use super::body::Body;
use super::slots::Slot;
use crate::form::{Form, Linear, Symbol, Terms};
use crate::num::Interval;
use crate::set::region::{Branch, Gauge, Region, Shape, Template, Test};
use crate::set::settings::Settings;

impl Body {
    #[inline]
    pub fn regions(&self) -> &[Arc<Region>] {
        self.regions.as_deref().map_or(&[], Vec::as_slice)
    }

    pub fn set_regions(&mut self, regions: impl IntoIterator<Item = Arc<Region>>) {
        let regions: Vec<Arc<Region>> = regions.into_iter().collect();
        self.regions = (!regions.is_empty()).then(|| Arc::new(regions));
    }

    pub fn without_regions(&self) -> Self {
        Self { regions: None, ..self.clone() }
    }

    pub fn retain_regions(&mut self, keep: impl Fn(&Arc<Region>) -> bool) {
        if let Some(all) = self.regions.take_if(|all| !all.iter().all(&keep)) {
            self.set_regions(all.iter().filter(|region| keep(region)).cloned());
        }
    }

    pub fn tests(&self) -> &[Arc<Test>] {
        self.hints.tests.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Whether `terms` has the handle of some region.
    #[inline]
    pub fn is_in_a_region(&self, terms: Terms<'_>) -> bool {
        self.regions().iter().any(|region| region.is_used_by(terms))
    }

    /// Whether it has `region` too, over symbols that go no further than in `other`.
    pub fn has_region_of(&self, other: &Self, region: &Arc<Region>) -> bool {
        let stays = |&symbol| self.phi.bounds.range(symbol).is_subset(other.phi.bounds.range(symbol));
        region.is_among(self.regions()) && region.mentioned.symbols().iter().all(stays)
    }

    /// Whether `next` has its `region` too, and has left the region's variables alone. `changed` are those that differ.
    pub fn shares_untouched(&self, next: &Self, region: &Arc<Region>, changed: &[usize]) -> bool {
        let is_moved = |&dimension: &usize| {
            let form = &self.slots[dimension].form;
            region.is_used_by(form.terms()) && *form != next.slots[dimension].form
        };
        region.shape != Shape::Probe && next.has_region_of(self, region) && !changed.iter().any(is_moved)
    }

    /// Gives each variable a fresh symbol that is 0, which leaves the set as it is. Returns those, and the new forms.
    pub fn add_handles(&mut self, dimensions: &[usize]) -> (Vec<Symbol>, Vec<Form>) {
        let add = |&dimension: &usize| {
            let (handle, slot) = (Symbol::fresh_wide(), &self.slots[dimension]);
            let form = Form::collect(slot.form.center(), slot.form.terms().iter().chain([(handle, 1.0)]));
            self.phi.bounds.set(handle, Interval::ZERO);
            self.slots.set(dimension, Slot { form: form.clone(), ..*slot });
            (handle, form)
        };
        dimensions.iter().map(add).unzip()
    }

    /// Traces the variables from here on: later joins keep their sides, and the next widening can read the body.
    pub fn add_probe(&mut self, dimensions: &[usize]) {
        let (handles, forms) = self.add_handles(dimensions);
        self.set_regions([self.regions(), &[Arc::new(Region::new(handles, forms, Shape::Probe))]].concat());
    }

    /// For each form of `region`, a variable that still is that form.
    pub fn variables_of(&self, region: &Region) -> Vec<Option<usize>> {
        let mut variables = vec![None; region.forms.len()];
        self.slots.for_each_user(&region.handles, |dimension, slot| {
            if let Some(index) = region.forms.iter().position(|form| *form == slot.form) {
                variables[index].get_or_insert(dimension);
            }
        });
        variables
    }

    /// Drops the regions that no variable leads to.
    pub(super) fn drop_dead_regions(&mut self) {
        let mut live: Vec<Arc<Region>> = Vec::new();
        for region in self.regions().iter().rev() {
            if !self.slots.users(&region.handles).is_empty()
                || live.iter().any(|newer| region.is_used_by(newer.mentioned.terms()))
            {
                live.push(region.clone());
            }
        }
        self.retain_regions(|region| region.is_among(&live));
    }

    fn branch(&self, values: Vec<Linear>, is_guarded: bool) -> Branch {
        let rows = self.phi.rows().filter(|row| is_guarded && row.form.terms().has_wide()).cloned().collect();
        let (bounds, regions) = (self.phi.bounds.clone(), self.regions().to_vec());
        Branch { values, guards: Vec::new(), rows, bounds, regions, tests: Vec::new(), is_guarded }
    }

    /// Some variables on each path that leads here. The forks among `closed` count as one path.
    pub fn branches(&self, dimensions: &[usize], closed: &[Arc<Region>], settings: &Settings) -> Vec<Branch> {
        let slots = dimensions.iter().map(|&dimension| &self.slots[dimension]);
        let mut whole = self.branch(slots.clone().map(|slot| Linear::from(&slot.form)).collect(), true);
        slots.for_each(|slot| whole.guard(&slot.form, slot.range));
        whole.tests = self.tests().to_vec();
        whole.split(settings.budgets().branches, closed)
    }

    /// The range of `constant + Σ terms` by the regions. It may be empty.
    #[cold]
    pub(super) fn range_by_regions(
        &self,
        constant: Interval,
        terms: Terms<'_>,
        settings: &Settings,
    ) -> Interval {
        if terms.len() < 2 || !self.is_in_a_region(terms) {
            return Interval::ENTIRE;
        }
        let mut value = Linear::default();
        value.set(constant, terms);
        let is_guarded = self.regions().iter().any(|region| region.has_polytope());
        let branches = self.branch(vec![value], is_guarded).split(settings.budgets().queried_branches, &[]);
        let mut budget = settings.budgets().range_steps;
        branches.iter().fold(Interval::EMPTY, |hull, branch| {
            if budget == 0 || branch.regions.iter().all(|region| region.template().is_none()) {
                return hull.hull(branch.values[0].range(&branch.bounds));
            }
            let mut gauge = Gauge::new(branch);
            let range = gauge.range(&[1.0], [].into_iter(), hull, true);
            budget = budget.saturating_sub(gauge.steps());
            hull.hull(range)
        })
    }

    /// Calls `visit` with each row of `template` and its range over `dimensions` on each branch, until that returns
    /// false. A range is made tight only where it would leave the row's range in `enough`.
    pub(super) fn measure(
        &self,
        dimensions: &[usize],
        template: &Template,
        enough: &mut [Interval],
        settings: &Settings,
        mut visit: impl FnMut(&mut Interval, Interval) -> bool,
    ) -> bool {
        let mut budget = settings.budgets().polytope_steps;
        self.branches(dimensions, &[], settings).iter().all(|branch| {
            let mut gauge = Gauge::new(branch);
            let is_alike =
                gauge.template().is_some_and(|own| Arc::ptr_eq(&own.directions, &template.directions));
            let goes_on = enough.iter_mut().enumerate().all(|(row, enough)| {
                let likely = template.likely_proofs(row).filter(|_| is_alike);
                let range = gauge.range(template.direction(row), likely, *enough, gauge.steps() < budget);
                visit(enough, range)
            });
            budget = budget.saturating_sub(gauge.steps());
            goes_on
        })
    }

    /// Whether the variables are surely a point of `template`, and lie in `ranges`.
    pub fn is_within_template(
        &self,
        dimensions: &[usize],
        template: &Template,
        ranges: &[Interval],
        settings: &Settings,
    ) -> bool {
        let mut limits = template.ranges.clone();
        for ((limit, &range), &dimension) in limits.iter_mut().zip(ranges).zip(dimensions) {
            let wanted = limit.meet(range);
            let own = self.slots[dimension].range;
            // A side that the variable's own interval respects needs no proof.
            let open = |is_known: bool, bound: f64, far: f64| if is_known { far } else { bound };
            *limit = Interval::new(
                open(own.lo >= wanted.lo, wanted.lo, f64::NEG_INFINITY),
                open(own.hi <= wanted.hi, wanted.hi, f64::INFINITY),
            );
        }
        self.measure(dimensions, template, &mut limits, settings, |limit, range| range.is_subset(*limit))
    }
}
