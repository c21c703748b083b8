//! The constraint Φ on the noise symbols: an interval each, and linear relations in small blocks.

mod block;
mod compensated;
mod domain;
mod intervals;
mod join;
mod phi;
mod polytope;
mod propagate;
mod row;

pub use domain::{NoiseDomain, NoiseElement, Relation};
pub use intervals::Intervals;
pub(crate) use phi::Phi;
pub use polytope::LinearPrograms;
pub(crate) use polytope::Polytope;
pub(crate) use propagate::propagate;
pub(crate) use row::{Row, faint};

/// Who answers questions about relations.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    pub domain: &'a std::sync::Arc<dyn NoiseDomain>,
    /// The most symbols that `domain` sees at once.
    pub domain_size: usize,
    /// The most symbols in a block.
    pub block_size: usize,
}
