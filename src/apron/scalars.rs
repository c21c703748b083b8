//! The kind of scalar that a manager returns. Each holds the same double exactly. GMP's and MPFR's numbers
//! are laid out here, limb by limb, so that a client that links those libraries statically gets them too.

use std::alloc::{Layout, handle_alloc_error};
use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::OnceLock;

use num_rational::BigRational;
use num_traits::Float;

use super::failure::{Failure, Outcome};
use super::number::{MPFR_INFINITY, MPFR_ZERO};
use super::pointer::malloc_one;
use super::sys::*;

#[derive(Clone, Copy, Default)]
pub enum Scalars {
    #[default]
    Doubles,
    Rationals,
    BigFloats,
}

impl Scalars {
    pub fn with_tag(tag: ap_scalar_discr_t) -> Outcome<Self> {
        match tag {
            AP_SCALAR_DOUBLE => Ok(Self::Doubles),
            AP_SCALAR_MPQ => Ok(Self::Rationals),
            AP_SCALAR_MPFR => Ok(Self::BigFloats),
            other => Err(Failure::unknown("kind of scalar", other)),
        }
    }

    /// A scalar that `ap_scalar_free` can free.
    #[inline]
    pub fn allocate(self, value: f64) -> *mut ap_scalar_t {
        malloc_one(match self {
            Self::Doubles => double(value),
            Self::Rationals => rational(value),
            Self::BigFloats => big_float(value),
        })
    }
}

/// A scalar that owns no memory.
#[inline]
pub fn double(value: f64) -> ap_scalar_t {
    // Adding 0 turns −0 into 0.
    ap_scalar_t { discr: AP_SCALAR_DOUBLE, val: ap_scalar_t__bindgen_ty_1 { dbl: value + 0.0 } }
}

/// In lowest terms, as GMP requires. APRON writes the infinities as ±1/0.
#[inline(never)]
fn rational(value: f64) -> ap_scalar_t {
    let (numerator, denominator) = match BigRational::from_float(value) {
        Some(exact) => (exact.numer().to_u64_digits().1, exact.denom().to_u64_digits().1),
        None => (vec![1], Vec::new()),
    };
    let number =
        __mpq_struct { _mp_num: integer(&numerator, value < 0.0), _mp_den: integer(&denominator, false) };
    ap_scalar_t { discr: AP_SCALAR_MPQ, val: ap_scalar_t__bindgen_ty_1 { mpq: malloc_one(number) } }
}

fn integer(magnitude: &[u64], is_negative: bool) -> __mpz_struct {
    let (size, limbs) = (magnitude.len() as c_int, if magnitude.is_empty() { &[0] } else { magnitude });
    __mpz_struct {
        _mp_alloc: limbs.len() as c_int,
        _mp_size: if is_negative { -size } else { size },
        _mp_d: allocate_limbs(limbs),
    }
}

/// With the precision of a double, so one limb: a fraction in [1/2, 1).
#[inline(never)]
fn big_float(value: f64) -> ap_scalar_t {
    let (mantissa, last_place, _) = value.integer_decode();
    let (fraction, exponent) = if value == 0.0 {
        (0, MPFR_ZERO)
    } else if value.is_infinite() {
        (0, MPFR_INFINITY)
    } else {
        (mantissa << mantissa.leading_zeros(), i64::from(last_place) + i64::from(mantissa.ilog2()) + 1)
    };
    let number = __mpfr_struct {
        _mpfr_prec: f64::MANTISSA_DIGITS.into(),
        _mpfr_sign: if value < 0.0 { -1 } else { 1 },
        _mpfr_exp: exponent,
        // MPFR keeps the count of the limbs just before them.
        _mpfr_d: allocate_limbs(&[1, fraction]).wrapping_add(1),
    };
    ap_scalar_t { discr: AP_SCALAR_MPFR, val: ap_scalar_t__bindgen_ty_1 { mpfr: malloc_one(number) } }
}

type Allocate = unsafe extern "C" fn(usize) -> *mut c_void;
type GetMemoryFunctions = unsafe extern "C" fn(*mut Allocate, *mut c_void, *mut c_void);

/// Copies `limbs` into a block from GMP's allocator, which is `malloc` unless the client has set another.
fn allocate_limbs(limbs: &[u64]) -> *mut u64 {
    static GET_FUNCTIONS: OnceLock<Option<GetMemoryFunctions>> = OnceLock::new();
    // SAFETY: the function has this type in every version of GMP, and skips null arguments. The block has
    // room for the limbs.
    unsafe {
        let get_functions = GET_FUNCTIONS.get_or_init(|| {
            let symbol = libc::dlsym(libc::RTLD_DEFAULT, c"__gmp_get_memory_functions".as_ptr());
            std::mem::transmute::<*mut c_void, Option<GetMemoryFunctions>>(symbol)
        });
        let mut allocate: Allocate = libc::malloc;
        if let Some(get_functions) = get_functions {
            get_functions(&raw mut allocate, ptr::null_mut(), ptr::null_mut());
        }
        let block = allocate(size_of_val(limbs)).cast::<u64>();
        if block.is_null() {
            handle_alloc_error(Layout::for_value(limbs));
        }
        block.copy_from_nonoverlapping(limbs.as_ptr(), limbs.len());
        block
    }
}
