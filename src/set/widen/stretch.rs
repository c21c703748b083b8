//! The general widening. It keeps the first operand's forms, and lets their symbols range further.
//!
//! The order says how far each symbol falls short of reaching the second operand. The widening moves those
//! bounds, which keeps every relation that both operands have, and then asks the order whether that sufficed.
//! Each step ages some variable. At first its bounds stay finite, then they go to infinity, and at last it
//! loses its relations, and a step that ages none drops every row. So any sequence over n variables is stable
//! within 68n + 1 steps.

use std::sync::Arc;

use super::extrapolate::{FINITE_STEPS, Stretch, extrapolate};
use super::stable::Stable;
use crate::form::{Linear, Symbol, Unreachable, weight};
use crate::noise::Phi;
use crate::num::Interval;
use crate::num::round::sub_up;
use crate::set::inequalities::Change;
use crate::set::order::{Embedding, Requirement, Source, Strategy};
use crate::set::settings::Settings;
use crate::set::value::{Body, Convex, History, Slot};

/// Below this age, a variable that starts to move in a new direction is joined, so that its relations are found.
const JOINING_STEPS: u8 = 2;
/// From this age on, an unstable variable keeps only its interval.
const RELATIONAL_STEPS: u8 = FINITE_STEPS + 4;

/// The rounds of stretching in one widening. The later ones mend rounding; past them a variable loses its relations.
const MOST_ATTEMPTS: u8 = 3;
/// A symbol is stretched if it has this share of the excess, or of the size if that is infinite. Less follows noise.
const LIGHTEST_STRETCHED: f64 = 1e-6;
const LIGHTEST_STRETCHED_TO_INFINITY: f64 = 1e-9;
/// An excess of this share of a variable's size, with no symbol to stretch, is a new direction. Less joins more often.
const NEW_DIRECTION_SHARE: f64 = 1e-3;
/// How much cheaper than elimination another strategy has to be. More keeps relations at a cost in width.
const CROSSWISE_HANDICAP: f64 = 1.5;
/// What dropping a row costs, and the most that one variable costs, against 1 for doubling a variable.
const ROW_COST: f64 = 0.1;
const MOST_COST: f64 = 1e6;
/// A variable's size is at least this share of its magnitude, and at least this number, so that a point can move.
const LEAST_RELATIVE_SIZE: f64 = 1e-3;
const LEAST_SIZE: f64 = 1e-300;

impl Requirement {
    fn excess(&self) -> f64 {
        overhang(self.needed, self.capacity).width()
    }

    /// The symbol to stretch, unless it is too light to show the direction of the growth.
    fn symbol_to_stretch(&self, body: &Body) -> Option<(Symbol, f64)> {
        let floor = if self.excess().is_finite() {
            LIGHTEST_STRETCHED * self.excess()
        } else {
            LIGHTEST_STRETCHED_TO_INFINITY * size(self.needed)
        };
        self.pivot.filter(|&(symbol, deviation)| weight(deviation, body.phi.bounds.range(symbol)) > floor)
    }
}

impl Convex {
    pub(super) fn stretched(&self, new: &Self, settings: &Settings) -> Body {
        let mut widened = Body { definitions: None, ..Body::clone(self) };
        let mut history = self.hints.history.as_deref().cloned().unwrap_or_default();
        let mut aged = Vec::new();
        let (mut changed, mut suspects) = (Vec::new(), Vec::new());
        self.slots.differences(&new.slots, &mut changed);
        let mut stable = [None, None];
        if Change::may_matter([self, new], &changed, settings) {
            let joined = self.join(new, settings);
            stable = self.stable_inequalities(&joined, settings);
            let frame = stable[0]
                .iter()
                .filter(|integers| integers.gains_dimension)
                .flat_map(|integers| &integers.frame);
            let moved = frame
                .copied()
                .filter(|&dimension| self.slots[dimension].form != joined.slots[dimension].form);
            if moved.clone().any(|dimension| self.slots[dimension].age < JOINING_STEPS) {
                return Body::clone(&joined).aged(moved);
            }
            stable.iter().flatten().for_each(|stable| stable.release(&mut widened, settings));
            let counters = stable.iter_mut().flatten().filter(|stable| stable.is_thorough);
            counters.for_each(|counters| counters.renew(&mut widened, new));
        }
        for attempt in 0u8.. {
            // An empty `new` asks for nothing.
            let requirements = widened.requirements(new, settings).unwrap_or_default();
            let variables = requirements.iter().filter_map(|requirement| match requirement.source {
                Source::Variable(dimension) => Some((dimension, requirement)),
                Source::Row(_) => None,
            });
            let unmet = variables.clone().filter(|(_, requirement)| !requirement.is_met());
            let is_new_direction = |(dimension, requirement): (usize, &Requirement)| {
                self.slots[dimension].age < JOINING_STEPS
                    && requirement.symbol_to_stretch(self).is_none()
                    && requirement.excess() > NEW_DIRECTION_SHARE * size(new.slots[dimension].range)
            };
            if attempt == 0 && unmet.clone().count() > 1 && unmet.clone().any(is_new_direction) {
                return Body::clone(&self.join(new, settings)).aged(unmet.map(|variable| variable.0));
            } else if requirements.is_empty() {
                break;
            }
            aged.extend(unmet.map(|variable| variable.0));
            let mut rows = 0..;
            widened.phi.retain_rows(|row| {
                let place = rows.next().map(Source::Row);
                let is_met = requirements.iter().all(|asked| Some(asked.source) != place || asked.is_met());
                if !is_met {
                    suspects.extend(self.slots.users(row.form.symbols()));
                }
                is_met
            });
            let mut stretched = Vec::new();
            for (dimension, requirement) in variables {
                let is_hopeless = self.slots[dimension].age >= RELATIONAL_STEPS || attempt >= MOST_ATTEMPTS;
                if is_hopeless && !requirement.is_met() {
                    widened.isolate(dimension, settings);
                } else if !is_hopeless {
                    stretched.push((dimension, requirement));
                }
            }
            // A further attempt mends rounding, and says nothing of the loop.
            let mut forgotten = History::new();
            let history = if attempt == 0 { &mut history } else { &mut forgotten };
            let stretch = |&(dimension, requirement): &(usize, &Requirement)| Stretch {
                old: requirement.capacity,
                needed: requirement.needed,
                size: size(new.slots[dimension].range) * requirement.scale.abs(),
                age: self.equation_age(dimension) + attempt,
                is_counter: false,
                trends: history.get(&dimension).map(|trends| trends.equation).unwrap_or_default(),
            };
            let mut stretches: Vec<Stretch> = stretched.iter().map(stretch).collect();
            let capacities = extrapolate(&mut stretches);
            for (((dimension, requirement), capacity), stretch) in
                stretched.into_iter().zip(capacities).zip(stretches)
            {
                history.entry(dimension).or_default().equation = stretch.trends;
                if capacity != requirement.capacity {
                    widened.stretch(dimension, requirement, capacity, settings);
                }
            }
        }
        let counters = stable.iter().flatten().filter(|stable| stable.is_thorough);
        let counters: Vec<usize> = counters.flat_map(|stable| &stable.frame).copied().collect();
        self.widen_ranges(&mut widened, new, &counters, &mut history, &mut aged, settings);
        for stable in stable.into_iter().flatten() {
            suspects.extend(stable.frame.iter().filter(|dimension| changed.contains(dimension)));
            stable.impose(&mut widened, settings);
        }
        // Some variable must age, or else all rows go: that is why the steps are bounded.
        if aged.is_empty() {
            aged.extend(
                suspects.into_iter().filter(|&dimension| self.slots[dimension].age < RELATIONAL_STEPS),
            );
        }
        aged.sort_unstable();
        aged.dedup();
        if aged.is_empty() {
            widened.phi = Phi::new(widened.phi.bounds, []);
        }
        aged.into_iter().for_each(|dimension| {
            widened.slots.set_age(dimension, self.slots[dimension].age.saturating_add(1))
        });
        widened.hints.history = Some(Arc::new(history));
        widened.collect_if_due();
        widened
    }
}

impl Body {
    fn aged(mut self, dimensions: impl Iterator<Item = usize>) -> Self {
        for dimension in dimensions {
            self.slots.set_age(dimension, self.slots[dimension].age.saturating_add(1));
        }
        self
    }

    /// Between integers, and between variables of which some are reals. `joined` holds this body.
    fn stable_inequalities(&self, joined: &Self, settings: &Settings) -> [Option<Stable>; 2] {
        let mut changed = Vec::new();
        self.slots.differences(&joined.slots, &mut changed);
        let change = Change::new([self, joined], &changed);
        let is_young = |dimension: usize| self.slots[dimension].age < RELATIONAL_STEPS;
        let reals = change.reals(is_young, settings);
        let are_counters = change.has_real_counters() && change.moves_roundly(&reals);
        [
            Stable::new(&change, change.integers(is_young, settings), true),
            Stable::new(&change, reals, are_counters),
        ]
    }

    /// Once a variable's interval has been given up, its form would only creep after it.
    fn equation_age(&self, dimension: usize) -> u8 {
        let Slot { form, range, age, .. } = &self.slots[dimension];
        let is_given_up = *age > 0 && !range.is_bounded() && form.range(&self.phi.bounds).is_bounded();
        if is_given_up { FINITE_STEPS.max(*age) } else { *age }
    }

    fn widen_ranges(
        &self,
        widened: &mut Self,
        new: &Self,
        counters: &[usize],
        history: &mut History,
        aged: &mut Vec<usize>,
        settings: &Settings,
    ) {
        let mut changed = Vec::new();
        widened.slots.differences(&new.slots, &mut changed);
        let stretch = |&dimension: &usize| {
            let needed = new.known_range(dimension, settings).unwrap_or(Interval::EMPTY);
            let trends = history.get(&dimension).map(|trends| trends.range).unwrap_or_default();
            let (old, age) = (widened.slots[dimension].range, self.slots[dimension].age);
            Stretch {
                old,
                needed,
                size: size(needed),
                age,
                is_counter: counters.contains(&dimension),
                trends,
            }
        };
        let mut stretches: Vec<Stretch> = changed.iter().map(stretch).collect();
        let ranges = extrapolate(&mut stretches);
        for ((dimension, range), Stretch { old, needed, trends, .. }) in
            changed.into_iter().zip(ranges).zip(stretches)
        {
            history.entry(dimension).or_default().range = trends;
            // Normalized vectors and sines fill [−1, 1], and no extrapolation would stop just there.
            let is_unit = dimension >= self.integers && old.hull(needed).is_subset(Interval::UNIT);
            let range = if is_unit { range.meet(Interval::UNIT) } else { range };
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
    fn requirements(&self, new: &Self, settings: &Settings) -> Result<Vec<Requirement>, Unreachable> {
        let embedding = Embedding::new(new, self, false, settings)?;
        let mut best: Option<(f64, Vec<Requirement>)> = None;
        // Elimination stretches along the relations and the others across them, so it wins close calls.
        for (strategy, handicap) in [
            (Strategy::Eliminate, 1.0),
            (Strategy::Identity, CROSSWISE_HANDICAP),
            (Strategy::Match, CROSSWISE_HANDICAP),
            (Strategy::Align, CROSSWISE_HANDICAP),
        ] {
            let Some(requirements) = embedding.requirements(strategy) else { continue };
            if requirements.iter().all(Requirement::is_met) {
                return Ok(Vec::new());
            }
            let unmet = requirements.iter().filter(|requirement| !requirement.is_met());
            let cost =
                handicap * unmet.map(|requirement| self.cost(requirement, &requirements, new)).sum::<f64>();
            if best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, requirements));
            }
        }
        Ok(best.map(|best| best.1).unwrap_or_default())
    }

    /// How much meeting a requirement would widen the variables, each relative to its size.
    fn cost(&self, requirement: &Requirement, all: &[Requirement], new: &Self) -> f64 {
        let Source::Variable(own) = requirement.source else { return ROW_COST };
        let relative =
            |dimension: usize, growth: f64| (growth / size(new.slots[dimension].range)).min(MOST_COST);
        let Some((symbol, deviation)) = requirement.symbol_to_stretch(self) else {
            return relative(own, requirement.excess() / requirement.scale.abs());
        };
        let moved = all.iter().filter_map(|other| match other.source {
            Source::Variable(dimension) => {
                Some((dimension, self.slots[dimension].form.terms().deviation(symbol)))
            }
            Source::Row(_) => None,
        });
        moved
            .filter(|entry| entry.1 != 0.0)
            .map(|(dimension, own)| relative(dimension, requirement.excess() * (own / deviation).abs()))
            .sum()
    }

    /// Gives the equation of `dimension` about this `capacity`. Whatever the numbers, no point is lost.
    fn stretch(
        &mut self,
        dimension: usize,
        requirement: &Requirement,
        capacity: Interval,
        settings: &Settings,
    ) {
        let extra = overhang(capacity, requirement.capacity);
        let Some((symbol, deviation)) = requirement.symbol_to_stretch(self) else {
            self.store_range(dimension, settings);
            let mut linear = Linear::from(&self.slots[dimension].form);
            linear.constant = linear.constant + extra / Interval::point(requirement.scale);
            self.slots.set_form(dimension, linear.finish(&mut self.phi.bounds));
            return;
        };
        // A fresh symbol, since other values may rely on the old one's range.
        let (wide, range) =
            (Symbol::fresh_wide(), self.phi.bounds.range(symbol) + extra / Interval::point(deviation));
        let users = self.slots.users(&[symbol]);
        users.iter().for_each(|&user| self.store_range(user, settings));
        self.phi.bounds.set(wide, range);
        for user in users {
            let form = self.slots[user].form.renamed(|other| if other == symbol { wide } else { other });
            self.slots.set_form(user, form);
        }
    }

    /// Leaves the variable only its interval. Its form can then reach anything.
    fn isolate(&mut self, dimension: usize, settings: &Settings) {
        self.store_range(dimension, settings);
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
    if width.is_finite() {
        width.max(LEAST_RELATIVE_SIZE * magnitude).max(LEAST_SIZE)
    } else {
        magnitude.max(1.0)
    }
}
