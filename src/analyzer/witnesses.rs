//! Executions that surely happen: those behind inner ranges, and those that reach a `fail`.

use std::collections::{BTreeMap, HashSet};
use std::time::Instant;

use super::domains::{Reached, SurelyReached};
use super::{Domain, Findings, Interpreter, Origin, Requests, Strategy, Zonotopes};
use crate::inner::{self, Reach};
use crate::program::{Expression, Program};
use crate::{Effort, Interval, Settings};

/// One choice that an execution makes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// Where it is made.
    pub offset: usize,
    /// What offers it.
    pub kind: ChoiceKind,
    /// The variable whose whole value it is.
    pub variable: Option<String>,
    /// The number that is chosen. A toss gives 1 for true and 0 for false.
    pub value: f64,
}

/// What offers a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChoiceKind {
    /// A variable before its first assignment.
    Initial,
    /// A statement that gives a variable any value.
    Random,
    /// A range in an expression.
    Range,
    /// A condition that may go either way.
    Toss,
}

impl ChoiceKind {
    /// Its name in reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Initial => "initial",
            Self::Random => "random",
            Self::Range => "range",
            Self::Toss => "brandom",
        }
    }
}

/// An execution that reaches the end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Execution {
    /// Holds the value that it gives to the variable in question.
    pub value: Interval,
    /// In order. One that is left out does not matter.
    pub choices: Vec<Choice>,
}

/// The executions that a search has found.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Executions {
    /// The choices that lead to each `fail`, by its offset.
    pub reaching: BTreeMap<usize, Vec<Choice>>,
    /// For each variable that was asked for, a lowest and a highest end. Every value between is reached too,
    /// unless the variable has a machine format.
    pub extremes: Vec<Option<[Execution; 2]>>,
}

impl Executions {
    /// Searches for a way to each `fail` that `proof` left open, and for the extremes of `variables`.
    pub fn find<V>(program: &Program, proof: &Findings<V>, variables: &[usize], settings: &Settings) -> Self {
        let mut found = Self::default();
        let has_depth =
            !proof.loop_bounds.is_empty() || program.procedures.iter().any(|each| each.is_recursive);
        for (depth, is_last) in [(Depth::SHALLOW, false), (Depth::DEEP, true)] {
            let open: Vec<usize> =
                proof.fails.keys().copied().filter(|each| !found.reaching.contains_key(each)).collect();
            let is_for_ranges = is_last && !variables.is_empty();
            if is_for_ranges || (!open.is_empty() && (has_depth || is_last)) {
                let exploration = Exploration::new(settings, depth);
                let witnesses = exploration.run(program);
                found.reaching.extend(witnesses.reaching(open.into_iter()));
                if is_for_ranges {
                    let has_gaps = |each: usize| program.main().formats[each].is_some();
                    found.extremes =
                        variables.iter().map(|&each| witnesses.extremes(each, has_gaps(each))).collect();
                }
            }
        }
        found
    }
}

/// How far an exploration goes.
#[derive(Clone, Copy)]
struct Depth {
    /// How often a loop is unrolled once executions can leave it.
    unrolled: u64,
    /// How many statements an outermost loop may run.
    allowance: u64,
}

impl Depth {
    /// Enough for most ways to a `fail`, and its inputs are few.
    const SHALLOW: Self = Self { unrolled: 4, allowance: 1 << 10 };
    const DEEP: Self = Self { unrolled: 128, allowance: 1 << 16 };
}

/// The search for a way to a `fail` goes through every statement before it. All the searches together get
/// this many statements, and a few times the program besides.
const SEARCH_BUDGET: u64 = 1 << 18;

/// What a search for executions runs on.
struct Exploration {
    domain: SurelyReached,
    strategy: Strategy,
    requests: Requests<'static>,
}

impl Exploration {
    fn new(settings: &Settings, depth: Depth) -> Self {
        let Settings { symbol_budget, deadline, .. } = *settings;
        // The outer set only prunes paths, and large blocks of rows would take most of the time.
        let settings = Settings { symbol_budget, deadline, ..Settings::with_effort(Effort::Fastest) };
        Self {
            domain: SurelyReached::new(Zonotopes { settings }),
            strategy: Strategy {
                allowance: depth.allowance,
                deadline,
                ..Strategy::unrolling(depth.unrolled)
            },
            requests: Requests { origins: true, ..Requests::default() },
        }
    }

    fn run<'p>(&'p self, program: &'p Program) -> Witnesses<'p> {
        let findings = Interpreter::exploring(program, &self.domain, &self.strategy, &self.requests).run(&[]);
        let end = findings.finals.iter().cloned().reduce(|left, right| self.domain.join(&left, &right));
        Witnesses { findings, end: end.map(|end| end.inner), deadline: self.strategy.deadline }
    }
}

struct Witnesses<'p> {
    findings: Findings<'p, Reached>,
    end: Option<Reach>,
    deadline: Option<Instant>,
}

impl Witnesses<'_> {
    fn has_time(&self) -> bool {
        self.deadline.is_none_or(|deadline| Instant::now() < deadline)
    }

    /// For each `fail` at one of `offsets`, the inputs of an execution that reaches it, if one is found.
    fn reaching(&self, offsets: impl Iterator<Item = usize>) -> BTreeMap<usize, Vec<Choice>> {
        let mut budget = SEARCH_BUDGET + 4 * self.findings.steps;
        let search = |offset: usize| {
            let arrivals = self.findings.fails.get(&offset).filter(|_| self.has_time())?;
            budget = budget.checked_sub(arrivals.steps)?;
            Some((offset, self.inputs(&arrivals.value.inner.execution()?)))
        };
        offsets.filter_map(search).collect()
    }

    fn extremes(&self, variable: usize, has_gaps: bool) -> Option<[Execution; 2]> {
        let end = self.end.as_ref().filter(|_| self.has_time())?;
        let witnesses = if has_gaps { end.extremes(variable) } else { end.witnesses(variable) }.ok()??;
        Some(
            witnesses
                .map(|witness| Execution { value: witness.value, choices: self.inputs(&witness.inputs) }),
        )
    }

    /// A value that does not matter is listed, as 0, only where a later one from the same place does.
    fn inputs(&self, inputs: &[inner::Input]) -> Vec<Choice> {
        let mut listed = Vec::new();
        let mut matters_later = HashSet::new();
        let mut following = None;
        for input in inputs.iter().rev() {
            let has_value = following.replace(input.number) == Some(input.number + 1);
            let Some((origin, index)) = self.findings.origin(input.number as u64) else { continue };
            let mut value = input.value;
            if let Origin::Unset { offset, name } | Origin::Random { offset, name } = origin {
                let is_mark = index == 0;
                if !is_mark {
                    matters_later.insert((offset, name));
                } else if !has_value && matters_later.contains(&(offset, name)) {
                    value = 0.0;
                } else {
                    continue;
                }
            }
            listed.extend(self.input(origin, index, value));
        }
        listed.reverse();
        listed
    }

    /// The `index`th input of `origin`.
    fn input(&self, origin: Origin, index: usize, value: f64) -> Option<Choice> {
        // A range too narrow to surely hold a double is no input.
        let choice = |expression: &Expression| {
            let mut choices = expression.choices.iter().filter(|(range, _)| !range.inner().is_empty());
            choices.nth(index).map(|&(_, offset)| offset)
        };
        let mut value = value + 0.0;
        let (offset, kind, name) = match origin {
            Origin::Unset { offset, name } => (offset, ChoiceKind::Initial, Some(name)),
            Origin::Random { offset, name } => (offset, ChoiceKind::Random, Some(name)),
            Origin::Assignment { name, expression, .. } => {
                (choice(expression)?, ChoiceKind::Range, (expression.nodes.len() == 1).then_some(name))
            }
            Origin::Test { expression, .. } => (choice(expression)?, ChoiceKind::Range, None),
            Origin::Toss { offset, outcome } => {
                value = f64::from(outcome);
                (offset, ChoiceKind::Toss, None)
            }
            Origin::Merge { .. } | Origin::Loop { .. } => return None,
        };
        Some(Choice { offset, kind, variable: name.map(str::to_owned), value })
    }
}
