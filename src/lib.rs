//! Constrained affine sets: a sound zonotope domain for static analyzers.

// The unit tests share oracles with the integration tests, which name the crate.
#[cfg(test)]
extern crate self as taylor1plus;

#[cfg(feature = "analyzer")]
pub mod analyzer;
#[cfg(all(unix, target_pointer_width = "64"))]
pub mod apron;
#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod common;
mod dimensions;
mod error;
pub mod expr;
pub mod form;
#[cfg(feature = "analyzer")]
pub mod frontend;
pub mod inner;
pub mod noise;
pub mod num;
#[cfg(feature = "analyzer")]
pub mod program;
pub mod roundoff;
mod scratch;
pub mod set;

pub use error::Error;
pub use expr::{Comparison, Constant, Constraint, Expr};
pub use num::{Function, Interval};
pub use set::{AffineSet, Dimensions, Effort, JoinKind, Settings};
