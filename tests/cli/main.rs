//! Runs the `t1p` command as a user does.

#[path = "../common/mod.rs"]
mod common;
#[allow(dead_code, reason = "the domain's tests use the rest")]
#[path = "../domain/oracle/rounding.rs"]
mod rounding;

mod command;
mod fpcore;
mod functions;
mod habits;
mod loops;
mod papers;
mod plots;
mod random_programs;
mod refusals;
mod reports;
mod saved_files;
mod subdivision;
mod timeout;

use taylor1plus::Interval;
