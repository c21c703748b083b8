//! A bad argument gives an error that names its cause, and changes nothing.

use taylor1plus::expr::{Binary, Node, Rounding, Unary};
use taylor1plus::set::Ray;
use taylor1plus::{AffineSet, Comparison, Constant, Constraint, Dimensions, Error, Expr, Interval, JoinKind};

use crate::{DEFAULT, assigned, x};

const DIMENSIONS: Dimensions = Dimensions::new(1, 2);

/// Asserts that `call` is refused with `cause` in its message, on an ordinary value, on top and on bottom.
#[track_caller]
fn assert_refused<T>(cause: &str, call: impl Fn(&mut AffineSet) -> Result<T, Error>) {
    let cube = AffineSet::of_box(DIMENSIONS, &[Interval::UNIT; 3]).unwrap();
    for mut value in
        [assigned(&cube, 2, x(0) + x(1), &DEFAULT), AffineSet::top(DIMENSIONS), AffineSet::bottom(DIMENSIONS)]
    {
        let before = format!("{value:?}");
        let message = call(&mut value).err().expect("the call is refused").to_string();
        assert!(message.contains(cause), "{message:?} does not say {cause:?}");
        assert_eq!(format!("{value:?}"), before);
    }
}

#[track_caller]
fn assert_expression_is_refused(cause: &str, expr: &Expr) {
    let (pair, test) = ([x(0) + 1.0, expr.clone()], Constraint::new(expr.clone(), Comparison::Zero));
    assert_refused(cause, |value| value.assign(1, expr, &DEFAULT));
    assert_refused(cause, |value| value.assign_parallel(&[0, 1], &pair, &DEFAULT));
    assert_refused(cause, |value| value.substitute(&[0, 1], &pair, None, &DEFAULT));
    assert_refused(cause, |value| value.assume(&[x(1).at_least(0.5), test.clone()], &DEFAULT));
    assert_refused(cause, |value| value.satisfies(&test, &DEFAULT));
    assert_refused(cause, |value| value.bound_expr(expr, &DEFAULT));
}

fn ray(coordinate: Interval, dimension: usize) -> [Ray; 2] {
    [(Interval::ONE, 1), (coordinate, dimension)].map(|entry| Ray { direction: vec![entry], is_line: false })
}

#[test]
fn a_dimension_out_of_range() {
    for bad in [3, 1 << 20, usize::MAX - 1] {
        let cause = &format!("dimension {bad} is out of range: the value has 3 dimensions");
        assert_expression_is_refused(cause, &(x(bad) * x(0)));
        assert_expression_is_refused(cause, &Expr::linear(0.0, [(0.0, bad)]));
        assert_refused(cause, |value| value.assign(bad, &x(0), &DEFAULT));
        assert_refused(cause, |value| value.assign_parallel(&[0, bad], &[x(1), x(0)], &DEFAULT));
        assert_refused(cause, |value| value.substitute(&[bad], &[x(0)], None, &DEFAULT));
        assert_refused(cause, |value| value.bound(bad, &DEFAULT));
        assert_refused(cause, |value| value.form(bad));
        assert_refused(cause, |value| value.is_unconstrained(bad, &DEFAULT));
        assert_refused(cause, |value| value.forget(&[0, bad], false));
        assert_refused(cause, |value| value.remove_dimensions(&[0, bad]));
        assert_refused(cause, |value| value.permute(&[0, 1, bad]));
        assert_refused(cause, |value| value.expand(bad, 1, &DEFAULT));
        assert_refused(cause, |value| value.fold(&[1, bad], &DEFAULT));
        assert_refused(cause, |value| value.add_rays(&ray(Interval::ONE, bad)));
    }
    assert_expression_is_refused("is out of range", &x(usize::MAX));
    assert_refused("dimension 4 is out of range", |value| {
        value.add_dimensions(&[4], Dimensions::real(1), false)
    });
}

#[test]
fn values_over_different_dimensions() {
    for dimensions in [Dimensions::new(1, 3), Dimensions::new(2, 1), Dimensions::real(0)] {
        for other in [AffineSet::top(dimensions), AffineSet::bottom(dimensions)] {
            let cause = "the values have different dimensions";
            for operation in [AffineSet::join, AffineSet::meet, AffineSet::widen] {
                assert_refused(cause, |value| operation(value, &other, &DEFAULT));
            }
            assert_refused(cause, |value| value.is_leq(&other, &DEFAULT));
            assert_refused(cause, |value| value.is_eq(&other, &DEFAULT));
            assert_refused(cause, |value| value.substitute(&[0], &[x(1)], Some(&other), &DEFAULT));
        }
    }
}

#[test]
fn a_number_that_is_nan() {
    for bad in [Interval::point(f64::NAN), Interval::new(0.0, f64::NAN), Interval::new(f64::NAN, 0.0)] {
        for expr in
            [x(0) * bad, x(1) - x(0) * bad, Expr::linear(0.0, [(bad, 0)]), Constant::enclosed(bad).into()]
        {
            assert_expression_is_refused("NaN", &expr);
        }
        assert_refused("NaN", |value| {
            value.assume(&[Constraint::new(x(0), Comparison::Multiple(bad))], &DEFAULT)
        });
        assert_refused("NaN", |value| value.add_rays(&ray(bad, 2)));
        assert_refused("NaN", |_| AffineSet::of_box(DIMENSIONS, &[Interval::EMPTY, Interval::UNIT, bad]));
    }
}

#[test]
fn a_malformed_expression() {
    let (add, variable) = (Node::Binary(Binary::Add, Rounding::EXACT), Node::Variable(0));
    let (negate, term) = (Node::Unary(Unary::Neg, Rounding::EXACT), Node::Term(1.0.into(), 0));
    let lists: [&[Node]; 7] = [
        &[],
        &[add],
        &[negate],
        &[term],
        &[variable, add],
        &[variable, variable],
        &[variable, add, variable, add],
    ];
    for expr in lists.map(|nodes| Expr::from_iter(nodes.iter().copied())) {
        for whole in
            [expr.clone(), x(0) + expr.clone(), expr.clone() * x(0), -expr.clone(), expr.map_variables(|_| 1)]
        {
            assert_expression_is_refused("lacks an operand or an operator", &whole);
        }
    }
}

#[test]
fn lists_that_do_not_fit() {
    let pair = [x(0), x(1)];
    assert_refused("dimension 1 is given twice", |value| value.assign_parallel(&[1, 1], &pair, &DEFAULT));
    assert_refused("dimension 1 is given twice", |value| value.substitute(&[1, 1], &pair, None, &DEFAULT));
    assert_refused("dimension 2 is given twice", |value| value.remove_dimensions(&[2, 0, 2]));
    assert_refused("dimension 2 is given twice", |value| value.permute(&[0, 2, 2]));
    assert_refused("dimension 1 is given twice", |value| value.fold(&[1, 1], &DEFAULT));
    assert_refused("1 dimensions are assigned 2 expressions", |value| {
        value.assign_parallel(&[1], &pair, &DEFAULT)
    });
    assert_refused("0 dimensions are assigned 2 expressions", |value| {
        value.substitute(&[], &pair, None, &DEFAULT)
    });
    assert_refused("2 entries for 3 dimensions", |value| value.permute(&[1, 0]));
    assert_refused("2 intervals are given", |_| AffineSet::of_box(DIMENSIONS, &[Interval::UNIT; 2]));
    assert_refused("no dimensions to fold", |value| value.fold(&[], &DEFAULT));
    assert_refused("not sorted", |value| value.fold(&[2, 1], &DEFAULT));
    assert_refused("mix integers and reals", |value| value.fold(&[0, 1], &DEFAULT));
    assert_refused("not sorted", |value| value.add_dimensions(&[2, 1], Dimensions::real(2), false));
    assert_refused("1 positions are given", |value| {
        value.add_dimensions(&[1], Dimensions::new(usize::MAX, 2), false)
    });
    assert_refused("a real before an integer", |value| {
        value.add_dimensions(&[0], Dimensions::real(1), false)
    });
    assert_refused("a real before an integer", |value| {
        value.add_dimensions(&[2], Dimensions::new(1, 0), false)
    });
    assert_refused("copies would make more than", |value| value.expand(1, usize::MAX, &DEFAULT));
}

#[test]
fn other_arguments_with_no_meaning() {
    let empty_modulus = Constraint::new(x(0), Comparison::Multiple(Interval::EMPTY));
    assert_refused("the modulus is empty", |value| value.satisfies(&empty_modulus, &DEFAULT));
    assert_refused("coordinate 2 of a ray is an empty interval", |value| {
        value.add_rays(&ray(Interval::EMPTY, 2))
    });
    assert_refused("no join named \"hull\": choose one of auto, linear", |_| "hull".parse::<JoinKind>());
    assert!(JoinKind::ALL.iter().all(|kind| kind.name().parse() == Ok(*kind)));
}
