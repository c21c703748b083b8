//! Roots, reciprocals, quotients and remainders.

use fastrand::Rng;
use num_traits::{Signed, Zero};

use super::product::{multiplier, partner};
use super::space::{Execution, Quantity, affine, assert_tight, unit_symbols};
use crate::common::exact::{Dyadic, Exact, exact, holds, ratio};
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::form::{Bounds, Operand, Unreachable};
use crate::num::Interval;

/// Decides by squaring, so the root need not be rational.
#[track_caller]
fn assert_encloses_root(execution: &Execution, found: &Operand, square: &Exact) {
    execution.assert_enclosed_by(found, |shift, range| {
        let end = |bound: f64| shift + exact(bound);
        let is_above = |lo: Exact| lo.is_negative() || &lo * &lo <= *square;
        let is_below = |hi: Exact| !hi.is_negative() && &hi * &hi >= *square;
        (range.lo == f64::NEG_INFINITY || is_above(end(range.lo)))
            && (range.hi == f64::INFINITY || is_below(end(range.hi)))
    });
}

/// A bounded range with no negative member.
fn sizes(rng: &mut Rng) -> Interval {
    let numbers = pick(rng, &Numbers::ALL);
    let [a, b] = [(); 2].map(|()| numbers.number(rng).abs());
    Interval::point(a).hull(Interval::point(if rng.bool() { b } else { (1.001 * a).min(f64::MAX) }))
}

/// The slope of the line that `function` puts in place of a variable in `range`, if it does.
fn slope(range: Interval, function: impl FnOnce(&mut Operand, &Bounds)) -> Option<f64> {
    let (execution, mut x) = Execution::of_variable(range, exact(range.lo));
    function(&mut x, execution.bounds());
    x.linear.terms().deviations.first().copied()
}

#[test]
fn roots_enclose_the_exact_ones() {
    for_each_seed("roots", 600, |rng| {
        let execution = Execution::new(rng);
        let Quantity { operand: mut x, value } = execution.quantity(rng);
        let is_negative = x.range.hi < 0.0;
        assert_eq!(x.sqrt(execution.bounds()).err(), is_negative.then_some(Unreachable));
        if !value.is_negative() {
            assert_encloses_root(&execution, &x, &value);
        }
    });
}

#[test]
fn a_root_holds_at_the_ends_and_at_the_tangent() {
    for_each_seed("tangent roots", 600, |rng| {
        let range = sizes(rng);
        let tangent = slope(range, |x, bounds| x.sqrt(bounds).unwrap())
            .map(|slope| ratio(1, 4) / (exact(slope) * exact(slope)))
            .filter(|tangent| holds(range, tangent));
        for value in [range.lo, range.hi].map(exact).into_iter().chain(tangent) {
            let (execution, mut x) = Execution::of_variable(range, value.clone());
            x.sqrt(execution.bounds()).unwrap();
            assert_encloses_root(&execution, &x, &value);
        }
    });
}

#[test]
fn a_reciprocal_holds_at_the_ends_and_at_the_tangent() {
    for_each_seed("tangent reciprocals", 600, |rng| {
        let (range, sign) = (sizes(rng), pick(rng, &[1.0, -1.0]));
        let tangent = slope(range, Operand::invert).map(|slope| 1.0 / (-slope).sqrt());
        for size in [range.lo, range.hi].into_iter().chain(tangent) {
            if size != 0.0 && range.contains(size) {
                let range = if sign < 0.0 { -range } else { range };
                let (execution, mut x) = Execution::of_variable(range, exact(sign * size));
                x.invert(execution.bounds());
                execution.assert_encloses(&x, &exact(sign * size).recip());
            }
        }
    });
}

#[test]
fn quotients_and_remainders_enclose_the_exact_ones() {
    for_each_seed("quotients", 1500, |rng| {
        let execution = Execution::new(rng);
        let (x, bounds) = (execution.quantity(rng), execution.bounds());
        let y = partner(&execution, &x, rng);
        if y.value.is_zero() {
            return;
        }
        let (mut reciprocal, mut quotient, mut remainder) = (y.operand.clone(), x.operand.clone(), x.operand);
        reciprocal.invert(bounds);
        execution.assert_encloses(&reciprocal, &y.value.recip());
        multiplier(pick(rng, &[1, 8])).divide(&mut quotient, &mut y.operand.clone(), bounds);
        execution.assert_encloses(&quotient, &(&x.value / &y.value));
        remainder.is_integer = x.value.is_integer();
        remainder.remainder(&Operand { is_integer: y.value.is_integer(), ..y.operand }, bounds);
        execution.assert_encloses(&remainder, &(&x.value - &y.value * (&x.value / &y.value).trunc()));
    });
}

#[test]
fn a_remainder_of_integers_stays_below_its_divisor() {
    let remainder = |kinds: [bool; 2], divisor: Interval| {
        let mut x = Operand { is_integer: kinds[0], ..affine(0.0, &[100.0], &unit_symbols::<1>()) };
        let mut y = Operand { is_integer: kinds[1], ..Operand::default() };
        y.set_range(divisor);
        x.remainder(&y, &Bounds::default());
        x.range
    };
    for divisor in [Interval::point(7.0), Interval::new(-7.0, 3.0)] {
        assert_eq!(remainder([true, true], divisor), Interval::symmetric(6.0));
        assert_eq!(remainder([true, false], divisor), Interval::symmetric(7.0));
        assert_eq!(remainder([false, true], divisor), Interval::symmetric(7.0));
    }
    assert_eq!(remainder([true, true], Interval::ZERO), Interval::ENTIRE);

    // The integer before this divisor is no double.
    let whole = |range| Operand { is_integer: true, ..Execution::of_variable(range, exact(1e18)).1 };
    let mut x = whole(Interval::symmetric(1e19));
    x.remainder(&whole(Interval::point(1e18)), &Bounds::default());
    assert_eq!(x.range, Interval::symmetric(1e18));
}

#[test]
fn what_both_operands_share_cancels() {
    let (symbols, bounds) = (unit_symbols::<2>(), Bounds::default());
    let mut x = affine(12.0, &[3.0, 6.0], &symbols);
    multiplier(8).divide(&mut x, &mut affine(4.0, &[1.0, 2.0], &symbols), &bounds);
    assert_tight(x.range, 3.0, 3.0);

    let mut x = affine(25.0, &[2.0], &symbols);
    x.remainder(&affine(10.0, &[0.5], &symbols), &bounds);
    assert_eq!((x.linear.constant, x.linear.terms().deviations), (Interval::point(5.0), &[1.0][..]));
}

#[test]
fn on_a_narrow_range_the_line_is_the_chord() {
    let root = slope(Interval::new(16.0, 25.0), |x, bounds| x.sqrt(bounds).unwrap());
    assert_eq!(root, Some(1.0 / 9.0));
    assert_eq!(slope(Interval::new(4.0, 5.0), Operand::invert).map(|slope| slope as f32), Some(-0.05));
}

/// A chord errs alike at both ends, so only now and then does one last bit decide the bound.
#[test]
fn a_reciprocal_holds_at_the_ends_of_many_ranges() {
    for_each_seed("reciprocal ends", 5000, |rng| {
        let lo = 1.0 + rng.f64();
        let range = Interval::new(lo, lo * (1.0 + pick(rng, &[0.1, 2.0, 4.0, 20.0]) * rng.f64()));
        let (execution, mut x) = Execution::of_variable(range, exact(lo));
        x.invert(execution.bounds());
        let slope = x.linear.terms().deviations[0];
        for end in [range.lo, range.hi] {
            let line = Dyadic::of_products([(slope, end), (x.linear.constant.hi, 1.0)]);
            assert!(line.times(&Dyadic::of_products([(end, 1.0)])).compare(1.0).is_ge(), "{end} in {range}");
        }
    });
}

#[test]
fn a_quotient_has_the_range_of_its_vertices() {
    for_each_seed("quotient ranges", 300, |rng| {
        let (symbols, sign) = (unit_symbols::<3>(), pick(rng, &[1.0, -1.0]));
        let [xs, ys] = [(); 2].map(|()| [(); 3].map(|()| 2.0 * rng.f64() - 1.0));
        let (top, bottom) =
            (4.0 * rng.f64() - 2.0, sign * (ys.iter().map(|y| y.abs()).sum::<f64>() + 0.01 + rng.f64()));
        let at = |center: f64, deviations: [f64; 3], corner: usize| {
            center + (0..3).map(|index| deviations[index] * [1.0, -1.0][corner >> index & 1]).sum::<f64>()
        };
        let quotients = (0..8).map(|corner| Interval::point(at(top, xs, corner) / at(bottom, ys, corner)));
        let reached = quotients.fold(Interval::EMPTY, Interval::hull);
        let (mut x, mut y) = (affine(top, &xs, &symbols), affine(bottom, &ys, &symbols));
        multiplier(8).divide(&mut x, &mut y, &Bounds::default());
        assert!(
            reached.is_subset(x.range.inflate(1e-9)) && x.range.is_subset(reached.inflate(1e-9)),
            "{}",
            x.range
        );
    });
}

#[test]
fn a_quotient_uses_the_interval_of_a_divisor_whose_form_may_vanish() {
    let symbols = unit_symbols::<1>();
    let (mut x, mut y) = (affine(2.0, &[1.0], &symbols), affine(1.0, &[2.0], &symbols));
    y.range.lo = 1.0;
    multiplier(8).divide(&mut x, &mut y, &Bounds::default());
    assert!(Interval::new(1.0, 2.0).is_subset(x.range) && x.range.width() < 1.0 + 1e-9, "{}", x.range);
}
