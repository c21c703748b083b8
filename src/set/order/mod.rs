//! Inclusion of sets.
//!
//! `small ⊆ big` is proven by an affine substitution of big's symbols that turns big's forms into small's and
//! maps small's Φ into big's. Comparing variable by variable would be unsound (2010 paper, example 5).

mod embedding;
mod guess;
mod renaming;
mod solve;

pub(super) use embedding::{Embedding, RICH, Shortfall, Source, Strategy};
pub(super) use solve::Demand;

use super::body::{Body, FEW_VARIABLES};
use super::{AffineSet, Effort, Settings};
use crate::Error;
use crate::form::Unreachable;

impl AffineSet {
    /// Whether every point of it is surely in `other`.
    pub fn is_leq(&self, other: &Self, settings: &Settings) -> Result<bool, Error> {
        self.dimensions.check_same(other.dimensions)?;
        let (Some(mine), Some(theirs)) = (&self.body, &other.body) else { return Ok(self.is_bottom()) };
        // A widening only moves when it cannot show that its second operand is below its first. Denying that
        // its result is, keeps the two answers consistent.
        if self.widened_from == theirs.stamp && mine.stamp != theirs.stamp {
            return Ok(false);
        }
        if self.is_within(other, settings) {
            return Ok(true);
        }
        Ok(theirs.stalled_at.is_some_and(|effort| self.is_within_stalled(other, effort, settings)))
    }

    /// The order is neither complete nor transitive. An analyzer that widens by `join(head, next)` but tests
    /// `next` would never stop if only the join could be shown to be below the head, or only with the `effort` of
    /// the widening. Its join may have any effort.
    #[cold]
    fn is_within_stalled(&self, head: &Self, effort: Effort, settings: &Settings) -> bool {
        let with = |effort: Effort| Settings { effort, ..settings.clone() };
        let is_within = |value: &Self| value.is_within(head, &with(effort));
        let is_joined = self.body.iter().zip(&head.body).any(|(mine, theirs)| mine.is_known_to_hold(theirs));
        let is_join_within = |effort: Effort| {
            [(head, self), (self, head)]
                .iter()
                .any(|(a, b)| a.join(b, &with(effort)).is_ok_and(|join| is_within(&join)))
        };
        effort != settings.effort && is_within(self)
            || !is_joined && [Effort::Default, Effort::Fastest, Effort::Best].into_iter().any(is_join_within)
    }

    fn is_within(&self, other: &Self, settings: &Settings) -> bool {
        other.bodies().all(|big| {
            self.bodies().any(|small| big.is_known_to_hold(small))
                || self.bodies().any(|small| small.is_below(big, settings))
        })
    }

    /// Whether both surely have the same points.
    pub fn is_eq(&self, other: &Self, settings: &Settings) -> Result<bool, Error> {
        // The last condition is what makes equal values hash alike.
        Ok(self.is_leq(other, settings)?
            && other.is_leq(self, settings)?
            && self.outline().eq(other.outline()))
    }
}

impl Body {
    pub(super) fn is_below(&self, big: &Self, settings: &Settings) -> bool {
        let strategies: &[Strategy] = match settings.effort {
            Effort::Fastest => &[Strategy::Identity, Strategy::Eliminate, Strategy::Align, Strategy::Match],
            _ => &[
                Strategy::Identity,
                Strategy::Eliminate,
                Strategy::Align,
                Strategy::Match,
                Strategy::Program,
            ],
        };
        let may_unpin = settings.effort == Effort::Best && self.slots.len() <= FEW_VARIABLES;
        let is_below = self.is_below_by(big, strategies, may_unpin, settings);
        is_below.map_or(true, |is_below| is_below && self.is_within_cases(big, settings))
    }

    /// The cheap part of the order. It ignores the cases of `big`.
    pub(super) fn is_plainly_below(&self, big: &Self, settings: &Settings) -> bool {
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
