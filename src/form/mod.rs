//! One affine form `center + Σ deviation × symbol`, and its arithmetic.

mod bounds;
mod buffer;
mod function;
mod join;
mod linear;
mod operand;
mod product;
mod quotient;
mod rounding;
mod stored;
mod sum;
mod symbol;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use bounds::Bounds;
pub(crate) use join::{CommonPart, Rule};
pub(crate) use linear::Linear;
pub(crate) use operand::{Operand, Unreachable, is_whole};
pub(crate) use product::Multiplier;
pub(crate) use rounding::{Grid, signed_error};
pub(crate) use stored::Form;
pub(crate) use sum::{Multiple, PerMultiple};
pub use symbol::Symbol;
pub(crate) use symbol::{Filter, next_serial, serial_end};
pub(crate) use terms::{BOUNDLESS, Terms, weight};
