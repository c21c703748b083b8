//! The elementary functions to 256 bits, which the error of a witness needs and no double has.
//!
//! One series gives the exponential of a real or an imaginary number. Newton's method inverts it.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::exact::{Exact, binade, power_of_two};
use super::number::Number;
use crate::Interval;
use crate::expr::{Function, Op, Rounding, Unary};

/// The fractional bits of the sums. Each squaring and each division by a small number costs some.
const WORKING_BITS: i64 = 448;
/// A result is taken to be right to this many bits, of itself or of 1.
const TRUSTED_BITS: i64 = 256;
/// The series runs on an argument below 2⁻¹⁰, where so many terms leave less than 2⁻⁴⁰⁰.
const TERMS: u32 = 30;
/// Each doubles the 50 bits of the first guess at least.
const NEWTON_STEPS: usize = 4;
/// The binades of the largest arguments of the exponential, and of the circular functions.
const LARGEST: [i64; 2] = [13, 40];

fn fixed(number: &BigRational) -> BigInt {
    (number.numer() << WORKING_BITS) / number.denom()
}

fn rational(fixed: BigInt) -> BigRational {
    BigRational::new(fixed, BigInt::one() << WORKING_BITS)
}

/// The real and the imaginary part of `e^x` for `x ≥ 0`, or of `e^ix`.
fn exponential(x: &BigRational, is_imaginary: bool) -> Option<[BigRational; 2]> {
    let top = if x.is_zero() { 0 } else { binade(x) };
    let halvings = (top <= LARGEST[usize::from(is_imaginary)]).then_some(top.max(0) + 11)?;
    let multiply = |[a, b]: &[BigInt; 2], [c, d]: &[BigInt; 2]| {
        [(a * c - b * d) >> WORKING_BITS, (a * d + b * c) >> WORKING_BITS]
    };
    let mut small = [fixed(x) >> halvings, BigInt::zero()];
    small.rotate_left(is_imaginary.into());
    let one = BigInt::one() << WORKING_BITS;
    let sum = (1..=TERMS).rev().fold([one.clone(), BigInt::zero()], |sum, term| {
        let [real, imaginary] = multiply(&sum, &small);
        [real / term + &one, imaginary / term]
    });
    Some((0..halvings).fold(sum, |power, _| multiply(&power, &power)).map(rational))
}

fn exp(x: &BigRational) -> Option<BigRational> {
    let [power, _] = exponential(&x.abs(), false)?;
    Some(if x.is_negative() { power.recip() } else { power })
}

fn newton(guess: f64, correction: impl Fn(&BigRational) -> Option<BigRational>) -> Option<BigRational> {
    (0..NEWTON_STEPS).try_fold(BigRational::from_float(guess)?, |root, _| {
        Some(rational(fixed(&root) + fixed(&correction(&root)?)))
    })
}

fn log(x: &BigRational) -> Option<BigRational> {
    newton(libm::log(x.to_f64()?), |y| Some(x / exp(y)? - BigInt::one()))
}

fn angle(y: &BigRational, x: &BigRational) -> Option<BigRational> {
    newton(libm::atan2(y.to_f64()?, x.to_f64()?), |guess| {
        let [cos, sin] = exponential(guess, true)?;
        let along = Some(x * &cos + y * &sin).filter(BigRational::is_positive)?;
        Some((y * cos - x * sin) / along)
    })
}

fn value(function: Function, arguments: &[&BigRational]) -> Option<BigRational> {
    let whole = |number: i32| BigRational::from_integer(number.into());
    let (x, one) = (arguments[0], whole(1));
    let other_leg = || {
        let square = &one - x * x;
        Some(Exact::apply(Op::Unary(Unary::Sqrt, Rounding::EXACT), &[Exact(square.clone(), square)])?.0)
    };
    Some(match function {
        Function::Exp => exp(x)?,
        Function::Exp2 => exp(&(x * log(&whole(2))?))?,
        Function::Expm1 => exp(x)? - one,
        Function::Log => log(x)?,
        Function::Log2 => log(x)? / log(&whole(2))?,
        Function::Log10 => log(x)? / log(&whole(10))?,
        Function::Log1p => log(&(x + one))?,
        Function::Pow => exp(&(arguments[1] * log(x)?))?,
        Function::Cbrt => exp(&(log(&x.abs())? / whole(3)))? * x.signum(),
        Function::Sin => exponential(x, true).map(|[_, sin]| sin)?,
        Function::Cos => exponential(x, true).map(|[cos, _]| cos)?,
        Function::Tan => exponential(x, true)
            .filter(|[cos, _]| cos.abs() > power_of_two(-64))
            .map(|[cos, sin]| sin / cos)?,
        Function::Asin => angle(x, &other_leg()?)?,
        Function::Acos => angle(&other_leg()?, x)?,
        Function::Atan => angle(x, &one)?,
        Function::Atan2 => angle(x, arguments[1])?,
        Function::Sinh => exp(x).map(|power| (&power - power.recip()) / whole(2))?,
        Function::Cosh => exp(x).map(|power| (&power + power.recip()) / whole(2))?,
        Function::Tanh => exp(&(x * whole(2))).map(|power| (&power - &one) / (power + one))?,
        _ => return None,
    })
}

/// The value at the lower ends, widened by the slopes times the widths.
pub fn call(function: Function, operands: &[Exact]) -> Option<Exact> {
    let ranges: Vec<Interval> = operands.iter().map(Exact::enclosure).collect();
    let image = function.is_defined(&ranges).then(|| function.range(&ranges))?;
    if image.is_point() {
        return Some(Exact::of_sum(image.lo, 0.0));
    }
    let centre = value(function, &operands.iter().map(|operand| &operand.0).collect::<Vec<_>>())?;
    let mut radius = centre.abs().max(BigRational::one()) * power_of_two(-TRUSTED_BITS);
    for (index, operand) in operands.iter().enumerate().filter(|(_, operand)| operand.as_point().is_none()) {
        radius += BigRational::from_float(function.derivative(&ranges, index).magnitude())?
            * (&operand.1 - &operand.0);
    }
    Exact::between(vec![&centre - &radius, centre + radius])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::exact::exact;
    use crate::common::mpfr;
    use crate::common::random::{Numbers, for_each_seed};

    #[test]
    fn every_function_agrees_with_mpfr() {
        let mut checked = 0;
        for_each_seed("witness functions", 6, |rng| {
            for &function in Function::ALL {
                let doubles: Vec<f64> = (0..function.arity()).map(|_| Numbers::Inexact.number(rng)).collect();
                let operands: Vec<Exact> = doubles.iter().map(|&each| Exact::of_sum(each, 0.0)).collect();
                let op =
                    crate::Expr::call(function, doubles.iter().map(|&each| each.into()), Rounding::EXACT)
                        .ops()[doubles.len()];
                let Some(Exact(low, high)) = Exact::apply(op, &operands) else { continue };
                let arguments: Vec<_> = doubles.iter().copied().map(exact).collect();
                let Some(truth) = mpfr::value(function, &arguments) else { continue };
                let margin = (truth.abs() + BigInt::one()) * power_of_two(-170);
                assert!(
                    (low - &truth).abs() < margin && (high - truth).abs() < margin,
                    "{function:?} of {doubles:?}"
                );
                checked += 1;
            }
        });
        assert!(checked > 80);
    }
}
