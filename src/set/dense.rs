//! A large parallel linear assignment, as one matrix product with one error bound.

use super::Settings;
use super::body::Body;
use super::slots::Slot;
use crate::expr::{Expr, Node};
use crate::form::{Operand, Symbol, Terms, Unreachable};
use crate::num::Interval;
use crate::num::matrix::{self, Matrix};

/// With fewer rows or columns than this, one combination at a time is as fast.
const LEAST_SIDE: usize = 16;

/// The constant of a linear expression, and its terms.
fn as_linear(expr: &Expr) -> Option<(Interval, &[Node])> {
    match expr.nodes() {
        [Node::Constant(constant), terms @ ..] => Some((constant.outer(), terms)),
        _ => None,
    }
}

/// `center ± radius` for each coefficient. There are no radii while all are 0.
struct Coefficients {
    centers: Matrix,
    radii: Option<Matrix>,
}

impl Coefficients {
    /// `None` unless all the nodes are terms, with bounded coefficients and no variable twice.
    fn read(exprs: &[Expr], columns: &[usize], width: usize) -> Option<Self> {
        let (mut centers, mut radii) = (Matrix::zeros(exprs.len(), width), None);
        for (row, expr) in exprs.iter().enumerate() {
            let (line, mut next) = (centers.row_mut(row), 0);
            for node in as_linear(expr)?.1 {
                let &Node::Term(coefficient, dimension) = node else { return None };
                let (range, column) = (coefficient.outer(), columns[dimension]);
                if column < next || !range.is_bounded() {
                    return None;
                }
                (line[column], next) = (range.lo, column + 1);
                if !range.is_point() {
                    let radii = radii.get_or_insert_with(|| Matrix::zeros(exprs.len(), width));
                    (line[column], radii.row_mut(row)[column]) = range.mid_radius();
                }
            }
        }
        Some(Self { centers, radii })
    }
}

impl Body {
    /// The new slots, or `None` if the assignment is not large, dense, linear and bounded.
    pub(super) fn assign_dense(
        &mut self,
        dimensions: &[usize],
        exprs: &[Expr],
        settings: &Settings,
    ) -> Option<Result<Vec<Slot>, Unreachable>> {
        let terms: usize = exprs.iter().map(|expr| expr.nodes().len()).sum();
        if exprs.len() < LEAST_SIDE
            || terms < LEAST_SIDE * exprs.len()
            || dimensions.iter().any(|&target| target < self.integers)
        {
            return None;
        }
        let (sources, columns) = self.sources(exprs, terms);
        let symbols = self.symbols_of(&sources);
        let used: usize = sources.iter().map(|&source| self.slots[source].form.symbols().len()).sum();
        let is_dense =
            exprs.len() * sources.len() * symbols.len() <= 16 * (terms / sources.len().max(1)) * used;
        if !is_dense || symbols.first().is_none_or(|symbol| symbol.is_wide()) {
            return None;
        }
        let coefficients = Coefficients::read(exprs, &columns, sources.len())?;
        let ranges: Result<Vec<Interval>, Unreachable> =
            sources.iter().map(|&source| self.tight_range(source, settings)).collect();
        let Ok(ranges) = ranges else { return Some(Err(Unreachable)) };
        if ranges.iter().any(|range| !range.is_bounded()) {
            return None;
        }
        let forms: Vec<_> = sources.iter().map(|&source| self.slots[source].form.clone()).collect();
        let mut deviations = Matrix::zeros(sources.len(), symbols.len());
        for (row, form) in forms.iter().enumerate() {
            scatter(form.terms(), &symbols, deviations.row_mut(row));
        }
        let products = matrix::multiply(&coefficients.centers, &deviations, settings.threads);
        let (centers, radii): (Vec<f64>, Vec<f64>) =
            forms.iter().map(|form| (form.center(), form.radius())).unzip();
        let (mids, spreads): (Vec<f64>, Vec<f64>) = ranges.iter().map(|range| range.mid_radius()).unzip();
        let magnitudes: Vec<f64> = ranges.iter().map(|range| range.magnitude()).collect();
        let mut value = Operand::default();
        let slot = |(row, expr): (usize, &Expr)| {
            let weights = coefficients.centers.row(row);
            let doubt = coefficients
                .radii
                .as_ref()
                .map_or(0.0, |radii| matrix::dot_of_sizes(radii.row(row), &magnitudes));
            let constant = as_linear(expr).and_then(|(constant, _)| constant.intersect(Interval::ENTIRE));
            let constant = constant.ok_or(Unreachable)?.inflate(doubt);
            let error = matrix::row_error(weights, &radii, symbols.len());
            value.range =
                (constant + matrix::dot(weights, &mids)).inflate(matrix::dot_of_sizes(weights, &spreads));
            if error.is_finite() {
                let constant = (constant + matrix::dot(weights, &centers)).inflate(error);
                value.linear.set(constant, Terms { symbols: &symbols, deviations: products.row(row) });
                value.narrow(self.linear_range(&value.linear, settings))?;
                value.drop_useless_form();
            } else {
                value.set_range(value.range);
            }
            Ok(self.slot_for(dimensions[row], &mut value))
        };
        Some(exprs.iter().enumerate().map(slot).collect())
    }

    /// The variables that the expressions read, in order, and each variable's place among them.
    fn sources(&self, exprs: &[Expr], terms: usize) -> (Vec<usize>, Vec<usize>) {
        let count = self.slots.len();
        // When most variables are read, taking all saves a pass over the expressions.
        let is_full = terms > exprs.len() * count;
        let mut is_read = vec![is_full; count];
        if !is_full {
            exprs.iter().flat_map(Expr::variables).for_each(|source| is_read[source] = true);
        }
        let sources: Vec<usize> = (0..count).filter(|&source| is_read[source]).collect();
        let mut columns = vec![0; count];
        sources.iter().enumerate().for_each(|(column, &source)| columns[source] = column);
        (sources, columns)
    }

    fn symbols_of(&self, sources: &[usize]) -> Vec<Symbol> {
        let Some(&first) = sources.first() else { return Vec::new() };
        let base = self.slots[first].form.terms();
        let mut symbols = base.symbols.to_vec();
        for &source in sources {
            let terms = self.slots[source].form.terms();
            symbols.extend_from_slice(&terms.symbols[base.common_prefix(terms.symbols)..]);
        }
        symbols.sort();
        symbols.dedup();
        symbols
    }
}

/// Writes `terms` to `row`, whose columns are `symbols`.
fn scatter(mut terms: Terms<'_>, symbols: &[Symbol], row: &mut [f64]) {
    let mut column = 0;
    while let Some(&next) = terms.symbols.first() {
        column += symbols[column..].partition_point(|&symbol| symbol < next);
        let run;
        (run, terms) = terms.split_at(terms.common_prefix(&symbols[column..]));
        row[column..column + run.len()].copy_from_slice(run.deviations);
    }
}
