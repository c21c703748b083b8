//! The domains that come with the iterator: all executions, some sure ones, and a single one.

mod reached;
mod single;
mod zonotopes;

pub(super) use reached::{Reached, SurelyReached};
pub(super) use single::Single;
pub use zonotopes::Zonotopes;

/// The library only refuses calls with wrong dimensions or expressions, which a checked program has none of.
pub(super) fn checked<T>(result: Result<T, crate::Error>) -> T {
    result.unwrap_or_else(|error| panic!("the library refused a checked call: {error}"))
}
