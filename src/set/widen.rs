//! The widening. It keeps the first operand's forms, and lets their symbols range further.
//!
//! The order says how far each symbol falls short of reaching the second operand. The widening moves those
//! bounds, which keeps every relation that both operands have, and then asks the order whether that sufficed.
//! Each step ages some variable. At first its bounds stay finite, then they go to infinity, and at last it
//! loses its relations, so any sequence over n variables is stable within 34n + 1 steps.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::body::Body;
use super::extrapolate::{FINITE_STEPS, Stretch, Trend, extrapolate};
use super::order::{Demand, Embedding, Source, Strategy};
use super::slots::Slot;
use super::{AffineSet, Settings};
use crate::Error;
use crate::form::{Linear, Symbol, Unreachable, weight};
use crate::noise::Phi;
use crate::num::Interval;
use crate::num::round::sub_up;

/// Below this age, a variable that starts to move in a new direction is joined, so that its relations are found.
const JOINING_STEPS: u8 = 2;
/// From this age on, an unstable variable keeps only its interval.
const RELATIONAL_STEPS: u8 = FINITE_STEPS + 4;

/// For each dimension, the trends of its interval and of its equation.
pub(crate) type History = BTreeMap<usize, Trends>;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trends {
    range: [Trend; 2],
    equation: [Trend; 2],
}

impl AffineSet {
    /// A value that holds both operands, such that repeating it ends. It is `self` if `other` is below that.
    pub fn widen(&self, other: &Self, settings: &Settings) -> Result<Self, Error> {
        if other.is_leq(self, settings)? {
            let mut same = self.clone();
            if let Some(body) = &mut same.body {
                body.stalled_at = body.stalled_at.max(Some(settings.effort));
            }
            return Ok(same);
        }
        let (Some(old), Some(new)) = (&self.body, &other.body) else { return Ok(other.clone()) };
        let mut body = old.widen(new, settings);
        body.widen_cases([old, new], settings);
        Ok(Self { widened_from: old.stamp, ..Self::new(self.dimensions, Some(body)) })
    }
}

impl Demand {
    fn excess(&self) -> f64 {
        overhang(self.needed, self.capacity).width()
    }

    /// The symbol to stretch, unless it is too light to show the direction of the growth.
    fn lever(&self, body: &Body) -> Option<(Symbol, f64)> {
        let floor = if self.excess().is_finite() { 1e-6 * self.excess() } else { 1e-9 * size(self.needed) };
        self.pivot.filter(|&(symbol, deviation)| weight(deviation, body.phi.bounds.range(symbol)) > floor)
    }
}

impl Body {
    /// A body with no cases that holds both.
    pub(super) fn widen(&self, new: &Self, settings: &Settings) -> Self {
        let mut widened = self.enlarged(new, settings);
        widened.touch();
        widened.cover(self, new);
        widened
    }

    fn enlarged(&self, new: &Self, settings: &Settings) -> Self {
        let mut widened = Self { definitions: None, ..self.clone() };
        let mut history = self.history.as_deref().cloned().unwrap_or_default();
        let mut aged = Vec::new();
        for attempt in 0u8.. {
            // An empty `new` asks for nothing.
            let demands = widened.demands(new, settings).unwrap_or_default();
            let variables = demands.iter().filter_map(|demand| match demand.source {
                Source::Variable(dimension) => Some((dimension, demand)),
                Source::Row(_) => None,
            });
            let unmet = variables.clone().filter(|(_, demand)| !demand.is_met());
            let is_new_direction = |(dimension, demand): (usize, &Demand)| {
                self.slots[dimension].age < JOINING_STEPS
                    && demand.lever(self).is_none()
                    && demand.excess() > 1e-3 * size(new.slots[dimension].range)
            };
            if attempt == 0 && unmet.clone().count() > 1 && unmet.clone().any(is_new_direction) {
                let mut joined = self.join(new, settings);
                for (dimension, _) in unmet {
                    joined.slots.set_age(dimension, joined.slots[dimension].age.saturating_add(1));
                }
                return joined;
            } else if demands.is_empty() {
                break;
            }
            aged.extend(unmet.map(|variable| variable.0));
            let mut rows = 0..;
            widened.phi.retain_rows(|_| {
                let row = rows.next().map(Source::Row);
                demands.iter().all(|demand| Some(demand.source) != row || demand.is_met())
            });
            let mut stretched = Vec::new();
            for (dimension, demand) in variables {
                let is_hopeless = self.slots[dimension].age >= RELATIONAL_STEPS || attempt >= 3;
                if is_hopeless && !demand.is_met() {
                    widened.isolate(dimension, settings);
                } else if !is_hopeless {
                    stretched.push((dimension, demand));
                }
            }
            // A further attempt mends rounding, and says nothing of the loop.
            let mut forgotten = History::new();
            let history = if attempt == 0 { &mut history } else { &mut forgotten };
            let stretch = |&(dimension, demand): &(usize, &Demand)| Stretch {
                old: demand.capacity,
                needed: demand.needed,
                size: size(new.slots[dimension].range) * demand.scale.abs(),
                age: self.slots[dimension].age + attempt,
                trends: history.get(&dimension).map(|trends| trends.equation).unwrap_or_default(),
            };
            let mut stretches: Vec<Stretch> = stretched.iter().map(stretch).collect();
            let capacities = extrapolate(&mut stretches);
            for (((dimension, demand), capacity), stretch) in
                stretched.into_iter().zip(capacities).zip(stretches)
            {
                history.entry(dimension).or_default().equation = stretch.trends;
                if capacity != demand.capacity {
                    widened.stretch(dimension, demand, capacity, settings);
                }
            }
        }
        self.widen_ranges(&mut widened, new, &mut history, &mut aged, settings);
        aged.sort_unstable();
        aged.dedup();
        if aged.is_empty() {
            widened.phi = Phi::new(widened.phi.bounds, []);
        }
        aged.into_iter().for_each(|dimension| {
            widened.slots.set_age(dimension, self.slots[dimension].age.saturating_add(1))
        });
        widened.history = Some(Arc::new(history));
        widened.collect_if_due();
        widened
    }

    fn widen_ranges(
        &self,
        widened: &mut Self,
        new: &Self,
        history: &mut History,
        aged: &mut Vec<usize>,
        settings: &Settings,
    ) {
        let mut changed = Vec::new();
        widened.slots.differences(&new.slots, &mut changed);
        let stretch = |&dimension: &usize| {
            let needed = new.tight_range(dimension, settings).unwrap_or(Interval::EMPTY);
            let trends = history.get(&dimension).map(|trends| trends.range).unwrap_or_default();
            let (old, age) = (widened.slots[dimension].range, self.slots[dimension].age);
            Stretch { old, needed, size: size(needed), age, trends }
        };
        let mut stretches: Vec<Stretch> = changed.iter().map(stretch).collect();
        let ranges = extrapolate(&mut stretches);
        for ((dimension, range), Stretch { old, needed, trends, .. }) in
            changed.into_iter().zip(ranges).zip(stretches)
        {
            history.entry(dimension).or_default().range = trends;
            if range != old {
                widened.slots.set_range(
                    dimension,
                    if dimension < self.integers { range.integers() } else { range },
                    0,
                );
            }
            if !needed.is_subset(old) {
                aged.push(dimension);
            }
        }
    }

    /// What it takes to reach `new`, by the strategy that asks for the least. Nothing if it reaches `new`.
    fn demands(&self, new: &Self, settings: &Settings) -> Result<Vec<Demand>, Unreachable> {
        let embedding = Embedding::new(new, self, false, settings)?;
        let mut best: Option<(f64, Vec<Demand>)> = None;
        // Elimination stretches along the relations and the others across them, so it wins close calls.
        for (strategy, handicap) in [
            (Strategy::Eliminate, 1.0),
            (Strategy::Identity, 1.5),
            (Strategy::Match, 1.5),
            (Strategy::Align, 1.5),
        ] {
            let Some(demands) = embedding.demands(strategy) else { continue };
            if demands.iter().all(Demand::is_met) {
                return Ok(Vec::new());
            }
            let unmet = demands.iter().filter(|demand| !demand.is_met());
            let cost = handicap * unmet.map(|demand| self.cost(demand, &demands, new)).sum::<f64>();
            if best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, demands));
            }
        }
        Ok(best.map(|best| best.1).unwrap_or_default())
    }

    /// How much meeting a demand would widen the variables, each relative to its size.
    fn cost(&self, demand: &Demand, all: &[Demand], new: &Self) -> f64 {
        let Source::Variable(own) = demand.source else { return 0.1 };
        let relative = |dimension: usize, growth: f64| (growth / size(new.slots[dimension].range)).min(1e6);
        let Some((symbol, deviation)) = demand.lever(self) else {
            return relative(own, demand.excess() / demand.scale.abs());
        };
        let moved = all.iter().filter_map(|other| match other.source {
            Source::Variable(dimension) => {
                Some((dimension, self.slots[dimension].form.terms().deviation(symbol)))
            }
            Source::Row(_) => None,
        });
        moved
            .filter(|entry| entry.1 != 0.0)
            .map(|(dimension, own)| relative(dimension, demand.excess() * (own / deviation).abs()))
            .sum()
    }

    /// Gives the equation of `dimension` about this `capacity`. Whatever the numbers, no point is lost.
    fn stretch(&mut self, dimension: usize, demand: &Demand, capacity: Interval, settings: &Settings) {
        let extra = overhang(capacity, demand.capacity);
        let Some((symbol, deviation)) = demand.lever(self) else {
            self.freeze_range(dimension, settings);
            let mut linear = Linear::from(&self.slots[dimension].form);
            linear.constant = linear.constant + extra / Interval::point(demand.scale);
            self.slots.set_form(dimension, linear.finish(&mut self.phi.bounds));
            return;
        };
        // A fresh symbol, since other values may rely on the old one's range.
        let (wide, range) =
            (Symbol::fresh_wide(), self.phi.bounds.range(symbol) + extra / Interval::point(deviation));
        let users = self.slots.users(&[symbol]);
        users.iter().for_each(|&user| self.freeze_range(user, settings));
        self.phi.bounds.set(wide, range);
        for user in users {
            let form = self.slots[user].form.renamed(|other| if other == symbol { wide } else { other });
            self.slots.set_form(user, form);
        }
    }

    /// Stores what the form says of the range, before the form grows. The set stays the same.
    pub(super) fn freeze_range(&mut self, dimension: usize, settings: &Settings) {
        if let Ok(range) = self.tight_range(dimension, settings) {
            self.slots.set_range(dimension, range, 0);
        }
    }

    /// Leaves the variable only its interval. Its form can then reach anything.
    fn isolate(&mut self, dimension: usize, settings: &Settings) {
        self.freeze_range(dimension, settings);
        self.slots.set_form(dimension, Slot::top().form);
    }
}

/// How far `outer` sticks out below and above `inner`. It holds 0.
fn overhang(outer: Interval, inner: Interval) -> Interval {
    let beyond = |outer: f64, inner: f64| if outer > inner { sub_up(outer, inner) } else { 0.0 };
    Interval::new(-beyond(-outer.lo, -inner.lo), beyond(outer.hi, inner.hi))
}

/// The scale of a variable: its width, or failing that the size of a bound.
fn size(range: Interval) -> f64 {
    let finite = |bound: f64| if bound.is_finite() { bound.abs() } else { 0.0 };
    let (width, magnitude) = (range.hi - range.lo, finite(range.lo).max(finite(range.hi)));
    if width.is_finite() { width.max(1e-3 * magnitude).max(1e-300) } else { magnitude.max(1.0) }
}
