//! The signatures of the operations that are not written yet.
#![allow(unused_variables, missing_docs, dead_code)]

use super::{Dimensions, Settings};
use crate::form::Symbol;
use crate::{Constraint, Error, Expr, Interval};

/// Cloning is O(1). Send + Sync. A method that returns `Err` has changed nothing.
#[derive(Clone, Debug)]
pub struct AffineSet(Dimensions);

/// A direction to extend a value along: one way, or both if `is_line`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ray {
    /// Enclosures of the coordinates, each with its dimension.
    pub direction: Vec<(Interval, usize)>,
    pub is_line: bool,
}

/// `Σ coefficient × dimension ∈ range`. No terms and an empty range for bottom.
#[derive(Clone, Debug, PartialEq)]
pub struct LinearConstraint {
    pub terms: Vec<(f64, usize)>,
    pub range: Interval,
}

/// Dense coordinates.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Generators {
    pub vertices: Vec<Vec<f64>>,
    pub rays: Vec<Vec<f64>>,
    pub lines: Vec<Vec<f64>>,
    pub is_exact: bool,
}

/// The affine form of a variable: its center, and each symbol with its deviation and its range.
#[derive(Clone, Debug, PartialEq)]
pub struct FormView {
    pub center: f64,
    pub terms: Vec<TermView>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TermView {
    pub symbol: Symbol,
    pub deviation: f64,
    pub range: Interval,
}

type R<T = ()> = Result<T, Error>;

#[rustfmt::skip]
impl AffineSet {
    pub fn top(dimensions: Dimensions) -> Self { todo!() }
    pub fn bottom(dimensions: Dimensions) -> Self { todo!() }
    pub fn of_box(dimensions: Dimensions, ranges: &[Interval]) -> R<Self> { todo!() }
    pub fn dimensions(&self) -> Dimensions { todo!() }
    pub fn is_bottom(&self) -> bool { todo!() }
    pub fn is_top(&self, settings: &Settings) -> bool { todo!() }
    pub fn is_leq(&self, other: &Self, settings: &Settings) -> R<bool> { todo!() }
    pub fn is_eq(&self, other: &Self, settings: &Settings) -> R<bool> { todo!() }
    pub fn is_unconstrained(&self, dimension: usize, settings: &Settings) -> R<bool> { todo!() }
    pub fn satisfies(&self, constraint: &Constraint, settings: &Settings) -> R<bool> { todo!() }
    pub fn bound(&self, dimension: usize, settings: &Settings) -> R<Interval> { todo!() }
    pub fn bound_expr(&self, expr: &Expr, settings: &Settings) -> R<Interval> { todo!() }
    pub fn to_box(&self, settings: &Settings) -> Vec<Interval> { todo!() }
    /// None for bottom.
    pub fn form(&self, dimension: usize) -> R<Option<FormView>> { todo!() }
    /// An integer dimension that gets a value not known to be an integer rounds it in any direction.
    pub fn assign(&mut self, dimension: usize, expr: &Expr, settings: &Settings) -> R { todo!() }
    pub fn assign_parallel(&mut self, dimensions: &[usize], exprs: &[Expr], settings: &Settings) -> R { todo!() }
    pub fn substitute(&mut self, dimensions: &[usize], exprs: &[Expr], within: Option<&Self>, settings: &Settings) -> R { todo!() }
    pub fn assume(&mut self, constraints: &[Constraint], settings: &Settings) -> R { todo!() }
    pub fn meet(&self, other: &Self, settings: &Settings) -> R<Self> { todo!() }
    pub fn join(&self, other: &Self, settings: &Settings) -> R<Self> { todo!() }
    /// `other` need not hold `self`. Returns `self` when `other` is below it.
    pub fn widen(&self, other: &Self, settings: &Settings) -> R<Self> { todo!() }
    pub fn add_rays(&mut self, rays: &[Ray]) -> R { todo!() }
    /// With `project`, the dimensions become 0.
    pub fn forget(&mut self, dimensions: &[usize], project: bool) -> R { todo!() }
    /// As APRON's ap_dimchange_t: `positions` is sorted and has `added.count()` entries.
    pub fn add_dimensions(&mut self, positions: &[usize], added: Dimensions, project: bool) -> R { todo!() }
    pub fn remove_dimensions(&mut self, dimensions: &[usize]) -> R { todo!() }
    /// Dimension i moves to `targets[i]`.
    pub fn permute(&mut self, targets: &[usize]) -> R { todo!() }
    pub fn expand(&mut self, dimension: usize, copies: usize, settings: &Settings) -> R { todo!() }
    pub fn fold(&mut self, dimensions: &[usize], settings: &Settings) -> R { todo!() }
    /// Shrinks the representation and loses nothing beyond rounding.
    pub fn minimize(&mut self) { todo!() }
    /// Order reduction, to at most `symbols` symbols in each form; with None, of negligible symbols only.
    pub fn approximate(&mut self, symbols: Option<usize>) { todo!() }
    /// How many numbers the representation holds.
    pub fn size(&self) -> usize { todo!() }
    /// Equal for values that `is_eq` finds equal.
    pub fn fingerprint(&self) -> u64 { todo!() }
    pub fn to_constraints(&self, settings: &Settings) -> Vec<LinearConstraint> { todo!() }
    pub fn to_generators(&self, settings: &Settings) -> Generators { todo!() }
    pub fn describe(&self, name: &dyn Fn(usize) -> String, settings: &Settings) -> String { todo!() }
    pub fn describe_changes(&self, newer: &Self, name: &dyn Fn(usize) -> String, settings: &Settings) -> R<String> { todo!() }
    pub fn dump(&self) -> String { todo!() }
    pub fn to_bytes(&self) -> Vec<u8> { todo!() }
    /// How many bytes a stored value starts with; they give its length.
    pub const HEADER_LENGTH: usize = 24;
    /// The whole length of the stored value that starts with `header`.
    pub fn stored_length(header: &[u8]) -> R<usize> { todo!() }
    /// The value, and how many bytes it took.
    pub fn from_bytes(bytes: &[u8]) -> R<(Self, usize)> { todo!() }
}
