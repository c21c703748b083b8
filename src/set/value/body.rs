//! The description of one convex set, and the ranges of forms over it.

use std::sync::Arc;

use super::definition::Definition;
use super::hints::Hints;
use super::slots::{Slot, Slots};
use crate::form::{Form, Linear, Symbol, Terms, Unreachable};
use crate::noise::{Phi, Polytope, Row};
use crate::num::Interval;
use crate::set::region::Region;
use crate::set::settings::Settings;

/// The points that the forms reach over Φ, the definitions and the regions, and that lie in the ranges. It is plain data, with
/// nothing to keep in step.
#[derive(Debug)]
pub(crate) struct Body {
    pub slots: Slots,
    /// How many of the first slots hold integers.
    pub integers: usize,
    pub phi: Phi,
    pub definitions: Option<Arc<[Arc<Definition>]>>,
    /// Oldest first.
    pub regions: Option<Arc<Vec<Arc<Region>>>>,
    pub hints: Hints,
}

impl Clone for Body {
    #[inline(always)]
    fn clone(&self) -> Self {
        let (slots, phi, definitions) = (self.slots.clone(), self.phi.clone(), self.definitions.clone());
        Self {
            slots,
            integers: self.integers,
            phi,
            definitions,
            regions: self.regions.clone(),
            hints: self.hints.clone(),
        }
    }
}

impl Body {
    pub fn new(slots: Slots, integers: usize, phi: Phi) -> Self {
        Self { slots, integers, phi, definitions: None, regions: None, hints: Hints::NONE }
    }

    /// A copy with another Φ, and no history.
    #[inline]
    pub fn with_phi(&self, phi: Phi) -> Self {
        let (slots, definitions) = (self.slots.clone(), self.definitions.clone());
        Self {
            slots,
            integers: self.integers,
            phi,
            definitions,
            regions: self.regions.clone(),
            hints: Hints { history: None, tests: self.hints.tests.clone(), ..self.hints },
        }
    }

    pub fn definitions(&self) -> &[Arc<Definition>] {
        self.definitions.as_deref().unwrap_or_default()
    }

    pub fn set_definitions(&mut self, definitions: Vec<Arc<Definition>>) {
        self.definitions = (!definitions.is_empty()).then(|| definitions.into());
    }

    /// The forms outside the slots: of rows, definitions and regions.
    pub fn hidden_forms(&self) -> impl Iterator<Item = &Form> {
        self.phi
            .rows()
            .map(|row| &row.form)
            .chain(self.definitions().iter().flat_map(|definition| definition.forms()))
            .chain(self.regions().iter().map(|region| &region.mentioned))
    }

    /// The forms of its variables, then the hidden ones.
    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.slots.iter().map(|slot| &slot.form).chain(self.hidden_forms())
    }

    /// The constrained symbols that some form uses, in order.
    pub fn live_bounds(&self) -> Vec<(Symbol, Interval)> {
        let constrained: Vec<Symbol> = self.phi.bounds.entries().into_iter().map(|entry| entry.0).collect();
        let live = Self::used_by(self.forms(), &constrained);
        live.into_iter().map(|symbol| (symbol, self.phi.bounds.range(symbol))).collect()
    }

    /// The symbols that are not private to one variable, sorted.
    pub fn shared_symbols(&self) -> Vec<Symbol> {
        let hidden = self.hidden_forms().flat_map(|form| [form, form]);
        repeated(
            self.slots.iter().map(|slot| &slot.form).chain(hidden).flat_map(Form::symbols).copied().collect(),
        )
    }

    /// The rows that may bear on the sorted `symbols`: those of Φ, and each variable whose range cuts its form's.
    pub fn rows_for(&self, symbols: &[Symbol], settings: &Settings) -> Vec<Row> {
        if !settings.scans(self.slots.len()) {
            return self.phi.rows_around(symbols).cloned().collect();
        }
        let slots = self.slots.iter().filter(|slot| slot.form.len() > 1);
        let cuts = slots.filter_map(|slot| Row::cutting(slot.form.clone(), slot.range, &self.phi.bounds));
        self.phi.rows().cloned().chain(cuts).collect()
    }

    /// The range of `constant + Σ terms`. It may be empty.
    #[inline]
    pub fn range_of(&self, constant: Interval, terms: Terms<'_>, settings: &Settings) -> Interval {
        let range = if self.is_plain(settings) || terms.is_empty() {
            terms.range(constant, &self.phi.bounds)
        } else {
            self.related_range(constant, terms, settings)
        };
        if self.regions.is_none() {
            range
        } else {
            range.meet(self.range_by_regions(constant, terms, settings))
        }
    }

    #[inline]
    pub fn linear_range(&self, linear: &Linear, settings: &Settings) -> Interval {
        self.range_of(linear.constant, linear.terms(), settings)
    }

    #[inline]
    pub fn form_range(&self, form: &Form, settings: &Settings) -> Interval {
        if self.is_plain(settings) && self.regions.is_none() {
            form.range(&self.phi.bounds)
        } else {
            self.range_of(Interval::point(form.center()), form.terms(), settings)
        }
    }

    /// [`Self::form_range`] for an operand. Where tests give each symbol its exact interval, one symbol needs no more.
    #[inline]
    pub fn operand_range(&self, form: &Form, settings: &Settings) -> Interval {
        if form.len() < 2 && settings.budgets().tightened_symbols > 0 {
            form.range(&self.phi.bounds)
        } else {
            self.form_range(form, settings)
        }
    }

    /// Whether the symbols' intervals are all there is to ask.
    #[inline]
    pub fn is_plain(&self, settings: &Settings) -> bool {
        !self.phi.has_rows() && !settings.budgets().solves_ranges
    }

    fn related_range(&self, constant: Interval, terms: Terms<'_>, settings: &Settings) -> Interval {
        if settings.budgets().solves_ranges && !settings.is_overdue() {
            let polytope =
                Polytope::around(terms.symbols, &self.rows_for(terms.symbols, settings), &self.phi.bounds);
            polytope.range(constant, terms, &self.phi.bounds)
        } else {
            self.phi.range(constant, terms, settings.solver())
        }
    }

    /// The range of a variable, by its interval and its form together.
    #[inline]
    pub fn tight_range(&self, dimension: usize, settings: &Settings) -> Result<Interval, Unreachable> {
        self.tight_slot_range(&self.slots[dimension], dimension, settings)
    }

    #[inline]
    pub fn tight_slot_range(
        &self,
        slot: &Slot,
        dimension: usize,
        settings: &Settings,
    ) -> Result<Interval, Unreachable> {
        if settings.budgets().solves_ranges {
            self.narrowed_range(slot, dimension, self.form_range(&slot.form, settings))
        } else {
            self.known_slot_range(slot, dimension, settings)
        }
    }

    /// [`Self::tight_range`] for an operand: a range that was found since the last test is not sought again, though a
    /// lesser effort may have found it.
    #[inline]
    pub fn known_range(&self, dimension: usize, settings: &Settings) -> Result<Interval, Unreachable> {
        self.known_slot_range(&self.slots[dimension], dimension, settings)
    }

    #[inline]
    pub fn known_slot_range(
        &self,
        slot: &Slot,
        dimension: usize,
        settings: &Settings,
    ) -> Result<Interval, Unreachable> {
        if slot.revision == self.hints.revision {
            return Ok(slot.range);
        }
        self.stale_range(slot, dimension, settings)
    }

    fn stale_range(
        &self,
        slot: &Slot,
        dimension: usize,
        settings: &Settings,
    ) -> Result<Interval, Unreachable> {
        self.narrowed_range(slot, dimension, self.operand_range(&slot.form, settings))
    }

    /// Stores what the form says of the range, before the form grows. The set stays the same.
    pub fn store_range(&mut self, dimension: usize, settings: &Settings) {
        if let Ok(range) = self.tight_range(dimension, settings) {
            self.slots.set_range(dimension, range, 0);
        }
    }

    fn narrowed_range(
        &self,
        slot: &Slot,
        dimension: usize,
        range: Interval,
    ) -> Result<Interval, Unreachable> {
        if slot.range.is_subset(range) {
            return Ok(slot.range);
        }
        slot.range
            .intersect(if dimension < self.integers { range.integers() } else { range })
            .ok_or(Unreachable)
    }
}

/// The symbols that are listed more than once, sorted.
pub(in crate::set) fn repeated(mut symbols: Vec<Symbol>) -> Vec<Symbol> {
    symbols.sort();
    repeated_in_sorted(&symbols)
}

pub(in crate::set) fn repeated_in_sorted(symbols: &[Symbol]) -> Vec<Symbol> {
    symbols.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).map(|run| run[0]).collect()
}
