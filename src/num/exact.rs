//! Exact arithmetic, for the few results that must not be rounded. Sums and products of doubles need no
//! denominators, and so none of the greatest common divisors on which rationals spend their time.

use std::ops::{Add, Mul};

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Float, One, Signed, ToPrimitive, Zero};

use super::Interval;

/// `whole × 2^exponent`, where `whole` is odd or 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dyadic {
    whole: BigInt,
    exponent: i64,
}

impl Dyadic {
    pub fn new(whole: BigInt, exponent: i64) -> Self {
        let Some(zeros) = whole.trailing_zeros() else { return Self::default() };
        Self { whole: whole >> zeros, exponent: exponent + zeros as i64 }
    }

    /// The least interval of doubles that holds it.
    pub fn enclosure(&self) -> Interval {
        let above = &self.whole << self.exponent.max(0);
        enclose_ratio(&above, &(BigInt::one() << (-self.exponent).max(0)))
    }
}

impl From<f64> for Dyadic {
    fn from(value: f64) -> Self {
        assert!(value.is_finite(), "only a finite double is exact");
        let (mantissa, exponent, sign) = value.integer_decode();
        Self::new((i64::from(sign) * mantissa as i64).into(), exponent.into())
    }
}

impl Add for &Dyadic {
    type Output = Dyadic;

    fn add(self, other: Self) -> Dyadic {
        let (fine, coarse) = if self.exponent <= other.exponent { (self, other) } else { (other, self) };
        Dyadic::new((&coarse.whole << (coarse.exponent - fine.exponent)) + &fine.whole, fine.exponent)
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;

    fn mul(self, other: Self) -> Dyadic {
        Dyadic::new(&self.whole * &other.whole, self.exponent + other.exponent)
    }
}

/// The least whole multiples of `values` by a power of two, and the exponent of their unit.
pub(crate) fn common_scale<'a>(values: impl Iterator<Item = &'a Dyadic> + Clone) -> (Vec<BigInt>, i64) {
    let exponents = values.clone().filter(|value| !value.whole.is_zero()).map(|value| value.exponent);
    let unit = exponents.min().unwrap_or(0);
    (values.map(|value| &value.whole << (value.exponent - unit).max(0)).collect(), unit)
}

/// Divides `vector` by the greatest common divisor of its entries, and returns that.
pub(crate) fn make_primitive(vector: &mut [BigInt]) -> BigInt {
    let mut common = BigUint::zero();
    for entry in &*vector {
        if !common.is_one() {
            common = gcd(entry.magnitude().clone(), common);
        }
    }
    let common = BigInt::from(common);
    if common > BigInt::one() {
        vector.iter_mut().for_each(|entry| *entry /= &common);
    }
    common
}

/// Lehmer's method (Knuth, 4.5.2, algorithm L): it takes some thirty bits off in one pass, where the binary
/// method of `num_bigint` takes one or two.
pub(super) fn gcd(first: BigUint, second: BigUint) -> BigUint {
    let (mut large, mut small) = if first >= second { (first, second) } else { (second, first) };
    while small.bits() > 64 {
        let leading = |number: &BigUint| (number >> (large.bits() - 62)).to_i64().expect("it has 62 bits");
        // Euclid's steps on the leading bits, for as long as the bits left out cannot change a quotient.
        let ([mut x, mut y], [mut a, mut b, mut c, mut d]) = ([&large, &small].map(leading), [1i64, 0, 0, 1]);
        while y + c > 0 && y + d > 0 && (x + a) / (y + c) == (x + b) / (y + d) {
            let quotient = (x + a) / (y + c);
            (x, y) = (y, x - quotient * y);
            (a, b, c, d) = (c, d, a - quotient * c, b - quotient * d);
        }
        // The two factors have opposite signs, and the result is a remainder.
        let combined = |p: i64, q: i64| {
            let (left, right) = (&large * p.unsigned_abs(), &small * q.unsigned_abs());
            if q <= 0 { left - right } else { right - left }
        };
        (large, small) =
            if b == 0 { (small.clone(), &large % &small) } else { (combined(a, b), combined(c, d)) };
    }
    match small.to_u64() {
        Some(word) if word > 0 => word.gcd(&(large % word).to_u64().expect("it is below a word")).into(),
        _ => large,
    }
}

/// The least interval of doubles that holds `numerator ÷ denominator`, where the denominator is positive.
pub(crate) fn enclose_ratio(numerator: &BigInt, denominator: &BigInt) -> Interval {
    if numerator.is_zero() {
        return Interval::ZERO;
    }
    // Scales the quotient to 63 or 64 bits.
    let shift = 63 + denominator.bits() as i64 - numerator.bits() as i64;
    let (above, below) = (numerator.magnitude() << shift.max(0), denominator.magnitude() << (-shift).max(0));
    let (quotient, rest) = above.div_rem(&below);
    let size =
        enclose_bits(quotient.to_u64().expect("the quotient has at most 64 bits"), !rest.is_zero(), -shift);
    if numerator.is_negative() { -size } else { size }
}

/// The doubles around `(leading + fraction) × 2^exponent`, where `leading` has at least 63 bits and the
/// fraction, in [0, 1), is non-zero if `has_more`.
pub(crate) fn enclose_bits(leading: u64, has_more: bool, exponent: i64) -> Interval {
    let top_bit = exponent.saturating_add(i64::from(leading.ilog2()));
    if top_bit > 1023 {
        return Interval::new(f64::MAX, f64::INFINITY);
    }
    if top_bit < -1074 {
        return Interval::new(0.0, f64::from_bits(1));
    }
    let last_bit = (top_bit - 52).max(-1074);
    let dropped = (last_bit - exponent) as u32;
    // A normal number's implicit bit carries into the exponent field, which is why that is one short.
    let below = (((last_bit + 1074) as u64) << 52) + (leading >> dropped);
    let is_inexact = has_more || leading.trailing_zeros() < dropped;
    Interval::new(f64::from_bits(below), f64::from_bits(below + u64::from(is_inexact)))
}
