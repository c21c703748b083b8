//! Loops, by the (i,c) iteration (2008 paper, definition 40) and descending steps.
//!
//! The first iterates are kept apart. All later ones are covered by a *tail*: a value that holds the state
//! at the head after `n`, `n + c`, `n + 2c`, … iterations, where `n` have been unrolled. Running `c`
//! iterations on both the unrolled iterate and the tail keeps that true, and shrinks the tail of a loop that
//! contracts. This narrowing needs no join, so it converges on the true invariant of a stable linear filter.

use super::statements::NESTED_SHARE;
use super::{Domain, Interpreter, Lattice, Origin, State, extend_ranges};
use crate::Interval;
use crate::program::{Action, Loop};

/// How many iterates are kept apart by default.
const UNROLLED: u64 = 32;
/// A descending step must gain this fraction of a width.
const WORTHWHILE_GAIN: f64 = 1e-10;
/// The descent ends after so many iterations with no gain. A filter's tail turns for a while before it shrinks.
const PATIENCE: u64 = 24;
/// Deeper loops ignore an i or c that the user gave, as the cost multiplies at each level.
const MAX_STEERED_DEPTH: usize = 3;
/// Under this many loops on trial, a loop is only sketched. That keeps deep nests polynomial.
const MAX_TRIALS: usize = 3;
/// A deeper loop is sketched sooner, and its sketch does not run the body.
const MAX_SKETCHED_DEPTH: usize = 8;
/// States that leave after more iterations are shortened first, as joining them would take most of the time.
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
    pub entered: u64,
    /// The ranges of the modified variables at each iterate so far.
    pub history: Vec<Vec<Interval>>,
    /// The step count at its start.
    start: u64,
    pub allowance: u64,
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
            history: Vec::new(),
            start,
            allowance,
        }
    }

    /// Whether the pass has spent less than one `part`th of its allowance.
    pub(super) fn has_spent_under(&self, pass: &Pass<D::Value>, part: u64) -> bool {
        self.steps - pass.start < pass.allowance / part && !self.is_overdue()
    }

    /// Records the next iterate, lets some of it leave, and runs the body on the rest if `may_enter`.
    fn advance(&mut self, pass: &mut Pass<'p, D::Value>, may_enter: bool) {
        let Some(head) = pass.head.take() else { return };
        let Pass { looping, offset, .. } = *pass;
        self.steps += 1;
        self.record_loop_head(offset, looping.head, &head);
        if looping.is_final && self.is_recording() {
            self.record_final(head.clone());
        }
        if self.is_proving {
            pass.history.push(self.ranges(Some(&head), &looping.modified));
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

    /// Keeps only the ranges of those `variables` that have grown costly.
    fn shorten(&self, mut value: D::Value, variables: &[usize]) -> State<D> {
        let mut costly = variables.to_vec();
        costly.retain(|&variable| self.domain.is_costly(&value, self.frame.dimension(variable)));
        if costly.is_empty() {
            return Some(value);
        }
        let ranges = self.ranges(Some(&value), &costly);
        self.domain.forget(&mut value, &self.frame.dimensions(&costly));
        self.confine(value, &costly, &ranges)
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

    pub(super) fn advance_by(&mut self, pass: &mut Pass<'p, D::Value>, count: u64) {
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
        let is_steered = self.loop_depth <= MAX_STEERED_DEPTH;
        match self.strategy.unroll.filter(|_| is_steered) {
            Some(count) => self.advance_by(pass, count),
            None => self
                .advance_while(pass, |this, pass| pass.entered < UNROLLED && this.has_spent_under(pass, 4)),
        }
        let tail = match self.strategy.cycle.filter(|_| is_steered) {
            Some(cycle) => self.ascend(pass, cycle).map(|tail| {
                let lost = self.lost_bounds(pass, &tail);
                self.enclose(pass, &tail, cycle, &lost).unwrap_or(tail)
            }),
            None => self.ascend(pass, 1).and_then(|tail| self.lengthen_cycle(pass, tail)),
        };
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
        let mut unrolled = self.ranges(None, modified);
        let (mut seen, mut idle) = (0, 0);
        let mut older: Option<[Vec<Interval>; 2]> = None;
        let (start, deadline) = (self.steps, self.steps + pass.allowance / 2);
        for step in 0..steps.unwrap_or(u64::MAX) {
            let (next, [heads, exits]) = self.on_trial(|this| this.survey(pass, &tail));
            pass.history[seen..].iter().for_each(|ranges| extend_ranges(&mut unrolled, ranges));
            seen = pass.history.len();
            let is_covered =
                heads.iter().zip(&unrolled).all(|(head, &range)| head.is_subset(range) || !head.is_bounded());
            let mut hull = heads;
            extend_ranges(&mut hull, &unrolled);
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
                        || runs_out(exits, steps_left)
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
