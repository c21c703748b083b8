//! Conditions on an expression.

use super::Expr;
use crate::num::Interval;

/// What a constraint requires of its expression `e`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    /// `e = 0`.
    Zero,
    /// `e ≥ 0`.
    NonNegative,
    /// `e > 0`.
    Positive,
    /// `e ≠ 0`.
    NonZero,
    /// `e = 0 mod k`, for a modulus `k` that lies in this enclosure.
    Multiple(Interval),
}

/// A condition on the variables.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    /// The expression that is compared.
    pub expr: Expr,
    /// What it must satisfy.
    pub comparison: Comparison,
}

impl Constraint {
    /// `expr` must satisfy `comparison`.
    pub fn new(expr: Expr, comparison: Comparison) -> Self {
        Self { expr, comparison }
    }
}

impl Expr {
    /// `self ≥ other`.
    pub fn at_least(self, other: impl Into<Self>) -> Constraint {
        Constraint::new(self - other, Comparison::NonNegative)
    }

    /// `self ≤ other`.
    pub fn at_most(self, other: impl Into<Self>) -> Constraint {
        other.into().at_least(self)
    }

    /// `self > other`.
    pub fn above(self, other: impl Into<Self>) -> Constraint {
        Constraint::new(self - other, Comparison::Positive)
    }

    /// `self < other`.
    pub fn below(self, other: impl Into<Self>) -> Constraint {
        other.into().above(self)
    }

    /// `self = other`.
    pub fn equals(self, other: impl Into<Self>) -> Constraint {
        Constraint::new(self - other, Comparison::Zero)
    }

    /// `self ≠ other`.
    pub fn differs_from(self, other: impl Into<Self>) -> Constraint {
        Constraint::new(self - other, Comparison::NonZero)
    }
}
