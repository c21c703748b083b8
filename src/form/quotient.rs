//! Reciprocals, quotients, remainders and square roots (thesis, 3.3 and 5.1).
//!
//! A function f becomes `slope × x + offset`, where `offset` holds `f(x) − slope × x` over the whole range.
//! That is sound for any slope. The chord's (Chebyshev) makes the offset narrowest. The slope at the flat end
//! (min-range) makes the form's range exact. Each is scored by the sum of those two widths.

use super::{Bounds, Multiplier, Operand, Unreachable};
use crate::num::Interval;
use crate::num::round::{div_up, sqrt_bounds};

/// The better slope for a monotone function with no inflection, given the offset's rough width at each.
#[inline]
fn better_slope(span: f64, chord: f64, flat: f64, chord_width: f64, flat_width: f64) -> f64 {
    if line_cost(flat, flat_width, span) < line_cost(chord, chord_width, span) { flat } else { chord }
}

/// The width of a line's form, plus twice that of its offset, which no later operation can cancel.
#[inline]
pub(super) fn line_cost(slope: f64, offset_width: f64, span: f64) -> f64 {
    3.0 * offset_width + slope.abs() * span
}

impl Operand {
    #[inline]
    pub(super) fn become_line(&mut self, slope: f64, offset: Interval, range: Interval, bounds: &Bounds) {
        self.linear.scale(slope, bounds);
        self.linear.constant = self.linear.constant + offset;
        self.range = range;
    }

    /// The square root. Executions with a negative operand end.
    pub fn sqrt(&mut self, bounds: &Bounds) -> Result<(), Unreachable> {
        let domain = self.range.intersect(Interval::NON_NEGATIVE).ok_or(Unreachable)?;
        let ((low, _), (high_below, high)) = (sqrt_bounds(domain.lo), sqrt_bounds(domain.hi));
        let (range, gap) = (Interval::new(low, high), (high - low) * (high - low));
        let chord = 1.0 / (low + high);
        let slope =
            better_slope(domain.hi - domain.lo, chord, 0.5 / high, 0.25 * gap * chord, 0.5 * gap / high);
        if self.is_constant() || !slope.is_normal() {
            self.set_range(range);
            return Ok(());
        }
        // √x − sx is concave, so least at an end, and never above its peak 1 ÷ 4s.
        let ends = (Interval::point(low) - Interval::point(domain.lo).scale(slope))
            .hull(Interval::point(high_below) - Interval::point(domain.hi).scale(slope));
        self.become_line(slope, Interval::new(ends.lo, div_up(0.25, slope)), range, bounds);
        Ok(())
    }

    /// `1 ÷ self`.
    pub fn invert(&mut self, bounds: &Bounds) {
        if self.range.hi < 0.0 {
            self.negate();
            self.invert(bounds);
            return self.negate();
        }
        let (Interval { lo, hi }, range) = (self.range, Interval::ONE / self.range);
        let (chord, flat) = (range.lo * range.hi, range.lo * range.lo);
        let (chord_width, flat_width) =
            (range.lo + range.hi - 2.0 * chord.sqrt(), chord * range.lo * (hi - lo) * (hi - lo));
        let slope = better_slope(hi - lo, chord, flat, chord_width, flat_width);
        if lo <= 0.0 || self.is_constant() || !slope.is_normal() {
            return self.set_range(range);
        }
        // 1 ÷ x + sx is convex, so greatest at an end, and never below its trough 2√s.
        let ends = (Interval::point(range.hi) + Interval::point(lo).scale(slope))
            .hull(Interval::point(div_up(1.0, hi)) + Interval::point(hi).scale(slope));
        self.become_line(-slope, Interval::new(2.0 * sqrt_bounds(slope).0, ends.hi), range, bounds);
    }

    /// `self − divisor × trunc(self ÷ divisor)`: linear when the quotient has one integer part.
    pub fn remainder(&mut self, divisor: &Self, bounds: &Bounds) {
        let mut range = self.range.remainder(divisor.range);
        if self.is_integer && divisor.is_integer && divisor.range != Interval::ZERO {
            let largest = (Interval::point(divisor.range.magnitude().min(f64::MAX)) - Interval::ONE).hi;
            if divisor.range.is_bounded() {
                range = range.intersect(Interval::symmetric(largest)).unwrap_or(range);
            }
        }
        let whole = (self.range / divisor.range).trunc();
        if whole.is_point() {
            self.linear.add_linear(-whole.lo, &divisor.linear, bounds);
            self.range = range;
        } else {
            self.set_range(range);
        }
    }
}

impl Multiplier {
    /// `x ÷= y`, as `q + (x − qy) × (1 ÷ y)` for a typical quotient q, which cancels what x and y share.
    /// Its interval is the exact range over the zonogon that they span. Leaves `y` in any state.
    pub fn divide(&mut self, x: &mut Operand, y: &mut Operand, bounds: &Bounds) {
        let mut range = x.range / y.range;
        if y.range.contains(0.0) {
            return x.set_range(range);
        }
        if y.range.is_point() {
            x.linear.divide(y.range.lo, bounds);
            x.range = range;
            return;
        }
        if y.range.hi < 0.0 {
            x.negate();
            y.negate();
        }
        if let Some(related) = self.quotient_range(x, y, range, bounds) {
            range = range.intersect(related).unwrap_or(range);
        }
        let typical = x.range.mid() / y.range.mid();
        let is_shifted = !x.is_constant() && !y.is_constant() && range.is_bounded() && typical.is_finite();
        if is_shifted {
            x.add(-typical, y, bounds);
            x.range = x.range.intersect(x.linear.range(bounds)).unwrap_or(x.range);
        }
        y.invert(bounds);
        self.multiply(x, y, bounds);
        if is_shifted {
            x.add_constant(Interval::point(typical));
        }
        x.range = range.intersect(x.range).unwrap_or(range);
    }
}
