//! The arguments of a foreign manager's entries, in memory that Rust owns. Every number is a finite double.

use std::ptr;

use crate::Interval;
use crate::apron::scalars::double;
use crate::apron::sys::*;
use crate::apron::write::scalar_coefficient;

/// A box, as `of_box` takes it. Each vector points into the one before.
pub struct Bounds {
    _scalars: Vec<[ap_scalar_t; 2]>,
    _intervals: Vec<ap_interval_t>,
    pointers: Vec<*mut ap_interval_t>,
}

impl Bounds {
    /// None unless there is a bound, and each is finite and non-empty: managers have bugs on the rest.
    pub fn new(bounds: &[Interval]) -> Option<Self> {
        if bounds.is_empty() || bounds.iter().any(|range| range.is_empty() || !range.is_bounded()) {
            return None;
        }
        let mut scalars: Vec<_> = bounds.iter().map(|range| [double(range.lo), double(range.hi)]).collect();
        let mut intervals: Vec<_> = scalars.iter_mut().map(|[inf, sup]| ap_interval_t { inf, sup }).collect();
        let pointers = intervals.iter_mut().map(ptr::from_mut).collect();
        Some(Self { _scalars: scalars, _intervals: intervals, pointers })
    }

    pub fn len(&self) -> usize {
        self.pointers.len()
    }

    pub fn as_ptr(&mut self) -> *mut *mut ap_interval_t {
        self.pointers.as_mut_ptr()
    }
}

/// A sparse linear expression, which points into the two vectors.
pub struct Sum {
    _scalars: Vec<ap_scalar_t>,
    _terms: Vec<ap_linterm_t>,
    expr: ap_linexpr0_t,
}

impl Sum {
    /// None unless there is one coefficient per symbol, and every number is finite.
    pub fn new(coefficients: &[f64], constant: f64, symbols: usize) -> Option<Self> {
        if coefficients.len() != symbols || !coefficients.iter().chain([&constant]).all(|x| x.is_finite()) {
            return None;
        }
        let mut scalars: Vec<_> = [&constant].into_iter().chain(coefficients).map(|&x| double(x)).collect();
        let (constant, factors) = scalars.split_first_mut()?;
        let mut terms: Vec<_> = (factors.iter_mut().zip(0..))
            .filter(|&(_, dim)| coefficients[dim as usize] != 0.0)
            .map(|(factor, dim)| ap_linterm_t { dim, coeff: scalar_coefficient(factor) })
            .collect();
        let expr = ap_linexpr0_t {
            cst: scalar_coefficient(constant),
            discr: AP_LINEXPR_SPARSE,
            size: terms.len(),
            p: ap_linexpr0_t__bindgen_ty_1 { linterm: terms.as_mut_ptr() },
        };
        Some(Self { _scalars: scalars, _terms: terms, expr })
    }

    pub fn as_ptr(&mut self) -> *mut ap_linexpr0_t {
        &raw mut self.expr
    }
}

/// Equalities and non-strict inequalities.
pub struct Constraints {
    symbols: usize,
    sums: Vec<(Sum, ap_constyp_t)>,
    /// Points into the sums.
    array: Vec<ap_lincons0_t>,
}

impl Constraints {
    pub fn new(symbols: usize) -> Self {
        Self { symbols, sums: Vec::new(), array: Vec::new() }
    }

    /// Adds `Σ coefficients[i] × εᵢ ∈ range`.
    pub fn push(&mut self, coefficients: &[f64], range: Interval) -> Option<()> {
        if range.lo.is_finite() {
            let kind = if range.is_point() { AP_CONS_EQ } else { AP_CONS_SUPEQ };
            self.sums.push((Sum::new(coefficients, -range.lo, self.symbols)?, kind));
        }
        if range.hi.is_finite() && !range.is_point() {
            let negated: Vec<f64> = coefficients.iter().map(|factor| -factor).collect();
            self.sums.push((Sum::new(&negated, range.hi, self.symbols)?, AP_CONS_SUPEQ));
        }
        Some(())
    }

    /// Valid until the next change.
    pub fn as_array(&mut self) -> ap_lincons0_array_t {
        let constraint = |(sum, kind): &mut (Sum, ap_constyp_t)| ap_lincons0_t {
            linexpr0: sum.as_ptr(),
            constyp: *kind,
            scalar: ptr::null_mut(),
        };
        self.array = self.sums.iter_mut().map(constraint).collect();
        ap_lincons0_array_t { p: self.array.as_mut_ptr(), size: self.array.len() }
    }
}
