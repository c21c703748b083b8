//! Holding a foreign manager, and calling it so that its owner sees no trace.

use std::ffi::{CStr, c_void};
use std::mem;
use std::ptr::NonNull;
use std::sync::{Arc, Weak};

use once_cell::sync::OnceCell;
use parking_lot::Mutex;

use super::exam::Verdict;
use super::linear::{Bounds, Constraints, Sum};
use super::returned::{ReturnedConstraints, ReturnedInterval};
use crate::apron::entries::entry_name;
use crate::apron::failure::{Failure, Outcome};
use crate::apron::fpu::{can_round_upward, rounding_upward};
use crate::apron::manager::CLEAN_RESULT;
use crate::apron::pointer::CBool;
use crate::apron::sys::*;

/// The entries that a noise manager must have.
const NEEDED: [ap_funid_t; 7] = [
    AP_FUNID_FREE,
    AP_FUNID_OF_BOX,
    AP_FUNID_MEET_LINCONS_ARRAY,
    AP_FUNID_IS_BOTTOM,
    AP_FUNID_BOUND_LINEXPR,
    AP_FUNID_JOIN,
    AP_FUNID_TO_LINCONS_ARRAY,
];

/// The managers in use, by address, so that all who share one share its lock. This lock also covers
/// their reference counts.
static ADOPTED: Mutex<Vec<(usize, Weak<Manager>)>> = Mutex::new(Vec::new());

type Man = *mut ap_manager_t;
type Abstract = NonNull<c_void>;

/// One reference to a foreign manager, and the lock on it.
pub struct Manager {
    man: Mutex<Man>,
    name: String,
    pub verdict: OnceCell<Verdict>,
}

// SAFETY: the foreign manager is only touched under the lock.
unsafe impl Send for Manager {}
// SAFETY: as above.
unsafe impl Sync for Manager {}

impl Manager {
    pub unsafe fn adopt(man: Man) -> Outcome<Arc<Self>> {
        if man.is_null() {
            return Err(Failure::null("the noise manager"));
        }
        if !can_round_upward() {
            return Err(Failure::invalid("a noise manager needs upward rounding, which this platform lacks"));
        }
        let mut adopted = ADOPTED.lock();
        let mut same = adopted.iter().filter(|(address, _)| *address == man.addr());
        if let Some(manager) = same.find_map(|(_, manager)| manager.upgrade()) {
            return Ok(manager);
        }
        // SAFETY: the manager is live, and none of our sessions uses it.
        let name = unsafe {
            let library = (*man).library;
            let name = if library.is_null() { c"unnamed" } else { CStr::from_ptr(library) }.to_string_lossy();
            if let Some(missing) = NEEDED.into_iter().find(|&id| (*man).funptr[id as usize].is_null()) {
                let entry = entry_name(missing);
                return Err(Failure::invalid(format_args!(
                    "the noise manager ({name}) lacks the entry {entry}"
                )));
            }
            (*man).count += 1;
            name.into_owned()
        };
        let manager = Arc::new(Self { man: Mutex::new(man), name, verdict: OnceCell::new() });
        adopted.push((man.addr(), Arc::downgrade(&manager)));
        Ok(manager)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Makes `calls` under the lock and upward rounding, with no abort. They must do no arithmetic.
    pub fn session<T>(&self, calls: impl FnOnce(&Session) -> T) -> T {
        let man = self.man.lock();
        // SAFETY: we hold a reference to the manager, and its lock.
        let session = unsafe { Session::open(*man) };
        rounding_upward(|| calls(&session))
    }
}

impl Drop for Manager {
    fn drop(&mut self) {
        // SAFETY: this gives up the reference that `adopt` took.
        unsafe { release(*self.man.get_mut()) }
    }
}

/// Gives up one reference to `man`, and frees it if that was the last.
pub unsafe fn release(man: Man) {
    let mut adopted = ADOPTED.lock();
    adopted.retain(|(_, manager)| manager.strong_count() > 0);
    // A library that is unloaded would leak the spare room.
    adopted.shrink_to_fit();
    // SAFETY: the manager is live, and the lock covers its count.
    let references = unsafe {
        (*man).count -= 1;
        (*man).count
    };
    // Freeing a manager of this library may release its own noise manager.
    drop(adopted);
    if references > 0 {
        return;
    }
    // SAFETY: nobody else holds the manager, and APRON allocates it and its log with `malloc`.
    unsafe {
        if let Some(free_internal) = (*man).internal_free.filter(|_| !(*man).internal.is_null()) {
            free_internal((*man).internal);
        }
        free_log((*man).result.exclog);
        libc::free(man.cast());
    }
}

unsafe fn free_log(mut log: *mut ap_exclog_t) {
    while !log.is_null() {
        // SAFETY: the entries and their messages come from `malloc`, and are ours to free.
        unsafe {
            let ap_exclog_t { msg, tail, .. } = *log;
            libc::free(msg.cast());
            libc::free(log.cast());
            log = tail;
        }
    }
}

/// A locked manager, and what its owner had left in it.
pub struct Session {
    man: Man,
    result: ap_result_t,
    aborts: [u8; AP_EXC_SIZE as usize],
    /// Those of the [`NEEDED`] entries. NewPolka's equalities overwrite one.
    options: [ap_funopt_t; NEEDED.len()],
}

/// Calls an entry of the table, given the type of each argument after the manager.
macro_rules! call {
    ($session:ident.$id:ident($($argument:expr => $type:ty),*) -> $result:ty) => {{
        let entry = (*$session.man).funptr[$id as usize];
        mem::transmute::<*mut c_void, unsafe extern "C" fn(Man, $($type),*) -> $result>(entry)(
            $session.man, $($argument),*
        )
    }};
}

impl Session {
    unsafe fn open(man: Man) -> Self {
        // SAFETY: the caller holds the lock.
        unsafe {
            let result = mem::replace(&mut (*man).result, CLEAN_RESULT);
            let options = NEEDED.map(|id| (*man).option.funopt[id as usize]);
            Self { man, result, aborts: mem::take(&mut (*man).option.abort_if_exception), options }
        }
    }

    fn has_raised(&self) -> bool {
        // SAFETY: the manager is locked.
        let result = unsafe { (*self.man).result };
        result.exn != AP_EXC_NONE || !result.exclog.is_null()
    }

    /// A value that a call returned, unless the session has raised an exception.
    unsafe fn accept(&self, value: Option<Abstract>) -> Option<Abstract> {
        if self.has_raised() {
            // SAFETY: the value is this manager's, and ours.
            unsafe { self.free(value?) };
            return None;
        }
        value
    }

    /// The points within `bounds` that satisfy `constraints`, and whether there is surely none.
    pub fn element(&self, bounds: &mut Bounds, constraints: &mut Constraints) -> Option<(Abstract, bool)> {
        // SAFETY: `adopt` found these entries, and their types are APRON's.
        unsafe {
            let mut value = self.accept(call!(self.AP_FUNID_OF_BOX(
                0 => usize, bounds.len() => usize, bounds.as_ptr() => *mut *mut ap_interval_t
            ) -> Option<Abstract>))?;
            let mut array = constraints.as_array();
            if array.size > 0 {
                value = self.accept(call!(self.AP_FUNID_MEET_LINCONS_ARRAY(
                    true.into() => CBool, value => Abstract, &raw mut array => *mut ap_lincons0_array_t
                ) -> Option<Abstract>))?;
            }
            let is_empty = call!(self.AP_FUNID_IS_BOTTOM(value => Abstract) -> CBool);
            Some((self.accept(Some(value))?, is_empty.into()))
        }
    }

    /// The range of `sum` over `value`, a value of this manager.
    pub unsafe fn bound(&self, value: Abstract, sum: &mut Sum) -> Option<ReturnedInterval> {
        // SAFETY: as in `element`; the interval is ours to free.
        let range = unsafe {
            ReturnedInterval::own(call!(self.AP_FUNID_BOUND_LINEXPR(
                value => Abstract, sum.as_ptr() => *mut ap_linexpr0_t
            ) -> *mut ap_interval_t))
        };
        (!self.has_raised()).then_some(range)
    }

    /// The constraints of the join of two values of this manager.
    pub unsafe fn join(&self, left: Abstract, right: Abstract) -> Option<ReturnedConstraints> {
        // SAFETY: as in `element`; the array is ours to free.
        unsafe {
            let joined = self.accept(call!(self.AP_FUNID_JOIN(
                false.into() => CBool, left => Abstract, right => Abstract
            ) -> Option<Abstract>))?;
            let array = call!(self.AP_FUNID_TO_LINCONS_ARRAY(joined => Abstract) -> ap_lincons0_array_t);
            let constraints = ReturnedConstraints::own(array);
            self.free(joined);
            (!self.has_raised()).then_some(constraints)
        }
    }

    /// Frees a value of this manager.
    pub unsafe fn free(&self, value: Abstract) {
        // SAFETY: as in `element`.
        unsafe { call!(self.AP_FUNID_FREE(value => Abstract) -> ()) }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // SAFETY: the manager is still locked, and its log holds only what this session raised.
        unsafe {
            free_log(mem::replace(&mut (*self.man).result, self.result).exclog);
            (*self.man).option.abort_if_exception = self.aborts;
            for (id, option) in NEEDED.into_iter().zip(self.options) {
                (*self.man).option.funopt[id as usize] = option;
            }
        }
    }
}
