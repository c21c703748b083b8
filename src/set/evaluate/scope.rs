//! Where an expression finds its variables.

use crate::form::{Bounds, Form, Linear, Unreachable};
use crate::num::Interval;
use crate::set::policy::Budgets;
use crate::set::settings::Settings;
use crate::set::value::{Body, Slot};

/// What is known of a variable.
pub(in crate::set) struct Variable<'a> {
    pub form: &'a Form,
    pub range: Interval,
    pub is_integer: bool,
}

/// A body, or a piece of one.
pub(in crate::set) trait Scope {
    fn bounds(&self) -> &Bounds;
    fn form(&self, dimension: usize) -> &Form;
    fn variable(&self, dimension: usize) -> Result<Variable<'_>, Unreachable>;
    fn range(&self, linear: &Linear) -> Interval;
    fn budgets(&self) -> &'static Budgets;
}

impl Body {
    /// The variable `dimension`, whose slot is `slot`.
    #[inline(always)]
    pub(in crate::set) fn variable<'a>(
        &self,
        slot: &'a Slot,
        dimension: usize,
        settings: &Settings,
    ) -> Result<Variable<'a>, Unreachable> {
        let is_free = self.phi.bounds.is_empty() && self.is_plain(settings);
        let range = if is_free { slot.range } else { self.known_slot_range(slot, dimension, settings)? };
        Ok(Variable { form: &slot.form, range, is_integer: dimension < self.integers })
    }
}

impl Scope for (&Body, &Settings) {
    #[inline]
    fn bounds(&self) -> &Bounds {
        &self.0.phi.bounds
    }

    #[inline]
    fn form(&self, dimension: usize) -> &Form {
        &self.0.slots[dimension].form
    }

    #[inline(always)]
    fn variable(&self, dimension: usize) -> Result<Variable<'_>, Unreachable> {
        self.0.variable(&self.0.slots[dimension], dimension, self.1)
    }

    #[inline]
    fn range(&self, linear: &Linear) -> Interval {
        self.0.linear_range(linear, self.1)
    }

    fn budgets(&self) -> &'static Budgets {
        self.1.budgets()
    }
}
