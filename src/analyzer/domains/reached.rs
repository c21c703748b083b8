//! Executions that surely happen, beside an outer set that prunes the paths which cannot.

use super::{Zonotopes, checked};
use crate::analyzer::Domain;
use crate::inner::{Reach, Tracker};
use crate::{AffineSet, Constraint, Dimensions, Expr, Interval};

pub struct SurelyReached {
    outer: Zonotopes,
    tracker: Tracker,
}

#[derive(Clone)]
pub struct Reached {
    outer: AffineSet,
    pub inner: Reach,
}

impl SurelyReached {
    pub fn new(outer: Zonotopes) -> Self {
        Self { outer, tracker: Tracker::new() }
    }
}

/// Adds an input under a test that always holds. An execution that passes here then lists it.
fn leave_mark(value: &mut Reached) {
    checked(value.inner.assume(&[Expr::constant(Interval::new(1.0, 2.0)).at_least(0.0)]));
}

impl Domain for SurelyReached {
    type Value = Reached;

    fn top(&self, dimensions: Dimensions) -> Reached {
        Reached { outer: self.outer.top(dimensions), inner: self.tracker.top(dimensions) }
    }

    fn is_empty(&self, value: &Reached) -> bool {
        value.outer.is_bottom()
    }

    fn bound(&self, value: &Reached, dimension: usize) -> Interval {
        self.outer.bound(&value.outer, dimension)
    }

    fn bound_expr(&self, value: &Reached, expr: &Expr) -> Interval {
        self.outer.bound_expr(&value.outer, expr)
    }

    fn assign(&self, value: &mut Reached, dimensions: &[usize], exprs: &[Expr]) {
        self.outer.assign(&mut value.outer, dimensions, exprs);
        checked(value.inner.assign_parallel(dimensions, exprs));
    }

    /// A mark comes first, since an execution leaves out the unbounded inputs that do not matter.
    fn forget(&self, value: &mut Reached, dimensions: &[usize]) {
        leave_mark(value);
        self.outer.forget(&mut value.outer, dimensions);
        checked(value.inner.forget(dimensions, false));
    }

    fn assume(&self, value: &mut Reached, constraints: &[Constraint]) {
        self.outer.assume(&mut value.outer, constraints);
        checked(value.inner.assume(constraints));
    }

    fn join(&self, left: &Reached, right: &Reached) -> Reached {
        Reached {
            outer: self.outer.join(&left.outer, &right.outer),
            inner: checked(left.inner.join(&right.inner)),
        }
    }

    fn add_dimensions(&self, value: &mut Reached, positions: &[usize], added: Dimensions) {
        self.outer.add_dimensions(&mut value.outer, positions, added);
        checked(value.inner.add_dimensions(positions, added, false));
    }

    fn remove_dimensions(&self, value: &mut Reached, dimensions: &[usize]) {
        self.outer.remove_dimensions(&mut value.outer, dimensions);
        checked(value.inner.remove_dimensions(dimensions));
    }

    /// The number of the next input.
    fn clock(&self) -> u64 {
        self.tracker.input_count() as u64
    }

    /// Each outcome gets a mark, so that an execution lists the one it took.
    fn toss(&self, value: Reached, before: &mut dyn FnMut(bool)) -> [Option<Reached>; 2] {
        [(true, value.clone()), (false, value)].map(|(outcome, mut part)| {
            before(outcome);
            leave_mark(&mut part);
            Some(part)
        })
    }
}
