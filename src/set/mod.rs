//! Constrained affine sets (thesis, chapters 4 to 6).

mod dimensions;
mod pending;
mod settings;

pub use dimensions::Dimensions;
pub use pending::*;
pub use settings::{Effort, JoinKind, Settings};
