//! The built-in relational noise domain: verified linear programming.

use super::{NoiseDomain, NoiseElement, Relation, Row};
use crate::form::{Bounds, Form, Symbol, Terms};
use crate::num::Interval;
use crate::num::simplex::Program;

/// Keeps every linear relation between symbols, and bounds forms by linear programming.
///
/// It is as precise as polyhedra on tests and needs no APRON. Its join keeps the relations that either side
/// states, and finds no new ones.
#[derive(Clone, Copy, Debug, Default)]
pub struct LinearPrograms;

impl NoiseDomain for LinearPrograms {
    fn name(&self) -> &str {
        "linear programs"
    }

    fn element(&self, bounds: &[Interval], relations: &[Relation]) -> Option<Box<dyn NoiseElement>> {
        let symbols: Vec<Symbol> = bounds.iter().map(|_| Symbol::fresh_wide()).collect();
        let row = |relation: &Relation| Row {
            form: Form::collect(0.0, symbols.iter().copied().zip(relation.coefficients.iter().copied())),
            range: relation.range,
        };
        let rows: Vec<Row> = relations.iter().map(row).collect();
        let bounds = symbols.iter().copied().zip(bounds.iter().copied()).collect();
        Some(Box::new(Polytope::over(&symbols, &rows, &bounds)))
    }
}

impl NoiseElement for Polytope {
    fn is_empty(&self) -> bool {
        self.program.lower_bound(&[]).is_empty()
    }

    fn bound(&self, coefficients: &[f64]) -> Option<Interval> {
        Some(self.program.bound(coefficients))
    }

    fn join(&self, _: &dyn NoiseElement) -> Option<Vec<Relation>> {
        Some(Vec::new())
    }
}

/// A linear program over whichever symbols some rows mention.
#[derive(Clone, Default)]
pub(crate) struct Polytope {
    /// Sorted, each with its variable.
    columns: Vec<(Symbol, usize)>,
    program: Program,
    rows: usize,
}

impl Polytope {
    const MOST_SYMBOLS: usize = 160;
    const MOST_ROWS: usize = 64;

    /// All of `rows`, with one variable for each of the sorted `symbols`, in that order.
    pub fn over(symbols: &[Symbol], rows: &[Row], bounds: &Bounds) -> Self {
        let mut polytope = Self::default();
        for &symbol in symbols {
            polytope.columns.push((symbol, polytope.program.variable(bounds.range(symbol))));
        }
        rows.iter().for_each(|row| polytope.add(row, bounds));
        polytope
    }

    /// The part of `rows` that is linked to `seeds`, nearest first.
    pub fn around(seeds: impl IntoIterator<Item = Symbol>, rows: &[Row], bounds: &Bounds) -> Self {
        let mut polytope = Self::default();
        let mut seeds: Vec<Symbol> = seeds.into_iter().collect();
        seeds.sort_unstable();
        let mut waiting: Vec<&Row> = rows.iter().rev().collect();
        loop {
            let is_reached =
                |symbol: &Symbol| seeds.binary_search(symbol).is_ok() || polytope.column(*symbol).is_ok();
            let linked: Vec<&Row>;
            (linked, waiting) =
                waiting.into_iter().partition(|row| row.form.symbols().iter().any(is_reached));
            if linked.is_empty() {
                return polytope;
            }
            for row in linked.into_iter().take(Self::MOST_ROWS.saturating_sub(polytope.rows)) {
                polytope.add(row, bounds);
            }
        }
    }

    fn column(&self, symbol: Symbol) -> Result<usize, usize> {
        self.columns.binary_search_by_key(&symbol, |column| column.0).map(|index| self.columns[index].1)
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.columns.iter().map(|column| column.0)
    }

    /// Adds a row. Symbols that are unbounded, or that find no room, count with their intervals.
    pub fn add(&mut self, row: &Row, bounds: &Bounds) {
        let (mut terms, mut rest) = (Vec::new(), Interval::point(row.form.center()));
        for (symbol, deviation) in row.form.terms().iter() {
            let range = bounds.range(symbol);
            match self.column(symbol) {
                Ok(variable) => terms.push((variable, deviation)),
                Err(index) if range.is_bounded() && self.columns.len() < Self::MOST_SYMBOLS => {
                    self.columns.insert(index, (symbol, self.program.variable(range)));
                    terms.push((self.columns[index].1, deviation));
                }
                Err(_) => rest = rest + range.scale(deviation),
            }
        }
        self.program.row(terms, row.range - rest);
        self.rows += 1;
    }

    /// The range of `constant + Σ terms`. It may be empty.
    pub fn range(&self, constant: Interval, terms: Terms<'_>, bounds: &Bounds) -> Interval {
        let by_intervals = terms.range(constant, bounds);
        if self.rows == 0 {
            return by_intervals;
        }
        let (mut objective, mut rest) = (vec![0.0; self.columns.len()], constant);
        for (symbol, deviation) in terms.iter() {
            match self.column(symbol) {
                Ok(variable) => objective[variable] = deviation,
                Err(_) => rest = rest + bounds.range(symbol).scale(deviation),
            }
        }
        let bound = self.program.bound(&objective);
        if bound.is_empty() { bound } else { (rest + bound).meet(by_intervals) }
    }
}
