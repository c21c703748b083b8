//! Closed intervals of reals, with outward rounding.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::pair::{Pair, products, quotients, sums};
use super::round::{add_up, div_down, div_up, mul_up, sqrt_bounds, sub_up};

/// The reals from `lo` to `hi`. An infinite bound means that there is none. Empty unless `lo ≤ hi`.
///
/// Every operation returns a superset of the exact results, and the empty interval if an operand is empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower bound, never `+∞` in a non-empty interval.
    pub lo: f64,
    /// The upper bound, never `−∞` in a non-empty interval.
    pub hi: f64,
}

/// Unlike `f64::min`, one instruction: bounds are never NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Interval {
    /// No real.
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    /// Every real.
    pub const ENTIRE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    /// `[0, +∞)`.
    pub const NON_NEGATIVE: Self = Self::new(0.0, f64::INFINITY);
    /// `[−1, 1]`.
    pub const UNIT: Self = Self::new(-1.0, 1.0);
    /// `[0, 0]`.
    pub const ZERO: Self = Self::point(0.0);
    /// `[1, 1]`.
    pub const ONE: Self = Self::point(1.0);

    /// `[lo, hi]`.
    #[inline]
    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    #[inline(always)]
    fn of([lo, hi]: Pair) -> Self {
        Self::new(lo, hi)
    }

    /// `[value, value]`.
    #[inline]
    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// `[−radius, radius]`.
    #[inline]
    pub const fn symmetric(radius: f64) -> Self {
        Self::new(-radius, radius)
    }

    /// Reads a caller's bounds. `[+∞, +∞]` becomes "beyond every double", and likewise `[−∞, −∞]`.
    #[inline]
    pub(crate) fn normalized(self) -> Self {
        if self.is_empty() {
            Self::EMPTY
        } else {
            Self::new(lesser(self.lo, f64::MAX), greater(self.hi, f64::MIN))
        }
    }

    /// Whether a bound is NaN.
    #[inline]
    pub fn has_nan(self) -> bool {
        self.lo.is_nan() || self.hi.is_nan()
    }

    /// Whether it holds no real.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.lo > self.hi || self.has_nan()
    }

    /// Whether it holds exactly one real.
    #[inline]
    pub fn is_point(self) -> bool {
        self.lo == self.hi
    }

    /// Whether both bounds are finite.
    #[inline]
    pub fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// Whether it holds `value`.
    #[inline]
    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// Whether `other` holds all of it.
    #[inline]
    pub fn is_subset(self, other: Self) -> bool {
        (other.lo <= self.lo && self.hi <= other.hi) || self.lo > self.hi
    }

    /// The intersection, or [`Self::EMPTY`].
    #[inline]
    pub fn meet(self, other: Self) -> Self {
        let common = Self::new(greater(self.lo, other.lo), lesser(self.hi, other.hi));
        if common.lo <= common.hi { common } else { Self::EMPTY }
    }

    /// The intersection, if there is one.
    #[inline]
    pub fn intersect(self, other: Self) -> Option<Self> {
        let common = Self::new(greater(self.lo, other.lo), lesser(self.hi, other.hi));
        (common.lo <= common.hi).then_some(common)
    }

    /// The least interval that holds both. [`Self::EMPTY`] is neutral.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self::new(lesser(self.lo, other.lo), greater(self.hi, other.hi))
    }

    /// The largest absolute value.
    #[inline]
    pub fn magnitude(self) -> f64 {
        greater(-self.lo, self.hi)
    }

    /// `hi − lo`, rounded up.
    #[inline]
    pub fn width(self) -> f64 {
        sub_up(self.hi, self.lo)
    }

    /// A finite member of a non-empty interval: near the middle if it is bounded, else the one nearest 0.
    #[inline]
    pub fn mid(self) -> f64 {
        let mid = if self.is_bounded() { 0.5 * self.lo + 0.5 * self.hi } else { 0.0 };
        lesser(greater(mid, self.lo), self.hi)
    }

    /// [`Self::mid`], and a radius around it that covers the interval.
    #[inline]
    pub fn mid_radius(self) -> (f64, f64) {
        let mid = self.mid();
        (mid, (self - Self::point(mid)).magnitude())
    }

    /// `self + [−radius, radius]`.
    #[inline]
    pub fn inflate(self, radius: f64) -> Self {
        self + Self::symmetric(radius)
    }

    /// `self × factor`, for a non-empty interval and a finite factor.
    #[inline]
    pub fn scale(self, factor: f64) -> Self {
        let (lo, hi) = if factor < 0.0 { (self.hi, self.lo) } else { (self.lo, self.hi) };
        Self::of(products([lo, hi], [factor; 2]))
    }

    /// Bounds within those of `self + factor × other`. Rounding may make them cross.
    pub(crate) fn add_scaled_inward(self, factor: f64, other: Self) -> Self {
        let (lo, hi) = if factor < 0.0 { (other.hi, other.lo) } else { (other.lo, other.hi) };
        let inward = |bound: f64, end: f64| {
            let sum = add_up(bound, mul_up(end, factor));
            if sum.is_nan() { f64::INFINITY } else { sum }
        };
        Self::new(inward(self.lo, lo), -inward(-self.hi, -hi))
    }

    /// The absolute values.
    #[inline]
    pub fn abs(self) -> Self {
        Self::new(greater(0.0, greater(self.lo, -self.hi)), self.magnitude())
    }

    /// The hull of its members whose absolute value is in `size`, which has no negative member.
    pub(crate) fn with_size(self, size: Self) -> Self {
        size.meet(self).hull((-size).meet(self))
    }

    /// The x for which `x × factor` can lie in it.
    #[inline]
    pub(crate) fn cofactor(self, factor: Self) -> Self {
        match factor {
            Self::ONE => self,
            _ if factor == -Self::ONE => -self,
            _ if factor.contains(0.0) && self.contains(0.0) => Self::ENTIRE,
            _ => self / factor,
        }
    }

    /// The squares.
    #[inline]
    pub fn square(self) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let size = self.abs();
        Self::of(products([size.lo, size.hi], [size.lo, size.hi]))
    }

    /// The square roots of the non-negative members.
    #[inline]
    pub fn sqrt(self) -> Self {
        match self.intersect(Self::NON_NEGATIVE) {
            Some(part) => Self::new(sqrt_bounds(part.lo).0, sqrt_bounds(part.hi).1),
            None => Self::EMPTY,
        }
    }

    /// The least interval that holds its integers.
    #[inline]
    pub fn integers(self) -> Self {
        Self::new(self.lo.ceil(), self.hi.floor()).meet(Self::ENTIRE)
    }

    /// The members rounded toward zero.
    pub fn trunc(self) -> Self {
        Self::new(self.lo.trunc(), self.hi.trunc())
    }

    /// `a − b × trunc(a ÷ b)`: it has the sign of `a`, and is smaller than `b`. Anything if `b` is 0.
    pub fn remainder(self, divisor: Self) -> Self {
        if self.is_empty() || divisor.is_empty() {
            return Self::EMPTY;
        }
        if divisor == Self::ZERO {
            return Self::ENTIRE;
        }
        if self.is_point() && divisor.is_point() {
            // IEEE 754 defines this remainder as exact.
            return Self::point(self.lo % divisor.lo);
        }
        let size = divisor.abs();
        let by_sign = self.hull(Self::ZERO).meet(Self::symmetric(size.hi));
        by_sign.meet(self - size * (self / size).trunc())
    }

    /// `self ÷ divisor` for `divisor ⊆ [0, +∞)` other than `[0, 0]`.
    #[inline]
    fn divide_by_positive(self, divisor: Self) -> Self {
        if divisor.lo > 0.0 {
            let partner = |is_outward: bool| if is_outward { divisor.lo } else { divisor.hi };
            return Self::of(quotients([self.lo, self.hi], [partner(self.lo < 0.0), partner(self.hi > 0.0)]));
        }
        let upper = |bound: f64| if bound <= 0.0 { div_up(bound, divisor.hi) } else { f64::INFINITY };
        let lower = if self.lo >= 0.0 { div_down(self.lo, divisor.hi) } else { -upper(-self.lo) };
        Self::new(lower, upper(self.hi))
    }
}

impl Neg for Interval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }
}

impl Add for Interval {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::of(sums([self.lo, self.hi], [other.lo, other.hi]))
    }
}

impl Sub for Interval {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        // With one factor non-negative, the sign of each bound of the other picks its partner.
        let (positive, any) = match (self, other) {
            (a, b) if a.lo >= 0.0 => (a, b),
            (a, b) if a.hi <= 0.0 => (-a, -b),
            (a, b) if b.lo >= 0.0 => (b, a),
            (a, b) if b.hi <= 0.0 => (-b, -a),
            (a, b) => {
                let by = |lo: f64, hi: f64, end: f64| Self::of(products([lo, hi], [end; 2]));
                return by(a.lo, a.hi, b.hi).hull(by(a.hi, a.lo, b.lo));
            }
        };
        let partner = |is_outward: bool| if is_outward { positive.hi } else { positive.lo };
        Self::of(products([any.lo, any.hi], [partner(any.lo < 0.0), partner(any.hi > 0.0)]))
    }
}

/// The quotients by the non-zero members of the divisor. Dividing by `[0, 0]` gives every real.
impl Div for Interval {
    type Output = Self;
    #[inline]
    fn div(self, divisor: Self) -> Self {
        match divisor {
            _ if self.is_empty() || divisor.is_empty() => Self::EMPTY,
            _ if divisor == Self::ZERO => Self::ENTIRE,
            _ if divisor.lo >= 0.0 => self.divide_by_positive(divisor),
            _ if divisor.hi <= 0.0 => (-self).divide_by_positive(-divisor),
            _ if self == Self::ZERO => Self::ZERO,
            _ => Self::ENTIRE,
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding 0 turns −0 into 0.
        if self.is_empty() {
            out.write_str("empty")
        } else {
            write!(out, "[{:?}, {:?}]", self.lo + 0.0, self.hi + 0.0)
        }
    }
}
