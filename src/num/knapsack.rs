//! The range of a sum over a box that one row cuts: a fractional knapsack, solved by sorting.
//!
//! For any m, `c·x = m·(a·x) + (c − m·a)·x`. The best m for each bound is one of the ratios `cᵢ ÷ aᵢ`.

use smallvec::SmallVec;

use super::Interval;

/// One variable of the row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub cost: f64,
    /// Its coefficient in the row, other than 0.
    pub weight: f64,
    pub range: Interval,
}

/// An interval that holds `Σ cost × variable` wherever `Σ weight × variable ∈ allowed`. It may be empty.
pub(crate) fn bound(items: impl Iterator<Item = Item>, allowed: Interval) -> Interval {
    // The row's own value is one more variable, which brings the sum to 0.
    let items = items.chain([Item { cost: 0.0, weight: -1.0, range: allowed }]);
    let mut items: SmallVec<[Item; 8]> = items.collect();
    items.sort_unstable_by(|a, b| (a.cost / a.weight).total_cmp(&(b.cost / b.weight)));
    if !items.iter().fold(Interval::ZERO, |sum, item| sum + item.range.scale(item.weight)).contains(0.0) {
        return Interval::EMPTY;
    }
    let low = critical(&items);
    items.reverse();
    match (low, critical(&items)) {
        (Some(low), Some(high)) if low.cost * high.weight == high.cost * low.weight => verified(&items, low),
        (Some(low), Some(high)) => verified(&items, low).meet(verified(&items, high)),
        _ => Interval::ENTIRE,
    }
}

/// With every term of the row at its least, raises them in order. Returns the one that brings the sum to 0.
fn critical(items: &[Item]) -> Option<Item> {
    let ends = |item: &Item| {
        let (a, b) = (item.weight * item.range.lo, item.weight * item.range.hi);
        if item.weight > 0.0 { (a, b) } else { (b, a) }
    };
    let mut later: SmallVec<[f64; 8]> = SmallVec::from_elem(0.0, items.len());
    for index in (1..items.len()).rev() {
        later[index - 1] = later[index] + ends(&items[index]).0;
    }
    let mut raised = 0.0;
    let found = items.iter().zip(later).find(|(item, later)| {
        raised += ends(item).1;
        raised >= -later
    });
    found.map(|found| *found.0)
}

/// The bound by the ratio of `pivot`. If that is no double, the costs are multiplied by its weight instead, so
/// that its own term, which may be unbounded, cancels exactly.
fn verified(items: &[Item], pivot: Item) -> Interval {
    let ratio = Interval::point(pivot.cost) / Interval::point(pivot.weight);
    let (multiple, scale) = if ratio.is_point() { (ratio.lo, 1.0) } else { (pivot.cost, pivot.weight) };
    let cancels = |item: &&Item| {
        [(pivot.cost, pivot.weight), (-pivot.cost, -pivot.weight)].contains(&(item.cost, item.weight))
    };
    let sum = items.iter().filter(|item| !cancels(item)).fold(Interval::ZERO, |sum, item| {
        sum + (Interval::point(item.cost).scale(scale) - Interval::point(item.weight).scale(multiple))
            * item.range
    });
    if scale == 1.0 { sum } else { sum / Interval::point(scale) }
}
