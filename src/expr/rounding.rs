//! The rounding that a node applies to its exact result.

/// The set that a result is rounded into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// No rounding.
    Real,
    /// The integers.
    Integer,
    /// IEEE 754 binary32.
    Single,
    /// IEEE 754 binary64.
    Double,
    /// The x87's 80-bit format.
    Extended,
    /// IEEE 754 binary128.
    Quad,
}

/// Which neighbour a result is rounded to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The nearer one. An integer tie may go either way.
    Nearest,
    /// The one toward zero.
    Zero,
    /// The one above.
    Up,
    /// The one below.
    Down,
    /// Either, chosen anew at each evaluation.
    Any,
}

/// A precision and a direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rounding {
    /// The set to round into.
    pub precision: Precision,
    /// The neighbour to take.
    pub direction: Direction,
}

impl Rounding {
    /// Real arithmetic.
    pub const EXACT: Self = Self::new(Precision::Real, Direction::Nearest);

    /// Rounds into `precision`, toward `direction`.
    pub const fn new(precision: Precision, direction: Direction) -> Self {
        Self { precision, direction }
    }

    /// Whether it changes nothing.
    #[inline]
    pub fn is_exact(self) -> bool {
        self.precision == Precision::Real
    }
}
