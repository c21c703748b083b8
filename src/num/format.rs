//! What rounding into a floating-point format does to a range.

use super::Interval;
use super::round::{add_up, mul_up};

/// A binary floating-point format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Format {
    /// The gap between 1 and the next number.
    epsilon: f64,
    /// At least the gap between subnormals.
    smallest: f64,
    /// At most the largest finite number.
    largest: f64,
}

impl Format {
    pub const SINGLE: Self =
        Self { epsilon: f32::EPSILON as f64, smallest: f32::from_bits(1) as f64, largest: f32::MAX as f64 };
    pub const DOUBLE: Self = Self { epsilon: f64::EPSILON, smallest: f64::from_bits(1), largest: f64::MAX };
    pub const EXTENDED: Self = Self { epsilon: 1.0 / (1u128 << 63) as f64, ..Self::DOUBLE };
    pub const QUAD: Self = Self { epsilon: 1.0 / (1u128 << 112) as f64, ..Self::DOUBLE };

    /// Whether it holds every integer of `range`.
    pub fn holds_integers(self, range: Interval) -> bool {
        range.magnitude() * self.epsilon <= 2.0
    }

    /// A bound on the error of rounding a member of `range`, to the nearest number or to either neighbour.
    pub fn error(self, range: Interval, to_nearest: bool) -> f64 {
        if range.magnitude() > self.largest {
            return f64::INFINITY;
        }
        let relative = if to_nearest { self.epsilon / 2.0 } else { self.epsilon };
        add_up(mul_up(range.magnitude(), relative), self.smallest)
    }

    /// Its nearest numbers below and above `value`. The wider formats hold every double.
    pub fn neighbours(self, value: f64) -> Interval {
        if self != Self::SINGLE {
            return Interval::point(value);
        }
        let nearest = value as f32;
        let below = if f64::from(nearest) > value { nearest.next_down() } else { nearest };
        let above = if f64::from(nearest) < value { nearest.next_up() } else { nearest };
        // A result that is beyond every number may still be rounded to the largest.
        Interval::new(f64::from(below).min(self.largest), f64::from(above).max(-self.largest))
    }

    /// Its nearest number to `value`, ties to even.
    pub fn nearest(self, value: f64) -> f64 {
        if self == Self::SINGLE { f64::from(value as f32) } else { value }
    }
}
