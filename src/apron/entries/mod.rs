//! APRON's function table. Each entry borrows its arguments, converts them, and calls the safe domain.

mod assign;
mod dimensions;
mod io;
mod lattice;
mod lifetime;
mod query;

use std::ffi::c_void;

use super::sys::*;

macro_rules! table {
    ($($id:ident => $module:ident::$entry:ident,)*) => {
        pub fn function_table() -> [*mut c_void; AP_FUNID_SIZE as usize] {
            let mut table = [std::ptr::null_mut(); _];
            $(table[$id as usize] = $module::$entry as *mut c_void;)*
            table
        }

        /// APRON's name for an entry.
        pub fn entry_name(function: ap_funid_t) -> &'static str {
            match function {
                $($id => stringify!($entry).trim_start_matches("t1p_"),)*
                _ => "unknown",
            }
        }
    };
}

table! {
    AP_FUNID_BOTTOM => lifetime::t1p_bottom,
    AP_FUNID_TOP => lifetime::t1p_top,
    AP_FUNID_OF_BOX => lifetime::t1p_of_box,
    AP_FUNID_COPY => lifetime::t1p_copy,
    AP_FUNID_CLOSURE => lifetime::t1p_closure,
    AP_FUNID_FREE => lifetime::t1p_free,
    AP_FUNID_DIMENSION => lifetime::t1p_dimension,
    AP_FUNID_ASIZE => lifetime::t1p_size,
    AP_FUNID_HASH => lifetime::t1p_hash,
    AP_FUNID_MINIMIZE => lifetime::t1p_minimize,
    AP_FUNID_CANONICALIZE => lifetime::t1p_canonicalize,
    AP_FUNID_APPROXIMATE => lifetime::t1p_approximate,
    AP_FUNID_FPRINT => io::t1p_fprint,
    AP_FUNID_FPRINTDIFF => io::t1p_fprintdiff,
    AP_FUNID_FDUMP => io::t1p_fdump,
    AP_FUNID_SERIALIZE_RAW => io::t1p_serialize_raw,
    AP_FUNID_DESERIALIZE_RAW => io::t1p_deserialize_raw,
    AP_FUNID_IS_BOTTOM => query::t1p_is_bottom,
    AP_FUNID_IS_TOP => query::t1p_is_top,
    AP_FUNID_IS_LEQ => query::t1p_is_leq,
    AP_FUNID_IS_EQ => query::t1p_is_eq,
    AP_FUNID_IS_DIMENSION_UNCONSTRAINED => query::t1p_is_dimension_unconstrained,
    AP_FUNID_SAT_INTERVAL => query::t1p_sat_interval,
    AP_FUNID_SAT_LINCONS => query::t1p_sat_lincons,
    AP_FUNID_SAT_TCONS => query::t1p_sat_tcons,
    AP_FUNID_BOUND_DIMENSION => query::t1p_bound_dimension,
    AP_FUNID_BOUND_LINEXPR => query::t1p_bound_linexpr,
    AP_FUNID_BOUND_TEXPR => query::t1p_bound_texpr,
    AP_FUNID_TO_BOX => query::t1p_to_box,
    AP_FUNID_TO_LINCONS_ARRAY => query::t1p_to_lincons_array,
    AP_FUNID_TO_TCONS_ARRAY => query::t1p_to_tcons_array,
    AP_FUNID_TO_GENERATOR_ARRAY => query::t1p_to_generator_array,
    AP_FUNID_MEET => lattice::t1p_meet,
    AP_FUNID_JOIN => lattice::t1p_join,
    AP_FUNID_WIDENING => lattice::t1p_widening,
    AP_FUNID_MEET_ARRAY => lattice::t1p_meet_array,
    AP_FUNID_JOIN_ARRAY => lattice::t1p_join_array,
    AP_FUNID_MEET_LINCONS_ARRAY => lattice::t1p_meet_lincons_array,
    AP_FUNID_MEET_TCONS_ARRAY => lattice::t1p_meet_tcons_array,
    AP_FUNID_ADD_RAY_ARRAY => lattice::t1p_add_ray_array,
    AP_FUNID_ASSIGN_LINEXPR_ARRAY => assign::t1p_assign_linexpr_array,
    AP_FUNID_ASSIGN_TEXPR_ARRAY => assign::t1p_assign_texpr_array,
    AP_FUNID_SUBSTITUTE_LINEXPR_ARRAY => assign::t1p_substitute_linexpr_array,
    AP_FUNID_SUBSTITUTE_TEXPR_ARRAY => assign::t1p_substitute_texpr_array,
    AP_FUNID_FORGET_ARRAY => dimensions::t1p_forget_array,
    AP_FUNID_ADD_DIMENSIONS => dimensions::t1p_add_dimensions,
    AP_FUNID_REMOVE_DIMENSIONS => dimensions::t1p_remove_dimensions,
    AP_FUNID_PERMUTE_DIMENSIONS => dimensions::t1p_permute_dimensions,
    AP_FUNID_EXPAND => dimensions::t1p_expand,
    AP_FUNID_FOLD => dimensions::t1p_fold,
}
