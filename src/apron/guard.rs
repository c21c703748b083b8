//! The one wrapper around every entry: options, panics, exceptions, flags and the floating-point mode.

use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use super::failure::{Failure, Outcome, set_last_error};
use super::fpu::in_default_mode;
use super::manager::State;
use super::read::Reader;
use super::roundoff::Model;
use super::sys::*;
use crate::inner::Tracker;
use crate::{Effort, Settings};

/// What an entry works with.
pub struct Call<'a> {
    pub settings: &'a Settings,
    pub reader: &'a mut Reader,
    /// `None` unless inner ranges are tracked.
    pub tracker: Option<&'a Tracker>,
    /// `None` unless round-off is tracked.
    pub roundoff: Option<&'a Model>,
    /// The `max_object_size` option; 0 for no limit.
    pub size_limit: usize,
    /// Set by the entry when it knows that its result is exact, and so also the best.
    pub is_exact: bool,
}

/// Runs `work` as the entry `function` of `man`. If it fails, raises the exception and returns `fallback()`.
#[inline(always)]
pub unsafe fn guard<T>(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    fallback: impl FnOnce() -> T,
    work: impl FnOnce(&mut Call) -> Outcome<T>,
) -> T {
    let guarded = move || {
        // SAFETY: the module's contract.
        catch_panic(|| unsafe { run(man, function, work) }).unwrap_or_else(|failure| {
            // SAFETY: as above.
            unsafe { failure.raise(man, function) };
            in_default_mode(fallback)
        })
    };
    // Reading the mode takes several nanoseconds, and a copy that need not shrink does no arithmetic.
    // SAFETY: the module's contract.
    let is_plain_copy = function == AP_FUNID_COPY
        && !man.is_null()
        && unsafe { (*man).option.funopt[AP_FUNID_COPY as usize].max_object_size } == 0;
    if is_plain_copy { guarded() } else { in_default_mode(guarded) }
}

/// Runs `work` as a function outside the table, which reports through `t1p_last_error` only.
pub fn guard_extension<T>(work: impl FnOnce() -> Outcome<T>) -> Option<T> {
    in_default_mode(|| {
        let outcome = catch_panic(work);
        outcome.inspect(|_| set_last_error(None)).inspect_err(Failure::record).ok()
    })
}

/// Runs `free`. There is no manager to raise an exception on, so a panic becomes the last error.
#[inline(always)]
pub fn quietly(free: impl FnOnce()) {
    let freed = catch_panic(|| {
        free();
        Ok(())
    });
    freed.unwrap_or_else(|failure| failure.record());
}

#[inline(always)]
pub fn catch_panic<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    // What a panic may leave half changed is either scratch space or replaced by the fallback.
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(Failure::of_panic(payload)))
}

#[inline(always)]
unsafe fn run<T>(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    work: impl FnOnce(&mut Call) -> Outcome<T>,
) -> Outcome<T> {
    // SAFETY: the module's contract.
    let State { settings, reader, tracking, roundoff, .. } = unsafe { State::of(man) }?;
    // SAFETY: `State::of` found a manager. Other threads may read its name and table, so only fields are borrowed.
    let option = unsafe { (*man).option.funopt[function as usize] };
    settings.effort = match option.algorithm {
        c_int::MIN => Effort::Fastest,
        c_int::MAX => Effort::Best,
        _ => Effort::Default,
    };
    settings.deadline = if option.timeout == 0 { None } else { deadline_after(option.timeout) };

    let tracker = tracking.tracker();
    let mut call = Call {
        settings,
        reader,
        tracker,
        roundoff: roundoff.as_ref(),
        size_limit: option.max_object_size,
        is_exact: false,
    };
    let outcome = work(&mut call);
    call.reader.release_large_buffers();
    let result = outcome?;

    // SAFETY: as above.
    unsafe {
        (*man).result.flag_exact = call.is_exact.into();
        (*man).result.flag_best = call.is_exact.into();
    }
    if option.timeout != 0 && call.settings.is_overdue() {
        // SAFETY: as above. The result is sound all the same, and better than top.
        unsafe { timed_out(option.timeout).raise(man, function) };
    }
    Ok(result)
}

#[cold]
fn deadline_after(milliseconds: usize) -> Option<Instant> {
    Instant::now().checked_add(Duration::from_millis(milliseconds as u64))
}

#[cold]
fn timed_out(milliseconds: usize) -> Failure {
    Failure::new(AP_EXC_TIMEOUT, format_args!("the call took longer than its timeout of {milliseconds} ms"))
}
