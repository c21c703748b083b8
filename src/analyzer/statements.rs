//! The effect of each statement.

use super::{Domain, Interpreter, Origin, State};
use crate::program::machine::Effect;
use crate::program::{Action, Block, Condition, Statement};

/// A nested loop gets this fraction of its parent's allowance.
pub(super) const NESTED_SHARE: u64 = 16;

/// What a typical step comes to in [`super::Findings::work`].
pub(super) const STEP_WORK: u64 = 16;
/// What a statement and a test cost besides their operators, in [`super::Findings::work`].
const STATEMENT_WORK: u64 = 4;
const TEST_WORK: u64 = 16;
/// A test that relates variables costs this many times more: it leaves a row, and later ranges are linear programs.
const RELATION_FACTOR: u64 = 6;

fn work_of(statement: &Statement) -> u64 {
    fn of_condition(condition: &Condition) -> u64 {
        match condition {
            Condition::Test(test) => {
                let factor = if test.difference.variables().nth(1).is_some() { RELATION_FACTOR } else { 1 };
                factor * (TEST_WORK + 2 * test.difference.nodes.len() as u64)
            }
            Condition::Not(operand) => of_condition(operand),
            Condition::All(operands) | Condition::Any(operands) => operands.iter().map(of_condition).sum(),
            Condition::Machine(comparison) => TEST_WORK + 4 * comparison.difference.steps.len() as u64,
            Condition::Constant(_) | Condition::Random(_) => TEST_WORK,
        }
    }
    let own = match &statement.action {
        Action::Assign(_, expression) => expression.nodes.len() as u64,
        Action::Machine(operation) => match &operation.effect {
            Effect::Assign(computation) => 2 * computation.steps.len() as u64,
            _ => TEST_WORK + operation.targets.len() as u64,
        },
        _ => statement.condition().map_or(0, of_condition),
    };
    STATEMENT_WORK + own
}

impl<'p, D: Domain> Interpreter<'p, D> {
    pub(super) fn block(&mut self, block: &'p Block, state: State<D>) -> State<D> {
        let value = state?;
        self.record_point(block.entry, &value);
        self.block_depth += 1;
        let end =
            block.statements.iter().try_fold(value, |value, statement| self.statement(statement, value));
        self.block_depth -= 1;
        end
    }

    pub(super) fn statement(&mut self, statement: &'p Statement, value: D::Value) -> State<D> {
        self.steps += 1;
        self.findings.work += work_of(statement);
        let mut state = (self.act)(self, statement, value);
        if self.loop_depth == 0 && !self.piece.0.is_empty() {
            state = self.keep_to_piece(statement, state?);
        }
        if let Some(progress) = self.requests.progress.filter(|_| self.loop_depth == 0 && self.is_recording())
        {
            progress();
        }
        state.inspect(|value| self.record_point(statement.after, value))
    }

    pub(super) fn act(&mut self, statement: &'p Statement, mut value: D::Value) -> State<D> {
        let offset = statement.offset;
        let frame = self.frame;
        let names = &frame.procedure.names;
        match &statement.action {
            Action::Skip => Some(value),
            Action::Halt => None,
            Action::Fail => {
                self.record_fail(offset, value);
                None
            }
            Action::Assume(condition) => self.filter(condition, true, offset, value),
            Action::Random(target) => {
                self.note(Origin::Random { offset, name: &names[*target] });
                self.domain.forget(&mut value, &[frame.dimension(*target)]);
                Some(value)
            }
            Action::Assign(target, expression) => {
                self.record_hazards(expression, &value);
                self.note(Origin::Assignment { offset, name: &names[*target], expression });
                self.domain.assign(&mut value, &[frame.dimension(*target)], &[frame.expr(&expression.nodes)]);
                self.unless_empty(value)
            }
            Action::Call(call) if self.is_overdue() => self.call_hastily(call, value),
            Action::Call(call) => self.call(call, offset, value),
            Action::If(condition, then, otherwise) => {
                let [holds, fails] = self.split(condition, offset, value);
                let ends = (self.block(then, holds), self.block(otherwise, fails));
                self.note(Origin::Merge { offset });
                self.join(ends.0, ends.1)
            }
            Action::While(looping) => {
                self.record_trace(offset, &value, u64::MAX, |this, head| {
                    this.in_loop(|this| this.iterate(looping, offset, head))
                });
                self.with_trust(value, |this, value| (this.run_loop)(this, looping, offset, value))
            }
            Action::Labelled(label, body) => self.labelled(*label, body, offset, value),
            Action::Exit(label) => {
                self.exit(*label, offset, value);
                None
            }
            Action::Machine(operation) => self.operate(operation, offset, value),
            Action::Repeat(count, body) => {
                self.record_trace(offset, &value, *count, |this, head| this.block(body, Some(head)));
                let allowance = self.allowance;
                self.allowance /= (*count).clamp(1, NESTED_SHARE);
                let mut end = Some(value);
                for _ in 0..*count {
                    let Some(value) = end.take() else { break };
                    self.steps += 1;
                    if self.is_overdue() {
                        end = self.repeat_hastily(body, value);
                        break;
                    }
                    end = self.block(body, Some(value));
                }
                self.allowance = allowance;
                end
            }
        }
    }
}
