//! Values stay small in a long analysis, and lose no execution for it.

use fastrand::Rng;
use taylor1plus::{AffineSet, Effort, Interval, Settings};

use crate::common::exact::exact;
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::oracle::Point;
use crate::oracle::membership::{assert_holds, assert_represents, forms_of};
use crate::{DEFAULT, Noise, assigned, assumed, image_of_cube, real_box, x};

fn longest_form(value: &AffineSet) -> usize {
    forms_of(value).iter().map(|form| form.terms.len()).max().unwrap()
}

/// Runs `x0, x1 := decay × x0 + input, x0`. The executions that take the extreme inputs are on the boundary.
fn filter(
    decay: f64,
    steps: usize,
    settings: &Settings,
    mut after_step: impl FnMut(&AffineSet),
) -> (AffineSet, Vec<Point>) {
    let (mut value, mut points) = (real_box(&[(0.0, 0.0); 2]), vec![vec![exact(0.0); 2]; 2]);
    for _ in 0..steps {
        value.assign_parallel(&[0, 1], &[x(0) * decay + Interval::new(-1.0, 2.0), x(0)], settings).unwrap();
        for (point, input) in points.iter_mut().zip([-1.0, 2.0]) {
            *point = vec![&point[0] * exact(decay) + exact(input), point[0].clone()];
        }
        after_step(&value);
    }
    (value, points)
}

#[test]
fn no_form_outgrows_the_budget() {
    for budget in [0, 1, 2, 5, 40, 200] {
        let mut settings = Settings::default();
        settings.symbol_budget = budget;
        let (value, points) =
            filter(1.0, budget + 60, &settings, |value| assert!(longest_form(value) <= budget.max(1)));
        assert_holds(&value, &points, &settings, &mut Rng::with_seed(0));
    }
}

#[test]
fn negligible_symbols_are_folded_at_no_visible_cost() {
    let (value, points) = filter(0.5, 700, &DEFAULT, |value| assert!(longest_form(value) < 400));
    assert_represents(&value, &points, &DEFAULT);
    let input = value.bound_expr(&(x(0) - x(1) * 0.5), &DEFAULT).unwrap();
    assert!(input.is_subset(Interval::new(-1.0, 2.0).inflate(1e-6)), "{input}");
}

#[test]
fn dead_symbols_and_relations_are_dropped() {
    for (settings, steps) in [
        (Settings::default(), 1000),
        (Noise::LinearPrograms.settings(Effort::Default), 500),
        (Settings::with_effort(Effort::Best), 150),
    ] {
        let mut value = real_box(&[(0.0, 0.0); 3]);
        for _ in 0..steps {
            value
                .assign_parallel(&[0, 1], &[Interval::UNIT.into(), Interval::UNIT.into()], &settings)
                .unwrap();
            value = assumed(&value, &[x(0).at_least(-0.5), (x(0) + x(1)).at_most(0.5)], &settings);
            value = assigned(&value, 2, x(0) * x(1), &settings);
            assert!(value.size() < 400, "{:?}: {}", settings.effort, value.size());
        }
        assert_represents(&value, &[[-0.5, 1.0, -0.5].map(exact).to_vec()], &settings);
    }
}

#[test]
fn approximation_keeps_every_corner_and_meets_its_limit() {
    for_each_seed("approximate", 30, |rng| {
        let (numbers, count, limit) = (pick(rng, &Numbers::ALL), rng.usize(1..12), rng.usize(..6));
        let rows = [(); 2].map(|()| (0..=count).map(|_| numbers.number(rng)).collect::<Vec<f64>>());
        let mut value = image_of_cube(&rows, &DEFAULT);
        value.approximate(Some(limit));
        assert!(longest_form(&value) <= limit.max(1));
        let corner = |sign: f64| {
            let term = |row: &Vec<f64>, column: usize| exact(row[column] * sign * rows[0][column].signum());
            rows.iter()
                .map(|row| (1..=count).fold(exact(row[0]), |sum, column| sum + term(row, column)))
                .collect()
        };
        assert_represents(&value, &[corner(1.0), corner(-1.0)], &DEFAULT);
    });
}

#[test]
fn minimizing_merges_private_symbols_only_where_that_is_exact() {
    for (deviation, length) in [(0.5, 2), (1e-30, 3)] {
        let mut value = image_of_cube(&[vec![0.0, 1.0, 2.0, deviation], vec![0.0, 1.0, 0.0, 0.0]], &DEFAULT);
        let before = value.to_box(&DEFAULT);
        value.minimize();
        assert_eq!((longest_form(&value), value.to_box(&DEFAULT)), (length, before));
    }
}
