//! Assignments, forward and backward (thesis, 5.1).

use super::body::Body;
use super::evaluate::{Evaluator, with_evaluator};
use super::refine::{Definition, is_worth_refining};
use super::slots::Slot;
use super::{AffineSet, Dimensions, Settings};
use crate::Error;
use crate::expr::{Direction, Expr, Node, Precision, Rounding, Unary};
use crate::form::{Operand, Unreachable};
use crate::num::Interval;

/// How an integer dimension takes a value that may not be an integer. This covers every reading of it.
const INTO_INTEGER: Rounding = Rounding::new(Precision::Integer, Direction::Any);

impl AffineSet {
    /// `dimension := expr`. An integer dimension rounds a value that may be no integer, in any direction.
    pub fn assign(&mut self, dimension: usize, expr: &Expr, settings: &Settings) -> Result<(), Error> {
        self.dimensions.check(dimension)?;
        expr.check(self.dimensions.count())?;
        self.update_variables(|body| {
            let slot = body.evaluate_for(dimension, expr, settings)?;
            body.store([(dimension, slot)], settings);
            Ok(())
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
        self.update_variables(|body| {
            let slots = body.assign_dense(dimensions, exprs, settings).map(Ok).unwrap_or_else(|| {
                let slot = |(&dimension, expr)| body.evaluate_for(dimension, expr, settings);
                dimensions.iter().zip(exprs).map(slot).collect()
            })?;
            body.store(dimensions.iter().copied().zip(slots), settings);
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
    /// The slot that `dimension` gets from `expr`.
    #[inline(always)]
    fn evaluate_for(
        &mut self,
        dimension: usize,
        expr: &Expr,
        settings: &Settings,
    ) -> Result<Slot, Unreachable> {
        let is_real = dimension >= self.integers;
        match (expr.nodes(), copied_variable(expr)) {
            (_, Some(source)) if is_real || source < self.integers => {
                let slot = &self.slots[source];
                Ok(Slot::new(slot.form.clone(), self.tight_slot_range(slot, source, settings)?))
            }
            ([Node::Constant(constant)], _) if is_real => {
                let range = constant.outer().intersect(Interval::ENTIRE).ok_or(Unreachable)?;
                Ok(Slot::independent(range, &mut self.phi.bounds))
            }
            _ => with_evaluator(|evaluator| self.compute_for(dimension, expr, evaluator, settings)),
        }
    }

    #[inline(never)]
    fn compute_for(
        &mut self,
        dimension: usize,
        expr: &Expr,
        evaluator: &mut Evaluator,
        settings: &Settings,
    ) -> Result<Slot, Unreachable> {
        if !is_worth_refining(expr, settings) {
            let value = evaluator.run::<false>(expr, &(&*self, settings))?;
            return Ok(self.slot_for(dimension, value));
        }
        let mut definition = Definition::new(self, expr, settings)?;
        let mut value = definition.evaluate(self, evaluator, settings)?;
        let keeps_value = value.is_integer || dimension >= self.integers;
        let slot = self.slot_for(dimension, &mut value);
        if keeps_value {
            definition.result = slot.form.clone();
            self.remember(definition);
        }
        Ok(slot)
    }

    #[inline]
    fn slot_for(&mut self, dimension: usize, value: &mut Operand) -> Slot {
        if dimension < self.integers {
            value.round(INTO_INTEGER);
        }
        Slot::new(value.linear.finish(&mut self.phi.bounds), value.range)
    }

    #[inline]
    fn store(&mut self, slots: impl IntoIterator<Item = (usize, Slot)>, settings: &Settings) {
        let mut longest = 0;
        for (dimension, slot) in slots {
            longest = longest.max(slot.form.symbols().len());
            self.slots.set(dimension, Slot { epoch: self.epoch, ..slot });
        }
        self.history = None;
        self.maintain(longest, settings);
    }
}

/// The variable that `expr` is, as a tree or as a linear expression.
#[inline]
fn copied_variable(expr: &Expr) -> Option<usize> {
    match *expr.nodes() {
        [Node::Variable(source)] => Some(source),
        [Node::Constant(zero), Node::Term(one, source)] if zero == 0.0.into() && one == 1.0.into() => {
            Some(source)
        }
        _ => None,
    }
}
