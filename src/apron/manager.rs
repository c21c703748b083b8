//! Allocating a manager, and the state behind its `internal` field.

use std::ffi::{c_char, c_void};
use std::ptr;

use super::entries::function_table;
use super::failure::{Failure, Outcome};
use super::foreign::ForeignDomain;
use super::guard::{guard_extension, quietly};
use super::inner::Tracking;
use super::pointer::malloc_one;
use super::read::Reader;
use super::roundoff::Model;
use super::scalars::Scalars;
use super::sys::*;
use crate::Settings;
use crate::roundoff::DEFAULT_LIBRARY_ULPS;

/// APRON compares this name by address, to tell whether a value belongs to a manager.
static LIBRARY: [u8; 9] = *b"Taylor1+\0";
const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "\0");

/// The options that `ap_funopt_init` gives.
pub const DEFAULT_OPTION: ap_funopt_t =
    ap_funopt_t { algorithm: 0, timeout: 0, max_object_size: 0, flag_exact_wanted: 0, flag_best_wanted: 0 };

/// The result of a manager that has raised nothing.
pub const CLEAN_RESULT: ap_result_t =
    ap_result_t { exclog: ptr::null_mut(), exn: AP_EXC_NONE, flag_exact: 0, flag_best: 0 };

/// What a manager keeps between calls.
#[derive(Default)]
pub struct State {
    pub settings: Settings,
    pub reader: Reader,
    pub tracking: Tracking,
    pub roundoff: Option<Model>,
    pub scalars: Scalars,
}

impl State {
    /// The state of `man`, which must be a manager of this library.
    #[inline(always)]
    pub unsafe fn of<'a>(man: *mut ap_manager_t) -> Outcome<&'a mut Self> {
        if man.is_null() {
            return Err(Failure::null("the manager"));
        }
        // SAFETY: the manager is live; if it bears our name, `allocate` made its state.
        unsafe {
            if !is_ours(man) {
                return Err(Failure::invalid("the manager belongs to another library"));
            }
            Ok(&mut *(*man).internal.cast())
        }
    }
}

/// Whether `man`, which is not null, is a manager of this library.
#[inline(always)]
pub unsafe fn is_ours(man: *const ap_manager_t) -> bool {
    // SAFETY: the module's contract.
    unsafe { (*man).library == library_name() }
}

#[inline(always)]
fn library_name() -> *const c_char {
    LIBRARY.as_ptr().cast()
}

fn allocate(settings: Settings) -> *mut ap_manager_t {
    malloc_one(ap_manager_t {
        library: library_name(),
        version: VERSION.as_ptr().cast(),
        internal: Box::into_raw(Box::new(State { settings, ..State::default() })).cast(),
        funptr: function_table(),
        option: ap_option_t {
            funopt: [DEFAULT_OPTION; _],
            abort_if_exception: [1; _],
            scalar_discr: AP_SCALAR_DOUBLE,
        },
        result: CLEAN_RESULT,
        internal_free: Some(free_state),
        count: 1,
    })
}

unsafe extern "C" fn free_state(state: *mut c_void) {
    // SAFETY: APRON calls this once, on the pointer that `allocate` made.
    let state = unsafe { Box::from_raw(state.cast::<State>()) };
    quietly(|| drop(state));
}

/// A new manager, with one interval per noise symbol. Free it with ap_manager_free.
#[unsafe(no_mangle)]
pub extern "C" fn t1p_manager_alloc() -> *mut ap_manager_t {
    guard_extension(|| Ok(allocate(Settings::default()))).unwrap_or(ptr::null_mut())
}

/// A new manager that keeps the constraints on its noise symbols in `noise`, of which it takes its own
/// reference. NULL if `noise` cannot serve: t1p_last_error says why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_manager_alloc_with_noise(noise: *mut ap_manager_t) -> *mut ap_manager_t {
    // SAFETY: the module's contract.
    let adopt = || unsafe { ForeignDomain::adopt(noise) };
    guard_extension(|| Ok(allocate(Settings::with_noise(adopt()?)))).unwrap_or(ptr::null_mut())
}

/// A new manager whose values also track the round-off error of the typed operators in tree expressions.
/// docs/roundoff.md is the manual.
#[unsafe(no_mangle)]
pub extern "C" fn t1p_manager_alloc_roundoff() -> *mut ap_manager_t {
    let tracking = || {
        let man = allocate(Settings::default());
        // SAFETY: the manager is new.
        unsafe { State::of(man) }?.roundoff = Some(Model { library_ulps: DEFAULT_LIBRARY_ULPS });
        Ok(man)
    };
    guard_extension(tracking).unwrap_or(ptr::null_mut())
}
