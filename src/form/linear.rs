//! Linear combinations of forms, with every rounding error accounted for (thesis, 7.1).

use super::buffer::{Buffer, FEW, add_aligned};
use super::{Bounds, Form, Symbol, Terms};
use crate::num::round::{add_up, mul_up, sum_error};
use crate::num::{Interval, kernel, sparse};

/// A form being computed. It encloses a quantity q: for all symbols within their bounds,
/// `q − Σ deviation × symbol ∈ constant`. Deviations may be 0.
#[derive(Clone, Debug)]
pub(crate) struct Linear {
    pub constant: Interval,
    terms: Buffer,
}

/// How many leading symbols come before `limit`.
#[inline]
fn count_before(symbols: &[Symbol], limit: Symbol) -> usize {
    match symbols {
        [.., last] if *last < limit => symbols.len(),
        [_, second, ..] if *second < limit => symbols.partition_point(|&symbol| symbol < limit),
        [first, ..] => usize::from(*first < limit),
        [] => 0,
    }
}

impl Default for Linear {
    #[inline]
    fn default() -> Self {
        Self { constant: Interval::ZERO, terms: Buffer::default() }
    }
}

impl From<&Form> for Linear {
    fn from(form: &Form) -> Self {
        let mut linear = Self::default();
        linear.set(Interval::point(form.center()), form.terms());
        linear
    }
}

impl Linear {
    #[inline]
    pub fn terms(&self) -> Terms<'_> {
        self.terms.view()
    }

    #[inline]
    pub fn set_constant(&mut self, constant: Interval) {
        self.constant = constant;
        self.terms.truncate(0);
    }

    #[inline]
    pub fn set(&mut self, constant: Interval, terms: Terms<'_>) {
        self.set_constant(constant);
        self.terms.append(terms);
    }

    #[inline]
    pub fn range(&self, bounds: &Bounds) -> Interval {
        self.terms().range(self.constant, bounds)
    }

    /// Adds a term whose symbol it does not have yet.
    #[inline]
    pub fn insert(&mut self, symbol: Symbol, deviation: f64) {
        let index = count_before(&self.terms.symbols, symbol);
        if index == self.terms.symbols.len() {
            self.terms.push(symbol, deviation);
        } else {
            self.terms.symbols.insert(index, symbol);
            self.terms.deviations.insert(index, deviation);
        }
    }

    /// Drops the terms that `keep` refuses. The caller accounts for them.
    #[inline]
    pub fn retain(&mut self, mut keep: impl FnMut(Symbol, f64) -> bool) {
        let Buffer { symbols, deviations } = &mut self.terms;
        let mut kept = 0;
        for index in 0..symbols.len() {
            if keep(symbols[index], deviations[index]) {
                (symbols[kept], deviations[kept]) = (symbols[index], deviations[index]);
                kept += 1;
            }
        }
        self.terms.truncate(kept);
    }

    /// Moves the terms that `absorb` picks into the constant.
    pub fn absorb(&mut self, bounds: &Bounds, mut absorb: impl FnMut(Symbol, f64) -> bool) {
        let mut constant = self.constant;
        self.retain(|symbol, deviation| {
            let is_absorbed = deviation == 0.0 || absorb(symbol, deviation);
            if is_absorbed {
                constant = constant + bounds.range(symbol).scale(deviation);
            }
            !is_absorbed
        });
        self.constant = constant;
    }

    /// Whether its newest term has cancelled, a quick sign that its form may now be tighter than its interval.
    #[inline]
    pub fn has_cancelled(&self) -> bool {
        self.terms.deviations.last() == Some(&0.0)
    }

    #[inline]
    pub fn drop_zeros(&mut self) {
        if kernel::has_zero(&self.terms.deviations) {
            self.retain(|_, deviation| deviation != 0.0);
        }
    }

    #[inline]
    pub fn negate(&mut self) {
        self.constant = -self.constant;
        self.terms.deviations.iter_mut().for_each(|deviation| *deviation = -*deviation);
    }

    /// `self ×= factor`.
    #[inline]
    pub fn scale(&mut self, factor: f64, bounds: &Bounds) {
        if factor == 1.0 {
            return;
        }
        self.constant = self.constant.scale(factor);
        if factor == 0.0 || !factor.is_finite() {
            return self.set_constant(if factor == 0.0 { Interval::ZERO } else { Interval::ENTIRE });
        }
        let Buffer { symbols, deviations } = &mut self.terms;
        let error = if deviations.len() < kernel::SHORT && !(Terms { symbols, deviations }).has_wide() {
            let mut errors = 0.0;
            for deviation in deviations {
                let (product, error) = kernel::product(factor, *deviation);
                (*deviation, errors) = (product, errors + error);
            }
            kernel::above_sum(errors, 2 * kernel::SHORT)
        } else {
            let mut old = Buffer::default();
            std::mem::swap(deviations, &mut old.deviations);
            deviations.resize(symbols.len(), 0.0);
            add_aligned(deviations, factor, Terms { symbols, deviations: &old.deviations }, bounds)
        };
        self.charge(error);
    }

    /// `self ÷= divisor`, for a finite divisor other than 0. Exact where the quotients are doubles.
    pub fn divide(&mut self, divisor: f64, bounds: &Bounds) {
        let divisor = Interval::point(divisor);
        let mut error = 0.0;
        for (&symbol, deviation) in self.terms.symbols.iter().zip(&mut self.terms.deviations) {
            let quotient = Interval::point(*deviation) / divisor;
            *deviation = quotient.mid();
            error = add_up(error, mul_up(quotient.width(), bounds.range(symbol).magnitude()));
        }
        self.constant = self.constant / divisor;
        self.charge(error);
    }

    /// `self += factor × (constant + Σ terms)`.
    #[inline]
    pub fn add(&mut self, factor: f64, constant: Interval, terms: Terms<'_>, bounds: &Bounds) {
        if factor == 0.0 {
            return;
        } else if !factor.is_finite() {
            return self.set_constant(Interval::ENTIRE);
        }
        self.constant = self.constant + if factor == 1.0 { constant } else { constant.scale(factor) };
        if !terms.is_empty() {
            let is_short = terms.len() < kernel::SHORT && self.terms.symbols.len() < 2 * kernel::SHORT;
            let error = if is_short && !terms.has_wide() {
                self.add_few(factor, terms)
            } else {
                self.add_terms(factor, terms, bounds)
            };
            self.charge(error);
        }
    }

    #[inline]
    pub fn add_form(&mut self, factor: f64, form: &Form, bounds: &Bounds) {
        self.add(factor, Interval::point(form.center()), form.terms(), bounds);
    }

    #[inline]
    pub fn add_linear(&mut self, factor: f64, other: &Self, bounds: &Bounds) {
        self.add(factor, other.constant, other.terms(), bounds);
    }

    /// Adds `factor × terms`, of unit symbols, and leaves the rounding errors to the caller, but for those that it
    /// returns. Each deviation takes one more step of a dot product.
    #[inline(always)]
    pub(super) fn add_unchecked(&mut self, factor: f64, terms: Terms<'_>, bounds: &Bounds) -> f64 {
        let Buffer { symbols, deviations } = &mut self.terms;
        let keys = [bytemuck::cast_slice(symbols), bytemuck::cast_slice(terms.symbols)];
        let rest = terms.split_at(sparse::add_while_aligned(deviations, factor, terms.deviations, keys)).1;
        match rest.symbols.first() {
            None => {}
            next if next <= symbols.last() => return self.add_terms(factor, rest, bounds),
            _ if rest.len() <= FEW => {
                rest.iter().for_each(|(symbol, deviation)| self.terms.push(symbol, factor * deviation))
            }
            _ => {
                symbols.extend_from_slice(rest.symbols);
                sparse::extend_scaled(deviations, factor, rest.deviations);
            }
        }
        0.0
    }

    /// [`Self::add_terms`], for a few unit symbols and a short form.
    #[inline]
    fn add_few(&mut self, factor: f64, terms: Terms<'_>) -> f64 {
        let (mut errors, mut position) = (0.0, 0);
        for (symbol, deviation) in terms.iter() {
            let (product, error) = if factor.abs() == 1.0 {
                (factor * deviation, 0.0)
            } else {
                kernel::product(factor, deviation)
            };
            errors += error;
            while self.terms.symbols.get(position).is_some_and(|&own| own < symbol) {
                position += 1;
            }
            if self.terms.symbols.get(position) == Some(&symbol) {
                let sum = &mut self.terms.deviations[position];
                errors += sum_error(*sum, product, *sum + product).abs();
                *sum += product;
            } else {
                self.terms.push(symbol, product);
                for index in (position + 1..self.terms.symbols.len()).rev() {
                    self.terms.symbols.swap(index - 1, index);
                    self.terms.deviations.swap(index - 1, index);
                }
            }
            position += 1;
        }
        kernel::above_sum(errors, 3 * kernel::SHORT)
    }

    /// Works in place for as long as no symbol has to be inserted.
    fn add_terms(&mut self, factor: f64, mut terms: Terms<'_>, bounds: &Bounds) -> f64 {
        let (mut error, mut position) = (0.0, 0);
        while let Some(&symbol) = terms.symbols.first() {
            position += count_before(&self.terms.symbols[position..], symbol);
            let (run, rest) = terms.split_at(self.terms().split_at(position).1.common_prefix(terms.symbols));
            if run.is_empty() {
                return add_error(error, self.merge_from(position, factor, terms, bounds));
            }
            let sums = &mut self.terms.deviations[position..position + run.len()];
            error = add_error(error, add_aligned(sums, factor, run, bounds));
            (position, terms) = (position + run.len(), rest);
        }
        error
    }

    fn merge_from(&mut self, position: usize, factor: f64, mut theirs: Terms<'_>, bounds: &Bounds) -> f64 {
        let mut aside = Buffer::default();
        aside.append(self.terms.view().split_at(position).1);
        self.terms.truncate(position);
        let (mut mine, mut error) = (aside.view(), 0.0);
        while let (Some(&my_next), Some(&their_next)) = (mine.symbols.first(), theirs.symbols.first()) {
            let (run, start);
            if my_next < their_next {
                (run, mine) = mine.split_at(count_before(mine.symbols, their_next));
                self.terms.append(run);
            } else if their_next < my_next {
                (run, theirs) = theirs.split_at(count_before(theirs.symbols, my_next));
                error = add_error(error, self.terms.append_scaled(factor, run, bounds));
            } else {
                ((run, theirs), start) =
                    (theirs.split_at(mine.common_prefix(theirs.symbols)), self.terms.symbols.len());
                let (aligned, rest) = mine.split_at(run.len());
                self.terms.append(aligned);
                mine = rest;
                error =
                    add_error(error, add_aligned(&mut self.terms.deviations[start..], factor, run, bounds));
            }
        }
        self.terms.append(mine);
        if theirs.is_empty() {
            error
        } else {
            add_error(error, self.terms.append_scaled(factor, theirs, bounds))
        }
    }

    /// Accounts for an error of the terms. After an overflow, nothing is known.
    #[inline]
    pub(super) fn charge(&mut self, error: f64) {
        if !error.is_finite() {
            self.set_constant(Interval::ENTIRE);
        } else if error != 0.0 {
            self.constant = self.constant.inflate(error);
        }
    }

    /// Makes the constant a point, by giving its width to one fresh symbol.
    #[inline]
    pub fn name_error(&mut self, bounds: &mut Bounds) {
        if self.constant.is_point() {
            return;
        }
        let (center, radius) = self.constant.mid_radius();
        if radius.is_finite() {
            self.terms.push(Symbol::fresh_unit(), radius);
            self.constant = Interval::point(center);
        } else {
            let symbol = Symbol::fresh_wide();
            bounds.set(symbol, self.constant);
            self.insert(symbol, 1.0);
            self.constant = Interval::ZERO;
        }
    }

    /// [`Self::finish`], with a unit `symbol` that is newer than its own. `None` if the constant is too wide.
    pub fn finish_with(&mut self, symbol: Symbol) -> Option<Form> {
        let (center, radius) = Some(self.constant.mid_radius()).filter(|(_, radius)| radius.is_finite())?;
        self.terms.push(symbol, radius);
        self.drop_zeros();
        Some(Form::new(center, self.terms()))
    }

    /// The form of the enclosed quantity, with at most one fresh symbol.
    #[inline(always)]
    pub fn finish(&mut self, bounds: &mut Bounds) -> Form {
        self.drop_zeros();
        self.name_error(bounds);
        Form::new(self.constant.lo, self.terms())
    }
}

#[inline(always)]
fn add_error(total: f64, error: f64) -> f64 {
    if total == 0.0 { error } else { add_up(total, error) }
}
