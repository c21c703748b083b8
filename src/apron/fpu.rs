//! The floating-point mode. Rust needs the default one, and APRON's managers need upward rounding.

use std::ffi::c_int;

/// Room for any platform's `fenv_t`.
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
struct Environment([u64; 16]);

unsafe extern "C" {
    fn fegetround() -> c_int;
    fn fesetround(direction: c_int) -> c_int;
    fn fegetenv(environment: *mut Environment) -> c_int;
    fn fesetenv(environment: *const Environment) -> c_int;
}

/// `FE_UPWARD`, where it is known.
const UPWARD: Option<c_int> = if cfg!(target_arch = "x86_64") {
    Some(0x800)
} else if cfg!(target_arch = "aarch64") {
    Some(if cfg!(any(target_os = "linux", target_vendor = "apple")) { 0x40_0000 } else { 1 })
} else if cfg!(all(target_os = "linux", any(target_arch = "powerpc64", target_arch = "s390x"))) {
    Some(2)
} else if cfg!(all(target_os = "linux", target_arch = "riscv64")) {
    Some(3)
} else {
    None
};

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub type Mode = u32;
    /// MXCSR's sticky exception flags, which change no result.
    const STATUS: u32 = 0x3f;
    /// To nearest, with subnormals, and with every exception masked.
    const DEFAULT: u32 = 0x1f80;

    /// Sets the default mode, and returns the former one if it was another.
    #[inline(always)]
    pub fn enter_default() -> Option<Mode> {
        let mut mode = 0;
        // SAFETY: stores four bytes into `mode`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack, preserves_flags)) };
        (mode & !STATUS != DEFAULT).then(|| {
            set(mode & STATUS | DEFAULT);
            mode
        })
    }

    #[inline(always)]
    pub fn set(mode: Mode) {
        // SAFETY: `mode` is the default or came from the register, so its reserved bits are clear.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    pub type Mode = u64;

    /// Sets the default mode, in which FPCR is 0, and returns the former one if it was another.
    #[inline(always)]
    pub fn enter_default() -> Option<Mode> {
        let mode: Mode;
        // SAFETY: reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack, preserves_flags)) };
        (mode != 0).then(|| {
            set(0);
            mode
        })
    }

    #[inline(always)]
    pub fn set(mode: Mode) {
        // SAFETY: `mode` is the default or came from the register.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack, preserves_flags)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub(super) type Mode = super::Environment;

    unsafe extern "C" {
        fn feholdexcept(environment: *mut Mode) -> std::ffi::c_int;
    }

    /// Masks every exception, rounds to nearest, and returns the former environment.
    pub(super) fn enter_default() -> Option<Mode> {
        let mut mode = Mode::default();
        // SAFETY: `mode` has room for a `fenv_t`, and `FE_TONEAREST` is 0.
        unsafe {
            feholdexcept(&raw mut mode);
            super::fesetround(0);
        }
        Some(mode)
    }

    pub(super) fn set(mode: Mode) {
        // SAFETY: `mode` was filled by `feholdexcept`.
        unsafe { super::fesetenv(&raw const mode) };
    }
}

/// The compiler moves arithmetic freely within a function, but not into or out of this call.
#[inline(never)]
fn fenced<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Runs `work`, which must not unwind, in the default mode. Then restores the caller's.
#[inline(always)]
pub fn in_default_mode<T>(work: impl FnOnce() -> T) -> T {
    let callers = control::enter_default();
    let result = fenced(work);
    if let Some(mode) = callers {
        control::set(mode);
    }
    result
}

/// Whether [`rounding_upward`] works on this platform.
pub fn can_round_upward() -> bool {
    UPWARD.is_some()
}

/// Runs `calls` with upward rounding and otherwise the default mode. It may call C, but do no arithmetic itself.
pub fn rounding_upward<T>(calls: impl FnOnce() -> T) -> T {
    // Freeing a value comes here straight from C, in whatever mode.
    in_default_mode(|| upward_from_default(calls))
}

fn upward_from_default<T>(calls: impl FnOnce() -> T) -> T {
    // SAFETY: these take and return plain integers.
    let former = unsafe { fegetround() };
    // SAFETY: as above.
    unsafe { fesetround(UPWARD.expect("checked when the manager was adopted")) };
    let result = fenced(calls);
    // SAFETY: as above.
    unsafe { fesetround(former) };
    // On x86-64, `former` is the mode of the x87, which is still the C caller's.
    control::enter_default();
    result
}

/// Runs `calls` to C code that changes the mode for good, as allocating an APRON manager does, and undoes that.
pub fn keeping_mode<T>(calls: impl FnOnce() -> T) -> T {
    let mut former = Environment::default();
    // SAFETY: `former` has room for a `fenv_t`.
    unsafe { fegetenv(&raw mut former) };
    let result = fenced(calls);
    // SAFETY: `former` was filled above.
    unsafe { fesetenv(&raw const former) };
    result
}
