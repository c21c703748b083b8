use taylor1plus::set::LinearConstraint;
use taylor1plus::{AffineSet, Dimensions, Effort, Expr, Interval, Settings};

use super::{for_each_result, probe, relational, whole_rows};
use crate::common::exact::{Exact, holds};
use crate::common::random::for_each_seed;
use crate::oracle::feasibility::reaches;
use crate::oracle::membership::{dot, forms_of};
use crate::oracle::show;
use crate::{DEFAULT, Noise, image, image_of_cube, real_box, x};

const INFINITY: f64 = f64::INFINITY;

fn passes(constraints: &[LinearConstraint], point: &[Exact]) -> bool {
    constraints.iter().all(|constraint| holds(constraint.range, &dot(&constraint.terms, point)))
}

fn constraint(terms: &[(f64, usize)], lo: f64, hi: f64) -> LinearConstraint {
    LinearConstraint { terms: terms.to_vec(), range: Interval::new(lo, hi) }
}

fn relations(value: &AffineSet, settings: &Settings) -> Vec<LinearConstraint> {
    value.to_constraints(settings).into_iter().filter(|constraint| constraint.terms.len() > 1).collect()
}

#[test]
fn every_execution_satisfies_them() {
    for_each_result("constraints", 80, |result, settings, _| {
        let constraints = result.value.to_constraints(settings);
        for LinearConstraint { terms, range } in &constraints {
            assert!(
                terms.is_sorted_by(|a, b| a.1 < b.1)
                    && terms.iter().all(|term| term.0.is_finite() && term.0 != 0.0)
            );
            assert!(*range != Interval::ENTIRE && !range.has_nan());
        }
        for point in &result.points {
            assert!(passes(&constraints, point), "{constraints:?} lose {}", show(point));
        }
    });
}

#[test]
fn they_are_exact_for_small_zonotopes() {
    for_each_seed("facets", 60, |rng| {
        let variables = rng.usize(2..=5);
        let symbols = rng.usize(1..=[32, 10, 8, 8][variables - 2]);
        let rows = whole_rows(rng, variables, symbols);
        let value = image_of_cube(&rows, &DEFAULT);
        let (constraints, forms) = (value.to_constraints(&DEFAULT), forms_of(&value));
        for point in (0..12).map(|_| probe(rng, &rows)) {
            assert_eq!(passes(&constraints, &point), reaches(&forms, &point), "{rows:?} at {}", show(&point));
        }
    });
}

#[test]
fn they_are_exact_for_parallelotopes_in_more_dimensions() {
    for_each_seed("parallelotopes", 10, |rng| {
        let symbols = rng.usize(6..=8);
        let rows = whole_rows(rng, 9, symbols);
        let value = image_of_cube(&rows, &DEFAULT);
        let (constraints, forms) = (value.to_constraints(&DEFAULT), forms_of(&value));
        for point in (0..40).map(|_| probe(rng, &rows)) {
            assert_eq!(passes(&constraints, &point), reaches(&forms, &point), "{rows:?} at {}", show(&point));
        }
    });
}

#[test]
fn top_bottom_and_boxes_have_no_clutter() {
    assert_eq!(AffineSet::top(Dimensions::new(1, 2)).to_constraints(&DEFAULT), []);
    let nothing = LinearConstraint { terms: Vec::new(), range: Interval::EMPTY };
    assert_eq!(AffineSet::bottom(Dimensions::real(2)).to_constraints(&DEFAULT), [nothing]);
    assert_eq!(
        real_box(&[(0.1, 0.3), (-INFINITY, INFINITY), (2.0, 2.0), (1.0, INFINITY)]).to_constraints(&DEFAULT),
        [
            constraint(&[(1.0, 0)], 0.1, 0.3),
            constraint(&[(1.0, 2)], 2.0, 2.0),
            constraint(&[(1.0, 3)], 1.0, INFINITY)
        ]
    );
}

#[test]
fn equalities_hold_over_unbounded_symbols() {
    let line = |rows: &[Vec<f64>]| {
        image(&AffineSet::top(Dimensions::real(1)), rows, &DEFAULT).to_constraints(&DEFAULT)
    };
    assert_eq!(line(&[vec![0.0, 1.0], vec![1.0, 2.0]]), [constraint(&[(2.0, 0), (-1.0, 1)], -1.0, -1.0)]);
    assert_eq!(line(&[vec![1.0, 3.0], vec![0.0, 7.0]]), [constraint(&[(7.0, 0), (-3.0, 1)], 7.0, 7.0)]);
    // The double 0.1 is not 1/10, so whole coefficients would bound nothing.
    assert_eq!(line(&[vec![0.0, 1.0], vec![0.0, 0.1]]), [constraint(&[(0.1, 0), (-1.0, 1)], 0.0, 0.0)]);
    let [rounded] = &line(&[vec![0.0, 0.1], vec![0.0, 0.7]])[..] else {
        panic!("one constraint is expected")
    };
    assert_eq!(rounded.range, Interval::ZERO);
}

#[test]
fn rounding_errors_leave_small_coefficients() {
    let mut value =
        image_of_cube(&[vec![0.3, 0.1, 0.3], vec![0.9, 0.7, -0.2], vec![0.0; 3], vec![0.0; 3]], &DEFAULT);
    value.assign(2, &(x(0) + x(1) * 3.0), &DEFAULT).unwrap();
    value.assign(3, &x(2), &DEFAULT).unwrap();
    let found = relations(&value, &DEFAULT);
    let sum = found.iter().find(|found| found.terms == [(1.0, 0), (3.0, 1), (-1.0, 2)]);
    assert!(sum.is_some_and(|sum| sum.range.magnitude() < 1e-8), "{found:?}");
    assert!(found.contains(&constraint(&[(1.0, 2), (-1.0, 3)], 0.0, 0.0)), "{found:?}");
}

#[test]
fn tests_come_back_as_they_were_written() {
    let best = Settings::with_effort(Effort::Best);
    for settings in [relational(), Noise::UserDefined.settings(Effort::Default), best] {
        let mut value = real_box(&[(0.0, 3.0), (0.0, 5.0), (-1.0, 1.0)]);
        value.assume(&[(x(0) + x(1)).at_most(4.0), (x(0) - x(2) * 2.0).at_least(0.0)], &settings).unwrap();
        let found = relations(&value, &settings);
        let [sum, difference] = &found[..] else { panic!("{found:?}") };
        assert_eq!((&sum.terms[..], sum.range.lo), (&[(1.0, 0), (1.0, 1)][..], -INFINITY));
        assert_eq!((&difference.terms[..], difference.range.hi), (&[(1.0, 0), (-2.0, 2)][..], INFINITY));
        assert!((sum.range.hi - 4.0).abs() < 1e-12 && difference.range.lo.abs() < 1e-12, "{found:?}");
    }
}

#[test]
fn a_test_on_unbounded_variables_needs_no_relational_domain() {
    let mut value = AffineSet::top(Dimensions::real(2));
    value.assume(&[(x(0) + x(1)).at_most(3.0)], &DEFAULT).unwrap();
    assert_eq!(value.to_constraints(&DEFAULT), [constraint(&[(1.0, 0), (1.0, 1)], -INFINITY, 3.0)]);
}

#[test]
fn a_meet_has_the_constraints_of_both_operands() {
    let diamond = image_of_cube(&[vec![0.0, 1.0, 1.0], vec![0.0, 1.0, -1.0]], &DEFAULT);
    let met = real_box(&[(0.0, 3.0), (0.0, 3.0)]).meet(&diamond, &DEFAULT).unwrap();
    assert_eq!(relations(&met, &DEFAULT), [constraint(&[(1.0, 0), (1.0, 1)], -INFINITY, 2.0)]);
}

#[test]
fn whole_combinations_of_integers_have_whole_bounds() {
    let mut value = AffineSet::of_box(Dimensions::new(2, 0), &[Interval::new(0.0, 3.0); 2]).unwrap();
    value.assume(&[(x(0) + x(1)).at_most(4.5)], &relational()).unwrap();
    assert_eq!(relations(&value, &relational()), [constraint(&[(1.0, 0), (1.0, 1)], -INFINITY, 4.0)]);
}

#[test]
fn thousands_of_variables_keep_their_equalities() {
    const COUNT: usize = 5000;
    let mut value = real_box(&[(0.0, 1.0); COUNT]);
    for dimension in 2..COUNT {
        value.assign(dimension, &Expr::linear(1.0, [(dimension as f64, 0), (1.0, 1)]), &DEFAULT).unwrap();
    }
    let expected = |dimension| constraint(&[(dimension as f64, 0), (1.0, 1), (-1.0, dimension)], -1.0, -1.0);
    assert_eq!(relations(&value, &DEFAULT), (2..COUNT).map(expected).collect::<Vec<_>>());
}

#[test]
fn a_large_dense_value_is_described_in_part() {
    for_each_seed("dense", 1, |rng| {
        let rows = whole_rows(rng, 200, 200);
        let value = image_of_cube(&rows, &DEFAULT);
        let corner: Vec<Exact> =
            rows.iter().map(|row| crate::common::exact::exact(row.iter().sum())).collect();
        let constraints = value.to_constraints(&DEFAULT);
        assert!((200..=400).contains(&constraints.len()) && passes(&constraints, &corner));
    });
}

#[test]
fn a_round_trip_keeps_the_relations_and_the_list() {
    let mut value = real_box(&[(0.0, 10.0), (0.0, 1.0)]);
    value.assign(1, &(x(0) + x(1)), &DEFAULT).unwrap();
    let (exported, mut back) = (value.to_constraints(&DEFAULT), AffineSet::top(value.dimensions()));
    for LinearConstraint { terms, range } in &exported {
        let sum = || Expr::linear(0.0, terms.iter().copied());
        back.assume(&[sum().at_least(range.lo), sum().at_most(range.hi)], &DEFAULT).unwrap();
    }
    assert_eq!(back.bound_expr(&(x(1) - x(0)), &DEFAULT).unwrap(), Interval::new(0.0, 1.0));
    assert_eq!(back.to_constraints(&DEFAULT), exported);
}

#[test]
fn numbers_are_short_and_no_relation_is_redundant() {
    let mut value = real_box(&[(0.0, 1.0); 3]);
    value.assume(&[x(0).at_most(x(1)), x(1).at_most(x(2)), x(0).at_most(x(2) + 0.25)], &DEFAULT).unwrap();
    let chain = |first: usize| constraint(&[(1.0, first), (-1.0, first + 1)], -INFINITY, 0.0);
    assert_eq!(relations(&value, &DEFAULT), [chain(0), chain(1)]);
    value.assign(2, &((x(0) + 0.1) / 3.0 - x(1) * 0.7), &DEFAULT).unwrap();
    for LinearConstraint { terms, range } in value.to_constraints(&DEFAULT) {
        for number in terms.iter().map(|term| term.0).chain([range.lo, range.hi]) {
            assert!(number.to_string().len() <= 14, "{terms:?} in {range}");
        }
    }
}
