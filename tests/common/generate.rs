//! Random expressions and constraints, for every test that drives the Rust interface.

use fastrand::Rng;
use taylor1plus::expr::{Binary, Function, Rounding, Unary};
use taylor1plus::{Comparison, Constant, Interval};

use super::formula::{Condition, Formula};
use super::rounding::{DIRECTIONS, PRECISIONS};
use crate::common::exact::{Exact, enclosure};
use crate::common::random::{Numbers, one_in, pick};

/// Draws formulas over `variables` dimensions.
#[derive(Clone, Copy)]
pub struct Grammar {
    pub variables: usize,
    pub numbers: Numbers,
}

impl Grammar {
    pub fn constant(self, rng: &mut Rng) -> Constant {
        if one_in(rng, 8) { self.numbers.interval(rng).into() } else { self.numbers.number(rng).into() }
    }

    fn variable(self, rng: &mut Rng) -> Formula {
        Formula::variable(rng.usize(..self.variables))
    }

    pub fn linear(self, rng: &mut Rng) -> Formula {
        let is_unit = one_in(rng, 3);
        (0..rng.usize(1..=3)).fold(Formula::constant(self.constant(rng)), |sum, _| {
            let coefficient = if is_unit { pick(rng, &[1.0, -1.0]).into() } else { self.constant(rng) };
            sum.plus_term(coefficient, rng.usize(..self.variables))
        })
    }

    /// A tree with every operator and rounding.
    pub fn tree(self, rng: &mut Rng, depth: u32) -> Formula {
        self.tree_of(rng, depth, false)
    }

    /// A tree of APRON's operators with constant exponents, whose value is an algebraic number.
    pub fn algebraic(self, rng: &mut Rng, depth: u32) -> Formula {
        self.tree_of(rng, depth, true)
    }

    fn tree_of(self, rng: &mut Rng, depth: u32, is_algebraic: bool) -> Formula {
        if depth == 0 || one_in(rng, 6) {
            return match rng.u32(..6) {
                0 => Formula::constant(self.constant(rng)),
                1 => self.linear(rng),
                _ => self.variable(rng),
            };
        }
        let rounding = match one_in(rng, 5) {
            true => Rounding::new(pick(rng, &PRECISIONS), pick(rng, &DIRECTIONS)),
            false => Rounding::EXACT,
        };
        let left = self.tree_of(rng, depth - 1, is_algebraic);
        match rng.u32(..21) {
            0 => left.unary(pick(rng, &[Unary::Neg, Unary::Cast]), rounding),
            1 => left.unary(Unary::Sqrt, rounding),
            // A root that stays rational.
            2 => left.clone().real(Binary::Mul, left).unary(Unary::Sqrt, rounding),
            3 => left.clone().binary(Binary::Mul, left, rounding),
            4 => {
                let exponent = pick(rng, &[-2.0, -1.0, 0.0, 0.5, 1.0, 2.0, 2.0, 3.0, 4.0, 5.0]);
                left.binary(Binary::Pow, Formula::constant(exponent), rounding)
            }
            5 if !is_algebraic => left.half(pick(rng, &DIRECTIONS)),
            6..=9 if !is_algebraic => {
                let function = pick(rng, Function::ALL);
                let others: Vec<Formula> = (1..function.arity()).map(|_| self.tree(rng, depth - 1)).collect();
                Formula::call(function, [left].into_iter().chain(others), rounding)
            }
            _ => {
                use Binary::{Add, Div, Mod, Mul, Pow, Sub};
                let op = pick(rng, &[Add, Add, Add, Sub, Sub, Sub, Mul, Mul, Mul, Mul, Div, Div, Mod, Pow]);
                let op = if is_algebraic && op == Pow { Mul } else { op };
                left.binary(op, self.tree_of(rng, depth - 1, is_algebraic), rounding)
            }
        }
    }

    pub fn formula(self, rng: &mut Rng) -> Formula {
        match rng.u32(..5) {
            0 | 1 => self.linear(rng),
            2 | 3 => self.tree(rng, 2),
            _ => self.tree(rng, 3),
        }
    }

    /// A condition whose boundary passes through `point` or next to it, where a lost execution would show.
    pub fn condition_near(self, point: &[Exact], rng: &mut Rng) -> Condition {
        let formula = match rng.u32(..6) {
            0 | 1 => self.variable(rng),
            2 | 3 => self.linear(rng),
            _ => self.tree(rng, 2),
        };
        let formula = if rng.bool() { formula } else { formula.unary(Unary::Neg, Rounding::EXACT) };
        let value = formula.evaluate(point, rng).map_or(Interval::ZERO, |value| enclosure(&value));
        let below = value.lo.max(f64::MIN);
        let (offset, comparison) = match rng.u32(..12) {
            0 | 1 => (value, Comparison::Zero),
            2 => (Interval::point(below - pick(rng, &[0.0, 0.25, 1.0])), Comparison::Positive),
            3 => (Interval::point(below + pick(rng, &[-1.0, 0.0, 1.0])), Comparison::NonZero),
            4 => (value, Comparison::Multiple(Interval::point(self.numbers.number(rng)))),
            5 | 6 => (Interval::point(below - 1.0), Comparison::NonNegative),
            _ => (Interval::point(below), Comparison::NonNegative),
        };
        Condition(formula.real(Binary::Sub, Formula::constant(offset)), comparison)
    }
}
