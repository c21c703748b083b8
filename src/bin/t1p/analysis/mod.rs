//! Runs the analyses that the options ask for, and gathers their results in a report.

mod executions;
mod explanation;
mod proof;
mod roundoff;
mod selection;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use taylor1plus::analyzer::{Executions, Findings, Requests};
use taylor1plus::program::{Action, Program};
use taylor1plus::{AffineSet, Interval};

use crate::options::Options;
use crate::plot::Plotter;
use crate::refusal::Refusal;
use crate::report::{Fail, FailStatus, Invariant, LoopBound, NamedRange, Outer, Report, Variable, Warning};
use crate::source::Source;
use proof::Stages;
use selection::Selection;

pub fn analyze(source: &Source, program: &Program, options: &Options) -> Result<Report, Refusal> {
    let selection = Selection::new(source, program, options)?;
    let stages = Stages::new(program, options)?;
    let domain = stages.domain();
    let bar = progress_bar(
        stages.count() * program.straight_size * selection.cuts.iter().map(|cut| cut.pieces).product::<u64>(),
    );
    let advance = || bar.inc(1);
    let mut requests = Requests::default();
    requests.invariants = options.invariants;
    requests.origins = selection.explained.is_some();
    requests.trace = selection.traced.as_ref().map(|traced| traced.trace);
    requests.progress = (!bar.is_hidden()).then_some(&advance);
    let mut findings = stages.prove(program, &requests, &selection.cuts);
    let is_overdue = || options.deadline.is_some_and(|deadline| Instant::now() >= deadline);
    if !is_overdue() {
        selection.check_cuts(program, options, &findings.cut)?;
    }

    let main = program.main();
    let wanted = if options.inner { &main.declared[..] } else { &[] };
    let executions = Executions::find(program, &findings, wanted, &domain.settings);
    let is_subdivided = options.subdivision(options.effort(), program).is_some();
    for (&variable, ends) in wanted.iter().zip(&executions.extremes).filter(|_| is_subdivided) {
        if let Some([low, high]) = ends {
            findings.note_reached(variable, [low.value.hi, high.value.lo]);
        }
    }
    let timed_out = options.deadline.map(|_| is_overdue());
    let mut extremes = executions.extremes.iter();
    let variable = |&variable: &usize| Variable {
        name: main.names[variable].clone(),
        r#type: if main.is_integer(variable) { "int" } else { "real" },
        range: Outer(findings.final_range(domain, variable)),
        gap: findings.gaps(domain, variable).filter(|_| !findings.finals.is_empty()),
        inner: extremes
            .next()
            .map(|ends| executions::inner_range(source, ends.as_ref(), main.formats[variable].is_some())),
        errors: None,
    };
    let fail = |offset: usize| {
        let is_possible = findings.fails.contains_key(&offset);
        let inputs = executions.reaching.get(&offset).map(|choices| executions::inputs(source, choices));
        let status = match inputs {
            Some(_) => FailStatus::Reached,
            None if is_possible => FailStatus::Possible,
            None => FailStatus::Unreachable,
        };
        Fail { place: source.place(offset), status, inputs }
    };
    let loop_bound = |offset: usize| LoopBound {
        place: source.place(offset),
        reachable: findings.loop_bounds.contains_key(&offset),
        max_iterations: findings.loop_bounds.get(&offset).copied().unwrap_or(Some(0)),
    };
    let offsets = |is_wanted: fn(&Action) -> bool| {
        let wanted = program.statements().filter(move |(_, each)| is_wanted(&each.action));
        // An inlined statement comes once for each call.
        wanted.map(|(_, each)| each.offset).collect::<BTreeSet<usize>>().into_iter()
    };

    let plotter = Plotter { source, program, options, domain, findings: &findings };
    let mut plots = Vec::new();
    plots.extend(selection.plane.map(|plane| plotter.write_plane(plane)).transpose()?);
    plots.extend(
        selection.traced.as_ref().map(|traced| plotter.write_loop(traced.name, traced.trace)).transpose()?,
    );
    let mut report = Report {
        version: Report::VERSION,
        file: source.name.clone(),
        entry: None,
        timed_out,
        pieces: is_subdivided.then_some(findings.pieces + 1),
        end_reachable: !findings.finals.is_empty(),
        variables: main.declared.iter().map(variable).collect(),
        fails: offsets(|action| matches!(action, Action::Fail)).map(fail).collect(),
        warnings: warnings(source, program, &findings),
        loops: offsets(|action| matches!(action, Action::While(_))).map(loop_bound).collect(),
        invariants: options.invariants.then(|| invariants(source, program, &findings)),
        explanation: selection
            .explained
            .map(|each| explanation::explanation(source, program, domain, &findings, each)),
        plots,
    };
    if options.roundoff.is_wanted {
        roundoff::add_errors(&mut report, &plotter, &selection)?;
        report.timed_out = options.deadline.map(|_| is_overdue());
    }
    Ok(report)
}

/// It is drawn only where standard error is a terminal, and is wiped when dropped.
fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} analyzing {wide_bar} {percent:>3}% {elapsed}");
    let bar = ProgressBar::new(length).with_finish(ProgressFinish::AndClear);
    bar.set_style(style.expect("the template is valid"));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}

fn warnings(source: &Source, program: &Program, findings: &Findings<AffineSet>) -> Vec<Warning> {
    let hazards = findings.hazards.iter().map(|(&offset, kind)| (offset, kind.name(), kind.warning()));
    let doubts = program.doubts.iter().map(|doubt| (doubt.span.start, "ambiguous", doubt.cause.clone()));
    let approximations =
        program.approximations.iter().map(|each| (each.span.start, "not_modelled", each.cause.clone()));
    let warning = |(offset, kind, message)| Warning { place: source.place(offset), kind, message };
    let mut warnings: Vec<Warning> = hazards.chain(doubts).chain(approximations).map(warning).collect();
    warnings.sort_by_key(|warning| warning.place);
    warnings
}

fn invariants(source: &Source, program: &Program, findings: &Findings<AffineSet>) -> Vec<Invariant> {
    let mut invariants = Vec::new();
    for (point, ranges) in program.points.iter().zip(&findings.invariants) {
        let procedure = &program.procedures[point.procedure];
        let named = |ranges: &Vec<Interval>| {
            let range = |&each: &usize| NamedRange {
                name: procedure.names[each].clone(),
                range: Outer(ranges[each]),
            };
            point.variables.as_ref().unwrap_or(&procedure.declared).iter().map(range).collect()
        };
        invariants.push(Invariant {
            offset: point.offset,
            depth: point.depth,
            place: source.place(point.offset),
            kind: point.kind.name(),
            procedure: point.function.clone().or(procedure.name.clone()),
            variables: ranges.as_ref().map(named),
        });
    }
    invariants.sort_by_key(|invariant| invariant.offset);
    invariants
}
