//! How many variables a value has.

use std::fmt;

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
}

impl fmt::Display for Dimensions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} integer and {} real", self.integers, self.reals)
    }
}
