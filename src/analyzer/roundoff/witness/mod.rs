//! Inputs whose error is large. A search climbs in double-double arithmetic, and rationals check what it finds.

mod exact;
mod execution;
mod functions;
mod number;
mod quick;
mod tape;

use std::cell::{Cell, RefCell};

use super::pairs::Focus;
use super::{Bounds, Roundoff};
use crate::Interval;
use crate::analyzer::{ChoiceKind, Strategy};
use crate::expr::{Binary, Op, Rounding};
use crate::roundoff::Format;
use exact::Exact;
use execution::execute;
use number::Number;
use quick::Quick;
use tape::{Entry, Source, Tape};

/// How long an execution stays in a last endless loop.
const ENDLESS_TURNS: u64 = 128;
/// In one loop it may run a statement for this much of the search's work, and the least allowance in any case.
const WORK_PER_STATEMENT: u64 = 8;
const LEAST_ALLOWANCE: u64 = 1 << 16;
/// Rationals cost about this many times as much as double-doubles.
const EXACT_COST: u64 = 100;
/// The search is this many climbs. More escape local peaks, and fewer get higher on each.
const CLIMBS: u64 = 8;
/// A climb starts from the best of the draws that this fraction of its budget pays for.
const DRAWING_SHARE: u64 = 8;
/// The most executions of one climb, however short they are.
const MAX_STEPS: u64 = 40_000;

/// A value that an execution reads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// Where it is read.
    pub offset: usize,
    /// The variable that it goes to. None for a range inside an expression, and for a free choice.
    pub variable: Option<String>,
    /// A free choice gives 1 for true and 0 for false.
    pub kind: ChoiceKind,
    /// The float that the computed run reads.
    pub value: f64,
    /// The real run reads exactly `value + excess`.
    pub excess: f64,
}

/// An execution, and its error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// Holds the computed value minus the real one.
    pub error: Interval,
    /// In order.
    pub readings: Vec<Reading>,
    /// After how many turns of a last endless loop, if there is one.
    pub turns: Option<usize>,
}

struct Search<'a> {
    analysis: &'a Roundoff<'a>,
    strategy: Strategy,
    tape: &'a RefCell<Tape<'a>>,
    variable: usize,
    /// The work of all executions so far.
    spent: Cell<u64>,
}

/// The size that an error surely has.
fn size(error: Interval) -> f64 {
    error.abs().lo
}

impl Search<'_> {
    /// The largest error of the tape's execution, and the turn at which it has it.
    fn try_tape<N: Number>(&self) -> Option<(Interval, usize)> {
        let run = |is_real| {
            self.tape.borrow_mut().rewind(is_real);
            execute::<N>(self.analysis, &self.strategy, self.tape, is_real)
        };
        let (computed, work) = run(false);
        self.spent.update(|spent| spent + 1 + if computed.is_empty() { work } else { 2 * work });
        if computed.is_empty() {
            return None;
        }
        let error = |(turn, (computed, real)): (usize, (Vec<N>, Vec<N>))| {
            let operands = [computed, real].map(|mut values| values.swap_remove(self.variable));
            Some((N::apply(Op::Binary(Binary::Sub, Rounding::EXACT), &operands)?.enclosure(), turn))
        };
        let errors = computed.into_iter().zip(run(true).0).enumerate().filter_map(error);
        errors.max_by(|a, b| size(a.0).total_cmp(&size(b.0)))
    }

    /// The best tape that `budget` finds, unless no execution ends.
    fn climb<N: Number>(&self, budget: u64) -> Option<(f64, Vec<Entry>)> {
        let (mut best, start): (Option<(f64, Vec<Entry>)>, u64) = (None, self.spent.get());
        for step in 0..MAX_STEPS {
            let spent = self.spent.get() - start;
            let is_drawing = spent < budget / DRAWING_SHARE && step < MAX_STEPS / DRAWING_SHARE;
            match &best {
                _ if spent >= budget || self.strategy.is_overdue() => break,
                Some((_, entries)) if entries.is_empty() => break,
                Some((_, entries)) if !is_drawing => {
                    let mut tape = self.tape.borrow_mut();
                    tape.entries.clone_from(entries);
                    tape.vary();
                }
                _ => self.tape.borrow_mut().clear(),
            }
            let found = self.try_tape::<N>();
            if let Some((error, _)) =
                found.filter(|(error, _)| best.as_ref().is_none_or(|best| size(*error) >= best.0))
            {
                best = Some((size(error), self.tape.borrow().entries.clone()));
            }
        }
        best
    }
}

impl Roundoff<'_> {
    /// The execution with the largest error of a declared variable that `work` finds, counted as
    /// [`crate::analyzer::Findings::work`] is. None if it finds none that ends and can be checked.
    pub fn witness(&self, bounds: &Bounds, variable: usize, work: u64) -> Option<Witness> {
        let piece = bounds.variables.iter().find(|each| each.variable == variable)?.worst_piece.as_deref();
        let hints = piece
            .map(|piece| self.run(bounds.strategy, Some(piece), Focus::All).input_ranges)
            .unwrap_or_default();
        let tape = RefCell::new(Tape::new(self, &bounds.input_ranges));
        let deadline = self.strategies[0].deadline;
        let allowance = (work / WORK_PER_STATEMENT).max(LEAST_ALLOWANCE);
        let strategy = Strategy { allowance, deadline, ..Strategy::unrolling(ENDLESS_TURNS) };
        let search = Search { analysis: self, strategy, tape: &tape, variable, spent: Cell::new(0) };
        let is_quad = self.plan.widest > Some(Format::DOUBLE);
        let budget = if is_quad { work / EXACT_COST } else { work };
        let climb = |index: u64| {
            tape.borrow_mut().hints = if index % 4 == 3 { Vec::new() } else { hints.clone() };
            if is_quad {
                search.climb::<Exact>(budget / CLIMBS)
            } else {
                search.climb::<Quick>(budget / CLIMBS)
            }
        };
        // One long execution may cost more than a climb's share, or than all of them.
        let climbs = (0..CLIMBS).take_while(|_| search.spent.get() < budget);
        let mut peaks: Vec<(f64, Vec<Entry>)> = climbs.filter_map(climb).collect();
        peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
        let check = |(_, entries): (f64, Vec<Entry>)| {
            tape.borrow_mut().entries = entries;
            // In a long loop the rational bounds may drift apart, until they show nothing.
            let (error, turn) =
                search.try_tape::<Exact>().filter(|&(error, _)| error.width() <= size(error))?;
            let readings = tape.borrow().entries.iter().map(|entry| self.reading(entry)).collect();
            Some(Witness { error, readings, turns: self.program.ends_in_endless_loop().then_some(turn) })
        };
        search.spent.set(0);
        peaks.into_iter().take_while(|_| search.spent.get() <= work / EXACT_COST).find_map(check)
    }

    fn reading(&self, entry: &Entry) -> Reading {
        let (offset, kind, variable) = match entry.source {
            Source::Input(input) => {
                let input = &self.plan.inputs[input];
                (input.offset, input.kind, Some(input.name.clone()))
            }
            Source::Choice { offset, .. } => (offset, ChoiceKind::Range, None),
            Source::Toss { offset, .. } => (offset, ChoiceKind::Toss, None),
        };
        let [value, excess] = entry.value;
        Reading { offset, variable, kind, value, excess }
    }
}
