//! One arithmetic step or test: its estimate, its derivatives and its enclosure.

use crate::Interval;
use crate::expr::{Direction, Function, Precision, Rounding};
use crate::form::Grid;

/// The position of a step in a list of steps, which also names its result.
pub(super) type Slot = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    /// One number that lies in the enclosure.
    Constant(Interval),
    Input(usize),
    Neg,
    Sqrt,
    Power(i64),
    Round(Rounding),
    /// The truncation inside a remainder. Unlike `Round`, the search takes it to be flat.
    Truncate,
    Add,
    Sub,
    Mul,
    Div,
    /// A positive base to any power.
    Pow,
    /// A function of one or two arguments that is continuous within its domain, but for the cut of `atan2`.
    Call(Function),
    Half(Direction),
}

pub(super) const TRUNCATION: Rounding = Rounding::new(Precision::Integer, Direction::Zero);

#[derive(Clone, Copy, Debug)]
pub(super) struct Op {
    pub operator: Operator,
    /// A unary operator has its operand twice. Those of a leaf are 0, and mean nothing.
    pub operands: [Slot; 2],
}

impl Op {
    pub(super) fn used_operands(&self) -> &[Slot] {
        use Operator::*;
        match self.operator {
            Constant(_) | Input(_) => &[],
            Neg | Sqrt | Power(_) | Round(_) | Truncate | Half(_) => &self.operands[..1],
            Call(function) => &self.operands[..function.arity()],
            Add | Sub | Mul | Div | Pow => &self.operands,
        }
    }

    /// The result in plain floating point. It guides the search, and proves nothing.
    #[inline]
    pub(super) fn estimate(&self, values: &[f64], inputs: &[f64]) -> f64 {
        let [a, b] = self.operands.map(|slot| values[slot]);
        match self.operator {
            Operator::Constant(enclosure) => enclosure.mid(),
            Operator::Input(index) => inputs[index],
            Operator::Neg => -a,
            // The test on the operand decides whether the root exists.
            Operator::Sqrt => a.max(0.0).sqrt(),
            Operator::Power(2) => a * a,
            Operator::Power(exponent) => libm::pow(a, exponent as f64),
            // Neither neighbour is sure, so the search does best to follow the operand.
            Operator::Round(Rounding { direction: Direction::Any, .. }) => a,
            Operator::Round(rounding) => rounding.image(Interval::point(a)).mid(),
            Operator::Truncate => a.trunc(),
            Operator::Add => a + b,
            Operator::Sub => a - b,
            Operator::Mul => a * b,
            Operator::Div => a / b,
            Operator::Pow => libm::pow(a, b),
            Operator::Call(function) => {
                match function.range(&near_domain(function, a, b)[..function.arity()]) {
                    range if range.is_empty() => f64::NAN,
                    range => range.mid(),
                }
            }
            Operator::Half(Direction::Any) => a,
            Operator::Half(direction) => Grid::half(direction).image(Interval::point(a)).mid(),
        }
    }

    /// Estimates of the derivative of `result` by each operand. A rounding counts as the identity.
    #[inline]
    pub(super) fn partials(&self, values: &[f64], result: f64) -> [f64; 2] {
        /// Keeps the slope of a root finite at 0.
        const LEAST_ROOT: f64 = 1e-8;
        let [a, b] = self.operands.map(|slot| values[slot]);
        match self.operator {
            Operator::Constant(_) | Operator::Input(_) | Operator::Truncate => [0.0, 0.0],
            Operator::Neg => [-1.0, 0.0],
            Operator::Sqrt => [0.5 / if result > 0.0 { result } else { LEAST_ROOT }, 0.0],
            Operator::Power(2) => [2.0 * a, 0.0],
            Operator::Power(exponent) => [exponent as f64 * libm::pow(a, exponent as f64 - 1.0), 0.0],
            Operator::Round(_) | Operator::Half(_) => [1.0, 0.0],
            Operator::Call(function) => {
                let point = &near_domain(function, a, b)[..function.arity()];
                let by = |index: usize| match function.derivative(point, index) {
                    slope if slope.is_bounded() => slope.mid(),
                    _ if function == Function::Acos => -1.0 / LEAST_ROOT,
                    _ => 1.0 / LEAST_ROOT,
                };
                [by(0), if point.len() > 1 { by(1) } else { 0.0 }]
            }
            Operator::Add => [1.0, 1.0],
            Operator::Sub => [1.0, -1.0],
            Operator::Mul => [b, a],
            Operator::Div => [1.0 / b, -result / b],
            Operator::Pow => [b * result / a, result * libm::log(a)],
        }
    }

    /// Holds the result wherever it is defined. It is never empty.
    #[inline]
    pub(super) fn enclose(&self, [a, b]: [Interval; 2], input: impl FnOnce(usize) -> Interval) -> Interval {
        let range = match self.operator {
            Operator::Constant(enclosure) => enclosure,
            Operator::Input(index) => input(index),
            Operator::Neg => -a,
            Operator::Sqrt => a.sqrt(),
            Operator::Power(2) => a.square(),
            Operator::Power(exponent) => a.powi(exponent),
            Operator::Round(rounding) => rounding.image(a),
            Operator::Truncate => a.trunc(),
            Operator::Add => a + b,
            Operator::Sub => a - b,
            Operator::Mul => a * b,
            Operator::Div => a / b,
            Operator::Pow => a.pow(b),
            Operator::Call(function) => function.range(&[a, b][..function.arity()]),
            Operator::Half(direction) => Grid::half(direction).image(a),
        };
        if range.is_empty() { Interval::ENTIRE } else { range }
    }

    /// Whether it is defined and continuous around operands that pass its tests at least weakly.
    pub(super) fn is_regular(&self, [a, b]: [Interval; 2]) -> bool {
        match self.operator {
            Operator::Div => !b.contains(0.0),
            Operator::Power(..0) | Operator::Pow => !a.contains(0.0),
            Operator::Call(Function::Atan2) => Function::Atan2.derivative(&[a, b], 0).is_bounded(),
            Operator::Call(function) => function.is_defined(&[a, b][..function.arity()]),
            _ => true,
        }
    }
}

/// Arguments for an estimate. The tests on them decide whether the value exists, so those outside are moved in.
fn near_domain(function: Function, a: f64, b: f64) -> [Interval; 2] {
    let a = match function {
        Function::Asin | Function::Acos => a.clamp(-1.0, 1.0),
        Function::Log | Function::Log2 | Function::Log10 if a <= 0.0 => f64::MIN_POSITIVE,
        Function::Log1p => a.max((-1f64).next_up()),
        _ => a,
    };
    [a, b].map(|value| Interval::point(value).normalized())
}

/// What a test requires of a result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Demand {
    Zero,
    NonNegative,
    Positive,
    /// The modulus is positive.
    Multiple(f64),
}

impl Demand {
    pub(super) fn is_equality(self) -> bool {
        matches!(self, Self::Zero | Self::Multiple(_))
    }

    /// Whether every member of the non-empty `range` passes.
    #[inline]
    pub(super) fn holds_on(self, range: Interval) -> bool {
        match self {
            Self::Zero => range == Interval::ZERO,
            Self::NonNegative => range.lo >= 0.0,
            Self::Positive => range.lo > 0.0,
            Self::Multiple(modulus) => range.is_point() && range.lo % modulus == 0.0,
        }
    }

    /// Whether no member passes.
    pub(super) fn fails_on(self, range: Interval) -> bool {
        match self {
            Self::Zero => !range.contains(0.0),
            Self::NonNegative => range.hi < 0.0,
            Self::Positive => range.hi <= 0.0,
            Self::Multiple(_) => range.is_point() && !self.holds_on(range),
        }
    }

    /// What to add to `value` to reach the nearest number that passes, or the bound of those that do.
    pub(super) fn shortfall(self, value: f64) -> f64 {
        match self {
            Self::Multiple(modulus) => (value / modulus).round() * modulus - value,
            _ => -value,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub slot: Slot,
    pub demand: Demand,
}
