//! From text to a [program](crate::program), with places in the source.

pub mod c;
mod decode;
pub mod fpcore;
pub mod number;
pub mod simple;

pub use decode::decode;

use crate::program::Mistake;

/// The largest file, in bytes.
pub const MAX_FILE_SIZE: usize = 16 << 20;
/// The deepest nesting of parentheses and prefix operators.
pub const MAX_EXPRESSION_NESTING: usize = 1_000;

type Parsed<T> = Result<T, Mistake>;
