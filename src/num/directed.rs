//! One-lane kernels that round in a direction of their own, whatever the mode. AVX-512 has such instructions.

#[cfg(target_arch = "x86_64")]
use super::processor::has_avx512;

/// Proof that the processor has them. Each follows IEEE 754, so `0 × ∞` is NaN.
#[derive(Clone, Copy)]
pub(super) struct Directed(());

impl Directed {
    #[inline(always)]
    pub fn get() -> Option<Self> {
        #[cfg(test)]
        if IS_HIDDEN.get() {
            return None;
        }
        has_avx512().then_some(Self(()))
    }
}

#[cfg(test)]
thread_local! {
    /// Lets a test reach the code for other processors.
    pub(super) static IS_HIDDEN: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

#[cfg(not(target_arch = "x86_64"))]
fn has_avx512() -> bool {
    false
}

macro_rules! operations {
    ($($name:ident $instruction:literal $direction:literal,)*) => {
        #[allow(unsafe_code)]
        impl Directed {$(
            #[cfg(target_arch = "x86_64")]
            #[inline(always)]
            pub fn $name(self, a: f64, b: f64) -> f64 {
                let result;
                // SAFETY: the processor has AVX-512, and the instruction touches only its three registers.
                unsafe {
                    std::arch::asm!(
                        concat!($instruction, " {result}, {a}, {b}, {{", $direction, "-sae}}"),
                        result = lateout(xmm_reg) result, a = in(xmm_reg) a, b = in(xmm_reg) b,
                        options(nomem, nostack, preserves_flags),
                    );
                }
                result
            }

            #[cfg(not(target_arch = "x86_64"))]
            pub fn $name(self, _: f64, _: f64) -> f64 {
                unreachable!("only x86-64 has directed instructions")
            }
        )*}
    };
}

operations! {
    add_up "vaddsd" "ru",
    add_down "vaddsd" "rd",
    mul_up "vmulsd" "ru",
    mul_down "vmulsd" "rd",
    div_up "vdivsd" "ru",
    div_down "vdivsd" "rd",
}
