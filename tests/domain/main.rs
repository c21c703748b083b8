//! The domain against exact arithmetic, through its public Rust API.

mod arguments;
mod cancellation;
mod cases;
#[path = "../common/mod.rs"]
mod common;
mod cuts;
mod dense;
mod depth;
mod edges;
mod exactness;
mod export;
mod functions;
mod inclusion;
mod inequalities;
mod laws;
mod loops;
mod many_variables;
mod norms;
mod operators;
mod oracle;
mod order;
mod papers;
mod precision;
mod reduction;
mod sequences;
mod threads;
mod widening;

use std::sync::{Arc, LazyLock};

use taylor1plus::noise::{Intervals, LinearPrograms};
use taylor1plus::{AffineSet, Constraint, Dimensions, Effort, Expr, Interval, Settings};

use oracle::noise::{Failing, OneRelation};

static DEFAULT: LazyLock<Settings> = LazyLock::new(Settings::default);

const EFFORTS: [Effort; 3] = [Effort::Fastest, Effort::Default, Effort::Best];

/// The noise domains under test.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Noise {
    Intervals,
    LinearPrograms,
    UserDefined,
    Failing,
}

impl Noise {
    const ALL: [Self; 4] = [Self::Intervals, Self::LinearPrograms, Self::UserDefined, Self::Failing];

    fn settings(self, effort: Effort) -> Settings {
        let mut settings = Settings::with_effort(effort);
        settings.noise = match self {
            Self::Intervals => Arc::new(Intervals),
            Self::LinearPrograms => Arc::new(LinearPrograms),
            Self::UserDefined => Arc::new(OneRelation),
            Self::Failing => Arc::new(Failing::every(5)),
        };
        settings
    }
}

/// Makes twelve tests of a `fn(Effort, Noise)`.
macro_rules! for_each_level_and_noise {
    ($test:ident) => {
        mod $test {
            $crate::for_each_level_and_noise!($test, fastest, Fastest);
            $crate::for_each_level_and_noise!($test, default, Default);
            $crate::for_each_level_and_noise!($test, best, Best);
        }
    };
    ($test:ident, $level:ident, $effort:ident) => {
        mod $level {
            $crate::for_each_level_and_noise!($test, $effort: intervals Intervals, linear_programs LinearPrograms,
                user_defined UserDefined, failing Failing);
        }
    };
    ($test:ident, $effort:ident: $($name:ident $noise:ident),*) => {$(
        #[test]
        fn $name() {
            super::super::$test(taylor1plus::Effort::$effort, $crate::Noise::$noise);
        }
    )*};
}
use for_each_level_and_noise;

fn x(dimension: usize) -> Expr {
    Expr::variable(dimension)
}

fn assigned(value: &AffineSet, dimension: usize, expr: Expr, settings: &Settings) -> AffineSet {
    let mut value = value.clone();
    value.assign(dimension, &expr, settings).unwrap();
    value
}

fn assumed(value: &AffineSet, constraints: &[Constraint], settings: &Settings) -> AffineSet {
    let mut value = value.clone();
    value.assume(constraints, settings).unwrap();
    value
}

/// A box over real dimensions.
fn real_box(ranges: &[(f64, f64)]) -> AffineSet {
    let ranges: Vec<Interval> = ranges.iter().map(|&(lo, hi)| Interval::new(lo, hi)).collect();
    AffineSet::of_box(Dimensions::real(ranges.len()), &ranges).unwrap()
}

/// One variable per row: its center, then its deviations on the variables of `inputs`, which are removed.
fn image(inputs: &AffineSet, rows: &[Vec<f64>], settings: &Settings) -> AffineSet {
    let (mut value, count) = (inputs.clone(), inputs.dimensions().count());
    value.add_dimensions(&vec![count; rows.len()], Dimensions::real(rows.len()), true).unwrap();
    for (index, row) in rows.iter().enumerate() {
        value
            .assign(count + index, &Expr::linear(row[0], row[1..].iter().copied().zip(0..)), settings)
            .unwrap();
    }
    value.remove_dimensions(&(0..count).collect::<Vec<usize>>()).unwrap();
    value
}

/// [`image`] of fresh symbols in `[−1, 1]`.
fn image_of_cube(rows: &[Vec<f64>], settings: &Settings) -> AffineSet {
    image(&real_box(&vec![(-1.0, 1.0); rows[0].len() - 1]), rows, settings)
}
