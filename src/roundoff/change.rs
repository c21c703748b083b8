//! The operations on one value, as data, since each is applied to the computed run, the errors and the real run.

use super::runs;
use crate::set::Ray;
use crate::{AffineSet, Constraint, Dimensions, Error, Expr, Settings};

/// The arguments of the method of [`AffineSet`] with the same name.
#[derive(Clone, Copy)]
pub(crate) enum Change<'a> {
    Assign(&'a [usize], &'a [Expr]),
    Substitute(&'a [usize], &'a [Expr]),
    Assume(&'a [Constraint]),
    Forget(&'a [usize], bool),
    Add(&'a [usize], Dimensions, bool),
    Remove(&'a [usize]),
    Permute(&'a [usize]),
    Expand(usize, usize),
    Fold(&'a [usize]),
    AddRays(&'a [Ray]),
}

impl Change<'_> {
    /// Applies it to the computed run.
    pub fn to_computed(
        self,
        set: &mut AffineSet,
        library_ulps: f64,
        settings: &Settings,
    ) -> Result<(), Error> {
        self.apply(set, |expr| runs::computed(expr, library_ulps).0, settings)
    }

    /// Applies it to the real run.
    pub fn to_real(self, set: &mut AffineSet, settings: &Settings) -> Result<(), Error> {
        self.apply(set, runs::real, settings)
    }

    fn apply(
        self,
        set: &mut AffineSet,
        read: impl Fn(&Expr) -> Expr,
        settings: &Settings,
    ) -> Result<(), Error> {
        let count = set.dimensions().count();
        let read = |expr: &Expr| expr.check(count).map(|()| read(expr));
        let read_all = |exprs: &[Expr]| exprs.iter().map(read).collect::<Result<Vec<Expr>, Error>>();
        match self {
            Self::Assign(targets, exprs) => set.assign_parallel(targets, &read_all(exprs)?, settings),
            Self::Substitute(targets, exprs) => set.substitute(targets, &read_all(exprs)?, None, settings),
            Self::Assume(constraints) => {
                let read = |each: &Constraint| Ok(Constraint::new(read(&each.expr)?, each.comparison));
                set.assume(&constraints.iter().map(read).collect::<Result<Vec<_>, Error>>()?, settings)
            }
            Self::Forget(dimensions, project) => set.forget(dimensions, project),
            Self::Add(positions, added, project) => set.add_dimensions(positions, added, project),
            Self::Remove(dimensions) => set.remove_dimensions(dimensions),
            Self::Permute(targets) => set.permute(targets),
            Self::Expand(dimension, copies) => set.expand(dimension, copies, settings),
            Self::Fold(dimensions) => set.fold(dimensions, settings),
            Self::AddRays(rays) => set.add_rays(rays),
        }
    }
}
