//! Inner ranges and worst-case inputs, after Goubault and Putot (2007), whose sections the comments cite.
//!
//! A [`Reach`] records the operations that an analysis applies. A query searches that record for extreme
//! executions, verifies them, and proves by continuity that the values between them are reached too.
//!
//! ```
//! use taylor1plus::inner::{Extreme, Reach};
//! use taylor1plus::{Dimensions, Expr, Interval};
//!
//! let x = || Expr::variable(0);
//! let mut reach = Reach::of_box(Dimensions::real(1), &[Interval::new(0.0, 2.0)])?;
//! reach.assign(0, &(x() * x() - x()))?;
//! assert_eq!(reach.inner_range(0)?, Interval::new(-0.25, 2.0));
//! assert_eq!(reach.witness(0, Extreme::Lowest)?.unwrap().inputs[0].value, 0.5);
//! # Ok::<(), taylor1plus::Error>(())
//! ```

// Recording.
mod history;
mod reach;
mod reshape;
mod tracker;

// From the record to straight-line traces.
mod builder;
mod compile;
mod op;
mod program;
mod trace;

// The paper's forms.
mod generalized;
mod kaucher;

// The search, which is not trusted.
mod climb;
mod pointing;
mod query;
mod search;
mod solver;

// The proofs.
mod cover;
mod pieces;
mod replay;
mod verify;

pub use generalized::{GeneralizedForm, ProductModel, subdivided_range};
pub use kaucher::Kaucher;
pub use query::{Extreme, Input, Witness};
pub use reach::Reach;
pub use tracker::Tracker;
