//! The operators on bounded integers. After an alarm, the result is any that a machine may give.

use super::resolve::Resolver;
use crate::Interval;
use crate::analyzer::Domain;
use crate::expr::{Binary, Op, Rounding};
use crate::program::HazardKind;
use crate::program::machine::{Bits, Integer};

/// The values of a type that are safely doubles.
fn inside(integer: Integer) -> Interval {
    let range = integer.range();
    if integer.fits(range) { range } else { Interval::new(range.lo, range.hi.next_down()) }
}

/// The multiple of `modulus`, a power of two, that takes all of `range` into `least..least + modulus`.
fn common_shift(range: Interval, least: f64, modulus: f64) -> Option<f64> {
    let from_least = range - Interval::point(least);
    let [low, high] = [from_least.lo, from_least.hi].map(|bound| (bound / modulus).floor());
    (low == high && low.is_finite()).then_some(low * modulus)
}

/// The results of a bitwise operator on two's complements.
fn bitwise_range(bits: Bits, left: Interval, right: Interval) -> Interval {
    let largest = left.hull(right).magnitude();
    let power = (0..=64).map(|exponent| (1_u128 << exponent) as f64).find(|&power| power > largest);
    let all = power.map_or(Interval::ENTIRE, |power| Interval::new(-power, power - 1.0));
    let under = |range: Interval| if range.lo >= 0.0 { Interval::new(0.0, range.hi) } else { all };
    match bits {
        Bits::And => under(left).meet(under(right)),
        _ if left.lo < 0.0 || right.lo < 0.0 => all,
        Bits::Or => Interval::new(left.lo.max(right.lo), all.hi.min((left + right).hi)),
        Bits::Xor => Interval::new(0.0, all.hi.min((left + right).hi)),
    }
}

impl<D: Domain> Resolver<'_, D> {
    fn with_constant(&mut self, op: Binary, number: f64) {
        self.push(Op::Constant(number.into()), Interval::point(number), false);
        self.apply(Op::Binary(op, Rounding::EXACT));
    }

    fn fits(&mut self, integer: Integer) -> Option<bool> {
        Some(integer.fits(self.top().range) || integer.fits(self.tighten(0)?))
    }

    pub fn wrap(&mut self, integer: Integer, overflow: Option<usize>) -> Option<()> {
        if self.fits(integer)? {
            return Some(());
        }
        self.deviates = true;
        self.alarms.extend(overflow.map(|offset| (offset, HazardKind::Overflow)));
        match common_shift(self.top().range, integer.range().lo, integer.modulus()) {
            Some(shift) if self.is_proving || overflow.is_none() => self.with_constant(Binary::Sub, shift),
            _ if self.is_proving => self.replace(1, integer.range(), false)?,
            _ => self.require(inside(integer))?,
        }
        Some(())
    }

    pub fn truncate(&mut self, op: Op, integer: Integer, offset: usize) -> Option<()> {
        self.apply(op);
        if !self.top().may_be_nan && self.fits(integer)? {
            return Some(());
        }
        self.alarms.push((offset, HazardKind::Conversion));
        if self.is_proving { self.replace(1, integer.range(), false) } else { self.require(inside(integer)) }
    }

    pub fn divide(&mut self, op: Op, integer: Integer, offset: usize) -> Option<()> {
        if self.is_proving && self.top().range.contains(0.0) && self.tighten(0)?.contains(0.0) {
            let mut undefined = self.value.clone();
            self.domain.assume(&mut undefined, &[self.expr(0).equals(0.0)]);
            if !self.domain.is_empty(&undefined) {
                self.alarms.push((offset, HazardKind::DivisionByZero));
                return self.replace(2, integer.range(), false);
            }
        }
        // The quotient's own overflow is seen when it is wrapped.
        let is_extreme =
            |ranges: &[Interval]| ranges[0].contains(integer.range().lo) && ranges[1].contains(-1.0);
        if matches!(op, Op::Binary(Binary::Mod, _))
            && is_extreme(&self.ranges(2))
            && is_extreme(&[self.tighten(1)?, self.tighten(0)?])
        {
            self.alarms.push((offset, HazardKind::Overflow));
        }
        let most = Interval::symmetric(self.operands(2)[0].range.magnitude());
        self.apply(op);
        let top = self.stack.last_mut()?;
        top.range = top.range.meet(most);
        Some(())
    }

    pub fn power(&mut self, op: Op, integer: Integer, offset: usize) -> Option<()> {
        let counts = Interval::new(0.0, f64::from(integer.bits - 1));
        if !self.top().range.is_subset(counts) && !self.tighten(0)?.is_subset(counts) {
            self.alarms.push((offset, HazardKind::Shift));
            if self.is_proving {
                // Machines take the count modulo the width, or shift everything out.
                return self.replace(2, Interval::new(1.0, 2.0 * integer.modulus()), false);
            }
            self.require(counts)?;
        }
        self.apply(op);
        Some(())
    }

    pub fn bits(&mut self, bits: Bits) -> Option<()> {
        let (left, right) = (self.tighten(1)?.integers(), self.tighten(0)?.integers());
        if left.is_empty() || right.is_empty() {
            return None;
        }
        if left.is_point() && right.is_point() {
            let result = bits.apply(left.lo as i128, right.lo as i128);
            if result as f64 as i128 == result {
                return self.replace(2, Interval::point(result as f64), false);
            }
        }
        let modulus = right.lo as i128 + 1;
        if bits == Bits::And && right.is_point() && modulus > 0 && modulus.count_ones() == 1 {
            // A mask of the low bits is a remainder.
            let shift = common_shift(left, 0.0, modulus as f64);
            if shift.is_some() || left.lo >= 0.0 {
                let mask = self.stack.pop()?;
                self.ops.truncate(mask.start);
                match shift {
                    Some(shift) => self.with_constant(Binary::Sub, shift),
                    None => self.with_constant(Binary::Mod, modulus as f64),
                }
                let top = self.stack.last_mut()?;
                top.range = top.range.meet(Interval::new(0.0, right.lo));
                return Some(());
            }
        }
        self.replace(2, bitwise_range(bits, left, right), false)
    }
}
