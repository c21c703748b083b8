//! Exact operations stay exact, and an inexact one costs one symbol.

use std::collections::BTreeSet;

use taylor1plus::expr::{Binary, Rounding};
use taylor1plus::form::Symbol;
use taylor1plus::{AffineSet, Dimensions, Expr, Interval, Settings};

use crate::common::random::{Numbers, for_each_seed, pick};
use crate::oracle::machine::Machine;
use crate::oracle::membership::forms_of;
use crate::oracle::rounding::all_roundings;
use crate::{EFFORTS, Noise, assigned, image_of_cube, real_box, x};

fn symbols(value: &AffineSet) -> BTreeSet<Symbol> {
    forms_of(value).iter().flat_map(|form| &form.terms).map(|term| term.symbol).collect()
}

#[test]
fn integer_arithmetic_adds_no_symbol_in_any_rounding() {
    for (settings, rounding) in EFFORTS
        .into_iter()
        .flat_map(|effort| all_roundings().map(move |to| (Settings::with_effort(effort), to)))
    {
        let start =
            AffineSet::of_box(Dimensions::new(2, 0), &[Interval::new(0.0, 100.0), Interval::new(-7.0, 8.0)])
                .unwrap();
        let sum = x(0).binary(Binary::Add, 1.0, rounding).binary(
            Binary::Sub,
            x(1).binary(Binary::Mul, 3.0, rounding),
            rounding,
        );
        let value = assigned(&start, 0, sum, &settings);
        assert_eq!(symbols(&value), symbols(&start), "{rounding:?}");
        assert_eq!(value.bound_expr(&(x(0) + x(1) * 3.0), &settings), Ok(Interval::new(1.0, 101.0)));
    }
}

#[test]
fn an_unbounded_variable_keeps_its_relations() {
    for settings in EFFORTS.map(Settings::with_effort) {
        let value = assigned(&AffineSet::top(Dimensions::real(2)), 1, x(0) * 2.0 + 1.0, &settings);
        assert_eq!(value.satisfies(&(x(1) - x(0) * 2.0).equals(1.0), &settings), Ok(true));
    }
}

#[test]
fn a_variable_cancels_itself() {
    for_each_seed("cancellation", 40, |rng| {
        let (settings, numbers) =
            (Settings::with_effort(pick(rng, &EFFORTS)), pick(rng, &[Numbers::Small, Numbers::Inexact]));
        let mut machine = Machine::new(rng, numbers, settings.clone());
        machine.checks_points = false;
        (0..4).for_each(|_| machine.step());
        let (value, last) = (machine.operand().value, machine.dimensions.count() - 1);
        let copied = assigned(&value, last, x(0), &settings);
        for difference in [
            x(0) - x(0),
            x(last) - x(0),
            -x(0) + x(last),
            x(0).binary(Binary::Sub, -(-x(last)), Rounding::EXACT),
        ] {
            assert!(
                copied.bound_expr(&difference, &settings).unwrap().is_subset(Interval::ZERO),
                "{difference:?}"
            );
        }
    });
}

#[test]
fn combinations_of_short_numbers_are_exact_at_every_length() {
    for_each_seed("exact forms", 2, |rng| {
        for length in 1..40 {
            let settings = Settings::with_effort(pick(rng, &EFFORTS));
            let rows =
                [(); 2].map(|()| (0..=length).map(|_| Numbers::Small.number(rng)).collect::<Vec<f64>>());
            let start = image_of_cube(&rows, &settings);
            let value = assigned(&start, 0, (x(0) * 3.0 - x(1) * 0.625 + 1.5) / 4.0, &settings);
            assert!(symbols(&value).is_subset(&symbols(&start)));
            let expected = |column: usize| (rows[0][column] * 3.0 - rows[1][column] * 0.625) / 4.0;
            let form = &forms_of(&value)[0];
            assert_eq!(form.center, expected(0) + 0.375);
            assert!(
                form.terms
                    .iter()
                    .map(|term| term.deviation)
                    .eq((1..=length).map(expected).filter(|&entry| entry != 0.0))
            );
        }
    });
}

#[test]
fn an_assignment_adds_at_most_one_symbol() {
    for_each_seed("one symbol", 100, |rng| {
        let (settings, numbers) =
            (pick(rng, &Noise::ALL).settings(pick(rng, &EFFORTS)), pick(rng, &Numbers::ALL));
        let ranges: Vec<Interval> = (0..3).map(|_| numbers.interval(rng).hull(Interval::ZERO)).collect();
        let mut value = AffineSet::of_box(Dimensions::new(1, 2), &ranges).unwrap();
        let grammar = crate::oracle::generate::Grammar { variables: 3, numbers };
        for _ in 0..4 {
            let formula = grammar.tree(rng, 4);
            let after = assigned(&value, rng.usize(..3), formula.expr(), &settings);
            if !after.is_bottom() {
                assert!(symbols(&after).difference(&symbols(&value)).count() <= 1, "{formula:?}");
                value = after;
            }
        }
    });
    let start = real_box(&[(0.1, 0.7), (-0.3, 0.9)]);
    let long = (0..500).fold(Expr::constant(0.1), |sum, _| sum * 0.3 + x(0) * x(1) + Interval::new(0.0, 0.1));
    assert_eq!(symbols(&assigned(&start, 0, long, &crate::DEFAULT)).difference(&symbols(&start)).count(), 1);
}
