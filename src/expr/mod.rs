//! Expressions and constraints over the dimensions of a value.

mod constant;
mod constraint;
mod operators;
mod rounding;
mod shape;

pub use constant::Constant;
pub(crate) use constant::Slack;
pub use constraint::{Comparison, Constraint};
pub use rounding::{Direction, Precision, Rounding};

use crate::Error;

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    /// `−a`. It never rounds.
    Neg,
    /// `a`, for the sake of the node's rounding.
    Cast,
    /// The square root. Executions with a negative operand end.
    Sqrt,
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// `a + b`.
    Add,
    /// `a − b`.
    Sub,
    /// `a × b`.
    Mul,
    /// `a ÷ b`. Executions with `b = 0` may end.
    Div,
    /// `a − b × trunc(a ÷ b)`. It never rounds.
    Mod,
    /// `a` to the power `b`. Executions in which that is no real may end.
    Pow,
}

/// One step of a stack machine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node {
    /// Pushes a constant.
    Constant(Constant),
    /// Pushes the value of a dimension.
    Variable(usize),
    /// Adds `coefficient × dimension` to the top of the stack, with no rounding.
    Term(Constant, usize),
    /// Replaces the top of the stack.
    Unary(Unary, Rounding),
    /// Replaces the top two values; the upper one is the right operand.
    Binary(Binary, Rounding),
}

/// An expression, stored in postfix order so that no depth can overflow the call stack.
///
/// Build one with the arithmetic operators, or node by node with [`Expr::push`].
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
    nodes: Vec<Node>,
    /// How many values the nodes leave on the stack.
    depth: usize,
    /// One past the highest dimension.
    dimension_end: usize,
    lacks_operand: bool,
    has_nan: bool,
}

impl Expr {
    /// No nodes yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// A number or an interval.
    pub fn constant(constant: impl Into<Constant>) -> Self {
        Self::from_iter([Node::Constant(constant.into())])
    }

    /// The value of a dimension.
    pub fn variable(dimension: usize) -> Self {
        Self::from_iter([Node::Variable(dimension)])
    }

    /// `constant + Σ coefficient × dimension`.
    pub fn linear<C: Into<Constant>>(
        constant: impl Into<Constant>,
        terms: impl IntoIterator<Item = (C, usize)>,
    ) -> Self {
        let terms =
            terms.into_iter().map(|(coefficient, dimension)| Node::Term(coefficient.into(), dimension));
        [Node::Constant(constant.into())].into_iter().chain(terms).collect()
    }

    /// `op self`, rounded.
    pub fn unary(mut self, op: Unary, rounding: Rounding) -> Self {
        self.push(Node::Unary(op, rounding));
        self
    }

    /// `self op right`, rounded.
    pub fn binary(mut self, op: Binary, right: impl Into<Self>, rounding: Rounding) -> Self {
        let right = right.into();
        self.lacks_operand |= right.lacks_operand || right.depth != 1;
        right.nodes.into_iter().chain([Node::Binary(op, rounding)]).for_each(|node| self.push(node));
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

    /// The nodes, operands first. Real sums of multiples of variables appear as [`Node::Term`].
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Removes every node and keeps the memory.
    #[inline]
    pub fn clear(&mut self) {
        self.nodes.clear();
        (self.depth, self.dimension_end, self.lacks_operand, self.has_nan) = (0, 0, false, false);
    }

    /// Appends a node. Mistakes are reported by [`Expr::check`], which every operation calls.
    #[inline(always)]
    pub fn push(&mut self, mut node: Node) {
        let operands = match &mut node {
            Node::Constant(_) | Node::Variable(_) => 0,
            Node::Unary(Unary::Neg, rounding) => {
                *rounding = Rounding::EXACT;
                1
            }
            Node::Binary(Binary::Mod, rounding) => {
                *rounding = Rounding::EXACT;
                2
            }
            Node::Term(..) | Node::Unary(..) => 1,
            Node::Binary(..) => 2,
        };
        self.lacks_operand |= self.depth < operands;
        self.depth = self.depth.saturating_sub(operands) + 1;
        if let Node::Constant(constant) | Node::Term(constant, _) = node {
            self.has_nan |= constant.has_nan();
        }
        if let Node::Variable(dimension) | Node::Term(_, dimension) = node {
            self.dimension_end = self.dimension_end.max(dimension.saturating_add(1));
        }
        match node {
            Node::Binary(op @ (Binary::Add | Binary::Sub), rounding) if rounding.is_exact() => {
                self.push_sum(op, rounding);
            }
            Node::Unary(Unary::Neg, _) => match self.nodes.last_mut() {
                Some(Node::Constant(number)) if number.is_number() => *number = -*number,
                _ => self.nodes.push(node),
            },
            _ => self.nodes.push(node),
        }
    }

    /// [`Self::push`], for a term with a coefficient that is no NaN, after at least one other node.
    #[inline(always)]
    pub(crate) fn push_term(&mut self, coefficient: Constant, dimension: usize) {
        debug_assert!(self.depth > 0 && !coefficient.has_nan());
        self.dimension_end = self.dimension_end.max(dimension.saturating_add(1));
        self.nodes.push(Node::Term(coefficient, dimension));
    }

    /// Fuses `± x` and `± c × x` into one term, which evaluates without a copy of `x`, and `0 ± c` into `± c`. An interval is never
    /// negated, since witnesses report the values of inputs as they were written.
    #[inline]
    fn push_sum(&mut self, op: Binary, rounding: Rounding) {
        let (coefficient, dimension, fused) = match self.nodes[..] {
            [.., Node::Variable(dimension)] => (Constant::from(1.0), dimension, 1),
            [.., Node::Constant(zero), Node::Constant(number)] if zero.is(0.0) && number.is_number() => {
                self.nodes.truncate(self.nodes.len() - 2);
                return self.nodes.push(Node::Constant(if op == Binary::Sub { -number } else { number }));
            }
            [
                ..,
                Node::Constant(coefficient),
                Node::Variable(dimension),
                Node::Binary(Binary::Mul, inner),
            ]
            | [
                ..,
                Node::Variable(dimension),
                Node::Constant(coefficient),
                Node::Binary(Binary::Mul, inner),
            ] if inner.is_exact() && (op == Binary::Add || !coefficient.is_input()) => {
                (coefficient, dimension, 3)
            }
            _ => return self.nodes.push(Node::Binary(op, rounding)),
        };
        self.nodes.truncate(self.nodes.len() - fused);
        self.nodes.push(Node::Term(if op == Binary::Sub { -coefficient } else { coefficient }, dimension));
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
        self.nodes.iter().filter_map(|node| match *node {
            Node::Variable(dimension) | Node::Term(_, dimension) => Some(dimension),
            _ => None,
        })
    }

    /// The same expression over other dimensions.
    pub fn map_variables(&self, rename: impl Fn(usize) -> usize) -> Self {
        let renamed = self.nodes.iter().map(|node| match *node {
            Node::Variable(dimension) => Node::Variable(rename(dimension)),
            Node::Term(coefficient, dimension) => Node::Term(coefficient, rename(dimension)),
            other => other,
        });
        renamed.collect()
    }
}

impl FromIterator<Node> for Expr {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        let mut expr = Self::new();
        nodes.into_iter().for_each(|node| expr.push(node));
        expr
    }
}
