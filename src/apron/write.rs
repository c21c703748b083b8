//! Results as APRON's structures. Every number is a double, and every block comes from `malloc`.

use std::ptr;

use super::numbering::{ADD, MUL};
use super::pointer::{malloc_array, malloc_one};
use super::sys::*;
use crate::Interval;
use crate::set::{Generators, LinearConstraint};

/// A scalar that owns no memory.
#[inline]
pub fn double(value: f64) -> ap_scalar_t {
    // Adding 0 turns −0 into 0.
    ap_scalar_t { discr: AP_SCALAR_DOUBLE, val: ap_scalar_t__bindgen_ty_1 { dbl: value + 0.0 } }
}

/// A coefficient that points to `scalar`.
pub fn scalar_coefficient(scalar: *mut ap_scalar_t) -> ap_coeff_t {
    ap_coeff_t { discr: AP_COEFF_SCALAR, val: ap_coeff_t__bindgen_ty_1 { scalar } }
}

fn coefficient(value: f64) -> ap_coeff_t {
    scalar_coefficient(malloc_one(double(value)))
}

#[inline]
pub fn interval(range: Interval) -> *mut ap_interval_t {
    // APRON's own empty interval.
    let (lo, hi) = if range.is_empty() { (1.0, -1.0) } else { (range.lo, range.hi) };
    malloc_one(ap_interval_t { inf: malloc_one(double(lo)), sup: malloc_one(double(hi)) })
}

/// `constant + Σ coefficient × dimension`, with the dimensions in order, compared with 0.
struct Side {
    constant: f64,
    terms: Vec<(f64, usize)>,
    kind: ap_constyp_t,
}

/// One equality for each constraint whose range is a point, and one inequality for each other finite bound.
fn sides(constraints: Vec<LinearConstraint>) -> Vec<Side> {
    let mut sides = Vec::new();
    for LinearConstraint { mut terms, range } in constraints {
        terms.sort_by_key(|&(_, dimension)| dimension);
        if range.is_empty() {
            sides.push(Side { constant: -1.0, terms: Vec::new(), kind: AP_CONS_SUPEQ });
        } else if range.is_point() {
            sides.push(Side { constant: -range.lo, terms, kind: AP_CONS_EQ });
        } else {
            for (sign, constant) in [(1.0, -range.lo), (-1.0, range.hi)] {
                if constant.is_finite() {
                    let terms = terms.iter().map(|&(factor, dimension)| (sign * factor, dimension));
                    sides.push(Side { constant, terms: terms.collect(), kind: AP_CONS_SUPEQ });
                }
            }
        }
    }
    sides
}

fn linear_expr(constant: f64, terms: &[(f64, usize)]) -> *mut ap_linexpr0_t {
    let term = |&(factor, dimension)| ap_linterm_t { dim: dimension as ap_dim_t, coeff: coefficient(factor) };
    let linterm = if terms.is_empty() { ptr::null_mut() } else { malloc_array(terms.iter().map(term)) };
    malloc_one(ap_linexpr0_t {
        cst: coefficient(constant),
        discr: AP_LINEXPR_SPARSE,
        size: terms.len(),
        p: ap_linexpr0_t__bindgen_ty_1 { linterm },
    })
}

pub fn linear_constraints(constraints: Vec<LinearConstraint>) -> ap_lincons0_array_t {
    let sides = sides(constraints);
    let convert = |side: &Side| ap_lincons0_t {
        linexpr0: linear_expr(side.constant, &side.terms),
        constyp: side.kind,
        scalar: ptr::null_mut(),
    };
    ap_lincons0_array_t { p: malloc_array(sides.iter().map(convert)), size: sides.len() }
}

fn constant_tree(value: f64) -> *mut ap_texpr0_t {
    malloc_one(ap_texpr0_t {
        discr: AP_TEXPR_CST,
        val: ap_texpr0_t__bindgen_ty_1 { cst: coefficient(value) },
    })
}

fn binary_tree(op: ap_texpr_op_t, left: *mut ap_texpr0_t, right: *mut ap_texpr0_t) -> *mut ap_texpr0_t {
    let node = ap_texpr0_node_t { op, type_: AP_RTYPE_REAL, dir: AP_RDIR_NEAREST, exprA: left, exprB: right };
    malloc_one(ap_texpr0_t {
        discr: AP_TEXPR_NODE,
        val: ap_texpr0_t__bindgen_ty_1 { node: malloc_one(node) },
    })
}

/// The sum of at least one term, balanced, since APRON walks trees by recursion.
fn sum_tree(terms: &[(f64, usize)]) -> *mut ap_texpr0_t {
    if let &[(factor, dimension)] = terms {
        let val = ap_texpr0_t__bindgen_ty_1 { dim: dimension as ap_dim_t };
        let variable = malloc_one(ap_texpr0_t { discr: AP_TEXPR_DIM, val });
        return if factor == 1.0 { variable } else { binary_tree(MUL, constant_tree(factor), variable) };
    }
    let (left, right) = terms.split_at(terms.len().div_ceil(2));
    binary_tree(ADD, sum_tree(left), sum_tree(right))
}

pub fn tree_constraints(constraints: Vec<LinearConstraint>) -> ap_tcons0_array_t {
    let sides = sides(constraints);
    let convert = |side: &Side| {
        let constant = constant_tree(side.constant);
        let texpr0 =
            if side.terms.is_empty() { constant } else { binary_tree(ADD, sum_tree(&side.terms), constant) };
        ap_tcons0_t { texpr0, constyp: side.kind, scalar: ptr::null_mut() }
    };
    ap_tcons0_array_t { p: malloc_array(sides.iter().map(convert)), size: sides.len() }
}

fn generator(gentyp: ap_gentyp_t, terms: &[(f64, usize)]) -> ap_generator0_t {
    ap_generator0_t { linexpr0: linear_expr(0.0, terms), gentyp }
}

fn generator_array(all: Vec<ap_generator0_t>) -> ap_generator0_array_t {
    ap_generator0_array_t { size: all.len(), p: malloc_array(all.into_iter()) }
}

pub fn generators(generators: &Generators) -> ap_generator0_array_t {
    let Generators { vertices, rays, lines, .. } = generators;
    let mut all = Vec::new();
    for (kind, vectors) in [(AP_GEN_VERTEX, vertices), (AP_GEN_RAY, rays), (AP_GEN_LINE, lines)] {
        all.extend(vectors.iter().map(|vector| generator(kind, vector)));
    }
    generator_array(all)
}

/// The origin and a line along each of `count` axes. No generator at all would mean bottom.
pub fn generators_of_top(count: usize) -> ap_generator0_array_t {
    let lines = (0..count).map(|dimension| generator(AP_GEN_LINE, &[(1.0, dimension)]));
    generator_array([generator(AP_GEN_VERTEX, &[])].into_iter().chain(lines).collect())
}
