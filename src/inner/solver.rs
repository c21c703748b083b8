//! Moves a point, in plain floating point, until it passes the tests of a trace.

use super::op::{Demand, Operator, Slot, Test};
use super::trace::Trace;
use super::verify::Run;
use crate::Interval;

/// The slack of a point that is still moving: a test may fail by a rounding error.
pub(super) const LENIENT: f64 = -1e-13;
/// The relative slacks to try, until rounding can no longer hide that the tests pass.
const SLACKS: [f64; 4] = [1e-15, 1e-12, 1e-8, 1e-4];
/// How many corrected tests the next correction leaves undisturbed.
const MOST_NORMALS: usize = 8;
/// The binary digits that an input keeps so that an equality can hold exactly.
const COARSE_DIGITS: i32 = 24;
/// The corrections that a point gets: a base, two for each test, and a ceiling. More enter narrower paths, and give up later.
const BASE_REPAIRS: usize = 10;
const MOST_REPAIRS: usize = 42;
/// A normal that keeps less than this share of its squared length is in the span of the others. Less allows wilder steps.
const DEPENDENT: f64 = 1e-8;

pub(super) struct Solver<'a> {
    pub trace: &'a Trace,
    /// The estimates at the point that was evaluated last.
    values: Vec<f64>,
    adjoints: Vec<f64>,
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl<'a> Solver<'a> {
    pub(super) fn new(trace: &'a Trace) -> Self {
        Self { trace, values: vec![0.0; trace.ops.len()], adjoints: vec![0.0; trace.ops.len()] }
    }

    pub(super) fn value(&self, slot: Slot) -> f64 {
        self.values[slot]
    }

    pub(super) fn evaluate(&mut self, point: &[f64]) {
        self.trace.spend(1);
        for (slot, op) in self.trace.ops.iter().enumerate() {
            self.values[slot] = op.estimate(&self.values, point);
        }
    }

    /// The change in `slot` per large step of each input, at the `point` evaluated last, in one backward pass.
    pub(super) fn gradient(&mut self, slot: Slot, point: &[f64]) -> Vec<f64> {
        self.trace.spend(1);
        let mut gradient = vec![0.0; point.len()];
        self.adjoints[..slot].fill(0.0);
        self.adjoints[slot] = 1.0;
        for (slot, op) in self.trace.ops[..=slot].iter().enumerate().rev() {
            let adjoint = self.adjoints[slot];
            match op.operator {
                _ if adjoint == 0.0 => {}
                Operator::Constant(_) => {}
                Operator::Input(input) => {
                    let change = adjoint * self.trace.scale(input, point[input]);
                    gradient[input] = if change.is_finite() { change } else { 0.0 };
                }
                _ => {
                    let [by_left, by_right] = op.partials(&self.values, self.values[slot]);
                    self.adjoints[op.operands[0]] += adjoint * by_left;
                    self.adjoints[op.operands[1]] += adjoint * by_right;
                }
            }
        }
        gradient
    }

    /// Whether an input has room to move with the sign of `direction`.
    pub(super) fn can_move(&self, input: usize, value: f64, direction: f64) -> bool {
        let bounds = self.trace.bounds(input);
        (direction > 0.0 && value < bounds.hi) || (direction < 0.0 && value > bounds.lo)
    }

    /// A verified run at or near `point`.
    pub(super) fn certify(&mut self, point: &[f64]) -> Option<Run> {
        let trace = self.trace;
        if let Some(run) = trace.verify(point) {
            return Some(run);
        }
        let mut point = point.to_vec();
        if trace.tests.is_empty() || !self.repair(&mut point, LENIENT) {
            return None;
        }
        let has_equalities = trace.tests.iter().any(|test| test.demand.is_equality());
        SLACKS.iter().find_map(|&slack| {
            let mut nudged = point.clone();
            self.repair(&mut nudged, slack);
            trace.verify(&nudged).or_else(|| {
                has_equalities.then(|| self.solve_equalities(&mut nudged))?;
                trace.verify(&nudged)
            })
        })
    }

    /// Newton steps on one failing test after another, until each passes with a relative `slack`.
    ///
    /// On success, the estimates are those at `point`.
    pub(super) fn repair(&mut self, point: &mut [f64], slack: f64) -> bool {
        let trace = self.trace;
        let mut normals: Vec<(Slot, Vec<f64>)> = Vec::new();
        'rounds: for _ in 0..(BASE_REPAIRS + 2 * trace.tests.len()).min(MOST_REPAIRS) {
            self.evaluate(point);
            for &test in &trace.tests {
                let (value, size) = (self.values[test.slot], self.size_of(test));
                let shortfall = test.demand.shortfall(value);
                let is_met = match test.demand {
                    Demand::Zero | Demand::Multiple(_) => shortfall.abs() <= -LENIENT * size,
                    // Between integers, a strict test leaves no margin to be lenient about.
                    Demand::Positive if value == 0.0 => slack < 0.0 && !self.has_integers(),
                    _ => value >= slack * size || value == f64::INFINITY,
                };
                if is_met {
                    continue;
                }
                let normal = self.gradient(test.slot, point);
                let margin = match test.demand {
                    Demand::NonNegative => 2.0 * slack.max(0.0) * size,
                    Demand::Positive => 2.0 * slack.max(SLACKS[0]) * size.max(dot(&normal, &normal).sqrt()),
                    _ => 0.0,
                };
                normals.retain(|(slot, _)| *slot != test.slot);
                if self.shift(point, &normal, shortfall + margin, &normals) {
                    if normals.len() == MOST_NORMALS {
                        normals.remove(0);
                    }
                    normals.push((test.slot, normal));
                    continue 'rounds;
                }
                if !test.demand.holds_on(Interval::point(value)) {
                    return false;
                }
            }
            return true;
        }
        false
    }

    fn has_integers(&self) -> bool {
        self.trace.domains.iter().any(|domain| domain.is_integer)
    }

    /// What the rounding error of a test is proportional to.
    fn size_of(&self, test: Test) -> f64 {
        let operands = self.trace.ops[test.slot].used_operands().iter();
        operands.map(|&operand| self.values[operand].abs()).fold(0.0, f64::max)
    }

    /// Changes the function with gradient `normal` by `change`, if it can without changing those in `kept`.
    fn shift(&self, point: &mut [f64], normal: &[f64], change: f64, kept: &[(Slot, Vec<f64>)]) -> bool {
        let trace = self.trace;
        let is_free =
            |input: usize| normal[input] == 0.0 || self.can_move(input, point[input], normal[input] * change);
        let free_part = |vector: &[f64]| -> Vec<f64> {
            vector
                .iter()
                .enumerate()
                .map(|(input, &entry)| if is_free(input) { entry } else { 0.0 })
                .collect()
        };
        let straight = free_part(normal);
        let length = dot(&straight, &straight);
        if !(length > 0.0 && change.is_finite()) {
            return false;
        }
        // Gram-Schmidt. The last vector is what remains of `normal`.
        let mut basis: Vec<Vec<f64>> = Vec::new();
        for mut vector in kept.iter().map(|(_, other)| free_part(other)).chain([straight.clone()]) {
            let before = dot(&vector, &vector);
            for earlier in &basis {
                let share = dot(&vector, earlier) / dot(earlier, earlier).max(f64::MIN_POSITIVE);
                vector.iter_mut().zip(earlier).for_each(|(entry, along)| *entry -= share * along);
            }
            if dot(&vector, &vector) < DEPENDENT * before {
                vector.fill(0.0);
            }
            basis.push(vector);
        }
        let direction = basis.pop().filter(|rest| dot(rest, rest) > 0.0).unwrap_or(straight);
        let distance = change / dot(&direction, normal);
        let steps: Vec<f64> = (0..point.len())
            .map(|input| distance * direction[input] * trace.scale(input, point[input]))
            .collect();
        let mut has_moved = false;
        for (input, value) in point.iter_mut().enumerate() {
            let moved = trace.admit(input, *value + steps[input]);
            has_moved |= std::mem::replace(value, moved) != moved;
        }
        // Every step was rounded away, so take the least possible one in the input that matters most.
        let largest = (0..point.len()).max_by(|&a, &b| direction[a].abs().total_cmp(&direction[b].abs()));
        if let Some(input) = largest.filter(|_| !has_moved) {
            let (value, sign) = (point[input], steps[input].signum());
            let next =
                if trace.domains[input].is_integer { sign * value + 1.0 } else { (sign * value).next_up() };
            point[input] = trace.admit(input, sign * next);
            has_moved = point[input] != value;
        }
        has_moved
    }

    /// Shortens the inputs so that arithmetic on them is exact, then solves each equality for one input.
    fn solve_equalities(&mut self, point: &mut [f64]) {
        let trace = self.trace;
        for (input, value) in point.iter_mut().enumerate() {
            let grid = libm::ldexp(1.0, libm::frexp(trace.scale(input, *value)).1 - COARSE_DIGITS);
            let nearest = (*value / grid).round() * grid;
            let is_admitted = |coarse: &f64| trace.admit(input, *coarse) == *coarse;
            *value =
                [nearest, nearest - grid, nearest + grid].into_iter().find(is_admitted).unwrap_or(*value);
        }
        let mut is_taken = vec![false; point.len()];
        self.evaluate(point);
        for &Test { slot, demand } in trace.tests.iter().filter(|test| test.demand.is_equality()) {
            let shortfall = demand.shortfall(self.values[slot]);
            if shortfall == 0.0 {
                continue;
            }
            let gradient = self.gradient(slot, point);
            let pivots = (0..point.len()).rev().filter(|&input| gradient[input] != 0.0 && !is_taken[input]);
            let solved = pivots.take(4).find(|&input| {
                let old = point[input];
                point[input] =
                    trace.admit(input, old + shortfall / (gradient[input] / trace.scale(input, old)));
                self.evaluate(point);
                let holds = demand.shortfall(self.values[slot]) == 0.0;
                if !holds {
                    point[input] = old;
                }
                holds
            });
            let Some(input) = solved else { return };
            is_taken[input] = true;
        }
    }
}
