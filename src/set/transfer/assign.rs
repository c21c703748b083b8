//! Assignments (thesis, 5.1).

use crate::expr::{Constant, Direction, Expr, Op, Precision, Rounding};
use crate::form::{Form, Operand, Unreachable};
use crate::noise::Row;
use crate::num::Interval;
use crate::set::evaluate::{is_dividing_recurrence, is_worth_refining, with_evaluator};
use crate::set::settings::Settings;
use crate::set::value::{Body, Definition, Slot};

/// How an integer dimension takes a value that may not be an integer. This covers every reading of it.
pub(in crate::set) const INTO_INTEGER: Rounding = Rounding::new(Precision::Integer, Direction::Any);

impl Body {
    #[inline(always)]
    pub(in crate::set) fn assign(
        &mut self,
        dimension: usize,
        expr: &Expr,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        self.evaluate_for(
            dimension,
            expr,
            settings,
            #[inline(always)]
            |body, slot| {
                let length = body.store(dimension, slot);
                body.end_assignment(length, settings);
            },
        )
    }

    pub(in crate::set) fn assign_parallel(
        &mut self,
        dimensions: &[usize],
        exprs: &[Expr],
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        let slots = self.assign_dense(dimensions, exprs, settings).map(Ok).unwrap_or_else(|| {
            let slot = |(&dimension, expr)| self.evaluate_for(dimension, expr, settings, |_, slot| slot);
            dimensions.iter().zip(exprs).map(slot).collect()
        })?;
        let lengths = dimensions.iter().zip(slots).map(|(&dimension, slot)| self.store(dimension, slot));
        let longest = lengths.max().unwrap_or(0);
        self.end_assignment(longest, settings);
        Ok(())
    }

    /// Calls `then` with the slot that `dimension` gets from `expr`. Returning it would cost a slow copy.
    #[inline(always)]
    fn evaluate_for<R>(
        &mut self,
        dimension: usize,
        expr: &Expr,
        settings: &Settings,
        then: impl FnOnce(&mut Self, Slot) -> R,
    ) -> Result<R, Unreachable> {
        let is_real = dimension >= self.integers;
        let slot = match (expr.ops(), copied_variable(expr)) {
            (_, Some(source)) if is_real || source < self.integers => {
                let slot = &self.slots[source];
                let range = self.known_slot_range(slot, source, settings)?;
                Slot::new(slot.form.clone(), range)
            }
            ([Op::Constant(constant)], _) => {
                let range = constant.values().ok_or(Unreachable)?;
                if is_real && range.magnitude() < Row::FAR {
                    Slot::independent(range, &mut self.phi.bounds)
                } else {
                    self.whole_or_huge_input(*constant, is_real, settings)
                }
            }
            _ => return self.compute_for(dimension, expr, settings, then),
        };
        Ok(then(self, slot))
    }

    /// Bounds that are integers but no doubles become rows.
    #[inline(never)]
    fn whole_or_huge_input(&mut self, constant: Constant, is_real: bool, settings: &Settings) -> Slot {
        let range = constant.outer();
        let range = if is_real { range } else { Interval::new(range.lo.floor(), range.hi.ceil()) };
        let slot = Slot::input(range, true, &mut self.phi.bounds);
        if let Some([low, high]) = constant.exact_bounds() {
            let sides = [(low, Interval::NON_NEGATIVE), (high, -Interval::NON_NEGATIVE)];
            let rows = sides.into_iter().filter(|side| side.0[1] != 0.0).map(|([near, offset], side)| Row {
                form: Form::new(-near, slot.form.terms()),
                range: side + Interval::point(offset),
            });
            self.phi.relate(rows, settings.solver().block_size);
        }
        slot
    }

    #[inline(never)]
    fn compute_for<R>(
        &mut self,
        dimension: usize,
        expr: &Expr,
        settings: &Settings,
        then: impl FnOnce(&mut Self, Slot) -> R,
    ) -> Result<R, Unreachable> {
        let slot = if dimension >= self.integers
            && let [_, Op::Term(..), Op::Term(..), ..] = expr.ops()
            && let Some(slot) = self.long_sum(expr.ops(), settings)
        {
            slot
        } else if is_worth_refining(expr, settings) || is_dividing_recurrence(dimension, expr, settings) {
            self.refined_slot(dimension, expr, settings)?
        } else {
            return with_evaluator(
                #[inline(always)]
                |evaluator| {
                    let value = evaluator.run::<false>(expr, &(&*self, settings))?;
                    if dimension < self.integers && !value.is_integer {
                        self.round_constants(expr, value);
                    }
                    let slot = self.slot_for(dimension, value);
                    Ok(then(self, slot))
                },
            );
        };
        Ok(then(self, slot))
    }

    #[inline(never)]
    fn refined_slot(
        &mut self,
        dimension: usize,
        expr: &Expr,
        settings: &Settings,
    ) -> Result<Slot, Unreachable> {
        let mut definition = Definition::new(self, expr, settings)?;
        let is_recurrence = is_dividing_recurrence(dimension, expr, settings);
        let evaluate = if is_recurrence { Definition::evaluate_recurrence } else { Definition::evaluate };
        let mut value = with_evaluator(|evaluator| evaluate(&definition, self, evaluator, settings))?;
        let keeps_value = value.is_integer || dimension >= self.integers;
        let slot = self.slot_for(dimension, &mut value);
        if keeps_value && settings.budgets().definitions > 0 {
            definition.result = slot.form.clone();
            self.remember(definition, settings);
        }
        Ok(slot)
    }

    /// Rounding `i + [0, 1]` gives another of its values, so its form needs no error.
    fn round_constants(&self, expr: &Expr, value: &mut Operand) {
        if expr.as_sum().is_some_and(|sum| sum.is_whole(self.integers)) {
            (value.range, value.is_integer) =
                (Interval::new(value.range.lo.floor(), value.range.hi.ceil()), true);
        }
    }

    #[inline(always)]
    fn slot_for(&mut self, dimension: usize, value: &mut Operand) -> Slot {
        if dimension < self.integers {
            value.round(INTO_INTEGER);
        }
        Slot::new(value.linear.finish(&mut self.phi.bounds), value.range)
    }

    /// Returns the length of the slot's form.
    #[inline(always)]
    fn store(&mut self, dimension: usize, slot: Slot) -> usize {
        let length = slot.form.len();
        self.slots.set(dimension, Slot { revision: self.hints.revision, ..slot });
        length
    }

    #[inline(always)]
    fn end_assignment(&mut self, longest: usize, settings: &Settings) {
        self.hints.history = None;
        self.maintain(longest, settings);
    }
}

/// The variable that `expr` is, as a tree or as a linear expression.
#[inline]
fn copied_variable(expr: &Expr) -> Option<usize> {
    match *expr.ops() {
        [Op::Variable(source)] => Some(source),
        [Op::Constant(zero), Op::Term(one, source)] if zero.is(0.0) && one.is(1.0) => Some(source),
        _ => None,
    }
}
