//! Which bits of a computed value may be set. An operation whose result fits its format is exact: that covers
//! small integers, scaling by powers of two, and Sterbenz's lemma.

use num_traits::Float;

use super::format::{Format, binade, power_up};
use crate::num::Interval;

/// Stands for infinity. The sum of two does not overflow.
const FAR: i32 = 1 << 24;

/// The value is `m × 2^k` for some whole m of at most `digits` bits, and some `k ≥ last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bits {
    digits: i32,
    last: i32,
}

impl Bits {
    pub const ANY: Self = Self { digits: FAR, last: -FAR };
    pub const WHOLE: Self = Self { digits: FAR, last: 0 };
    pub const ZERO: Self = Self { digits: 0, last: FAR };

    /// Numbers that come near [`FAR`] are read as it, so that sums never bring it back.
    pub fn new(digits: i32, last: i32) -> Self {
        match digits {
            ..=0 => Self::ZERO,
            _ => Self {
                digits: if digits > FAR / 4 { FAR } else { digits },
                last: if last < -FAR / 4 { -FAR } else { last.min(FAR / 4) },
            },
        }
    }

    pub fn parts(self) -> [i32; 2] {
        [self.digits, self.last]
    }

    pub fn of_format(format: Format) -> Self {
        Self::new(format.digits, format.least)
    }

    fn of_number(number: f64) -> Self {
        let (mantissa, exponent, _) = number.integer_decode();
        if number == 0.0 {
            return Self::ZERO;
        }
        let zeros = mantissa.trailing_zeros();
        Self::new((mantissa.ilog2() + 1 - zeros) as i32, i32::from(exponent) + zeros as i32)
    }

    /// With what follows from lying in `range`: a small value has few digits, and a large one no low bits.
    pub fn within(self, range: Interval) -> Self {
        if range.is_point() && range.is_bounded() {
            return Self::of_number(range.lo);
        } else if range.is_empty() || self == Self::ZERO {
            return self;
        }
        let (size, mut last, mut digits) = (range.abs(), self.last, self.digits);
        if size.lo > 0.0 {
            last = last.max(binade(size.lo) + 1 - digits);
        }
        if size.hi.is_finite() {
            let top = binade(size.hi) + i32::from(size.hi > power_up(binade(size.hi)));
            digits = digits.min((top - last).max(1));
        }
        Self::new(digits, last)
    }

    pub fn sum(self, other: Self) -> Self {
        match (self, other) {
            (Self::ZERO, only) | (only, Self::ZERO) => only,
            _ => Self::new(FAR, self.last.min(other.last)),
        }
    }

    pub fn product(self, other: Self) -> Self {
        let digits = match (self.digits, other.digits) {
            (0, _) | (_, 0) => 0,
            (1, digits) | (digits, 1) => digits,
            (first, second) => first + second,
        };
        Self::new(digits, self.last + other.last)
    }

    /// The quotient by a value with the bits of `divisor`, which lies in `range`.
    pub fn quotient(self, divisor: Self, range: Interval) -> Self {
        match divisor.digits {
            _ if self == Self::ZERO => self,
            1 if range.is_bounded() && range != Interval::ZERO => {
                Self::new(self.digits, self.last - binade(range.magnitude()))
            }
            _ => Self::ANY,
        }
    }

    /// Rounding never sets a lower bit, and adds no digit.
    pub fn rounded(self, into: Self) -> Self {
        Self::new(self.digits.min(into.digits), self.last.max(into.last))
    }

    pub fn has_digits_of(self, format: Format) -> bool {
        self.digits <= format.digits
    }

    pub fn is_leq(self, other: Self) -> bool {
        self.digits <= other.digits && self.last >= other.last
    }

    pub fn join(self, other: Self) -> Self {
        Self::new(self.digits.max(other.digits), self.last.min(other.last))
    }

    /// What moves stops only at the formats and at the integers.
    pub fn widen(self, other: Self) -> Self {
        let needed = self.join(other);
        let digits = Format::ALL.iter().map(|format| format.digits).chain([self.digits]);
        let lasts = Format::ALL.iter().map(|format| format.least).chain([self.last, 0]);
        Self::new(
            digits.filter(|&digits| digits >= needed.digits).min().unwrap_or(FAR),
            lasts.filter(|&last| last <= needed.last).max().unwrap_or(-FAR),
        )
    }
}
