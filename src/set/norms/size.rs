//! The size of a quantity, as a multiple of a power of one variable's.

use crate::num::Interval;
use crate::num::format::Format;
use crate::num::round::{add_down, add_up, div_up, mul_down, mul_up, sqrt_bounds, sub_down};

/// Of a quantity q and the variable w: `ratio.lo × |w|ᵖ − slack ≤ |q| ≤ ratio.hi × |w|ᵖ`.
///
/// An infinite `ratio.hi` claims nothing, nor does a negative power where w is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::set) struct Size {
    /// The dimension of w.
    pub subject: usize,
    /// One of [`Self::POWERS`].
    pub power: i8,
    /// Not negative.
    pub ratio: Interval,
    /// What underflows may have taken from q. Finite, and not negative.
    pub slack: f64,
}

impl Size {
    pub const POWERS: [i8; 4] = [-2, -1, 1, 2];

    pub fn new(subject: usize, power: i8, ratio: Interval) -> Self {
        Self { subject, power, ratio, slack: 0.0 }
    }

    /// Whether it says that q is large with w, or small with it: that of a norm, or of its inverse.
    pub fn is_telling(&self) -> bool {
        self.slack.is_finite() && if self.power > 0 { self.ratio.lo > 0.0 } else { self.ratio.hi.is_finite() }
    }

    /// That of any quantity that is at least as large.
    pub fn as_floor(self) -> Self {
        Self { ratio: Interval::new(self.ratio.lo, f64::INFINITY), ..self }
    }

    /// That of q times a member of `factor`.
    pub fn scaled(self, factor: Interval) -> Self {
        let ratio = self.ratio * factor.abs();
        // Nothing is claimed of a ceiling that there was not, even for a factor of 0.
        let ratio = if self.ratio.hi.is_finite() { ratio } else { Interval::new(ratio.lo, f64::INFINITY) };
        Self { ratio, slack: mul_up(self.slack, factor.abs().lo), ..self }
    }

    /// That of `√q`. For c and s that are not negative, `√(c − s) ≥ √c − √s`.
    pub fn root(self) -> Option<Self> {
        let (ratio, slack) = (self.ratio.sqrt(), sqrt_bounds(self.slack).1);
        (self.power % 2 == 0).then_some(Self { power: self.power / 2, ratio, slack, ..self })
    }

    /// That of `1 ÷ q`, for a q in `range` other than 0. With `m ≤ |q|`, `|q| + slack ≤ |q|(1 + slack ÷ m)`.
    pub fn inverse(self, range: Interval) -> Option<Self> {
        let excess = if self.slack == 0.0 { 1.0 } else { add_up(1.0, share(self.slack, range)) };
        (self.power > 0 && self.ratio.lo > 0.0)
            .then(|| Self::new(self.subject, -self.power, Interval::new(0.0, div_up(excess, self.ratio.lo))))
    }

    /// That of a q in `range`, once rounded. Short of an overflow, that errs by a share of q and a fixed amount.
    pub fn rounded(self, format: Format, to_nearest: bool, range: Interval) -> Option<Self> {
        let [relative, absolute] = [Interval::ONE, Interval::ZERO].map(|at| format.error(at, to_nearest));
        let growth = add_up(add_up(1.0, relative), share(absolute, range));
        let ceiling = if growth.is_finite() { mul_up(self.ratio.hi, growth) } else { growth };
        let ratio = Interval::new(mul_down(self.ratio.lo, sub_down(1.0, relative)), ceiling);
        let slack = add_up(self.slack, absolute);
        format.error(range, to_nearest).is_finite().then_some(Self { ratio, slack, ..self })
    }

    /// At least `|w|`, for a q in `range`.
    pub fn limit_of_subject(self, range: Interval) -> f64 {
        if self.power < 0 || self.ratio.lo == 0.0 {
            return f64::INFINITY;
        }
        let power = div_up(add_up(range.magnitude(), self.slack), self.ratio.lo);
        if self.power == 2 { sqrt_bounds(power).1 } else { power }
    }

    /// Whether it holds of every q in `range` and w in `subject`.
    pub fn follows_from(self, range: Interval, subject: Interval) -> bool {
        let (size, power) = (range.abs(), subject.abs().powi(self.power.into()));
        mul_up(self.ratio.lo, power.hi) <= add_down(size.lo, self.slack)
            && (self.ratio.hi.is_infinite() || size.hi <= mul_down(self.ratio.hi, power.lo))
    }

    pub fn is_like(self, other: Self) -> bool {
        (self.subject, self.power) == (other.subject, other.power)
    }

    pub fn implies(self, other: Self) -> bool {
        self.is_like(other) && self.ratio.is_subset(other.ratio) && self.slack <= other.slack
    }

    /// What follows from either, given that they are alike.
    pub fn hull(self, other: Self) -> Self {
        Self { ratio: self.ratio.hull(other.ratio), slack: self.slack.max(other.slack), ..self }
    }
}

/// At least `amount ÷ |q|`, for a positive amount and every q in `range`.
fn share(amount: f64, range: Interval) -> f64 {
    if range.contains(0.0) { f64::INFINITY } else { div_up(amount, range.abs().lo) }
}
