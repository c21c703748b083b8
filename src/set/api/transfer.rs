//! Assignments, forward and backward, and tests.

use crate::Error;
use crate::dimensions::Dimensions;
use crate::expr::{Comparison, Constraint, Expr, Rounding, Unary};
use crate::form::Unreachable;
use crate::set::settings::Settings;
use crate::set::transfer::{Bound, INTO_INTEGER};
use crate::set::value::{AffineSet, Slot};

pub(super) fn check_constraint(constraint: &Constraint, count: usize) -> Result<(), Error> {
    match constraint.comparison {
        Comparison::Multiple(modulus) if modulus.has_nan() => Err(Error::NotANumber),
        Comparison::Multiple(modulus) if modulus.is_empty() => {
            Err(Error::InvalidArgument("the modulus is empty".into()))
        }
        _ => constraint.expr.check(count),
    }
}

impl AffineSet {
    /// `dimension := expr`. An integer dimension rounds a value that may be no integer, in any direction.
    pub fn assign(&mut self, dimension: usize, expr: &Expr, settings: &Settings) -> Result<(), Error> {
        self.dimensions.check(dimension)?;
        expr.check(self.dimensions.count())?;
        if !self.norms.is_empty() || self.norms.bear_on(expr) {
            return self.assign_with_norms(&[dimension], std::slice::from_ref(expr), settings);
        } else if self.has_cases() {
            return self.with_each_case(settings, &|value, settings| value.assign(dimension, expr, settings));
        }
        self.update_variables(|body| body.assign(dimension, expr, settings));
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
        if !self.norms.is_empty() || exprs.iter().any(|expr| self.norms.bear_on(expr)) {
            return self.assign_with_norms(dimensions, exprs, settings);
        }
        self.assign_on_forms(dimensions, exprs, settings)
    }

    /// A checked parallel assignment, which forgets the norms.
    pub(super) fn assign_on_forms(
        &mut self,
        dimensions: &[usize],
        exprs: &[Expr],
        settings: &Settings,
    ) -> Result<(), Error> {
        if self.has_cases() {
            return self.with_each_case(settings, &|value, settings| {
                value.assign_on_forms(dimensions, exprs, settings)
            });
        }
        self.update_variables(|body| match (dimensions, exprs) {
            ([dimension], [expr]) => body.assign(*dimension, expr, settings),
            _ => body.assign_parallel(dimensions, exprs, settings),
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

    /// Keeps the points that may satisfy all the constraints. The result is below the old value.
    pub fn assume(&mut self, constraints: &[Constraint], settings: &Settings) -> Result<(), Error> {
        constraints
            .iter()
            .try_for_each(|constraint| check_constraint(constraint, self.dimensions.count()))?;
        if self.widened.is_some() {
            return self.assume_after_widening(constraints, settings);
        }
        if self.norms.is_empty() && !constraints.iter().any(|constraint| self.norms.bear_on(&constraint.expr))
        {
            self.assume_on_forms(constraints, settings)
        } else {
            self.assume_with_norms(constraints, settings)
        }
    }

    /// A checked test, of a value that has no norms.
    pub(super) fn assume_on_forms(
        &mut self,
        constraints: &[Constraint],
        settings: &Settings,
    ) -> Result<(), Error> {
        if self.has_cases() {
            return self.assume_in_each_case(constraints, settings);
        }
        let Some(whole) = &mut self.body else { return Ok(()) };
        if whole.regions.is_some() {
            whole.hull_mut().note_tests(constraints, settings);
        }
        let stamp = whole.stamp();
        let outcome = if let [only] = constraints
            && let Some(bound) = Bound::of(only, whole, settings)
        {
            whole.hull_mut().assume_bound(bound, settings).map(|()| None)
        } else {
            let before = whole.clone();
            let outcome = whole.hull_mut().assume(constraints, settings);
            // Narrower intervals and more rows give a value that is plainly below the old one.
            let has_lost =
                || before.definitions.is_some() || before.phi.rows_beyond(&whole.phi).next().is_some();
            outcome
                .map(|has_rewritten| has_rewritten || has_lost())
                .map(|is_needed| is_needed.then_some(before))
        };
        match outcome {
            Err(Unreachable) => *self = Self::bottom(self.dimensions),
            Ok(Some(before)) if whole.stamp() != stamp => self.enclose_in([&before]),
            Ok(_) => {}
        }
        Ok(())
    }

    /// [`Self::assume`], for a value with cases.
    #[cold]
    fn assume_in_each_case(&mut self, constraints: &[Constraint], settings: &Settings) -> Result<(), Error> {
        let before = self.clone();
        self.with_each_case(settings, &|value, settings| value.assume_on_forms(constraints, settings))?;
        // The old body is within whichever copy of it the test kept as an enclosure.
        self.enclosures = before.enclosures.filter(|_| !self.is_bottom());
        self.enclose_in(&before.body);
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
