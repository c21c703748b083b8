//! Entries that create, copy, free and tidy values.

use std::ffi::c_int;

use crate::apron::failure::Outcome;
use crate::apron::guard::{Call, catch_panic, guard, quietly};
use crate::apron::manager::{State, is_ours};
use crate::apron::pointer::{CBool, borrow_array};
use crate::apron::sys::*;
use crate::apron::value::{Value, check_size, create, inspect, update};
use crate::apron::{blocks, number};
use crate::{AffineSet, Dimensions};

/// The empty set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_bottom(man: *mut ap_manager_t, intdim: usize, realdim: usize) -> *mut Value {
    let dimensions = Dimensions::new(intdim, realdim);
    // SAFETY: the module's contract.
    unsafe {
        create(man, AP_FUNID_BOTTOM, dimensions, |_| Ok(AffineSet::bottom(check_size(dimensions)?).into()))
    }
}

/// Every point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_top(man: *mut ap_manager_t, intdim: usize, realdim: usize) -> *mut Value {
    let dimensions = Dimensions::new(intdim, realdim);
    // SAFETY: the module's contract.
    unsafe {
        create(man, AP_FUNID_TOP, dimensions, |call| {
            // APRON calls this for the result of a call that it has refused, which is not exact. A client
            // that has seen the exception resets either of these.
            call.is_exact = (*man).result.exn == AP_EXC_NONE || (*man).result.exclog.is_null();
            let (set, tracker) =
                (AffineSet::top(check_size(dimensions)?), call.tracker.filter(|_| call.is_exact));
            Ok(Value::started(set, tracker, |tracker| Ok(tracker.top(dimensions)))
                .with_inputs(call.roundoff.filter(|_| call.is_exact)))
        })
    }
}

/// A box, with a new noise symbol for each dimension.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_of_box(
    man: *mut ap_manager_t,
    intdim: usize,
    realdim: usize,
    intervals: *mut *mut ap_interval_t,
) -> *mut Value {
    let dimensions = Dimensions::new(intdim, realdim);
    // SAFETY: the module's contract.
    unsafe {
        create(man, AP_FUNID_OF_BOX, dimensions, |call| {
            let intervals =
                borrow_array(intervals, check_size(dimensions)?.count(), "the array of intervals")?;
            let (mut ranges, mut inputs) = (Vec::with_capacity(intervals.len()), Vec::new());
            let mut huge = Vec::new();
            call.is_exact = true;
            for &interval in intervals {
                let range = number::interval(interval)?;
                huge.extend(range.huge_bounds().map(|_| (ranges.len(), range)));
                call.is_exact &= range.inner() == range.outer();
                ranges.push(range.outer());
                inputs.extend(call.tracker.map(|_| range));
            }
            let mut set = AffineSet::of_box(dimensions, &ranges)?;
            for (dimension, range) in huge {
                set.assign(dimension, &crate::Expr::constant(range), call.settings)?;
            }
            Ok(Value::started(set, call.tracker, |tracker| tracker.of_box(dimensions, &inputs))
                .with_inputs(call.roundoff))
        })
    }
}

/// An independent copy, in constant time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_copy(man: *mut ap_manager_t, a: *mut Value) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { update(man, AP_FUNID_COPY, false.into(), a, keep) }
}

/// The topological closure: `a` itself, since no value has a strict bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_closure(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { update(man, AP_FUNID_CLOSURE, destructive, a, keep) }
}

fn keep(call: &mut Call, _: &mut Value) -> Outcome {
    call.is_exact = true;
    Ok(())
}

/// Frees a value, or does nothing to NULL. It leaves the manager alone, so a finalizer may call it at any time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_free(_man: *mut ap_manager_t, a: *mut Value) {
    if !a.is_null() {
        // SAFETY: every value comes from `blocks`, and the caller gives this one up.
        quietly(|| unsafe { blocks::free(a) });
    }
}

/// The dimensions. It leaves the manager alone, since APRON passes the one that made `a`, in any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_dimension(man: *mut ap_manager_t, a: *mut Value) -> ap_dimension_t {
    // SAFETY: the module's contract.
    unsafe {
        let Dimensions { integers, reals } = match Value::borrow(a) {
            // `ap_abstract0_dimension` raises on a value of another domain, and then hands it over all the same.
            _ if !man.is_null() && !is_ours(man) => Dimensions::default(),
            Ok(value) => value.set.dimensions(),
            Err(failure) => {
                failure.raise(man, AP_FUNID_DIMENSION);
                Dimensions::default()
            }
        };
        ap_dimension_t { intdim: integers, realdim: reals }
    }
}

/// How many numbers the representation holds: the unit of max_object_size. It leaves the flags alone, since
/// APRON's OCaml binding calls it on each result before the client can read them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_size(man: *mut ap_manager_t, a: *mut Value) -> usize {
    // SAFETY: the module's contract.
    unsafe {
        let size = State::of(man).and_then(|_| {
            catch_panic(|| {
                Value::borrow(a)
                    .map(|value| value.set.size() + value.errors.as_ref().map_or(0, |errors| errors.size()))
            })
        });
        size.unwrap_or_else(|failure| {
            failure.raise(man, AP_FUNID_ASIZE);
            0
        })
    }
}

/// A hash that is the same for values that t1p_is_eq finds equal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_hash(man: *mut ap_manager_t, a: *mut Value) -> c_int {
    // SAFETY: the module's contract.
    unsafe {
        inspect(
            man,
            AP_FUNID_HASH,
            a,
            || 0,
            |call, set| {
                call.is_exact = true;
                let hash = set.fingerprint();
                Ok((hash ^ (hash >> 32)) as c_int)
            },
        )
    }
}

/// Shrinks the representation, and loses nothing beyond rounding.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_minimize(man: *mut ap_manager_t, a: *mut Value) {
    // SAFETY: the module's contract.
    unsafe { tidy(man, AP_FUNID_MINIMIZE, a, AffineSet::minimize) }
}

/// As t1p_minimize. Equal sets may still have different forms, but t1p_hash does not depend on those.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_canonicalize(man: *mut ap_manager_t, a: *mut Value) {
    // SAFETY: the module's contract.
    unsafe { tidy(man, AP_FUNID_CANONICALIZE, a, AffineSet::minimize) }
}

/// Order reduction: to at most `symbols` symbols in each form if that is positive, else of negligible ones.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_approximate(man: *mut ap_manager_t, a: *mut Value, symbols: c_int) {
    let symbols = usize::try_from(symbols).ok().filter(|&symbols| symbols > 0);
    // SAFETY: the module's contract.
    unsafe { tidy(man, AP_FUNID_APPROXIMATE, a, |set| set.approximate(symbols)) }
}

/// An entry that changes `a` in place and returns nothing. A failure leaves it as it was.
unsafe fn tidy(man: *mut ap_manager_t, function: ap_funid_t, a: *mut Value, change: impl Fn(&mut AffineSet)) {
    // SAFETY: the module's contract.
    unsafe {
        guard(
            man,
            function,
            || (),
            |call| {
                let mut tidied = Value::borrow(a)?.clone();
                change(&mut tidied.set);
                tidied.errors.iter_mut().flat_map(|errors| errors.sets()).for_each(change);
                tidied.finish(call)?;
                *a = tidied;
                Ok(())
            },
        )
    }
}
