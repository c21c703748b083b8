//! A value in other shapes: linear constraints, generators and text.

mod cone;
mod constraints;
mod dump;
mod enclosure;
mod facets;
mod generators;
mod notation;
mod polyhedron;
mod regions;
mod simplify;
mod text;

pub use generators::Generators;
