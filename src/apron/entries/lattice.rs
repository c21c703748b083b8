//! Entries that meet, join and widen.

use crate::Dimensions;
use crate::apron::failure::{Failure, Outcome};
use crate::apron::guard::Call;
use crate::apron::inner::real_rays;
use crate::apron::pointer::{CBool, borrow, borrow_array};
use crate::apron::read::{self, Condition};
use crate::apron::sys::*;
use crate::apron::value::{Value, combine, create, update};
use crate::inner::Reach;
use crate::roundoff::{Change, Errors};

pub(super) fn meet(call: &mut Call, a: &Value, b: &Value) -> Outcome<Value> {
    Value::combined(a.set.meet(&b.set, call.settings)?, call.tracker, [a, b], Reach::meet).with_errors_of(
        call,
        [a, b],
        Errors::meet,
    )
}

fn join(call: &mut Call, a: &Value, b: &Value) -> Outcome<Value> {
    Value::combined(a.joined_set(b, call)?, call.tracker, [a, b], Reach::join).with_errors_of(
        call,
        [a, b],
        Errors::join,
    )
}

fn widen(call: &mut Call, a: &Value, b: &Value) -> Outcome<Value> {
    Value::combined(a.set.widen(&b.set, call.settings)?, call.tracker, [a, b], Reach::widen).with_errors_of(
        call,
        [a, b],
        Errors::widen,
    )
}

/// Holds the points in both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_meet(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    b: *mut Value,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { combine(man, AP_FUNID_MEET, destructive, [a, b], meet) }
}

/// Holds the points in either.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_join(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    b: *mut Value,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { combine(man, AP_FUNID_JOIN, destructive, [a, b], join) }
}

/// Holds both, and makes every sequence of widenings end. `b` need not hold `a`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_widening(man: *mut ap_manager_t, a: *mut Value, b: *mut Value) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { combine(man, AP_FUNID_WIDENING, false.into(), [a, b], widen) }
}

/// The meet of at least one value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_meet_array(
    man: *mut ap_manager_t,
    values: *mut *mut Value,
    size: usize,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { reduce(man, AP_FUNID_MEET_ARRAY, values, size, meet) }
}

/// The join of at least one value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_join_array(
    man: *mut ap_manager_t,
    values: *mut *mut Value,
    size: usize,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { reduce(man, AP_FUNID_JOIN_ARRAY, values, size, join) }
}

unsafe fn reduce(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    values: *const *mut Value,
    size: usize,
    operation: fn(&mut Call, &Value, &Value) -> Outcome<Value>,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        let dimensions =
            if size == 0 || values.is_null() { Dimensions::default() } else { Value::dimensions(*values) };
        create(man, function, dimensions, |call| {
            let (&first, rest) = borrow_array(values, size, "the array of values")?
                .split_first()
                .ok_or_else(|| Failure::invalid("the array of values is empty"))?;
            call.is_exact = rest.is_empty();
            rest.iter().try_fold(Value::borrow(first)?.clone(), |result, &next| {
                operation(call, &result, Value::borrow(next)?)
            })
        })
    }
}

/// Holds the points of `a` that satisfy the linear constraints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_meet_lincons_array(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    constraints: *mut ap_lincons0_array_t,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        update(man, AP_FUNID_MEET_LINCONS_ARRAY, destructive, a, |call, value| {
            let array = borrow(constraints, "the array of constraints")?;
            assume(call, value, array.p, array.size)
        })
    }
}

/// Holds the points of `a` that satisfy the tree constraints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_meet_tcons_array(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    constraints: *mut ap_tcons0_array_t,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        update(man, AP_FUNID_MEET_TCONS_ARRAY, destructive, a, |call, value| {
            let array = borrow(constraints, "the array of constraints")?;
            assume(call, value, array.p, array.size)
        })
    }
}

unsafe fn assume(call: &mut Call, value: &mut Value, start: *const impl Condition, size: usize) -> Outcome {
    // SAFETY: the module's contract.
    let constraints =
        unsafe { call.reader.constraints(borrow_array(start, size, "the array of constraints")?) }?;
    call.is_exact = constraints.is_empty();
    value.track(call.tracker, |reach| reach.assume(constraints));
    value.change((call.roundoff, call.settings), Change::Assume(constraints), |set| {
        set.assume(constraints, call.settings)
    })
}

/// Extends `a` along rays and lines.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_add_ray_array(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    rays: *mut ap_generator0_array_t,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        update(man, AP_FUNID_ADD_RAY_ARRAY, destructive, a, |call, value| {
            let array = borrow(rays, "the array of rays")?;
            let generators = borrow_array(array.p, array.size, "the array of rays")?;
            let rays =
                generators.iter().map(|generator| read::ray(generator)).collect::<Outcome<Vec<_>>>()?;
            value.track(call.tracker, |reach| reach.add_rays(&real_rays(generators, &rays)));
            value.change((call.roundoff, call.settings), Change::AddRays(&rays), |set| set.add_rays(&rays))
        })
    }
}
