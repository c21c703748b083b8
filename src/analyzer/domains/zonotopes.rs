//! Constrained affine sets, which hold every execution.

use super::checked;
use crate::analyzer::{Domain, Lattice};
use crate::set::TermView;
use crate::{AffineSet, Constraint, Dimensions, Effort, Expr, Interval, Settings};

/// This many symbols of a form cost about as much as the rest of a statement.
const SYMBOLS_PER_STEP: usize = 64;
/// The most accurate level solves linear programs, and keeps cases apart. Its statements count this many times.
const BEST_STEP_COST: u64 = 64;
/// The symbols of a form that is only kept for the report. More draw a truer shape.
const COMPACT_FORM: usize = 64;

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

    /// The fastest widening bounds no damped filter, so loops get the default one.
    fn for_loops(&self) -> Settings {
        Settings { effort: self.settings.effort.max(Effort::Default), ..self.settings.clone() }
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

    fn step_cost(&self) -> u64 {
        if self.settings.effort == Effort::Best { BEST_STEP_COST } else { 1 }
    }

    fn bulk(&self, value: &AffineSet, dimension: usize) -> u64 {
        (Self::terms(value, dimension).len() / SYMBOLS_PER_STEP) as u64
    }

    fn size(&self, value: &AffineSet) -> u64 {
        value.size() as u64
    }

    fn compact(&self, value: &mut AffineSet) {
        value.approximate(Some(COMPACT_FORM));
    }

    /// The serial of a symbol made for the purpose. Later symbols have higher ones.
    fn clock(&self) -> u64 {
        let probe = checked(AffineSet::of_box(Dimensions::real(1), &[Interval::UNIT]));
        Self::terms(&probe, 0).first().map_or(0, |term| term.symbol.serial())
    }
}

impl Lattice for Zonotopes {
    fn is_leq(&self, left: &AffineSet, right: &AffineSet) -> bool {
        checked(left.is_leq(right, &self.for_loops()))
    }

    fn meet(&self, left: &AffineSet, right: &AffineSet) -> AffineSet {
        checked(left.meet(right, &self.settings))
    }

    fn widen(&self, older: &AffineSet, newer: &AffineSet) -> AffineSet {
        checked(older.widen(newer, &self.for_loops()))
    }
}
