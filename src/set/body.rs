//! A value that is not known to be empty, and the ranges of forms over it.

use std::sync::Arc;

use super::refine::Definition;
use super::slots::{Slot, Slots};
use super::widen::History;
use super::{Effort, Settings};
use crate::form::{Form, Linear, Symbol, Terms, Unreachable, next_serial};
use crate::noise::{Phi, Polytope, Row};
use crate::num::Interval;

/// With more variables than this, no operation looks at those that it does not mention.
pub(super) const FEW_VARIABLES: usize = 32;

/// The points that the forms reach over Φ and the definitions, and that lie in the ranges.
#[derive(Debug)]
pub(crate) struct Body {
    pub slots: Slots,
    /// How many of the first slots hold integers.
    pub integers: usize,
    pub phi: Phi,
    pub definitions: Option<Arc<[Arc<Definition>]>>,
    /// Bodies, with no cases of their own, of which one has each of its points. Never empty.
    pub cases: Option<Arc<Vec<Body>>>,
    /// Bodies with equal stamps are copies of one another.
    pub stamp: u64,
    /// The stamps of bodies that this one holds by construction.
    pub covers: Option<Arc<[u64]>>,
    /// Hints that the last widening left for the next.
    pub history: Option<Arc<History>>,
    /// The size of Φ at which dead symbols are next collected.
    pub collect_at: u32,
    /// The length of a form at which negligible symbols are next folded.
    pub reduce_at: u32,
    /// Moves on whenever Φ may have narrowed. See [`Slot::epoch`].
    pub epoch: u32,
    /// The effort of a widening that has returned it unchanged.
    pub stalled_at: Option<Effort>,
}

// Inlined, a clone is written straight to its place. Every non-destructive call makes one.
impl Clone for Body {
    #[inline(always)]
    fn clone(&self) -> Self {
        let (slots, phi, definitions) = (self.slots.clone(), self.phi.clone(), self.definitions.clone());
        let (cases, covers, history) = (self.cases.clone(), self.covers.clone(), self.history.clone());
        Self { slots, phi, definitions, cases, covers, history, ..*self }
    }
}

impl Body {
    pub fn new(slots: Slots, integers: usize, phi: Phi) -> Self {
        let stamp = next_serial();
        Self {
            slots,
            integers,
            phi,
            definitions: None,
            cases: None,
            stamp,
            covers: None,
            history: None,
            collect_at: 0,
            reduce_at: 0,
            epoch: 1,
            stalled_at: None,
        }
    }

    /// A copy with another Φ, and no record of where it came from.
    #[inline]
    pub fn with_phi(&self, phi: Phi) -> Self {
        let (slots, definitions) = (self.slots.clone(), self.definitions.clone());
        Self { slots, phi, definitions, cases: None, covers: None, history: None, ..*self }
    }

    /// Must precede any change to the set. It forgets the cases.
    #[inline]
    pub fn touch(&mut self) {
        self.restamp();
        self.epoch = self.epoch.wrapping_add(1);
    }

    /// [`Self::touch`], for a change that narrows no symbol.
    #[inline]
    pub fn restamp(&mut self) {
        self.stamp = next_serial();
        (self.cases, self.covers, self.stalled_at) = (None, None, None);
    }

    /// Records that it holds both operands.
    pub fn cover(&mut self, a: &Self, b: &Self) {
        const MOST: usize = 16;
        let mut stamps = [a.stamp; MOST];
        stamps[1] = b.stamp;
        let mut count = 2;
        // The operands of a join come first among what it covers. They matter most in `widen(a, join(a, next))`.
        let (operands, earlier) = b.covered().split_at(b.covered().len().min(2));
        for covered in [operands, a.covered(), earlier] {
            let kept = covered.len().min(MOST - count);
            stamps[count..count + kept].copy_from_slice(&covered[..kept]);
            count += kept;
        }
        self.covers = Some(stamps[..count].into());
    }

    fn covered(&self) -> &[u64] {
        self.covers.as_deref().unwrap_or_default()
    }

    /// Whether it holds `other` by construction.
    #[inline]
    pub fn is_known_to_hold(&self, other: &Self) -> bool {
        self.stamp == other.stamp || self.covered().contains(&other.stamp)
    }

    pub fn definitions(&self) -> &[Arc<Definition>] {
        self.definitions.as_deref().unwrap_or_default()
    }

    pub fn set_definitions(&mut self, definitions: Vec<Arc<Definition>>) {
        self.definitions = (!definitions.is_empty()).then(|| definitions.into());
    }

    /// The forms outside the slots: of rows and of definitions.
    pub fn hidden_forms(&self) -> impl Iterator<Item = &Form> {
        self.phi
            .rows()
            .map(|row| &row.form)
            .chain(self.definitions().iter().flat_map(|definition| definition.forms()))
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

    /// The rows of Φ, and each variable whose range cuts its form's.
    pub fn all_rows(&self) -> Vec<Row> {
        let slots = self.slots.iter().take(if self.slots.len() <= FEW_VARIABLES { usize::MAX } else { 0 });
        let cuts = slots.filter_map(|slot| Row::cutting(slot.form.clone(), slot.range, &self.phi.bounds));
        self.phi.rows().cloned().chain(cuts).collect()
    }

    /// The range of `constant + Σ terms`. It may be empty.
    #[inline]
    pub fn range_of(&self, constant: Interval, terms: Terms<'_>, settings: &Settings) -> Interval {
        if self.is_plain(settings) || terms.is_empty() {
            terms.range(constant, &self.phi.bounds)
        } else {
            self.related_range(constant, terms, settings)
        }
    }

    #[inline]
    pub fn linear_range(&self, linear: &Linear, settings: &Settings) -> Interval {
        self.range_of(linear.constant, linear.terms(), settings)
    }

    #[inline]
    pub fn form_range(&self, form: &Form, settings: &Settings) -> Interval {
        if self.is_plain(settings) {
            form.range(&self.phi.bounds)
        } else {
            self.range_of(Interval::point(form.center()), form.terms(), settings)
        }
    }

    /// Whether the symbols' intervals are all there is to ask.
    #[inline]
    pub fn is_plain(&self, settings: &Settings) -> bool {
        !self.phi.has_rows() && settings.effort != Effort::Best
    }

    fn related_range(&self, constant: Interval, terms: Terms<'_>, settings: &Settings) -> Interval {
        if settings.effort == Effort::Best && !settings.is_overdue() {
            let polytope =
                Polytope::around(terms.symbols.iter().copied(), &self.all_rows(), &self.phi.bounds);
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
        if slot.epoch == self.epoch && self.is_plain(settings) {
            return Ok(slot.range);
        }
        self.narrowed_range(slot, dimension, settings)
    }

    fn narrowed_range(
        &self,
        slot: &Slot,
        dimension: usize,
        settings: &Settings,
    ) -> Result<Interval, Unreachable> {
        let range = self.form_range(&slot.form, settings);
        if slot.range.is_subset(range) {
            return Ok(slot.range);
        }
        slot.range
            .intersect(if dimension < self.integers { range.integers() } else { range })
            .ok_or(Unreachable)
    }
}

/// The symbols that are listed more than once, sorted.
pub(super) fn repeated(mut symbols: Vec<Symbol>) -> Vec<Symbol> {
    symbols.sort();
    repeated_in_sorted(&symbols)
}

pub(super) fn repeated_in_sorted(symbols: &[Symbol]) -> Vec<Symbol> {
    symbols.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).map(|run| run[0]).collect()
}
