//! Inner ranges of elementary functions. Their witnesses are replayed with MPFR.

use std::f64::consts::PI;

use taylor1plus::expr::Rounding;
use taylor1plus::inner::{Reach, Witness};
use taylor1plus::{Dimensions, Expr, Function, Interval};

use crate::common::exact::{Exact, exact, holds};
use crate::common::mpfr;
use crate::common::random::{Numbers, for_each_seed, pick};

fn after_call(function: Function, ranges: &[Interval]) -> Reach {
    let mut reach = Reach::of_box(Dimensions::real(ranges.len()), ranges).unwrap();
    reach.assign(0, &Expr::call(function, (0..ranges.len()).map(Expr::variable), Rounding::EXACT)).unwrap();
    reach
}

fn inner(function: Function, ranges: &[(f64, f64)]) -> Interval {
    let ranges: Vec<Interval> = ranges.iter().map(|&(lo, hi)| Interval::new(lo, hi)).collect();
    after_call(function, &ranges).inner_range(0).unwrap()
}

#[test]
fn witnesses_are_in_the_domain_and_reach_their_values() {
    for_each_seed("inner calls", 20, |rng| {
        for &function in Function::ALL {
            let numbers = pick(rng, &Numbers::ALL);
            let ranges: Vec<Interval> = (0..function.arity()).map(|_| numbers.bounded(rng)).collect();
            for Witness { inputs, value, .. } in
                after_call(function, &ranges).witnesses(0).unwrap().into_iter().flatten()
            {
                let point: Vec<Exact> = inputs.iter().map(|input| exact(input.value)).collect();
                let reached = mpfr::saturated(function, &point);
                assert!(
                    reached.is_some_and(|(reached, _)| holds(value, &reached)),
                    "{function} of {inputs:?}"
                );
            }
        }
    });
}

#[test]
fn a_continuous_function_promises_nearly_its_whole_range() {
    for &function in Function::ALL.iter().filter(|&&each| each != Function::Floor && each != Function::Ceil) {
        let ranges =
            &[Interval::new(0.125, 0.875), Interval::new(-0.5, 2.0), Interval::UNIT][..function.arity()];
        let (found, whole) = (after_call(function, ranges).inner_range(0).unwrap(), function.range(ranges));
        assert!(found.is_subset(whole) && found.width() > 0.999 * whole.width(), "{function}: {found}");
    }
    assert!(inner(Function::Sin, &[(0.0, 5.0)]).width() > 1.999);
    assert!(inner(Function::Asin, &[(-3.0, 3.0)]).width() > 3.1);
}

#[test]
fn nothing_is_promised_across_a_pole_or_a_jump() {
    let tangent = inner(Function::Tan, &[(1.0, 2.0)]);
    assert!(tangent.lo >= 1f64.tan() || tangent.hi <= 2f64.tan(), "{tangent}");
    let angle = inner(Function::Atan2, &[(-1.0, 1.0), (-2.0, -1.0)]);
    assert!(angle.lo >= 0.74 * PI || angle.hi <= -0.74 * PI, "{angle}");
    assert!(inner(Function::Atan2, &[(-1.0, 1.0), (0.0, 0.0)]).width() <= 0.0);
    assert!(inner(Function::Floor, &[(0.0, 3.0)]).width() <= 0.0);
    assert!(inner(Function::Log, &[(-2.0, 0.0)]).is_empty());
}
