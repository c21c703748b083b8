//! When a term cancels, the interval catches up with the form before the rest of the expression is read.

use taylor1plus::expr::Binary;
use taylor1plus::{Constant, Interval, Settings};

use crate::common::exact::{enclosure, holds};
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::oracle::formula::Formula;
use crate::oracle::machine::Machine;
use crate::oracle::membership::assert_represents;
use crate::oracle::show;
use crate::{EFFORTS, assigned, assumed, real_box, x};

/// The interval of the whole sum counts x1 twice, and its form reaches −1, as that of the square does.
#[test]
fn a_sum_keeps_both_a_cancellation_and_a_tight_interval() {
    for settings in EFFORTS.map(Settings::with_effort) {
        let value = real_box(&[(0.0, 1.0), (0.0, 100.0), (0.0, 2.0)]);
        let value = assigned(&value, 2, x(2) * x(2), &settings);
        for cancelled in [x(0) + x(1) - x(1), x(1) * 2.0 - (x(1) * 2.0 - x(0)), -(x(1) - x(0) - x(1))] {
            assert_eq!(value.bound_expr(&(cancelled + x(2)), &settings), Ok(Interval::new(0.0, 5.0)));
        }
    }
}

/// Rounding, interval factors and fractions of integers all leave something behind when the term is gone.
#[test]
fn what_a_cancelled_term_leaves_behind_is_kept() {
    for_each_seed("cancellation", 60, |rng| {
        let (settings, numbers) = (Settings::with_effort(pick(rng, &EFFORTS)), pick(rng, &Numbers::ALL));
        let mut machine = Machine::new(rng, numbers, settings.clone());
        machine.checks_points = false;
        (0..2).for_each(|_| machine.step());
        let start = machine.operand();
        let grammar = machine.grammar(&start.value);
        let (factor, dimension) = (grammar.constant(rng), rng.usize(..grammar.variables));
        let formula = grammar.linear(rng).plus_term(factor, dimension);
        let formula = match rng.bool() {
            true => formula.plus_term(-factor, dimension),
            false => formula.real(Binary::Sub, Formula::constant(0.0).plus_term(factor, dimension)),
        };
        let formula = formula.real(pick(rng, &[Binary::Add, Binary::Sub, Binary::Mul]), grammar.linear(rng));
        machine.note(format!("{formula:?} in v{}", start.name));
        let range = start.value.bound_expr(&formula.expr(), &settings).unwrap();
        for point in &start.points {
            let Some(result) = formula.evaluate(point, rng) else { continue };
            assert!(holds(range, &result), "{range} loses the value at {}", show(point));
            let test = formula.expr().equals(Constant::enclosed(enclosure(&result)));
            let passed = assumed(&start.value, &[test], &settings);
            assert_represents(&passed, std::slice::from_ref(point), &settings);
        }
    });
}
