//! The reduced product of a form and an interval, and its linear operations.

use super::{Bounds, Form, Linear};
use crate::num::Interval;
use crate::num::round::mul_up;

/// One quantity, enclosed both by a form and by a non-empty interval.
#[derive(Clone, Debug)]
pub(crate) struct Operand {
    pub linear: Linear,
    pub range: Interval,
    /// Whether it is known to be an integer.
    pub is_integer: bool,
}

/// No execution gets this far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unreachable;

/// Whether `constant` is one integer.
#[inline]
pub(crate) fn is_whole(constant: Interval) -> bool {
    constant.is_point() && (constant.lo as i64 as f64 == constant.lo || constant.lo.abs() > 1e18)
}

impl Default for Operand {
    fn default() -> Self {
        Self { linear: Linear::default(), range: Interval::ZERO, is_integer: false }
    }
}

impl Operand {
    pub fn new(form: &Form, range: Interval) -> Self {
        Self { linear: form.into(), range, is_integer: false }
    }

    /// Keeps only an interval.
    #[inline]
    pub fn set_range(&mut self, range: Interval) {
        self.linear.set_constant(range);
        self.range = range;
    }

    #[inline]
    pub fn set_form(&mut self, form: &Form, range: Interval) {
        self.linear.set(Interval::point(form.center()), form.terms());
        self.range = range;
    }

    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.linear.set(other.linear.constant, other.linear.terms());
        (self.range, self.is_integer) = (other.range, other.is_integer);
    }

    #[inline]
    pub fn is_constant(&self) -> bool {
        self.range.is_point() || self.linear.terms().is_empty()
    }

    /// Meets the interval with `range`.
    #[inline]
    pub fn narrow(&mut self, range: Interval) -> Result<(), Unreachable> {
        let range = if self.is_integer { range.integers() } else { range };
        self.range = self.range.intersect(range).ok_or(Unreachable)?;
        Ok(())
    }

    #[inline]
    pub fn negate(&mut self) {
        self.linear.negate();
        self.range = -self.range;
    }

    #[inline]
    pub fn add_constant(&mut self, constant: Interval) {
        self.linear.constant = self.linear.constant + constant;
        self.range = self.range + constant;
    }

    /// `self += factor × other`.
    #[inline]
    pub fn add(&mut self, factor: f64, other: &Self, bounds: &Bounds) {
        self.linear.add_linear(factor, &other.linear, bounds);
        self.range = self.range + if factor == 1.0 { other.range } else { other.range.scale(factor) };
    }

    /// `self −= factor × other`, for a quantity that has only a form.
    pub fn subtract_linear(&mut self, factor: f64, other: &Linear, bounds: &Bounds) {
        self.linear.add_linear(-factor, other, bounds);
        self.range = self.range - other.range(bounds).scale(factor);
    }

    /// `self += factor × x`, where `form` and `range` enclose x. With m the middle of `factor`,
    /// `factor × x ⊆ m × x ± radius × |x|`.
    #[inline]
    pub fn add_multiple(&mut self, factor: Interval, form: &Form, range: Interval, bounds: &Bounds) {
        if factor.is_point() {
            self.linear.add_form(factor.lo, form, bounds);
            self.range = self.range + range.scale(factor.lo);
            return;
        }
        let (mid, radius) = factor.mid_radius();
        let (error, product) = (mul_up(radius, range.magnitude()), factor * range);
        if error.is_finite() {
            self.linear.add_form(mid, form, bounds);
            self.linear.constant = self.linear.constant.inflate(error);
        } else {
            self.linear.constant = self.linear.constant + product;
        }
        self.range = self.range + product;
    }

    /// `self ×= factor`, by the same inequality as [`Self::add_multiple`].
    #[inline]
    pub fn scale(&mut self, factor: Interval, bounds: &Bounds) {
        if factor.is_point() {
            self.linear.scale(factor.lo, bounds);
            self.range = self.range.scale(factor.lo);
            return;
        }
        let (mid, radius) = factor.mid_radius();
        let error = mul_up(radius, self.range.magnitude());
        self.range = self.range * factor;
        if error.is_finite() && !self.linear.terms().is_empty() {
            self.linear.scale(mid, bounds);
            self.linear.constant = self.linear.constant.inflate(error);
        } else {
            self.linear.set_constant(self.range);
        }
    }

    /// Falls back to the interval when the form's own error is at least as wide.
    #[inline]
    pub fn drop_useless_form(&mut self) {
        let (error, range) = (self.linear.constant, self.range);
        let is_useless = if error.is_bounded() {
            error.hi - error.lo >= range.hi - range.lo && !error.is_point()
        } else {
            range.is_bounded() || error == Interval::ENTIRE
        };
        if is_useless || self.linear.terms().is_empty() {
            self.linear.set_constant(range);
        }
    }
}
