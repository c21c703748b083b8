//! What is wrong, not modelled or too large is refused, with its name and its line.

use serde_json::Value;

use crate::command::analyze;
use crate::{in_main, line_of, with_headers};

fn error(text: &str, options: &str) -> Value {
    let outcome = analyze(with_headers(text), &format!("--language c --json {options}"));
    assert_eq!(outcome.status, 2, "{text:.200}\n{}{}", outcome.stdout, outcome.stderr);
    serde_json::from_str::<Value>(&outcome.stdout).unwrap()["error"].take()
}

#[track_caller]
fn assert_says(error: &Value, words: &str) {
    assert!(error["message"].as_str().unwrap().contains(words), "{error} lacks `{words}`");
}

#[test]
fn a_refusal_names_its_cause_and_its_line() {
    for (line, words) in [
        ("float *p = malloc(8);", "the heap, which `malloc` uses"),
        ("int (*f)(void) = main;", "function pointer"),
        ("main();", "recursion, of `main`"),
        ("__asm__(\"nop\");", "assembly"),
        ("back: goto back;", "`goto back`"),
        ("switch (1) { if (0) { case 1:; } }", "`case`"),
        ("struct { int bit : 1; } s;", "bit-fields"),
        ("float a[rand()];", "length is not constant"),
        ("int n; long address = (long)&n;", "a pointer as a number"),
        ("*(int *)64 = 0;", "fixed address"),
        ("int n __attribute__((mode(QI)));", "`mode`"),
        ("int n; memset(&n, 1, sizeof n);", "`memset`"),
        ("int n; printf(\"%n\", &n);", "`%n`"),
        ("y = 1;", "`y` is not declared"),
        ("undeclared(1);", "`undeclared` is not declared"),
        ("real x;", "is `real` a declared type?"),
        ("int a[1] = {1, 2};", "no part of the object left"),
        ("const int n = 0; n = 1;", "cannot be assigned"),
        ("t1p_range(1, 0);", "is empty"),
        ("sin(1, 2);", "number of arguments of `sin`"),
        ("break;", "outside a loop"),
        ("static_assert(sizeof(int) == 2, \"\");", "static assertion"),
        ("char huge[1LL << 50];", "larger than"),
        ("#include <nowhere.h>", "nowhere.h"),
        ("#error stop here", "stop here"),
        ("/* open", "comment"),
    ] {
        let error = error(&in_main(&format!("\n\n{line}\n")), "");
        assert_says(&error, words);
        assert_eq!(line_of(&error), 3, "{line}");
    }
}

#[test]
fn options_that_name_nothing_are_refused() {
    let text = "float gain(float x, int n) { return x; }";
    assert_says(
        &error(text, ""),
        "no function `main`: --entry names the one to analyze (the program has gain)",
    );
    assert_says(&error(text, "--entry gain --input y=0,1"), "`y` is no parameter of `gain`");
    assert_says(&error(text, "--entry gain --input n=0.2,0.8"), "`n` can hold no value");
    assert!(analyze(text, "--language c --input x=1,0").stderr.contains("lower bound first"));
    assert!(analyze("begin end", "-DN=1").stderr.contains("-D applies only in C"));
}

#[test]
fn the_limits_are_refused() {
    let nested = |open: &str, close: &str, count| {
        in_main(&format!("int x; {}x{};", open.repeat(count), close.repeat(count)))
    };
    let calls = |count: usize, times| {
        let function =
            |level| format!("void f{}(void) {{ {} }}\n", level + 1, format!("f{level}();").repeat(times));
        format!(
            "void f0(void) {{}}{}{}",
            (0..count).map(function).collect::<String>(),
            in_main(&format!("f{count}();"))
        )
    };
    for (text, words) in [
        (nested("(", ")", 100_000), "brackets nest deeper"),
        (nested("if (x) ", "", 100_000), "nest deeper than the limit of 2000"),
        (nested("if (x) {} else ", "", 100_000), "nest deeper than the limit of 2000"),
        (nested("!", "", 100_000), "longer than the limit"),
        (nested("while (x) ", "", 101), "loops nest deeper"),
        (calls(300, 1), "calls nest deeper"),
        (calls(40, 2), "once every call is inlined"),
    ] {
        assert_says(&error(&text, ""), words);
    }
}

#[test]
fn programs_just_inside_the_limits_are_analyzed() {
    let body = format!(
        "int x = 0; x = {}x{}; x = {}x; {} x++;",
        "(int)(".repeat(250),
        ")".repeat(250),
        "- ".repeat(9_000),
        "if (x) {} else ".repeat(1_900)
    );
    assert_eq!(crate::command::range(&crate::report(&in_main(&body), ""), "x"), [1.0, 1.0]);
}
