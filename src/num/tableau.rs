//! The dual simplex method, in plain floating point.
//!
//! Any basis is a valid start for any objective, once each non-basic variable sits at the bound that its cost
//! favours. So one tableau serves many objectives. A missing bound is replaced by a symbolic one, M, that is
//! larger than any number. All tolerances are relative, so nothing needs scaling.

use smallvec::SmallVec;

use super::Interval;
use super::simplex::{Multipliers, Program, Status};

/// A sum this much smaller than its terms is taken for their rounding errors.
const CANCELLATION: f64 = 1e-11;
/// A bound holds if it is missed by this share of the terms. Less would chase rounding, more would blur large integers.
const SLACK: f64 = 1e-13;
/// The pivots of one search: this many, and [`PIVOTS_PER_ROW`] for each row. A search that is cut short gives a wider bound.
const SPARE_PIVOTS: usize = 50;
const PIVOTS_PER_ROW: usize = 12;
/// After this many pivots, a warm tableau is built again, so that rounding errors do not pile up.
const PIVOTS_BETWEEN_RESTARTS: usize = 256;

/// `far × M + near`. The derived order is the right one.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
struct Value {
    far: f64,
    near: f64,
}

impl Value {
    fn of(bound: f64) -> Self {
        if bound.is_finite() {
            Self { far: 0.0, near: bound }
        } else {
            Self { far: bound.signum(), near: 0.0 }
        }
    }
}

#[inline(always)]
fn add(sum: f64, term: f64) -> f64 {
    let total = sum + term;
    if total.abs() < CANCELLATION * sum.abs() { 0.0 } else { total }
}

/// Each basic variable as a combination of the non-basic ones. The rows' variables are numbered after the
/// program's own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tableau {
    width: usize,
    cells: Vec<f64>,
    costs: Vec<f64>,
    basic: Vec<usize>,
    non_basic: Vec<usize>,
    /// Of the non-basic variables.
    values: Vec<Value>,
    /// [`Self::value`] of the basic ones, where no pivot has changed it since.
    sums: Vec<Option<(Value, f64)>>,
    /// How many cells the pivots of this search have visited.
    steps: usize,
    /// The scale of each variable, by which violations compare.
    sizes: Vec<f64>,
    /// The row that the last search could not repair.
    stuck: usize,
    pivots: usize,
}

/// A basic variable that is out of its range.
struct Violation {
    row: usize,
    is_above: bool,
    /// By how much, less the tolerance.
    excess: Value,
}

impl Program {
    fn range(&self, variable: usize) -> Interval {
        self.bounds.get(variable).copied().unwrap_or_else(|| self.ranges[variable - self.bounds.len()])
    }
}

impl Tableau {
    /// It gives up once its pivots have visited `steps` cells.
    pub(super) fn minimize(&mut self, program: &Program, objective: &[f64], steps: usize) -> Status {
        self.catch_up(program);
        self.aim(program, objective);
        self.sums.clear();
        self.sums.resize(self.basic.len(), None);
        self.steps = 0;
        for _ in 0..SPARE_PIVOTS + PIVOTS_PER_ROW * self.basic.len() {
            let Some(violation) = self.most_violated(program) else {
                let escapes = |(value, &cost): (&Value, &f64)| value.far != 0.0 && cost != 0.0;
                let is_unbounded = self.values.iter().zip(&self.costs).any(escapes);
                return if is_unbounded { Status::Unbounded } else { Status::Optimal };
            };
            if self.steps > steps {
                break;
            } else if !self.repair(program, &violation) {
                self.stuck = violation.row;
                return Status::Infeasible;
            }
        }
        Status::Unfinished
    }

    /// Makes it as new, and keeps its memory.
    pub fn clear(&mut self) {
        (self.width, self.stuck, self.pivots) = (0, 0, 0);
        self.cells.clear();
        self.costs.clear();
        self.basic.clear();
        self.non_basic.clear();
        self.values.clear();
        self.sizes.clear();
    }

    /// Takes in the variables and the rows that the program has gained.
    fn catch_up(&mut self, program: &Program) {
        let width = program.bounds.len();
        if self.width != width || self.pivots > PIVOTS_BETWEEN_RESTARTS {
            let size =
                |range: &Interval| Some(range.hi - range.lo).filter(|size| size.is_normal()).unwrap_or(1.0);
            self.clear();
            self.width = width;
            self.cells.reserve(width * program.height());
            self.costs.resize(width, 0.0);
            self.non_basic.extend(0..width);
            self.values.resize(width, Value::default());
            self.sizes.extend(program.bounds.iter().map(size));
        }
        for terms in (self.basic.len()..program.height()).map(|row| program.terms(row)) {
            let start = self.cells.len();
            self.cells.resize(start + width, 0.0);
            let (earlier, line) = self.cells.split_at_mut(start);
            for &(variable, factor) in terms {
                if self.non_basic[variable] == variable {
                    line[variable] = add(line[variable], factor);
                } else if let Some(row) = self.basic.iter().position(|&basic| basic == variable) {
                    add_line(line, factor, &earlier[row * width..][..width]);
                } else if let Some(column) = self.non_basic.iter().position(|&other| other == variable) {
                    line[column] = add(line[column], factor);
                }
            }
            let size: f64 = terms.iter().map(|&(variable, factor)| factor.abs() * self.sizes[variable]).sum();
            self.sizes.push(if size.is_normal() { size } else { 1.0 });
            self.basic.push(width + self.basic.len());
        }
    }

    /// Finds the reduced costs, and moves each non-basic variable to where its cost is least.
    fn aim(&mut self, program: &Program, objective: &[f64]) {
        let cost = |variable: usize| objective.get(variable).copied().unwrap_or(0.0);
        self.costs.iter_mut().zip(&self.non_basic).for_each(|(own, &variable)| *own = cost(variable));
        for (row, &variable) in self.basic.iter().enumerate().filter(|entry| cost(*entry.1) != 0.0) {
            add_line(&mut self.costs, cost(variable), &self.cells[row * self.width..][..self.width]);
        }
        for ((value, &cost), &variable) in self.values.iter_mut().zip(&self.costs).zip(&self.non_basic) {
            let range = program.range(variable);
            *value = Value::of(match cost {
                _ if cost > 0.0 => range.lo,
                _ if cost < 0.0 => range.hi,
                // Small values keep the tolerances small.
                _ => 0f64.max(range.lo).min(range.hi),
            });
        }
    }

    fn line(&self, row: usize) -> &[f64] {
        &self.cells[row * self.width..][..self.width]
    }

    /// The value of a basic variable, and the size of its finite terms.
    fn value(&self, row: usize) -> (Value, f64) {
        let (mut sum, mut size) = (Value::default(), Value::default());
        for (cell, value) in self.line(row).iter().zip(&self.values) {
            let (far, near) = (cell * value.far, cell * value.near);
            sum = Value { far: sum.far + far, near: sum.near + near };
            size = Value { far: size.far + far.abs(), near: size.near + near.abs() };
        }
        (Value { far: if sum.far.abs() < CANCELLATION * size.far { 0.0 } else { sum.far }, ..sum }, size.near)
    }

    fn most_violated(&mut self, program: &Program) -> Option<Violation> {
        let mut worst = (Value::default(), None);
        for (row, &variable) in self.basic.iter().enumerate() {
            let range = program.range(variable);
            if range == Interval::ENTIRE {
                continue;
            }
            let (value, size) = self.sums[row].unwrap_or_else(|| self.value(row));
            self.sums[row] = Some((value, size));
            for (sign, bound) in [(1.0, range.hi), (-1.0, range.lo)] {
                let near = sign * (value.near - bound) - SLACK * (size + bound.abs());
                let excess = Value { far: sign * value.far, near };
                let rank =
                    Value { far: excess.far / self.sizes[variable], near: near / self.sizes[variable] };
                if bound.is_finite() && rank > worst.0 {
                    worst = (rank, Some(Violation { row, is_above: sign > 0.0, excess }));
                }
            }
        }
        worst.1
    }

    /// Brings a row to its bound by moving the cheapest variables. False if all of them do not suffice.
    fn repair(&mut self, program: &Program, violation: &Violation) -> bool {
        let Violation { row, is_above, excess: mut left } = *violation;
        let line = self.line(row);
        let mut movers: SmallVec<[(f64, usize, f64); 16]> = SmallVec::new();
        for (column, &cell) in line.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            let range = program.range(self.non_basic[column]);
            let to = if (cell > 0.0) == is_above { range.lo } else { range.hi };
            if !to.is_finite() || Value::of(to) != self.values[column] {
                movers.push(((self.costs[column] / cell).abs(), column, to));
            }
        }
        let pull = |column: usize| line[column].abs() * self.sizes[self.non_basic[column]];
        movers.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| pull(b.1).total_cmp(&pull(a.1))));
        let Some(last) = movers.iter().position(|&(_, column, to)| {
            let (from, cell) = (self.values[column], if is_above { line[column] } else { -line[column] });
            left = Value { far: add(left.far, -cell * from.far), near: left.near + cell * (to - from.near) };
            !to.is_finite() || left <= Value::default()
        }) else {
            return false;
        };
        for &(_, column, to) in &movers[..last] {
            self.values[column] = Value::of(to);
        }
        for (row, line) in self.cells.chunks_exact(self.width).enumerate() {
            if movers[..=last].iter().any(|mover| line[mover.1] != 0.0) {
                (self.sums[row], self.steps) = (None, self.steps + self.width);
            }
        }
        let (column, range) = (movers[last].1, program.range(self.basic[row]));
        self.values[column] = Value::of(if is_above { range.hi } else { range.lo });
        self.pivot(row, column);
        true
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let (before, rest) = self.cells.split_at_mut(row * self.width);
        let (solved, after) = rest.split_at_mut(self.width);
        let pivot = std::mem::replace(&mut solved[column], -1.0);
        solved.iter_mut().for_each(|cell| *cell /= -pivot);
        let lines = before.chunks_exact_mut(self.width).chain(after.chunks_exact_mut(self.width));
        for line in lines.chain([&mut self.costs[..]]).filter(|line| line[column] != 0.0) {
            let factor = std::mem::take(&mut line[column]);
            add_line(line, factor, solved);
        }
        std::mem::swap(&mut self.basic[row], &mut self.non_basic[column]);
        self.pivots += 1;
    }

    /// The shares of the program's rows in `line`.
    fn shares(&self, line: &[f64]) -> Multipliers {
        let shares = self.non_basic.iter().zip(line).filter(|entry| *entry.1 != 0.0);
        shares.filter_map(|(variable, &share)| Some((variable.checked_sub(self.width)?, share))).collect()
    }

    /// They prove the bound that the last search reached.
    pub(super) fn multipliers(&self) -> Multipliers {
        self.shares(&self.costs)
    }

    /// After an infeasible search, they prove that no point is feasible.
    pub(super) fn contradiction(&self) -> Multipliers {
        let mut multipliers = self.shares(self.line(self.stuck));
        multipliers.extend(self.basic[self.stuck].checked_sub(self.width).map(|row| (row, -1.0)));
        multipliers
    }

    /// Where the last search stopped, if that is finite.
    pub(super) fn point(&self) -> Vec<f64> {
        let mut point = vec![0.0; self.width];
        let basic = self.basic.iter().enumerate().map(|(row, variable)| (variable, self.value(row).0));
        for (&variable, value) in self.non_basic.iter().zip(self.values.iter().copied()).chain(basic) {
            if let Some(coordinate) = point.get_mut(variable) {
                *coordinate = value.near;
            }
        }
        point
    }
}

#[inline]
fn add_line(line: &mut [f64], factor: f64, other: &[f64]) {
    line.iter_mut().zip(other).for_each(|(cell, entry)| *cell = add(*cell, factor * entry));
}
