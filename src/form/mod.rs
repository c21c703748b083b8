//! One affine form `center + Σ deviation × symbol`, and its arithmetic.

mod symbol;

pub use symbol::Symbol;
