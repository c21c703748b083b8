//! The stack machine that evaluates one expression.

use smallvec::SmallVec;

use super::long_sum::{is_long_sum, with_multiples};
use super::scope::Scope;
use crate::expr::{Binary, Expr, Function, Op, Unary};
use crate::form::{Multiplier, Operand, Unreachable, is_whole};
use crate::num::Interval;
use crate::scratch::{Spare, with_spare};

/// The ranges of a node's first two operands, for the backward pass of a test.
#[derive(Clone, Copy)]
pub(in crate::set) struct Step {
    pub left: Interval,
    pub right: Interval,
    /// The node's result before rounding.
    pub exact: Interval,
    pub is_integer: bool,
}

struct Entry {
    operand: Operand,
    /// The first node of its subexpression.
    start: usize,
    tightness: Tightness,
}

/// What an entry's form may still say about its interval.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    /// Anything.
    Loose,
    /// It is a tight value, scaled, shifted or rounded. Rows and regions have no more to say, but a cancellation may.
    Moved,
    /// Nothing.
    Tight,
}

/// A stack machine. Entries above `depth` are kept for their memory.
#[derive(Default)]
pub(in crate::set) struct Evaluator {
    stack: Vec<Entry>,
    depth: usize,
    multiplier: Multiplier,
    /// One per node, if the last run asked for them.
    pub steps: Vec<Step>,
}

thread_local!(static EVALUATOR: Spare<Evaluator> = const { Spare::new(None) });

#[inline(always)]
pub(in crate::set) fn with_evaluator<R>(work: impl FnOnce(&mut Evaluator) -> R) -> R {
    with_spare(&EVALUATOR, work)
}

impl Entry {
    #[inline]
    fn tighten(&mut self, scope: &impl Scope) -> Result<(), Unreachable> {
        let range = match std::mem::replace(&mut self.tightness, Tightness::Tight) {
            Tightness::Loose => scope.range(&self.operand.linear),
            Tightness::Moved => self.operand.linear.range(scope.bounds()),
            Tightness::Tight => return Ok(()),
        };
        self.operand.narrow(range)?;
        self.operand.drop_useless_form();
        Ok(())
    }

    #[inline]
    fn has_terms(&self) -> bool {
        !self.operand.linear.terms().is_empty()
    }
}

fn is_whole_term(node: &Op) -> bool {
    matches!(node, Op::Term(coefficient, _) if is_whole(coefficient.outer()))
}

impl Evaluator {
    /// The result of the last run.
    #[inline]
    pub fn result(&mut self) -> &mut Operand {
        &mut self.stack[0].operand
    }

    /// Evaluates a checked expression. With `RECORD`, it also fills `steps`.
    pub fn run<const RECORD: bool>(
        &mut self,
        expr: &Expr,
        scope: &impl Scope,
    ) -> Result<&mut Operand, Unreachable> {
        self.depth = 0;
        self.steps.clear();
        self.multiplier.steps = scope.budgets().product_directions;
        let (nodes, bounds) = (expr.ops(), scope.bounds());
        // The nodes before `summed` are done. No run of terms that starts before `tried` is worth summing at once.
        let (mut summed, mut tried) = (0, if RECORD { usize::MAX } else { 0 });
        for (index, &node) in nodes.iter().enumerate() {
            if index >= tried && matches!(nodes[index..], [Op::Term(..), Op::Term(..), ..]) {
                tried = index + nodes[index..].iter().take_while(|node| matches!(node, Op::Term(..))).count();
                if self.sum(&nodes[index..tried], scope)? {
                    summed = tried;
                }
            }
            if index < summed {
                continue;
            }
            let (mut left, mut right) = (Interval::ZERO, Interval::ZERO);
            match node {
                Op::Constant(constant) => {
                    let range = constant.values().ok_or(Unreachable)?;
                    self.push(index, is_whole(range)).set_range(range);
                }
                Op::Variable(dimension) => {
                    let variable = scope.variable(dimension)?;
                    self.push(index, variable.is_integer).set_form(variable.form, variable.range);
                }
                Op::Term(coefficient, dimension) => {
                    let (variable, sum) = (scope.variable(dimension)?, &mut self.stack[self.depth - 1]);
                    let factor = coefficient.values().ok_or(Unreachable)?;
                    (left, right) = (sum.operand.range, variable.range);
                    sum.tightness = if sum.has_terms() { Tightness::Loose } else { Tightness::Moved };
                    sum.operand.add_multiple(factor, variable.form, variable.range, bounds);
                    sum.operand.is_integer =
                        sum.operand.is_integer && variable.is_integer && is_whole(factor);
                }
                Op::Unary(op, _) => left = self.unary(op, scope)?,
                Op::Binary(op, _) => (left, right) = self.binary(op, &nodes[..index], scope)?,
                Op::Call(function, _) => (left, right) = self.call(function, scope)?,
                Op::Half(_) => {}
            }
            let top = &mut self.stack[self.depth - 1];
            if top.operand.linear.has_cancelled() {
                top.operand.linear.drop_zeros();
                top.tighten(scope)?;
            }
            let mut exact = top.operand.range;
            if let Some(grid) = node.grid() {
                top.tighten(scope)?;
                exact = top.operand.range;
                top.operand.round_result(node, grid, left, right);
                top.tightness = Tightness::Moved;
            }
            if RECORD {
                self.steps.push(Step { left, right, exact, is_integer: top.operand.is_integer });
            }
        }
        self.stack[0].tighten(scope)?;
        Ok(self.result())
    }

    /// Adds a run of terms at once, unless it is short or its sum may well be exact. Returns whether it did.
    #[inline(never)]
    fn sum(&mut self, terms: &[Op], scope: &impl Scope) -> Result<bool, Unreachable> {
        let sum = &mut self.stack[self.depth - 1];
        if sum.operand.is_integer && terms.iter().all(is_whole_term) || !is_long_sum(terms, scope) {
            return Ok(false);
        }
        let is_done = with_multiples(
            terms,
            |dimension| scope.variable(dimension),
            |multiples| sum.operand.add_multiples(multiples, scope.bounds()),
        )?;
        if is_done {
            (sum.tightness, sum.operand.is_integer) = (Tightness::Loose, false);
        }
        Ok(is_done)
    }

    #[inline]
    fn push(&mut self, start: usize, is_integer: bool) -> &mut Operand {
        if self.depth == self.stack.len() {
            self.stack.push(Entry { operand: Operand::default(), start, tightness: Tightness::Tight });
        }
        let entry = &mut self.stack[self.depth];
        self.depth += 1;
        (entry.start, entry.tightness, entry.operand.is_integer) = (start, Tightness::Tight, is_integer);
        &mut entry.operand
    }

    /// Returns the operand's range.
    #[inline]
    fn unary(&mut self, op: Unary, scope: &impl Scope) -> Result<Interval, Unreachable> {
        let entry = &mut self.stack[self.depth - 1];
        if op == Unary::Sqrt {
            entry.tighten(scope)?;
        }
        let range = entry.operand.range;
        match op {
            Unary::Cast => {}
            Unary::Neg => entry.operand.negate(),
            Unary::Sqrt => {
                entry.operand.sqrt(scope.bounds())?;
                entry.operand.is_integer = false;
            }
        }
        Ok(range)
    }

    /// Returns the ranges of the first two arguments.
    #[inline(never)]
    fn call(&mut self, function: Function, scope: &impl Scope) -> Result<(Interval, Interval), Unreachable> {
        let first = self.depth - function.arity();
        let entries = &mut self.stack[first..self.depth];
        entries.iter_mut().try_for_each(|entry| entry.tighten(scope))?;
        let ranges =
            (entries[0].operand.range, entries.get(1).map_or(Interval::ZERO, |entry| entry.operand.range));
        (self.depth, entries[0].tightness) = (first + 1, Tightness::Loose);
        let mut arguments: SmallVec<[&mut Operand; 3]> =
            entries.iter_mut().map(|entry| &mut entry.operand).collect();
        self.multiplier.call(
            function,
            &mut arguments,
            &|operand| scope.range(&operand.linear),
            scope.bounds(),
        )?;
        Ok(ranges)
    }

    /// Returns the operands' ranges. `nodes` ends with the operands' subexpressions.
    #[inline]
    fn binary(
        &mut self,
        op: Binary,
        nodes: &[Op],
        scope: &impl Scope,
    ) -> Result<(Interval, Interval), Unreachable> {
        self.depth -= 1;
        let (below, above) = self.stack.split_at_mut(self.depth);
        let (left, right, bounds) = (&mut below[self.depth - 1], &mut above[0], scope.bounds());
        let is_linear = match op {
            Binary::Add | Binary::Sub => true,
            Binary::Mul => left.operand.range.is_point() || right.operand.range.is_point(),
            _ => false,
        };
        if !is_linear {
            left.tighten(scope)?;
            right.tighten(scope)?;
        }
        let is_moved = is_linear
            && [(&*left, &*right), (&*right, &*left)]
                .iter()
                .any(|(value, other)| value.tightness > Tightness::Loose && !other.has_terms());
        left.tightness = if is_moved { Tightness::Moved } else { Tightness::Loose };
        let (left_nodes, right_nodes) = (&nodes[left.start..right.start], &nodes[right.start..]);
        let (x, y) = (&mut left.operand, &mut right.operand);
        let (ranges, mut is_integer) = ((x.range, y.range), x.is_integer && y.is_integer);
        match op {
            Binary::Add => x.add(1.0, y, bounds),
            Binary::Sub => x.add(-1.0, y, bounds),
            Binary::Mul
                if !is_linear
                    && left_nodes == right_nodes
                    && left_nodes.iter().all(|node| node.is_deterministic()) =>
            {
                x.square(bounds)
            }
            Binary::Mul => self.multiplier.multiply(x, y, bounds),
            Binary::Mod => x.remainder(y, bounds),
            Binary::Div => {
                self.multiplier.divide(x, y, bounds);
                is_integer = false;
            }
            Binary::Pow => {
                is_integer &= y.range.lo >= 0.0;
                self.multiplier.power(x, y, bounds)?;
            }
        }
        x.is_integer = is_integer;
        Ok(ranges)
    }
}
