//! Recursive calls: inlined while the allowance lasts, then replaced by summaries that are solved together.

use std::collections::BTreeMap;

use super::ascent::MAX_WIDENINGS;
use super::{Domain, Frame, Interpreter, Lattice, State};
use crate::Dimensions;
use crate::program::MAX_NESTING;

/// Each inlined call keeps its own context, and makes the value larger by a frame.
const MAX_INLINED_DEPTH: usize = 64;
/// Inlining gets this fraction of the allowance.
const INLINING_SHARE: u64 = 16;

pub(super) struct Recursion<V> {
    depth: usize,
    /// The step at which inlining stops.
    deadline: u64,
    phase: Phase,
    summaries: BTreeMap<usize, Summary<V>>,
    has_grown: bool,
}

impl<V> Default for Recursion<V> {
    fn default() -> Self {
        Self { depth: 0, deadline: 0, phase: Phase::Inlining, summaries: BTreeMap::new(), has_grown: false }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Inlining,
    Solving,
    /// The summaries cover every call that can happen, and no longer grow.
    Solved,
}

/// Both are over the procedure's own variables.
struct Summary<V> {
    /// What it is called with.
    entry: Chain<V>,
    /// How its outputs relate to those inputs that it never assigns.
    exit: Chain<V>,
}

/// The last member of an ascending chain.
struct Chain<V> {
    value: Option<V>,
    length: u64,
}

impl<V> Chain<V> {
    const EMPTY: Self = Self { value: None, length: 0 };

    /// Makes it hold `more`, and tells whether it had to grow.
    fn absorb<D: Lattice<Value = V>>(&mut self, more: V, domain: &D, own: Dimensions, delay: u64) -> bool {
        let last = delay + MAX_WIDENINGS;
        self.value = Some(match &self.value {
            None => more,
            Some(held) if self.length > last || domain.is_leq(&more, held) => return false,
            Some(_) if self.length == last => domain.top(own),
            Some(held) if self.length <= delay => domain.join(held, &more),
            Some(held) => domain.widen(held, &domain.join(held, &more)),
        });
        self.length += 1;
        true
    }
}

impl<D: Domain> Interpreter<'_, D> {
    /// Runs the procedure of the current frame, whose number is `index`.
    pub(super) fn run_recursive(&mut self, index: usize, value: D::Value) -> State<D> {
        let recursion = &mut self.recursion;
        if recursion.depth == 0 {
            recursion.deadline = self.steps + self.allowance / INLINING_SHARE;
        }
        let is_affordable = recursion.depth < MAX_INLINED_DEPTH && self.steps <= recursion.deadline;
        if recursion.phase != Phase::Inlining || !is_affordable || self.block_depth > MAX_NESTING {
            return (self.run_deep_call)(self, index, value);
        }
        recursion.depth += 1;
        let end = self.block(&self.frame.procedure.body, Some(value));
        self.recursion.depth -= 1;
        end
    }
}

impl<D: Lattice> Interpreter<'_, D> {
    pub(super) fn apply_summary(&mut self, index: usize, value: D::Value) -> State<D> {
        let own = self.frame.procedure.dimensions;
        let phase = self.recursion.phase;
        if phase != Phase::Solved {
            let entry = self.own_part(value.clone());
            let unknown = Summary { entry: Chain::EMPTY, exit: Chain::EMPTY };
            let summary = self.recursion.summaries.entry(index).or_insert(unknown);
            self.recursion.has_grown |= summary.entry.absorb(entry, self.domain, own, self.strategy.delay);
        }
        if phase == Phase::Inlining {
            self.in_loop(Self::solve_summaries);
        }
        let exit = self.recursion.summaries.get(&index).and_then(|summary| summary.exit.value.clone());
        if phase == Phase::Inlining {
            self.recursion.summaries.clear();
        }
        let mut exit = exit?;
        let (positions, others) = self.frame.insertion();
        self.domain.add_dimensions(&mut exit, &positions, others);
        self.unless_empty(self.domain.meet(&value, &exit))
    }

    fn solve_summaries(&mut self) {
        let called = |this: &Self| -> Vec<usize> { this.recursion.summaries.keys().copied().collect() };
        self.recursion.phase = Phase::Solving;
        while std::mem::take(&mut self.recursion.has_grown) {
            for index in called(self) {
                let exit = self.on_trial(|this| this.run_summary(index));
                if let Some((exit, summary)) = exit.zip(self.recursion.summaries.get_mut(&index)) {
                    let own = self.program.procedures[index].dimensions;
                    self.recursion.has_grown |=
                        summary.exit.absorb(exit, self.domain, own, self.strategy.delay);
                }
            }
        }
        // One more pass records the findings, and is a descending step. If it records nothing, it stays as deep
        // in trials as the others were: it must not enter a loop that they skipped, whose calls are not covered.
        self.recursion.phase = Phase::Solved;
        for index in called(self) {
            let exit = if self.is_recording() {
                self.run_summary(index)
            } else {
                self.on_trial(|this| this.run_summary(index))
            };
            self.recursion.summaries.entry(index).and_modify(|summary| summary.exit.value = exit);
        }
        self.recursion.phase = Phase::Inlining;
    }

    fn run_summary(&mut self, index: usize) -> State<D> {
        let procedure = &self.program.procedures[index];
        let entry = self.recursion.summaries.get(&index)?.entry.value.clone();
        let outer = std::mem::replace(&mut self.frame, Frame::alone(procedure));
        let end = self.block(&procedure.body, entry);
        self.frame = outer;
        let modified = procedure.body.modified();
        let locals = procedure.locals.iter().filter(|each| !procedure.outputs.contains(each));
        let changed_inputs = procedure.inputs.iter().filter(|input| modified.binary_search(input).is_ok());
        let mut exit = end?;
        self.domain.forget(&mut exit, &changed_inputs.chain(locals).copied().collect::<Vec<_>>());
        Some(exit)
    }
}
