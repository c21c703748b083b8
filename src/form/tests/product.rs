//! Products, squares and powers.

use fastrand::Rng;

use super::space::{Execution, Quantity, Space, affine, assert_tight, unit_symbols};
use crate::common::exact::{Dyadic, exact};
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::form::{Bounds, Form, Multiplier, Operand, Symbol};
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
    for_each_seed("products", 1500, |rng| {
        let execution = Execution::new(rng);
        let mut x = execution.quantity(rng);
        let mut y = partner(&execution, &x, rng);
        // An earlier product must leave nothing behind.
        let (mut multiplier, symbols) = (multiplier(pick(rng, &[1, 8, 64])), unit_symbols::<2>());
        let [mut u, mut v] = [[0.5, 0.25], [0.25, -0.5]].map(|deviations| affine(0.0, &deviations, &symbols));
        multiplier.multiply(&mut u, &mut v, &Bounds::default());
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
        multiplier(8).raise(&mut x, exponent, &mut execution.quantity(rng).operand, execution.bounds());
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

/// Checks the product of two forms at each corner of the first two symbols' ranges.
fn assert_product_holds_corners(space: &Space, forms: [&Form; 2]) {
    let [x, y] = forms.map(|form| Operand::new(form, form.range(&space.bounds)));
    let mut product = x.clone();
    multiplier(8).multiply(&mut product, &mut y.clone(), &space.bounds);
    for corner in 0..4 {
        let execution = Execution::at(space, |symbol, range| {
            exact(if corner >> usize::from(symbol != space.symbols[0]) & 1 == 1 {
                range.hi
            } else {
                range.lo
            })
        });
        let [x, y] = forms.map(|form| execution.sum(form.terms()) + exact(form.center()));
        execution.assert_encloses(&product, &(x * y));
    }
}

/// The remainder is then exact, and so is adding it, which leaves the product of the middles no slack.
#[test]
fn a_product_holds_where_only_its_middles_have_many_digits() {
    for_each_seed("inexact middles", 40, |rng| {
        let mut space = Space::cube(2, true);
        for &symbol in &space.symbols {
            space
                .bounds
                .set(symbol, Interval::point(1.25 + 0.5 * rng.f64()).inflate(2f64.powi(-rng.i32(4..20))));
        }
        assert_product_holds_corners(&space, [&space.form_of([1.0]), &space.form_of([0.0, 1.0])]);
    });
}

/// Both factors are no larger than the rounding errors of their terms.
#[test]
fn a_product_holds_where_its_factors_nearly_cancel() {
    for_each_seed("cancelling factors", 200, |rng| {
        let (mut space, start) = (Space::cube(1, rng.bool()), 0.5 + 0.4 * rng.f64());
        let (symbol, end) = (space.symbols[0], f64::from_bits(start.to_bits() + rng.u64(1..4)));
        space.bounds.set(symbol, Interval::new(start, end));
        let [x, y] = [(); 2].map(|()| {
            let deviation = pick(rng, &[1.0, -1.0]) * if rng.bool() { 1.0 } else { 1.0 + rng.f64() };
            Form::single(-deviation * pick(rng, &[start, end]), deviation, symbol)
        });
        assert_product_holds_corners(&space, [&x, &y]);
    });
}

#[test]
fn a_generator_counts_though_one_of_its_sides_underflows() {
    let mut space = Space::cube(2, false);
    space.bounds.set(space.symbols[1], Interval::symmetric(0.25));
    let (x, y) = (space.form_of([1.0, 5e-324]), space.form_of([0.125, 1.0]));
    assert_product_holds_corners(&space, [&x, &y]);
    assert_product_holds_corners(&space, [&y, &x]);
}

/// Tests have bounded both factors, but not the symbol that they share.
#[test]
fn a_wide_symbol_is_no_unit_one_in_a_product_of_any_length() {
    for length in 1..12 {
        let mut space = Space::cube(length, false);
        space.symbols.insert(0, Symbol::fresh_wide());
        let execution = Execution::at(&space, |symbol, _| exact(if symbol.is_wide() { 100.0 } else { 0.0 }));
        let [mut x, mut y] = [0.125, -0.25].map(|rest| {
            Operand::new(&space.form_of([1.0].into_iter().chain([rest; 12])), Interval::symmetric(100.0))
        });
        multiplier(8).multiply(&mut x, &mut y, &space.bounds);
        execution.assert_encloses(&x, &exact(1e4));
    }
}

/// `x × (sx + t)`, where t may be any member of an interval.
#[test]
fn a_parabola_holds_at_its_ends_and_at_its_vertex() {
    for_each_seed("parabolas", 3000, |rng| {
        let [slope, offset, a, b] = [(); 4].map(|()| Numbers::Inexact.number(rng));
        let (range, symbol) = (Interval::new(a.min(b), a.max(b)), Symbol::fresh_wide());
        let bounds = Bounds::from_iter([(symbol, range)]);
        let further = pick(rng, &[offset, offset, offset, offset.next_up(), offset + 1.0]);
        let mut y = Operand::new(&Form::collect(0.0, [(symbol, slope)]), Interval::ENTIRE);
        y.linear.constant = Interval::new(offset, further);
        y.range = y.linear.range(&bounds);
        if further == offset + 1.0 && rng.bool() {
            y.linear.constant.hi = f64::INFINITY;
        }
        let mut product = Operand::new(&Form::single(0.0, 1.0, symbol), range);
        multiplier(1).multiply(&mut product, &mut y, &bounds);
        for t in [offset, further] {
            for x in [a, b, -0.5 * t / slope].into_iter().filter(|&x| range.contains(x)) {
                let value =
                    Dyadic::of_products([(slope, x), (t, 1.0)]).times(&Dyadic::of_products([(x, 1.0)]));
                assert!(value.is_in(product.range), "{x:e} × ({slope:e} × x + {t:e}) over {range}");
            }
        }
    });
}
