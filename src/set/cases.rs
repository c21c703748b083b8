//! The most accurate level keeps the sides of its last joins apart, beside their join.
//!
//! Assignments and tests run on each case as well, and the hull of the cases' ranges narrows the convex value's.
//! Widenings and changes of dimensions keep them too. Any other change forgets the cases, which only adds points.

use super::policy::Effort;
use super::settings::{JoinKind, Settings};
use super::transfer::Propagation;
use super::value::{AffineSet, Body, Convex, Powerset};
use crate::Error;
use crate::form::Unreachable;
use crate::num::Interval;

impl Settings {
    fn keeps_cases(&self, variables: usize) -> bool {
        self.budgets().cases > 0 && self.scans(variables) && !self.is_overdue()
    }

    /// Cases are many, so each gets at most the default effort.
    fn for_cases(&self) -> Self {
        Self { effort: self.effort.min(Effort::Default), ..self.clone() }
    }
}

impl AffineSet {
    #[inline(always)]
    pub(super) fn has_cases(&self) -> bool {
        self.body.as_ref().is_some_and(Powerset::has_cases)
    }

    /// Applies `operate` to the hull and to each case, so that it never sees a value with cases.
    #[cold]
    pub(super) fn with_each_case(
        &mut self,
        settings: &Settings,
        operate: &dyn Fn(&mut Self, &Settings) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut whole = self.clone();
        whole.body.iter_mut().for_each(|body| _ = body.hull_mut());
        operate(&mut whole, settings)?;
        if let (Some(old), Some(body)) = (&self.body, &mut whole.body)
            && settings.keeps_cases(self.dimensions.count())
        {
            let operated = |case: &Convex, settings: &Settings| {
                let mut case = Self::new(self.dimensions, Some(case.clone().into()));
                operate(&mut case, settings).map(|()| case.body.as_deref().cloned())
            };
            let (mut cases, mut survivor, cheap) = (Vec::new(), None, settings.for_cases());
            for case in old.cases() {
                if let Some(result) = operated(case, &cheap)? {
                    cases.push(result);
                    survivor = Some(case);
                }
            }
            // A test that leaves one case can afford to linearise that one's assignments again.
            if let Some(only) = survivor
                .filter(|only| cases.len() == 1 && old.cases().len() > 1 && only.definitions.is_some())
            {
                cases = operated(only, settings)?.into_iter().collect();
            }
            match narrowed_by_each_other(Body::clone(body), cases, settings) {
                Ok(narrowed) => *body = narrowed,
                Err(Unreachable) => whole = Self::bottom(self.dimensions),
            }
        }
        *self = whole;
        Ok(())
    }
}

impl Powerset {
    /// Convex values that together have all its points: its cases, or its hull.
    fn parts(&self) -> &[Convex] {
        if self.has_cases() { self.cases() } else { std::slice::from_ref(self) }
    }

    /// The parts of both sides become cases. A side that would bring too many counts as one.
    #[inline]
    pub(super) fn join(&self, other: &Self, settings: &Settings) -> Self {
        let (hull, sides) = (Convex::join(self, other, settings), [self, other]);
        if !settings.keeps_cases(hull.slots.len()) || settings.join != JoinKind::Auto || are_halves(sides) {
            return hull.into();
        }
        let (mut parts, cheap) = (sides.map(Self::parts), settings.for_cases());
        let hulls = sides.map(|side| side.clone().hull_mut().clone());
        let mut cases = outermost(parts, &cheap);
        while cases.len() > settings.budgets().cases {
            let larger = usize::from(parts[1].len() > parts[0].len());
            parts[larger] = std::slice::from_ref(&hulls[larger]);
            cases = outermost(parts, &cheap);
        }
        if cases.len() > 1 { Self::new(hull, cases) } else { hull.into() }
    }

    /// It keeps its cases. The last is widened by whatever the others lack, so the first turns of a loop stay apart
    /// from its limit, and the sequence ends as that of one convex value does.
    pub(super) fn widen(&self, new: &Self, settings: &Settings) -> Self {
        let hull = Convex::widen(self, new, settings);
        // A polytope holds the first turns too, and is closer to them than a widened case would be.
        let has_room = hull.regions.is_none() && settings.keeps_cases(hull.slots.len());
        let Some((last, earlier)) = self.cases().split_last().filter(|_| has_room) else {
            return hull.into();
        };
        let cheap = settings.for_cases();
        let lacking = new.parts().iter().filter(|part| !self.has_case_that_holds(part, settings));
        let mut widened = last.clone();
        if let Some(lacking) = lacking.cloned().reduce(|all, part| all.join(&part, &cheap)) {
            widened = last.widen(&lacking, &cheap);
            // The order may fail on a part although it holds for their join. Only ageing makes sure of an end.
            let age = |body: &Body| body.slots.iter().map(|slot| usize::from(slot.age)).sum::<usize>();
            if age(&widened) <= age(last) {
                return hull.into();
            }
        }
        Self::new(hull, earlier.iter().cloned().chain([widened]).collect())
    }

    /// Whether each of its points is surely in `big`.
    pub(super) fn is_below(&self, big: &Self, settings: &Settings) -> bool {
        let is_within_cases = || {
            !big.has_cases()
                || self.parts().iter().all(|part| big.has_case_that_holds(part, settings))
                || self.has_cases() && big.has_case_that_holds(self, settings)
        };
        Body::is_below(self, big, settings).map_or(true, |is_below| is_below && is_within_cases())
    }

    fn has_case_that_holds(&self, small: &Convex, settings: &Settings) -> bool {
        self.cases().iter().any(|case| case.is_known_to_hold(small))
            || self.cases().iter().any(|case| small.is_below(case, &settings.for_cases()).unwrap_or(true))
    }

    /// The hull of what `bound` gives for each case, or every real if there are none.
    pub(super) fn bound_by_cases(
        &self,
        settings: &Settings,
        bound: impl Fn(&Body, &Settings) -> Interval,
    ) -> Interval {
        let ranges = self.cases().iter().map(|case| bound(case, &settings.for_cases()));
        ranges.reduce(Interval::hull).unwrap_or(Interval::ENTIRE)
    }
}

/// The hull and the cases, each within the other's ranges.
fn narrowed_by_each_other(
    hull: Body,
    mut cases: Vec<Convex>,
    settings: &Settings,
) -> Result<Powerset, Unreachable> {
    let (cheap, mut propagation, mut hull) =
        (settings.for_cases(), Propagation::default(), Convex::from(hull));
    let own = ranges(&hull, settings)?;
    let mut reached = vec![Interval::EMPTY; own.len()];
    cases.retain_mut(|case| {
        let Ok(ranges) = narrow_to(case, &own, &cheap, &mut propagation).and_then(|()| ranges(case, &cheap))
        else {
            return false;
        };
        reached.iter_mut().zip(ranges).for_each(|(reached, range)| *reached = reached.hull(range));
        true
    });
    if cases.is_empty() {
        return Err(Unreachable);
    }
    narrow_to(&mut hull, &reached, settings, &mut propagation)?;
    Ok(Powerset::new(hull, cases))
}

fn ranges(body: &Body, settings: &Settings) -> Result<Vec<Interval>, Unreachable> {
    (0..body.slots.len()).map(|dimension| body.known_range(dimension, settings)).collect()
}

fn narrow_to(
    value: &mut Convex,
    ranges: &[Interval],
    settings: &Settings,
    propagation: &mut Propagation,
) -> Result<(), Unreachable> {
    if value.slots.iter().zip(ranges).all(|(slot, &range)| slot.range.is_subset(range)) {
        return Ok(());
    }
    let body = value.edit();
    body.hints.note_narrower_symbols();
    propagation.symbols.clear();
    for (dimension, &range) in ranges.iter().enumerate() {
        if !body.slots[dimension].range.is_subset(range) {
            body.restrict(dimension, range, true, propagation)?;
        }
    }
    body.settle(propagation, settings)
}

/// Whether the sides seem to be one convex set, cut in two. Their join is then exact, and has simple answers.
fn are_halves([a, b]: [&Powerset; 2]) -> bool {
    let mut changed = Vec::new();
    a.slots.differences(&b.slots, &mut changed);
    let is_alone = |dimension: usize| {
        changed.len() == 1 && [a, b].iter().all(|side| side.is_private(dimension, &side.shared_symbols()))
    };
    let is_cut = |&dimension: &usize| {
        let (first, second) = (&a.slots[dimension], &b.slots[dimension]);
        first.range.intersect(second.range).is_some() && (first.form == second.form || is_alone(dimension))
    };
    !a.has_cases() && !b.has_cases() && changed.iter().all(is_cut)
}

/// The parts as cases, but for those that one of the other side plainly holds. Those of one side were compared when
/// they met, and so was a part that both sides have.
fn outermost([first, second]: [&[Convex]; 2], settings: &Settings) -> Vec<Convex> {
    let holds =
        |big: &Convex, small: &Convex| big.is_known_to_hold(small) || small.is_plainly_below(big, settings);
    let is_among = |part: &Convex, parts: &[Convex]| parts.iter().any(|other| other.stamp() == part.stamp());
    let (mut kept, mut added): (Vec<&Convex>, _) = (first.iter().collect(), Vec::new());
    for part in second.iter().filter(|part| !is_among(part, first)) {
        if !kept.iter().any(|old| !is_among(old, second) && holds(old, part)) {
            kept.retain(|old| is_among(old, second) || !holds(part, old));
            added.push(part);
        }
    }
    kept.into_iter().chain(added).cloned().collect()
}
