//! Long sums that are written straight into a form.

use super::space::{Execution, Space};
use crate::common::exact::exact;
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::form::{Form, Linear, Multiple, Operand, Symbol};
use crate::num::Interval;

/// The form of the sum, checked at the worst values of the symbols. `None` if the sum is refused.
fn checked_form(space: &Space, constant: f64, parts: &[(f64, &Form)]) -> Option<Form> {
    let bounds = &space.bounds;
    let multiple = |&(factor, form): &(f64, _)| Multiple {
        factor: Interval::point(factor),
        form,
        range: Form::range(form, bounds),
    };
    let mut multiples: Vec<_> = parts.iter().map(multiple).collect();
    let (form, range) =
        Form::of_sum(Interval::point(constant), &mut multiples, bounds, |form| form.range(bounds))?;
    assert!(form.symbols().is_sorted_by(|a, b| a < b) && !form.terms().deviations.contains(&0.0));
    assert_eq!(form, Form::collect(form.center(), form.terms().iter()));
    assert!(form.len() == form.symbols().len() && form.symbols().iter().all(|&symbol| form.uses(symbol)));
    let (one, mut linear) = (Form::constant(1.0), Linear::from(&form));
    let parts = [parts, &[(constant, &one)]].concat();
    linear.absorb(bounds, |symbol, _| !space.symbols.contains(&symbol));
    space.assert_encloses(&linear, &parts, 1.0);
    space.assert_within(&parts, 1.0, range);
    space.assert_within(&[(1.0, &form)], 1.0, form.range(bounds));
    Some(form)
}

#[test]
fn forms_enclose_the_sum_however_their_symbols_line_up() {
    let mut accepted = 0;
    for_each_seed("sums in place", 400, |rng| {
        let mut space = Space::new(rng);
        if rng.bool() {
            // Skipping serials keeps the symbols from being consecutive.
            let step = rng.usize(1..3);
            let symbols = (0..rng.usize(1..100)).map(|_| Symbol::fresh_unit()).step_by(step).collect();
            space = Space::over(symbols, space.numbers, rng);
        }
        let forms: Vec<Form> = (0..rng.usize(1..6))
            .map(|_| {
                let (count, strays) = (rng.usize(..=space.symbols.len()), pick(rng, &[2, 20, 1000]));
                let deviations = (0..space.symbols.len()).map(|index| {
                    if (index < count) == one_in(rng, strays) { 0.0 } else { space.numbers.number(rng) }
                });
                space.form_of(deviations)
            })
            .collect();
        let parts: Vec<_> = forms.iter().map(|form| (space.numbers.number(rng), form)).collect();
        accepted += usize::from(checked_form(&space, space.numbers.number(rng), &parts).is_some());
    });
    assert!(accepted > 100, "only {accepted} sums were accepted");
}

#[test]
fn terms_that_cancel_are_left_out() {
    let space = Space::cube(40, false);
    let (long, short) = (space.form_of([1.0; 40]), space.form_of([1.0; 39]));
    let form = checked_form(&space, 0.0, &[(0.1, &short), (-0.1, &long)]).unwrap();
    assert_eq!((form.len(), form.terms().deviation(space.symbols[39])), (2, -0.1));
}

#[test]
fn errors_that_all_go_one_way_are_covered() {
    let space = Space::cube(9, false);
    let form = space.form_of([1.0; 9]);
    let parts = [vec![(1.0, &form)], vec![((f64::EPSILON / 2.0).next_down(), &form); 200]].concat();
    assert!(checked_form(&space, 0.0, &parts).is_some());
}

#[test]
fn the_constant_and_the_factors_may_be_any_members_of_intervals() {
    for_each_seed("interval sums in place", 300, |rng| {
        let space = Space::cube(rng.usize(1..4), false);
        let numbers = pick(rng, &[Numbers::Small, Numbers::Inexact]);
        let execution = Execution::at(&space, |_, range| numbers.member(rng, range));
        let forms: Vec<Form> = (0..rng.usize(1..4)).map(|_| space.form(rng)).collect();
        let mut around = || Interval::point(numbers.number(rng)).inflate(pick(rng, &[0.0, 0.125]));
        let constant = around();
        let mut multiples: Vec<Multiple<'_>> = forms
            .iter()
            .map(|form| Multiple { factor: around(), form, range: form.range(&space.bounds) })
            .collect();
        let value =
            multiples.iter().fold(numbers.member(rng, constant), |sum, Multiple { factor, form, .. }| {
                sum + numbers.member(rng, *factor) * (execution.sum(form.terms()) + exact(form.center()))
            });
        let range_of = |form: &Form| form.range(&space.bounds);
        if let Some((form, range)) = Form::of_sum(constant, &mut multiples, &space.bounds, range_of) {
            let mut found = Operand::new(&form, range);
            found.linear.absorb(&space.bounds, |symbol, _| !space.symbols.contains(&symbol));
            execution.assert_encloses(&found, &value);
        }
    });
}
