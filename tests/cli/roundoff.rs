//! --roundoff and the options that go with it.

use num_traits::Signed;
use serde_json::Value;

use crate::command::{analyze, example, read, report, scratch};
use crate::common::exact::{approximate, exact, ratio};

fn variable<'a>(report: &'a Value, name: &str) -> &'a Value {
    report["variables"].as_array().unwrap().iter().find(|each| each["name"] == name).expect(name)
}

/// The size of a variable's error.
fn size(report: &Value, name: &str) -> f64 {
    let ends = variable(report, name)["error"].as_array().unwrap().iter();
    ends.map(|end| end.as_f64().map_or(f64::INFINITY, f64::abs)).fold(0.0, f64::max)
}

fn warnings(report: &Value) -> Vec<(&str, u64)> {
    let all = report["warnings"].as_array().unwrap().iter();
    all.map(|each| (each["kind"].as_str().unwrap(), each["line"].as_u64().unwrap())).collect()
}

fn simple(body: &str) -> String {
    format!("var i:int, u:real, x:real, y:real, t:real;\nbegin\n{body}\nend")
}

const HALF_ULP: f64 = 1.0 / (1 << 24) as f64;

#[test]
fn inputs_are_floats_unless_they_are_said_to_be_reals() {
    let program = simple("x = [1, 2]; y = x *_f,n 4;");
    assert_eq!(size(&report(&program, "--roundoff"), "y"), 0.0);
    let rounded = report(&program, "--roundoff --real-inputs");
    assert!((size(&rounded, "y") / HALF_ULP - 4.0).abs() < 1e-9);
    assert!((variable(&rounded, "y")["relative_error"].as_f64().unwrap() / HALF_ULP - 1.0).abs() < 1e-3);
    assert!(
        variable(&report(simple("x = [-1, 1]; y = x *_f,n 3;"), "--roundoff"), "y")["relative_error"]
            .is_null()
    );
    assert!(variable(&report(&program, ""), "y").get("error").is_none());
}

#[test]
fn the_worst_operation_is_ranked_first_and_drawn() {
    let path = scratch("roundoff").join("error.svg");
    let options = format!("--roundoff --explain root --plot-error root --plot-error-file {}", path.display());
    let report = report(example("roundoff").replace("4 *_f,n c;", "4 *_f,n c; // <b>&"), &options);
    let operations = report["explanation"]["operations"].as_array().unwrap();
    assert!(operations[0]["cause"] == "sqrt" && operations[0]["line"] == 7, "{operations:?}");
    let sum = |key: &str| operations.iter().map(|each| each[key].as_f64().unwrap()).sum::<f64>();
    assert!((sum("share") - 1.0).abs() < 1e-9 && (sum("error") / size(&report, "root") - 1.0).abs() < 0.05);
    let svg = std::fs::read_to_string(path).unwrap();
    let picture = roxmltree::Document::parse(&svg).unwrap();
    assert!(picture.descendants().filter_map(|node| node.text()).any(|text| text.contains("<b>&")));
}

#[test]
fn a_witness_has_its_error_on_the_processor() {
    let core = "(FPCore (x y) :pre (and (<= 1 x 2) (<= 3 y 5)) (/ (* x x) (+ y 0.1)))";
    let report = report(core, "--language fpcore --roundoff --real-inputs --inner");
    let witness = &variable(&report, "result")["witness"];
    let [x, y] =
        [0, 1].map(|index| ["value", "excess"].map(|key| witness["inputs"][index][key].as_f64().unwrap()));
    let [real_x, real_y] = [x, y].map(|[value, excess]| exact(value) + exact(excess));
    assert_eq!([approximate(&real_x), approximate(&real_y)], [x[0], y[0]]);
    let error = exact(x[0] * x[0] / (y[0] + 0.1)) - &real_x * &real_x / (real_y + exact(1.0) / exact(10.0));
    assert!((approximate(&error) / witness["error"][0].as_f64().unwrap() - 1.0).abs() < 1e-6);
    assert!((0.8..=1.0).contains(&(approximate(&error.abs()) / size(&report, "result"))));
}

#[test]
fn a_real_input_of_a_witness_stays_in_a_range_that_ends_between_floats() {
    for (low, high) in [(1.0, 1.00000001), (0.99999999, 1.0), (-1.00000001, -0.99999999), (1.0, 1.00000013)] {
        let program = simple(&format!("x = [{low}, {high}]; y = x *_f,n 3;"));
        let report = report(program, "--roundoff --real-inputs --inner");
        for name in ["x", "y"] {
            let input = &variable(&report, name)["witness"]["inputs"][0];
            let real = input["value"].as_f64().unwrap() + input["excess"].as_f64().unwrap();
            assert!((low..=high).contains(&real), "{real} in [{low}, {high}]");
        }
    }
}

#[test]
fn a_witness_stays_between_the_decimals_that_the_program_writes() {
    let tenth = 10i64.pow(16);
    let ranges =
        [(tenth, 2 * tenth), (tenth, tenth + 3), (3 * tenth, 3 * tenth + 12), (3 * tenth - 12, 3 * tenth)];
    for (low, high) in ranges.into_iter().flat_map(|(low, high)| [(low, high), (-high, -low)]) {
        for options in ["--roundoff --inner", "--roundoff --inner --real-inputs"] {
            let report = report(simple(&format!("x = [{low}e-17, {high}e-17]; y = x *_d,n 3;")), options);
            let input = &variable(&report, "y")["witness"]["inputs"][0];
            let real = exact(input["value"].as_f64().unwrap()) + exact(input["excess"].as_f64().unwrap());
            let range = ratio(low, 10 * tenth)..=ratio(high, 10 * tenth);
            assert!(range.contains(&real), "{input} in [{low}, {high}]e-17, with {options}");
        }
    }
}

#[test]
fn a_stable_filter_has_a_bound_for_all_time() {
    let body = "x = 0; y = 0; while true do u = [-1, 1]; t = 1.5 *_f,n y -_f,n 0.7 *_f,n x +_f,n u; x = y; y = t; done;";
    let bound = size(&report(simple(body), "--roundoff"), "y");
    assert!(1e-6 < bound && bound < 5e-5, "{bound}");
}

#[test]
fn a_loop_that_is_too_long_to_check_has_a_bound_and_no_witness() {
    let turn = "u = [-1, 1]; t = 1.5 *_f,n y -_f,n 0.75 *_f,n x +_f,n u; x = y; y = t; i = i + 1;";
    for (count, has_witness) in [(100, true), (2000, false), (1_000_000, false)] {
        let body = format!("x = 0; y = 0; i = 0; while i < {count} do {turn} done;");
        let report = report(simple(&body), "--roundoff --inner");
        assert!(size(&report, "y") < 5e-5);
        assert_eq!(!variable(&report, "y")["witness"].is_null(), has_witness, "{count}");
    }
}

#[test]
fn the_bound_of_an_accumulator_grows_with_its_count() {
    let after = |count: u32| {
        let body = format!("x = 0; i = 0; while i < {count} do u = [0, 1]; x = x +_f,n u; i = i + 1; done;");
        size(&report(simple(&body), "--roundoff"), "x")
    };
    for count in [10, 1000, 100_000] {
        let (bound, textbook) = (after(count), f64::from(count).powi(2) * HALF_ULP);
        assert!(textbook / 8.0 < bound && bound < 2.0 * textbook, "{count}: {bound}");
    }
}

#[test]
fn an_unstable_test_is_reported_and_its_gap_is_covered() {
    let after = |branches: &str| {
        report(simple(&format!("u = [0, 9]; x = u /_f,n 3;\n{branches}")), "--roundoff --explain y")
    };
    let jump = after("if x > 1 then y = 5; else y = 0; endif;");
    assert_eq!((warnings(&jump), size(&jump, "y")), (vec![("unstable_test", 4)], 5.0));
    assert_eq!(jump["explanation"]["operations"][0]["cause"], "unstable test");
    assert!(size(&after("y = x; if x > 1 then y = 1; endif;"), "y") < 8.0 * HALF_ULP);
    assert!(warnings(&after("if u > 1 then y = 5; else y = 0; endif;")).is_empty());

    // Ten tenths are less than 1 in doubles, so the computed run takes one more turn.
    let tenths = report(
        simple("i = 0; x = 0; while x < 1 do x = x +_d,n cast_d,n 0.1; i = i + 1; done;"),
        "--roundoff",
    );
    assert_eq!((warnings(&tenths), size(&tenths, "i")), (vec![("unstable_test", 3)], 1.0));
}

#[test]
fn an_overflow_is_reported_with_its_place() {
    let report = report(simple("x = [0, 1e20];\ny = x *_f,n x;"), "--roundoff");
    assert_eq!((warnings(&report), size(&report, "y")), (vec![("float_overflow", 4)], f64::INFINITY));
}

#[test]
fn the_accuracy_of_the_library_is_an_option() {
    let core = "(FPCore (x) :pre (<= 0.1 x 0.6) (exp x))";
    let bound = |options: &str| {
        size(&report(core, &format!("--language fpcore --roundoff {options}")), "result") / f64::EPSILON
    };
    for (options, ulps) in [("", 1.0), ("--library-ulps 0.5", 0.5), ("--library-ulps 3", 3.0)] {
        assert!((bound(options) - ulps).abs() < 1e-9);
    }
    for options in [
        "--roundoff --library-ulps 0.1",
        "--roundoff --library-ulps nan",
        "--real-inputs",
        "--roundoff --plot-error z",
    ] {
        assert_eq!(analyze(core, &format!("--language fpcore {options}")).status, 2, "{options}");
    }
    assert_eq!(warnings(&report(simple("x = 1/3;"), "--roundoff")), [("no_rounding", 2)]);
}

#[test]
fn c_has_its_returns_its_tables_and_its_bits_covered() {
    let after = |body: &str| {
        let program = format!(
            "float limit(float v) {{ if (v > 1) return 1; return v; }}\n\
             const float table[40] = {{0.1f, 0.7f, 3}};\n\
             float y; void step(float u, int k) {{ float x = u / 3; {body} }}"
        );
        size(&report(program, "--language c --entry step --input u=0,9 --input k=0,39 --roundoff"), "y")
    };
    assert!((HALF_ULP..8.0 * HALF_ULP).contains(&after("y = limit(x);")));
    assert!(after("y = table[(int)x];") >= 3.0 && after("y = (int)x & 1;") >= 1.0);
    assert!((1e-8..HALF_ULP * 4.0).contains(&after("y = table[k];")));
}

#[test]
fn c_keeps_the_real_run_apart_on_constants_too() {
    for (body, error) in [
        ("y = (int)(0.29 * 100);", 1.0),
        ("y = h * 100 < 29 ? 0 : 1000;", 1000.0),
        ("unsigned k = (int)(h * 100); y = k - 29;", 4294967295.0),
        ("if (a + 1.f == a) y = 0; else y = 1000 / (a + 1.f - a);", 1000.0),
    ] {
        let program = format!("double h = 0.29, y; float a = 16777216.f; int main(void) {{ {body} }}");
        assert!(size(&report(program, "--language c --roundoff"), "y") >= error, "{body}");
    }
}

#[test]
fn the_pieces_hold_an_input_that_is_rounded_out_of_its_range() {
    let program = simple("if brandom then x = [0.05, 0.1]; else x = [0.05, 0.06]; endif; y = x *_f,n x;");
    let report = report(program, "--roundoff --real-inputs");
    assert!(variable(&report, "y")["range"][1].as_f64().unwrap() >= f64::from(0.1f32 * 0.1f32));
}

#[test]
fn the_manual_shows_what_the_command_prints() {
    let printed = analyze(example("roundoff"), "--roundoff --explain root").stdout;
    let manual = read("docs/roundoff.md");
    let operations: Vec<&str> = printed.lines().filter_map(|line| Some(line.split_once('%')?.1)).collect();
    assert!(operations.len() == 3 && operations.iter().all(|line| manual.contains(line)), "{printed}");
}
