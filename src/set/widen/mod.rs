//! The widening of convex values.

mod extrapolate;
mod model;
mod modes;
mod polytope;
mod stages;
mod stretch;
