//! Why a call failed, and how C hears of it: APRON's exceptions and `t1p_last_error`.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::io::Write;
use std::ptr;

use super::entries::entry_name;
use super::pointer::{malloc_one, malloc_string};
use super::sys::*;
use crate::Error;

/// The result of a step that may raise an exception.
pub type Outcome<T = ()> = Result<T, Failure>;

/// An APRON exception and its cause, boxed so that an [`Outcome`] stays in registers.
#[derive(Debug)]
pub struct Failure(Box<(ap_exc_t, String)>);

thread_local! {
    static LAST_ERROR: RefCell<Option<CString>> = const { RefCell::new(None) };
}

impl Failure {
    #[cold]
    pub fn new(exception: ap_exc_t, cause: impl Display) -> Self {
        Self(Box::new((exception, cause.to_string())))
    }

    #[cold]
    pub fn invalid(cause: impl Display) -> Self {
        Self::new(AP_EXC_INVALID_ARGUMENT, cause)
    }

    #[cold]
    pub fn null(what: &str) -> Self {
        Self::invalid(format_args!("{what} is a null pointer"))
    }

    #[cold]
    pub fn unknown(what: &str, tag: u32) -> Self {
        Self::invalid(format_args!("unknown {what} {tag}"))
    }

    #[cold]
    pub fn of_panic(payload: Box<dyn Any + Send>) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let cause = text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Self::new(AP_EXC_NOT_IMPLEMENTED, format_args!("internal error in Taylor1+: {cause}"))
    }

    pub fn cause(&self) -> &str {
        &self.0.1
    }

    /// Makes it this thread's last error.
    #[cold]
    pub fn record(&self) {
        set_last_error(CString::new(self.cause().replace('\0', " ")).ok());
    }

    /// Records it, then aborts or logs it, as the manager's options say.
    #[cold]
    pub unsafe fn raise(self, man: *mut ap_manager_t, function: ap_funid_t) {
        self.record();
        if man.is_null() {
            return;
        }
        let (exn, cause) = *self.0;
        // SAFETY: the manager is live, and only this thread uses its options and result.
        let (option, result) = unsafe { (&(*man).option, &mut (*man).result) };
        if option.abort_if_exception[exn as usize] != 0 {
            let (exception, entry) = (exception_name(exn), entry_name(function));
            // Nothing more can be done if stderr is closed.
            let _ =
                writeln!(std::io::stderr(), "Taylor1+: abort on exception {exception} in {entry}: {cause}");
            std::process::abort();
        }
        let entry = ap_exclog_t { exn, funid: function, msg: malloc_string(&cause), tail: result.exclog };
        *result = ap_result_t { exclog: malloc_one(entry), exn, flag_exact: 0, flag_best: 0 };
    }
}

impl From<Error> for Failure {
    #[cold]
    fn from(error: Error) -> Self {
        Self::invalid(error)
    }
}

fn exception_name(exception: ap_exc_t) -> &'static str {
    match exception {
        AP_EXC_TIMEOUT => "TIMEOUT",
        AP_EXC_OUT_OF_SPACE => "OUT_OF_SPACE",
        AP_EXC_INVALID_ARGUMENT => "INVALID_ARGUMENT",
        _ => "NOT_IMPLEMENTED",
    }
}

pub fn set_last_error(message: Option<CString>) {
    // A thread that is exiting has nowhere to keep it.
    let _ = LAST_ERROR.try_with(|last| last.replace(message));
}

/// The cause of this thread's latest failure, or NULL. Valid until the thread's next call to the library.
#[unsafe(no_mangle)]
pub extern "C" fn t1p_last_error() -> *const c_char {
    let message = LAST_ERROR.try_with(|last| last.borrow().as_ref().map(|message| message.as_ptr()));
    message.ok().flatten().unwrap_or(ptr::null())
}
