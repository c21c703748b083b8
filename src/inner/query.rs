//! What a value promises: inner ranges, and the inputs that reach them.

use super::Reach;
use super::compile::compile;
use super::program::Program;
use super::search::Search;
use crate::{Error, Interval};

/// An end of an inner range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extreme {
    /// The lower end.
    Lowest,
    /// The upper end.
    Highest,
}

/// The value that an execution gives to an input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    /// Its place in the order of creation, from 0. See [`Reach::new_inputs`].
    pub number: usize,
    /// Its value, exactly.
    pub value: f64,
}

/// An execution that reaches an end of an inner range.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    /// Its inputs, as [`Reach::execution`] lists them.
    pub inputs: Vec<Input>,
    /// Holds the exact value that the dimension gets. Its inward bound is the end of the inner range.
    pub value: Interval,
}

impl Reach {
    /// An interval, perhaps empty, of which the dimension takes every real, or every integer if it is one.
    pub fn inner_range(&self, dimension: usize) -> Result<Interval, Error> {
        let ends = self.witnesses(dimension)?;
        Ok(ends.map_or(Interval::EMPTY, |[low, high]| Interval::new(low.value.hi, high.value.lo)))
    }

    /// The execution behind one end of [`Self::inner_range`], unless that is empty.
    pub fn witness(&self, dimension: usize, extreme: Extreme) -> Result<Option<Witness>, Error> {
        let ends = self.witnesses(dimension)?;
        Ok(ends.map(|[low, high]| if extreme == Extreme::Lowest { low } else { high }))
    }

    /// The lowest and the highest witness, for the price of one search.
    pub fn witnesses(&self, dimension: usize) -> Result<Option<[Witness; 2]>, Error> {
        self.dimensions.check(dimension)?;

        let counts = dimension < self.dimensions.integers;
        Ok(self.program(Some(dimension)).and_then(|program| Search::new(&program, counts).widest_range()))
    }

    /// The lowest and the highest witness that are found. There may be gaps between them, as floats have.
    pub fn extremes(&self, dimension: usize) -> Result<Option<[Witness; 2]>, Error> {
        self.dimensions.check(dimension)?;
        let counts = dimension < self.dimensions.integers;
        Ok(self.program(Some(dimension)).and_then(|program| Search::new(&program, counts).extremes()))
    }

    /// The inputs of some execution that surely reaches this value, if one is found.
    ///
    /// They are in order of creation. Left out are those of the branches that it does not take, and those with
    /// no bounds whose value does not matter.
    pub fn execution(&self) -> Option<Vec<Input>> {
        Search::new(&self.program(None)?, false).any_execution()
    }

    fn program(&self, goal: Option<usize>) -> Option<Program> {
        compile(self.history.as_deref()?, goal, self.tracker.cap())
    }
}
