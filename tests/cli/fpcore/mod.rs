//! The FPCore front end.

mod random;

use std::f64::consts;

use serde_json::{Value, json};
use taylor1plus::analyzer::{Interpreter, Requests, Strategy, Zonotopes};
use taylor1plus::frontend::fpcore::{Arithmetic, File};
use taylor1plus::program::Mistake;

use crate::command::{Outcome, analyze, assert_between, finish, list, range, read, report, t1p};
use crate::common::random::{for_each_seed, pick};
use crate::saved_files::encodings;

fn core(text: &str, options: &str) -> Value {
    report(text, &format!("--language fpcore {options}"))
}

fn value_of(expression: &str) -> [f64; 2] {
    range(&core(&format!("(FPCore () {expression})"), ""), "result")
}

fn example(options: &[&str]) -> Outcome {
    finish(t1p().args(["analyze", "examples/formulas.fpcore"]).args(options), b"")
}

#[test]
fn every_spelling_of_a_number_is_exact() {
    let spellings =
        ["-1.5", "−1.5", "-15e-1", "-.15E+1", "-3/2", "-0x1.8", "-0X.cP1", "(digits -3 -1 2)", "(- +1.5)"];
    for spelling in spellings {
        assert_eq!(value_of(spelling), [-1.5; 2], "{spelling}");
    }
    assert_between([0.1_f64.next_down(), 0.1], value_of("0.1"), [0.0999999999999999, 0.1000000000000001]);
    assert_eq!(value_of("1e999")[1], f64::INFINITY);
    assert_between([0.0, 5e-324], value_of("1e-999"), [0.0, 1e-322]);
}

#[test]
fn constants_and_operators_have_their_values() {
    let cases = [
        ("E", consts::E),
        ("LOG2E", consts::LOG2_E),
        ("LOG10E", consts::LOG10_E),
        ("LN2", consts::LN_2),
        ("LN10", consts::LN_10),
        ("PI", consts::PI),
        ("PI_2", consts::FRAC_PI_2),
        ("PI_4", consts::FRAC_PI_4),
        ("M_1_PI", consts::FRAC_1_PI),
        ("M_2_PI", consts::FRAC_2_PI),
        ("M_2_SQRTPI", consts::FRAC_2_SQRT_PI),
        ("SQRT2", consts::SQRT_2),
        ("SQRT1_2", consts::FRAC_1_SQRT_2),
        ("(let ([PI 3]) PI)", 3.0),
        ("(- 10 1 2)", 7.0),
        ("(trunc 2.7)", 2.0),
        ("(round 2.7)", 3.0),
        ("(fmod 7 4)", 3.0),
        ("(+ (fdim 5 2) (fdim 2 5))", 3.0),
        ("(fma 2 3 4)", 10.0),
        ("(atan2 1 0)", consts::FRAC_PI_2),
        ("(pow (sqrt 2) 4)", 4.0),
        ("(cast (! :precision binary16 0.1))", 0.1),
        ("(ref (array (array 1 2) (array 3 4)) 1 0)", 3.0),
        ("(if (< (- INFINITY) 1e300 INFINITY) 1 2)", 1.0),
        ("(let ([is (< 1 2)]) (while is ([is is FALSE] [n 0 (+ n 1)]) n))", 1.0),
        ("(ref (while (< n 1) ([a (array 1 2) (array (ref a 1) (ref a 0))] [n 0 1]) a) 1)", 1.0),
    ];
    for (expression, value) in cases {
        assert_between([value; 2], value_of(expression), [value - 1e-13, value + 1e-13]);
    }
}

#[test]
fn rounded_cores_round_as_their_properties_say() {
    let cases = [
        ("0.1", 0.1),
        (":precision binary32 (+ 16777216 1)", 16_777_216.0),
        (":precision binary32 :round toPositive (+ 16777216 1)", 16_777_218.0),
        (":precision binary32 (! :precision (float 11 64) (+ 16777216 1))", 16_777_217.0),
        (":precision binary32 :round toZero (cast (! :precision binary64 16777219))", 16_777_218.0),
        (":precision binary32 :round toZero (- (! :precision real 16777219))", -16_777_218.0),
        (":precision binary16 :round toNegative (+ 2048 3)", 2050.0),
    ];
    for (inside, expected) in cases {
        let text = format!("(FPCore () {inside})");
        let program = File::parse(&text).unwrap().lower(0, Arithmetic::Rounded).unwrap();
        let (domain, strategy, requests) = (Zonotopes::default(), Strategy::default(), Requests::default());
        let findings = Interpreter::proving(&program, &domain, &strategy, &requests).run(&[]);
        let found = findings.final_range(&domain, program.main().variable("result").unwrap());
        assert!(found.contains(expected) && found.width() < 1e-9, "{inside}: {found:?}");
    }
    let posit = File::parse("(FPCore () :precision (posit 2 16) 1)").unwrap();
    assert!(posit.lower(0, Arithmetic::Real).is_ok());
    assert!(posit.lower(0, Arithmetic::Rounded).unwrap_err().cause.contains("`posit`"));
}

#[test]
fn arguments_and_arrays_are_reported() {
    let text =
        "(FPCore ((! :precision integer n) result) :pre (and (< 0 n 4) (== result 2)) (array n (> n 0)))";
    let expected = json!([
        { "name": "n", "type": "int", "range": [1.0, 3.0] },
        { "name": "result (argument)", "type": "real", "range": [2.0, 2.0] },
        { "name": "result[0]", "type": "real", "range": [1.0, 3.0] },
        { "name": "result[1]", "type": "int", "range": [1.0, 1.0] },
    ]);
    assert_eq!(core(text, "--effort fastest")["variables"], expected);
}

#[test]
fn an_endless_loop_gives_its_invariant_and_says_so() {
    let report = core("(FPCore (u) :pre (<= 0 u 1) (while TRUE ([y 0 (+ (/ y 2) u)]) y))", "");
    assert_between([0.0, 2.0], range(&report, "result"), [-0.02, 2.02]);
    assert!(report["warnings"][0]["message"].as_str().unwrap().contains("never ends"));
}

#[test]
fn an_operator_outside_its_domain_draws_a_warning_unless_a_test_guards_it() {
    let kinds = |body: &str| -> Vec<Value> {
        let report = core(&format!("(FPCore (x) :pre (<= -1 x 1) {body})"), "");
        list(&report["warnings"]).iter().map(|warning| warning["kind"].clone()).collect()
    };
    assert_eq!(kinds("(+ (/ 1 x) (+ (sqrt x) (log x)))"), ["division_by_zero", "negative_root", "domain"]);
    assert!(kinds("(if (and (>= x 1/2) (let ([l (log x)]) (< l 0))) (pow x 2) (exp x))").is_empty());
}

#[test]
fn an_entry_is_chosen_by_name_identifier_or_position() {
    let all: Value = serde_json::from_str(&example(&["--json"]).stdout).unwrap();
    for (entry, index) in [("divider", 0), ("loaded divider", 1), ("#2", 1), ("decay", 2)] {
        let one: Value = serde_json::from_str(&example(&["--json", "--entry", entry]).stdout).unwrap();
        assert_eq!(one, all["entries"][index]);
    }
    assert_eq!(range(&all["entries"][2], "result"), [0.75_f64.powi(8), 2.0 * 0.75_f64.powi(8)]);
    let refusals = [
        (example(&["--entry", "growth"]), "`loaded divider`"),
        (example(&["--plot", "volts,result"]), "--entry"),
        (analyze("(FPCore f () 1) (FPCore () :name \"f\" 2)", "--language fpcore --entry f"), "`#1`, `#2`"),
        (analyze("begin end", "--entry f"), "--entry"),
        (analyze("(FPCore () 1)", ""), "--language fpcore"),
    ];
    for (outcome, hint) in refusals {
        assert!(outcome.status == 2 && outcome.stderr.contains(hint), "{}", outcome.stderr);
    }
}

#[test]
fn a_refused_core_is_named_with_its_place_and_the_others_run() {
    // A `@` marks the place.
    let cases = [
        ("(x) (@erf x)", "`erf` is not supported"),
        ("(x) (@tensor ([i 3]) i)", "`tensor` is not supported"),
        ("(@(x 3)) 1", "dimensions"),
        ("(x) (+ x @y)", "`y` is not defined"),
        ("(x @x) x", "twice"),
        ("() (let ([a 1] @[a 2]) a)", "twice"),
        ("(x) (@sin x x)", "takes 1 operand"),
        ("(x) (if @x 1 2)", "expected a condition"),
        ("(x) (+ @TRUE 1)", "expected a number"),
        ("(x) (if TRUE 1 @FALSE)", "another type"),
        ("(x) (let (@[a]) a)", "[name value]"),
        ("() @NAN", "NAN"),
        ("() @1,5", "not a number"),
        ("() @1/0", "not a number"),
        ("() @1e99999999999", "limit"),
        ("f (x) (@f x)", "recursion"),
    ];
    for (inside, cause) in cases {
        let text = format!("(FPCore {inside})\n(FPCore () 7)");
        let outcome = analyze(text.replace('@', ""), "--language fpcore --json");
        let all: Value = serde_json::from_str(&outcome.stdout).unwrap();
        let error = &all["entries"][0]["error"];
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{inside}: {}", outcome.stderr);
        assert_eq!(
            (&error["line"], &error["column"]),
            (&json!(1), &json!(text.find('@').unwrap() + 1)),
            "{inside}"
        );
        assert_eq!(range(&all["entries"][1], "result"), [7.0; 2]);
    }
}

#[test]
fn broken_and_oversized_files_are_refused() {
    let doubling: String =
        (0..40).map(|k| format!("(FPCore f{} (x) (+ (f{k} x) (f{k} x)))", k + 1)).collect();
    let chain: String = (0..2000).map(|k| format!("(FPCore f{} (x) (f{k} x))", k + 1)).collect();
    let guards = (0..40).fold("TRUE".to_owned(), |inner, _| format!("(while {inner} ([b TRUE FALSE]) b)"));
    let cases = [
        (String::new(), "", "no `(FPCore"),
        ("(FPCore () 1".into(), "", "never closed"),
        ("(FPCore () 1]".into(), "", "expected `)`"),
        ("(FPCore () 1))".into(), "", "closes nothing"),
        ("(FPCore () :name \"a 1)".into(), "", "no closing"),
        ("(FPCore () 1 2)".into(), "", "one body"),
        ("(".repeat(100_000), "", "limit of 1000"),
        (format!("(FPCore () {})", "1".repeat(3000)), "", "limit of 2000"),
        (format!("(FPCore (x) (!= {}))", "x ".repeat(5000)), "", "limit of 1000000"),
        (format!("(FPCore () {guards})"), "", "limit of 1000000"),
        (format!("(FPCore f0 (x) x){doubling}"), "--entry f40", "limit of 1000000"),
        (format!("(FPCore f0 (x) x){chain}"), "--entry f2000", "limit of 1000"),
    ];
    for (text, options, cause) in cases {
        let outcome = analyze(&text, &format!("--language fpcore {options}"));
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{text:.60}: {:.300}", outcome.stderr);
    }
    assert_eq!(value_of(&format!("{}1{}", "(- ".repeat(998), ")".repeat(998))), [1.0; 2]);
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let clean = read("examples/formulas.fpcore").replace("loaded", "chargé");
    let run = |bytes: &[u8]| analyze(bytes, "--language fpcore --invariants --effort fastest").stdout;
    let expected = run(clean.as_bytes());
    assert!(
        expected.contains("== chargé divider ==") && expected.contains("; loop invariant: level"),
        "{expected}"
    );
    for (mark, line_end) in [("\u{FEFF}", "\n"), ("", "\r\n"), ("\u{FEFF}", "\r")] {
        for (name, bytes) in encodings(&format!("{mark}{}", clean.replace('\n', line_end))) {
            assert_eq!(run(&bytes), expected, "{name} {mark:?} {line_end:?}");
        }
    }
    assert_eq!(run(&clean.chars().map(|each| u8::try_from(each).unwrap()).collect::<Vec<_>>()), expected);
}

/// A short run of what the fuzz target does.
#[test]
fn damaged_files_are_lowered_or_refused_at_a_place() {
    let clean = read("examples/formulas.fpcore").replace('(', " ( ").replace(')', " ) ");
    let words: Vec<&str> = clean.lines().skip(1).flat_map(str::split_whitespace).collect();
    let others =
        ["!", "array", "ref", "if", "let*", "while*", "TRUE", "INFINITY", "digits", "not", "é", "0x", "-"];
    let mut lowered = 0;
    for_each_seed("damaged cores", 500, |rng| {
        let mut damaged = words.clone();
        for _ in 0..rng.u32(1..4) {
            let source = if rng.bool() { &words[..] } else { &others };
            damaged[rng.usize(..words.len())] = pick(rng, source);
        }
        let text = damaged.join(" ");
        let check = |mistake: Mistake| assert!(text.get(mistake.span).is_some(), "{}: {text}", mistake.cause);
        let Ok(file) = File::parse(&text).map_err(check) else { return };
        for (index, arithmetic) in
            (0..file.cores().len()).zip([Arithmetic::Real, Arithmetic::Rounded].iter().cycle())
        {
            lowered += u32::from(file.lower(index, *arithmetic).map_err(check).is_ok());
        }
    });
    assert!(lowered > 0);
}
