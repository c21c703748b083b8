//! Runs a program on sets of rational points. It shares no code with the library, and numbers the inputs itself.

use std::collections::BTreeSet;

use num_integer::{Integer, Roots};
use num_rational::Ratio;
use num_traits::{FromPrimitive, One, Signed, ToPrimitive, Zero};
use taylor1plus::expr::{Binary, Direction, Node, Precision, Rounding, Unary};
use taylor1plus::{Comparison, Constant, Constraint, Dimensions, Expr, Interval};

use crate::program::{Program, Statement, last_like};

/// `BigInt`, or a machine integer where the numbers stay small.
pub trait Whole: Integer + Roots + Signed + Clone + FromPrimitive + ToPrimitive {}
impl<T: Integer + Roots + Signed + Clone + FromPrimitive + ToPrimitive> Whole for T {}

pub type Points<T> = BTreeSet<Vec<Ratio<T>>>;

/// The binary digits to which an irrational root is computed, far below what a double can tell.
const ROOT_DIGITS: usize = 160;

fn power_of_two<T: Whole>(exponent: usize) -> T {
    num_traits::pow(T::one() + T::one(), exponent)
}

pub fn exact<T: Whole>(mut value: f64) -> Ratio<T> {
    let mut doublings = 0;
    while value.fract() != 0.0 {
        assert!(value.is_finite());
        (value, doublings) = (2.0 * value, doublings + 1);
    }
    Ratio::new_raw(T::from_f64(value).unwrap(), power_of_two(doublings))
}

pub fn holds<T: Whole>(range: Interval, value: &Ratio<T>) -> bool {
    (range.lo == f64::NEG_INFINITY || exact(range.lo) <= *value)
        && (range.hi == f64::INFINITY || *value <= exact(range.hi))
}

pub struct Machine<'a, T> {
    /// The values to try for an input, given its number, its range, and whether it has to be an integer.
    pub choose: &'a dyn Fn(usize, Interval, bool) -> Vec<Ratio<T>>,
    /// Which way to go wherever a rounding leaves a choice.
    pub rounds_up: bool,
    pub dimensions: Dimensions,
    pub next_input: usize,
}

impl<'a, T: Whole> Machine<'a, T> {
    pub fn run(
        program: &Program,
        rounds_up: bool,
        choose: &'a dyn Fn(usize, Interval, bool) -> Vec<Ratio<T>>,
    ) -> Points<T> {
        let mut machine = Self { choose, rounds_up, dimensions: program.dimensions, next_input: 0 };
        let mut points = Points::from([vec![Ratio::zero(); program.start.len()]]);
        for (dimension, &range) in program.start.iter().enumerate() {
            points = machine.draw_into(points, dimension, range);
        }
        machine.block(points, &program.body)
    }

    fn block(&mut self, points: Points<T>, body: &[Statement]) -> Points<T> {
        body.iter().fold(points, |points, statement| self.statement(points, statement))
    }

    fn statement(&mut self, mut points: Points<T>, statement: &Statement) -> Points<T> {
        match statement {
            Statement::Assign(targets, exprs) => {
                let inputs: Vec<_> = exprs.iter().map(|expr| self.inputs_of(expr)).collect();
                flat_map(points, |old| {
                    let mut results = vec![old.to_vec()];
                    for ((&target, expr), inputs) in targets.iter().zip(exprs).zip(&inputs) {
                        let values: Vec<_> = self.stored(target, expr, inputs, old).collect();
                        results =
                            results.iter().flat_map(|point| with_each(point, target, &values)).collect();
                    }
                    results
                })
            }
            Statement::Assume(constraints) => {
                for Constraint { expr, comparison } in constraints {
                    let inputs = self.inputs_of(expr);
                    let passes = |value: Ratio<T>| match comparison {
                        Comparison::Zero => value.is_zero(),
                        Comparison::NonNegative => !value.is_negative(),
                        Comparison::Positive => value.is_positive(),
                        Comparison::NonZero => !value.is_zero(),
                        Comparison::Multiple(modulus) => (value / exact(modulus.lo)).is_integer(),
                    };
                    points.retain(|point| self.values(expr, &inputs, point).any(passes));
                }
                points
            }
            Statement::Forget(dimension, true) => {
                flat_map(points, |point| with_each(point, *dimension, &[Ratio::zero()]))
            }
            Statement::Forget(dimension, false) => self.draw_into(points, *dimension, Interval::ENTIRE),
            Statement::Join([first, second]) | Statement::Widen([first, second]) => {
                &self.block(points.clone(), first) | &self.block(points, second)
            }
            Statement::Meet([first, second]) => {
                &self.block(points.clone(), first) & &self.block(points, second)
            }
            Statement::MeetBox(ranges, tests) => {
                self.next_input += ranges.len();
                points.retain(|point| ranges.iter().zip(point).all(|(&range, value)| holds(range, value)));
                self.statement(points, &Statement::Assume(tests.clone()))
            }
            Statement::Substitute(dimension, expr) => {
                let mut earlier = self.draw_into(points.clone(), *dimension, Interval::ENTIRE);
                let inputs = self.inputs_of(expr);
                earlier.retain(|point| {
                    let values: Vec<_> = self.stored(*dimension, expr, &inputs, point).collect();
                    with_each(point, *dimension, &values).iter().any(|later| points.contains(later))
                });
                earlier
            }
            Statement::Permute(targets) => {
                let sources = (0..targets.len()).map(Expr::variable).collect();
                self.statement(points, &Statement::Assign(targets.clone(), sources))
            }
            Statement::Expand(dimension) => {
                let copy = last_like(*dimension, self.dimensions);
                let points = self.statement(points, &Statement::Forget(copy, true));
                let agree =
                    |a: &[Ratio<T>], b: &[Ratio<T>]| (0..a.len()).all(|i| i == *dimension || a[i] == b[i]);
                flat_map(points.clone(), |point| {
                    let alike = points.iter().filter(|other| agree(point, other));
                    with_each(point, copy, &alike.map(|other| other[*dimension].clone()).collect::<Vec<_>>())
                })
            }
            Statement::Fold(kept, other) => {
                let either =
                    |point: &[Ratio<T>]| with_each(point, *kept, &[*kept, *other].map(|i| point[i].clone()));
                self.statement(flat_map(points, either), &Statement::Forget(*other, true))
            }
            Statement::AddRay(ray) => {
                let distances =
                    self.draw(if ray.is_line { Interval::ENTIRE } else { Interval::NON_NEGATIVE }, false);
                flat_map(points, |point| {
                    let moved = distances.iter().map(|distance| {
                        let mut moved = point.to_vec();
                        for &(step, dimension) in &ray.direction {
                            moved[dimension] = &moved[dimension] + distance * exact(step.lo);
                        }
                        moved
                    });
                    moved
                        .filter(|moved| moved[..self.dimensions.integers].iter().all(Ratio::is_integer))
                        .collect()
                })
            }
        }
    }

    fn draw(&mut self, range: Interval, is_integer: bool) -> Vec<Ratio<T>> {
        let values = (self.choose)(self.next_input, range, is_integer);
        assert!(values.iter().all(|value| holds(range, value) && (value.is_integer() || !is_integer)));
        self.next_input += 1;
        values
    }

    fn draw_into(&mut self, points: Points<T>, dimension: usize, range: Interval) -> Points<T> {
        let values = self.draw(range, dimension < self.dimensions.integers);
        flat_map(points, |point| with_each(point, dimension, &values))
    }

    /// Every way to give values to the constants of an expression.
    fn inputs_of(&mut self, expr: &Expr) -> Vec<Vec<Ratio<T>>> {
        let mut ways = vec![Vec::new()];
        for node in expr.nodes() {
            if let Node::Constant(constant) | Node::Term(constant, _) = *node {
                let values = self.constant(constant);
                let extended = |way: &Vec<_>| -> Vec<Vec<_>> {
                    values.iter().map(|value| [&way[..], std::slice::from_ref(value)].concat()).collect()
                };
                ways = ways.iter().flat_map(extended).collect();
            }
        }
        ways
    }

    /// A number that is only enclosed may be any member, so it goes with the roundings.
    fn constant(&mut self, constant: Constant) -> Vec<Ratio<T>> {
        match constant.outer() {
            range if !range.is_point() && !constant.inner().is_empty() => self.draw(range, false),
            range => vec![exact(if self.rounds_up { range.hi } else { range.lo })],
        }
    }

    fn values(
        &self,
        expr: &Expr,
        ways: &[Vec<Ratio<T>>],
        point: &[Ratio<T>],
    ) -> impl Iterator<Item = Ratio<T>> {
        ways.iter().filter_map(move |constants| self.evaluate(expr, constants, point))
    }

    fn stored(
        &self,
        target: usize,
        expr: &Expr,
        ways: &[Vec<Ratio<T>>],
        point: &[Ratio<T>],
    ) -> impl Iterator<Item = Ratio<T>> {
        let precision = if target < self.dimensions.integers { Precision::Integer } else { Precision::Real };
        let rounding = Rounding::new(precision, Direction::Any);
        self.values(expr, ways, point).filter_map(move |value| self.round(value, rounding))
    }

    /// `None` where the execution ends.
    fn evaluate(&self, expr: &Expr, constants: &[Ratio<T>], point: &[Ratio<T>]) -> Option<Ratio<T>> {
        let (mut stack, mut constants) = (Vec::<Ratio<T>>::new(), constants.iter());
        for &node in expr.nodes() {
            let result = match node {
                Node::Constant(_) => constants.next()?.clone(),
                Node::Variable(dimension) => point[dimension].clone(),
                Node::Term(_, dimension) => stack.pop()? + constants.next()? * &point[dimension],
                Node::Unary(Unary::Neg, _) => -stack.pop()?,
                Node::Unary(Unary::Cast, rounding) => self.round(stack.pop()?, rounding)?,
                Node::Unary(Unary::Sqrt, rounding) => self.round(root(stack.pop()?)?, rounding)?,
                Node::Binary(op, rounding) => {
                    let (b, a) = (stack.pop()?, stack.pop()?);
                    let result = match op {
                        Binary::Add => a + b,
                        Binary::Sub => a - b,
                        Binary::Mul => a * b,
                        Binary::Div | Binary::Mod if b.is_zero() => return None,
                        Binary::Div => a / b,
                        Binary::Mod => &a - (&a / &b).trunc() * &b,
                        Binary::Pow if a.is_zero() && !b.is_positive() => return None,
                        Binary::Pow => {
                            // Exponents are multiples of 1/2.
                            let base = if b.is_integer() { a } else { root(a)? };
                            let power = num_traits::pow(base, b.numer().abs().to_usize()?);
                            if b.is_negative() { power.recip() } else { power }
                        }
                    };
                    self.round(result, rounding)?
                }
            };
            stack.push(result);
        }
        stack.pop()
    }

    /// `None` on overflow.
    fn round(&self, value: Ratio<T>, Rounding { precision, direction }: Rounding) -> Option<Ratio<T>> {
        let unit = match precision {
            Precision::Real => return Some(value),
            Precision::Integer => Ratio::one(),
            Precision::Single => last_place(&value, 24, 127)?,
            Precision::Double => last_place(&value, 53, 1023)?,
            Precision::Extended => last_place(&value, 64, 16383)?,
            Precision::Quad => last_place(&value, 113, 16383)?,
        };
        let count = value / &unit;
        let (below, above) = (count.floor(), count.ceil());
        let is_up = match direction {
            Direction::Up => true,
            Direction::Down => false,
            Direction::Zero => count.is_negative(),
            Direction::Any => self.rounds_up,
            Direction::Nearest if &count - &below != &above - &count => &above - &count < &count - &below,
            Direction::Nearest if precision == Precision::Integer => self.rounds_up,
            Direction::Nearest => above.numer().is_even(),
        };
        Some(if is_up { above } else { below } * unit)
    }
}

/// The gap between the floating-point numbers around `value`.
fn last_place<T: Whole>(value: &Ratio<T>, digits: usize, highest_exponent: i32) -> Option<Ratio<T>> {
    let (mut above, mut below, mut exponent) = (value.numer().abs(), value.denom().clone(), 0);
    while above >= below.clone() + below.clone() {
        (below, exponent) = (below.clone() + below, exponent + 1);
    }
    while !above.is_zero() && above < below && exponent > 1 - highest_exponent {
        (above, exponent) = (above.clone() + above, exponent - 1);
    }
    let [up, down] = [exponent.max(0) as usize, (-exponent).max(0) as usize + digits - 1].map(power_of_two);
    (exponent <= highest_exponent).then(|| Ratio::new(up, down))
}

/// Exact if the root is rational.
fn root<T: Whole>(value: Ratio<T>) -> Option<Ratio<T>> {
    let (above, below) = value.into_raw();
    let scale: T = power_of_two(ROOT_DIGITS);
    let square = above * below.clone() * scale.clone() * scale.clone();
    (!square.is_negative()).then(|| Ratio::new(square.sqrt(), below * scale))
}

fn with_each<T: Whole>(point: &[Ratio<T>], dimension: usize, values: &[Ratio<T>]) -> Vec<Vec<Ratio<T>>> {
    let with = |value| [&point[..dimension], std::slice::from_ref(value), &point[dimension + 1..]].concat();
    values.iter().map(with).collect()
}

fn flat_map<T: Whole>(points: Points<T>, next: impl Fn(&[Ratio<T>]) -> Vec<Vec<Ratio<T>>>) -> Points<T> {
    points.iter().flat_map(|point| next(point)).collect()
}
