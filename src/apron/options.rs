//! The options that APRON's `ap_funopt_t` has no field for.

use std::ffi::{CStr, c_char, c_int};

use super::failure::{Failure, Outcome};
use super::guard::guard_extension;
use super::manager::State;
use super::numbering::Numbering;
use super::pointer::{CBool, borrow};
use super::scalars::Scalars;
use super::sys::{ap_manager_t, ap_scalar_discr_t};

/// Applies `change` to the state of `man`, and tells whether it succeeded.
pub unsafe fn configure(man: *mut ap_manager_t, change: impl FnOnce(&mut State) -> Outcome) -> CBool {
    // SAFETY: the module's contract.
    guard_extension(|| change(unsafe { State::of(man) }?)).is_some().into()
}

unsafe fn set_count(
    man: *mut ap_manager_t,
    count: usize,
    what: &str,
    field: fn(&mut State) -> &mut usize,
) -> CBool {
    let change = |state: &mut State| {
        if count == 0 {
            return Err(Failure::invalid(format_args!("{what} must be at least 1")));
        }
        *field(state) = count;
        Ok(())
    };
    // SAFETY: the module's contract.
    unsafe { configure(man, change) }
}

/// Chooses the join: "auto", "linear", "optimal", "nabla" or "equal". Like every setter, it returns false
/// on bad input and changes nothing: t1p_last_error says why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_manager_set_join(man: *mut ap_manager_t, name: *const c_char) -> CBool {
    // SAFETY: the module's contract; a name that is not null is a C string.
    unsafe {
        configure(man, |state| {
            borrow(name, "the name of the join")?;
            state.settings.join = CStr::from_ptr(name).to_string_lossy().parse()?;
            Ok(())
        })
    }
}

/// Sets the most noise symbols that the noise manager sees in one block.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_manager_set_block_size(man: *mut ap_manager_t, symbols: usize) -> CBool {
    // SAFETY: the module's contract.
    unsafe { set_count(man, symbols, "the block size", |state| &mut state.settings.block_size) }
}

/// Sets the most noise symbols in one affine form. Past it, the least significant are folded into one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_manager_set_symbol_budget(man: *mut ap_manager_t, symbols: usize) -> CBool {
    // SAFETY: the module's contract.
    unsafe { set_count(man, symbols, "the symbol budget", |state| &mut state.settings.symbol_budget) }
}

/// Sets how many threads a large parallel assignment may use. With 1, the default, none is started.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_manager_set_threads(man: *mut ap_manager_t, threads: usize) -> CBool {
    // SAFETY: the module's contract.
    unsafe { set_count(man, threads, "the number of threads", |state| &mut state.settings.threads) }
}

/// Chooses the kind of scalar in bounds, constraints and generators: AP_SCALAR_DOUBLE, AP_SCALAR_MPQ or
/// AP_SCALAR_MPFR. The numbers are the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_manager_set_scalars(man: *mut ap_manager_t, kind: ap_scalar_discr_t) -> CBool {
    let change = |state: &mut State| {
        state.scalars = Scalars::with_tag(kind)?;
        Ok(())
    };
    // SAFETY: the module's contract.
    unsafe { configure(man, change) }
}

/// Says how the client numbers APRON's operators: pass AP_TEXPR_NEG. A client that links APRON 0.9.10
/// statically must call this; a shared libapron is asked directly.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_manager_set_operator_numbering(man: *mut ap_manager_t, neg: c_int) -> CBool {
    let change = |state: &mut State| {
        state.reader.numbering = Some(Numbering::with_negation_at(neg)?);
        Ok(())
    };
    // SAFETY: the module's contract.
    unsafe { configure(man, change) }
}
