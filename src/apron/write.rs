//! Results as APRON's structures. Every block comes from `malloc`.

use std::ptr;

use super::manager::State;
use super::numbering::{ADD, MUL};
use super::pointer::{malloc_array, malloc_one};
use super::scalars::Scalars;
use super::sys::*;
use crate::Interval;
use crate::set::{Generators, LinearConstraint};

/// Writes results with one kind of scalar.
#[derive(Clone, Copy)]
pub struct Writer(Scalars);

impl Writer {
    /// That of `man`, on which no entry may be running. It writes doubles if `man` is not of this library.
    #[inline]
    pub unsafe fn of(man: *mut ap_manager_t) -> Self {
        // SAFETY: the module's contract.
        Self(unsafe { State::of(man) }.map_or(Scalars::Doubles, |state| state.scalars))
    }

    fn coefficient(self, value: f64) -> ap_coeff_t {
        scalar_coefficient(self.0.allocate(value))
    }

    #[inline]
    pub fn interval(self, range: Interval) -> *mut ap_interval_t {
        // APRON's own empty interval.
        let (lo, hi) = if range.is_empty() { (1.0, -1.0) } else { (range.lo, range.hi) };
        malloc_one(ap_interval_t { inf: self.0.allocate(lo), sup: self.0.allocate(hi) })
    }

    fn linear_expr(self, constant: f64, terms: &[(f64, usize)]) -> *mut ap_linexpr0_t {
        let term = |&(factor, dimension)| ap_linterm_t {
            dim: dimension as ap_dim_t,
            coeff: self.coefficient(factor),
        };
        let linterm = if terms.is_empty() { ptr::null_mut() } else { malloc_array(terms.iter().map(term)) };
        malloc_one(ap_linexpr0_t {
            cst: self.coefficient(constant),
            discr: AP_LINEXPR_SPARSE,
            size: terms.len(),
            p: ap_linexpr0_t__bindgen_ty_1 { linterm },
        })
    }

    pub fn linear_constraints(self, constraints: Vec<LinearConstraint>) -> ap_lincons0_array_t {
        let sides = sides(constraints);
        let convert = |side: &Side| ap_lincons0_t {
            linexpr0: self.linear_expr(side.constant, &side.terms),
            constyp: side.kind,
            scalar: ptr::null_mut(),
        };
        ap_lincons0_array_t { p: malloc_array(sides.iter().map(convert)), size: sides.len() }
    }

    fn constant_tree(self, value: f64) -> *mut ap_texpr0_t {
        malloc_one(ap_texpr0_t {
            discr: AP_TEXPR_CST,
            val: ap_texpr0_t__bindgen_ty_1 { cst: self.coefficient(value) },
        })
    }

    /// The sum of at least one term, balanced, since APRON walks trees by recursion.
    fn sum_tree(self, terms: &[(f64, usize)]) -> *mut ap_texpr0_t {
        if let &[(factor, dimension)] = terms {
            let val = ap_texpr0_t__bindgen_ty_1 { dim: dimension as ap_dim_t };
            let variable = malloc_one(ap_texpr0_t { discr: AP_TEXPR_DIM, val });
            return if factor == 1.0 {
                variable
            } else {
                binary_tree(MUL, self.constant_tree(factor), variable)
            };
        }
        let (left, right) = terms.split_at(terms.len().div_ceil(2));
        binary_tree(ADD, self.sum_tree(left), self.sum_tree(right))
    }

    pub fn tree_constraints(self, constraints: Vec<LinearConstraint>) -> ap_tcons0_array_t {
        let sides = sides(constraints);
        let convert = |side: &Side| {
            let constant = self.constant_tree(side.constant);
            let texpr0 = if side.terms.is_empty() {
                constant
            } else {
                binary_tree(ADD, self.sum_tree(&side.terms), constant)
            };
            ap_tcons0_t { texpr0, constyp: side.kind, scalar: ptr::null_mut() }
        };
        ap_tcons0_array_t { p: malloc_array(sides.iter().map(convert)), size: sides.len() }
    }

    fn generator(self, gentyp: ap_gentyp_t, terms: &[(f64, usize)]) -> ap_generator0_t {
        ap_generator0_t { linexpr0: self.linear_expr(0.0, terms), gentyp }
    }

    pub fn generators(self, generators: &Generators) -> ap_generator0_array_t {
        let Generators { vertices, rays, lines, .. } = generators;
        let mut all = Vec::new();
        for (kind, vectors) in [(AP_GEN_VERTEX, vertices), (AP_GEN_RAY, rays), (AP_GEN_LINE, lines)] {
            all.extend(vectors.iter().map(|vector| self.generator(kind, vector)));
        }
        generator_array(all)
    }

    /// The origin and a line along each of `count` axes. No generator at all would mean bottom.
    pub fn generators_of_top(self, count: usize) -> ap_generator0_array_t {
        let lines = (0..count).map(|dimension| self.generator(AP_GEN_LINE, &[(1.0, dimension)]));
        generator_array([self.generator(AP_GEN_VERTEX, &[])].into_iter().chain(lines).collect())
    }
}

/// A coefficient that points to `scalar`.
pub fn scalar_coefficient(scalar: *mut ap_scalar_t) -> ap_coeff_t {
    ap_coeff_t { discr: AP_COEFF_SCALAR, val: ap_coeff_t__bindgen_ty_1 { scalar } }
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

fn binary_tree(op: ap_texpr_op_t, left: *mut ap_texpr0_t, right: *mut ap_texpr0_t) -> *mut ap_texpr0_t {
    let node = ap_texpr0_node_t { op, type_: AP_RTYPE_REAL, dir: AP_RDIR_NEAREST, exprA: left, exprB: right };
    malloc_one(ap_texpr0_t {
        discr: AP_TEXPR_NODE,
        val: ap_texpr0_t__bindgen_ty_1 { node: malloc_one(node) },
    })
}

fn generator_array(all: Vec<ap_generator0_t>) -> ap_generator0_array_t {
    ap_generator0_array_t { size: all.len(), p: malloc_array(all.into_iter()) }
}
