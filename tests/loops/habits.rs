//! Every way of iterating ends, on an invariant.

use fastrand::Rng;
use taylor1plus::{Constraint, Dimensions, Effort, Expr, Interval, Settings};

use crate::client::{Client, Habit};
use crate::common::random::{for_each_seed, one_in, pick};
use crate::oracle::assert_holds_a_run;
use crate::program::{Loop, Step};
use crate::x;

const EFFORTS: [Effort; 3] = [Effort::Fastest, Effort::Default, Effort::Best];

/// `assume y <= 0; x = x - 2*y + 1; y = 1`, whose second turn is dead.
fn one_live_turn() -> Loop {
    let body =
        vec![Step::Assume(-x(1)), Step::Set(0, x(0) - x(1) * 2.0 + 1.0), Step::Set(1, Expr::constant(1.0))];
    Loop { dimensions: Dimensions::new(2, 0), start: vec![Interval::new(0.0, 1.0), Interval::ZERO], body }
}

#[test]
fn a_threshold_between_two_variables_lets_the_loop_end_soon() {
    for (effort, stops_on_equality) in
        EFFORTS.into_iter().flat_map(|effort| [(effort, false), (effort, true)])
    {
        for thresholds in [vec![], vec![(x(1) - x(0) + 20.0).at_least(0.0)]] {
            let habit = Habit { thresholds, joins_head: true, stops_on_equality, ..Habit::default() };
            let (program, settings) = (one_live_turn(), Settings::with_effort(effort));
            let mut client = Client::new(&habit, &settings);
            let invariant = client.analyze(&program);
            // The fastest level keeps no relation through a join.
            let most = if effort == Effort::Fastest { 12 } else { 2 };
            assert!(client.turns <= most, "{} turns for {habit:?} at {effort:?}", client.turns);
            assert_holds_a_run(&invariant, &program, &settings, &mut Rng::with_seed(1));
        }
    }
}

fn sum(rng: &mut Rng, dimensions: Dimensions, is_whole: bool) -> Expr {
    let readable = if is_whole { dimensions.integers } else { dimensions.count() };
    let factors: &[f64] = if is_whole { &[1.0, 1.0, -1.0, 2.0, -2.0] } else { &[1.0, -1.0, 0.5, -0.75, 2.0] };
    let terms: Vec<(f64, usize)> =
        (0..rng.usize(..3)).map(|_| (pick(rng, factors), rng.usize(..readable))).collect();
    Expr::linear(pick(rng, &[0.0, 1.0, 1.0, -1.0, 3.0, 20.0]), terms)
}

fn steps(rng: &mut Rng, dimensions: Dimensions, depth: u32) -> Vec<Step> {
    let step = |rng: &mut Rng| {
        let target = rng.usize(..dimensions.count());
        let (value, test) = (sum(rng, dimensions, target < dimensions.integers), sum(rng, dimensions, false));
        match rng.u32(..if depth > 0 { 10 } else { 7 }) {
            0 => Step::Assume(test),
            1 => Step::Set(target, value * x(target)),
            2 | 3 => Step::Set(target, value + x(target)),
            4 => Step::Set(target, value + Interval::UNIT),
            5 | 6 => Step::Set(target, value),
            7 if one_in(rng, 2) => Step::Repeat(steps(rng, dimensions, 0)),
            _ => Step::If(
                Some(test).filter(|_| rng.bool()),
                steps(rng, dimensions, depth - 1),
                steps(rng, dimensions, 0),
            ),
        }
    };
    (0..rng.usize(1..=3)).map(|_| step(rng)).collect()
}

fn every_habit_ends(effort: Effort, count: u64) {
    let (mut turns, mut loops) = (Vec::new(), 0);
    for_each_seed(&format!("habits {effort:?}"), count, |rng| {
        let (count, settings) = (rng.usize(2..=4), Settings::with_effort(effort));
        let integers = pick(rng, &[0, 1, count]);
        let dimensions = Dimensions::new(integers, count - integers);
        let starts = [
            Interval::ZERO,
            Interval::ZERO,
            Interval::new(0.0, 1.0),
            Interval::new(-5.0, 9.0),
            Interval::NON_NEGATIVE,
            Interval::ENTIRE,
        ];
        let program = Loop {
            dimensions,
            start: (0..count).map(|_| pick(rng, &starts)).collect(),
            body: steps(rng, dimensions, 1),
        };
        let threshold = |rng: &mut Rng| {
            (sum(rng, dimensions, false) + x(rng.usize(..count)) + pick(rng, &[0.0, 20.0, 1000.0]))
                .at_least(0.0)
        };
        let thresholds: Vec<Constraint> = (0..rng.usize(1..6)).map(|_| threshold(rng)).collect();
        let habit = Habit::random(rng, 4, thresholds);
        let mut client = Client::new(&habit, &settings);
        let invariant = client.analyze(&program);
        assert_holds_a_run(&invariant, &program, &settings, rng);
        if client.turns > 12 + habit.delay && std::env::var_os("T1P_TEST_VERBOSE").is_some() {
            println!(
                "{loops}: {} turns, {habit:?}, {}",
                client.turns,
                invariant.describe(&|index| format!("x{index}"), &settings)
            );
        }
        turns.push(client.turns.saturating_sub(habit.delay));
        loops += 1;
    });
    turns.sort_unstable();
    println!(
        "{effort:?}: {} turns after the delay at the median, and {} at most",
        turns[loops / 2],
        turns[loops - 1]
    );
}

#[test]
fn every_habit_ends_at_the_fastest_level() {
    every_habit_ends(Effort::Fastest, 100);
}

#[test]
fn every_habit_ends_at_the_default_level() {
    every_habit_ends(Effort::Default, 300);
}

#[test]
fn every_habit_ends_at_the_most_accurate_level() {
    every_habit_ends(Effort::Best, 40);
}
