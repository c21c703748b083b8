//! The fixpoint iterator. It runs a [program](crate::program) over any [`Domain`].

mod ascent;
mod calls;
mod conditions;
mod domain;
mod domains;
mod exits;
mod explain;
mod findings;
mod frame;
mod inputs;
mod loop_bound;
mod loops;
mod machine;
mod overdue;
mod recursion;
mod refinement;
pub mod roundoff;
pub mod search;
mod statements;
mod strategy;
mod subdivision;
#[cfg(test)]
mod tests;
mod verdicts;
mod witnesses;

pub use domain::{Domain, Lattice};
pub use domains::Zonotopes;
pub use explain::{Share, explain};
pub use findings::{Arrivals, Findings, Origin, Requests, Trace};
pub use inputs::Inputs;
pub use refinement::Subdivision;
pub use strategy::Strategy;
pub use subdivision::Cut;
pub use witnesses::{Choice, ChoiceKind, Execution, Executions};

use std::collections::HashSet;

use crate::program::{Loop, MAX_NESTING, Program, Statement};
use crate::{Expr, Interval};
use frame::Frame;

/// A stack that is enough to read and analyze the deepest nesting that the limits allow.
pub const STACK_SIZE: usize = 256 << 20;

/// A stack that is enough to analyze `program`. It is mostly far less than [`STACK_SIZE`].
pub fn stack_size(program: &Program) -> usize {
    /// For the deepest condition, and the library's own calls.
    const BASE: usize = 16 << 20;
    let is_recursive = program.procedures.iter().any(|each| each.is_recursive);
    if is_recursive { STACK_SIZE } else { STACK_SIZE.min(BASE + program.depth * (STACK_SIZE / MAX_NESTING)) }
}

/// `None` stands for no execution, so that domains only see values that may hold one.
type State<D> = Option<<D as Domain>::Value>;

/// One run of a program over a domain.
pub struct Interpreter<'p, D: Domain> {
    program: &'p Program,
    domain: &'p D,
    strategy: &'p Strategy,
    requests: &'p Requests<'p>,
    /// What sets a proof apart from an exploration: how each treats a loop, and a call that is too deep.
    run_loop: fn(&mut Self, &'p Loop, usize, D::Value) -> State<D>,
    run_deep_call: fn(&mut Self, usize, D::Value) -> State<D>,
    /// The effect of a statement. Round-off puts its own work around [`Self::act`].
    act: fn(&mut Self, &'p Statement, D::Value) -> State<D>,
    is_proving: bool,
    findings: Findings<'p, D::Value>,
    frame: Frame<'p>,
    recursion: recursion::Recursion<D::Value>,
    landings: Vec<exits::Landing<D::Value>>,
    trust: machine::Trust,
    /// How many enclosing loops are only trying a candidate invariant. Findings count when there are none.
    trials: usize,
    loop_depth: usize,
    block_depth: usize,
    /// The statements run so far. Budgets are counted in these, so results do not depend on the clock.
    steps: u64,
    /// The inputs that it is confined at, and their ranges.
    piece: (&'p [inputs::Site<'p>], &'p [Interval]),
    /// The procedures that were called after the deadline, and those of them that have yet to run.
    hastily_run: HashSet<usize>,
    hastily_called: Vec<usize>,
    /// How many steps the next loop may spend.
    allowance: u64,
}

impl<'p, D: Lattice> Interpreter<'p, D> {
    /// Covers every execution.
    pub fn proving(
        program: &'p Program,
        domain: &'p D,
        strategy: &'p Strategy,
        requests: &'p Requests,
    ) -> Self {
        Self {
            run_loop: Self::solve_loop,
            run_deep_call: Self::apply_summary,
            is_proving: true,
            ..Self::exploring(program, domain, strategy, requests)
        }
    }
}

impl<'p, D: Domain> Interpreter<'p, D> {
    /// Follows executions for a bounded number of iterations and calls, and drops the rest.
    pub fn exploring(
        program: &'p Program,
        domain: &'p D,
        strategy: &'p Strategy,
        requests: &'p Requests,
    ) -> Self {
        Self {
            program,
            domain,
            strategy,
            requests,
            run_loop: Self::explore_loop,
            run_deep_call: |_, _, _| None,
            act: Self::act,
            is_proving: false,
            findings: Findings::new(program, requests),
            frame: Frame::outermost(program.main()),
            recursion: recursion::Recursion::default(),
            landings: Vec::new(),
            trust: machine::Trust::default(),
            trials: 0,
            loop_depth: 0,
            block_depth: 0,
            steps: 0,
            piece: (&[], &[]),
            hastily_run: HashSet::new(),
            hastily_called: Vec::new(),
            allowance: strategy.allowance / domain.step_cost(),
        }
    }

    /// Runs the main program, once for each piece that `cuts` make.
    pub fn run(mut self, cuts: &[Cut]) -> Findings<'p, D::Value> {
        let main = self.program.main();
        let start = self.start();
        self.record_point(main.body.entry, &start);
        self.run_in_pieces(&main.body.statements, start, cuts);
        self.run_hasty_callees();
        self.findings.steps = self.steps;
        self.findings
    }

    fn unless_empty(&self, value: D::Value) -> State<D> {
        (!self.domain.is_empty(&value)).then_some(value)
    }

    fn join(&self, left: State<D>, right: State<D>) -> State<D> {
        match (left, right) {
            (Some(left), Some(right)) => Some(self.domain.join(&left, &right)),
            (left, right) => left.or(right),
        }
    }

    /// Runs `work` without recording what it finds.
    fn on_trial<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.trials += 1;
        let result = work(self);
        self.trials -= 1;
        result
    }

    /// The ranges of some variables of the running procedure.
    fn ranges(&self, state: Option<&D::Value>, variables: &[usize]) -> Vec<Interval> {
        let range = |&variable: &usize| {
            state.map_or(Interval::EMPTY, |value| self.domain.bound(value, self.frame.dimension(variable)))
        };
        variables.iter().map(range).collect()
    }

    /// Keeps the part of `value` where each of `variables` is in its range.
    fn confine(&self, mut value: D::Value, variables: &[usize], ranges: &[Interval]) -> State<D> {
        let mut constraints = Vec::new();
        for ((&variable, range), held) in
            variables.iter().zip(ranges).zip(self.ranges(Some(&value), variables))
        {
            if range.is_empty() {
                return None;
            }
            let variable = || Expr::variable(self.frame.dimension(variable));
            constraints.extend((held.lo < range.lo).then(|| variable().at_least(range.lo)));
            constraints.extend((held.hi > range.hi).then(|| variable().at_most(range.hi)));
        }
        if !constraints.is_empty() {
            self.domain.restrict(&mut value, &constraints);
        }
        self.unless_empty(value)
    }
}

/// Grows each range to hold its counterpart.
fn extend_ranges(ranges: &mut [Interval], others: &[Interval]) {
    ranges.iter_mut().zip(others).for_each(|(range, other)| *range = range.hull(*other));
}
