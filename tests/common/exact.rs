//! Rational numbers, and how they compare with doubles.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Float, One, Signed, ToPrimitive, Zero};

use super::Interval;

pub type Exact = BigRational;

/// The value of a finite double.
pub fn exact(value: f64) -> Exact {
    assert!(value.is_finite(), "{value} is no real");
    if value == 0.0 {
        return Exact::zero();
    }
    let (mantissa, exponent, sign) = value.integer_decode();
    let zeros = mantissa.trailing_zeros();
    let (odd, exponent) = (BigInt::from(mantissa >> zeros) * sign, i32::from(exponent) + zeros as i32);
    Exact::new_raw(odd << exponent.max(0), BigInt::one() << (-exponent).max(0))
}

pub fn ratio(numerator: i64, denominator: i64) -> Exact {
    Exact::new(numerator.into(), denominator.into())
}

pub fn power_of_two(exponent: i64) -> Exact {
    Exact::new_raw(BigInt::one() << exponent.max(0), BigInt::one() << (-exponent).max(0))
}

/// A double near `value`, perhaps infinite.
pub fn approximate(value: &Exact) -> f64 {
    value.to_f64().expect("a rational is never NaN")
}

/// How `value` compares with a double, which may be infinite.
pub fn compare(value: &Exact, bound: f64) -> Ordering {
    assert!(!bound.is_nan(), "a bound is NaN");
    if bound.is_infinite() {
        return 0f64.total_cmp(&bound);
    }
    let bound = exact(bound);
    (value.numer() * bound.denom()).cmp(&(bound.numer() * value.denom()))
}

pub fn holds(range: Interval, value: &Exact) -> bool {
    compare(value, range.lo).is_ge() && compare(value, range.hi).is_le()
}

/// The least interval of doubles that holds `value`.
pub fn enclosure(value: &Exact) -> Interval {
    let near = approximate(value).clamp(f64::MIN, f64::MAX);
    let range = match compare(value, near) {
        Ordering::Less => Interval::new(near.next_down(), near),
        Ordering::Equal => Interval::point(near),
        Ordering::Greater => Interval::new(near, near.next_up()),
    };
    assert!(holds(range, value));
    range
}

/// How many bits it takes to write `value`.
pub fn bits(value: &Exact) -> u64 {
    value.numer().bits() + value.denom().bits()
}

/// The `degree`-th root of a non-negative number, if that is rational.
pub fn root(value: &Exact, degree: u32) -> Option<Exact> {
    let whole_root = |whole: &BigInt| Some(whole.nth_root(degree)).filter(|root| root.pow(degree) == *whole);
    Some(Exact::new_raw(whole_root(value.numer())?, whole_root(value.denom())?))
}

/// A sum of doubles and of their products, as a multiple of a power of two. It needs no greatest common
/// divisors, which makes it far quicker than a rational.
#[derive(Clone, Debug, Default)]
pub struct Dyadic {
    multiple: BigInt,
    exponent: i32,
}

impl Dyadic {
    /// `self += a × b`, for finite doubles.
    pub fn add_product(&mut self, a: f64, b: f64) {
        assert!(a.is_finite() && b.is_finite(), "{a} × {b} is no real");
        if a != 0.0 && b != 0.0 {
            let ((a, a_exponent, a_sign), (b, b_exponent, b_sign)) = (a.integer_decode(), b.integer_decode());
            let multiple = BigInt::from(i128::from(a) * i128::from(b) * i128::from(a_sign * b_sign));
            self.add(Self { multiple, exponent: i32::from(a_exponent) + i32::from(b_exponent) });
        }
    }

    pub fn of_products(pairs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut sum = Self::default();
        pairs.into_iter().for_each(|(a, b)| sum.add_product(a, b));
        sum
    }

    pub fn add(&mut self, other: Self) {
        let exponent = self.exponent.min(other.exponent);
        self.multiple <<= self.exponent - exponent;
        self.multiple += other.multiple << (other.exponent - exponent);
        self.exponent = exponent;
    }

    pub fn times(&self, other: &Self) -> Self {
        Self { multiple: &self.multiple * &other.multiple, exponent: self.exponent + other.exponent }
    }

    pub fn abs(self) -> Self {
        Self { multiple: self.multiple.abs(), ..self }
    }

    pub fn is_zero(&self) -> bool {
        self.multiple.is_zero()
    }

    /// How it compares with a double, which may be infinite.
    pub fn compare(&self, bound: f64) -> Ordering {
        assert!(!bound.is_nan(), "a bound is NaN");
        if bound.is_infinite() {
            return 0f64.total_cmp(&bound);
        }
        let mut difference = self.clone();
        difference.add_product(bound, -1.0);
        difference.multiple.cmp(&BigInt::zero())
    }

    pub fn is_in(&self, range: Interval) -> bool {
        self.compare(range.lo).is_ge() && self.compare(range.hi).is_le()
    }
}
