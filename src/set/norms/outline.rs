//! Whether an expression is worth a search for sizes, by its shape alone. A wrong answer costs time or precision.

use super::Norms;
use crate::expr::{Binary, Expr, Function, Op, Unary};

/// An expression that needs a deeper stack is searched whatever its shape.
const DEEPEST: usize = 16;

/// What a subexpression may be.
#[derive(Clone, Copy, Default)]
struct Outline {
    is_monomial: bool,
    is_norm: bool,
    /// Whether it divides by a variable or a norm.
    is_inverse: bool,
    /// The variables that it reads, by their last five bits.
    variables: u32,
}

impl Outline {
    fn variable(dimension: usize, norms: &Norms) -> Self {
        let is_norm = !norms.is_empty() && norms.sizes_of(dimension).next().is_some();
        Self { is_monomial: true, is_norm, is_inverse: is_norm, variables: 1 << (dimension % 32) }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            is_norm: self.is_norm || other.is_norm,
            variables: self.variables | other.variables,
            ..Self::default()
        }
    }

    /// Sets `may_cancel` if one factor may undo the other.
    fn times(self, other: Self, may_cancel: &mut bool) -> Self {
        let (is_monomial, is_inverse) =
            (self.is_monomial && other.is_monomial, self.is_inverse || other.is_inverse);
        let repeats = is_monomial && self.variables & other.variables != 0;
        let undoes =
            |a: Self, b: Self| a.is_norm && a.is_inverse && b.variables != 0 && (b.is_monomial || b.is_norm);
        *may_cancel |= repeats && is_inverse || undoes(self, other) || undoes(other, self);
        let is_norm = repeats || self.is_norm && other.variables == 0 || other.is_norm && self.variables == 0;
        Self { is_monomial, is_norm, is_inverse, variables: self.variables | other.variables }
    }

    fn binary(self, op: Binary, right: Self, may_cancel: &mut bool) -> Self {
        match op {
            Binary::Add => self.plus(right),
            Binary::Sub | Binary::Mod => Self { is_norm: false, ..self.plus(right) },
            Binary::Mul => self.times(right, may_cancel),
            Binary::Div => self.times(Self { is_inverse: right.variables != 0, ..right }, may_cancel),
            Binary::Pow => Self { is_norm: self.is_norm || self.is_monomial, is_inverse: true, ..self },
        }
    }
}

/// Whether a checked expression may be a norm, or have factors that cancel.
pub(super) fn is_promising(expr: &Expr, norms: &Norms) -> bool {
    let (mut stack, mut depth, mut may_cancel) = ([Outline::default(); DEEPEST + 1], 0, false);
    for &op in expr.ops() {
        depth -= op.arity();
        let Some(&[first, second]) = stack[depth..].first_chunk() else { return true };
        stack[depth] = match op {
            Op::Constant(_) => Outline { is_monomial: true, ..Outline::default() },
            Op::Variable(dimension) => Outline::variable(dimension, norms),
            Op::Term(_, dimension) if first.variables == 0 => Outline::variable(dimension, norms),
            Op::Term(factor, dimension) => {
                let op = if factor.outer().lo < 0.0 { Binary::Sub } else { Binary::Add };
                first.binary(op, Outline::variable(dimension, norms), &mut may_cancel)
            }
            Op::Unary(Unary::Sqrt, _) => Outline { is_monomial: first.variables == 0, ..first },
            Op::Unary(..) | Op::Half(_) => first,
            Op::Binary(op, _) => first.binary(op, second, &mut may_cancel),
            Op::Call(Function::Abs | Function::Max | Function::Hypot | Function::Fma, _) => return true,
            Op::Call(..) => Outline { variables: u32::MAX, ..Outline::default() },
        };
        depth += 1;
    }
    may_cancel || stack[0].is_norm
}
