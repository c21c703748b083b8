//! Round-off bounds against programs that run twice: in floating point, and in exact arithmetic.

mod analyzer;
mod client;
#[path = "../common/mod.rs"]
mod common;
mod domain;
mod generate;
mod run;

use taylor1plus::Interval;
