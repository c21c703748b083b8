//! The table of functions against MPFR.

use std::f64::consts::FRAC_PI_2;

use fastrand::Rng;
use num_traits::Zero;

use crate::common::exact::{Exact, approximate, enclosure, exact, holds};
use crate::common::mpfr;
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::num::{Function, Interval};

/// Any number, or one next to a pole, an extremum, the end of a domain, an overflow or an underflow.
fn number(rng: &mut Rng) -> f64 {
    const LANDMARKS: [f64; 12] = [
        1.0,
        10.0,
        1000.0,
        19.06,
        37.5,
        708.4,
        709.782712893384,
        710.4758600739439,
        745.1332191019411,
        1024.0,
        1074.5,
        5.319372648326541e255,
    ];
    let near = match rng.u32(..6) {
        0 => FRAC_PI_2 * f64::from(pick(rng, &[1, 2, 3, 4, 5, 29, 100_001])),
        1 => pick(rng, &LANDMARKS),
        2 => 750.0 * rng.f64(),
        _ => return pick(rng, &Numbers::ALL).number(rng),
    };
    pick(rng, &[near.next_down(), near, near.next_up()]) * pick(rng, &[1.0, -1.0])
}

pub(super) fn argument(rng: &mut Rng) -> Interval {
    let (a, b) = (number(rng), number(rng));
    match rng.u32(..4) {
        0 => Interval::point(a).hull(Interval::point(b)),
        1 => Interval::new(a, (a + pick(rng, &[0.0, 1e-9, 0.5, 3.0, 4.0, 6.0])).min(f64::MAX)),
        _ => pick(rng, &Numbers::ALL).interval(rng),
    }
}

fn point_in(arguments: &[Interval], rng: &mut Rng) -> Vec<Exact> {
    let member = |&range: &Interval| match number(rng) {
        landmark if range.contains(landmark) => exact(landmark),
        _ => pick(rng, &Numbers::ALL).member(rng, range),
    };
    arguments.iter().map(member).collect()
}

fn for_each_box(stream: &str, count: u64, mut test: impl FnMut(Function, &[Interval], &mut Rng)) {
    for_each_seed(stream, count, |rng| {
        for &function in Function::ALL {
            let arguments: Vec<Interval> = (0..function.arity()).map(|_| argument(rng)).collect();
            test(function, &arguments, rng);
        }
    });
}

fn show(point: &[Exact]) -> Vec<f64> {
    point.iter().map(approximate).collect()
}

#[test]
fn a_value_is_enclosed_within_two_steps() {
    for_each_seed("values", 400, |rng| {
        for &function in Function::ALL.iter().filter(|&&function| function != Function::Fma) {
            let point: Vec<f64> = (0..function.arity()).map(|_| number(rng)).collect();
            let arguments: Vec<Interval> = point.iter().copied().map(Interval::point).collect();
            let value = mpfr::saturated(function, &point.iter().copied().map(exact).collect::<Vec<_>>());
            assert_eq!(function.is_defined(&arguments), value.is_some(), "{function}{point:?}");
            let Some((value, _)) = value else { continue };
            let (found, Interval { lo, hi }) = (function.range(&arguments), enclosure(&value));
            assert!(holds(found, &value), "{function}{point:?} is {:e}, not in {found}", approximate(&value));
            let is_product = function == Function::Pow && point[1].fract() == 0.0;
            assert!(
                is_product || found.is_subset(Interval::new(lo.next_down(), hi.next_up())),
                "{function}{point:?}: {found}"
            );
        }
    });
}

#[test]
fn a_range_holds_every_value_and_a_backward_step_keeps_its_point() {
    for_each_box("ranges", 300, |function, arguments, rng| {
        let point = point_in(arguments, rng);
        let context = || format!("{function}{:?} over {arguments:?}", show(&point));
        let Some((value, _)) = mpfr::saturated(function, &point) else {
            return assert!(!function.is_defined(arguments), "{}", context());
        };
        assert!(holds(function.range(arguments), &value), "{}: {}", context(), function.range(arguments));
        let result = enclosure(&value).hull(if one_in(rng, 3) { argument(rng) } else { Interval::EMPTY });
        let mut narrowed = arguments.to_vec();
        function.narrow(result, &mut narrowed);
        for ((new, old), coordinate) in narrowed.iter().zip(arguments).zip(&point) {
            assert!(
                holds(*new, coordinate) && new.is_subset(*old),
                "{} in {result}: {narrowed:?}",
                context()
            );
        }
    });
}

#[test]
fn the_derivatives_hold_every_chord() {
    for_each_box("chords", 200, |function, arguments, rng| {
        let (a, index) = (point_in(arguments, rng), rng.usize(..arguments.len()));
        let mut b = a.clone();
        b[index] = point_in(arguments, rng).swap_remove(index);
        let (Some(first), Some(second)) = (mpfr::value(function, &a), mpfr::value(function, &b)) else {
            return;
        };
        let run = &a[index] - &b[index];
        if run.is_zero() {
            return;
        }
        // The oracle's own error counts where the two values nearly cancel.
        let doubt = Interval::symmetric(enclosure(&(&first / &run * exact(1e-50))).magnitude());
        let (chord, found) = ((first - second) / run, function.derivative(arguments, index));
        assert!(holds(found + doubt, &chord), "{function} from {:?} to {:?}: {found}", show(&a), show(&b));
    });
}

#[test]
fn ranges_and_backward_steps_are_tight() {
    for_each_seed("tight", 40, |rng| {
        for &function in Function::ALL.iter().filter(|function| function.arity() == 1) {
            let start = 8.0 * rng.f64() - 4.0;
            let x = Interval::new(start, start + pick(rng, &[0.1, 1.0, 5.0]));
            if !function.is_defined(&[x]) {
                continue;
            }
            let samples = (0..=400).map(|step| (x.lo + x.width() * f64::from(step) / 400.0).min(x.hi));
            let reached = samples
                .map(|at| function.range(&[Interval::point(at)]))
                .fold(Interval::EMPTY, Interval::hull);
            assert!(function.range(&[x]).is_subset(reached.inflate(1e-2)), "{function} of {x}");
            let slope = function.derivative(&[x], 0);
            if !slope.contains(0.0) {
                let mut narrowed = [x];
                function.narrow(function.range(&[Interval::point(x.mid())]), &mut narrowed);
                assert!(narrowed[0].width() < 1e-6, "{function} of {x}: {narrowed:?}");
            }
        }
    });
}

#[test]
fn whole_results_are_exact() {
    use Function::*;
    let cases: [(Function, &[f64], f64); 11] = [
        (Exp, &[0.0], 1.0),
        (Exp2, &[-3.0], 0.125),
        (Log, &[1.0], 0.0),
        (Log2, &[1024.0], 10.0),
        (Log10, &[1000.0], 3.0),
        (Cbrt, &[-27.0], -3.0),
        (Hypot, &[3.0, -4.0], 5.0),
        (Sin, &[0.0], 0.0),
        (Cos, &[0.0], 1.0),
        (Atan2, &[0.0, 2.0], 0.0),
        (Pow, &[1.0, 0.3], 1.0),
    ];
    for (function, point, value) in cases {
        let arguments: Vec<Interval> = point.iter().copied().map(Interval::point).collect();
        assert_eq!(function.range(&arguments), Interval::point(value), "{function}{point:?}");
    }
}

#[test]
fn names_lead_back_to_their_functions() {
    for (position, &function) in Function::ALL.iter().enumerate() {
        assert_eq!((Function::from_name(function.name()), function as usize), (Some(function), position));
    }
    assert_eq!(
        ["fabs", "fmax", "fsin"].map(Function::from_name),
        [Some(Function::Abs), Some(Function::Max), None]
    );
}
