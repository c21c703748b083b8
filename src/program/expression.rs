//! Expressions, with the places in them that reports speak of.

use std::ops::Range;

use super::Relation;
use crate::expr::{Binary, Node, Rounding, Unary};
use crate::{Constant, Expr, Interval};

/// An expression over the variables of a procedure.
#[derive(Clone, Debug, Default)]
pub struct Expression {
    /// In postfix order, with no [`Node::Term`], so that each operand is a slice.
    pub(crate) nodes: Vec<Node>,
    /// Inner ones first.
    pub(crate) hazards: Vec<Hazard>,
    /// Each `[a, b]` with its offset.
    pub(crate) choices: Vec<(Constant, usize)>,
}

impl Expression {
    /// The value of a variable.
    pub fn variable(variable: usize) -> Self {
        Self { nodes: vec![Node::Variable(variable)], ..Self::default() }
    }

    /// One number, which lies in `enclosure`.
    pub fn number(enclosure: impl Into<Constant>) -> Self {
        let given: Constant = enclosure.into();
        let outer: Interval = given.outer();
        let constant = if given.is_number() { given } else { Constant::enclosed(outer) };
        Self { nodes: vec![Node::Constant(constant)], ..Self::default() }
    }

    /// Any member of `range`, chosen anew at each evaluation: an input of the program, at `offset`.
    pub fn choice(range: impl Into<Constant>, offset: usize) -> Self {
        let range = range.into();
        let choices = Vec::from_iter((!range.outer().is_point()).then_some((range, offset)));
        Self { nodes: vec![Node::Constant(range)], hazards: Vec::new(), choices }
    }

    /// `operator self`, rounded. The operator is at `offset`.
    pub fn unary(mut self, operator: Unary, rounding: Rounding, offset: usize) -> Self {
        if operator == Unary::Sqrt {
            self.hazards.push(Hazard {
                kind: HazardKind::NegativeRoot,
                offset,
                operand: 0..self.nodes.len(),
            });
        }
        self.nodes.push(Node::Unary(operator, rounding));
        self
    }

    /// `self operator right`, rounded. The operator is at `offset`.
    pub fn binary(mut self, operator: Binary, right: Self, rounding: Rounding, offset: usize) -> Self {
        let operand = self.append(right);
        if matches!(operator, Binary::Div | Binary::Mod) {
            self.hazards.push(Hazard { kind: HazardKind::DivisionByZero, offset, operand });
        }
        self.nodes.push(Node::Binary(operator, rounding));
        self
    }

    /// Adds the nodes of a further operand, and returns where they are.
    fn append(&mut self, operand: Self) -> Range<usize> {
        let start = self.nodes.len();
        let moved = |hazard: Hazard| Hazard {
            operand: start + hazard.operand.start..start + hazard.operand.end,
            ..hazard
        };
        self.nodes.extend(operand.nodes);
        self.hazards.extend(operand.hazards.into_iter().map(moved));
        self.choices.extend(operand.choices);
        start..self.nodes.len()
    }

    /// The variables that it reads, in order of appearance and with repeats.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.nodes.iter().filter_map(|node| if let Node::Variable(each) = node { Some(*each) } else { None })
    }

    /// Whether it has a [`Self::choice`] of more than one value.
    pub fn has_choice(&self) -> bool {
        !self.choices.is_empty()
    }

    /// As a domain takes it, given the dimension of each variable.
    pub fn to_expr(&self, dimension: impl Fn(usize) -> usize) -> Expr {
        Self::place(&self.nodes, dimension)
    }

    /// [`Self::to_expr`], for the nodes of one operand.
    pub(crate) fn place(nodes: &[Node], dimension: impl Fn(usize) -> usize) -> Expr {
        let placed = |node: &Node| match *node {
            Node::Variable(variable) => Node::Variable(dimension(variable)),
            other => other,
        };
        nodes.iter().map(placed).collect()
    }
}

/// An operator that is not defined on every operand.
#[derive(Clone, Debug)]
pub(crate) struct Hazard {
    pub kind: HazardKind,
    pub offset: usize,
    /// The nodes of the divisor or of the radicand.
    pub operand: Range<usize>,
}

/// How an operator may be undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HazardKind {
    /// A divisor is 0.
    DivisionByZero,
    /// The operand of a square root is negative.
    NegativeRoot,
}

impl HazardKind {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::DivisionByZero => "division_by_zero",
            Self::NegativeRoot => "negative_root",
        }
    }

    /// What to tell the program's author.
    pub fn warning(self) -> &'static str {
        match self {
            Self::DivisionByZero => "possible division by zero",
            Self::NegativeRoot => "possible square root of a negative number",
        }
    }

    /// How the operand compares with 0 when the operator is undefined.
    pub(crate) fn relation(self) -> Relation {
        match self {
            Self::DivisionByZero => Relation::Equal,
            Self::NegativeRoot => Relation::Below,
        }
    }
}
