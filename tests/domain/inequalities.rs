//! Inequalities between variables last through tests, joins, widenings and meets, at the default level.

use fastrand::Rng;
use taylor1plus::{AffineSet, Constant, Constraint, Dimensions, Expr, Interval};

use crate::common::random::{for_each_seed, pick};
use crate::{DEFAULT, assigned, assumed, real_box, x};

type Point = [i64; 3];
type Sum = ([i64; 3], i64);

fn expr((factors, constant): Sum) -> Expr {
    Expr::linear(constant as f64, factors.map(|factor| factor as f64).into_iter().zip(0..))
}

fn at((factors, constant): Sum, point: &Point) -> i64 {
    constant + factors.iter().zip(point).map(|(factor, coordinate)| factor * coordinate).sum::<i64>()
}

fn entails(value: &AffineSet, constraint: Constraint) -> bool {
    value.satisfies(&constraint, &DEFAULT).unwrap()
}

fn range(value: &AffineSet, expr: Expr) -> Interval {
    value.bound_expr(&expr, &DEFAULT).unwrap()
}

fn joined(a: &AffineSet, b: &AffineSet) -> AffineSet {
    a.join(b, &DEFAULT).unwrap()
}

fn random_sum(rng: &mut Rng) -> Sum {
    ([(); 3].map(|()| pick(rng, &[-2, -1, -1, 0, 0, 1, 1, 3])), rng.i64(-2..=4))
}

/// A cone or a cube of integers, with all its points in a small cube.
fn start(rng: &mut Rng) -> (AffineSet, Vec<Point>) {
    let ranges = [(); 3].map(|()| Interval::new(0.0, pick(rng, &[3.0, f64::INFINITY])));
    let points = (0..64).map(|index| [index % 4, index / 4 % 4, index / 16]).collect();
    (AffineSet::of_box(Dimensions::new(3, 0), &ranges).unwrap(), points)
}

/// Two random tests or assignments.
fn step((mut value, mut points): (AffineSet, Vec<Point>), rng: &mut Rng) -> (AffineSet, Vec<Point>) {
    for _ in 0..2 {
        let (sum, target) = (random_sum(rng), rng.usize(..6));
        if target < 3 {
            value = assigned(&value, target, expr(sum), &DEFAULT);
            points.iter_mut().for_each(|point| point[target] = at(sum, point));
        } else {
            value = assumed(&value, &[expr(sum).above(0.0)], &DEFAULT);
            points.retain(|point| at(sum, point) > 0);
        }
    }
    (value, points)
}

fn assert_has(value: &AffineSet, points: &[Point], rng: &mut Rng) {
    for sum in (0..8).map(|_| random_sum(rng)) {
        let found = range(value, expr(sum));
        assert!(
            points.iter().all(|point| found.contains(at(sum, point) as f64)),
            "{sum:?} in {found}: {value:?}"
        );
    }
}

#[test]
fn joins_widenings_and_meets_of_integers_lose_no_point() {
    for_each_seed("integer lattice", 40, |rng| {
        let common = step(start(rng), rng);
        let ((a, first), (b, second)) = (step(common.clone(), rng), step(common, rng));
        let both: Vec<Point> = first.iter().copied().filter(|point| second.contains(point)).collect();
        assert_has(&a.meet(&b, &DEFAULT).unwrap(), &both, rng);
        let (join, either) = (joined(&a, &b), [first, second.clone()].concat());
        assert_has(&join, &either, rng);
        let mut widened = a.widen(&join, &DEFAULT).unwrap();
        assert_has(&widened, &either, rng);
        let (next, later) = step((widened.clone(), either), rng);
        if next.is_leq(&widened, &DEFAULT).unwrap() {
            assert_has(&widened, &later, rng);
        }
        widened = widened.widen(&next, &DEFAULT).unwrap();
        assert_has(&widened, &[later, second].concat(), rng);
    });
}

#[test]
fn a_join_of_integers_keeps_each_sum_and_difference() {
    for_each_seed("octagonal join", 30, |rng| {
        let common = start(rng);
        let (a, b) = (step(common.clone(), rng).0, step(common, rng).0);
        let join = joined(&a, &b);
        for factors in [[1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]] {
            let [first, second, found] = [&a, &b, &join].map(|value| range(value, expr((factors, 0))));
            assert!(found.is_subset(first.hull(second)), "{factors:?}: {found} for {first} and {second}");
        }
    });
}

/// The invariant of `while (…) body`, with `delay` joins before the first widening.
fn invariant(entry: &AffineSet, delay: usize, body: impl Fn(&AffineSet) -> AffineSet) -> AffineSet {
    let mut head = entry.clone();
    for turn in 0..12 {
        let next = joined(entry, &body(&head));
        if next.is_leq(&head, &DEFAULT).unwrap() {
            return next;
        }
        let both = joined(&head, &next);
        head = if turn < delay { both } else { head.widen(&both, &DEFAULT).unwrap() };
    }
    panic!("the loop does not settle: {head:?}")
}

fn added(value: &AffineSet, dimension: usize, amount: f64) -> AffineSet {
    assigned(value, dimension, x(dimension) + amount, &DEFAULT)
}

#[test]
fn a_loop_keeps_rates_that_no_test_names() {
    for (dimensions, delay) in
        [Dimensions::new(2, 0), Dimensions::real(2)].into_iter().flat_map(|own| [(own, 0), (own, 2)])
    {
        for (slow, fast) in [(0.0, 1.0), (2.0, 5.0), (-3.0, 1000.0)] {
            let entry = AffineSet::of_box(dimensions, &[Interval::ZERO; 2]).unwrap();
            let head = invariant(&entry, delay, |head| {
                let counted = added(head, 0, 1.0);
                joined(&added(&counted, 1, slow), &added(&counted, 1, fast))
            });
            let is_kept =
                entails(&head, x(1).at_least(slow * x(0))) && entails(&head, x(1).at_most(fast * x(0)));
            assert!(is_kept, "{slow} to {fast} over {dimensions}, after {delay} joins: {head:?}");
        }
    }
}

fn whole(low: i128, high: i128) -> Expr {
    Expr::constant(Constant::of_integers(low, high).unwrap())
}

#[test]
fn a_counter_stops_at_its_limit_and_does_not_overflow() {
    for largest in [1000, i128::from(i32::MAX), i128::from(i64::MAX), i128::from(u64::MAX)] {
        let zeros = AffineSet::of_box(Dimensions::new(2, 0), &[Interval::ZERO; 2]).unwrap();
        let entry = assigned(&zeros, 1, whole(0, largest), &DEFAULT);
        let turn = |head: &AffineSet| added(&assumed(head, &[x(0).below(x(1))], &DEFAULT), 0, 1.0);
        let head = invariant(&entry, 1, turn);
        assert!(entails(&turn(&head), x(0).at_most(whole(largest, largest))), "{largest}: {head:?}");
        assert!(!entails(&turn(&head), x(0).below(whole(largest, largest))), "{largest}: {head:?}");
        assert!(entails(&assumed(&head, &[x(0).at_least(x(1))], &DEFAULT), x(0).equals(x(1))));
    }
}

#[test]
fn huge_bounds_are_exact_through_tests_and_joins() {
    for_each_seed("huge bounds", 40, |rng| {
        let sign = pick(rng, &[1, -1]);
        let limit = (1i128 << rng.u32(53..=64)) + rng.i128(-3000..3000);
        let (shift, number) = (rng.i128(1..5), |number: i128| whole(sign * number, sign * number));
        let at_most =
            |bound: i128| if sign > 0 { x(0).at_most(number(bound)) } else { x(0).at_least(number(bound)) };
        let tested = assumed(&AffineSet::top(Dimensions::new(1, 0)), &[at_most(limit)], &DEFAULT);
        let moved = added(&tested, 0, (sign * shift) as f64);
        let stored = AffineSet::from_bytes(&tested.to_bytes()).unwrap().0;
        for (value, bound) in [
            (&tested, limit),
            (&stored, limit),
            (&moved, limit + shift),
            (&joined(&tested, &moved), limit + shift),
        ] {
            assert!(
                entails(value, at_most(bound)) && !entails(value, at_most(bound - 1)),
                "{bound}: {value:?}"
            );
            assert!(!assumed(value, &[x(0).equals(number(bound))], &DEFAULT).is_bottom());
        }
        assert!(!moved.is_leq(&tested, &DEFAULT).unwrap());
    });
}

#[test]
fn a_narrowed_huge_range_has_exact_relations() {
    let small = assumed(&real_box(&[(0.0, 2f64.powi(64)), (0.0, 0.0)]), &[x(0).at_most(10.0)], &DEFAULT);
    assert_eq!(range(&assigned(&small, 1, x(0) + 1.0, &DEFAULT), x(1) - x(0)), Interval::ONE);
}

#[test]
fn a_test_between_inputs_entails_itself() {
    for_each_seed("entailed tests", 60, |rng| {
        let value = real_box(&[(); 3].map(|()| (-rng.f64(), 1.0 + 9.0 * rng.f64())));
        for test in [x(0).equals(x(1)), x(0).at_most(x(1)), (x(0) + x(2)).at_least(2.0 * x(1))] {
            let tested = assumed(&value, std::slice::from_ref(&test), &DEFAULT);
            assert!(!tested.is_bottom() && entails(&tested, test.clone()), "{test:?}: {tested:?}");
        }
    });
}

#[test]
fn a_meet_has_the_relations_of_both_sides() {
    let sheared = || assigned(&real_box(&[(0.0, 2.0); 2]), 1, x(0) + x(1), &DEFAULT);
    let plain = || real_box(&[(0.0, 2.0), (0.0, 3.0)]);
    for (a, b) in [(sheared(), plain()), (plain(), sheared())] {
        let found = range(&a.meet(&b, &DEFAULT).unwrap(), x(1) - x(0));
        assert!(found.is_subset(Interval::new(0.0, 2.0).inflate(1e-12)), "{found}");
    }
}

#[test]
fn assumed_inputs_join_as_intervals_do() {
    let input = |value: &AffineSet| {
        let mut free = value.clone();
        free.forget(&[0], false).unwrap();
        assumed(&free, &[x(0).at_least(-1.0), x(0).at_most(1.0)], &DEFAULT)
    };
    let rest = real_box(&[(0.0, 0.0); 3]);
    let first = assigned(&input(&rest), 1, x(0), &DEFAULT);
    let both = joined(&rest, &assigned(&input(&first), 2, 1.5 * x(1) + x(0), &DEFAULT));
    let sum = assigned(&both, 0, x(1) + x(2), &DEFAULT);
    assert!(range(&sum, x(0) - x(2)).is_subset(Interval::UNIT.inflate(1e-12)), "{both:?}");
}

#[test]
fn the_pieces_of_a_function_join_to_their_convex_hull() {
    for_each_seed("pieces", 10, |rng| {
        let heights: Vec<f64> = (0..8).map(|_| f64::from(rng.i32(-9..=9))).collect();
        let input = real_box(&[(0.0, 7.0), (0.0, 0.0)]);
        let piece = |index: usize| {
            let (from, slope) = (index as f64, heights[index + 1] - heights[index]);
            let within = assumed(&input, &[x(0).at_least(from), x(0).at_most(from + 1.0)], &DEFAULT);
            assigned(&within, 1, slope * (x(0) - from) + heights[index], &DEFAULT)
        };
        let graph = (0..7).map(piece).reduce(|all, piece| joined(&all, &piece)).unwrap();
        for slope in [-4.0, -1.0, 0.5, 3.0] {
            let corners =
                heights.iter().zip(0..).map(|(height, at)| Interval::point(height - slope * f64::from(at)));
            let (exact, found) =
                (corners.reduce(Interval::hull).unwrap(), range(&graph, x(1) - slope * x(0)));
            assert!(
                exact.is_subset(found) && found.is_subset(exact.inflate(1e-6)),
                "{found} for {exact}: {heights:?}"
            );
        }
    });
}

#[test]
fn coefficients_whose_ratio_underflows_are_joined_and_exported() {
    for (large, small) in [(1e300, 1e-30), (1e-30, 1e300), (1e308, 5e-324), (1e200, 1e-200)] {
        let mut before = AffineSet::top(Dimensions::new(2, 2));
        before.assume(&[(x(0) + x(2) * small + x(3) * large).at_least(0.0)], &DEFAULT).unwrap();
        let mut after = before.clone();
        after.assign_parallel(&[0, 1], &[x(0) + 1.0, x(1) + 2.0], &DEFAULT).unwrap();
        let both = joined(&before, &after);
        assert!(before.is_leq(&both, &DEFAULT).unwrap() && after.is_leq(&both, &DEFAULT).unwrap());
        assert!(both.to_constraints(&DEFAULT).iter().all(|constraint| !constraint.range.is_empty()));
    }
}
