//! The operations that built a value, as a graph that values share.

use std::collections::BinaryHeap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::tracker::Charge;
use crate::expr::Op;
use crate::{Constant, Constraint, Dimensions, Expr};

/// Where a dimension gets its value when the dimensions change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Dimension(usize),
    Zero,
    /// A new input with no bounds.
    Anything,
    /// The same, but an integer even in a real dimension.
    AnyInteger,
}

/// Every operation on a value is a short sequence of these.
#[derive(Debug)]
pub(super) enum Action {
    /// One input per dimension, in these ranges or else unbounded.
    Start(Option<Box<[Constant]>>),
    Assign(Box<[(usize, Expr)]>),
    Assume(Box<[Constraint]>),
    Rearrange(Box<[Source]>),
    Join,
}

pub(super) fn count_inputs(expr: &Expr) -> usize {
    let draws = |node: &&Op| matches!(node, Op::Constant(value) | Op::Term(value, _) if value.is_input());
    expr.ops().iter().filter(draws).count()
}

impl Action {
    pub(super) fn input_count(&self, dimensions: Dimensions) -> usize {
        match self {
            Self::Start(_) => dimensions.count(),
            Self::Assign(assignments) => assignments.iter().map(|(_, expr)| count_inputs(expr)).sum(),
            Self::Assume(constraints) => constraints.iter().map(|test| count_inputs(&test.expr)).sum(),
            Self::Rearrange(sources) => sources
                .iter()
                .filter(|source| matches!(source, Source::Anything | Source::AnyInteger))
                .count(),
            Self::Join => 0,
        }
    }

    /// The size of a step that holds it, with the reference counts.
    pub(super) fn bytes(&self) -> usize {
        fn with_nodes<T>(items: &[T], expr: impl Fn(&T) -> &Expr) -> usize {
            size_of_val(items) + items.iter().map(|item| size_of_val(expr(item).ops())).sum::<usize>()
        }
        let owned = match self {
            Self::Start(Some(ranges)) => size_of_val(&**ranges),
            Self::Assign(assignments) => with_nodes(assignments, |(_, expr)| expr),
            Self::Assume(constraints) => with_nodes(constraints, |test| &test.expr),
            Self::Rearrange(sources) => size_of_val(&**sources),
            Self::Start(None) | Self::Join => 0,
        };
        size_of::<Step>() + 2 * size_of::<usize>() + owned
    }
}

/// An action, and the steps that made its operands.
pub(super) struct Step {
    pub action: Action,
    pub parents: [Option<Arc<Step>>; 2],
    /// Those of the result.
    pub dimensions: Dimensions,
    pub first_input: usize,
    /// Greater than that of each parent.
    pub serial: u64,
    _charge: Charge,
}

impl Step {
    pub(super) fn new(
        action: Action,
        parents: [Option<Arc<Self>>; 2],
        dimensions: Dimensions,
        first_input: usize,
        charge: Charge,
    ) -> Arc<Self> {
        static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);
        let serial = NEXT_SERIAL.fetch_add(1, Ordering::Relaxed);
        Arc::new(Self { action, parents, dimensions, first_input, serial, _charge: charge })
    }

    /// This step and all that it comes from, each once, oldest first.
    pub(super) fn ancestry(&self) -> Vec<&Self> {
        let mut found = vec![self];
        let mut newest_first: Vec<&Self> = Vec::new();
        let mut pending = BinaryHeap::from([(self.serial, 0)]);
        while let Some((serial, index)) = pending.pop() {
            if newest_first.last().is_some_and(|last| last.serial == serial) {
                continue;
            }
            let step = found[index];
            newest_first.push(step);
            for parent in step.parents.iter().flatten() {
                pending.push((parent.serial, found.len()));
                found.push(parent);
            }
        }
        newest_first.reverse();
        newest_first
    }
}

/// Frees the ancestors in a loop, since recursion would overflow the stack on a long history.
impl Drop for Step {
    fn drop(&mut self) {
        fn orphans(step: &mut Step) -> impl Iterator<Item = Step> {
            step.parents.iter_mut().filter_map(|parent| Arc::into_inner(parent.take()?))
        }
        let mut pending: Vec<Self> = orphans(self).collect();
        while let Some(mut step) = pending.pop() {
            pending.extend(orphans(&mut step));
        }
    }
}
