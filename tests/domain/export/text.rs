use taylor1plus::{AffineSet, Dimensions, Effort, Error, Settings};

use super::relational;
use crate::{DEFAULT, real_box, x};

fn name(dimension: usize) -> String {
    ["a", "b", "c", "d"][dimension].to_owned()
}

fn related() -> AffineSet {
    let mut value = real_box(&[(0.0, 2.0), (-1.0, 1.0), (f64::NEG_INFINITY, f64::INFINITY), (0.0, 0.0)]);
    value.assign(3, &(x(1) - x(2) * 0.5), &relational()).unwrap();
    value.assume(&[(x(0) + x(1)).at_most(2.0)], &relational()).unwrap();
    value
}

#[test]
fn unrelated_variables_show_only_their_ranges() {
    let value =
        real_box(&[(0.1, 1e300), (-0.0, 0.0), (f64::NEG_INFINITY, 3.0), (f64::NEG_INFINITY, f64::INFINITY)]);
    assert_eq!(value.describe(&name, &DEFAULT), "a in [0.1, 1e300]\nb = 0\nc <= 3\nd in [-inf, inf]\n");
    assert_eq!(AffineSet::bottom(Dimensions::real(1)).describe(&name, &DEFAULT), "bottom\n");
    assert_eq!(AffineSet::top(Dimensions::real(0)).describe(&name, &DEFAULT), "top\n");
}

#[test]
fn forms_and_constraints_read_the_same_whatever_the_symbols() {
    let expected = "a in [0, 2], a = 1 + eps1\nb in [-1, 1], b = eps2\nc = eta1\nd = -0.5 eta1 + eps2\nwhere eps1 + eps2 <= 1\n";
    for value in [related(), related()] {
        assert_eq!(value.describe(&name, &relational()), expected);
    }
}

#[test]
fn changes_show_only_the_lines_that_differ() {
    let changes = |old: &AffineSet, new: &AffineSet| old.describe_changes(new, &name, &relational());
    let (old, bottom) = (related(), AffineSet::bottom(Dimensions::real(4)));
    let mut new = old.clone();
    new.assign(3, &(x(2) + 1.0), &relational()).unwrap();
    assert_eq!(changes(&old, &new).unwrap(), "- d = -0.5 eta1 + eps2\n+ d = 1 + eta1\n");
    assert_eq!(changes(&old, &related()).unwrap(), "no change\n");
    assert!(changes(&old, &bottom).unwrap().ends_with("- where eps1 + eps2 <= 1\n+ bottom\n"));
    assert!(matches!(changes(&old, &real_box(&[])), Err(Error::DimensionMismatch(..))));
}

#[test]
fn a_dump_shows_remembered_assignments() {
    let mut value = real_box(&[(-1.0, 1.0), (0.0, 0.0)]);
    value.assign(1, &(x(0) * x(0)), &Settings::with_effort(Effort::Best)).unwrap();
    let dump = value.dump();
    assert!(dump.starts_with("0 integer and 2 real dimensions\nbody\n  x0 = eps1, in [-1, 1]\n"), "{dump}");
    assert!(dump.contains("is a value of: input0 input0 Mul\n    input0 = eps1, in [-1, 1]\n"), "{dump}");
    assert!(dump.ends_with("\n|x1| is [1, 1] times |x0|^2, less at most 0.0\n"), "{dump}");
}
