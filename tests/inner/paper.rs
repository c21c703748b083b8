//! The numbers that Goubault and Putot (2007) print, and what the search adds to them.

use taylor1plus::Interval;
use taylor1plus::inner::ProductModel::{self, Forms, Ranges};
use taylor1plus::inner::{Extreme, GeneralizedForm, subdivided_range};

use crate::program::Program;
use crate::samples;
use crate::witnesses::replayed_range;

const BOX: [Interval; 2] = [Interval::new(2.0, 3.0), Interval::new(4.0, 5.0)];

fn number(value: f64) -> GeneralizedForm {
    GeneralizedForm::constant(Interval::point(value))
}

fn polynomial(x: &GeneralizedForm, y: &GeneralizedForm, model: ProductModel) -> GeneralizedForm {
    y.times(&(&x.times(x, model) - &(y + y)), model)
}

/// The paper takes 100 inputs, in multiple precision. Intervals of doubles widen by 1.8 at each step, and bear
/// this many, after which the output is within 0.005 of its limit.
const INPUTS: usize = 44;

fn filter(perturbation: f64, model: ProductModel) -> GeneralizedForm {
    let e: Vec<_> =
        (0..INPUTS).map(|symbol| GeneralizedForm::input(symbol, Interval::new(0.0, 1.0)).unwrap()).collect();
    let mut s = vec![number(0.0); 2];
    for i in 2..INPUTS {
        let product = e[i].times(&e[i - 1], model);
        let terms = [(0.7, &e[i]), (-1.3, &e[i - 1]), (1.1, &e[i - 2]), (1.4, &s[i - 1]), (-0.7, &s[i - 2])];
        let terms = terms.into_iter().chain([(perturbation, &product)]);
        s.push(terms.fold(number(0.0), |sum, (factor, term)| &sum + &number(factor).times(term, Ranges)));
    }
    s.swap_remove(INPUTS - 1)
}

#[track_caller]
fn assert_near(found: Interval, lo: f64, hi: f64, tolerance: f64) {
    assert!((found.lo - lo).abs() <= tolerance && (found.hi - hi).abs() <= tolerance, "{found}");
}

#[test]
fn both_models_of_the_product() {
    let [x, y] = [0, 1].map(|symbol| GeneralizedForm::input(symbol, BOX[symbol]).unwrap());
    let (first, second) = (polynomial(&x, &y, Ranges), polynomial(&x, &y, Forms));
    assert_eq!(first.concretize().inner(), Interval::new(-23.875, -0.875));
    assert_eq!(second.concretize().inner(), Interval::new(-24.75, 0.0));
    assert_eq!([first.center(), second.center()], [Interval::point(-12.375); 2]);
    // The paper has −8.125 for −8, as it bounds x² less tightly.
    assert_eq!([0, 1].map(|i| first.deviation(i)), [Interval::new(8.0, 15.0), Interval::new(-8.0, -3.5)]);
    assert_eq!(
        [0, 1].map(|i| second.deviation(i)),
        [Interval::new(9.0, 13.5), Interval::new(-8.375, -3.375)]
    );
}

/// Tighter ranges of the factors make some ends better than the paper's.
#[test]
fn bisection() {
    for (pieces, model, lo, hi) in [
        (2, Ranges, -28.453125, 2.765625),
        (2, Forms, -28.453125, 2.90625),
        (4, Ranges, -29.611328125, 3.689453125),
        (4, Forms, -29.611328125, 3.689453125),
    ] {
        let range = subdivided_range(&BOX, pieces, |xy| Some(polynomial(&xy[0], &xy[1], model)));
        assert!(
            Interval::new(lo, hi).is_subset(range) && range.is_subset(Interval::new(-30.0, 4.0)),
            "{range}"
        );
        assert!(model == Forms || range.hi == hi);
    }
}

#[test]
fn newton_in_32_pieces() {
    for model in [Ranges, Forms] {
        let range = subdivided_range(&[Interval::new(1.99, 2.01)], 32, |a| {
            let step = |x: GeneralizedForm| &(&x + &x) - &a[0].times(&x.times(&x, model), model);
            Some(step(step(number(0.5))))
        });
        assert_near(range, 0.497512498, 0.502512476, 1e-7);
    }
}

#[test]
fn the_filters_by_their_forms() {
    assert_near(filter(0.0, Ranges).concretize().inner(), -1.0907, 2.7574, 0.005);
    assert_near(filter(0.005, Ranges).concretize().inner(), -0.435, 2.11, 0.005);
    assert_near(filter(0.005, Forms).concretize().inner(), -0.4766, 2.1516, 0.005);
}

/// The inner range of the result holds `least`, and lies in `truth`.
#[track_caller]
fn assert_between(program: Program, least: [f64; 2], truth: [f64; 2]) {
    let range = replayed_range(&program, &program.reach(), program.dimensions.count() - 1);
    let [least, truth] = [least, truth].map(|[lo, hi]| Interval::new(lo, hi));
    assert!(least.is_subset(range) && range.is_subset(truth), "{range}");
}

#[test]
fn the_search_goes_past_the_paper() {
    assert_between(samples::polynomial(), [-30.0, 4.0], [-30.0, 4.0]);
    assert_between(samples::newton(), [0.4975124376, 0.5025125624], [0.4975124375, 0.5025125626]);
    assert_between(samples::gap(), [0.0, 0.8999999999], [0.0, 0.9]);
}

#[test]
fn the_search_reaches_the_extremes_of_the_filters() {
    assert_between(samples::filter(100, false), [-1.0907188, 2.7573855], [-1.0907189, 2.7573856]);
    assert_between(samples::filter(98, true), [-1.0931915, 2.7663827], [-1.0931916, 2.7663828]);
}

#[test]
fn the_worst_case_of_the_perturbed_filter_ends_as_lemma_2_says() {
    let ending = [1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 1.0];
    let form = filter(0.005, Ranges);
    for (symbol, end) in (INPUTS - ending.len()..).zip(ending) {
        assert!(form.deviation(symbol).scale(end - 0.5).lo > 0.0, "symbol {symbol}");
    }
    let witness = samples::filter(98, true).reach().witness(5, Extreme::Highest).unwrap().unwrap();
    assert!(witness.inputs.iter().map(|input| input.value).collect::<Vec<_>>().ends_with(&ending));
}
