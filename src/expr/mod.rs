//! Expressions and constraints over the dimensions of a value.

mod constant;
mod constraint;
mod linear;
mod nodes;
mod op;
mod operators;
mod rounding;
mod shape;

pub use constant::Constant;
pub(crate) use constant::Slack;
pub use constraint::{Comparison, Constraint};
pub(crate) use linear::Sum;
pub use op::{Binary, Node, Op, Unary};
pub use rounding::{Direction, Precision, Rounding};

use crate::Error;
pub use crate::num::Function;

/// How many steps back a repeated factor is looked for. More find longer products, and slow every expression down.
const LOOK_BACK: usize = 12;

/// An expression, stored in postfix order so that no depth can overflow the call stack.
///
/// Build one with the arithmetic operators, or step by step with [`Expr::push_op`].
///
/// ```
/// use taylor1plus::Expr;
///
/// let x = || Expr::variable(0);
/// let parabola = x() * x() - x() + 0.5;
/// assert_eq!(parabola.check(1), Ok(()));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Expr {
    ops: Vec<Op>,
    nodes: nodes::Cache,
    /// How many values the nodes leave on the stack.
    depth: usize,
    /// One past the highest dimension.
    dimension_end: usize,
    lacks_operand: bool,
    has_nan: bool,
    /// Whether it may multiply or divide a variable by itself, or take its absolute value.
    may_make_norm: bool,
}

impl Expr {
    /// No nodes yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// A number or an interval.
    pub fn constant(constant: impl Into<Constant>) -> Self {
        Self::from_ops([Op::Constant(constant.into())])
    }

    /// The value of a dimension.
    pub fn variable(dimension: usize) -> Self {
        Self::from_ops([Op::Variable(dimension)])
    }

    /// `constant + Σ coefficient × dimension`.
    pub fn linear<C: Into<Constant>>(
        constant: impl Into<Constant>,
        terms: impl IntoIterator<Item = (C, usize)>,
    ) -> Self {
        let terms = terms.into_iter().map(|(coefficient, dimension)| Op::Term(coefficient.into(), dimension));
        Self::from_ops([Op::Constant(constant.into())].into_iter().chain(terms))
    }

    /// `op self`, rounded.
    pub fn unary(mut self, op: Unary, rounding: Rounding) -> Self {
        self.push_op(Op::Unary(op, rounding));
        self
    }

    /// `self op right`, rounded.
    pub fn binary(mut self, op: Binary, right: impl Into<Self>, rounding: Rounding) -> Self {
        let right = right.into();
        self.lacks_operand |= right.lacks_operand || right.depth != 1;
        right.ops.into_iter().chain([Op::Binary(op, rounding)]).for_each(|node| self.push_op(node));
        self
    }

    /// The real square root.
    pub fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt, Rounding::EXACT)
    }

    /// The real power.
    pub fn pow(self, exponent: impl Into<Self>) -> Self {
        self.binary(Binary::Pow, exponent, Rounding::EXACT)
    }

    /// `function(arguments)`, rounded. [`Expr::check`] refuses it unless it has as many as the function takes.
    pub fn call(function: Function, arguments: impl IntoIterator<Item = Self>, rounding: Rounding) -> Self {
        let mut call = Self::new();
        for argument in arguments {
            call.lacks_operand |= argument.lacks_operand || argument.depth != 1;
            argument.ops.into_iter().for_each(|op| call.push_op(op));
        }
        call.lacks_operand |= call.depth != function.arity();
        call.push_op(Op::Call(function, rounding));
        call
    }

    /// A real function of one argument.
    pub fn apply(mut self, function: Function) -> Self {
        self.push_op(Op::Call(function, Rounding::EXACT));
        self
    }

    /// The expression that these steps compute.
    pub fn from_ops(ops: impl IntoIterator<Item = Op>) -> Self {
        let mut expr = Self::new();
        ops.into_iter().for_each(|op| expr.push_op(op));
        expr
    }

    /// The steps, operands first. Real sums of multiples of variables appear as [`Op::Term`].
    #[inline]
    pub fn ops(&self) -> &[Op] {
        &self.ops
    }

    /// Removes every node and keeps the memory.
    #[inline]
    pub fn clear(&mut self) {
        self.ops.clear();
        self.nodes.clear();
        (self.depth, self.dimension_end, self.lacks_operand, self.has_nan) = (0, 0, false, false);
        self.may_make_norm = false;
    }

    /// Appends a step. Mistakes are reported by [`Expr::check`], which every operation calls.
    #[inline(always)]
    pub fn push_op(&mut self, node: Op) {
        let node = match node {
            Op::Unary(Unary::Neg, _) => Op::Unary(Unary::Neg, Rounding::EXACT),
            Op::Binary(Binary::Mod, _) => Op::Binary(Binary::Mod, Rounding::EXACT),
            Op::Call(Function::Sqrt, rounding) => Op::Unary(Unary::Sqrt, rounding),
            Op::Call(Function::Pow, rounding) => Op::Binary(Binary::Pow, rounding),
            other => other,
        };
        let operands = node.arity();
        self.nodes.clear();
        self.lacks_operand |= self.depth < operands;
        self.depth = self.depth.saturating_sub(operands) + 1;
        if let Op::Constant(constant) | Op::Term(constant, _) = node {
            self.has_nan |= constant.has_nan();
        }
        if let Op::Variable(dimension) | Op::Term(_, dimension) = node {
            self.dimension_end = self.dimension_end.max(dimension.saturating_add(1));
        }
        match node {
            Op::Binary(op @ (Binary::Add | Binary::Sub), rounding) if rounding.is_exact() => {
                self.push_sum(op, rounding);
            }
            Op::Unary(Unary::Neg, _) => match self.ops.last_mut() {
                Some(Op::Constant(number)) if number.is_number() => *number = -*number,
                _ => self.ops.push(node),
            },
            Op::Binary(Binary::Mul | Binary::Div, _) => {
                self.may_make_norm |= self.ends_with_repeat();
                self.ops.push(node);
            }
            Op::Binary(Binary::Pow, _) | Op::Call(Function::Abs | Function::Hypot | Function::Fma, _) => {
                self.may_make_norm = true;
                self.ops.push(node);
            }
            _ => self.ops.push(node),
        }
    }

    /// Whether the last step is a variable that was also read just before, as in `2 × x × x` and `x × y ÷ x`.
    #[inline]
    fn ends_with_repeat(&self) -> bool {
        let [before @ .., Op::Variable(last)] = &self.ops[..] else { return false };
        before
            .iter()
            .rev()
            .take(LOOK_BACK)
            .any(|op| matches!(op, Op::Variable(dimension) if dimension == last))
    }

    /// False if a search for norms and for factors that cancel is not worth starting.
    #[inline(always)]
    pub(crate) fn may_make_norm(&self) -> bool {
        self.may_make_norm
    }

    /// [`Self::push_op`], for a term with a coefficient that is no NaN, right after another push.
    #[inline(always)]
    pub(crate) fn push_term(&mut self, coefficient: Constant, dimension: usize) {
        debug_assert!(self.depth > 0 && !coefficient.has_nan());
        self.dimension_end = self.dimension_end.max(dimension.saturating_add(1));
        self.ops.push(Op::Term(coefficient, dimension));
    }

    /// Fuses `± x` and `± c × x` into one term, which evaluates without a copy of `x`, and `0 ± c` into `± c`. An interval is never
    /// negated, since witnesses report the values of inputs as they were written.
    #[inline]
    fn push_sum(&mut self, op: Binary, rounding: Rounding) {
        let (coefficient, dimension, fused) = match self.ops[..] {
            [.., Op::Variable(dimension)] => (Constant::from(1.0), dimension, 1),
            [.., Op::Constant(zero), Op::Constant(number)] if zero.is(0.0) && number.is_number() => {
                self.ops.truncate(self.ops.len() - 2);
                return self.ops.push(Op::Constant(if op == Binary::Sub { -number } else { number }));
            }
            [.., Op::Constant(coefficient), Op::Variable(dimension), Op::Binary(Binary::Mul, inner)]
            | [.., Op::Variable(dimension), Op::Constant(coefficient), Op::Binary(Binary::Mul, inner)]
                if inner.is_exact() && (op == Binary::Add || !coefficient.is_input()) =>
            {
                (coefficient, dimension, 3)
            }
            _ => return self.ops.push(Op::Binary(op, rounding)),
        };
        self.ops.truncate(self.ops.len() - fused);
        self.ops.push(Op::Term(if op == Binary::Sub { -coefficient } else { coefficient }, dimension));
    }

    /// Checks that it is one whole expression, free of NaN, over `count` dimensions.
    #[inline]
    pub fn check(&self, count: usize) -> Result<(), Error> {
        if self.lacks_operand || self.depth != 1 {
            Err(Error::MalformedExpression)
        } else if self.has_nan {
            Err(Error::NotANumber)
        } else if self.dimension_end > count {
            Err(Error::DimensionOutOfRange { dimension: self.dimension_end - 1, count })
        } else {
            Ok(())
        }
    }

    /// The dimensions that it reads, in order of appearance and with repeats.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.ops.iter().filter_map(|node| match *node {
            Op::Variable(dimension) | Op::Term(_, dimension) => Some(dimension),
            _ => None,
        })
    }

    /// The same expression over other dimensions.
    pub fn map_variables(&self, rename: impl Fn(usize) -> usize) -> Self {
        let renamed = self.ops.iter().map(|node| match *node {
            Op::Variable(dimension) => Op::Variable(rename(dimension)),
            Op::Term(coefficient, dimension) => Op::Term(coefficient, rename(dimension)),
            other => other,
        });
        Self::from_ops(renamed)
    }
}
