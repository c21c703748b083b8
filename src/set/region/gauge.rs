//! Verified ranges on one branch, by its polytope and its guards.

use super::branch::Branch;
use super::template::Template;
use crate::form::{Linear, Symbol, Terms, weight};
use crate::num::Interval;
use crate::num::slabs::{Slab, Slabs, dot, verified};

/// The most symbols, beside the polytope's, that the guards relate. The others count with their intervals.
const MOST_GUARDED_SYMBOLS: usize = 24;
/// A symbol with less than this share of a guard's width counts with its interval.
const LIGHTEST_GUARDED: f64 = 1e-4;
/// Reading a guard's term takes about as long as this many cells of a linear program.
const CELLS_PER_TERM: usize = 64;

pub(crate) struct Gauge<'a> {
    branch: &'a Branch,
    template: Option<&'a Template>,
    /// The polytope's handles, then the guards' symbols.
    columns: Vec<Symbol>,
    bounds: Vec<Interval>,
    guards: Vec<(Vec<f64>, Interval)>,
    program: Option<Slabs>,
    /// The terms of the guards that it has read.
    terms: usize,
}

impl<'a> Gauge<'a> {
    /// Of the branch's polytopes, it uses the one that the values depend on most.
    pub fn new(branch: &'a Branch) -> Self {
        let influence = |handles: &[Symbol]| -> f64 {
            let term = |value: &Linear, handle: Symbol| {
                weight(value.terms().deviation(handle), branch.bounds.range(handle))
            };
            branch
                .values
                .iter()
                .flat_map(|value| handles.iter().map(move |&handle| term(value, handle)))
                .sum()
        };
        let polytopes =
            branch.regions.iter().filter_map(|region| Some((&region.handles, &**region.template()?)));
        let polytope = polytopes
            .map(|polytope| (influence(polytope.0), polytope))
            .filter(|entry| entry.0 > 0.0)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|entry| entry.1);
        let (mut columns, mut bounds) = (Vec::new(), Vec::new());
        if let Some((handles, template)) = polytope {
            columns.clone_from(handles);
            let narrowed = |(&handle, &axis): (&Symbol, &Interval)| {
                axis.intersect(branch.bounds.range(handle)).unwrap_or(axis)
            };
            bounds.extend(handles.iter().zip(&template.ranges).map(narrowed));
        }
        let template = polytope.map(|polytope| polytope.1);
        let mut gauge =
            Self { branch, template, columns, bounds, guards: Vec::new(), program: None, terms: 0 };
        gauge.add_guards();
        gauge
    }

    fn add_guards(&mut self) {
        let branch = self.branch;
        let rows =
            branch.rows.iter().map(|row| (Interval::point(row.form.center()), row.form.terms(), row.range));
        let guards = branch.guards.iter().map(|(value, range)| (value.constant, value.terms(), *range));
        let is_relevant = |terms: Terms<'_>| {
            let is_read =
                |symbol: &Symbol| branch.values.iter().any(|value| value.terms().deviation(*symbol) != 0.0);
            terms.symbols.iter().any(|symbol| self.columns.contains(symbol) || is_read(symbol))
        };
        let relevant: Vec<_> = guards.chain(rows).filter(|guard| is_relevant(guard.1)).collect();
        self.terms = relevant.iter().map(|guard| guard.1.len()).sum();
        let mut shares = Vec::new();
        for &(_, terms, _) in &relevant {
            let width = terms.range(Interval::ZERO, &branch.bounds).width();
            let share =
                |(symbol, deviation)| (weight(deviation, branch.bounds.range(symbol)) / width, symbol);
            shares.extend(terms.iter().map(share).filter(|share| share.0 > LIGHTEST_GUARDED));
        }
        shares.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let most = self.columns.len() + MOST_GUARDED_SYMBOLS;
        for (_, symbol) in shares {
            if self.columns.len() < most
                && !self.columns.contains(&symbol)
                && branch.bounds.range(symbol).is_bounded()
            {
                self.columns.push(symbol);
                self.bounds.push(branch.bounds.range(symbol));
            }
        }
        for (constant, terms, range) in relevant {
            let (direction, rest) = self.in_columns(constant, terms);
            self.guards.push((direction, range - rest));
        }
    }

    /// The deviations of the columns, and the range of all the rest.
    fn in_columns(&self, mut rest: Interval, terms: Terms<'_>) -> (Vec<f64>, Interval) {
        let mut direction = vec![0.0; self.columns.len()];
        for (symbol, deviation) in terms.iter() {
            match self.columns.iter().position(|&column| column == symbol) {
                Some(column) => direction[column] = deviation,
                None => rest = rest + self.branch.bounds.range(symbol).scale(deviation),
            }
        }
        (direction, rest)
    }

    pub fn template(&self) -> Option<&'a Template> {
        self.template
    }

    /// How many cells its linear programs have read, or as good as.
    pub fn steps(&self) -> usize {
        self.terms * CELLS_PER_TERM + self.program.as_ref().map_or(0, |program| program.steps)
    }

    /// The template's rows, then the guards.
    fn slab(&self, index: usize) -> Slab<'_> {
        let rows = self.template.map_or(0, |template| template.ranges.len());
        match self.template.filter(|_| index < rows) {
            Some(template) => (template.direction(index), template.ranges[index]),
            None => (&self.guards[index - rows].0, self.guards[index - rows].1),
        }
    }

    /// An interval that holds `Σ direction[i] × values[i]`. It tries the template's `likely` rows first, searches only
    /// if `may_search`, and stops once it is within `enough`.
    pub fn range(
        &mut self,
        direction: &[f64],
        likely: impl Iterator<Item = usize>,
        enough: Interval,
        may_search: bool,
    ) -> Interval {
        let mut sum = Linear::default();
        for (&factor, value) in direction.iter().zip(&self.branch.values) {
            sum.add_linear(factor, value, &self.branch.bounds);
        }
        if self.columns.is_empty() {
            return sum.range(&self.branch.bounds);
        }
        let (objective, rest) = self.in_columns(sum.constant, sum.terms());
        let mut range = rest + verified(&objective, &self.bounds, []);
        for row in likely {
            if range.is_subset(enough) {
                return range;
            }
            let slab = self.slab(row);
            let multiplier = dot(&objective, slab.0) / dot(slab.0, slab.0);
            range = range.meet(rest + verified(&objective, &self.bounds, [(slab, multiplier)]));
        }
        for (sign, is_needed) in [(1.0, range.hi > enough.hi), (-1.0, range.lo < enough.lo)] {
            if is_needed && may_search && !range.is_empty() {
                range = range.meet(rest + self.search(&objective, sign));
            }
        }
        range
    }

    /// A range that is tight above, or with a negative `sign` below.
    fn search(&mut self, objective: &[f64], sign: f64) -> Interval {
        let count = self.template.map_or(0, |template| template.ranges.len()) + self.guards.len();
        let mut program = self
            .program
            .take()
            .unwrap_or_else(|| Slabs::new(&self.bounds, (0..count).map(|index| self.slab(index))));
        let blocking = program.blocking(&objective.iter().map(|cost| sign * cost).collect::<Vec<f64>>());
        self.program = Some(program);
        verified(
            objective,
            &self.bounds,
            blocking.into_iter().map(|(index, multiplier)| (self.slab(index), sign * multiplier)),
        )
    }
}
