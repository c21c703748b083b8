//! Linear programs whose variables are all bounded, by the dual simplex method.
//!
//! The search runs in plain floating point. [`Program::bound`] then checks its multipliers in interval
//! arithmetic (Neumaier and Shcherbina's safe bounds), so rounding can cost precision but not soundness.

use super::Interval;

/// Entries of the scaled tableau below this count as zero.
const TOLERANCE: f64 = 1e-11;
/// A search may take so many pivots for each row, and a few more. More lets a degenerate one cycle for longer.
const PIVOTS_PER_ROW: usize = 12;
const SPARE_PIVOTS: usize = 50;
/// The partial sums of a row's value, which do not wait for one another.
const LANES: usize = 8;

/// A box, cut by rows `Σ coefficient × variable ∈ range`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    bounds: Vec<Interval>,
    rows: Vec<(Vec<(usize, f64)>, Interval)>,
}

/// Where the search stopped.
pub(crate) struct Solution {
    /// A minimiser, if `status` is optimal.
    pub point: Vec<f64>,
    /// One per row. They prove the bound, or that no point is feasible.
    multipliers: Vec<f64>,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Optimal,
    Infeasible,
    Unfinished,
}

impl Program {
    /// Adds a variable with finite bounds, and returns its index.
    pub fn variable(&mut self, bounds: Interval) -> usize {
        self.bounds.push(bounds);
        self.bounds.len() - 1
    }

    pub fn row(&mut self, terms: Vec<(usize, f64)>, range: Interval) {
        self.rows.push((terms, range));
    }

    /// An interval that holds `Σ objective[i] × variable i` at every feasible point: empty if there is none.
    pub fn bound(&self, objective: &[f64]) -> Interval {
        let negated: Vec<f64> = objective.iter().map(|cost| -cost).collect();
        self.lower_bound(objective).meet(-self.lower_bound(&negated))
    }

    /// Like [`Self::bound`], but tight only below.
    pub fn lower_bound(&self, objective: &[f64]) -> Interval {
        let solution = self.minimize(objective);
        if solution.status == Status::Infeasible {
            let proven = !self.verified(&[], &solution.multipliers).contains(0.0);
            return if proven { Interval::EMPTY } else { Interval::ENTIRE };
        }
        self.verified(objective, &solution.multipliers)
    }

    /// For any y, `c·x = y·(Ax) + (c − Aᵀy)·x`, and both terms have known ranges.
    fn verified(&self, objective: &[f64], multipliers: &[f64]) -> Interval {
        let mut rest: Vec<Interval> = objective.iter().map(|&cost| Interval::point(cost)).collect();
        rest.resize(self.bounds.len(), Interval::ZERO);
        let mut total = Interval::ZERO;
        for ((terms, range), &multiplier) in self.rows.iter().zip(multipliers) {
            if multiplier != 0.0 && multiplier.is_finite() {
                // The box bounds the row too. Without that, a rounding error of the wrong sign on a row with
                // one bound would void the proof.
                let mut reach = Interval::ZERO;
                for &(variable, coefficient) in terms {
                    rest[variable] = rest[variable] - Interval::point(coefficient).scale(multiplier);
                    reach = reach + self.bounds[variable].scale(coefficient);
                }
                let Some(range) = range.intersect(reach) else { return Interval::EMPTY };
                total = total + range.scale(multiplier);
            }
        }
        rest.iter().zip(&self.bounds).fold(total, |sum, (&cost, &bounds)| sum + cost * bounds)
    }

    /// Looks for the least `Σ objective[i] × variable i`. Nothing in the answer is verified.
    pub fn minimize(&self, objective: &[f64]) -> Solution {
        self.minimize_within(objective, usize::MAX)
    }

    /// [`Self::minimize`], unfinished once its pivots have visited `steps` cells.
    pub fn minimize_within(&self, objective: &[f64], steps: usize) -> Solution {
        let mut tableau = Tableau::new(self, objective);
        let mut outcome = (Status::Unfinished, None);
        for _ in 0..SPARE_PIVOTS + PIVOTS_PER_ROW * self.rows.len() {
            let Some((row, excess)) = tableau.most_violated() else {
                outcome = (Status::Optimal, None);
                break;
            };
            if tableau.steps > steps {
                break;
            }
            if !tableau.repair(row, excess) {
                outcome = (Status::Infeasible, Some(row));
                break;
            }
        }
        tableau.solution(self, outcome.0, outcome.1)
    }
}

fn dot(cells: &[f64], values: &[f64]) -> f64 {
    let ((cells, last_cells), (values, last_values)) =
        (cells.as_chunks::<LANES>(), values.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (cells, values) in cells.iter().zip(values) {
        for lane in 0..LANES {
            sums[lane] += cells[lane] * values[lane];
        }
    }
    sums.into_iter().chain(last_cells.iter().zip(last_values).map(|(cell, value)| cell * value)).sum()
}

/// Each basic variable as a combination of the non-basic ones, which sit at a bound. Variables are scaled to
/// `[−1, 1]`, rows to unit size, and the row variables are numbered after the program's own.
struct Tableau {
    width: usize,
    /// The rows, then the reduced costs.
    cells: Vec<f64>,
    basic: Vec<usize>,
    non_basic: Vec<usize>,
    /// The values of the non-basic variables.
    values: Vec<f64>,
    /// The values of the basic ones. A pivot recomputes only those that it changes.
    sums: Vec<f64>,
    /// How many cells the pivots have visited.
    steps: usize,
    ranges: Vec<Interval>,
    row_sizes: Vec<f64>,
}

impl Tableau {
    fn new(program: &Program, objective: &[f64]) -> Self {
        let (width, height) = (program.bounds.len(), program.rows.len());
        let radius = |variable: usize| 0.5 * program.bounds[variable].hi - 0.5 * program.bounds[variable].lo;
        let mut cells = vec![0.0; width * (height + 1)];
        let mut ranges = vec![Interval::UNIT; width];
        let mut row_sizes = Vec::with_capacity(height);
        for (index, (terms, range)) in program.rows.iter().enumerate() {
            let size: f64 = terms.iter().map(|&(variable, factor)| factor.abs() * radius(variable)).sum();
            let size = if size > 0.0 { size } else { 1.0 };
            let mut offset = 0.0;
            for &(variable, factor) in terms {
                cells[index * width + variable] += factor * radius(variable) / size;
                offset += factor * program.bounds[variable].mid();
            }
            // A row never leaves [−1, 1], so ±2 stands for no bound.
            ranges.push(Interval::new(
                ((range.lo - offset) / size).max(-2.0),
                ((range.hi - offset) / size).min(2.0),
            ));
            row_sizes.push(size);
        }
        for (variable, cost) in objective.iter().enumerate() {
            cells[height * width + variable] = cost * radius(variable);
        }
        let values =
            cells[height * width..].iter().map(|&cost| if cost < 0.0 { 1.0 } else { -1.0 }).collect();
        let (non_basic, basic) = ((0..width).collect(), (width..width + height).collect());
        let mut tableau =
            Self { width, cells, basic, non_basic, values, sums: Vec::new(), steps: 0, ranges, row_sizes };
        tableau.sums = (0..height).map(|row| dot(tableau.line(row), &tableau.values)).collect();
        tableau
    }

    fn line(&self, row: usize) -> &[f64] {
        &self.cells[row * self.width..][..self.width]
    }

    /// The row furthest outside its range, and by how much it is above (positive) or below it.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let excess = |row: usize| {
            let (value, range) = (self.sums[row], self.ranges[self.basic[row]]);
            (row, (value - range.hi).max(0.0) + (value - range.lo).min(0.0))
        };
        (0..self.basic.len())
            .map(excess)
            .filter(|(_, excess)| excess.abs() > TOLERANCE)
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// Brings `row` to its bound by moving the cheapest variables. False if all of them do not suffice.
    fn repair(&mut self, row: usize, excess: f64) -> bool {
        let (line, costs) = (self.line(row), self.line(self.basic.len()));
        let other_bound = |column: usize| {
            let range = self.ranges[self.non_basic[column]];
            if self.values[column] == range.lo { range.hi } else { range.lo }
        };
        let mut movers: Vec<(f64, usize, f64)> = (0..self.width)
            .filter(|&column| line[column].abs() > TOLERANCE)
            .map(|column| ((costs[column] / line[column]).abs(), column, other_bound(column)))
            .filter(|&(_, column, to)| (to - self.values[column]) * line[column] * excess < 0.0)
            .collect();
        movers.sort_by(|a, b| a.0.total_cmp(&b.0).then(line[b.1].abs().total_cmp(&line[a.1].abs())));
        let mut left = excess.abs() - TOLERANCE;
        let Some(last) = movers.iter().position(|&(_, column, to)| {
            left -= ((to - self.values[column]) * line[column]).abs();
            left <= 0.0
        }) else {
            return false;
        };
        for &(_, column, to) in &movers[..last] {
            self.values[column] = to;
        }
        let (column, range) = (movers[last].1, self.ranges[self.basic[row]]);
        self.values[column] = if excess > 0.0 { range.hi } else { range.lo };
        self.pivot(row, column, movers[..last].iter().map(|mover| mover.1));
        true
    }

    /// Exchanges two variables, after the `moved` ones have gone to their other bounds.
    fn pivot(&mut self, row: usize, column: usize, moved: impl Iterator<Item = usize> + Clone) {
        let pivot = self.line(row)[column];
        let mut solved: Vec<f64> = self.line(row).iter().map(|cell| -cell / pivot).collect();
        solved[column] = 1.0 / pivot;
        for (index, line) in self.cells.chunks_exact_mut(self.width).enumerate() {
            let factor = std::mem::take(&mut line[column]);
            if index == row {
                line.copy_from_slice(&solved);
            } else if factor != 0.0 {
                line.iter_mut().zip(&solved).for_each(|(cell, entry)| *cell += factor * entry);
            } else if moved.clone().all(|column| line[column] == 0.0) {
                continue;
            }
            self.steps += line.len();
            if let Some(sum) = self.sums.get_mut(index) {
                *sum = dot(line, &self.values);
            }
        }
        std::mem::swap(&mut self.basic[row], &mut self.non_basic[column]);
    }

    fn solution(&self, program: &Program, status: Status, infeasible_row: Option<usize>) -> Solution {
        let mut point = vec![0.0; self.width];
        let mut multipliers = vec![0.0; self.basic.len()];
        let proof = self.line(infeasible_row.unwrap_or(self.basic.len()));
        for (column, &variable) in self.non_basic.iter().enumerate() {
            match variable.checked_sub(self.width) {
                Some(row) => multipliers[row] = proof[column] / self.row_sizes[row],
                None => point[variable] = self.values[column],
            }
        }
        for (row, &variable) in self.basic.iter().enumerate() {
            match variable.checked_sub(self.width) {
                Some(own) if infeasible_row == Some(row) => multipliers[own] = -1.0 / self.row_sizes[own],
                Some(_) => {}
                None => point[variable] = self.sums[row],
            }
        }
        for (value, bounds) in point.iter_mut().zip(&program.bounds) {
            *value = bounds.mid() + *value * (0.5 * bounds.hi - 0.5 * bounds.lo);
        }
        Solution { point, multipliers, status }
    }
}
