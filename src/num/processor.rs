//! Which instructions the one-lane and two-lane kernels may use, on x86-64.
//!
//! Every bound asks. The standard library's test may make a call, which costs its caller all its registers, so
//! on Linux the answers are found when the program or library is loaded. Until then they are no, which is sound.

#[cfg(target_os = "linux")]
mod answers {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    static HAS_FMA: AtomicBool = AtomicBool::new(false);
    static HAS_AVX512: AtomicBool = AtomicBool::new(false);

    extern "C" fn detect() {
        HAS_FMA.store(is_x86_feature_detected!("fma"), Relaxed);
        HAS_AVX512.store(is_x86_feature_detected!("avx512f"), Relaxed);
    }

    // SAFETY: the loader calls each function in this section, and `detect` needs nothing to be set up.
    #[allow(unsafe_code)]
    #[unsafe(link_section = ".init_array")]
    #[used]
    static DETECT: extern "C" fn() = detect;

    #[inline(always)]
    pub fn has_fma() -> bool {
        HAS_FMA.load(Relaxed)
    }

    #[inline(always)]
    pub fn has_avx512() -> bool {
        HAS_AVX512.load(Relaxed)
    }

    #[test]
    fn the_answers_are_known_before_main() {
        assert_eq!(has_fma(), is_x86_feature_detected!("fma"));
        assert_eq!(has_avx512(), is_x86_feature_detected!("avx512f"));
    }
}

#[cfg(not(target_os = "linux"))]
mod answers {
    #[inline(always)]
    pub fn has_fma() -> bool {
        is_x86_feature_detected!("fma")
    }

    #[inline(always)]
    pub fn has_avx512() -> bool {
        is_x86_feature_detected!("avx512f")
    }
}

pub(super) use answers::{has_avx512, has_fma};
