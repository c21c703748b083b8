//! The operators of IEEE 754, where infinities and NaN may come in or out.

use super::resolve::{Operand, Resolver, function_of, image};
use crate::Interval;
use crate::analyzer::Domain;
use crate::expr::{Binary, Function, Op, Precision};
use crate::program::HazardKind;

/// Holds every library's π.
const HALF_TURN: Interval = Interval::symmetric(3.141_594);

/// How finite operands may make `op` undefined.
fn undefined(op: Op, ranges: &[Interval]) -> Option<HazardKind> {
    match (op, function_of(op)) {
        (Op::Binary(Binary::Div | Binary::Mod, _), _) => {
            ranges[1].contains(0.0).then_some(HazardKind::DivisionByZero)
        }
        (_, Some(Function::Sqrt)) => (ranges[0].lo < 0.0).then_some(HazardKind::NegativeRoot),
        (_, Some(Function::Atan2)) => None,
        (_, function) => function.filter(|function| !function.is_defined(ranges)).map(HazardKind::Domain),
    }
}

/// Whether the sign of a zero, which no range tells, may turn the result.
fn is_on_cut(op: Op, ranges: &[Interval]) -> bool {
    function_of(op) == Some(Function::Atan2) && ranges[0].contains(0.0) && ranges[1].lo <= 0.0
}

/// The results of a defined `op` on operands of which some may not be finite. It has no bound if one may be NaN.
fn extended_image(op: Op, operands: &[Operand]) -> Interval {
    use Function::*;
    let ranges: Vec<Interval> = operands.iter().map(|operand| operand.range).collect();
    let (range, is_wild) = (image(op, &ranges), |index: usize| !ranges[index].is_bounded());
    let is_known = match (op, function_of(op)) {
        (_, Some(Min | Max)) => {
            // A NaN leaves the other operand.
            let other =
                |index: usize| if operands[index].may_be_nan { ranges[1 - index] } else { Interval::EMPTY };
            let both = operands.iter().all(|operand| operand.may_be_nan);
            return if both { Interval::ENTIRE } else { range.hull(other(0)).hull(other(1)) };
        }
        _ if operands.iter().any(|operand| operand.may_be_nan) => false,
        (Op::Binary(Binary::Mul, _), _) => {
            !(0..2).any(|index| is_wild(index) && ranges[1 - index].contains(0.0))
        }
        (Op::Binary(Binary::Div, _), _) => !(is_wild(0) && is_wild(1)),
        (Op::Binary(Binary::Mod, _), _) => !is_wild(0),
        // The sum of opposite infinities has no bound already.
        (_, None) => true,
        (_, Some(function)) => function.arity() == 1 && !matches!(function, Sin | Cos | Tan),
    };
    if is_known { range } else { Interval::ENTIRE }
}

impl<D: Domain> Resolver<'_, D> {
    pub fn float(&mut self, op: Op, offset: usize) -> Option<()> {
        let count = op.arity();
        if function_of(op) == Some(Function::Abs) {
            self.apply(op);
            return Some(());
        }
        let is_odd = |ranges: &[Interval]| undefined(op, ranges).is_some() || is_on_cut(op, ranges);
        if is_odd(&self.ranges(count)) {
            (0..count).try_for_each(|depth| self.tighten(depth).map(drop))?;
        }
        let (ranges, operands) = (self.ranges(count), self.operands(count));
        let is_finite = operands.iter().all(|operand| operand.range.is_bounded() && !operand.may_be_nan);
        let mut kind = HazardKind::NotFinite;
        let (count, range) = if !self.is_proving {
            return self.explore_float(op, &ranges);
        } else if let Some(cause) = undefined(op, &ranges) {
            kind = cause;
            (count, Interval::ENTIRE)
        } else if !is_finite {
            (count, extended_image(op, operands))
        } else if is_on_cut(op, &ranges) {
            (count, HALF_TURN)
        } else {
            self.apply(op);
            if self.top().range.is_bounded() || self.tighten(0)?.is_bounded() {
                return Some(());
            }
            (1, self.top().range)
        };
        // The first such operator of an expression accounts for the rest.
        if !range.is_bounded() && (kind != HazardKind::NotFinite || self.alarms.is_empty()) {
            self.alarms.push((offset, kind));
        }
        self.replace(count, range, range == Interval::ENTIRE)
    }

    /// Follows the executions whose result is finite. The undefined ones end by themselves.
    fn explore_float(&mut self, op: Op, ranges: &[Interval]) -> Option<()> {
        if is_on_cut(op, ranges) {
            self.needs.push(self.expr(1).differs_from(0.0));
        }
        self.apply(op);
        let is_single = matches!(op, Op::Unary(_, how) | Op::Binary(_, how) | Op::Call(_, how) if how.precision == Precision::Single);
        let largest = if is_single { f32::MAX.into() } else { f64::MAX };
        if self.top().range.is_bounded() { Some(()) } else { self.require(Interval::symmetric(largest)) }
    }
}
