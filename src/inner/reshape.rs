//! The operations that change the dimensions, and those that borrow extra ones.

use super::Reach;
use super::history::{Action, Source};
use crate::set::Ray;
use crate::{Constant, Dimensions, Error, Expr, Interval};

impl Reach {
    /// Inserts a dimension before each of the sorted `positions`: an input with no bounds, or 0 with `project`.
    pub fn add_dimensions(
        &mut self,
        positions: &[usize],
        added: Dimensions,
        project: bool,
    ) -> Result<(), Error> {
        let Dimensions { integers, reals } = self.dimensions;
        let in_range = positions.last().is_none_or(|&last| last <= integers + reals);
        if positions.len() != added.count() || !positions.is_sorted() || !in_range {
            let cause = "each new dimension needs a position, in order and at most the number of dimensions";
            return Err(Error::InvalidArgument(cause.into()));
        }
        let fill = if project { Source::Zero } else { Source::Anything };
        self.insert(positions, fill, Dimensions::new(integers + added.integers, reals + added.reals));
        Ok(())
    }

    /// Removes the dimensions.
    pub fn remove_dimensions(&mut self, dimensions: &[usize]) -> Result<(), Error> {
        self.dimensions.check_distinct(dimensions)?;
        let mut kept = vec![true; self.dimensions.count()];
        dimensions.iter().for_each(|&dimension| kept[dimension] = false);
        let integers = kept[..self.dimensions.integers].iter().filter(|&&kept| kept).count();
        let sources: Vec<_> = (0..kept.len()).filter(|&old| kept[old]).map(Source::Dimension).collect();
        self.rearrange(Dimensions::new(integers, sources.len() - integers), sources);
        Ok(())
    }

    /// Dimension `i` moves to `targets[i]`.
    pub fn permute(&mut self, targets: &[usize]) -> Result<(), Error> {
        if targets.len() != self.dimensions.count() {
            return Err(Error::InvalidArgument("a permutation needs a target for each dimension".into()));
        }
        self.dimensions.check_distinct(targets)?;
        let mut sources = vec![Source::Zero; targets.len()];
        targets.iter().enumerate().for_each(|(old, &new)| sources[new] = Source::Dimension(old));
        self.rearrange(self.dimensions, sources);
        Ok(())
    }

    /// Adds copies after the dimensions of the same kind. It keeps the points where they equal the original.
    pub fn expand(&mut self, dimension: usize, copies: usize) -> Result<(), Error> {
        self.dimensions.check(dimension)?;
        let Dimensions { integers, reals } = self.dimensions;
        let (position, expanded) = if dimension < integers {
            (integers, Dimensions::new(integers + copies, reals))
        } else {
            (integers + reals, Dimensions::new(integers, reals + copies))
        };
        self.insert(&vec![position; copies], Source::Dimension(dimension), expanded);
        Ok(())
    }

    /// The lowest of the dimensions takes the value of any of them, and the others are removed.
    pub fn fold(&mut self, dimensions: &[usize]) -> Result<(), Error> {
        self.dimensions.check_distinct(dimensions)?;
        let Some(&target) = dimensions.iter().min() else {
            return Err(Error::InvalidArgument("there is no dimension to fold".into()));
        };
        let others: Vec<usize> = dimensions.iter().copied().filter(|&other| other != target).collect();
        let mut folded = self.clone();
        for &other in &others {
            let mut moved = self.clone();
            moved.assign(target, &Expr::variable(other))?;
            folded = folded.join(&moved)?;
        }
        folded.remove_dimensions(&others)?;
        *self = folded;
        Ok(())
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
        self.check_assignments(dimensions, exprs)?;
        within.map_or(Ok(()), |within| self.dimensions.check_same(within.dimensions))?;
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

    /// Moves along each ray by a distance that is a new input. Integer dimensions must stay integers.
    pub fn add_rays(&mut self, rays: &[Ray]) -> Result<(), Error> {
        for &(coordinate, dimension) in rays.iter().flat_map(|ray| &ray.direction) {
            self.dimensions.check(dimension)?;
            if coordinate.has_nan() {
                return Err(Error::NotANumber);
            }
        }
        let integers = self.dimensions.integers;
        self.with_scratch(vec![Source::Anything; rays.len()], |wider, scratch| {
            for (index, ray) in rays.iter().enumerate() {
                let distance = || Expr::variable(scratch + index);
                if !ray.is_line {
                    wider.assume(&[distance().at_least(0.0)])?;
                }
                for &(coordinate, dimension) in &ray.direction {
                    let shift = distance() * Constant::enclosed(coordinate);
                    if dimension < integers {
                        let whole = crate::Comparison::Multiple(Interval::ONE);
                        wider.assume(&[crate::Constraint::new(shift.clone(), whole)])?;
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
