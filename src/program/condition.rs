//! Conditions.

use super::{Comparison, Expression};
use crate::expr::{Binary, Rounding};
use crate::{Constraint, Expr};

/// `and` and `or` evaluate from the left, and stop once the answer is known.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Condition {
    /// Always true, or always false.
    Constant(bool),
    /// A free choice, with its offset.
    Random(usize),
    /// A comparison.
    Test(Box<Test>),
    /// A comparison as a machine makes it.
    Machine(Box<Comparison>),
    /// The opposite.
    Not(Box<Condition>),
    /// `and`.
    All(Vec<Condition>),
    /// `or`.
    Any(Vec<Condition>),
}

impl Condition {
    /// Whether `left` stands in `relation` to `right`.
    pub fn compare(left: Expression, relation: Relation, right: Expression) -> Self {
        // An exact difference is defined everywhere, so no report needs its offset.
        let difference = left.binary(Binary::Sub, right, Rounding::EXACT, 0);
        Self::Test(Box::new(Test { difference, relation }))
    }

    /// Its comparisons, from the left. Those of a machine are only sketched, which is enough for a guess.
    pub fn tests(&self) -> Vec<&Test> {
        match self {
            Self::Constant(_) | Self::Random(_) => Vec::new(),
            Self::Test(test) => vec![test],
            Self::Machine(comparison) => vec![&comparison.sketch],
            Self::Not(operand) => operand.tests(),
            Self::All(operands) | Self::Any(operands) => operands.iter().flat_map(Self::tests).collect(),
        }
    }
}

/// One comparison.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Test {
    /// The left side minus the right side.
    pub difference: Expression,
    /// How the difference stands to 0.
    pub relation: Relation,
}

/// How a left side stands to a right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `=`.
    Equal,
    /// `≠`.
    Differs,
    /// `<`.
    Below,
    /// `≤`.
    AtMost,
    /// `>`.
    Above,
    /// `≥`.
    AtLeast,
}

impl Relation {
    /// Itself, or its negation.
    pub fn when(self, truth: bool) -> Self {
        match self {
            _ if truth => self,
            Self::Equal => Self::Differs,
            Self::Differs => Self::Equal,
            Self::Below => Self::AtLeast,
            Self::AtMost => Self::Above,
            Self::Above => Self::AtMost,
            Self::AtLeast => Self::Below,
        }
    }

    /// Whether `difference` stands in this relation to 0.
    pub fn holds(self, difference: f64) -> bool {
        match self {
            Self::Equal => difference == 0.0,
            Self::Differs => difference != 0.0,
            Self::Below => difference < 0.0,
            Self::AtMost => difference <= 0.0,
            Self::Above => difference > 0.0,
            Self::AtLeast => difference >= 0.0,
        }
    }

    /// The constraint that `difference` stands in this relation to 0.
    pub fn constrain(self, difference: Expr) -> Constraint {
        use crate::Comparison::{NonNegative, NonZero, Positive, Zero};
        match self {
            Self::Equal => Constraint::new(difference, Zero),
            Self::Differs => Constraint::new(difference, NonZero),
            Self::Below => Constraint::new(-difference, Positive),
            Self::AtMost => Constraint::new(-difference, NonNegative),
            Self::Above => Constraint::new(difference, Positive),
            Self::AtLeast => Constraint::new(difference, NonNegative),
        }
    }
}
