//! What a caller can get wrong.

use std::fmt;

use crate::dimensions::Dimensions;

/// A refused call. Its operands are unchanged.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A dimension that the value does not have.
    DimensionOutOfRange {
        /// The dimension asked for.
        dimension: usize,
        /// How many the value has.
        count: usize,
    },
    /// Two values over different dimensions.
    DimensionMismatch(Dimensions, Dimensions),
    /// A dimension listed twice where each may appear once.
    RepeatedDimension(usize),
    /// A coefficient or a bound that is NaN.
    NotANumber,
    /// A postfix expression that does not leave exactly one value.
    MalformedExpression,
    /// Any other bad argument, with its cause.
    InvalidArgument(String),
    /// Bytes that are no stored value, with the cause.
    InvalidData(String),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DimensionOutOfRange { dimension, count } => {
                write!(out, "dimension {dimension} is out of range: the value has {count} dimensions")
            }
            Self::DimensionMismatch(left, right) => {
                write!(out, "the values have different dimensions: {left}, and {right}")
            }
            Self::RepeatedDimension(dimension) => write!(out, "dimension {dimension} is given twice"),
            Self::NotANumber => write!(out, "a coefficient or a bound is NaN"),
            Self::MalformedExpression => write!(out, "the expression lacks an operand or an operator"),
            Self::InvalidArgument(cause) => out.write_str(cause),
            Self::InvalidData(cause) => write!(out, "cannot read the stored value: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

impl Dimensions {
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
