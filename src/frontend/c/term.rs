//! Typed expressions with no effects, and C's arithmetic on them. Constants are folded as the machine would.

use super::types::{BOOL, INT, LONG_LONG};
use crate::expr::{Binary, Direction, Function, Op, Precision, Rounding, Unary};
use crate::program::machine::{Bits, Integer, Scalar, Step};
use crate::{Constant, Interval};

#[derive(Clone, Debug)]
pub struct Term {
    pub steps: Vec<Step>,
    pub scalar: Scalar,
    /// Its value, if that is a finite constant which raises no alarm.
    pub known: Option<Known>,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Known {
    Integer(i128),
    Float(f64),
}

pub fn nearest(precision: Precision) -> Rounding {
    Rounding::new(precision, Direction::Nearest)
}

/// The doubles around an integer.
pub fn enclose(value: i128) -> Interval {
    let near = value as f64;
    match (near as i128).cmp(&value) {
        std::cmp::Ordering::Less => Interval::new(near, near.next_up()),
        std::cmp::Ordering::Equal => Interval::point(near),
        std::cmp::Ordering::Greater => Interval::new(near.next_down(), near),
    }
}

fn exact(op: Binary) -> Step {
    Step::Exact(Op::Binary(op, Rounding::EXACT))
}

impl Term {
    pub fn constant(constant: Constant, scalar: Scalar) -> Self {
        Self { steps: vec![Step::Constant(constant)], scalar, known: None }
    }

    pub fn whole(value: i128, scalar: Scalar) -> Self {
        let range = enclose(value);
        let constant = if range.is_point() { range.into() } else { Constant::enclosed(range) };
        Self { known: Some(Known::Integer(value)), ..Self::constant(constant, scalar) }
    }

    pub fn int(value: i128) -> Self {
        Self::whole(value, Scalar::Integer(INT))
    }

    /// `value` is a finite number of the format.
    pub fn float(value: f64, precision: Precision) -> Self {
        Self { known: Some(Known::Float(value)), ..Self::constant(value.into(), Scalar::Float(precision)) }
    }

    pub fn zero(scalar: Scalar) -> Self {
        if let Scalar::Float(precision) = scalar {
            Self::float(0.0, precision)
        } else {
            Self::whole(0, scalar)
        }
    }

    pub fn variable(variable: usize, scalar: Scalar, offset: usize) -> Self {
        Self {
            steps: vec![Step::Variable { variable, scalar, offset, may_be_unset: false }],
            scalar,
            known: None,
        }
    }

    pub fn as_whole(&self) -> Option<i128> {
        if let Some(Known::Integer(value)) = self.known { Some(value) } else { None }
    }

    pub fn as_variable(&self) -> Option<usize> {
        if let [Step::Variable { variable, .. }] = self.steps[..] { Some(variable) } else { None }
    }

    /// Whether it is the same everywhere, and raises no alarm.
    pub fn is_fixed(&self) -> bool {
        self.known.is_some() || matches!(self.steps[..], [Step::Constant(_)])
    }

    /// Whether it is kept as operations on floats, so that its real value may differ from the known one.
    pub fn has_roundings(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Float(..)))
    }

    /// A known value as one constant, which forgets how it was rounded.
    pub fn folded(self) -> Self {
        match (self.known, self.scalar) {
            (Some(Known::Float(value)), Scalar::Float(precision)) => Self::float(value, precision),
            _ => self,
        }
    }

    /// Applies `step` to it and to the `others`.
    pub fn then(mut self, others: impl IntoIterator<Item = Self>, step: Step, scalar: Scalar) -> Self {
        others.into_iter().for_each(|other| self.steps.extend(other.steps));
        self.steps.push(step);
        Self { steps: self.steps, scalar, known: None }
    }

    /// It is worth `value` before rounding to its type, which for two floats rounds as the operation itself does.
    fn worth(self, value: Option<f64>) -> Self {
        let rounded = match self.scalar {
            Scalar::Float(Precision::Single) => value.map(|value| f64::from(value as f32)),
            Scalar::Float(Precision::Double) => value,
            _ => None,
        };
        Self { known: rounded.filter(|value| value.is_finite()).map(Known::Float), ..self }
    }

    /// Arithmetic on mathematical integers.
    pub fn unbounded(self, op: Binary, right: Self) -> Self {
        let scalar = Scalar::Integer(LONG_LONG);
        let known = self.as_whole().zip(right.as_whole()).and_then(|(left, right)| match op {
            Binary::Add => left.checked_add(right),
            Binary::Sub => left.checked_sub(right),
            _ => left.checked_mul(right),
        });
        match known.filter(|value| value.unsigned_abs() < 1 << 126) {
            Some(value) => Self::whole(value, scalar),
            None => self.then([right], exact(op), scalar),
        }
    }

    /// Reduced to the range of `integer`. Where it is an overflow to need that, `alarm` is the place.
    pub fn wrapped(self, integer: Integer, alarm: Option<usize>) -> Self {
        let scalar = Scalar::Integer(integer);
        match self.as_whole() {
            Some(value) if alarm.is_none() || integer.wrap(value) == value => {
                Self::whole(integer.wrap(value), scalar)
            }
            _ => self.then([], Step::Wrap(integer, alarm), scalar),
        }
    }

    /// The conversion, to any type but `_Bool`.
    pub fn converted(self, to: Scalar, offset: usize) -> Self {
        let known = self.known;
        match (self.scalar, to) {
            (Scalar::Integer(from), Scalar::Integer(to)) if to.holds(from) || to == BOOL => {
                Self { scalar: Scalar::Integer(to), ..self }
            }
            (Scalar::Integer(_), Scalar::Integer(to)) => self.wrapped(to, None),
            (Scalar::Float(_), Scalar::Integer(integer)) => match known {
                Some(Known::Float(value))
                    if !self.has_roundings() && integer.wrap(value as i128) == value as i128 =>
                {
                    Self::whole(value as i128, to)
                }
                _ => self.then([], Step::Truncate(integer, offset), to),
            },
            (Scalar::Float(from), Scalar::Float(precision))
                if from == precision || from == Precision::Single || precision == Precision::Extended =>
            {
                Self { scalar: to, ..self }
            }
            (_, Scalar::Float(precision)) => {
                let value = known.map(|known| match known {
                    // Through a double, it would be rounded twice.
                    Known::Integer(value) if precision == Precision::Single => f64::from(value as f32),
                    Known::Integer(value) => value as f64,
                    Known::Float(value) => value,
                });
                match (known, value) {
                    (Some(Known::Integer(whole)), Some(value)) if value as i128 == whole => {
                        Self::float(value, precision)
                    }
                    _ => self
                        .then([], Step::Float(Op::Unary(Unary::Cast, nearest(precision)), offset), to)
                        .worth(value),
                }
            }
            _ => Self { scalar: to, ..self },
        }
    }

    pub fn negated(self, offset: usize) -> Self {
        let (scalar, known) = (self.scalar, self.known);
        match (scalar, known) {
            (Scalar::Integer(_), _) => Self::zero(scalar).arithmetic(Binary::Sub, self, offset),
            _ => Self {
                known: if let Some(Known::Float(value)) = known { Some(Known::Float(-value)) } else { None },
                ..self.then([], Step::Exact(Op::Unary(Unary::Neg, Rounding::EXACT)), scalar)
            },
        }
    }

    pub fn absolute(self, offset: usize) -> Self {
        let scalar = self.scalar;
        let op = Op::Call(Function::Abs, Rounding::EXACT);
        match scalar {
            Scalar::Integer(integer) => self.then([], Step::Exact(op), scalar).wrapped(integer, Some(offset)),
            _ => self.then([], Step::Float(op, offset), scalar),
        }
    }

    /// `+`, `-`, `*`, `/` or `%`, on operands of one type.
    pub fn arithmetic(self, op: Binary, right: Self, offset: usize) -> Self {
        let scalar = self.scalar;
        match (scalar, op) {
            (Scalar::Float(precision), _) => {
                let value = match (self.known, right.known, op) {
                    (Some(Known::Float(a)), Some(Known::Float(b)), Binary::Add) => Some(a + b),
                    (Some(Known::Float(a)), Some(Known::Float(b)), Binary::Sub) => Some(a - b),
                    (Some(Known::Float(a)), Some(Known::Float(b)), Binary::Mul) => Some(a * b),
                    (Some(Known::Float(a)), Some(Known::Float(b)), Binary::Div) => Some(a / b),
                    _ => None,
                };
                let rounding = if op == Binary::Mod { Rounding::EXACT } else { nearest(precision) };
                self.then([right], Step::Float(Op::Binary(op, rounding), offset), scalar).worth(value)
            }
            (Scalar::Integer(integer), Binary::Div | Binary::Mod) => {
                let result = match self.as_whole().zip(right.as_whole()) {
                    Some((a, b)) if b != 0 && integer.wrap(a / b) == a / b => {
                        Self::whole(if op == Binary::Div { a / b } else { a % b }, scalar)
                    }
                    _ => self.then([right], Step::Divide(op, integer, offset), scalar),
                };
                if integer.is_signed && op == Binary::Div {
                    result.wrapped(integer, Some(offset))
                } else {
                    result
                }
            }
            (Scalar::Integer(integer), _) => {
                self.unbounded(op, right).wrapped(integer, integer.is_signed.then_some(offset))
            }
            _ => self.unbounded(op, right),
        }
    }

    pub fn bitwise(self, op: Bits, right: Self) -> Self {
        let scalar = self.scalar;
        match self.as_whole().zip(right.as_whole()) {
            Some((left, right)) => Self::whole(op.apply(left, right), scalar),
            None => self.then([right], Step::Bits(op), scalar),
        }
    }

    pub fn complement(self, integer: Integer) -> Self {
        let scalar = Scalar::Integer(integer);
        Self { scalar, ..Self::whole(integer.wrap(-1), scalar).unbounded(Binary::Sub, self) }
    }

    /// A product or a floored quotient by a power of two.
    pub fn shifted(self, integer: Integer, is_left: bool, count: Self, offset: usize) -> Self {
        let scalar = Scalar::Integer(integer);
        let scale = match count.as_whole().filter(|count| (0..integer.bits.into()).contains(count)) {
            Some(count) => Self::whole(1 << count, scalar),
            None => Self::int(2).then([count], Step::Power(integer, offset), scalar),
        };
        let floor = Rounding::new(Precision::Integer, Direction::Down);
        match self.as_whole().zip(scale.as_whole()) {
            _ if is_left => {
                self.unbounded(Binary::Mul, scale).wrapped(integer, integer.is_signed.then_some(offset))
            }
            Some((value, scale)) => Self::whole(value.div_euclid(scale), scalar),
            None => self.then([scale], Step::Exact(Op::Binary(Binary::Div, floor)), scalar),
        }
    }
}
