//! The two proofs that every promise rests on: that a point is an execution, and that a segment is one
//! throughout. Nothing that the search computes is trusted.

use super::op::{Demand, Op, Operator, Test};
use super::replay::tighten;
use super::trace::Trace;
use crate::Interval;
use crate::expr::{Direction, Function, Precision};
use crate::num::round::{add_up, div_up, mul_up};

/// Inputs that surely pass every test of a trace.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub point: Vec<f64>,
    /// Holds the exact value of the goal.
    pub value: Interval,
}

/// Below this many steps, intervals lose too little at a point for affine forms to be worth their cost.
const SHORT_TRACE: usize = 32;
/// The relative width of an enclosure that is not worth tightening.
const SHARP: f64 = 1e-12;

/// How a result varies along a segment.
#[derive(Clone, Copy)]
struct Shape {
    /// 0 if it is constant, 1 if it is affine, else 2.
    degree: u8,
    /// Bounds `lim sup |f(s) − f(t)|` as `s → t`, for every `t`. So 0 means continuous.
    jump: f64,
}

impl Shape {
    const CONSTANT: Self = Self { degree: 0, jump: 0.0 };

    /// The shape of a result that is no leaf, given that the operator is defined on the whole segment.
    fn of(op: &Op, [a, b]: [Self; 2], [range_a, range_b]: [Interval; 2]) -> Self {
        if a.degree == 0 && b.degree == 0 {
            return Self::CONSTANT;
        }
        let (degree, jump) = match op.operator {
            Operator::Neg => (a.degree, a.jump),
            Operator::Add | Operator::Sub => (a.degree.max(b.degree), add_up(a.jump, b.jump)),
            Operator::Mul => {
                let jump = add_up(mul_up(a.jump, range_b.magnitude()), mul_up(b.jump, range_a.magnitude()));
                (a.degree + b.degree, jump)
            }
            Operator::Div if b.degree == 0 && !range_b.contains(0.0) => {
                (a.degree, div_up(a.jump, range_b.abs().lo))
            }
            Operator::Call(Function::Abs | Function::Min | Function::Max) => (2, a.jump.max(b.jump)),
            Operator::Call(Function::Atan2) if !op.is_regular([range_a, range_b]) => (2, f64::INFINITY),
            Operator::Half(_) => (2, f64::INFINITY),
            Operator::Round(rounding) if rounding.precision != Precision::Integer => (2, f64::INFINITY),
            Operator::Round(rounding) if rounding.direction == Direction::Any && a.jump > 0.0 => {
                (2, add_up(a.jump.floor(), 2.0))
            }
            Operator::Round(_) | Operator::Truncate => (2, add_up(a.jump.floor(), 1.0)),
            _ if a.jump == 0.0 && b.jump == 0.0 => (2, 0.0),
            _ => (2, f64::INFINITY),
        };
        Self { degree: degree.min(2), jump }
    }
}

fn distance(from: f64, to: f64) -> Interval {
    (Interval::point(to) - Interval::point(from)).abs()
}

impl Trace {
    /// Proves that `point` passes every test.
    pub(super) fn verify(&self, point: &[f64]) -> Option<Run> {
        let admitted = |(input, &value): (usize, &f64)| self.admit(input, value) == value;
        if !point.iter().enumerate().all(admitted) {
            return None;
        }
        let mut ranges = self.enclose(point, point);
        if self.tests.iter().any(|test| test.demand.fails_on(ranges[test.slot])) {
            return None;
        }
        let passes =
            |ranges: &[Interval]| self.tests.iter().all(|test| test.demand.holds_on(ranges[test.slot]));
        let value = |ranges: &[Interval]| self.goal.map_or(Interval::ZERO, |goal| ranges[goal]);
        let is_sharp = |value: Interval| value.is_bounded() && value.width() <= SHARP * value.magnitude();
        if self.ops.len() > SHORT_TRACE && !(passes(&ranges) && is_sharp(value(&ranges))) {
            tighten(self, point, point, &mut ranges);
        }
        (passes(&ranges) && value(&ranges).is_bounded())
            .then(|| Run { point: point.to_vec(), value: value(&ranges) })
    }

    /// Proves that the whole segment between two runs passes every test, and that the goal skips no value on it,
    /// or no integer if `counts`. Only the points of the segment where the integer inputs are integers count.
    pub(super) fn is_linked(&self, from: &[f64], to: &[f64], counts: bool) -> bool {
        let mut ranges = self.enclose(from, to);
        let strides = self.strides(from, to);
        let mut shapes: Vec<Shape> = Vec::with_capacity(self.ops.len());
        for (op, range) in self.ops.iter().zip(&ranges) {
            shapes.push(match op.operator {
                _ if range.is_point() => Shape::CONSTANT,
                Operator::Constant(_) => Shape::CONSTANT,
                Operator::Input(input) => {
                    let jump =
                        strides.map_or(0.0, |count| div_up(distance(from[input], to[input]).hi, count));
                    Shape { degree: 1, jump }
                }
                _ => {
                    Shape::of(op, op.operands.map(|slot| shapes[slot]), op.operands.map(|slot| ranges[slot]))
                }
            });
        }
        let jump = self.goal.map_or(0.0, |goal| shapes[goal].jump);
        if !(jump == 0.0 || (counts && jump < 2.0)) {
            return false;
        }
        let passes = |ranges: &[Interval]| {
            self.tests.iter().all(|&Test { slot, demand }| {
                // An affine function that is in a convex set at both ends is there in between.
                let is_convex = !matches!(demand, Demand::Multiple(_));
                shapes[slot].degree <= u8::from(is_convex) || demand.holds_on(ranges[slot])
            })
        };
        passes(&ranges) || {
            tighten(self, from, to, &mut ranges);
            passes(&ranges)
        }
    }

    /// At most the number of equal strides that lead along a segment and keep the integer inputs integers.
    /// `None` if no integer input moves, so that the way is continuous.
    fn strides(&self, from: &[f64], to: &[f64]) -> Option<f64> {
        let common_divisor = |a: Interval, b: Interval| {
            if !(a.is_point() && b.is_point()) {
                return Interval::ONE;
            }
            let (mut a, mut b) = (a.lo, b.lo);
            while b != 0.0 {
                (a, b) = (b, a % b);
            }
            Interval::point(a)
        };
        let movers =
            (0..from.len()).filter(|&input| self.domains[input].is_integer && from[input] != to[input]);
        movers.map(|input| distance(from[input], to[input])).reduce(common_divisor).map(|count| count.lo)
    }

    /// Encloses a value that the goal approaches, from `run` toward the bounds that strict tests exclude.
    pub(super) fn limit_beyond(&self, run: &Run) -> Option<Interval> {
        let closed = |(input, &value): (usize, &f64)| {
            let (domain, closure) = (self.domains[input], self.closures[input]);
            match value {
                _ if domain.is_integer => value,
                _ if value == domain.range.lo => closure.lo,
                _ if value == domain.range.hi => closure.hi,
                _ => value,
            }
        };
        let edge: Vec<f64> = run.point.iter().enumerate().map(closed).collect();
        if edge == run.point {
            return None;
        }
        // An affine function that is positive at `run`, and not negative at `edge`, is positive before `edge`.
        let ranges = self.enclose(&edge, &edge);
        let passes_weakly = |&Test { slot, demand }: &Test| {
            (if demand == Demand::Positive { Demand::NonNegative } else { demand }).holds_on(ranges[slot])
        };
        let is_regular = |op: &Op| op.is_regular(op.operands.map(|slot| ranges[slot]));
        let is_limit = self.tests.iter().all(passes_weakly)
            && self.ops.iter().all(is_regular)
            && self.is_linked(&run.point, &edge, false);
        self.goal.filter(|_| is_limit).map(|goal| ranges[goal])
    }

    /// Every result over the box that two points span.
    fn enclose(&self, from: &[f64], to: &[f64]) -> Vec<Interval> {
        self.spend(4);
        let span = |input: usize| Interval::point(from[input]).hull(Interval::point(to[input]));
        let mut ranges = vec![Interval::ZERO; self.ops.len()];
        for (slot, op) in self.ops.iter().enumerate() {
            ranges[slot] = op.enclose(op.operands.map(|operand| ranges[operand]), span);
        }
        ranges
    }
}
