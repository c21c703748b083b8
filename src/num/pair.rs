//! The two-lane kernels: both bounds of an interval at once, with no branch on their rounding.
//!
//! Each gives what [`super::round`] gives lane by lane, and falls back to it on other processors.

use super::directed::Directed;
use super::round::{div_down, div_up, mul_down, mul_up};

/// A lower and an upper bound.
pub(super) type Pair = [f64; 2];

/// `a + b`, the first lane rounded down and the second up.
#[inline(always)]
pub(super) fn sums(a: Pair, b: Pair) -> Pair {
    if let Some(directed) = Directed::get() {
        return [directed.add_down(a[0], b[0]), directed.add_up(a[1], b[1])];
    }
    #[cfg(target_arch = "x86_64")]
    return sse::sums(a, b);
    #[cfg(not(target_arch = "x86_64"))]
    [super::round::add_down(a[0], b[0]), super::round::add_up(a[1], b[1])]
}

/// `a × b`, the first lane rounded down and the second up.
#[inline(always)]
pub(super) fn products(a: Pair, b: Pair) -> Pair {
    if let Some(directed) = Directed::get()
        && let (low, high) = (directed.mul_down(a[0], b[0]), directed.mul_up(a[1], b[1]))
        && low <= high
    {
        return [low, high];
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(products) = sse::products(a, b) {
        return products;
    }
    let (low, high) = products_by_lane(a[0], a[1], b[0], b[1]);
    [low, high]
}

/// `a ÷ b` for a positive `b`, the first lane rounded down and the second up.
#[inline(always)]
pub(super) fn quotients(a: Pair, b: Pair) -> Pair {
    if let Some(directed) = Directed::get() {
        return [directed.div_down(a[0], b[0]), directed.div_up(a[1], b[1])];
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(quotients) = sse::quotients(a, b) {
        return quotients;
    }
    let (low, high) = quotients_by_lane(a[0], a[1], b[0], b[1]);
    [low, high]
}

// Scalars travel in registers, where arrays would make the caller store them on its fast path too.
#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
fn products_by_lane(a_low: f64, a_high: f64, b_low: f64, b_high: f64) -> (f64, f64) {
    (mul_down(a_low, b_low), mul_up(a_high, b_high))
}

#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
fn quotients_by_lane(a_low: f64, a_high: f64, b_low: f64, b_high: f64) -> (f64, f64) {
    (div_down(a_low, b_low), div_up(a_high, b_high))
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod sse {
    use std::arch::asm;
    use std::arch::x86_64::*;

    use super::Pair;
    use crate::num::round::TINY;

    /// Negates the first lane, so that both round up.
    #[inline(always)]
    fn mirror(lanes: __m128d) -> __m128d {
        // SAFETY: every x86-64 has SSE2.
        unsafe { _mm_xor_pd(lanes, _mm_set_pd(0.0, -0.0)) }
    }

    /// The next double above each non-zero lane that `mask` picks. That of −∞ is finite.
    #[inline(always)]
    fn step_up(lanes: __m128d, mask: __m128d) -> __m128d {
        // SAFETY: every x86-64 has SSE2.
        unsafe {
            let is_negative = _mm_castpd_si128(_mm_cmplt_pd(lanes, _mm_setzero_pd()));
            let step = _mm_and_si128(_mm_or_si128(is_negative, _mm_set1_epi64x(1)), _mm_castpd_si128(mask));
            _mm_castsi128_pd(_mm_add_epi64(_mm_castpd_si128(lanes), step))
        }
    }

    /// The lanes below [`TINY`] in magnitude.
    #[inline(always)]
    fn tiny(lanes: __m128d) -> __m128d {
        // SAFETY: every x86-64 has SSE2.
        unsafe { _mm_cmplt_pd(_mm_andnot_pd(_mm_set1_pd(-0.0), lanes), _mm_set1_pd(TINY)) }
    }

    /// `a × b − c`, rounded once, if the processor can.
    #[inline(always)]
    fn excess(a: __m128d, b: __m128d, mut c: __m128d) -> Option<__m128d> {
        if !crate::num::processor::has_fma() {
            return None;
        }
        // SAFETY: the processor has FMA, and the instruction touches only its three registers.
        unsafe {
            asm!(
                "vfmsub231pd {c}, {a}, {b}",
                c = inout(xmm_reg) c, a = in(xmm_reg) a, b = in(xmm_reg) b,
                options(nomem, nostack, preserves_flags),
            );
        }
        Some(c)
    }

    /// The sum less its larger operand is exact (Dekker), and rounding is monotone, so the comparisons hold
    /// just when the sum was rounded down. That includes an overflow to −∞.
    #[inline(always)]
    pub fn sums(a: Pair, b: Pair) -> Pair {
        let (a, b) = (mirror(bytemuck::cast(a)), mirror(bytemuck::cast(b)));
        // SAFETY: every x86-64 has SSE2.
        unsafe {
            let sum = _mm_add_pd(a, b);
            let is_low = _mm_or_pd(_mm_cmplt_pd(_mm_sub_pd(sum, a), b), _mm_cmplt_pd(_mm_sub_pd(sum, b), a));
            bytemuck::cast(mirror(step_up(sum, is_low)))
        }
    }

    /// `None` if the error of a lane may be too small to be a double.
    #[inline(always)]
    pub fn products(a: Pair, b: Pair) -> Option<Pair> {
        let (a, b): (__m128d, __m128d) = (mirror(bytemuck::cast(a)), bytemuck::cast(b));
        // SAFETY: every x86-64 has SSE2.
        unsafe {
            let zero = _mm_setzero_pd();
            let is_zero = _mm_or_pd(_mm_cmpeq_pd(a, zero), _mm_cmpeq_pd(b, zero));
            let product = _mm_andnot_pd(is_zero, _mm_mul_pd(a, b));
            if _mm_movemask_pd(_mm_andnot_pd(is_zero, tiny(product))) != 0 {
                return None;
            }
            Some(bytemuck::cast(mirror(step_up(product, _mm_cmplt_pd(zero, excess(a, b, product)?)))))
        }
    }

    /// `None` if the remainder of a lane may be too small to be a double.
    #[inline(always)]
    pub fn quotients(a: Pair, b: Pair) -> Option<Pair> {
        let (a, b): (__m128d, __m128d) = (mirror(bytemuck::cast(a)), bytemuck::cast(b));
        // SAFETY: every x86-64 has SSE2.
        unsafe {
            let (zero, quotient) = (_mm_setzero_pd(), _mm_div_pd(a, b));
            if _mm_movemask_pd(_mm_andnot_pd(_mm_cmpeq_pd(a, zero), _mm_or_pd(tiny(quotient), tiny(a)))) != 0
            {
                return None;
            }
            Some(bytemuck::cast(mirror(step_up(quotient, _mm_cmplt_pd(excess(quotient, b, a)?, zero)))))
        }
    }
}
