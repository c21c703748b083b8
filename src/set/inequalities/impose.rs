//! Writing constraints on variables into a body, as forms and rows. The caller vouches for the constraints.

use super::direction::LinearConstraint;
use super::gauge::Gauge;
use super::groups::Group;
use crate::form::{Form, Linear, Symbol};
use crate::noise::{Row, faint};
use crate::num::{Interval, kernel};
use crate::set::settings::Settings;
use crate::set::value::Body;

/// The most rows that one operation adds. The simplest stay. Each slows every later question about their block.
const MOST_ROWS: usize = 32;
/// A bound that is tighter by this share of itself is the same but for rounding.
const ROUNDING: f64 = 1e-12;

/// The sides of `wanted` that `known` does not imply. A round bound must be implied exactly, since tests name those.
fn unimplied(wanted: Interval, known: Interval) -> Interval {
    let side = |wanted: f64, known_end: f64| {
        let margin =
            if kernel::has_few_digits(wanted) { 0.0 } else { faint(known.width()) + ROUNDING * wanted.abs() };
        if wanted + margin < known_end { wanted } else { f64::INFINITY }
    };
    Interval::new(-side(-wanted.lo, -known.lo), side(wanted.hi, known.hi))
}

/// Gathers the rows that some constraints add to a body.
pub(in crate::set) struct Cuts<'a> {
    /// It knows the rows so far. Only the choice of rows rests on it.
    gauge: Gauge<'a>,
    /// Each with its place in the gauge.
    rows: Vec<(Row, usize)>,
    /// Whether it has been full, and has made room by dropping the rows that others imply.
    has_pruned: bool,
}

impl<'a> Cuts<'a> {
    pub fn new(body: &'a Body, dimensions: &[usize]) -> Self {
        let mut cuts = Self {
            gauge: Gauge::of_rows(body, &Group::around(body, dimensions)),
            rows: Vec::new(),
            has_pruned: false,
        };
        for &dimension in dimensions {
            cuts.add(&LinearConstraint { terms: vec![(1.0, dimension)], range: body.slots[dimension].range });
        }
        cuts
    }

    /// The sides of `range` that the variables' intervals do not imply of a direction.
    pub fn beyond_box(&self, terms: &[(f64, usize)], range: Interval) -> Interval {
        unimplied(range, self.gauge.by_intervals(terms))
    }

    /// The sides of a constraint that are not implied yet.
    pub fn novelty(&self, constraint: &LinearConstraint) -> Interval {
        let wanted = self.beyond_box(&constraint.terms, constraint.range);
        if wanted == Interval::ENTIRE || self.rows.len() >= MOST_ROWS {
            return Interval::ENTIRE;
        }
        // Not rounded to integers: a face that only that rounding implies would not last through a widening.
        let sum = self.gauge.sum(&constraint.terms);
        unimplied(
            wanted,
            self.gauge.polytope.sides(sum.constant, sum.terms(), wanted, &self.gauge.body.phi.bounds),
        )
    }

    pub fn add(&mut self, constraint: &LinearConstraint) {
        let range = if let [(_, dimension)] = constraint.terms[..] {
            // A variable's own interval is what the rows may lack.
            let form = &self.gauge.body.slots[dimension].form;
            if form.len() < 2 {
                return;
            }
            let (center, bounds) = (Interval::point(form.center()), &self.gauge.body.phi.bounds);
            unimplied(
                constraint.range,
                self.gauge.polytope.sides(center, form.terms(), constraint.range, bounds),
            )
        } else {
            self.novelty(constraint)
        };
        let bounds = &self.gauge.body.phi.bounds;
        if range != Interval::ENTIRE
            && let Some(row) = Row::new(&self.gauge.sum(&constraint.terms), range, usize::MAX, bounds)
        {
            let place = self.gauge.polytope.add(&row, bounds);
            self.rows.push((row, place));
            if self.rows.len() == MOST_ROWS && !std::mem::replace(&mut self.has_pruned, true) {
                self.prune();
            }
        }
    }

    /// Adds the simplest first, so that they are the ones to stay.
    pub fn extend(&mut self, mut constraints: Vec<LinearConstraint>) {
        constraints.sort_by_cached_key(LinearConstraint::rank);
        constraints.iter().for_each(|constraint| self.add(constraint));
    }

    /// Drops the sides of rows that the others imply, the last first.
    fn prune(&mut self) {
        let (polytope, bounds) = (&mut self.gauge.polytope, &self.gauge.body.phi.bounds);
        // The last row was just found to cut.
        for (row, place) in self.rows.iter_mut().rev().skip(1) {
            polytope.allow(*place, Interval::ENTIRE);
            row.range =
                unimplied(row.range, polytope.sides(Interval::ZERO, row.form.terms(), row.range, bounds));
            polytope.allow(*place, row.range);
        }
        self.rows.retain(|entry| entry.0.range != Interval::ENTIRE);
    }

    /// The rows, with the simplest last, since a full block drops the first.
    pub fn into_rows(mut self) -> Vec<Row> {
        self.prune();
        self.rows.into_iter().rev().map(|entry| entry.0).collect()
    }
}

impl Body {
    /// Of the sorted `frame`, the integers among `candidates` whose symbols no other variable uses.
    pub(in crate::set) fn renewable(&self, frame: &[usize], candidates: &[usize]) -> Vec<usize> {
        let outside = self.symbols_outside(frame, &self.symbols_of(frame));
        let is_free = |dimension: &usize| frame.contains(dimension) && self.is_private(*dimension, &outside);
        candidates.iter().copied().filter(is_free).collect()
    }

    /// The symbols of the variables outside `frame` that use one of the sorted `symbols`.
    fn symbols_outside(&self, frame: &[usize], symbols: &[Symbol]) -> Vec<Symbol> {
        let mut users = self.slots.users(symbols);
        users.retain(|user| !frame.contains(user));
        self.symbols_of(&users)
    }

    /// Forgets the rows around the sorted `symbols` that concern no variable outside `frame`.
    pub(in crate::set) fn drop_rows_within(&mut self, frame: &[usize], symbols: &[Symbol]) {
        let mut around: Vec<Symbol> =
            self.phi.rows_around(symbols).flat_map(|row| row.form.symbols()).copied().collect();
        if around.is_empty() {
            return;
        }
        around.sort_unstable();
        around.dedup();
        let outside = self.symbols_outside(frame, &around);
        self.phi.retain_rows(|row| {
            let symbols = row.form.symbols();
            around.binary_search(&symbols[0]).is_err()
                || symbols.iter().any(|symbol| outside.binary_search(symbol).is_ok())
        });
    }

    /// Gives each of `dimensions` a symbol of its own, with no bounds, and then uses the `equalities` that can be
    /// solved exactly to do without some.
    ///
    /// Forms grow at each join, and their symbols soon outnumber the variables. With one symbol each, rows are
    /// plain constraints on the variables, and the order decides inclusion.
    pub(in crate::set) fn renew(&mut self, dimensions: &[usize], equalities: &[LinearConstraint]) {
        let mut own = Vec::new();
        for &dimension in dimensions {
            let range = self.slots[dimension].range;
            let symbol = Symbol::fresh_wide();
            let is_fixed =
                equalities.iter().any(|known| known.terms == [(1.0, dimension)]) && range.is_point();
            self.slots.set_form(
                dimension,
                if is_fixed { Form::constant(range.lo) } else { Form::single(0.0, 1.0, symbol) },
            );
            own.extend((!is_fixed).then_some(symbol));
        }
        for LinearConstraint { terms, range } in equalities.iter().filter(|known| known.terms.len() > 1) {
            let (mut zero, bounds) = (Linear::default(), &self.phi.bounds);
            zero.constant = -*range;
            terms
                .iter()
                .for_each(|&(factor, dimension)| zero.add_form(factor, &self.slots[dimension].form, bounds));
            let mut places: Vec<usize> = (0..own.len()).rev().collect();
            places.retain(|&place| zero.terms().deviation(own[place]) != 0.0);
            places.sort_by_key(|&place| zero.terms().deviation(own[place]).abs().to_bits());
            let solved = places.into_iter().find_map(|place| {
                let forms = dimensions.iter().map(|&dimension| self.without(dimension, own[place], &zero));
                Some((place, forms.collect::<Option<Vec<Form>>>()?))
            });
            if let Some((place, forms)) = solved {
                own.remove(place);
                dimensions
                    .iter()
                    .zip(forms)
                    .for_each(|(&dimension, form)| self.slots.set_form(dimension, form));
            }
        }
    }

    /// A variable's form without `symbol`, given that `zero` is 0, if that takes no rounding.
    fn without(&self, dimension: usize, symbol: Symbol, zero: &Linear) -> Option<Form> {
        let (form, bounds) = (&self.slots[dimension].form, &self.phi.bounds);
        let (mut linear, mut part) = (Linear::from(form), zero.clone());
        part.scale(form.terms().deviation(symbol), bounds);
        part.divide(zero.terms().deviation(symbol), bounds);
        linear.add_linear(-1.0, &part, bounds);
        linear.drop_zeros();
        linear.constant.is_point().then(|| Form::new(linear.constant.lo, linear.terms()))
    }

    /// Narrows the symbol of each of these variables that has only one, to what its range allows.
    pub(in crate::set) fn bound_by_ranges<'a>(&mut self, dimensions: impl IntoIterator<Item = &'a usize>) {
        for slot in dimensions.into_iter().map(|&dimension| &self.slots[dimension]) {
            if let (&[symbol], &[deviation]) = (slot.form.symbols(), slot.form.terms().deviations) {
                let allowed = (slot.range - Interval::point(slot.form.center())) / Interval::point(deviation);
                let old = self.phi.bounds.range(symbol);
                if let Some(new) = old.intersect(allowed).filter(|&new| new != old) {
                    self.phi.bounds.set(symbol, new);
                }
            }
        }
    }

    pub(in crate::set) fn add_rows(&mut self, rows: Vec<Row>, settings: &Settings) {
        self.phi.relate(rows, settings.solver().block_size);
    }
}
