//! Linear combinations of forms, with every rounding error accounted for (thesis, 7.1).

use super::{Bounds, Form, Symbol, Terms};
use crate::num::round::{add_up, mul_up, sum_error};
use crate::num::{Interval, kernel, sparse};

/// A form being computed. It encloses a quantity q: for all symbols within their bounds,
/// `q − Σ deviation × symbol ∈ constant`. Deviations may be 0.
#[derive(Clone, Debug)]
pub(crate) struct Linear {
    pub constant: Interval,
    terms: Buffer,
    /// The terms that a merge has set aside. Kept only for its memory.
    spare: Buffer,
}

#[derive(Clone, Debug, Default)]
struct Buffer {
    symbols: Vec<Symbol>,
    deviations: Vec<f64>,
}

/// Up to this many terms, a loop copies faster than a call to `memcpy`.
const FEW: usize = 4;

impl Buffer {
    #[inline]
    fn view(&self) -> Terms<'_> {
        Terms { symbols: &self.symbols, deviations: &self.deviations }
    }

    #[inline]
    fn truncate(&mut self, len: usize) {
        self.symbols.truncate(len);
        self.deviations.truncate(len);
    }

    #[inline]
    fn push(&mut self, symbol: Symbol, deviation: f64) {
        self.symbols.push(symbol);
        self.deviations.push(deviation);
    }

    #[inline]
    fn append(&mut self, terms: Terms<'_>) {
        if terms.len() <= FEW {
            terms.iter().for_each(|(symbol, deviation)| self.push(symbol, deviation));
        } else {
            self.symbols.extend_from_slice(terms.symbols);
            self.deviations.extend_from_slice(terms.deviations);
        }
    }

    /// Appends `factor × terms`, and returns a bound on the error.
    #[inline]
    fn append_scaled(&mut self, factor: f64, terms: Terms<'_>, bounds: &Bounds) -> f64 {
        let start = self.symbols.len();
        if factor == 1.0 {
            self.append(terms);
            return 0.0;
        }
        if terms.len() <= FEW {
            terms.symbols.iter().for_each(|&symbol| self.push(symbol, 0.0));
        } else {
            self.symbols.extend_from_slice(terms.symbols);
            self.deviations.resize(start + terms.len(), 0.0);
        }
        add_aligned(&mut self.deviations[start..], factor, terms, bounds)
    }
}

/// `sums += factor × terms`, where both have the same symbols. Returns a bound on the error of the form.
#[inline(always)]
fn add_aligned(sums: &mut [f64], factor: f64, terms: Terms<'_>, bounds: &Bounds) -> f64 {
    let (wide, unit) = terms.by_kind();
    let (wide_sums, unit_sums) = sums.split_at_mut(wide.len());
    let mut error = kernel::add_scaled(unit_sums, factor, unit.deviations);
    for (sum, (symbol, deviation)) in wide_sums.iter_mut().zip(wide.iter()) {
        let (total, slip) = kernel::add_product(*sum, factor, deviation);
        *sum = total;
        if !slip.is_finite() {
            return f64::INFINITY;
        } else if slip != 0.0 {
            error = add_up(error, mul_up(kernel::above_sum(slip, 3), bounds.range(symbol).magnitude()));
        }
    }
    error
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
    fn default() -> Self {
        Self { constant: Interval::ZERO, terms: Buffer::default(), spare: Buffer::default() }
    }
}

impl From<&Form> for Linear {
    fn from(form: &Form) -> Self {
        let mut linear = Self::with_room(form.terms().len());
        linear.set(Interval::point(form.center()), form.terms());
        linear
    }
}

impl Linear {
    /// 0, with room for a few more than `count` terms.
    #[inline]
    pub fn with_room(count: usize) -> Self {
        let terms =
            Buffer { symbols: Vec::with_capacity(count + FEW), deviations: Vec::with_capacity(count + FEW) };
        Self { terms, ..Self::default() }
    }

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
            std::mem::swap(deviations, &mut self.spare.deviations);
            deviations.clear();
            deviations.resize(symbols.len(), 0.0);
            add_aligned(deviations, factor, Terms { symbols, deviations: &self.spare.deviations }, bounds)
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
        self.spare.truncate(0);
        self.spare.append(self.terms.view().split_at(position).1);
        self.terms.truncate(position);
        let (mut mine, mut error) = (self.spare.view(), 0.0);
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
    #[inline]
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
