//! One random execution in floating point, for the plots.

use std::cell::RefCell;

use taylor1plus::analyzer::{Domain, Zonotopes};
use taylor1plus::expr::Op;
use taylor1plus::program::Relation;
use taylor1plus::{AffineSet, Constant, Constraint, Dimensions, Expr, Interval};

/// How far from its bound, or from 0, a value is drawn where its range has no end.
const UNBOUNDED_SPREAD: f64 = 100.0;

pub struct Sampler {
    arithmetic: Zonotopes,
    random: RefCell<fastrand::Rng>,
    /// How often a draw is an end of its range. Runs that keep to the ends get nearer the extremes.
    taste_for_ends: f64,
}

/// A variable gets its value when it is first needed, so that `assume` can bound it before.
#[derive(Clone)]
pub struct Sample {
    set: AffineSet,
    /// Assumptions on variables that have no value yet.
    pending: Vec<Constraint>,
}

impl Sampler {
    pub fn new(seed: u64) -> Self {
        let taste_for_ends = [0.0, 0.0, 0.5, 1.0][seed as usize % 4];
        Self {
            arithmetic: Zonotopes::default(),
            random: fastrand::Rng::with_seed(seed).into(),
            taste_for_ends,
        }
    }

    /// The values of some dimensions, unless the run breaks an assumption.
    pub fn read(&self, sample: &Sample, dimensions: &[usize]) -> Option<Vec<f64>> {
        let mut sample = sample.clone();
        self.settle(&mut sample, dimensions.iter().copied());
        (!self.is_empty(&sample))
            .then(|| dimensions.iter().map(|&each| self.bound(&sample, each).mid()).collect())
    }

    fn draw(&self, range: Interval) -> f64 {
        let range = if range.is_bounded() {
            range
        } else {
            range.meet(Interval::point(range.mid()).inflate(UNBOUNDED_SPREAD))
        };
        let mut random = self.random.borrow_mut();
        let share = if random.f64() < self.taste_for_ends { random.f64().round() } else { random.f64() };
        (range.lo * (1.0 - share) + range.hi * share).max(range.lo).min(range.hi)
    }

    /// Gives a dimension one value from its range.
    fn fix(&self, sample: &mut Sample, dimension: usize) {
        let range = self.bound(sample, dimension);
        if !range.is_point() && !range.is_empty() {
            let drawn = self.draw(range);
            let value = if dimension < sample.set.dimensions().integers { drawn.round() } else { drawn };
            self.arithmetic.assign(&mut sample.set, &[dimension], &[Expr::constant(value)]);
            self.arithmetic.assume(&mut sample.set, &sample.pending);
        }
    }

    /// Gives values to the variables under assumptions, and to `needed`.
    fn settle(&self, sample: &mut Sample, needed: impl Iterator<Item = usize>) {
        let assumed: Vec<usize> = sample.pending.iter().flat_map(|each| each.expr.variables()).collect();
        assumed.into_iter().chain(needed).for_each(|dimension| self.fix(sample, dimension));
        sample.pending.clear();
    }

    /// Draws each interval constant.
    fn instance(&self, expr: &Expr) -> Expr {
        let drawn = |constant: Constant| Constant::from(self.draw(constant.outer()));
        let instance = |node: &Op| match *node {
            Op::Constant(constant) => Op::Constant(drawn(constant)),
            Op::Term(coefficient, dimension) => Op::Term(drawn(coefficient), dimension),
            other => other,
        };
        Expr::from_ops(expr.ops().iter().map(instance))
    }
}

impl Domain for Sampler {
    type Value = Sample;

    fn top(&self, dimensions: Dimensions) -> Sample {
        Sample { set: self.arithmetic.top(dimensions), pending: Vec::new() }
    }

    fn is_empty(&self, sample: &Sample) -> bool {
        sample.set.is_bottom()
    }

    fn bound(&self, sample: &Sample, dimension: usize) -> Interval {
        self.arithmetic.bound(&sample.set, dimension)
    }

    fn bound_expr(&self, sample: &Sample, expr: &Expr) -> Interval {
        self.arithmetic.bound_expr(&sample.set, expr)
    }

    fn assign(&self, sample: &mut Sample, dimensions: &[usize], exprs: &[Expr]) {
        self.settle(sample, exprs.iter().flat_map(Expr::variables));
        let instances: Vec<Expr> = exprs.iter().map(|expr| self.instance(expr)).collect();
        self.arithmetic.assign(&mut sample.set, dimensions, &instances);
        // A result with no bound is an overflow or a division by zero, which ends the run.
        if dimensions.iter().all(|&dimension| self.bound(sample, dimension).is_bounded()) {
            self.settle(sample, dimensions.iter().copied());
        } else {
            sample.set = AffineSet::bottom(sample.set.dimensions());
        }
    }

    fn forget(&self, sample: &mut Sample, dimensions: &[usize]) {
        self.settle(sample, std::iter::empty());
        self.arithmetic.forget(&mut sample.set, dimensions);
    }

    fn assume(&self, sample: &mut Sample, constraints: &[Constraint]) {
        let instance = |each: &Constraint| Constraint::new(self.instance(&each.expr), each.comparison);
        sample.pending.extend(constraints.iter().map(instance));
        self.arithmetic.assume(&mut sample.set, &sample.pending);
    }

    /// A run takes one path, so this only chooses among its arrivals at a `fail`.
    fn join(&self, left: &Sample, _: &Sample) -> Sample {
        left.clone()
    }

    fn add_dimensions(&self, sample: &mut Sample, positions: &[usize], added: Dimensions) {
        self.settle(sample, std::iter::empty());
        self.arithmetic.add_dimensions(&mut sample.set, positions, added);
    }

    fn remove_dimensions(&self, sample: &mut Sample, dimensions: &[usize]) {
        self.settle(sample, std::iter::empty());
        self.arithmetic.remove_dimensions(&mut sample.set, dimensions);
    }

    fn clock(&self) -> u64 {
        0
    }

    fn branch(
        &self,
        mut sample: Sample,
        difference: Expr,
        relation: Relation,
        _: &mut dyn FnMut(),
    ) -> [Option<Sample>; 2] {
        self.settle(&mut sample, difference.variables());
        let range = self.bound_expr(&sample, &self.instance(&difference));
        match relation.holds(range.mid()) {
            _ if !range.is_bounded() => [None, None],
            true => [Some(sample), None],
            false => [None, Some(sample)],
        }
    }

    fn toss(&self, sample: Sample, _: &mut dyn FnMut(bool)) -> [Option<Sample>; 2] {
        if self.random.borrow_mut().bool() { [Some(sample), None] } else { [None, Some(sample)] }
    }
}
