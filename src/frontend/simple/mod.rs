//! Simple, the language of Interproc.

mod expressions;
mod lexer;
mod parser;
mod statements;

pub use parser::parse;
