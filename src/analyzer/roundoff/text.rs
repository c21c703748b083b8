//! What single statements compute and read.

use std::ops::Range;

use crate::expr::{Binary, Op, Unary};
use crate::program::machine::{Access, Computation, Effect, Step};
use crate::program::{Action, Condition, Expression, Procedure, Statement};
use crate::roundoff::Format;

/// The expression that it assigns, and those that it tests.
pub fn expressions(statement: &Statement) -> impl Iterator<Item = &Expression> {
    let tests = statement.condition().map(Condition::tests).unwrap_or_default();
    assigned(statement).into_iter().chain(tests.into_iter().map(|test| &test.difference))
}

fn assigned(statement: &Statement) -> Option<&Expression> {
    match &statement.action {
        Action::Assign(_, expression) => Some(expression),
        _ => None,
    }
}

/// The variable that it gives any value, or any of a range.
pub fn read_by(statement: &Statement) -> Option<usize> {
    match &statement.action {
        Action::Random(target) => Some(*target),
        Action::Assign(target, source) if source.has_choice() && source.nodes.len() == 1 => Some(*target),
        _ => None,
    }
}

/// The step that `nodes[index]` rounds the result of.
fn rounded_step(nodes: &[Op], index: usize) -> Op {
    match nodes[..=index] {
        [.., step, Op::Half(_)] if Format::of(step).is_none() => step,
        [.., step @ Op::Constant(_), Op::Unary(Unary::Cast, _)] => step,
        _ => nodes[index],
    }
}

pub fn describe(step: Op) -> &'static str {
    match step {
        Op::Constant(_) => "constant",
        Op::Binary(Binary::Add, _) => "addition",
        Op::Binary(Binary::Sub, _) => "subtraction",
        Op::Binary(Binary::Mul, _) => "product",
        Op::Binary(Binary::Div, _) => "quotient",
        Op::Binary(Binary::Pow, _) => "pow",
        Op::Unary(Unary::Sqrt, _) => "sqrt",
        Op::Call(function, _) => function.name(),
        _ => "conversion",
    }
}

/// Each variable's declared format, or else the widest in which an operator computes with it, or else a double.
pub fn formats(procedure: &Procedure) -> Vec<Format> {
    let mut used: Vec<Option<Format>> = vec![None; procedure.names.len()];
    for nodes in procedure.body.walk().flat_map(expressions).map(|expression| &expression.nodes) {
        let mut stack: Vec<Option<usize>> = Vec::new();
        for (index, &node) in nodes.iter().enumerate() {
            let half = nodes.get(index + 1).filter(|next| matches!(next, Op::Half(_))).copied();
            let format = Format::of(node).or(half.and_then(Format::of)).map(|(format, _)| format);
            let operands = stack.split_off(stack.len() - node.arity());
            if !matches!(node, Op::Half(_) | Op::Unary(Unary::Cast, _)) {
                operands.iter().flatten().for_each(|&variable| used[variable] = used[variable].max(format));
            }
            stack.push(match node {
                Op::Variable(variable) => Some(variable),
                Op::Unary(Unary::Neg, _) => operands[0],
                _ => None,
            });
        }
    }
    let declared = procedure.formats.iter().map(|cast| Some(Format::of((*cast)?)?.0));
    declared.zip(used).map(|(declared, used)| declared.or(used).unwrap_or(Format::DOUBLE)).collect()
}

/// Whether it only says more of the inputs that were just read.
pub fn is_assumption(statement: &Statement) -> bool {
    matches!(statement.action, Action::Assume(_)) || matches!(effect(statement), Some(Effect::Snap(_)))
}

fn effect(statement: &Statement) -> Option<&Effect> {
    if let Action::Machine(operation) = &statement.action { Some(&operation.effect) } else { None }
}

/// What it assigns or stores in a machine's arithmetic.
fn stored(statement: &Statement) -> Option<&Computation> {
    match effect(statement)? {
        Effect::Assign(computation) | Effect::Store(_, computation) => Some(computation),
        _ => None,
    }
}

/// The place of each rounding to floating point in what it assigns or stores, with the step that it rounds.
pub fn roundings(statement: &Statement) -> Vec<(usize, Format, Op)> {
    let placed: Vec<(Op, usize)> = match (assigned(statement), stored(statement)) {
        (Some(expression), _) => {
            expression.nodes.iter().copied().zip(expression.offsets.iter().copied()).collect()
        }
        (_, Some(computation)) => {
            let offset =
                |step: &Step| if let Step::Float(_, offset) = step { *offset } else { statement.offset };
            computation.steps.iter().filter_map(|step| Some((step.plain()??, offset(step)))).collect()
        }
        _ => expressions(statement)
            .flat_map(|test| &test.nodes)
            .map(|&node| (node, statement.offset))
            .collect(),
    };
    let nodes: Vec<Op> = placed.iter().map(|&(node, _)| node).collect();
    let rounding =
        |(index, &(node, offset))| Some((offset, Format::of(node)?.0, rounded_step(&nodes, index)));
    placed.iter().enumerate().filter_map(rounding).collect()
}

/// What it stores and compares in a machine's arithmetic.
fn computations(statement: &Statement) -> Vec<&Computation> {
    let (mut found, mut pending) = (Vec::from_iter(stored(statement)), Vec::from_iter(statement.condition()));
    while let Some(condition) = pending.pop() {
        match condition {
            Condition::Machine(comparison) => found.push(&comparison.difference),
            Condition::Not(operand) => pending.push(operand),
            Condition::All(operands) | Condition::Any(operands) => pending.extend(operands),
            _ => {}
        }
    }
    found
}

/// Computations of a machine, which the iterator may replace by what it knows of the computed run alone.
#[derive(Default)]
pub struct Opaque {
    /// The variables that they read.
    pub variables: Vec<usize>,
    pub has_roundings: bool,
}

impl Opaque {
    fn new<'a>(steps: impl IntoIterator<Item = &'a Step>) -> Self {
        let mut opaque = Self::default();
        for op in steps.into_iter().filter_map(|step| step.plain()?) {
            opaque.has_roundings |= Format::of(op).is_some();
            opaque.variables.extend(if let Op::Variable(variable) = op { Some(variable) } else { None });
        }
        opaque
    }

    /// Those of its values and of its tests.
    pub fn values(statement: &Statement) -> Self {
        let mut opaque =
            Self::new(computations(statement).into_iter().flat_map(|computation| &computation.steps));
        opaque.has_roundings |= matches!(effect(statement), Some(Effect::Unknown(_)));
        opaque
    }

    /// The operands among those of bit operations and of wrapping, which are always replaced.
    pub fn hidden(statement: &Statement) -> Self {
        let mut hidden = Vec::new();
        for Computation { steps, .. } in computations(statement) {
            // Where each operand starts, and the outermost hidden ones.
            let (mut starts, mut spans) = (Vec::new(), Vec::<Range<usize>>::new());
            for (index, step) in steps.iter().enumerate() {
                let arity = step.plain().map_or(2, |op| op.map_or(1, Op::arity));
                let start = starts.drain(starts.len() - arity..).next().unwrap_or(index);
                starts.push(start);
                if matches!(step, Step::Bits(_) | Step::Wrap(_, None)) {
                    while spans.pop_if(|span| span.start >= start).is_some() {}
                    spans.push(start..index);
                }
            }
            hidden.extend(spans.into_iter().flat_map(|span| &steps[span]));
        }
        Self::new(hidden)
    }

    /// Those of the address that it reads or writes.
    pub fn address(statement: &Statement) -> Self {
        let Some(
            Effect::Load(Access { object, indices, .. }) | Effect::Store(Access { object, indices, .. }, _),
        ) = effect(statement)
        else {
            return Self::default();
        };
        Self::new(indices.iter().map(|index| &index.value).chain([object]).flat_map(|each| &each.steps))
    }
}
