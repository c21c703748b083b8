//! The elementary functions of rationals, by MPFR.
#![allow(unsafe_code, reason = "MPFR is a C library")]

use std::ffi::{CStr, CString, c_char, c_int, c_long, c_ulong};

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};
use taylor1plus::Function;

use super::exact::{Exact, bits, power_of_two, ratio, root};

/// The hexadecimal digits of a result, at least.
const DIGITS: usize = 48;
/// Results beyond 2 to this power, or nearer to 0 than its inverse, are not written out.
const WIDEST_EXPONENT: i64 = 1200;
const TOWARD_ZERO: c_int = 1;

#[repr(C)]
struct Number {
    precision: c_long,
    sign: c_int,
    exponent: c_long,
    limbs: *mut c_ulong,
}

type OfOne = unsafe extern "C" fn(*mut Number, *const Number, c_int) -> c_int;
type OfTwo = unsafe extern "C" fn(*mut Number, *const Number, *const Number, c_int) -> c_int;

#[link(name = "mpfr")]
unsafe extern "C" {
    fn mpfr_init2(number: *mut Number, precision: c_long);
    fn mpfr_clear(number: *mut Number);
    fn mpfr_set_str(number: *mut Number, text: *const c_char, base: c_int, way: c_int) -> c_int;
    fn mpfr_get_str(
        text: *mut c_char,
        exponent: *mut c_long,
        base: c_int,
        digits: usize,
        number: *const Number,
        way: c_int,
    ) -> *mut c_char;
}

/// The MPFR function of that name and type.
macro_rules! mpfr {
    ($name:ident($($argument:ident),*)) => {{
        unsafe extern "C" {
            fn $name(result: *mut Number, $($argument: *const Number,)* way: c_int) -> c_int;
        }
        $name
    }};
}

impl Number {
    fn new(precision: u64) -> Self {
        let mut number = Self { precision: 0, sign: 0, exponent: 0, limbs: std::ptr::null_mut() };
        // SAFETY: `Number` has the layout of `mpfr_t`, which may be moved.
        unsafe { mpfr_init2(&mut number, precision as c_long) };
        number
    }

    /// Exact for a dyadic number, and far more accurate than any result for the others.
    fn of(value: &Exact) -> Self {
        let shift = 2 * bits(value) + 400;
        let scaled = (value.numer() << shift) / value.denom();
        let (mut number, text) =
            (Self::new(scaled.bits() + 2), CString::new(format!("{scaled:x}p-{shift}")).unwrap());
        // SAFETY: the number is initialised, and the text ends in a NUL.
        assert_eq!(unsafe { mpfr_set_str(&mut number, text.as_ptr(), 16, TOWARD_ZERO) }, 0);
        number
    }

    /// Its digits, and the power of 16 by which they count. `None` if it is no real.
    fn digits(&self, count: usize) -> Option<(BigInt, i64)> {
        let (mut text, mut exponent) = (vec![0u8; count + 8], 0);
        // SAFETY: the buffer has room for the digits, a sign and a NUL.
        unsafe { mpfr_get_str(text.as_mut_ptr().cast(), &mut exponent, 16, count, self, TOWARD_ZERO) };
        let digits = BigInt::parse_bytes(CStr::from_bytes_until_nul(&text).unwrap().to_bytes(), 16)?;
        Some((digits, exponent - count as c_long))
    }
}

impl Drop for Number {
    fn drop(&mut self) {
        // SAFETY: `new` initialised it.
        unsafe { mpfr_clear(self) };
    }
}

/// The value of a function where it is defined: the exact one, or a rational that agrees with it to 180 bits and is on
/// the same side of every shorter number. A value that is too large or too small to write gives `None`.
pub fn value(function: Function, arguments: &[Exact]) -> Option<Exact> {
    saturated(function, arguments).and_then(|(value, is_faithful)| is_faithful.then_some(value))
}

/// [`value`], or else a rational that compares with every double as the value does, and whether it is the former.
pub fn saturated(function: Function, arguments: &[Exact]) -> Option<(Exact, bool)> {
    let rational = match (function, arguments) {
        (Function::Abs, [x]) => x.abs(),
        (Function::Min, [x, y]) => x.min(y).clone(),
        (Function::Max, [x, y]) => x.max(y).clone(),
        (Function::Fma, [x, y, z]) => x * y + z,
        (Function::Floor, [x]) => x.floor(),
        (Function::Ceil, [x]) => x.ceil(),
        (Function::Atan2, [y, x]) if y.is_zero() && x.is_zero() => return None,
        (Function::Pow, [x, y]) if x.is_negative() && !y.is_integer() => return None,
        // A form or a norm may be exact here, so MPFR's digits would not be enough.
        (Function::Pow, [x, y]) if y.is_integer() && y.abs() <= ratio(4, 1) && !x.is_zero() => {
            x.pow(y.to_integer().to_i32()?)
        }
        (Function::Sqrt, [x]) if !x.is_negative() && root(x, 2).is_some() => root(x, 2)?,
        (Function::Hypot, [x, y]) => {
            let (value, is_faithful) = transcendental(function, arguments)?;
            return Some((value.max(x.abs()).max(y.abs()), is_faithful));
        }
        _ => return transcendental(function, arguments),
    };
    Some((rational, true))
}

/// Near 0, a function may differ from 1 or from its argument by the argument's square, and an error bound can tell.
fn digits_for(arguments: &[Exact]) -> usize {
    let zeros = arguments.iter().map(|each| each.denom().bits().saturating_sub(each.numer().bits())).max();
    DIGITS + (2 * zeros.unwrap_or(0)).min(WIDEST_EXPONENT as u64) as usize / 4
}

fn transcendental(function: Function, arguments: &[Exact]) -> Option<(Exact, bool)> {
    let count = digits_for(arguments);
    let (numbers, mut result) =
        (arguments.iter().map(Number::of).collect::<Vec<_>>(), Number::new(4 * count as u64 - 4));
    // SAFETY: all the numbers are initialised.
    let inexact = unsafe {
        match &numbers[..] {
            [x] => of_one(function)(&mut result, x, TOWARD_ZERO),
            [x, y] => of_two(function)(&mut result, x, y, TOWARD_ZERO),
            _ => panic!("{function} is given {} arguments", arguments.len()),
        }
    };
    let (digits, exponent) = result.digits(count)?;
    let (sign, size) = (ratio(result.sign.into(), 1), 4 * (exponent + count as i64));
    Some(match inexact {
        0 if digits.is_zero() => (Exact::zero(), true),
        _ if digits.is_zero() || size < -WIDEST_EXPONENT => (sign * power_of_two(-WIDEST_EXPONENT), false),
        _ if size > WIDEST_EXPONENT => (sign * power_of_two(WIDEST_EXPONENT), false),
        _ => {
            let sticky =
                if inexact == 0 { Exact::zero() } else { sign * Exact::new(BigInt::one(), 2.into()) };
            ((Exact::from(digits) + sticky) * power_of_two(4 * exponent), true)
        }
    })
}

fn of_one(function: Function) -> OfOne {
    match function {
        Function::Exp => mpfr!(mpfr_exp(x)),
        Function::Exp2 => mpfr!(mpfr_exp2(x)),
        Function::Expm1 => mpfr!(mpfr_expm1(x)),
        Function::Log => mpfr!(mpfr_log(x)),
        Function::Log2 => mpfr!(mpfr_log2(x)),
        Function::Log10 => mpfr!(mpfr_log10(x)),
        Function::Log1p => mpfr!(mpfr_log1p(x)),
        Function::Sqrt => mpfr!(mpfr_sqrt(x)),
        Function::Cbrt => mpfr!(mpfr_cbrt(x)),
        Function::Sin => mpfr!(mpfr_sin(x)),
        Function::Cos => mpfr!(mpfr_cos(x)),
        Function::Tan => mpfr!(mpfr_tan(x)),
        Function::Asin => mpfr!(mpfr_asin(x)),
        Function::Acos => mpfr!(mpfr_acos(x)),
        Function::Atan => mpfr!(mpfr_atan(x)),
        Function::Sinh => mpfr!(mpfr_sinh(x)),
        Function::Cosh => mpfr!(mpfr_cosh(x)),
        Function::Tanh => mpfr!(mpfr_tanh(x)),
        _ => panic!("{function} has no oracle of one argument"),
    }
}

fn of_two(function: Function) -> OfTwo {
    match function {
        Function::Pow => mpfr!(mpfr_pow(x, y)),
        Function::Hypot => mpfr!(mpfr_hypot(x, y)),
        Function::Atan2 => mpfr!(mpfr_atan2(y, x)),
        _ => panic!("{function} has no oracle of two arguments"),
    }
}
