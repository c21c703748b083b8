//! Undoing forks: some quantities, as they are on each path that leads to a value.

use std::collections::VecDeque;
use std::sync::Arc;

use smallvec::SmallVec;

use super::shape::{Region, Side, Test};
use crate::form::{Bounds, Form, Linear};
use crate::noise::Row;
use crate::num::Interval;

/// A range that cuts less than this share off its form's is left out. Less gives the linear programs more rows.
const LEAST_CUT: f64 = 1e-6;

/// The quantities `values`, for the symbols that satisfy all the rest but the `tests`.
#[derive(Clone)]
pub(crate) struct Branch {
    pub values: Vec<Linear>,
    /// Each quantity lies in its range.
    pub guards: Vec<(Linear, Interval)>,
    pub rows: Vec<Row>,
    pub bounds: Bounds,
    pub regions: Vec<Arc<Region>>,
    pub tests: Vec<Arc<Test>>,
    /// Whether to gather the sides' guards, rows and tests. Only linear programs and models read them.
    pub is_guarded: bool,
}

impl Branch {
    /// Adds that `form` lies in `range`.
    pub fn guard(&mut self, form: &Form, range: Interval) {
        let free = form.range(&self.bounds);
        if !free.is_subset(range.inflate(LEAST_CUT * range.width().min(free.width()).min(f64::MAX))) {
            self.guards.push((form.into(), range));
        }
    }

    /// About `most` branches that together have all its executions. The forks among `closed` stay.
    pub fn split(self, most: usize, closed: &[Arc<Region>]) -> Vec<Self> {
        let (mut waiting, mut done) = (VecDeque::from([self]), Vec::new());
        while let Some(mut branch) = waiting.pop_front() {
            let is_open = |region: &Arc<Region>| {
                !region.shape.sides().is_empty()
                    && !region.is_among(closed)
                    && branch.values.iter().any(|value| region.is_used_by(value.terms()))
            };
            // The newest fork comes first, since its sides may use the older ones.
            let open = (0..branch.regions.len()).filter(|&index| is_open(&branch.regions[index]));
            match open.max_by_key(|&index| branch.regions[index].handles[0]) {
                Some(index) if waiting.len() + done.len() + 2 <= most => {
                    let fork = branch.regions.remove(index);
                    let sides = std::iter::repeat_n(branch, fork.shape.sides().len()).zip(fork.shape.sides());
                    waiting.extend(sides.filter_map(|(branch, side)| branch.along(&fork, side)));
                }
                _ => done.push(branch),
            }
        }
        done
    }

    /// Its part on one side of a fork, unless that is empty.
    fn along(self, fork: &Region, side: &Side) -> Option<Self> {
        let mut branch = self;
        for &(symbol, range) in &side.bounds {
            branch.bounds.set(symbol, range.intersect(branch.bounds.range(symbol))?);
        }
        // On this side each of the fork's forms equals the side's, so any multiple of their difference is 0.
        let substitute = |value: &mut Linear| {
            let multiples: SmallVec<[f64; 8]> =
                fork.handles.iter().map(|&handle| value.terms().deviation(handle)).collect();
            for (&multiple, form) in multiples.iter().zip(&fork.forms).filter(|pair| *pair.0 != 0.0) {
                value.add_form(-multiple, form, &branch.bounds);
            }
            for (&multiple, (form, _)) in multiples.iter().zip(&side.values).filter(|pair| *pair.0 != 0.0) {
                value.add_form(multiple, form, &branch.bounds);
            }
            value.drop_zeros();
        };
        branch.values.iter_mut().for_each(substitute);
        branch.guards.iter_mut().for_each(|guard| substitute(&mut guard.0));
        for test in branch.tests.iter_mut().filter(|test| fork.is_used_by(test.value.terms())) {
            substitute(&mut Arc::make_mut(test).value);
        }
        branch.regions.extend_from_slice(&side.regions);
        if branch.is_guarded {
            side.values.iter().for_each(|(form, range)| branch.guard(form, *range));
            branch.rows.extend_from_slice(&side.rows);
            branch.tests.extend_from_slice(&side.tests);
        }
        Some(branch)
    }
}
