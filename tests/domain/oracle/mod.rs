//! What the domain is checked against: programs run in exact arithmetic, and exact membership.

pub mod feasibility;
pub mod machine;
pub mod membership;
pub mod noise;
mod steps;

use crate::common::exact::{Exact, approximate};
pub use crate::common::{formula, generate, rounding};

/// One exact value per dimension.
pub type Point = Vec<Exact>;

pub fn show(point: &[Exact]) -> String {
    format!("{:?}", point.iter().map(approximate).collect::<Vec<f64>>())
}
