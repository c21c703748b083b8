//! Rounding to integers and to floating-point formats: the form gains the error, and the interval is rounded.

use super::Operand;
use crate::expr::{Binary, Direction, Op, Precision, Rounding, Unary};
use crate::num::Interval;
use crate::num::format::Format;

/// The format of a floating-point precision.
fn format_of(precision: Precision) -> Option<Format> {
    match precision {
        Precision::Real | Precision::Integer => None,
        Precision::Single => Some(Format::SINGLE),
        Precision::Double => Some(Format::DOUBLE),
        Precision::Extended => Some(Format::EXTENDED),
        Precision::Quad => Some(Format::QUAD),
    }
}

/// A rounding that is not exact: into a floating-point format, or else to the integers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    pub format: Option<Format>,
    pub direction: Direction,
}

impl Grid {
    pub const fn integers(direction: Direction) -> Self {
        Self { format: None, direction }
    }

    pub const fn half(direction: Direction) -> Self {
        Self { format: Some(Format::HALF), direction }
    }

    /// An interval that holds every rounding of every member of `range`, whichever way an open choice goes.
    pub fn image(self, range: Interval) -> Interval {
        round_range(range, self).0
    }

    /// An interval that holds every member of `range` whose rounding may lie in `results`.
    pub fn preimage(self, results: Interval, range: Interval) -> Interval {
        results - round_range(range, self).1
    }
}

impl Op {
    /// How it rounds its exact result, if it does.
    #[inline(always)]
    pub(crate) fn grid(self) -> Option<Grid> {
        match self {
            Self::Unary(_, rounding) | Self::Binary(_, rounding) | Self::Call(_, rounding) => rounding.grid(),
            Self::Half(direction) => Some(Grid::half(direction)),
            Self::Constant(_) | Self::Variable(_) | Self::Term(..) => None,
        }
    }
}

/// The results of an operator that rounds to the nearest double, as the processor computes them at the operands' ends.
/// Intervals of doubles cannot tell which neighbour of an exact result is the nearer.
fn native_range(op: Op, left: Interval, right: Interval) -> Option<Interval> {
    const NATIVE: Rounding = Rounding::new(Precision::Double, Direction::Nearest);
    let apply: fn(f64, f64) -> f64 = match op {
        Op::Binary(Binary::Add, NATIVE) => |a, b| a + b,
        Op::Binary(Binary::Sub, NATIVE) => |a, b| a - b,
        Op::Binary(Binary::Mul, NATIVE) => |a, b| a * b,
        Op::Binary(Binary::Div, NATIVE) if !right.contains(0.0) => |a, b| a / b,
        Op::Unary(Unary::Sqrt, NATIVE) => |a, _| a.sqrt(),
        _ => return None,
    };
    let corners = [left.lo, left.hi].map(|a| [right.lo, right.hi].map(|b| apply(a, b)));
    let hull = |hull: Interval, &corner: &f64| corner.is_finite().then(|| hull.hull(Interval::point(corner)));
    corners.as_flattened().iter().try_fold(Interval::EMPTY, hull)
}

/// The results of rounding `value`, given its neighbours and its nearest ones.
fn rounded(value: f64, neighbours: Interval, nearest: Interval, direction: Direction) -> Interval {
    match direction {
        Direction::Nearest => nearest,
        Direction::Any => neighbours,
        Direction::Up => Interval::point(neighbours.hi),
        Direction::Down => Interval::point(neighbours.lo),
        Direction::Zero => Interval::point(if value < 0.0 { neighbours.hi } else { neighbours.lo }),
    }
}

/// The errors of rounding members of `range` by at most `size`.
pub(crate) fn signed_error(size: f64, range: Interval, direction: Direction) -> Interval {
    let (up, down) = (Interval::new(0.0, size), Interval::new(-size, 0.0));
    match direction {
        Direction::Up => up,
        Direction::Down => down,
        Direction::Zero if range.lo >= 0.0 => down,
        Direction::Zero if range.hi <= 0.0 => up,
        _ => Interval::symmetric(size),
    }
}

/// The results of rounding the members of `range`, and the errors made. Rounding is monotone.
fn round_range(range: Interval, Grid { format, direction }: Grid) -> (Interval, Interval) {
    let round = |value: f64| match format {
        Some(format) => {
            rounded(value, format.neighbours(value), Interval::point(format.nearest(value)), direction)
        }
        None => {
            let neighbours = Interval::new(value.floor(), value.ceil());
            let is_tie = value.fract().abs() == 0.5;
            rounded(
                value,
                neighbours,
                if is_tie { neighbours } else { Interval::point(value.round()) },
                direction,
            )
        }
    };
    let to_nearest = direction == Direction::Nearest;
    let size = format.map_or(if to_nearest { 0.5 } else { 1.0 }, |format| format.error(range, to_nearest));
    let mut results = Interval::new(round(range.lo).lo, round(range.hi).hi);
    if let Some(format) = format {
        // An overflow is read as some number beyond the format's largest.
        results = Interval::new(
            results.lo.min(format.neighbours(f64::MAX).lo),
            results.hi.max(format.neighbours(f64::MIN).hi),
        );
    }
    (results, if size.is_finite() { signed_error(size, range, direction) } else { Interval::ENTIRE })
}

impl Rounding {
    #[inline(always)]
    pub(crate) fn grid(self) -> Option<Grid> {
        (!self.is_exact()).then(|| Grid { format: format_of(self.precision), direction: self.direction })
    }

    /// [`Grid::image`], or `range` if it is exact.
    pub(crate) fn image(self, range: Interval) -> Interval {
        self.grid().map_or(range, |grid| grid.image(range))
    }
}

impl Operand {
    pub fn round(&mut self, rounding: Rounding) {
        if let Some(grid) = rounding.grid() {
            self.round_to(grid);
        }
    }

    /// Rounds the exact result of `op`, whose first operands were in `left` and `right`.
    #[inline(never)]
    pub fn round_result(&mut self, op: Op, grid: Grid, left: Interval, right: Interval) {
        self.round_to(grid);
        match native_range(op, left, right).and_then(|native| native.intersect(self.range)) {
            Some(range) if range.is_point() => self.set_range(range),
            Some(range) => self.range = range,
            None => {}
        }
    }

    pub fn round_to(&mut self, grid: Grid) {
        if self.is_integer && grid.format.is_none_or(|format| format.holds_integers(self.range)) {
            return;
        }
        let (results, errors) = round_range(self.range, grid);
        self.is_integer |= grid.format.is_none();
        if results.is_point() {
            return self.set_range(results);
        }
        self.linear.constant = self.linear.constant + errors;
        self.range = results;
    }
}
