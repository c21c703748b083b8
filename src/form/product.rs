//! Products, squares and powers (thesis, 5.1).
//!
//! Around any point (a, b), `xy = bx + ay − ab + (x − a)(y − b)`. The point is the middle of the ranges, and
//! the last term is bounded both over the ranges and over the zonogon that the two forms span.

use super::{Bounds, Linear, Operand, Terms};
use crate::num::Interval;
use crate::num::round::mul_up;
use crate::num::zonogon::Zonogon;

/// Forms whose terms' ratios are relatively this close are tried as a parabola. More tries it where it seldom pays.
const PROPORTIONAL: f64 = 1e-9;
/// The common start of forms longer than this is copied at once. For shorter ones, finding it costs more than it saves.
const LONG: usize = 8;

/// What products need besides their operands.
#[derive(Default)]
pub(crate) struct Multiplier {
    zonogon: Zonogon,
    residue: Linear,
    /// How many directions to try for each bound of a remainder.
    pub steps: usize,
}

impl Operand {
    /// `self²`: `x² = 2ax − a² + (x − a)²`.
    pub fn square(&mut self, bounds: &Bounds) {
        let (mid, radius) = self.range.mid_radius();
        self.range = self.range.square();
        if !self.range.is_bounded() || self.is_constant() {
            return self.linear.set_constant(self.range);
        }
        self.linear.scale(2.0 * mid, bounds);
        let offset = Interval::new(0.0, mul_up(radius, radius)) - Interval::point(mid).square();
        self.linear.constant = self.linear.constant + offset;
    }
}

impl Multiplier {
    /// `x ×= y`. Leaves `y` in any state.
    pub fn multiply(&mut self, x: &mut Operand, y: &mut Operand, bounds: &Bounds) {
        if x.is_constant() {
            std::mem::swap(x, y);
        }
        if y.is_constant() {
            return x.scale(y.range, bounds);
        }
        let (error, terms) = (x.linear.constant, x.linear.terms());
        if error.is_point() && error == y.linear.constant && terms == y.linear.terms() {
            return x.square(bounds);
        }
        let mut range = x.range * y.range;
        if !range.is_bounded() {
            return x.set_range(range);
        }
        if let Some(parabola) = self.parabola(x, y, bounds) {
            range = range.intersect(parabola).unwrap_or(range);
        }
        let (a, b) = (Interval::point(x.range.mid()), Interval::point(y.range.mid()));
        let mut remainder = (x.range - a) * (y.range - b);
        if let Some((x_rest, y_rest)) = self.gather_shared(x, y, bounds) {
            remainder = remainder.meet(self.product_range(x_rest - a, y_rest - b));
            // Intervals lose most on factors that change sign together.
            if x.range.contains(0.0) && y.range.contains(0.0) {
                range = range.intersect(self.product_range(x_rest, y_rest)).unwrap_or(range);
            }
        }
        x.linear.scale(b.lo, bounds);
        x.linear.add_linear(a.lo, &y.linear, bounds);
        x.linear.constant = x.linear.constant + (remainder - a.scale(b.lo));
        x.range = range;
    }

    /// The range of `x × y` if y is nearly `sx + t`, as in `x(1 − x)`. It uses the interval of x, which may be far
    /// tighter than its form. With `y = sx + t + r` and `h = t ÷ 2s`, `xy = s((x + h)² − h²) + xr`.
    #[inline]
    fn parabola(&mut self, x: &Operand, y: &Operand, bounds: &Bounds) -> Option<Interval> {
        let (xs, ys) = (x.linear.terms(), y.linear.terms());
        if xs.symbols.last() != ys.symbols.last() || xs.symbols != ys.symbols {
            return None;
        }
        let ratio = |index: usize| ys.deviations[index] / xs.deviations[index];
        let slope = ratio(0);
        if !slope.is_normal() || (ratio(xs.len() - 1) - slope).abs() > PROPORTIONAL * slope.abs() {
            return None;
        }
        self.residue.set(y.linear.constant, ys);
        self.residue.add_linear(-slope, &x.linear, bounds);
        let rest = self.residue.range(bounds);
        let (offset, slope) = (Interval::point(rest.mid()), Interval::point(slope));
        let shift = (offset / slope).scale(0.5);
        Some(slope * ((x.range + shift).square() - shift.square()) + x.range * (rest - offset))
    }

    /// Makes the zonogon that of the shared symbols, and returns the ranges of the rest of each form.
    fn gather_shared(&mut self, x: &Operand, y: &Operand, bounds: &Bounds) -> Option<(Interval, Interval)> {
        let zonogon = &mut self.zonogon;
        zonogon.clear();
        let (mut xs, mut ys) = (x.linear.terms(), y.linear.terms());
        let (mut x_rest, mut y_rest) = (x.linear.constant, y.linear.constant);
        let mut recenter = |a: f64, b: f64, range: Interval| {
            if a == 0.0 || b == 0.0 {
                (x_rest, y_rest) = if b == 0.0 {
                    (x_rest + range.scale(a), y_rest)
                } else {
                    (x_rest, y_rest + range.scale(b))
                };
                return (0.0, 0.0);
            }
            let (mid, radius) = range.mid_radius();
            (x_rest, y_rest) =
                (x_rest + Interval::point(mid).scale(a), y_rest + Interval::point(mid).scale(b));
            (a * radius, b * radius)
        };
        if xs.len() > LONG && !xs.symbols[0].is_wide() {
            let (aligned, x_aligned, y_aligned): (usize, Terms<'_>, Terms<'_>);
            aligned = xs.common_prefix(ys.symbols);
            ((x_aligned, xs), (y_aligned, ys)) = (xs.split_at(aligned), ys.split_at(aligned));
            zonogon.xs.extend_from_slice(x_aligned.deviations);
            zonogon.ys.extend_from_slice(y_aligned.deviations);
            bounds.visit(x_aligned.symbols, &mut |index, range| {
                (zonogon.xs[index], zonogon.ys[index]) =
                    recenter(zonogon.xs[index], zonogon.ys[index], range);
            });
        }
        for (symbol, a, b) in xs.union(ys) {
            let (a, b) = match bounds.range(symbol) {
                Interval::UNIT if a != 0.0 && b != 0.0 => (a, b),
                range => recenter(a, b, range),
            };
            if a != 0.0 || b != 0.0 {
                zonogon.push(a, b);
            }
        }
        (!zonogon.xs.is_empty()).then_some((x_rest, y_rest))
    }

    /// The range of `(u + x_rest)(v + y_rest)` for (u, v) in the zonogon. The product is the same at a point and
    /// at its mirror image, so the offset may count as one more generator.
    fn product_range(&mut self, x_rest: Interval, y_rest: Interval) -> Interval {
        let ((x_mid, x_radius), (y_mid, y_radius)) = (x_rest.mid_radius(), y_rest.mid_radius());
        let extra = [(x_radius, 0.0), (0.0, y_radius), (x_mid, y_mid)];
        extra.iter().for_each(|&(x, y)| self.zonogon.push(x, y));
        let range = self.zonogon.product_range(self.steps);
        extra.iter().for_each(|_| self.zonogon.pop());
        range
    }

    /// The range of `x ÷ y` over the zonogon of their forms, if they share a symbol. The range of y is positive.
    pub(super) fn quotient_range(
        &mut self,
        x: &Operand,
        y: &Operand,
        known: Interval,
        bounds: &Bounds,
    ) -> Option<Interval> {
        let (x_rest, y_rest) = self.gather_shared(x, y, bounds)?;
        let ((x_mid, x_radius), (y_mid, y_radius)) = (x_rest.mid_radius(), y_rest.mid_radius());
        self.zonogon.push(x_radius, 0.0);
        self.zonogon.push(0.0, y_radius);
        Some(self.zonogon.quotient_range((x_mid, y_mid), y.range, known, self.steps))
            .filter(|range| !range.has_nan())
    }

    /// `x` to a power of at least 1, by squaring. `base` is scratch space.
    pub fn raise(&mut self, x: &mut Operand, exponent: u32, base: &mut Operand, bounds: &Bounds) {
        let original = x.clone();
        for bit in (0..exponent.ilog2()).rev() {
            x.square(bounds);
            if exponent >> bit & 1 == 1 {
                base.copy_from(&original);
                self.multiply(x, base, bounds);
            }
            x.range = original.range.powi(i64::from(exponent >> bit));
            x.drop_useless_form();
        }
    }
}
