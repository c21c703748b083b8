//! Inclusion of convex sets.
//!
//! `small ⊆ big` is proven by an affine substitution of big's symbols that turns big's forms into small's and
//! maps small's Φ into big's. Comparing variable by variable would be unsound (2010 paper, example 5).

mod embedding;
mod equation;
mod guess;
mod inclusion;
mod renaming;
mod rows;
mod solve;
mod strategy;

pub(super) use embedding::Embedding;
pub(super) use equation::Source;
pub(super) use solve::Requirement;
pub(super) use strategy::{MANY_SHARED_SYMBOLS, Shortfall, Strategy};
