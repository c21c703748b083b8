//! The interval of each symbol: a persistent map that holds only the constrained ones.

use triomphe::Arc;

use super::Symbol;
use crate::num::Interval;

type Entry = (Symbol, Interval);

/// The most entries in a leaf. Most values need only one leaf.
const LEAF_SIZE: usize = 12;

/// A Patricia tree, so that copies share structure and a comparison skips what they share.
#[derive(Clone, Debug, Default)]
pub(crate) enum Bounds {
    #[default]
    Free,
    Leaf(Arc<[Entry]>),
    Branch(Arc<Branch>),
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// The least key that belongs on the right. Its lowest set bit is the one that tells the sides apart.
    split: u64,
    len: usize,
    sides: [Bounds; 2],
}

impl Branch {
    #[inline]
    fn side(&self, symbol: Symbol) -> usize {
        usize::from(symbol.key() >= self.split)
    }

    fn covers(&self, key: u64) -> bool {
        (key ^ self.split) >> self.split.trailing_zeros() <= 1
    }
}

/// The split point of the smallest branch that covers two different keys.
fn split_between(a: u64, b: u64) -> u64 {
    let bit = (a ^ b).ilog2();
    (a.max(b) >> bit) << bit
}

impl Bounds {
    fn from_sorted(entries: &[Entry]) -> Self {
        match entries {
            [] => Self::Free,
            [first, .., last] if entries.len() > LEAF_SIZE => {
                let split = split_between(first.0.key(), last.0.key());
                let (left, right) = entries.split_at(entries.partition_point(|entry| entry.0.key() < split));
                Self::branch(split, [Self::from_sorted(left), Self::from_sorted(right)])
            }
            _ => Self::Leaf(entries.into()),
        }
    }

    fn branch(split: u64, sides: [Self; 2]) -> Self {
        Self::Branch(Arc::new(Branch { split, len: sides[0].len() + sides[1].len(), sides }))
    }

    /// How many symbols are constrained.
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Free => 0,
            Self::Leaf(entries) => entries.len(),
            Self::Branch(branch) => branch.len,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Free)
    }

    /// Whether every constrained symbol sorts before `symbol`, as far as is quick to tell.
    #[inline]
    pub fn ends_before(&self, symbol: Symbol) -> bool {
        match self {
            Self::Free => true,
            Self::Leaf(entries) => entries.last().is_none_or(|last| last.0 < symbol),
            Self::Branch(_) => false,
        }
    }

    /// The range of `symbol`, if it is constrained.
    #[inline]
    pub fn get(&self, symbol: Symbol) -> Option<Interval> {
        let mut node = self;
        loop {
            match node {
                Self::Branch(branch) => node = &branch.sides[branch.side(symbol)],
                Self::Leaf(entries) => {
                    // Recent symbols are asked for most.
                    let nearest = entries.iter().rfind(|entry| entry.0 <= symbol)?;
                    return (nearest.0 == symbol).then_some(nearest.1);
                }
                Self::Free => return None,
            }
        }
    }

    /// The range of `symbol`, constrained or not.
    #[inline]
    pub fn range(&self, symbol: Symbol) -> Interval {
        self.get(symbol).unwrap_or(symbol.default_range())
    }

    /// Gives `symbol` a non-empty range within its default one.
    pub fn set(&mut self, symbol: Symbol, range: Interval) {
        let is_free = range == symbol.default_range();
        match self {
            Self::Free if is_free => {}
            Self::Free => *self = Self::from_sorted(&[(symbol, range)]),
            Self::Leaf(entries) => {
                if !is_free
                    && let Some(own) = Arc::get_mut(entries)
                    && let Some(entry) = own.iter_mut().rfind(|entry| entry.0 == symbol)
                {
                    entry.1 = range;
                    return;
                }
                let mut updated = [(symbol, range); LEAF_SIZE + 1];
                let (before, after) = entries.split_at(entries.partition_point(|entry| entry.0 < symbol));
                let after =
                    if after.first().is_some_and(|entry| entry.0 == symbol) { &after[1..] } else { after };
                let start = before.len() + usize::from(!is_free);
                updated[..before.len()].copy_from_slice(before);
                updated[start..start + after.len()].copy_from_slice(after);
                *self = Self::from_sorted(&updated[..start + after.len()]);
            }
            Self::Branch(branch) if branch.covers(symbol.key()) => {
                let branch = Arc::make_mut(branch);
                let side = branch.side(symbol);
                branch.sides[side].set(symbol, range);
                branch.len = branch.sides[0].len() + branch.sides[1].len();
                if branch.sides[side].is_empty() {
                    *self = std::mem::take(&mut branch.sides[1 - side]);
                }
            }
            Self::Branch(_) if is_free => {}
            Self::Branch(branch) => {
                let (split, side) = (split_between(branch.split, symbol.key()), branch.side(symbol));
                let mut sides = [Self::from_sorted(&[(symbol, range)]), std::mem::take(self)];
                sides.swap(0, side);
                *self = Self::branch(split, sides);
            }
        }
    }

    /// The constrained symbols, in order.
    pub fn entries(&self) -> Vec<Entry> {
        let mut entries = Vec::with_capacity(self.len());
        self.append_to(&mut entries);
        entries
    }

    fn append_to(&self, all: &mut Vec<Entry>) {
        match self {
            Self::Free => {}
            Self::Leaf(entries) => all.extend_from_slice(entries),
            Self::Branch(branch) => branch.sides.iter().for_each(|side| side.append_to(all)),
        }
    }

    /// Calls `visit` in order with the index and the range of each constrained member of the sorted `symbols`.
    pub fn visit(&self, symbols: &[Symbol], visit: &mut impl FnMut(usize, Interval)) {
        self.visit_from(symbols, 0, visit);
    }

    fn visit_from(&self, symbols: &[Symbol], start: usize, visit: &mut impl FnMut(usize, Interval)) {
        match self {
            _ if symbols.is_empty() => {}
            Self::Free => {}
            Self::Leaf(entries) => {
                for (symbol, range) in entries.iter() {
                    if let Ok(index) = symbols.binary_search(symbol) {
                        visit(start + index, *range);
                    }
                }
            }
            Self::Branch(branch) => {
                let middle = symbols.partition_point(|symbol| symbol.key() < branch.split);
                branch.sides[0].visit_from(&symbols[..middle], start, visit);
                branch.sides[1].visit_from(&symbols[middle..], start + middle, visit);
            }
        }
    }

    /// Calls `visit` in order with each symbol whose ranges here and in `other` differ, and those ranges.
    pub fn differences(&self, other: &Self, visit: &mut impl FnMut(Symbol, Interval, Interval)) {
        match (self, other) {
            (Self::Leaf(a), Self::Leaf(b)) if Arc::ptr_eq(a, b) => {}
            (Self::Branch(a), Self::Branch(b)) if Arc::ptr_eq(a, b) => {}
            (Self::Branch(a), Self::Branch(b)) => {
                let split =
                    if a.split.trailing_zeros() >= b.split.trailing_zeros() { a.split } else { b.split };
                let split = if a.covers(b.split) || b.covers(a.split) {
                    split
                } else {
                    split_between(a.split, b.split)
                };
                for (mine, theirs) in self.halves(split).into_iter().zip(other.halves(split)) {
                    mine.differences(theirs, visit);
                }
            }
            (Self::Branch(_), _) | (_, Self::Branch(_)) => {
                sorted_differences(&self.entries(), &other.entries(), visit)
            }
            _ => sorted_differences(self.leaf(), other.leaf(), visit),
        }
    }

    /// The two sides of a branch that is split at `split` or lies wholly on one side of it.
    fn halves(&self, split: u64) -> [&Self; 2] {
        match self {
            Self::Branch(branch) if branch.split == split => [&branch.sides[0], &branch.sides[1]],
            Self::Branch(branch) if branch.split > split => [&Self::Free, self],
            _ => [self, &Self::Free],
        }
    }

    fn leaf(&self) -> &[Entry] {
        if let Self::Leaf(entries) = self { entries } else { &[] }
    }
}

fn sorted_differences(
    mut left: &[Entry],
    mut right: &[Entry],
    visit: &mut impl FnMut(Symbol, Interval, Interval),
) {
    while let Some(symbol) = left.first().into_iter().chain(right.first()).map(|entry| entry.0).min() {
        let take = |entries: &mut &[Entry]| match entries {
            [(first, range), rest @ ..] if *first == symbol => {
                *entries = rest;
                *range
            }
            _ => symbol.default_range(),
        };
        let (mine, theirs) = (take(&mut left), take(&mut right));
        if mine != theirs {
            visit(symbol, mine, theirs);
        }
    }
}

impl FromIterator<Entry> for Bounds {
    /// From distinct symbols, in any order.
    fn from_iter<I: IntoIterator<Item = Entry>>(entries: I) -> Self {
        let mut entries: Vec<Entry> =
            entries.into_iter().filter(|(symbol, range)| *range != symbol.default_range()).collect();
        entries.sort_unstable_by_key(|entry| entry.0);
        Self::from_sorted(&entries)
    }
}
