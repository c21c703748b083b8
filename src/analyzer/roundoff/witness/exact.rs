//! Rational arithmetic, which checks a witness. A number that is irrational, or too long, is kept between two rationals.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::functions;
use super::number::Number;
use crate::expr::{Binary, Direction, Function, Op, Unary};
use crate::roundoff::Format;
use crate::{Constant, Interval};

/// The bits that are kept of a number that is not exact: far more than any format has.
const PRECISION: i64 = 320;
/// A longer fraction is cut to that precision, so that a loop takes linear time.
const LONGEST: u64 = 2048;
/// The most bits of a fraction that is kept in lowest terms.
const SHORT: u64 = 256;
/// A number is given up past this exponent, which is beyond every format.
const LARGEST_EXPONENT: i64 = 40_000;
/// The highest power that is multiplied out.
const HIGHEST_POWER: i64 = 64;

/// Its lower and its upper bound.
#[derive(Clone, Debug)]
pub struct Exact(pub BigRational, pub BigRational);

pub fn power_of_two(exponent: i64) -> BigRational {
    BigRational::new_raw(BigInt::one() << exponent.max(0), BigInt::one() << (-exponent).max(0))
}

/// Reduced by powers of two, and by other factors only if it is short: a long common divisor is slow to find.
fn fraction(above: BigInt, below: BigInt) -> BigRational {
    let Some(zeros) = above.trailing_zeros().min(below.trailing_zeros()) else { return BigRational::zero() };
    let (above, below) = (above >> zeros, below >> zeros);
    match below.magnitude().count_ones() > 1 && above.bits() + below.bits() <= SHORT {
        true => BigRational::new(above, below),
        false if below.is_negative() => BigRational::new_raw(-above, -below),
        false => BigRational::new_raw(above, below),
    }
}

fn sum(a: &BigRational, b: &BigRational) -> BigRational {
    fraction(a.numer() * b.denom() + b.numer() * a.denom(), a.denom() * b.denom())
}

fn difference(a: &BigRational, b: &BigRational) -> BigRational {
    sum(a, &-b)
}

fn product(a: &BigRational, b: &BigRational) -> BigRational {
    fraction(a.numer() * b.numer(), a.denom() * b.denom())
}

fn quotient(a: &BigRational, b: &BigRational) -> BigRational {
    fraction(a.numer() * b.denom(), a.denom() * b.numer())
}

fn order(a: &BigRational, b: &BigRational) -> Ordering {
    (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()))
}

/// The k with `2^k ≤ |number| < 2^(k+1)`, for a number other than 0.
pub fn binade(number: &BigRational) -> i64 {
    let estimate = number.numer().bits() as i64 - number.denom().bits() as i64;
    estimate - i64::from(number.abs() < power_of_two(estimate))
}

/// Rounds to a multiple of `2^gap`. A tie goes to the even one.
fn round_to(number: &BigRational, gap: i64, direction: Direction) -> BigRational {
    let scaled = product(number, &power_of_two(-gap));
    let whole = match direction {
        Direction::Up => scaled.ceil(),
        Direction::Down => scaled.floor(),
        Direction::Zero => scaled.trunc(),
        Direction::Nearest | Direction::Any => {
            let below = scaled.floor();
            let side = order(&difference(&scaled, &below), &power_of_two(-1));
            if side.is_gt() || side.is_eq() && below.numer().bit(0) { scaled.ceil() } else { below }
        }
    };
    product(&whole, &power_of_two(gap))
}

fn rational(double: f64) -> Option<BigRational> {
    BigRational::from_float(double)
}

impl Exact {
    pub fn between(mut ends: Vec<BigRational>) -> Option<Self> {
        ends.sort_by(order);
        let shorten = |end: &BigRational, direction| match end.numer().bits() + end.denom().bits() {
            ..=LONGEST => Some(end.clone()),
            _ => Some(binade(end))
                .filter(|top| top.abs() < LARGEST_EXPONENT)
                .map(|top| round_to(end, top - PRECISION, direction)),
        };
        Some(Self(shorten(ends.first()?, Direction::Down)?, shorten(ends.last()?, Direction::Up)?))
    }

    pub fn as_point(&self) -> Option<&BigRational> {
        (self.0 == self.1).then_some(&self.0)
    }

    /// For an operation whose extremes are at the ends of its operands.
    fn combine(&self, other: &Self, operate: fn(&BigRational, &BigRational) -> BigRational) -> Option<Self> {
        let ends = |each: &Self| {
            if order(&each.0, &each.1).is_eq() {
                vec![each.0.clone()]
            } else {
                vec![each.0.clone(), each.1.clone()]
            }
        };
        let others = ends(other);
        Self::between(ends(self).iter().flat_map(|a| others.iter().map(move |b| operate(a, b))).collect())
    }

    fn divide(&self, other: &Self) -> Option<Self> {
        other.sign().filter(|sign| sign.is_ne()).and_then(|_| self.combine(other, quotient))
    }

    fn root(&self) -> Option<Self> {
        let bounds = |end: &BigRational| {
            // √(n ÷ d) = √(nd) ÷ d.
            let scaled = (end.numer() * end.denom()) << (2 * PRECISION);
            let (below, denominator) = (scaled.sqrt(), end.denom() << PRECISION);
            let above = if &below * &below == scaled { below.clone() } else { &below + 1 };
            [below, above].map(|root| fraction(root, denominator.clone()))
        };
        (!self.0.is_negative()).then(|| Self::between([bounds(&self.0), bounds(&self.1)].concat()))?
    }

    fn power(&self, exponent: &Self) -> Option<Self> {
        let one = Self::of_sum(1.0, 0.0);
        let whole = exponent
            .as_point()
            .filter(|each| each.is_integer())
            .and_then(|each| i64::try_from(each.numer()).ok());
        let Some(whole) = whole.filter(|whole| whole.unsigned_abs() <= HIGHEST_POWER as u64) else {
            return functions::call(Function::Pow, &[self.clone(), exponent.clone()]);
        };
        let power = (0..whole.abs()).try_fold(one.clone(), |power, _| power.combine(self, product))?;
        if whole < 0 { one.divide(&power) } else { Some(power) }
    }
}

impl Number for Exact {
    fn of_sum(first: f64, second: f64) -> Self {
        let total =
            [first, second].into_iter().filter_map(rational).fold(BigRational::zero(), |a, b| sum(&a, &b));
        Self(total.clone(), total)
    }

    fn of_constant(constant: Constant) -> Option<Self> {
        let (outer, position) = (constant.outer(), constant.position());
        let (low, high) = (rational(outer.lo)?, rational(outer.hi)?);
        let at = |share: f64| Some(sum(&low, &product(&difference(&high, &low), &rational(share)?)));
        Some(Self(at(position.lo)?, at(position.hi)?))
    }

    fn apply(op: Op, operands: &[Self]) -> Option<Self> {
        match (op, operands) {
            (Op::Unary(Unary::Neg, _), [a]) => Some(Self(-&a.1, -&a.0)),
            (Op::Unary(Unary::Sqrt, _), [a]) => a.root(),
            (Op::Binary(Binary::Add, _), [a, b]) => a.combine(b, sum),
            (Op::Binary(Binary::Sub, _), [a, b]) => a.combine(b, difference),
            (Op::Binary(Binary::Mul, _), [a, b]) => a.combine(b, product),
            (Op::Binary(Binary::Div, _), [a, b]) => a.divide(b),
            (Op::Binary(Binary::Mod, _), [a, b]) => {
                let multiple = a.divide(b)?.round(None, Direction::Zero)?.combine(b, product)?;
                a.combine(&multiple, difference)
            }
            (Op::Binary(Binary::Pow, _), [a, b]) => a.power(b),
            (Op::Call(Function::Fma, _), [a, b, c]) => a.combine(b, product)?.combine(c, sum),
            (Op::Call(Function::Min, _), [a, b]) => a.combine(b, |a, b| a.min(b).clone()),
            (Op::Call(Function::Max, _), [a, b]) => a.combine(b, |a, b| a.max(b).clone()),
            (Op::Call(Function::Abs, _), [a]) => {
                a.sign().and_then(|_| Self::between(vec![a.0.abs(), a.1.abs()]))
            }
            (Op::Call(Function::Floor, _), [a]) => a.round(None, Direction::Down),
            (Op::Call(Function::Ceil, _), [a]) => a.round(None, Direction::Up),
            (Op::Call(Function::Hypot, _), [a, b]) => {
                a.combine(a, product)?.combine(&b.combine(b, product)?, sum)?.root()
            }
            (Op::Call(function, _), _) => functions::call(function, operands),
            _ => operands.first().cloned(),
        }
    }

    fn round(&self, format: Option<Format>, direction: Direction) -> Option<Self> {
        let round = |end: &BigRational| match format {
            Some(format) if !end.is_zero() => {
                let top = i32::try_from(binade(end)).ok()?;
                let rounded = round_to(end, format.gap(top).into(), direction);
                (rounded.is_zero() || binade(&rounded) < format.limit.into()).then_some(rounded)
            }
            _ => Some(round_to(end, 0, direction)),
        };
        let low = round(&self.0)?;
        (order(&self.0, &self.1).is_eq() || round(&self.1)? == low).then(|| Self(low.clone(), low))
    }

    fn sign(&self) -> Option<Ordering> {
        let [low, high] = [&self.0, &self.1].map(|end| end.cmp(&BigRational::zero()));
        (low == high).then_some(low)
    }

    fn enclosure(&self) -> Interval {
        Constant::of_rational(&self.0).outer().hull(Constant::of_rational(&self.1).outer())
    }
}
