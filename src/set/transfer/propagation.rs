//! Carrying what a test has found from variables to symbols, and from those to other symbols.

use crate::form::{Linear, Symbol, Terms, Unreachable, weight};
use crate::noise::{Polytope, Row, propagate};
use crate::num::Interval;
use crate::scratch::Spare;
use crate::set::settings::Settings;
use crate::set::value::Body;

/// A range that shrinks to this share of its width earns another round. More buys small gains with rounds.
const PAYING_SHARE: f64 = 0.98;

/// A symbol gets its exact interval if it makes up this share of some row. Less costs two programs a symbol.
const TIGHTENED_SHARE: f64 = 0.02;

/// The work of one call.
#[derive(Default)]
pub(in crate::set) struct Propagation {
    /// The symbols whose intervals shrank, or that a new row mentions.
    pub symbols: Vec<Symbol>,
    pub(super) variables: Vec<(usize, Interval)>,
    pub(super) targets: Vec<Interval>,
    /// Whether some range shrank enough to try another round.
    pub is_paying: bool,
    /// Whether some forms were rewritten, which may add points.
    pub has_rewritten: bool,
}

thread_local!(pub(in crate::set) static PROPAGATION: Spare<Propagation> = const { Spare::new(None) });

/// Whether going from `old` to `new` is a gain worth following up.
pub(in crate::set) fn pays(old: Interval, new: Interval) -> bool {
    let is_finite = |range: Interval| (range.lo.is_finite(), range.hi.is_finite());
    is_finite(old) != is_finite(new) || new.hi - new.lo < PAYING_SHARE * (old.hi - old.lo)
}

impl Body {
    /// Meets a variable with `range`, and if `is_propagated` also its symbols.
    pub(in crate::set) fn restrict(
        &mut self,
        dimension: usize,
        range: Interval,
        is_propagated: bool,
        propagation: &mut Propagation,
    ) -> Result<(), Unreachable> {
        let old = self.slots[dimension].range;
        let new = old
            .intersect(if dimension < self.integers { range.integers() } else { range })
            .ok_or(Unreachable)?;
        if new == old {
            return Ok(());
        }
        propagation.is_paying |= pays(old, new);
        self.slots.set_range(dimension, new, 0);
        if is_propagated {
            let slot = &self.slots[dimension];
            let center = Interval::point(slot.form.center());
            propagate(center, slot.form.terms(), new, &mut self.phi.bounds, &mut propagation.symbols)?;
        }
        Ok(())
    }

    /// Adds to Φ that the quantity which `linear` encloses lies in `target`.
    pub(in crate::set) fn constrain(
        &mut self,
        linear: &Linear,
        target: Interval,
        propagation: &mut Propagation,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        propagate(linear.constant, linear.terms(), target, &mut self.phi.bounds, &mut propagation.symbols)?;
        let most = settings.solver().block_size;
        if linear.terms().len() > 1
            && let Some(row) = Row::new(linear, target, most, &self.phi.bounds)
        {
            propagation.symbols.extend(row.form.symbols());
            self.phi.relate([row], most);
        }
        Ok(())
    }

    /// Adds a row to Φ as it is.
    pub(super) fn constrain_by(
        &mut self,
        row: Row,
        propagation: &mut Propagation,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        propagate(
            Interval::ZERO,
            row.form.terms(),
            row.allowed(),
            &mut self.phi.bounds,
            &mut propagation.symbols,
        )?;
        propagation.symbols.extend(row.form.symbols());
        self.phi.relate([row], settings.solver().block_size);
        Ok(())
    }

    /// Draws what follows from the narrowed symbols for the others, and notices most empty values.
    pub(in crate::set) fn settle(
        &mut self,
        propagation: &mut Propagation,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        let symbols = &mut propagation.symbols;
        if symbols.is_empty() {
            return Ok(());
        }
        if settings.scans(self.slots.len()) && settings.budgets().propagates_tests {
            for slot in self.slots.iter() {
                if slot.revision != self.hints.revision
                    && symbols.iter().any(|&symbol| slot.form.uses(symbol))
                    && !slot.form.range(&self.phi.bounds).is_subset(slot.range)
                {
                    let center = Interval::point(slot.form.center());
                    propagate(center, slot.form.terms(), slot.range, &mut self.phi.bounds, symbols)?;
                }
            }
        }
        if !self.is_plain(settings) {
            symbols.sort_unstable();
            symbols.dedup();
            if settings.budgets().solves_ranges {
                self.tighten_symbols(symbols, settings)?;
            } else {
                self.phi.tighten(symbols, settings.solver())?;
            }
        }
        symbols.clear();
        Ok(())
    }

    /// Gives the symbols that are linked to `seeds` their exact intervals.
    fn tighten_symbols(&mut self, seeds: &[Symbol], settings: &Settings) -> Result<(), Unreachable> {
        let (rows, bounds) = (self.rows_for(seeds, settings), self.phi.bounds.clone());
        let polytope = Polytope::around(seeds, &rows, &bounds);
        let matters = |&symbol: &Symbol| {
            let share = |row: &Row| {
                weight(row.form.terms().deviation(symbol), bounds.range(symbol))
                    / row.form.range(&bounds).width()
            };
            rows.iter().any(|row| share(row) > TIGHTENED_SHARE)
        };
        for symbol in polytope
            .symbols()
            .filter(matters)
            .take(settings.budgets().tightened_symbols)
            .take_while(|_| !settings.is_overdue())
        {
            let range =
                polytope.range(Interval::ZERO, Terms { symbols: &[symbol], deviations: &[1.0] }, &bounds);
            self.phi.narrow(symbol, range, &mut Vec::new())?;
        }
        Ok(())
    }
}
