//! A value in other shapes: linear constraints, generators and text.

mod cone;
mod constraints;
mod direction;
mod dump;
mod echelon;
mod enclosure;
mod facets;
mod gauge;
mod generators;
mod groups;
mod notation;
mod polyhedron;
mod text;

pub use constraints::LinearConstraint;
pub use generators::Generators;
