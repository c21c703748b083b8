//! What each operation promises, on cases whose answer is known.

use taylor1plus::expr::{Binary, Direction, Precision, Rounding, Unary};
use taylor1plus::inner::{Extreme, Input, Reach, Tracker};
use taylor1plus::set::Ray;
use taylor1plus::{Comparison, Constant, Constraint, Dimensions, Expr, Interval};

use crate::generate::MIXED;
use crate::program::Statement::{self, *};
use crate::program::{Program, assign, assume, fraction, var};
use crate::witnesses::replayed_range;

/// Every case starts with `I` in 0..=10, `X` in [−1, 1], and the others 0.
const I: usize = 0;
const J: usize = 1;
const X: usize = 2;
const Y: usize = 3;

fn range(dimension: usize, body: impl Into<Vec<Statement>>) -> Interval {
    let start = vec![Interval::new(0.0, 10.0), Interval::ZERO, Interval::UNIT, Interval::ZERO];
    let program = Program { dimensions: MIXED, start, body: body.into() };
    replayed_range(&program, &program.reach(), dimension)
}

/// It lies in `[lo, hi]`, and fills it but for a sliver.
#[track_caller]
fn assert_fills(found: Interval, lo: f64, hi: f64) {
    let sliver = 1e-4 * (hi - lo);
    assert!(
        found.is_subset(Interval::new(lo, hi)) && found.lo <= lo + sliver && found.hi >= hi - sliver,
        "{found}"
    );
}

fn branch(holds: Constraint, then: Statement, fails: Constraint, otherwise: Statement) -> Statement {
    Join([vec![assume(holds), then], vec![assume(fails), otherwise]])
}

fn cast(expr: Expr, precision: Precision, direction: Direction) -> Expr {
    expr.unary(Unary::Cast, Rounding::new(precision, direction))
}

#[test]
fn a_test_keeps_what_surely_passes() {
    assert_eq!(range(X, [assume(var(X).at_least(0.5))]), Interval::new(0.5, 1.0));
    assert_eq!(range(X, [assume(var(X).above(0.5))]), Interval::new(0.5_f64.next_up(), 1.0));
    assert_eq!(range(X, [assume(var(X).at_most(fraction(1, 10)))]), Interval::new(-1.0, 0.1_f64.next_down()));
    assert_eq!(range(X, [assume(var(X).equals(0.25))]), Interval::point(0.25));
    assert_eq!(range(X, [assume(var(X).differs_from(0.5))]), Interval::new(-1.0, 0.5_f64.next_down()));
    assert_fills(range(X, [assume((var(X) * var(X)).at_most(0.25))]), -0.5, 0.5);
    assert!(range(X, [assume(var(X).above(1.0))]).is_empty());
}

#[test]
fn a_test_that_passes_at_both_ends_may_fail_between_them() {
    let shifted = || var(X) - 0.25;
    assert_fills(range(X, [assume((shifted() * shifted()).at_least(0.0625))]), -1.0, 0.0);
    let pierced = range(X, [assume((shifted() * shifted()).above(0.0))]);
    assert!(pierced.lo == -1.0 && (0.2..0.25).contains(&pierced.hi), "{pierced}");
    assert!(
        range(I, [assume(Constraint::new(var(I), Comparison::Multiple(Interval::point(2.0))))]).is_point()
    );
}

#[test]
fn tests_on_several_inputs() {
    let draw = || assign(Y, Interval::UNIT);
    let disk = assume((var(X) * var(X) + var(Y) * var(Y)).at_most(1.0));
    assert_fills(range(Y, [draw(), disk, assign(Y, 3.0 * var(X) + 4.0 * var(Y))]), -5.0, 5.0);
    assert_fills(range(X, [draw(), assume((var(X) + var(Y)).equals(0.5))]), -0.5, 1.0);
    assert_fills(range(I, [assign(J, Interval::new(3.0, 20.0)), assume(var(I).equals(var(J)))]), 3.0, 10.0);
}

#[test]
fn a_join_spans_no_gap() {
    let split = |holds, fails, shift: f64| {
        range(Y, [branch(holds, assign(Y, var(X)), fails, assign(Y, var(X) + shift))])
    };
    let x = || var(X);
    assert_eq!(split(x().at_most(0.5), x().above(0.5), 0.0), Interval::UNIT);
    assert_eq!(split(x().at_most(0.5), x().above(0.5), -0.25), Interval::new(-1.0, 0.75));
    assert_eq!(split(x().at_most(0.5), x().above(0.5), 1e-12), Interval::new(-1.0, 0.5));
    assert_eq!(split(x().below(0.5), x().above(0.5), 0.0), Interval::new(-1.0, 0.5_f64.next_down()));
    // No double lies between the sides, but reals do.
    assert_eq!(split(x().at_most(0.5), x().at_least(0.5_f64.next_up()), 0.0), Interval::new(-1.0, 0.5));
    let sides = |shift: f64| [vec![], vec![assign(I, var(I) + shift)]];
    assert_eq!(range(I, [Join(sides(11.0))]), Interval::new(0.0, 21.0));
    assert_eq!(range(I, [Join(sides(12.0))]), Interval::new(0.0, 10.0));
}

#[test]
fn branches_stay_correlated() {
    let sign = branch(var(X).at_least(0.0), assign(Y, 1.0), var(X).below(0.0), assign(Y, -1.0));
    assert_eq!(range(Y, [sign.clone(), assign(Y, var(X) * var(Y))]), Interval::new(0.0, 1.0));
    assert!(range(X, [sign, assume((var(X) * var(Y)).below(0.0))]).is_empty());
}

#[test]
fn a_widening_promises_its_operands_only() {
    assert_eq!(range(X, [Widen([vec![], vec![assign(X, var(X) + 1.0)]])]), Interval::new(-1.0, 2.0));
}

#[test]
fn a_meet_is_no_intersection_of_ranges() {
    let tests = [var(X).at_least(0.0), var(X).at_most(0.5)].map(|test| vec![assume(test)]);
    assert_eq!(range(X, [Meet(tests)]), Interval::new(0.0, 0.5));
    let bounds = vec![Interval::ENTIRE, Interval::ENTIRE, Interval::ENTIRE, Interval::new(1.0, 5.0)];
    assert_eq!(
        range(X, [assign(Y, 2.0 * var(X)), MeetBox(bounds, vec![var(X).at_most(0.75)])]),
        Interval::new(0.5, 0.75)
    );
    // Both sides have every X, and no point in common.
    assert!(range(X, [Meet([0.0, 0.5].map(|shift| vec![assign(Y, var(X) + shift)]))]).is_empty());
}

#[test]
fn integers_skip_no_value() {
    assert_eq!(range(J, [assign(J, 3.0 - var(I))]), Interval::new(-7.0, 3.0));
    assert!(range(J, [assign(J, 2.0 * var(I))]).is_point());
    assert!(Interval::new(0.0, 1.0).width() >= range(J, [assign(J, var(I) * var(I))]).width());
    assert!(range(Y, [assign(Y, var(I))]).is_point());
    assert!(range(J, [assign(J, var(I) + var(I)), assume(var(J).equals(5.0))]).is_empty());
    let third = var(I).binary(Binary::Div, 3.0, Rounding::new(Precision::Integer, Direction::Zero));
    assert_eq!(range(J, [assign(J, third)]), Interval::new(0.0, 3.0));
    assert_eq!(range(J, [assign(J, var(I) % 3.0)]), Interval::new(0.0, 2.0));
}

#[test]
fn a_promise_holds_whichever_way_an_open_rounding_goes() {
    let rounded = |direction| range(J, [assign(J, cast(2.5 * var(X), Precision::Integer, direction))]);
    assert_eq!(rounded(Direction::Down), Interval::new(-3.0, 2.0));
    assert_eq!(rounded(Direction::Up), Interval::new(-2.0, 3.0));
    for direction in [Direction::Zero, Direction::Nearest, Direction::Any] {
        assert_eq!(rounded(direction), Interval::new(-2.0, 2.0));
    }
    assert!(range(J, [assign(J, 0.5)]).is_empty());
}

#[test]
fn a_floating_point_result_promises_one_number() {
    for precision in [Precision::Single, Precision::Double, Precision::Extended, Precision::Quad] {
        assert!(range(Y, [assign(Y, cast(var(X), precision, Direction::Nearest))]).is_point());
    }
    let single = |expr| assign(Y, cast(expr, Precision::Single, Direction::Nearest));
    assert_eq!(range(Y, [single(fraction(1, 10))]), Interval::point(0.1_f32.into()));
    assert_eq!(range(X, [single(var(X))]), Interval::UNIT);
    assert!(range(X, [single(1e39.into())]).is_empty());
}

#[test]
fn no_promise_passes_through_an_undefined_operator() {
    assert_eq!(range(X, [assign(Y, var(X).sqrt())]), Interval::new(0.0, 1.0));
    assert_eq!(range(Y, [assign(Y, (4.0 * var(X)).sqrt())]), Interval::new(0.0, 2.0));
    for pole in [1.0 / var(X), var(X).pow(-1.0), 0.0 / var(X), 1.0 % var(X)] {
        let reached = range(X, [assign(Y, pole)]);
        assert!(!reached.contains(0.0) && reached.width() > 0.99, "{reached}");
    }
    let reached = range(Y, [assign(Y, 1.0 / var(X))]);
    assert!(reached.abs().lo == 1.0 && reached.magnitude() > 100.0, "{reached}");
    assert!(range(X, [assign(Y, var(X) / 0.0)]).is_empty());
    assert!(range(X, [assign(Y, Interval::EMPTY)]).is_empty());
}

#[test]
fn only_intervals_are_inputs() {
    assert!(range(Y, [assign(Y, Constant::enclosed(Interval::UNIT))]).is_empty());
    assert_eq!(
        range(Y, [assign(Y, 3.0 * var(X) + Constant::enclosed(Interval::UNIT))]),
        Interval::new(-2.0, 2.0)
    );
    assert_eq!(
        range(Y, [assign(Y, Expr::constant(Interval::UNIT) - Interval::UNIT)]),
        Interval::new(-2.0, 2.0)
    );
    assert_eq!(range(Y, [assign(Y, var(X) - var(X))]), Interval::ZERO);
}

#[test]
fn a_substitution_goes_backward() {
    assert_fills(range(X, [Substitute(X, 2.0 * var(X) + 1.0)]), -1.0, 0.0);
    assert_fills(range(I, [Substitute(I, var(I) + 3.0)]), -3.0, 7.0);
    assert!(range(I, [Substitute(X, 2.0.into())]).is_empty());
}

#[test]
fn dimensions_are_forgotten_copied_folded_and_moved() {
    assert!(Interval::symmetric(1e30).is_subset(range(X, [Forget(X, false)])));
    assert_eq!(range(X, [Forget(X, true)]), Interval::ZERO);
    assert_eq!(range(Y, [assign(Y, var(X)), Forget(X, false)]), Interval::UNIT);
    assert_eq!(range(Y, [Expand(X)]), Interval::UNIT);
    assert_eq!(range(X, [assign(Y, var(X) + 2.0), Fold(X, Y)]), Interval::new(-1.0, 3.0));
    assert_eq!(range(X, [assign(Y, 0.5 * var(X) + 2.0), Fold(X, Y)]), Interval::UNIT);
    assert_eq!(range(Y, [Permute(vec![J, I, Y, X])]), Interval::UNIT);
    assert_eq!(range(I, [Permute(vec![X, J, I, Y])]), Interval::UNIT);
}

#[test]
fn rays_keep_integers_whole() {
    let ray = |steps: &[(f64, usize)]| {
        let direction = steps.iter().map(|&(step, dimension)| (Interval::point(step), dimension)).collect();
        AddRay(Ray { direction, is_line: false })
    };
    assert_fills(range(X, [ray(&[(1.0, X), (2.0, Y)]), assume(var(Y).at_most(8.0))]), -1.0, 5.0);
    assert_fills(range(J, [ray(&[(1.0, J)]), assume(var(J).at_most(8.0))]), 0.0, 8.0);
    assert!(range(Y, [ray(&[(1.0, J), (1.0, Y)])]).is_point());
}

#[test]
fn inputs_are_numbered_in_order_of_creation() {
    let tracker = Tracker::new();
    let mut reach = tracker.top(Dimensions::real(2));
    assert_eq!(reach.new_inputs(), 0..2);
    let mut dead = tracker.bottom(Dimensions::real(2));
    dead.assign(0, &Interval::UNIT.into()).unwrap();
    reach.assign(0, &(Expr::constant(Interval::new(1.0, 2.0)) - Interval::new(3.0, 5.0))).unwrap();
    assert_eq!((reach.new_inputs(), tracker.input_count()), (3..5, 5));
    let witness = reach.join(&dead).unwrap().witness(0, Extreme::Lowest).unwrap().unwrap();
    assert_eq!(witness.inputs, [Input { number: 3, value: 1.0 }, Input { number: 4, value: 5.0 }]);
}

#[test]
fn values_of_two_trackers_can_be_joined() {
    let [a, b] =
        [0.0, 1.0].map(|lo| Reach::of_box(Dimensions::real(1), &[Interval::new(lo, lo + 1.0)]).unwrap());
    assert_eq!(a.join(&b).unwrap().inner_range(0), Ok(Interval::new(0.0, 2.0)));
}
