//! The checks that prove one body to be within another, from the cheapest on.

use super::embedding::Embedding;
use super::renaming;
use super::rows::{self, Verdict};
use super::strategy::Strategy;
use crate::form::{Symbol, Unreachable};
use crate::num::Interval;
use crate::set::region::Shape;
use crate::set::settings::Settings;
use crate::set::value::Body;

impl Body {
    /// Whether each of its points is surely in `big`. Fails if it turns out to have none.
    pub(in crate::set) fn is_below(&self, big: &Self, settings: &Settings) -> Result<bool, Unreachable> {
        let strategies =
            [Strategy::Identity, Strategy::Eliminate, Strategy::Align, Strategy::Match, Strategy::Program];
        let may_unpin = settings.budgets().unpins_symbols && settings.scans(self.slots.len());
        self.is_below_by(big, &strategies, may_unpin, settings)
    }

    /// The cheap part of the order.
    pub(in crate::set) fn is_plainly_below(&self, big: &Self, settings: &Settings) -> bool {
        self.is_below_by(big, &[Strategy::Identity], false, settings).unwrap_or(true)
    }

    /// Proves the regions of `big` that it does not have too, and returns both bodies with nothing left to prove
    /// about those. A polytope's symbols must be variables of `big`: they then equal its own, whatever the rest is.
    #[cold]
    fn without_proven_regions(
        &self,
        big: &Self,
        changed: &[usize],
        settings: &Settings,
    ) -> Option<[Self; 2]> {
        let (mut small, mut rest) = (self.clone(), big.clone());
        rest.retain_regions(|region| big.shares_untouched(self, region, changed));
        let open = big
            .regions()
            .iter()
            .filter(|region| region.shape != Shape::Probe && !region.is_among(rest.regions()));
        let polytopes = open.map(|region| {
            Some((
                region,
                region.template()?,
                big.variables_of(region).into_iter().collect::<Option<Vec<usize>>>()?,
            ))
        });
        for (region, template, dimensions) in polytopes.collect::<Option<Vec<_>>>()? {
            let range = |(&dimension, &handle): (&usize, &Symbol)| {
                big.slots[dimension].range.meet(big.phi.bounds.range(handle))
            };
            let ranges: Vec<Interval> = dimensions.iter().zip(&region.handles).map(range).collect();
            if !self.is_within_template(&dimensions, template, &ranges, settings) {
                return None;
            }
            for (&dimension, range) in dimensions.iter().zip(ranges) {
                small.slots.set_range(dimension, range.intersect(self.slots[dimension].range)?, 0);
            }
        }
        Some([small, rest])
    }

    fn is_below_by(
        &self,
        big: &Self,
        strategies: &[Strategy],
        may_unpin: bool,
        settings: &Settings,
    ) -> Result<bool, Unreachable> {
        let mut changed = Vec::new();
        self.slots.differences(&big.slots, &mut changed);
        for &dimension in &changed {
            let limit = big.slots[dimension].range;
            if !self.slots[dimension].range.is_subset(limit)
                && !self.tight_range(dimension, settings)?.is_subset(limit)
            {
                return Ok(false);
            }
        }
        if renaming::is_renamed_into(self, big, &changed) {
            return Ok(true);
        }
        if !big.regions().iter().all(|region| big.shares_untouched(self, region, &changed)) {
            let Some([small, big]) = self.without_proven_regions(big, &changed, settings) else {
                return Ok(false);
            };
            return small.is_below_by(&big, strategies, may_unpin, settings);
        }
        let verdict = rows::settle(self, big, &changed);
        let big = match &verdict {
            Verdict::Open => big,
            Verdict::Rest(rest) => rest,
            Verdict::Missed => return Ok(false),
        };
        for unpins in [false, true].into_iter().take(1 + usize::from(may_unpin)) {
            let embedding = Embedding::new(self, big, unpins, settings)?;
            if embedding.keeps_definitions() && embedding.holds(strategies) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
