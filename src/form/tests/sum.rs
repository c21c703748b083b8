//! Long sums under one error bound, each checked at the worst values of its symbols.

use super::space::{Execution, Space};
use crate::common::exact::{Exact, exact};
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::form::{Bounds, Form, Linear, Multiple, Operand};
use crate::num::Interval;

fn multiples<'a>(parts: &[(f64, &'a Form)], bounds: &Bounds) -> Vec<Multiple<'a>> {
    let multiple = |&(factor, form): &(f64, &'a Form)| Multiple {
        factor: Interval::point(factor),
        form,
        range: form.range(bounds),
    };
    parts.iter().map(multiple).collect()
}

/// Adds the other parts to the first, whose factor is 1, and checks the result. `None` if the sum is refused.
fn checked_sum(space: &Space, parts: &[(f64, &Form)]) -> Option<Linear> {
    let mut sum = Operand::new(parts[0].1, parts[0].1.range(&space.bounds));
    let is_done = sum.add_multiples(&mut multiples(&parts[1..], &space.bounds), &space.bounds);
    let added = if is_done { parts } else { &parts[..1] };
    space.assert_encloses(&sum.linear, added, 1.0);
    space.assert_within(added, 1.0, sum.range);
    is_done.then_some(sum.linear)
}

#[test]
fn sums_enclose_the_exact_combination() {
    for_each_seed("long sums", 300, |rng| {
        let (space, scale) = (Space::new(rng), pick(rng, &[1.0, 1.0, 1e-310, 1e-100]));
        let forms: Vec<Form> = (0..rng.usize(2..10)).map(|_| space.form(rng)).collect();
        let mut parts: Vec<_> = forms.iter().map(|form| (scale * space.numbers.number(rng), form)).collect();
        parts[0].0 = 1.0;
        let is_tame =
            space.numbers != Numbers::Extreme && !space.symbols.iter().any(|symbol| symbol.is_wide());
        assert!(checked_sum(&space, &parts).is_some() || !is_tame);
    });
}

/// Each step is absorbed by a large first term, so the errors all have one sign and are as large as can be.
#[test]
fn errors_that_all_go_one_way_are_covered() {
    let space = Space::cube(1, false);
    let crumb = (f64::EPSILON / 2.0).next_down();
    for (center, deviation, size) in [(1.0, 0.0, 1.0), (0.0, 1.0, 1.0), (-1.0, 1.0, 4096.0)] {
        let form = Form::collect(center * size, [(space.symbols[0], deviation * size)]);
        let zero = Form::constant(0.0);
        for start in [vec![(1.0, &form)], vec![(1.0, &zero), (1024.0, &form)]] {
            let step = (crumb * start[start.len() - 1].0, &form);
            assert!(checked_sum(&space, &[start, vec![step; 200]].concat()).is_some());
        }
    }
}

#[test]
fn a_negligible_last_term_becomes_error() {
    let space = Space::cube(40, false);
    for (size, last, factor, length) in
        [(1.0, 1e-10, 30.1, 39), (1.0, -1e-10, -30.1, 39), (1e12, 100.0, 30.1, 39), (1.0, 1e-8, 0.1, 40)]
    {
        let form = space.form_of([size; 39].into_iter().chain([last]));
        let sum = checked_sum(&space, &[(1.0, &Form::constant(0.0)), (factor, &form), (factor, &form)]);
        assert_eq!(sum.unwrap().terms().len(), length);
    }
}

#[test]
fn a_factor_may_be_any_member_of_an_interval() {
    for_each_seed("interval multiples", 300, |rng| {
        let execution = Execution::new(rng);
        let (numbers, mut sum) = (execution.space.numbers, execution.quantity(rng));
        let forms: Vec<Form> = (0..rng.usize(1..4)).map(|_| execution.space.form(rng)).collect();
        let (mut multiples, mut added) = (Vec::new(), Exact::default());
        for form in &forms {
            let x = execution.quantity_of(Linear::from(form), rng);
            let factor = if one_in(rng, 4) { Interval::ONE } else { numbers.interval(rng) };
            added += numbers.member(rng, factor) * x.value;
            multiples.push(Multiple { factor, form, range: x.operand.range });
        }
        let is_done = sum.operand.add_multiples(&mut multiples, execution.bounds());
        execution.assert_encloses(&sum.operand, &(sum.value + if is_done { added } else { exact(0.0) }));
    });
}

#[test]
fn the_doubts_of_interval_factors_are_not_rounded_away() {
    let execution = Execution::at(&Space::cube(1, false), |_, _| exact(0.0));
    let (one, radii) = (Form::constant(1.0), [1.0].into_iter().chain([f64::EPSILON / 4.0; 200]));
    let multiple =
        |radius| Multiple { factor: Interval::symmetric(radius), form: &one, range: Interval::ONE };
    let mut sum = Operand::default();
    assert!(sum.add_multiples(&mut radii.clone().map(multiple).collect::<Vec<_>>(), execution.bounds()));
    execution.assert_encloses(&sum, &radii.map(exact).sum());
}

#[test]
fn a_factor_whose_radius_is_no_double_keeps_its_doubt() {
    let execution = Execution::at(&Space::cube(1, false), |_, _| exact(0.0));
    let (form, factor) = (Form::constant(1e200), Interval::new(0.0, 5e-324));
    let (mut multiples, mut sum) =
        ([Multiple { factor, form: &form, range: Interval::point(1e200) }], Operand::default());
    assert!(sum.add_multiples(&mut multiples, execution.bounds()));
    execution.assert_encloses(&sum, &(exact(factor.hi) * exact(1e200)));
}
