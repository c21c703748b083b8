//! The value that C holds, and the shapes of entry that own or borrow it: create, inspect, update, combine.

use std::cell::Cell;

use super::blocks;
use super::failure::{Failure, Outcome};
use super::guard::{Call, guard};
use super::pointer::{Answer, CBool, borrow};
use super::sys::*;
use crate::inner::Reach;
use crate::roundoff::Errors;
use crate::{AffineSet, Dimensions};

/// The most dimensions of a value, so that a wild count raises an exception and does not exhaust memory.
const MAX_DIMENSIONS: usize = 1 << 24;

/// What a `t1p_t *` points to.
pub struct Value {
    /// `None` unless inner ranges were tracked.
    pub inner: Option<Box<Reach>>,
    /// `None` unless round-off was tracked.
    pub errors: Option<Box<Errors>>,
    pub set: AffineSet,
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { inner: self.inner.clone(), errors: self.errors.clone(), set: self.set.clone() }
    }
}

impl From<AffineSet> for Value {
    #[inline]
    fn from(set: AffineSet) -> Self {
        Self { set, inner: None, errors: None }
    }
}

impl Value {
    #[inline(always)]
    pub unsafe fn borrow<'a>(value: *const Self) -> Outcome<&'a Self> {
        // SAFETY: the module's contract.
        unsafe { borrow(value, "a value") }
    }

    /// None at all for a null pointer.
    #[inline(always)]
    pub unsafe fn dimensions(value: *const Self) -> Dimensions {
        // SAFETY: the module's contract.
        unsafe { value.as_ref() }.map_or(Dimensions::default(), |value| value.set.dimensions())
    }

    /// The result of a call that failed.
    #[cold]
    fn top(dimensions: Dimensions) -> Self {
        AffineSet::top(check_size(dimensions).unwrap_or_default()).into()
    }

    /// Replaces `reused` if it is not null, and else allocates.
    #[inline(always)]
    unsafe fn store(self, reused: *mut Self) -> *mut Self {
        if reused.is_null() {
            return blocks::allocate(self);
        }
        // SAFETY: the module's contract; the caller gave this value up.
        unsafe { *reused = self };
        reused
    }

    /// Applies what holds of every new value: its size is within the limit, and bottom is exact.
    #[inline(always)]
    pub fn finish(&mut self, call: &mut Call) -> Outcome {
        if call.size_limit != 0 {
            self.shrink(call)?;
        }
        call.is_exact |= self.set.is_bottom();
        Ok(())
    }

    /// Halves the symbols of each form until the value fits.
    #[cold]
    fn shrink(&mut self, call: &mut Call) -> Outcome {
        let limit = call.size_limit;
        let mut symbols = limit;
        while self.set.size() > limit {
            if symbols == 0 {
                let cause =
                    format!("the result has size {}, and max_object_size is {limit}", self.set.size());
                return Err(Failure::new(AP_EXC_OUT_OF_SPACE, cause));
            }
            self.set.approximate(Some(symbols));
            call.is_exact = false;
            symbols /= 2;
        }
        Ok(())
    }
}

/// Refuses more than [`MAX_DIMENSIONS`].
pub fn check_size(dimensions: Dimensions) -> Outcome<Dimensions> {
    if dimensions.integers.saturating_add(dimensions.reals) > MAX_DIMENSIONS {
        let cause = format!("a value has at most {MAX_DIMENSIONS} dimensions, not {dimensions}");
        return Err(Failure::new(AP_EXC_OUT_OF_SPACE, cause));
    }
    Ok(dimensions)
}

/// An entry that makes a value, in the place of `reused` if that is not null. A failure gives top over `dimensions`.
#[inline(always)]
unsafe fn produce(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    reused: *mut Value,
    dimensions: impl FnOnce() -> Dimensions,
    make: impl FnOnce(&mut Call) -> Outcome<Value>,
) -> *mut Value {
    // SAFETY: the module's contract. `make` has ended its borrows before `reused` is written.
    unsafe {
        guard(
            man,
            function,
            || Value::top(dimensions()).store(reused),
            |call| {
                let mut value = make(call)?;
                value.finish(call)?;
                Ok(value.store(reused))
            },
        )
    }
}

/// An entry that makes a new value. A failure gives top over `dimensions`.
#[inline(always)]
pub unsafe fn create(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    dimensions: Dimensions,
    make: impl FnOnce(&mut Call) -> Outcome<Value>,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { create_with(man, function, || dimensions, make) }
}

/// As [`create`], where `dimensions` is asked only after a failure.
#[inline(always)]
pub unsafe fn create_with(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    dimensions: impl FnOnce() -> Dimensions,
    make: impl FnOnce(&mut Call) -> Outcome<Value>,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { produce(man, function, std::ptr::null_mut(), dimensions, make) }
}

/// An entry that makes a value of two, which may be the same. If `destructive`, it replaces the first.
#[inline(always)]
pub unsafe fn combine(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    destructive: CBool,
    operands: [*mut Value; 2],
    make: impl FnOnce(&mut Call, &Value, &Value) -> Outcome<Value>,
) -> *mut Value {
    let [first, second] = operands;
    let reused = if destructive.into() { first } else { std::ptr::null_mut() };
    // SAFETY: the module's contract.
    unsafe {
        let dimensions = || Value::dimensions(if first.is_null() { second } else { first });
        produce(man, function, reused, dimensions, |call| {
            make(call, Value::borrow(first)?, Value::borrow(second)?)
        })
    }
}

/// An entry that changes `value` if `destructive`, and else a copy. It keeps the dimensions.
#[inline(always)]
pub unsafe fn update(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    destructive: CBool,
    value: *mut Value,
    change: impl FnOnce(&mut Call, &mut Value) -> Outcome,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe { resize(man, function, destructive, value, Value::dimensions(value), change) }
}

/// As [`update`], for a result that should have `dimensions`. A failure gives top over those.
#[inline(always)]
pub unsafe fn resize(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    destructive: CBool,
    value: *mut Value,
    dimensions: Dimensions,
    change: impl FnOnce(&mut Call, &mut Value) -> Outcome,
) -> *mut Value {
    let target = Cell::new(if destructive.into() { value } else { std::ptr::null_mut() });
    // SAFETY: the module's contract. The target is the caller's to give up, or a new copy.
    unsafe {
        guard(
            man,
            function,
            || Value::top(dimensions).store(target.get()),
            |call| {
                if target.get().is_null() {
                    target.set(blocks::allocate_copy(Value::borrow(value)?));
                }
                let changed = &mut *target.get();
                change(call, changed)?;
                changed.finish(call)?;
                Ok(target.get())
            },
        )
    }
}

/// An entry that reads a value.
#[inline(always)]
pub unsafe fn inspect<T>(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    value: *const Value,
    fallback: impl FnOnce() -> T,
    read: impl FnOnce(&mut Call, &AffineSet) -> Outcome<T>,
) -> T {
    // SAFETY: the module's contract.
    unsafe { guard(man, function, fallback, |call| read(call, &Value::borrow(value)?.set)) }
}

/// An entry that answers "surely" or "perhaps not". Only the first is known to be exact.
#[inline(always)]
pub unsafe fn decide(
    man: *mut ap_manager_t,
    function: ap_funid_t,
    value: *const Value,
    holds: impl FnOnce(&mut Call, &AffineSet) -> Outcome<bool>,
) -> Answer {
    let answer = |call: &mut Call, set: &AffineSet| {
        let holds = holds(call, set)?;
        call.is_exact |= holds;
        Ok(holds)
    };
    // SAFETY: the module's contract.
    unsafe { inspect(man, function, value, || false, answer) }.into()
}

/// The value inside `a`, if it is of the same library as `man`, which is not null.
pub unsafe fn unwrap(man: *const ap_manager_t, a: *const ap_abstract0_t) -> Outcome<*mut Value> {
    // SAFETY: the module's contract.
    unsafe {
        let wrapper = borrow(a, "a value")?;
        if wrapper.man.is_null() || (*wrapper.man).library != (*man).library {
            return Err(Failure::invalid("the value belongs to another library"));
        }
        Ok(wrapper.value.cast())
    }
}
