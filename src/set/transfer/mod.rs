//! Assignments, tests and meets (thesis, chapter 5).

mod assign;
mod assume;
mod backward;
mod bound;
mod cut;
mod dense;
mod eliminate;
mod meet;
mod propagation;
mod relinearize;

pub(super) use assign::INTO_INTEGER;
pub(super) use assume::passing;
pub(super) use bound::Bound;
pub(super) use propagation::Propagation;
