//! Borrowing what C hands over, and allocating what C will free.

use std::alloc::{Layout, handle_alloc_error};
use std::ffi::c_char;
use std::ptr;

use super::failure::{Failure, Outcome};

/// C's `bool`. APRON 0.9.10 defines it as `char`, so any byte but 0 is true.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct CBool(u8);

impl From<CBool> for bool {
    #[inline]
    fn from(flag: CBool) -> Self {
        flag.0 != 0
    }
}

impl From<bool> for CBool {
    #[inline]
    fn from(flag: bool) -> Self {
        Self(flag.into())
    }
}

/// C's `bool` as the result of a table entry. It fills the whole register, since `ap_disjunction` reads
/// `is_bottom` through a function type that returns a pointer.
#[repr(transparent)]
pub struct Answer(usize);

impl From<bool> for Answer {
    #[inline]
    fn from(holds: bool) -> Self {
        Self(holds.into())
    }
}

/// The object behind `pointer`, which the message for null calls `what`.
#[inline(always)]
pub unsafe fn borrow<'a, T>(pointer: *const T, what: &str) -> Outcome<&'a T> {
    // SAFETY: the module's contract.
    unsafe { pointer.as_ref() }.ok_or_else(|| Failure::null(what))
}

/// The array at `start`, which may be null if it is empty.
#[inline(always)]
pub unsafe fn borrow_array<'a, T>(start: *const T, size: usize, what: &str) -> Outcome<&'a [T]> {
    if size == 0 {
        Ok(&[])
    } else if start.is_null() {
        Err(Failure::null(what))
    } else if size > isize::MAX as usize / size_of::<T>() {
        Err(Failure::invalid(format_args!("{what} cannot have {size} elements")))
    } else {
        // SAFETY: the module's contract.
        Ok(unsafe { std::slice::from_raw_parts(start, size) })
    }
}

/// Moves `items` into a block from `malloc`, which is never null.
#[inline]
pub fn malloc_array<T>(items: impl ExactSizeIterator<Item = T>) -> *mut T {
    let count = items.len();
    let layout = Layout::array::<T>(count.max(1)).expect("the items fit in memory");
    // SAFETY: `malloc` takes any size, and aligns for every C type.
    let block = unsafe { libc::malloc(layout.size()) }.cast::<T>();
    if block.is_null() {
        handle_alloc_error(layout);
    }
    for (index, item) in items.take(count).enumerate() {
        // SAFETY: the block has room for `count` items.
        unsafe { ptr::write(block.add(index), item) };
    }
    block
}

/// Moves `item` into a block from `malloc`.
#[inline]
pub fn malloc_one<T>(item: T) -> *mut T {
    malloc_array(std::iter::once(item))
}

/// Copies `text` into a C string from `malloc`.
pub fn malloc_string(text: &str) -> *mut c_char {
    malloc_array([text.as_bytes(), &[0]].concat().into_iter()).cast()
}
