//! `--timeout`. The random programs check that a deadline at any moment leaves a sound result.

use serde_json::json;

use crate::command::{analyze, example, range, report};

#[test]
fn past_the_deadline_every_construct_is_run_once() {
    // Each would take many minutes.
    let calls: String = (0..23)
        .map(|k| format!("proc p{}(a:real) returns (b:real) begin b = p{k}(a); b = p{k}(b); end ", k + 1))
        .collect();
    let leaf = "proc p0(a:real) returns (b:real) begin if a > 9 then fail; endif; b = a*a + [0, 1]; end";
    let step = "if x > 9 then fail; endif; x = x*x + [0, 1];";
    let nest = format!("while brandom do while brandom do while brandom do {step} done; done; done;");
    let cases = [
        (format!("{leaf} {calls}"), "x = p23(x);".to_owned(), ""),
        (String::new(), format!("repeat 20000000 do {step} done;"), ""),
        (String::new(), nest.clone(), "--unroll 100000"),
        (String::new(), nest.clone(), "--cycle 100000"),
        (String::new(), nest, "--subdivide x=100000 --effort best --inner"),
    ];
    for (procedures, statements, options) in cases {
        for seconds in [0.0, 0.02] {
            let text = format!("{procedures} var x:real, k:int; begin k = 7; x = [0, 0.1]; {statements} end");
            let report = report(&text, &format!("--timeout {seconds} {options}"));
            assert_eq!(report["timed_out"], json!(true), "{statements}");
            assert_ne!(report["fails"][0]["status"], json!("unreachable"), "{statements}");
            assert!(range(&report, "x")[1] >= 82.0 && range(&report, "k") == [7.0; 2], "{report}");
        }
    }
}

#[test]
fn the_output_says_whether_the_time_ran_out() {
    let text = example("contraction");
    assert!(analyze(&text, "--timeout 0").stdout.contains("The time ran out"));
    assert_eq!(analyze(&text, "--timeout 1e6").stdout, analyze(&text, "").stdout);
    assert_eq!(report(&text, "--timeout 1e6")["timed_out"], json!(false));
    for seconds in ["-1", "nan", "1e300", "soon"] {
        assert!(analyze(&text, &format!("--timeout={seconds}")).stderr.contains("give seconds"), "{seconds}");
    }
}
