//! Files as people save them give the same report as a clean one.

use crate::command::{analyze, finish, report, scratch, t1p};

const CLEAN: &str = "\
/* Un filtre, déjà réglé. */
var x:real, y:real;
begin
  x = [-1, 0.5]; // Größe
  y = 0.001*x - 2;
  if x <= 0 and y >= -3 and x != 7 then fail; endif;
end
";

fn encoded<const N: usize>(units: impl Iterator<Item = [u8; N]>) -> Vec<u8> {
    units.flatten().collect()
}

pub fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let points = || text.chars().map(u32::from);
    vec![
        ("UTF-8", text.into()),
        ("UTF-16LE", encoded(text.encode_utf16().map(u16::to_le_bytes))),
        ("UTF-16BE", encoded(text.encode_utf16().map(u16::to_be_bytes))),
        ("UTF-32LE", encoded(points().map(u32::to_le_bytes))),
        ("UTF-32BE", encoded(points().map(u32::to_be_bytes))),
    ]
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let expected = analyze(CLEAN, "--invariants").stdout;
    assert!(expected.contains("déjà") && expected.contains("x  [0, 0.5]"), "{expected}");
    for (mark, line_end) in [("", "\n"), ("\u{FEFF}", "\n"), ("", "\r\n"), ("\u{FEFF}", "\r\n"), ("", "\r")] {
        for (name, bytes) in encodings(&format!("{mark}{}", CLEAN.replace('\n', line_end))) {
            assert_eq!(analyze(bytes, "--invariants").stdout, expected, "{name} {mark:?} {line_end:?}");
        }
    }
    let latin1: Vec<u8> = CLEAN.chars().map(|each| u8::try_from(each).expect("it is Latin-1")).collect();
    assert_eq!(analyze(latin1, "--invariants").stdout, expected);
    assert_eq!(analyze(CLEAN.trim_end(), "--invariants").stdout, expected);
}

#[test]
fn other_spellings_change_nothing() {
    let meaning = |text: &str| {
        let report = report(text, "");
        (
            report["variables"].clone(),
            report["fails"][0]["status"].clone(),
            report["fails"][0]["line"].clone(),
        )
    };
    let spellings = [
        ("  ", "\t"),
        (" ", "\u{A0}"),
        ("\n", "  \n"),
        ("0.001", "1e-3"),
        ("0.001", "1.E−3"),
        ("0.001", "1/1000"),
        ("0.5", ".5"),
        ("0.5", "+5e-1"),
        ("- 2", "- 2."),
        ("-", "−"),
        ("-", "–"),
        ("<=", "≤"),
        (">=", "≥"),
        ("!=", "≠"),
        ("*x", "×x"),
        ("Un filtre", "/* nested */ // *"),
    ];
    for (plain, other) in spellings {
        assert!(CLEAN.contains(plain));
        assert_eq!(meaning(&CLEAN.replace(plain, other)), meaning(CLEAN), "{other}");
    }
}

#[test]
fn a_mistake_has_the_same_place_in_every_encoding() {
    let text = "\u{FEFF}var é:real;\r\nbegin\r\n\t/* ü */ é = z;\r\nend";
    for (name, bytes) in encodings(text) {
        let outcome = analyze(bytes, "");
        assert!(outcome.stderr.contains("<stdin>:3:14"), "{name}: {}", outcome.stderr);
    }
}

#[test]
fn a_file_reads_as_standard_input_does_and_its_name_stays_text() {
    let name = "a \"b\" <&> é\\.spl";
    let folder = scratch("names");
    std::fs::write(folder.join(name), CLEAN).unwrap();
    let outcome = finish(t1p().current_dir(folder).args(["analyze", "--json", name]), b"");
    let mut expected = report(CLEAN, "");
    expected["file"] = name.into();
    assert_eq!(serde_json::from_str::<serde_json::Value>(&outcome.stdout).unwrap(), expected);
}
