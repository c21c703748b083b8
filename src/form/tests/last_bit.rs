//! Inputs on which an error bound has no room to spare, so that rounding it the wrong way loses a point.

use super::space::Space;
use crate::common::exact::Dyadic;
use crate::form::{Form, Linear};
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

/// The radius is exact, and the constrained symbols' share of it is no double.
#[test]
fn the_constrained_part_of_a_long_form_is_rounded_down() {
    let (mut space, unit) = (Space::cube(8, true), Space::cube(3, false));
    space.symbols.extend(unit.symbols);
    (0..11)
        .filter(|&index| index != 8)
        .for_each(|index| space.bounds.set(space.symbols[index], Interval::ZERO));
    let form = space.form_of([1.0; 8].into_iter().chain([0.25 * EPSILON, 0.75 * EPSILON, 1.0]));
    space.assert_within(&[(1.0, &form)], 1.0, form.range(&space.bounds));
}

/// Each product errs by nearly half a unit, and at every length the first error absorbs all the others.
#[test]
fn the_errors_of_many_products_add_up() {
    let (space, factor) = (Space::cube(COUNT, false), 1.0 + EPSILON);
    for length in (1..20).chain([COUNT]) {
        let form = space.form_of(absorbing(1.5f64.next_down()).take(length));
        let (mut scaled, mut sum) = (Linear::from(&form), Linear::default());
        scaled.scale(factor, &space.bounds);
        sum.add_form(factor, &form, &space.bounds);
        [scaled, sum].iter().for_each(|found| space.assert_encloses(found, &[(factor, &form)], 1.0));
    }
}

/// The first step errs by 1. The product and the sum of each later one both err by nearly half a unit of that.
#[test]
fn the_two_errors_of_each_of_a_few_steps_add_up() {
    let (space, factor) = (Space::cube(20, false), 1.0 + EPSILON);
    for length in 1..20 {
        let form = |first: f64, other: f64| space.form_of([first].into_iter().chain(vec![other; length]));
        let own = form(2f64.powi(55), (EPSILON / 2.0).next_down());
        let added = form(1.0 - EPSILON, 1.5f64.next_down());
        let mut sum = Linear::from(&own);
        sum.add_form(factor, &added, &space.bounds);
        space.assert_encloses(&sum, &[(1.0, &own), (factor, &added)], 1.0);
    }
}

#[test]
fn an_error_that_underflows_on_a_narrow_symbol_is_kept() {
    for is_wide in [false, true] {
        let mut space = Space::cube(1, is_wide);
        space.bounds.set(space.symbols[0], Interval::symmetric(0.25));
        for form in [1.5e-323, 1e-308, 1e-300].map(|deviation| space.form_of([deviation])) {
            let [mut quotient, mut multiple] = [(); 2].map(|()| Linear::from(&form));
            quotient.divide(7.0, &space.bounds);
            space.assert_encloses(&quotient, &[(1.0, &form)], 7.0);
            multiple.scale(0.3, &space.bounds);
            space.assert_encloses(&multiple, &[(0.3, &form)], 1.0);
        }
    }
}

/// The middle of two neighbours is one of them, so half the width does not reach the other.
#[test]
fn a_new_symbol_reaches_both_ends_of_the_narrowest_range() {
    let space = Space::cube(1, false);
    for lo in [0.0, 5e-324, 1.0, 1f64.next_up(), -0.1, 1e300] {
        let (range, mut linear) = (Interval::new(lo, lo.next_up()), Linear::default());
        linear.constant = range;
        let named = linear.clone().finish(&mut space.bounds.clone());
        for form in [named, linear.finish_with(space.symbols[0]).unwrap(), Form::spanning(range).unwrap()] {
            let end = |sign| Dyadic::of_products([(form.center(), 1.0), (form.terms().deviations[0], sign)]);
            let is_spanned = end(-1.0).compare(range.lo).is_le() && end(1.0).compare(range.hi).is_ge();
            assert!(is_spanned, "{form:?} does not span {range}");
        }
    }
}
