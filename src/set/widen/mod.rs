//! The widening of convex values.

mod extrapolate;
mod stretch;
