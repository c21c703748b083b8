//! What a foreign manager returns: read into doubles, then freed as APRON would free it.

use std::ffi::{CStr, c_void};
use std::mem::transmute;
use std::sync::OnceLock;

use crate::Interval;
use crate::apron::number;
use crate::apron::pointer::borrow_array;
use crate::apron::read::for_each_term;
use crate::apron::sys::*;
use crate::noise::Relation;

/// An interval that is ours to free. It may be null.
pub struct ReturnedInterval(*mut ap_interval_t);

impl ReturnedInterval {
    pub unsafe fn own(interval: *mut ap_interval_t) -> Self {
        Self(interval)
    }

    /// Rounded outward. None if it is null or holds NaN.
    pub fn read(&self) -> Option<Interval> {
        // SAFETY: the interval is ours.
        Some(unsafe { number::interval(self.0) }.ok()?.outer())
    }
}

impl Drop for ReturnedInterval {
    fn drop(&mut self) {
        // SAFETY: the interval is ours.
        unsafe { free_interval(self.0) }
    }
}

/// An array of constraints that is ours to free.
pub struct ReturnedConstraints(ap_lincons0_array_t);

impl ReturnedConstraints {
    pub unsafe fn own(array: ap_lincons0_array_t) -> Self {
        Self(array)
    }

    fn constraints(&self) -> &[ap_lincons0_t] {
        // SAFETY: the array is ours.
        unsafe { borrow_array(self.0.p, self.0.size, "the array") }.unwrap_or_default()
    }

    /// Those that are convex and over `symbols` dimensions, with their numbers rounded freely.
    pub fn read(&self, symbols: usize) -> Vec<Relation> {
        // SAFETY: the constraints are ours.
        self.constraints().iter().filter_map(|constraint| unsafe { relation(constraint, symbols) }).collect()
    }
}

impl Drop for ReturnedConstraints {
    fn drop(&mut self) {
        // SAFETY: the array and all that it points to are ours.
        unsafe {
            for constraint in self.constraints() {
                free_expr(constraint.linexpr0);
                free_scalar(constraint.scalar);
            }
            libc::free(self.0.p.cast());
        }
    }
}

unsafe fn relation(constraint: &ap_lincons0_t, symbols: usize) -> Option<Relation> {
    let mut coefficients = vec![0.0; symbols];
    let mut is_usable = true;
    // SAFETY: the module's contract.
    let bound = unsafe {
        let expr = constraint.linexpr0.as_ref()?;
        for_each_term(expr, |factor, dimension| match coefficients.get_mut(dimension) {
            Some(slot) if factor.outer().is_bounded() => *slot = factor.outer().mid(),
            _ => is_usable = false,
        })
        .ok()?;
        -number::coefficient(&expr.cst).ok()?.outer()
    };
    let range = match constraint.constyp {
        AP_CONS_EQ => bound,
        AP_CONS_SUPEQ | AP_CONS_SUP => Interval::new(bound.lo, f64::INFINITY),
        _ => return None,
    };
    is_usable &= coefficients.iter().any(|&factor| factor != 0.0);
    is_usable.then_some(Relation { coefficients, range })
}

unsafe fn free_expr(expr: *mut ap_linexpr0_t) {
    // SAFETY: the expression is null or ours; the tag says which member is set.
    unsafe {
        let Some(&ap_linexpr0_t { cst, discr, size, p }) = expr.as_ref() else { return };
        free_coefficient(cst);
        for index in 0..size {
            let is_dense = discr == AP_LINEXPR_DENSE;
            free_coefficient(if is_dense { *p.coeff.add(index) } else { (*p.linterm.add(index)).coeff });
        }
        libc::free(p.coeff.cast());
        libc::free(expr.cast());
    }
}

unsafe fn free_coefficient(coefficient: ap_coeff_t) {
    // SAFETY: the coefficient is ours; the tag says which member is set.
    unsafe {
        match coefficient.discr {
            AP_COEFF_SCALAR => free_scalar(coefficient.val.scalar),
            _ => free_interval(coefficient.val.interval),
        }
    }
}

unsafe fn free_interval(interval: *mut ap_interval_t) {
    // SAFETY: the interval is null or ours.
    unsafe {
        let Some(&ap_interval_t { inf, sup }) = interval.as_ref() else { return };
        free_scalar(inf);
        free_scalar(sup);
        libc::free(interval.cast());
    }
}

unsafe fn free_scalar(scalar: *mut ap_scalar_t) {
    static CLEAR_RATIONAL: OnceLock<Option<Clear>> = OnceLock::new();
    static CLEAR_BIG_FLOAT: OnceLock<Option<Clear>> = OnceLock::new();

    // SAFETY: the scalar is null or ours; the tag says which member is set. Where GMP or MPFR is linked
    // statically and out of sight, its limbs are taken to come from its default allocator, `malloc`.
    unsafe {
        let Some(&ap_scalar_t { discr, val }) = scalar.as_ref() else { return };
        if discr == AP_SCALAR_MPQ {
            match CLEAR_RATIONAL.get_or_init(|| find(c"__gmpq_clear", &[c"libgmp.so.10", c"libgmp.dylib"])) {
                Some(clear) => clear(val.mpq.cast()),
                // An integer that has allocated nothing points to a shared limb.
                None => [(*val.mpq)._mp_num, (*val.mpq)._mp_den]
                    .into_iter()
                    .filter(|integer| integer._mp_alloc > 0)
                    .for_each(|integer| libc::free(integer._mp_d.cast())),
            }
            libc::free(val.mpq.cast());
        } else if discr == AP_SCALAR_MPFR {
            match CLEAR_BIG_FLOAT.get_or_init(|| find(c"mpfr_clear", &[c"libmpfr.so.6", c"libmpfr.dylib"])) {
                Some(clear) => clear(val.mpfr.cast()),
                // The block starts one limb earlier, with its size.
                None => libc::free((*val.mpfr)._mpfr_d.sub(1).cast()),
            }
            libc::free(val.mpfr.cast());
        }
        libc::free(scalar.cast());
    }
}

type Clear = unsafe extern "C" fn(*mut c_void);

/// A function of GMP or MPFR, which frees through the allocator that the client gave them.
fn find(name: &CStr, sonames: &[&CStr]) -> Option<Clear> {
    let loaded = |soname: &&CStr| {
        // SAFETY: `RTLD_NOLOAD` runs no code. The handle stays open, so that the function stays loaded.
        let library = unsafe { libc::dlopen(soname.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
        (!library.is_null()).then_some(library)
    };
    [libc::RTLD_DEFAULT].into_iter().chain(sonames.iter().filter_map(loaded)).find_map(|library| {
        // SAFETY: the handle is valid, and both functions have this type.
        unsafe { transmute::<*mut c_void, Option<Clear>>(libc::dlsym(library, name.as_ptr())) }
    })
}
