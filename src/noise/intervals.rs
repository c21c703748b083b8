//! The built-in noise domain: one interval per symbol.

use super::{NoiseDomain, NoiseElement, Relation};
use crate::num::Interval;

/// Adds nothing to the library's own intervals and rows. This is the default, and the fastest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Intervals;

struct Hypercube(Vec<Interval>);

impl NoiseDomain for Intervals {
    fn name(&self) -> &str {
        "intervals"
    }

    fn is_relational(&self) -> bool {
        false
    }

    fn element(&self, bounds: &[Interval], _: &[Relation]) -> Option<Box<dyn NoiseElement>> {
        Some(Box::new(Hypercube(bounds.to_vec())))
    }
}

/// The range of `Σ coefficients[i] × εᵢ` over a box.
pub(super) fn bound_over_box(coefficients: &[f64], bounds: &[Interval]) -> Interval {
    coefficients.iter().zip(bounds).fold(Interval::ZERO, |sum, (&factor, range)| sum + range.scale(factor))
}

impl NoiseElement for Hypercube {
    fn is_empty(&self) -> bool {
        false
    }

    fn bound(&self, coefficients: &[f64]) -> Option<Interval> {
        Some(bound_over_box(coefficients, &self.0))
    }

    fn join(&self, _: &dyn NoiseElement) -> Option<Vec<Relation>> {
        Some(Vec::new())
    }
}
