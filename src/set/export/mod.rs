//! A value in other shapes: linear constraints, generators and text.

mod constraints;
mod direction;
mod echelon;
mod facets;
mod groups;

pub use constraints::LinearConstraint;
