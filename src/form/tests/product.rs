//! Products, squares and powers.

use fastrand::Rng;

use super::space::{Execution, Quantity, Space, affine, assert_tight, unit_symbols};
use crate::common::exact::exact;
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::form::{Bounds, Multiplier, Operand, Symbol};
use crate::num::Interval;

pub fn multiplier(steps: usize) -> Multiplier {
    let mut multiplier = Multiplier::default();
    multiplier.steps = steps;
    multiplier
}

/// Unrelated to `x`, or with the same form, or with a multiple of it.
pub fn partner(execution: &Execution, x: &Quantity, rng: &mut Rng) -> Quantity {
    let (mut linear, numbers) = (x.operand.linear.clone(), execution.space.numbers);
    match rng.u32(..6) {
        0 => {}
        1 => linear.constant = numbers.bounded(rng),
        2 => linear.scale(numbers.number(rng), execution.bounds()),
        _ => return execution.quantity(rng),
    }
    execution.quantity_of(linear, rng)
}

#[test]
fn products_enclose_the_exact_ones() {
    let mut multiplier = Multiplier::default();
    for_each_seed("products", 1500, |rng| {
        let execution = Execution::new(rng);
        let mut x = execution.quantity(rng);
        let mut y = partner(&execution, &x, rng);
        multiplier.steps = pick(rng, &[1, 8, 64]);
        multiplier.multiply(&mut x.operand, &mut y.operand, execution.bounds());
        execution.assert_encloses(&x.operand, &(x.value * y.value));
    });
}

/// Long forms take a path of their own. With three heavy terms, their corners still come near the bounds.
#[test]
fn products_of_long_forms_hold_every_corner() {
    for_each_seed("long products", 150, |rng| {
        let symbols: Vec<Symbol> = (0..rng.usize(9..20)).map(|_| Symbol::fresh_unit()).collect();
        let heavy = [(); 3].map(|()| pick(rng, &symbols));
        let space = Space::over(symbols, Numbers::Small, rng);
        let mut operand = || {
            let length = space.symbols.len() - rng.usize(..3);
            let size = |symbol| if heavy.contains(symbol) { 1.0 } else { 2f64.powi(-20) };
            let deviations: Vec<f64> =
                space.symbols.iter().map(|symbol| size(symbol) * (f64::from(rng.i8(-4..4)) + 0.5)).collect();
            let operand = affine(Numbers::Small.number(rng), &deviations[..length], &space.symbols);
            Operand { range: operand.linear.range(&space.bounds), ..operand }
        };
        let (x, y) = (operand(), operand());
        let mut product = x.clone();
        multiplier(8).multiply(&mut product, &mut y.clone(), &space.bounds);
        for corner in 0..8 {
            let execution = Execution::at(&space, |symbol, range| {
                let place = heavy.iter().position(|&other| other == symbol).unwrap_or(0);
                exact(if corner >> place & 1 == 1 { range.hi } else { range.lo })
            });
            let [x, y] = [&x, &y].map(|z| execution.sum(z.linear.terms()) + exact(z.linear.constant.lo));
            execution.assert_encloses(&product, &(x * y));
        }
    });
}

#[test]
fn a_square_holds_where_its_remainder_is_extreme() {
    for_each_seed("squares", 400, |rng| {
        let numbers = pick(rng, &Numbers::ALL);
        let range = numbers.interval(rng);
        for value in [exact(range.mid()), numbers.member(rng, range), numbers.member(rng, range)] {
            let (execution, mut x) = Execution::of_variable(range, value.clone());
            x.square(execution.bounds());
            execution.assert_encloses(&x, &(&value * &value));
        }
    });
}

#[test]
fn powers_enclose_the_exact_ones() {
    for_each_seed("powers", 400, |rng| {
        let execution = Execution::new(rng);
        let Quantity { operand: mut x, value } = execution.quantity(rng);
        let exponent = rng.u32(1..if execution.space.numbers == Numbers::Extreme { 4 } else { 12 });
        multiplier(8).raise(&mut x, exponent, &mut Operand::default(), execution.bounds());
        execution.assert_encloses(&x, &value.pow(exponent as i32));
    });
}

#[test]
fn the_remainder_is_bounded_over_the_zonogon() {
    let symbols = unit_symbols::<2>();
    let product = |x: &[f64], y: &[f64]| {
        let mut x = affine(0.0, x, &symbols);
        multiplier(8).multiply(&mut x, &mut affine(0.0, y, &symbols), &Bounds::default());
        x
    };
    // Intervals give [−4, 4] for each.
    for (found, lo, hi) in [
        (product(&[1.0, 1.0], &[1.0, -1.0]), -1.0, 1.0),
        (product(&[1.0, 1.0], &[1.0, 1.0]), 0.0, 4.0),
        (product(&[1.0, 1.0], &[2.0, 0.0]), -0.5, 4.0),
        (product(&[1.0, 1.0], &[-1.0, -1.0]), -4.0, 0.0),
    ] {
        assert_tight(found.range, lo, hi);
        assert_tight(found.linear.constant, lo, hi);
    }
}

#[test]
fn a_product_keeps_its_linear_part() {
    let symbols = unit_symbols::<2>();
    let (mut x, mut y) = (affine(3.0, &[1.0], &symbols), affine(5.0, &[0.0, 2.0], &symbols));
    multiplier(8).multiply(&mut x, &mut y, &Bounds::default());
    assert_eq!(x.linear.terms().deviations, [5.0, 6.0]);
    assert_eq!((x.linear.constant, x.range), (Interval::new(13.0, 17.0), Interval::new(6.0, 28.0)));
}
