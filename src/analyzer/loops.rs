//! Loops, by the (i,c) iteration (2008 paper, definition 40) and descending steps.
//!
//! The first iterates are kept apart. All later ones are covered by a *tail*: a value that holds the state
//! at the head after `n`, `n + c`, `n + 2c`, … iterations, where `n` have been unrolled. Running `c`
//! iterations on both the unrolled iterate and the tail keeps that true, and shrinks the tail of a loop that
//! contracts. This narrowing needs no join, so it converges on the true invariant of a stable linear filter.

use super::statements::{NESTED_SHARE, STEP_WORK};
use super::{Domain, Interpreter, Lattice, Origin, State, extend_ranges};
use crate::program::{Action, Loop};
use crate::{Expr, Interval};

/// How many iterates are kept apart by default.
const UNROLLED: u64 = 32;
/// They get this fraction of the allowance, and the descending steps that one.
const UNROLLING_SHARE: u64 = 4;
const DESCENT_SHARE: u64 = 2;
/// The most steps of a descent. The widening's invariant is nearly tight, so more would only add digits.
const MAX_DESCENT: u64 = 1 << 16;
/// A descending step must gain this fraction of a width.
const WORTHWHILE_GAIN: f64 = 1e-10;
/// The descent ends after so many iterations with no gain. A filter's tail turns for a while before it shrinks.
const PATIENCE: u64 = 24;
/// The ranges of one variable cost a step for every so many numbers that the widening has added to a value.
const ADDED_NUMBERS_PER_STEP: u64 = 16;
/// Deeper loops ignore an i or c that the user gave, as the cost multiplies at each level.
const MAX_STEERED_DEPTH: usize = 3;
/// Under this many loops on trial, a loop is only sketched. That keeps deep nests polynomial.
const MAX_TRIALS: usize = 3;
/// A deeper loop is sketched sooner, and its sketch does not run the body.
const MAX_SKETCHED_DEPTH: usize = 8;
/// States that leave after more iterations are shortened first, as joining them would take most of the time, and
/// keeping them most of the memory.
const WHOLE_EXITS: u64 = 256;

/// One analysis of one loop.
pub(super) struct Pass<'p, V> {
    pub looping: &'p Loop,
    pub offset: usize,
    /// The next iterate.
    pub head: Option<V>,
    /// The join of the states that have left.
    exit: Option<V>,
    /// How many iterates have entered the body.
    entered: u64,
    /// The ranges of the modified variables over the iterates so far.
    ranges: Vec<Interval>,
    /// The step count at its start.
    start: u64,
    allowance: u64,
}

/// What covers the iterates that are not unrolled.
pub(super) struct Tail<V> {
    pub value: V,
    pub cycle: u64,
}

impl<'p, D: Domain> Interpreter<'p, D> {
    pub(super) fn in_loop<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let allowance = self.allowance;
        self.allowance /= NESTED_SHARE;
        self.loop_depth += 1;
        let result = work(self);
        self.loop_depth -= 1;
        self.allowance = allowance;
        result
    }

    /// From the head to the head.
    pub(super) fn iterate(&mut self, looping: &'p Loop, offset: usize, head: D::Value) -> State<D> {
        self.steps += 1;
        let inside = self.filter(&looping.guard, true, offset, head);
        self.block(&looping.body, inside)
    }

    fn begin_pass(&self, looping: &'p Loop, offset: usize, entry: D::Value) -> Pass<'p, D::Value> {
        let (start, allowance) = (self.steps, self.allowance);
        Pass {
            looping,
            offset,
            head: Some(entry),
            exit: None,
            entered: 0,
            ranges: self.ranges(None, &looping.modified),
            start,
            allowance,
        }
    }

    /// Whether the pass has spent less than one `part`th of its allowance.
    fn has_spent_under(&self, pass: &Pass<D::Value>, part: u64) -> bool {
        self.steps - pass.start < pass.allowance / part && !self.is_overdue()
    }

    /// Records the next iterate, lets some of it leave, and runs the body on the rest if `may_enter`.
    fn advance(&mut self, pass: &mut Pass<'p, D::Value>, may_enter: bool) {
        let Some(head) = pass.head.take() else { return };
        let Pass { looping, offset, .. } = *pass;
        self.steps += 1;
        self.record_loop_head(offset, looping.head, &head);
        if looping.is_final && self.is_recording() {
            let mut kept = head.clone();
            if pass.entered > WHOLE_EXITS {
                self.domain.compact(&mut kept);
            }
            self.record_final(kept);
        }
        if self.is_proving {
            extend_ranges(&mut pass.ranges, &self.ranges(Some(&head), &looping.modified));
            self.charge_bulk(&head, &looping.modified);
        }
        let [inside, mut outside] = self.split(&looping.guard, offset, head);
        self.note(Origin::Loop { offset });
        if pass.entered > WHOLE_EXITS && inside.is_some() {
            outside = outside.and_then(|value| self.shorten(value, &looping.modified));
        }
        pass.exit = self.join(pass.exit.take(), outside);
        if inside.is_some() && may_enter {
            pass.entered += 1;
            pass.head = self.block(&looping.body, inside);
        }
    }

    /// Forms grow with each iteration that is unrolled, so a count of statements alone would bound no time.
    fn charge_bulk(&mut self, value: &D::Value, variables: &[usize]) {
        let bulk: u64 =
            variables.iter().map(|&each| self.domain.bulk(value, self.frame.dimension(each))).sum();
        self.charge(bulk);
    }

    fn charge(&mut self, steps: u64) {
        self.steps += steps;
        self.findings.work += steps * STEP_WORK;
    }

    /// Keeps only the ranges of those `variables` that have grown costly.
    fn shorten(&self, mut value: D::Value, variables: &[usize]) -> State<D> {
        for dimension in self.frame.dimensions(variables) {
            if self.domain.bulk(&value, dimension) > 1 {
                self.domain.blur(&mut value, dimension, &[Expr::variable(dimension)]);
            }
        }
        self.unless_empty(value)
    }

    fn advance_while(
        &mut self,
        pass: &mut Pass<'p, D::Value>,
        wanted: impl Fn(&Self, &Pass<D::Value>) -> bool,
    ) {
        while pass.head.is_some() && !self.is_overdue() && wanted(self, pass) {
            self.advance(pass, true);
        }
    }

    fn advance_by(&mut self, pass: &mut Pass<'p, D::Value>, count: u64) {
        let goal = pass.entered + count;
        self.advance_while(pass, |_, pass| pass.entered < goal);
    }

    /// Unrolls while the allowance lasts: `unroll` times, or more for as long as nothing can leave.
    pub(super) fn explore_loop(&mut self, looping: &'p Loop, offset: usize, entry: D::Value) -> State<D> {
        let mut pass = self.begin_pass(looping, offset, entry);
        let count = self.strategy.unroll.unwrap_or(UNROLLED);
        self.in_loop(|this| {
            this.advance_while(&mut pass, |this, pass| {
                let is_decided = pass.exit.is_none() && !looping.is_final;
                (pass.entered < count || is_decided) && this.has_spent_under(pass, 1)
            });
            this.advance(&mut pass, false);
        });
        pass.exit
    }
}

impl<'p, D: Lattice> Interpreter<'p, D> {
    pub(super) fn solve_loop(&mut self, looping: &'p Loop, offset: usize, entry: D::Value) -> State<D> {
        if self.is_overdue() {
            return self.loop_hastily(looping, offset, entry);
        }
        // The first trial is never cut short: recursion relies on it to meet every call.
        if self.trials >= if self.loop_depth > MAX_SKETCHED_DEPTH { 2 } else { MAX_TRIALS } {
            return self.sketch_loop(looping, offset, entry);
        }
        let mut pass = self.begin_pass(looping, offset, entry);
        let bound = self.in_loop(|this| this.solve(&mut pass));
        self.record_loop_bound(offset, bound);
        // The deadline may have cut any step short. What is left starts from the next iterate.
        if let Some(head) = pass.head.take().filter(|_| self.is_overdue()) {
            let later = self.loop_hastily(looping, offset, head);
            return self.join(pass.exit, later);
        }
        pass.exit
    }

    /// Starts from any values of the modified variables, and so needs no fixpoint.
    fn sketch_loop(&mut self, looping: &'p Loop, offset: usize, entry: D::Value) -> State<D> {
        let any_head = self.forget_modified(looping, entry.clone());
        let has_exit = || looping.body.walk().any(|each| matches!(each.action, Action::Exit(_)));
        if self.loop_depth > MAX_SKETCHED_DEPTH && !has_exit() {
            return self.filter(&looping.guard, false, offset, any_head);
        }
        let later = self.in_loop(|this| this.iterate(looping, offset, any_head));
        let [at_once, later] =
            [Some(entry), later].map(|head| self.filter(&looping.guard, false, offset, head?));
        self.note(Origin::Loop { offset });
        self.join(at_once, later)
    }

    /// Returns the bound on the iterations.
    fn solve(&mut self, pass: &mut Pass<'p, D::Value>) -> Option<u64> {
        if self.strategy.unroll.is_none() || self.loop_depth > 1 {
            self.advance_by(pass, pass.looping.expected_turns);
        }
        let is_steered = self.loop_depth <= MAX_STEERED_DEPTH;
        match self.strategy.unroll.filter(|_| is_steered) {
            Some(count) => self.advance_by(pass, count),
            None => self.advance_while(pass, |this, pass| {
                pass.entered < UNROLLED && this.has_spent_under(pass, UNROLLING_SHARE)
            }),
        }
        let tail = self.ascend(pass, self.strategy.cycle.filter(|_| is_steered).unwrap_or(1));
        let tail = tail.and_then(|tail| self.descend(pass, tail, is_steered));
        let Some(mut tail) = tail else { return Some(pass.entered) };

        let is_bound_wanted = self.is_recording() || pass.allowance > 0;
        let ranking = if is_bound_wanted { self.rank(pass, &mut tail) } else { None };
        let bound = ranking.and_then(|ranking| ranking.iterations.checked_add(pass.entered));
        if self.strategy.unroll.is_none() {
            // A short loop is best unrolled to its end, and so is one whose bound may be far too high.
            let cost = (self.steps - pass.start) / (pass.entered + UNROLLED / 4) + 1;
            let budget = pass.allowance / NESTED_SHARE;
            let is_promising = match ranking {
                Some(ranking) if ranking.is_steady && self.only_counts(pass, &tail) => false,
                Some(ranking) => !ranking.is_steady || ranking.iterations <= budget / cost,
                None => pass.exit.is_none() && !pass.looping.guard.tests().is_empty(),
            };
            let deadline = self.steps + if is_promising { budget } else { 0 };
            self.advance_while(pass, |this, pass| this.steps < deadline && Some(pass.entered) != bound);
        }
        if self.is_overdue() {
            return Some(pass.entered).filter(|_| pass.head.is_none());
        }
        if Some(pass.entered) == bound {
            self.advance(pass, false);
        }
        if pass.head.is_none() {
            return Some(pass.entered);
        }
        pass.head = Some(tail.value);
        self.advance_by(pass, tail.cycle);
        bound
    }

    /// Whether the loop moves only integers, which have bounds, and may leave at any turn. Following it to its end
    /// would then gain too little for a join at each turn.
    fn only_counts(&self, pass: &Pass<'p, D::Value>, tail: &Tail<D::Value>) -> bool {
        let modified = &pass.looping.modified;
        pass.exit.is_some()
            && modified.iter().all(|&each| self.frame.procedure.is_integer(each))
            && self.ranges(Some(&tail.value), modified).iter().all(|range| range.is_bounded())
    }

    /// Narrows the tail. None if the loop turns out to have ended.
    fn descend(
        &mut self,
        pass: &mut Pass<'p, D::Value>,
        mut tail: Tail<D::Value>,
        is_steered: bool,
    ) -> Option<Tail<D::Value>> {
        let modified = &pass.looping.modified;
        let steps = self.strategy.narrowing.filter(|&steps| is_steered || steps == 0);
        if steps == Some(0) {
            return Some(tail);
        }
        if pass.allowance == 0 {
            // The classical step, which unrolls nothing.
            let next = self.try_cycle(pass, tail.value, tail.cycle);
            return Some(Tail { value: self.join(pass.head.clone(), next)?, ..tail });
        }
        // What the widening has added, such as a polytope, makes each range of the tail a linear program.
        let added = self
            .domain
            .size(&tail.value)
            .saturating_sub(pass.head.as_ref().map_or(0, |head| self.domain.size(head)));
        let surcharge = added * modified.len() as u64 * tail.cycle / ADDED_NUMBERS_PER_STEP;
        let (mut idle, only_counts) = (0, self.only_counts(pass, &tail));
        let mut older: Option<[Vec<Interval>; 2]> = None;
        let (start, deadline) = (self.steps, self.steps + MAX_DESCENT.min(pass.allowance / DESCENT_SHARE));
        for step in 0..steps.unwrap_or(u64::MAX) {
            let (next, [heads, exits]) = self.on_trial(|this| this.survey(pass, &tail));
            self.charge(surcharge);
            let is_covered = heads
                .iter()
                .zip(&pass.ranges)
                .all(|(head, &range)| head.is_subset(range) || !head.is_bounded());
            let mut hull = heads;
            extend_ranges(&mut hull, &pass.ranges);
            let left = self.ranges(pass.exit.as_ref(), modified);
            let steps_left =
                deadline.saturating_sub(self.steps) as f64 * step as f64 / (self.steps - start) as f64;
            let has_gained = older.is_none_or(|[old_hull, old_exits]| {
                (0..hull.len()).any(|index| {
                    let (scale, exits) = (finite_scale(hull[index]), [old_exits[index], exits[index]]);
                    // A counter leaves the tail higher at each step. If it has left lower before, that is a gain
                    // only where it runs out in time, and so ends the loop.
                    let [old_exit, exit] = exits.map(|exit| exit.hull(left[index]));
                    gains(old_hull[index], hull[index], scale)
                        || gains(old_exit, exit, scale)
                        || !only_counts && runs_out(exits, steps_left)
                })
            });
            idle = if has_gained { 0 } else { idle + tail.cycle };
            if idle > if is_covered { 0 } else { PATIENCE }
                || (steps.is_none() && step > 0 && self.steps >= deadline)
            {
                break;
            }
            older = Some([hull, exits]);
            self.advance_by(pass, tail.cycle);
            // Where the next iterate of the tail is empty, so is the true one, though the unrolled one may not show it.
            let ranges = self.ranges(Some(&tail.value), modified);
            tail.value = self.confine(next.filter(|_| pass.head.is_some())?, modified, &ranges)?;
        }
        Some(tail)
    }

    /// The tail after one cycle, with the ranges of the modified variables at the head and at the exit meanwhile.
    fn survey(&mut self, pass: &Pass<'p, D::Value>, tail: &Tail<D::Value>) -> (State<D>, [Vec<Interval>; 2]) {
        let Pass { looping, offset, .. } = *pass;
        let mut heads = self.ranges(None, &looping.modified);
        let mut exits = heads.clone();
        let strategy = self.strategy;
        let next =
            (0..tail.cycle).take_while(|_| !strategy.is_overdue()).try_fold(tail.value.clone(), |head, _| {
                self.steps += 1;
                extend_ranges(&mut heads, &self.ranges(Some(&head), &looping.modified));
                self.charge_bulk(&head, &looping.modified);
                let [inside, outside] = self.split(&looping.guard, offset, head);
                extend_ranges(&mut exits, &self.ranges(outside.as_ref(), &looping.modified));
                self.block(&looping.body, inside)
            });
        (next, [heads, exits])
    }
}

/// The size against which a gain is measured.
fn finite_scale(range: Interval) -> f64 {
    let sizes = [range.width(), range.lo.abs(), range.hi.abs()];
    sizes.into_iter().find(|size| size.is_finite()).unwrap_or(0.0)
}

fn gains(older: Interval, newer: Interval, scale: f64) -> bool {
    let margin = WORTHWHILE_GAIN * scale;
    newer.lo > older.lo + margin || newer.hi < older.hi - margin
}

/// Whether a range that goes on shrinking at this pace is gone within twice the `steps`, which are a rough count.
fn runs_out([older, newer]: [Interval; 2], steps: f64) -> bool {
    newer.is_bounded() && newer.width() < 2.0 * steps * (older.width() - newer.width())
}
