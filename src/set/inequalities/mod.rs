//! Linear constraints on a few variables, as opposed to Φ's rows on symbols.
//!
//! Symbols mean different things in different values, and variables do not. So joins, widenings, the order and the
//! exports compare values along *directions* over the variables. Any guess at a direction will do: a [`Gauge`]
//! gives each its verified range.

mod compensated;
pub(super) mod direction;
mod echelon;
mod frame;
mod gauge;
mod groups;
mod impose;
mod projection;

pub(super) use compensated::{Compensated, End};
pub(super) use direction::Direction;
pub use direction::LinearConstraint;
pub(super) use echelon::Echelon;
pub(super) use frame::Change;
pub(super) use gauge::Gauge;
pub(super) use groups::{Group, groups};
pub(super) use impose::Cuts;
