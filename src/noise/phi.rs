//! The constraint Φ of one value.

use std::sync::Arc;

use super::block::{Block, bound, symbols_of};
use super::{Row, Solver};
use crate::form::{Bounds, Linear, Symbol, Terms, Unreachable, weight};
use crate::num::Interval;
use crate::num::round::{add_up, div_up, sub_down, sub_up};

/// The most rows in a block. Past it, the oldest are dropped.
const MOST_ROWS: usize = 48;

/// The symbols' intervals, and blocks of relations over disjoint sets of symbols.
#[derive(Clone, Debug, Default)]
pub(crate) struct Phi {
    pub bounds: Bounds,
    blocks: Option<Arc<[Arc<Block>]>>,
}

impl Phi {
    /// Groups the rows into blocks, however large.
    pub fn new(bounds: Bounds, rows: impl IntoIterator<Item = Row>) -> Self {
        let mut phi = Self { bounds, blocks: None };
        rows.into_iter().for_each(|row| phi.link(row, usize::MAX, usize::MAX));
        phi
    }

    /// From blocks of rows over disjoint sets of symbols.
    pub fn from_blocks(bounds: Bounds, blocks: Vec<Vec<Row>>) -> Self {
        let mut phi = Self::new(bounds, []);
        phi.set_blocks(blocks.into_iter().map(|rows| Arc::new(Block::new(rows))).collect());
        phi
    }

    pub fn rows_by_block(&self) -> impl Iterator<Item = &[Row]> {
        self.blocks().iter().map(|block| &block.rows[..])
    }

    #[inline]
    pub fn has_rows(&self) -> bool {
        self.blocks.is_some()
    }

    pub(super) fn blocks(&self) -> &[Arc<Block>] {
        self.blocks.as_deref().unwrap_or_default()
    }

    pub(super) fn set_blocks(&mut self, blocks: Vec<Arc<Block>>) {
        self.blocks = (!blocks.is_empty()).then(|| blocks.into());
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.blocks().iter().flat_map(|block| &block.rows)
    }

    /// How many intervals and blocks it holds.
    #[inline]
    pub fn len(&self) -> usize {
        self.bounds.len() + self.blocks.as_ref().map_or(0, |blocks| blocks.len())
    }

    /// The symbols that rows mention, sorted.
    pub fn related_symbols(&self) -> Vec<Symbol> {
        symbols_of(self.rows())
    }

    /// Keeps the rows that `keep` accepts.
    pub fn retain_rows(&mut self, mut keep: impl FnMut(&Row) -> bool) {
        let kept: Vec<Row> = self.rows().filter(|row| keep(row)).cloned().collect();
        if kept.len() < self.rows().count() {
            *self = Self::new(self.bounds.clone(), kept);
        }
    }

    /// Drops the blocks that relate fewer than two live symbols.
    pub fn retain_blocks(&mut self, is_live: impl Fn(Symbol) -> bool) {
        let is_useful =
            |block: &&Arc<Block>| block.symbols.iter().filter(|&&symbol| is_live(symbol)).count() > 1;
        self.set_blocks(self.blocks().iter().filter(is_useful).cloned().collect());
    }

    /// Adds a row, and drops older ones if its block would have more than `most` symbols.
    pub fn relate(&mut self, row: Row, most: usize) {
        if row.form.symbols().len() <= most {
            self.link(row, most, MOST_ROWS);
        }
    }

    fn link(&mut self, mut row: Row, most_symbols: usize, most_rows: usize) {
        let (linked, mut blocks): (Vec<_>, Vec<_>) =
            self.blocks().iter().cloned().partition(|block| block.touches(row.form.symbols()));
        let mut rows: Vec<Row> = linked.iter().flat_map(|block| &block.rows).cloned().collect();
        if let Some(twin) = rows.iter().position(|old| old.form == row.form) {
            row.range = row.range.intersect(rows.remove(twin).range).unwrap_or(row.range);
        }
        rows.push(row);
        let mut first = rows.len().saturating_sub(most_rows);
        while most_symbols < usize::MAX && symbols_of(&rows[first..]).len() > most_symbols {
            first += 1;
        }
        blocks.push(Arc::new(Block::new(rows.split_off(first))));
        self.set_blocks(blocks);
    }

    /// The range of `constant + Σ terms`, by the blocks as well as the intervals. It may be empty.
    pub fn range(&self, constant: Interval, terms: Terms<'_>, solver: Solver<'_>) -> Interval {
        let by_intervals = terms.range(constant, &self.bounds);
        let mut rest: Option<Linear> = None;
        for block in self.blocks().iter().filter(|block| block.touches(terms.symbols)) {
            let coefficients = block.coefficients(terms);
            // What a block says about one symbol is already in its interval.
            if coefficients.iter().filter(|&&coefficient| coefficient != 0.0).count() < 2 {
                continue;
            }
            let Some(element) = block.element(&self.bounds, solver) else { continue };
            let part = bound(&*element, coefficients);
            if part.is_empty() {
                return Interval::EMPTY;
            }
            let rest = rest.get_or_insert_with(|| {
                let mut whole = Linear::default();
                whole.set(constant, terms);
                whole
            });
            let mut own = Interval::ZERO;
            rest.retain(|symbol, deviation| {
                let is_outside = block.symbols.binary_search(&symbol).is_err();
                if !is_outside {
                    own = own + self.bounds.range(symbol).scale(deviation);
                }
                is_outside
            });
            let Some(part) = part.intersect(own) else { return Interval::EMPTY };
            rest.constant = rest.constant + part;
        }
        rest.map_or(by_intervals, |rest| rest.range(&self.bounds).meet(by_intervals))
    }

    /// Asks the blocks that hold one of the sorted `symbols` for better intervals.
    pub fn tighten(&mut self, symbols: &[Symbol], solver: Solver<'_>) -> Result<(), Unreachable> {
        for block in
            self.blocks.clone().iter().flat_map(|blocks| blocks.iter()).filter(|block| block.touches(symbols))
        {
            // One row alone says nothing that propagating it does not.
            if let [row] = &block.rows[..] {
                propagate(
                    Interval::point(row.form.center()),
                    row.form.terms(),
                    row.range,
                    &mut self.bounds,
                    &mut Vec::new(),
                )?;
                continue;
            }
            let Some(element) = block.element(&self.bounds, solver) else { continue };
            if element.is_empty() {
                return Err(Unreachable);
            }
            for (index, &symbol) in block.symbols.iter().enumerate() {
                let axis = (0..block.symbols.len()).map(|other| f64::from(other == index)).collect();
                narrow(&mut self.bounds, symbol, bound(&*element, axis), &mut Vec::new())?;
            }
        }
        Ok(())
    }

    /// Meets the interval of `symbol` with `range`.
    pub fn narrow(
        &mut self,
        symbol: Symbol,
        range: Interval,
        narrowed: &mut Vec<Symbol>,
    ) -> Result<(), Unreachable> {
        narrow(&mut self.bounds, symbol, range, narrowed)
    }
}

/// A gain at the level of rounding errors is not worth an entry.
#[inline]
fn narrow(
    bounds: &mut Bounds,
    symbol: Symbol,
    range: Interval,
    narrowed: &mut Vec<Symbol>,
) -> Result<(), Unreachable> {
    let old = bounds.range(symbol);
    let new = old.intersect(range).ok_or(Unreachable)?;
    if new != old && (!old.is_bounded() || new.hi - new.lo <= (old.hi - old.lo) * (1.0 - 1e-12)) {
        bounds.set(symbol, new);
        narrowed.push(symbol);
    }
    Ok(())
}

/// Narrows each symbol to the values at which `constant + Σ terms` can lie in `target` (thesis, 5.2), and lists
/// those that changed.
pub(crate) fn propagate(
    constant: Interval,
    terms: Terms<'_>,
    target: Interval,
    bounds: &mut Bounds,
    narrowed: &mut Vec<Symbol>,
) -> Result<(), Unreachable> {
    let allowed = target - constant;
    if let (&[symbol], &[deviation]) = (terms.symbols, terms.deviations)
        && deviation != 0.0
    {
        return narrow(bounds, symbol, allowed / Interval::point(deviation), narrowed);
    }
    let whole = if terms.is_empty() { Interval::ENTIRE } else { terms.range(Interval::ZERO, bounds) };
    if allowed.intersect(whole).is_none() {
        return Err(Unreachable);
    }
    if !whole.is_bounded() || terms.len() <= 4 {
        return propagate_each(terms, allowed, bounds, narrowed);
    }
    // A term can fall short of its top by at most `room_above`, or the others could not make up for it.
    let (room_above, room_below) = (sub_up(whole.hi, allowed.lo), sub_up(allowed.hi, whole.lo));
    let room = room_above.min(room_below);
    for (symbol, deviation) in terms.iter() {
        if weight(deviation, symbol.default_range()) > room {
            let (range, size) = (bounds.range(symbol), deviation.abs());
            let (from_top, from_bottom) =
                if deviation > 0.0 { (room_above, room_below) } else { (room_below, room_above) };
            let reach = Interval::new(
                sub_down(range.hi, div_up(from_top, size)),
                add_up(range.lo, div_up(from_bottom, size)),
            );
            narrow(bounds, symbol, reach, narrowed)?;
        }
    }
    Ok(())
}

/// Solves for each symbol in turn, from the sums of the terms before it and after it.
fn propagate_each(
    terms: Terms<'_>,
    allowed: Interval,
    bounds: &mut Bounds,
    narrowed: &mut Vec<Symbol>,
) -> Result<(), Unreachable> {
    // With an unbounded term among many, only wide symbols are likely to gain.
    let (solved, rest) = if terms.len() <= 4 { terms.split_at(terms.len()) } else { terms.by_kind() };
    let mut allowed = if rest.is_empty() { allowed } else { allowed - rest.range(Interval::ZERO, bounds) };
    for (index, (symbol, deviation)) in solved.iter().enumerate() {
        if deviation != 0.0 {
            let later = solved.split_at(index + 1).1;
            let own = if later.is_empty() { allowed } else { allowed - later.range(Interval::ZERO, bounds) };
            narrow(bounds, symbol, own / Interval::point(deviation), narrowed)?;
            if !later.is_empty() {
                allowed = allowed - bounds.range(symbol).scale(deviation);
            }
        }
    }
    Ok(())
}
