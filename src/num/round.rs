//! Directed rounding from round-to-nearest, by error-free transformations where no instruction does it.
//!
//! `*_up` is at least the real result and `*_down` at most. Both equal it when it is a double above
//! 2⁻⁹⁶⁰ in magnitude. An infinite operand stands for an unbounded real, so `0 × ∞` is 0.

use super::directed::Directed;
pub(crate) use super::scalar::fused;

/// 2⁻⁹⁶⁰. Above this, the error of a product is a double, and so a fused multiply-add finds it exactly.
pub(crate) const TINY: f64 = f64::from_bits(63 << 52);

/// The error of `sum = a + b`, exactly (Knuth's two-sum). NaN after an overflow.
#[inline(always)]
pub(crate) fn sum_error(a: f64, b: f64, sum: f64) -> f64 {
    let b_part = sum - a;
    (a - (sum - b_part)) + (b - b_part)
}

/// The next double above a non-zero `value` other than +∞ if `up`, else `value`; with no branch to mispredict.
#[inline(always)]
fn step_up_if(value: f64, up: bool) -> f64 {
    let bits = value.to_bits() as i64;
    f64::from_bits((bits + (((bits >> 63) | 1) & -i64::from(up))) as u64)
}

/// Whether the error-free transformation of a product holds at this magnitude.
#[inline(always)]
fn is_moderate(value: f64) -> bool {
    (TINY..=f64::MAX).contains(&value.abs())
}

/// An upper bound on a non-zero real whose nearest double is `nearest`.
#[cold]
fn above_extreme(nearest: f64) -> f64 {
    // An underflow keeps the sign of the real result.
    if nearest == 0.0 && nearest.is_sign_negative() { 0.0 } else { nearest.next_up() }
}

/// `a + b`, rounded up.
#[inline(always)]
pub fn add_up(a: f64, b: f64) -> f64 {
    if let Some(directed) = Directed::get() {
        return directed.add_up(a, b);
    }
    // The sum less its larger operand is exact (Dekker), so this holds just when the sum was rounded down.
    let sum = a + b;
    step_up_if(sum, (sum - a < b) | (sum - b < a))
}

/// `a + b`, rounded down.
#[inline(always)]
pub fn add_down(a: f64, b: f64) -> f64 {
    -add_up(-a, -b)
}

/// `a − b`, rounded up.
#[inline(always)]
pub fn sub_up(a: f64, b: f64) -> f64 {
    add_up(a, -b)
}

/// `a − b`, rounded down.
#[inline(always)]
pub fn sub_down(a: f64, b: f64) -> f64 {
    -add_up(-a, b)
}

/// `a × b`, rounded up.
#[inline(always)]
pub fn mul_up(a: f64, b: f64) -> f64 {
    if let Some(product) =
        Directed::get().map(|directed| directed.mul_up(a, b)).filter(|product| !product.is_nan())
    {
        return product;
    }
    let product = a * b;
    if is_moderate(product) {
        step_up_if(product, fused(a, b, -product) > 0.0)
    } else if a == 0.0 || b == 0.0 {
        0.0
    } else if a.is_finite() && b.is_finite() {
        above_extreme(product)
    } else {
        product
    }
}

/// `a × b`, rounded down.
#[inline(always)]
pub fn mul_down(a: f64, b: f64) -> f64 {
    -mul_up(-a, b)
}

/// `a ÷ b`, rounded up, for `b ≠ 0` and at most one infinite operand.
#[inline(always)]
pub fn div_up(a: f64, b: f64) -> f64 {
    if let Some(directed) = Directed::get() {
        return directed.div_up(a, b);
    }
    let quotient = a / b;
    if is_moderate(quotient) && is_moderate(a) {
        let excess = fused(quotient, b, -a);
        step_up_if(quotient, if b > 0.0 { excess < 0.0 } else { excess > 0.0 })
    } else if a != 0.0 && a.is_finite() && b.is_finite() {
        above_extreme(quotient)
    } else {
        quotient
    }
}

/// `a ÷ b`, rounded down, for `b ≠ 0` and at most one infinite operand.
#[inline(always)]
pub fn div_down(a: f64, b: f64) -> f64 {
    -div_up(-a, b)
}

/// The square root of `a ≥ 0`, rounded down and up.
#[inline]
pub fn sqrt_bounds(a: f64) -> (f64, f64) {
    let root = a.sqrt();
    if is_moderate(a) {
        let excess = fused(root, root, -a);
        (-step_up_if(-root, excess > 0.0), step_up_if(root, excess < 0.0))
    } else if a == 0.0 || a.is_infinite() {
        (root, root)
    } else {
        (root.next_down(), root.next_up())
    }
}
