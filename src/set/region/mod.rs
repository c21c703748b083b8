//! What the symbols of a loop satisfy, beyond Φ.
//!
//! A widening confines a loop's state to a *polytope*, and a join inside that loop records a *fork*, so that the next
//! widening, and the order, still see each path through the body. Forgetting a region only adds points.

mod branch;
mod gauge;
mod shape;
mod template;

pub(super) use branch::Branch;
pub(super) use gauge::Gauge;
pub(super) use shape::{Region, Shape, Side, Test};
pub(super) use template::{Guide, Line, Mode, Template};
