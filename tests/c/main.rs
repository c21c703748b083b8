//! Runs the `t1p` command on programs in C.

#[allow(dead_code, reason = "the tests of the other languages use the rest")]
#[path = "../cli/command.rs"]
mod command;
#[path = "../common/mod.rs"]
mod common;

mod alarms;
mod files;
mod language;
mod oracle;
mod refusals;
mod reports;

use serde_json::Value;
use taylor1plus::Interval;

use command::list;

const HEADERS: &str = "assert float limits math stdbool stdint stdio stdlib string t1p_analyze";

/// `text`, after as many lines of includes as [`line_of`] takes off.
fn with_headers(text: &str) -> String {
    HEADERS.split(' ').map(|name| format!("#include <{name}.h>\n")).collect::<String>() + text
}

fn line_of(place: &Value) -> u64 {
    place["line"].as_u64().expect("a line") - HEADERS.split(' ').count() as u64
}

fn report(text: &str, options: &str) -> Value {
    command::report(with_headers(text), &format!("--language c {options}"))
}

fn in_main(body: &str) -> String {
    format!("int main(void) {{ {body} }}")
}

fn statuses(report: &Value) -> Vec<&str> {
    list(&report["fails"]).iter().map(|fail| fail["status"].as_str().expect("a status")).collect()
}

fn warnings(report: &Value) -> Vec<&str> {
    list(&report["warnings"]).iter().map(|warning| warning["kind"].as_str().expect("a kind")).collect()
}
