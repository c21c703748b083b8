//! The source with its invariants as comments. It is still the same program.

use std::io::{self, Write};

use clap::builder::styling::{AnsiColor, Style};
use taylor1plus::Interval;

use super::Invariant;
use crate::source::Source;

const COMMENT: Style = AnsiColor::Cyan.on_default();
/// The most levels by which the pieces of a line are indented.
const MAX_INDENT: usize = 20;

/// Each invariant gets a line of its own, so a line with several statements is broken up.
pub fn write_source(
    out: &mut dyn Write,
    source: &Source,
    invariants: &[Invariant],
    comment: &str,
    digits: usize,
) -> io::Result<()> {
    let text = source.text.as_str();
    let mut written = 0;
    let mut is_broken = false;
    let code_depth =
        |invariant: &Invariant| invariant.depth - usize::from(invariant.kind == Invariant::ENTRY);
    for on_line in invariants.chunk_by(|a, b| a.place.line_start() == b.place.line_start()) {
        let line = source.line(on_line[0].place);
        let margin = &line[..line.len() - line.trim_start().len()];
        let indent = |depth: usize| {
            format!("{margin}{}", "  ".repeat(depth.saturating_sub(code_depth(&on_line[0])).min(MAX_INDENT)))
        };
        for invariant in on_line {
            let end = invariant.offset.max(written);
            let remainder = remainder_of_line(&text[end..], comment);
            let resumed = is_broken.then(|| indent(code_depth(invariant)));
            write_code(out, &text[written..end], resumed.as_deref(), remainder)?;
            (written, is_broken) = (end + remainder.map_or(0, str::len), remainder.is_none());
            writeln!(
                out,
                "{}{COMMENT}{comment} {}{COMMENT:#}",
                indent(invariant.depth),
                describe(invariant, digits)
            )?;
        }
    }
    write_code(out, &text[written..], is_broken.then_some(""), None)
}

/// The rest of the line with its line end, unless there is more code on it.
fn remainder_of_line<'a>(rest: &'a str, comment: &str) -> Option<&'a str> {
    let after_blanks = rest.trim_start_matches([' ', '\t']);
    (after_blanks.starts_with('\n') || after_blanks.starts_with(comment))
        .then(|| rest.split_inclusive('\n').next())?
}

/// Writes whole lines.
fn write_code(
    out: &mut dyn Write,
    code: &str,
    resumed: Option<&str>,
    remainder: Option<&str>,
) -> io::Result<()> {
    let code = if resumed.is_some() { code.trim_start() } else { code };
    let code = format!("{}{code}{}", resumed.unwrap_or_default(), remainder.unwrap_or_default());
    let code = code.trim_end_matches([' ', '\t']);
    match code {
        "" => Ok(()),
        _ if code.ends_with('\n') => write!(out, "{code}"),
        _ => writeln!(out, "{code}"),
    }
}

fn describe(invariant: &Invariant, digits: usize) -> String {
    let Some(variables) = &invariant.variables else { return "unreachable".into() };
    let known = variables.iter().filter(|each| each.range.0 != Interval::ENTIRE);
    let facts: Vec<String> =
        known.map(|each| format!("{} in {}", each.name, each.range.show(digits))).collect();
    let label = if invariant.kind == Invariant::LOOP_HEAD { "loop invariant: " } else { "" };
    format!("{label}{}", if facts.is_empty() { "any values".into() } else { facts.join(", ") })
}
