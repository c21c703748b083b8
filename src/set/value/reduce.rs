//! Keeping values small: dead symbols are dropped, and negligible ones folded (order reduction).

use std::collections::HashMap;

use super::body::Body;
use crate::form::{Bounds, Filter, Form, Linear, Symbol, weight};
use crate::num::{Interval, kernel};
use crate::set::settings::Settings;

/// Shorter forms are never reduced unless a budget demands it.
const LONG: usize = 128;

/// Φ is not searched for dead symbols below this size, plus a quarter of the variables. Less keeps values smaller.
const LEAST_COLLECTED: usize = 8;

/// A form is folded for its negligible terms only if they are one in this many. Fewer do not pay for a copy.
const LEAST_FOLDED_ONE_IN: usize = 16;

/// A term is negligible below this share of its form's width, times the square of the form's length: 2⁻⁴⁵. The
/// longer a form, the more time folding saves.
const NEGLIGIBLE_PER_SQUARE: f64 = 1.0 / (1u64 << 45) as f64;
/// All the negligible terms of a form together stay below this share of its width.
const MOST_NEGLECTED: f64 = 1e-3;

impl Body {
    /// Shrinks the representation without changing the set.
    pub fn minimize(&mut self) {
        self.merge_private(true);
        self.drop_dead_bounds();
    }

    /// Shrinks the representation, until no form has more than `symbols`. It may add points.
    pub fn approximate(&mut self, symbols: usize) {
        (self.definitions, self.regions) = (None, None);
        self.collect();
        self.merge_private(false);
        self.fold_least(0, symbols);
        self.collect();
    }

    /// Runs whichever clean-up is due, given the length of the longest new form. Each waits for enough growth
    /// to pay for its pass over all the variables.
    #[inline]
    pub(in crate::set) fn maintain(&mut self, longest: usize, settings: &Settings) {
        if longest > settings.symbol_budget || longest > (self.hints.reduce_at as usize).max(2 * LONG) {
            let budget = settings.symbol_budget;
            let longest = self
                .fold_least(LONG.min(budget), if longest > budget { budget - budget / 4 } else { budget });
            self.hints.reduce_at =
                u32::try_from(longest + longest / 2 + self.slots.len() / 16).unwrap_or(u32::MAX);
        }
        self.collect_if_due();
    }

    #[inline]
    pub(in crate::set) fn collect_if_due(&mut self) {
        if self.phi.len() > (self.hints.collect_at as usize).max(LEAST_COLLECTED + self.slots.len() / 4) {
            self.collect();
        }
    }

    /// Those of the sorted `candidates` that one of `forms` uses.
    pub(in crate::set) fn used_by<'a>(
        forms: impl Iterator<Item = &'a Form>,
        candidates: &[Symbol],
    ) -> Vec<Symbol> {
        let mut is_used = vec![false; candidates.len()];
        let filter = Filter::of(candidates);
        forms.filter(|form| form.may_use(filter)).map(Form::symbols).for_each(|symbols| {
            if symbols.len() > 4 * candidates.len() {
                for (flag, symbol) in is_used.iter_mut().zip(candidates) {
                    *flag = *flag || symbols.binary_search(symbol).is_ok();
                }
                return;
            }
            for symbol in symbols.iter().filter(|&&symbol| filter.meets(Filter::of(&[symbol]))) {
                if let Ok(index) = candidates.binary_search(symbol) {
                    is_used[index] = true;
                }
            }
        });
        candidates.iter().zip(is_used).filter(|entry| entry.1).map(|entry| *entry.0).collect()
    }

    fn collect(&mut self) {
        self.drop_dead_regions();
        if self.phi.has_rows() {
            let defined = self.definitions().iter().flat_map(|definition| definition.forms());
            let live = Self::used_by(
                self.slots.iter().map(|slot| &slot.form).chain(defined),
                &self.phi.related_symbols(),
            );
            self.phi.retain_blocks(|symbol| live.binary_search(&symbol).is_ok());
        }
        self.drop_dead_bounds();
        self.hints.collect_at = u32::try_from(2 * self.phi.len()).unwrap_or(u32::MAX);
    }

    pub(in crate::set) fn drop_dead_bounds(&mut self) {
        let constrained: Vec<Symbol> = self.phi.bounds.entries().into_iter().map(|entry| entry.0).collect();
        let live =
            Self::used_by(self.slots.iter().map(|slot| &slot.form).chain(self.hidden_forms()), &constrained);
        // Removing them one by one keeps the rest shared with earlier values.
        for symbol in constrained.into_iter().filter(|symbol| live.binary_search(symbol).is_err()) {
            self.phi.bounds.set(symbol, symbol.default_range());
        }
    }

    /// Whether no symbol of the variable is among the sorted `shared`.
    pub(in crate::set) fn is_private(&self, dimension: usize, shared: &[Symbol]) -> bool {
        self.slots[dimension].form.symbols().iter().all(|symbol| shared.binary_search(symbol).is_err())
    }

    /// Gives each variable one symbol for all that it alone uses: only where no rounding occurs, if `exactly`.
    fn merge_private(&mut self, exactly: bool) {
        let shared = self.shared_symbols();
        let is_private = |symbol: Symbol| shared.binary_search(&symbol).is_err();
        for (dimension, slot) in self.slots.clone().iter().enumerate() {
            let (bounds, private) =
                (&self.phi.bounds, slot.form.terms().iter().filter(|term| is_private(term.0)));
            if private.clone().count() < 2 {
                continue;
            }
            let mut linear = Linear::from(&slot.form);
            let inner = private.fold(linear.constant, |sum, (symbol, deviation)| {
                sum.add_scaled_inward(deviation, bounds.range(symbol))
            });
            linear.absorb(bounds, |symbol, _| is_private(symbol));
            let (mid, radius) = linear.constant.mid_radius();
            let is_exact = inner == linear.constant
                && (!inner.is_bounded() || Interval::point(mid).inflate(radius) == inner);
            if is_exact || !exactly {
                self.slots.set_form(dimension, linear.finish(&mut self.phi.bounds));
            }
        }
    }

    /// In each form longer than `short`, folds the negligible terms and the lightest past `most` into one symbol.
    /// Returns the length of the longest form.
    fn fold_least(&mut self, short: usize, most: usize) -> usize {
        // Variables that are copies of one another stay so.
        let mut done: HashMap<(*const Symbol, u64), Form> = HashMap::new();
        let mut longest = 0;
        for (dimension, slot) in self.slots.clone().iter().enumerate() {
            let mut length = slot.form.symbols().len();
            if length > short.max(1) {
                let key = (slot.form.symbols().as_ptr(), slot.form.center().to_bits());
                let form =
                    done.entry(key).or_insert_with(|| folded(&slot.form, most.max(1), &mut self.phi.bounds));
                if form.symbols().len() < length {
                    length = form.symbols().len();
                    self.slots.set_form(dimension, form.clone());
                }
            }
            longest = longest.max(length);
        }
        longest
    }
}

fn folded(form: &Form, most: usize, bounds: &mut Bounds) -> Form {
    let terms = form.terms();
    let is_enough =
        |light: usize| light >= 2 + terms.len() / LEAST_FOLDED_ONE_IN * usize::from(terms.len() <= most);
    let length = terms.len() as f64;
    let negligible = (NEGLIGIBLE_PER_SQUARE * length * length).min(MOST_NEGLECTED / length);
    let is_light = |deviation: &&f64| deviation.abs() <= negligible * form.radius();
    let is_unconstrained = bounds.is_empty() && !terms.has_wide();
    if terms.len() <= most && is_unconstrained && !is_enough(terms.deviations.iter().filter(is_light).count())
    {
        return form.clone();
    }
    let mut weights: Vec<f64> =
        terms.iter().map(|(symbol, deviation)| weight(deviation, symbol.default_range())).collect();
    bounds.visit(terms.symbols, &mut |index, range| weights[index] = weight(terms.deviations[index], range));
    let (wide, unit) = weights.split_at(terms.by_kind().0.len());
    let finite = |weights: &[f64]| weights.iter().filter(|weight| weight.is_finite()).sum::<f64>();
    let unit = Some(kernel::norm(unit)).filter(|sum| sum.is_finite()).unwrap_or_else(|| finite(unit));
    let mut floor = negligible * (finite(wide) + unit);
    if terms.len() > most {
        floor = floor.max(*weights.clone().select_nth_unstable_by(terms.len() - most, f64::total_cmp).1);
    }
    if !is_enough(weights.iter().filter(|&&weight| weight <= floor).count()) {
        return form.clone();
    }
    let (mut linear, mut light) = (Linear::from(form), Linear::from(form));
    let [mut kept, mut dropped] = [weights.iter(), weights.iter()];
    linear.retain(|_, _| kept.next().is_some_and(|&weight| weight > floor));
    light.retain(|_, _| dropped.next().is_some_and(|&weight| weight <= floor));
    linear.constant = light.range(bounds);
    linear.finish(bounds)
}
