//! Entries that assign and substitute.

use std::slice;

use super::lattice::meet;
use crate::apron::pointer::CBool;
use crate::apron::read::Source;
use crate::apron::sys::*;
use crate::apron::value::{Value, update};
use crate::roundoff::Change;

/// Assigns linear expressions in parallel, then meets with `dest` unless it is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_assign_linexpr_array(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    dims: *mut ap_dim_t,
    exprs: *mut *mut ap_linexpr0_t,
    size: usize,
    dest: *mut Value,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { assign(man, AP_FUNID_ASSIGN_LINEXPR_ARRAY, destructive, a, (dims, exprs, size), dest) }
}

/// Assigns tree expressions in parallel, then meets with `dest` unless it is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_assign_texpr_array(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    dims: *mut ap_dim_t,
    exprs: *mut *mut ap_texpr0_t,
    size: usize,
    dest: *mut Value,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { assign(man, AP_FUNID_ASSIGN_TEXPR_ARRAY, destructive, a, (dims, exprs, size), dest) }
}

/// The points, within `dest` unless it is NULL, that assigning linear expressions takes into `a`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_substitute_linexpr_array(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    dims: *mut ap_dim_t,
    exprs: *mut *mut ap_linexpr0_t,
    size: usize,
    dest: *mut Value,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { substitute(man, AP_FUNID_SUBSTITUTE_LINEXPR_ARRAY, destructive, a, (dims, exprs, size), dest) }
}

/// The points, within `dest` unless it is NULL, that assigning tree expressions takes into `a`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_substitute_texpr_array(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    dims: *mut ap_dim_t,
    exprs: *mut *mut ap_texpr0_t,
    size: usize,
    dest: *mut Value,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { substitute(man, AP_FUNID_SUBSTITUTE_TEXPR_ARRAY, destructive, a, (dims, exprs, size), dest) }
}

/// The targets, the expressions, and how many there are of each.
type Assignments<S> = (*mut ap_dim_t, *mut *mut S, usize);

#[inline(always)]
unsafe fn assign(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    destructive: CBool,
    a: *mut Value,
    (dims, exprs, size): Assignments<impl Source>,
    dest: *mut Value,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        if size != 1 || !dest.is_null() || dims.is_null() || exprs.is_null() {
            return assign_parallel(man, function, destructive, a, (dims, exprs, size), dest);
        }
        let (target, source) = (*dims as usize, *exprs);
        update(man, function, destructive, a, move |call, value| {
            let expr = call.reader.expr(source)?;
            value.track(call.tracker, |reach| reach.assign_parallel(&[target], slice::from_ref(expr)));
            value.change(
                (call.roundoff, call.settings),
                Change::Assign(&[target], slice::from_ref(expr)),
                |set| set.assign(target, expr, call.settings),
            )
        })
    }
}

/// Every case of [`assign`]. It is apart so that the commonest, one target and no `dest`, stays short.
#[inline(never)]
unsafe fn assign_parallel(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    destructive: CBool,
    a: *mut Value,
    (dims, exprs, size): Assignments<impl Source>,
    dest: *mut Value,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        // A copy, since it may be the very value that is about to change.
        let dest = dest.as_ref().cloned();
        update(man, function, destructive, a, |call, value| {
            let (targets, exprs) = call.reader.assignments(dims, exprs, size)?;
            value.track(call.tracker, |reach| reach.assign_parallel(targets, exprs));
            value.change((call.roundoff, call.settings), Change::Assign(targets, exprs), |set| {
                set.assign_parallel(targets, exprs, call.settings)
            })?;
            if let Some(dest) = dest {
                *value = meet(call, value, &dest)?;
            }
            Ok(())
        })
    }
}

unsafe fn substitute(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    destructive: CBool,
    a: *mut Value,
    (dims, exprs, size): Assignments<impl Source>,
    dest: *mut Value,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        // A copy, since it may be the very value that is about to change.
        let within = dest.as_ref().cloned();
        update(man, function, destructive, a, |call, value| {
            let (targets, exprs) = call.reader.assignments(dims, exprs, size)?;
            value.track(call.tracker, |reach| {
                let within = within.as_ref().map(|within| within.reach(reach.tracker()));
                reach.substitute(targets, exprs, within.as_ref())
            });
            value.change((call.roundoff, call.settings), Change::Substitute(targets, exprs), |set| {
                set.substitute(targets, exprs, within.as_ref().map(|within| &within.set), call.settings)
            })?;
            if let Some(within) = within.filter(|_| call.roundoff.is_some()) {
                *value = meet(call, value, &within)?;
            }
            Ok(())
        })
    }
}
