//! Random programs, run in exact arithmetic against everything that their reports claim.

mod claims;
mod generate;
mod run;
mod tree;

use fastrand::Rng;

use crate::command::{assert_between, ends, list, report};
use crate::common::random::{for_each_seed, one_in, pick};
use claims::{Claims, Range, place};
use run::{Run, Script, Stop};
use tree::{Expression, Program, Statement};

const RUNS: u32 = 12;
/// A few programs with nested loops over integers would take a minute each.
const LONGEST_SECONDS: f64 = 0.5;
/// The most accurate level is compared on programs of up to this many bytes, for the same reason.
const SHORT_PROGRAM: usize = 400;

/// Half are the defaults. The others mostly unroll little, which leaves the runs to the fixpoint.
fn options(rng: &mut Rng) -> String {
    let choices: [&[&str]; 8] = [
        &["--unroll 0", "--unroll 0", "--unroll 1", "--unroll 3", ""],
        &["--cycle 1", "--cycle 2", "--cycle 5", "", ""],
        &["--narrowing 0", "--narrowing 1", "--narrowing 3", ""],
        &["--widening-delay 0", "--widening-delay 5", ""],
        &["--thresholds -10,0,0.5,100", ""],
        &["--join linear", "--join optimal", "--join nabla", "--join equal", ""],
        &["--effort fastest", "", ""],
        &["--symbols 3", "", ""],
    ];
    if one_in(rng, 2) { String::new() } else { choices.map(|choice| pick(rng, choice)).join(" ") }
}

/// The variable that the main program starts by drawing from a range.
fn first_input(program: &Program) -> Option<usize> {
    match program.procedures.last()?.1.statements.first()? {
        (Statement::Assign(target, Expression::Range(..)), _) => Some(*target),
        _ => None,
    }
}

#[test]
fn every_run_stays_inside_the_invariants_and_the_loop_bounds() {
    let (mut programs, mut steps, mut long_runs) = (0, 0, 0);
    for_each_seed("runs", 150, |rng| {
        let (program, mut options) = (generate::program(rng), options(rng));
        if let Some(input) = first_input(&program).filter(|_| one_in(rng, 4)) {
            options += &format!(" --subdivide v{input}=3");
        }
        // Wherever a deadline falls, the claims must hold.
        let seconds = if one_in(rng, 5) { 0.01 * rng.f64().powi(3) } else { LONGEST_SECONDS };
        options += &format!(" --timeout {seconds}");
        let claims = Claims::read(&report(&program.text, &format!("--invariants {options}")));
        for _ in 0..RUNS {
            let mut run = Run::new(&program, &claims, Script::default(), rng);
            if let Err(Stop::Escaped(complaint)) = run.main() {
                panic!("{complaint}, with options `{options}`, in\n{}", program.text);
            }
            steps += u64::from(run.steps);
            long_runs += u64::from(run.longest_loop > 40);
        }
        programs += 1;
    });
    let is_thorough = steps > 500 * programs && long_runs > programs;
    assert!(is_thorough || programs == 1, "only {steps} steps and {long_runs} long runs");
}

#[test]
fn the_reported_inputs_do_what_is_claimed() {
    let (mut programs, mut fails, mut extremes) = (0, 0, 0);
    for_each_seed("witnesses", 40, |rng| {
        let program = generate::program(rng);
        let report = report(&program.text, "--invariants --inner --effort fastest");
        let claims = Claims::read(&report);
        for fail in list(&report["fails"]).iter().filter(|fail| fail["status"] == "reached") {
            match Run::new(&program, &claims, Script::read(&fail["inputs"]), rng).main() {
                Err(Stop::Abandoned) => {}
                Err(Stop::Fail(reached)) if reached == place(fail) => fails += 1,
                other => panic!("{fail} gives {other:?} in\n{}", program.text),
            }
        }
        for (index, variable) in list(&report["variables"]).iter().enumerate() {
            let executions = ["lowest", "highest"].map(|end| &variable["inner"][end]);
            for execution in executions.into_iter().filter(|execution| !execution.is_null()) {
                let mut run = Run::new(&program, &claims, Script::read(&execution["inputs"]), rng);
                let (end, claimed) = (run.main(), Range::read(&execution["value"]));
                let is_reached =
                    end.iter().chain(&run.final_heads).any(|values| claimed.holds(&values[index]));
                let complaint = || format!("v{index}: {execution} gives {end:?} in\n{}", program.text);
                assert!(is_reached || end == Err(Stop::Abandoned), "{}", complaint());
                extremes += u64::from(is_reached);
            }
        }
        programs += 1;
    });
    let is_thorough = 20 * fails > programs && extremes > programs;
    assert!(is_thorough || programs == 1, "only {fails} fails and {extremes} extremes were replayed");
}

#[test]
fn more_effort_is_never_wider() {
    for_each_seed("efforts", 6, |rng| {
        let is_short =
            |program: &Program| program.procedures.len() == 1 && program.text.len() <= SHORT_PROGRAM;
        let program = std::iter::repeat_with(|| generate::program(rng)).take(10_000).find(is_short).unwrap();
        // The tolerance only keeps the subdivision short.
        let efforts = ["fastest", "default", "best --tolerance 1"];
        let reports = efforts
            .map(|effort| report(&program.text, &format!("--unroll 2 --narrowing 2 --effort {effort}")));
        for [less, more] in [[&reports[0], &reports[1]], [&reports[1], &reports[2]]] {
            for (less, more) in list(&less["variables"]).iter().zip(list(&more["variables"])) {
                if !more["range"].is_null() {
                    assert_between(ends(&more["range"]), ends(&more["range"]), ends(&less["range"]));
                }
            }
            for (less, more) in list(&less["fails"]).iter().zip(list(&more["fails"])) {
                assert!(
                    less["status"] != "unreachable" || more["status"] == "unreachable",
                    "{}",
                    program.text
                );
            }
        }
    });
}
