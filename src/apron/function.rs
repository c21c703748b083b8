//! Assignments of elementary functions, for which APRON's expressions have no operators.

use std::ffi::{CStr, c_char};
use std::{ptr, slice};

use super::failure::{Failure, Outcome};
use super::guard::{Call, guard};
use super::pointer::{CBool, borrow, malloc_one};
use super::sys::*;
use super::value::{Value, unwrap, update};
use crate::expr::{Op, Rounding};
use crate::roundoff::{Change, Format};
use crate::{Expr, Function};

/// `dim := function(arguments)`, on reals. `function` is a name such as "sin" or "atan2": docs/functions.md lists
/// them. Executions outside its domain may end. Options, exceptions and `destructive` are those of
/// ap_abstract0_assign_texpr. NULL, with `a` untouched, only if `a` is no value of this library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_abstract0_assign_function(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut ap_abstract0_t,
    dim: ap_dim_t,
    function: *const c_char,
    arguments: *mut *mut ap_texpr0_t,
    size: usize,
) -> *mut ap_abstract0_t {
    // SAFETY: the module's contract.
    unsafe {
        update_wrapped(man, AP_FUNID_ASSIGN_TEXPR_ARRAY, destructive, a, |call, value| {
            let (target, expr) = (dim as usize, read_call(call, function, arguments, size)?);
            value.track(call.tracker, |reach| reach.assign(target, &expr));
            value.change(
                (call.roundoff, call.settings),
                Change::Assign(&[target], slice::from_ref(&expr)),
                |set| set.assign(target, &expr, call.settings),
            )
        })
    }
}

/// The points that t1p_abstract0_assign_function takes into `a`, as ap_abstract0_substitute_texpr.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_abstract0_substitute_function(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut ap_abstract0_t,
    dim: ap_dim_t,
    function: *const c_char,
    arguments: *mut *mut ap_texpr0_t,
    size: usize,
) -> *mut ap_abstract0_t {
    // SAFETY: the module's contract.
    unsafe {
        update_wrapped(man, AP_FUNID_SUBSTITUTE_TEXPR_ARRAY, destructive, a, |call, value| {
            let (targets, expr) = ([dim as usize], read_call(call, function, arguments, size)?);
            value.track(call.tracker, |reach| reach.substitute(&targets, slice::from_ref(&expr), None));
            let exprs = slice::from_ref(&expr);
            value.change((call.roundoff, call.settings), Change::Substitute(&targets, exprs), |set| {
                set.substitute(&targets, exprs, None, call.settings)
            })
        })
    }
}

unsafe fn read_call(
    call: &mut Call,
    name: *const c_char,
    arguments: *const *mut ap_texpr0_t,
    size: usize,
) -> Outcome<Expr> {
    // SAFETY: the module's contract; a name that is not null is a C string.
    unsafe {
        borrow(name, "the name of the function")?;
        let name = CStr::from_ptr(name).to_string_lossy();
        let function = Function::from_name(&name).ok_or_else(|| unknown_function(&name))?;
        function.check_arity(size).map_err(Failure::invalid)?;
        let arguments = call.reader.exprs(arguments, size)?;
        // Under round-off, the function has the widest type of its arguments, as in C's <tgmath.h>.
        let widest = arguments.iter().filter_map(|each| Some(Format::of(*each.ops().last()?)?.0)).max();
        let rounding = match widest.filter(|_| call.roundoff.is_some()).map(Format::cast) {
            Some(Op::Unary(_, rounding)) => rounding,
            _ => Rounding::EXACT,
        };
        Ok(Expr::call(function, arguments.iter().cloned(), rounding))
    }
}

fn unknown_function(name: &str) -> Failure {
    let known: Vec<&str> = Function::ALL.iter().map(|function| function.name()).collect();
    Failure::invalid(format_args!("there is no function named {name:?}: choose one of {}", known.join(", ")))
}

/// [`update`], on a value in APRON's wrapper.
unsafe fn update_wrapped(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    destructive: CBool,
    a: *mut ap_abstract0_t,
    change: impl FnOnce(&mut Call, &mut Value) -> Outcome,
) -> *mut ap_abstract0_t {
    // SAFETY: the module's contract. `guard` checks `man`, so a value of its library is a `Value`. A new wrapper
    // holds a reference to its manager.
    unsafe {
        let Some(operand) = guard(man, function, || None, |_| unwrap(man, a).map(Some)) else {
            return ptr::null_mut();
        };
        let value = update(man, function, destructive, operand, change).cast();
        if destructive.into() {
            (*a).value = value;
            return a;
        }
        (*man).count += 1;
        malloc_one(ap_abstract0_t { value, man })
    }
}
