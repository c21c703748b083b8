//! A loop's invariant is a value like any other.

use taylor1plus::{AffineSet, Dimensions, Expr, Interval, Settings};

use crate::client::{Client, Habit};
use crate::common::random::{for_each_seed, pick};
use crate::oracle::{assert_holds_a_run, random_control};
use crate::program::Loop;
use crate::shapes::{self, Control, Y, Y1};
use crate::x;

/// No box is invariant for it.
fn resonator() -> Loop {
    Control::filter(&mut fastrand::Rng::with_seed(1), [1.6, -0.9]).program
}

fn head(program: &Loop, settings: &Settings) -> AffineSet {
    Client::new(&Habit { descending_steps: 0, ..Habit::plain(0) }, settings).analyze(program)
}

fn is_invariant(value: &AffineSet, program: &Loop, settings: &Settings) -> bool {
    Client::new(&Habit::default(), settings)
        .run(&program.body, value.clone())
        .is_leq(value, settings)
        .unwrap()
}

#[test]
fn it_is_still_inductive_once_stored_resized_and_renamed() {
    let (program, settings) = (resonator(), Settings::default());
    let value = head(&program, &settings);
    assert!(value.bound(Y, &settings).unwrap().is_bounded() && is_invariant(&value, &program, &settings));
    let mut moved = AffineSet::from_bytes(&value.to_bytes()).unwrap().0;
    moved.add_dimensions(&[1, 4], Dimensions::real(2), true).unwrap();
    moved.permute(&[0, 6, 1, 2, 3, 5, 4]).unwrap();
    moved.remove_dimensions(&[5, 6]).unwrap();
    moved.minimize();
    assert!(moved.is_eq(&value, &settings).unwrap() && is_invariant(&moved, &program, &settings));
}

#[test]
fn it_is_below_its_box_and_not_above_it() {
    let (program, settings) = (resonator(), Settings::default());
    let value = head(&program, &settings);
    let mut ranges = value.to_box(&settings);
    let outer = AffineSet::of_box(program.dimensions, &ranges).unwrap();
    assert!(value.is_leq(&outer, &settings).unwrap() && !outer.is_leq(&value, &settings).unwrap());
    for (sign, is_inside) in [(1.0, true), (-1.0, false)] {
        let far = 0.7 * value.bound(Y, &settings).unwrap().hi;
        (ranges[Y], ranges[Y1]) = (Interval::point(far), Interval::point(sign * far));
        assert_eq!(
            AffineSet::of_box(program.dimensions, &ranges).unwrap().is_leq(&value, &settings),
            Ok(is_inside)
        );
    }
}

#[test]
fn its_exports_and_its_text_have_its_relation() {
    let (program, settings) = (resonator(), Settings::default());
    let value = head(&program, &settings);
    let step = value.bound_expr(&(x(Y) - x(Y1)), &settings).unwrap();
    assert!(step.width() < 0.7 * value.bound(Y, &settings).unwrap().width());
    let mut rebuilt = AffineSet::top(program.dimensions);
    let exported = value.to_constraints(&settings);
    assert!(exported.len() < 40, "{} constraints", exported.len());
    for constraint in exported {
        let sum = || Expr::linear(0.0, constraint.terms.iter().copied());
        rebuilt
            .assume(&[sum().at_least(constraint.range.lo), sum().at_most(constraint.range.hi)], &settings)
            .unwrap();
    }
    let found = rebuilt.bound_expr(&(x(Y) - x(Y1)), &settings).unwrap();
    assert!(found.width() < 1.2 * step.width(), "{found} for {step}");
    assert!(!value.to_generators(&settings).is_exact);
    assert!(value.describe(&|dimension| format!("x{dimension}"), &settings).contains("in a polytope"));
    assert!(value.dump().contains("in a polytope"));
}

#[test]
fn any_invariant_is_stored_whole_and_shrinks_soundly() {
    for_each_seed("stored invariants", 20, |rng| {
        let shape = pick(rng, &[random_control, shapes::reset, shapes::switched, shapes::saturated_state]);
        let (program, settings) = (shape(rng).program, Settings::default());
        let mut value = Client::new(&Habit::random(rng, 1, Vec::new()), &settings).analyze(&program);
        let bytes = value.to_bytes();
        let loaded = AffineSet::from_bytes(&bytes).unwrap().0;
        assert_eq!((loaded.is_eq(&value, &settings), loaded.to_bytes()), (Ok(true), bytes));
        assert_holds_a_run(&loaded, &program, &settings, rng);
        let size = value.size();
        value.approximate(Some(2));
        assert!(value.size() <= size);
        assert_holds_a_run(&value, &program, &settings, rng);
    });
}
