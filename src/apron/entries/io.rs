//! Entries that print and store values.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use libc::FILE;

use crate::apron::failure::{Failure, Outcome};
use crate::apron::guard::Call;
use crate::apron::manager::State;
use crate::apron::pointer::{borrow_array, malloc_array, malloc_one};
use crate::apron::sys::*;
use crate::apron::value::{Value, check_size, create_with, inspect};
use crate::roundoff::Errors;
use crate::{AffineSet, Dimensions};

/// Prints the forms and ranges. `names` has a name for each dimension, or is NULL for x0, x1 and so on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_fprint(
    stream: *mut FILE,
    man: *mut ap_manager_t,
    a: *mut Value,
    names: *mut *mut c_char,
) {
    // SAFETY: the module's contract.
    unsafe {
        print(stream, man, AP_FUNID_FPRINT, a, |call, set| {
            let name = |dimension| name(names, dimension);
            Ok(set.describe(&name, call.settings) + &(*a).describe_errors(&name, call)?)
        })
    }
}

/// Prints what changed from `a` to `b`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_fprintdiff(
    stream: *mut FILE,
    man: *mut ap_manager_t,
    a: *mut Value,
    b: *mut Value,
    names: *mut *mut c_char,
) {
    // SAFETY: the module's contract.
    unsafe {
        print(stream, man, AP_FUNID_FPRINTDIFF, a, |call, set| {
            let newer = &Value::borrow(b)?.set;
            Ok(set.describe_changes(newer, &|dimension| name(names, dimension), call.settings)?)
        })
    }
}

/// Prints the representation, for debugging.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_fdump(stream: *mut FILE, man: *mut ap_manager_t, a: *mut Value) {
    // SAFETY: the module's contract.
    unsafe { print(stream, man, AP_FUNID_FDUMP, a, |_, set| Ok(set.dump())) }
}

unsafe fn print(
    stream: *mut FILE,
    man: *mut ap_manager_t,
    function: ap_funid_t,
    a: *mut Value,
    text: impl FnOnce(&Call, &AffineSet) -> Outcome<String>,
) {
    // SAFETY: the module's contract.
    unsafe {
        inspect(
            man,
            function,
            a,
            || (),
            |call, set| {
                if stream.is_null() {
                    return Err(Failure::null("the stream"));
                }
                let text = text(call, set)?;
                // As with `fprintf`, a write that fails shows in `ferror`.
                libc::fwrite(text.as_ptr().cast(), 1, text.len(), stream);
                Ok(())
            },
        )
    }
}

unsafe fn name(names: *const *mut c_char, dimension: usize) -> String {
    // SAFETY: the module's contract.
    unsafe {
        if names.is_null() || (*names.add(dimension)).is_null() {
            format!("x{dimension}")
        } else {
            CStr::from_ptr(*names.add(dimension)).to_string_lossy().into_owned()
        }
    }
}

/// The stored form of a value, in a block that the caller frees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_serialize_raw(man: *mut ap_manager_t, a: *mut Value) -> ap_membuf_t {
    let nothing = || ap_membuf_t { ptr: ptr::null_mut(), size: 0 };
    // SAFETY: the module's contract.
    unsafe {
        inspect(man, AP_FUNID_SERIALIZE_RAW, a, nothing, |call, set| {
            let errors = (*a).errors.as_ref().filter(|_| call.roundoff.is_some());
            let bytes = errors.map_or_else(|| set.to_bytes(), |errors| errors.to_bytes(set));
            Ok(ap_membuf_t { size: bytes.len(), ptr: malloc_array(bytes.into_iter()).cast() })
        })
    }
}

/// Loads a stored value, and puts its length in `size` unless that is NULL. APRON does not say how many
/// bytes there are, so this trusts the length in their header: t1p_deserialize does not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_deserialize_raw(
    man: *mut ap_manager_t,
    bytes: *mut c_void,
    size: *mut usize,
) -> *mut Value {
    // SAFETY: the module's contract.
    unsafe {
        load(man, size, || {
            let header = borrow_array(bytes.cast(), AffineSet::HEADER_LENGTH, "the stored value")?;
            borrow_array(bytes.cast(), Errors::stored_length(header)?, "the stored value")
        })
    }
}

/// As ap_abstract0_deserialize_raw, but reads at most `length` bytes, so that truncated data is safe.
/// NULL if `man` is not a manager of this library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn t1p_deserialize(
    man: *mut ap_manager_t,
    bytes: *const c_void,
    length: usize,
    size: *mut usize,
) -> *mut ap_abstract0_t {
    // SAFETY: the module's contract.
    unsafe {
        if let Err(failure) = State::of(man) {
            failure.record();
            return ptr::null_mut();
        }
        (*man).count += 1;
        let value = load(man, size, || borrow_array(bytes.cast(), length, "the stored value"));
        malloc_one(ap_abstract0_t { value: value.cast(), man })
    }
}

unsafe fn load<'a>(
    man: *mut ap_manager_t,
    size: *mut usize,
    bytes: impl FnOnce() -> Outcome<&'a [u8]>,
) -> *mut Value {
    let mut taken = 0;
    // Known once the bytes are read, for the top that replaces a value too large.
    let dimensions = Cell::new(Dimensions::default());
    // SAFETY: the module's contract.
    unsafe {
        let value = create_with(
            man,
            AP_FUNID_DESERIALIZE_RAW,
            || dimensions.get(),
            |_| {
                let (set, errors, length) = Errors::from_bytes(bytes()?)?;
                dimensions.set(check_size(set.dimensions())?);
                taken = length;
                Ok(Value { errors: errors.map(Box::new), ..set.into() })
            },
        );
        if !size.is_null() {
            size.write(taken);
        }
        value
    }
}
