//! The interface of a domain for the constraint Φ on the noise symbols.

use std::any::Any;

use crate::num::Interval;

/// `Σ coefficients[i] × εᵢ ∈ range`, over the symbols of one block.
#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    /// One finite coefficient per symbol. They are 0 or ±1 wherever scaling can make them so exactly.
    pub coefficients: Vec<f64>,
    /// The values allowed. One side may be infinite.
    pub range: Interval,
}

/// A numerical domain that reasons about a small block of related noise symbols.
///
/// Every symbol also has a built-in interval, so a weak or failing domain costs precision only.
/// A method that fails returns `None`.
pub trait NoiseDomain: Send + Sync {
    /// Its name, for printing.
    fn name(&self) -> &str;

    /// Whether it is worth telling about relations between symbols.
    fn is_relational(&self) -> bool {
        true
    }

    /// An element that holds every point within `bounds` that satisfies all of `relations`.
    /// There is at least one bound, and each is finite and non-empty.
    fn element(&self, bounds: &[Interval], relations: &[Relation]) -> Option<Box<dyn NoiseElement>>;
}

/// A set of values for the symbols of one block.
pub trait NoiseElement: Any + Send + Sync {
    /// Whether it surely holds no point.
    fn is_empty(&self) -> bool;

    /// An interval that holds `Σ coefficients[i] × εᵢ` at each of its points.
    fn bound(&self, coefficients: &[f64]) -> Option<Interval>;

    /// The relations that describe its join with `other`, an element of the same domain over as many symbols.
    /// They are only suggestions, each bounded again on both sides, so they may be rounded freely.
    fn join(&self, other: &dyn NoiseElement) -> Option<Vec<Relation>>;
}
