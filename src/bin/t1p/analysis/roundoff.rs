//! The round-off analysis, and what it adds to a report.

use taylor1plus::Effort;
use taylor1plus::analyzer::roundoff::{Bounds, ErrorShare, Model, Reading, Roundoff, Witness};
use taylor1plus::analyzer::{ChoiceKind, Zonotopes};
use taylor1plus::program::Program;

use super::selection::Selection;
use crate::options::Options;
use crate::plot::Plotter;
use crate::refusal::Refusal;
use crate::report::{ErrorWitness, Errors, Input, InputValue, Operation, Outer, RealInput, Report, Warning};
use crate::source::Source;

/// What the search for witnesses may spend on all the variables, by default and at the most accurate level.
const WITNESS_WORK: [u64; 2] = [12_000_000, 48_000_000];
/// An input's error is one rounding, so its search gets only this fraction of what another variable's does.
const INPUT_SHARE: u64 = 256;

/// Adds the errors to a report on the computed values.
pub fn add_errors(report: &mut Report, plotter: &Plotter, selection: &Selection) -> Result<(), Refusal> {
    let Plotter { source, program, options, .. } = *plotter;
    // Many pieces at the default effort gain more than a few at the best, and the fastest bounds no filter.
    let zonotopes = Zonotopes::new(options.settings(Effort::Default, program.straight_size)?);
    let strategy = options.strategy(options.effort());
    let mut model = Model::default();
    model.has_real_inputs = options.roundoff.real_inputs;
    model.library_ulps = options.roundoff.library_ulps.unwrap_or(model.library_ulps);
    let analysis = Roundoff::new(program, &zonotopes, &strategy, model);
    let bounds = analysis.bounds(options.error_subdivision(program).as_ref());

    let witnesses = if options.inner { witnesses(&analysis, &bounds, program, options) } else { Vec::new() };
    for (index, (variable, bound)) in report.variables.iter_mut().zip(&bounds.variables).enumerate() {
        if analysis.changes_values() {
            (variable.range, variable.gap, report.pieces) = (Outer(bound.range), None, None);
        } else {
            variable.range = Outer(variable.range.0.meet(bound.range));
        }
        let witness = witnesses.get(index).map(|found| found.as_ref().map(|found| witness(source, found)));
        variable.errors =
            Some(Errors { error: Outer(bound.error), relative_error: bound.relative_error, witness });
    }
    let warning =
        |offset, kind, message: &str| Warning { place: source.place(offset), kind, message: message.into() };
    report
        .warnings
        .extend(bounds.alarms.iter().map(|&(offset, alarm)| warning(offset, alarm.name(), alarm.warning())));
    if !analysis.has_roundings() {
        let message =
            "no operator rounds to a floating-point format: in Simple, write them as `+_f,n` or `*_d,n`";
        report.warnings.push(warning(program.start_of(program.main()), "no_rounding", message));
    }
    report.warnings.sort_by_key(|warning| warning.place);

    let operations = |variable| {
        analysis.shares(&bounds, variable).into_iter().map(|each| operation(source, each)).collect::<Vec<_>>()
    };
    if let Some((explanation, variable)) = report.explanation.as_mut().zip(selection.explained) {
        explanation.operations = Some(operations(variable));
    }
    if let Some(bound) = bounds.variables.iter().find(|each| Some(each.variable) == selection.blamed) {
        let name = &program.main().names[bound.variable];
        report.plots.push(plotter.write_errors(name, Outer(bound.error), &operations(bound.variable))?);
    }
    Ok(())
}

fn witnesses(
    analysis: &Roundoff,
    bounds: &Bounds,
    program: &Program,
    options: &Options,
) -> Vec<Option<Witness>> {
    let has_error = |error: taylor1plus::Interval| error.magnitude() > 0.0;
    let is_computed = |variable| !analysis.is_input(variable);
    let count =
        bounds.variables.iter().filter(|each| has_error(each.error) && is_computed(each.variable)).count();
    let work = WITNESS_WORK[usize::from(options.effort() == Effort::Best)] / count.max(1) as u64;
    let find = |&variable: &usize| {
        analysis.witness(bounds, variable, if is_computed(variable) { work } else { work / INPUT_SHARE })
    };
    let declared = program.main().declared.iter().zip(&bounds.variables);
    declared.map(|(variable, bound)| if has_error(bound.error) { find(variable) } else { None }).collect()
}

fn witness(source: &Source, found: &Witness) -> ErrorWitness {
    let input = |reading: &Reading| {
        let value = if reading.kind == ChoiceKind::Toss {
            InputValue::Truth(reading.value != 0.0)
        } else {
            InputValue::Number(reading.value)
        };
        let (place, variable) = (source.place(reading.offset), reading.variable.clone());
        RealInput {
            input: Input { place, kind: reading.kind.name(), variable, value },
            excess: reading.excess,
        }
    };
    ErrorWitness {
        error: Outer(found.error),
        inputs: found.readings.iter().map(input).collect(),
        turns: found.turns,
    }
}

fn operation(source: &Source, share: ErrorShare) -> Operation {
    let ErrorShare { offset, cause, error, share, .. } = share;
    Operation { place: offset.map(|offset| source.place(offset)), cause, error, share }
}
