//! Runs random operations on a few values, and the same operations on points that each must hold.

use fastrand::Rng;
use taylor1plus::{AffineSet, Dimensions, Interval, Settings};

use super::generate::Grammar;
use super::membership::assert_holds;
use super::{Point, show};
use crate::common::exact::{Exact, bits};
use crate::common::random::{Numbers, one_in, pick};

const MOST_VALUES: usize = 4;
const MOST_POINTS: usize = 6;

/// A value, and points that it must hold.
#[derive(Clone)]
pub struct Tracked {
    pub value: AffineSet,
    pub points: Vec<Point>,
    /// Its number in the log.
    pub name: usize,
}

/// It prints its log if the test fails.
pub struct Machine {
    pub rng: Rng,
    pub settings: Settings,
    pub numbers: Numbers,
    pub dimensions: Dimensions,
    /// Whether each result is checked against its points.
    pub checks_points: bool,
    /// The latest results, oldest first.
    pub values: Vec<Tracked>,
    log: Vec<String>,
}

impl Drop for Machine {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let Settings { effort, join, noise, .. } = &self.settings;
            eprintln!("{effort:?} effort, {join:?} join, {}, {} dimensions", noise.name(), self.dimensions);
            self.log.iter().enumerate().for_each(|(name, line)| eprintln!("  v{name} = {line}"));
        }
    }
}

impl Machine {
    /// Starts from one box.
    pub fn new(rng: &mut Rng, numbers: Numbers, settings: Settings) -> Self {
        let dimensions = Dimensions::new(pick(rng, &[0, 0, 1, 2]), rng.usize(2..=3));
        Self::over(dimensions, rng, numbers, settings)
    }

    pub fn over(dimensions: Dimensions, rng: &mut Rng, numbers: Numbers, settings: Settings) -> Self {
        let (rng, values, log) = (rng.fork(), Vec::new(), Vec::new());
        let mut machine = Self { rng, settings, numbers, dimensions, checks_points: true, values, log };
        let start = machine.new_box(None);
        machine.values.push(start);
        machine
    }

    pub fn grammar(&self, value: &AffineSet) -> Grammar {
        Grammar { variables: value.dimensions().count(), numbers: self.numbers }
    }

    /// Logs an operation before it runs, in case it panics.
    pub fn note(&mut self, operation: String) {
        self.log.push(operation);
    }

    /// Checks the result of the operation that was noted last.
    pub fn result(&mut self, value: AffineSet, mut points: Vec<Point>) -> Tracked {
        let most_bits = if self.numbers == Numbers::Extreme { 2400 } else { 700 };
        points.retain(|point| point.iter().all(|coordinate| bits(coordinate) <= most_bits));
        self.rng.shuffle(&mut points);
        let mut distinct: Vec<Point> = Vec::new();
        for point in points {
            if distinct.len() < MOST_POINTS && !distinct.iter().any(|other| is_same(other, &point)) {
                distinct.push(point);
            }
        }
        if self.checks_points {
            assert_holds(&value, &distinct, &self.settings, &mut self.rng);
        }
        Tracked { value, points: distinct, name: self.log.len() - 1 }
    }

    /// One of the latest results, most often the last.
    pub fn operand(&mut self) -> Tracked {
        let index = if self.rng.bool() { self.values.len() - 1 } else { self.rng.usize(..self.values.len()) };
        self.values[index].clone()
    }

    /// A value for a dimension of a point, within `range`. There is none if it lacks the integer needed.
    pub fn coordinate(&mut self, is_integer: bool, range: Interval) -> Option<Exact> {
        let range =
            Some(if is_integer { range.integers() } else { range }).filter(|range| !range.is_empty())?;
        let member = self.numbers.member(&mut self.rng, range);
        Some(if is_integer { member.floor() } else { member })
    }

    /// A random box, enlarged to hold `anchor`.
    pub fn new_box(&mut self, anchor: Option<&Point>) -> Tracked {
        let range = |dimension: usize| {
            let range = self.numbers.interval(&mut self.rng);
            let range = if dimension < self.dimensions.integers { range.inflate(0.5) } else { range };
            anchor.map_or(range, |point| range.hull(crate::common::exact::enclosure(&point[dimension])))
        };
        let ranges: Vec<Interval> = (0..self.dimensions.count()).map(range).collect();
        let integers = self.dimensions.integers;
        let mut point = |_| {
            let coordinate = |(dimension, &range)| self.coordinate(dimension < integers, range);
            ranges.iter().enumerate().map(coordinate).collect::<Option<Point>>()
        };
        let drawn = if anchor.is_some() { MOST_POINTS - 1 } else { 2 * MOST_POINTS };
        let points: Vec<Point> = (0..drawn).filter_map(&mut point).chain(anchor.cloned()).collect();
        let sides: Vec<String> = ranges.iter().map(Interval::to_string).collect();
        self.note(format!(
            "box {} around {}",
            sides.join(" × "),
            anchor.map_or("nothing".into(), |point| show(point))
        ));
        self.result(AffineSet::of_box(self.dimensions, &ranges).unwrap(), points)
    }

    /// Runs one random operation. A result with no point left is seldom kept, since it can show nothing.
    pub fn step(&mut self) {
        let operand = self.operand();
        let result = self.transform(operand);
        if !result.points.is_empty() || (!self.checks_points && one_in(&mut self.rng, 4)) {
            if self.values.len() == MOST_VALUES {
                self.values.remove(self.rng.usize(..MOST_VALUES - 1));
            }
            self.values.push(result);
        }
    }
}

/// Rationals are kept in lowest terms, so this is equality, with no division.
pub fn is_same(a: &Point, b: &Point) -> bool {
    a.iter().zip(b).all(|(a, b)| a.numer() == b.numer() && a.denom() == b.denom())
}
