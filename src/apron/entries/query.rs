//! Entries that test a value, bound it, or export it.

use std::{iter, ptr, slice};

use crate::apron::failure::Outcome;
use crate::apron::guard::Call;
use crate::apron::number;
use crate::apron::pointer::{Answer, borrow, malloc_array};
use crate::apron::read::{Condition, Source};
use crate::apron::sys::*;
use crate::apron::value::{Value, decide, inspect};
use crate::apron::write::Writer;
use crate::{AffineSet, Interval};

/// Whether `a` is surely empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_is_bottom(man: *mut ap_manager_t, a: *mut Value) -> Answer {
    // SAFETY: the module's contract.
    unsafe {
        decide(man, AP_FUNID_IS_BOTTOM, a, |call, set| {
            Ok(set.is_bottom() && !(call.roundoff.is_some() && (*a).errors().has_strays()))
        })
    }
}

/// Whether `a` holds every point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_is_top(man: *mut ap_manager_t, a: *mut Value) -> Answer {
    // SAFETY: the module's contract.
    unsafe {
        decide(man, AP_FUNID_IS_TOP, a, |call, set| {
            Ok(set.is_top(call.settings) && (call.roundoff.is_none() || (*a).errors().is_none(call.settings)))
        })
    }
}

/// Whether every point of `a` is in `b`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_is_leq(man: *mut ap_manager_t, a: *mut Value, b: *mut Value) -> Answer {
    // SAFETY: the module's contract.
    unsafe {
        decide(man, AP_FUNID_IS_LEQ, a, |call, set| {
            Ok(set.is_leq(&Value::borrow(b)?.set, call.settings)? && (*a).has_errors_within(&*b, call)?)
        })
    }
}

/// Whether `a` and `b` hold the same points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_is_eq(man: *mut ap_manager_t, a: *mut Value, b: *mut Value) -> Answer {
    // SAFETY: the module's contract.
    unsafe {
        decide(man, AP_FUNID_IS_EQ, a, |call, set| {
            Ok(set.is_eq(&Value::borrow(b)?.set, call.settings)?
                && (*a).has_errors_within(&*b, call)?
                && (*b).has_errors_within(&*a, call)?)
        })
    }
}

/// Whether forgetting the dimension would change nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_is_dimension_unconstrained(
    man: *mut ap_manager_t,
    a: *mut Value,
    dim: ap_dim_t,
) -> Answer {
    // SAFETY: the module's contract.
    unsafe {
        decide(man, AP_FUNID_IS_DIMENSION_UNCONSTRAINED, a, |call, set| {
            Ok(set.is_unconstrained(dim as usize, call.settings)?)
        })
    }
}

/// Whether the dimension stays within the interval.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_sat_interval(
    man: *mut ap_manager_t,
    a: *mut Value,
    dim: ap_dim_t,
    interval: *mut ap_interval_t,
) -> Answer {
    // SAFETY: the module's contract.
    unsafe {
        decide(man, AP_FUNID_SAT_INTERVAL, a, |call, set| {
            let allowed = number::interval(interval)?;
            if let Some([low, high]) = allowed.huge_bounds().map(|bounds| bounds.map(crate::Expr::constant)) {
                let variable = crate::Expr::variable(dim as usize);
                return Ok(set.satisfies(&variable.clone().at_least(low), call.settings)?
                    && set.satisfies(&variable.at_most(high), call.settings)?);
            }
            Ok(set.bound(dim as usize, call.settings)?.is_subset(allowed.inner()))
        })
    }
}

/// Whether every point satisfies a linear constraint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_sat_lincons(
    man: *mut ap_manager_t,
    a: *mut Value,
    constraint: *mut ap_lincons0_t,
) -> Answer {
    // SAFETY: the module's contract.
    unsafe { satisfies(man, AP_FUNID_SAT_LINCONS, a, constraint) }
}

/// Whether every point satisfies a tree constraint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_sat_tcons(
    man: *mut ap_manager_t,
    a: *mut Value,
    constraint: *mut ap_tcons0_t,
) -> Answer {
    // SAFETY: the module's contract.
    unsafe { satisfies(man, AP_FUNID_SAT_TCONS, a, constraint) }
}

unsafe fn satisfies(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    a: *mut Value,
    constraint: *const impl Condition,
) -> Answer {
    // SAFETY: the module's contract.
    unsafe {
        decide(man, function, a, |call, set| {
            let constraint = slice::from_ref(borrow(constraint, "the constraint")?);
            Ok(set.satisfies(&call.reader.constraints(constraint)?[0], call.settings)?)
        })
    }
}

/// The range of a dimension.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_bound_dimension(
    man: *mut ap_manager_t,
    a: *mut Value,
    dim: ap_dim_t,
) -> *mut ap_interval_t {
    // SAFETY: the module's contract.
    unsafe {
        bound(man, AP_FUNID_BOUND_DIMENSION, a, |call, set| Ok(set.bound(dim as usize, call.settings)?))
    }
}

/// The range of a linear expression.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_bound_linexpr(
    man: *mut ap_manager_t,
    a: *mut Value,
    expr: *mut ap_linexpr0_t,
) -> *mut ap_interval_t {
    // SAFETY: the module's contract.
    unsafe { bound_expr(man, AP_FUNID_BOUND_LINEXPR, a, expr) }
}

/// The range of a tree expression.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_bound_texpr(
    man: *mut ap_manager_t,
    a: *mut Value,
    expr: *mut ap_texpr0_t,
) -> *mut ap_interval_t {
    // SAFETY: the module's contract.
    unsafe { bound_expr(man, AP_FUNID_BOUND_TEXPR, a, expr) }
}

unsafe fn bound_expr(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    a: *mut Value,
    expr: *mut impl Source,
) -> *mut ap_interval_t {
    // SAFETY: the module's contract.
    unsafe {
        bound(man, function, a, |call, set| Ok(set.bound_expr(call.reader.expr(expr)?, call.settings)?))
    }
}

unsafe fn bound(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    a: *mut Value,
    range: impl FnOnce(&mut Call, &AffineSet) -> Outcome<Interval>,
) -> *mut ap_interval_t {
    // SAFETY: the module's contract.
    unsafe {
        let write = Writer::of(man);
        inspect(
            man,
            function,
            a,
            || write.interval(Interval::ENTIRE),
            |call, set| {
                let range = range(call, set)?;
                call.is_exact = range.is_empty();
                Ok(write.interval(range))
            },
        )
    }
}

/// The range of every dimension.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_to_box(man: *mut ap_manager_t, a: *mut Value) -> *mut *mut ap_interval_t {
    // SAFETY: the module's contract.
    unsafe {
        let write = Writer::of(man);
        let top = || {
            malloc_array(
                iter::repeat_n(Interval::ENTIRE, Value::dimensions(a).count())
                    .map(|range| write.interval(range)),
            )
        };
        inspect(man, AP_FUNID_TO_BOX, a, top, |call, set| {
            call.is_exact = set.is_bottom();
            Ok(malloc_array(set.to_box(call.settings).into_iter().map(|range| write.interval(range))))
        })
    }
}

/// Linear constraints that every point satisfies, relations included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_to_lincons_array(man: *mut ap_manager_t, a: *mut Value) -> ap_lincons0_array_t {
    let top = || ap_lincons0_array_t { p: ptr::null_mut(), size: 0 };
    // SAFETY: the module's contract.
    unsafe {
        let write = Writer::of(man);
        inspect(man, AP_FUNID_TO_LINCONS_ARRAY, a, top, |call, set| {
            call.is_exact = set.is_bottom();
            Ok(write.linear_constraints(set.to_constraints(call.settings)))
        })
    }
}

/// The constraints of t1p_to_lincons_array, as trees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_to_tcons_array(man: *mut ap_manager_t, a: *mut Value) -> ap_tcons0_array_t {
    let top = || ap_tcons0_array_t { p: ptr::null_mut(), size: 0 };
    // SAFETY: the module's contract.
    unsafe {
        let write = Writer::of(man);
        inspect(man, AP_FUNID_TO_TCONS_ARRAY, a, top, |call, set| {
            call.is_exact = set.is_bottom();
            Ok(write.tree_constraints(set.to_constraints(call.settings)))
        })
    }
}

/// Vertices, rays and lines whose hull holds every point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_to_generator_array(
    man: *mut ap_manager_t,
    a: *mut Value,
) -> ap_generator0_array_t {
    // SAFETY: the module's contract.
    unsafe {
        let write = Writer::of(man);
        let top = || write.generators_of_top(Value::dimensions(a).count());
        inspect(man, AP_FUNID_TO_GENERATOR_ARRAY, a, top, |call, set| {
            let generators = set.to_generators(call.settings);
            call.is_exact = generators.is_exact;
            Ok(write.generators(&generators))
        })
    }
}
