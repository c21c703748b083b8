//! Rows that are constraints on the variables. Such a row needs no substitution: if `row = t·(c·x) + rest` for all
//! of big's symbols, then it holds wherever they reach a point of small, given the range of `c·x` over small.

use crate::form::{Linear, Symbol, weight};
use crate::noise::Row;
use crate::num::Interval;
use crate::set::inequalities::direction::tidy;
use crate::set::inequalities::{Compensated, Echelon, Gauge, Group};
use crate::set::value::Body;

/// The most variables over which rows are read back. The elimination takes time in their cube.
const MOST_VARIABLES: usize = 48;
/// A row that is missed by more than this share of the numbers involved is not missed by rounding.
const CLEAR_MISS: f64 = 1e-6;

pub(super) enum Verdict {
    /// No row is settled.
    Open,
    /// The big body, without the rows that small satisfies.
    Rest(Body),
    /// Small is not known to satisfy one, and no substitution would help.
    Missed,
}

/// `changed` lists the variables that differ.
pub(super) fn settle(small: &Body, big: &Body, changed: &[usize]) -> Verdict {
    if !big.phi.has_rows() {
        return Verdict::Open;
    }
    let moved = changed.iter().filter(|&&dimension| small.slots[dimension].form != big.slots[dimension].form);
    let mut seeds: Vec<Symbol> =
        moved.flat_map(|&dimension| big.slots[dimension].form.symbols()).copied().collect();
    seeds.extend(big.phi.rows_beyond(&small.phi).flat_map(|row| row.form.symbols()));
    seeds.sort_unstable();
    let rows: Vec<&Row> = big.phi.rows_around(&seeds).collect();
    let mut symbols: Vec<Symbol> = rows.iter().flat_map(|row| row.form.symbols()).copied().collect();
    symbols.sort_unstable();
    symbols.dedup();
    let mut dimensions = if rows.is_empty() { Vec::new() } else { big.slots.users(&symbols) };
    // The shortest forms make the best pivots, and those that fit within the rows' symbols suffice most often.
    dimensions.sort_by_key(|&dimension| big.slots[dimension].form.len());
    dimensions.truncate(MOST_VARIABLES);
    dimensions.retain(|&dimension| big.slots[dimension].form.len() <= 2 * symbols.len());
    if dimensions.is_empty() {
        return Verdict::Open;
    }
    let (group, mut budget) = (Group { dimensions, rows }, Echelon::STEPS);
    let mut echelon = Echelon::new(big, &group, &mut budget);
    let gauge = Gauge::new(small, &Group::around(small, &group.dimensions));
    let (mut settled, bounds) = (Vec::new(), &big.phi.bounds);
    for &row in &group.rows {
        let Some(terms) = echelon.along(&row.form) else { break };
        let terms = if let [(_, only)] = terms[..] { Some(vec![(1.0, only)]) } else { tidy(terms) };
        let Some(terms) = terms else { continue };
        let mut sum = Linear::default();
        terms
            .iter()
            .for_each(|&(factor, dimension)| sum.add_form(factor, &big.slots[dimension].form, bounds));
        let size = |term: &(Symbol, f64)| weight(term.1, bounds.range(term.0)).to_bits();
        let Some((symbol, deviation)) = row.form.terms().iter().max_by_key(size) else { continue };
        let factor = deviation / sum.terms().deviation(symbol);
        if !factor.is_normal() {
            continue;
        }
        if row.form.center() != 0.0 && is_settled_exactly([small, big], row, &terms, factor) {
            settled.push(row);
            continue;
        }
        let mut rest = Linear::from(&row.form);
        rest.add_linear(-factor, &sum, bounds);
        rest.drop_zeros();
        let (wanted, offset) = (row.range.scale(factor.signum()), rest.range(bounds));
        let needed = gauge.sides(&terms, wanted);
        if needed.is_empty() || (needed.scale(factor) + offset).is_subset(row.range) {
            settled.push(row);
        } else if offset.is_point()
            && !row.is_far()
            && is_clear_miss(needed.scale(factor) + offset, row.range)
        {
            return Verdict::Missed;
        }
    }
    if settled.is_empty() {
        return Verdict::Open;
    }
    let mut rest = big.clone();
    rest.phi.retain_rows(|row| !settled.iter().any(|&own| std::ptr::eq(own, row)));
    Verdict::Rest(rest)
}

/// The same for a row whose constant takes two doubles, if `factor × terms` has its very terms in big.
fn is_settled_exactly([small, big]: [&Body; 2], row: &Row, terms: &[(f64, usize)], factor: f64) -> bool {
    let terms: Vec<(f64, usize)> = terms.iter().map(|&(own, dimension)| (factor * own, dimension)).collect();
    let centers =
        terms.iter().map(|&(own, dimension)| Interval::point(big.slots[dimension].form.center()).scale(-own));
    let Some(mut constants) =
        centers.map(|part| part.is_point().then_some(part.lo)).collect::<Option<Vec<f64>>>()
    else {
        return false;
    };
    constants.push(row.form.center());
    let [mine, theirs] = [small, big].map(|body| Compensated::new(body, &terms, constants.iter().copied()));
    mine.zip(theirs).is_some_and(|(mine, theirs)| {
        theirs.has_terms_of(&row.form) && mine.range(small).is_subset(row.range)
    })
}

fn is_clear_miss(needed: Interval, allowed: Interval) -> bool {
    let misses = |needed: f64, allowed: f64| needed - allowed > CLEAR_MISS * (1.0 + allowed.abs());
    misses(needed.hi, allowed.hi) || misses(-needed.lo, -allowed.lo)
}
