//! From a constraint on a sum to the intervals of its symbols.

use crate::form::{Bounds, Symbol, Terms, Unreachable, weight};
use crate::num::Interval;
use crate::num::round::{add_up, div_up, sub_down, sub_up};

/// Up to this many terms, each is solved for from the sums of the others. That rounds less, and takes time in their square.
const FEW: usize = 4;
/// An interval must shrink by this share. Less would record rounding errors.
const LEAST_GAIN: f64 = 1e-12;

/// A gain at the level of rounding errors is not worth an entry.
#[inline]
pub(super) fn narrow(
    bounds: &mut Bounds,
    symbol: Symbol,
    range: Interval,
    narrowed: &mut Vec<Symbol>,
) -> Result<(), Unreachable> {
    let old = bounds.range(symbol);
    let new = old.intersect(range).ok_or(Unreachable)?;
    if new != old && (!old.is_bounded() || new.hi - new.lo <= (old.hi - old.lo) * (1.0 - LEAST_GAIN)) {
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
    if !whole.is_bounded() || terms.len() <= FEW {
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
    let (solved, rest) = if terms.len() <= FEW { terms.split_at(terms.len()) } else { terms.by_kind() };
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
