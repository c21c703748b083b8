//! Double-double arithmetic, which guides the search. Nothing is claimed of its results.

use std::cmp::Ordering;

use super::number::Number;
use crate::expr::{Binary, Direction, Function, Op, Unary};
use crate::num::round::{fused, sum_error};
use crate::roundoff::{Format, binade, power_up};
use crate::{Constant, Interval};

/// A double, and what it leaves of the number.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Quick(f64, f64);

impl Quick {
    fn add(self, other: Self) -> Self {
        let Self(sum, error) = Self::of_sum(self.0, other.0);
        Self::of_sum(sum, error + self.1 + other.1)
    }

    fn negated(self) -> Self {
        Self(-self.0, -self.1)
    }

    fn multiply(self, other: Self) -> Self {
        let product = self.0 * other.0;
        Self::of_sum(product, fused(self.0, other.0, -product) + self.0 * other.1 + self.1 * other.0)
    }

    fn divide(self, other: Self) -> Self {
        let quotient = self.0 / other.0;
        Self::of_sum(quotient, self.add(other.multiply(Self(-quotient, 0.0))).0 / other.0)
    }

    fn root(self) -> Self {
        let root = self.0.sqrt();
        if root == 0.0 {
            self
        } else {
            Self::of_sum(root, (fused(-root, root, self.0) + self.1) / (2.0 * root))
        }
    }

    fn whole(self, direction: Direction) -> f64 {
        let below = if self.0.fract() == 0.0 { self.0 + self.1.floor() } else { self.0.floor() };
        let rest = self.add(Self(-below, 0.0));
        let goes_up = match direction {
            _ if rest.0 == 0.0 => false,
            Direction::Up => true,
            Direction::Down => false,
            Direction::Zero => self.0 < 0.0,
            Direction::Nearest | Direction::Any => {
                rest > Self(0.5, 0.0) || rest == Self(0.5, 0.0) && below % 2.0 != 0.0
            }
        };
        below + f64::from(goes_up)
    }

    /// To first order around the leading doubles.
    fn call(function: Function, operands: &[Self]) -> Self {
        let points: Vec<Interval> = operands.iter().map(|each| Interval::point(each.0)).collect();
        let value = function.range(&points);
        let shift = |(index, each): (usize, &Self)| {
            if each.1 == 0.0 { 0.0 } else { function.derivative(&points, index).mid() * each.1 }
        };
        let shift = operands.iter().enumerate().map(shift).sum();
        Self::of_sum(if value.is_empty() || !value.is_bounded() { f64::NAN } else { value.mid() }, shift)
    }
}

impl Number for Quick {
    fn of_sum(first: f64, second: f64) -> Self {
        let sum = first + second;
        Self(sum, sum_error(first, second, sum))
    }

    fn of_constant(constant: Constant) -> Option<Self> {
        let outer = constant.outer();
        outer.is_bounded().then(|| Self::of_sum(outer.lo, (outer.hi - outer.lo) * constant.position().mid()))
    }

    fn apply(op: Op, operands: &[Self]) -> Option<Self> {
        let result = match (op, operands) {
            (Op::Unary(Unary::Neg, _), [a]) => a.negated(),
            (Op::Unary(Unary::Sqrt, _), [a]) => a.root(),
            (Op::Binary(Binary::Add, _), [a, b]) => a.add(*b),
            (Op::Binary(Binary::Sub, _), [a, b]) => a.add(b.negated()),
            (Op::Binary(Binary::Mul, _), [a, b]) => a.multiply(*b),
            (Op::Binary(Binary::Div, _), [a, b]) => a.divide(*b),
            (Op::Binary(Binary::Mod, _), [a, b]) => {
                a.add(b.multiply(Self(-a.divide(*b).whole(Direction::Zero), 0.0)))
            }
            (Op::Call(Function::Fma, _), [a, b, c]) => a.multiply(*b).add(*c),
            (Op::Binary(Binary::Pow, _), _) => Self::call(Function::Pow, operands),
            (Op::Call(function, _), _) => Self::call(function, operands),
            _ => operands[0],
        };
        (result.0.is_finite() && result.1.is_finite()).then_some(result)
    }

    fn round(&self, format: Option<Format>, direction: Direction) -> Option<Self> {
        let result = match format {
            None => self.whole(direction),
            Some(format) if format > Format::DOUBLE || self.0 == 0.0 => return Some(*self),
            Some(Format::DOUBLE) if direction == Direction::Nearest => self.0,
            Some(format) => {
                let gap = power_up(format.gap(binade(self.0)));
                Self(self.0 / gap, self.1 / gap).whole(direction) * gap
            }
        };
        (result.abs() <= format.map_or(f64::MAX, Format::largest)).then_some(Self(result, 0.0))
    }

    fn sign(&self) -> Option<Ordering> {
        self.0.partial_cmp(&0.0)
    }

    fn enclosure(&self) -> Interval {
        Interval::point(self.0) + Interval::point(self.1)
    }
}
