//! What a language that runs on a real machine adds: bounded integers, infinities and NaN, and memory.
//!
//! The variables stay reals. An infinity is one fixed real beyond every format, with its sign, and a NaN is that
//! real with either sign. So a variable with a bounded range is finite, and only one with no bound at all may be NaN.

use std::sync::Arc;

use super::{Expression, Test};
use crate::expr::{Binary, Direction, Op, Precision, Rounding, Unary};
use crate::{Constant, Interval};

/// A type of integers in two's complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Integer {
    pub bits: u32,
    pub is_signed: bool,
}

impl Integer {
    fn least(self) -> i128 {
        if self.is_signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    /// How many values it has.
    pub fn modulus(self) -> f64 {
        (1_i128 << self.bits) as f64
    }

    /// Its values, and for 64 bits the next one too, since the last is no double.
    pub fn range(self) -> Interval {
        Interval::new(self.least() as f64, (self.least() + (1 << self.bits) - 1) as f64)
    }

    /// Whether it has every integer of `range`.
    pub fn fits(self, range: Interval) -> bool {
        range.lo >= self.least() as f64 && range.hi < self.least() as f64 + self.modulus()
    }

    pub fn holds(self, other: Self) -> bool {
        other.range().is_subset(self.range())
    }

    pub fn wrap(self, value: i128) -> i128 {
        value.wrapping_sub(self.least()).rem_euclid(1 << self.bits) + self.least()
    }
}

/// What one variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Integer(Integer),
    Float(Precision),
    /// The number of the object that a pointer points into, or 0.
    Object,
    /// How many bytes into it.
    Offset,
}

impl Scalar {
    pub fn range(self) -> Interval {
        if let Self::Integer(integer) = self { integer.range() } else { Interval::ENTIRE }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bits {
    And,
    Or,
    Xor,
}

impl Bits {
    pub fn apply(self, left: i128, right: i128) -> i128 {
        match self {
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
        }
    }
}

/// One step of a stack machine. A last `usize` is the offset of its alarm.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Constant(Constant),
    /// An unset variable has no bound, so one that `may_be_unset` is set if it has one.
    Variable {
        variable: usize,
        scalar: Scalar,
        offset: usize,
        may_be_unset: bool,
    },
    /// An operator that is always defined, and cannot overflow.
    Exact(Op),
    /// An operator of IEEE 754.
    Float(Op, usize),
    /// The truncated quotient, or its remainder.
    Divide(Binary, Integer, usize),
    /// Reduces an integer to a type. With an offset, it is an overflow to need that.
    Wrap(Integer, Option<usize>),
    /// Converts a float.
    Truncate(Integer, usize),
    /// Raises 2 to the count of a shift of this type.
    Power(Integer, usize),
    Bits(Bits),
}

impl Step {
    /// What it does to operands that are finite and raise no alarm, if one operator at most says so.
    pub fn plain(self) -> Option<Option<Op>> {
        let truncating = Rounding::new(Precision::Integer, Direction::Zero);
        Some(Some(match self {
            Self::Constant(constant) => Op::Constant(constant),
            Self::Variable { variable, .. } => Op::Variable(variable),
            Self::Exact(op) | Self::Float(op, _) => op,
            Self::Divide(Binary::Mod, ..) => Op::Binary(Binary::Mod, Rounding::EXACT),
            Self::Divide(op, ..) => Op::Binary(op, truncating),
            Self::Truncate(..) => Op::Unary(Unary::Cast, truncating),
            Self::Power(..) => Op::Binary(Binary::Pow, Rounding::EXACT),
            Self::Wrap(..) => return Some(None),
            Self::Bits(_) => return None,
        }))
    }
}

/// An expression in the machine's arithmetic.
#[derive(Clone, Debug)]
pub(crate) struct Computation {
    pub steps: Vec<Step>,
    /// Its [plain](Step::plain) steps, or any number if one has none.
    pub plain: Expression,
    pub has_plain: bool,
}

impl Computation {
    pub fn new(steps: Vec<Step>) -> Self {
        let nodes: Option<Vec<Option<Op>>> = steps.iter().map(|step| step.plain()).collect();
        let has_plain = nodes.is_some();
        let any = || vec![Some(Op::Constant(Constant::enclosed(Interval::ENTIRE)))];
        let nodes = nodes.unwrap_or_else(any).into_iter().flatten().collect();
        Self { steps, plain: Expression { nodes, ..Expression::default() }, has_plain }
    }

    /// Whether [`Self::plain`] is what it does to any operands.
    pub fn is_always_plain(&self) -> bool {
        self.steps.iter().all(|step| {
            matches!(step, Step::Constant(_) | Step::Exact(_) | Step::Variable { may_be_unset: false, .. })
        })
    }
}

/// A comparison in a machine's arithmetic, where a NaN only differs.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// The left side minus the right side, exactly.
    pub(crate) difference: Computation,
    /// The plain difference, and the relation.
    pub(crate) sketch: Test,
}

/// An operation on a machine's numbers or memory. Only the front ends of this crate make one.
#[derive(Clone, Debug)]
pub struct Operation {
    pub(crate) effect: Effect,
    /// The variables that it may change.
    pub(crate) targets: Arc<[usize]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Effect {
    Assign(Computation),
    /// Sets the targets to 0.
    Zero,
    /// Gives each target a value of its range. Not every value need be possible.
    Havoc(Arc<[Interval]>),
    /// The same, by a computation that is not known. So the values may depend on any rounding.
    Unknown(Arc<[Interval]>),
    /// Says that the target, an input, is a number of this format.
    Snap(Precision),
    Load(Access),
    Store(Access, Computation),
}

/// The bytes of one scalar, at `base` plus each index times its stride.
#[derive(Clone, Debug)]
pub(crate) struct Access {
    pub object: Computation,
    /// The objects that it may be in.
    pub regions: Vec<Arc<Region>>,
    pub base: f64,
    pub indices: Vec<Index>,
    pub scalar: Scalar,
    pub size: u64,
    /// Whether no pointer of the program changes type, so that only a union lets it meet a cell of another.
    pub is_typed: bool,
    pub may_be_unset: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Index {
    pub value: Computation,
    pub stride: i64,
    /// Of the array that it must stay in.
    pub length: Option<u64>,
}

/// An object in memory.
#[derive(Debug)]
pub(crate) struct Region {
    pub number: usize,
    /// None for memory of which nothing is known.
    pub size: Option<u64>,
    /// Sorted by their starts.
    pub cells: Vec<Cell>,
    /// The most bytes of a cell.
    pub longest: u64,
    pub has_union: bool,
}

#[derive(Debug)]
pub(crate) struct Cell {
    pub start: u64,
    pub size: u64,
    pub scalar: Scalar,
    /// A variable, or a constant.
    pub content: Expression,
    /// Whether its variable stands for each scalar of its type in these bytes.
    pub is_summary: bool,
}

impl Cell {
    pub fn variable(&self) -> Option<usize> {
        self.content.variables().next()
    }
}
