//! What each exact operator does to the errors of its operands. A prime marks a real value: `a′ = a − eₐ`.

use smallvec::{SmallVec, smallvec};

use super::bits::Bits;
use crate::Interval;
use crate::expr::{Binary, Function, Op, Unary};

/// What is known of an operand or a result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quantity {
    /// In the computed run.
    pub value: Interval,
    /// The computed value minus the real one.
    pub error: Interval,
    pub bits: Bits,
    /// Whether it is an integer in both runs.
    pub is_whole: bool,
}

impl Quantity {
    pub fn real(&self) -> Interval {
        self.value - self.error
    }
}

/// The result's error is `own` plus each operand's error times its slope.
pub(super) struct Effect {
    /// Fewer than the operands if the others' are 0.
    pub slopes: SmallVec<[Interval; 3]>,
    pub own: Interval,
    pub bits: Bits,
    pub is_whole: bool,
    pub may_jump: bool,
}

type Slopes = SmallVec<[Interval; 3]>;

/// The effect of `op` before its rounding, where its computed result lies in `value`.
pub(super) fn effect(op: Op, operands: &[Quantity], value: Interval) -> Effect {
    let are_whole = operands.iter().all(|operand| operand.is_whole);
    let (bits, is_whole) = match (op, operands) {
        (Op::Unary(Unary::Neg, _) | Op::Call(Function::Abs, _), [a]) => (a.bits, are_whole),
        (Op::Binary(Binary::Add | Binary::Sub, _), [a, b]) => (a.bits.sum(b.bits), are_whole),
        (Op::Binary(Binary::Mul, _), [a, b]) => (a.bits.product(b.bits), are_whole),
        (Op::Binary(Binary::Div, _), [a, b]) => (a.bits.quotient(b.bits, b.value), false),
        (Op::Binary(Binary::Mod, _) | Op::Call(Function::Min | Function::Max, _), [a, b]) => {
            (a.bits.join(b.bits), are_whole)
        }
        (Op::Call(Function::Fma, _), [a, b, c]) => (a.bits.product(b.bits).sum(c.bits), are_whole),
        (Op::Call(Function::Floor | Function::Ceil, _), [a]) => (a.bits.rounded(Bits::WHOLE), true),
        _ => (Bits::ANY, false),
    };
    let linear = |slopes: Slopes| (slopes, Interval::ZERO, false);
    let (slopes, own, may_jump) = match (op, operands) {
        _ if operands.iter().all(|operand| operand.error == Interval::ZERO) => linear(smallvec![]),
        (Op::Unary(Unary::Neg, _), _) => linear(smallvec![-Interval::ONE]),
        (Op::Binary(Binary::Add, _), _) => linear(smallvec![Interval::ONE, Interval::ONE]),
        (Op::Binary(Binary::Sub, _), _) => linear(smallvec![Interval::ONE, -Interval::ONE]),
        (Op::Binary(Binary::Mul, _), [a, b]) => linear(product(a, b).into_iter().collect()),
        (Op::Call(Function::Fma, _), [a, b, _]) => {
            linear(product(a, b).into_iter().chain([Interval::ONE]).collect())
        }
        // a ÷ b − a′ ÷ b′ = (eₐ − (a ÷ b) e_b) ÷ b′.
        (Op::Binary(Binary::Div, _), [_, b]) => {
            linear(smallvec![Interval::ONE / b.real(), -value / b.real()])
        }
        (Op::Unary(Unary::Sqrt, _), [a]) => root(a, value),
        (Op::Binary(Binary::Mod, _), [a, b]) => remainder(a, b, value),
        (Op::Call(Function::Floor | Function::Ceil, _), [a]) if a.is_whole => {
            linear(smallvec![Interval::ONE])
        }
        (Op::Call(function @ (Function::Floor | Function::Ceil), _), [a]) => {
            let own = jump(a.error, value, function.range(&[a.real()]));
            (smallvec![], own, own != Interval::ZERO)
        }
        (Op::Binary(Binary::Pow, _), _) => mean_value(Function::Pow, operands, value),
        (Op::Call(function, _), _) => mean_value(function, operands, value),
        _ => (smallvec![], Interval::ENTIRE, false),
    };
    // Where the real run cannot go on, nothing is claimed of it. The computed run must still be kept.
    let is_lost = own.is_empty() || slopes.iter().any(|slope| slope.is_empty());
    let (slopes, own) = if is_lost { (smallvec![], Interval::ENTIRE) } else { (slopes, own) };
    Effect { slopes, own, bits, is_whole, may_jump }
}

/// The error after rounding to integers, given the one before and the results of each run.
pub(super) fn jump(error: Interval, computed: Interval, real: Interval) -> Interval {
    if error == Interval::ZERO {
        return error;
    }
    let steps = (Interval::point(error.magnitude().min(f64::MAX).floor()) + Interval::ONE).hi;
    let bound = if error.is_bounded() { Interval::symmetric(steps) } else { return Interval::ENTIRE };
    bound.intersect(computed - real).unwrap_or(bound)
}

/// `ab − a′b′ = b eₐ + a′ e_b`. The factor that is known better takes the prime, so that in a loop a coefficient's
/// slope does not depend on the error that is being bounded.
fn product(a: &Quantity, b: &Quantity) -> [Interval; 2] {
    if a.real().width() * b.value.magnitude() <= b.real().width() * a.value.magnitude() {
        [b.value, a.real()]
    } else {
        [b.real(), a.value]
    }
}

/// `√a − √a′ = eₐ ÷ (√a + √a′)`, and is at most `√|eₐ|`, which is the better bound near 0.
fn root(a: &Quantity, value: Interval) -> (Slopes, Interval, bool) {
    let (slope, most) = (Interval::ONE / (value + a.real().sqrt()), a.error.abs().sqrt().hi);
    if (slope * a.error).magnitude() <= most {
        (smallvec![slope], Interval::ZERO, false)
    } else {
        (smallvec![], Interval::symmetric(most), false)
    }
}

/// Linear if both runs have one and the same whole quotient.
fn remainder(a: &Quantity, b: &Quantity, value: Interval) -> (Slopes, Interval, bool) {
    let quotient = (a.value / b.value).hull(a.real() / b.real()).trunc();
    if quotient.is_point() {
        (smallvec![Interval::ONE, -quotient], Interval::ZERO, false)
    } else {
        (smallvec![], value - a.real().remainder(b.real()), true)
    }
}

/// The mean value theorem, or the difference of the two ranges where that is less, as it is at a vertical tangent.
fn mean_value(function: Function, operands: &[Quantity], value: Interval) -> (Slopes, Interval, bool) {
    let reals: Slopes = operands.iter().map(Quantity::real).collect();
    let hulls: Slopes =
        operands.iter().zip(&reals).map(|(operand, &real)| operand.value.hull(real)).collect();
    let slope = |(index, operand): (usize, &Quantity)| {
        if operand.error == Interval::ZERO { Interval::ZERO } else { function.derivative(&hulls, index) }
    };
    let slopes: Slopes = operands.iter().enumerate().map(slope).collect();
    let spread: f64 =
        operands.iter().zip(&slopes).map(|(operand, &slope)| (slope * operand.error).width()).sum();
    let difference = value - function.range(&reals);
    // The path between the two runs' arguments has to stay in the domain.
    if function.is_defined(&hulls) && spread <= difference.width() {
        (slopes, Interval::ZERO, false)
    } else {
        (smallvec![], difference, false)
    }
}
