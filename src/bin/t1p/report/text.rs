//! The report for a reader. Its colours are stripped on the way to anything but a terminal.

use std::io::{self, Write};

use clap::builder::styling::{AnsiColor, Style};

use super::decimal::rounded_up;
use super::errors::{write_errors, write_operations};
use super::{Execution, Explanation, FailStatus, Input, InputValue, Report, Variable, annotated};
use crate::options::Options;
use crate::source::{Place, Source, printable};

pub const HEADING: Style = Style::new().bold();
const GOOD: Style = AnsiColor::Green.on_default();
const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();

/// Longer lists are cut short; the JSON has them whole.
pub const MAX_LISTED: usize = 12;
/// A smaller share of a width would be printed as 0.0%.
pub const LEAST_SHARE: f64 = 0.0005;
/// A gap under this share of a range's magnitude is only rounding.
const LEAST_GAP: f64 = 1e-9;
const GAP_DIGITS: usize = 2;

/// Above the report of one program among several.
pub fn write_title(out: &mut dyn Write, name: &str, is_first: bool) -> io::Result<()> {
    writeln!(out, "{}{HEADING}== {} =={HEADING:#}", if is_first { "" } else { "\n" }, printable(name))
}

pub fn write_text(
    out: &mut dyn Write,
    report: &Report,
    source: &Source,
    options: &Options,
) -> io::Result<()> {
    let digits = options.digits.into();
    if let Some(invariants) = &report.invariants {
        annotated::write_source(out, source, invariants, options.language().comment(), digits)?;
        writeln!(out)?;
    }
    write_ranges(out, report, digits)?;
    if let Some(explanation) = &report.explanation {
        write_explanation(out, explanation, source)?;
    }
    write_remarks(out, report)?;
    if report.timed_out == Some(true) {
        writeln!(
            out,
            "\n{DOUBTFUL}The time ran out{DOUBTFUL:#}: these results hold, but more time may tighten them."
        )?;
    }
    report.plots.iter().try_for_each(|path| writeln!(out, "Wrote {}", printable(path)))
}

fn write_ranges(out: &mut dyn Write, report: &Report, digits: usize) -> io::Result<()> {
    if !report.end_reachable {
        return writeln!(out, "{HEADING}No execution reaches the end.{HEADING:#}");
    }
    writeln!(out, "{HEADING}Final ranges{HEADING:#}")?;
    let width = report.variables.iter().map(|each| each.name.chars().count().min(40)).max().unwrap_or(0);
    for variable in &report.variables {
        writeln!(out, "  {:width$}  {}", variable.name, variable.range.show(digits))?;
    }
    write_gaps(out, report, width)?;
    for (variable, inner) in report.variables.iter().filter_map(|each| Some((each, each.inner.as_ref()?))) {
        if std::ptr::eq(variable, &report.variables[0]) {
            let has_gaps = report.variables.iter().flat_map(|each| &each.inner).any(|inner| inner.has_gaps);
            let claim = if has_gaps { "both ends are" } else { "every value is" };
            writeln!(out, "\n{HEADING}Inner ranges{HEADING:#} ({claim} reached)")?;
        }
        writeln!(out, "  {:width$}  {}", variable.name, inner.range.show(digits))?;
        for (end, execution) in [("lowest", &inner.lowest), ("highest", &inner.highest)] {
            if let Some(Execution { inputs, .. }) = execution.as_ref().filter(|each| !each.inputs.is_empty())
            {
                writeln!(out, "  {:width$}    {end} with {}", "", show_inputs(inputs))?;
            }
        }
    }
    write_errors(out, report, width, digits)
}

/// Of the variables whose bounds are not as good as exact.
fn write_gaps(out: &mut dyn Write, report: &Report, width: usize) -> io::Result<()> {
    let Some(pieces) = report.pieces else { return Ok(()) };
    let pieces = format!("({pieces} piece{})", if pieces == 1 { "" } else { "s" });
    let is_loose = |(variable, gap): &(&Variable, [f64; 2])| {
        gap.iter().any(|&gap| gap.is_infinite() || gap > LEAST_GAP * variable.range.0.magnitude())
    };
    let loose: Vec<_> =
        report.variables.iter().filter_map(|each| Some((each, each.gap?))).filter(is_loose).collect();
    if loose.is_empty() {
        return writeln!(out, "\n{HEADING}Every bound is tight{HEADING:#} {pieces}");
    }
    writeln!(out, "\n{HEADING}Distance to the true bounds, at most{HEADING:#} {pieces}")?;
    loose.iter().try_for_each(|(variable, gap)| {
        let [below, above] =
            gap.map(|gap| if gap.is_finite() { rounded_up(gap, GAP_DIGITS) } else { "unknown".into() });
        writeln!(out, "  {:width$}  {below} below, {above} above", variable.name)
    })
}

fn write_explanation(out: &mut dyn Write, explanation: &Explanation, source: &Source) -> io::Result<()> {
    let Explanation { variable, inputs, lines, operations } = explanation;
    if let Some(operations) = operations {
        return write_operations(out, variable, operations, source);
    }
    if lines.is_empty() {
        return writeln!(out, "\n{HEADING}{variable} has no width that a line accounts for.{HEADING:#}");
    }
    if !inputs.is_empty() {
        writeln!(out, "\n{HEADING}Width of {variable}, by input{HEADING:#}")?;
    }
    for input in
        inputs.iter().take(MAX_LISTED).filter(|input| input.share >= LEAST_SHARE.min(inputs[0].share))
    {
        writeln!(out, "  {:5.1}%  {} (line {})", 100.0 * input.share, input.name, input.place.line)?;
    }
    writeln!(out, "\n{HEADING}Width of {variable}, by line{HEADING:#}")?;
    for line in lines.iter().take(MAX_LISTED).filter(|line| line.share >= LEAST_SHARE.min(lines[0].share)) {
        let text = source.line(line.start).trim();
        writeln!(out, "  {:5.1}%  {:10}  {:>4} | {text:.72}", 100.0 * line.share, line.cause, line.line)?;
    }
    Ok(())
}

/// One line for each loop, warning and `fail`, as a compiler would print it.
fn write_remarks(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let loops = report.loops.iter().map(|each| {
        let remark = match each.max_iterations {
            _ if !each.reachable => "loop is unreachable".into(),
            Some(0) => "loop never runs its body".into(),
            Some(1) => "loop runs at most once".into(),
            Some(count) => format!("loop runs at most {count} times"),
            None => "loop has no known bound".into(),
        };
        (each.place, remark)
    });
    let warnings = report
        .warnings
        .iter()
        .map(|each| (each.place, format!("{DOUBTFUL}warning{DOUBTFUL:#}: {}", each.message)));
    let fails = report.fails.iter().map(|each| {
        let remark = match (each.status, each.inputs.as_deref()) {
            (FailStatus::Unreachable, _) => format!("{GOOD}fail is unreachable{GOOD:#}"),
            (FailStatus::Possible, _) => format!("{DOUBTFUL}fail is possible{DOUBTFUL:#}"),
            (FailStatus::Reached, None | Some([])) => format!("{BAD}fail is reached{BAD:#}"),
            (FailStatus::Reached, Some(inputs)) => {
                format!("{BAD}fail is reached{BAD:#} with {}", show_inputs(inputs))
            }
        };
        (each.place, remark)
    });
    let mut remarks: Vec<(Place, String)> = loops.chain(warnings).chain(fails).collect();
    remarks.sort_by_key(|&(place, _)| place);
    if !remarks.is_empty() {
        writeln!(out)?;
    }
    remarks.iter().try_for_each(|(Place { file, line, column, .. }, remark)| {
        writeln!(out, "{}:{line}:{column}: {remark}", printable(file.unwrap_or(&report.file)))
    })
}

/// Successive values from one place are listed together.
pub fn show_inputs(inputs: &[Input]) -> String {
    let show_value = |input: &Input| match input.value {
        InputValue::Number(value) => format!("{:?}", value + 0.0).trim_end_matches(".0").to_owned(),
        InputValue::Truth(truth) => truth.to_string(),
    };
    let show_run = |run: &[Input]| {
        let Input { place: Place { line, column, .. }, kind, variable, .. } = &run[0];
        let values = abridged(run.iter().map(show_value), ", ");
        match variable {
            Some(name) if *kind == Input::INITIAL => format!("{name} = {values} (at first)"),
            Some(name) => format!("{name} = {values} (line {line})"),
            None => format!("{kind} = {values} (line {line}, column {column})"),
        }
    };
    let runs: Vec<&[Input]> =
        inputs.chunk_by(|a, b| a.place == b.place && a.variable == b.variable).collect();
    abridged(runs.into_iter().map(show_run), "; ")
}

/// The end of a long list is kept too, since the last inputs usually matter most.
pub fn abridged(items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut items: Vec<String> = items.collect();
    if items.len() > MAX_LISTED + 1 {
        let middle = MAX_LISTED / 2..items.len() - MAX_LISTED / 2;
        items.splice(middle.clone(), [format!("… {} more …", middle.len())]);
    }
    items.join(separator)
}
