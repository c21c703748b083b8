//! Each shape of control loop gets a bound, close to the values that its runs reach.
//!
//! `make loops` runs more of each, and prints the figures.

use std::time::{Duration, Instant};

use fastrand::Rng;
use taylor1plus::{Interval, Settings};

use crate::client::{Client, Habit};
use crate::common::random::for_each_seed;
use crate::program::{choose, run};
use crate::shapes::{self, Control};
use crate::x;

/// The turns of a run, the choices that each may make, and the passes that improve them.
const TURNS: usize = 40;
const CHOICES: usize = 8;
const PASSES: usize = 1;

/// The values of one variable on a run whose choices are improved one at a time, to end as high as they can.
fn climb(control: &Control, variable: usize, sign: f64, first_choice: bool) -> Interval {
    let mut reached = Interval::EMPTY;
    let mut tapes = vec![[first_choice; CHOICES]; TURNS + 1];
    // Returns the last value, and how many choices the first turn made.
    let mut play = |tapes: &[[bool; CHOICES]], mut state: Vec<f64>| {
        let mut made = None;
        for tape in tapes {
            let mut next = 0;
            run(&control.program.body, &mut state, &mut || (tape[next % CHOICES], next += 1).0);
            reached = reached.hull(Interval::point(state[variable]));
            made.get_or_insert((next.min(CHOICES), state.clone()));
        }
        (sign * state[variable], made.unwrap())
    };
    let start: Vec<f64> =
        control.program.start.iter().map(|&range| choose(range, &mut || sign > 0.0)).collect();
    for _ in 0..PASSES {
        let mut state = start.clone();
        for turn in 0..=TURNS {
            let mut best = play(&tapes[turn..], state.clone());
            for choice in 0..CHOICES {
                if choice < best.1.0 {
                    tapes[turn][choice] ^= true;
                    let tried = play(&tapes[turn..], state.clone());
                    if tried.0 > best.0 || tried.0 == best.0 && tried.1.0 > best.1.0 {
                        best = tried
                    } else {
                        tapes[turn][choice] ^= true
                    }
                }
            }
            state = best.1.1;
        }
    }
    reached.hull(Interval::point(start[variable]))
}

fn reached_by_runs(control: &Control, variable: usize) -> Interval {
    let climbs = [1.0, -1.0]
        .into_iter()
        .flat_map(|sign| [false, true].map(|first| climb(control, variable, sign, first)));
    climbs.fold(Interval::EMPTY, Interval::hull)
}

/// The ranges of a linear body that starts at 0, by its impulse response. It suits poles that are too slow for a climb.
fn by_impulse(control: &Control, turns: usize) -> Vec<Interval> {
    let mut states = [(); 2].map(|()| vec![0.0; control.program.start.len()]);
    let mut sums = vec![0.0; control.state.len()];
    for turn in 0..turns {
        for (state, is_kicked) in states.iter_mut().zip([turn == 0, false]) {
            run(&control.program.body, state, &mut || is_kicked);
        }
        for (sum, &state) in sums.iter_mut().zip(&control.state) {
            *sum += 0.5 * f64::abs(states[0][state] - states[1][state]);
        }
    }
    sums.into_iter().map(Interval::symmetric).collect()
}

/// At least `share` of the loops get a bound, whose mean width is at most `width` times what runs reach.
fn check(name: &str, shape: fn(&mut Rng) -> Control, linear_turns: Option<usize>, share: f64, width: f64) {
    let (mut count, mut ratios, mut times, mut turns) = (0, Vec::new(), Vec::new(), 0);
    for_each_seed(name, 2, |rng| {
        let (control, settings) = (shape(rng), Settings::default());
        let thresholds =
            [-100.0, -1.0, 1.0, 100.0].map(|limit: f64| (x(shapes::Y) * limit.signum()).at_most(limit.abs()));
        let habit = Habit::random(rng, 2, thresholds.to_vec());
        let (mut client, started) = (Client::new(&habit, &settings), Instant::now());
        let ranges = client.analyze(&control.program).to_box(&settings);
        times.push(started.elapsed());
        let reached: Vec<Interval> = match linear_turns {
            Some(turns) => by_impulse(&control, turns),
            None => control.state.iter().map(|&state| reached_by_runs(&control, state)).collect(),
        };
        let mut logarithm = 0.0;
        for (&state, reached) in control.state.iter().zip(reached) {
            assert!(
                reached.is_subset(ranges[state].inflate(1e-9 * reached.magnitude())),
                "{reached} leaves {}",
                ranges[state]
            );
            logarithm += (ranges[state].width() / reached.width()).ln() / control.state.len() as f64;
        }
        if std::env::var_os("T1P_TEST_VERBOSE").is_some() {
            println!(
                "{name} {count}: {:.3} in {} turns, {:?}, {habit:?}",
                logarithm.exp(),
                client.turns,
                times.last()
            );
        }
        ratios.extend(Some(logarithm).filter(|logarithm| logarithm.is_finite()));
        (count, turns) = (count + 1, turns.max(client.turns));
    });
    let mean = (ratios.iter().sum::<f64>() / ratios.len() as f64).exp();
    times.sort();
    let [median, slowest] =
        [times[count / 2], times[count - 1]].map(|time: Duration| time.as_secs_f64() * 1e3);
    println!(
        "{name:18} {} of {count} bounded, {mean:.3} times as wide, {turns} turns at most, {median:.1} ms, slowest {slowest:.0} ms",
        ratios.len()
    );
    assert!(
        ratios.len() as f64 >= share * count as f64 && mean <= width,
        "{} of {count} are bounded, {mean} times as wide",
        ratios.len()
    );
}

macro_rules! bounded {
    ($($shape:ident: $linear_turns:expr, $share:expr, $width:expr;)*) => {$(
        #[test]
        fn $shape() {
            check(stringify!($shape), shapes::$shape, $linear_turns, $share, $width);
        }
    )*};
}

bounded! {
    slow_poles: Some(6000), 1.0, 1.15;
    many_states: Some(200), 1.0, 1.3;
    bank: Some(150), 1.0, 1.3;
    first_order: Some(6000), 1.0, 1.15;
    reset_to_input: None, 1.0, 1.3;
    far_start: None, 1.0, 1.3;
    rounded_operators: None, 1.0, 1.15;
    reset: None, 1.0, 1.3;
    enabled: None, 1.0, 1.3;
    saturated_state: None, 1.0, 1.15;
    saturated_output: None, 1.0, 1.15;
    dead_zone: None, 1.0, 1.5;
    uncertain_gain: None, 1.0, 1.5;
    switched: None, 0.8, 1.5;
    small_product: None, 0.8, 1.3;
    nested: None, 1.0, 1.5;
    beside_unstable: None, 1.0, 1.15;
}
