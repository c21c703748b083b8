//! Elementary functions in assignments, tests and stored values. The random sequences have them too.

use taylor1plus::expr::{Binary, Direction, Node, Op, Precision, Rounding, Unary};
use taylor1plus::{AffineSet, Dimensions, Effort, Error, Expr, Function, Interval, Settings};

use crate::common::exact::{enclosure, exact, holds};
use crate::common::mpfr;
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::{DEFAULT, EFFORTS, assigned, assumed, real_box, x};

fn call<const N: usize>(function: Function, arguments: [Expr; N]) -> Expr {
    Expr::call(function, arguments, Rounding::EXACT)
}

#[track_caller]
fn assert_near(found: Interval, lo: f64, hi: f64, slack: f64) {
    let wanted = Interval::new(lo, hi);
    assert!(
        wanted.is_subset(found.inflate(1e-15)) && found.is_subset(wanted.inflate(slack)),
        "{found} for {wanted}"
    );
}

#[test]
fn a_test_keeps_every_point_that_passes() {
    for_each_seed("tested calls", 40, |rng| {
        for &function in Function::ALL {
            let (numbers, settings) = (pick(rng, &Numbers::ALL), Settings::with_effort(pick(rng, &EFFORTS)));
            let ranges: Vec<Interval> = (0..function.arity()).map(|_| numbers.interval(rng)).collect();
            let point: Vec<_> = ranges.iter().map(|&range| numbers.member(rng, range)).collect();
            let Some((value, _)) = mpfr::saturated(function, &point) else { continue };
            let expr = Expr::call(function, (0..ranges.len()).map(x), Rounding::EXACT);
            let start = AffineSet::of_box(Dimensions::real(ranges.len()), &ranges).unwrap();
            let passed = assumed(&start, &[expr.clone().equals(enclosure(&value))], &settings);
            assert!(holds(start.bound_expr(&expr, &settings).unwrap(), &value), "{function} of {ranges:?}");
            for (range, coordinate) in passed.to_box(&settings).into_iter().zip(&point) {
                assert!(holds(range, coordinate), "{function} of {ranges:?}: {range} lacks {coordinate}");
            }
        }
    });
}

#[test]
fn a_test_narrows_the_arguments() {
    use Function::*;
    let wide = real_box(&[(-100.0, 100.0), (3.0, 3.0)]);
    let cases = [
        (x(0).apply(Exp2).at_most(8.0), -100.0, 3.0),
        (x(0).apply(Log10).at_most(1.0), 0.0, 10.0),
        (x(0).apply(Abs).at_most(2.0), -2.0, 2.0),
        (x(0).apply(Floor).equals(4.0), 4.0, 5.0),
        (x(0).pow(3.0).at_least(8.0), 2.0, 100.0),
        (call(Hypot, [x(0), x(1)]).at_most(5.0), -4.0, 4.0),
        (call(Min, [x(0), x(1)]).at_most(1.0), -100.0, 1.0),
        (call(Fma, [x(1), x(1), x(0)]).at_most(1.0), -100.0, -8.0),
        (x(0).apply(Cos).at_least(1.0), -30.0 * std::f64::consts::PI, 30.0 * std::f64::consts::PI),
    ];
    for (test, lo, hi) in cases {
        assert_near(assumed(&wide, &[test], &DEFAULT).bound(0, &DEFAULT).unwrap(), lo, hi, 1e-6);
    }
}

#[test]
fn results_stay_related_to_their_arguments() {
    use Function::*;
    let start = real_box(&[(0.4, 0.6), (1.0, 1.2), (0.0, 0.0)]);
    let nearly_zero = [
        x(0).apply(Exp).apply(Log) - x(0),
        x(0).apply(Sin).pow(2.0) + x(0).apply(Cos).pow(2.0) - 1.0,
        call(Max, [x(0), x(1) - 0.6]) + call(Min, [x(0), x(1) - 0.6]) - x(0) - x(1) + 0.6,
        call(Atan2, [x(0), -x(1)]).apply(Tan) * x(1) + x(0),
        x(1).pow(x(0)).apply(Log) - x(0) * x(1).apply(Log),
        x(1).pow(1.5) - x(1) * x(1).sqrt(),
    ];
    for (index, expr) in nearly_zero.into_iter().enumerate() {
        let slack = if index == 2 { 0.11 } else { 0.03 };
        assert_near(assigned(&start, 2, expr, &DEFAULT).bound(2, &DEFAULT).unwrap(), 0.0, 0.0, slack);
    }
}

#[test]
fn a_call_needs_its_number_of_arguments() {
    let calls = [call(Function::Max, [x(0)]), call(Function::Sin, [x(0), x(0)]), x(0).apply(Function::Fma)];
    for expr in
        calls.into_iter().chain([x(0) + call(Function::Max, [x(0)]), call(Function::Sin, [Expr::new()])])
    {
        assert_eq!(expr.check(1), Err(Error::MalformedExpression));
    }
}

#[test]
fn the_nodes_of_a_call_take_all_its_values() {
    let mut expr = 2.0 * (x(0) * x(0)).apply(Function::Sin);
    let bound =
        |expr: &Expr| real_box(&[(0.0, 1.0)]).bound_expr(&expr.nodes().iter().copied().collect(), &DEFAULT);
    assert_eq!(bound(&expr), Ok(Interval::symmetric(2.0)));
    expr.push(Node::Unary(Unary::Sqrt, Rounding::EXACT));
    assert_eq!(bound(&expr), Ok(Interval::new(0.0, 2.0).sqrt()));
}

#[test]
fn a_remembered_call_is_stored_in_version_2() {
    let (start, best) = (real_box(&[(0.0, 6.0), (0.0, 0.0)]), Settings::with_effort(Effort::Best));
    let half = Expr::from_ops([Op::Variable(0), Op::Half(Direction::Up)]);
    for (expr, version) in [(x(0).sqrt(), 1), (x(0).apply(Function::Sin), 2), (half, 2)] {
        let value = assigned(&start, 1, expr, &best);
        let bytes = value.to_bytes();
        let loaded = AffineSet::from_bytes(&bytes).unwrap().0;
        assert!(bytes[4] == version && loaded.to_bytes() == bytes && loaded.is_eq(&value, &best).unwrap());
        assert!(assumed(&loaded, &[x(0).at_most(0.01)], &best).bound(1, &best).unwrap().width() < 0.11);
    }
}

#[test]
fn doubles_round_to_nearest_as_the_processor_does() {
    let (nearest, none) = (Rounding::new(Precision::Double, Direction::Nearest), real_box(&[]));
    for_each_seed("native", 300, |rng| {
        let [a, b] = [(); 2].map(|()| Numbers::Extreme.number(rng));
        let binary = |op| Expr::constant(a).binary(op, b, nearest);
        let results = [
            (binary(Binary::Add), a + b),
            (binary(Binary::Sub), a - b),
            (binary(Binary::Mul), a * b),
            (binary(Binary::Div), a / b),
            (Expr::constant(a).unary(Unary::Sqrt, nearest), a.sqrt()),
        ];
        for (expr, result) in results.into_iter().filter(|(_, result)| result.is_finite()) {
            let found = none.bound_expr(&expr, &DEFAULT).unwrap();
            assert!(found.is_point() && holds(found, &exact(result)), "{expr:?}: {found}");
        }
    });
}
