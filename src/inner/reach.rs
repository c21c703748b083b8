//! The value that records operations, and those that keep its dimensions.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::Tracker;
use super::history::{Action, Step, count_inputs};
use crate::{AffineSet, Constant, Constraint, Dimensions, Error, Expr, Interval, Settings};

/// What is surely reached. Carry it beside an [`AffineSet`], and apply each operation to both.
///
/// An operation only records itself; the queries search the record. Cloning is O(1). A method that returns
/// `Err` has changed nothing.
#[derive(Clone)]
pub struct Reach {
    pub(super) dimensions: Dimensions,
    /// `None` promises nothing.
    pub(super) history: Option<Arc<Step>>,
    pub(super) tracker: Tracker,
    pub(super) new_inputs: Range<usize>,
}

impl Tracker {
    /// Every point. Each dimension is an input with no bounds.
    pub fn top(&self, dimensions: Dimensions) -> Reach {
        self.start(dimensions, None)
    }

    /// No point. It also stands for a value of unknown origin, as it promises nothing.
    pub fn bottom(&self, dimensions: Dimensions) -> Reach {
        Reach { dimensions, history: None, tracker: self.clone(), new_inputs: 0..0 }
    }

    /// A box. Each dimension is an input. Pass a [`Constant`] where a bound is no double.
    pub fn of_box<R>(&self, dimensions: Dimensions, ranges: &[R]) -> Result<Reach, Error>
    where
        R: Copy + Into<Constant>,
    {
        if ranges.len() != dimensions.count() {
            let (given, count) = (ranges.len(), dimensions.count());
            return Err(Error::InvalidArgument(format!("the box has {given} ranges for {count} dimensions")));
        }
        let ranges: Box<[Constant]> = ranges.iter().map(|&range| range.into()).collect();
        if ranges.iter().any(|range| range.has_nan()) {
            return Err(Error::NotANumber);
        }
        Ok(self.start(dimensions, Some(ranges)))
    }

    fn start(&self, dimensions: Dimensions, ranges: Option<Box<[Constant]>>) -> Reach {
        let mut start = self.bottom(dimensions);
        start.record(Action::Start(ranges));
        start
    }
}

impl Reach {
    /// [`Tracker::top`], with a tracker of its own.
    pub fn top(dimensions: Dimensions) -> Self {
        Tracker::new().top(dimensions)
    }

    /// [`Tracker::bottom`], with a tracker of its own.
    pub fn bottom(dimensions: Dimensions) -> Self {
        Tracker::new().bottom(dimensions)
    }

    /// [`Tracker::of_box`], with a tracker of its own.
    pub fn of_box(dimensions: Dimensions, ranges: &[Interval]) -> Result<Self, Error> {
        Tracker::new().of_box(dimensions, ranges)
    }

    /// Its variables.
    pub fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    /// What numbers its inputs.
    pub fn tracker(&self) -> &Tracker {
        &self.tracker
    }

    /// The numbers of the inputs that the latest operation created.
    ///
    /// An expression creates one for each interval constant, in the order of its nodes. A box, `top`, `forget`
    /// and `add_dimensions` create one for each dimension that they fill, unless they project.
    pub fn new_inputs(&self) -> Range<usize> {
        self.new_inputs.clone()
    }

    /// `dimension := expr`.
    pub fn assign(&mut self, dimension: usize, expr: &Expr) -> Result<(), Error> {
        self.assign_parallel(&[dimension], std::slice::from_ref(expr))
    }

    /// Evaluates every expression, then assigns them all.
    pub fn assign_parallel(&mut self, dimensions: &[usize], exprs: &[Expr]) -> Result<(), Error> {
        self.check(|set| set.assign_parallel(dimensions, exprs, &Settings::default()))?;
        self.record(Action::Assign(dimensions.iter().copied().zip(exprs.iter().cloned()).collect()));
        Ok(())
    }

    /// Keeps the executions that surely pass every constraint.
    pub fn assume(&mut self, constraints: &[Constraint]) -> Result<(), Error> {
        self.check(|set| set.assume(constraints, &Settings::default()))?;
        self.record(Action::Assume(constraints.into()));
        Ok(())
    }

    /// Each dimension becomes a new input with no bounds, or 0 with `project`.
    pub fn forget(&mut self, dimensions: &[usize], project: bool) -> Result<(), Error> {
        self.check(|set| set.forget(dimensions, project))?;
        let value = Expr::constant(if project { Interval::ZERO } else { Interval::ENTIRE });
        self.record(Action::Assign(dimensions.iter().map(|&dimension| (dimension, value.clone())).collect()));
        Ok(())
    }

    /// The executions of both.
    pub fn join(&self, other: &Self) -> Result<Self, Error> {
        self.dimensions.check_same(other.dimensions)?;
        Ok(match (&self.history, &other.history) {
            (Some(left), Some(right)) if !Arc::ptr_eq(left, right) => {
                // With two trackers, the fuller one takes over, and pays for all that the other holds.
                let mut trackers = [&self.tracker, &other.tracker];
                let mut bytes = Action::Join.bytes();
                if !self.tracker.is(&other.tracker) {
                    trackers.sort_by_key(|tracker| std::cmp::Reverse(tracker.bytes()));
                    trackers[0].skip_inputs_of(trackers[1]);
                    bytes += trackers[1].bytes();
                }
                let parents = [Some(left.clone()), Some(right.clone())];
                let step = |charge| Step::new(Action::Join, parents, self.dimensions, 0, charge);
                Self { history: trackers[0].charge(bytes).map(step), ..trackers[0].bottom(self.dimensions) }
            }
            (None, Some(_)) => other.unchanged(),
            _ => self.unchanged(),
        })
    }

    /// The join: no execution is known to reach what a widening adds.
    pub fn widen(&self, other: &Self) -> Result<Self, Error> {
        self.join(other)
    }

    /// The executions of one side that surely end in the other.
    ///
    /// That is known if one side is only tests, applied to a box or to a value that the other side also only
    /// tests. Any other meet promises nothing.
    pub fn meet(&self, other: &Self) -> Result<Self, Error> {
        self.dimensions.check_same(other.dimensions)?;
        for (kept, filter) in [(self, other), (other, self)] {
            if let Some(constraints) = filter.as_tests_on(kept) {
                let mut common = kept.clone();
                common.record(Action::Assume(constraints.into()));
                return Ok(common);
            }
        }
        Ok(self.tracker.bottom(self.dimensions))
    }

    /// Constraints under which a point of `other` is surely one of `self`.
    fn as_tests_on(&self, other: &Self) -> Option<Vec<Constraint>> {
        fn tested(step: &Step) -> Option<&Step> {
            step.parents[0].as_deref().filter(|_| matches!(step.action, Action::Assume(_)))
        }
        let mut supersets = std::iter::successors(other.history.as_deref(), |step| tested(step)).peekable();
        let mut constraints = Vec::new();
        for step in std::iter::successors(self.history.as_deref(), |step| tested(step)) {
            while supersets.next_if(|superset| superset.serial > step.serial).is_some() {}
            if supersets.peek().is_some_and(|superset| superset.serial == step.serial) {
                return Some(constraints);
            }
            match &step.action {
                Action::Assume(tests) if tests.iter().all(|test| count_inputs(&test.expr) == 0) => {
                    constraints.extend_from_slice(tests);
                }
                Action::Start(ranges) => {
                    for (dimension, range) in ranges.iter().flatten().enumerate() {
                        let range = Some(range.inner()).filter(|range| !range.is_empty())?;
                        let variable = || Expr::variable(dimension);
                        constraints.extend(range.lo.is_finite().then(|| variable().at_least(range.lo)));
                        constraints.extend(range.hi.is_finite().then(|| variable().at_most(range.hi)));
                    }
                    return Some(constraints);
                }
                _ => break,
            }
        }
        None
    }

    fn unchanged(&self) -> Self {
        Self { new_inputs: 0..0, ..self.clone() }
    }

    /// Tries an operation on an empty outer value, so that both refuse the same calls. Gives the new dimensions.
    pub(super) fn check(
        &self,
        operate: impl FnOnce(&mut AffineSet) -> Result<(), Error>,
    ) -> Result<Dimensions, Error> {
        let mut empty = AffineSet::bottom(self.dimensions);
        operate(&mut empty)?;
        Ok(empty.dimensions())
    }

    /// Inputs are numbered even where nothing is promised, so that a client can predict the numbers.
    pub(super) fn record(&mut self, action: Action) {
        self.new_inputs = self.tracker.number_inputs(action.input_count(self.dimensions));
        let parent = self.history.take();
        if (parent.is_some() || matches!(action, Action::Start(_)))
            && let Some(charge) = self.tracker.charge(action.bytes())
        {
            let first_input = self.new_inputs.start;
            self.history = Some(Step::new(action, [parent, None], self.dimensions, first_input, charge));
        }
    }
}

impl fmt::Debug for Reach {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = self.history.as_ref().map_or(0, |last| last.ancestry().len());
        out.debug_struct("Reach").field("dimensions", &self.dimensions).field("steps", &steps).finish()
    }
}
