//! How far a widening moves one bound.

use crate::num::Interval;

/// From this age on, an unstable bound goes to infinity.
pub(super) const FINITE_STEPS: u8 = 10;

/// What the last widening saw at one bound.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trend {
    bound: f64,
    /// How far the loop went past the bound. 0 if nothing was seen yet.
    growth: f64,
    /// How many times moving the bound has not reduced the growth.
    setbacks: u8,
}

impl Trend {
    /// A new upper bound, at least `needed`. A loop that contracts overshoots its bound by less the further out
    /// the bound is, and the secant through two such observations aims at the point where it no longer does.
    fn advance(&mut self, bound: f64, needed: f64, size: f64, age: u8) -> f64 {
        if needed <= bound {
            return bound;
        }
        let (growth, before) = (needed - bound, *self);
        let boldness = 4f64.powi(i32::from(age));
        let mut step = 2.0 * growth;
        if before.growth > 0.0 && bound > before.bound {
            if growth < before.growth * (1.0 - 1e-9) {
                let aim = growth * (bound - before.bound) / (before.growth - growth);
                step = aim.max(growth) * (1.0 + boldness / 1024.0);
            } else {
                self.setbacks += u8::from(growth > 1e-3 * size);
                step *= boldness.min(64.0);
            }
        } else if age > 3 {
            step *= boldness / 64.0;
        }
        (self.bound, self.growth) = (bound, growth);
        // The floor outruns the rounding errors of the loop's body.
        let moved = bound + step.max(size * boldness * 1e-13);
        match moved {
            _ if age >= FINITE_STEPS || self.setbacks > 2 || moved.is_nan() => f64::INFINITY,
            _ if needed <= 0.0 && moved > 0.0 => 0.0,
            _ => moved.max(needed),
        }
    }
}

/// A range that holds `needed`, and `old` unless its bounds cross. `size` is the scale of the variable.
pub(super) fn extrapolate(
    old: Interval,
    needed: Interval,
    size: f64,
    age: u8,
    [low, high]: &mut [Trend; 2],
) -> Interval {
    Interval::new(-low.advance(-old.lo, -needed.lo, size, age), high.advance(old.hi, needed.hi, size, age))
}
