//! Numbers in every spelling, and the named constants.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::MAX_NUMBER_LENGTH;
use super::reader::Datum;
use crate::frontend::Parsed;
use crate::frontend::number::MINUS_SIGNS;

/// The largest power in a number, in bits. The widest format ends near 2¹⁶³⁸⁴.
const MAX_POWER_BITS: u64 = 100_000;

/// To 40 digits, which tells the two neighbours of each in every format.
const CONSTANTS: &[(&str, &str)] = &[
    ("E", "2.7182818284590452353602874713526624977572"),
    ("LOG2E", "1.4426950408889634073599246810018921374266"),
    ("LOG10E", "0.4342944819032518276511289189166050822944"),
    ("LN2", "0.6931471805599453094172321214581765680755"),
    ("LN10", "2.3025850929940456840179914546843642076011"),
    ("PI", "3.1415926535897932384626433832795028841972"),
    ("PI_2", "1.5707963267948966192313216916397514420986"),
    ("PI_4", "0.7853981633974483096156608458198757210493"),
    ("M_1_PI", "0.3183098861837906715377675267450287240689"),
    ("M_2_PI", "0.6366197723675813430755350534900574481378"),
    ("M_2_SQRTPI", "1.1283791670955125738961589031215451716881"),
    ("SQRT2", "1.4142135623730950488016887242096980785697"),
    ("SQRT1_2", "0.7071067811865475244008443621048490392848"),
];

/// Whether an atom is meant as a number, and so is no name.
pub fn is_number(atom: &str) -> bool {
    let unsigned = split_sign(atom).1;
    unsigned.strip_prefix('.').unwrap_or(unsigned).starts_with(|first: char| first.is_ascii_digit())
}

/// A rational so near to the named constant that they round alike.
pub fn constant(name: &str) -> Option<BigRational> {
    let (_, digits) = CONSTANTS.iter().find(|(known, _)| *known == name)?;
    exact(digits).ok()
}

/// A decimal, a fraction or a hexadecimal float.
pub fn number(datum: &Datum) -> Parsed<BigRational> {
    exact(datum.atom().unwrap_or_default()).map_err(|cause| datum.mistake(cause))
}

/// `(digits mantissa exponent base)`.
pub fn digits(whole: &Datum, operands: &[Datum]) -> Parsed<BigRational> {
    let operands = operands.iter().map(number).collect::<Parsed<Vec<_>>>()?;
    match &operands[..] {
        [mantissa, exponent, base] if operands.iter().all(BigRational::is_integer) && *base > One::one() => {
            scaled(mantissa.numer(), base.numer(), exponent.numer()).map_err(|cause| whole.mistake(cause))
        }
        _ => Err(whole.mistake("expected `(digits m e b)`, with three integers and a base of 2 or more")),
    }
}

fn exact(text: &str) -> Result<BigRational, String> {
    if text.len() > MAX_NUMBER_LENGTH {
        return Err(format!("this number is longer than the limit of {MAX_NUMBER_LENGTH} characters"));
    }
    let malformed =
        || "this is not a number: write it like `12`, `-0.5`, `1e-3`, `1/10` or `0x1.8p3`".to_owned();
    let lowered = text.to_ascii_lowercase();
    let (is_negative, unsigned) = split_sign(&lowered);
    let size = if let Some((numerator, denominator)) = unsigned.split_once('/') {
        let denominator = natural(denominator, 10).filter(|each| !each.is_zero()).ok_or_else(malformed)?;
        BigRational::new(natural(numerator, 10).ok_or_else(malformed)?, denominator)
    } else {
        let (body, radix, mark, base, powers_per_digit) = match unsigned.strip_prefix("0x") {
            Some(body) => (body, 16, 'p', 2, 4),
            None => (unsigned, 10, 'e', 10, 1),
        };
        let (mantissa, power) = body.split_once(mark).unwrap_or((body, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mantissa = natural(&format!("{whole}{fraction}"), radix).ok_or_else(malformed)?;
        let (is_small, power) = split_sign(power);
        let power = natural(power, 10).ok_or_else(malformed)?;
        let power = if is_small { -power } else { power } - fraction.len() * powers_per_digit;
        scaled(&mantissa, &base.into(), &power)?
    };
    Ok(if is_negative { -size } else { size })
}

/// `mantissa × base^power`.
fn scaled(mantissa: &BigInt, base: &BigInt, power: &BigInt) -> Result<BigRational, String> {
    let is_affordable = |power: &i32| u64::from(power.unsigned_abs()) * base.bits() <= MAX_POWER_BITS;
    let power = i32::try_from(power).ok().filter(is_affordable);
    let power = power.ok_or_else(|| format!("this exponent is beyond the limit of {MAX_POWER_BITS} bits"))?;
    Ok(BigRational::from(base.clone()).pow(power) * mantissa)
}

/// Whether it starts with a minus, and what follows its sign.
fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(MINUS_SIGNS) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn natural(digits: &str, radix: u32) -> Option<BigInt> {
    digits
        .chars()
        .all(|digit| digit.is_digit(radix))
        .then(|| BigInt::parse_bytes(digits.as_bytes(), radix))?
}
