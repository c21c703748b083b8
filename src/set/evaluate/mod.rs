//! Expressions to forms and intervals (thesis, 5.1).

mod gain;
mod long_sum;
mod machine;
mod pieces;
mod scope;

pub(super) use machine::{Evaluator, Step, with_evaluator};
pub(super) use pieces::{distinct_variables, is_dividing_recurrence, is_worth_refining};
