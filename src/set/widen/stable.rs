//! The inequalities between variables that a widening keeps: the bounds of the first operand that the second respects.

use crate::num::Interval;
use crate::set::inequalities::direction::{distinct, is_whole_within};
use crate::set::inequalities::{Change, Cuts, Echelon, End, Gauge, Group, LinearConstraint};
use crate::set::settings::Settings;
use crate::set::value::Body;

/// What is stable between some variables.
pub(super) struct Stable {
    pub frame: Vec<usize>,
    /// Both operands satisfy them.
    constraints: Vec<LinearConstraint>,
    ends: Vec<End>,
    /// Whether its variables are counters, which rows describe better than forms do.
    pub is_thorough: bool,
    /// Whether the first operand has equalities that the second has not.
    pub gains_dimension: bool,
    /// The variables that got new symbols.
    renewed: Vec<usize>,
}

impl Stable {
    /// `change` goes from the first operand to a value that holds both. `None` if there is no frame.
    pub fn new(change: &Change<'_>, frame: Vec<usize>, is_thorough: bool) -> Option<Self> {
        frame.first()?;
        let [old, new] = change.bodies;
        let groups = change.bodies.map(|body| Group::around(body, &frame));
        let equalities = [0, 1].map(|side| Echelon::flat_directions(change.bodies[side], &groups[side]));
        let mut directions = Echelon::directions(old, &groups[0], is_thorough);
        directions.extend(equalities[1].iter().cloned().chain(change.pairs(&frame)));
        // A face of the second that touches the first is a face of the first too, written another way. Later
        // ones touch by chance, and each would cost a turn to refute.
        if old.hints.history.is_none() {
            directions.extend(Echelon::directions(new, &groups[1], is_thorough));
        }
        let gauges = [Gauge::new(old, &groups[0]), Gauge::new(new, &groups[1])];
        let axes = frame.iter().map(|&dimension| vec![(1.0, dimension)]);
        let mut constraints = Vec::new();
        for terms in axes.chain(distinct(directions)) {
            let had = gauges[0].range(&terms);
            if had == Interval::ENTIRE {
                continue;
            }
            let needed = gauges[1].sides(&terms, had);
            if had.is_empty() || needed.is_empty() {
                return None;
            }
            // `x < y` often turns into `x ≤ y`, so 0 is a threshold for a difference.
            let is_difference = terms.len() == 2 && is_whole_within(&terms, 1.0) && terms[1].0 < 0.0;
            let side = |had: f64, needed: f64| match needed {
                _ if needed <= had => had,
                _ if needed <= 0.0 && is_difference => 0.0,
                _ => f64::INFINITY,
            };
            let range = Interval::new(-side(-had.lo, -needed.lo), side(had.hi, needed.hi));
            if range.is_point() || terms.len() > 1 && range != Interval::ENTIRE {
                constraints.push(LinearConstraint { terms, range });
            }
        }
        let gains_dimension = equalities[0].len() > equalities[1].len();
        let integers = frame.iter().filter(|&&dimension| dimension < old.integers);
        let ends = integers.flat_map(|&dimension| End::of(dimension, old.slots[dimension].range)).filter_map(
            |mut end| {
                end.range = end.measure(old);
                end.measure(new).is_subset(end.range).then_some(end)
            },
        );
        let ends = ends.collect();
        Some(Self { frame, constraints, ends, is_thorough, gains_dimension, renewed: Vec::new() })
    }

    /// Rids a copy of the first operand of its rows on the frame, but for what they say of each variable alone.
    pub fn release(&self, widened: &mut Body, settings: &Settings) {
        self.frame.iter().for_each(|&dimension| widened.store_range(dimension, settings));
        widened.drop_rows_within(&self.frame, &widened.symbols_of(&self.frame));
    }

    /// Gives new symbols to the counters whose forms cannot reach `new` as they are.
    pub fn renew(&mut self, widened: &mut Body, new: &Body) {
        let has_moved = |&dimension: &usize| {
            let form = &widened.slots[dimension].form;
            let escapes =
                |&symbol: &_| !new.phi.bounds.range(symbol).is_subset(widened.phi.bounds.range(symbol));
            *form != new.slots[dimension].form || form.symbols().iter().any(escapes)
        };
        let moved: Vec<usize> = self.frame.iter().copied().filter(has_moved).collect();
        let equalities: Vec<LinearConstraint> =
            self.constraints.iter().filter(|constraint| constraint.range.is_point()).cloned().collect();
        self.renewed = widened.renewable(&self.frame, &moved);
        widened.renew(&self.renewed, &equalities);
    }

    /// Cuts a body that holds both operands.
    pub fn impose(mut self, widened: &mut Body, settings: &Settings) {
        widened.bound_by_ranges(&self.renewed);
        self.constraints.retain(|constraint| constraint.terms.len() > 1);
        let mut cuts = Cuts::new(widened, &self.frame);
        cuts.extend(self.constraints);
        let mut rows = cuts.into_rows();
        rows.extend(self.ends.iter().filter_map(|end| end.row(widened)));
        widened.add_rows(rows, settings);
    }
}
