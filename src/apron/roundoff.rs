//! Round-off errors: the hooks by which the entries track them, and the functions that query them.

use std::borrow::Cow;
use std::fmt::Write;

use super::failure::{Failure, Outcome};
use super::guard::{Call, guard};
use super::manager::State;
use super::options::configure;
use super::pointer::{Answer, CBool};
use super::sys::*;
use super::value::{Value, unwrap};
use super::write::Writer;
use crate::roundoff::{Change, Context, Errors, Format, Side, check_library_ulps};
use crate::{AffineSet, Error, Interval, Settings};

/// What a manager that tracks round-off knows besides its settings.
#[derive(Clone, Copy)]
pub struct Model {
    pub library_ulps: f64,
}

type Combine = fn(Side, Side, &Settings) -> Result<Errors, Error>;

impl Value {
    /// Its errors. A value that another manager made may have any.
    pub fn errors(&self) -> Cow<'_, Errors> {
        match &self.errors {
            Some(errors) => Cow::Borrowed(errors),
            None if self.set.is_bottom() => Cow::Owned(Errors::none(self.set.dimensions())),
            None => Cow::Owned(Errors::unknown(self.set.dimensions())),
        }
    }

    /// Makes its variables inputs, if round-off is tracked.
    #[inline(always)]
    pub fn with_inputs(mut self, model: Option<&Model>) -> Self {
        if model.is_some() {
            self.errors = Some(Box::new(Errors::none(self.set.dimensions())));
        }
        self
    }

    /// Applies `change` to the set and to its errors if round-off is tracked, and else `plain` to the set.
    #[inline(always)]
    pub fn change(
        &mut self,
        (model, settings): (Option<&Model>, &Settings),
        change: Change,
        plain: impl FnOnce(&mut AffineSet) -> Result<(), Error>,
    ) -> Outcome {
        if model.is_some() || self.errors.is_some() {
            if let Some(model) = model {
                return self.change_with_errors(change, model, settings);
            }
            self.errors = None;
        }
        Ok(plain(&mut self.set)?)
    }

    #[cold]
    #[inline(never)]
    fn change_with_errors(&mut self, change: Change, model: &Model, settings: &Settings) -> Outcome {
        let (before, mut errors) = (self.set.clone(), self.errors().into_owned());
        change.to_computed(&mut self.set, model.library_ulps, settings)?;
        errors.follow(
            &before,
            change,
            Context { settings, library_ulps: model.library_ulps, observer: &() },
        )?;
        self.errors = Some(Box::new(errors));
        Ok(())
    }

    /// Gives the result of an operation on two values its errors, if round-off is tracked.
    #[inline(always)]
    pub fn with_errors_of(mut self, call: &Call, operands: [&Self; 2], combine: Combine) -> Outcome<Self> {
        if call.roundoff.is_some() {
            self.errors = Some(Box::new(combine_errors(operands, call.settings, combine)?));
        }
        Ok(self)
    }

    /// The set of the join of two values.
    #[inline(always)]
    pub fn joined_set(&self, other: &Self, call: &Call) -> Result<AffineSet, Error> {
        match call.roundoff {
            None => self.set.join(&other.set, call.settings),
            Some(_) => combine_errors([self, other], call.settings, Errors::join_values),
        }
    }

    /// Whether the errors of `self` are among those of `other`, or round-off is not tracked.
    #[inline(always)]
    pub fn has_errors_within(&self, other: &Self, call: &Call) -> Outcome<bool> {
        Ok(call.roundoff.is_none() || combine_errors([self, other], call.settings, Errors::is_leq)?)
    }

    /// A line for each variable that has an error, if round-off is tracked.
    pub fn describe_errors(&self, name: &dyn Fn(usize) -> String, call: &Call) -> Outcome<String> {
        let mut text = String::new();
        if call.roundoff.is_some() && !self.set.is_bottom() {
            let errors = self.errors();
            for dimension in 0..self.set.dimensions().count() {
                let error = errors.error(&self.set, dimension, call.settings)?;
                if error != Interval::ZERO {
                    writeln!(text, "error of {} in {error}", name(dimension))
                        .expect("a string takes any text");
                }
            }
        }
        Ok(text)
    }
}

#[cold]
#[inline(never)]
fn combine_errors<T>(
    [a, b]: [&Value; 2],
    settings: &Settings,
    combine: fn(Side, Side, &Settings) -> Result<T, Error>,
) -> Result<T, Error> {
    combine((&a.set, &a.errors()), (&b.set, &b.errors()), settings)
}

fn not_tracked() -> Failure {
    Failure::invalid("the manager does not track round-off: allocate it with t1p_manager_alloc_roundoff")
}

/// Sets by how many ulps a power or another library function may miss its exact result: 1 in a new manager, and
/// 0.5 for correct rounding.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_manager_set_library_ulps(man: *mut ap_manager_t, ulps: f64) -> CBool {
    let change = |state: &mut State| {
        state.roundoff.as_mut().ok_or_else(not_tracked)?.library_ulps = check_library_ulps(ulps)?;
        Ok(())
    };
    // SAFETY: the module's contract.
    unsafe { configure(man, change) }
}

/// The computed value of the dimension minus its real value, whichever branches the two runs took.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_roundoff_error(
    man: *mut ap_manager_t,
    a: *mut ap_abstract0_t,
    dim: ap_dim_t,
) -> *mut ap_interval_t {
    // SAFETY: the module's contract.
    unsafe { bound_error(man, a, dim, Errors::error) }
}

/// As t1p_roundoff_error, over the inputs for which both runs took the same branches.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_roundoff_path_error(
    man: *mut ap_manager_t,
    a: *mut ap_abstract0_t,
    dim: ap_dim_t,
) -> *mut ap_interval_t {
    // SAFETY: the module's contract.
    unsafe { bound_error(man, a, dim, Errors::path_error) }
}

/// Whether both runs surely took the same branches on their way to `a`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_roundoff_is_stable(man: *mut ap_manager_t, a: *mut ap_abstract0_t) -> Answer {
    // SAFETY: the module's contract.
    unsafe { query(man, a, false, |_, value| Ok((*value).errors().is_stable())) }.into()
}

/// Whether some result on the way to `a` may have been too large for its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_roundoff_may_overflow(man: *mut ap_manager_t, a: *mut ap_abstract0_t) -> Answer {
    // SAFETY: the module's contract.
    unsafe { query(man, a, true, |_, value| Ok((*value).errors().may_overflow())) }.into()
}

/// Says that the dimension holds a number of a floating-point type, so that operations on it may be found exact.
/// It changes `a` in place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_roundoff_declare(
    man: *mut ap_manager_t,
    a: *mut ap_abstract0_t,
    dim: ap_dim_t,
    kind: ap_texpr_rtype_t,
) {
    let declare = |_: &Settings, value: *mut Value| {
        let format = match kind {
            AP_RTYPE_SINGLE => Format::SINGLE,
            AP_RTYPE_DOUBLE => Format::DOUBLE,
            AP_RTYPE_EXTENDED => Format::EXTENDED,
            AP_RTYPE_QUAD => Format::QUAD,
            other => return Err(Failure::unknown("floating-point type", other)),
        };
        // SAFETY: `query` passes a live value, which the caller has to itself.
        let value = unsafe { &mut *value };
        let mut errors = value.errors().into_owned();
        errors.declare(dim as usize, format)?;
        value.errors = Some(Box::new(errors));
        Ok(())
    };
    // SAFETY: the module's contract.
    unsafe { query(man, a, (), declare) }
}

unsafe fn bound_error(
    man: *mut ap_manager_t,
    a: *mut ap_abstract0_t,
    dim: ap_dim_t,
    bound: fn(&Errors, &AffineSet, usize, &Settings) -> Result<Interval, Error>,
) -> *mut ap_interval_t {
    // SAFETY: the module's contract.
    unsafe {
        let read = |settings: &Settings, value: *mut Value| {
            Ok(bound(&(*value).errors(), &(*value).set, dim as usize, settings)?)
        };
        Writer::of(man).interval(query(man, a, Interval::ENTIRE, read))
    }
}

/// Passes a live value to `read`. Exceptions are raised as by `bound_dimension`.
unsafe fn query<T>(
    man: *mut ap_manager_t,
    a: *const ap_abstract0_t,
    unknown: T,
    read: impl FnOnce(&Settings, *mut Value) -> Outcome<T>,
) -> T {
    let work = |call: &mut Call| {
        call.roundoff.ok_or_else(not_tracked)?;
        // SAFETY: the module's contract. `guard` has checked `man`.
        let value = unsafe { unwrap(man, a).and_then(|value| Value::borrow(value).map(|_| value)) }?;
        read(call.settings, value)
    };
    // SAFETY: the module's contract.
    unsafe { guard(man, AP_FUNID_BOUND_DIMENSION, || unknown, work) }
}
