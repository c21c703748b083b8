//! The constraint Φ of one value.

use std::sync::Arc;

use smallvec::SmallVec;

use super::block::{Block, bound, symbols_of};
use super::propagate::{narrow, propagate};
use super::{Row, Solver};
use crate::form::{Bounds, Form, Linear, Symbol, Terms, Unreachable};
use crate::num::Interval;

/// The most rows in a block. Past it, the oldest are dropped. A linear program takes time in its square.
const MOST_ROWS: usize = 48;
/// The most blocks in a value. Past it, the oldest are dropped. A new row takes time in their number.
const MOST_BLOCKS: usize = 128;

/// The symbols' intervals, and blocks of relations over disjoint sets of symbols.
#[derive(Clone, Debug, Default)]
pub(crate) struct Phi {
    pub bounds: Bounds,
    blocks: Option<Arc<Blocks>>,
}

#[derive(Debug)]
struct Blocks {
    /// The oldest first. Never empty.
    list: Vec<Arc<Block>>,
    /// Their symbols, sorted, each with its block's place.
    index: Vec<(Symbol, usize)>,
}

impl Blocks {
    #[inline]
    fn owner(&self, symbol: Symbol) -> Option<usize> {
        self.index.binary_search_by_key(&symbol, |entry| entry.0).ok().map(|place| self.index[place].1)
    }

    /// The places of the blocks that hold one of the sorted `symbols`, in order.
    fn touching(&self, symbols: &[Symbol]) -> SmallVec<[usize; 4]> {
        let mut places: SmallVec<[usize; 4]> = if symbols.len() <= self.index.len() {
            symbols.iter().filter_map(|&symbol| self.owner(symbol)).collect()
        } else {
            let used = self.index.iter().filter(|entry| symbols.binary_search(&entry.0).is_ok());
            used.map(|entry| entry.1).collect()
        };
        places.sort_unstable();
        places.dedup();
        places
    }
}

/// Splits rows into the sets that symbols link. Each keeps their order.
fn linked_sets(rows: Vec<Row>) -> Vec<Vec<Row>> {
    if rows.len() == 1 {
        return vec![rows];
    }
    let symbols = symbols_of(&rows);
    let mut parents: Vec<usize> = (0..symbols.len()).collect();
    let root = |parents: &[usize], symbol: &Symbol| {
        let mut place = symbols.partition_point(|other| other < symbol);
        while parents[place] != place {
            place = parents[place];
        }
        place
    };
    for pair in rows.iter().flat_map(|row| row.form.symbols().windows(2)) {
        let (a, b) = (root(&parents, &pair[0]), root(&parents, &pair[1]));
        parents[a.max(b)] = a.min(b);
    }
    let mut sets = vec![Vec::new(); symbols.len()];
    for row in rows {
        if let Some(first) = row.form.symbols().first() {
            sets[root(&parents, first)].push(row);
        }
    }
    sets.retain(|rows| !rows.is_empty());
    sets
}

fn into_blocks(rows: Vec<Row>) -> impl Iterator<Item = Arc<Block>> {
    linked_sets(rows).into_iter().map(|rows| Arc::new(Block::new(rows)))
}

impl Phi {
    /// Groups the rows into blocks, however large.
    #[inline]
    pub fn new(bounds: Bounds, rows: impl IntoIterator<Item = Row>) -> Self {
        let (mut phi, rows) = (Self { bounds, blocks: None }, rows.into_iter().collect::<Vec<Row>>());
        if !rows.is_empty() {
            phi.set_blocks(into_blocks(rows).collect());
        }
        phi
    }

    /// From blocks of rows over disjoint sets of symbols.
    pub fn from_blocks(bounds: Bounds, blocks: Vec<Vec<Row>>) -> Self {
        let mut phi = Self::new(bounds, []);
        phi.set_blocks(blocks.into_iter().map(|rows| Arc::new(Block::new(rows))).collect());
        phi
    }

    /// The same rows, with other intervals.
    pub fn with_bounds(&self, bounds: Bounds) -> Self {
        Self { bounds, blocks: self.blocks.clone() }
    }

    pub fn rows_by_block(&self) -> impl Iterator<Item = &[Row]> {
        self.blocks().iter().map(|block| &block.rows[..])
    }

    #[inline]
    pub fn has_rows(&self) -> bool {
        self.blocks.is_some()
    }

    /// Whether a row mentions one of the sorted `symbols`.
    #[inline]
    pub fn relates(&self, symbols: &[Symbol]) -> bool {
        self.blocks.as_ref().is_some_and(|blocks| !blocks.touching(symbols).is_empty())
    }

    pub(super) fn blocks(&self) -> &[Arc<Block>] {
        self.blocks.as_ref().map_or(&[], |blocks| &blocks.list)
    }

    /// The blocks that hold one of the sorted `symbols`.
    fn touching<'a>(&'a self, symbols: &[Symbol]) -> impl Iterator<Item = &'a Arc<Block>> + use<'a> {
        let places = self.blocks.as_ref().map(|blocks| blocks.touching(symbols)).unwrap_or_default();
        places.into_iter().map(|place| &self.blocks()[place])
    }

    pub(super) fn set_blocks(&mut self, list: Vec<Arc<Block>>) {
        let mut index = Vec::with_capacity(list.iter().map(|block| block.symbols.len()).sum());
        for (place, block) in list.iter().enumerate() {
            index.extend(block.symbols.iter().map(|&symbol| (symbol, place)));
        }
        index.sort_unstable();
        self.blocks = (!list.is_empty()).then(|| Arc::new(Blocks { list, index }));
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.blocks().iter().flat_map(|block| &block.rows)
    }

    /// The rows of the blocks that hold one of the sorted `symbols`.
    pub fn rows_around<'a>(&'a self, symbols: &[Symbol]) -> impl Iterator<Item = &'a Row> + use<'a> {
        self.touching(symbols).flat_map(|block| &block.rows)
    }

    /// Whether one of its rows has the form of `row`, and says at least as much.
    pub fn states(&self, row: &Row) -> bool {
        self.rows_around(&row.form.symbols()[..1]).any(|own| own.implies(row))
    }

    /// Whether the two have the very same blocks.
    #[inline]
    pub fn shares_blocks_with(&self, other: &Self) -> bool {
        self.blocks.as_ref().map(Arc::as_ptr) == other.blocks.as_ref().map(Arc::as_ptr)
    }

    pub(super) fn has_block(&self, block: &Arc<Block>) -> bool {
        self.touching(&block.symbols[..1]).any(|own| Arc::ptr_eq(own, block))
    }

    /// Its rows that `other` does not state.
    pub fn rows_beyond<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Row> {
        let blocks = if self.shares_blocks_with(other) { &[] } else { self.blocks() };
        let own = blocks.iter().filter(|block| !other.has_block(block));
        own.flat_map(|block| &block.rows).filter(|row| !other.states(row))
    }

    /// How many intervals and blocks it holds.
    #[inline]
    pub fn len(&self) -> usize {
        self.bounds.len() + self.blocks.as_ref().map_or(0, |blocks| blocks.list.len())
    }

    /// The symbols that rows mention, sorted.
    pub fn related_symbols(&self) -> Vec<Symbol> {
        self.blocks.iter().flat_map(|blocks| &blocks.index).map(|entry| entry.0).collect()
    }

    /// Keeps the rows that `keep` accepts. It sees them in the order of [`Self::rows`].
    pub fn retain_rows(&mut self, mut keep: impl FnMut(&Row) -> bool) {
        let (mut list, mut is_changed) = (Vec::new(), false);
        for block in self.blocks() {
            let kept: Vec<&Row> = block.rows.iter().filter(|row| keep(row)).collect();
            if kept.len() == block.rows.len() {
                list.push(block.clone());
            } else {
                list.extend(into_blocks(kept.into_iter().cloned().collect()));
                is_changed = true;
            }
        }
        if is_changed {
            self.set_blocks(list);
        }
    }

    /// Drops the blocks that relate fewer than two live symbols. What they say of one goes to its interval.
    pub fn retain_blocks(&mut self, is_live: impl Fn(Symbol) -> bool) {
        let (mut list, mut bounds) = (Vec::new(), self.bounds.clone());
        for block in self.blocks() {
            let mut live = block.symbols.iter().copied().filter(|&symbol| is_live(symbol));
            match (live.next(), live.next()) {
                (None, _) => {}
                (Some(symbol), None) if !block.rows.iter().any(Row::is_far) => {
                    let range = block.own_range(Terms { symbols: &[symbol], deviations: &[1.0] }, &bounds);
                    if narrow(&mut bounds, symbol, range, &mut Vec::new()).is_err() {
                        list.push(block.clone());
                    }
                }
                _ => list.push(block.clone()),
            }
        }
        if list.len() < self.blocks().len() {
            self.bounds = bounds;
            self.set_blocks(list);
        }
    }

    /// Adds rows, and drops older ones where a block would have more than `most` symbols.
    pub fn relate(&mut self, new: impl IntoIterator<Item = Row>, most: usize) {
        let new: Vec<Row> = new.into_iter().filter(|row| (1..=most).contains(&row.form.len())).collect();
        if new.is_empty() {
            return;
        }
        let linked =
            self.blocks.as_ref().map(|blocks| blocks.touching(&symbols_of(&new))).unwrap_or_default();
        let mut rows: Vec<Row> =
            linked.iter().flat_map(|&place| &self.blocks()[place].rows).cloned().collect();
        for mut row in new {
            // Twins that contradict each other both stay, for the linear programs to notice.
            if let Some(twin) = rows.iter().position(|old| old.form == row.form)
                && let Some(range) = row.range.intersect(rows[twin].range)
            {
                rows.remove(twin);
                row.range = range;
            }
            rows.push(row);
        }
        let others = self.blocks().iter().enumerate().filter(|entry| !linked.contains(&entry.0));
        let mut list: Vec<Arc<Block>> = others.map(|entry| entry.1.clone()).collect();
        for block in linked_sets(rows).into_iter().map(Block::new) {
            if block.rows.len() <= MOST_ROWS && block.symbols.len() <= most {
                list.push(Arc::new(block));
                continue;
            }
            let fits = |&first: &usize| symbols_of(&block.rows[first..]).len() <= most;
            let first = (block.rows.len().saturating_sub(MOST_ROWS)..).find(fits).unwrap_or_default();
            list.extend(into_blocks(block.rows[first..].to_vec()));
        }
        list.drain(..list.len().saturating_sub(MOST_BLOCKS));
        self.set_blocks(list);
    }

    /// The range of `constant + Σ terms`, by the blocks as well as the intervals. It may be empty.
    pub fn range(&self, constant: Interval, terms: Terms<'_>, solver: Solver<'_>) -> Interval {
        self.range_by(constant, terms, |block, own| block.range(own, &self.bounds, solver))
    }

    /// The range of a form, without the noise domain.
    pub fn own_range(&self, form: &Form) -> Interval {
        self.range_by(Interval::point(form.center()), form.terms(), |block, own| {
            block.own_range(own, &self.bounds)
        })
    }

    fn range_by(
        &self,
        constant: Interval,
        terms: Terms<'_>,
        ask: impl Fn(&Block, Terms<'_>) -> Interval,
    ) -> Interval {
        let by_intervals = terms.range(constant, &self.bounds);
        let mut blocks = self.touching(terms.symbols).peekable();
        if blocks.peek().is_none() {
            return by_intervals;
        }
        let (mut rest, mut own) = (Linear::default(), Linear::default());
        rest.set(constant, terms);
        for block in blocks {
            own.set_constant(Interval::ZERO);
            rest.retain(|symbol, deviation| {
                let is_inside = block.symbols.binary_search(&symbol).is_ok();
                if is_inside {
                    own.insert(symbol, deviation);
                }
                !is_inside
            });
            let part = ask(block, own.terms());
            let Some(part) = part.intersect(own.range(&self.bounds)) else { return Interval::EMPTY };
            rest.constant = rest.constant + part;
        }
        rest.range(&self.bounds).meet(by_intervals)
    }

    /// Draws better intervals from the blocks that hold one of the sorted `symbols`: by one pass over their rows,
    /// and from the noise domain.
    pub fn tighten(&mut self, symbols: &[Symbol], solver: Solver<'_>) -> Result<(), Unreachable> {
        let (Some(blocks), bounds, mut narrowed) = (&self.blocks, &mut self.bounds, Vec::new()) else {
            return Ok(());
        };
        for block in blocks.touching(symbols).into_iter().map(|place| &blocks.list[place]) {
            for row in block.rows.iter().rev() {
                propagate(Interval::ZERO, row.form.terms(), row.allowed(), bounds, &mut narrowed)?;
            }
            // One row alone says nothing that propagating it does not.
            let Some(element) = (block.rows.len() > 1).then(|| block.element(bounds, solver)).flatten()
            else {
                continue;
            };
            if element.is_empty() {
                return Err(Unreachable);
            }
            for (index, &symbol) in block.symbols.iter().enumerate() {
                let axis = (0..block.symbols.len()).map(|other| f64::from(other == index)).collect();
                narrow(bounds, symbol, bound(&*element, axis), &mut narrowed)?;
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
