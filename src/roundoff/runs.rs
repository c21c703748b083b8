//! One expression, as each of the two runs evaluates it.

use super::format::{Format, power_up};
use crate::expr::{Binary, Direction, Function, Op, Rounding, Unary};
use crate::{Constant, Expr, Interval};

/// Whether a library computes it. IEEE 754 has the others rounded correctly.
pub(crate) fn is_library(op: Op) -> bool {
    use Function::{Abs, Ceil, Floor, Fma, Max, Min, Sqrt};
    match op {
        Op::Call(function, _) => !matches!(function, Abs | Min | Max | Fma | Floor | Ceil | Sqrt),
        op => matches!(op, Op::Binary(Binary::Pow, _)),
    }
}

/// Whether `ops[index]` rounds the result of a library function.
pub(crate) fn ends_library_call(ops: &[Op], index: usize) -> bool {
    match ops[..=index] {
        [.., call, Op::Half(_)] => is_library(call) && Format::of(call).is_none(),
        [.., call] => is_library(call),
        [] => false,
    }
}

/// A step as the real run takes it. It still rounds to integers.
pub(crate) fn real_step(op: Op) -> Op {
    match op {
        _ if Format::of(op).is_none() => op,
        Op::Unary(unary, _) => Op::Unary(unary, Rounding::EXACT),
        Op::Binary(binary, _) => Op::Binary(binary, Rounding::EXACT),
        Op::Call(function, _) => Op::Call(function, Rounding::EXACT),
        _ => Op::Unary(Unary::Cast, Rounding::EXACT),
    }
}

/// What the real run evaluates.
pub(crate) fn real(expr: &Expr) -> Expr {
    let steps = expr.ops().iter().copied().map(real_step);
    Expr::from_ops(steps.filter(|&op| op != Op::Unary(Unary::Cast, Rounding::EXACT)))
}

/// What the computed run evaluates, with library functions off by `library_ulps`, and literals as the doubles
/// that they become. With it comes the index there of each step of `expr`.
pub(crate) fn computed(expr: &Expr, library_ulps: f64) -> (Expr, Vec<usize>) {
    let (ops, mut result) = (expr.ops(), Expr::new());
    let mut places = Vec::with_capacity(ops.len());
    for (index, &op) in ops.iter().enumerate() {
        let literal = match ops[index..] {
            [Op::Constant(number), cast @ Op::Unary(Unary::Cast, _), ..] => as_double(number, cast),
            _ => None,
        };
        result.push_op(literal.map_or(op, |double| Op::Constant(double.into())));
        places.push(result.ops().len() - 1);
        if let Some((format, _)) = Format::of(op)
            && library_ulps > 0.5
            && ends_library_call(ops, index)
        {
            // The result and the correctly rounded one are within `library_ulps + 1` gaps, each of which is at most
            // twice as large as the gap at the latter.
            let gaps = (Interval::point(library_ulps) + Interval::ONE).scale(2.0);
            let [relative, absolute] =
                [1 - format.digits, format.least].map(|gap| gaps.scale(power_up(gap)).hi);
            result.push_op(Op::Constant(Interval::ONE.inflate(relative).into()));
            result.push_op(Op::Binary(Binary::Mul, Rounding::EXACT));
            result.push_op(Op::Constant(Interval::symmetric(absolute).into()));
            result.push_op(Op::Binary(Binary::Add, Rounding::EXACT));
        }
    }
    (result, places)
}

/// The double that `cast` makes of a number between two doubles, where that is known.
pub(super) fn as_double(number: Constant, cast: Op) -> Option<f64> {
    let (Interval { lo, hi }, position) = (number.outer(), number.position());
    let (format, direction) = Format::of(cast)?;
    // Only a number whose position is known is surely neither of the two.
    if format != Format::DOUBLE || position == Interval::new(0.0, 1.0) {
        return None;
    }
    match direction {
        Direction::Nearest if position.hi < 0.5 => Some(lo),
        Direction::Nearest if position.lo > 0.5 => Some(hi),
        Direction::Down => Some(lo),
        Direction::Up => Some(hi),
        Direction::Zero => Some(if lo < 0.0 { hi } else { lo }),
        Direction::Nearest | Direction::Any => None,
    }
}
