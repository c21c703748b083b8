//! A join inside a loop keeps what each side says, as a fork.

use std::sync::Arc;

use super::forms::Work;
use crate::num::Interval;
use crate::set::region::{Region, Shape, Side, Test};
use crate::set::settings::Settings;
use crate::set::value::Body;

/// Leaves a copy of the first side with the regions and the tests that the second has too.
pub(super) fn keep_common_regions(joined: &mut Body, second: &Body) {
    joined.retain_regions(|region| region.is_among(second.regions()));
    let common = joined.tests().iter().zip(second.tests()).take_while(|(a, b)| Arc::ptr_eq(a, b));
    let common: Vec<Arc<Test>> = common.map(|pair| pair.0.clone()).collect();
    joined.hints.tests = (!common.is_empty()).then(|| Arc::new(common));
}

impl Work {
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
            || joined.regions().len() >= budgets.regions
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
                    .filter(|&row| !other.phi.rows().any(|twin| twin == row))
                    .cloned()
                    .collect(),
                regions: body
                    .regions()
                    .iter()
                    .filter(|region| !region.is_among(other.regions()))
                    .cloned()
                    .collect(),
                tests: body.tests()[joined.tests().len()..].to_vec(),
            }
        });
        let dimensions: Vec<usize> = forked.iter().map(|entry| *entry.0).collect();
        let (handles, forms) = joined.add_handles(&dimensions);
        let fork = Arc::new(Region::new(handles, forms, Shape::Fork(Box::new(sides))));
        // The join may have collected symbols that only the sides use.
        for &symbol in fork.mentioned.symbols() {
            let range = bodies[0].phi.bounds.range(symbol).hull(bodies[1].phi.bounds.range(symbol));
            if joined.phi.bounds.get(symbol).is_none() {
                joined.phi.bounds.set(symbol, range);
            }
        }
        joined.set_regions([joined.regions(), &[fork]].concat());
        true
    }
}
