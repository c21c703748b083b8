//! `is_leq` at the very point where it turns true.

use fastrand::Rng;
use taylor1plus::{AffineSet, Dimensions, Effort, Expr, Interval, Settings};

use crate::common::exact::{Exact, exact, holds};
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::oracle::Point;
use crate::oracle::machine::Machine;
use crate::oracle::membership::{assert_holds, assert_represents, assert_survives_cut, forms_of};
use crate::{DEFAULT, EFFORTS, Noise, image, image_of_cube, real_box, x};

/// The last double from `accepted` toward `refused` that `accepts`, by bisection. Both are positive or 0.
pub fn last_accepted(accepted: f64, refused: f64, accepts: impl Fn(f64) -> bool) -> Option<f64> {
    let (mut good, mut bad) = (accepts(accepted).then_some(accepted)?.to_bits(), refused.to_bits());
    while good.abs_diff(bad) > 1 {
        let middle = good.midpoint(bad);
        *(if accepts(f64::from_bits(middle)) { &mut good } else { &mut bad }) = middle;
    }
    Some(f64::from_bits(good))
}

/// The points of a value with no hidden constraint at which its symbols are extreme.
fn corners(value: &AffineSet, rng: &mut Rng) -> Vec<Point> {
    let (forms, ranges) = (forms_of(value), value.to_box(&DEFAULT));
    let corner = |_| {
        let seed = rng.u64(..);
        let coordinate = |form: &taylor1plus::set::FormView| {
            form.terms.iter().fold(exact(form.center), |sum, term| {
                let rank =
                    forms.iter().flat_map(|form| &form.terms).position(|other| other.symbol == term.symbol);
                let is_upper = seed >> (rank.unwrap() % 64) & 1 == 1;
                let end = if is_upper { term.range.hi } else { term.range.lo };
                sum + exact(term.deviation) * exact(end.clamp(-1e30, 1e30))
            })
        };
        forms.iter().map(coordinate).collect::<Point>()
    };
    let is_inside = |point: &Point| ranges.iter().zip(point).all(|(&range, value)| holds(range, value));
    (0..24).map(corner).filter(is_inside).collect()
}

fn random_rows(rng: &mut Rng, height: usize, inputs: usize, numbers: Numbers) -> Vec<Vec<f64>> {
    let mut entry = |_| if one_in(rng, 4) { 0.0 } else { numbers.number(rng) };
    (0..height).map(|_| (0..=inputs).map(&mut entry).collect()).collect()
}

/// The inputs with one of them cut in half, now and then.
fn perhaps_narrowed(inputs: &AffineSet, rng: &mut Rng) -> AffineSet {
    let (mut inputs, dimension) = (inputs.clone(), rng.usize(..inputs.dimensions().count()));
    let middle = inputs.bound(dimension, &DEFAULT).unwrap().mid();
    let tests = [x(dimension).at_most(middle), x(dimension).at_least(middle)];
    inputs.assume(tests.get(rng.usize(..6)).map(std::slice::from_ref).unwrap_or_default(), &DEFAULT).unwrap();
    inputs
}

#[test]
fn a_zonotope_is_included_only_with_all_its_corners() {
    let (mut tried, mut included) = (0, 0);
    for_each_seed("inclusion", 250, |rng| {
        let (numbers, settings) =
            (pick(rng, &[Numbers::Small, Numbers::Inexact]), Settings::with_effort(pick(rng, &EFFORTS)));
        let (height, count) = (rng.usize(1..=3), rng.usize(2..=4));
        let ranges: Vec<Interval> =
            (0..count).map(|_| if one_in(rng, 3) { numbers.interval(rng) } else { Interval::UNIT }).collect();
        let new_inputs = || AffineSet::of_box(Dimensions::real(count), &ranges).unwrap();
        let (inputs, rows, drift) = (
            new_inputs(),
            random_rows(rng, height, count, numbers),
            random_rows(rng, height, count, numbers),
        );
        let big = image(&perhaps_narrowed(&inputs, rng), &rows, &DEFAULT);
        let own_inputs = perhaps_narrowed(&if rng.bool() { inputs } else { new_inputs() }, rng);
        // Each row stays as it is in `big`, or is shrunk and then drifts away.
        let (shrink, moving) = (pick(rng, &[1.0, 0.75, 0.5, 0.0, -0.5]), rng.u32(1..8));
        let small = |distance: f64| {
            let entry = |row: usize, column: usize| match (moving >> row & 1, column) {
                (0, _) => rows[row][column],
                (_, 0) => rows[row][0] + distance * drift[row][0],
                _ => shrink * rows[row][column] + distance * drift[row][column],
            };
            let rows: Vec<Vec<f64>> =
                (0..height).map(|row| (0..=count).map(|column| entry(row, column)).collect()).collect();
            image(&own_inputs, &rows, &DEFAULT)
        };
        tried += 1;
        if let Some(distance) =
            last_accepted(0.0, 64.0, |distance| small(distance).is_leq(&big, &settings).unwrap())
        {
            included += 1;
            assert_represents(&big, &corners(&small(distance), rng), &DEFAULT);
        }
    });
    assert!(tried == 1 || 3 * included > tried, "only {included} of {tried} inclusions are proven");
}

#[test]
fn the_least_margin_that_proves_an_inclusion_suffices() {
    for_each_seed("margin", 60, |rng| {
        let (settings, numbers) =
            (pick(rng, &Noise::ALL).settings(pick(rng, &EFFORTS)), pick(rng, &Numbers::ALL));
        let mut machine = Machine::new(rng, numbers, settings.clone());
        machine.checks_points = false;
        (0..5).for_each(|_| machine.step());
        let (small, other, dimensions) = (machine.operand(), machine.operand(), machine.dimensions);
        let blurred: Vec<usize> = (0..dimensions.count()).filter(|_| !one_in(rng, 4)).collect();
        let big = |margin: f64| {
            let exprs: Vec<Expr> =
                blurred.iter().map(|&dimension| x(dimension) + Interval::symmetric(margin)).collect();
            let mut big = other.value.clone();
            big.assign_parallel(&blurred, &exprs, &settings).unwrap();
            big
        };
        if let Some(margin) =
            last_accepted(f64::INFINITY, 0.0, |margin| small.value.is_leq(&big(margin), &settings).unwrap())
        {
            machine.note(format!("v{} within {margin:e} of v{} on {blurred:?}", small.name, other.name));
            assert_holds(&big(margin), &small.points, &settings, rng);
        }
    });
}

/// Two values with the same forms, whose relations or definitions differ.
#[test]
fn hidden_constraints_count() {
    let square = || real_box(&[(-1.0, 1.0), (-1.0, 1.0), (0.0, 0.0)]);
    let conditions = [
        (x(0) + x(1)).at_most(2.0),
        (x(0) + x(1)).at_most(0.5),
        (x(0) + x(1)).at_most(0.25),
        (x(0) + x(1)).at_least(-0.5),
        (x(0) - x(1)).at_most(0.5),
    ];
    let inside = |index: usize, [a, b]: [f64; 2]| {
        [true, a + b <= 0.5, a + b <= 0.25, a + b >= -0.5, a - b <= 0.5][index]
    };
    let grid: Vec<[f64; 2]> =
        (0..25).map(|cell| [cell % 5, cell / 5].map(|step| f64::from(step - 2) / 2.0)).collect();
    for settings in [Noise::LinearPrograms.settings(Effort::Default), Settings::with_effort(Effort::Best)] {
        let (shared, mut values) = (square(), Vec::new());
        for (index, sign) in (0..conditions.len()).flat_map(|index| [(index, 1.0), (index, -1.0)]) {
            for mut value in [shared.clone(), square()] {
                value.assign(2, &(x(0) * x(1) * sign), &settings).unwrap();
                value.assume(&conditions[index..=index], &settings).unwrap();
                let points = grid
                    .iter()
                    .filter(|&&point| inside(index, point))
                    .map(|&[a, b]| [a, b, a * b * sign].map(exact).to_vec());
                values.push((value, points.collect::<Vec<Point>>()));
            }
        }
        let mut rng = Rng::with_seed(0);
        for ((small, points), (big, own)) in
            values.iter().flat_map(|small| values.iter().map(move |big| (small, big)))
        {
            if small.is_leq(big, &settings).unwrap() {
                for point in points.iter().filter(|point| !own.contains(point)) {
                    assert_survives_cut(big, point, &settings, &mut rng);
                }
            } else {
                assert!(points != own, "a repeated analysis gives an equal value");
            }
        }
    }
}

/// A tiny coefficient on an unbounded symbol is no rounding error: here it makes three forms dependent.
#[test]
fn a_nearly_regular_plane_is_not_the_whole_space() {
    let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    for (exponent, order) in (1..=52).flat_map(|exponent| orders.map(|order| (exponent, order))) {
        for columns in orders {
            let large = 2f64.powi(exponent);
            let rows = [[1.0, 1.0, 0.0], [1.0, 1.0 + 1.0 / large, 1.0], [1.0, 2.0, large]];
            let rows =
                order.map(|row| [0.0].into_iter().chain(columns.map(|column| rows[row][column])).collect());
            let plane = image(&AffineSet::top(Dimensions::real(3)), &rows, &DEFAULT);
            let corner: Vec<Exact> = [1.0, 0.0, 0.0].map(exact).to_vec();
            if plane.is_top(&DEFAULT)
                || real_box(&[(1.0, 1.0), (0.0, 0.0), (0.0, 0.0)]).is_leq(&plane, &DEFAULT).unwrap()
            {
                assert_represents(&plane, &[corner], &DEFAULT);
            }
        }
    }
}

#[test]
fn inclusion_needs_no_shared_symbol() {
    let zonotope = |rows: [[f64; 4]; 2]| image_of_cube(&rows.map(Vec::from), &DEFAULT);
    let hexagon = zonotope([[0.0, 1.0, 1.0, 0.0], [0.0, 1.0, 0.0, 1.0]]);
    let reordered = zonotope([[0.0, 0.0, -1.0, 1.0], [0.0, -1.0, -1.0, 0.0]]);
    let diagonal = zonotope([[0.0, 2.0, 0.0, 0.0], [0.0, 2.0, 0.0, 0.0]]);
    let opposite = zonotope([[0.0, 2.0, 0.0, 0.0], [0.0, -2.0, 0.0, 0.0]]);
    for settings in [Effort::Default, Effort::Best].map(Settings::with_effort) {
        assert_eq!(hexagon.is_eq(&reordered, &settings), Ok(true));
        assert_eq!(hexagon.fingerprint(), reordered.fingerprint());
        assert_eq!(diagonal.is_leq(&hexagon, &settings), Ok(true));
        // Each variable of these is within the hexagon's range.
        assert_eq!(opposite.is_leq(&hexagon, &settings), Ok(false));
        assert_eq!(real_box(&[(-2.0, 2.0); 2]).is_leq(&hexagon, &settings), Ok(false));
    }
}

#[test]
fn equality_needs_both_inclusions() {
    let (square, mut diagonal) = (real_box(&[(-1.0, 1.0); 2]), real_box(&[(-1.0, 1.0); 2]));
    diagonal.assign(1, &x(0), &DEFAULT).unwrap();
    assert_eq!(
        [square.is_eq(&diagonal, &DEFAULT), diagonal.is_eq(&square, &DEFAULT)],
        [Ok(false), Ok(false)]
    );
    assert_eq!(square.is_leq(&AffineSet::bottom(square.dimensions()), &DEFAULT), Ok(false));
}
