//! The constraint Φ on the noise symbols.

mod domain;
mod intervals;

pub use domain::{NoiseDomain, NoiseElement, Relation};
pub use intervals::Intervals;
