//! Every bound of this module against exact arithmetic.

mod exact;
mod format;
mod function;
mod interval;
mod kernel;
mod knapsack;
mod matrix;
mod round;
mod simplex;
mod undirected;
mod zonogon;

use fastrand::Rng;

use crate::common::random::{Numbers, pick};

/// Numbers of one population, or of one scale near an edge of the format.
fn vector(rng: &mut Rng, length: usize) -> Vec<f64> {
    let numbers = pick(rng, &[Numbers::Small, Numbers::Inexact, Numbers::Inexact, Numbers::Extreme]);
    let scale = pick(rng, &[1.0, 1.0, 1.0, 1e-160, 1e-308, 1e-320, 1e150]);
    (0..length).map(|_| numbers.number(rng) * if numbers == Numbers::Extreme { 1.0 } else { scale }).collect()
}

/// A first entry so large that adding each of the others to it rounds down as far as it can.
fn absorbing(length: usize) -> Vec<f64> {
    (0..length).map(|index| if index == 0 { 1.0 } else { (f64::EPSILON / 2.0).next_down() }).collect()
}
