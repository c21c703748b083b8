//! Turns a computation into an expression over the reals that covers it in one abstract state.
//!
//! Interval arithmetic follows each step. Only where that sees a danger is the domain asked for a better range.

use crate::analyzer::Domain;
use crate::analyzer::frame::Frame;
use crate::expr::{Binary, Function, Op, Unary};
use crate::program::HazardKind;
use crate::program::machine::Step;
use crate::roundoff::runs::real_step;
use crate::{Constant, Constraint, Expr, Interval};

pub struct Resolved {
    /// It covers the results that are no NaN.
    pub expr: Expr,
    pub may_be_nan: bool,
}

#[derive(Clone, Copy)]
pub struct Operand {
    /// Its first op. It ends where the next operand starts.
    pub start: usize,
    pub range: Interval,
    pub may_be_nan: bool,
}

pub struct Resolver<'a, D: Domain> {
    pub domain: &'a D,
    pub value: &'a D::Value,
    frame: Frame<'a>,
    pub is_proving: bool,
    pub ops: Vec<Op>,
    pub stack: Vec<Operand>,
    pub alarms: Vec<(usize, HazardKind)>,
    /// Whether the plain steps may be wrong here.
    pub deviates: bool,
    /// In an exploration, what a state must satisfy for the result to be exact.
    pub needs: Vec<Constraint>,
}

/// The function that an operator applies, unless it is arithmetic.
pub fn function_of(op: Op) -> Option<Function> {
    match op {
        Op::Call(function, _) => Some(function),
        Op::Binary(Binary::Pow, _) => Some(Function::Pow),
        Op::Unary(Unary::Sqrt, _) => Some(Function::Sqrt),
        _ => None,
    }
}

/// The results of `op` where it is defined.
pub fn image(op: Op, ranges: &[Interval]) -> Interval {
    let exact = match op {
        Op::Binary(Binary::Add, _) => ranges[0] + ranges[1],
        Op::Binary(Binary::Sub, _) => ranges[0] - ranges[1],
        Op::Binary(Binary::Mul, _) => ranges[0] * ranges[1],
        Op::Binary(Binary::Div, _) => ranges[0] / ranges[1],
        Op::Binary(Binary::Mod, _) => ranges[0].remainder(ranges[1]),
        Op::Unary(Unary::Neg, _) => -ranges[0],
        _ => function_of(op).map_or(ranges[0], |function| function.range(ranges)),
    };
    match op {
        Op::Unary(_, rounding) | Op::Binary(_, rounding) | Op::Call(_, rounding) if !exact.is_empty() => {
            rounding.image(exact)
        }
        _ => exact,
    }
}

impl<'a, D: Domain> Resolver<'a, D> {
    pub fn new(domain: &'a D, value: &'a D::Value, frame: Frame<'a>, is_proving: bool) -> Self {
        let (ops, stack, alarms, needs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        Self { domain, value, frame, is_proving, ops, stack, alarms, deviates: false, needs }
    }

    /// None if no execution goes on, or in an exploration if none is known to.
    pub fn run(&mut self, steps: &[Step]) -> Option<Resolved> {
        let read = if self.domain.has_floats() { std::convert::identity } else { real_step };
        for &step in steps {
            match step {
                Step::Constant(constant) => {
                    self.push(Op::Constant(constant), constant.outer(), constant.outer() == Interval::ENTIRE)
                }
                Step::Variable { variable, scalar, offset, may_be_unset } => {
                    let dimension = self.frame.dimension(variable);
                    let range = self.domain.bound(self.value, dimension);
                    let is_free = range == Interval::ENTIRE && self.is_proving;
                    self.alarms.extend((is_free && may_be_unset).then_some((offset, HazardKind::Unset)));
                    // Where a trusted overflow has left the type, only the part inside it is an execution.
                    self.push(
                        Op::Variable(dimension),
                        range.meet(scalar.range()),
                        is_free && scalar.is_float(),
                    );
                }
                Step::Exact(op) => self.apply(read(op)),
                Step::Float(op, offset) => self.float(read(op), offset)?,
                Step::Divide(_, integer, offset) => self.divide(step.plain()??, integer, offset)?,
                Step::Wrap(integer, offset) => self.wrap(integer, offset)?,
                Step::Truncate(integer, offset) => self.truncate(step.plain()??, integer, offset)?,
                Step::Power(integer, offset) => self.power(step.plain()??, integer, offset)?,
                Step::Bits(bits) => self.bits(bits)?,
            }
            (!self.top().range.is_empty()).then_some(())?;
        }
        let may_be_nan = self.top().may_be_nan;
        (self.is_proving || !may_be_nan).then(|| Resolved { expr: self.expr(0), may_be_nan })
    }

    pub fn push(&mut self, op: Op, range: Interval, may_be_nan: bool) {
        self.stack.push(Operand { start: self.ops.len(), range, may_be_nan });
        self.ops.push(op);
    }

    pub fn top(&self) -> Operand {
        self.stack[self.stack.len() - 1]
    }

    /// The last `count` operands.
    pub fn operands(&self, count: usize) -> &[Operand] {
        &self.stack[self.stack.len() - count..]
    }

    pub fn ranges(&self, count: usize) -> Vec<Interval> {
        self.operands(count).iter().map(|operand| operand.range).collect()
    }

    /// The operand that is `depth` below the top.
    pub fn expr(&self, depth: usize) -> Expr {
        let index = self.stack.len() - 1 - depth;
        let end = self.stack.get(index + 1).map_or(self.ops.len(), |next| next.start);
        Expr::from_ops(self.ops[self.stack[index].start..end].iter().copied())
    }

    /// Asks the domain about the operand that is `depth` below the top. None if it has no value.
    pub fn tighten(&mut self, depth: usize) -> Option<Interval> {
        let known = self.domain.bound_expr(self.value, &self.expr(depth));
        let index = self.stack.len() - 1 - depth;
        self.stack[index].range = self.stack[index].range.intersect(known)?;
        Some(self.stack[index].range)
    }

    pub fn apply(&mut self, op: Op) {
        let operands = self.operands(op.arity());
        let (start, may_be_nan) = (operands[0].start, operands.iter().any(|operand| operand.may_be_nan));
        let range = image(op, &self.ranges(op.arity()));
        self.stack.truncate(self.stack.len() - op.arity());
        self.stack.push(Operand { start, range, may_be_nan });
        self.ops.push(op);
    }

    /// Replaces the last `count` operands by some number of `range`. None if an exploration cannot go on from there.
    pub fn replace(&mut self, count: usize, range: Interval, may_be_nan: bool) -> Option<()> {
        self.ops.truncate(self.operands(count)[0].start);
        self.stack.truncate(self.stack.len() - count);
        let constant = if range.is_point() { range.into() } else { Constant::enclosed(range) };
        self.push(Op::Constant(constant), range, may_be_nan);
        self.deviates = true;
        (self.is_proving || range.is_point()).then_some(())
    }

    /// In an exploration, keeps the states in which the top is in `range`.
    pub fn require(&mut self, range: Interval) -> Option<()> {
        self.needs.extend([self.expr(0).at_least(range.lo), self.expr(0).at_most(range.hi)]);
        let top = self.stack.last_mut()?;
        top.range = top.range.intersect(range)?;
        Some(())
    }
}
