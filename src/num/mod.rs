//! Outward rounding, intervals and vector kernels. Nothing else reasons about the last bit.
//!
//! Like all Rust code, this assumes the default floating-point mode: round to nearest, with subnormals.

mod interval;
mod power;
pub mod round;

pub use interval::Interval;
