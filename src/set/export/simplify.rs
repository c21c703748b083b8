//! Making a list of constraints short and readable. It only ever gets weaker.

use crate::num::Interval;
use crate::num::simplex::Program;
use crate::num::tableau::Tableau;
use crate::set::inequalities::{Direction, LinearConstraint};

/// The most relations, and variables in them, among which redundant ones are looked for. Each takes two programs.
const MOST_RELATIONS: usize = 256;
const MOST_VARIABLES: usize = 48;
/// A side that cuts less than this share of its size is left out. More gives shorter lists.
const IMPLIED_SHARE: f64 = 1e-9;
/// A long number is rounded to this many decimal digits below the first of its size. Fewer read better and say less.
const DIGITS: i32 = 7;
/// A number is short if it has at most this many decimal digits, or this many zero bits at its end.
const SHORT_DIGITS: usize = 10;
const SHORT_ZEROS: u32 = 13;
/// The size of a thin constraint is this share of its numbers' magnitude.
const THINNEST: f64 = 1e-3;

fn is_short(number: f64) -> bool {
    number.to_bits().trailing_zeros() >= SHORT_ZEROS
        || number.fract() == 0.0
        || format!("{number:.*e}", SHORT_DIGITS - 1).parse() == Ok(number)
}

/// The double nearest to `count × 10^exponent`.
fn decimal(count: f64, exponent: i32) -> f64 {
    format!("{count}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// A short number that is at least `bound`, and close to it beside `size`.
fn rounded_up(bound: f64, size: f64) -> f64 {
    if bound == 0.0 || !bound.is_finite() || !size.is_normal() {
        return bound;
    }
    let exponent = libm::log10(size).floor() as i32 - DIGITS;
    let unit = decimal(1.0, exponent);
    if is_short(bound) && bound.abs() >= unit {
        return bound;
    }
    let count = (bound / unit).ceil();
    let candidates = [count, count + 1.0].map(|count| decimal(count, exponent) + 0.0);
    candidates.into_iter().find(|&rounded| rounded >= bound && rounded.is_finite()).unwrap_or(bound)
}

/// A direction close to `terms` with short coefficients, unless it has those.
pub(super) fn shortened(terms: &Direction) -> Option<Direction> {
    terms.iter().find(|term| !is_short(term.0))?;
    let largest = terms.iter().fold(0.0, |largest: f64, term| largest.max(term.0.abs()));
    let short = |factor: f64| format!("{:.*e}", DIGITS as usize - 1, factor / largest).parse().ok();
    terms
        .iter()
        .map(|&(factor, dimension)| Some((short(factor).filter(|&short| short != 0.0)?, dimension)))
        .collect()
}

impl LinearConstraint {
    /// The scale of its bounds, given the variables' `ranges`: its width, unless that is only rounding.
    fn size(&self, ranges: &[Interval]) -> f64 {
        let finite = |number: f64| if number.is_finite() { number.abs() } else { 0.0 };
        let parts = self.terms.iter().map(|&(factor, dimension)| ranges[dimension].scale(factor));
        let magnitude: f64 =
            parts.clone().chain([self.range]).map(|part| finite(part.lo).max(finite(part.hi))).sum();
        let width = parts.map(Interval::width).sum::<f64>().min(self.range.width());
        if width.is_finite() { width.max(THINNEST * magnitude) } else { magnitude.max(1.0) }
    }

    /// With short bounds, rounded outward. An equality stays one.
    pub(super) fn rounded(mut self, ranges: &[Interval]) -> Self {
        if !self.range.is_point() {
            let size = self.size(ranges);
            self.range =
                Interval::new(0.0 - rounded_up(-self.range.lo, size), rounded_up(self.range.hi, size));
        }
        self
    }
}

/// Drops the sides of `relations` that the others and the variables' `ranges` imply, the least simple first.
pub(super) fn drop_redundant(relations: &mut [LinearConstraint], ranges: &[Interval]) {
    let mut dimensions: Vec<usize> =
        relations.iter().flat_map(|relation| &relation.terms).map(|term| term.1).collect();
    dimensions.sort_unstable();
    dimensions.dedup();
    if !(2..=MOST_RELATIONS).contains(&relations.len()) || dimensions.len() > MOST_VARIABLES {
        return;
    }
    let (mut program, mut tableau) = (Program::default(), Tableau::default());
    let column = |dimension: usize| dimensions.partition_point(|&other| other < dimension);
    for &dimension in &dimensions {
        program.variable(ranges[dimension]);
    }
    for relation in relations.iter() {
        program.row(relation.terms.iter().map(|term| (column(term.1), term.0)), relation.range);
    }
    let mut order: Vec<usize> = (0..relations.len()).collect();
    order.sort_by_key(|&index| relations[index].rank());
    for index in order.into_iter().rev() {
        let (relation, mut objective) = (&mut relations[index], vec![0.0; dimensions.len()]);
        relation.terms.iter().for_each(|term| objective[column(term.1)] = term.0);
        program.set_range(index, Interval::ENTIRE);
        let (known, own) = (program.bound(&objective, &mut tableau), relation.range);
        let margin = if own.is_point() { 0.0 } else { IMPLIED_SHARE * relation.size(ranges) };
        let is_implied = [known.lo >= own.lo - margin, known.hi <= own.hi + margin];
        if !known.is_empty() && (!own.is_point() || is_implied == [true; 2]) {
            let side = |is_implied: bool, bound: f64| if is_implied { f64::INFINITY } else { bound };
            relation.range = Interval::new(-side(is_implied[0], -own.lo), side(is_implied[1], own.hi));
        }
        program.set_range(index, relation.range);
    }
}
