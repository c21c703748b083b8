//! From the modes of a loop's body to a polytope that they map into itself.
//!
//! All of it is a guess in plain floating point. The widening makes the polytope hold its operands, and the order
//! decides whether it is an invariant.

mod bounds;
mod directions;
mod spread;

pub(super) use bounds::solve;
pub(super) use directions::Directions;
pub(super) use spread::{Spread, is_stable};
