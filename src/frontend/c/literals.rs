//! The values and the types of constants.

use lang_c::ast::{self, FloatBase, FloatFormat, IntegerBase, IntegerSize};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::term::{Known, Term, nearest};
use super::types::{CHAR, Layout};
use crate::expr::{Op, Precision, Unary};
use crate::program::machine::{Integer, Scalar, Step};
use crate::{Constant, Interval};

/// No format needs a larger exponent, or more digits.
const MAX_EXPONENT: i64 = 20_000;

pub fn constant(constant: &ast::Constant, layout: &Layout, offset: usize) -> Result<Term, &'static str> {
    match constant {
        ast::Constant::Integer(literal) if !literal.suffix.imaginary => integer(literal, layout),
        ast::Constant::Float(literal) if !literal.suffix.imaginary => float(literal, offset),
        ast::Constant::Character(quoted) => match bytes(quoted).as_deref() {
            Some(&[byte]) => Ok(Term::int(CHAR.wrap(byte.into()))),
            _ => Err("only character constants of one byte are modelled"),
        },
        _ => Err("complex numbers are not modelled"),
    }
}

/// It has the first type that holds it, from those that its suffix and its base allow.
fn integer(literal: &ast::Integer, layout: &Layout) -> Result<Term, &'static str> {
    const TOO_LARGE: &str = "this constant is too large for any integer type";
    let radix = match literal.base {
        IntegerBase::Decimal => 10,
        IntegerBase::Octal => 8,
        IntegerBase::Hexadecimal => 16,
        IntegerBase::Binary => 2,
    };
    let value = i128::from(u64::from_str_radix(&literal.number, radix).map_err(|_| TOO_LARGE)?);
    let least = match literal.suffix.size {
        IntegerSize::Int => 32,
        IntegerSize::Long => layout.long(true).bits,
        IntegerSize::LongLong => 64,
    };
    let is_unsigned = literal.suffix.unsigned;
    let candidates =
        [least, 64].into_iter().flat_map(|bits| [true, false].map(|is_signed| Integer { bits, is_signed }));
    let mut allowed =
        candidates.filter(|each| if each.is_signed { !is_unsigned } else { is_unsigned || radix != 10 });
    let integer = allowed.find(|each| each.wrap(value) == value).ok_or(TOO_LARGE)?;
    Ok(Term::whole(value, Scalar::Integer(integer)))
}

/// The number as it is written, rounded to its type.
fn float(literal: &ast::Float, offset: usize) -> Result<Term, &'static str> {
    const UNREADABLE: &str = "this constant is far beyond every floating type";
    let precision = match literal.suffix.format {
        FloatFormat::Float => Precision::Single,
        FloatFormat::Double => Precision::Double,
        FloatFormat::LongDouble => Precision::Extended,
        FloatFormat::TS18661Format(_) => return Err("the types `_FloatN` are not modelled"),
    };
    let text = &*literal.number;
    let number = match literal.base {
        FloatBase::Decimal => rational(text, ['e', 'E'], 10, [10, 1]),
        FloatBase::Hexadecimal => rational(text, ['p', 'P'], 16, [2, 4]),
    }
    .ok_or(UNREADABLE)?;
    let (exact, double) = (Constant::of_rational(&number), number.to_f64().ok_or(UNREADABLE)?);
    let range = exact.outer();
    // The neighbour with an odd last bit is never a tie between floats, so it rounds as the number does.
    let single = (if range.lo.to_bits() % 2 == 1 { range.lo } else { range.hi }) as f32;
    let value = if precision == Precision::Single { f64::from(single) } else { double };
    let scalar = Scalar::Float(precision);
    Ok(if range == Interval::point(value) {
        Term::float(value, precision)
    } else if value.is_infinite() {
        infinity(precision)
    } else {
        let cast = Step::Float(Op::Unary(Unary::Cast, nearest(precision)), offset);
        let rounded = Term::constant(exact, scalar).then([], cast, scalar);
        Term { known: (precision != Precision::Extended).then_some(Known::Float(value)), ..rounded }
    })
}

pub fn infinity(precision: Precision) -> Term {
    Term::constant(Constant::enclosed(Interval::new(f64::MAX, f64::INFINITY)), Scalar::Float(precision))
}

/// Digits in `radix`, and after one of the `letters` a power of `base`, of which a digit is worth `per_digit`.
fn rational(text: &str, letters: [char; 2], radix: u32, [base, per_digit]: [u8; 2]) -> Option<BigRational> {
    let (mantissa, exponent) = text.split_once(letters).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - i64::from(per_digit) * fraction.len() as i64;
    (exponent.abs().max(text.len() as i64) <= MAX_EXPONENT).then_some(())?;
    let digits = BigInt::parse_bytes(format!("{whole}{fraction}").as_bytes(), radix)?;
    let scale = BigInt::from(base).pow(exponent.unsigned_abs() as u32);
    Some(if exponent < 0 { BigRational::new(digits, scale) } else { (digits * scale).into() })
}

/// The bytes between the quotes of a character or a string. None for a wide one.
pub fn bytes(quoted: &str) -> Option<Vec<u8>> {
    let mut rest = quoted.strip_prefix(['"', '\''])?.strip_suffix(['"', '\''])?.as_bytes();
    let mut bytes = Vec::new();
    while let Some(&first) = rest.split_off_first() {
        if first != b'\\' {
            bytes.push(first);
            continue;
        }
        let (radix, most) = if rest.starts_with(b"x") { (16, usize::MAX) } else { (8, 3) };
        rest = &rest[usize::from(radix == 16)..];
        let length = rest.iter().take(most).take_while(|&&each| char::from(each).is_digit(radix)).count();
        bytes.push(if length > 0 {
            u8::from_str_radix(std::str::from_utf8(rest.split_off(..length)?).ok()?, radix).ok()?
        } else {
            match *rest.split_off_first()? {
                b'a' => 7,
                b'b' => 8,
                b't' => 9,
                b'n' => 10,
                b'v' => 11,
                b'f' => 12,
                b'r' => 13,
                b'e' => 27,
                b'u' | b'U' => return None,
                other => other,
            }
        });
    }
    Some(bytes)
}
