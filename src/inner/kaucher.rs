//! Generalized intervals and Kaucher's arithmetic (section 2.1).

use std::ops::{Add, Mul, Neg, Sub};

use crate::Interval;
use crate::num::round::{add_down, add_up, div_down, div_up, mul_down, mul_up};

/// An interval whose finite bounds need not be in order.
///
/// A proper one (`first ≤ second`) reads "some member", and an improper one "every member". `first` is rounded
/// down and `second` up, which is outward for a proper result and inward for an improper one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kaucher {
    /// The lower bound of a proper interval.
    pub first: f64,
    /// The upper bound of a proper interval.
    pub second: f64,
}

impl Kaucher {
    /// `[first, second]`.
    pub const fn new(first: f64, second: f64) -> Self {
        Self { first, second }
    }

    /// The same bounds in the other order.
    pub const fn dual(self) -> Self {
        Self::new(self.second, self.first)
    }

    /// The reals between its bounds.
    pub fn proper(self) -> Interval {
        Interval::new(self.first.min(self.second), self.first.max(self.second))
    }

    /// The reals that an improper interval promises. A proper one of some width promises none.
    pub fn inner(self) -> Interval {
        if self.second <= self.first && self.proper().is_bounded() { self.proper() } else { Interval::EMPTY }
    }

    /// The inclusion that extends that of intervals.
    pub fn is_subset(self, other: Self) -> bool {
        other.first <= self.first && self.second <= other.second
    }

    /// `self ÷ divisor`, unless 0 is between the bounds of the divisor.
    pub fn checked_div(self, divisor: Self) -> Option<Self> {
        let inverse = || Self::new(div_down(1.0, divisor.second), div_up(1.0, divisor.first));
        (!divisor.proper().contains(0.0)).then(|| self * inverse())
    }
}

impl From<Interval> for Kaucher {
    fn from(proper: Interval) -> Self {
        Self::new(proper.lo, proper.hi)
    }
}

impl Neg for Kaucher {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.second, -self.first)
    }
}

impl Add for Kaucher {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(add_down(self.first, other.first), add_up(self.second, other.second))
    }
}

impl Sub for Kaucher {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

/// The sixteen cases of table 1, as one formula in the positive and negative parts of the bounds.
impl Mul for Kaucher {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let second = |x: Self, y: Self| {
            let parts = |bound: f64| (bound.max(0.0), (-bound).max(0.0));
            let [(a_plus, a_minus), (b_plus, b_minus)] = [x.first, x.second].map(parts);
            let [(c_plus, c_minus), (d_plus, d_minus)] = [y.first, y.second].map(parts);
            // At most one of the two is not 0, so the difference is exact.
            mul_up(b_plus, d_plus).max(mul_up(a_minus, c_minus))
                - mul_down(a_plus, d_minus).max(mul_down(b_minus, c_plus))
        };
        Self::new(-second(-self, other), second(self, other))
    }
}
