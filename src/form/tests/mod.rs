//! The containers and linear combinations. Non-linear operations are tested through the public API.

mod bounds;
mod linear;
