//! The command among other commands, and its manual.

use std::io::Write;
use std::path::Path;

use taylor1plus::JoinKind;

use crate::command::{analyze, example, finish, range, read, report, t1p};

#[test]
fn the_manual_shows_real_output() {
    let manual = ["docs/analyzer.md", "docs/fpcore.md"].map(read).concat();
    let sessions: Vec<&str> = manual.split("```console\n$ t1p ").skip(1).collect();
    assert!(!sessions.is_empty());
    for session in sessions {
        let (arguments, shown) = session.split_once("```").unwrap().0.split_once('\n').unwrap();
        assert_eq!(finish(t1p().args(arguments.split(' ')), b"").stdout, shown);
    }
}

#[test]
fn the_manual_has_every_option_of_the_help() {
    let help = analyze("", "--help");
    let manual = ["docs/analyzer.md", "docs/c.md", "docs/roundoff.md"].map(read).concat();
    assert!(help.status == 0 && help.stdout.contains("Examples:"));
    for option in help.stdout.split_whitespace().filter(|word| word.starts_with("--") && *word != "--help") {
        assert!(manual.contains(&format!("`{option}")), "{option}");
    }
}

#[test]
fn every_client_is_told_of_every_join() {
    let places = [
        ("docs/analyzer.md", '`'),
        ("docs/reference.md", '`'),
        ("docs/c-api.md", '"'),
        ("include/taylor1plus.h", '"'),
        ("ocaml/src/taylor1plus_t1p.ml", '"'),
    ];
    for (path, quote) in places {
        // The published crate has no OCaml.
        if path.starts_with("ocaml") && !Path::new("ocaml").exists() {
            continue;
        }
        for name in JoinKind::ALL.iter().map(|kind| kind.name()) {
            assert!(read(path).contains(&format!("{quote}{name}{quote}")), "{path} lacks {name}");
        }
    }
}

#[test]
fn a_pipe_gets_no_colour_and_no_progress_bar() {
    let plain = analyze(example("alarms"), "--invariants");
    assert!(!plain.stdout.contains('\x1b') && plain.stderr.is_empty());
    assert!(!analyze("begin", "").stderr.contains('\x1b'));
    let mut forced = t1p();
    forced.arg("analyze").env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1");
    assert!(finish(&mut forced, example("alarms").as_bytes()).stdout.contains('\x1b'));
}

#[test]
fn a_closed_pipe_is_no_error() {
    for format in ["--invariants", "--json"] {
        let mut child = t1p().args(["analyze", format]).spawn().unwrap();
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(example("filter").as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let outcome = finish(t1p().args(["analyze", "examples/filter.spl"]).stdout(full), b"");
    assert!(outcome.status == 2 && outcome.stderr.contains("cannot write the output"), "{}", outcome.stderr);
}

#[test]
fn relational_noise_comes_from_apron_or_is_refused() {
    assert_eq!(range(&report(example("triangle"), ""), "s"), [0.0, 3.0]);
    for (name, noise) in [("deadline", "--noise octagons"), ("mileage", "--noise polyhedra")] {
        assert_eq!(analyze(example(name), "").status, 1, "{name} needs no noise domain");
        let outcome = analyze(example(name), noise);
        if outcome.status != 2 || std::env::var_os("APRON_PREFIX").is_some_and(|prefix| !prefix.is_empty()) {
            assert_eq!(outcome.status, 0, "{}{}", outcome.stdout, outcome.stderr);
        } else {
            assert!(outcome.status == 2 && outcome.stderr.contains("--noise"), "{}", outcome.stderr);
        }
    }
}

/// `cargo install --git` searches every folder that is not hidden, and refuses to choose between two packages.
#[test]
fn cargo_finds_one_package_to_install() {
    let mut folders = vec![std::path::PathBuf::from(env!("CARGO_MANIFEST_DIR"))];
    let mut packages = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir().unwrap().flatten() {
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            let is_output = name == "target" || name == "_build" || path.join("CACHEDIR.TAG").exists();
            if name == "Cargo.toml" {
                packages.push(path);
            } else if entry.file_type().unwrap().is_dir() && !name.starts_with('.') && !is_output {
                folders.push(path);
            }
        }
    }
    assert_eq!(packages.len(), 1, "{packages:?}");
}
