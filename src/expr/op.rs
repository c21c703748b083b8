//! The steps of an expression.

use super::{Constant, Direction, Function, Rounding};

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

/// One step of a stack machine, short of calls and half precision, which only [`Op`] has.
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

/// One step of a stack machine: a [`Node`], or one of the steps that it has no room for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Op {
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
    /// Replaces a function's arguments, of which the last is on top, by its exact value, rounded once. An expression
    /// stores `pow` and `sqrt` as [`Binary::Pow`] and [`Unary::Sqrt`].
    Call(Function, Rounding),
    /// Rounds the top of the stack to IEEE 754 binary16.
    Half(Direction),
}

impl Op {
    /// How many values it takes from the stack.
    #[inline]
    pub fn arity(self) -> usize {
        match self {
            Self::Constant(_) | Self::Variable(_) => 0,
            Self::Term(..) | Self::Unary(..) | Self::Half(_) => 1,
            Self::Binary(..) => 2,
            Self::Call(function, _) => function.arity(),
        }
    }

    /// Whether the same operands always give it the same result.
    #[inline]
    pub fn is_deterministic(self) -> bool {
        match self {
            Self::Constant(constant) | Self::Term(constant, _) => constant.outer().is_point(),
            Self::Variable(_) => true,
            Self::Unary(_, rounding) | Self::Binary(_, rounding) | Self::Call(_, rounding) => {
                rounding.is_exact() || rounding.direction != Direction::Any
            }
            Self::Half(direction) => direction != Direction::Any,
        }
    }

    /// The same step as a node, if there is one.
    pub(crate) fn as_node(self) -> Option<Node> {
        Some(match self {
            Self::Constant(constant) => Node::Constant(constant),
            Self::Variable(dimension) => Node::Variable(dimension),
            Self::Term(coefficient, dimension) => Node::Term(coefficient, dimension),
            Self::Unary(op, rounding) => Node::Unary(op, rounding),
            Self::Binary(op, rounding) => Node::Binary(op, rounding),
            Self::Call(..) | Self::Half(_) => return None,
        })
    }
}

impl From<Node> for Op {
    #[inline(always)]
    fn from(node: Node) -> Self {
        match node {
            Node::Constant(constant) => Self::Constant(constant),
            Node::Variable(dimension) => Self::Variable(dimension),
            Node::Term(coefficient, dimension) => Self::Term(coefficient, dimension),
            Node::Unary(op, rounding) => Self::Unary(op, rounding),
            Node::Binary(op, rounding) => Self::Binary(op, rounding),
        }
    }
}
