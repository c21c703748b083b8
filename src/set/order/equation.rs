//! One equation between the symbols of two bodies.

use crate::form::{Linear, Operand, Symbol};
use crate::num::Interval;

/// `left(η) − right(ε) ∈ allowance`, where η are big's free symbols and ε are small's symbols.
#[derive(Clone)]
pub(super) struct Equation {
    pub source: Source,
    pub left: Linear,
    pub right: Operand,
    pub allowance: Interval,
    /// The multiple of its own variable that row operations have left in it.
    pub scale: f64,
}

/// The part of big that an equation speaks of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::set) enum Source {
    Variable(usize),
    /// By its place among Φ's rows.
    Row(usize),
}

/// Values for some of big's free symbols, as functions of small's. Sorted by symbol.
pub(super) type Substitution = Vec<(Symbol, Linear)>;

/// The symbols on the left of the equations, sorted.
pub(super) fn free_symbols(equations: &[Equation]) -> Vec<Symbol> {
    let mut symbols: Vec<Symbol> =
        equations.iter().flat_map(|equation| equation.left.terms().symbols).copied().collect();
    symbols.sort();
    symbols.dedup();
    symbols
}
