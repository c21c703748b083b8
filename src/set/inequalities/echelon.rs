//! Combinations of variables in which symbols cancel, by Gaussian elimination without division.
//!
//! It is exact while the products are, and a guess otherwise. The caller bounds each direction for itself.

use super::direction::{Direction, reduce};
use super::groups::Group;
use crate::form::{Form, Symbol, weight};
use crate::num::Interval;
use crate::set::value::Body;

/// A difference this much smaller than its operands is taken for their rounding errors.
const RESIDUE: f64 = 1e-13;
/// A term this much lighter than a form is taken for one of its error terms.
const FAINT: f64 = 1e-9;

/// Sorted columns with their coefficients: a form's symbols, then the variables that add up to it.
#[derive(Clone)]
pub(super) struct Combination(pub Vec<(usize, f64)>);

impl Combination {
    pub fn at(&self, column: usize) -> f64 {
        self.0.binary_search_by_key(&column, |entry| entry.0).map_or(0.0, |index| self.0[index].1)
    }

    pub fn negated(&self) -> Self {
        Self(self.0.iter().map(|&(column, value)| (column, -value)).collect())
    }

    /// Cancels `column` with a multiple of `pivot`. It stays a positive multiple of itself.
    pub fn cancel(&mut self, column: usize, pivot: &Self) {
        let mut factors = [pivot.at(column).abs(), self.at(column) * pivot.at(column).signum()];
        reduce(&mut factors, |factor| factor);
        let mut both: Vec<(usize, f64)> =
            self.0.iter().map(|&(column, value)| (column, value * factors[0])).collect();
        both.extend(pivot.0.iter().map(|&(column, value)| (column, -value * factors[1])));
        both.sort_by_key(|entry| entry.0);
        let add = |run: &[(usize, f64)]| {
            let sum: f64 = run.iter().map(|entry| entry.1).sum();
            let is_kept = run[0].0 != column && sum.is_finite() && sum.abs() > RESIDUE * run[0].1.abs();
            is_kept.then_some((run[0].0, sum))
        };
        self.0 = both.chunk_by(|a, b| a.0 == b.0).filter_map(add).collect();
        reduce(&mut self.0, |entry| &mut entry.1);
        // Scaling may underflow, and a projection would never be rid of an entry that is 0.
        self.0.retain(|entry| entry.1 != 0.0);
    }
}

struct Pivot {
    column: usize,
    dimension: usize,
    combination: Combination,
    /// Whether only the forms' own error terms keep it from being constant.
    is_faint: bool,
}

/// The forms of one group, in echelon form.
pub(in crate::set) struct Echelon<'a> {
    symbols: Vec<Symbol>,
    pub(super) ranges: Vec<Interval>,
    /// Of the group's variables.
    spans: Vec<(usize, Interval)>,
    /// Each is 0 in the columns of those before it.
    pivots: Vec<Pivot>,
    /// For each symbol, the pivot that has its column.
    owners: Vec<Option<usize>>,
    /// The combinations that are constant.
    constant: Vec<Combination>,
    /// How many more terms may be visited.
    budget: &'a mut usize,
}

impl<'a> Echelon<'a> {
    /// How many terms the eliminations for a few variables may visit. Past it, directions are missed.
    pub const STEPS: usize = 1 << 15;

    /// Directions that describe a group: its equalities, and all its faces or only those that rows state.
    pub fn directions(body: &Body, group: &Group<'_>, is_thorough: bool) -> Vec<Direction> {
        let mut budget = Self::STEPS;
        let mut echelon = Echelon::new(body, group, &mut budget);
        let mut directions = echelon.equalities();
        if is_thorough {
            directions.extend(echelon.faces(&group.rows, group.dimensions.len() > 2));
        } else {
            directions.extend(group.rows.iter().filter_map(|row| echelon.along(&row.form)));
        }
        directions
    }

    /// [`Self::equalities`] of a group.
    pub fn flat_directions(body: &Body, group: &Group<'_>) -> Vec<Direction> {
        Echelon::new(body, group, &mut { Self::STEPS }).equalities()
    }

    /// The range of a column's symbol or variable.
    pub(super) fn column_range(&self, column: usize) -> Interval {
        let span = |span: &&(usize, Interval)| span.0 + self.symbols.len() == column;
        let of_variable = || self.spans.iter().find(span).map_or(Interval::ENTIRE, |span| span.1);
        self.ranges.get(column).copied().unwrap_or_else(of_variable)
    }

    /// Takes the variables in order, until the budget is spent.
    pub fn new(body: &Body, group: &Group<'_>, budget: &'a mut usize) -> Self {
        let symbols = group.symbols(body);
        let ranges = symbols.iter().map(|&symbol| body.phi.bounds.range(symbol)).collect();
        let owners = vec![None; symbols.len()];
        let spans =
            group.dimensions.iter().map(|&dimension| (dimension, body.slots[dimension].range)).collect();
        let mut echelon =
            Self { symbols, ranges, spans, pivots: Vec::new(), owners, constant: Vec::new(), budget };
        for &dimension in &group.dimensions {
            let mut combination = echelon.read(&body.slots[dimension].form);
            let (own, size) = (echelon.symbols.len() + dimension, echelon.size(&combination));
            combination.0.push((own, 1.0));
            let Some(combination) = echelon.eliminate(combination, 0, true) else { break };
            match echelon.heaviest(&combination) {
                Some(column) => {
                    echelon.owners[column] = Some(echelon.pivots.len());
                    let is_faint = echelon.ranges[column].is_bounded()
                        && echelon.size(&combination) < FAINT * size * combination.at(own).abs();
                    echelon.pivots.push(Pivot { column, dimension, combination, is_faint });
                }
                None => echelon.constant.push(combination),
            }
        }
        echelon
    }

    /// The terms of `form` that vary.
    pub(super) fn read(&self, form: &Form) -> Combination {
        let column = |symbol| self.symbols.partition_point(|&other| other < symbol);
        let terms = form.terms().iter().map(|(symbol, deviation)| (column(symbol), deviation));
        Combination(terms.filter(|term| !self.ranges[term.0].is_point()).collect())
    }

    pub(super) fn split<'c>(&self, combination: &'c Combination) -> [&'c [(usize, f64)]; 2] {
        combination.0.split_at(combination.0.partition_point(|entry| entry.0 < self.symbols.len())).into()
    }

    /// The width that its bounded symbols give it.
    fn size(&self, combination: &Combination) -> f64 {
        let weights = self.split(combination)[0].iter().map(|entry| weight(entry.1, self.ranges[entry.0]));
        weights.filter(|weight| weight.is_finite()).sum()
    }

    /// The column that adds most to its width. A line outweighs a half-line.
    fn heaviest(&self, combination: &Combination) -> Option<usize> {
        let rank = |&(column, deviation): &(usize, f64)| {
            (self.ranges[column] == Interval::ENTIRE, weight(deviation, self.ranges[column]).to_bits())
        };
        self.split(combination)[0].iter().max_by_key(|entry| rank(entry)).map(|entry| entry.0)
    }

    /// Cancels the columns of the pivots from `first` on, the faint ones only if `is_thorough`.
    /// `None` if the budget does not last.
    pub(super) fn eliminate(
        &mut self,
        mut combination: Combination,
        mut first: usize,
        is_thorough: bool,
    ) -> Option<Combination> {
        loop {
            let owners = self.split(&combination)[0].iter().filter_map(|entry| self.owners[entry.0]);
            let Some(next) =
                owners.filter(|&owner| owner >= first && (is_thorough || !self.pivots[owner].is_faint)).min()
            else {
                return Some(combination);
            };
            let pivot = &self.pivots[next];
            *self.budget = self.budget.checked_sub(combination.0.len() + pivot.combination.0.len())?;
            combination.cancel(pivot.column, &pivot.combination);
            first = next + 1;
        }
    }

    pub(super) fn direction(&self, combination: &Combination) -> Direction {
        self.split(combination)[1].iter().map(|entry| (entry.1, entry.0 - self.symbols.len())).collect()
    }

    /// Variables that determine all the others.
    pub fn basis(&self) -> Vec<usize> {
        self.pivots.iter().filter(|pivot| !pivot.is_faint).map(|pivot| pivot.dimension).collect()
    }

    /// The directions in which the value is flat, or nearly.
    pub fn equalities(&self) -> Vec<Direction> {
        let faint = self.pivots.iter().filter(|pivot| pivot.is_faint).map(|pivot| &pivot.combination);
        self.constant.iter().chain(faint).map(|combination| self.direction(combination)).collect()
    }

    /// The directions that isolate each pivot's symbol from the other pivots'. With as many symbols as
    /// independent variables, these are all the facets.
    pub fn parallelotope(&mut self) -> Vec<Direction> {
        let firm: Vec<usize> = (0..self.pivots.len()).filter(|&index| !self.pivots[index].is_faint).collect();
        let isolate = |index: usize| {
            let own = self.pivots[index].combination.clone();
            let isolated = self.eliminate(own.clone(), index + 1, false).unwrap_or(own);
            self.direction(&isolated)
        };
        firm.into_iter().map(isolate).collect()
    }

    /// The direction whose form agrees with `form` on the pivots' symbols, up to a factor.
    pub fn along(&mut self, form: &Form) -> Option<Direction> {
        let rest = self.eliminate(self.read(form), 0, false)?;
        Some(self.direction(&rest))
    }
}
