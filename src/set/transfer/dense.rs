//! A large parallel linear assignment, as one matrix product with one error bound.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::expr::{Expr, Op};
use crate::form::{Bounds, Form, Operand, Symbol, Terms};
use crate::num::Interval;
use crate::num::matrix::{self, Matrix};
use crate::set::settings::Settings;
use crate::set::value::{Body, Slot};

/// With fewer rows or columns than this, one combination at a time is as fast.
const LEAST_SIDE: usize = 16;

/// The product may do this many times the work of the sparse sums, since its steps are that much quicker.
const MOST_WASTE: usize = 16;

/// How many rows are one piece of work.
const BAND: usize = 256;

/// The constant of a linear expression, and its terms.
fn as_linear(expr: &Expr) -> Option<(Interval, &[Op])> {
    match expr.ops() {
        [Op::Constant(constant), terms @ ..] => Some((constant.outer(), terms)),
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
                let &Op::Term(coefficient, dimension) = node else { return None };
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

/// The variables that a layer reads, one per row.
struct Sources<'a> {
    /// Each variable's row.
    columns: Vec<usize>,
    symbols: Vec<Symbol>,
    deviations: Matrix,
    centers: Vec<f64>,
    /// Each bounds the sum of the sizes in its row of `deviations`.
    norms: Vec<f64>,
    /// The size of the term that each row lacks.
    left_out: Vec<f64>,
    /// The ranges, as `mid ± spread`, and their largest absolute values.
    mids: Vec<f64>,
    spreads: Vec<f64>,
    magnitudes: Vec<f64>,
    bounds: &'a Bounds,
}

impl Sources<'_> {
    /// The slots of some of the expressions, each with one of `errors` as its fresh symbol. `None` for anything
    /// unusual, which is left to the general path.
    fn assign(&self, exprs: &[Expr], errors: &[Symbol]) -> Option<Vec<Slot>> {
        let coefficients = Coefficients::read(exprs, &self.columns, self.centers.len())?;
        let products = matrix::multiply(&coefficients.centers, &self.deviations);
        let mut value = Operand::default();
        let slot = |(row, expr): (usize, &Expr)| {
            let weights = coefficients.centers.row(row);
            let doubt = coefficients
                .radii
                .as_ref()
                .map_or(0.0, |radii| matrix::dot_of_sizes(radii.row(row), &self.magnitudes));
            let constant = as_linear(expr)?.0.intersect(Interval::ENTIRE)?.inflate(doubt);
            let error = Some(matrix::row_error(weights, &self.norms, self.symbols.len()))
                .filter(|error| error.is_finite())?;
            value.range = (constant + matrix::dot(weights, &self.mids))
                .inflate(matrix::dot_of_sizes(weights, &self.spreads));
            let constant = (constant + matrix::dot(weights, &self.centers)).inflate(error);
            let terms = Terms { symbols: &self.symbols, deviations: products.row(row) };
            value.linear.set(constant.inflate(matrix::dot_of_sizes(weights, &self.left_out)), terms);
            value.narrow(value.linear.range(self.bounds)).ok()?;
            value.drop_useless_form();
            Some(Slot::new(value.linear.finish_with(errors[row])?, value.range))
        };
        exprs.iter().enumerate().map(slot).collect()
    }
}

/// `work(0)` to `work(count − 1)`, on at most `threads` threads, this one among them.
fn in_parallel<T: Send + Sync>(count: usize, threads: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (results, next): (Vec<OnceLock<T>>, _) =
        ((0..count).map(|_| OnceLock::new()).collect(), AtomicUsize::new(0));
    let take_turns = || {
        for index in
            std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&index| index < count)
        {
            results[index].get_or_init(|| work(index));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads.min(count) {
            // If no thread can be had, this one does the work. A new thread inherits its rounding mode.
            let _ = std::thread::Builder::new().spawn_scoped(scope, take_turns);
        }
        take_turns();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

impl Body {
    /// The new slots, or `None` if the assignment is not large, dense, linear and bounded. They do not depend on
    /// the number of threads.
    pub(in crate::set) fn assign_dense(
        &self,
        dimensions: &[usize],
        exprs: &[Expr],
        settings: &Settings,
    ) -> Option<Vec<Slot>> {
        let terms: usize = exprs.iter().map(|expr| expr.ops().len()).sum();
        if exprs.len() < LEAST_SIDE
            || terms < LEAST_SIDE * exprs.len()
            || dimensions.iter().any(|&target| target < self.integers)
        {
            return None;
        }
        let sources = self.read_sources(exprs, terms, settings)?;
        let errors: Vec<Symbol> = exprs.iter().map(|_| Symbol::fresh_unit()).collect();
        let bands: Vec<_> = exprs.chunks(BAND).zip(errors.chunks(BAND)).collect();
        let slots =
            in_parallel(bands.len(), settings.threads, |band| sources.assign(bands[band].0, bands[band].1));
        Some(slots.into_iter().collect::<Option<Vec<Vec<Slot>>>>()?.into_iter().flatten().collect())
    }

    fn read_sources(&self, exprs: &[Expr], terms: usize, settings: &Settings) -> Option<Sources<'_>> {
        let (sources, columns) = self.sources(exprs, terms);
        let forms: Vec<&Form> = sources.iter().map(|&source| &self.slots[source].form).collect();
        let (rows, left_out): (Vec<Terms<'_>>, Vec<f64>) =
            forms.iter().map(|form| form.significant(forms.len())).unzip();
        let (symbols, used) = (symbols_of(&rows), rows.iter().map(|row| row.len()).sum::<usize>());
        let is_dense =
            exprs.len() * sources.len() * symbols.len() <= MOST_WASTE * (terms / sources.len().max(1)) * used;
        if !is_dense || symbols.first().is_none_or(|symbol| symbol.is_wide()) {
            return None;
        }
        let range =
            |&source: &usize| self.tight_range(source, settings).ok().filter(|range| range.is_bounded());
        let ranges: Vec<Interval> = sources.iter().map(range).collect::<Option<_>>()?;
        let mut deviations = Matrix::zeros(sources.len(), symbols.len());
        for (index, &row) in rows.iter().enumerate() {
            scatter(row, &symbols, deviations.row_mut(index));
        }
        let (centers, norms) = forms.iter().map(|form| (form.center(), form.radius())).unzip();
        let (mids, spreads) = ranges.iter().map(|range| range.mid_radius()).unzip();
        let (magnitudes, bounds) = (ranges.iter().map(|range| range.magnitude()).collect(), &self.phi.bounds);
        Some(Sources {
            columns,
            symbols,
            deviations,
            centers,
            norms,
            left_out,
            mids,
            spreads,
            magnitudes,
            bounds,
        })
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
}

/// The symbols of all the rows, sorted.
fn symbols_of(rows: &[Terms<'_>]) -> Vec<Symbol> {
    let Some(base) = rows.first() else { return Vec::new() };
    let mut symbols = base.symbols.to_vec();
    rows.iter().for_each(|row| symbols.extend_from_slice(&row.symbols[base.common_prefix(row.symbols)..]));
    symbols.sort();
    symbols.dedup();
    symbols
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
