//! The intervals that are proved to be reached. Two become one only if no value lies between them.

use super::Witness;
use crate::Interval;
use crate::num::round::add_down;

pub(super) struct Piece {
    pub ends: [Witness; 2],
    /// Holds [`Self::range`]. Every value strictly inside it is reached too.
    pub limits: Interval,
}

impl Piece {
    pub(super) fn range(&self) -> Interval {
        Interval::new(self.ends[0].value.hi, self.ends[1].value.lo)
    }

    /// Whether some value above this piece and below `other` may be missed.
    fn lies_below(&self, other: &Self, counts: bool) -> bool {
        let (top, bottom) = (self.range().hi, other.range().lo);
        if counts {
            return add_down(top, 1.0) < bottom;
        }
        top < other.limits.lo && self.limits.hi < bottom && self.limits.hi <= other.limits.lo
    }

    fn absorb(&mut self, other: Self) {
        let (own, range) = (self.range(), other.range());
        let [low, high] = other.ends;
        if range.lo < own.lo {
            self.ends[0] = low;
        }
        if range.hi > own.hi {
            self.ends[1] = high;
        }
        self.limits = self.limits.hull(other.limits);
    }
}

/// Disjoint pieces, lowest first.
pub(super) struct Pieces {
    sorted: Vec<Piece>,
    /// Whether only the integers of a piece are promised.
    counts: bool,
}

impl Pieces {
    pub(super) fn new(counts: bool) -> Self {
        Self { sorted: Vec::new(), counts }
    }

    pub(super) fn insert(&mut self, mut piece: Piece) {
        if piece.range().is_empty() {
            return;
        }
        let index = self.sorted.partition_point(|lower| lower.lies_below(&piece, self.counts));
        while self
            .sorted
            .get(index)
            .is_some_and(|next| !piece.lies_below(next, self.counts) && !next.lies_below(&piece, self.counts))
        {
            piece.absorb(self.sorted.remove(index));
        }
        self.sorted.insert(index, piece);
    }

    /// The lowest one, among equals.
    pub(super) fn widest(&self) -> Option<&Piece> {
        self.sorted.iter().rev().max_by(|a, b| a.range().width().total_cmp(&b.range().width()))
    }
}
