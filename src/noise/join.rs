//! The join of two constraints Φ.

use super::block::{Block, symbols_of};
use super::{Phi, Row, Solver};
use crate::form::{Bounds, Form, Symbol};
use crate::num::Interval;

/// How many of the noise domain's directions are tried. Each is bounded on both sides.
const SUGGESTIONS_PER_SYMBOL: usize = 4;

impl Phi {
    /// A constraint that both imply. `bounds` is the hull of their intervals, which differ on the sorted
    /// `differing`. `range_on(side, form)` bounds a form under `self` (0) or `other` (1).
    pub fn join<'a>(
        &'a self,
        other: &'a Self,
        bounds: Bounds,
        differing: &[Symbol],
        solver: Solver<'_>,
        range_on: impl Fn(usize, &Form) -> Interval,
    ) -> Self {
        let mut joined = self.with_bounds(bounds);
        let own = |side: &'a Self, opposite: &Self| {
            let blocks = if side.shares_blocks_with(opposite) { &[] } else { side.blocks() };
            let own = blocks.iter().filter(|block| !opposite.has_block(block));
            own.flat_map(|block| &block.rows).collect::<Vec<&Row>>()
        };
        let [mine, theirs] = [own(self, other), own(other, self)];
        if !mine.is_empty() {
            joined.set_blocks(self.blocks().iter().filter(|block| other.has_block(block)).cloned().collect());
        }
        let mut directions: Vec<Form> = mine.iter().chain(&theirs).map(|row| row.form.clone()).collect();
        let changed = [(&mine, &theirs), (&theirs, &mine)].map(|(side, opposite)| {
            side.iter().copied().filter(|row| !opposite.contains(row)).collect::<Vec<&Row>>()
        });
        let mut symbols = symbols_of(changed.iter().flatten().copied());
        symbols.extend(differing.iter().filter(|&&symbol| joined.bounds.range(symbol).is_bounded()));
        symbols.sort_unstable();
        symbols.dedup();
        if solver.domain.is_relational()
            && (2..=solver.domain_size).contains(&symbols.len())
            && !are_two_outcomes(&changed, &symbols)
        {
            directions.extend(self.suggestions(other, &symbols, &joined.bounds, solver).unwrap_or_default());
        }
        let mut rows = Vec::new();
        for (index, form) in directions.iter().enumerate() {
            if directions[..index].contains(form) {
                continue;
            }
            let stated = |rows: &[&Row]| rows.iter().find(|row| row.form == *form).map(|row| row.range);
            let range = match (stated(&mine), stated(&theirs)) {
                (Some(a), Some(b)) if a == b => a,
                // The two outcomes of a test: a bound on their hull would only repeat other rows.
                (Some(a), Some(b)) if a.hull(b) == Interval::ENTIRE => continue,
                (a, b) => {
                    let on = |side: usize, stated: Option<Interval>| {
                        range_on(side, form).meet(stated.unwrap_or(Interval::ENTIRE))
                    };
                    on(0, a).hull(on(1, b))
                }
            };
            let row = Row { form: form.clone(), range };
            let is_exact = row.is_far() && range != Interval::ENTIRE && !range.is_empty();
            rows.extend(if is_exact { Some(row) } else { Row::cutting(row.form, range, &joined.bounds) });
        }
        joined.relate(rows, solver.block_size.max(solver.domain_size));
        joined
    }

    /// The directions in which the noise domain's own join, over `symbols`, cuts the box `bounds`.
    fn suggestions(
        &self,
        other: &Self,
        symbols: &[Symbol],
        bounds: &Bounds,
        solver: Solver<'_>,
    ) -> Option<Vec<Form>> {
        let block = |side: &Self| {
            let is_inside =
                |row: &&Row| row.form.symbols().iter().all(|symbol| symbols.binary_search(symbol).is_ok());
            Block::over(symbols.to_vec(), side.rows().filter(is_inside).cloned().collect())
        };
        let [mine, theirs] = [self, other].map(block);
        if mine.rows.len() + theirs.rows.len() > mine.delegated_rows() {
            return None;
        }
        let relations = mine.element(&self.bounds, solver)?.join(&*theirs.element(&other.bounds, solver)?)?;
        let usable = relations.into_iter().filter(|relation| {
            relation.coefficients.len() == symbols.len()
                && relation.coefficients.iter().all(|value| value.is_finite())
        });
        let rows = usable.filter_map(|relation| {
            let form = Form::collect(0.0, symbols.iter().copied().zip(relation.coefficients));
            Row::cutting(form, relation.range, bounds)
        });
        Some(rows.map(|row| row.form).take(SUGGESTIONS_PER_SYMBOL * symbols.len()).collect())
    }
}

/// Whether the sides differ, on `symbols`, only as the two outcomes of one test do. Their union is then what
/// held before that test, so a convex hull, the dearest of a noise domain's operations, would find nothing new.
fn are_two_outcomes([mine, theirs]: &[Vec<&Row>; 2], symbols: &[Symbol]) -> bool {
    let ([a], [b]) = (&mine[..], &theirs[..]) else { return false };
    a.form == b.form
        && a.form.symbols() == symbols
        && a.range.hull(b.range) == Interval::ENTIRE
        && a.range.intersect(b.range).is_some()
}
