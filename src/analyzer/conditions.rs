//! The effect of conditions. `offset` is that of the statement that holds them.

use super::{Domain, Interpreter, Origin, State};
use crate::program::Condition;

impl<'p, D: Domain> Interpreter<'p, D> {
    /// The part of `value` where `condition` holds, and the part where it fails.
    pub(super) fn split(
        &mut self,
        condition: &'p Condition,
        offset: usize,
        value: D::Value,
    ) -> [State<D>; 2] {
        let domain = self.domain;
        match condition {
            Condition::Constant(true) => [Some(value), None],
            Condition::Constant(false) => [None, Some(value)],
            Condition::Random(offset) => {
                domain.toss(value, &mut |outcome| self.note(Origin::Toss { offset: *offset, outcome }))
            }
            Condition::Test(test) => {
                self.record_hazards(&test.difference, &value);
                let difference = self.frame.expr(&test.difference.nodes);
                let origin =
                    Origin::Test { offset, names: &self.frame.procedure.names, expression: &test.difference };
                let parts = domain.branch(value, difference, test.relation, &mut || self.note(origin));
                parts.map(|part| self.unless_empty(part?))
            }
            Condition::Machine(comparison) => self.compare(comparison, None, offset, value),
            Condition::Not(operand) => {
                let [holds, fails] = self.split(operand, offset, value);
                [fails, holds]
            }
            Condition::All(operands) => self.split_chain(operands, true, offset, value),
            Condition::Any(operands) => {
                let [fails, holds] = self.split_chain(operands, false, offset, value);
                [holds, fails]
            }
        }
    }

    /// The part where every operand is `truth`, and the part where one is not.
    fn split_chain(
        &mut self,
        operands: &'p [Condition],
        truth: bool,
        offset: usize,
        value: D::Value,
    ) -> [State<D>; 2] {
        let (mut every, mut stopped) = (Some(value), None);
        for operand in operands {
            let Some(value) = every else { break };
            let [holds, fails] = self.split(operand, offset, value);
            let (goes_on, stops) = if truth { (holds, fails) } else { (fails, holds) };
            self.note(Origin::Merge { offset });
            (every, stopped) = (goes_on, self.join(stopped, stops));
        }
        [every.and_then(|value| self.assume_together(operands, truth, value)), stopped]
    }

    /// One side of [`Self::split`], without the work for the other where that can be saved.
    pub(super) fn filter(
        &mut self,
        condition: &'p Condition,
        truth: bool,
        offset: usize,
        mut value: D::Value,
    ) -> State<D> {
        match (condition, truth) {
            (Condition::Test(test), _) => {
                self.record_hazards(&test.difference, &value);
                self.note(Origin::Test {
                    offset,
                    names: &self.frame.procedure.names,
                    expression: &test.difference,
                });
                let constraint = test.relation.when(truth).constrain(self.frame.expr(&test.difference.nodes));
                self.domain.assume(&mut value, &[constraint]);
                self.unless_empty(value)
            }
            (Condition::Machine(comparison), _) => {
                let [holds, fails] = self.compare(comparison, Some(truth), offset, value);
                if truth { holds } else { fails }
            }
            (Condition::Not(operand), _) => self.filter(operand, !truth, offset, value),
            (Condition::All(operands), true) | (Condition::Any(operands), false) => {
                let value =
                    operands.iter().try_fold(value, |value, each| self.filter(each, truth, offset, value))?;
                self.assume_together(operands, truth, value)
            }
            _ => {
                let [holds, fails] = self.split(condition, offset, value);
                if truth { holds } else { fails }
            }
        }
    }

    /// Assumes again the tests that relate variables: a later operand may have given them more to work on.
    fn assume_together(&self, operands: &[Condition], truth: bool, mut value: D::Value) -> State<D> {
        let relational = |operand: &Condition| match operand {
            Condition::Test(test) if self.is_proving && test.difference.variables().nth(1).is_some() => {
                Some(test.relation.when(truth).constrain(self.frame.expr(&test.difference.nodes)))
            }
            _ => None,
        };
        let constraints: Vec<_> = operands.iter().filter_map(relational).collect();
        if !constraints.is_empty() {
            self.domain.assume(&mut value, &constraints);
        }
        self.unless_empty(value)
    }
}
