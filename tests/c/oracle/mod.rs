//! Random programs, compiled by the system's compiler and run, against all that their reports claim.

mod generate;

use std::collections::HashSet;
use std::process::Command;

use fastrand::Rng;
use serde_json::Value;

use crate::command::{ends, list, report, scratch};
use crate::common::random::{for_each_seed, pick};
use generate::Program;

/// The programs of one seed are compiled together.
const BATCH: usize = 20;
const RUNS: u32 = 12;
/// A few nests of loops would take most of the time. What is found after a timeout must hold as well.
const SECONDS: f64 = 0.3;

/// A failing `CHECK` lets the run go on, which is an execution too.
const PRELUDE: &str = "#include <assert.h>\n#include <math.h>\n#include <t1p_analyze.h>\n#define PROBE(variable) (void)variable\n\
                       #define CHECK(claim) if (__VERIFIER_nondet_bool()) assert(claim)\n";

/// What the runs of each program print. A final value is at line 0.
fn run_natively(programs: &[Program], folder: &str) -> Vec<String> {
    let mut text = include_str!("harness.h").to_owned();
    let mut calls = String::new();
    for (number, program) in programs.iter().enumerate() {
        let finals: String = program.globals.iter().map(|name| format!("SHOW(0, {name}); ")).collect();
        let line = PRELUDE.lines().count() + 1;
        let whole = format!("#line {line}\n{}void @all(void) {{ @main(); {finals}}}\n", program.text);
        text += &whole.replace('@', &format!("p{number}_"));
        calls += &format!("run({number}, {}, p{number}_all);\n", if program.has_inputs { RUNS } else { 1 });
    }
    let folder = scratch(folder);
    std::fs::write(folder.join("all.c"), format!("{text}int main(void) {{\n{calls}}}\n")).unwrap();
    let flags = "-w -O0 -fwrapv -fsigned-char -ffp-contract=off -fno-builtin all.c -o all -lm";
    let compiled =
        Command::new("cc").current_dir(&folder).args(flags.split(' ')).output().expect("cc starts");
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    let output = Command::new(folder.join("all")).current_dir(&folder).output().expect("the programs start");
    let printed = String::from_utf8(output.stdout).unwrap();
    printed
        .split("program ")
        .skip(1)
        .enumerate()
        .map(|(number, each)| each.replace(&format!("p{number}_"), ""))
        .collect()
}

fn options(rng: &mut Rng) -> String {
    let choices: [&[&str]; 4] = [
        &["--invariants", ""],
        &["--unroll 0", "--unroll 0 --narrowing 0", "--unroll 2 --cycle 2", "--widening-delay 0", ""],
        &["--effort fastest", "--effort fastest", "--effort fastest", "", "", "--effort best"],
        &["--symbols 4", "--join optimal", "", ""],
    ];
    choices.map(|choice| pick(rng, choice)).join(" ")
}

/// An infinity needs its side to have no bound, and a NaN both.
fn holds(range: &Value, printed: &str) -> bool {
    let [low, high] = if range.is_null() { return false } else { ends(range) };
    match (printed.parse::<i128>(), printed.parse::<f64>().expect(printed)) {
        (Ok(whole), _) => low.ceil() as i128 <= whole && whole <= high.floor() as i128,
        (_, value) if value.is_nan() => low.is_infinite() && high.is_infinite(),
        (_, value) => low <= value && value <= high,
    }
}

/// The range of a variable at the end, or after the probe on a line. None if the report does not show it.
fn claimed<'r>(report: &'r Value, line: u64, name: &str) -> Option<&'r Value> {
    let variables = match line {
        0 => &report["variables"],
        _ => &report.get("invariants")?.as_array()?.iter().rfind(|point| point["line"] == line)?["variables"],
    };
    if variables.is_null() {
        return Some(variables);
    }
    let summary = if name.starts_with("a[") { "a[*]" } else { name };
    let is_it = |each: &&Value| {
        [name, summary].contains(&each["name"].as_str().unwrap().rsplit("::").next().unwrap())
    };
    list(variables).iter().find(is_it).map(|each| &each["range"])
}

#[derive(Debug, Default)]
struct Tally {
    programs: u64,
    /// The ranges that some value was checked against.
    values: u64,
    bounded: u64,
    failures: u64,
    proofs: u64,
}

fn check(program: &Program, printed: &str, options: &str, tally: &mut Tally) {
    let text = format!("{PRELUDE}{}", program.text.replace('@', ""));
    let report = report(&text, &format!("--language c --timeout {SECONDS} {options}"));
    let complain = |what: String| panic!("{what}, with options `{options}`, in\n{text}");
    let (mut failed, mut probed) = (HashSet::new(), HashSet::new());
    for seen in printed.lines().collect::<HashSet<_>>() {
        match seen.split(' ').collect::<Vec<_>>()[..] {
            ["fail", line] => drop(failed.insert(line.parse::<u64>().unwrap())),
            ["value", line, name, value] => match claimed(&report, line.parse().unwrap(), name) {
                Some(range) if !holds(range, value) => {
                    complain(format!("{name} = {value} at line {line} is outside {range}"))
                }
                Some(range) if probed.insert((line, name)) => {
                    tally.values += 1;
                    tally.bounded += u64::from(ends(range).iter().all(|end| end.abs() < 1e6));
                }
                Some(_) => {}
                None => assert_ne!(line, "0", "{name} has no final range"),
            },
            _ => {}
        }
    }
    let mut listed = HashSet::new();
    for fail in list(&report["fails"]) {
        let line = fail["line"].as_u64().unwrap();
        listed.insert(line);
        match (fail["status"].as_str().unwrap(), failed.contains(&line)) {
            ("unreachable", true) => complain(format!("the claim at line {line} is proved, and fails")),
            ("reached", false) if !program.has_inputs => {
                complain(format!("line {line} is said to fail, and does not"))
            }
            (status, _) => tally.proofs += u64::from(status == "unreachable"),
        }
    }
    assert!(failed.is_subset(&listed), "a claim is not listed in\n{text}");
    tally.failures += failed.len() as u64;
    tally.programs += 1;
}

#[test]
fn no_value_leaves_its_range_and_no_failing_assertion_is_proved() {
    let mut tally = Tally::default();
    for_each_seed("compiled", 4, |rng| {
        let programs: Vec<Program> = (0..BATCH).map(|_| generate::program(rng)).collect();
        let printed = run_natively(&programs, &format!("oracle-{}", std::process::id()));
        assert_eq!(printed.len(), BATCH);
        programs
            .iter()
            .zip(printed)
            .for_each(|(program, printed)| check(program, &printed, &options(rng), &mut tally));
    });
    println!("{tally:?}");
    let Tally { programs, values, bounded, failures, proofs } = tally;
    assert!(
        values > 5 * programs && 3 * bounded > values && failures.min(proofs) > programs / 2,
        "{tally:?}"
    );
}
