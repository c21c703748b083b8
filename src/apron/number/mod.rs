//! APRON's numbers as the tightest intervals of doubles. GMP's and MPFR's limbs are read in place.

mod order;

use num_bigint::BigUint;

use super::failure::{Failure, Outcome};
use super::pointer::{borrow, borrow_array};
use super::sys::*;
use crate::num::exact::{enclose_bits, enclose_ratio};
use crate::num::round::fused;
use crate::{Constant, Error, Interval};

/// Integers up to this one are doubles.
const EXACT_INTEGERS: u64 = 1 << 53;
/// The exponents by which MPFR marks its special values.
pub const MPFR_ZERO: i64 = -i64::MAX;
const MPFR_NAN: i64 = MPFR_ZERO + 1;
pub const MPFR_INFINITY: i64 = MPFR_ZERO + 2;

/// The coefficient if it is a double other than NaN, as nearly all of a long linear expression's are.
#[inline(always)]
pub unsafe fn plain_double(coefficient: &ap_coeff_t) -> Option<f64> {
    // SAFETY: the module's contract; the tags say which members are set.
    unsafe {
        if coefficient.discr != AP_COEFF_SCALAR {
            return None;
        }
        let scalar = coefficient.val.scalar.as_ref().filter(|scalar| scalar.discr == AP_SCALAR_DOUBLE)?;
        Some(scalar.val.dbl).filter(|value| !value.is_nan())
    }
}

/// A scalar or an interval.
#[inline(always)]
pub unsafe fn coefficient(coefficient: &ap_coeff_t) -> Outcome<Constant> {
    // SAFETY: the module's contract; the tag says which member is set.
    unsafe {
        match coefficient.discr {
            AP_COEFF_SCALAR => {
                let range = scalar(coefficient.val.scalar)?;
                Ok(match range {
                    _ if range.is_point() => range.into(),
                    _ if range.magnitude() < EXACT_INTEGERS as f64 => Constant::enclosed(range),
                    _ => huge_integers([coefficient.val.scalar; 2]).unwrap_or(Constant::enclosed(range)),
                })
            }
            AP_COEFF_INTERVAL => interval(coefficient.val.interval),
            other => Err(Failure::unknown("kind of coefficient", other)),
        }
    }
}

/// Any member of the interval.
pub unsafe fn interval(interval: *const ap_interval_t) -> Outcome<Constant> {
    // SAFETY: the module's contract.
    unsafe {
        let interval = borrow(interval, "an interval")?;
        let (low, high) = (scalar(interval.inf)?, scalar(interval.sup)?);
        let is_undecided = low.hi > high.lo && low.lo <= high.hi && low.hull(high).is_bounded();
        if is_undecided && order::exceeds(&*interval.inf, &*interval.sup)? {
            return Ok(Interval::EMPTY.into());
        }
        let is_huge = |bound: Interval| !bound.is_point() && bound.magnitude() >= EXACT_INTEGERS as f64;
        let exact =
            if is_huge(low) || is_huge(high) { huge_integers([interval.inf, interval.sup]) } else { None };
        Ok(exact.unwrap_or(Constant::between(low, high)))
    }
}

/// The reals between two scalars that have been read already, exactly, if both are machine integers.
#[cold]
unsafe fn huge_integers(bounds: [*mut ap_scalar_t; 2]) -> Option<Constant> {
    let [low, high] = bounds.map(|bound| {
        // SAFETY: the module's contract; the tag says which member is set.
        unsafe {
            let near = scalar(bound).ok()?;
            if near.is_point() {
                return (near.lo.fract() == 0.0).then_some(near.lo as i128);
            }
            let number = ((*bound).discr == AP_SCALAR_MPQ).then(|| &*(*bound).val.mpq)?;
            let size = match (limbs(&number._mp_num).ok()?, limbs(&number._mp_den).ok()?) {
                (&[only], [1]) => i128::from(only),
                (&[low, high], [1]) => i128::from(u32::try_from(high).ok()?) << 64 | i128::from(low),
                _ => return None,
            };
            Some(if near.lo < 0.0 { -size } else { size })
        }
    });
    Constant::of_integers(low?, high?)
}

/// The doubles on either side of a scalar. NaN is refused.
#[inline(always)]
pub unsafe fn scalar(scalar: *const ap_scalar_t) -> Outcome<Interval> {
    // SAFETY: the module's contract; the tag says which member is set.
    unsafe {
        let scalar = borrow(scalar, "a scalar")?;
        match scalar.discr {
            AP_SCALAR_DOUBLE if scalar.val.dbl.is_nan() => Err(Error::NotANumber.into()),
            AP_SCALAR_DOUBLE => Ok(Interval::point(scalar.val.dbl)),
            AP_SCALAR_MPQ => rational(borrow(scalar.val.mpq, "a rational")?),
            AP_SCALAR_MPFR => big_float(borrow(scalar.val.mpfr, "an MPFR number")?),
            other => Err(Failure::unknown("kind of scalar", other)),
        }
    }
}

/// It need not be in lowest terms. APRON writes the infinities as ±1/0.
#[inline(always)]
unsafe fn rational(number: &__mpq_struct) -> Outcome<Interval> {
    // SAFETY: the module's contract.
    unsafe { short_rational(number).map_or_else(|| any_rational(number), Ok) }
}

/// Its enclosure if both its parts are doubles, as those of a program's literals are.
#[inline(always)]
unsafe fn short_rational(number: &__mpq_struct) -> Option<Interval> {
    let __mpq_struct { _mp_num: numerator, _mp_den: denominator } = number;
    if denominator._mp_size != 1 || !(-1..=1).contains(&numerator._mp_size) {
        return None;
    }
    // SAFETY: GMP keeps as many limbs as the size says.
    let below = *unsafe { denominator._mp_d.as_ref() }?;
    // SAFETY: as above.
    let above = if numerator._mp_size == 0 { 0 } else { *unsafe { numerator._mp_d.as_ref() }? };
    if above > EXACT_INTEGERS || !(1..=EXACT_INTEGERS).contains(&below) {
        return None;
    }
    let (above, below) = (above as i64 as f64, below as i64 as f64);
    let magnitude = if below == 1.0 {
        Interval::point(above)
    } else {
        // Far from underflow, the remainder of a rounded quotient is a double, so `excess` is exact.
        let quotient = above / below;
        let (bits, excess) = (quotient.to_bits(), fused(quotient, below, -above));
        Interval::new(
            f64::from_bits(bits - u64::from(excess > 0.0)),
            f64::from_bits(bits + u64::from(excess < 0.0)),
        )
    };
    Some(if numerator._mp_size < 0 { -magnitude } else { magnitude })
}

#[inline(never)]
unsafe fn any_rational(number: &__mpq_struct) -> Outcome<Interval> {
    // SAFETY: the module's contract.
    let (numerator, denominator) = unsafe { (limbs(&number._mp_num)?, limbs(&number._mp_den)?) };
    let magnitude = match (numerator, denominator) {
        ([], []) => return Err(Error::NotANumber.into()),
        ([], _) => return Ok(Interval::ZERO),
        (_, []) => Interval::point(f64::INFINITY),
        (&[above], &[below]) => limb_quotient(above, below),
        _ => big_quotient(numerator, denominator),
    };
    let is_negative = (number._mp_num._mp_size < 0) != (number._mp_den._mp_size < 0);
    Ok(if is_negative { -magnitude } else { magnitude })
}

/// The limbs of the magnitude, least significant first, with no leading zero.
#[inline(always)]
unsafe fn limbs(integer: &__mpz_struct) -> Outcome<&[u64]> {
    let count = integer._mp_size.unsigned_abs() as usize;
    // SAFETY: GMP keeps that many limbs.
    let mut limbs = unsafe { borrow_array(integer._mp_d, count, "the array of a rational's limbs") }?;
    while let [rest @ .., 0] = limbs {
        limbs = rest;
    }
    Ok(limbs)
}

fn limb_quotient(numerator: u64, denominator: u64) -> Interval {
    // Scales the quotient to 63 or 64 bits.
    let shift = 63 + numerator.leading_zeros() - denominator.leading_zeros();
    let (scaled, denominator) = (u128::from(numerator) << shift, u128::from(denominator));
    enclose_bits((scaled / denominator) as u64, scaled % denominator != 0, -i64::from(shift))
}

fn big(limbs: &[u64]) -> BigUint {
    BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
}

#[cold]
fn big_quotient(numerator: &[u64], denominator: &[u64]) -> Interval {
    enclose_ratio(&big(numerator).into(), &big(denominator).into())
}

#[inline(never)]
unsafe fn big_float(number: &__mpfr_struct) -> Outcome<Interval> {
    let magnitude = match number._mpfr_exp {
        MPFR_ZERO => return Ok(Interval::ZERO),
        MPFR_NAN => return Err(Error::NotANumber.into()),
        MPFR_INFINITY => Interval::point(f64::INFINITY),
        exponent => {
            let count = usize::try_from(number._mpfr_prec).unwrap_or(0).div_ceil(64);
            // SAFETY: MPFR keeps enough limbs for the precision.
            match unsafe { borrow_array(number._mpfr_d, count, "the array of an MPFR number's limbs") }? {
                // The limbs are a fraction in [1/2, 1).
                [rest @ .., top] if top >> 63 == 1 => {
                    enclose_bits(*top, rest.iter().any(|&limb| limb != 0), exponent.saturating_sub(64))
                }
                _ => return Err(Failure::invalid("an MPFR number is not normalized")),
            }
        }
    };
    Ok(if number._mpfr_sign < 0 { -magnitude } else { magnitude })
}

#[cfg(test)]
mod tests;
