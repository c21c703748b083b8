//! The reduced product of a value's forms with what it knows of norms.

use crate::Error;
use crate::expr::{Constraint, Expr};
use crate::form::Operand;
use crate::num::Interval;
use crate::set::norms::{Norm, Norms, Quantity, Size, Variables};
use crate::set::settings::Settings;
use crate::set::transfer::{INTO_INTEGER, passing};
use crate::set::value::{AffineSet, Body, Slot};

/// With more variables than this, a fact about one that goes is not passed on to a copy of it.
const MOST_SEARCHED_FOR_COPY: usize = 128;

impl Variables for Body {
    fn range(&self, dimension: usize) -> Interval {
        let slot = &self.slots[dimension];
        slot.range.intersect(slot.form.range(&self.phi.bounds)).unwrap_or(slot.range)
    }

    fn are_equal(&self, first: usize, second: usize) -> bool {
        first == second || self.slots[first].form == self.slots[second].form
    }
}

impl Body {
    /// A variable that stays, and equals this one.
    fn heir(&self, dimension: usize, leaving: &[usize]) -> Option<usize> {
        if !leaving.contains(&dimension) {
            return Some(dimension);
        }
        let searched = if self.slots.len() <= MOST_SEARCHED_FOR_COPY { self.slots.len() } else { 0 };
        (0..searched).find(|&other| self.are_equal(dimension, other) && !leaving.contains(&other))
    }

    /// Meets a variable that was just assigned with `limit`. Its form goes if its newest error alone is wider.
    fn limit(&mut self, dimension: usize, limit: Interval) {
        let slot = &self.slots[dimension];
        let Some(range) = slot.range.intersect(limit) else { return };
        let terms = slot.form.terms();
        if terms.has_wide() || terms.deviations.last().is_some_and(|error| 2.0 * error.abs() >= range.width())
        {
            self.slots.set(dimension, Slot::independent(range, &mut self.phi.bounds));
        } else {
            self.slots.set_range(dimension, range, 0);
        }
    }
}

impl AffineSet {
    #[inline(always)]
    pub(super) fn hull(&self) -> Option<&Body> {
        self.body.as_ref().map(|body| -> &Body { body })
    }

    fn quantity(&self, expr: &Expr) -> Option<Quantity> {
        Quantity::of(expr, &self.norms, self.hull().filter(|_| self.norms.bear_on(expr))?)
    }

    /// Holds every value of a checked expression, by the norms alone.
    #[inline]
    pub(super) fn bound_by_norms(&self, expr: &Expr) -> Interval {
        if !self.norms.bear_on(expr) {
            return Interval::ENTIRE;
        }
        self.quantity(expr).map_or(Interval::ENTIRE, |quantity| quantity.range)
    }

    #[inline]
    pub(super) fn implies_norms_of(&self, other: &Self) -> bool {
        self.hull().is_none_or(|body| self.norms.is_below(&other.norms, body))
    }

    /// The facts that remain once these variables are changed or gone.
    #[inline]
    pub(super) fn norms_without(&self, leaving: &[usize]) -> Norms {
        match self.hull() {
            Some(body)
                if self.norms.all().iter().any(|norm| leaving.iter().any(|&each| norm.mentions(each))) =>
            {
                self.norms.moved(|dimension| body.heir(dimension, leaving))
            }
            _ => self.norms.clone(),
        }
    }

    /// Runs a checked parallel assignment on the forms, and the same on the norms.
    #[inline(never)]
    pub(super) fn assign_with_norms(
        &mut self,
        dimensions: &[usize],
        exprs: &[Expr],
        settings: &Settings,
    ) -> Result<(), Error> {
        let Some(body) = self.hull() else { return Ok(()) };
        let (mut limits, mut learnt) = (smallvec::SmallVec::<[(usize, Interval); 1]>::new(), Vec::new());
        for (&dimension, expr) in dimensions.iter().zip(exprs) {
            let Some(Quantity { range, sizes, .. }) = self.quantity(expr) else { continue };
            if dimension < self.dimensions.integers {
                limits.push((dimension, INTO_INTEGER.image(range)));
                continue;
            }
            limits.push((dimension, range));
            let norm = |size: Size| {
                Some(Norm { dimension, size: Size { subject: body.heir(size.subject, dimensions)?, ..size } })
            };
            learnt.extend(sizes.into_iter().filter_map(norm));
        }
        let norms = self.norms_without(dimensions).with(learnt);
        self.norms = Norms::default();
        self.assign_on_forms(dimensions, exprs, settings)?;
        let Some(body) = &mut self.body else { return Ok(()) };
        for (dimension, limit) in limits {
            let range = body.slots[dimension].range;
            if range.meet(limit) != range {
                body.reshape(&|part| part.limit(dimension, limit));
            }
        }
        self.norms = norms;
        Ok(())
    }

    /// Runs a checked test on the forms. Then a norm that it has bounded bounds each of its terms.
    #[inline(never)]
    pub(super) fn assume_with_norms(
        &mut self,
        constraints: &[Constraint],
        settings: &Settings,
    ) -> Result<(), Error> {
        let fails = |Constraint { expr, comparison }: &Constraint| {
            let value = Operand { range: self.bound_by_norms(expr), ..Operand::default() };
            passing(*comparison, &value).map_or(true, |passing| passing.meet(value.range).is_empty())
        };
        if constraints.iter().any(fails) {
            *self = Self::bottom(self.dimensions);
            return Ok(());
        }
        let norms = std::mem::take(&mut self.norms);
        self.assume_on_forms(constraints, settings)?;
        let Some(body) = self.hull() else { return Ok(()) };
        let is_tested =
            |dimension| constraints.iter().any(|each| each.expr.variables().any(|read| read == dimension));
        let mut bounds = Vec::new();
        for Norm { dimension, size } in norms.all().iter().filter(|norm| is_tested(norm.dimension)) {
            let (limit, subject) =
                (size.limit_of_subject(body.range(*dimension)), || Expr::variable(size.subject));
            if limit < body.range(size.subject).magnitude() {
                bounds.extend([subject().at_most(limit), subject().at_least(-limit)]);
            }
        }
        if !bounds.is_empty() {
            self.assume_on_forms(&bounds, settings)?;
        }
        if !self.is_bottom() {
            self.norms = norms;
        }
        Ok(())
    }
}
