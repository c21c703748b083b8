//! The most accurate level keeps the sides of its last joins apart, beside their join.
//!
//! A body with *cases* has only the points that one of them has too. Assignments and tests run on each case as
//! well, and the hull of the cases' ranges narrows the body's. Widenings and changes of dimensions keep them
//! too. Any other change forgets the cases, which only adds points.

use std::sync::Arc;

use super::assume::Narrowing;
use super::body::{Body, FEW_VARIABLES};
use super::{AffineSet, Effort, JoinKind, Settings};
use crate::Error;
use crate::expr::Constraint;
use crate::form::Unreachable;
use crate::num::Interval;

/// The most cases that a join keeps.
pub(super) const MOST_CASES: usize = 8;

impl Settings {
    fn keeps_cases(&self, variables: usize) -> bool {
        self.effort == Effort::Best && variables <= FEW_VARIABLES && !self.is_overdue()
    }

    /// Cases are many, so each gets at most the default effort.
    fn for_cases(&self) -> Self {
        Self { effort: self.effort.min(Effort::Default), ..self.clone() }
    }
}

impl AffineSet {
    #[inline(always)]
    pub(super) fn has_cases(&self) -> bool {
        self.body.as_ref().is_some_and(|body| body.cases.is_some())
    }

    /// Applies `operate` to the body and to each case, so that it never sees a value with cases.
    #[cold]
    pub(super) fn with_each_case(
        &mut self,
        settings: &Settings,
        operate: &dyn Fn(&mut Self, &Settings) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut whole = self.clone();
        whole.body.iter_mut().for_each(Body::restamp);
        operate(&mut whole, settings)?;
        if let (Some(old), Some(body)) = (&self.body, &mut whole.body)
            && settings.keeps_cases(self.dimensions.count())
        {
            let (mut cases, cheap) = (Vec::new(), settings.for_cases());
            for case in old.cases() {
                let mut case = Self::new(self.dimensions, Some(case.clone()));
                operate(&mut case, &cheap)?;
                cases.extend(case.body);
            }
            if body.adopt_cases(cases, settings).is_err() {
                whole = Self::bottom(self.dimensions);
            }
        }
        *self = whole;
        Ok(())
    }

    /// [`Self::assume`], for a value with cases.
    #[cold]
    pub(super) fn assume_in_each_case(
        &mut self,
        constraints: &[Constraint],
        settings: &Settings,
    ) -> Result<(), Error> {
        let before = self.clone();
        self.with_each_case(settings, &|value, settings| value.assume(constraints, settings))?;
        // The old body is within whichever copy of it the test kept as an enclosure.
        self.enclosures = before.enclosures.filter(|_| !self.is_bottom());
        self.enclose_in(&before.body);
        Ok(())
    }
}

impl Body {
    pub(super) fn cases(&self) -> &[Self] {
        self.cases.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Itself, then its cases.
    pub(super) fn with_cases(&self) -> impl Iterator<Item = &Self> + Clone {
        [self].into_iter().chain(self.cases())
    }

    /// Bodies that together have all its points: its cases, or itself.
    fn parts(&self) -> &[Self] {
        self.cases.as_deref().map_or(std::slice::from_ref(self), Vec::as_slice)
    }

    /// Applies to it and to its cases a `change` that maps sets of points, and narrows no symbol.
    pub(super) fn reshape(&mut self, change: &impl Fn(&mut Self)) {
        let mut cases = self.cases.take();
        cases
            .iter_mut()
            .flat_map(|cases| Arc::make_mut(cases).iter_mut())
            .for_each(|case| case.reshape(change));
        self.restamp();
        change(self);
        self.cases = cases;
    }

    /// Gives the join of `sides` their parts as cases. A side that would bring too many counts as one.
    pub(super) fn keep_apart(&mut self, sides: [&Self; 2], settings: &Settings) {
        if !settings.keeps_cases(self.slots.len()) || settings.join != JoinKind::Auto || are_halves(sides) {
            return;
        }
        let (mut parts, cheap) = (sides.map(Self::parts), settings.for_cases());
        let mut cases = outermost(parts, &cheap);
        while cases.len() > MOST_CASES {
            let larger = usize::from(parts[1].len() > parts[0].len());
            parts[larger] = std::slice::from_ref(sides[larger]);
            cases = outermost(parts, &cheap);
        }
        self.cases = (cases.len() > 1).then(|| Arc::new(cases));
    }

    /// Gives the widening of `old` by `new` the cases of `old`. The last is widened by whatever the others lack,
    /// so the first turns of a loop stay apart from its limit, and the sequence ends as that of one body does.
    pub(super) fn widen_cases(&mut self, [old, new]: [&Self; 2], settings: &Settings) {
        let Some((last, earlier)) =
            old.cases().split_last().filter(|_| settings.keeps_cases(self.slots.len()))
        else {
            return;
        };
        let cheap = settings.for_cases();
        let lacking = new.parts().iter().filter(|part| !part.is_in_a_case(old, settings));
        let mut widened = last.clone();
        if let Some(lacking) = lacking.cloned().reduce(|all, part| all.join(&part, &cheap)) {
            widened = last.widen(&lacking, &cheap);
            // The order may fail on a part although it holds for their join. Only ageing makes sure of an end.
            let age = |body: &Self| body.slots.iter().map(|slot| usize::from(slot.age)).sum::<usize>();
            if age(&widened) <= age(last) {
                return;
            }
        }
        self.cases = Some(Arc::new(earlier.iter().cloned().chain([widened]).collect()));
    }

    fn is_in_a_case(&self, big: &Self, settings: &Settings) -> bool {
        big.cases().iter().any(|case| case.is_known_to_hold(self))
            || big.cases().iter().any(|case| self.is_below(case, &settings.for_cases()))
    }

    /// Whether each of its points is surely in one of `big`'s cases, if that has any.
    pub(super) fn is_within_cases(&self, big: &Self, settings: &Settings) -> bool {
        big.cases.is_none()
            || self.parts().iter().all(|part| part.is_in_a_case(big, settings))
            || self.cases.is_some() && self.is_in_a_case(big, settings)
    }

    /// The hull of what `bound` gives for each case, or every real if there are none.
    pub(super) fn bound_by_cases(
        &self,
        settings: &Settings,
        bound: impl Fn(&Self, &Settings) -> Interval,
    ) -> Interval {
        let ranges = self.cases().iter().map(|case| bound(case, &settings.for_cases()));
        ranges.reduce(Interval::hull).unwrap_or(Interval::ENTIRE)
    }

    /// Narrows the body and the cases by each other's ranges.
    fn adopt_cases(&mut self, mut cases: Vec<Self>, settings: &Settings) -> Result<(), Unreachable> {
        let (cheap, mut narrowing) = (settings.for_cases(), Narrowing::default());
        let own = self.ranges(settings)?;
        let mut hull = vec![Interval::EMPTY; own.len()];
        cases.retain_mut(|case| {
            let Ok(ranges) = case.narrow_to(&own, &cheap, &mut narrowing).and_then(|()| case.ranges(&cheap))
            else {
                return false;
            };
            hull.iter_mut().zip(ranges).for_each(|(hull, range)| *hull = hull.hull(range));
            true
        });
        if cases.is_empty() {
            return Err(Unreachable);
        }
        self.narrow_to(&hull, settings, &mut narrowing)?;
        // A test may have kept a copy without the cases.
        self.restamp();
        self.cases = Some(Arc::new(cases));
        Ok(())
    }

    fn ranges(&self, settings: &Settings) -> Result<Vec<Interval>, Unreachable> {
        (0..self.slots.len()).map(|dimension| self.tight_range(dimension, settings)).collect()
    }

    fn narrow_to(
        &mut self,
        ranges: &[Interval],
        settings: &Settings,
        narrowing: &mut Narrowing,
    ) -> Result<(), Unreachable> {
        narrowing.symbols.clear();
        for (dimension, &range) in ranges.iter().enumerate() {
            if !self.slots[dimension].range.is_subset(range) {
                self.touch();
                self.restrict(dimension, range, true, narrowing)?;
            }
        }
        self.settle(narrowing, settings)
    }
}

/// Whether the sides seem to be one convex set, cut in two. Their join is then exact, and has simple answers.
fn are_halves([a, b]: [&Body; 2]) -> bool {
    let mut changed = Vec::new();
    a.slots.differences(&b.slots, &mut changed);
    let is_alone = |dimension: usize| {
        changed.len() == 1 && [a, b].iter().all(|side| side.is_private(dimension, &side.shared_symbols()))
    };
    let is_cut = |&dimension: &usize| {
        let (first, second) = (&a.slots[dimension], &b.slots[dimension]);
        first.range.intersect(second.range).is_some() && (first.form == second.form || is_alone(dimension))
    };
    a.cases.is_none() && b.cases.is_none() && changed.iter().all(is_cut)
}

/// The parts as cases, but for those that another plainly holds.
fn outermost(parts: [&[Body]; 2], settings: &Settings) -> Vec<Body> {
    let holds =
        |big: &Body, small: &Body| big.is_known_to_hold(small) || small.is_plainly_below(big, settings);
    let mut cases: Vec<Body> = Vec::new();
    for mut case in parts.into_iter().flatten().cloned() {
        if case.cases.is_some() || case.definitions.is_some() {
            case.restamp();
            case.definitions = None;
        }
        if !cases.iter().any(|kept| holds(kept, &case)) {
            cases.retain(|kept| !holds(&case, kept));
            cases.push(case);
        }
    }
    cases
}
