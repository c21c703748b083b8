//! Runs the `t1p` command as a user does.

#[path = "../common/mod.rs"]
mod common;

mod command;
mod fpcore;
mod functions;
mod habits;
mod loops;
mod manual;
mod papers;
mod plots;
mod random_programs;
mod refusals;
mod reports;
mod roundoff;
mod saved_files;
mod subdivision;
mod timeout;

use taylor1plus::Interval;
