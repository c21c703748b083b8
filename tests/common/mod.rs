//! Exact arithmetic, and seeded random numbers and expressions, for the integration tests and the library's unit tests.
//!
//! The module that includes this one must have `Interval` in scope.
#![allow(dead_code, reason = "each test binary uses a part")]

pub mod exact;
pub mod formula;
pub mod generate;
pub mod mpfr;
pub mod random;
pub mod rounding;

use super::Interval;
