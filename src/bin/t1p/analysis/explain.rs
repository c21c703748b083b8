//! Splits the width of a variable among the places that created its symbols.

use std::collections::BTreeMap;

use taylor1plus::AffineSet;
use taylor1plus::expr::Node;

use crate::domains::Zonotopes;
use crate::iterator::{Domain, Findings, Origin};
use crate::report::{Explanation, InputShare, LineShare};
use crate::source::Source;
use crate::syntax::{Action, Program};

/// Of several final pieces, it explains the one in which the variable is widest.
pub fn explain(
    source: &Source,
    program: &Program,
    domain: &Zonotopes,
    findings: &Findings<AffineSet>,
    variable: usize,
) -> Explanation {
    let width = |piece: &&AffineSet| domain.bound(piece, variable).width();
    let widest = findings.finals.iter().max_by(|a, b| width(a).total_cmp(&width(b)));
    let terms = widest.map_or_else(Vec::new, |piece| Zonotopes::terms(piece, variable));
    let mut widths: Vec<f64> = terms.iter().map(|term| term.range.scale(term.deviation).width()).collect();
    // Beside an unbounded term, no bounded one counts.
    let largest = widths.iter().copied().fold(0.0, f64::max);
    widths.iter_mut().for_each(|width| *width = if *width == largest { 1.0 } else { *width / largest });
    let total: f64 = widths.iter().sum();

    let mut inputs: BTreeMap<(usize, &str), f64> = BTreeMap::new();
    let mut lines: BTreeMap<(usize, &'static str), f64> = BTreeMap::new();
    for (term, width) in terms.iter().zip(widths).filter(|&(_, width)| largest > 0.0 && width > 0.0) {
        let Some((origin, _)) = findings.origin(term.symbol.serial()) else { continue };
        let (offset, cause, input) = describe(program, origin);
        *lines.entry((source.place(offset).line, cause)).or_default() += width / total;
        if let Some(name) = input {
            *inputs.entry((offset, name)).or_default() += width / total;
        }
    }
    let input = |((offset, name), share): ((usize, &str), f64)| InputShare {
        place: source.place(offset),
        name: name.into(),
        share,
    };
    let mut inputs: Vec<InputShare> = inputs.into_iter().map(input).collect();
    let mut lines: Vec<LineShare> =
        lines.into_iter().map(|((line, cause), share)| LineShare { line, cause, share }).collect();
    inputs.sort_by(|a, b| b.share.total_cmp(&a.share));
    lines.sort_by(|a, b| b.share.total_cmp(&a.share));
    Explanation { variable: program.main().names[variable].clone(), inputs, lines }
}

/// The offset, the cause, and the name of the input if it is one.
fn describe<'p>(program: &Program, origin: Origin<'p>) -> (usize, &'static str, Option<&'p str>) {
    match origin {
        Origin::Unset { offset, name } => {
            (first_assumption(program, offset, name).unwrap_or(offset), "input", Some(name))
        }
        Origin::Random { offset, name } => (offset, "input", Some(name)),
        Origin::Assignment { offset, name, expression } if !expression.choices.is_empty() => {
            (offset, "input", Some(name))
        }
        Origin::Assignment { offset, .. } => (offset, "arithmetic", None),
        Origin::Test { offset, names, expression } => match expression.nodes[..] {
            // Comparing a variable with a constant creates a symbol only if the variable had none.
            [Node::Variable(variable), ..] | [.., Node::Variable(variable), _]
                if expression.variables().count() == 1 =>
            {
                (offset, "input", Some(&names[variable]))
            }
            _ => (offset, "test", None),
        },
        Origin::Toss { offset, .. } | Origin::Merge { offset } => (offset, "join", None),
        Origin::Loop { offset } => (offset, "loop", None),
    }
}

/// Where the procedure that begins at `start` first assumes something of a variable.
fn first_assumption(program: &Program, start: usize, name: &str) -> Option<usize> {
    let procedure = program.procedures.iter().find(|procedure| program.start_of(procedure) == start)?;
    let variable = procedure.variable(name)?;
    procedure.body.walk().find_map(|statement| {
        let Action::Assume(condition) = &statement.action else { return None };
        let mut tested = condition.tests().into_iter().flat_map(|test| test.difference.variables());
        tested.any(|each| each == variable).then_some(statement.offset)
    })
}
