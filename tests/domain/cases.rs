//! The sides of a join, which the most accurate level keeps apart.

use taylor1plus::{AffineSet, Dimensions, Effort, Expr, Interval, Settings};

use crate::{DEFAULT, assigned, assumed, real_box, x};

fn best() -> Settings {
    Settings::with_effort(Effort::Best)
}

/// x0 ∈ [−2, −1] ∪ [1, 2], and x1 = 0.
fn gap() -> AffineSet {
    real_box(&[(-2.0, -1.0), (0.0, 0.0)]).join(&real_box(&[(1.0, 2.0), (0.0, 0.0)]), &best()).unwrap()
}

#[test]
fn assignments_tests_and_queries_see_each_side() {
    let inverted = assigned(&gap(), 1, 1.0 / x(0), &best());
    assert_eq!(inverted.bound(1, &best()).unwrap(), Interval::UNIT);
    assert_eq!(gap().bound_expr(&(x(0) * x(0)), &best()).unwrap(), Interval::new(1.0, 4.0));
    assert!(gap().satisfies(&(x(0) * x(0)).at_least(1.0), &best()).unwrap());
    assert!(!gap().satisfies(&x(0).at_least(1.0), &best()).unwrap());
    assert!(assumed(&gap(), &[x(0).equals(0.5)], &best()).is_bottom());
    let right = assumed(&gap(), &[x(0).at_least(0.0)], &best());
    assert_eq!(right.bound(0, &best()).unwrap(), Interval::new(1.0, 2.0));
}

#[test]
fn a_point_between_the_sides_is_not_below_their_join() {
    for settings in [&best(), &*DEFAULT] {
        let is_below = |lo, hi| real_box(&[(lo, hi), (0.0, 0.0)]).is_leq(&gap(), settings).unwrap();
        assert_eq!([is_below(0.0, 0.0), is_below(-2.0, 2.0), is_below(1.25, 1.5)], [false, false, true]);
        let widened = gap().widen(&real_box(&[(0.0, 0.0); 2]), settings).unwrap();
        assert!(!assumed(&widened, &[x(0).equals(0.0)], &best()).is_bottom());
    }
}

#[test]
fn sides_follow_their_dimensions_and_survive_storage() {
    let mut value = gap();
    value.add_dimensions(&[0], Dimensions::real(1), false).unwrap();
    value.permute(&[0, 2, 1]).unwrap();
    value.remove_dimensions(&[0]).unwrap();
    value.forget(&[0], false).unwrap();
    let loaded = AffineSet::from_bytes(&value.to_bytes()).unwrap().0;
    assert!(loaded.is_eq(&value, &best()).unwrap());
    assert!(assumed(&loaded, &[x(1).equals(0.0)], &best()).is_bottom());
    assert!(!assumed(&loaded, &[x(0).equals(7.0), x(1).equals(-1.5)], &best()).is_bottom());
    value.forget(&[1], false).unwrap();
    assert!(value.is_top(&best()));
}

#[test]
fn no_side_is_lost_among_many() {
    let point = |value: i32| real_box(&[(value.into(), value.into())]);
    let joined = (1..30).fold(point(0), |joined, value| joined.join(&point(value), &best()).unwrap());
    assert!(joined.size() < 60);
    for value in 0..30 {
        assert!(!assumed(&joined, &[x(0).equals(f64::from(value))], &best()).is_bottom(), "{value}");
    }
}

#[test]
fn the_entry_of_a_loop_stays_apart_from_its_limit() {
    let (entry, settings) = (real_box(&[(100.0, 100.0)]), best());
    let turn = |head: &AffineSet| {
        let body = assigned(head, 0, x(0) * 0.01 + Expr::constant(Interval::new(0.0, 1.0)), &settings);
        entry.join(&body, &settings).unwrap()
    };
    let mut head = turn(&entry);
    for _ in 0..10 {
        head = head.widen(&head.join(&turn(&head), &settings).unwrap(), &settings).unwrap();
    }
    assert!(turn(&head).is_leq(&head, &settings).unwrap());
    let has = |value: f64| !assumed(&head, &[x(0).equals(value)], &settings).is_bottom();
    assert_eq!([0.0, 1.0, 2.0, 50.0, 100.0].map(has), [true, true, true, false, true]);
}

#[test]
fn halves_join_to_the_whole() {
    let (top, settings) = (AffineSet::top(Dimensions::real(2)), best());
    let [low, high] = [x(0).at_most(0.0), x(0).at_least(0.0)].map(|test| assumed(&top, &[test], &settings));
    assert!(low.join(&high, &settings).unwrap().is_top(&settings));
    let joined = real_box(&[(0.0, 1.0)]).join(&real_box(&[(1.0, 2.0)]), &settings).unwrap();
    assert!(joined.is_eq(&real_box(&[(0.0, 2.0)]), &settings).unwrap());
}
