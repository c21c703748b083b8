//! The three domains that the iterator runs over: all executions, some sure ones, and a single one.

mod reached;
mod sample;
mod zonotopes;

pub use reached::{Reached, SurelyReached};
pub use sample::{Sample, Sampler};
pub use zonotopes::Zonotopes;

/// The library only refuses calls with wrong dimensions or expressions, which the parser has ruled out.
fn checked<T>(result: Result<T, taylor1plus::Error>) -> T {
    result.unwrap_or_else(|error| panic!("the library refused a checked call: {error}"))
}
