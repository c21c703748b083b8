//! An inequality narrows every variable that shares its symbols, to the exact bounds.

use fastrand::Rng;
use taylor1plus::{AffineSet, Comparison, Constraint, Dimensions, Expr, Interval};

use crate::common::exact::{Exact, approximate, exact, ratio};
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::oracle::Point;
use crate::oracle::membership::{assert_represents, dot};
use crate::{DEFAULT, assigned, assumed, image, image_of_cube, real_box, x};

/// The images of the corners of a box. Bit i of a corner's index picks the end of side i.
fn corners(sides: &[Interval], rows: &[Vec<f64>]) -> Vec<Point> {
    let coordinate = |corner: usize, row: &Vec<f64>| {
        let end = |index: usize| exact([sides[index].lo, sides[index].hi][corner >> index & 1]);
        (0..sides.len()).fold(exact(row[0]), |sum, index| sum + exact(row[index + 1]) * end(index))
    };
    (0..1 << sides.len()).map(|corner| rows.iter().map(|row| coordinate(corner, row)).collect()).collect()
}

/// The corners with `terms ≤ limit`, and the points where an edge crosses that limit.
fn vertices(corners: &[Point], terms: &[(f64, usize)], limit: f64) -> Vec<Point> {
    let excess: Vec<Exact> = corners.iter().map(|corner| dot(terms, corner) - exact(limit)).collect();
    let passes = |corner: &usize| excess[*corner] <= exact(0.0);
    let mut vertices = Vec::new();
    for inside in (0..corners.len()).filter(passes) {
        vertices.push(corners[inside].clone());
        for outside in (0..corners.len().ilog2()).map(|bit| inside ^ 1 << bit).filter(|other| !passes(other))
        {
            let share = &excess[inside] / (&excess[inside] - &excess[outside]);
            let between = |(from, to): (&Exact, &Exact)| from + (to - from) * &share;
            vertices.push(corners[inside].iter().zip(&corners[outside]).map(between).collect());
        }
    }
    vertices
}

/// A zonotope under a random inequality, and the vertices of what truly passes. Exact `entries` leave the forms
/// no rounding error in which a wrong last bit could hide.
fn random_cut(rng: &mut Rng, entries: Numbers, factors: Numbers) -> (AffineSet, Vec<Point>) {
    let sides: Vec<Interval> = (0..rng.usize(2..=4)).map(|_| Numbers::Small.bounded(rng)).collect();
    let rows: Vec<Vec<f64>> =
        (0..3).map(|_| (0..=sides.len()).map(|_| entries.number(rng)).collect()).collect();
    let value = image(&AffineSet::of_box(Dimensions::real(sides.len()), &sides).unwrap(), &rows, &DEFAULT);
    let (corners, sign) = (corners(&sides, &rows), pick(rng, &[1.0, -1.0]));
    // A bound on one variable takes a path of its own.
    let terms = if rng.bool() { vec![(sign, 0)] } else { vec![(factors.number(rng), 0), (sign, 1)] };
    let ends = [(); 2].map(|()| dot(&terms, &pick(rng, &corners)));
    let between = approximate(&(&ends[0] + (&ends[1] - &ends[0]) * ratio(rng.i64(0..7), 7)));
    let limit = (between * pick(rng, &[1.0, 1.0, 1e-3])).clamp(-1e308, 1e308);
    let offset = Interval::new(limit - if one_in(rng, 4) { 1.0 } else { 0.0 }, limit);
    let test = Expr::linear(offset, terms.iter().map(|&(factor, dimension)| (-factor, dimension)));
    let test = Constraint::new(test, Comparison::NonNegative);
    (assumed(&value, &[test], &DEFAULT), vertices(&corners, &terms, limit))
}

#[test]
fn no_vertex_of_a_cut_zonotope_is_lost() {
    for_each_seed("cut vertices", 200, |rng| {
        let entries = if one_in(rng, 4) { pick(rng, &Numbers::ALL) } else { Numbers::Small };
        let factors = pick(rng, &[entries, Numbers::Inexact]);
        let (value, vertices) = random_cut(rng, entries, factors);
        assert_represents(&value, &vertices, &DEFAULT);
    });
}

#[test]
fn each_bound_of_a_cut_zonotope_is_that_of_a_vertex() {
    for_each_seed("cut bounds", 200, |rng| {
        let (value, vertices) = random_cut(rng, Numbers::Small, Numbers::Small);
        for (dimension, found) in value.to_box(&DEFAULT).into_iter().enumerate() {
            let reached = vertices.iter().map(|vertex| Interval::point(approximate(&vertex[dimension])));
            if let Some(reached) = reached.reduce(Interval::hull) {
                assert!(found.is_subset(reached.inflate(1e-9)), "x{dimension} ∈ {found} exceeds {reached}");
            }
        }
    });
}

/// The test leaves both symbols their whole range.
#[test]
fn an_integer_is_narrowed_to_integers() {
    let mut value = AffineSet::of_box(Dimensions::new(3, 0), &[Interval::symmetric(4.0); 3]).unwrap();
    value.assign(2, &(x(0) * 3.0 + x(1) * 3.0), &DEFAULT).unwrap();
    value.assume(&[(x(0) * 0.5 + x(1) * 0.5).at_most(0.25)], &DEFAULT).unwrap();
    assert_eq!(value.bound(2, &DEFAULT), Ok(Interval::new(-24.0, 1.0)));
}

#[test]
fn a_cut_that_misses_a_range_leaves_nothing() {
    let value = image_of_cube(&[vec![0.0, 1.0, 1.0, 1.0, 1.0], vec![0.0, 2.0, 2.0, 2.0, 2.0]], &DEFAULT);
    let low = assumed(&value, &[x(0).at_most(0.0)], &DEFAULT);
    assert!(assumed(&low, &[x(1).at_least(0.25)], &DEFAULT).is_bottom());
    assert_eq!(assumed(&low, &[x(1).at_least(0.0)], &DEFAULT).to_box(&DEFAULT), [Interval::ZERO; 2]);
}

#[test]
fn an_unbounded_symbol_loses_no_point() {
    let start = real_box(&[(-1.0, 1.0), (-1.0, 1.0), (0.0, f64::INFINITY), (0.0, 0.0)]);
    let start = assigned(&start, 3, x(0) + x(1) + x(2), &DEFAULT);
    let points = [[-1.0, 1.0, 1e30, 1e30], [-1.0, -1.0, 0.0, -2.0], [1.0, -1.0, 0.0, 0.0]];
    for test in [(x(0) + x(1)).at_most(0.0), (x(0) + x(1) - x(2)).at_most(0.0)] {
        let value = assumed(&start, &[test], &DEFAULT);
        assert_represents(&value, &points.map(|point| point.map(exact).to_vec()), &DEFAULT);
    }
}
