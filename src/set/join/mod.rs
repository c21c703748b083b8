//! The join of two convex values (thesis, 6.3).

mod fork;
mod forms;
mod relations;
mod sides;
mod whole_side;
