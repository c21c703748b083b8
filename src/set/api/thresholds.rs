//! Widening with thresholds. APRON cuts a widening's result with the constraints that its second operand satisfies.
//!
//! The order might never show that the next turn is below the cut value, whose forms the test may have rewritten. So
//! that value remembers the widening's own result and the constraints: it holds whatever is below the one and
//! satisfies the others.

use std::sync::Arc;

use crate::Error;
use crate::expr::Constraint;
use crate::set::policy::Effort;
use crate::set::settings::Settings;
use crate::set::value::{AffineSet, Cut, Widened};

/// After this many widenings in a row, the next starts from the last one's own result. Those alone form a sequence that
/// ends, whatever the thresholds. Fewer would forget the guard of an outer loop in an inner one.
const MOST_CUT_ROUNDS: u32 = 32;
/// A value that is cut by more constraints than this forgets them. More makes later tests slower.
const MOST_THRESHOLDS: usize = 1024;

impl AffineSet {
    /// A checked test, of a widening's result. It skips the constraints that have already cut it, so that a stable
    /// value stays equal to itself.
    #[cold]
    pub(super) fn assume_after_widening(
        &mut self,
        constraints: &[Constraint],
        settings: &Settings,
    ) -> Result<(), Error> {
        let Some(widened) = self.widened.take() else { return Ok(()) };
        let known = widened.cut.as_ref().map_or(&[][..], |cut| &cut.constraints);
        let fresh: Vec<Constraint> =
            constraints.iter().filter(|each| !known.contains(each)).cloned().collect();
        if fresh.is_empty() {
            self.widened = Some(widened);
            return Ok(());
        } else if known.len() + fresh.len() > MOST_THRESHOLDS
            || !fresh.iter().all(|each| each.expr.is_linear())
        {
            let stamp = self.stamp();
            self.assume(&fresh, settings)?;
            self.widened = (self.stamp() == stamp).then_some(widened);
            return Ok(());
        }
        let before = self.clone();
        self.assume(&fresh, settings)?;
        self.widened = if self.stamp() == before.stamp() {
            Some(widened)
        } else {
            let whole = widened.cut.as_ref().map_or(before, |cut| cut.whole.clone());
            let cut = Cut { whole, constraints: [known, &fresh].concat() };
            (!self.is_bottom()).then(|| Arc::new(Widened { from: 0, rounds: widened.rounds, cut: Some(cut) }))
        };
        Ok(())
    }

    /// Whether it is surely in `other`, by what that was cut from.
    pub(super) fn is_within_cut(&self, other: &Self, settings: &Settings) -> bool {
        // The client may have chosen its thresholds at another effort.
        let satisfies = |constraint: &Constraint| {
            let at = |effort: Effort| {
                self.satisfies(constraint, &Settings { effort, ..settings.clone() }) == Ok(true)
            };
            at(settings.effort)
                || other.to_widen().1 >= MOST_CUT_ROUNDS
                    && [Effort::Default, Effort::Best].into_iter().any(at)
        };
        other.cut().is_some_and(|cut| {
            cut.constraints.iter().all(satisfies) && self.is_leq(&cut.whole, settings) == Ok(true)
        })
    }

    /// What the next widening starts from, and how many came before.
    pub(super) fn to_widen(&self) -> (&Self, u32) {
        let rounds = self.widened.as_ref().map_or(0, |widened| widened.rounds);
        (self.cut().filter(|_| rounds >= MOST_CUT_ROUNDS).map_or(self, |cut| &cut.whole), rounds)
    }
}
