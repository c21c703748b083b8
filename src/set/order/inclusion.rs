//! The checks that prove one body to be within another, from the cheapest on.

use super::embedding::Embedding;
use super::renaming;
use super::strategy::Strategy;
use crate::form::Unreachable;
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
        for unpins in [false, true].into_iter().take(1 + usize::from(may_unpin)) {
            let embedding = Embedding::new(self, big, unpins, settings)?;
            if embedding.keeps_definitions() && embedding.holds(strategies) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
