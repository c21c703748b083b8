//! The errors that go with a set of computed values, and how each operation on that set changes them.

use std::sync::Arc;

use super::bits::Bits;
use super::change::Change;
use super::format::Format;
use super::propagate::{Context, Outcome, propagate};
use super::runs;
use crate::{AffineSet, Comparison, Constraint, Dimensions, Error, Expr, Interval, Settings};

/// What is known of a variable besides its value and its error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Facts {
    pub bits: Bits,
    /// Whether it has changed since the two runs may have parted.
    pub is_adrift: bool,
}

/// Each method takes the computed values as they are before the operation.
#[derive(Clone, Debug)]
pub(crate) struct Errors {
    /// For each variable, its computed value minus that of a real run which is made to take the same path.
    pub(super) on_path: AffineSet,
    pub(super) facts: Arc<Vec<Facts>>,
    /// Once a test may have parted the runs: the real runs that get here by their own tests.
    pub(super) reals: Option<AffineSet>,
    pub(super) may_overflow: bool,
    /// A hint that it is the head of a loop, as a widening left it.
    pub(super) is_widened: bool,
}

impl Errors {
    /// Every variable is an input, which both runs read alike.
    pub fn none(dimensions: Dimensions) -> Self {
        let mut errors = Self::unknown(Dimensions::default());
        let count = dimensions.count();
        errors.on_path = AffineSet::of_box(Dimensions::real(count), &vec![Interval::ZERO; count])
            .expect("there is an interval for each dimension");
        errors.facts = vec![Facts { bits: Bits::ANY, is_adrift: false }; count].into();
        errors
    }

    /// Nothing is known of the real run.
    pub fn unknown(dimensions: Dimensions) -> Self {
        let count = dimensions.count();
        Self {
            on_path: AffineSet::top(Dimensions::real(count)),
            facts: vec![Facts { bits: Bits::ANY, is_adrift: true }; count].into(),
            reals: (count > 0).then(|| AffineSet::top(dimensions)),
            may_overflow: count > 0,
            is_widened: false,
        }
    }

    /// The computed value minus the real one, whichever paths the runs took.
    pub fn error(
        &self,
        values: &AffineSet,
        dimension: usize,
        settings: &Settings,
    ) -> Result<Interval, Error> {
        let on_path = self.path_error(values, dimension, settings)?;
        match &self.reals {
            Some(reals) if self.facts[dimension].is_adrift && !on_path.is_empty() => {
                let apart = values.bound(dimension, settings)? - reals.bound(dimension, settings)?;
                Ok(if on_path.is_bounded() { apart } else { Interval::ENTIRE })
            }
            _ => Ok(on_path),
        }
    }

    /// The computed value minus the real one, where the runs took the same path.
    pub fn path_error(
        &self,
        values: &AffineSet,
        dimension: usize,
        settings: &Settings,
    ) -> Result<Interval, Error> {
        let error = self.on_path.bound(dimension, settings)?;
        Ok(if values.is_bottom() { Interval::EMPTY } else { error })
    }

    pub fn is_stable(&self) -> bool {
        self.reals.is_none()
    }

    pub fn may_overflow(&self) -> bool {
        self.may_overflow
    }

    /// Whether a real run may be here with no computed one.
    pub fn has_strays(&self) -> bool {
        self.reals.as_ref().is_some_and(|reals| !reals.is_bottom())
    }

    /// Records that the variable is a number of `format`.
    pub fn declare(&mut self, dimension: usize, format: Format) -> Result<(), Error> {
        self.on_path.dimensions().check(dimension)?;
        let bits = &mut Arc::make_mut(&mut self.facts)[dimension].bits;
        *bits = bits.rounded(Bits::of_format(format));
        Ok(())
    }

    /// Lets the variables have any error.
    pub fn lose(&mut self, dimensions: &[usize]) -> Result<(), Error> {
        self.on_path.forget(dimensions, false)
    }

    fn evaluate(
        &self,
        values: &AffineSet,
        expr: &Expr,
        is_for_integer: bool,
        context: Context,
    ) -> Result<Option<Outcome>, Error> {
        let known =
            |dimension| Ok((self.on_path.bound(dimension, context.settings)?, self.facts[dimension].bits));
        propagate(expr, is_for_integer, values, known, context)
    }

    /// The computed states in which a real run on the same path may answer the test otherwise. None if there is
    /// none. With them comes whether evaluating the test may overflow.
    pub fn disagreement(
        &self,
        values: &AffineSet,
        test: &Constraint,
        context: Context,
    ) -> Result<(Option<AffineSet>, bool), Error> {
        let Some(outcome) = self.evaluate(values, &test.expr, false, context)? else {
            return Ok((None, false));
        };
        let error = self.on_path.bound_expr(&outcome.error, context.settings)?;
        // If the runs differ on the sign, 0 is between them, so the computed value is between 0 and its error.
        let near = if matches!(test.comparison, Comparison::Multiple(_)) { Interval::ENTIRE } else { error };
        let near = near.hull(Interval::ZERO);
        if error == Interval::ZERO || error.is_empty() || outcome.value.intersect(near).is_none() {
            return Ok((None, outcome.may_overflow));
        }
        let mut zone = values.clone();
        if near.is_bounded() {
            let tested = runs::computed(&test.expr, context.library_ulps).0;
            zone.assume(&[tested.equals(near)], context.settings)?;
        }
        Ok(((!zone.is_bottom()).then_some(zone), outcome.may_overflow))
    }

    /// Turns the computed values in `set`, each at its `place` if it has one, into the real values of the same path.
    pub fn subtract_from(
        &self,
        set: &mut AffineSet,
        place: impl Fn(usize) -> Option<usize>,
        settings: &Settings,
    ) -> Result<(), Error> {
        for (dimension, error) in self.on_path.to_box(settings).into_iter().enumerate() {
            if let Some(place) = place(dimension).filter(|_| error != Interval::ZERO) {
                set.assign(place, &(Expr::variable(place) - error), settings)?;
            }
        }
        Ok(())
    }

    /// The real runs that get here.
    pub(super) fn real_runs(&self, values: &AffineSet, settings: &Settings) -> Result<AffineSet, Error> {
        let mut reals = self.reals.clone().unwrap_or_else(|| values.clone());
        if self.reals.is_none() {
            self.subtract_from(&mut reals, Some, settings)?;
        }
        Ok(reals)
    }

    /// Follows a change of `values`. After an error it must be dropped.
    pub fn follow(&mut self, values: &AffineSet, change: Change, context: Context) -> Result<(), Error> {
        let (dimensions, settings) = (values.dimensions(), context.settings);
        self.is_widened = false;
        if let Some(reals) = &mut self.reals {
            change.to_real(reals, settings)?;
        }
        match change {
            Change::Assign(targets, exprs) => self.assign(values, targets, exprs, context),
            Change::Assume(tests) => self.assume(values, tests, context),
            // Before the assignment, its targets are inputs again.
            Change::Substitute(targets, _) => self.reset(targets, Bits::ANY),
            Change::Forget(targets, project) => {
                self.reset(targets, if project { Bits::ZERO } else { Bits::ANY })
            }
            Change::Add(positions, _, project) => {
                self.insert(positions, if project { Bits::ZERO } else { Bits::ANY })
            }
            Change::Remove(removed) => self.remove(removed),
            Change::Permute(targets) => {
                let sources: Vec<Expr> = (0..targets.len()).map(Expr::variable).collect();
                if targets.iter().take(dimensions.integers).any(|&target| target >= dimensions.integers) {
                    return self.assign(values, targets, &sources, context);
                }
                self.on_path.permute(targets)?;
                let old = self.facts.clone();
                let facts = Arc::make_mut(&mut self.facts);
                old.iter().zip(targets).for_each(|(&known, &target)| facts[target] = known);
                Ok(())
            }
            Change::Expand(source, copies) => {
                let (error, known) =
                    (Expr::constant(self.on_path.bound(source, settings)?), self.facts[source]);
                let first =
                    if source < dimensions.integers { dimensions.integers } else { dimensions.count() };
                self.insert(&vec![first; copies], known.bits)?;
                (first..first + copies).try_for_each(|copy| self.on_path.assign(copy, &error, settings))
            }
            Change::Fold(folded) => {
                self.on_path.fold(folded, settings)?;
                let facts = Arc::make_mut(&mut self.facts);
                for &other in folded[1..].iter().rev() {
                    let removed = facts.remove(other);
                    facts[folded[0]] = facts[folded[0]].join(removed);
                }
                Ok(())
            }
            // Both runs move alike.
            Change::AddRays(rays) => {
                rays.iter().flat_map(|ray| &ray.direction).try_for_each(|&(_, moved)| {
                    dimensions.check(moved).map(|()| self.set_bits(moved, Bits::ANY))
                })
            }
        }
    }

    fn set_bits(&mut self, dimension: usize, bits: Bits) {
        let facts = Facts { bits, is_adrift: self.reals.is_some() };
        if self.facts[dimension] != facts {
            Arc::make_mut(&mut self.facts)[dimension] = facts;
        }
    }

    fn assign(
        &mut self,
        values: &AffineSet,
        targets: &[usize],
        exprs: &[Expr],
        context: Context,
    ) -> Result<(), Error> {
        let (mut errors, mut bits) = (Vec::new(), Vec::new());
        for (&target, expr) in targets.iter().zip(exprs) {
            let outcome = self.evaluate(values, expr, target < values.dimensions().integers, context)?;
            self.may_overflow |= outcome.as_ref().is_some_and(|outcome| outcome.may_overflow);
            bits.push(outcome.as_ref().map_or(Bits::ZERO, |outcome| outcome.bits));
            errors.push(outcome.map_or_else(|| Expr::constant(0.0), |outcome| outcome.error));
        }
        self.on_path.assign_parallel(targets, &errors, context.settings)?;
        targets.iter().zip(bits).for_each(|(&target, bits)| self.set_bits(target, bits));
        Ok(())
    }

    fn assume(&mut self, values: &AffineSet, tests: &[Constraint], context: Context) -> Result<(), Error> {
        for test in tests {
            let (zone, may_overflow) = self.disagreement(values, test, context)?;
            self.may_overflow |= may_overflow;
            if zone.is_some() && self.reals.is_none() {
                let mut reals = self.real_runs(values, context.settings)?;
                Change::Assume(tests).to_real(&mut reals, context.settings)?;
                self.reals = Some(reals);
            }
        }
        Ok(())
    }

    fn reset(&mut self, targets: &[usize], bits: Bits) -> Result<(), Error> {
        self.on_path.forget(targets, true)?;
        targets.iter().for_each(|&target| self.set_bits(target, bits));
        Ok(())
    }

    fn insert(&mut self, positions: &[usize], bits: Bits) -> Result<(), Error> {
        self.on_path.add_dimensions(positions, Dimensions::real(positions.len()), true)?;
        let (blank, mut facts, mut done) = (Facts { bits, is_adrift: self.reals.is_some() }, Vec::new(), 0);
        for &position in positions {
            facts.extend(self.facts[done..position].iter().chain([&blank]));
            done = position;
        }
        facts.extend(&self.facts[done..]);
        self.facts = facts.into();
        Ok(())
    }

    fn remove(&mut self, removed: &[usize]) -> Result<(), Error> {
        self.on_path.remove_dimensions(removed)?;
        let mut facts: Vec<Option<Facts>> = self.facts.iter().copied().map(Some).collect();
        removed.iter().for_each(|&dimension| facts[dimension] = None);
        self.facts = Arc::new(facts.into_iter().flatten().collect());
        Ok(())
    }

    /// Gives a variable the error of any one of `sources`.
    #[cfg(feature = "analyzer")]
    pub fn blur(
        &mut self,
        values: &AffineSet,
        target: usize,
        sources: &[Expr],
        context: Context,
    ) -> Result<(), Error> {
        let (mut error, mut bits) = (Interval::EMPTY, Bits::ZERO);
        for source in sources {
            if let Some(outcome) =
                self.evaluate(values, source, target < values.dimensions().integers, context)?
            {
                error = error.hull(self.on_path.bound_expr(&outcome.error, context.settings)?);
                bits = bits.join(outcome.bits);
            }
        }
        self.set_bits(target, bits);
        self.on_path.assign(target, &Expr::constant(error), context.settings)
    }

    /// Adds the pairs of runs in which the variables have any of these errors, and the others theirs.
    #[cfg(feature = "analyzer")]
    pub fn cover(&mut self, gaps: &[(usize, Interval)], settings: &Settings) -> Result<(), Error> {
        let mut apart = self.on_path.clone();
        gaps.iter()
            .try_for_each(|&(dimension, gap)| apart.assign(dimension, &Expr::constant(gap), settings))?;
        self.on_path = self.on_path.join(&apart, settings)?;
        Ok(())
    }

    /// The errors where the runs took one path, for an analyzer that knows more of them.
    #[cfg(feature = "analyzer")]
    pub fn on_path(&mut self) -> &mut AffineSet {
        &mut self.on_path
    }

    /// The sets that it holds, for operations that only change their representation.
    pub fn sets(&mut self) -> impl Iterator<Item = &mut AffineSet> {
        std::iter::once(&mut self.on_path).chain(&mut self.reals)
    }

    pub fn size(&self) -> usize {
        self.on_path.size() + self.reals.as_ref().map_or(0, AffineSet::size)
    }
}
