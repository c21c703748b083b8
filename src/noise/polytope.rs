//! Rows as a verified linear program.

use std::cell::RefCell;

use smallvec::SmallVec;

use super::{NoiseDomain, NoiseElement, Relation, Row};
use crate::form::{Bounds, Form, Symbol, Terms};
use crate::num::Interval;
use crate::num::simplex::Program;
use crate::num::tableau::Tableau;

/// The built-in linear programs, as a noise domain.
///
/// The library asks them whatever the noise domain. Choosing them also narrows each symbol after a test, and
/// looks for inequalities in every join.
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
        Some(Box::new(Polytope::over(&symbols, &rows, &bounds).program))
    }
}

impl NoiseElement for Program {
    fn is_empty(&self) -> bool {
        self.lower_bound(&[], &mut Tableau::default()).is_empty()
    }

    fn bound(&self, coefficients: &[f64]) -> Option<Interval> {
        Some(Self::bound(self, coefficients, &mut Tableau::default()))
    }

    fn join(&self, _: &dyn NoiseElement) -> Option<Vec<Relation>> {
        Some(Vec::new())
    }
}

/// A linear program over whichever symbols some rows mention.
///
/// Each answer starts from the last one's tableau, so its last bits depend on the questions before it. That is
/// why no value keeps a polytope: the same operation must give the same result.
#[derive(Clone, Default)]
pub(crate) struct Polytope {
    /// Sorted, each with its variable.
    columns: Vec<(Symbol, usize)>,
    program: Program,
    tableau: RefCell<Tableau>,
}

impl Polytope {
    /// Past these, symbols count with their intervals, and [`Self::around`] leaves rows out. A pivot visits their product.
    const MOST_SYMBOLS: usize = 160;
    const MOST_ROWS: usize = 64;

    /// All of `rows`, with one variable for each of the sorted `symbols`, in that order.
    pub fn over(symbols: &[Symbol], rows: &[Row], bounds: &Bounds) -> Self {
        let mut polytope = Self::default();
        polytope.set(symbols, rows, bounds);
        polytope
    }

    /// [`Self::over`], in the memory that it has.
    pub fn set(&mut self, symbols: &[Symbol], rows: &[Row], bounds: &Bounds) {
        let Self { columns, program, tableau } = self;
        columns.clear();
        program.clear();
        tableau.get_mut().clear();
        columns.extend(symbols.iter().map(|&symbol| (symbol, program.variable(bounds.range(symbol)))));
        for row in rows {
            self.add(row, bounds);
        }
    }

    /// The part of `rows` that is linked to the sorted `seeds`, nearest first.
    pub fn around(seeds: &[Symbol], rows: &[Row], bounds: &Bounds) -> Self {
        let mut polytope = Self::default();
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
            for row in linked.into_iter().take(Self::MOST_ROWS.saturating_sub(polytope.program.height())) {
                polytope.add(row, bounds);
            }
        }
    }

    fn column(&self, symbol: Symbol) -> Result<usize, usize> {
        self.columns.binary_search_by_key(&symbol, |column| column.0).map(|index| self.columns[index].1)
    }

    /// Whether it has no rows.
    pub fn is_box(&self) -> bool {
        self.program.height() == 0
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.columns.iter().map(|column| column.0)
    }

    /// Replaces the values that the terms of the row at `place` may sum to.
    pub fn allow(&mut self, place: usize, range: Interval) {
        self.program.set_range(place, range);
    }

    /// Adds a row, and returns its place. Symbols that find no room count with their intervals.
    pub fn add(&mut self, row: &Row, bounds: &Bounds) -> usize {
        let (mut terms, mut rest) =
            (SmallVec::<[(usize, f64); 32]>::new(), Interval::point(row.form.center()));
        for (symbol, deviation) in row.form.terms().iter() {
            match self.column(symbol) {
                Ok(variable) => terms.push((variable, deviation)),
                Err(index) if self.columns.len() < Self::MOST_SYMBOLS => {
                    self.columns.insert(index, (symbol, self.program.variable(bounds.range(symbol))));
                    terms.push((self.columns[index].1, deviation));
                }
                Err(_) => rest = rest + bounds.range(symbol).scale(deviation),
            }
        }
        self.program.row(terms.iter().copied(), row.range - rest)
    }

    /// A guess at where a sum of its variables is least.
    pub fn minimizer(&self, costs: &[f64]) -> Vec<f64> {
        self.program.minimize(costs).point
    }

    /// The range of `constant + Σ terms`. It may be empty.
    pub fn range(&self, constant: Interval, terms: Terms<'_>, bounds: &Bounds) -> Interval {
        self.sides(constant, terms, Interval::ZERO, bounds)
    }

    /// [`Self::range`], but tight only on the sides on which `wanted` is finite.
    pub fn sides(&self, constant: Interval, terms: Terms<'_>, wanted: Interval, bounds: &Bounds) -> Interval {
        let by_intervals = terms.range(constant, bounds);
        if self.is_box() {
            return by_intervals;
        }
        let (mut objective, mut rest) = (SmallVec::<[f64; 16]>::from_elem(0.0, self.columns.len()), constant);
        for (symbol, deviation) in terms.iter() {
            match self.column(symbol) {
                Ok(variable) => objective[variable] = deviation,
                Err(_) => rest = rest + bounds.range(symbol).scale(deviation),
            }
        }
        let (mut bound, tableau) = (Interval::ENTIRE, &mut self.tableau.borrow_mut());
        if wanted.lo.is_finite() {
            bound = self.program.lower_bound(&objective, tableau);
        }
        if wanted.hi.is_finite() {
            objective.iter_mut().for_each(|cost| *cost = -*cost);
            bound = bound.meet(-self.program.lower_bound(&objective, tableau));
        }
        if bound.is_empty() { bound } else { (rest + bound).meet(by_intervals) }
    }
}
