//! Putting variables in a polytope.

use std::sync::Arc;

use super::body::Body;
use super::slots::Slot;
use crate::form::Symbol;
use crate::num::Interval;
use crate::set::region::{Region, Template};
use crate::set::settings::Settings;

/// Variables, and a polytope and ranges that hold them in both operands of a join or a widening.
pub(crate) struct Confined {
    pub dimensions: Vec<usize>,
    pub template: Arc<Template>,
    pub ranges: Vec<Interval>,
    /// Whether it is larger than the polytope that it comes from.
    pub has_grown: bool,
}

impl Confined {
    /// In the directions of `template`, which holds them if it can. `None` if they are unbounded or empty.
    pub fn along(
        template: &Arc<Template>,
        dimensions: Vec<usize>,
        sides: [&Body; 2],
        settings: &Settings,
    ) -> Option<Self> {
        let hull = |&dimension: &usize| {
            let [a, b] = sides.map(|side| side.tight_range(dimension, settings).ok());
            Some(a?.hull(b?)).filter(|range| range.is_bounded())
        };
        let (hulls, mut rows) =
            (dimensions.iter().map(hull).collect::<Option<Vec<_>>>()?, template.ranges.clone());
        sides.iter().for_each(|side| _ = side.hold_in(&dimensions, template, &mut rows, settings));
        let ranges =
            hulls.iter().zip(&rows).map(|(hull, &axis)| hull.intersect(axis)).collect::<Option<_>>()?;
        let (has_grown, is_bounded) = (rows != template.ranges, rows.iter().all(|range| range.is_bounded()));
        let template = if has_grown {
            Arc::new(Template { ranges: rows, ..Template::clone(template) })
        } else {
            template.clone()
        };
        is_bounded.then_some(Self { dimensions, template, ranges, has_grown })
    }

    /// Replaces the variables of `body`, which become independent of the others.
    pub fn install(self, body: &mut Body) {
        let handles: Vec<Symbol> = self.dimensions.iter().map(|_| Symbol::fresh_wide()).collect();
        let region = Region::polytope(handles, self.template);
        for (index, (&dimension, &range)) in self.dimensions.iter().zip(&self.ranges).enumerate() {
            body.phi.bounds.set(region.handles[index], range);
            body.slots.set(dimension, Slot::new(region.forms[index].clone(), range));
        }
        body.set_regions([body.regions(), &[Arc::new(region)]].concat());
    }
}

impl Body {
    /// The polytopes that it has at any depth, newest first, each with the variables that it was made for.
    pub fn templates(&self) -> Vec<(&Arc<Template>, Vec<usize>)> {
        let mut waiting: Vec<&Arc<Region>> = self.regions().iter().collect();
        let mut found: Vec<(&Arc<Region>, &Arc<Template>)> = Vec::new();
        while let Some(region) = waiting.pop() {
            waiting.extend(region.shape.sides().iter().flat_map(|side| &side.regions));
            let is_new = |template: &&Arc<Template>| !found.iter().any(|old| Arc::ptr_eq(old.1, template));
            found.extend(region.template().filter(is_new).map(|template| (region, template)));
        }
        found.sort_by_key(|entry| std::cmp::Reverse(entry.0.handles[0]));
        let variables = |region: &Region, template: &Template| {
            let own: Option<Vec<usize>> = self.variables_of(region).into_iter().collect();
            let dimensions = template.guide.as_ref().map(|guide| guide.dimensions.clone());
            let is_real = |dimension: &usize| (self.integers..self.slots.len()).contains(dimension);
            own.or(dimensions).filter(|all| all.iter().all(is_real))
        };
        found
            .into_iter()
            .filter_map(|(region, template)| Some((template, variables(region, template)?)))
            .collect()
    }

    /// Enlarges `rows` until they hold the variables in the directions of `template`. Returns whether they had to grow.
    pub fn hold_in(
        &self,
        dimensions: &[usize],
        template: &Template,
        rows: &mut [Interval],
        settings: &Settings,
    ) -> bool {
        let mut has_grown = false;
        self.measure(dimensions, template, rows, settings, |hull, range| {
            has_grown |= !range.is_subset(*hull);
            *hull = hull.hull(range);
            true
        });
        has_grown
    }
}
