//! Programs as the tests see them. Nothing here is shared with the command's parser.

use taylor1plus::expr::Rounding;

use crate::common::exact::Exact;

/// A line and a column.
pub type Place = (u64, u64);

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub is_integer: bool,
}

/// Its variables are the inputs, the outputs, then the locals.
#[derive(Clone)]
pub struct Signature {
    pub variables: Vec<Variable>,
    pub inputs: usize,
    pub outputs: usize,
}

pub struct Program {
    pub text: String,
    /// The main program is the last.
    pub procedures: Vec<(Signature, Block)>,
}

pub struct Block {
    pub entry: Place,
    /// Each with the point after it.
    pub statements: Vec<(Statement, Place)>,
}

pub enum Statement {
    Skip,
    Halt,
    Fail(Place),
    Assume(Condition),
    Random(Place, usize),
    Assign(usize, Expression),
    Call { procedure: usize, arguments: Vec<usize>, results: Vec<usize> },
    If(Condition, Block, Option<Block>),
    While { place: Place, guard: Condition, body: Block, is_final: bool },
    Repeat(u32, Block),
}

pub enum Condition {
    Constant(bool),
    Random(Place),
    Test(&'static str, Box<[Expression; 2]>),
    Not(Box<Self>),
    And(Box<[Self; 2]>),
    Or(Box<[Self; 2]>),
}

pub enum Expression {
    Number(Exact),
    Range(Place, Exact, Exact),
    Variable(usize),
    Negation(Box<Self>),
    Cast(Rounding, Box<Self>),
    Root(Place, Rounding, Box<Self>),
    Binary(Place, char, Rounding, Box<[Self; 2]>),
}
