//! The entry, its inputs, and the options that add to a report.

use serde_json::{Value, json};

use crate::command::{assert_between, ends, finish, list, range, scratch, t1p, variable};
use crate::{in_main, line_of, report, statuses, warnings};

const STEP: &str = "\
typedef struct { float last; int turns; } state;
volatile float sensor;
float step(state *s, const float gains[2], float x) {
  float y = gains[0] * x + gains[1] * s->last;
  s->last = y;
  return y + sensor;
}";
const INPUTS: &str = "--entry step --input x=-1,1 --input gains=2 --input gains[1]=0.5 --input s->last=0..1 --input sensor=[0,1]";

#[test]
fn an_entry_takes_its_ranges_from_the_command_line() {
    let given = report(STEP, INPUTS);
    assert_between([-2.0, 3.5], range(&given, "return"), [-2.001, 3.501]);
    assert_between([-2.0, 2.5], range(&given, "s.last"), [-2.001, 2.501]);
    assert_eq!(range(&given, "s.turns"), [i32::MIN, i32::MAX].map(f64::from));
    assert_eq!(warnings(&given), [""; 0]);
    assert!(warnings(&report(STEP, "--entry step")).contains(&"not_finite"));
}

#[test]
fn the_elements_of_a_long_input_stay_apart_under_subdivision() {
    let report = report(
        "float gap(float in[999]) { return in[0] - in[1]; }",
        "--entry gap --input in=0,1 --effort best",
    );
    assert_between([-1.0, 1.0], range(&report, "return"), [-1.0, 1.0]);
}

#[test]
fn an_entry_that_has_a_memory_is_said_to_be_at_its_first_call() {
    let text = "int next(void) { static int n; return ++n; }";
    assert_eq!(warnings(&report(text, "--entry next")), ["ambiguous"]);
    let later = report(text, "--entry next --input n=0,9");
    assert_eq!((range(&later, "return"), warnings(&later).len()), ([1.0, 10.0], 0));
}

#[test]
fn invariants_inner_ranges_and_explanations_speak_of_the_source() {
    let report = report(STEP, &format!("{INPUTS} --invariants --inner --explain y"));
    let point = list(&report["invariants"]).iter().find(|point| line_of(point) == 4).unwrap();
    assert_eq!(point["procedure"], "step");
    assert_between([-2.0, 2.5], range(point, "y"), [-2.001, 2.501]);
    assert_between([-1.999, 2.499], ends(&variable(&report, "y")["inner"]["range"]), [-2.0, 2.5]);
    let widest = &report["explanation"]["inputs"][0];
    assert_eq!((&widest["name"], line_of(widest)), (&json!("x"), 3));
}

#[test]
fn each_claim_is_listed_once_and_a_reached_one_has_its_inputs() {
    let text = "void reach_error(void) { assert(0); }
                void check(int holds) { if (!holds) { reach_error(); abort(); } }
                void unused(void) { reach_error(); }\n"
        .to_owned()
        + &in_main("int n = __VERIFIER_nondet_uchar(); check(n < 256); check(n != 77); assert(n >= 0);");
    let report = report(&text, "");
    assert_eq!(statuses(&report), ["reached", "unreachable", "unreachable"]);
    assert_eq!(report["fails"][0]["inputs"][0]["value"], 77.0);
}

#[test]
fn the_controller_is_proved_and_drawn() {
    let folder = scratch("controller");
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/controller/pid.c");
    let options = "--json --roundoff --plot error,voltage --plot-loop voltage".split(' ');
    let outcome = finish(t1p().current_dir(&folder).args(["analyze", example]).args(options), b"");
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!((statuses(&report), warnings(&report).len()), (vec!["unreachable"], 0));
    assert_between([-6.9, 6.9], range(&report, "voltage"), [-9.0, 9.0]);
    assert_between([-1e-7, 1e-7], ends(&variable(&report, "voltage")["error"]), [-1e-3, 1e-3]);
    for plot in list(&report["plots"]) {
        roxmltree::Document::parse(&std::fs::read_to_string(folder.join(plot.as_str().unwrap())).unwrap())
            .unwrap();
    }
    assert_eq!(list(&report["plots"]).len(), 2);
}

#[test]
fn what_a_function_with_no_body_gives_has_no_bound_on_its_error() {
    for ty in ["int", "_Bool", "unsigned char", "long", "float"] {
        let text = format!("{ty} shared, far(float); void touch(void);\n")
            + &in_main(&format!("{ty} back = far(t1p_range_float(0, 1) / 3); touch(); {ty} seen = shared;"));
        let report = report(&text, "--roundoff");
        for name in ["back", "seen"] {
            let [low, high] = ends(&variable(&report, name)["error"]);
            assert!(low <= -1.0 && high >= 1.0, "{ty} {name}: [{low}, {high}]");
        }
    }
}

#[test]
fn a_constant_of_any_floating_type_errs_by_its_rounding() {
    // How far the nearest number of each type is above one tenth, rounded down.
    for (ty, suffix, error) in
        [("float", "f", 1.49e-9), ("double", "", 5.55e-18), ("long double", "L", 1.35e-21)]
    {
        let text = format!("static const {ty} table[] = {{0.1{suffix}, 0.1{suffix}}};\n")
            + &in_main(&format!("{ty} near = 0.1{suffix}, far = table[t1p_range_int(0, 1)];"));
        let report = report(&text, "--roundoff");
        for name in ["near", "far"] {
            let [_, high] = ends(&variable(&report, name)["error"]);
            assert!((error..10.0 * error).contains(&high), "{ty} {name}: {high}");
        }
    }
}
