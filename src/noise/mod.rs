//! The constraint Φ on the noise symbols: an interval each, and linear relations in small blocks.

mod block;
mod domain;
mod intervals;
mod join;
mod phi;
mod polytope;

pub(crate) use block::Row;
pub use domain::{NoiseDomain, NoiseElement, Relation};
pub use intervals::Intervals;
pub(crate) use phi::{Phi, propagate};
pub use polytope::LinearPrograms;
pub(crate) use polytope::Polytope;

/// Who answers questions about relations.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    pub domain: &'a std::sync::Arc<dyn NoiseDomain>,
    /// The most symbols that `domain` sees at once.
    pub domain_size: usize,
    /// The most symbols in a block. If it is 0, no relation is kept.
    pub block_size: usize,
}
