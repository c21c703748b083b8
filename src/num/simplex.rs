//! Linear programs, over bounded and unbounded variables.
//!
//! The search runs in plain floating point. Its multipliers are then checked in interval arithmetic (Neumaier
//! and Shcherbina's safe bounds), so rounding can cost precision but not soundness.

use smallvec::SmallVec;

use super::tableau::Tableau;
use super::{Interval, fraction, kernel};

/// A box, cut by rows `Σ coefficient × variable ∈ range`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub(super) bounds: Vec<Interval>,
    pub(super) ranges: Vec<Interval>,
    /// The terms of all the rows, and where each row's end.
    terms: Vec<(usize, f64)>,
    ends: Vec<usize>,
}

/// Where the search stopped.
pub(crate) struct Solution {
    /// A minimiser, if `status` is optimal.
    pub point: Vec<f64>,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Optimal,
    Infeasible,
    Unbounded,
    Unfinished,
}

/// The rows that a proof uses, each with its multiplier.
pub(super) type Multipliers = SmallVec<[(usize, f64); 8]>;

impl Program {
    /// Adds a variable, and returns its index.
    pub fn variable(&mut self, bounds: Interval) -> usize {
        self.bounds.push(bounds);
        self.bounds.len() - 1
    }

    /// Adds a row, and returns its index.
    pub fn row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, range: Interval) -> usize {
        self.terms.extend(terms);
        self.ends.push(self.terms.len());
        self.ranges.push(range);
        self.ranges.len() - 1
    }

    /// Removes every variable and row, and keeps their memory.
    pub fn clear(&mut self) {
        self.bounds.clear();
        self.ranges.clear();
        self.terms.clear();
        self.ends.clear();
    }

    pub(super) fn terms(&self, row: usize) -> &[(usize, f64)] {
        &self.terms[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }

    pub fn height(&self) -> usize {
        self.ranges.len()
    }

    pub fn set_range(&mut self, row: usize, range: Interval) {
        self.ranges[row] = range;
    }

    /// An interval that holds `Σ objective[i] × variable i` at every feasible point: empty if there is none.
    /// The search starts from `tableau`, which is new or has served only this program, and leaves it warm.
    pub fn bound(&self, objective: &[f64], tableau: &mut Tableau) -> Interval {
        let negated: SmallVec<[f64; 16]> = objective.iter().map(|cost| -cost).collect();
        self.lower_bound(objective, tableau).meet(-self.lower_bound(&negated, tableau))
    }

    /// Like [`Self::bound`], but tight only below.
    pub fn lower_bound(&self, objective: &[f64], tableau: &mut Tableau) -> Interval {
        match tableau.minimize(self, objective, usize::MAX) {
            Status::Unbounded => Interval::ENTIRE,
            Status::Infeasible if !self.proven(&[], tableau.contradiction()).contains(0.0) => Interval::EMPTY,
            _ => self.proven(objective, tableau.multipliers()),
        }
    }

    /// Looks for the least `Σ objective[i] × variable i`. Nothing in the answer is verified.
    pub fn minimize(&self, objective: &[f64]) -> Solution {
        self.minimize_within(objective, usize::MAX)
    }

    /// [`Self::minimize`], unfinished once its pivots have visited `steps` cells.
    pub fn minimize_within(&self, objective: &[f64], steps: usize) -> Solution {
        let mut tableau = Tableau::default();
        let status = tableau.minimize(self, objective, steps);
        Solution { point: tableau.point(), status }
    }

    /// An unbounded variable must cancel exactly, and a third is no double. So multipliers that are nearly
    /// fractions are also tried as whole numbers, on a multiple of the objective.
    fn proven(&self, objective: &[f64], mut multipliers: Multipliers) -> Interval {
        let plain = self.verified(objective, 1.0, &multipliers);
        if multipliers.iter().all(|entry| kernel::has_few_digits(entry.1)) {
            return plain;
        }
        let Some(scale) = fraction::common_denominator(multipliers.iter().map(|entry| entry.1)) else {
            return plain;
        };
        multipliers.iter_mut().for_each(|entry| entry.1 = (entry.1 * scale).round());
        plain.meet(self.verified(objective, scale, &multipliers) / Interval::point(scale))
    }

    /// Bounds `c = scale × objective`. For any y, `c·x = y·(Ax) + (c − Aᵀy)·x`, and both terms have known ranges.
    fn verified(&self, objective: &[f64], scale: f64, multipliers: &Multipliers) -> Interval {
        let mut rest: SmallVec<[Interval; 16]> =
            objective.iter().map(|&cost| Interval::point(cost).scale(scale)).collect();
        rest.resize(self.bounds.len(), Interval::ZERO);
        let mut total = Interval::ZERO;
        for &(row, multiplier) in multipliers.iter().filter(|entry| entry.1 != 0.0 && entry.1.is_finite()) {
            let (terms, range) = (self.terms(row), self.ranges[row]);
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
        let left = rest.iter().zip(&self.bounds).filter(|entry| *entry.0 != Interval::ZERO);
        left.fold(total, |sum, (&cost, &bounds)| sum + cost * bounds)
    }
}
