//! Each program's assertions hold when the system's compiler runs it, and are proved with no warning.

use std::process::Command;

use crate::command::{assert_between, range, scratch};
use crate::{in_main, report, statuses, warnings, with_headers};

/// Each is the declarations, and the body of a function.
const PROGRAMS: [(&str, &str); 24] = [
    ("", "unsigned char c = 250; c += 10; assert(c == 4); unsigned u = 0; u--; assert(u == UINT_MAX); assert(!(-1 < 1u));"),
    ("", "int n = t1p_range_int(200, 255); int8_t s = n; assert(s == n - 256); uint16_t w = s; assert(w > 65000);"),
    ("", "int a = -7, b = 2; a += 0; assert(a / b == -3 && a % b == -1 && a >> 1 == -4 && (int)(a * 0.5) == -3);"),
    ("", "int n = t1p_range_int(-999, 999); assert((n & 15) <= 15 && (n & 15) >= 0); assert((1 << (n & 3)) <= 8);"),
    ("", "assert(sizeof(long) == 8 && sizeof 1.0f == 4 && sizeof(2147483648) == 8 && sizeof(0xFFFFFFFF) == 4 && '\\n' == 10);"),
    ("", "float x = 16777216; x += 1; assert(x == 16777216); double y = 0.1; y += 0.2; assert(y != 0.3); assert(0.1f != 0.1);"),
    ("", "assert(0x1.8p1 == 3 && 1.00000005960464477539062500001f > 1 && FLT_MAX < DBL_MAX && DBL_MIN > 0);"),
    ("", "bool b = 0.5; assert(b == 1); b = 256; assert(b); b = NULL; assert(!b); long double l = 1; l /= 4; assert(l == 0.25);"),
    ("enum mode { OFF, LOW = 5, HIGH };", "enum mode m = HIGH; m--; assert(m == LOW && HIGH == 6);"),
    ("int count(void) { static int n = 10; return n++; } int zero;", "count(); count(); assert(count() == 12 && zero == 0);"),
    (
        "struct inner { char c; double d[2]; }; struct outer { int n; struct inner i[2]; };",
        "struct outer o = {1, 2, 3, 4, .i[1].d = {5}}, p = o; o.n = 0; assert(sizeof o == 56);
         assert(p.n == 1 && p.i[0].d[1] == 4 && p.i[1].d[0] == 5 && p.i[1].c == 0);",
    ),
    (
        "typedef struct { float x, y; } point; point add(point a, point b) { a.x += b.x; a.y += b.y; return a; }",
        "point p = {1, 2}; assert(add(p, (point){.y = 3}).y == 5 && p.y == 2);",
    ),
    (
        "float dot(const float *a, int n, const float b[n]) { float s = 0; while (n--) s += *a++ * b[n]; return s; }",
        "const float k[] = {1, 2, 4}; float x[3] = {1, 0, t1p_range_float(0, 1)}; float s = dot(k, 3, x); assert(s >= 4 && s <= 5);",
    ),
    (
        "struct node { int *at; struct node *next; };",
        "int a = 1, b = 2; struct node m = {&b, NULL}, n = {&a, &m}; for (struct node *p = &n; p; p = p->next) *p->at += 10;
         assert(a == 11 && b == 12);",
    ),
    ("", "int a = 1, b = 2, *p = t1p_range_int(0, 1) ? &a : &b; *p = 3; assert(a >= 1 && b >= 2 && *p <= 3 && p != NULL);"),
    ("", "int m[2][3] = {{1, 2, 3}, {4}}, i = t1p_range_int(0, 1); assert(m[i][0] >= 1); assert(&m[1][1] - &m[1][0] == 1);"),
    ("float big[1000];", "for (int i = 0; i < 1000; i++) big[i] = t1p_range_float(0, 2); assert(big[t1p_range_int(0, 999)] <= 2);"),
    (
        "int grade(int n) { int r = 0; switch (n) { case 0: r++; case 1: r++; break; default: return -1; case 5: r = 9; } return r; }",
        "assert(grade(0) == 2); assert(grade(1) == 1); assert(grade(3) == -1); assert(grade(5) == 9);",
    ),
    ("", "int s = 0, i = 0; do { if (++i == 2) continue; if (i == 5) break; s += i; } while (i < 9); assert(s == 8 && i == 5);"),
    ("", "int n = 0; for (int i = 0; i < 3; i++) for (;;) { if (++n == 2) goto done; break; } n = 99; done: assert(n == 2);"),
    ("int calls; int tick(void) { return ++calls; }", "int z = 0; z++; if (!z && tick()) z = 5; z = z ? 7 : tick(); (void)(z || tick()); assert(!calls && z == 7);"),
    (
        "#define LARGER(a, b) ({ __typeof__(a) x = (a), y = (b); x > y ? x : y; })\nstruct s { float v[4]; int n; };",
        "struct s a = {{1}, 2}, b; memcpy(&b, &a, sizeof a); memset(a.v, 0, sizeof a.v); assert(LARGER(a.v[0], b.v[0]) == 1 && a.n == 2);",
    ),
    ("", "double x = t1p_range(0, 1); assert(sin(x) < 0.85 && sqrtf(x) <= 1 && fmin(x, 0.5) <= 0.5 && exp(x) > 0.99 && lround(x) <= 1 && abs(-3) == 3);"),
    (
        "void check(int condition) { if (!condition) exit(0); } union u { int n; float f; };",
        "double x = t1p_range(-9, 9); check(x > 0 && x < 2); double y = 1 / (float)(x + 1); assert(y < 1.1); char name[] = \"ab\"; assert(name[1] == 'b' && sizeof name == 3);",
    ),
];

#[test]
fn the_assertions_are_proved() {
    for (declarations, body) in PROGRAMS {
        let report = report(&format!("{declarations}\n{}", in_main(body)), "");
        assert_eq!(statuses(&report), vec!["unreachable"; body.matches("assert(").count()], "{body}");
        assert!(warnings(&report).is_empty() && report["end_reachable"] == true, "{body}\n{report:#}");
    }
}

#[test]
fn the_assertions_hold_when_compiled_with_our_header() {
    let folder = scratch("compiled");
    let function =
        |(number, (declarations, body))| format!("{declarations}\nvoid f{number}(void) {{ {body} }}\n");
    let functions: String = PROGRAMS.into_iter().enumerate().map(function).collect();
    let calls: String = (0..PROGRAMS.len()).map(|number| format!("f{number}(); ")).collect();
    std::fs::write(folder.join("all.c"), with_headers(&(functions + &in_main(&calls)))).unwrap();
    let include = concat!("-I", env!("CARGO_MANIFEST_DIR"), "/include");
    let compiler =
        Command::new("cc").current_dir(&folder).args(["-w", include, "all.c", "-oall", "-lm"]).status();
    assert!(compiler.unwrap().success() && Command::new(folder.join("all")).status().unwrap().success());
}

#[test]
fn the_data_model_gives_the_size_of_long() {
    let text = in_main("unsigned long n = ULONG_MAX / 65536 / 65536; int size = sizeof(void *);");
    for (options, most, size) in [("", 4_294_967_295.0, 8.0), ("--data-model ilp32", 0.0, 4.0)] {
        let report = report(&text, options);
        assert_eq!([range(&report, "n"), range(&report, "size")], [[most; 2], [size; 2]]);
    }
}

#[test]
fn a_widening_makes_no_nan_of_a_saturated_integrator() {
    let clamp = "float clamp(float v, float *most) { return v > *most ? *most : v < -*most ? -*most : v; }";
    let body = "float a = 0, b = 0, most = 100;
                for (;;) { a = clamp(a + t1p_range_float(-0.001f, 0.001f), &most); b = clamp(a - b, &most); }";
    let report = report(&format!("{clamp}{}", in_main(body)), "");
    assert_between([-100.0, 100.0], range(&report, "a"), [-100.01, 100.01]);
    assert_eq!(warnings(&report), [""; 0]);
}

#[test]
fn a_loop_over_a_buffer_is_unrolled_inside_an_endless_one() {
    let body = "float line[40] = {0}, mean = 0;
                for (;;) { mean = 0; for (int i = 39; i > 0; i--) mean += (line[i] = line[i - 1]) / 39; line[0] = t1p_range_float(0, 1); }";
    assert_between([0.0, 1.0], range(&report(&in_main(body), "--effort fastest"), "mean"), [-0.001, 1.001]);
}
