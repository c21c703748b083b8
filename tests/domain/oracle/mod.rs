//! What the domain is checked against: programs run in exact arithmetic, and exact membership.

pub mod feasibility;
pub mod formula;
pub mod generate;
pub mod machine;
pub mod membership;
pub mod noise;
pub mod rounding;
mod steps;

use crate::common::exact::{Exact, approximate};

/// One exact value per dimension.
pub type Point = Vec<Exact>;

pub fn show(point: &[Exact]) -> String {
    format!("{:?}", point.iter().map(approximate).collect::<Vec<f64>>())
}
