//! What the iterator needs of a domain. Domains see dimensions and expressions, and no program.

use crate::program::Relation;
use crate::{Constraint, Dimensions, Expr, Interval};

/// Sets of states, and the effect of straight-line code on them.
pub trait Domain {
    /// A set of states.
    type Value: Clone;

    /// Every state.
    fn top(&self, dimensions: Dimensions) -> Self::Value;
    /// Whether it surely has no state.
    fn is_empty(&self, value: &Self::Value) -> bool;
    /// A range that holds the values of a dimension.
    fn bound(&self, value: &Self::Value, dimension: usize) -> Interval;
    /// A range that holds the values of an expression.
    fn bound_expr(&self, value: &Self::Value, expr: &Expr) -> Interval;
    /// Evaluates every expression, then assigns them all.
    fn assign(&self, value: &mut Self::Value, dimensions: &[usize], exprs: &[Expr]);
    /// Lets the dimensions have any values.
    fn forget(&self, value: &mut Self::Value, dimensions: &[usize]);
    /// Keeps the states that satisfy every constraint.
    fn assume(&self, value: &mut Self::Value, constraints: &[Constraint]);
    /// Holds the states of both.
    fn join(&self, left: &Self::Value, right: &Self::Value) -> Self::Value;
    /// Inserts an unconstrained dimension before each of the sorted `positions`.
    fn add_dimensions(&self, value: &mut Self::Value, positions: &[usize], added: Dimensions);
    /// Projects the sorted `dimensions` away.
    fn remove_dimensions(&self, value: &mut Self::Value, dimensions: &[usize]);

    /// Gives a dimension the value of any one of `sources`, of which there is one at least. It need keep no relation.
    fn blur(&self, value: &mut Self::Value, dimension: usize, sources: &[Expr]) {
        let range =
            sources.iter().fold(Interval::EMPTY, |hull, each| hull.hull(self.bound_expr(value, each)));
        self.assign(value, &[dimension], &[Expr::constant(range)]);
    }

    /// [`Self::assume`], for constraints that are the iterator's own and no test of the program.
    fn restrict(&self, value: &mut Self::Value, constraints: &[Constraint]) {
        self.assume(value, constraints);
    }

    /// Whether operators round to floating point, so that a float variable holds only its type's numbers.
    fn has_floats(&self) -> bool {
        true
    }

    /// How many steps of a budget one statement uses up.
    fn step_cost(&self) -> u64 {
        1
    }

    /// How many further steps a statement costs for the sheer size of what is known of a dimension.
    fn bulk(&self, _value: &Self::Value, _dimension: usize) -> u64 {
        0
    }

    /// How many numbers the value is made of.
    fn size(&self, _value: &Self::Value) -> u64 {
        0
    }

    /// Makes a value that is only kept for the report small. It may add states, but should widen no range.
    fn compact(&self, _value: &mut Self::Value) {}

    /// A count that numbers whatever the domain creates next, so that it can be traced to its origin.
    fn clock(&self) -> u64;

    /// The part where `difference` stands in `relation` to 0, and the other part. `before` runs before each.
    fn branch(
        &self,
        value: Self::Value,
        difference: Expr,
        relation: Relation,
        before: &mut dyn FnMut(),
    ) -> [Option<Self::Value>; 2] {
        [(true, value.clone()), (false, value)].map(|(truth, mut part)| {
            before();
            self.assume(&mut part, &[relation.when(truth).constrain(difference.clone())]);
            Some(part)
        })
    }

    /// The two outcomes of a free choice. `before` runs before each.
    fn toss(&self, value: Self::Value, _before: &mut dyn FnMut(bool)) -> [Option<Self::Value>; 2] {
        [Some(value.clone()), Some(value)]
    }
}

/// A domain whose values hold every execution, with the operations that fixpoints need.
pub trait Lattice: Domain {
    /// True only if `right` holds all of `left`.
    fn is_leq(&self, left: &Self::Value, right: &Self::Value) -> bool;
    /// Holds the states that are in both.
    fn meet(&self, left: &Self::Value, right: &Self::Value) -> Self::Value;
    /// Holds both, and makes every chain end. `newer` holds `older`.
    fn widen(&self, older: &Self::Value, newer: &Self::Value) -> Self::Value;
}
