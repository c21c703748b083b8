//! Round-off error: how far a floating-point run is from the real one. docs/roundoff.md is the manual.
//!
//! The *computed run* rounds as its operators say. The *real run* reads the same inputs, and rounds only to
//! integers. Their differences form an affine set of their own, in which each rounding is a new symbol.

mod bits;
mod change;
mod errors;
mod format;
mod lattice;
mod propagate;
pub(crate) mod runs;
mod slopes;
mod storage;

pub(crate) use change::Change;
pub(crate) use errors::Errors;
pub use format::Format;
pub(crate) use lattice::Side;
pub(crate) use propagate::Context;
#[cfg(feature = "analyzer")]
pub(crate) use {
    format::{binade, power_up},
    propagate::{Alarm, Observer},
};

use crate::set::Ray;
use crate::{AffineSet, Constraint, Dimensions, Error, Expr, Interval, Settings};

/// How many ulps a library function is taken to be off by, unless the user says otherwise.
pub const DEFAULT_LIBRARY_ULPS: f64 = 1.0;

/// Refuses what cannot be the accuracy of a library.
pub fn check_library_ulps(ulps: f64) -> Result<f64, Error> {
    if ulps >= 0.5 && ulps.is_finite() {
        return Ok(ulps);
    }
    Err(Error::InvalidArgument(format!(
        "a library's error is a finite number of ulps, at least 0.5, not {ulps}"
    )))
}

/// Computed values, each with its round-off error. Its methods are those of [`AffineSet`].
///
/// A variable that is not assigned is an input, with no error. A method that fails has changed nothing.
///
/// ```
/// use taylor1plus::expr::{Binary, Direction, Precision, Rounding};
/// use taylor1plus::roundoff::RoundoffSet;
/// use taylor1plus::{AffineSet, Dimensions, Expr, Interval, Settings};
///
/// let (settings, single) = (Settings::default(), Rounding::new(Precision::Single, Direction::Nearest));
/// let mut value = RoundoffSet::new(AffineSet::of_box(Dimensions::real(1), &[Interval::new(3.0, 6.0)])?);
/// value.assign(0, &Expr::variable(0).binary(Binary::Div, 3.0, single), &settings)?;
/// assert_eq!(value.error(0, &settings)?, Interval::symmetric(2f64.powi(-24)));
/// # Ok::<(), taylor1plus::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RoundoffSet {
    values: AffineSet,
    errors: Errors,
    library_ulps: f64,
}

impl RoundoffSet {
    /// Both runs start from the same point of `inputs`.
    pub fn new(inputs: AffineSet) -> Self {
        Self { errors: Errors::none(inputs.dimensions()), values: inputs, library_ulps: DEFAULT_LIBRARY_ULPS }
    }

    /// From now on, takes `pow`, `exp`, `sin` and the like to be within `ulps` of the exact result. With 0.5 they
    /// are correctly rounded.
    pub fn set_library_ulps(&mut self, ulps: f64) -> Result<(), Error> {
        check_library_ulps(ulps).map(|ulps| self.library_ulps = ulps)
    }

    /// Says that an input is a number of `format`, so that operations on it may be found exact.
    pub fn declare(&mut self, dimension: usize, format: Format) -> Result<(), Error> {
        self.errors.declare(dimension, format)
    }

    /// The values of the computed run.
    pub fn values(&self) -> &AffineSet {
        &self.values
    }

    /// The computed value minus the real one, where both runs get here, by whichever paths.
    pub fn error(&self, dimension: usize, settings: &Settings) -> Result<Interval, Error> {
        self.errors.error(&self.values, dimension, settings)
    }

    /// The computed value minus the real one, where both runs took the same path.
    pub fn path_error(&self, dimension: usize, settings: &Settings) -> Result<Interval, Error> {
        self.errors.path_error(&self.values, dimension, settings)
    }

    /// Whether both runs surely answered every test alike.
    pub fn is_stable(&self) -> bool {
        self.errors.is_stable()
    }

    /// Whether some result on the way here may have been too large for its format.
    pub fn may_overflow(&self) -> bool {
        self.errors.may_overflow()
    }

    /// Whether surely neither run gets here. A branch that only the real run takes still has to be analysed.
    pub fn is_bottom(&self) -> bool {
        self.values.is_bottom() && !self.errors.has_strays()
    }

    fn change(&mut self, change: Change, settings: &Settings) -> Result<(), Error> {
        let mut changed = self.clone();
        change.to_computed(&mut changed.values, self.library_ulps, settings)?;
        let context = Context { settings, library_ulps: self.library_ulps, observer: &() };
        changed.errors.follow(&self.values, change, context)?;
        *self = changed;
        Ok(())
    }

    /// `dimension := expr`.
    pub fn assign(&mut self, dimension: usize, expr: &Expr, settings: &Settings) -> Result<(), Error> {
        self.change(Change::Assign(&[dimension], std::slice::from_ref(expr)), settings)
    }

    /// `dimensions[i] := exprs[i]` for all i at once.
    pub fn assign_parallel(
        &mut self,
        dimensions: &[usize],
        exprs: &[Expr],
        settings: &Settings,
    ) -> Result<(), Error> {
        self.change(Change::Assign(dimensions, exprs), settings)
    }

    /// The points that the parallel assignment takes into this value. Its targets become inputs.
    pub fn substitute(
        &mut self,
        dimensions: &[usize],
        exprs: &[Expr],
        settings: &Settings,
    ) -> Result<(), Error> {
        self.change(Change::Substitute(dimensions, exprs), settings)
    }

    /// A test, which each run answers for itself.
    pub fn assume(&mut self, constraints: &[Constraint], settings: &Settings) -> Result<(), Error> {
        self.change(Change::Assume(constraints), settings)
    }

    /// Makes the dimensions inputs, or with `project` sets them to 0.
    pub fn forget(&mut self, dimensions: &[usize], project: bool) -> Result<(), Error> {
        self.change(Change::Forget(dimensions, project), &Settings::default())
    }

    /// Inserts one input before each of the sorted `positions`, or with `project` a 0.
    pub fn add_dimensions(
        &mut self,
        positions: &[usize],
        added: Dimensions,
        project: bool,
    ) -> Result<(), Error> {
        self.change(Change::Add(positions, added, project), &Settings::default())
    }

    /// Projects the dimensions away.
    pub fn remove_dimensions(&mut self, dimensions: &[usize]) -> Result<(), Error> {
        self.change(Change::Remove(dimensions), &Settings::default())
    }

    /// Moves dimension i to `targets[i]`.
    pub fn permute(&mut self, targets: &[usize]) -> Result<(), Error> {
        self.change(Change::Permute(targets), &Settings::default())
    }

    /// Adds `copies` dimensions, each with the values and the errors of `dimension`.
    pub fn expand(&mut self, dimension: usize, copies: usize, settings: &Settings) -> Result<(), Error> {
        self.change(Change::Expand(dimension, copies), settings)
    }

    /// Lets the first of the sorted `dimensions` be any of them, and removes the others.
    pub fn fold(&mut self, dimensions: &[usize], settings: &Settings) -> Result<(), Error> {
        self.change(Change::Fold(dimensions), settings)
    }

    /// Moves both runs alike along rays and lines.
    pub fn add_rays(&mut self, rays: &[Ray]) -> Result<(), Error> {
        self.change(Change::AddRays(rays), &Settings::default())
    }

    fn side(&self) -> Side<'_> {
        (&self.values, &self.errors)
    }

    fn combined(&self, other: &Self, values: AffineSet, errors: Errors) -> Self {
        Self { values, errors, library_ulps: self.library_ulps.max(other.library_ulps) }
    }

    /// A value that holds both operands.
    pub fn join(&self, other: &Self, settings: &Settings) -> Result<Self, Error> {
        let errors = Errors::join(self.side(), other.side(), settings)?;
        Ok(self.combined(other, Errors::join_values(self.side(), other.side(), settings)?, errors))
    }

    /// A value that holds both operands, such that repeating it ends.
    pub fn widen(&self, other: &Self, settings: &Settings) -> Result<Self, Error> {
        let errors = Errors::widen(self.side(), other.side(), settings)?;
        Ok(self.combined(other, self.values.widen(&other.values, settings)?, errors))
    }

    /// The computed values of both. A variable that has an error on one side only keeps it.
    pub fn meet(&self, other: &Self, settings: &Settings) -> Result<Self, Error> {
        let errors = Errors::meet(self.side(), other.side(), settings)?;
        Ok(self.combined(other, self.values.meet(&other.values, settings)?, errors))
    }

    /// The stored form, without the accuracy of the library.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.errors.to_bytes(&self.values)
    }

    /// The value at the start of `bytes`, and how many bytes it took. Any bytes are safe to pass.
    pub fn from_bytes(bytes: &[u8]) -> Result<(Self, usize), Error> {
        let (values, errors, length) = Errors::from_bytes(bytes)?;
        let errors =
            errors.ok_or_else(|| Error::InvalidData("it was stored without round-off errors".into()))?;
        Ok((Self { values, errors, library_ulps: DEFAULT_LIBRARY_ULPS }, length))
    }

    /// Whether its values and its errors are surely among those of `other`.
    pub fn is_leq(&self, other: &Self, settings: &Settings) -> Result<bool, Error> {
        Ok(self.values.is_leq(&other.values, settings)?
            && Errors::is_leq(self.side(), other.side(), settings)?)
    }
}
