//! Bounds that the widening lost, found again over several iterations at once.
//!
//! One iteration of a stable filter maps no box into itself, but enough of them do (2008 paper, theorem 41).
//! Any such box will do, however large, as the descending steps shrink it.

use super::loops::{Pass, Tail};
use super::{Interpreter, Lattice, Origin};
use crate::Interval;

/// The cycle lengths that are tried in turn.
const CYCLES: [u64; 3] = [16, 128, 1024];
/// For so many rounds the box grows gently, as a non-linear loop may be stable only near its start. Then it
/// doubles each time, which leaves the loop's constants behind.
const GENTLE_ROUNDS: u32 = 12;
/// From this round on, a variable that still leaves the box is given up.
const LAST_ROUND: u32 = 30;
/// A range that had to grow gains this share of its width besides, on each side.
const OVERSHOOT: f64 = 0.025;

impl<'p, D: Lattice> Interpreter<'p, D> {
    /// Tries longer and longer cycles for the variables that seem to settle. None if the loop has ended.
    pub(super) fn lengthen_cycle(
        &mut self,
        pass: &mut Pass<'p, D::Value>,
        mut tail: Tail<D::Value>,
    ) -> Option<Tail<D::Value>> {
        for cycle in CYCLES {
            let mut lost = self.lost_bounds(pass, &tail);
            lost.retain(|&place| !is_drifting(&pass.history, place));
            if lost.is_empty() {
                break;
            }
            // Whole cycles only, so that the tail stays in step with the unrolled iterates.
            while pass.entered < 2 * cycle && pass.head.is_some() && self.has_spent_under(pass, 2) {
                self.advance_by(pass, tail.cycle);
            }
            lost.retain(|&place| is_settling(&pass.history, place));
            if pass.entered < 2 * cycle || (lost.is_empty() && cycle > CYCLES[0]) {
                break;
            }
            tail = self.enclose(pass, &tail, cycle, &lost).unwrap_or(tail);
        }
        pass.head.is_some().then_some(tail)
    }

    /// The places among the modified variables of those that the next iterate bounds and the tail does not.
    pub(super) fn lost_bounds(&mut self, pass: &Pass<'p, D::Value>, tail: &Tail<D::Value>) -> Vec<usize> {
        let modified = &pass.looping.modified;
        let unrolled = self.ranges(pass.head.as_ref(), modified);
        let lost_in = |this: &Self, state: Option<&D::Value>| -> Vec<usize> {
            let ranges = this.ranges(state, modified);
            let is_lost =
                |&place: &usize| unrolled[place].is_bounded() && ranges[place].width() == f64::INFINITY;
            (0..modified.len()).filter(is_lost).collect()
        };
        if pass.allowance == 0 || lost_in(self, Some(&tail.value)).is_empty() {
            return Vec::new();
        }
        // A descending step may bring some back.
        let next = self.try_cycle(pass, tail.value.clone(), tail.cycle);
        lost_in(self, next.as_ref())
    }

    /// A tail that bounds some of the `lost` variables. Its `cycle` is a multiple of `wide`'s.
    ///
    /// The iterates that it stands for are all in `wide`. So they are in a box if the first is, and if a cycle
    /// keeps in the box whatever starts in both.
    pub(super) fn enclose(
        &mut self,
        pass: &Pass<'p, D::Value>,
        wide: &Tail<D::Value>,
        cycle: u64,
        lost: &[usize],
    ) -> Option<Tail<D::Value>> {
        let variables: Vec<usize> = lost.iter().map(|&place| pass.looping.modified[place]).collect();
        let limits = self.ranges(Some(&wide.value), &variables);
        let mut ranges = self.ranges(pass.head.as_ref(), &variables);
        self.note(Origin::Loop { offset: pass.offset });
        let mut others = wide.value.clone();
        self.domain.forget(&mut others, &self.frame.dimensions(&variables));
        let mut round = 0;
        while ranges.iter().any(|range| range.is_bounded()) && self.has_spent_under(pass, 1) {
            self.note(Origin::Loop { offset: pass.offset });
            let value = self.confine(others.clone(), &variables, &ranges)?;
            let next = self.try_cycle(pass, value.clone(), cycle);
            let mut needed = self.ranges(next.as_ref(), &variables);
            needed.iter_mut().zip(&limits).for_each(|(needed, &limit)| *needed = needed.meet(limit));
            if needed.iter().zip(&ranges).all(|(needed, &range)| needed.is_subset(range)) {
                return Some(Tail { value, cycle });
            }
            for ((range, needed), &limit) in ranges.iter_mut().zip(needed).zip(&limits) {
                *range = enlarged(*range, needed, round).meet(limit);
            }
            round += 1;
        }
        None
    }
}

fn enlarged(range: Interval, needed: Interval, round: u32) -> Interval {
    let padded = |range: Interval, share: f64| range.inflate(share * range.width());
    let grown = match needed.is_subset(range) {
        true => range,
        false if round >= LAST_ROUND => Interval::ENTIRE,
        false => padded(range.hull(needed), OVERSHOOT),
    };
    if (GENTLE_ROUNDS..LAST_ROUND).contains(&round) { padded(grown, 0.5) } else { grown }
}

/// By how much a variable's range grew in the last quarter but one of the iterates, and in the last.
fn growths(history: &[Vec<Interval>], place: usize) -> [f64; 2] {
    let quarter = history.len() / 4;
    let [first, second, third] = [2, 3, 4].map(|quarters| {
        let window = &history[quarter..quarters * quarter];
        window.iter().fold(Interval::EMPTY, |hull, ranges| hull.hull(ranges[place])).width()
    });
    [second - first, third - second]
}

fn is_settling(history: &[Vec<Interval>], place: usize) -> bool {
    let [earlier, later] = growths(history, place);
    later.is_finite() && later <= 0.999 * earlier
}

/// Whether it grows as a counter does.
fn is_drifting(history: &[Vec<Interval>], place: usize) -> bool {
    let [earlier, later] = growths(history, place);
    (later - earlier).abs() < 1e-9 * earlier
}
