//! Eight threads that share values and a noise domain get the results of one.

use std::sync::Barrier;

use fastrand::Rng;
use taylor1plus::{AffineSet, Effort, Settings};

use crate::common::random::{Numbers, for_each_seed};
use crate::oracle::machine::Machine;
use crate::oracle::membership::forms_of;
use crate::{EFFORTS, Noise};

const THREADS: u64 = 8;

/// Everything about a value but the names of its symbols, to the last bit.
pub fn portrait(value: &AffineSet, settings: &Settings) -> String {
    let forms = if value.is_bottom() { Vec::new() } else { forms_of(value) };
    let mut symbols: Vec<_> = forms.iter().flat_map(|form| &form.terms).map(|term| term.symbol).collect();
    symbols.sort();
    let terms = forms.iter().map(|form| {
        let terms = form
            .terms
            .iter()
            .map(|term| (symbols.partition_point(|&other| other < term.symbol), term.deviation, term.range));
        (form.center, terms.collect::<Vec<_>>())
    });
    format!("{:?} {:?} {}", value.to_box(settings), terms.collect::<Vec<_>>(), value.fingerprint())
}

fn continue_from(shared: &Machine, seed: u64) -> Vec<String> {
    let mut machine =
        Machine::over(shared.dimensions, &mut Rng::with_seed(seed), shared.numbers, shared.settings.clone());
    (machine.values, machine.checks_points) = (shared.values.clone(), false);
    let step = |_| {
        machine.step();
        portrait(&machine.values[machine.values.len() - 1].value, &shared.settings)
    };
    (0..10).map(step).collect()
}

#[test]
fn results_do_not_depend_on_other_threads() {
    let levels = EFFORTS.map(|effort| Noise::Intervals.settings(effort));
    for settings in levels
        .into_iter()
        .chain([Noise::LinearPrograms, Noise::UserDefined].map(|noise| noise.settings(Effort::Default)))
    {
        for_each_seed("threads", 3, |rng| {
            let mut shared = Machine::new(rng, Numbers::Inexact, settings.clone());
            (0..6).for_each(|_| shared.step());
            let (shared, start, first) = (&shared, &Barrier::new(THREADS as usize), rng.u64(..1 << 32));
            let together: Vec<Vec<String>> = std::thread::scope(|scope| {
                let run = |seed| {
                    scope.spawn(move || {
                        start.wait();
                        continue_from(shared, seed)
                    })
                };
                let threads: Vec<_> = (first..first + THREADS).map(run).collect();
                threads.into_iter().map(|thread| thread.join().unwrap()).collect()
            });
            assert!((first..first + THREADS).map(|seed| continue_from(shared, seed)).eq(together));
        });
    }
}
