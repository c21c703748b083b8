//! Long runs in exact arithmetic stay inside the invariant, relations included, whether the loop is stable or not.

use fastrand::Rng;
use taylor1plus::{AffineSet, Constant, Constraint, Effort, Expr, Interval, Settings};

use crate::client::{Client, Habit};
use crate::common::exact::{Exact, approximate, bits, enclosure, exact, holds};
use crate::common::random::{for_each_seed, one_in, pick};
use crate::program::{Loop, Step, choose, run};
use crate::shapes::{self, Control, T, U, Y, between};
use crate::x;

/// A run ends after this many turns, or when its numbers have this many bits.
const TURNS: usize = 300;
const MOST_BITS: u64 = 1500;

/// Checks the states of one run against the ranges of the variables and of some sums, and against a cut.
pub fn assert_holds_a_run(invariant: &AffineSet, program: &Loop, settings: &Settings, rng: &mut Rng) {
    let count = program.dimensions.count();
    let bounded: Vec<usize> =
        (0..count).filter(|&each| invariant.bound(each, settings).unwrap().is_bounded()).collect();
    let mut sums: Vec<Vec<(f64, usize)>> = (0..count).map(|dimension| vec![(1.0, dimension)]).collect();
    sums.extend(
        (0..4).map(|_| bounded.iter().map(|&each| (f64::from(rng.i8(-8..=8)) / 4.0, each)).collect()),
    );
    let mut limits: Vec<Interval> = sums
        .iter()
        .map(|sum| invariant.bound_expr(&Expr::linear(0.0, sum.iter().copied()), settings).unwrap())
        .collect();
    for exported in invariant.to_constraints(settings).into_iter().take(count + 8) {
        sums.push(exported.terms);
        limits.push(exported.range);
    }
    let mut state: Vec<Exact> =
        program.start.iter().map(|&range| choose(range, &mut || rng.bool())).collect();
    for turn in 0..TURNS {
        for (sum, &limit) in sums.iter().zip(&limits).filter(|_| turn < 12 || one_in(&mut rng.fork(), 4)) {
            let value: Exact = sum.iter().map(|&(factor, dimension)| exact(factor) * &state[dimension]).sum();
            assert!(holds(limit, &value), "turn {turn}: {sum:?} is {}, outside {limit}", approximate(&value));
        }
        if turn.is_power_of_two() {
            let pin = |(dimension, value)| x(dimension).equals(Constant::enclosed(enclosure(value)));
            let mut cut = invariant.clone();
            cut.assume(&state.iter().enumerate().map(pin).collect::<Vec<Constraint>>(), settings).unwrap();
            assert!(!cut.is_bottom(), "turn {turn} is cut off");
        }
        // Of a few next states, the one that is furthest out is the likeliest to be lost.
        let size =
            |state: &Vec<Exact>| bounded.iter().map(|&each| approximate(&state[each]).abs()).sum::<f64>();
        let nexts = (0..2).filter_map(|_| {
            let mut next = state.clone();
            run(&program.body, &mut next, &mut || rng.bool()).then_some(next)
        });
        match nexts.max_by(|a, b| size(a).total_cmp(&size(b))) {
            Some(next)
                if next.iter().all(|value| bits(value) < MOST_BITS && approximate(value).abs() < 1e30) =>
            {
                state = next
            }
            _ => break,
        }
    }
}

fn random_steps(rng: &mut Rng, count: usize, depth: u32) -> Vec<Step> {
    let (state, radius) = (|rng: &mut Rng| Y + rng.usize(..count), between(rng, 0.3, 1.1));
    let mut steps = shapes::state_space(rng, count, radius);
    for _ in 0..rng.usize(..3) {
        let (target, other, size) = (state(rng), state(rng), pick(rng, &[0.001, 0.05, 0.5, 3.0]));
        let test = Some(x(other) - x(U) * between(rng, -1.0, 1.0) - size).filter(|_| rng.bool());
        let added = match rng.u32(..if depth > 0 { 8 } else { 6 }) {
            0 => shapes::clamp(target, size),
            1 => vec![Step::Set(target, x(target) + x(other) * x(state(rng)) * size)],
            2 => vec![Step::Set(target, x(target) * Interval::new(0.9 - size, 0.9) + size)],
            3 => vec![Step::If(test, vec![Step::Set(target, Expr::constant(size))], vec![])],
            4 => vec![Step::Set(T, x(target) - x(other)), Step::Assume(x(T) + 10.0 * size)],
            5 => vec![Step::If(
                test,
                vec![Step::Set(target, x(other) * -0.5)],
                vec![Step::Set(other, x(other) + size)],
            )],
            6 => vec![Step::Repeat(random_steps(rng, count, depth - 1))],
            _ => {
                steps = vec![Step::If(test, steps, random_steps(rng, count, depth - 1))];
                continue;
            }
        };
        let place = if rng.bool() { 0 } else { steps.len() };
        steps.splice(place..place, added);
    }
    steps
}

pub fn random_control(rng: &mut Rng) -> Control {
    let count = rng.usize(1..=3);
    let mut steps = random_steps(rng, count, 1);
    if !one_in(rng, 4) {
        steps.extend((Y..Y + 2 * count).map(Step::Blur));
    }
    let mut control = Control::new(rng, count, count, steps);
    control.program.start[U] = Interval::ZERO;
    for range in control.program.start[Y..].iter_mut().filter(|_| one_in(rng, 3)) {
        *range = Interval::new(-1.0, 2.0);
    }
    control
}

fn exact_runs_stay_inside(effort: Effort, count: u64) {
    for_each_seed(&format!("loops {effort:?}"), count, |rng| {
        let (program, settings) = (random_control(rng).program, Settings::with_effort(effort));
        let thresholds = vec![x(Y).at_most(4.0), x(Y).at_least(-50.0), (x(Y) - x(Y + 1)).at_most(8.0)];
        let invariant = Client::new(&Habit::random(rng, 3, thresholds), &settings).analyze(&program);
        assert_holds_a_run(&invariant, &program, &settings, rng);
    });
}

#[test]
fn exact_runs_stay_inside_at_the_fastest_level() {
    exact_runs_stay_inside(Effort::Fastest, 6);
}

#[test]
fn exact_runs_stay_inside_at_the_default_level() {
    exact_runs_stay_inside(Effort::Default, 40);
}

#[test]
fn exact_runs_stay_inside_at_the_most_accurate_level() {
    exact_runs_stay_inside(Effort::Best, 10);
}
