//! Particular numbers at the edges. `operators` and `sequences` draw them at random.

use taylor1plus::expr::Node;
use taylor1plus::{AffineSet, Comparison, Constant, Constraint, Dimensions, Expr, Interval, Settings};

use crate::common::exact::{Exact, enclosure, exact, holds, power_of_two, ratio};
use crate::oracle::membership::assert_represents;
use crate::{DEFAULT, EFFORTS, assigned, assumed, real_box, x};

const INFINITY: f64 = f64::INFINITY;

#[test]
fn integers_between_two_doubles_pass_their_tests() {
    for (exponent, sign) in
        [52, 53, 54, 63, 64, 1023].into_iter().flat_map(|exponent| [(exponent, 1.0), (exponent, -1.0)])
    {
        let edge = sign * 2f64.powi(exponent);
        let around = Interval::new(edge.next_down() - 4.0, edge.next_up() + 4.0);
        let start = AffineSet::of_box(Dimensions::new(2, 0), &[around, Interval::ZERO]).unwrap();
        let multiple = |modulus: f64| Comparison::Multiple(Interval::point(modulus));
        let tests = [
            (x(0).above(edge), 1),
            (x(0).below(edge), -1),
            (x(0).differs_from(edge), 1),
            (x(0).equals(Expr::constant(edge) + 1.0), 1),
            (Constraint::new(x(0) - 1.0, multiple(2.0)), 1),
            (Constraint::new(x(0) - edge, multiple(3.0)), -3),
        ];
        for (settings, (test, offset)) in EFFORTS
            .into_iter()
            .flat_map(|effort| tests.clone().map(|test| (Settings::with_effort(effort), test)))
        {
            let value = assigned(&assumed(&start, &[test], &settings), 1, x(0) + 1.0, &settings);
            let point = [offset, offset + 1].map(|offset| exact(edge) + ratio(offset, 1)).to_vec();
            assert_represents(&value, &[point], &settings);
            assert_eq!(value.satisfies(&x(1).equals(x(0)), &settings), Ok(false));
        }
    }
}

#[test]
fn zeros_of_either_sign_are_one_number() {
    let [plus, minus] = [0.0, -0.0].map(|zero| real_box(&[(zero, zero), (zero, 1.0)]));
    assert!(plus.is_eq(&minus, &DEFAULT).unwrap() && plus.fingerprint() == minus.fingerprint());
    for value in [plus, minus] {
        assert_eq!(value.bound_expr(&(1.0 / x(1)), &DEFAULT), Ok(Interval::new(1.0, INFINITY)));
        assert_eq!(value.bound_expr(&(1.0 / -x(1)), &DEFAULT), Ok(Interval::new(-INFINITY, -1.0)));
        assert_eq!(value.bound_expr(&x(0).sqrt(), &DEFAULT), Ok(Interval::ZERO));
        assert!(assumed(&value, &[x(0).differs_from(-0.0)], &DEFAULT).is_bottom());
    }
}

#[test]
fn constants_beyond_the_doubles_are_enclosed() {
    let start = real_box(&[(-1.0, 2.0), (0.0, 0.0)]);
    let rationals = [power_of_two(5000) / ratio(3, 1), power_of_two(-5000), ratio(1, 3)];
    let mut constants: Vec<(Constant, Exact)> =
        rationals.map(|number| (Constant::enclosed(enclosure(&number)), number)).to_vec();
    constants.push((INFINITY.into(), power_of_two(1024)));
    for (constant, number) in
        constants.iter().flat_map(|(constant, number)| [(*constant, number.clone()), (-*constant, -number)])
    {
        type Reference<'a> = &'a dyn Fn(&Exact) -> Exact;
        let cases: [(Expr, Reference); 5] = [
            (x(0) + constant, &|input| input + &number),
            (x(0) * constant, &|input| input * &number),
            (x(0) / constant, &|input| input / &number),
            (Expr::linear(constant, [(constant, 0)]), &|input| input * &number + &number),
            (x(0) + constant - constant, &Exact::clone),
        ];
        for (expr, result) in cases {
            let points = [-1.0, 0.0, 2.0].map(|input| vec![exact(input), result(&exact(input))]);
            for settings in EFFORTS.map(Settings::with_effort) {
                assert_represents(&assigned(&start, 1, expr.clone(), &settings), &points, &settings);
            }
        }
    }
    let beyond = real_box(&[(INFINITY, INFINITY), (-INFINITY, -INFINITY)]);
    assert_represents(&beyond, &[vec![power_of_two(2000), -power_of_two(1024)]], &DEFAULT);
}

#[test]
fn an_empty_interval_ends_every_execution() {
    let start = real_box(&[(0.0, 1.0), (0.0, 0.0)]);
    for (empty, settings) in [Interval::EMPTY, Interval::new(2.0, 1.0)]
        .into_iter()
        .flat_map(|empty| EFFORTS.map(|effort| (empty, Settings::with_effort(effort))))
    {
        assert!(AffineSet::of_box(Dimensions::real(2), &[Interval::UNIT, empty]).unwrap().is_bottom());
        let as_term = Expr::from_iter([Node::Variable(0), Node::Term(empty.into(), 1)]);
        for expr in
            [Expr::constant(empty), x(0) + empty, x(1) * empty, x(0) * x(0) / empty, x(0).pow(empty), as_term]
        {
            assert!(assigned(&start, 1, expr.clone(), &settings).is_bottom(), "{expr:?}");
            assert!(start.bound_expr(&expr, &settings).unwrap().is_empty());
            assert!(assumed(&start, &[expr.at_least(0.0)], &settings).is_bottom());
        }
    }
    assert!(AffineSet::of_box(Dimensions::new(1, 0), &[Interval::new(0.25, 0.75)]).unwrap().is_bottom());
}

#[test]
fn heavy_cancellation_keeps_what_was_absorbed() {
    for (large, small) in [(1e16, 1.0), (1e300, 1e-300), (f64::MAX, 1.0), (1.0, 5e-324), (0.1, 1e-30)] {
        for settings in EFFORTS.map(Settings::with_effort) {
            let start = real_box(&[(-large, large), (0.0, small), (0.0, 0.0)]);
            let sum = assigned(&start, 2, x(0) * 3.0 + x(1) + large, &settings);
            let value = assigned(&sum, 2, x(2) - large - x(0) - x(0) * 2.0, &settings);
            let points = [[large, small, small], [-large, 0.0, 0.0], [0.0, small, small]]
                .map(|point| point.map(exact).to_vec());
            assert_represents(&value, &points, &settings);
        }
    }
}

#[test]
fn repeated_overflow_and_underflow_give_no_wrong_bound() {
    for (factor, exponent) in [(2f64.powi(300), 300), (2f64.powi(-300), -300)] {
        let mut value = real_box(&[(1.0, 3.0), (0.0, 0.0)]);
        value = assigned(&value, 1, x(0), &DEFAULT);
        for step in (1..=6).chain((0..6).rev()).enumerate() {
            value = assigned(&value, 1, if step.0 < 6 { x(1) * factor } else { x(1) / factor }, &DEFAULT);
            let points =
                [1.0, 3.0].map(|input| vec![exact(input), exact(input) * power_of_two(exponent * step.1)]);
            assert_represents(&value, &points, &DEFAULT);
        }
        assert!(holds(value.bound(1, &DEFAULT).unwrap(), &ratio(2, 1)));
    }
}

#[test]
fn a_value_may_have_no_dimension() {
    for settings in EFFORTS.map(Settings::with_effort) {
        let (top, bottom) = (AffineSet::top(Dimensions::real(0)), AffineSet::bottom(Dimensions::real(0)));
        assert!(top.is_top(&settings) && !bottom.is_top(&settings) && top.to_box(&settings).is_empty());
        assert!(
            bottom.widen(&top, &settings).unwrap().join(&real_box(&[]), &settings).unwrap().is_top(&settings)
        );
        assert!(
            assumed(&top, &[Expr::constant(-1.0).at_least(0.0)], &settings)
                .is_eq(&bottom, &settings)
                .unwrap()
        );
    }
}
