//! The signatures of the operations that are not written yet.
#![allow(unused_variables, missing_docs, dead_code)]

use super::{AffineSet, Settings};
use crate::Error;

/// Dense coordinates.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Generators {
    pub vertices: Vec<Vec<f64>>,
    pub rays: Vec<Vec<f64>>,
    pub lines: Vec<Vec<f64>>,
    pub is_exact: bool,
}

type R<T = ()> = Result<T, Error>;

#[rustfmt::skip]
impl AffineSet {
    pub fn to_generators(&self, settings: &Settings) -> Generators { todo!() }
    pub fn describe(&self, name: &dyn Fn(usize) -> String, settings: &Settings) -> String { todo!() }
    pub fn describe_changes(&self, newer: &Self, name: &dyn Fn(usize) -> String, settings: &Settings) -> R<String> { todo!() }
    pub fn dump(&self) -> String { todo!() }
    pub fn to_bytes(&self) -> Vec<u8> { todo!() }
    /// How many bytes a stored value starts with; they give its length.
    pub const HEADER_LENGTH: usize = 24;
    /// The whole length of the stored value that starts with `header`.
    pub fn stored_length(header: &[u8]) -> R<usize> { todo!() }
    /// The value, and how many bytes it took.
    pub fn from_bytes(bytes: &[u8]) -> R<(Self, usize)> { todo!() }
}
