//! The expressions of remembered assignments. A code is a place in one of these tables, so they only grow.

use super::cursor::{Cursor, Output};
use super::header::Version;
use crate::Error;
use crate::expr::{Binary, Constant, Direction, Expr, Function, Op, Precision, Rounding, Slack, Unary};
use crate::num::Interval;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Constant,
    Variable,
    Term,
    Unary,
    Binary,
    Call,
    Half,
}

const KINDS: [Kind; 7] =
    [Kind::Constant, Kind::Variable, Kind::Term, Kind::Unary, Kind::Binary, Kind::Call, Kind::Half];
/// How many of them version 1 has.
const FIRST_KINDS: usize = 5;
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
        self.list(expr.ops(), |out, node| match *node {
            Op::Constant(constant) => {
                out.choice(&KINDS, Kind::Constant);
                out.constant(constant);
            }
            Op::Variable(input) => {
                out.choice(&KINDS, Kind::Variable);
                out.count(input);
            }
            Op::Term(factor, input) => {
                out.choice(&KINDS, Kind::Term);
                out.constant(factor);
                out.count(input);
            }
            Op::Unary(op, rounding) => {
                out.choice(&KINDS, Kind::Unary);
                out.choice(&UNARY, op);
                out.rounding(rounding);
            }
            Op::Binary(op, rounding) => {
                out.choice(&KINDS, Kind::Binary);
                out.choice(&BINARY, op);
                out.rounding(rounding);
            }
            Op::Call(function, rounding) => {
                out.version = Version::Second;
                out.choice(&KINDS, Kind::Call);
                out.choice(Function::ALL, function);
                out.rounding(rounding);
            }
            Op::Half(direction) => {
                out.version = Version::Second;
                out.choice(&KINDS, Kind::Half);
                out.choice(&DIRECTIONS, direction);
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
        let expr = Expr::from_ops(self.list(Self::node)?);
        expr.check(inputs).map_err(|cause| self.fault(format!("a definition is invalid ({cause})")))?;
        Ok(expr)
    }

    fn node(&mut self) -> Result<Op, Error> {
        let kinds = if self.version == Version::First { &KINDS[..FIRST_KINDS] } else { &KINDS };
        Ok(match self.choice(kinds, "kind of node")? {
            Kind::Constant => Op::Constant(self.constant()?),
            Kind::Variable => Op::Variable(self.count()?),
            Kind::Term => Op::Term(self.constant()?, self.count()?),
            Kind::Unary => Op::Unary(self.choice(&UNARY, "unary operator")?, self.rounding()?),
            Kind::Binary => Op::Binary(self.choice(&BINARY, "binary operator")?, self.rounding()?),
            Kind::Call => Op::Call(self.choice(Function::ALL, "function")?, self.rounding()?),
            Kind::Half => Op::Half(self.choice(&DIRECTIONS, "rounding direction")?),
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
