//! The join of two convex values (thesis, 6.3).

mod adoption;
mod fork;
mod forms;
mod inequalities;
mod relations;
mod sides;
mod whole_side;
