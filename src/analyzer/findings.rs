//! What a run records.

use std::collections::BTreeMap;

use super::{Domain, Interpreter, extend_ranges};
use crate::Interval;
use crate::program::{Expression, Hazard, HazardKind, Program, Relation};

/// The records that cost something, and so are made only on request.
#[derive(Default)]
#[non_exhaustive]
pub struct Requests<'a> {
    /// Fills [`Findings::invariants`].
    pub invariants: bool,
    /// Lets [`Findings::origin`] answer.
    pub origins: bool,
    /// Fills [`Findings::trace`].
    pub trace: Option<Trace>,
    /// Called after each statement outside loops and recursion.
    pub progress: Option<&'a (dyn Fn() + Sync)>,
}

/// A variable to follow over the first iterations of the loop at `offset`.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Trace {
    /// Of the loop.
    pub offset: usize,
    /// Its number in the loop's procedure.
    pub variable: usize,
    /// How many are followed.
    pub iterations: u64,
}

impl Trace {
    /// A trace with these fields.
    pub fn new(offset: usize, variable: usize, iterations: u64) -> Self {
        Self { offset, variable, iterations }
    }
}

/// What the iterator was doing when the domain created a symbol or an input.
#[derive(Clone, Copy)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each `offset` is the statement's, and each `name` the variable's")]
pub enum Origin<'p> {
    /// Starting a procedure, where this variable has no value yet.
    Unset { offset: usize, name: &'p str },
    /// `name = random`.
    Random { offset: usize, name: &'p str },
    /// `name = expression`.
    Assignment { offset: usize, name: &'p str, expression: &'p Expression },
    /// Comparing `expression` with 0, in a procedure whose variables have these `names`.
    Test { offset: usize, names: &'p [String], expression: &'p Expression },
    /// A free choice of a truth value.
    Toss { offset: usize, outcome: bool },
    /// Joining the branches of a statement, or passing values to or from a call.
    Merge { offset: usize },
    /// Joining or widening the iterates of a loop.
    Loop { offset: usize },
}

/// The executions that come to a `fail`.
#[non_exhaustive]
pub struct Arrivals<V> {
    /// Their states.
    pub value: V,
    /// How many statements had run by the last one.
    pub steps: u64,
}

/// What a run found. Statements and operators are named by their offsets in the source.
pub struct Findings<'p, V> {
    /// Their union is the final state. Their dimensions are the main program's variables.
    pub finals: Vec<V>,
    /// At each point, the range of each variable of its procedure; `None` where nothing arrives.
    pub invariants: Vec<Option<Vec<Interval>>>,
    /// What arrives at each `fail` that is not unreachable. A proof keeps only the first arrival.
    pub fails: BTreeMap<usize, Arrivals<V>>,
    /// The operators that may be undefined.
    pub hazards: BTreeMap<usize, HazardKind>,
    /// The most times that each loop which is reached enters its body, if there is a bound.
    pub loop_bounds: BTreeMap<usize, Option<u64>>,
    /// The range of the traced variable after 0, 1, … iterations.
    pub trace: Vec<Interval>,
    /// Its range at the head of its `while` loop, over all iterations.
    pub trace_invariant: Interval,
    /// The variables that were subdivided.
    pub cut: Vec<usize>,
    /// How many statements were run.
    pub steps: u64,
    /// What they cost, in about the time of one operator on short forms.
    pub work: u64,
    /// How many pieces automatic subdivision has added to the whole.
    pub pieces: u64,
    /// The ranges of the declared variables over `finals` alone, once settled.
    pub(super) shown: Vec<Interval>,
    /// The final ranges, once settled, with what other analyses have proved of them.
    pub(super) limits: BTreeMap<usize, Interval>,
    /// See [`Self::note_reached`].
    pub(super) reached: BTreeMap<usize, [f64; 2]>,
    /// The range of each input of [`Interpreter::within`], before it was confined.
    pub(super) input_ranges: Vec<Interval>,
    origins: Vec<(u64, Origin<'p>)>,
}

impl<'p, V> Findings<'p, V> {
    pub(super) fn new(program: &Program, requests: &Requests) -> Self {
        Self {
            finals: Vec::new(),
            invariants: vec![None; if requests.invariants { program.points.len() } else { 0 }],
            fails: BTreeMap::new(),
            hazards: BTreeMap::new(),
            loop_bounds: BTreeMap::new(),
            trace: Vec::new(),
            trace_invariant: Interval::EMPTY,
            cut: Vec::new(),
            steps: 0,
            work: 0,
            pieces: 0,
            shown: Vec::new(),
            limits: BTreeMap::new(),
            reached: BTreeMap::new(),
            input_ranges: Vec::new(),
            origins: Vec::new(),
        }
    }

    /// The origin of what the domain created at `time`, and how much it had created there before.
    pub fn origin(&self, time: u64) -> Option<(Origin<'p>, usize)> {
        let index = self.origins.partition_point(|&(start, _)| start <= time).checked_sub(1)?;
        let (start, origin) = self.origins[index];
        Some((origin, (time - start) as usize))
    }
}

impl<'p, D: Domain> Interpreter<'p, D> {
    pub(super) fn is_recording(&self) -> bool {
        self.trials == 0
    }

    /// Ascribes to `origin` what the domain creates from now on.
    pub(super) fn note(&mut self, origin: Origin<'p>) {
        if self.requests.origins {
            let now = self.domain.clock();
            self.findings.origins.pop_if(|(start, _)| *start == now);
            self.findings.origins.push((now, origin));
        }
    }

    pub(super) fn record_point(&mut self, point: Option<usize>, value: &D::Value) {
        if let Some(point) = point.filter(|_| self.requests.invariants && self.is_recording()) {
            let variables: Vec<usize> = (0..self.frame.procedure.names.len()).collect();
            let ranges = self.ranges(Some(value), &variables);
            extend_ranges(self.findings.invariants[point].get_or_insert_with(|| ranges.clone()), &ranges);
        }
    }

    pub(super) fn record_final(&mut self, value: D::Value) {
        self.findings.finals.push(self.own_part(value));
    }

    pub(super) fn record_fail(&mut self, offset: usize, value: D::Value) {
        if self.is_recording() {
            // Arrivals through different calls have different dimensions.
            let value = if self.is_proving || self.frame.procedure.name.is_none() {
                value
            } else {
                self.own_part(value)
            };
            let value = match self.findings.fails.remove(&offset) {
                Some(earlier) if self.is_proving => earlier.value,
                Some(earlier) => self.domain.join(&earlier.value, &value),
                None => value,
            };
            self.findings.fails.insert(offset, Arrivals { value, steps: self.steps });
        }
    }

    pub(super) fn record_loop_bound(&mut self, offset: usize, bound: Option<u64>) {
        if self.is_recording() {
            let known = self.findings.loop_bounds.entry(offset).or_insert(Some(0));
            *known = known.zip(bound).map(|(known, bound)| known.max(bound));
        }
    }

    /// Warns of each operator in `expression` that some state of `value` may leave undefined.
    pub(super) fn record_hazards(&mut self, expression: &Expression, value: &D::Value) {
        if !self.is_proving || !self.is_recording() {
            return;
        }
        for hazard in &expression.hazards {
            if !self.findings.hazards.contains_key(&hazard.offset)
                && self.may_happen(hazard, expression, value)
            {
                self.findings.hazards.insert(hazard.offset, hazard.kind);
            }
        }
    }

    fn may_happen(&self, hazard: &Hazard, expression: &Expression, value: &D::Value) -> bool {
        let operand = |index: usize| self.frame.expr(&expression.nodes[hazard.operands[index].clone()]);
        let ranges: Vec<Interval> =
            (0..hazard.operands.len()).map(|index| self.domain.bound_expr(value, &operand(index))).collect();
        let relation = match hazard.kind {
            HazardKind::DivisionByZero if ranges[0].contains(0.0) => Relation::Equal,
            HazardKind::NegativeRoot if ranges[0].lo < 0.0 => Relation::Below,
            HazardKind::Domain(function) => {
                return !ranges.iter().any(|range| range.is_empty()) && !function.is_defined(&ranges);
            }
            _ => return false,
        };
        let mut undefined = value.clone();
        self.domain.assume(&mut undefined, &[relation.constrain(operand(0))]);
        !self.domain.is_empty(&undefined)
    }

    /// Follows the traced variable through at most `count` calls of `step`, if the loop at `offset` is its loop.
    pub(super) fn record_trace(
        &mut self,
        offset: usize,
        entry: &D::Value,
        count: u64,
        step: impl Fn(&mut Self, D::Value) -> Option<D::Value>,
    ) {
        let Some(trace) = self.requests.trace.filter(|trace| trace.offset == offset) else { return };
        // A sampled run that enters the loop again would blur its first visit.
        if !self.is_recording() || !(self.is_proving || self.findings.trace.is_empty()) {
            return;
        }
        let mut state = Some(entry.clone());
        for iteration in 0..=count.min(trace.iterations) as usize {
            let Some(value) = state else { break };
            let range = self.domain.bound(&value, self.frame.dimension(trace.variable));
            match self.findings.trace.get_mut(iteration) {
                Some(known) => *known = known.hull(range),
                None => self.findings.trace.push(range),
            }
            state = self.on_trial(|this| step(this, value));
        }
    }

    pub(super) fn record_loop_head(&mut self, offset: usize, point: Option<usize>, value: &D::Value) {
        self.record_point(point, value);
        if let Some(trace) = self.requests.trace.filter(|trace| trace.offset == offset && self.is_recording())
        {
            let range = self.domain.bound(value, self.frame.dimension(trace.variable));
            self.findings.trace_invariant = self.findings.trace_invariant.hull(range);
        }
    }
}
