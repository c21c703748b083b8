//! Round-off bounds against programs that run twice: in floating point, and in exact arithmetic.

mod client;
#[path = "../common/mod.rs"]
mod common;
mod domain;
mod generate;
#[allow(dead_code, reason = "the tests of the domain use the rest")]
#[path = "../domain/oracle/rounding.rs"]
mod rounding;
mod run;

use taylor1plus::Interval;
