//! The cost of inner ranges, as a multiple of the outer analysis alone: `cargo bench --bench inner`.

// Each of these also serves the tests.
#![allow(dead_code)]

#[path = "../tests/common/mod.rs"]
mod common;
#[path = "../tests/inner/generate.rs"]
mod generate;
#[path = "../tests/inner/program.rs"]
mod program;
#[path = "../tests/inner/samples.rs"]
mod samples;

use std::hint::black_box;
use std::ops::Range;
use std::time::Instant;

use program::Program;
use taylor1plus::{Interval, Settings};

const RANDOM_PROGRAMS: u64 = 1000;

/// The best of several runs.
fn microseconds(runs: usize, work: impl Fn()) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        work();
        1e6 * start.elapsed().as_secs_f64()
    };
    (0..runs).map(timed).fold(f64::INFINITY, f64::min)
}

/// The time of the outer analysis, and its multiples: with recording, with one query, and with one per variable.
fn costs(program: &Program, runs: usize) -> [f64; 4] {
    let (settings, count) = (Settings::default(), program.dimensions.count());
    let outer = || {
        let set = program.outer(&program.start, &settings);
        (0..count).for_each(|dimension| drop(black_box(set.bound(dimension, &settings))));
    };
    let alone = microseconds(runs, outer);
    let with_queries = |dimensions: Range<usize>| {
        let both = || {
            outer();
            let reach = black_box(program.reach());
            dimensions.clone().for_each(|dimension| drop(black_box(reach.inner_range(dimension))));
        };
        microseconds(runs, both) / alone
    };
    [alone, with_queries(0..0), with_queries(count - 1..count), with_queries(0..count)]
}

fn print_row(name: &str, [outer, recording, result, all]: [f64; 4]) {
    println!("| {name} | {outer:.1} | {recording:.1} | {result:.0} | {all:.0} |");
}

fn main() {
    println!("| program | outer, µs | recording | and the result's range | and every variable's |");
    println!("|---|---|---|---|---|");
    for (name, program) in [
        ("polynomial", samples::polynomial()),
        ("Newton", samples::newton()),
        ("filter", samples::filter(100, false)),
        ("perturbed filter", samples::filter(98, true)),
        ("gap", samples::gap()),
    ] {
        print_row(name, costs(&program, 200));
    }
    let rows: Vec<_> = (0..RANDOM_PROGRAMS).map(|seed| costs(&generate::straight(seed), 5)).collect();
    let column = |index: usize| rows.iter().map(move |row| row[index]);
    print_row("random, mean", [0, 1, 2, 3].map(|index| column(index).sum::<f64>() / rows.len() as f64));
    print_row("random, worst", [0, 1, 2, 3].map(|index| column(index).fold(0.0, f64::max)));
}
