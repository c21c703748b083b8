//! What a report holds, in text and in JSON.

use serde_json::json;

use crate::command::{analyze, assert_between, decimal, ends, example, list, range, report, variable};
use crate::common::exact::{exact, ratio};
use crate::common::random::{Numbers, for_each_seed};

#[test]
fn the_json_has_its_documented_shape() {
    let program = "\
var i:int, x:real;
begin
  i = 2;
  while i < 2 do fail; done;
  x = 1/x;
end";
    let facts = |x| json!([{ "name": "i", "range": [2.0, 2.0] }, { "name": "x", "range": x }]);
    let point = |line, column, kind, variables| json!({ "line": line, "column": column, "kind": kind, "procedure": null, "variables": variables });
    let any = json!([null, null]);
    let expected = json!({
        "version": 1,
        "file": "<stdin>",
        "end_reachable": true,
        "variables": [{ "name": "i", "type": "int", "range": [2.0, 2.0] }, { "name": "x", "type": "real", "range": any }],
        "fails": [{ "line": 4, "column": 18, "status": "unreachable", "inputs": null }],
        "warnings": [{ "line": 5, "column": 8, "kind": "division_by_zero", "message": "possible division by zero" }],
        "loops": [{ "line": 4, "column": 3, "reachable": true, "max_iterations": 0 }],
        "invariants": [
            point(2, 6, "entry", json!([{ "name": "i", "range": any }, { "name": "x", "range": any }])),
            point(3, 9, "after", facts(&any)),
            point(4, 3, "loop", facts(&any)),
            point(4, 17, "entry", json!(null)),
            point(4, 23, "after", json!(null)),
            point(4, 29, "after", facts(&any)),
            point(5, 11, "after", facts(&any)),
        ],
        "plots": [],
    });
    assert_eq!(report(program, "--invariants"), expected);
}

#[test]
fn a_fail_sets_the_exit_status() {
    let cases = [
        ("if x > 2 then fail; endif;", 0, "fail is unreachable"),
        ("if x*x == 1 then fail; endif;", 1, "fail is reached with x = 1 (line 1)"),
        // No double is the root of 2, so no input can be shown.
        ("if x*x == 2 then fail; endif;", 1, "fail is possible"),
        ("halt; fail;", 0, "No execution reaches the end."),
        ("x = 1/x;", 0, "warning: possible division by zero"),
        ("x = sqrt(x - 1);", 0, "warning: possible square root of a negative number"),
        ("x = x/2/3;", 0, "warning: `2/3` is one number"),
    ];
    for (statements, status, remark) in cases {
        let outcome = analyze(format!("var x:real; begin x = [0, 2]; {statements} end"), "");
        assert!(
            outcome.status == status && outcome.stdout.contains(remark),
            "{statements}\n{}",
            outcome.stdout
        );
    }
}

#[test]
fn guarded_operations_draw_no_warning() {
    let program = "var x:real, n:int; begin
        x = [-1, 1]; n = [0, 5];
        if x >= 0 then x = sqrt(x); endif;
        if n != 0 and 1/n > 0 then x = 1/(x*x + 1); endif;
    end";
    assert_eq!(report(program, "")["warnings"], json!([]));
}

#[test]
fn the_annotated_source_is_still_the_program() {
    let program = "var x:real;\nbegin\n  x = [0, 4]; // input\n  while x > 1 do x = x - 1; done;\nend\n";
    let expected = "\
var x:real;
begin
  // any values
  x = [0, 4]; // input
  // x in [0, 4]
  // loop invariant: x in [0, 4]
  while x > 1 do
    // x in [1, 4]
    x = x - 1;
    // x in [0, 3]
  done;
  // x in [0, 1]
end
";
    let annotated = |program: &str| {
        let stdout = analyze(program, "--invariants").stdout;
        stdout.split_once("\nFinal ranges").expect("the ranges follow").0.to_owned()
    };
    assert_eq!(annotated(program), expected);
    for program in ["alarms", "cosine", "mccarthy", "filter"].map(example) {
        for text in [program.replace('\n', " "), program] {
            assert_eq!(report(annotated(&text), "")["variables"], report(text, "")["variables"]);
        }
    }
}

#[test]
fn printed_bounds_round_outward_and_inner_ones_inward() {
    for_each_seed("decimals", 60, |rng| {
        let (true_range, digits) = (Numbers::Extreme.bounded(rng), rng.i32(1..=17));
        let [low, high] = [true_range.lo, true_range.hi].map(exact);
        let program =
            format!("var x:real; begin x = [{:.767e}, {:.767e}]; end", true_range.lo, true_range.hi);
        let text = analyze(&program, &format!("--inner --digits {digits}")).stdout;
        let mut printed =
            text.lines().filter_map(|line| line.strip_prefix("  x  [")?.strip_suffix(']')?.split_once(", "));
        let [outer, inner] = [(); 2].map(|()| printed.next().map(|(low, high)| [low, high].map(decimal)));
        let [outer_low, outer_high] = outer.expect("a range is printed");
        assert!(outer_low <= low && high <= outer_high, "{true_range}: {text}");
        let slack = ratio(10, 1).pow(1 - digits) * exact(true_range.magnitude());
        assert!(&low - outer_low <= slack && outer_high - &high <= slack, "{true_range}: {text}");
        let [inner_low, inner_high] = inner.unwrap_or_else(|| panic!("{true_range}: {text}"));
        assert!(low <= inner_low && inner_low <= inner_high && inner_high <= high, "{true_range}: {text}");
    });
}

#[test]
fn inner_ranges_come_with_their_inputs() {
    let report = report(example("newton"), "--inner");
    let inner = &variable(&report, "x")["inner"];
    assert_between([0.497_513, 0.502_512], ends(&inner["range"]), [0.497_512, 0.502_513]);
    for (end, input) in [("lowest", 2.01), ("highest", 1.99)] {
        let [only] = list(&inner[end]["inputs"]) else { panic!("{inner}") };
        assert!(only["variable"] == "a" && (only["value"].as_f64().unwrap() - input).abs() < 1e-12, "{only}");
    }
}

#[test]
fn widths_are_explained_by_input_and_by_line() {
    let program =
        "var a:real, b:real, z:real;\nbegin\na = [0, 1];\nassume b >= -1 and b <= 1;\nz = a*2 + 3*b;\nend";
    let explanation = &report(program, "--explain z")["explanation"];
    let inputs: Vec<_> =
        list(&explanation["inputs"]).iter().map(|each| json!([each["name"], each["share"]])).collect();
    assert_eq!(inputs, [json!(["b", 0.75]), json!(["a", 0.25])]);
    let lines = json!([{ "line": 4, "cause": "input", "share": 0.75 }, { "line": 3, "cause": "input", "share": 0.25 }]);
    assert_eq!(explanation["lines"], lines);
    let squared = report(program.replace("a*2 + 3*b", "b*b"), "--explain z");
    assert_eq!(squared["explanation"]["lines"], json!([{ "line": 5, "cause": "arithmetic", "share": 1.0 }]));
}

#[test]
fn subdividing_and_effort_tighten_ranges() {
    let roots = report(example("roots"), "--subdivide x=256");
    assert_between([0.5412, 0.6387], range(&roots, "z"), [0.535, 0.645]);
    assert_between([-30.0, 4.0], range(&report(example("polynomial"), "--subdivide 8"), "z"), [-30.01, 4.05]);
    assert_between([0.0, 3.0], range(&report(example("running"), "--effort best"), "y"), [0.0, 3.5]);
}

#[test]
fn the_ends_of_machine_integers_are_exact() {
    let status = |statements: &str| {
        report(format!("var x:int; begin {statements} end"), "")["fails"][0]["status"].clone()
    };
    let increment = "x = x + 1; if x > 9223372036854775807 then fail; endif;";
    assert_eq!(status(&format!("assume x >= 0 and x < 9223372036854775807; {increment}")), "unreachable");
    assert_eq!(
        status(&format!("x = [-9223372036854775807, 9223372036854775806]; {increment}")),
        "unreachable"
    );
    assert_ne!(status(&format!("x = [0, 9223372036854775807]; {increment}")), "unreachable");
}
