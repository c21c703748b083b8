//! Small programs, and their runs in doubles or in exact arithmetic.

use std::ops::{Add, Mul, Neg, Sub};

use taylor1plus::expr::{Binary, Op, Precision, Rounding, Unary};
use taylor1plus::{Dimensions, Expr, Interval};

use crate::common::exact::{Exact, approximate, exact};

#[derive(Clone, Debug)]
pub enum Step {
    Set(usize, Expr),
    /// `random`, then `assume` that it is in the range.
    Read(usize, Interval),
    /// Adds any member of `±GRID`. A run takes the one that keeps its numbers short.
    Blur(usize),
    /// The first branch if the expression is at least 0, and either if there is none.
    If(Option<Expr>, Vec<Step>, Vec<Step>),
    /// Ends the run unless the expression is at least 0.
    Assume(Expr),
    /// `while brandom`.
    Repeat(Vec<Step>),
}

pub const GRID: f64 = 1.0 / (1u64 << 36) as f64;

/// `while true do body done`, from a box.
#[derive(Clone, Debug)]
pub struct Loop {
    pub dimensions: Dimensions,
    pub start: Vec<Interval>,
    pub body: Vec<Step>,
}

pub trait Number:
    Clone + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    fn of(value: f64) -> Self;
    fn near(&self) -> f64;
}

impl Number for f64 {
    fn of(value: f64) -> Self {
        value
    }

    fn near(&self) -> f64 {
        *self
    }
}

impl Number for Exact {
    fn of(value: f64) -> Self {
        exact(value)
    }

    fn near(&self) -> f64 {
        approximate(self)
    }
}

/// Says which way each free choice goes. Every choice from a range takes one of its ends.
pub type Choices<'a> = &'a mut dyn FnMut() -> bool;

pub fn choose<N: Number>(range: Interval, choices: Choices<'_>) -> N {
    N::of(match range {
        _ if range.is_point() => range.lo,
        _ if !range.is_bounded() => 0f64.clamp(range.lo, range.hi),
        _ if choices() => range.hi,
        _ => range.lo,
    })
}

/// The programs round in any direction, and both of these roundings give a neighbour.
fn rounded<N: Number>(value: N, rounding: Rounding) -> N {
    match rounding.precision {
        Precision::Real => value,
        Precision::Single => N::of(f64::from(value.near() as f32)),
        _ => N::of(value.near()),
    }
}

fn evaluate<N: Number>(expr: &Expr, state: &[N], choices: Choices<'_>) -> N {
    let mut stack: Vec<N> = Vec::with_capacity(4);
    for &op in expr.ops() {
        let mut pop = || stack.pop().unwrap();
        let value = match op {
            Op::Constant(constant) => choose(constant.outer(), choices),
            Op::Variable(dimension) => state[dimension].clone(),
            Op::Term(factor, dimension) => {
                pop() + choose::<N>(factor.outer(), choices) * state[dimension].clone()
            }
            Op::Unary(Unary::Neg, _) => -pop(),
            Op::Binary(op, rounding) => {
                let (right, left) = (pop(), pop());
                let result = match op {
                    Binary::Add => left + right,
                    Binary::Sub => left - right,
                    Binary::Mul => left * right,
                    _ => unreachable!("{op:?}"),
                };
                rounded(result, rounding)
            }
            _ => unreachable!("{op:?}"),
        };
        stack.push(value);
    }
    stack.pop().unwrap()
}

/// Returns whether the run goes on.
pub fn run<N: Number>(steps: &[Step], state: &mut [N], choices: Choices<'_>) -> bool {
    steps.iter().all(|step| {
        match step {
            Step::Set(target, expr) => state[*target] = evaluate(expr, state, choices),
            Step::Read(target, range) => state[*target] = choose(*range, choices),
            Step::Blur(target) if state[*target].near().abs() < 1e4 => {
                state[*target] = N::of((state[*target].near() / GRID).round() * GRID)
            }
            Step::Blur(_) => {}
            Step::If(test, then, otherwise) => {
                let holds = match test {
                    Some(test) => evaluate(test, state, choices) >= N::of(0.0),
                    None => choices(),
                };
                return run(if holds { then } else { otherwise }, state, choices);
            }
            Step::Assume(test) => return evaluate(test, state, choices) >= N::of(0.0),
            Step::Repeat(body) => {
                let turns = usize::from(choices()) + 2 * usize::from(choices());
                return (0..turns).all(|_| run(body, state, choices));
            }
        }
        true
    })
}
