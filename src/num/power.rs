//! Powers of intervals.

use super::Interval;
use super::round::{mul_down, mul_up};

/// `base^exponent` for `base ≥ 0`, by squaring. It is monotone, so one rounding direction serves throughout.
fn natural_power(mut base: f64, mut exponent: u64, multiply: impl Fn(f64, f64) -> f64) -> f64 {
    let mut power = 1.0;
    while exponent > 0 {
        if exponent & 1 == 1 {
            power = multiply(power, base);
        }
        base = multiply(base, base);
        exponent >>= 1;
    }
    power
}

/// `base^exponent` for `base ⊆ [0, +∞)`. It is monotone in each argument, so the corners bound it.
fn positive_power(base: Interval, exponent: Interval) -> Interval {
    let mut range = Interval::EMPTY;
    for x in [base.lo.abs(), base.hi.abs()] {
        for y in [exponent.lo, exponent.hi] {
            range = range.hull(match Interval::point(y).as_integer() {
                _ if x == 1.0 || y == 0.0 => Interval::ONE,
                _ if x == 0.0 && y > 0.0 => Interval::ZERO,
                Some(n) if x.is_normal() && Interval::point(x).powi(n).is_point() => {
                    Interval::point(x).powi(n)
                }
                _ => Interval::around(pxfm::f_pow(x, y)),
            });
        }
    }
    range.meet(Interval::NON_NEGATIVE)
}

impl Interval {
    /// The integer that it holds, if it is one point that fits in 53 bits.
    pub fn as_integer(self) -> Option<i64> {
        (self.is_point() && self.lo.abs() <= 9_007_199_254_740_992.0 && self.lo as i64 as f64 == self.lo)
            .then_some(self.lo as i64)
    }

    /// The members to an integer power. `0⁰` is 1, and a negative power is a division.
    pub fn powi(self, exponent: i64) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let n = exponent.unsigned_abs();
        let down = |x: f64| natural_power(x, n, mul_down);
        let up = |x: f64| natural_power(x, n, mul_up);
        let Self { lo, hi } = if n.is_multiple_of(2) { self.abs() } else { self };
        let power =
            Self::new(if lo < 0.0 { -up(-lo) } else { down(lo) }, if hi < 0.0 { -down(-hi) } else { up(hi) });
        if exponent < 0 { Self::ONE / power } else { power }
    }

    /// The members to any power. A negative base counts with the integer exponents only.
    pub fn pow(self, exponent: Self) -> Self {
        if self.is_empty() || exponent.is_empty() {
            return Self::EMPTY;
        }
        if let Some(n) = exponent.as_integer() {
            return self.powi(n);
        }
        let mut range = match self.intersect(Self::NON_NEGATIVE) {
            Some(base) => positive_power(base, exponent),
            None => Self::EMPTY,
        };
        let whole = exponent.integers();
        if self.lo < 0.0 && !whole.is_empty() {
            let base = Self::new(self.lo, self.hi.min(0.0));
            range = range.hull(match whole.as_integer() {
                Some(n) => base.powi(n),
                None => Self::symmetric(positive_power(-base, whole).hi),
            });
        }
        range
    }
}
