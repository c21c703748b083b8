//! Loops under the plain iteration of an APRON client, against runs of those loops.

mod client;
#[path = "../common/mod.rs"]
mod common;
mod control;
mod habits;
mod invariants;
mod oracle;
mod program;
mod shapes;

use taylor1plus::{Expr, Interval};

fn x(dimension: usize) -> Expr {
    Expr::variable(dimension)
}
