//! Each alarm is raised where it is due and not beside it, and what follows one proves nothing false.

use crate::{in_main, report, statuses, warnings};

/// The kind, a body in which `N` is a bound, the first bound that is too large, and the last that is not.
const ALARMS: [(&str, &str, &str, &str); 17] = [
    ("signed_overflow", "int r = (-t1p_range_int(0, N) - 1) % -1;", "INT_MAX", "INT_MAX - 1"),
    ("division_by_zero", "int q = 7 / (5 - t1p_range_int(0, N));", "5", "4"),
    ("division_by_zero", "unsigned r = 7u % (5 - t1p_range_int(0, N));", "5", "4"),
    ("division_by_zero", "double q = 1 / (1 - t1p_range(0, N));", "1", "0.99"),
    ("signed_overflow", "int n = t1p_range_int(0, N); n = n * n;", "46341", "46340"),
    ("signed_overflow", "int n = -t1p_range_int(0, N) - 1; n = -n;", "INT_MAX", "INT_MAX - 1"),
    ("signed_overflow", "int n = 0; while (t1p_range_int(0, 1)) if (n <= N) n++;", "INT_MAX", "1000000"),
    ("invalid_shift", "unsigned n = 1u << t1p_range_int(0, N);", "32", "31"),
    ("out_of_bounds", "float a[8] = {0}, x = a[t1p_range_int(0, N)];", "8", "7"),
    ("out_of_bounds", "struct { int a[100], b; } s; for (int i = 0; i <= N; i++) s.a[i] = 0;", "100", "99"),
    ("out_of_bounds", "int a[3], *p = a + 1; p[N] = 0;", "2", "1"),
    ("out_of_bounds", "int a = 0, *p = t1p_range_int(0, N) ? NULL : &a; a = *p;", "1", "0"),
    ("not_finite", "float x = t1p_range_float(0, N); x = x * x;", "2e19", "1e19"),
    ("negative_root", "double x = sqrt(1 - t1p_range(0, N));", "1.1", "1"),
    ("conversion_overflow", "uint8_t c = t1p_range(0, N);", "256", "255.9"),
    ("uninitialized", "float x, y; if (t1p_range_int(0, N) == 0) x = 1; y = x;", "1", "0"),
    (
        "uninitialized",
        "int a[4], s; for (int i = 0; i < 3; i++) a[i] = i; s = a[t1p_range_int(0, N)];",
        "3",
        "2",
    ),
];

#[test]
fn each_alarm_starts_at_its_bound() {
    for (kind, body, too_large, largest) in ALARMS {
        for (bound, expected) in [(too_large, vec![kind]), (largest, vec![])] {
            let text = format!("#define N ({bound})\n{}", in_main(body));
            assert_eq!(warnings(&report(&text, "")), expected, "{text}");
        }
    }
}

#[test]
fn what_fails_on_a_machine_is_not_proved() {
    let declarations =
        "int global; void unknown(void), fill(float *); volatile int port; extern int elsewhere;
                        static int hidden; int *const handle = &hidden;
                        int *dangling(void) { int n = 1; n++; return &n; }";
    for body in [
        "double x = __VERIFIER_nondet_double(); assert(x == x);",
        "double x = __VERIFIER_nondet_double(); assert(x < 0 || x >= 0);",
        "double x = __VERIFIER_nondet_double(); if (x > 1) x = 1; if (x < -1) x = -1; assert(x <= 1);",
        "double x = __VERIFIER_nondet_double(), y = fabs(x); assert(y >= 0);",
        "double x = __VERIFIER_nondet_double(); if (x >= 0) assert(x - x == 0);",
        "double x = __VERIFIER_nondet_double(); if (x >= 0) assert(x * 0 == 0);",
        "double x = t1p_range(-1, 1); assert(sqrt(x) >= 0);",
        "double x = t1p_range(0, 1); assert(1 / x > 0);",
        "float x = 2; while (t1p_range_int(0, 1)) x *= 1.001f; float y = x; assert(x - y == 0);",
        "float x = 2, y = 0; for (int i = 0; i < 1000000; i++) { assert(y <= 1); x *= 1.001f; y = x - x; }",
        "assert(atan2(-t1p_range(0, 0), -1) > 0);",
        "unsigned n = 1; while (t1p_range_int(0, 1)) n++; assert(n > 0);",
        "int n = 1; while (t1p_range_int(0, 1)) { assert(n > 0); n++; }",
        "int n = 7 / t1p_range_int(0, 0); assert(0);",
        "int a[2] = {0}; a[2] = 1; assert(0);",
        "int a[2] = {0}; assert(a[t1p_range_int(0, 2)] == 0);",
        "int n; assert(n == 0);",
        "goto over; int n = 0; over: assert(n == 0);",
        "assert(*dangling() == 0);",
        "union { float f; int n; } u = {.n = 0}; u.f = 1; assert(u.n == 0);",
        "float f = 0; *(int *)&f = 1; assert(f == 0);",
        "int n = 0; void *p = &n; ((char *)p)[t1p_range_int(0, 3)] = 1; assert(n == 0);",
        "unknown(); assert(global == 0);",
        "float x = 0; fill(&x); x = 0; unknown(); assert(x == 0);",
        "unknown(); assert(hidden == 0);",
        "const char *p = \"a\", *q = \"a\"; assert(p != q);",
        "port = 0; assert(port == 0);",
        "assert(*(volatile int *)0x4000 == 0);",
        "assert(elsewhere == 0);",
    ] {
        let report = report(&format!("{declarations}{}", in_main(body)), "");
        assert_ne!(statuses(&report), ["unreachable"], "{body}");
    }
}

#[test]
fn a_test_that_a_nan_fails_rules_it_out() {
    for body in [
        "if (x >= -1 && x <= 1) assert(x == x);",
        "if (!(fabs(x) <= 10)) x = 0; assert(x <= 10);",
        "if (!isfinite(x)) x = 0; if (x > 1) x = 1; assert(x <= 1);",
        "assert(fmax(fmin(x, 1), -1) <= 1);",
        "float f = t1p_range_float(0, 1); if (f > 0) assert(1e-9f / f > 0);",
    ] {
        let report = report(&in_main(&format!("double x = __VERIFIER_nondet_double(); {body}")), "");
        assert_eq!(statuses(&report), ["unreachable"], "{body}");
    }
}

#[test]
fn what_is_over_approximated_or_left_open_draws_a_warning() {
    for (body, kind, words) in [
        ("float x; fill(&x);", "not_modelled", "`fill` has no body"),
        ("union { float f; int n; } u; u.f = 1;", "not_modelled", "punning"),
        ("int sum = global + next();", "ambiguous", "`global`"),
        ("int *p = NULL; p = &global; int sum = *p + next();", "ambiguous", "`global`"),
    ] {
        let declarations = "int global; void fill(float *); int next(void) { return ++global; }";
        let report = report(&format!("{declarations}{}", in_main(body)), "");
        assert_eq!(warnings(&report), [kind], "{body}");
        assert!(report["warnings"][0]["message"].as_str().unwrap().contains(words), "{report:#}");
    }
}
