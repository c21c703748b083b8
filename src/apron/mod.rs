//! The C boundary: APRON's function table over [`AffineSet`](crate::AffineSet), and APRON's managers as
//! noise domains. Nothing here links to APRON, GMP or MPFR.
//!
//! Every `unsafe fn` in this module has one contract unless it states another: each pointer is null or
//! points to a live object of its type, each array is as long as its stated size, and the thread rules
//! of `include/taylor1plus.h` are kept.
#![allow(unsafe_code)]

mod blocks;
mod entries;
mod failure;
mod foreign;
/// cbindgen:ignore
mod fpu;
mod function;
mod guard;
mod inner;
mod manager;
mod number;
mod numbering;
mod options;
mod pointer;
mod read;
mod roundoff;
mod scalars;
/// cbindgen:ignore
#[rustfmt::skip]
#[allow(dead_code, nonstandard_style)]
mod sys;
mod value;
mod write;

pub use foreign::{InstalledDomain, load_noise_domain};
