//! Executions that surely happen: those behind inner ranges, and those that reach a `fail`.

use std::collections::{BTreeMap, HashSet};

use taylor1plus::inner::{self, Reach};
use taylor1plus::{Interval, Settings};

use crate::domains::{Reached, SurelyReached, Zonotopes};
use crate::iterator::{Domain, Findings, Interpreter, Origin, Requests, Strategy};
use crate::report::{Execution, Inner, InnerRange, Input, InputValue, Outer};
use crate::source::Source;
use crate::syntax::{Expression, Program};

/// How far an exploration goes.
#[derive(Clone, Copy)]
pub struct Depth {
    /// How often a loop is unrolled once executions can leave it.
    unrolled: u64,
    /// How many statements an outermost loop may run.
    allowance: u64,
}

impl Depth {
    /// Enough for most ways to a `fail`, and its inputs are few.
    pub const SHALLOW: Self = Self { unrolled: 4, allowance: 1 << 10 };
    pub const DEEP: Self = Self { unrolled: 128, allowance: 1 << 16 };
}

/// The search for a way to a `fail` goes through every statement before it. All the searches together get
/// this many statements, and a few times the program besides.
const SEARCH_BUDGET: u64 = 1 << 18;

/// What a search for executions runs on.
pub struct Exploration {
    domain: SurelyReached,
    strategy: Strategy,
    requests: Requests<'static>,
}

impl Exploration {
    pub fn new(symbol_budget: usize, depth: Depth) -> Self {
        let mut settings = Settings::default();
        settings.symbol_budget = symbol_budget;
        Self {
            domain: SurelyReached::new(Zonotopes { settings }),
            strategy: Strategy { allowance: depth.allowance, ..Strategy::unrolling(depth.unrolled) },
            requests: Requests { origins: true, ..Requests::default() },
        }
    }

    pub fn run<'p>(&'p self, source: &'p Source, program: &'p Program) -> Witnesses<'p> {
        let findings = Interpreter::exploring(program, &self.domain, &self.strategy, &self.requests).run(&[]);
        let end = findings.finals.iter().cloned().reduce(|left, right| self.domain.join(&left, &right));
        Witnesses { source, findings, end: end.map(|end| end.inner) }
    }
}

pub struct Witnesses<'p> {
    source: &'p Source,
    findings: Findings<'p, Reached>,
    end: Option<Reach>,
}

impl Witnesses<'_> {
    /// For each `fail` at one of `offsets`, the inputs of an execution that reaches it, if one is found.
    pub fn reaching(&self, offsets: impl Iterator<Item = usize>) -> BTreeMap<usize, Vec<Input>> {
        let mut budget = SEARCH_BUDGET + 4 * self.findings.steps;
        let search = |offset: usize| {
            let arrivals = self.findings.fails.get(&offset)?;
            budget = budget.checked_sub(arrivals.steps)?;
            Some((offset, self.inputs(&arrivals.value.inner.execution()?)))
        };
        offsets.filter_map(search).collect()
    }

    pub fn inner_range(&self, variable: usize) -> InnerRange {
        let Some([low, high]) = self.end.as_ref().and_then(|end| end.witnesses(variable).ok()?) else {
            return InnerRange { range: Inner(Interval::EMPTY), lowest: None, highest: None };
        };
        let execution = |witness: &inner::Witness| {
            Some(Execution { value: Outer(witness.value), inputs: self.inputs(&witness.inputs) })
        };
        InnerRange {
            range: Inner(Interval::new(low.value.hi, high.value.lo)),
            lowest: execution(&low),
            highest: execution(&high),
        }
    }

    /// A value that does not matter is listed, as 0, only where a later one from the same place does.
    fn inputs(&self, inputs: &[inner::Input]) -> Vec<Input> {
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
    fn input(&self, origin: Origin, index: usize, value: f64) -> Option<Input> {
        // A range too narrow to surely hold a double is no input.
        let choice = |expression: &Expression| {
            let mut choices = expression.choices.iter().filter(|(range, _)| !range.inner().is_empty());
            choices.nth(index).map(|&(_, offset)| offset)
        };
        let mut value = InputValue::Number(value + 0.0);
        let (offset, kind, name) = match origin {
            Origin::Unset { offset, name } => (offset, Input::INITIAL, Some(name)),
            Origin::Random { offset, name } => (offset, "random", Some(name)),
            Origin::Assignment { name, expression, .. } => {
                (choice(expression)?, "range", (expression.nodes.len() == 1).then_some(name))
            }
            Origin::Test { expression, .. } => (choice(expression)?, "range", None),
            Origin::Toss { offset, outcome } => {
                value = InputValue::Truth(outcome);
                (offset, "brandom", None)
            }
            Origin::Merge { .. } | Origin::Loop { .. } => return None,
        };
        Some(Input { place: self.source.place(offset), kind, variable: name.map(str::to_owned), value })
    }
}
