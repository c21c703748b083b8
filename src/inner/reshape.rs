//! The operations that change the dimensions, and those that borrow extra ones.

use super::Reach;
use super::history::{Action, Source};
use crate::set::Ray;
use crate::{AffineSet, Comparison, Constant, Constraint, Dimensions, Error, Expr, Interval, Settings};

impl Reach {
    /// Inserts a dimension before each of the sorted `positions`: an input with no bounds, or 0 with `project`.
    pub fn add_dimensions(
        &mut self,
        positions: &[usize],
        added: Dimensions,
        project: bool,
    ) -> Result<(), Error> {
        let after = self.check(|set| set.add_dimensions(positions, added, project))?;
        self.insert(positions, if project { Source::Zero } else { Source::Anything }, after);
        Ok(())
    }

    /// Removes the dimensions.
    pub fn remove_dimensions(&mut self, dimensions: &[usize]) -> Result<(), Error> {
        let after = self.check(|set| set.remove_dimensions(dimensions))?;
        let mut kept = vec![true; self.dimensions.count()];
        dimensions.iter().for_each(|&dimension| kept[dimension] = false);
        self.rearrange(after, (0..kept.len()).filter(|&old| kept[old]).map(Source::Dimension).collect());
        Ok(())
    }

    /// Dimension `i` moves to `targets[i]`. A real that moves to an integer dimension is rounded as by an assignment.
    pub fn permute(&mut self, targets: &[usize]) -> Result<(), Error> {
        let Dimensions { integers, .. } = self.check(|set| set.permute(targets))?;
        if targets[integers..].iter().any(|&target| target < integers) {
            return self
                .assign_parallel(targets, &(0..targets.len()).map(Expr::variable).collect::<Vec<_>>());
        }
        let mut sources = vec![Source::Zero; targets.len()];
        targets.iter().enumerate().for_each(|(old, &new)| sources[new] = Source::Dimension(old));
        self.rearrange(self.dimensions, sources);
        Ok(())
    }

    /// Adds copies after the dimensions of the same kind. It keeps the points where they equal the original.
    pub fn expand(&mut self, dimension: usize, copies: usize) -> Result<(), Error> {
        let after = self.check(|set| set.expand(dimension, copies, &Settings::default()))?;
        let integers = self.dimensions.integers;
        let position = if dimension < integers { integers } else { self.dimensions.count() };
        self.insert(&vec![position; copies], Source::Dimension(dimension), after);
        Ok(())
    }

    /// The first of the sorted dimensions takes the value of any of them, and the others are removed.
    pub fn fold(&mut self, dimensions: &[usize]) -> Result<(), Error> {
        self.check(|set| set.fold(dimensions, &Settings::default()))?;
        let (target, others) = (dimensions[0], &dimensions[1..]);
        let before = self.clone();
        for &other in others {
            let mut moved = before.clone();
            moved.assign(target, &Expr::variable(other))?;
            *self = self.join(&moved)?;
        }
        self.remove_dimensions(others)
    }

    /// The points from which the assignments lead into this value, and that lie in `within`.
    ///
    /// The earlier value of each dimension is a new input. These come before the inputs of the expressions.
    pub fn substitute(
        &mut self,
        dimensions: &[usize],
        exprs: &[Expr],
        within: Option<&Self>,
    ) -> Result<(), Error> {
        let shape = within.map(|within| AffineSet::bottom(within.dimensions));
        self.check(|set| set.substitute(dimensions, exprs, shape.as_ref(), &Settings::default()))?;
        let results = dimensions.iter().map(|&dimension| Source::Dimension(dimension));
        self.with_scratch(results.collect(), |wider, scratch| {
            wider.forget(dimensions, false)?;
            let equate = |(index, expr): (usize, &Expr)| expr.clone().equals(Expr::variable(scratch + index));
            wider.assume(&exprs.iter().enumerate().map(equate).collect::<Vec<_>>())
        })?;
        if let Some(within) = within {
            *self = Self { new_inputs: self.new_inputs(), ..self.meet(within)? };
        }
        Ok(())
    }

    /// Moves along each ray by a distance that is a new input: an integer, if the ray has an integer dimension.
    pub fn add_rays(&mut self, rays: &[Ray]) -> Result<(), Error> {
        let Dimensions { integers, .. } = self.check(|set| set.add_rays(rays))?;
        let distance = |ray: &Ray| {
            let counts =
                ray.direction.iter().any(|&(step, dimension)| dimension < integers && step != Interval::ZERO);
            if counts { Source::AnyInteger } else { Source::Anything }
        };
        self.with_scratch(rays.iter().map(distance).collect(), |wider, scratch| {
            for (index, ray) in rays.iter().enumerate() {
                let distance = || Expr::variable(scratch + index);
                if !ray.is_line {
                    wider.assume(&[distance().at_least(0.0)])?;
                }
                for &(coordinate, dimension) in &ray.direction {
                    let shift = distance() * Constant::enclosed(coordinate);
                    if dimension < integers {
                        wider
                            .assume(&[Constraint::new(shift.clone(), Comparison::Multiple(Interval::ONE))])?;
                    }
                    wider.assign(dimension, &(Expr::variable(dimension) + shift))?;
                }
            }
            Ok(())
        })
    }

    /// Runs `operate` with more real dimensions, and tells it the first of them.
    fn with_scratch(
        &mut self,
        scratch: Vec<Source>,
        operate: impl FnOnce(&mut Self, usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let own = self.dimensions;
        let own_sources = || (0..own.count()).map(Source::Dimension);
        let wider = Dimensions::new(own.integers, own.reals + scratch.len());
        self.rearrange(wider, own_sources().chain(scratch).collect());
        let first_input = self.new_inputs.start;
        operate(self, own.count())?;
        self.rearrange(own, own_sources().collect());
        self.new_inputs.start = first_input;
        Ok(())
    }

    fn insert(&mut self, positions: &[usize], fill: Source, dimensions: Dimensions) {
        let mut sources = Vec::with_capacity(dimensions.count());
        let mut next = 0;
        for &position in positions {
            sources.extend((next..position).map(Source::Dimension).chain([fill]));
            next = position;
        }
        sources.extend((next..self.dimensions.count()).map(Source::Dimension));
        self.rearrange(dimensions, sources);
    }

    fn rearrange(&mut self, dimensions: Dimensions, sources: Vec<Source>) {
        self.dimensions = dimensions;
        self.record(Action::Rearrange(sources.into()));
    }
}
