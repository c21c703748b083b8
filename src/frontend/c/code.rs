//! What the lowering makes: structured code whose variables are not yet sorted by type, and in which the
//! targets of pointers and the reads of unset variables are not yet known.

use std::collections::BTreeMap;

use super::objects::{Address, Object, Variable};
use super::term::{Known, Term};
use crate::Interval;
use crate::program::machine::Scalar;
use crate::program::{Mistake, PointKind, Relation};

pub struct Lowered {
    pub code: Vec<Code>,
    pub variables: Vec<Variable>,
    pub objects: Vec<Object>,
    /// By their offsets.
    pub points: BTreeMap<usize, Point>,
    /// Where the entry starts.
    pub start: usize,
    /// The objects that unknown functions were given.
    pub exposed: Vec<Term>,
    /// Whether some pointer may point to another type than its own.
    pub has_casts: bool,
    pub doubts: Vec<Mistake>,
    pub approximations: Vec<Mistake>,
}

pub struct Point {
    pub kind: PointKind,
    pub function: String,
    pub visible: Vec<usize>,
}

pub struct Code {
    pub kind: Kind,
    pub offset: usize,
}

pub enum Kind {
    /// Passes the point at its offset.
    Point,
    Halt,
    Fail,
    Assume(Cond),
    Assign(usize, Term),
    /// An assignment of one variable to another, which is no mistake if the source is unset.
    Copy(usize, Term),
    /// The variable takes each value of the range that its type has.
    Input(usize, Interval),
    /// The variables take values of which nothing is known.
    Havoc(Vec<usize>),
    /// So does all that an unknown function can reach.
    UnknownCall,
    /// What it returns.
    UnknownResult(Vec<usize>),
    /// The variables begin their lives, unset.
    Declare(Vec<usize>),
    /// The variables become 0.
    Zero(Vec<usize>),
    /// The variables end their lives.
    Release(Vec<usize>),
    Load(usize, Box<Access>),
    Store(Box<Access>, Term),
    If(Cond, Vec<Code>, Vec<Code>),
    While(Box<Loop>),
    Labelled(usize, Vec<Code>),
    Exit(usize),
}

pub struct Loop {
    pub guard: Cond,
    pub body: Vec<Code>,
    /// The offset of the point before each test.
    pub head: Option<usize>,
    /// Whether nothing leaves it, and no loop is around it.
    pub is_final: bool,
    pub expected_turns: u64,
}

pub struct Access {
    pub address: Address,
    pub scalar: Scalar,
    pub size: u64,
    pub may_be_unset: bool,
}

pub enum Cond {
    Constant(bool),
    /// Of two terms of one type.
    Compare(Box<[Term; 2]>, Relation),
    Not(Box<Cond>),
    All(Vec<Cond>),
    Any(Vec<Cond>),
    /// Code to run first. The lowering turns these into exits, so no pass sees one.
    After(Vec<Code>, Box<Cond>),
}

impl Cond {
    pub fn compare(left: Term, relation: Relation, right: Term) -> Self {
        let holds = |left: Known, right: Known| match relation {
            Relation::Equal => left == right,
            Relation::Differs => left != right,
            Relation::Below => left < right,
            Relation::AtMost => left <= right,
            Relation::Above => left > right,
            Relation::AtLeast => left >= right,
        };
        match left.known.zip(right.known).filter(|_| !left.has_roundings() && !right.has_roundings()) {
            Some((left, right)) => Self::Constant(holds(left, right)),
            None => Self::Compare(Box::new([left, right]), relation),
        }
    }

    /// Itself, or its negation.
    pub fn when(self, truth: bool) -> Self {
        match self {
            _ if truth => self,
            Self::Constant(value) => Self::Constant(!value),
            Self::Not(operand) => *operand,
            _ => Self::Not(Box::new(self)),
        }
    }

    /// `&&` if `is_and`, or else `||`.
    pub fn chain(self, is_and: bool, right: Self) -> Self {
        let mut operands = match (self, is_and) {
            (Self::Constant(value), _) => return if value == is_and { right } else { Self::Constant(value) },
            (Self::All(operands), true) | (Self::Any(operands), false) => operands,
            (left, _) => vec![left],
        };
        operands.push(right);
        if is_and { Self::All(operands) } else { Self::Any(operands) }
    }

    pub fn after(self, code: Vec<Code>) -> Self {
        if code.is_empty() { self } else { Self::After(code, Box::new(self)) }
    }

    pub fn is_pure(&self) -> bool {
        match self {
            Self::Constant(_) | Self::Compare(..) => true,
            Self::Not(operand) => operand.is_pure(),
            Self::All(operands) | Self::Any(operands) => operands.iter().all(Self::is_pure),
            Self::After(..) => false,
        }
    }
}

/// Calls `visit` on the code at every depth.
pub fn walk<'c>(code: &'c [Code], visit: &mut impl FnMut(&'c Code)) {
    for each in code {
        visit(each);
        match &each.kind {
            Kind::If(_, then, otherwise) => {
                [then, otherwise].into_iter().for_each(|inner| walk(inner, visit))
            }
            Kind::While(looping) => walk(&looping.body, visit),
            Kind::Labelled(_, body) => walk(body, visit),
            _ => {}
        }
    }
}
