//! The widening of convex values.

mod extrapolate;
mod model;
mod modes;
mod polytope;
mod stable;
mod stages;
mod stretch;
