//! The domain of pairs of runs, for the iterator. The real run is made to follow the computed one. Where it might
//! not, the value is marked, and [`super::parting`] adds what is missing.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::drift::Gate;
use super::plan::{Notes, Plan, Site};
use super::text::Opaque;
use super::{Alarm, Model};
use crate::analyzer::domains::checked;
use crate::analyzer::inputs::is_only_rounding;
use crate::analyzer::{Domain, Lattice, Zonotopes};
use crate::expr::Op;
use crate::program::Relation;
use crate::roundoff::{self, Change, Context, Errors, Observer, Side};
use crate::{AffineSet, Constraint, Dimensions, Expr, Interval, Settings};

/// With more states in which the runs may part, a statement is run again from its start, which is coarser.
pub(super) const MAX_ZONES: usize = 6;

#[derive(Clone)]
pub(super) struct Pair {
    pub values: AffineSet,
    pub errors: Errors,
    /// Whether the runs may have parted in the statement that is running.
    pub has_parted: bool,
    /// Whether they may have in one around it.
    pub had_parted: bool,
}

impl Pair {
    fn side(&self) -> Side<'_> {
        (&self.values, &self.errors)
    }

    fn combined(&self, other: &Self, values: AffineSet, errors: Errors) -> Self {
        let (has_parted, had_parted) =
            (self.has_parted || other.has_parted, self.had_parted || other.had_parted);
        Self { values, errors, has_parted, had_parted }
    }

    pub fn error(&self, dimension: usize, settings: &Settings) -> Interval {
        if self.has_parted || self.had_parted {
            return Interval::ENTIRE;
        }
        checked(self.errors.path_error(&self.values, dimension, settings))
    }
}

/// Which errors are counted. Only [`Self::All`] gives a bound.
#[derive(Clone)]
pub(super) enum Focus {
    All,
    /// These roundings, with the runs kept on one path.
    Sites(RangeInclusive<Site>),
    /// Every rounding, with the runs parting in one statement at most.
    Parting(Option<usize>),
}

/// The statement that is running.
#[derive(Default)]
pub(super) struct Scene<'a> {
    pub offset: usize,
    pub notes: Option<&'a Notes>,
    /// The dimensions of the variables of [`Notes::values`], and of [`Notes::hidden`].
    pub read: [Vec<usize>; 2],
    /// The input that is being rounded.
    pub input: Option<usize>,
    /// An assumption only selects executions: it sends no run elsewhere.
    pub is_assumption: bool,
    pub is_recording: bool,
    /// Whether one of its own tests may part the runs.
    pub is_unstable: bool,
    /// The states in which they may part, each with the number of the statement that it comes before.
    pub zones: Vec<(usize, Pair)>,
    /// Whether they may part in other states too.
    pub is_coarse: bool,
    pub gate: Option<Gate>,
}

pub(super) struct Pairs<'a> {
    pub zonotopes: &'a Zonotopes,
    pub plan: &'a Plan,
    pub model: Model,
    pub focus: Focus,
    pub scene: RefCell<Scene<'a>>,
    pub alarms: RefCell<BTreeSet<(usize, Alarm)>>,
    /// The values that each input may have.
    pub input_ranges: RefCell<Vec<Interval>>,
}

impl Scene<'_> {
    fn site(&self, rounding: Option<usize>) -> Site {
        let offset = rounding.and_then(|rounding| self.notes?.roundings.get(rounding));
        Site { offset: offset.copied().unwrap_or(self.offset), input: self.input }
    }
}

impl Observer for Pairs<'_> {
    fn counts(&self, rounding: usize) -> bool {
        match &self.focus {
            Focus::Sites(sites) => sites.contains(&self.scene.borrow().site(Some(rounding))),
            Focus::All | Focus::Parting(_) => true,
        }
    }

    fn alarm(&self, alarm: roundoff::Alarm, rounding: Option<usize>) {
        let scene = self.scene.borrow();
        if scene.is_recording {
            let alarm =
                if alarm == roundoff::Alarm::Overflow { Alarm::Overflow } else { Alarm::UnstableRounding };
            self.alarms.borrow_mut().insert((scene.site(rounding).offset, alarm));
        }
    }
}

impl Pairs<'_> {
    pub fn settings(&self) -> &Settings {
        &self.zonotopes.settings
    }

    fn context(&self) -> Context<'_> {
        Context { settings: self.settings(), library_ulps: self.model.library_ulps, observer: self }
    }

    pub fn change(&self, pair: &mut Pair, change: Change) {
        checked(pair.errors.follow(&pair.values, change, self.context()));
        self.change_values(pair, change);
    }

    fn change_values(&self, pair: &mut Pair, change: Change) {
        checked(change.to_computed(&mut pair.values, self.model.library_ulps, self.settings()));
    }

    /// Marks the pair if its runs may answer `test` differently.
    fn watch(&self, pair: &mut Pair, test: &Constraint) {
        if self.scene.borrow().is_assumption || matches!(self.focus, Focus::Sites(_)) {
            return;
        }
        if self.is_blind(pair, &test.expr) {
            return self.part(pair, pair.values.clone());
        }
        if let (Some(zone), _) = checked(pair.errors.disagreement(&pair.values, test, self.context())) {
            self.part(pair, zone);
        }
    }

    fn part(&self, pair: &mut Pair, values: AffineSet) {
        let mut scene = self.scene.borrow_mut();
        (pair.has_parted, scene.is_unstable) = (true, true);
        match scene.notes.filter(|_| scene.zones.len() < MAX_ZONES) {
            Some(notes) => scene.zones.push((notes.number, Pair { values, ..pair.clone() })),
            None => scene.is_coarse = true,
        }
    }

    /// Whether computations that read `dimensions` may differ between the runs.
    pub fn may_differ(&self, pair: &Pair, opaque: &Opaque, dimensions: &[usize]) -> bool {
        let error =
            |&dimension: &usize| checked(pair.errors.path_error(&pair.values, dimension, self.settings()));
        opaque.has_roundings || dimensions.iter().map(error).any(|error| error != Interval::ZERO)
    }

    /// Whether `expr` stands for a computation that it does not spell out, and that may differ between the runs.
    fn is_blind(&self, pair: &Pair, expr: &Expr) -> bool {
        let scene = self.scene.borrow();
        scene.notes.is_some_and(|Notes { values, hidden, .. }| {
            self.may_differ(pair, hidden, &scene.read[1])
                || has_unknown(expr) && self.may_differ(pair, values, &scene.read[0])
        })
    }
}

/// Whether it has a number of which little is known, and that is no input.
fn has_unknown(expr: &Expr) -> bool {
    expr.ops().iter().any(|op| match op {
        Op::Constant(number) | Op::Term(number, _) => {
            let outer = number.outer();
            !(number.is_input()
                || outer.lo.next_up() >= outer.hi
                || outer.is_bounded() && is_only_rounding(outer))
        }
        _ => false,
    })
}

impl Domain for Pairs<'_> {
    type Value = Pair;

    fn top(&self, dimensions: Dimensions) -> Pair {
        let mut errors = Errors::none(dimensions);
        checked(errors.lose(&Vec::from_iter(0..dimensions.count())));
        Pair { values: AffineSet::top(dimensions), errors, has_parted: false, had_parted: false }
    }

    fn is_empty(&self, pair: &Pair) -> bool {
        pair.values.is_bottom()
    }

    fn bound(&self, pair: &Pair, dimension: usize) -> Interval {
        self.zonotopes.bound(&pair.values, dimension)
    }

    fn bound_expr(&self, pair: &Pair, expr: &Expr) -> Interval {
        self.zonotopes.bound_expr(&pair.values, &roundoff::runs::computed(expr, self.model.library_ulps).0)
    }

    fn assign(&self, pair: &mut Pair, dimensions: &[usize], exprs: &[Expr]) {
        let is_lost = |&(&dimension, expr): &(&usize, &Expr)| {
            self.is_blind(pair, expr) || dimension >= pair.values.dimensions().integers && has_unknown(expr)
        };
        let lost: Vec<usize> =
            dimensions.iter().zip(exprs).filter(is_lost).map(|(&dimension, _)| dimension).collect();
        self.change(pair, Change::Assign(dimensions, exprs));
        if !lost.is_empty() {
            checked(pair.errors.lose(&lost));
        }
    }

    fn blur(&self, pair: &mut Pair, dimension: usize, sources: &[Expr]) {
        let is_real = dimension >= pair.values.dimensions().integers;
        let is_lost =
            sources.iter().any(|source| self.is_blind(pair, source) || is_real && has_unknown(source));
        checked(pair.errors.blur(&pair.values, dimension, sources, self.context()));
        if is_lost {
            checked(pair.errors.lose(&[dimension]));
        }
        let range = sources.iter().fold(Interval::EMPTY, |hull, each| hull.hull(self.bound_expr(pair, each)));
        self.change_values(pair, Change::Assign(&[dimension], &[Expr::constant(range)]));
    }

    /// The iterator forgets what it cannot follow, so the errors go too.
    fn forget(&self, pair: &mut Pair, dimensions: &[usize]) {
        self.change(pair, Change::Forget(dimensions, false));
        checked(pair.errors.lose(dimensions));
    }

    fn assume(&self, pair: &mut Pair, constraints: &[Constraint]) {
        constraints.iter().for_each(|test| self.watch(pair, test));
        self.restrict(pair, constraints);
    }

    fn restrict(&self, pair: &mut Pair, constraints: &[Constraint]) {
        self.change_values(pair, Change::Assume(constraints));
    }

    fn branch(
        &self,
        mut pair: Pair,
        difference: Expr,
        relation: Relation,
        _: &mut dyn FnMut(),
    ) -> [Option<Pair>; 2] {
        self.watch(&mut pair, &relation.constrain(difference.clone()));
        [(true, pair.clone()), (false, pair)].map(|(truth, mut part)| {
            self.restrict(&mut part, &[relation.when(truth).constrain(difference.clone())]);
            Some(part)
        })
    }

    fn join(&self, left: &Pair, right: &Pair) -> Pair {
        let errors = checked(Errors::join(left.side(), right.side(), self.settings()));
        left.combined(right, checked(Errors::join_values(left.side(), right.side(), self.settings())), errors)
    }

    fn add_dimensions(&self, pair: &mut Pair, positions: &[usize], added: Dimensions) {
        self.change(pair, Change::Add(positions, added, false));
        let new: Vec<usize> =
            positions.iter().enumerate().map(|(before, position)| before + position).collect();
        checked(pair.errors.lose(&new));
    }

    fn remove_dimensions(&self, pair: &mut Pair, dimensions: &[usize]) {
        self.change(pair, Change::Remove(dimensions));
    }

    fn bulk(&self, pair: &Pair, dimension: usize) -> u64 {
        self.zonotopes.bulk(&pair.values, dimension)
    }

    fn compact(&self, pair: &mut Pair) {
        std::iter::once(&mut pair.values)
            .chain(pair.errors.sets())
            .for_each(|set| self.zonotopes.compact(set));
    }

    fn clock(&self) -> u64 {
        0
    }
}

impl Lattice for Pairs<'_> {
    fn is_leq(&self, left: &Pair, right: &Pair) -> bool {
        (left.has_parted <= right.has_parted && left.had_parted <= right.had_parted)
            && self.zonotopes.is_leq(&left.values, &right.values)
            && checked(Errors::is_leq(left.side(), right.side(), self.settings()))
    }

    fn meet(&self, left: &Pair, right: &Pair) -> Pair {
        let errors = checked(left.errors.intersect(&right.errors, self.settings()));
        left.combined(right, self.zonotopes.meet(&left.values, &right.values), errors)
    }

    fn widen(&self, older: &Pair, newer: &Pair) -> Pair {
        let errors = checked(Errors::widen(older.side(), newer.side(), self.settings()));
        older.combined(newer, self.zonotopes.widen(&older.values, &newer.values), errors)
    }
}
