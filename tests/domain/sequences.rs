//! Random sequences of every operation lose no execution.

use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;
use taylor1plus::{Effort, JoinKind, Settings};

use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::oracle::machine::Machine;
use crate::oracle::noise::Failing;
use crate::{EFFORTS, Noise, for_each_level_and_noise};

const STEPS: usize = 12;

fn run(rng: &mut Rng, numbers: Numbers, settings: Settings) {
    let mut machine = Machine::new(rng, numbers, settings);
    for _ in 0..STEPS {
        machine.step();
        machine.ask();
    }
}

fn lose_no_execution(effort: Effort, noise: Noise) {
    for &join in JoinKind::ALL {
        let count = if join == JoinKind::Auto { 6 } else { 2 };
        for_each_seed(&format!("{effort:?} {noise:?} {join:?}"), count, |rng| {
            let (mut settings, numbers) =
                (noise.settings(effort), pick(rng, &[Numbers::Small, Numbers::Inexact]));
            settings.join = join;
            run(rng, numbers, settings);
        });
    }
}

for_each_level_and_noise!(lose_no_execution);

fn any_settings(rng: &mut Rng) -> Settings {
    let mut settings = pick(rng, &Noise::ALL).settings(pick(rng, &EFFORTS));
    settings.join = pick(rng, JoinKind::ALL);
    settings.block_size = pick(rng, &[0, 1, 2, 3, 8, 100]);
    settings.symbol_budget = pick(rng, &[0, 1, 2, 5, 1000, 1000, usize::MAX]);
    settings.deadline = one_in(rng, 6).then(Instant::now);
    settings
}

#[test]
fn values_made_under_different_settings_combine() {
    for_each_seed("mixed settings", 30, |rng| {
        let numbers = pick(rng, &[Numbers::Small, Numbers::Inexact]);
        let mut machine = Machine::new(rng, numbers, Settings::default());
        for _ in 0..STEPS {
            machine.settings = any_settings(rng);
            machine.step();
            machine.ask();
        }
    });
}

#[test]
fn numbers_at_the_edges_go_through_every_operation() {
    for_each_seed("extreme sequences", 30, |rng| {
        let mut settings = pick(rng, &Noise::ALL).settings(pick(rng, &EFFORTS));
        settings.join = pick(rng, JoinKind::ALL);
        run(rng, Numbers::Extreme, settings);
    });
}

#[test]
fn a_noise_domain_may_fail_on_any_call() {
    let analyze = |period: usize| {
        let domain = Failing::every(period);
        let mut machine = Machine::new(
            &mut Rng::with_seed(3),
            Numbers::Small,
            Settings::with_noise(Arc::new(domain.clone())),
        );
        while machine.values.len() < 4 || domain.calls() < 40 {
            machine.step();
        }
        domain.calls()
    };
    (1..=analyze(usize::MAX).min(60)).for_each(|period| assert!(analyze(period) >= 40));
}
