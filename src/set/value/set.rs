//! The public value: bottom, or an intersection of powersets.

use std::sync::Arc;

use super::body::Body;
use super::powerset::Powerset;
use super::slots::Slot;
use crate::Error;
use crate::dimensions::Dimensions;
use crate::expr::Constraint;
use crate::form::Unreachable;
use crate::noise::Phi;
use crate::num::Interval;
use crate::set::norms::Norms;
use crate::set::policy::MOST_ENCLOSURES;

/// A set of points: one affine form and one interval per variable, and a constraint on the forms' symbols.
///
/// A clone takes constant time and shares memory, also across threads. A method that returns an error has
/// changed nothing. A test that returns `true` is certain; `false` may mean "unknown".
///
/// ```
/// use taylor1plus::{AffineSet, Dimensions, Expr, Interval, Settings};
///
/// let settings = Settings::default();
/// let x = || Expr::variable(0);
/// let mut value = AffineSet::of_box(Dimensions::real(2), &[Interval::UNIT, Interval::ENTIRE])?;
/// value.assume(&[x().at_most(0.0)], &settings)?;
/// value.assign(1, &(x() * x() + x()), &settings)?;
/// assert_eq!(value.bound(1, &settings)?, Interval::new(-0.25, 0.0));
/// # Ok::<(), taylor1plus::Error>(())
/// ```
#[derive(Debug)]
pub struct AffineSet {
    pub(in crate::set) dimensions: Dimensions,
    pub(in crate::set) body: Option<Powerset>,
    /// The value is the intersection of its body and these. A meet cannot be exact in one body, so it keeps
    /// its operands here, which makes it truly below them. Only the order looks at them.
    pub(in crate::set) enclosures: Option<Arc<[Powerset]>>,
    /// It has only the points where these hold. Every change forgets them, unless it takes them along.
    pub(in crate::set) norms: Norms,
    /// `None` unless it is a widening's result, or what tests have left of one.
    pub(in crate::set) widened: Option<Arc<Widened>>,
}

#[derive(Debug)]
pub(in crate::set) struct Widened {
    /// The stamp of the value that the widening enlarged into this one, or 0.
    pub from: u64,
    /// How many widenings in a row have led to it.
    pub rounds: u32,
    pub cut: Option<Cut>,
}

/// The value holds each point of `whole` that satisfies the constraints.
#[derive(Debug)]
pub(in crate::set) struct Cut {
    pub whole: AffineSet,
    pub constraints: Vec<Constraint>,
}

impl Clone for AffineSet {
    #[inline(always)]
    fn clone(&self) -> Self {
        let Some(body) = &self.body else { return Self::bottom(self.dimensions) };
        Self {
            body: Some(body.clone()),
            enclosures: self.enclosures.clone(),
            norms: self.norms.clone(),
            widened: self.widened.clone(),
            ..*self
        }
    }
}

impl AffineSet {
    #[inline]
    pub(in crate::set) fn new(dimensions: Dimensions, body: Option<Powerset>) -> Self {
        Self { dimensions, body, enclosures: None, norms: Norms::default(), widened: None }
    }

    /// Every point.
    pub fn top(dimensions: Dimensions) -> Self {
        let slots = (0..dimensions.count()).map(|_| Slot::top()).collect();
        Self::new(dimensions, Some(Body::new(slots, dimensions.integers, Phi::default()).into()))
    }

    /// No point.
    #[inline]
    pub fn bottom(dimensions: Dimensions) -> Self {
        Self::new(dimensions, None)
    }

    /// The points whose coordinates lie in `ranges`, independently.
    pub fn of_box(dimensions: Dimensions, ranges: &[Interval]) -> Result<Self, Error> {
        if ranges.len() != dimensions.count() {
            return Err(Error::InvalidArgument(format!(
                "{} intervals are given for {dimensions} dimensions",
                ranges.len()
            )));
        }
        if ranges.iter().any(|range| range.has_nan()) {
            return Err(Error::NotANumber);
        }
        let mut phi = Phi::default();
        let slot = |(dimension, range): (usize, &Interval)| {
            let range = if dimension < dimensions.integers {
                range.normalized().integers()
            } else {
                range.normalized()
            };
            (!range.is_empty()).then(|| match dimension < dimensions.integers {
                true => Slot::input(range, true, &mut phi.bounds),
                false => Slot::independent(range, &mut phi.bounds),
            })
        };
        let slots = ranges.iter().enumerate().map(slot).collect::<Option<_>>();
        Ok(Self::new(dimensions, slots.map(|slots| Body::new(slots, dimensions.integers, phi).into())))
    }

    /// Its variables.
    #[inline]
    pub fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    /// Whether it surely has no point.
    #[inline]
    pub fn is_bottom(&self) -> bool {
        self.body.is_none()
    }

    /// 0 for bottom.
    pub(in crate::set) fn stamp(&self) -> u64 {
        self.body.as_ref().map_or(0, |body| body.stamp())
    }

    pub(in crate::set) fn cut(&self) -> Option<&Cut> {
        self.widened.as_ref()?.cut.as_ref()
    }

    /// The bodies whose intersection it is. None for bottom.
    pub(in crate::set) fn bodies(&self) -> impl Iterator<Item = &Powerset> + Clone {
        self.body.iter().chain(self.enclosures.as_deref().unwrap_or_default())
    }

    /// Whether each of its enclosures is one of `other`'s too.
    #[inline]
    pub(in crate::set) fn has_only_enclosures_of(&self, other: &Self) -> bool {
        self.enclosures
            .as_deref()
            .is_none_or(|own| own.iter().all(|own| other.bodies().any(|body| body.stamp() == own.stamp())))
    }

    /// Intersects it with `bodies`, for the order's sake.
    pub(in crate::set) fn enclose_in<'a>(&mut self, bodies: impl IntoIterator<Item = &'a Powerset>) {
        let Some(own) = &self.body else { return };
        let mut all = self.enclosures.as_deref().unwrap_or_default().to_vec();
        for body in bodies {
            if body.stamp() != own.stamp() && all.iter().all(|other| other.stamp() != body.stamp()) {
                all.push(body.clone());
            }
        }
        self.enclosures = (!all.is_empty()).then(|| all[all.len().saturating_sub(MOST_ENCLOSURES)..].into());
    }

    /// Applies a transformer to the body, if there is one.
    #[inline]
    pub(in crate::set) fn update(&mut self, transform: impl FnOnce(&mut Body) -> Result<(), Unreachable>) {
        self.update_variables(|body| {
            body.hints.note_narrower_symbols();
            transform(body)
        });
    }

    /// [`Self::update`], for a transformer that narrows no symbol.
    #[inline]
    pub(in crate::set) fn update_variables(
        &mut self,
        transform: impl FnOnce(&mut Body) -> Result<(), Unreachable>,
    ) {
        (self.enclosures, self.norms, self.widened) = (None, Norms::default(), None);
        if self.body.as_mut().is_some_and(|body| transform(body.hull_mut().edit()).is_err()) {
            self.body = None;
        }
    }
}
