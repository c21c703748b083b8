//! The public methods. They check their arguments, and handle bottom and the enclosures.

mod lattice;
mod norms;
mod query;
mod rays;
mod resize;
mod thresholds;
mod transfer;

pub use query::{FormView, TermView};
pub use rays::Ray;
