//! What each refinement gains, beside the exact answer.

use taylor1plus::{Dimensions, Effort, Expr, Interval, JoinKind, Settings};

use crate::oracle::membership::forms_of;
use crate::{DEFAULT, EFFORTS, assigned, assumed, image_of_cube, real_box, x};

fn assert_between(inner: Interval, found: Interval, outer: Interval) {
    assert!(inner.is_subset(found) && found.is_subset(outer), "{found} is not between {inner} and {outer}");
}

#[test]
fn the_logistic_map_stays_in_the_range_that_it_maps_into_itself() {
    for settings in EFFORTS.map(Settings::with_effort) {
        let mut value = real_box(&[(0.125, 0.875)]);
        for _ in 0..12 {
            value.assign(0, &(x(0) * 3.5 * (Expr::constant(1.0) - x(0))), &settings).unwrap();
            let exact = Interval::new(0.3828125, 0.875);
            assert_between(exact, value.bound(0, &settings).unwrap(), exact.inflate(1e-6));
        }
    }
}

#[test]
fn the_most_accurate_level_drops_the_pieces_that_fail_a_test() {
    let (best, parabola) = (Settings::with_effort(Effort::Best), || x(0) * x(0) - x(0));
    let start = real_box(&[(0.0, 10.0), (0.0, 0.0)]);
    let direct = assumed(&start, &[parabola().at_most(0.0)], &best);
    let stored = assumed(&assigned(&start, 1, parabola(), &best), &[x(1).at_most(0.0)], &best);
    for value in [direct, stored] {
        assert_between(Interval::new(0.0, 1.0), value.bound(0, &best).unwrap(), Interval::new(0.0, 1.05));
    }
}

#[test]
fn the_join_of_equal_deviations_keeps_no_other() {
    let mut settings = Settings::default();
    settings.join = JoinKind::Equal;
    let first = image_of_cube(&[vec![0.0, 1.0, 2.0], vec![0.0, 0.0, 1.0]], &settings);
    let joined = first.join(&assigned(&first, 0, x(0) + x(1), &settings), &settings).unwrap();
    let (before, after) = (&forms_of(&first)[0].terms, &forms_of(&joined)[0].terms);
    assert_eq!((after.len(), after[0], after[1].deviation), (2, before[0], 3.0));
    assert!(after[1].symbol > before[1].symbol);
}

#[test]
fn a_meet_stays_below_its_operands_when_dimensions_are_added_or_moved() {
    let first = image_of_cube(&[vec![0.0, 1.0, 2.0, 0.5], vec![0.0, -1.0, 0.25, 1.0]], &DEFAULT);
    let second = image_of_cube(&[vec![1.0, 0.5, 1.0, 1.0], vec![0.5, 1.0, 0.5, -1.0]], &DEFAULT);
    let mut values = [first.meet(&second, &DEFAULT).unwrap(), first, second];
    for value in &mut values {
        value.add_dimensions(&[1], Dimensions::real(1), false).unwrap();
        value.permute(&[2, 0, 1]).unwrap();
    }
    assert!(values[1..].iter().all(|operand| values[0].is_leq(operand, &DEFAULT) == Ok(true)));
}
