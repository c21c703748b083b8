//! How many variables a value has, and checks on lists of them.

use std::fmt;

use crate::Error;

/// The variables of a value. The integer ones come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dimensions {
    /// How many hold integers.
    pub integers: usize,
    /// How many hold reals.
    pub reals: usize,
}

impl Dimensions {
    /// `integers` integer variables, then `reals` real ones.
    pub const fn new(integers: usize, reals: usize) -> Self {
        Self { integers, reals }
    }

    /// Real variables only.
    pub const fn real(reals: usize) -> Self {
        Self::new(0, reals)
    }

    /// How many there are in all.
    #[inline]
    pub const fn count(self) -> usize {
        self.integers + self.reals
    }

    #[inline]
    pub(crate) fn check(self, dimension: usize) -> Result<(), Error> {
        let count = self.count();
        if dimension < count { Ok(()) } else { Err(Error::DimensionOutOfRange { dimension, count }) }
    }

    #[inline]
    pub(crate) fn check_same(self, other: Self) -> Result<(), Error> {
        if self == other { Ok(()) } else { Err(Error::DimensionMismatch(self, other)) }
    }

    /// Checks that each dimension exists and is listed once.
    pub(crate) fn check_distinct(self, dimensions: &[usize]) -> Result<(), Error> {
        dimensions.iter().try_for_each(|&dimension| self.check(dimension))?;
        if dimensions.is_sorted_by(|a, b| a < b) {
            return Ok(());
        }
        let mut sorted = dimensions.to_vec();
        sorted.sort_unstable();
        sorted
            .windows(2)
            .find(|pair| pair[0] == pair[1])
            .map_or(Ok(()), |pair| Err(Error::RepeatedDimension(pair[0])))
    }
}

impl fmt::Display for Dimensions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} integer and {} real", self.integers, self.reals)
    }
}
