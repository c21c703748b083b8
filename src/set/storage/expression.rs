//! The expressions of remembered assignments. A code is a place in one of these tables, so they only grow.

use super::cursor::{Cursor, Output};
use crate::Error;
use crate::expr::{Binary, Constant, Direction, Expr, Node, Precision, Rounding, Slack, Unary};
use crate::num::Interval;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Constant,
    Variable,
    Term,
    Unary,
    Binary,
}

const KINDS: [Kind; 5] = [Kind::Constant, Kind::Variable, Kind::Term, Kind::Unary, Kind::Binary];
const UNARY: [Unary; 3] = [Unary::Neg, Unary::Cast, Unary::Sqrt];
const BINARY: [Binary; 6] = [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div, Binary::Mod, Binary::Pow];
const PRECISIONS: [Precision; 6] = [
    Precision::Real,
    Precision::Integer,
    Precision::Single,
    Precision::Double,
    Precision::Extended,
    Precision::Quad,
];
const DIRECTIONS: [Direction; 5] =
    [Direction::Nearest, Direction::Zero, Direction::Up, Direction::Down, Direction::Any];
const SLACKS: [Slack; 3] = [Slack::None, Slack::OneStep, Slack::Unknown];

impl Output {
    pub fn expression(&mut self, expr: &Expr) {
        self.list(expr.nodes(), |out, node| match *node {
            Node::Constant(constant) => {
                out.choice(&KINDS, Kind::Constant);
                out.constant(constant);
            }
            Node::Variable(input) => {
                out.choice(&KINDS, Kind::Variable);
                out.count(input);
            }
            Node::Term(factor, input) => {
                out.choice(&KINDS, Kind::Term);
                out.constant(factor);
                out.count(input);
            }
            Node::Unary(op, rounding) => {
                out.choice(&KINDS, Kind::Unary);
                out.choice(&UNARY, op);
                out.rounding(rounding);
            }
            Node::Binary(op, rounding) => {
                out.choice(&KINDS, Kind::Binary);
                out.choice(&BINARY, op);
                out.rounding(rounding);
            }
        });
    }

    fn constant(&mut self, constant: Constant) {
        let (outer, slacks) = constant.into_parts();
        self.interval(outer);
        slacks.into_iter().for_each(|slack| self.choice(&SLACKS, slack));
    }

    fn rounding(&mut self, rounding: Rounding) {
        self.choice(&PRECISIONS, rounding.precision);
        self.choice(&DIRECTIONS, rounding.direction);
    }
}

impl Cursor<'_> {
    /// A whole expression over `inputs` dimensions.
    pub fn expression(&mut self, inputs: usize) -> Result<Expr, Error> {
        let expr = Expr::from_iter(self.list(Self::node)?);
        expr.check(inputs).map_err(|cause| self.fault(format!("a definition is invalid ({cause})")))?;
        Ok(expr)
    }

    fn node(&mut self) -> Result<Node, Error> {
        Ok(match self.choice(&KINDS, "kind of node")? {
            Kind::Constant => Node::Constant(self.constant()?),
            Kind::Variable => Node::Variable(self.count()?),
            Kind::Term => Node::Term(self.constant()?, self.count()?),
            Kind::Unary => Node::Unary(self.choice(&UNARY, "unary operator")?, self.rounding()?),
            Kind::Binary => Node::Binary(self.choice(&BINARY, "binary operator")?, self.rounding()?),
        })
    }

    fn constant(&mut self) -> Result<Constant, Error> {
        let outer = Interval::new(self.double()?, self.double()?);
        Ok(Constant::from_parts(outer, [self.choice(&SLACKS, "slack")?, self.choice(&SLACKS, "slack")?]))
    }

    fn rounding(&mut self) -> Result<Rounding, Error> {
        Ok(Rounding::new(
            self.choice(&PRECISIONS, "precision")?,
            self.choice(&DIRECTIONS, "rounding direction")?,
        ))
    }
}
