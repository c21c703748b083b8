//! Inner ranges and worst-case inputs (Goubault and Putot, 2007).
#![allow(dead_code)]

mod history;
mod query;
mod reach;
mod reshape;
mod tracker;

pub use query::{Extreme, Input, Witness};
pub use reach::Reach;
pub use tracker::Tracker;
