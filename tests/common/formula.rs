//! Expressions and constraints, and their meaning in exact arithmetic.

use std::fmt;

use fastrand::Rng;
use num_traits::{One, Signed, ToPrimitive, Zero};
use taylor1plus::expr::{Binary, Direction, Function, Op, Rounding, Unary};
use taylor1plus::{Comparison, Constant, Constraint, Expr, Interval};

use super::rounding::{round, round_to_half, square_root};
use crate::common::exact::{Exact, bits, exact, root};
use crate::common::mpfr;
use crate::common::random::Numbers;

/// An execution whose numbers get longer than this is not followed.
const MOST_BITS: u64 = 4500;

/// Postfix nodes as they were written. An [`Expr`] fuses some, and that is under test too.
#[derive(Clone)]
pub struct Formula(pub Vec<Op>);

impl Formula {
    pub fn constant(constant: impl Into<Constant>) -> Self {
        Self(vec![Op::Constant(constant.into())])
    }

    pub fn variable(dimension: usize) -> Self {
        Self(vec![Op::Variable(dimension)])
    }

    pub fn plus_term(mut self, coefficient: impl Into<Constant>, dimension: usize) -> Self {
        self.0.push(Op::Term(coefficient.into(), dimension));
        self
    }

    pub fn unary(mut self, op: Unary, rounding: Rounding) -> Self {
        self.0.push(Op::Unary(op, rounding));
        self
    }

    pub fn binary(mut self, op: Binary, right: Self, rounding: Rounding) -> Self {
        self.0.extend(right.0);
        self.0.push(Op::Binary(op, rounding));
        self
    }

    pub fn call(function: Function, arguments: impl IntoIterator<Item = Self>, rounding: Rounding) -> Self {
        Self(
            arguments
                .into_iter()
                .flat_map(|argument| argument.0)
                .chain([Op::Call(function, rounding)])
                .collect(),
        )
    }

    pub fn half(mut self, direction: Direction) -> Self {
        self.0.push(Op::Half(direction));
        self
    }

    /// With no rounding.
    pub fn real(self, op: Binary, right: Self) -> Self {
        self.binary(op, right, Rounding::EXACT)
    }

    pub fn expr(&self) -> Expr {
        Expr::from_ops(self.0.iter().copied())
    }

    /// One of its values at `point`. `None` if the execution ends, or leaves the rationals of fair length.
    pub fn evaluate(&self, point: &[Exact], rng: &mut Rng) -> Option<Exact> {
        let mut stack: Vec<Exact> = Vec::new();
        for &node in &self.0 {
            let value = match node {
                Op::Constant(constant) => draw(constant, rng)?,
                Op::Variable(dimension) => point[dimension].clone(),
                Op::Term(coefficient, dimension) => {
                    stack.pop()? + draw(coefficient, rng)? * &point[dimension]
                }
                Op::Unary(Unary::Neg, _) => -stack.pop()?,
                Op::Unary(Unary::Cast, rounding) => round(stack.pop()?, rounding, rng)?,
                Op::Unary(Unary::Sqrt, rounding) => {
                    round(square_root(&stack.pop()?, rounding)?, rounding, rng)?
                }
                Op::Binary(op, rounding) => {
                    let (right, left) = (stack.pop()?, stack.pop()?);
                    let result = apply(op, left, right)?;
                    if op == Binary::Mod { result } else { round(result, rounding, rng)? }
                }
                Op::Call(function, rounding) => {
                    let arguments = stack.split_off(stack.len() - function.arity());
                    round(mpfr::value(function, &arguments)?, rounding, rng)?
                }
                Op::Half(direction) => round_to_half(stack.pop()?, direction, rng)?,
                #[allow(unreachable_patterns, reason = "only the unit tests see every kind of step")]
                _ => panic!("the oracle has no rule for {node:?}"),
            };
            stack.push(Some(value).filter(|value| bits(value) <= MOST_BITS)?);
        }
        stack.pop()
    }
}

fn draw(constant: Constant, rng: &mut Rng) -> Option<Exact> {
    match constant.outer() {
        range if range.is_empty() => None,
        range if range.is_point() => Some(exact(range.lo)),
        range => Some(Numbers::Small.member(rng, range)),
    }
}

/// `None` where the result is undefined or irrational.
pub fn apply(op: Binary, left: Exact, right: Exact) -> Option<Exact> {
    match op {
        Binary::Add => Some(left + right),
        Binary::Sub => Some(left - right),
        Binary::Mul => Some(left * right),
        Binary::Div | Binary::Mod if right.is_zero() => None,
        Binary::Div => Some(left / right),
        Binary::Mod => Some(&left - (&left / &right).trunc() * right),
        Binary::Pow => power(left, &right),
    }
}

fn power(base: Exact, exponent: &Exact) -> Option<Exact> {
    if exponent.is_zero() || base.is_one() {
        return Some(Exact::one());
    } else if base.is_zero() {
        return exponent.is_positive().then_some(base);
    } else if base.is_negative() && !exponent.is_integer() {
        return None;
    } else if base.abs().is_one() {
        return Some(if exponent.numer().bit(0) { base } else { -base });
    }
    let (times, degree) = (exponent.numer().to_i16()?, exponent.denom().to_u8()?);
    let base = if degree == 1 { base } else { root(&base, degree.into())? };
    (bits(&base) * u64::from(times.unsigned_abs()) <= MOST_BITS).then(|| base.pow(times.into()))
}

fn show_constant(constant: Constant) -> String {
    let range = constant.outer();
    if range.is_point() { format!("{:?}", range.lo) } else { range.to_string() }
}

impl fmt::Debug for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suffix = |rounding: Rounding| match rounding.is_exact() {
            true => String::new(),
            false => format!("_{:?}_{:?}", rounding.precision, rounding.direction),
        };
        let mut stack: Vec<String> = Vec::new();
        for &node in &self.0 {
            let mut pop = || stack.pop().unwrap_or_default();
            let text = match node {
                Op::Constant(constant) => show_constant(constant),
                Op::Variable(dimension) => format!("x{dimension}"),
                Op::Term(factor, dimension) => {
                    format!("{} + {}·x{dimension}", pop(), show_constant(factor))
                }
                Op::Unary(op, rounding) => format!("{op:?}{}({})", suffix(rounding), pop()),
                Op::Binary(op, rounding) => {
                    let (right, left) = (pop(), pop());
                    format!("{op:?}{}({left}, {right})", suffix(rounding))
                }
                Op::Call(function, rounding) => {
                    let arguments = stack.split_off(stack.len() - function.arity());
                    format!("{function}{}({})", suffix(rounding), arguments.join(", "))
                }
                _ => format!("{node:?}({})", pop()),
            };
            stack.push(text);
        }
        out.write_str(&stack.concat())
    }
}

/// A constraint whose modulus, if it has one, is a double.
#[derive(Clone, Debug)]
pub struct Condition(pub Formula, pub Comparison);

impl Condition {
    pub fn constraint(&self) -> Constraint {
        Constraint::new(self.0.expr(), self.1)
    }

    /// Whether one evaluation at `point` passes. `None` if it has no value.
    pub fn evaluate(&self, point: &[Exact], rng: &mut Rng) -> Option<bool> {
        let value = self.0.evaluate(point, rng)?;
        Some(match self.1 {
            Comparison::Zero | Comparison::Multiple(Interval::ZERO) => value.is_zero(),
            Comparison::NonNegative => !value.is_negative(),
            Comparison::Positive => value.is_positive(),
            Comparison::NonZero => !value.is_zero(),
            Comparison::Multiple(modulus) => (value / exact(modulus.lo)).is_integer(),
        })
    }
}
