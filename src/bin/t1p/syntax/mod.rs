//! The Simple language: from the bytes of a file to a checked program.

mod checks;
mod decode;
mod expressions;
mod lexer;
pub mod number;
mod parser;
mod program;
mod statements;

pub use decode::decode;
pub use parser::parse;
pub use program::*;

/// The largest file, in bytes.
pub const MAX_FILE_SIZE: usize = 16 << 20;
/// The deepest nesting of blocks and calls.
pub const MAX_NESTING: usize = 10_000;
/// The deepest nesting of `while` loops in one procedure.
pub const MAX_LOOP_NESTING: usize = 100;
/// The deepest nesting of parentheses and prefix operators.
pub const MAX_EXPRESSION_NESTING: usize = 1_000;
/// The most statements once every `repeat` is unrolled and every call inlined.
pub const MAX_UNROLLED_SIZE: u64 = 100_000_000;

/// A range of bytes in the decoded source.
pub type Span = std::ops::Range<usize>;

/// What is wrong, or doubtful, at one place in the source.
#[derive(Clone, Debug, PartialEq)]
pub struct Mistake {
    pub span: Span,
    pub cause: String,
}

impl Mistake {
    fn new(span: Span, cause: impl Into<String>) -> Self {
        Self { span, cause: cause.into() }
    }
}

type Parsed<T> = Result<T, Mistake>;
