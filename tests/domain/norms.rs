//! Normalized vectors, and the facts on norms that bound them.

use fastrand::Rng;
use num_traits::Zero;
use taylor1plus::expr::{Binary, Direction, Precision, Rounding, Unary};
use taylor1plus::{AffineSet, Dimensions, Expr, Function, Interval, Settings};

use crate::common::exact::{Exact, holds};
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::oracle::formula::Formula;
use crate::oracle::rounding::DIRECTIONS;
use crate::{DEFAULT, EFFORTS, assigned, assumed, real_box, x};

const ANY: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
/// The dimensions after a vector's three.
const NORM: usize = 3;
const SPARE: usize = 4;

fn start() -> AffineSet {
    real_box(&[(-5.0, 5.0), (-1.0, 3.0), ANY, ANY, ANY])
}

fn squares() -> Expr {
    x(0) * x(0) + x(1) * x(1) + x(2) * x(2)
}

fn normed() -> AffineSet {
    assigned(&start(), NORM, squares().sqrt(), &DEFAULT)
}

fn is_normalized(value: &AffineSet, component: usize, norm: usize) -> bool {
    value.bound_expr(&(x(component) / x(norm)), &DEFAULT).unwrap().is_subset(Interval::UNIT)
}

#[test]
fn every_way_to_normalize_gives_components_within_one() {
    let call = |function, arguments: [Expr; 2]| Expr::call(function, arguments, Rounding::EXACT);
    let size = |dimension| x(dimension).apply(Function::Abs);
    let programs = [
        vec![(1, x(1) / squares().sqrt())],
        vec![(NORM, squares().sqrt()), (0, x(0) / x(NORM)), (1, x(1) / x(NORM))],
        vec![(NORM, squares()), (NORM, 1.0 / x(NORM).sqrt()), (1, x(NORM) * x(1))],
        vec![(NORM, squares()), (1, x(1) * x(1) / x(NORM))],
        vec![(NORM, (4.0 * x(1) * x(1) + x(0).pow(2.0)).pow(-0.5)), (1, -2.0 * x(1) * x(NORM))],
        vec![
            (NORM, x(1) * x(1)),
            (SPARE, x(2) * x(2)),
            (NORM, x(NORM) + x(SPARE)),
            (1, x(1) / x(NORM).sqrt()),
        ],
        vec![
            (SPARE, x(1)),
            (NORM, call(Function::Hypot, [x(0), x(SPARE)])),
            (SPARE, x(2)),
            (1, x(1) / x(NORM)),
        ],
        vec![(NORM, size(0) + size(1)), (1, x(1) / x(NORM))],
        vec![(NORM, call(Function::Max, [size(0), size(1)])), (1, x(1) / x(NORM))],
    ];
    for settings in EFFORTS.map(Settings::with_effort) {
        for (index, program) in programs.iter().enumerate() {
            let run =
                |value, (target, expr): &(usize, Expr)| assigned(&value, *target, expr.clone(), &settings);
            let found = program.iter().fold(start(), run).bound(1, &settings).unwrap();
            assert!(found.is_subset(Interval::UNIT) && found.contains(1.0), "program {index}: {found}");
        }
    }
}

#[test]
fn repeated_factors_cancel() {
    let value = real_box(&[(-1.0, 1.0), (0.0625, 4.0)]);
    let ratio = || x(0) / x(1);
    assert_eq!(value.bound_expr(&(x(1) * x(0) / x(1)), &DEFAULT), Ok(Interval::UNIT));
    assert_eq!(value.bound_expr(&(x(1) * (ratio() * ratio()) + 1.0), &DEFAULT), Ok(Interval::new(1.0, 17.0)));
}

#[test]
fn a_guard_keeps_a_norm_and_bounds_its_terms() {
    let small = assumed(&normed(), &[x(NORM).at_most(0.5)], &DEFAULT);
    assert_eq!(small.bound(2, &DEFAULT), Ok(Interval::symmetric(0.5)));
    let sides =
        [assigned(&small, NORM, 1.0.into(), &DEFAULT), assumed(&normed(), &[x(NORM).above(0.5)], &DEFAULT)];
    assert!(is_normalized(&sides[0].join(&sides[1], &DEFAULT).unwrap(), 2, NORM));
    assert!(assumed(&normed(), &[(x(0) / x(NORM)).above(1.0)], &DEFAULT).is_bottom());
    assert_eq!(normed().satisfies(&(x(0) / x(NORM)).at_most(1.0), &DEFAULT), Ok(true));
}

#[test]
fn floats_are_normalized_once_underflow_is_ruled_out() {
    let float = Rounding::new(Precision::Single, Direction::Nearest);
    let square = |dimension| x(dimension).binary(Binary::Mul, x(dimension), float);
    let value = assigned(
        &start(),
        NORM,
        square(0).binary(Binary::Add, square(1), float).unary(Unary::Sqrt, float),
        &DEFAULT,
    );
    let bound =
        |value: &AffineSet| value.bound_expr(&x(0).binary(Binary::Div, x(NORM), float), &DEFAULT).unwrap();
    assert!(bound(&value).contains(1.1));
    assert!(
        bound(&assumed(&value, &[x(NORM).above(1e-10)], &DEFAULT)).is_subset(Interval::symmetric(1.000001))
    );
}

#[test]
fn a_norm_follows_its_variables_and_goes_with_them() {
    let mut moved = normed();
    moved.add_dimensions(&[0, 3], Dimensions::real(2), false).unwrap();
    moved.permute(&[1, 0, 2, 3, 4, 6, 5]).unwrap();
    moved.remove_dimensions(&[2]).unwrap();
    let found: Vec<bool> = (0..5).map(|component| is_normalized(&moved, component, 5)).collect();
    assert_eq!(found, [true, false, true, false, false]);
    let changes: [fn(&mut AffineSet); 4] = [
        |value| value.assign(0, &(x(0) * 2.0), &DEFAULT).unwrap(),
        |value| value.forget(&[0], false).unwrap(),
        |value| value.fold(&[0, SPARE], &DEFAULT).unwrap(),
        |value| value.substitute(&[0], &[x(0) * 0.5], None, &DEFAULT).unwrap(),
    ];
    for change in changes {
        let mut value = normed();
        change(&mut value);
        assert!(!is_normalized(&value, 0, NORM));
    }
}

#[test]
fn the_lattice_and_the_stored_format_see_norms() {
    let (with, is_leq) = (normed(), |a: &AffineSet, b: &AffineSet| a.is_leq(b, &DEFAULT).unwrap());
    let without = assigned(&with, NORM, Interval::NON_NEGATIVE.into(), &DEFAULT);
    assert!(is_leq(&with, &without) && !is_leq(&without, &with));
    assert!(is_normalized(&without.meet(&with, &DEFAULT).unwrap(), 0, NORM));
    for upper in [with.join(&without, &DEFAULT).unwrap(), with.widen(&without, &DEFAULT).unwrap()] {
        assert!(is_leq(&without, &upper) && !is_normalized(&upper, 0, NORM));
    }
    let loaded = AffineSet::from_bytes(&with.to_bytes()).unwrap().0;
    assert!(is_normalized(&loaded, 0, NORM) && loaded.is_eq(&with, &DEFAULT).unwrap());
}

#[test]
fn a_loop_that_rotates_and_normalizes_stays_within_one() {
    let turn = |value: &AffineSet| {
        let mut next = assigned(value, 2, Interval::symmetric(0.1).into(), &DEFAULT);
        next.assign_parallel(&[0, 1], &[x(0) - x(2) * x(1), x(1) + x(2) * x(0)], &DEFAULT).unwrap();
        next.assign(NORM, &(x(0) * x(0) + x(1) * x(1)).sqrt(), &DEFAULT).unwrap();
        next.assign_parallel(&[0, 1], &[x(0) / x(NORM), x(1) / x(NORM)], &DEFAULT).unwrap();
        next
    };
    for delay in [0, 1, 3] {
        let mut head = real_box(&[(1.0, 1.0), (0.0, 0.0), ANY, ANY]);
        let is_stable = (0..200).any(|round| {
            let joined = head.join(&turn(&head), &DEFAULT).unwrap();
            let is_stable = joined.is_leq(&head, &DEFAULT).unwrap();
            head = if round < delay { joined } else { head.widen(&joined, &DEFAULT).unwrap() };
            is_stable
        });
        let (at_head, after) = (head.to_box(&DEFAULT), turn(&head).to_box(&DEFAULT));
        assert!(is_stable && after[..2] == [Interval::UNIT; 2], "delay {delay}: {after:?}");
        assert!(
            at_head[..2].iter().all(|range| range.is_subset(Interval::UNIT)),
            "delay {delay}: {at_head:?}"
        );
    }
}

/// A formula of the operators that the facts pass through.
fn formula(rng: &mut Rng, numbers: Numbers, depth: u32) -> Formula {
    let variable = Formula::variable(rng.usize(..3));
    let rounding = match one_in(rng, 3) {
        true => Rounding::new(
            pick(rng, &[Precision::Single, Precision::Double, Precision::Integer]),
            pick(rng, &DIRECTIONS),
        ),
        false => Rounding::EXACT,
    };
    if depth == 0 {
        return match rng.u32(..6) {
            0 => Formula::constant(numbers.number(rng)),
            1 => Formula::call(Function::Abs, [variable], rounding),
            2 | 3 => variable.clone().binary(Binary::Mul, variable, rounding),
            _ => variable,
        };
    }
    let (left, right) = (formula(rng, numbers, depth - 1), formula(rng, numbers, depth - 1));
    match rng.u32(..12) {
        0 | 1 => left.unary(Unary::Sqrt, rounding),
        2 | 3 => variable.binary(pick(rng, &[Binary::Div, Binary::Mul]), right, rounding),
        4 => Formula::constant(numbers.bounded(rng)).binary(
            pick(rng, &[Binary::Div, Binary::Mul]),
            right,
            rounding,
        ),
        5 => Formula::call(
            pick(rng, &[Function::Hypot, Function::Max, Function::Min]),
            [left, right],
            rounding,
        ),
        6 => left.binary(Binary::Pow, Formula::constant(pick(rng, &[2.0, 0.5, -0.5, -1.0, -2.0])), rounding),
        7 => left.plus_term(numbers.number(rng), rng.usize(..3)),
        _ => left.binary(pick(rng, &[Binary::Add, Binary::Add, Binary::Sub, Binary::Div]), right, rounding),
    }
}

#[test]
fn no_fact_on_a_norm_loses_an_execution() {
    for_each_seed("norms", 300, |rng| {
        let numbers = pick(rng, &Numbers::ALL);
        let ranges = [(); 3]
            .map(|()| numbers.interval(rng).hull(if rng.bool() { Interval::ZERO } else { Interval::EMPTY }));
        let mut value = AffineSet::of_box(Dimensions::real(3), &ranges).unwrap();
        let coordinate = |&range: &Interval| match range.contains(0.0) && one_in(rng, 4) {
            true => Exact::zero(),
            false => numbers.member(rng, range),
        };
        let (mut point, mut log): (Vec<Exact>, _) = (ranges.iter().map(coordinate).collect(), Vec::new());
        for _ in 0..6 {
            let (target, depth) = (rng.usize(1..3), rng.u32(..3));
            let formula = formula(rng, numbers, depth);
            let Some(result) = formula.evaluate(&point, rng) else { continue };
            let next = assigned(&value, target, formula.expr(), &DEFAULT);
            log.push((target, formula));
            point[target] = result;
            let around = crate::common::exact::enclosure(&point[target]).meet(Interval::ENTIRE);
            value = match rng.u32(..4) {
                0 => value.join(&next, &DEFAULT).unwrap(),
                1 if around.is_bounded() => assumed(&next, &[x(target).at_most(around.hi)], &DEFAULT),
                _ => next,
            };
            let found = value.to_box(&DEFAULT);
            assert!(
                found.iter().zip(&point).all(|(&range, at)| holds(range, at)),
                "{ranges:?} {log:?}: {found:?}"
            );
        }
    });
}
