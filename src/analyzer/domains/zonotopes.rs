//! Constrained affine sets, which hold every execution.

use super::checked;
use crate::analyzer::{Domain, Lattice};
use crate::set::TermView;
use crate::{AffineSet, Constraint, Dimensions, Expr, Interval, Settings};

/// The most symbols of a form that is not costly.
const LONG_FORM: usize = 128;

/// The domain of [`AffineSet`]s.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Zonotopes {
    /// What steers each operation.
    pub settings: Settings,
}

impl Zonotopes {
    /// The domain under these settings.
    pub fn new(settings: Settings) -> Self {
        Self { settings }
    }

    /// The symbols that a dimension depends on.
    pub fn terms(value: &AffineSet, dimension: usize) -> Vec<TermView> {
        checked(value.form(dimension)).map_or_else(Vec::new, |form| form.terms)
    }
}

impl Domain for Zonotopes {
    type Value = AffineSet;

    fn top(&self, dimensions: Dimensions) -> AffineSet {
        AffineSet::top(dimensions)
    }

    fn is_empty(&self, value: &AffineSet) -> bool {
        value.is_bottom()
    }

    fn bound(&self, value: &AffineSet, dimension: usize) -> Interval {
        checked(value.bound(dimension, &self.settings))
    }

    fn bound_expr(&self, value: &AffineSet, expr: &Expr) -> Interval {
        checked(value.bound_expr(expr, &self.settings))
    }

    fn assign(&self, value: &mut AffineSet, dimensions: &[usize], exprs: &[Expr]) {
        checked(match (dimensions, exprs) {
            ([dimension], [expr]) => value.assign(*dimension, expr, &self.settings),
            _ => value.assign_parallel(dimensions, exprs, &self.settings),
        });
    }

    fn forget(&self, value: &mut AffineSet, dimensions: &[usize]) {
        checked(value.forget(dimensions, false));
    }

    fn assume(&self, value: &mut AffineSet, constraints: &[Constraint]) {
        checked(value.assume(constraints, &self.settings));
    }

    fn join(&self, left: &AffineSet, right: &AffineSet) -> AffineSet {
        checked(left.join(right, &self.settings))
    }

    fn add_dimensions(&self, value: &mut AffineSet, positions: &[usize], added: Dimensions) {
        checked(value.add_dimensions(positions, added, false));
    }

    fn remove_dimensions(&self, value: &mut AffineSet, dimensions: &[usize]) {
        checked(value.remove_dimensions(dimensions));
    }

    fn is_costly(&self, value: &AffineSet, dimension: usize) -> bool {
        Self::terms(value, dimension).len() > LONG_FORM
    }

    /// The serial of a symbol made for the purpose. Later symbols have higher ones.
    fn clock(&self) -> u64 {
        let probe = checked(AffineSet::of_box(Dimensions::real(1), &[Interval::UNIT]));
        Self::terms(&probe, 0).first().map_or(0, |term| term.symbol.serial())
    }
}

impl Lattice for Zonotopes {
    fn is_leq(&self, left: &AffineSet, right: &AffineSet) -> bool {
        checked(left.is_leq(right, &self.settings))
    }

    fn meet(&self, left: &AffineSet, right: &AffineSet) -> AffineSet {
        checked(left.meet(right, &self.settings))
    }

    fn widen(&self, older: &AffineSet, newer: &AffineSet) -> AffineSet {
        checked(older.widen(newer, &self.settings))
    }
}
