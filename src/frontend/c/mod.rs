//! Numerical C. docs/c.md states the language and the machine that are modelled.
//!
//! Every call is inlined into one procedure, and every scalar in memory becomes a variable. `text/` parses,
//! `lower/` turns the syntax into `code`, and `passes/` completes that into a [`Program`].

mod code;
mod literals;
mod lower;
mod objects;
mod passes;
mod term;
mod text;
mod types;

use std::path::PathBuf;

pub use text::Listing;

use crate::Interval;
use crate::program::{Mistake, Program};

/// The most bytes that the preprocessor may make of one file.
pub const MAX_PREPROCESSED_SIZE: usize = 32 << 20;
/// The deepest nesting of parentheses, brackets and braces.
pub const MAX_BRACKET_NESTING: usize = 256;
/// The deepest nesting of statements and of `?:`, as in a chain of `else if`.
pub const MAX_CHAIN: usize = 2_000;
/// The most tokens of an expression, those in its parentheses aside.
pub const MAX_EXPRESSION_TOKENS: usize = 10_000;
/// The deepest nesting of calls.
pub const MAX_CALL_DEPTH: usize = 200;
/// The most operators, operands and variables, once every call is inlined.
pub const MAX_INLINED_SIZE: usize = 4_000_000;
/// An array of more scalars than this has one range for all of each type, unless it is constant.
/// A higher number keeps larger buffers apart, and slows the loops that fill them.
pub const MAX_SEPARATE_ELEMENTS: u64 = 256;

/// The offset of a [`Mistake`] that is in no file.
pub const NOWHERE: usize = usize::MAX;

/// One translation unit.
#[derive(Clone, Debug)]
pub struct File {
    /// Its path, beside which its headers are sought.
    pub name: String,
    /// Its [decoded](super::decode) content.
    pub text: String,
}

/// The sizes of `long` and of pointers. An `int` has 32 bits in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataModel {
    /// 64 bits.
    #[default]
    Lp64,
    /// 32 bits.
    Ilp32,
}

impl DataModel {
    fn long_bits(self) -> u32 {
        if self == Self::Lp64 { 64 } else { 32 }
    }
}

/// How to read a program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// As a compiler's `-I`.
    pub include_folders: Vec<PathBuf>,
    /// As a compiler's `-D`: `NAME` or `NAME=VALUE`.
    pub definitions: Vec<String>,
    /// The function to analyze, if it is not `main`.
    pub entry: Option<String>,
    /// Ranges for parameters of the entry and for global variables, under the names that reports give them.
    pub inputs: Vec<(String, Interval)>,
    /// The sizes of the types.
    pub data_model: DataModel,
    /// Whether to keep a point after each statement, for invariants.
    pub has_points: bool,
    /// Whether the rounding of each constant stays an operation, for an analysis of round-off.
    pub keeps_roundings: bool,
}

/// Makes one program of `files`. Its offsets, and those of a mistake, are in the listing.
///
/// The deepest nesting that the limits allow needs a stack of some tens of megabytes.
pub fn parse(files: &[File], options: &Options) -> (Listing, Result<Program, Mistake>) {
    let mut listing = Listing::default();
    let units = text::read(files, options, &mut listing);
    (listing, units.and_then(|units| passes::finish(lower::lower(&units, options)?)))
}

fn at(offset: usize, cause: impl Into<String>) -> Mistake {
    Mistake::new(offset..offset, cause)
}

fn nowhere(cause: impl Into<String>) -> Mistake {
    at(NOWHERE, cause)
}
