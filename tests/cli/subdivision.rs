//! Automatic subdivision, and the gaps that it reports.

use serde_json::{Value, json};

use crate::command::{analyze, ends, list, range, report, variable};

fn program(statements: &str) -> String {
    format!("var n:int, x:real, y:real, z:real; begin {statements} end")
}

fn gaps(report: &Value, name: &str) -> [f64; 2] {
    ends(&variable(report, name)["gap"]).map(f64::abs)
}

#[test]
fn the_true_bounds_are_within_the_gaps_and_those_within_the_tolerance() {
    let cases = [
        ("x = [0, 1]; z = x*(1 - x)*(1 - x);", [0.0, 4.0 / 27.0]),
        ("assume x > 0; assume x < 3; z = x*x*x - 3*x;", [-2.0, 18.0]),
        ("x = [-2, 2]; y = [-2, 2]; assume x*x + y*y <= 2; z = x + y;", [-2.0, 2.0]),
        ("x = [0.0001, 1]; z = x / (x*x + 0.0001);", [0.0001 / 0.000_100_01, 50.0]),
        ("n = [0, 9]; z = n*n*n - 12*n*n + 30*n;", [-36.0, 27.0]),
        ("x = [0, 1]; z = x; n = 0; while n < 3 do z = 4*z*(1 - z); n = n + 1; done;", [0.0, 1.0]),
        ("if brandom then z = 0; else x = [0, 4]; z = x*(4 - x)*(4 - x)*27; endif;", [0.0, 256.0]),
        ("x = [0, 1]; y = x*(1 - x); x = [2, 3]; z = y*x*(5 - x);", [0.0, 1.5625]),
    ];
    for (statements, [low, high]) in cases {
        let report = report(program(statements), "--tolerance 1%");
        let (found, gap, noise) = (range(&report, "z"), gaps(&report, "z"), 1e-12 * (high - low));
        let distances = [low - found[0], found[1] - high];
        for (distance, gap) in distances.into_iter().zip(gap) {
            assert!(-noise <= distance && distance <= gap + noise, "{statements}: {found:?}, {gap}");
            assert!(gap <= 0.01 * (high - low) + noise, "{statements}: {found:?}, {gap}");
        }
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let text = program("x = [-3, 3]; y = [-3, 3]; z = (x*x + y - 2)*(x + y*y - 1) / (1 + x*x*y*y);");
    let [one, several] =
        [1, 5].map(|threads| report(&text, &format!("--tolerance 1e-7 --threads {threads}")));
    assert!(one["pieces"].as_u64().unwrap() > 200, "{one}");
    assert_eq!(one, several);
}

#[test]
fn pieces_rule_out_false_alarms_and_keep_true_ones() {
    let text = program(
        "x = [0, 1]; y = x*x*x - x*x;
        if y < -0.1485 then fail; endif;
        z = 1 / (y + 0.1485);
        z = 1 / (y + 0.1);
        if y < -0.148 then fail; endif;",
    );
    let alarms = |options| {
        let report = report(&text, options);
        let open = list(&report["fails"]).iter().filter(|each| each["status"] != "unreachable");
        open.chain(list(&report["warnings"])).map(|each| each["line"].clone()).collect::<Value>()
    };
    assert_eq!(alarms("--effort fastest"), json!([2, 5, 3, 4]));
    assert_eq!(alarms("--effort best"), json!([5, 4]));
}

#[test]
fn a_gap_is_unknown_where_no_execution_is_found() {
    let text = program("x = [0, 2]; assume x*x == 2; z = x;");
    assert_eq!(variable(&report(&text, "--tolerance 0.01"), "z")["gap"], json!([null, null]));
    assert!(analyze(&text, "--tolerance 0.01").stdout.contains("z  unknown below, unknown above"));
    assert!(variable(&report(&text, ""), "z").get("gap").is_none());
}

#[test]
fn bad_values_of_its_options_are_refused() {
    for options in ["--tolerance=-1", "--tolerance nan", "--tolerance 1 --subdivide 2", "--threads 0"] {
        assert_eq!(analyze("begin end", options).status, 2, "{options}");
    }
}
