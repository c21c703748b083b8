//! The elementary functions of forms. Each result's interval is within the table's range.

use super::quotient::line_cost;
use super::{Bounds, Grid, Multiplier, Operand, Unreachable};
use crate::expr::Direction;
use crate::num::{Function, Graph, Interval};

/// Higher powers are lines, like other curves, and no longer repeated squares. Those keep more of the base's relations
/// with itself, and cost a product for each bit.
const HIGHEST_SQUARED_POWER: u64 = 1024;

impl Operand {
    /// Replaces it by a line that follows `graph` over its interval, which is within the closure of the domain.
    /// The slope is the chord's, or the least of a monotone function's, or 0.
    fn follow(&mut self, graph: Graph, bounds: &Bounds) {
        let (domain, range) = (self.range, graph.range(self.range));
        if self.is_constant() || !domain.is_bounded() || !range.is_bounded() {
            return self.set_range(range);
        }
        let (span, slopes) = (domain.hi - domain.lo, graph.derivative(domain));
        let at = |x: f64| graph.range(Interval::point(x)).mid();
        // On a short interval, the difference of the ends is mostly rounding.
        let chord = ((at(domain.hi) - at(domain.lo)) / span).max(slopes.lo).min(slopes.hi);
        let flat = 0f64.max(slopes.lo).min(slopes.hi);
        let cost = |(slope, offset): (f64, Interval)| line_cost(slope, offset.width(), span);
        let mut best = (0.0, range);
        for slope in [chord, flat] {
            // No line's form is narrower than the range, and none has a narrower offset than the chord on a bend.
            let is_hopeless = best.0 != 0.0 && line_cost(slope, 2.0 * best.1.width(), span) > cost(best);
            if slope.is_normal() && !is_hopeless {
                let line = (slope, graph.offset(slope, domain));
                best = if cost(line) < cost(best) { line } else { best };
            }
        }
        self.become_line(best.0, best.1, range, bounds);
    }

    /// `max(self, other) = other + max(d, 0)`, for `d = self − other`, which lies in `difference`. Over `[a, b]` with
    /// `a < 0 < b`, and for s in `[0, 1]`, `max(d, 0) − sd` is between 0 and the greater of `−sa` and `(1 − s)b`.
    fn raise_to(&mut self, other: &Self, difference: Interval, bounds: &Bounds) {
        let Interval { lo, hi } = difference;
        let share = match difference {
            _ if lo >= 0.0 => return,
            _ if hi <= 0.0 => return self.copy_from(other),
            _ if hi == f64::INFINITY => 1.0,
            // With few digits, the rest of the share is exact.
            _ => (f64::from((0.5 * hi / (0.5 * hi - 0.5 * lo)) as f32 + 1.0) - 1.0).clamp(0.0, 1.0),
        };
        if share.is_nan() {
            return self.linear.set_constant(Interval::ENTIRE);
        }
        let gap = (-difference).scale(share).hi.max(difference.scale(1.0 - share).hi);
        self.linear.scale(share, bounds);
        self.linear.add_linear(1.0 - share, &other.linear, bounds);
        self.linear.constant = self.linear.constant + Interval::new(0.0, gap);
    }
}

impl Multiplier {
    /// Replaces the first of `arguments` by the function's value, and leaves the others in any state. `range_of`
    /// bounds a quantity by all that is known of the symbols.
    pub fn call(
        &mut self,
        function: Function,
        arguments: &mut [&mut Operand],
        range_of: &dyn Fn(&Operand) -> Interval,
        bounds: &Bounds,
    ) -> Result<(), Unreachable> {
        let mut ranges = [Interval::ZERO; 3];
        let ranges = &mut ranges[..arguments.len()];
        ranges.iter_mut().zip(&*arguments).for_each(|(range, argument)| *range = argument.range);
        let range = function.range(ranges).intersect(Interval::ENTIRE).ok_or(Unreachable)?;
        let are_integers = arguments.iter().all(|argument| argument.is_integer);
        let is_integer = match function {
            Function::Floor | Function::Ceil => true,
            Function::Abs | Function::Min | Function::Max | Function::Fma => are_integers,
            Function::Pow => are_integers && ranges[1].lo >= 0.0,
            _ => false,
        };
        match (function, &mut *arguments) {
            (Function::Floor, [x]) => x.round_to(Grid::integers(Direction::Down)),
            (Function::Ceil, [x]) => x.round_to(Grid::integers(Direction::Up)),
            (Function::Abs, [x]) if x.range.lo >= 0.0 => {}
            (Function::Abs, [x]) if x.range.hi <= 0.0 => x.negate(),
            (Function::Sqrt, [x]) => x.sqrt(bounds)?,
            (_, [x]) => {
                if !function.is_defined(ranges) {
                    function.narrow(range, ranges);
                    x.range = x.range.intersect(ranges[0]).ok_or(Unreachable)?;
                }
                x.follow(Graph::Of(function), bounds);
            }
            (Function::Min | Function::Max, [x, y]) => {
                let flip = |operand: &mut Operand| (function == Function::Min).then(|| operand.negate());
                let (_, _) = (flip(x), flip(y));
                let mut difference = x.clone();
                difference.add(-1.0, y, bounds);
                x.raise_to(y, range_of(&difference).intersect(difference.range).ok_or(Unreachable)?, bounds);
                flip(x);
            }
            (Function::Hypot, [x, y]) => {
                x.square(bounds);
                y.square(bounds);
                x.add(1.0, y, bounds);
                x.range = x.range.intersect(range_of(x)).ok_or(Unreachable)?;
                x.sqrt(bounds)?;
            }
            (Function::Atan2, [y, x]) => self.angle(y, x, bounds),
            (Function::Pow, [x, y]) => self.power(x, y, bounds)?,
            (Function::Fma, [x, y, z]) => {
                self.multiply(x, y, bounds);
                x.add(1.0, z, bounds);
            }
            _ => arguments[0].set_range(range),
        }
        let result = &mut *arguments[0];
        // These leave the interval of an argument.
        let is_stale = matches!(function, Function::Min | Function::Max);
        result.range = if is_stale { range } else { result.range.intersect(range).ok_or(Unreachable)? };
        result.is_integer = is_integer;
        Ok(())
    }

    /// `y := atan2(y, x)`, as an arc tangent in a half plane that holds the point.
    fn angle(&mut self, y: &mut Operand, x: &mut Operand, bounds: &Bounds) {
        let clearance = |range: Interval| range.abs().lo;
        let beside = if x.range.lo > 0.0 {
            Some(Interval::ZERO)
        } else if x.range.hi < 0.0 && (y.range.lo >= 0.0 || y.range.hi < 0.0) {
            Some(if y.range.lo >= 0.0 { Interval::PI } else { -Interval::PI })
        } else {
            None
        };
        let turn = match beside {
            Some(turn) if clearance(x.range) >= clearance(y.range) => turn,
            _ if y.range.contains(0.0) => return y.set_range(Interval::ENTIRE),
            _ => {
                // ±π/2 + atan(−x ÷ y)
                std::mem::swap(x, y);
                y.negate();
                if x.range.lo > 0.0 { Interval::HALF_PI } else { -Interval::HALF_PI }
            }
        };
        self.divide(y, x, bounds);
        y.follow(Graph::Of(Function::Atan), bounds);
        y.add_constant(turn);
    }

    /// `x` to the power `y`. Leaves `y` in any state.
    pub fn power(&mut self, x: &mut Operand, y: &mut Operand, bounds: &Bounds) -> Result<(), Unreachable> {
        let range = x.range.pow(y.range).intersect(Interval::ENTIRE).ok_or(Unreachable)?;
        if y.range.integers().is_empty() {
            x.range = x.range.intersect(Interval::NON_NEGATIVE).ok_or(Unreachable)?;
        }
        match y.range.as_integer() {
            Some(exponent) if (1..=HIGHEST_SQUARED_POWER).contains(&exponent.unsigned_abs()) => {
                self.raise(x, exponent.unsigned_abs() as u32, y, bounds);
                if exponent < 0 {
                    x.invert(bounds);
                }
            }
            _ if y.range == Interval::point(0.5) => return x.sqrt(bounds),
            _ if !Function::Pow.is_defined(&[x.range, y.range]) => x.set_range(range),
            _ if y.is_constant() => x.follow(Graph::Power(y.range), bounds),
            _ if x.range.lo > 0.0 => {
                x.follow(Graph::Of(Function::Log), bounds);
                self.multiply(x, y, bounds);
                x.range = x.range.intersect(x.linear.range(bounds)).ok_or(Unreachable)?;
                x.follow(Graph::Of(Function::Exp), bounds);
                x.range = x.range.intersect(range).ok_or(Unreachable)?;
                return Ok(());
            }
            _ => x.set_range(range),
        }
        x.range = range;
        Ok(())
    }
}
