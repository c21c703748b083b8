//! The domain, through its public API.

use taylor1plus::expr::{Binary, Direction, Function, Op, Precision, Rounding, Unary};
use taylor1plus::roundoff::{Format, RoundoffSet};
use taylor1plus::{AffineSet, Constant, Dimensions, Effort, Expr, Interval, Settings};

use crate::client::Client;
use crate::common::exact::{approximate, exact, holds, ratio};
use crate::common::random::{for_each_seed, pick};
use crate::generate::{VARIABLES, generate};
use crate::run::run;

const SINGLE: Rounding = Rounding::new(Precision::Single, Direction::Nearest);

#[test]
fn no_error_leaves_the_bound_of_a_plain_client() {
    let (mut checked, mut bounded, mut parted) = (0, 0, 0);
    for_each_seed("round-off client", 125, |rng| {
        let tree = generate(rng);
        let effort = pick(rng, &[Effort::Default, Effort::Default, Effort::Fastest, Effort::Best]);
        let (has_real_inputs, settings) = (rng.bool(), Settings::with_effort(effort));
        let client = Client { tree: &tree, has_real_inputs, unrolled: pick(rng, &[0, 2, 8]), settings };
        let (end, settings) = (client.analyze(), &client.settings);
        let (loaded, _) = RoundoffSet::from_bytes(&end.to_bytes()).unwrap();
        assert_eq!(loaded.to_bytes(), end.to_bytes());
        for outcome in (0..6).filter_map(|_| run(&tree, has_real_inputs, rng)) {
            assert!(!(outcome.has_parted && end.is_stable()), "{tree:?}");
            parted += u32::from(outcome.has_parted);
            for variable in 0..VARIABLES {
                let (bound, error) = (end.error(variable, settings).unwrap(), &outcome.errors[variable]);
                let path_bound = end.path_error(variable, settings).unwrap();
                assert!(
                    holds(end.values().bound(variable, settings).unwrap(), &outcome.computed[variable])
                        && holds(bound, error)
                        && (outcome.has_parted || holds(path_bound, error)),
                    "x{variable} = {:e} errs by {:e}, against {bound} and {path_bound}, in {tree:?}",
                    approximate(&outcome.computed[variable]),
                    approximate(error),
                );
                checked += 1;
                bounded += u32::from(bound.is_bounded());
            }
        }
    });
    println!("{checked} errors checked, {bounded} against finite bounds; {parted} pairs of runs parted");
    assert!(2 * bounded > checked && parted > 0);
}

/// The value after `x0 := expr`, on single-precision inputs in `ranges`.
fn after(ranges: &[Interval], expr: &Expr, library_ulps: f64) -> RoundoffSet {
    let mut value = RoundoffSet::new(AffineSet::of_box(Dimensions::real(ranges.len()), ranges).unwrap());
    (0..ranges.len()).for_each(|each| value.declare(each, Format::SINGLE).unwrap());
    value.set_library_ulps(library_ulps).unwrap();
    value.assign(0, expr, &Settings::default()).unwrap();
    value
}

fn error(ranges: &[Interval], expr: &Expr) -> Interval {
    after(ranges, expr, 1.0).error(0, &Settings::default()).unwrap()
}

fn single(op: Binary, right: impl Into<Expr>) -> Expr {
    Expr::variable(0).binary(op, right, SINGLE)
}

#[test]
fn exact_operations_have_no_error() {
    let (from_one, y) = (Interval::new(1.0, 2.0), || Expr::variable(1));
    assert_eq!(error(&[from_one, from_one], &single(Binary::Sub, y())), Interval::ZERO);
    assert_eq!(error(&[Interval::UNIT], &single(Binary::Mul, 8.0)), Interval::ZERO);
    assert_eq!(error(&[from_one], &single(Binary::Div, 8.0)), Interval::ZERO);
    let whole = Expr::variable(0).unary(Unary::Cast, Rounding::new(Precision::Integer, Direction::Zero));
    assert_eq!(
        error(&[Interval::symmetric(4000.0)], &whole.clone().binary(Binary::Mul, whole, SINGLE)),
        Interval::ZERO
    );
    // Halving may underflow.
    assert_eq!(error(&[Interval::UNIT], &single(Binary::Mul, 0.5)), Interval::symmetric(2f64.powi(-150)));
}

#[test]
fn a_rounding_errs_by_half_an_ulp_or_by_one_with_a_sign() {
    let (range, third) = ([Interval::new(3.0, 6.0)], |how| Expr::variable(0).binary(Binary::Div, 3.0, how));
    let formats =
        [(Precision::Single, 24), (Precision::Double, 53), (Precision::Extended, 64), (Precision::Quad, 113)];
    for (precision, digits) in formats {
        let (half, of) =
            (2f64.powi(-digits), |direction| error(&range, &third(Rounding::new(precision, direction))));
        assert_eq!(of(Direction::Nearest), Interval::symmetric(half));
        assert_eq!(of(Direction::Up), Interval::new(0.0, 2.0 * half));
        assert_eq!(of(Direction::Zero), Interval::new(-2.0 * half, 0.0));
    }
    let mut half = third(Rounding::EXACT);
    half.push_op(Op::Half(Direction::Nearest));
    assert_eq!(error(&range, &half), Interval::symmetric(2f64.powi(-11)));
    let fused = Expr::call(Function::Fma, [Expr::variable(0), Expr::variable(0), 1.0.into()], SINGLE);
    assert_eq!(error(&[Interval::new(0.0, 1.0)], &fused), Interval::symmetric(2f64.powi(-24)));
}

#[test]
fn a_literal_has_a_known_error() {
    for (tenths, precision) in [(1, Precision::Double), (-3, Precision::Double), (7, Precision::Single)] {
        let (number, double) = (ratio(tenths, 10), tenths as f64 / 10.0);
        let literal = Expr::constant(Constant::of_rational(&number));
        let bound = error(
            &[Interval::UNIT],
            &literal.unary(Unary::Cast, Rounding::new(precision, Direction::Nearest)),
        );
        let rounded = if precision == Precision::Single { f64::from(double as f32) } else { double };
        assert!(
            holds(bound, &(exact(rounded) - number)) && bound.width() < 1e-6 * bound.magnitude(),
            "{bound}"
        );
    }
}

#[test]
fn a_library_errs_by_the_ulps_that_it_is_given() {
    let call = Expr::call(Function::Exp, [Expr::variable(0)], SINGLE);
    for ulps in [0.5, 1.0, 3.0] {
        let bound = after(&[Interval::new(0.1, 0.6)], &call, ulps).error(0, &Settings::default()).unwrap();
        assert_eq!(bound, Interval::symmetric(ulps * 2f64.powi(-23)));
    }
    assert!(after(&[Interval::UNIT], &call, 1.0).set_library_ulps(0.25).is_err());
}

#[test]
fn an_overflow_is_reported_and_has_no_bound() {
    let (large, square) = ([Interval::new(0.0, 2e19)], single(Binary::Mul, Expr::variable(0)));
    assert!(after(&large, &square, 1.0).may_overflow() && error(&large, &square) == Interval::ENTIRE);
    assert!(!after(&[Interval::new(0.0, 1e19)], &square, 1.0).may_overflow());
}

#[test]
fn bad_arguments_and_bytes_are_refused() {
    let (mut value, settings) =
        (after(&[Interval::UNIT], &single(Binary::Add, 1.0), 1.0), Settings::default());
    let bytes = value.to_bytes();
    assert!(
        value.assign(1, &Expr::variable(0), &settings).is_err()
            && value.assign(0, &Expr::new(), &settings).is_err()
    );
    assert!(
        value.permute(&[1]).is_err()
            && value.fold(&[], &settings).is_err()
            && value.error(1, &settings).is_err()
    );
    assert_eq!(value.to_bytes(), bytes);
    assert!((0..bytes.len()).all(|length| RoundoffSet::from_bytes(&bytes[..length]).is_err()));
    assert!(RoundoffSet::from_bytes(&value.values().to_bytes()).is_err());
}
