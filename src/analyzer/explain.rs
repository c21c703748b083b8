//! Splits the width of a variable among the places that created its symbols.

use super::{Domain, Findings, Origin, Zonotopes};
use crate::AffineSet;
use crate::expr::Op;
use crate::program::{Action, Program};

/// What one symbol adds to the width of a variable.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Share<'p> {
    /// The place that created the symbol.
    pub offset: usize,
    /// `input`, `arithmetic`, `test`, `join` or `loop`.
    pub cause: &'static str,
    /// The name of the input, if it is one.
    pub input: Option<&'p str>,
    /// Its part of the width, from 0 to 1.
    pub share: f64,
}

/// Splits the width of a variable of the main program. The `findings` must have their origins.
///
/// Of several final pieces, it explains the one in which the variable is widest.
pub fn explain<'p>(
    program: &Program,
    domain: &Zonotopes,
    findings: &Findings<'p, AffineSet>,
    variable: usize,
) -> Vec<Share<'p>> {
    let width = |piece: &&AffineSet| domain.bound(piece, variable).width();
    let widest = findings.finals.iter().max_by(|a, b| width(a).total_cmp(&width(b)));
    let terms = widest.map_or_else(Vec::new, |piece| Zonotopes::terms(piece, variable));
    let mut widths: Vec<f64> = terms.iter().map(|term| term.range.scale(term.deviation).width()).collect();
    // Beside an unbounded term, no bounded one counts.
    let largest = widths.iter().copied().fold(0.0, f64::max);
    widths.iter_mut().for_each(|width| *width = if *width == largest { 1.0 } else { *width / largest });
    let total: f64 = widths.iter().sum();

    let mut shares = Vec::new();
    for (term, width) in terms.iter().zip(widths).filter(|&(_, width)| largest > 0.0 && width > 0.0) {
        let Some((origin, _)) = findings.origin(term.symbol.serial()) else { continue };
        let (offset, cause, input) = describe(program, origin);
        shares.push(Share { offset, cause, input, share: width / total });
    }
    shares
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
            [Op::Variable(variable), ..] | [.., Op::Variable(variable), _]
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
