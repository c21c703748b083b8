//! Every witness is replayed in exact arithmetic.

use num_bigint::BigInt;
use taylor1plus::inner::{Extreme, Input, Reach};
use taylor1plus::{Interval, Settings};

use crate::exact::{Machine, Points, exact, holds};
use crate::program::Program;
use crate::{generate, seeds};

/// Where the inputs lead, with each open rounding down, and with each up.
fn replay(program: &Program, inputs: &[Input]) -> [Points<BigInt>; 2] {
    assert!(inputs.is_sorted_by(|a, b| a.number < b.number), "{inputs:?}");
    let choose = |number, range, _| match inputs.iter().find(|input| input.number == number) {
        Some(input) => vec![exact(input.value)],
        None if range == Interval::ENTIRE => vec![exact(77.0)],
        None => Vec::new(),
    };
    [false, true].map(|rounds_up| Machine::run(program, rounds_up, &choose))
}

/// The inner range of a dimension, once both of its witnesses have got the values that they promise.
#[track_caller]
pub fn replayed_range(program: &Program, reach: &Reach, dimension: usize) -> Interval {
    let Some([low, high]) = reach.witnesses(dimension).unwrap() else { return Interval::EMPTY };
    for witness in [&low, &high] {
        for points in replay(program, &witness.inputs) {
            let is_reached = points.iter().any(|point| holds(witness.value, &point[dimension]));
            assert!(is_reached, "dimension {dimension} of {program}\nmisses {witness:?}");
        }
    }
    assert!(low.value.hi <= high.value.lo);
    Interval::new(low.value.hi, high.value.lo)
}

#[test]
fn witnesses_reach_what_they_promise() {
    let (mut asked, mut found) = (0, 0);
    for seed in seeds(400) {
        let program = generate::wild(seed);
        let (reach, settings) = (program.reach(), Settings::default());
        let outer = program.outer(&program.start, &settings);
        for dimension in 0..program.dimensions.count() {
            let range = replayed_range(&program, &reach, dimension);
            assert!(range.is_subset(outer.bound(dimension, &settings).unwrap()), "seed {seed}");
            (asked, found) = (asked + 1, found + usize::from(!range.is_empty()));
        }
        if let Some(inputs) = reach.execution() {
            assert!(replay(&program, &inputs).iter().all(|points| !points.is_empty()), "seed {seed}");
        }
    }
    println!("{found} of {asked} ranges have witnesses");
    assert!(2 * found > asked);
}

#[test]
fn the_queries_agree_and_repeat() {
    for seed in seeds(20) {
        let program = generate::wild(seed);
        let (reach, ends) = (program.reach(), program.reach().witnesses(3).unwrap());
        let each = [Extreme::Lowest, Extreme::Highest].map(|extreme| reach.witness(3, extreme).unwrap());
        assert_eq!(each, ends.map_or([None, None], |ends| ends.map(Some)));
        assert_eq!(reach.inner_range(3).unwrap(), replayed_range(&program, &reach, 3));
    }
}
