//! What a value is, in four layers.
//!
//! A [`Body`] describes a set. A [`Convex`] seals one, so that it cannot change and keep its stamp. A [`Powerset`]
//! adds cases to that, and an [`AffineSet`] adds bottom and enclosures.

mod body;
mod confined;
mod convex;
mod definition;
mod hints;
mod powerset;
mod reduce;
mod regions;
mod set;
mod slots;

pub(super) use body::{Body, repeated, repeated_in_sorted};
pub(super) use confined::Confined;
pub(super) use convex::{Convex, Stability};
pub(super) use definition::{Definition, Input};
pub(super) use hints::{History, Trend};
pub(super) use powerset::Powerset;
pub use set::AffineSet;
pub(super) use set::{Cut, Widened};
pub(super) use slots::Slot;
