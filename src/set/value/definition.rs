//! Non-linear assignments that a value remembers.

use crate::expr::Expr;
use crate::form::Form;
use crate::num::Interval;

/// A variable as an assignment read it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Input {
    pub form: Form,
    pub range: Interval,
    pub is_integer: bool,
}

/// A constraint on the symbols: `result` is a value of `expr`, whose dimension i is `inputs[i]`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Definition {
    pub expr: Expr,
    pub inputs: Vec<Input>,
    pub result: Form,
}

impl Definition {
    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.inputs.iter().map(|input| &input.form).chain([&self.result])
    }

    /// Whether it says all that `other` says.
    pub fn implies(&self, other: &Self) -> bool {
        self.forms().eq(other.forms()) && self.has_shape_within(other)
    }

    /// [`Self::implies`], but for the forms.
    pub fn has_shape_within(&self, other: &Self) -> bool {
        let is_within = |(a, b): (&Input, &Input)| a.is_integer == b.is_integer && a.range.is_subset(b.range);
        self.expr == other.expr
            && self.inputs.len() == other.inputs.len()
            && self.inputs.iter().zip(&other.inputs).all(is_within)
    }
}
