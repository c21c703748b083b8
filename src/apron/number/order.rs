//! The exact order of two scalars that doubles cannot tell apart. It decides whether an interval is empty.

use num_bigint::{BigInt, BigUint};

use super::{MPFR_ZERO, big, limbs};
use crate::apron::failure::Outcome;
use crate::apron::pointer::borrow_array;
use crate::apron::sys::*;

/// Whether `a > b`, for finite scalars that [`super::scalar`] has accepted.
#[cold]
pub(super) unsafe fn exceeds(a: &ap_scalar_t, b: &ap_scalar_t) -> Outcome<bool> {
    // SAFETY: the module's contract.
    let ((a, a_below, a_exponent), (b, b_below, b_exponent)) = unsafe { (fraction(a)?, fraction(b)?) };
    let (a, b) = (a * BigInt::from(b_below), b * BigInt::from(a_below));
    // A longer shift would not change the order.
    let enough = (a.bits() + b.bits()) as i64;
    let shift = a_exponent.saturating_sub(b_exponent).clamp(-enough, enough);
    Ok(a << shift.max(0) > b << (-shift).max(0))
}

/// The numerator, the denominator, and the exponent of a factor 2ⁿ.
unsafe fn fraction(scalar: &ap_scalar_t) -> Outcome<(BigInt, BigUint, i64)> {
    let one = || BigUint::from(1_u8);
    // SAFETY: the module's contract; the tag says which member is set, and `scalar` has checked its pointers.
    let (is_negative, above, below, exponent) = unsafe {
        match scalar.discr {
            AP_SCALAR_MPQ => {
                let __mpq_struct { _mp_num: above, _mp_den: below } = &*scalar.val.mpq;
                ((above._mp_size < 0) != (below._mp_size < 0), big(limbs(above)?), big(limbs(below)?), 0)
            }
            AP_SCALAR_MPFR => {
                let number = &*scalar.val.mpfr;
                let count =
                    if number._mpfr_exp == MPFR_ZERO { 0 } else { (number._mpfr_prec as usize).div_ceil(64) };
                let digits = borrow_array(number._mpfr_d, count, "the array of an MPFR number's limbs")?;
                (
                    number._mpfr_sign < 0,
                    big(digits),
                    one(),
                    number._mpfr_exp.saturating_sub(64 * count as i64),
                )
            }
            _ => {
                let (share, exponent) = libm::frexp(scalar.val.dbl);
                (share < 0.0, (libm::ldexp(share.abs(), 53) as u64).into(), one(), i64::from(exponent) - 53)
            }
        }
    };
    Ok((if is_negative { -BigInt::from(above) } else { above.into() }, below, exponent))
}
