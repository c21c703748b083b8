//! Cuts inputs into pieces, and runs the rest of the main program on each.

use std::collections::HashSet;

use super::inputs::is_only_rounding;
use super::{Domain, Interpreter};
use crate::Interval;
use crate::program::{Action, Procedure, Statement};

/// A variable of the main program, to be cut as soon as a statement at its top level has bounded it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cut {
    /// Its number.
    pub variable: usize,
    /// Into how many equal pieces.
    pub pieces: u64,
}

impl Cut {
    /// A cut with these fields.
    pub fn new(variable: usize, pieces: u64) -> Self {
        Self { variable, pieces }
    }

    /// The variables that the top level draws from a range, or bounds by `assume` without having computed them.
    pub fn candidates(main: &Procedure) -> Vec<usize> {
        let mut computed = HashSet::new();
        let mut inputs = Vec::new();
        for statement in &main.body.statements {
            match &statement.action {
                Action::Assign(target, expression) if expression.has_choice() => inputs.push(*target),
                Action::Assume(condition) => {
                    let tested = condition.tests().into_iter().flat_map(|test| test.difference.variables());
                    inputs.extend(tested.filter(|variable| !computed.contains(variable)));
                }
                Action::Random(target) => drop(computed.remove(target)),
                _ => {
                    computed.extend(statement.targets());
                    computed.extend(statement.blocks().flat_map(|block| block.modified()));
                }
            }
        }
        inputs
    }
}

impl<'p, D: Domain> Interpreter<'p, D> {
    pub(super) fn run_in_pieces(&mut self, mut rest: &'p [Statement], mut value: D::Value, cuts: &[Cut]) {
        loop {
            let is_ready = |cut: &Cut| {
                let range = self.domain.bound(&value, self.frame.dimension(cut.variable));
                range.is_bounded() && !is_only_rounding(range)
            };
            if let Some(index) = cuts.iter().position(is_ready) {
                let mut later = cuts.to_vec();
                let cut = later.remove(index);
                return self.cut(cut, rest, &value, &later);
            }
            let Some(statement) = rest.split_off_first() else { return self.record_final(value) };
            let Some(next) = self.statement(statement, value) else { return };
            value = next;
        }
    }

    fn cut(&mut self, Cut { variable, pieces }: Cut, rest: &'p [Statement], value: &D::Value, later: &[Cut]) {
        if !self.findings.cut.contains(&variable) {
            self.findings.cut.push(variable);
        }
        let range = self.domain.bound(value, self.frame.dimension(variable));
        // Neighbours share an edge and the outer edges are exact, so rounding leaves no gap.
        let edge = |index: u64| {
            let share = index as f64 / pieces as f64;
            (range.lo * (1.0 - share) + range.hi * share).clamp(range.lo, range.hi)
        };
        for index in 0..pieces {
            // After the deadline, the rest is one piece.
            let is_last = self.is_overdue();
            let piece = Interval::new(edge(index), if is_last { range.hi } else { edge(index + 1) });
            if let Some(part) = self.confine(value.clone(), &[variable], &[piece]) {
                self.run_in_pieces(rest, part, later);
            }
            if is_last {
                break;
            }
        }
    }
}
