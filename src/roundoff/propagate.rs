//! The error of an expression, as a linear function of the errors of its variables (thesis, 2.3).
//!
//! Each step's error is a sum of its operands' errors, each times a slope, plus an error of its own. A slope is
//! an interval that makes this an identity, so there is no higher order to bound. A backward pass then multiplies
//! the slopes, so that the uses of one variable may cancel.

use smallvec::{SmallVec, smallvec};

use super::bits::Bits;
use super::format::Format;
use super::runs::{as_double, computed, ends_library_call};
use super::slopes::{Effect, Quantity, effect, jump};
use crate::expr::{Binary, Direction, Op, Precision, Rounding, Unary};
use crate::{AffineSet, Constant, Error, Expr, Interval, Settings};

/// How an integer dimension takes a value.
const INTO_INTEGER: Op = Op::Unary(Unary::Cast, Rounding::new(Precision::Integer, Direction::Any));

/// What may go wrong at a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Alarm {
    /// Its result may be too large for its format.
    Overflow,
    /// It is not continuous, and the two runs may be on either side of a jump.
    Jump,
}

/// Watches an evaluation. The roundings to floating point are numbered in the order of the steps.
pub(crate) trait Observer {
    /// Whether a rounding's error is added. Leaving some out shows the share of the others, and is no bound.
    fn counts(&self, _rounding: usize) -> bool {
        true
    }

    /// `rounding` is the number of the step's rounding, if it has one.
    fn alarm(&self, _alarm: Alarm, _rounding: Option<usize>) {}
}

impl Observer for () {}

/// What an operation works with, besides its operands.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub settings: &'a Settings,
    /// How far from the exact result a library function may be.
    pub library_ulps: f64,
    pub observer: &'a dyn Observer,
}

/// What is known of the result of an expression.
pub(super) struct Outcome {
    pub value: Interval,
    pub bits: Bits,
    /// Over the errors of the variables.
    pub error: Expr,
    pub may_overflow: bool,
}

struct Step {
    result: Quantity,
    /// The steps that made its operands, each with its slope.
    slopes: SmallVec<[(usize, Interval); 2]>,
    own: Interval,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    Variable(usize),
    Constant(Constant),
    Sum([usize; 2]),
    Other,
}

struct Tape<'a> {
    context: Context<'a>,
    steps: Vec<Step>,
    stack: Vec<usize>,
    roundings: usize,
    may_overflow: bool,
}

/// Evaluates `expr` on `values`, whose variables have the errors and the bits that `known` gives. None if no
/// computed run gets through it.
pub(super) fn propagate(
    expr: &Expr,
    is_for_integer: bool,
    values: &AffineSet,
    known: impl Fn(usize) -> Result<(Interval, Bits), Error>,
    context: Context,
) -> Result<Option<Outcome>, Error> {
    expr.check(values.dimensions().count())?;
    let (as_computed, places) = computed(expr, context.library_ulps);
    let Some(ranges) = values.bound_steps(&as_computed, context.settings)? else { return Ok(None) };
    let steps = Vec::with_capacity(2 * places.len());
    let mut tape = Tape { context, steps, stack: Vec::new(), roundings: 0, may_overflow: false };
    let read = |tape: &mut Tape, dimension: usize, value: Interval| {
        let ((error, bits), is_whole) = (known(dimension)?, dimension < values.dimensions().integers);
        let bits = if is_whole { bits.rounded(Bits::WHOLE) } else { bits }.within(value);
        tape.push(
            Quantity { value, error, bits, is_whole },
            smallvec![],
            Interval::ZERO,
            Source::Variable(dimension),
        );
        Ok::<(), Error>(())
    };
    for (index, (&op, place)) in expr.ops().iter().zip(places).enumerate() {
        match op {
            Op::Constant(constant) => tape.constant(constant),
            Op::Variable(dimension) => read(&mut tape, dimension, ranges[place])?,
            Op::Term(coefficient, dimension) => {
                let range = values.bound(dimension, context.settings)?;
                tape.constant(coefficient);
                read(&mut tape, dimension, range)?;
                tape.apply(Op::Binary(Binary::Mul, Rounding::EXACT), coefficient.outer() * range);
                tape.apply(Op::Binary(Binary::Add, Rounding::EXACT), ranges[place]);
            }
            Op::Half(_) | Op::Unary(Unary::Cast, _) => {}
            _ => tape.apply(op, ranges[place]),
        }
        tape.round(op, ranges[place], ends_library_call(expr.ops(), index));
    }
    if is_for_integer {
        tape.round(INTO_INTEGER, Interval::ENTIRE, false);
    }
    Ok(Some(tape.finish()))
}

impl Tape<'_> {
    fn push(
        &mut self,
        result: Quantity,
        slopes: SmallVec<[(usize, Interval); 2]>,
        own: Interval,
        source: Source,
    ) {
        self.stack.push(self.steps.len());
        self.steps.push(Step { result, slopes, own, source });
    }

    fn constant(&mut self, constant: Constant) {
        let value = constant.outer();
        let bits = Bits::ANY.within(value);
        let result = Quantity { value, error: Interval::ZERO, bits, is_whole: bits.is_leq(Bits::WHOLE) };
        self.push(result, smallvec![], Interval::ZERO, Source::Constant(constant));
    }

    /// The step before its rounding. Its computed result lies in `value`.
    fn apply(&mut self, op: Op, value: Interval) {
        let places: SmallVec<[usize; 3]> = self.stack.drain(self.stack.len() - op.arity()..).collect();
        let operands: SmallVec<[Quantity; 3]> =
            places.iter().map(|&place| self.steps[place].result).collect();
        let Effect { slopes, own, bits, is_whole, may_jump } = effect(op, &operands, value);
        if may_jump {
            self.context.observer.alarm(Alarm::Jump, Format::of(op).map(|_| self.roundings));
        }
        // An operand with no bound on its error may be an infinity or a NaN, which nothing cancels.
        let error = if operands.iter().all(|operand| operand.error.is_bounded()) {
            operands.iter().zip(&slopes).fold(own, |sum, (operand, &slope)| sum + slope * operand.error)
        } else {
            Interval::ENTIRE
        };
        let source = match op {
            Op::Binary(Binary::Add | Binary::Sub, _) => Source::Sum([places[0], places[1]]),
            _ => Source::Other,
        };
        let result = Quantity { value, error, bits: bits.within(value), is_whole };
        self.push(result, places.into_iter().zip(slopes).collect(), own, source);
    }

    /// The rounding of `op`, if it has one. The top of the stack lies in `range`.
    fn round(&mut self, op: Op, range: Interval, is_library: bool) {
        let Some(grid) = op.grid() else { return };
        let place = self.steps.len() - 1;
        let (mut exact, source) = (self.steps[place].result, self.steps[place].source);
        if !matches!(source, Source::Constant(_)) {
            exact.value = exact.value.intersect(range).unwrap_or(exact.value);
            exact.bits = exact.bits.within(exact.value);
        }
        let mut value = grid.image(exact.value);
        let Some((format, direction)) = Format::of(op) else {
            if !exact.is_whole {
                let error = jump(exact.error, value, grid.image(exact.real()));
                if error != Interval::ZERO {
                    self.context.observer.alarm(Alarm::Jump, None);
                }
                let bits = exact.bits.rounded(Bits::WHOLE).within(value);
                self.stack.pop();
                self.push(Quantity { value, error, bits, is_whole: true }, smallvec![], error, Source::Other);
            }
            return;
        };
        let rounding = self.roundings;
        self.roundings += 1;
        let mut own = if exact.value.magnitude() > format.largest() {
            Interval::ENTIRE
        } else {
            self.rounding_errors(&exact, source, format, direction).meet(value - exact.value)
        };
        if let Source::Constant(number) = source
            && let Some(double) = as_double(number, op)
        {
            value = Interval::point(double);
            own = value - Interval::point(exact.value.lo) - number.position().scale(exact.value.width());
        }
        let mut bits = exact.bits.rounded(Bits::of_format(format));
        let is_loose = is_library && self.context.library_ulps > 0.5;
        if is_loose && own.is_bounded() {
            own =
                Interval::symmetric(format.ulps(self.context.library_ulps.max(1.0), exact.value.magnitude()));
            (value, bits) = (exact.value + own, Bits::of_format(format));
        }
        if !own.is_bounded() || value.magnitude() > format.largest() {
            (own, self.may_overflow) = (Interval::ENTIRE, true);
            self.context.observer.alarm(Alarm::Overflow, Some(rounding));
        }
        let own = if self.context.observer.counts(rounding) { own } else { Interval::ZERO };
        let (error, is_whole) = (exact.error + own, exact.is_whole && !is_loose);
        self.stack.pop();
        let result = Quantity { value, error, bits: bits.within(value), is_whole };
        self.push(result, smallvec![(place, Interval::ONE)], own, Source::Other);
    }

    fn rounding_errors(
        &self,
        exact: &Quantity,
        source: Source,
        format: Format,
        direction: Direction,
    ) -> Interval {
        let is_number = |bits: Bits| bits.is_leq(Bits::of_format(format));
        if is_number(exact.bits) {
            return Interval::ZERO;
        }
        let mut errors = format.errors(exact.value, direction, exact.bits.has_digits_of(format));
        if let (Source::Sum([first, second]), Direction::Nearest) = (source, direction) {
            // The nearest number is no further from the sum than a term is.
            for [term, other] in
                [[first, second], [second, first]].map(|pair| pair.map(|at| self.steps[at].result))
            {
                if is_number(term.bits) {
                    errors = errors.meet(Interval::symmetric(other.value.magnitude()));
                }
            }
        }
        errors
    }

    fn finish(self) -> Outcome {
        let last = self.steps.len() - 1;
        let Quantity { value, error, bits, .. } = self.steps[last].result;
        let error = if error.is_bounded() { self.linear_error() } else { None }
            .unwrap_or_else(|| Expr::constant(if error.is_bounded() { error } else { Interval::ENTIRE }));
        Outcome { value, bits, error, may_overflow: self.may_overflow }
    }

    /// None if a weight overflows.
    fn linear_error(&self) -> Option<Expr> {
        let mut weights = vec![Interval::ZERO; self.steps.len()];
        *weights.last_mut()? = Interval::ONE;
        let (mut constant, mut terms) = (Interval::ZERO, Vec::new());
        for (place, step) in self.steps.iter().enumerate().rev() {
            let weight = weights[place];
            if step.result.error == Interval::ZERO || weight == Interval::ZERO {
                continue;
            }
            constant = constant + weight * step.own;
            step.slopes.iter().for_each(|&(operand, slope)| weights[operand] = weight * slope);
            if let Source::Variable(dimension) = step.source {
                terms.push((weight, dimension));
            }
        }
        terms.sort_by_key(|term| term.1);
        terms.dedup_by(|next, kept| {
            let is_repeat = next.1 == kept.1;
            if is_repeat {
                kept.0 = kept.0 + next.0;
            }
            is_repeat
        });
        let is_bounded = constant.is_bounded() && terms.iter().all(|term| term.0.is_bounded());
        is_bounded.then(|| Expr::linear(constant, terms))
    }
}
