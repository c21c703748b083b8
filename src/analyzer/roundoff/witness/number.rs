//! What a single execution computes with.

use std::cmp::Ordering;

use crate::expr::{Direction, Op};
use crate::roundoff::Format;
use crate::{Constant, Interval};

/// A real number, as nearly as an arithmetic knows it. `None` is a result that is undefined, or cannot be told.
pub trait Number: Clone {
    /// The sum of two finite doubles.
    fn of_sum(first: f64, second: f64) -> Self;
    fn of_constant(constant: Constant) -> Option<Self>;
    /// The result of `op` before its rounding.
    fn apply(op: Op, operands: &[Self]) -> Option<Self>;
    /// Rounds into a format, or else to an integer. An open direction is taken to be to the nearest.
    fn round(&self, format: Option<Format>, direction: Direction) -> Option<Self>;
    fn sign(&self) -> Option<Ordering>;
    fn enclosure(&self) -> Interval;
}
