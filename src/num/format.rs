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
    pub const HALF: Self = Self { epsilon: 1.0 / 1024.0, smallest: 1.0 / (1 << 24) as f64, largest: 65504.0 };
    pub const SINGLE: Self =
        Self { epsilon: f32::EPSILON as f64, smallest: f32::from_bits(1) as f64, largest: f32::MAX as f64 };
    pub const DOUBLE: Self = Self { epsilon: f64::EPSILON, smallest: f64::from_bits(1), largest: f64::MAX };
    pub const EXTENDED: Self = Self { epsilon: 1.0 / (1u128 << 63) as f64, ..Self::DOUBLE };
    pub const QUAD: Self = Self { epsilon: 1.0 / (1u128 << 112) as f64, ..Self::DOUBLE };

    /// At most its largest finite number.
    pub fn largest(self) -> f64 {
        self.largest
    }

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
        if self.holds_doubles() {
            return Interval::point(value);
        }
        // A result that is beyond every number may still be rounded to the largest.
        let (below, above) = (self.snap(value, f64::floor), self.snap(value, f64::ceil));
        Interval::new(below.min(self.largest), above.max(-self.largest))
    }

    /// Its nearest number to `value`, ties to even.
    pub fn nearest(self, value: f64) -> f64 {
        if self.holds_doubles() { value } else { self.snap(value, f64::round_ties_even) }
    }

    fn holds_doubles(self) -> bool {
        self.epsilon <= f64::EPSILON
    }

    /// Makes `value` a multiple of the gap between the numbers around it, and infinite past the largest. The gap
    /// is a power of two, so only `to_integer` rounds.
    #[inline]
    fn snap(self, value: f64, to_integer: impl Fn(f64) -> f64) -> f64 {
        let binade = f64::from_bits(value.to_bits() & f64::INFINITY.to_bits());
        let gap = (binade * self.epsilon).clamp(self.smallest, self.largest);
        let snapped = if value.abs() > 2.0 * self.largest { value } else { to_integer(value / gap) * gap };
        if snapped.abs() > self.largest { snapped * f64::INFINITY } else { snapped }
    }
}
