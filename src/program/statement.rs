//! Statements and blocks.

use super::{Condition, Expression, Operation, Span};

/// Statements that run in order.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Block {
    /// The point at its start, if that has an invariant.
    pub entry: Option<usize>,
    /// In order.
    pub statements: Vec<Statement>,
}

impl Block {
    /// With no point at its start.
    pub fn new(statements: Vec<Statement>) -> Self {
        Self { entry: None, statements }
    }

    /// Its statements at every depth, in the order of the source.
    pub fn walk(&self) -> impl Iterator<Item = &Statement> {
        let mut pending: Vec<&Statement> = self.statements.iter().rev().collect();
        std::iter::from_fn(move || {
            let statement = pending.pop()?;
            pending.extend(statement.blocks().rev().flat_map(|block| block.statements.iter().rev()));
            Some(statement)
        })
    }

    /// The variables that it may change, sorted.
    pub fn modified(&self) -> Vec<usize> {
        let mut modified: Vec<usize> = self.walk().flat_map(Statement::targets).copied().collect();
        modified.sort_unstable();
        modified.dedup();
        modified
    }
}

/// An action at a place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statement {
    /// What it does.
    pub action: Action,
    /// Where it starts.
    pub offset: usize,
    /// The point that follows it, if that has an invariant.
    pub after: Option<usize>,
}

impl Statement {
    /// With no point after it.
    pub fn new(offset: usize, action: Action) -> Self {
        Self { action, offset, after: None }
    }

    /// The blocks directly inside it.
    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = &Block> {
        match &self.action {
            Action::If(_, then, otherwise) => [Some(then), Some(otherwise)],
            Action::While(Loop { body, .. }) | Action::Repeat(_, body) | Action::Labelled(_, body) => {
                [Some(body), None]
            }
            _ => [None, None],
        }
        .into_iter()
        .flatten()
    }

    /// The condition that it tests itself.
    pub fn condition(&self) -> Option<&Condition> {
        match &self.action {
            Action::Assume(condition) | Action::If(condition, ..) => Some(condition),
            Action::While(looping) => Some(&looping.guard),
            _ => None,
        }
    }

    /// The variables that it assigns itself.
    pub fn targets(&self) -> &[usize] {
        match &self.action {
            Action::Assign(target, _) | Action::Random(target) => std::slice::from_ref(target),
            Action::Call(call) => &call.results,
            Action::Machine(operation) => &operation.targets,
            _ => &[],
        }
    }
}

/// What a statement does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Action {
    /// Nothing.
    Skip,
    /// Ends the execution.
    Halt,
    /// Ends the execution, at a place that should be unreachable.
    Fail,
    /// Ends the executions in which the condition is false.
    Assume(Condition),
    /// Gives a variable any value.
    Random(usize),
    /// Gives a variable the value of an expression.
    Assign(usize, Expression),
    /// Runs a procedure.
    Call(Call),
    /// Runs the first block if the condition holds, and else the second.
    If(Condition, Block, Block),
    /// Runs a block for as long as a condition holds.
    While(Loop),
    /// Runs a block so many times. It is unrolled.
    Repeat(u64, Block),
    /// Runs a block that an [`Action::Exit`] may leave.
    Labelled(Label, Block),
    /// Goes to the end of the enclosing block that has this label.
    Exit(Label),
    /// Computes, reads or writes as a machine does.
    Machine(Box<Operation>),
}

/// Names a block. Only the front ends of this crate make one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub(crate) usize);

/// A call, by value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// The number of the callee.
    pub procedure: usize,
    /// Where it is named.
    pub span: Span,
    /// The caller's variables that go to the callee's inputs.
    pub arguments: Vec<usize>,
    /// The caller's variables, all different, that take the callee's outputs.
    pub results: Vec<usize>,
}

impl Call {
    /// A call with these fields.
    pub fn new(procedure: usize, span: Span, arguments: Vec<usize>, results: Vec<usize>) -> Self {
        Self { procedure, span, arguments, results }
    }
}

/// A `while` loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loop {
    /// Tested before each iteration.
    pub guard: Condition,
    /// One iteration.
    pub body: Block,
    /// The point before each test, if that has an invariant.
    pub head: Option<usize>,
    /// The variables that the body may change, sorted.
    pub(crate) modified: Vec<usize>,
    /// Whether it is a `while true` that ends the main program, so that its invariant is the result.
    pub(crate) is_final: bool,
    /// How many iterations its front end expects to end it. They are unrolled even inside other loops.
    pub(crate) expected_turns: u64,
}

impl Loop {
    /// With no point at its head.
    pub fn new(guard: Condition, body: Block) -> Self {
        Self { guard, body, head: None, modified: Vec::new(), is_final: false, expected_turns: 0 }
    }
}
