//! Simple's calls of functions, its powers and its assertions.

use crate::command::{analyze, assert_between, example, list, range, report};

fn value_of(expression: &str) -> [f64; 2] {
    range(&report(format!("var x:real, y:real; begin x = 3; y = {expression}; end"), ""), "y")
}

#[test]
fn powers_and_calls_group_as_in_mathematics() {
    let cases = [
        ("-x^2", -9.0),
        ("2^x^2", 512.0),
        ("2 * x^2", 18.0),
        ("(-x)^2", 9.0),
        ("2^-x", 0.125),
        ("x^2/2", 4.5),
        ("2^-2/2", 0.125),
        ("1/2^2", 0.25),
        ("4^(1/2)", 2.0),
        ("cast_i,0(x/2)^2", 1.0),
        ("max(x, 1) - fmin(-x, abs(x))^2", -6.0),
        ("fma(x, floor(x/2), log2(8))", 6.0),
    ];
    for (expression, value) in cases {
        assert_eq!(value_of(expression), [value; 2], "{expression}");
    }
}

#[test]
fn leaving_a_domain_draws_a_warning_and_ends_the_execution() {
    for (call, inside, outside) in [
        ("log(x)", "[1, 2]", "[0, 2]"),
        ("log1p(x)", "[-0.5, 2]", "[-1, 2]"),
        ("acos(x)", "[-1, 1]", "[0, 1.5]"),
        ("tan(x)", "[2, 4]", "[1, 2]"),
        ("atan2(x, 0)", "[1, 2]", "[0, 2]"),
        ("x^0.5", "[0, 2]", "[-1, 2]"),
        ("pow(x, -2)", "[-2, -1]", "[-2, 1]"),
    ] {
        let warnings =
            |x| list(&report(format!("var x:real; begin x = {x}; x = {call}; end"), "")["warnings"]).len();
        assert_eq!((warnings(inside), warnings(outside)), (0, 1), "{call}");
    }
    assert_eq!(report("var x:real; begin x = log(-1); end", "")["end_reachable"], false);
}

#[test]
fn an_assertion_is_a_fail_where_it_is_false() {
    let program =
        |limit| format!("var x:real; begin x = [0, 9];\n  assert (sin(x) + 1) <= {limit} and x >= 0; end");
    assert_eq!((analyze(program("2"), "").status, analyze(program("1.5"), "").status), (0, 1));
    let found = report(program("2"), "");
    assert!(found["fails"][0]["line"] == 2 && found["fails"][0]["column"] == 3, "{found}");
}

#[test]
fn a_declared_name_wins() {
    let program = "proc sin(a:real) returns (b:real) begin b = a + 5; end
        proc assert(a:real) returns (b:real) begin b = 2 * a; end
        var assert:real, exp:real, y:real;
        begin assert = 1; exp = sin(assert); y = assert(exp); y = y + exp * cos(0); assert assert == 1; end";
    assert_eq!(range(&report(program, ""), "y"), [18.0; 2]);
    let hidden = analyze("var exp:real; begin exp = exp(exp); end", "");
    assert!(
        hidden.status > 1 && hidden.stderr.contains("a variable hides the function"),
        "{}",
        hidden.stderr
    );
}

#[test]
fn an_attitude_stays_a_unit_quaternion_for_ever() {
    let found = report(example("attitude"), "");
    for name in ["a", "b", "c", "d"] {
        assert_between([-0.9, 0.9], range(&found, name), [-1.0, 1.0]);
    }
}
