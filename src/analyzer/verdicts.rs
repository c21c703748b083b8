//! What the findings of a proof claim. Two proofs of one program are both right, so their claims intersect.

use super::{Domain, Findings};
use crate::Interval;
use crate::program::Program;

/// An earlier proof keeps its values for plots and explanations if they are narrower by this factor.
const CLEARLY_TIGHTER: f64 = 0.99;

impl<V> Findings<'_, V> {
    /// A range that holds every final value of a variable of the main program.
    pub fn final_range<D: Domain<Value = V>>(&self, domain: &D, variable: usize) -> Interval {
        let hull = || {
            self.finals.iter().fold(Interval::EMPTY, |hull, piece| hull.hull(domain.bound(piece, variable)))
        };
        match self.limits.get(&variable) {
            Some(&limit) if !self.finals.is_empty() => limit,
            _ => hull(),
        }
    }

    /// Reads the final ranges off the values, which [`Self::intersect`] and [`Self::subdivide`] need first.
    pub fn settle<D: Domain<Value = V>>(&mut self, program: &Program, domain: &D) {
        for &variable in &program.main().declared {
            self.limit(variable, self.final_range(domain, variable));
        }
        self.shown = self.limits.values().copied().collect();
    }

    /// What two [settled](Self::settle) proofs of one program claim together. The values are those of the tighter.
    pub fn intersect(mut self, mut other: Self) -> Self {
        let wins = |a: &Self, b: &Self| {
            a.shown.iter().zip(&b.shown).filter(|(a, b)| a.width() < CLEARLY_TIGHTER * b.width()).count()
        };
        let work = self.work;
        if wins(&other, &self) > wins(&self, &other) {
            std::mem::swap(&mut self, &mut other);
        }
        self.work = work;
        if other.finals.is_empty() {
            self.finals.clear();
        }
        other.limits.iter().for_each(|(&variable, &range)| self.limit(variable, range));
        other.reached.iter().for_each(|(&variable, &ends)| self.note_reached(variable, ends));
        self.pieces = self.pieces.max(other.pieces);
        self.fails.retain(|offset, _| other.fails.contains_key(offset));
        self.hazards.retain(|offset, _| other.hazards.contains_key(offset));
        self.loop_bounds.retain(|offset, _| other.loop_bounds.contains_key(offset));
        for (offset, bound) in &mut self.loop_bounds {
            *bound = [*bound, other.loop_bounds[offset]].into_iter().flatten().min();
        }
        for (own, others) in self.invariants.iter_mut().zip(&other.invariants) {
            let met = |(own, others): (Vec<Interval>, &Vec<Interval>)| {
                own.iter().zip(others).map(|(own, &other)| own.intersect(other)).collect()
            };
            *own = own.take().zip(others.as_ref()).and_then(met);
        }
        self.trace
            .iter_mut()
            .zip(&other.trace)
            .for_each(|(own, &other)| *own = own.intersect(other).unwrap_or(*own));
        self.trace_invariant = self.trace_invariant.meet(other.trace_invariant);
        self
    }

    /// Notes that the final values of a variable are in `range`.
    pub(super) fn limit(&mut self, variable: usize, range: Interval) {
        let limit = self.limits.entry(variable).or_insert(range);
        *limit = limit.meet(range);
        if limit.is_empty() {
            self.finals.clear();
        }
    }

    /// Notes that a variable ends at or below `ends[0]` in some execution, and at or above `ends[1]` in some.
    pub fn note_reached(&mut self, variable: usize, ends: [f64; 2]) {
        let known = self.reached.entry(variable).or_insert(ends);
        *known = [known[0].min(ends[0]), known[1].max(ends[1])];
    }

    /// How far below the lowest final value of a variable, and above the highest, its range ends at most.
    /// None if no subdivision has looked for those values.
    pub fn gaps<D: Domain<Value = V>>(&self, domain: &D, variable: usize) -> Option<[f64; 2]> {
        let ([low, high], range) = (*self.reached.get(&variable)?, self.final_range(domain, variable));
        let distance = |below: f64, above: f64| match below.is_finite() && above.is_finite() {
            true => (Interval::point(above) - Interval::point(below)).hi.max(0.0),
            false => f64::INFINITY,
        };
        Some([distance(range.lo, low), distance(high, range.hi)])
    }

    /// The `fail`s that may be reached, and the operators that may be undefined.
    pub(super) fn alarms(&self) -> impl Iterator<Item = Alarm> {
        let fails = self.fails.keys().map(|&offset| Alarm::Fail(offset));
        fails.chain(self.hazards.keys().map(|&offset| Alarm::Hazard(offset)))
    }

    pub(super) fn has_alarm(&self, alarm: Alarm) -> bool {
        match alarm {
            Alarm::Fail(offset) => self.fails.contains_key(&offset),
            Alarm::Hazard(offset) => self.hazards.contains_key(&offset),
        }
    }

    pub(super) fn clear_alarm(&mut self, alarm: Alarm) {
        match alarm {
            Alarm::Fail(offset) => drop(self.fails.remove(&offset)),
            Alarm::Hazard(offset) => drop(self.hazards.remove(&offset)),
        }
    }
}

/// What a proof has not ruled out, at an offset.
#[derive(Clone, Copy)]
pub(super) enum Alarm {
    Fail(usize),
    Hazard(usize),
}
