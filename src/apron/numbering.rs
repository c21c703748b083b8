//! The numbers of APRON's tree operators, which moved when `AP_TEXPR_POW` was inserted after 0.9.10.

use std::ffi::{CStr, c_int, c_void};
use std::ptr;

use super::failure::{Failure, Outcome};
use super::pointer::CBool;
use super::sys::*;
use crate::expr::{Binary, Unary};

/// The operators that every version numbers alike, from 0.
pub const COMMON: [Binary; 5] = [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div, Binary::Mod];
pub const ADD: ap_texpr_op_t = 0;
pub const MUL: ap_texpr_op_t = 2;

#[derive(Clone, Copy)]
pub enum Operator {
    Unary(Unary),
    Binary(Binary),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbering {
    WithoutPow,
    WithPow,
}

impl Numbering {
    pub fn with_negation_at(neg: c_int) -> Outcome<Self> {
        match neg {
            5 => Ok(Self::WithoutPow),
            6 => Ok(Self::WithPow),
            _ => Err(Failure::invalid(format_args!("AP_TEXPR_NEG is 5 or 6, not {neg}"))),
        }
    }

    /// The operator of a node that is not one of [`COMMON`].
    pub fn operator(self, node: &ap_texpr0_node_t) -> Outcome<Operator> {
        match (self, node.op, node.exprB.is_null()) {
            (Self::WithPow, 5, false) => Ok(Operator::Binary(Binary::Pow)),
            (Self::WithoutPow, 5, true) | (Self::WithPow, 6, _) => Ok(Operator::Unary(Unary::Neg)),
            (Self::WithoutPow, 6, _) | (Self::WithPow, 7, _) => Ok(Operator::Unary(Unary::Cast)),
            (Self::WithoutPow, 7, _) | (Self::WithPow, 8, _) => Ok(Operator::Unary(Unary::Sqrt)),
            (_, 5, _) => Err(Failure::invalid(
                "operator 5 has the wrong number of operands: if the client numbers its operators as \
                 another version of APRON does, call t1p_manager_set_operator_numbering",
            )),
            (_, op, _) => Err(Failure::unknown("operator", op)),
        }
    }

    /// The numbering of the libapron in this process; with none in sight, the later one.
    #[cold]
    pub fn detect() -> Outcome<Self> {
        // SAFETY: `RTLD_DEFAULT` is a valid handle.
        if let Some(numbering) = unsafe { Self::ask(libc::RTLD_DEFAULT) } {
            return Ok(numbering);
        }
        // A libapron loaded with RTLD_LOCAL is found by its soname.
        match [c"libapron.so.0", c"libapron.so"].map(Self::ask_if_loaded) {
            [Some(one), Some(other)] if one != other => Err(Failure::invalid(
                "two versions of APRON are loaded: call t1p_manager_set_operator_numbering",
            )),
            [one, other] => Ok(one.or(other).unwrap_or(Self::WithPow)),
        }
    }

    fn ask_if_loaded(soname: &CStr) -> Option<Self> {
        // SAFETY: `RTLD_NOLOAD` runs no code, and the handle is closed once.
        unsafe {
            let library = libc::dlopen(soname.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
            if library.is_null() {
                return None;
            }
            let numbering = Self::ask(library);
            libc::dlclose(library);
            numbering
        }
    }

    /// Asks whether operator 7 is linear: it is the square root in one numbering and the cast in the other.
    /// Looking for a symbol of the later versions would misjudge a static client that left it out.
    unsafe fn ask(library: *mut c_void) -> Option<Self> {
        type IsLinear = unsafe extern "C" fn(*mut ap_texpr0_t) -> CBool;

        let mut variable = ap_texpr0_t { discr: AP_TEXPR_DIM, val: ap_texpr0_t__bindgen_ty_1 { dim: 0 } };
        let mut node = ap_texpr0_node_t {
            op: 7,
            type_: AP_RTYPE_REAL,
            dir: AP_RDIR_NEAREST,
            exprA: &raw mut variable,
            exprB: ptr::null_mut(),
        };
        let mut tree =
            ap_texpr0_t { discr: AP_TEXPR_NODE, val: ap_texpr0_t__bindgen_ty_1 { node: &raw mut node } };
        // SAFETY: the function has this type in every version, and only reads the tree.
        let is_linear = unsafe {
            let symbol = libc::dlsym(library, c"ap_texpr0_is_interval_linear".as_ptr());
            std::mem::transmute::<*mut c_void, Option<IsLinear>>(symbol)?(&raw mut tree)
        };
        Some(if is_linear.into() { Self::WithPow } else { Self::WithoutPow })
    }
}
