//! Programs whose executions can all be listed, so that even a gap of one point would be seen.

use std::collections::BTreeSet;

use num_rational::Ratio;
use taylor1plus::Interval;

use crate::exact::{Machine, exact};
use crate::generate::{self, WINDOW};
use crate::seeds;
use crate::witnesses::replayed_range;

/// The multiples of `1 / per_unit` in a bounded range.
fn grid(range: Interval, per_unit: i64) -> impl Iterator<Item = Ratio<i64>> {
    let steps = range.scale(per_unit as f64).integers();
    (steps.lo as i64..=steps.hi as i64).map(move |count| Ratio::new(count, per_unit))
}

/// The most members of `values` that follow one another by `step`.
fn longest_run(values: &BTreeSet<Ratio<i64>>, step: Ratio<i64>) -> usize {
    let run = |&first| {
        std::iter::successors(Some(first), |value| Some(value + step))
            .take_while(|value| values.contains(value))
    };
    values.iter().map(|first| run(first).count()).max().unwrap_or(0)
}

#[test]
fn every_value_of_an_inner_range_is_reached() {
    let choose = |_, range: Interval, is_integer: bool| {
        // A ray may cross the whole window.
        grid(range.meet(WINDOW.scale(2.0)), if is_integer { 1 } else { 4 }).collect()
    };
    let mut shares = Vec::new();
    for seed in seeds(400) {
        let program = generate::finite(seed);
        let reach = program.reach();
        let outcomes = [false, true].map(|rounds_up| Machine::run(&program, rounds_up, &choose));
        for dimension in 0..program.dimensions.count() {
            let [down, up] = outcomes.each_ref().map(|points| points.iter().map(|point| point[dimension]));
            let reached = &down.collect::<BTreeSet<_>>() & &up.collect();
            let range = replayed_range(&program, &reach, dimension);
            let is_integer = dimension < program.dimensions.integers;
            let promised: Vec<_> = if range.is_empty() {
                Vec::new()
            } else {
                grid(range, if is_integer { 1 } else { 2 }).collect()
            };
            for value in &promised {
                assert!(
                    reached.contains(value),
                    "seed {seed}: dimension {dimension} in {range} misses {value}"
                );
            }
            if is_integer && !reached.is_empty() {
                shares.push(promised.len() as f64 / longest_run(&reached, exact(1.0)) as f64);
            }
        }
    }
    let mean = shares.iter().sum::<f64>() / shares.len() as f64;
    println!("inner ranges hold {:.1}% of the longest run of integers", 100.0 * mean);
    assert!(mean > 0.75);
}
