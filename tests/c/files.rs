//! Several files, headers and macros, however they were saved.

use std::path::Path;

use serde_json::{Value, json};

use crate::command::{Outcome, finish, list, range, scratch, t1p};

const FILES: [(&str, &str); 4] = [
    (
        "main.c",
        "/* déjà */\n#include \"scale.h\"\n#include <assert.h>\nstatic int own = 1;\nint main(void) {\n  \
                double y = scale(GAIN) + own;\n  assert(y < LIMIT);\tassert(y > 0);\n}\n",
    ),
    (
        "scale.c",
        "#include <scale.h>\nstatic int own = 10;\ndouble scale(double x) { return own * x + inverse(offset); }\nint offset;\n",
    ),
    (
        "include/scale.h",
        "#pragma once\n#include \"deep.h\"\n#define LIMIT \\\n  100\nextern int offset;\ndouble scale(double);\n",
    ),
    ("include/deep.h", "// Größe\nstatic inline int inverse(int n) {\n  return 0 * (1 / n);\n}\n"),
];

fn analyze_in(folder: &Path, save: impl Fn(&str) -> Vec<u8>, options: &str) -> Outcome {
    std::fs::create_dir_all(folder.join("include")).unwrap();
    FILES.iter().for_each(|(name, text)| std::fs::write(folder.join(name), save(text)).unwrap());
    let arguments = "analyze main.c scale.c -I include -DGAIN=2".split(' ').chain(options.split_whitespace());
    finish(t1p().current_dir(folder).args(arguments), b"")
}

#[test]
fn several_files_make_one_program_and_each_place_names_its_own() {
    let folder = scratch("several files");
    let report: Value =
        serde_json::from_str(&analyze_in(&folder, |text| text.into(), "--json").stdout).unwrap();
    let places = |key: &str| -> Vec<Value> {
        list(&report[key]).iter().map(|each| json!([each["file"], each["line"], each["column"]])).collect()
    };
    assert_eq!(range(&report, "y"), [21.0, 21.0]);
    assert_eq!(places("fails"), [json!(["main.c", 7, 3]), json!(["main.c", 7, 22])]);
    assert_eq!(places("warnings"), [json!(["include/deep.h", 3, 17])]);

    let broken = analyze_in(&folder, |text| text.replace("1 / n", "1 / m").into(), "");
    assert!(
        broken.stderr.contains("include/deep.h:3:19") && broken.stderr.contains("(1 / m)"),
        "{}",
        broken.stderr
    );
    let twice = analyze_in(&folder, |text| text.replace("static int own", "int own").into(), "");
    assert!(
        twice.stderr.contains("`own` is defined twice") && twice.stderr.contains("scale.c:2"),
        "{}",
        twice.stderr
    );
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let folder = scratch("saved c");
    let expected = analyze_in(&folder, |text| text.into(), "--invariants").stdout;
    assert!(expected.contains("Größe") && expected.contains("y in [21, 21]"), "{expected}");
    let ways: [fn(&str) -> Vec<u8>; 6] = [
        |text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.trim_end().into(),
        |text| text.chars().map(|each| each as u8).collect(),
        |text| {
            format!("\u{FEFF}{}", text.replace('\n', "\r\n"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for (number, way) in ways.into_iter().enumerate() {
        assert_eq!(analyze_in(&folder, way, "--invariants").stdout, expected, "way {number}");
    }
}

#[test]
fn only_a_file_with_directives_needs_the_preprocessor() {
    let run = |text: &str| {
        finish(t1p().env("CC", "no-such-compiler").args(["analyze", "--language", "c"]), text.as_bytes())
    };
    assert_eq!(run("/* # */ int main(void) { char c = '#'; } // #").status, 0);
    assert!(run("#define N 1\nint main(void) {}").stderr.contains("`no-such-compiler -E`"));
}
