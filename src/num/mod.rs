//! Outward rounding, intervals and vector kernels. Nothing else reasons about the last bit.
//!
//! Like all Rust code, this assumes the default floating-point mode: round to nearest, with subnormals.

mod directed;
pub(crate) mod exact;
pub(crate) mod format;
pub(crate) mod fraction;
mod function;
mod interval;
pub(crate) mod kernel;
pub(crate) mod knapsack;
pub(crate) mod matrix;
mod pair;
mod power;
#[cfg(target_arch = "x86_64")]
mod processor;
pub mod round;
mod scalar;
pub(crate) mod simplex;
pub(crate) mod slabs;
pub(crate) mod sparse;
pub(crate) mod tableau;
#[cfg(test)]
mod tests;
pub(crate) mod zonogon;

pub use function::Function;
pub(crate) use function::Graph;
pub use interval::Interval;
#[doc(hidden)]
pub use kernel::Kernels;
