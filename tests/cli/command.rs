//! Starts the command, and reads what it prints.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use num_bigint::BigInt;
use serde_json::Value;

use crate::common::exact::{Exact, ratio};

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn t1p() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_t1p"));
    command.env_remove("CLICOLOR_FORCE").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn finish(command: &mut Command, input: &[u8]) -> Outcome {
    let mut child = command.spawn().expect("the command starts");
    // A refusal may come before the input is read.
    let _ = child.stdin.take().expect("a pipe").write_all(input);
    let output = child.wait_with_output().expect("the command ends");
    let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
    let status = output.status.code().unwrap_or_else(|| panic!("ended by a signal: {output:?}"));
    Outcome { status, stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Analyzes `program` from standard input. Blanks separate the `options`.
pub fn analyze(program: impl AsRef<[u8]>, options: &str) -> Outcome {
    finish(t1p().arg("analyze").args(options.split_whitespace()), program.as_ref())
}

/// The JSON report on a program that must be accepted.
pub fn report(program: impl AsRef<[u8]>, options: &str) -> Value {
    let outcome = analyze(&program, &format!("--json {options}"));
    let program = String::from_utf8_lossy(program.as_ref());
    assert!(outcome.status <= 1 && outcome.stderr.is_empty(), "{options}\n{program}\n{}", outcome.stderr);
    serde_json::from_str(&outcome.stdout).expect("the output is JSON")
}

/// A file of the repository.
pub fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).expect(path)
}

pub fn example(name: &str) -> String {
    read(&format!("examples/{name}.spl"))
}

/// An empty folder for one test.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli").join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).expect("the folder is made");
    folder
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no array"))
}

pub fn variable<'r>(report: &'r Value, name: &str) -> &'r Value {
    list(&report["variables"]).iter().find(|each| each["name"] == name).expect(name)
}

/// The ends of a JSON range, where null is an infinity.
pub fn ends(range: &Value) -> [f64; 2] {
    let range = list(range);
    [range[0].as_f64().unwrap_or(f64::NEG_INFINITY), range[1].as_f64().unwrap_or(f64::INFINITY)]
}

pub fn range(report: &Value, name: &str) -> [f64; 2] {
    ends(&variable(report, name)["range"])
}

/// Asserts that `found` holds `inside` and is held by `outside`.
#[track_caller]
pub fn assert_between(inside: [f64; 2], found: [f64; 2], outside: [f64; 2]) {
    let holds = |outer: [f64; 2], inner: [f64; 2]| outer[0] <= inner[0] && inner[1] <= outer[1];
    assert!(holds(found, inside) && holds(outside, found), "not {inside:?} ⊆ {found:?} ⊆ {outside:?}");
}

/// The exact value of a decimal such as `-1.5e-3`.
pub fn decimal(text: &str) -> Exact {
    let (mantissa, power) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: BigInt = format!("{whole}{fraction}").parse().expect(text);
    Exact::from(digits) * ratio(10, 1).pow(power.parse::<i32>().expect(text) - fraction.len() as i32)
}
