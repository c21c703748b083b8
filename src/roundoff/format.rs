//! The binary formats, and how far rounding into one moves a number.

use crate::expr::{Direction, Op, Precision};
use crate::form::signed_error;
use crate::num::Interval;
use crate::num::round::mul_up;

/// An IEEE 754 binary format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Format {
    /// How many significant bits it has.
    pub(crate) digits: i32,
    /// The exponent of its least subnormal.
    pub(crate) least: i32,
    /// Its numbers are below 2 to this power.
    pub(crate) limit: i32,
}

impl Format {
    /// binary16.
    pub const HALF: Self = Self { digits: 11, least: -24, limit: 16 };
    /// binary32.
    pub const SINGLE: Self = Self { digits: 24, least: -149, limit: 128 };
    /// binary64.
    pub const DOUBLE: Self = Self { digits: 53, least: -1074, limit: 1024 };
    /// The x87's 80 bits.
    pub const EXTENDED: Self = Self { digits: 64, least: -16445, limit: 16384 };
    /// binary128.
    pub const QUAD: Self = Self { digits: 113, least: -16494, limit: 16384 };
    /// From the narrowest to the widest.
    pub(crate) const ALL: [Self; 5] = [Self::HALF, Self::SINGLE, Self::DOUBLE, Self::EXTENDED, Self::QUAD];

    /// The format that a step rounds into, if it rounds into one, and the direction.
    pub fn of(op: Op) -> Option<(Self, Direction)> {
        let rounding = match op {
            Op::Half(direction) => return Some((Self::HALF, direction)),
            Op::Unary(_, rounding) | Op::Binary(_, rounding) | Op::Call(_, rounding) => rounding,
            Op::Constant(_) | Op::Variable(_) | Op::Term(..) => return None,
        };
        let format = match rounding.precision {
            Precision::Real | Precision::Integer => return None,
            Precision::Single => Self::SINGLE,
            Precision::Double => Self::DOUBLE,
            Precision::Extended => Self::EXTENDED,
            Precision::Quad => Self::QUAD,
        };
        Some((format, rounding.direction))
    }

    /// The step that rounds to its nearest number.
    pub fn cast(self) -> Op {
        let precision = match self {
            Self::HALF => return Op::Half(Direction::Nearest),
            Self::SINGLE => Precision::Single,
            Self::DOUBLE => Precision::Double,
            Self::EXTENDED => Precision::Extended,
            _ => Precision::Quad,
        };
        Op::Unary(crate::expr::Unary::Cast, crate::expr::Rounding::new(precision, Direction::Nearest))
    }

    /// Its largest number, or the largest double if that is less.
    pub(crate) fn largest(self) -> f64 {
        if self >= Self::DOUBLE {
            f64::MAX
        } else {
            power_up(self.limit) - power_up(self.limit - self.digits)
        }
    }

    /// The exponent of the gap between its numbers from `2^binade` on.
    pub(crate) fn gap(self, binade: i32) -> i32 {
        (binade + 1 - self.digits).max(self.least)
    }

    /// At least `count` gaps at any number up to `magnitude`, which is finite.
    pub(crate) fn ulps(self, count: f64, magnitude: f64) -> f64 {
        mul_up(count, power_up(if magnitude == 0.0 { self.least } else { self.gap(binade(magnitude)) }))
    }

    /// The errors of rounding the members of `range`, which do not overflow. If they `fit` in its digits, only
    /// an underflow rounds.
    pub(crate) fn errors(self, range: Interval, direction: Direction, fit: bool) -> Interval {
        let magnitude = range.magnitude();
        if magnitude == 0.0 {
            return Interval::ZERO;
        }
        let is_nearest = direction == Direction::Nearest;
        let within = |gap: i32| power_up(gap - i32::from(is_nearest));
        let top = binade(magnitude);
        // The power of two that starts the last binade is a number of the format, unless it underflows.
        let past_power = magnitude - power_up(top);
        let size = match () {
            _ if fit => within(self.least),
            _ if top >= self.least && past_power == 0.0 => within(self.gap(top - 1)),
            _ if top >= self.least && is_nearest => {
                within(self.gap(top)).min(past_power).max(within(self.gap(top - 1)))
            }
            _ => within(self.gap(top)),
        };
        signed_error(size, range, direction)
    }
}

/// The least double that is at least `2^exponent`.
pub(crate) fn power_up(exponent: i32) -> f64 {
    libm::scalbn(1.0, exponent.max(Format::DOUBLE.least))
}

/// The k with `2^k ≤ magnitude < 2^(k+1)`, for a finite magnitude other than 0.
pub(crate) fn binade(magnitude: f64) -> i32 {
    libm::ilogb(magnitude)
}
