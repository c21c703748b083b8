//! The command's flags, exit statuses and JSON keys.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

const PROGRAM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/promises/program.spl");

/// Each flag, with each kind of value that it takes.
const FLAGS: &str = "
    --invariants
    --inner
    --explain y
    --json
    --digits 1
    --digits 17
    --plot x,y
    --plot x,y --plot-file plane.svg
    --plot-loop y
    --plot-loop y@15 --plot-loop-file loop.svg --plot-iterations 5
    --effort fastest
    --effort default
    --effort best
    --join auto
    --join linear
    --join optimal
    --join nabla
    --join equal
    --noise intervals
    --symbols 1
    --subdivide 2
    --subdivide x=2 --subdivide x=3
    --unroll 0
    --cycle 2
    --widening-delay 0
    --thresholds -1,0.5,100
    --narrowing 0";

/// Blanks separate the `arguments`, in which PROGRAM stands for the program's path.
fn t1p(arguments: &str) -> Output {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("promises");
    std::fs::create_dir_all(&folder).expect("the folder is made");
    let arguments = arguments.split_whitespace().map(|word| if word == "PROGRAM" { PROGRAM } else { word });
    let input = std::fs::File::open(PROGRAM).expect("the program is there");
    let mut command = Command::new(env!("CARGO_BIN_EXE_t1p"));
    command.args(arguments).current_dir(folder).stdin(input).output().expect("the command runs")
}

fn assert_status(arguments: &str, status: i32) {
    let output = t1p(arguments);
    assert_eq!(
        output.status.code(),
        Some(status),
        "{arguments}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn every_flag_is_accepted() {
    // The program reaches a `fail`.
    FLAGS.lines().for_each(|flags| assert_status(&format!("analyze PROGRAM {flags}"), 1));
    ["analyse PROGRAM", "analyze -", "analyze"].into_iter().for_each(|arguments| assert_status(arguments, 1));
    ["--version", "-V", "--help", "-h", "analyze --help"].into_iter().for_each(|flag| assert_status(flag, 0));
    assert_status("analyze missing.spl", 2);
}

#[test]
fn the_noise_domains_that_need_apron_are_accepted() {
    for domain in ["octagons", "polyhedra"] {
        let output = t1p(&format!("analyze PROGRAM --noise {domain}"));
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) || complaint.contains("cannot load APRON"), "{complaint}");
    }
}

/// Adds `path: type` for each leaf. The keys that name a case come with the case.
fn collect_keys(path: &str, value: &Value, keys: &mut BTreeSet<String>) {
    let is_case = [".kind", ".status", ".type"].iter().any(|key| path.ends_with(key));
    let kind = match value {
        Value::Object(members) => {
            return members
                .iter()
                .for_each(|(key, value)| collect_keys(&format!("{path}.{key}"), value, keys));
        }
        Value::Array(items) => {
            return items.iter().for_each(|item| collect_keys(&format!("{path}[]"), item, keys));
        }
        Value::String(case) if is_case => format!("{case:?}"),
        Value::Number(version) if path == ".version" => version.to_string(),
        Value::String(_) => "string".into(),
        Value::Number(_) => "number".into(),
        Value::Bool(_) => "boolean".into(),
        Value::Null => return,
    };
    keys.insert(format!("{path}: {kind}"));
}

#[test]
fn every_json_key_has_its_type() {
    let mut keys = BTreeSet::new();
    let everything = "PROGRAM --invariants --inner --explain y --plot x,y --plot-file keys.svg";
    for arguments in [everything, "keys.svg"] {
        let report = serde_json::from_slice(&t1p(&format!("analyze --json {arguments}")).stdout);
        collect_keys("", &report.expect("the output is JSON"), &mut keys);
    }
    let lost: Vec<_> = include_str!("json_keys.txt").lines().filter(|&key| !keys.contains(key)).collect();
    assert!(lost.is_empty(), "the report no longer has {lost:#?}");
}
