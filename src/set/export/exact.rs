//! Rationals, for the few results that must not be rounded.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use crate::num::Interval;

/// A finite double.
pub(super) fn rational(value: f64) -> BigRational {
    BigRational::from_float(value).expect("forms hold finite numbers")
}

/// The least interval of doubles that holds `value`.
pub(super) fn enclose(value: &BigRational) -> Interval {
    let near = value.to_f64().unwrap_or(0.0).clamp(f64::MIN, f64::MAX);
    let (mut lo, mut hi) = (near, near);
    while lo.is_finite() && rational(lo) > *value {
        lo = lo.next_down();
    }
    while hi.is_finite() && rational(hi) < *value {
        hi = hi.next_up();
    }
    Interval::new(lo, hi)
}

/// A positive multiple of `values` that is whole.
pub(super) fn whole_multiple(values: &[BigRational]) -> Vec<BigInt> {
    let common = values.iter().fold(BigInt::one(), |common, value| common.lcm(value.denom()));
    values.iter().map(|value| value.numer() * (&common / value.denom())).collect()
}
