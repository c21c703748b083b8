//! Rounding in every precision and direction.

use fastrand::Rng;

use super::space::{Execution, Quantity, affine, unit_symbols};
use crate::common::exact::{Exact, enclosure, exact, holds, power_of_two};
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::common::rounding::{all_roundings, round};
use crate::expr::{Direction, Precision, Rounding};
use crate::form::Operand;
use crate::num::Interval;

/// Often a tie of some format, or just beside one of its numbers, where rounding errs most.
fn awkward(rng: &mut Rng) -> Exact {
    let numbers = pick(rng, &Numbers::ALL);
    let base = exact(if rng.bool() { numbers.number(rng) } else { pick(rng, &[1.0, -1.0, 0.5, -2.5]) });
    let nudge = power_of_two(-pick(rng, &[24, 53, 64, 113, 130]));
    match rng.u32(..4) {
        0 => base,
        1 => &base - &base * nudge,
        _ => &base + &base * nudge,
    }
}

#[test]
fn a_variable_is_rounded_as_ieee_754_says() {
    for_each_seed("rounded variables", 200, |rng| {
        let value = awkward(rng);
        let range = match rng.u32(..4) {
            0 => enclosure(&value),
            1 => enclosure(&value).hull(Interval::ZERO),
            _ => enclosure(&value).hull(pick(rng, &Numbers::ALL).interval(rng)),
        };
        let (execution, x) = Execution::of_variable(range, value.clone());
        for rounding in all_roundings() {
            let Some(result) = round(value.clone(), rounding, rng) else { continue };
            let mut rounded = Operand { is_integer: value.is_integer() && !one_in(rng, 4), ..x.clone() };
            rounded.round(rounding);
            execution.assert_encloses(&rounded, &result);
            assert!(!rounded.is_integer || result.is_integer(), "{rounding:?}");
            assert!(holds(rounding.image(range), &result), "{rounding:?} of {range}");
            let preimage = rounding.grid().map(|grid| grid.preimage(enclosure(&result), range));
            assert!(preimage.is_none_or(|found| holds(found, &value)), "{rounding:?} of {range}");
        }
    });
}

#[test]
fn a_rounded_form_encloses_the_rounded_value() {
    let roundings: Vec<Rounding> = all_roundings().collect();
    for_each_seed("rounded forms", 400, |rng| {
        let (execution, rounding) = (Execution::new(rng), pick(rng, &roundings));
        let Quantity { operand: mut x, value } = execution.quantity(rng);
        x.round(rounding);
        if let Some(result) = round(value, rounding, rng) {
            execution.assert_encloses(&x, &result);
        }
    });
}

#[test]
fn the_error_has_the_sign_of_the_direction() {
    for (center, direction, lo, hi) in [
        (0.0, Direction::Up, 0.0, 1.0),
        (0.0, Direction::Down, -1.0, 0.0),
        (0.0, Direction::Nearest, -0.5, 0.5),
        (0.0, Direction::Any, -1.0, 1.0),
        (0.0, Direction::Zero, -1.0, 1.0),
        (8.0, Direction::Zero, -1.0, 0.0),
        (-8.0, Direction::Zero, 0.0, 1.0),
    ] {
        let mut x = affine(center, &[8.0], &unit_symbols::<1>());
        x.round(Rounding::new(Precision::Integer, direction));
        assert_eq!(x.linear.constant, Interval::new(center + lo, center + hi), "{direction:?}");
        assert!(x.is_integer && x.linear.terms().deviations == [8.0]);
    }
}

#[test]
fn integers_that_a_format_holds_gain_no_error() {
    for (precision, largest) in [(Precision::Single, 2f64.powi(24)), (Precision::Double, 2f64.powi(53))] {
        for (size, is_exact) in [(largest, true), (largest + 2.0, false)] {
            let mut x = Operand { is_integer: true, ..affine(0.0, &[size], &unit_symbols::<1>()) };
            x.round(Rounding::new(precision, Direction::Any));
            assert_eq!(x.linear.constant.is_point(), is_exact, "{size} in {precision:?}");
        }
    }
}

#[test]
fn an_overflow_is_some_number_beyond_the_largest() {
    let beyond = Interval::new(f32::MAX.into(), f64::INFINITY);
    for rounding in all_roundings().filter(|rounding| rounding.precision == Precision::Single) {
        for sign in [1.0, -1.0] {
            let found = rounding.image(Interval::new(1e39, 1e40).scale(sign)).scale(sign);
            assert!(found.lo == beyond.lo && found.is_subset(beyond), "{rounding:?} gives {found}");
        }
    }
}
