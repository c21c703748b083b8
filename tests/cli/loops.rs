//! The precision of loops and calls.

use serde_json::{Value, json};

use crate::command::{assert_between, list, range, report};

fn solved(statements: &str, options: &str) -> Value {
    report(format!("var i:int, j:int, k:int, n:int, x:real, y:real, z:real; begin {statements} end"), options)
}

#[test]
fn loop_bounds_are_exact() {
    let cases = [
        ("i = 0; while i != 100000 do i = i + 1; done;", json!([100_000])),
        ("i = 100000; while i >= 0 do i = i - 7; done;", json!([14_286])),
        ("n = [0, 1000000]; i = 0; while i < n do i = i + 1; done;", json!([1_000_000])),
        ("x = [1, 1000000]; while x > 1 do x = x/2; done;", json!([20])),
        ("i = 0; while brandom do i = i + 1; if i > 500 then halt; endif; done;", json!([501])),
        (
            "i = 0; j = 100000; while i < j do if brandom then i = i + 1; else j = j - 1; endif; done;",
            json!([100_000]),
        ),
        (
            "i = 0; k = 0; while i < 1000 do j = 0; while j < i do j = j + 1; k = k + 1; done; i = i + 1; done;",
            json!([1000, 999]),
        ),
        ("n = [0, 2000]; i = 0; while i != n do i = i + 1; done;", json!([2000])),
        ("while i < 10 do i = i + 1; done;", json!([null])),
        ("i = 0; while i < 10 do i = i + [0, 1]; done;", json!([null])),
    ];
    for (statements, expected) in cases {
        let report = solved(statements, "");
        let bounds: Value =
            list(&report["loops"]).iter().map(|each| each["max_iterations"].clone()).collect();
        assert_eq!(bounds, expected, "{statements}");
    }
}

#[test]
fn stable_filters_need_no_flags() {
    // The truth is from the sums of the positive and of the negative terms of the response to an impulse.
    let cases = [(1.4, 0.7), (1.2, 0.8), (1.4, 0.995), (0.999, 0.0), (-0.5, 0.25)];
    for (feedback, damping) in cases {
        let (mut older, mut term, mut truth) = (0.0, 1.0, [0.0, 0.0]);
        for _ in 0..50_000 {
            truth[usize::from(term > 0.0)] += term;
            (older, term) = (term, feedback * term - damping * older);
        }
        let step = format!("x = [0, 1] + {feedback}*y - {damping}*z; z = y; y = x;");
        for looping in ["while true do", "while brandom do", "while i < 1000000 do i = i + 1;"] {
            let report = solved(&format!("i = 0; x = 0; y = 0; z = 0; {looping} {step} done;"), "");
            let slack = 0.01 * (truth[1] - truth[0]);
            let inside = truth.map(|end| end * (1.0 - 1e-9));
            assert_between(inside, range(&report, "x"), [truth[0] - slack, truth[1] + slack]);
        }
    }
}

#[test]
fn the_users_thresholds_stop_the_widening() {
    let statements = "i = 0; while true do i = (i + 1) % 60; done;";
    let options = "--unroll 0 --cycle 1 --narrowing 0 --widening-delay 0 --thresholds -5,59";
    assert_eq!(range(&solved(statements, options), "i"), [0.0, 59.0]);
}

#[test]
fn deep_nests_keep_their_counters() {
    let nest = |inside: String, name| {
        format!("{name} = 0; while {name} < 100 do {inside} {name} = {name} + 1; done;")
    };
    let report = solved(&["n", "k", "j", "i"].into_iter().fold(String::new(), nest), "");
    for name in ["i", "j", "k", "n"] {
        assert_eq!(range(&report, name), [100.0, 100.0], "{name}");
    }
}

#[test]
fn each_call_is_analyzed_in_its_context() {
    let program = "
        proc swap(a:real, b:real) returns (c:real, d:real) begin c = b; d = a; a = 0; end
        var x:real, y:real, u:real, v:real;
        begin x = [0, 1]; y = 5; (u, v) = swap(x, y); (y, u) = swap(u, v); v = y - x; end";
    let report = report(program, "");
    assert_eq!(["x", "u", "v"].map(|name| range(&report, name)), [[0.0, 1.0], [5.0, 5.0], [0.0, 0.0]]);
}

#[test]
fn recursion_of_any_depth_keeps_relations() {
    let program = "
        proc even(n:int) returns (r:int) var m:int;
        begin if n <= 0 then r = 0; else m = n - 1; r = odd(m); r = r + 1; endif; end
        proc odd(n:int) returns (r:int) begin r = even(n); end
        var n:int, r:int;
        begin assume n >= 0; r = even(n); if r != n then fail; endif; end";
    let report = report(program, "");
    assert_eq!(
        (range(&report, "r"), &report["fails"][0]["status"]),
        ([0.0, f64::INFINITY], &json!("unreachable"))
    );
}

#[test]
fn a_filter_is_tight_however_its_loop_is_written() {
    // y = 0.7y − 0.25y₁ + u reaches the sum of the sizes of its response to an impulse.
    let (mut older, mut term, mut truth) = (0.0, 1.0_f64, 0.0);
    for _ in 0..200 {
        truth += term.abs();
        (older, term) = (term, 0.7 * term - 0.25 * older);
    }
    let step = "t = 0.7*y - 0.25*z + u; z = y; y = t;";
    let inputs = [
        "u = [-1, 1];",
        "u = random; assume u >= -1 and u <= 1;",
        "u = [-5, 5]; if u > 1 then u = 1; endif; if u < -1 then u = -1; endif;",
    ];
    for input in inputs {
        for body in [step.to_owned(), format!("if brandom then y = 0; z = 0; else {step} endif;")] {
            for guard in ["true", "i < 1000000"] {
                let looping =
                    format!("i = 0; y = 0; z = 0; while {guard} do {input} {body} i = i + 1; done;");
                let report =
                    report(format!("var i:int, t:real, u:real, y:real, z:real; begin {looping} end"), "");
                let [inside, outside] = [0.999_999, 1.015].map(|factor| [-factor * truth, factor * truth]);
                assert_between(inside, range(&report, "y"), outside);
            }
        }
    }
}

#[test]
fn every_effort_proves_where_a_counter_stops() {
    for limit in [1000, 100_000] {
        for effort in ["default", "best"] {
            let looping = format!(
                "n = [0, {limit}]; i = 0; while i < n do i = i + 1; done; if i < n then fail; endif;"
            );
            let report = solved(&looping, &format!("--effort {effort}"));
            assert_eq!(
                (range(&report, "i"), &report["fails"][0]["status"]),
                ([0.0, limit.into()], &json!("unreachable"))
            );
        }
    }
}
