//! The linear operations on a form with its interval.

use super::space::{Execution, Quantity, affine, unit_symbols};
use crate::common::exact::{enclosure, exact};
use crate::common::random::{EDGES, for_each_seed, pick};
use crate::form::{Bounds, Linear, Operand, Unreachable, is_whole};
use crate::num::Interval;

#[test]
fn sums_enclose_the_exact_ones() {
    for_each_seed("operand sums", 400, |rng| {
        let execution = Execution::new(rng);
        let (numbers, bounds) = (execution.space.numbers, execution.bounds());
        let (Quantity { operand: x, value }, y) = (execution.quantity(rng), execution.quantity(rng));
        let [mut negated, mut shifted, mut sum, mut difference] = [(); 4].map(|()| x.clone());
        negated.negate();
        execution.assert_encloses(&negated, &-&value);

        let constant = numbers.interval(rng);
        shifted.add_constant(constant);
        execution.assert_encloses(&shifted, &(&value + numbers.member(rng, constant)));

        let any = numbers.number(rng);
        let factor = pick(rng, &[1.0, -1.0, any, any]);
        let multiple = exact(factor) * &y.value;
        sum.add(factor, &y.operand, bounds);
        execution.assert_encloses(&sum, &(&value + &multiple));
        difference.subtract_linear(factor, &y.operand.linear, bounds);
        execution.assert_encloses(&difference, &(&value - &multiple));
    });
}

#[test]
fn a_factor_may_be_any_member_of_an_interval() {
    for_each_seed("interval factors", 600, |rng| {
        let execution = Execution::new(rng);
        let (numbers, bounds) = (execution.space.numbers, execution.bounds());
        let (x, form) = (execution.quantity(rng), execution.space.form(rng));
        let y = execution.quantity_of(Linear::from(&form), rng);
        let factor = numbers.interval(rng);
        let member = numbers.member(rng, factor);
        let [mut scaled, mut sum] = [(); 2].map(|()| x.operand.clone());
        scaled.scale(factor, bounds);
        execution.assert_encloses(&scaled, &(&member * &x.value));
        sum.add_multiple(factor, &form, y.operand.range, bounds);
        execution.assert_encloses(&sum, &(&x.value + &member * &y.value));
    });
}

#[test]
fn an_interval_factor_keeps_the_form() {
    let mut x = affine(0.0, &[2.0], &unit_symbols::<1>());
    x.scale(Interval::new(2.0, 4.0), &Bounds::default());
    assert_eq!((x.linear.terms().deviations, x.linear.constant), (&[6.0][..], Interval::symmetric(2.0)));
}

#[test]
fn copying_narrowing_and_dropping_the_form_lose_no_value() {
    for_each_seed("copies", 300, |rng| {
        let execution = Execution::new(rng);
        let (x, mut copy) = (execution.quantity(rng), execution.quantity(rng).operand);
        copy.is_integer = true;
        copy.copy_from(&x.operand);
        assert!(!copy.is_integer);
        execution.assert_encloses(&copy, &x.value);
        copy.is_integer = x.value.is_integer();
        copy.narrow(execution.space.numbers.interval(rng).hull(enclosure(&x.value))).unwrap();
        copy.drop_useless_form();
        execution.assert_encloses(&copy, &x.value);

        let form = execution.space.form(rng);
        let y = execution.quantity_of(Linear::from(&form), rng);
        copy.set_form(&form, y.operand.range);
        execution.assert_encloses(&copy, &y.value);
        copy.set_range(x.operand.range);
        execution.assert_encloses(&copy, &x.value);
    });
}

#[test]
fn narrowing_an_integer_keeps_only_integers() {
    let narrowed = |is_integer, lo, hi| {
        let mut x = Operand { is_integer, ..affine(0.0, &[4.0], &unit_symbols::<1>()) };
        x.narrow(Interval::new(lo, hi)).map(|()| x.range)
    };
    assert_eq!(narrowed(false, 0.5, 9.0), Ok(Interval::new(0.5, 4.0)));
    assert_eq!(narrowed(true, -1.5, 2.5), Ok(Interval::new(-1.0, 2.0)));
    assert_eq!([narrowed(true, 0.25, 0.75), narrowed(false, 5.0, 6.0)], [Err(Unreachable); 2]);
}

#[test]
fn only_a_form_with_as_much_error_as_its_interval_is_dropped() {
    let (ray, entire) = (Interval::NON_NEGATIVE, Interval::ENTIRE);
    for (error, range, is_kept) in [
        (Interval::symmetric(0.5), Interval::UNIT, true),
        (Interval::UNIT, Interval::UNIT, false),
        (Interval::ZERO, Interval::ZERO, true),
        (ray, Interval::UNIT, false),
        (ray, entire, true),
        (entire, entire, false),
    ] {
        let mut x = Operand { range, ..affine(0.0, &[1.0], &unit_symbols::<1>()) };
        x.linear.constant = error;
        x.drop_useless_form();
        assert_eq!(!x.linear.terms().is_empty(), is_kept, "{error} in {range}");
    }
}

#[test]
fn only_integers_are_whole() {
    for value in EDGES.into_iter().chain([0.5, 3.0, 1e18, 1e19]).flat_map(|size| [size, -size]) {
        assert_eq!(is_whole(Interval::point(value)), exact(value).is_integer(), "{value}");
        assert!(!is_whole(Interval::new(value, value.next_up())));
    }
}
