//! Constrained affine sets (thesis, chapters 4 to 6).
//!
//! `api` handles bottom and bad arguments, and `cases` the disjunctions. The other folders see one convex value that
//! may have points. docs/architecture.md gives their order.

mod api;
mod cases;
mod evaluate;
mod export;
mod inequalities;
mod join;
mod norms;
mod order;
mod policy;
mod region;
mod settings;
mod storage;
mod transfer;
mod value;
mod widen;

pub use api::{FormView, Ray, TermView};
pub use export::Generators;
pub use inequalities::LinearConstraint;
pub use policy::Effort;
pub use settings::{JoinKind, Settings};
pub(crate) use storage::{Envelope, Version};
pub use value::AffineSet;

pub use crate::dimensions::Dimensions;
