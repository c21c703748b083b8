//! Inner ranges: the hooks by which the entries record their operations, and the functions that query the record.

use std::ptr;

use super::failure::{Failure, Outcome};
use super::fpu::in_default_mode;
use super::guard::guard;
use super::manager::State;
use super::options::configure;
use super::pointer::{CBool, malloc_array};
use super::sys::*;
use super::value::{Value, unwrap};
use super::write::Writer;
use crate::inner::{Extreme, Input, Reach, Tracker};
use crate::set::Ray;
use crate::{AffineSet, Error, Interval};

/// `t1p_input_t`.
#[repr(C)]
pub struct CInput {
    number: usize,
    value: f64,
}

/// A manager keeps its tracker while tracking is off, so that no number is given twice.
#[derive(Default)]
pub struct Tracking {
    on: Option<Tracker>,
    paused: Option<Tracker>,
}

impl Tracking {
    #[inline(always)]
    pub fn tracker(&self) -> Option<&Tracker> {
        self.on.as_ref()
    }
}

impl Value {
    /// A value that no other leads to.
    #[inline(always)]
    pub fn started(
        set: AffineSet,
        tracker: Option<&Tracker>,
        start: impl FnOnce(&Tracker) -> Result<Reach, Error>,
    ) -> Self {
        Self { set, errors: None, inner: tracker.and_then(|tracker| start(tracker).ok().map(Box::new)) }
    }

    /// The result `set` of an operation on two values.
    #[inline(always)]
    pub fn combined(
        set: AffineSet,
        tracker: Option<&Tracker>,
        [a, b]: [&Self; 2],
        operate: fn(&Reach, &Reach) -> Result<Reach, Error>,
    ) -> Self {
        Self::started(set, tracker, |tracker| operate(&a.reach(tracker), &b.reach(tracker)))
    }

    /// Records an operation that `set` is about to undergo, and that reports any bad argument itself.
    #[inline(always)]
    pub fn track(
        &mut self,
        tracker: Option<&Tracker>,
        operate: impl FnOnce(&mut Reach) -> Result<(), Error>,
    ) {
        if tracker.is_some() || self.inner.is_some() {
            self.track_now(tracker, operate);
        }
    }

    #[cold]
    #[inline(never)]
    fn track_now(
        &mut self,
        tracker: Option<&Tracker>,
        operate: impl FnOnce(&mut Reach) -> Result<(), Error>,
    ) {
        let before = self.inner.take().filter(|_| !self.set.is_bottom());
        if let Some(tracker) = tracker {
            let mut reach = before.unwrap_or_else(|| Box::new(tracker.bottom(self.set.dimensions())));
            self.inner = operate(&mut reach).ok().map(|()| reach);
        }
    }

    /// What it promises, which is nothing if it was not tracked.
    pub fn reach(&self, tracker: &Tracker) -> Reach {
        match &self.inner {
            Some(reach) if !self.set.is_bottom() => Reach::clone(reach),
            _ => tracker.bottom(self.set.dimensions()),
        }
    }
}

/// The outer value takes real multiples of a modular ray. Those are not all reached, so here it has length 0.
pub fn real_rays(generators: &[ap_generator0_t], rays: &[Ray]) -> Vec<Ray> {
    let real = |(generator, ray): (&ap_generator0_t, &Ray)| match generator.gentyp {
        AP_GEN_RAY | AP_GEN_LINE => ray.clone(),
        _ => Ray { direction: Vec::new(), is_line: true },
    };
    generators.iter().zip(rays).map(real).collect()
}

/// Turns on or off the recording that inner ranges need. It is off in a new manager. A value promises nothing
/// unless it was on for every call that built it. docs/inner-ranges.md is the manual.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_manager_track_inner(man: *mut ap_manager_t, on: CBool) {
    let switch = |state: &mut State| {
        let tracking = &mut state.tracking;
        let tracker = tracking.on.take().or_else(|| tracking.paused.take());
        if on.into() {
            tracking.on = Some(tracker.unwrap_or_default());
        } else {
            tracking.paused = tracker;
        }
        Ok(())
    };
    // SAFETY: the module's contract.
    unsafe { configure(man, switch) };
}

/// How many inputs have been created under this manager, which is the number of the next one. Each interval
/// constant is an input, as is each dimension that a box, top, forget or add_dimensions fills.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_inner_input_count(man: *mut ap_manager_t) -> usize {
    let mut count = 0;
    let read = |State { tracking, .. }: &mut State| {
        count = tracking.on.as_ref().or(tracking.paused.as_ref()).map_or(0, Tracker::input_count);
        Ok(())
    };
    // SAFETY: the module's contract.
    unsafe { configure(man, read) };
    count
}

/// An interval of which the dimension really takes every value, or every integer if it is an integer one.
/// It is empty if nothing can be promised, and after an exception.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_inner_bound_dimension(
    man: *mut ap_manager_t,
    a: *mut ap_abstract0_t,
    dim: ap_dim_t,
) -> *mut ap_interval_t {
    // SAFETY: the module's contract.
    unsafe {
        let range = query(man, a, Interval::EMPTY, |reach| Ok(reach.inner_range(dim as usize)?));
        in_default_mode(|| Writer::of(man).interval(range))
    }
}

/// The `*size` inputs, in order of creation, that reach the highest or the lowest value of the inner range.
/// Free them with free. NULL if that range is empty. Left out are the inputs of the branches not taken, and
/// those with no bounds whose value does not matter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_inner_witness(
    man: *mut ap_manager_t,
    a: *mut ap_abstract0_t,
    dim: ap_dim_t,
    highest: CBool,
    size: *mut usize,
) -> *mut CInput {
    let extreme = if highest.into() { Extreme::Highest } else { Extreme::Lowest };
    let find = |reach: &Reach| Ok(reach.witness(dim as usize, extreme)?.map(|witness| witness.inputs));
    // SAFETY: the module's contract.
    unsafe { list_inputs(man, a, size, find) }
}

/// As t1p_inner_witness, for any execution that surely reaches `a`. NULL if none is found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_inner_execution(
    man: *mut ap_manager_t,
    a: *mut ap_abstract0_t,
    size: *mut usize,
) -> *mut CInput {
    // SAFETY: the module's contract.
    unsafe { list_inputs(man, a, size, |reach| Ok(reach.execution())) }
}

unsafe fn list_inputs(
    man: *mut ap_manager_t,
    a: *const ap_abstract0_t,
    size: *mut usize,
    find: impl FnOnce(&Reach) -> Outcome<Option<Vec<Input>>>,
) -> *mut CInput {
    let checked = |reach: &Reach| if size.is_null() { Err(Failure::null("the size")) } else { find(reach) };
    // SAFETY: the module's contract.
    let inputs = unsafe { query(man, a, None, checked) };
    if !size.is_null() {
        // SAFETY: the module's contract.
        unsafe { size.write(inputs.as_ref().map_or(0, Vec::len)) };
    }
    let convert = |Input { number, value }| CInput { number, value };
    inputs.map_or(ptr::null_mut(), |inputs| malloc_array(inputs.into_iter().map(convert)))
}

/// Exceptions are raised as by `bound_dimension`.
unsafe fn query<T>(
    man: *mut ap_manager_t,
    a: *const ap_abstract0_t,
    nothing: T,
    read: impl FnOnce(&Reach) -> Outcome<T>,
) -> T {
    // SAFETY: the module's contract. `guard` has checked `man`, so a value of its library is a `Value`.
    unsafe {
        guard(
            man,
            AP_FUNID_BOUND_DIMENSION,
            || nothing,
            |_| read(&Value::borrow(unwrap(man, a)?)?.reach(&Tracker::new())),
        )
    }
}
