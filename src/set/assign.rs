//! Assignments, forward and backward (thesis, 5.1).

use super::body::Body;
use super::evaluate::with_evaluator;
use super::refine::{Definition, is_worth_refining};
use super::slots::Slot;
use super::{AffineSet, Dimensions, Settings};
use crate::Error;
use crate::expr::{Direction, Expr, Node, Precision, Rounding, Unary};
use crate::form::{Operand, Unreachable};

/// How an integer dimension takes a value that may not be an integer. This covers every reading of it.
const INTO_INTEGER: Rounding = Rounding::new(Precision::Integer, Direction::Any);

impl AffineSet {
    /// `dimension := expr`. An integer dimension rounds a value that may be no integer, in any direction.
    pub fn assign(&mut self, dimension: usize, expr: &Expr, settings: &Settings) -> Result<(), Error> {
        self.dimensions.check(dimension)?;
        expr.check(self.dimensions.count())?;
        if self.has_cases() {
            return self.with_each_case(settings, &|value, settings| value.assign(dimension, expr, settings));
        }
        self.update_variables(|body| {
            body.evaluate_for(
                dimension,
                expr,
                settings,
                #[inline(always)]
                |body, slot| {
                    let length = body.store(dimension, slot);
                    body.end_assignment(length, settings);
                },
            )
        });
        Ok(())
    }

    /// `dimensions[i] := exprs[i]` for all i at once: each expression reads the old values.
    pub fn assign_parallel(
        &mut self,
        dimensions: &[usize],
        exprs: &[Expr],
        settings: &Settings,
    ) -> Result<(), Error> {
        if let ([dimension], [expr]) = (dimensions, exprs) {
            return self.assign(*dimension, expr, settings);
        }
        self.check_assignments(dimensions, exprs)?;
        if self.has_cases() {
            return self.with_each_case(settings, &|value, settings| {
                value.assign_parallel(dimensions, exprs, settings)
            });
        }
        self.update_variables(|body| {
            let slots = body.assign_dense(dimensions, exprs, settings).map(Ok).unwrap_or_else(|| {
                let slot = |(&dimension, expr)| body.evaluate_for(dimension, expr, settings, |_, slot| slot);
                dimensions.iter().zip(exprs).map(slot).collect()
            })?;
            let lengths = dimensions.iter().zip(slots).map(|(&dimension, slot)| body.store(dimension, slot));
            let longest = lengths.max().unwrap_or(0);
            body.end_assignment(longest, settings);
            Ok(())
        });
        Ok(())
    }

    /// The points of `within`, or of all space, that the parallel assignment takes into this value.
    pub fn substitute(
        &mut self,
        dimensions: &[usize],
        exprs: &[Expr],
        within: Option<&Self>,
        settings: &Settings,
    ) -> Result<(), Error> {
        self.check_assignments(dimensions, exprs)?;
        within.map_or(Ok(()), |within| self.dimensions.check_same(within.dimensions))?;
        // The assigned values move to extra dimensions, which the expressions then have to equal.
        let (count, extra) = (self.dimensions.count(), Dimensions::real(dimensions.len()));
        let positions = vec![count; extra.reals];
        let mut before = self.clone();
        before.add_dimensions(&positions, extra, false)?;
        before.update(|body| {
            for (index, &dimension) in dimensions.iter().enumerate() {
                body.slots.set(count + index, body.slots[dimension].clone());
                body.slots.set(dimension, Slot::top());
            }
            Ok(())
        });
        if let Some(within) = within {
            let mut extended = within.clone();
            extended.add_dimensions(&positions, extra, false)?;
            before = before.meet(&extended, settings)?;
        }
        let equation = |(index, (&dimension, expr)): (usize, (&usize, &Expr))| {
            let rounding = if dimension < self.dimensions.integers { INTO_INTEGER } else { Rounding::EXACT };
            expr.clone().unary(Unary::Cast, rounding).equals(Expr::variable(count + index))
        };
        before
            .assume(&dimensions.iter().zip(exprs).enumerate().map(equation).collect::<Vec<_>>(), settings)?;
        before.remove_dimensions(&(count..count + extra.reals).collect::<Vec<usize>>())?;
        before.enclose_in(within.into_iter().flat_map(Self::bodies));
        *self = before;
        Ok(())
    }

    fn check_assignments(&self, dimensions: &[usize], exprs: &[Expr]) -> Result<(), Error> {
        if dimensions.len() != exprs.len() {
            let (targets, values) = (dimensions.len(), exprs.len());
            return Err(Error::InvalidArgument(format!(
                "{targets} dimensions are assigned {values} expressions"
            )));
        }
        self.dimensions.check_distinct(dimensions)?;
        exprs.iter().try_for_each(|expr| expr.check(self.dimensions.count()))
    }
}

impl Body {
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
        let slot = match (expr.nodes(), copied_variable(expr)) {
            (_, Some(source)) if is_real || source < self.integers => {
                let slot = &self.slots[source];
                let range = self.tight_slot_range(slot, source, settings)?;
                Slot::new(slot.form.clone(), range)
            }
            ([Node::Constant(constant)], _) if is_real => {
                let range = constant.values().ok_or(Unreachable)?;
                Slot::independent(range, &mut self.phi.bounds)
            }
            _ => return self.compute_for(dimension, expr, settings, then),
        };
        Ok(then(self, slot))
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
            && let [_, Node::Term(..), Node::Term(..), ..] = expr.nodes()
            && let Some(slot) = self.long_sum(expr.nodes(), settings)
        {
            slot
        } else if is_worth_refining(expr, settings) {
            self.refined_slot(dimension, expr, settings)?
        } else {
            return with_evaluator(
                #[inline(always)]
                |evaluator| {
                    let value = evaluator.run::<false>(expr, &(&*self, settings))?;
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
        let mut value = with_evaluator(|evaluator| definition.evaluate(self, evaluator, settings))?;
        let keeps_value = value.is_integer || dimension >= self.integers;
        let slot = self.slot_for(dimension, &mut value);
        if keeps_value {
            definition.result = slot.form.clone();
            self.remember(definition);
        }
        Ok(slot)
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
        self.slots.set(dimension, Slot { epoch: self.epoch, ..slot });
        length
    }

    #[inline(always)]
    fn end_assignment(&mut self, longest: usize, settings: &Settings) {
        self.history = None;
        self.maintain(longest, settings);
    }
}

/// The variable that `expr` is, as a tree or as a linear expression.
#[inline]
fn copied_variable(expr: &Expr) -> Option<usize> {
    match *expr.nodes() {
        [Node::Variable(source)] => Some(source),
        [Node::Constant(zero), Node::Term(one, source)] if zero.is(0.0) && one.is(1.0) => Some(source),
        _ => None,
    }
}
