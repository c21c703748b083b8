//! A join that keeps one side whole.
//!
//! Values that share few symbols, such as a filter before and after its loop, join to nearly a box. If one side
//! nearly holds the other, it is better to keep that side's forms and add only what they lack.

use super::forms::{Work, share};
use super::relations::Operands;
use crate::form::{Form, Linear, Rule, Symbol};
use crate::noise::Phi;
use crate::num::Interval;
use crate::set::order::{Embedding, MANY_SHARED_SYMBOLS, Shortfall};
use crate::set::settings::Settings;
use crate::set::value::{Body, repeated};

/// It is tried when the join form by form has blurred this many whole variables. Less tries it more often.
const LEAST_LOSS: f64 = 1.5;
/// It is taken when it loses at most this share of that. More prefers long forms to shared symbols.
const MOST_LOSS_SHARE: f64 = 0.5;
/// The other side may stick out by this share of a range. More tries it on sides that hardly overlap.
const MOST_OVERHANG: f64 = 0.25;
/// The side has at least this many terms in all.
const LEAST_TERMS: usize = 4 * MANY_SHARED_SYMBOLS;
/// A symbol matters to a form from this share of its radius on, and is lost if it changes by this share of itself.
const MATTERING_SHARE: f64 = 1e-3;
const LOST_SHARE: f64 = 0.5;

impl Work {
    /// The join, if it loses clearly less than the `loss` of joining form by form.
    pub(super) fn keep_side_whole(
        &mut self,
        bodies: [&Body; 2],
        loss: f64,
        settings: &Settings,
    ) -> Option<Body> {
        if loss < LEAST_LOSS || !settings.scans(self.dimensions.len()) {
            return None;
        }
        let big = self.side_to_keep(bodies)?;
        let bodies = [bodies[1 - big], bodies[big]];
        let mut joined = Body {
            definitions: None,
            regions: None,
            ..bodies[1].with_phi(Phi::new(bodies[1].phi.bounds.clone(), []))
        };
        let shortfalls = Embedding::new(bodies[0], &joined, false, settings).ok()?.shortfalls()?;
        let operands = Operands { bodies, rule: Rule::Argmin, separating: &[], settings };
        let mut added = 0.0;
        self.joiner.start();
        // The private terms of each variable give way to their join with what they have to reach.
        for Shortfall { dimension, private, needed } in shortfalls {
            let (mut form, bounds) = (Linear::from(&joined.slots[dimension].form), &mut joined.phi.bounds);
            let center = std::mem::replace(&mut form.constant, Interval::ZERO);
            form.absorb(bounds, |symbol, _| private.binary_search(&symbol).is_ok());
            let had = std::mem::replace(&mut form.constant, center);
            self.joiner.sides[0].copy_from(&needed);
            self.joiner.sides[1].set_range(had);
            // Independent perturbations are the easiest for the next join, or the order, to match.
            let (reach, width) = self.joiner.join(&operands, !self.has_relation, bounds);
            form.add_form(1.0, &reach, bounds);
            let range = bodies[0]
                .tight_range(dimension, settings)
                .ok()?
                .hull(bodies[1].tight_range(dimension, settings).ok()?);
            added += share(width - had.width(), range).max(0.0);
            joined.slots.set_form(dimension, form.finish(bounds));
            joined.slots.set_range(dimension, range, 0);
        }
        for (&dimension, ranges) in self.dimensions.iter().zip(&self.ranges) {
            joined.slots.set_range(dimension, ranges[0].hull(ranges[1]), 0);
        }
        (added < MOST_LOSS_SHARE * loss).then_some(joined)
    }

    /// The side whose ranges nearly hold the other's, and whose variables many symbols of its own relate.
    fn side_to_keep(&self, bodies: [&Body; 2]) -> Option<usize> {
        let forms =
            |side: usize| self.dimensions.iter().map(move |&dimension| &bodies[side].slots[dimension].form);
        let lengths = [0, 1].map(|side| forms(side).map(|form| form.symbols().len()).sum::<usize>());
        let is_worth_keeping = |side: usize| {
            let is_roomy = |ranges: &[Interval; 2]| {
                ranges[1 - side].is_subset(ranges[side].inflate(MOST_OVERHANG * ranges[side].width()))
            };
            lengths[side] >= LEAST_TERMS
                && self.ranges.iter().all(|ranges| ranges[side].is_bounded() && is_roomy(ranges))
                && relating_symbols(forms(side), forms(1 - side)) >= MANY_SHARED_SYMBOLS
        };
        let longer = usize::from(lengths[1] >= lengths[0]);
        [longer, 1 - longer].into_iter().find(|&side| is_worth_keeping(side))
    }
}

/// How many symbols matter to two or more of `forms`, and have other deviations in `others`.
fn relating_symbols<'a>(
    forms: impl Iterator<Item = &'a Form>,
    others: impl Iterator<Item = &'a Form>,
) -> usize {
    let terms = forms.zip(others).flat_map(|(form, other)| {
        let is_lost = move |&(symbol, deviation): &(Symbol, f64)| {
            deviation.abs() > MATTERING_SHARE * form.radius()
                && (other.terms().deviation(symbol) - deviation).abs() > LOST_SHARE * deviation.abs()
        };
        form.terms().iter().filter(is_lost)
    });
    repeated(terms.map(|term| term.0).collect()).len()
}
