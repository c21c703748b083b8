//! Runs the analyses that the options ask for, and gathers their results in a report.

mod explain;
mod selection;
mod witnesses;

use std::collections::BTreeMap;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use taylor1plus::{AffineSet, Interval};

use crate::domains::Zonotopes;
use crate::iterator::{Domain, Findings, Interpreter, Requests};
use crate::options::Options;
use crate::plot::Plotter;
use crate::refusal::Refusal;
use crate::report::{
    Fail, FailStatus, InnerRange, Input, Invariant, LoopBound, NamedRange, Outer, Report, Variable, Warning,
};
use crate::source::Source;
use crate::syntax::{Action, HazardKind, PointKind, Program};
use selection::Selection;
use witnesses::{Depth, Exploration};

pub fn analyze(source: &Source, program: &Program, options: &Options) -> Result<Report, Refusal> {
    let selection = Selection::new(source, program, options)?;
    let domain = Zonotopes { settings: options.settings(program.straight_size)? };
    let strategy = options.strategy();
    let bar =
        progress_bar(program.straight_size * selection.cuts.iter().map(|cut| cut.pieces).product::<u64>());
    let advance = || bar.inc(1);
    let requests = Requests {
        invariants: options.invariants,
        origins: selection.explained.is_some(),
        trace: selection.traced.as_ref().map(|traced| traced.trace),
        progress: (!bar.is_hidden()).then_some(&advance),
    };
    let findings = Interpreter::proving(program, &domain, &strategy, &requests).run(&selection.cuts);
    selection.check_cuts(program, options, &findings.cut)?;

    let (mut reaching, inner_ranges) = find_executions(source, program, &domain, &findings, options.inner);
    let mut inner_ranges = inner_ranges.into_iter();
    let main = program.main();
    let final_range = |variable| {
        findings.finals.iter().fold(Interval::EMPTY, |hull, piece| hull.hull(domain.bound(piece, variable)))
    };
    let variable = |&variable: &usize| Variable {
        name: main.names[variable].clone(),
        r#type: if main.is_integer(variable) { "int" } else { "real" },
        range: Outer(final_range(variable)),
        inner: inner_ranges.next(),
    };
    let fail = |offset: usize| {
        let is_possible = findings.fails.contains_key(&offset);
        let inputs = reaching.remove(&offset);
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
        program.statements().filter(move |(_, each)| is_wanted(&each.action)).map(|(_, each)| each.offset)
    };

    let plotter = Plotter { source, program, options, domain: &domain, findings: &findings };
    let mut plots = Vec::new();
    plots.extend(selection.plane.map(|plane| plotter.write_plane(plane)).transpose()?);
    plots.extend(
        selection.traced.as_ref().map(|traced| plotter.write_loop(traced.name, traced.trace)).transpose()?,
    );
    Ok(Report {
        version: Report::VERSION,
        file: source.name.clone(),
        end_reachable: !findings.finals.is_empty(),
        variables: main.declared.iter().map(variable).collect(),
        fails: offsets(|action| matches!(action, Action::Fail)).map(fail).collect(),
        warnings: warnings(source, program, &findings),
        loops: offsets(|action| matches!(action, Action::While(_))).map(loop_bound).collect(),
        invariants: options.invariants.then(|| invariants(source, program, &findings)),
        explanation: selection
            .explained
            .map(|each| explain::explain(source, program, &domain, &findings, each)),
        plots,
    })
}

/// The inputs that reach each possible `fail`, where they are found, and on request the inner ranges.
fn find_executions(
    source: &Source,
    program: &Program,
    domain: &Zonotopes,
    findings: &Findings<AffineSet>,
    wants_inner: bool,
) -> (BTreeMap<usize, Vec<Input>>, Vec<InnerRange>) {
    let (mut reaching, mut inner_ranges) = (BTreeMap::new(), Vec::new());
    let has_depth =
        !findings.loop_bounds.is_empty() || program.procedures.iter().any(|each| each.is_recursive);
    for (depth, is_last) in [(Depth::SHALLOW, false), (Depth::DEEP, true)] {
        let open: Vec<usize> =
            findings.fails.keys().copied().filter(|each| !reaching.contains_key(each)).collect();
        let is_for_ranges = wants_inner && is_last;
        if is_for_ranges || (!open.is_empty() && (has_depth || is_last)) {
            let exploration = Exploration::new(domain.settings.symbol_budget, depth);
            let witnesses = exploration.run(source, program);
            reaching.extend(witnesses.reaching(open.into_iter()));
            if is_for_ranges {
                inner_ranges =
                    program.main().declared.iter().map(|&each| witnesses.inner_range(each)).collect();
            }
        }
    }
    (reaching, inner_ranges)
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
    let hazards = findings.hazards.iter().map(|(&offset, kind)| match kind {
        HazardKind::DivisionByZero => (offset, "division_by_zero", "possible division by zero"),
        HazardKind::NegativeRoot => (offset, "negative_root", "possible square root of a negative number"),
    });
    let doubts = program.doubts.iter().map(|doubt| (doubt.span.start, "ambiguous", doubt.cause.as_str()));
    let warning = |(offset, kind, message): (_, _, &str)| Warning {
        place: source.place(offset),
        kind,
        message: message.into(),
    };
    let mut warnings: Vec<Warning> = hazards.chain(doubts).map(warning).collect();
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
            procedure.declared.iter().map(range).collect()
        };
        invariants.push(Invariant {
            offset: point.offset,
            depth: point.depth,
            place: source.place(point.offset),
            kind: match point.kind {
                PointKind::Entry => Invariant::ENTRY,
                PointKind::After => "after",
                PointKind::LoopHead => Invariant::LOOP_HEAD,
            },
            procedure: procedure.name.clone(),
            variables: ranges.as_ref().map(named),
        });
    }
    invariants
}
