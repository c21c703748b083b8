//! Inputs on which an error bound has no room to spare, so that rounding it the wrong way loses a point.

use super::space::Space;
use crate::form::Linear;
use crate::num::Interval;

const EPSILON: f64 = f64::EPSILON;
const COUNT: usize = 200;

/// One large number, then many that each vanish when they are added to it.
fn absorbing(first: f64) -> impl Iterator<Item = f64> {
    (0..).map(move |index| if index == 0 { first } else { first * EPSILON / 4.0 })
}

#[test]
fn the_errors_of_many_terms_add_up() {
    for is_wide in [false, true] {
        let space = Space::cube(2 * COUNT, is_wide);
        // With every other symbol missing, each term is a run of its own.
        for stride in [1, 2] {
            let ones = space.form_of([1.0; 2 * COUNT]);
            let spread = |(index, value): (usize, f64)| if index % stride == 0 { value } else { 0.0 };
            let crumbs = space.form_of(absorbing(EPSILON / 4.0).enumerate().map(spread));
            for [first, second] in [[&ones, &crumbs], [&crumbs, &ones]] {
                let mut sum = Linear::from(first);
                sum.add_form(1.0, second, &space.bounds);
                space.assert_encloses(&sum, &[(1.0, first), (1.0, second)], 1.0);
            }
        }
    }
}

/// The whole product is lost in the sum, and its own rounding error is lost in the sum of the two errors.
#[test]
fn both_errors_of_one_step_add_up() {
    for is_wide in [false, true] {
        let space = Space::cube(1, is_wide);
        let (one, crumb) = (space.form_of([1.0]), space.form_of([(1.0 + EPSILON) * EPSILON / 4.0]));
        let mut sum = Linear::from(&one);
        sum.add_form(1.0 + EPSILON, &crumb, &space.bounds);
        space.assert_encloses(&sum, &[(1.0, &one), (1.0 + EPSILON, &crumb)], 1.0);
    }
}

/// Each quotient lies just below a double, and the one below that is taken.
#[test]
fn the_errors_of_many_quotients_add_up() {
    let space = Space::cube(COUNT, false);
    let form = space.form_of(absorbing(1.0 + 2.0 * EPSILON));
    let mut quotient = Linear::from(&form);
    quotient.divide(1.0 + EPSILON, &space.bounds);
    space.assert_encloses(&quotient, &[(1.0, &form)], 1.0 + EPSILON);
}

/// The radius is exact, and what the free symbols keep of it is no double.
#[test]
fn the_free_part_of_a_long_form_is_rounded_up() {
    let (mut space, unit) = (Space::cube(8, true), Space::cube(3, false));
    space.symbols.extend(unit.symbols);
    space.symbols[..9].iter().for_each(|&symbol| space.bounds.set(symbol, Interval::ZERO));
    let form = space.form_of([1.0; 8].into_iter().chain([0.75 * EPSILON, 0.25 * EPSILON, 1.0]));
    space.assert_within(&[(1.0, &form)], 1.0, form.range(&space.bounds));
}
