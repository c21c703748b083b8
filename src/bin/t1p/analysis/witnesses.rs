//! Executions that surely happen: those behind inner ranges, and those that reach a `fail`.

use taylor1plus::Interval;
use taylor1plus::inner::{self, Reach};

use crate::domains::{Reached, SurelyReached};
use crate::iterator::{Domain, Findings, Interpreter, Origin, Requests, Strategy};
use crate::report::{Execution, Inner, InnerRange, Input, InputValue, Outer};
use crate::source::Source;
use crate::syntax::{Expression, Program};

/// How often a loop is unrolled once executions can leave it.
const UNROLLED: u64 = 128;

/// What a search for executions runs on.
pub struct Exploration {
    domain: SurelyReached,
    strategy: Strategy,
    requests: Requests<'static>,
}

impl Default for Exploration {
    fn default() -> Self {
        Self {
            domain: SurelyReached::default(),
            strategy: Strategy::unrolling(UNROLLED),
            requests: Requests { origins: true, ..Requests::default() },
        }
    }
}

impl Exploration {
    pub fn run<'p>(&'p self, source: &'p Source, program: &'p Program) -> Witnesses<'p> {
        let findings = Interpreter::exploring(program, &self.domain, &self.strategy, &self.requests).run(&[]);
        let end = findings.finals.iter().cloned().reduce(|left, right| self.domain.join(&left, &right));
        Witnesses { source, program, findings, end: end.map(|end| end.inner) }
    }
}

pub struct Witnesses<'p> {
    source: &'p Source,
    program: &'p Program,
    findings: Findings<'p, Reached>,
    end: Option<Reach>,
}

impl Witnesses<'_> {
    /// The inputs of an execution that reaches the `fail` at `offset`, if one is found.
    pub fn reaching(&self, offset: usize) -> Option<Vec<Input>> {
        Some(self.inputs(&self.findings.fails.get(&offset)?.inner.execution()?))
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

    fn inputs(&self, inputs: &[inner::Input]) -> Vec<Input> {
        inputs.iter().filter_map(|input| self.input(input)).collect()
    }

    fn input(&self, input: &inner::Input) -> Option<Input> {
        let (origin, index) = self.findings.origin(input.number as u64)?;
        // A range too narrow to surely hold a double is no input.
        let choice = |expression: &Expression| {
            let mut choices = expression.choices.iter().filter(|(range, _)| !range.inner().is_empty());
            choices.nth(index).map(|&(_, offset)| offset)
        };
        let mut value = InputValue::Number(input.value);
        let (offset, kind, name) = match origin {
            Origin::Unset(procedure) => {
                (self.program.start_of(procedure), Input::INITIAL, Some(procedure.names.get(index)?.as_str()))
            }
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
