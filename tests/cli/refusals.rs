//! Bad input gets its place and its cause, and exit status 2.

use serde_json::{Value, json};

use crate::command::{Outcome, analyze, example, finish, range, report, scratch, t1p};
use crate::common::random::{for_each_seed, pick};

#[track_caller]
fn assert_refused(outcome: &Outcome, words: &[&str]) {
    assert_eq!((outcome.status, outcome.stdout.as_str()), (2, ""), "{:.400}", outcome.stderr);
    assert!(outcome.stderr.len() < 2000, "the message has {} bytes", outcome.stderr.len());
    words.iter().for_each(|word| assert!(outcome.stderr.contains(word), "no `{word}` in {}", outcome.stderr));
}

fn main_with(line: &str) -> String {
    format!("proc f(a:real) returns (b:real) begin b = a; end\nvar x:real, y:real;\nbegin\n{line}\nend\n")
}

#[test]
fn a_mistake_is_shown_with_its_place_its_line_and_its_cause() {
    let mistakes = [
        ("x = 0,5;", 5, "a decimal comma: write `0.5`"),
        ("x = [0,5, 1];", 6, "a decimal comma: write `0.5`"),
        ("x = [0, 1,5];", 9, "a decimal comma: write `1.5`"),
        ("x = z + 1;", 5, "variable `z` is not declared"),
        ("x = 1", 6, "expected `;`"),
        ("x = 1.2.3;", 5, "not a number"),
        ("x = 2y;", 5, "not a number"),
        ("x = y²;", 6, "write a power with `^`"),
        ("x = y^;", 7, "expected an expression"),
        ("x = 1 + sine(y);", 9, "no function `sine`"),
        ("x = atan2(y);", 5, "atan2 takes 2 arguments, not 1"),
        ("assert x;", 9, "expected a comparison"),
        ("x = [2, 1];", 5, "this range is empty"),
        ("x = (y + 1;", 11, "expected `)`"),
        ("x = y +_x 1;", 8, "no operator suffix"),
        ("x = y +_i,up 1;", 10, "rounding direction"),
        ("x = 1 + f(y);", 9, "a call is a statement"),
        ("x = g(y);", 5, "no procedure `g`"),
        ("x = f(x, y);", 5, "takes 1 argument, but this call has 2"),
        ("(x, y) = f(x);", 10, "returns 1 result, but this call has 2"),
        ("x = f(1);", 7, "a variable as the argument"),
        ("assume x = 1;", 10, "expected a comparison"),
        ("assume 0 < x < 1;", 14, "comparisons do not chain"),
        ("assume x < 1 && y < 1;", 14, "write `and`"),
        ("repeat 2.5 do skip; done;", 8, "a whole number"),
        ("skip; /* open", 7, "no closing `*/`"),
    ];
    for (line, column, cause) in mistakes {
        assert_refused(&analyze(main_with(line), ""), &[&format!("<stdin>:4:{column}\n"), line, cause]);
    }
    assert_refused(&analyze("var x:real, x:int; begin end", ""), &["1:13", "declared twice"]);
    assert_refused(&analyze("var x:float; begin end", ""), &["1:7", "`int` or `real`"]);
    assert_refused(&analyze("", ""), &["expected `proc`, `var` or `begin`, found the end of the file"]);
    assert_refused(&analyze(b"\x7fELF\x02\x01\x1b[2J", ""), &["not text"]);
}

#[test]
fn a_refusal_is_also_json() {
    let outcome = analyze(main_with("x = z;"), "--json");
    let message = "variable `z` is not declared: add it to the `var` line";
    let expected = json!({ "error": { "message": message, "file": "<stdin>", "line": 4, "column": 5 } });
    assert_eq!((outcome.status, serde_json::from_str::<Value>(&outcome.stdout).unwrap()), (2, expected));
}

#[test]
fn bad_options_are_named() {
    let refusals = [
        ("--explain w", "no variable `w` (it has x, y)"),
        ("--plot x", "give two variables"),
        ("--plot x,w", "no variable `w`"),
        ("--plot x,y --plot-file missing/plot.svg", "cannot write missing/plot.svg"),
        ("--plot-loop x", "no loop changes"),
        ("--subdivide y=4", "gives `y` a bounded range"),
        ("--subdivide 0", "from 1 to 100000"),
        ("--cycle 0", "--cycle"),
        ("--join best", "nabla"),
        ("--thresholds 1,nan", "finite numbers"),
        ("missing.spl", "cannot read missing.spl"),
        ("src", "cannot read src"),
    ];
    for (options, cause) in refusals {
        assert_refused(&analyze(main_with("x = [0, 1];"), options), &[cause]);
    }
    assert_refused(&analyze(example("polynomial"), "--subdivide 1000"), &["limit of 100000"]);
}

#[test]
fn a_plot_does_not_overwrite_the_program() {
    let (folder, program) = (scratch("overwrite"), example("running"));
    std::fs::write(folder.join("p.spl"), &program).unwrap();
    let arguments = ["analyze", "p.spl", "--plot", "x,y", "--plot-file", "./p.spl"];
    assert_refused(&finish(t1p().current_dir(&folder).args(arguments), b""), &["would overwrite"]);
    assert_eq!(std::fs::read_to_string(folder.join("p.spl")).unwrap(), program);
}

/// Each ends with `x` at 1.
fn nests(blocks: usize, loops: usize, brackets: usize) -> [String; 6] {
    let nest = |open: &str, inside: &str, close: &str, depth| {
        [&open.repeat(depth), inside, &close.repeat(depth)].concat()
    };
    let call = |index: usize| format!("proc p{index}() returns () begin () = p{}(); end\n", index + 1);
    let callers: String = (1..blocks).map(call).collect();
    [
        main_with(&nest("if true then\n", "x = 1;", "endif;\n", blocks)),
        format!(
            "{callers}proc p{blocks}() returns () begin skip; end var x:real; begin () = p1(); x = 1; end"
        ),
        main_with(&format!("x = 0; {} assume x <= 1;", nest("while x < 1 do\n", "x = 1;", "done;\n", loops))),
        main_with(&format!("x = {};", nest("(", "1", ")", brackets))),
        main_with(&format!("x = {};", nest("- ", "1", "", brackets))),
        main_with(&format!("assume {};", nest("not ", "x == 1", "", brackets))),
    ]
}

#[test]
fn nesting_is_analyzed_up_to_its_limits_and_refused_past_them() {
    for program in nests(10_000, 100, 1000) {
        assert_eq!(range(&report(program, ""), "x"), [1.0, 1.0]);
    }
    let limits = ["10000", "10000", "100", "1000", "1000", "1000"];
    for programs in [nests(10_001, 101, 1001), nests(50_000, 50_000, 500_000)] {
        for (program, limit) in programs.iter().zip(limits) {
            assert_refused(&analyze(program, ""), &[&format!("deeper than the limit of {limit}\n")]);
        }
    }
}

#[test]
fn long_expressions_have_no_limit() {
    let sum = main_with(&format!("y = 1; x = y{};", " + y".repeat(99_999)));
    assert_eq!(range(&report(sum, ""), "x"), [1e5, 1e5]);
}

#[test]
fn size_and_unrolling_are_limited() {
    assert_refused(&analyze(vec![b' '; (16 << 20) + 1], ""), &["limit of 16 MiB"]);
    let doubling =
        |index: usize| format!("proc p{index}() returns () begin () = p{0}(); () = p{0}(); end\n", index + 1);
    let programs = [
        main_with("repeat 1e30 do skip; done;"),
        "proc p() returns () begin repeat 20000 do skip; done; if brandom then () = p(); endif; end
         begin repeat 20000 do () = p(); done; end"
            .into(),
        main_with("repeat 20000 do repeat 20000 do done; done;"),
        (0..80).map(doubling).collect::<String>() + "proc p80() returns () begin end begin () = p0(); end",
    ];
    for program in programs {
        assert_refused(&analyze(program, ""), &["limit of 100000000 statements"]);
    }
}

#[test]
fn a_damaged_program_is_analyzed_or_refused() {
    let programs = ["alarms", "mccarthy", "roots", "loop_bound"].map(example);
    let scraps = ["", "(", ")", ";", "\n", "1e999", "-", "/0", "é", "\t", "\u{202E}", "/*", "end", ",", "😀"];
    for_each_seed("damage", 100, |rng| {
        let mut bytes = pick(rng, &programs).into_bytes();
        for _ in 0..rng.u32(1..3) {
            let start = rng.usize(..bytes.len() - 4);
            bytes.splice(start..start + rng.usize(..4), pick(rng, &scraps).bytes());
        }
        let outcome = analyze(&bytes, "--invariants");
        if outcome.status > 1 {
            assert_refused(&outcome, &["<stdin>:"]);
        }
    });
}
