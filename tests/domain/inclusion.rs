//! Values that nearly hold one another, where only one of the order's checks tells them apart.

use std::collections::BTreeMap;

use fastrand::Rng;
use taylor1plus::{AffineSet, Constraint, Dimensions, Effort, Expr, Interval, Settings};

use crate::common::exact::{Exact, exact, holds};
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::oracle::feasibility::reaches;
use crate::oracle::membership::{assert_represents, forms_of};
use crate::oracle::{Point, show};
use crate::order::last_accepted;
use crate::{DEFAULT, EFFORTS, Noise, assigned, assumed, image, image_of_cube, real_box, x};

fn within(ranges: &[Interval]) -> Vec<Constraint> {
    let sides =
        |(index, range): (usize, &Interval)| [x(index).at_least(range.lo), x(index).at_most(range.hi)];
    ranges.iter().enumerate().flat_map(sides).collect()
}

fn is_inside(point: &[Exact], ranges: &[Interval]) -> bool {
    ranges.iter().zip(point).all(|(&range, value)| holds(range, value))
}

/// A row holds a center, then one factor per input.
fn apply(row: &[f64], inputs: &[f64]) -> f64 {
    row[0] + row[1..].iter().zip(inputs).map(|(factor, input)| factor * input).sum::<f64>()
}

fn some_side(rng: &mut Rng) -> Interval {
    let (lo, hi) = pick(rng, &[(0.0, 1.0), (-1.0, 0.0), (-0.5, 0.5), (0.5, 1.0), (-1.0, 0.5)]);
    Interval::new(lo, hi)
}

/// The image under `rows` of the points of a box at which no cut is negative. Its numbers are so small that
/// doubles, and a value that keeps relations, hold it exactly.
#[derive(Clone, Debug)]
struct Shape {
    sides: Vec<Interval>,
    cuts: Vec<Vec<f64>>,
    rows: Vec<Vec<f64>>,
}

impl Shape {
    const INPUTS: usize = 3;

    fn row(rng: &mut Rng) -> Vec<f64> {
        let factors = (0..Self::INPUTS).map(|_| pick(rng, &[0.0, 0.0, 1.0, 1.0, -1.0, 0.5]));
        [0.0].into_iter().chain(factors).collect()
    }

    fn change(&mut self, has_cuts: bool, rng: &mut Rng) {
        let (row, input) = (rng.usize(..self.rows.len()), rng.usize(..Self::INPUTS));
        match rng.u32(..if has_cuts { 10 } else { 7 }) {
            0..=2 => self.sides[input] = some_side(rng),
            3 => self.rows[row][1..].swap(input, (input + 1) % Self::INPUTS),
            4 => self.rows[row][1 + input] = pick(rng, &[0.0, 0.5, -1.0, 2.0]),
            5 => self.rows[row].iter_mut().for_each(|entry| *entry *= 0.5),
            6 => self.rows[row][0] += pick(rng, &[0.5, -0.5]),
            7 if !self.cuts.is_empty() => self.cuts[0][0] += pick(rng, &[0.5, -0.5]),
            _ => self.cuts.push([&[pick(rng, &[0.0, 0.5])], &Self::row(rng)[1..]].concat()),
        }
    }

    fn value(&self, cube: &AffineSet, settings: &Settings) -> AffineSet {
        let cut = |cut: &Vec<f64>| Expr::linear(cut[0], cut[1..].iter().copied().zip(0..)).at_least(0.0);
        let tests: Vec<Constraint> = self.cuts.iter().map(cut).chain(within(&self.sides)).collect();
        image(&assumed(cube, &tests, settings), &self.rows, settings)
    }

    /// The images of the box's corners, and of the middles of its edges and faces.
    fn points(&self) -> Vec<Point> {
        let inputs = |cell: usize| {
            let end = |(index, side): (usize, &Interval)| {
                [side.lo, side.mid(), side.hi][cell / 3usize.pow(index as u32) % 3]
            };
            self.sides.iter().enumerate().map(end).collect::<Vec<f64>>()
        };
        (0..3usize.pow(Self::INPUTS as u32))
            .map(inputs)
            .filter(|inputs| self.cuts.iter().all(|cut| apply(cut, inputs) >= 0.0))
            .map(|inputs| self.rows.iter().map(|row| exact(apply(row, &inputs))).collect())
            .collect()
    }

    /// Each cut becomes an equation, with one more input for its slack.
    fn assert_holds(&self, points: &[Point]) {
        let count = self.cuts.len();
        let sides = [self.sides.clone(), vec![Interval::new(0.0, 16.0); count]].concat();
        let padded = |(index, row): (usize, &Vec<f64>)| {
            row.iter().copied().chain((0..count).map(|slack| -f64::from(slack == index))).collect()
        };
        let rows: Vec<Vec<f64>> = self.cuts.iter().chain(&self.rows).enumerate().map(padded).collect();
        let inputs = AffineSet::of_box(Dimensions::real(sides.len()), &sides).unwrap();
        let forms = forms_of(&image(&inputs, &rows, &DEFAULT));
        for point in points {
            let target = [vec![exact(0.0); count], point.clone()].concat();
            assert!(reaches(&forms, &target), "{} is not in {self:?}", show(point));
        }
    }
}

#[test]
fn a_value_within_the_ranges_of_a_relative_is_included_only_with_all_its_points() {
    let (mut tried, mut included) = (0, 0);
    for_each_seed("relatives", 1500, |rng| {
        let has_cuts = rng.bool();
        let noise = if has_cuts { Noise::LinearPrograms } else { Noise::Intervals };
        let (built, asked) = (noise.settings(Effort::Default), noise.settings(pick(rng, &EFFORTS)));
        let rows = (0..rng.usize(2..=3)).map(|_| Shape::row(rng)).collect();
        let mut parent = Shape { sides: vec![Interval::UNIT; Shape::INPUTS], cuts: Vec::new(), rows };
        (0..rng.usize(..3)).for_each(|_| parent.change(has_cuts, rng));
        let [inner, outer] = [(); 2].map(|()| {
            let mut shape = parent.clone();
            (0..rng.usize(..3)).for_each(|_| shape.change(has_cuts, rng));
            shape
        });
        let cubes = [(); 2].map(|()| real_box(&[(-1.0, 1.0); Shape::INPUTS]));
        let mut big = outer.value(&cubes[0], &built);
        if big.is_bottom() {
            return;
        } else if one_in(rng, 4) {
            // The order tries harder against the head of a loop that has stopped moving.
            big = big.widen(&big, &asked).unwrap();
        }
        // These tests keep no relation, so they leave the ranges nothing to tell and the rows as they are.
        let ranges = big.to_box(&built);
        let small = inner.value(&cubes[usize::from(one_in(rng, 4))], &built);
        let small = assumed(&small, &within(&ranges), &Settings::with_effort(Effort::Fastest));
        tried += 1;
        if small.is_leq(&big, &asked).unwrap() {
            included += 1;
            let mut points = inner.points();
            let known = outer.points();
            points.retain(|point| is_inside(point, &ranges) && !known.contains(point));
            outer.assert_holds(&points);
        }
    });
    assert!(tried <= 1 || 4 * included > tried, "only {included} of {tried} inclusions are proven");
}

#[test]
fn a_definition_binds_its_symbols() {
    let best = Settings::with_effort(Effort::Best);
    let product = assigned(&real_box(&[(-1.0, 1.0); 3]), 2, x(0) * x(1), &best);
    let mut forgetful = product.clone();
    forgetful.approximate(None);
    let mut defines_another = forgetful.clone();
    defines_another.add_dimensions(&[3], Dimensions::real(1), true).unwrap();
    defines_another.assign(3, &(x(0) * x(1)), &best).unwrap();
    defines_another.remove_dimensions(&[3]).unwrap();
    let negated = assigned(&product, 2, -x(2), &best);
    // Each of these holds (1, 1, −1).
    for value in [&forgetful, &defines_another, &negated] {
        assert_eq!(value.is_leq(&product, &best), Ok(false));
    }
    assert_eq!(product.is_leq(&forgetful, &best), Ok(true));

    // Only the definition still reads x0, and it reaches (0, 1, −1) only if that may be negative.
    let hidden = |value: &AffineSet| assigned(value, 0, Expr::constant(0.0), &DEFAULT);
    let (whole, half) = (hidden(&product), hidden(&assumed(&product, &[x(0).at_least(0.0)], &DEFAULT)));
    assert_eq!([whole.is_leq(&half, &best), half.is_leq(&whole, &best)], [Ok(false), Ok(true)]);
}

/// Only the range of a definition's input still says that `x0 + x1 ≤ 1`.
#[test]
fn a_definition_binds_the_ranges_of_its_inputs() {
    let best = Settings::with_effort(Effort::Best);
    let start = assigned(&real_box(&[(-1.0, 1.0); 5]), 2, x(0) + x(1), &DEFAULT);
    let define = |value: &AffineSet| assigned(value, 3, x(3) * x(3) + x(2) * 0.0, &best);
    let cut =
        |value: &AffineSet| assumed(value, &[x(2).at_most(1.0)], &Settings::with_effort(Effort::Fastest));
    // Any test linearises the definitions again, on the ranges that their inputs have by then.
    let hide = |value: &AffineSet| {
        assigned(&assumed(value, &[x(4).at_most(0.0)], &best), 2, Expr::constant(0.0), &best)
    };
    let whole = define(&start);
    for narrower in [define(&cut(&start)), cut(&whole)] {
        assert_eq!(hide(&whole).is_leq(&hide(&narrower), &best), Ok(false));
    }
}

/// The two rows have the very forms that the definition has.
#[test]
fn a_definition_does_not_pass_for_rows() {
    let (best, relational) =
        (Settings::with_effort(Effort::Best), Noise::LinearPrograms.settings(Effort::Fastest));
    let start = assigned(&real_box(&[(-1.0, 1.0); 4]), 2, x(0) + x(1), &DEFAULT);
    let defined = assigned(&start, 3, x(2) * x(2) * x(2), &best);
    let mut related = defined.clone();
    related.approximate(None);
    related.assume(&[x(2).at_most(1.0), x(3).at_most(7.0)], &relational).unwrap();
    let [defined, related] = [defined, related].map(|mut value| {
        value.remove_dimensions(&[2, 3]).unwrap();
        value
    });
    assert_eq!(defined.is_leq(&related, &best), Ok(false));
}

/// In each pair, the first value has a point outside the second, though within its ranges.
#[test]
fn no_strategy_proves_a_near_miss() {
    let relational = Noise::LinearPrograms.settings(Effort::Default);
    let cube = real_box(&[(-1.0, 1.0); 4]);
    let of = |inputs: &AffineSet, rows: &[&[f64]]| {
        image(inputs, &rows.iter().map(|row| row.to_vec()).collect::<Vec<_>>(), &relational)
    };
    // The symbol that stands for itself in x0 does not excuse the same symbol in the others.
    let mut pairs = vec![[
        of(&cube, &[&[0.0, 1.0], &[0.0, 1.0], &[0.0, 1.0]]),
        of(&cube, &[&[0.0, 1.0, 0.25], &[0.0, 0.0, 0.0, 1.0], &[0.0, 0.0, 0.0, -1.0, 0.25]]),
    ]];
    // The origin would be inside if the first symbol could be 0.
    for (top, tilt) in [(1.0, 0.0), (1.0, 0.015625), (0.5625, 0.0), (0.5625, 0.015625)] {
        let inputs = assumed(&cube, &within(&[Interval::new(0.5, top)]), &DEFAULT);
        let band = of(&inputs, &[&[0.0, 1.0, 4.0], &[0.0, -1.0, 4.0, 0.25]]);
        pairs.push([of(&inputs, &[&[0.0, tilt], &[0.0, tilt]]), band]);
    }
    // Cross-multiplying a row would change what its range means.
    for factor in [3.0, -3.0] {
        let inputs = assumed(&cube, &[(x(0) + x(1)).at_most(1.0)], &relational);
        pairs.push([
            of(&cube, &[&[0.625 * factor], &[0.625]]),
            of(&inputs, &[&[0.0, factor], &[0.0, 0.0, 1.0]]),
        ]);
    }
    for (index, [small, big]) in pairs.iter().enumerate() {
        for effort in EFFORTS {
            assert_eq!(
                small.is_leq(big, &Settings::with_effort(effort)),
                Ok(false),
                "pair {index}, {effort:?}"
            );
        }
    }
}

#[test]
fn a_point_below_a_meet_is_in_both_operands() {
    let operands =
        [[[0.0, 1.0, 2.0, 0.5], [0.0, -1.0, 0.25, 1.0]], [[1.0, 0.5, 1.0, 1.0], [0.5, 1.0, 0.5, -1.0]]]
            .map(|rows| image_of_cube(&rows.map(Vec::from), &DEFAULT));
    let met = operands[0].meet(&operands[1], &DEFAULT).unwrap();
    let grid = (0..400).map(|cell| [cell % 20, cell / 20].map(|step| f64::from(step - 7) / 4.0));
    let is_below = |point: &[f64; 2]| real_box(&point.map(|at| (at, at))).is_leq(&met, &DEFAULT).unwrap();
    let points: Vec<Point> = grid.filter(is_below).map(|point| point.map(exact).to_vec()).collect();
    assert!(!points.is_empty());
    operands.iter().for_each(|operand| assert_represents(operand, &points, &DEFAULT));
}

/// A segment has no thickness, so a shorter one that rounding has turned is not inside.
#[test]
fn a_segment_is_included_only_if_it_is_exactly_parallel() {
    for_each_seed("segments", 300, |rng| {
        let numbers = pick(rng, &[Numbers::Small, Numbers::Inexact]);
        let (direction, share) = ([(); 2].map(|()| numbers.number(rng)), rng.f64());
        let free = real_box(&[
            (-1.0, 1.0),
            if rng.bool() { (-1.0, 1.0) } else { (f64::NEG_INFINITY, f64::INFINITY) },
        ]);
        // The symbol that moves the short segment is 0 in the long one, which does not use it.
        let [moving, still] = [Interval::UNIT, Interval::ZERO]
            .map(|side| assumed(&free, &within(&[Interval::UNIT, side]), &DEFAULT));
        let big = image(&still, &direction.map(|entry| vec![0.0, entry]), &DEFAULT);
        let small = image(&moving, &direction.map(|entry| vec![0.0, 0.0, share * entry]), &DEFAULT);
        if small.is_leq(&big, &DEFAULT).unwrap() {
            assert_represents(&big, &[direction.map(|entry| exact(share * entry)).to_vec()], &DEFAULT);
        }
    });
}

/// Inputs in `[−1, 1]`, some of them narrowed by a test, or else wide symbols with such bounds.
fn narrowed_inputs(free: &AffineSet, rng: &mut Rng) -> (AffineSet, Vec<Interval>) {
    let side = |_| if rng.bool() { some_side(rng) } else { Interval::UNIT };
    let sides: Vec<Interval> = (0..free.dimensions().count()).map(side).collect();
    (assumed(free, &within(&sides), &DEFAULT), sides)
}

/// A point has no rounding error of its own, which could hide one of the elimination.
#[test]
fn the_last_point_that_is_included_is_inside() {
    for_each_seed("last point", 600, |rng| {
        let (settings, numbers) =
            (Settings::with_effort(pick(rng, &EFFORTS)), pick(rng, &[Numbers::Small, Numbers::Inexact]));
        let height = rng.usize(2..=3);
        let count = height + rng.usize(..2);
        let free =
            real_box(&vec![
                if one_in(rng, 3) { (f64::NEG_INFINITY, f64::INFINITY) } else { (-1.0, 1.0) };
                count
            ]);
        let (inputs, sides) = narrowed_inputs(&free, rng);
        let mut rows: Vec<Vec<f64>> = (0..height)
            .map(|_| [0.0].into_iter().chain((0..count).map(|_| numbers.number(rng))).collect())
            .collect();
        if one_in(rng, 3) {
            // What elimination leaves of these entries counts as rounding.
            let ratio = numbers.number(rng);
            (1..count)
                .for_each(|column| rows[1][column] = ratio * rows[0][column] * (1.0 + 9e-15 * rng.f64()));
            (rows[0][count], rows[1][count]) = (0.0, 0.125);
        }
        let mut operands = vec![image(&inputs, &rows, &DEFAULT)];
        if one_in(rng, 6) {
            operands.push(image(
                &narrowed_inputs(&free, rng).0,
                &[&rows[1..], &rows[..1]].concat(),
                &DEFAULT,
            ));
        }
        let big = operands[0].meet(&operands[operands.len() - 1], &settings).unwrap();
        let start: Vec<f64> =
            sides.iter().map(|side| side.mid() + side.width() * pick(rng, &[0.0, 0.375, -0.375])).collect();
        let (moving, sign) = (rng.usize(..height), pick(rng, &[1.0, -1.0]));
        let point = |distance: f64| {
            let mut point: Vec<Vec<f64>> = rows.iter().map(|row| vec![apply(row, &start)]).collect();
            point[moving][0] += sign * distance;
            point
        };
        // The point keeps bounds on the same symbols, which say nothing about those of `big`.
        let origin = assumed(&free, &within(&vec![Interval::ZERO; count]), &DEFAULT);
        let origin = image(&origin, &vec![vec![0.0]; height], &DEFAULT);
        let is_included = |distance: f64| {
            let mut small = origin.clone();
            for (dimension, row) in point(distance).iter().enumerate() {
                small.assign(dimension, &Expr::constant(row[0]), &DEFAULT).unwrap();
            }
            small.is_leq(&big, &settings).unwrap()
        };
        if let Some(distance) = last_accepted(0.0, 1e12, is_included) {
            let last = [point(distance).iter().map(|row| exact(row[0])).collect()];
            operands.iter().for_each(|operand| assert_represents(operand, &last, &DEFAULT));
        }
    });
}

/// The points of the plane value `small` that lie furthest beyond each edge of `big`.
fn furthest_points(small: &AffineSet, big: &AffineSet) -> Vec<Point> {
    let generators = |value: &AffineSet| {
        let mut generators = BTreeMap::new();
        for (axis, form) in forms_of(value).iter().enumerate() {
            for term in &form.terms {
                generators.entry(term.symbol).or_insert(([0.0; 2], term.range)).0[axis] = term.deviation;
            }
        }
        generators.into_values().collect::<Vec<([f64; 2], Interval)>>()
    };
    let (own, forms, ranges) = (generators(small), forms_of(small), small.to_box(&DEFAULT));
    let furthest = |[a, b]: [f64; 2]| {
        let coordinate = |axis: usize| {
            let ends = own
                .iter()
                .map(|(own, range)| (own[axis], if own[0] * b > own[1] * a { range.hi } else { range.lo }));
            ends.fold(exact(forms[axis].center), |sum, (deviation, end)| sum + exact(deviation) * exact(end))
        };
        vec![coordinate(0), coordinate(1)]
    };
    let edges = generators(big).into_iter().flat_map(|([a, b], _)| [[a, b], [-a, -b]]);
    let mut points: Vec<Point> = edges.map(furthest).filter(|point| is_inside(point, &ranges)).collect();
    points.sort();
    points.dedup();
    points
}

/// Two rows that share all but their last two inputs.
fn long_rows(count: usize, rng: &mut Rng) -> Vec<Vec<f64>> {
    let mut row = |axis: usize| {
        let entry =
            |column: usize| if column == count - axis { 0.0 } else { f64::from(rng.i32(-16..=16)) / 8.0 };
        (0..=count).map(entry).collect()
    };
    vec![row(0), row(1)]
}

#[test]
fn long_forms_are_included_only_with_all_their_vertices() {
    let (mut tried, mut proven) = (0, 0);
    for_each_seed("long inclusion", 20, |rng| {
        let (count, settings) = (rng.usize(11..14), Settings::with_effort(pick(rng, &EFFORTS[..2])));
        let [inputs, others] = [(); 2].map(|()| real_box(&vec![(-1.0, 1.0); count]));
        let (rows, mut drift) = (long_rows(count, rng), long_rows(count, rng));
        drift.iter_mut().flatten().filter(|_| !one_in(rng, 4)).for_each(|entry| *entry = 0.0);
        let big = image(&inputs, &rows, &DEFAULT);
        let small = |steps: i32| {
            let entry = |(own, drift): (&f64, &f64)| 0.75 * own + f64::from(steps) / 4.0 * drift;
            let rows = [0, 1].map(|axis| rows[axis].iter().zip(&drift[axis]).map(entry).collect());
            assumed(&image(&others, &rows, &DEFAULT), &within(&big.to_box(&DEFAULT)), &DEFAULT)
        };
        let mut included = (0..12).rev().map(small).filter(|small| small.is_leq(&big, &settings).unwrap());
        tried += 1;
        if let Some(last) = included.find(|small| !small.is_bottom()) {
            proven += 1;
            assert_represents(&big, &furthest_points(&last, &big), &DEFAULT);
        }
    });
    assert!(tried == 1 || 4 * proven > tried, "only {proven} of {tried} smaller copies are included");
}

#[test]
fn a_join_that_keeps_the_long_side_whole_holds_both() {
    let (mut tried, mut kept) = (0, 0);
    for_each_seed("rich join", 24, |rng| {
        let count = rng.usize(19..22);
        let cubes = [(); 2].map(|()| real_box(&vec![(-1.0, 1.0); count]));
        let (mut sides, rows) = (narrowed_inputs(&cubes[0], rng).1, long_rows(count, rng));
        // No substitution moves a symbol that has one value.
        sides[0] = Interval::point(0.5);
        let big = image(&assumed(&cubes[0], &within(&sides), &DEFAULT), &rows, &DEFAULT);
        // A segment across the box, or a relative that is moved and perhaps turned a little.
        let small = if one_in(rng, 4) {
            let reach = pick(rng, &[0.3, 0.5]);
            let row = |range: &Interval| vec![range.mid(), range.width() * reach * pick(rng, &[1.0, -1.0])];
            image(&cubes[1], &big.to_box(&DEFAULT).iter().map(row).collect::<Vec<_>>(), &DEFAULT)
        } else {
            let (mut turned, rarity) = (rows.clone(), pick(rng, &[8, 1000, 1000]));
            turned.iter_mut().flatten().filter(|_| one_in(rng, rarity)).for_each(|entry| *entry *= -1.0);
            sides[0] = Interval::point(pick(rng, &[0.0, -0.5]));
            image(&assumed(&cubes[1], &within(&sides), &DEFAULT), &turned, &DEFAULT)
        };
        let joined =
            if rng.bool() { big.join(&small, &DEFAULT) } else { small.join(&big, &DEFAULT) }.unwrap();
        (tried, kept) = (tried + 1, kept + usize::from(forms_of(&joined)[0].terms.len() > count / 2));
        for side in [&small, &big] {
            assert_represents(&joined, &furthest_points(side, &joined), &DEFAULT);
        }
    });
    assert!(tried == 1 || 3 * kept > tried, "only {kept} of {tried} joins keep a side");
}
