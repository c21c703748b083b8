//! The forms of elementary functions against MPFR.

use fastrand::Rng;

use super::product::{multiplier, partner};
use super::space::{Execution, affine, unit_symbols};
use crate::common::exact::{Exact, exact, ratio};
use crate::common::mpfr;
use crate::common::random::{for_each_seed, pick};
use crate::form::{Bounds, Operand, Unreachable};
use crate::num::{Function, Interval};

fn call(function: Function, mut arguments: Vec<Operand>, bounds: &Bounds) -> Result<Operand, Unreachable> {
    let range_of = |operand: &Operand| operand.linear.range(bounds);
    multiplier(8).call(function, &mut arguments.iter_mut().collect::<Vec<_>>(), &range_of, bounds)?;
    Ok(arguments.swap_remove(0))
}

#[track_caller]
fn check(function: Function, execution: &Execution, arguments: Vec<Operand>, values: &[Exact]) {
    let ranges: Vec<Interval> = arguments.iter().map(|argument| argument.range).collect();
    let found = call(function, arguments, execution.bounds());
    if let Some(value) = mpfr::value(function, values) {
        let found = found.unwrap_or_else(|_| panic!("{function} of {ranges:?} is said to have no value"));
        assert!(found.range.is_subset(function.range(&ranges)), "{function} of {ranges:?}");
        execution.assert_encloses(&found, &value);
    }
}

#[test]
fn calls_enclose_the_true_values() {
    for_each_seed("calls", 150, |rng| {
        for &function in Function::ALL {
            let execution = Execution::new(rng);
            let mut all = vec![execution.quantity(rng)];
            while all.len() < function.arity() {
                all.push(partner(&execution, &all[0], rng));
            }
            let (arguments, values): (_, Vec<Exact>) =
                all.into_iter().map(|each| (each.operand, each.value)).unzip();
            check(function, &execution, arguments, &values);
        }
    });
}

/// A range on which curves bend, wave, or come near the end of their domain.
fn moderate(rng: &mut Rng) -> Interval {
    let start = pick(rng, &[-1.0, 0.0, 1e-9, 1.0, 8.0 * rng.clone().f64() - 4.0]);
    Interval::new(start, start + pick(rng, &[1e-12, 1e-3, 0.5, 1.0, 2.0, 5.0, 40.0]))
}

#[test]
fn a_line_holds_all_along_its_curve() {
    for_each_seed("lines", 12, |rng| {
        for &function in Function::ALL.iter().filter(|function| function.arity() <= 2) {
            let (range, other) = (moderate(rng), pick(rng, &[-1.5, -1.0, 0.25, 1.5, 3.0, 4.0]));
            for step in 0..=32 {
                let value = exact(range.lo) + (exact(range.hi) - exact(range.lo)) * ratio(step, 32);
                let (execution, x) = Execution::of_variable(range, value.clone());
                let mut all = vec![(x, value), (affine(other, &[], &[]), exact(other))];
                all.truncate(function.arity());
                all.rotate_left(usize::from(step % 2 == 1));
                let (arguments, values): (_, Vec<Exact>) = all.into_iter().unzip();
                check(function, &execution, arguments, &values);
            }
        }
    });
}

#[test]
fn the_error_of_a_smooth_function_is_of_second_order() {
    let (symbols, bounds) = (unit_symbols::<3>(), Bounds::default());
    for &function in Function::ALL {
        let argument = |index: usize| affine([0.3, 0.7, 0.9][index], &[1e-4], &symbols[index..=index]);
        let found = call(function, (0..function.arity()).map(argument).collect(), &bounds).unwrap();
        assert!(found.linear.constant.width() < 1e-6, "{function}: {found:?}");
    }
}

#[test]
fn a_convex_function_gets_the_narrowest_offset() {
    let (symbols, slope) = (unit_symbols::<1>(), std::f64::consts::E - 1.0);
    let found = call(Function::Exp, vec![affine(0.5, &[0.5], &symbols)], &Bounds::default()).unwrap();
    let least = 1.0 - slope + slope * slope.ln();
    assert!(found.linear.constant.width() < 1.01 * least, "{found:?}");
}
