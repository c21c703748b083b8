//! Kleene iteration with delayed widening and thresholds.
//!
//! The symbols that a join creates are ordinary symbols from then on, which is the shift of the 2008 paper.

use super::loops::{Pass, Tail};
use super::{Interpreter, Lattice, Origin, State};
use crate::Interval;
use crate::expr::Op;
use crate::program::{Loop, Statement};

/// After this many widenings a chain jumps to its top, so that ending does not rest on the domain.
pub(super) const MAX_WIDENINGS: u64 = 100;
/// The steps that the widening of an inner loop counts for, with its joins and its test of the order. More leave the
/// outer loops fewer iterations to unroll.
const NESTED_WIDENING_STEPS: u64 = 128;
/// What a widening costs for each variable that the loop changes, in [`super::Findings::work`].
const WIDENING_WORK: u64 = 1_000;

impl<'p, D: Lattice> Interpreter<'p, D> {
    /// A value that holds the next iterate and that `cycle` iterations cannot leave.
    /// None if there is no next iterate.
    pub(super) fn ascend(&mut self, pass: &Pass<'p, D::Value>, cycle: u64) -> Option<Tail<D::Value>> {
        let first = pass.head.as_ref()?;
        let modified = &pass.looping.modified;
        let mut thresholds = None;
        let mut stops_left = self.strategy.threshold_stops + self.strategy.thresholds.len();
        let mut value = first.clone();
        for round in 0..self.strategy.delay + MAX_WIDENINGS {
            let next = self.try_cycle(pass, value.clone(), cycle);
            self.note(Origin::Loop { offset: pass.offset });
            // With the start as a side of its own, a widening can build on that and not on the head.
            let next = next.map(|next| self.domain.join(first, &next));
            let Some(next) = next.filter(|next| !self.domain.is_leq(next, &value)) else {
                return Some(Tail { value, cycle });
            };
            let joined = if round == 0 { next } else { self.domain.join(&value, &next) };
            if round < self.strategy.delay {
                value = joined;
                continue;
            }
            value = self.domain.widen(&value, &joined);
            if self.loop_depth > 1 {
                self.steps += NESTED_WIDENING_STEPS;
            }
            self.findings.work += WIDENING_WORK * modified.len() as u64;
            if stops_left > 0 {
                let thresholds = thresholds.get_or_insert_with(|| self.thresholds(pass.looping, first));
                let (needed, widened) =
                    (self.ranges(Some(&joined), modified), self.ranges(Some(&value), modified));
                let stop =
                    |index: usize| stop_at_threshold(needed[index], widened[index], &thresholds[index]);
                let stops: Vec<Interval> = (0..modified.len()).map(stop).collect();
                if stops != widened {
                    stops_left -= 1;
                    value = self.confine(value, modified, &stops).unwrap_or(joined);
                }
            }
        }
        Some(Tail { value: self.forget_modified(pass.looping, first.clone()), cycle })
    }

    pub(super) fn try_cycle(&mut self, pass: &Pass<'p, D::Value>, head: D::Value, cycle: u64) -> State<D> {
        self.on_trial(|this| {
            (0..cycle).try_fold(head, |head, _| {
                this.iterate(pass.looping, pass.offset, head).filter(|_| !this.is_overdue())
            })
        })
    }

    /// An invariant that costs no iteration.
    pub(super) fn forget_modified(&self, looping: &Loop, mut entry: D::Value) -> D::Value {
        self.domain.forget(&mut entry, &self.frame.dimensions(&looping.modified));
        entry
    }

    /// For each modified variable: the user's thresholds, and the values at which a test of it changes its answer.
    fn thresholds(&self, looping: &Loop, entry: &D::Value) -> Vec<Vec<f64>> {
        let mut thresholds = vec![self.strategy.thresholds.clone(); looping.modified.len()];
        let conditions = looping.body.walk().filter_map(Statement::condition).chain([&looping.guard]);
        for test in conditions.flat_map(|condition| condition.tests()) {
            let place = |variable: usize| looping.modified.binary_search(&variable).ok();
            let mut places = test.difference.variables().filter_map(place);
            let (Some(place), None) = (places.next(), places.next()) else { continue };
            let variable = looping.modified[place];
            let at = |position: f64| {
                let fixed = |node: &Op| match *node {
                    Op::Variable(other) if other == variable => Op::Constant(position.into()),
                    other => other,
                };
                let nodes: Vec<Op> = test.difference.nodes.iter().map(fixed).collect();
                self.domain.bound_expr(entry, &self.frame.expr(&nodes))
            };
            // Any guess is sound, so the test is taken to be linear.
            let (at_zero, at_one) = (at(0.0), at(1.0));
            let slope = at_one.mid() - at_zero.mid();
            let roots = [at_zero.lo, at_zero.hi].map(|offset| -offset / slope);
            let near_roots = roots.into_iter().flat_map(|root| [root - 1.0, root, root + 1.0]);
            thresholds[place].extend(near_roots.filter(|threshold| threshold.is_finite()));
        }
        thresholds
    }
}

/// Pulls each bound that the widening moved back to the nearest threshold that holds `needed`.
fn stop_at_threshold(needed: Interval, widened: Interval, thresholds: &[f64]) -> Interval {
    let below = thresholds.iter().copied().filter(|&threshold| threshold <= needed.lo);
    let above = thresholds.iter().copied().filter(|&threshold| threshold >= needed.hi);
    Interval::new(below.fold(widened.lo, f64::max), above.fold(widened.hi, f64::min))
}
