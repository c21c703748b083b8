//! Entries that forget, add, remove and reorder dimensions.

use crate::Dimensions;
use crate::apron::failure::{Failure, Outcome};
use crate::apron::pointer::{CBool, borrow};
use crate::apron::sys::*;
use crate::apron::value::{Value, check_size, resize, update};
use crate::roundoff::Change;

/// Lets the dimensions take any value, or with `project` sets them to 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_forget_array(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    dims: *mut ap_dim_t,
    size: usize,
    project: CBool,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        update(man, AP_FUNID_FORGET_ARRAY, destructive, a, |call, value| {
            let forgotten = call.reader.dimensions(dims, size)?;
            value.track(call.tracker, |reach| reach.forget(forgotten, project.into()));
            value.change((call.roundoff, call.settings), Change::Forget(forgotten, project.into()), |set| {
                set.forget(forgotten, project.into())
            })
        })
    }
}

/// Inserts dimensions that take any value, or with `project` are 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_add_dimensions(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    change: *mut ap_dimchange_t,
    project: CBool,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        let added = counts(change);
        let after = adjust(Value::dimensions(a), added, usize::saturating_add);
        resize(man, AP_FUNID_ADD_DIMENSIONS, destructive, a, after, |call, value| {
            check_size(after)?;
            let positions =
                call.reader.dimensions(borrow(change, "the change of dimensions")?.dim, added.count())?;
            call.is_exact = true;
            value.track(call.tracker, |reach| reach.add_dimensions(positions, added, project.into()));
            value.change(
                (call.roundoff, call.settings),
                Change::Add(positions, added, project.into()),
                |set| set.add_dimensions(positions, added, project.into()),
            )
        })
    }
}

/// Projects dimensions away.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_remove_dimensions(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    change: *mut ap_dimchange_t,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        let (before, removed) = (Value::dimensions(a), counts(change));
        let after = adjust(before, removed, usize::saturating_sub);
        resize(man, AP_FUNID_REMOVE_DIMENSIONS, destructive, a, after, |call, value| {
            let start = borrow(change, "the change of dimensions")?.dim;
            if removed.integers > before.integers || removed.reals > before.reals {
                return Err(Failure::invalid(format_args!(
                    "cannot remove {removed} dimensions from {before}"
                )));
            }
            let listed = call.reader.dimensions(start, removed.count())?;
            value.track(call.tracker, |reach| reach.remove_dimensions(listed));
            value.change((call.roundoff, call.settings), Change::Remove(listed), |set| {
                set.remove_dimensions(listed)
            })?;
            check_counts(value.set.dimensions(), after)
        })
    }
}

/// Moves dimension i to `permutation->dim[i]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_permute_dimensions(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    permutation: *mut ap_dimperm_t,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        update(man, AP_FUNID_PERMUTE_DIMENSIONS, destructive, a, |call, value| {
            let permutation = borrow(permutation, "the permutation")?;
            let targets = call.reader.dimensions(permutation.dim, permutation.size)?;
            let integers = value.set.dimensions().integers;
            call.is_exact = targets.iter().take(integers).all(|&target| target < integers);
            value.track(call.tracker, |reach| reach.permute(targets));
            value.change((call.roundoff, call.settings), Change::Permute(targets), |set| set.permute(targets))
        })
    }
}

/// Adds `copies` dimensions, each related to the others as `dim` is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_expand(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    dim: ap_dim_t,
    copies: usize,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        let before = Value::dimensions(a);
        let after = adjust(before, of_same_kind(before, dim, copies), usize::saturating_add);
        resize(man, AP_FUNID_EXPAND, destructive, a, after, |call, value| {
            check_size(after)?;
            value.track(call.tracker, |reach| reach.expand(dim as usize, copies));
            value.change((call.roundoff, call.settings), Change::Expand(dim as usize, copies), |set| {
                set.expand(dim as usize, copies, call.settings)
            })
        })
    }
}

/// Joins the dimensions into the first of them, and removes the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_fold(
    man: *mut ap_manager_t,
    destructive: CBool,
    a: *mut Value,
    dims: *mut ap_dim_t,
    size: usize,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        let before = Value::dimensions(a);
        let removed = if size == 0 || dims.is_null() {
            Dimensions::default()
        } else {
            of_same_kind(before, *dims, size - 1)
        };
        let after = adjust(before, removed, usize::saturating_sub);
        resize(man, AP_FUNID_FOLD, destructive, a, after, |call, value| {
            let folded = call.reader.dimensions(dims, size)?;
            value.track(call.tracker, |reach| reach.fold(folded));
            value.change((call.roundoff, call.settings), Change::Fold(folded), |set| {
                set.fold(folded, call.settings)
            })
        })
    }
}

/// How many dimensions of each kind `change` says that it lists.
unsafe fn counts(change: *const ap_dimchange_t) -> Dimensions {
    // SAFETY: the module's contract.
    unsafe { change.as_ref() }
        .map_or(Dimensions::default(), |change| Dimensions::new(change.intdim, change.realdim))
}

fn check_counts(left: Dimensions, expected: Dimensions) -> Outcome {
    if left != expected {
        return Err(Failure::invalid("intdim and realdim do not match the kinds of the dimensions listed"));
    }
    Ok(())
}

/// `count` dimensions of the kind that `dimension` has in `all`.
fn of_same_kind(all: Dimensions, dimension: ap_dim_t, count: usize) -> Dimensions {
    if (dimension as usize) < all.integers { Dimensions::new(count, 0) } else { Dimensions::real(count) }
}

fn adjust(all: Dimensions, by: Dimensions, operation: fn(usize, usize) -> usize) -> Dimensions {
    Dimensions::new(operation(all.integers, by.integers), operation(all.reals, by.reals))
}
