//! Constraints, generators, text and bytes say what the value says.

mod constraints;
mod generators;
mod text;

use fastrand::Rng;
use taylor1plus::{AffineSet, Effort, Settings};

use crate::common::exact::ratio;
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::oracle::Point;
use crate::oracle::machine::{Machine, Tracked};
use crate::oracle::membership::assert_holds;
use crate::{EFFORTS, Noise};

/// Checks each result of `count` random sequences, under any settings and with any numbers.
fn for_each_result(stream: &str, count: u64, check: impl Fn(&Tracked, &Settings, &mut Rng)) {
    for_each_seed(stream, count, |rng| {
        let settings = pick(rng, &Noise::ALL).settings(pick(rng, &EFFORTS));
        let numbers = pick(
            rng,
            &[Numbers::Small, Numbers::Small, Numbers::Inexact, Numbers::Inexact, Numbers::Extreme],
        );
        let mut machine = Machine::new(rng, numbers, settings);
        machine.checks_points = false;
        for _ in 0..10 {
            machine.step();
            check(machine.values.last().unwrap(), &machine.settings, rng);
        }
    });
}

fn relational() -> Settings {
    Noise::LinearPrograms.settings(Effort::Default)
}

/// Rows of small whole numbers, each a center and `symbols` deviations.
fn whole_rows(rng: &mut Rng, variables: usize, symbols: usize) -> Vec<Vec<f64>> {
    (0..variables).map(|_| (0..=symbols).map(|_| f64::from(rng.i32(-3..=3))).collect()).collect()
}

/// A point near the edge of the zonotope of `rows`: on it, inside it or outside it.
fn probe(rng: &mut Rng, rows: &[Vec<f64>]) -> Point {
    let mut quarters: Vec<i64> =
        rows[0].iter().map(|_| pick(rng, &[-5, -4, -4, -4, 1, 4, 4, 4, 5])).collect();
    quarters[0] = 4;
    let coordinate = |row: &Vec<f64>| {
        let sum: i64 = row.iter().zip(&quarters).map(|(&cell, quarter)| cell as i64 * quarter).sum();
        ratio(sum + pick(rng, &[0, 0, 0, 0, 0, 1]), 4)
    };
    rows.iter().map(coordinate).collect()
}

#[test]
fn a_stored_value_comes_back_the_same() {
    for_each_result("round trip", 60, |Tracked { value, points, .. }, settings, rng| {
        let bytes = value.to_bytes();
        let (loaded, length) = AffineSet::from_bytes(&bytes).unwrap();
        assert_eq!((length, loaded.to_bytes(), loaded.dump()), (bytes.len(), bytes, value.dump()));
        assert_eq!(loaded.fingerprint(), value.fingerprint());
        for settings in [settings, &Settings::with_effort(Effort::Fastest)] {
            assert!(loaded.is_eq(value, settings).unwrap(), "{}", value.dump());
        }
        assert_holds(&loaded, points, settings, rng);
    });
}
