//! What --roundoff adds to a report, and its text.

use std::io::{self, Write};

use serde::Serialize;

use super::decimal::rounded_up;
use super::text::{HEADING, LEAST_SHARE, MAX_LISTED, abridged, show_inputs};
use super::{Input, InputValue, Outer, Report};
use crate::source::{Place, Source, printable};

/// An error is a bound, so more digits would say nothing.
const MOST_DIGITS: usize = 4;

#[derive(Serialize)]
pub struct Errors {
    /// The computed value minus the real one.
    pub error: Outer,
    pub relative_error: Option<f64>,
    /// With --inner. It is null if there is no error, or no execution was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<Option<ErrorWitness>>,
}

#[derive(Serialize)]
pub struct ErrorWitness {
    pub error: Outer,
    pub inputs: Vec<RealInput>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub turns: Option<usize>,
}

/// The real run reads exactly the value plus the excess.
#[derive(Serialize)]
pub struct RealInput {
    #[serde(flatten)]
    pub input: Input,
    pub excess: f64,
}

#[derive(Serialize)]
pub struct Operation {
    #[serde(flatten)]
    pub place: Option<Place>,
    pub cause: String,
    pub error: f64,
    pub share: f64,
}

pub fn write_errors(out: &mut dyn Write, report: &Report, width: usize, digits: usize) -> io::Result<()> {
    let digits = digits.min(MOST_DIGITS);
    for (index, (variable, errors)) in
        report.variables.iter().filter_map(|each| Some((each, each.errors.as_ref()?))).enumerate()
    {
        if index == 0 {
            writeln!(out, "\n{HEADING}Round-off errors{HEADING:#} (computed − real)")?;
        }
        let size = errors.error.0.magnitude();
        let relative =
            errors.relative_error.map(|relative| format!(", relative {}", rounded_up(relative, digits)));
        let bound = if size == 0.0 {
            "none".into()
        } else {
            errors.error.show(digits) + &relative.unwrap_or_default()
        };
        writeln!(out, "  {:width$}  {bound}", variable.name)?;
        match &errors.witness {
            Some(Some(ErrorWitness { error, inputs, turns })) => {
                let (reached, turns) = (error.0.mid(), turns.map(|turns| format!(" after {turns} turns")));
                let share = size
                    .is_finite()
                    .then(|| format!(" ({:.0}% of the bound)", (100.0 * reached.abs() / size).floor()));
                let with = (!inputs.is_empty()).then(|| format!(" with {}", show_real_inputs(inputs)));
                let rest = [share, turns, with].map(Option::unwrap_or_default).concat();
                writeln!(
                    out,
                    "  {:width$}    reaches {reached:.precision$e}{rest}",
                    "",
                    precision = digits - 1
                )?;
            }
            Some(None) if size > 0.0 => writeln!(out, "  {:width$}    no witness found", "")?,
            _ => {}
        }
    }
    Ok(())
}

fn show_real_inputs(inputs: &[RealInput]) -> String {
    if inputs.iter().all(|each| each.excess == 0.0) {
        return show_inputs(&inputs.iter().map(|each| each.input.clone()).collect::<Vec<_>>());
    }
    let show = |RealInput { input, excess }: &RealInput| match (&input.variable, input.value) {
        (Some(name), InputValue::Number(value)) if *excess != 0.0 => {
            format!("{name} = {value:?} {} {:e}", if *excess < 0.0 { "-" } else { "+" }, excess.abs())
        }
        _ => show_inputs(std::slice::from_ref(input)),
    };
    abridged(inputs.iter().map(show), "; ")
}

pub fn write_operations(
    out: &mut dyn Write,
    variable: &str,
    operations: &[Operation],
    source: &Source,
) -> io::Result<()> {
    if operations.is_empty() {
        return writeln!(
            out,
            "\n{HEADING}{variable} has no error that an operation accounts for.{HEADING:#}"
        );
    }
    writeln!(out, "\n{HEADING}Error of {variable}, by operation{HEADING:#}")?;
    let listed = || {
        operations.iter().take(MAX_LISTED).filter(|each| each.share >= LEAST_SHARE.min(operations[0].share))
    };
    let width = listed().map(|each| each.cause.chars().count().min(40)).max().unwrap_or(0);
    for Operation { place, cause, error, share } in listed() {
        let line = place.map(|place| {
            let position = format!("{}:{}", place.line, place.column);
            format!("  {position:>7} | {:.60}", printable(&source.line(place).trim().replace('\t', " ")))
        });
        let row = format!(
            "  {:5.1}%  {:>9}  {cause:width$}{}",
            100.0 * share,
            rounded_up(*error, 3),
            line.unwrap_or_default()
        );
        writeln!(out, "{}", row.trim_end())?;
    }
    Ok(())
}
