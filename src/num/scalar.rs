//! The one-lane kernel: a fused multiply-add that costs no call.

/// `a × b + c`, rounded once.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn fused(a: f64, b: f64, c: f64) -> f64 {
    // Baseline x86-64 lacks the instruction, so `mul_add` would call the math library.
    #[cfg(all(target_arch = "x86_64", not(target_feature = "fma")))]
    if super::processor::has_fma() {
        let mut result = c;
        // SAFETY: the processor has FMA, and the instruction touches only its three registers.
        unsafe {
            std::arch::asm!(
                "vfmadd231sd {result}, {a}, {b}",
                result = inout(xmm_reg) result, a = in(xmm_reg) a, b = in(xmm_reg) b,
                options(nomem, nostack),
            );
        }
        return result;
    }
    a.mul_add(b, c)
}
