//! Forgetting, adding, removing, moving, copying and folding dimensions, and shrinking the representation.

use std::sync::Arc;

use crate::Error;
use crate::dimensions::Dimensions;
use crate::expr::Expr;
use crate::set::norms::Norms;
use crate::set::settings::Settings;
use crate::set::value::{AffineSet, Body, Slot};

fn blank(project: bool) -> Slot {
    if project { Slot::zero() } else { Slot::top() }
}

fn invalid<T>(cause: String) -> Result<T, Error> {
    Err(Error::InvalidArgument(cause))
}

impl AffineSet {
    /// The most dimensions of a value. APRON numbers them in 32 bits, and keeps the last number for itself.
    pub const MOST_DIMENSIONS: usize = u32::MAX as usize - 1;

    /// Shrinks the representation without changing the set.
    pub fn minimize(&mut self) {
        self.body.iter_mut().for_each(|body| body.minimize());
    }

    /// Shrinks the representation, which may add points. It merges the symbols that only one variable uses and
    /// folds the negligible ones. With a number, it goes on until no form has more symbols than that, or than 1.
    pub fn approximate(&mut self, symbols: Option<usize>) {
        self.update(|body| {
            body.approximate(symbols.unwrap_or(usize::MAX));
            Ok(())
        });
    }

    /// Lets the dimensions take any value, or with `project` sets them to 0.
    pub fn forget(&mut self, dimensions: &[usize], project: bool) -> Result<(), Error> {
        dimensions.iter().try_for_each(|&dimension| self.dimensions.check(dimension))?;
        let forget = |body: &mut Body| {
            dimensions.iter().for_each(|&dimension| body.slots.set(dimension, blank(project)))
        };
        (self.enclosures, self.norms, self.widened) = (None, self.norms_without(dimensions), None);
        self.body.iter_mut().for_each(|body| body.reshape(&forget));
        Ok(())
    }

    /// Inserts one dimension before each of the sorted `positions`: first the integers, then the reals.
    /// They take any value, or 0 with `project`.
    pub fn add_dimensions(
        &mut self,
        positions: &[usize],
        added: Dimensions,
        project: bool,
    ) -> Result<(), Error> {
        let old = self.dimensions;
        if added.integers.checked_add(added.reals) != Some(positions.len()) {
            return invalid(format!("{} positions are given for {added} new dimensions", positions.len()));
        } else if !positions.is_sorted() {
            return invalid("the positions of the new dimensions are not sorted".into());
        }
        let (integers, reals) = positions.split_at(added.integers);
        if let Some(&dimension) = positions.last().filter(|&&last| last > old.count()) {
            return Err(Error::DimensionOutOfRange { dimension, count: old.count() });
        } else if integers.last().is_some_and(|&last| last > old.integers)
            || reals.first().is_some_and(|&first| first < old.integers)
        {
            return invalid(format!(
                "the new dimensions would put a real before an integer: the value has {old} dimensions"
            ));
        }
        let new = Dimensions::new(old.integers + added.integers, old.reals + added.reals);
        let norms =
            self.norms.moved(|old| Some(old + positions.partition_point(|&position| position <= old)));
        self.rearrange(new, norms, |slots| {
            let (mut all, mut done) = (Vec::with_capacity(new.count()), 0);
            let mut slots = slots.into_iter();
            for &position in positions {
                all.extend(slots.by_ref().take(position - done).chain([blank(project)]));
                done = position;
            }
            all.extend(slots);
            all
        });
        Ok(())
    }

    /// Projects the dimensions away. The later ones move down.
    pub fn remove_dimensions(&mut self, dimensions: &[usize]) -> Result<(), Error> {
        let old = self.dimensions;
        old.check_distinct(dimensions)?;
        let integers = dimensions.iter().filter(|&&dimension| dimension < old.integers).count();
        let place = |old: usize| Some(old - dimensions.iter().filter(|&&removed| removed < old).count());
        self.rearrange(
            Dimensions::new(old.integers - integers, old.reals - (dimensions.len() - integers)),
            self.norms_without(dimensions).moved(place),
            |mut slots| {
                let mut is_kept = vec![true; slots.len()];
                dimensions.iter().for_each(|&dimension| is_kept[dimension] = false);
                let mut flags = is_kept.into_iter();
                slots.retain(|_| flags.next() == Some(true));
                slots
            },
        );
        Ok(())
    }

    /// Moves dimension i to `targets[i]`. A real that moves to an integer dimension is rounded as by an assignment.
    pub fn permute(&mut self, targets: &[usize]) -> Result<(), Error> {
        let dimensions = self.dimensions;
        if targets.len() != dimensions.count() {
            return invalid(format!(
                "the permutation has {} entries for {} dimensions",
                targets.len(),
                dimensions.count()
            ));
        }
        dimensions.check_distinct(targets)?;
        if targets[..dimensions.integers].iter().any(|&target| target >= dimensions.integers) {
            let sources: Vec<Expr> = (0..targets.len()).map(Expr::variable).collect();
            return self.assign_parallel(targets, &sources, &Settings::default());
        }
        self.rearrange(dimensions, self.norms.moved(|old| Some(targets[old])), |slots| {
            let mut moved = vec![Slot::zero(); slots.len()];
            slots.into_iter().zip(targets).for_each(|(slot, &target)| moved[target] = slot);
            moved
        });
        Ok(())
    }

    fn rearrange(&mut self, dimensions: Dimensions, norms: Norms, arrange: impl Fn(Vec<Slot>) -> Vec<Slot>) {
        let rearrange = |body: &mut Body| {
            body.slots = arrange(body.slots.iter().cloned().collect()).into_iter().collect();
            (body.integers, body.hints.history) = (dimensions.integers, None);
        };
        // Projecting each enclosure holds the projection of their intersection, but would seldom help the order.
        let mut enclosures = self.enclosures.take().filter(|_| dimensions.count() >= self.dimensions.count());
        enclosures
            .iter_mut()
            .flat_map(Arc::make_mut)
            .chain(&mut self.body)
            .for_each(|body| body.reshape(&rearrange));
        *self = Self { enclosures, norms, ..Self::new(dimensions, self.body.take()) };
    }

    /// Adds `copies` dimensions after the last of the same type. Each relates to the other variables as
    /// `dimension` does, and is otherwise independent of it.
    pub fn expand(&mut self, dimension: usize, copies: usize, settings: &Settings) -> Result<(), Error> {
        let old = self.dimensions;
        old.check(dimension)?;
        if copies > Self::MOST_DIMENSIONS.saturating_sub(old.count()) {
            return invalid(format!(
                "{copies} copies would make more than {} dimensions",
                Self::MOST_DIMENSIONS
            ));
        }
        let (first, added) = if dimension < old.integers {
            (old.integers, Dimensions::new(copies, 0))
        } else {
            (old.count(), Dimensions::real(copies))
        };
        let is_private =
            self.body.as_ref().is_none_or(|body| body.is_private(dimension, &body.shared_symbols()));
        let range = self.bound(dimension, settings)?;
        self.add_dimensions(&vec![first; copies], added, false)?;
        if is_private {
            self.update(|body| {
                let range = range.intersect(body.slots[dimension].range).ok_or(crate::form::Unreachable)?;
                (first..first + copies)
                    .for_each(|copy| body.slots.set(copy, Slot::independent(range, &mut body.phi.bounds)));
                Ok(())
            });
            return Ok(());
        }
        // Sharing the symbols would be unsound: the copy may get the same values of the others from other ones.
        self.enclosures = None;
        let original = self.clone();
        for copy in first..first + copies {
            let mut swapped = original.clone();
            swapped.update(|body| {
                body.slots.set(copy, body.slots[dimension].clone());
                body.slots.set(dimension, Slot::top());
                Ok(())
            });
            *self = self.meet(&swapped, settings)?;
            self.enclosures = None;
        }
        Ok(())
    }

    /// Lets the first of the sorted `dimensions` take the value of any of them, and removes the others.
    pub fn fold(&mut self, dimensions: &[usize], settings: &Settings) -> Result<(), Error> {
        self.dimensions.check_distinct(dimensions)?;
        let Some((&first, others)) = dimensions.split_first() else {
            return invalid("there are no dimensions to fold".into());
        };
        if !dimensions.is_sorted() {
            return invalid("the dimensions to fold are not sorted".into());
        } else if others
            .iter()
            .any(|&other| (other < self.dimensions.integers) != (first < self.dimensions.integers))
        {
            return invalid("the dimensions to fold mix integers and reals".into());
        }
        let mut folded = self.clone();
        for &other in others {
            let mut moved = self.clone();
            moved.assign(first, &Expr::variable(other), settings)?;
            folded = folded.join(&moved, settings)?;
        }
        folded.remove_dimensions(others)?;
        *self = folded;
        Ok(())
    }
}
