//! Bounds on iterations. A quantity that every iteration moves the same way, by at least some step, and that
//! is bounded on entering the body, counts the iterations.

use super::loops::{Pass, Tail};
use super::{Interpreter, Lattice, Origin};
use crate::expr::Op;
use crate::program::{Condition, HazardKind, Relation, Test};
use crate::{Dimensions, Expr, Interval};

/// The most variables, and the most tests of the guard, that are tried as counters.
const MAX_CANDIDATES: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Ranking {
    /// The most times that the body is entered from the next iterate on.
    pub iterations: u64,
    /// Whether the counter moves by about the same step each time, so that the bound is likely to be close.
    pub is_steady: bool,
}

struct Counter {
    expr: Expr,
    /// For a margin of the guard, which is never negative in the body: whether it is also never 0.
    is_strict_margin: Option<bool>,
    /// At the next iterate.
    start: Interval,
    /// On entering the body.
    range: Interval,
    /// Over one iteration.
    step: Interval,
}

impl Counter {
    fn new(expr: Expr, is_strict_margin: Option<bool>) -> Self {
        Self {
            expr,
            is_strict_margin,
            start: Interval::ENTIRE,
            range: Interval::EMPTY,
            step: Interval::EMPTY,
        }
    }

    /// `k` entries are `k − 1` steps apart, and all lie in the range.
    fn ranking(&self) -> Option<Ranking> {
        let mut range = self.range;
        if self.is_strict_margin.is_some() {
            range = range.meet(Interval::NON_NEGATIVE);
        }
        // The tail may also hold earlier iterates, but the counter never turns back to them.
        if self.step.lo > 0.0 {
            range.lo = range.lo.max(self.start.lo);
        } else if self.step.hi < 0.0 {
            range.hi = range.hi.min(self.start.hi);
        }
        if range.is_empty() || self.step.is_empty() {
            return Some(Ranking { iterations: u64::from(!range.is_empty()), is_steady: true });
        }
        let least = self.step.abs().lo;
        if least == 0.0 || !range.width().is_finite() {
            return None;
        }
        let steps = (Interval::point(range.width()) / Interval::point(least)).hi;
        let excludes_an_end = self.is_strict_margin == Some(true) && range.lo == 0.0 && steps.fract() == 0.0;
        let is_steady = self.step.magnitude() <= 4.0 * least;
        (steps < 2_f64.powi(63))
            .then(|| Ranking { iterations: steps as u64 + u64::from(!excludes_an_end), is_steady })
    }
}

impl<'p, D: Lattice> Interpreter<'p, D> {
    /// Bounds the remaining iterations, and with that the variables of the tail that only drift.
    pub(super) fn rank(&mut self, pass: &Pass<'p, D::Value>, tail: &mut Tail<D::Value>) -> Option<Ranking> {
        let variables = &pass.looping.modified[..pass.looping.modified.len().min(MAX_CANDIDATES)];
        let of_variable = |dimension| Counter::new(Expr::variable(dimension), None);
        let mut counters: Vec<Counter> =
            self.frame.dimensions(variables).into_iter().map(of_variable).collect();
        counters.extend(self.margins(&pass.looping.guard));
        if counters.is_empty() {
            // A constant never moves, but shows whether the body is entered and whether it returns.
            counters.push(Counter::new(Expr::constant(0.0), None));
        }
        if let Some(head) = &pass.head {
            counters
                .iter_mut()
                .for_each(|counter| counter.start = self.domain.bound_expr(head, &counter.expr));
        }
        self.on_trial(|this| {
            (0..tail.cycle).try_fold(tail.value.clone(), |head, _| this.measure(pass, head, &mut counters))
        });
        let ranking =
            counters.iter().filter_map(Counter::ranking).min_by_key(|ranking| ranking.iterations)?;

        let count = Interval::new(0.0, (ranking.iterations as f64).next_up().floor());
        let starts = self.ranges(pass.head.as_ref(), variables);
        let reach =
            |(start, counter): (Interval, &Counter)| start + count * counter.step.hull(Interval::ZERO);
        let reaches: Vec<Interval> = starts.into_iter().zip(&counters).map(reach).collect();
        if let Some(confined) = self.confine(tail.value.clone(), variables, &reaches) {
            tail.value = confined;
        }
        Some(ranking)
    }

    /// Runs one iteration with a copy of each counter in a dimension of its own.
    fn measure(
        &mut self,
        pass: &Pass<'p, D::Value>,
        head: D::Value,
        counters: &mut [Counter],
    ) -> Option<D::Value> {
        let mut inside = self.filter(&pass.looping.guard, true, pass.offset, head)?;
        for counter in counters.iter_mut() {
            counter.range = counter.range.hull(self.domain.bound_expr(&inside, &counter.expr));
        }
        let exprs: Vec<Expr> = counters.iter().map(|counter| counter.expr.clone()).collect();
        let outer = self.frame;
        self.note(Origin::Loop { offset: pass.offset });
        self.push(&mut inside, Dimensions::real(counters.len()));
        let copies = self.frame.pushed_since(outer);
        self.domain.assign(&mut inside, &copies, &exprs);
        let end = self.block(&pass.looping.body, self.unless_empty(inside));
        let inner = std::mem::replace(&mut self.frame, outer);
        let mut end = end?;
        for (counter, &copy) in counters.iter_mut().zip(&copies) {
            let step = counter.expr.clone() - Expr::variable(copy);
            counter.step = counter.step.hull(self.domain.bound_expr(&end, &step));
        }
        self.pop(&mut end, inner);
        Some(end)
    }

    /// By how much each inequality that the guard requires holds, and the sum of those.
    fn margins(&self, guard: &Condition) -> Vec<Counter> {
        let mut required = Vec::new();
        collect_required(guard, true, &mut required);
        let margin = |(test, truth): (&Test, bool)| {
            let difference = self.frame.expr(&test.difference.nodes);
            match test.relation.when(truth) {
                Relation::Above => Some(Counter::new(difference, Some(true))),
                Relation::AtLeast => Some(Counter::new(difference, Some(false))),
                Relation::Below => Some(Counter::new(-difference, Some(true))),
                Relation::AtMost => Some(Counter::new(-difference, Some(false))),
                Relation::Equal | Relation::Differs => None,
            }
        };
        let mut margins: Vec<Counter> =
            required.into_iter().filter_map(margin).take(MAX_CANDIDATES).collect();
        if margins.len() > 1 {
            let sum = margins.iter().fold(Expr::constant(0.0), |sum, margin| sum + margin.expr.clone());
            margins.push(Counter::new(sum, Some(false)));
        }
        margins
    }
}

/// The tests, each with its answer, that `condition` needs in order to be `truth`.
fn collect_required<'c>(condition: &'c Condition, truth: bool, required: &mut Vec<(&'c Test, bool)>) {
    match (condition, truth) {
        (Condition::Test(test), _) if is_total_function(test) => required.push((test, truth)),
        (Condition::Not(operand), _) => collect_required(operand, !truth, required),
        (Condition::All(operands), true) | (Condition::Any(operands), false) => {
            operands.iter().for_each(|operand| collect_required(operand, truth, required));
        }
        _ => {}
    }
}

/// Whether its two sides have exactly one value in every state.
fn is_total_function(test: &Test) -> bool {
    let nodes = &test.difference.nodes;
    let rounds = |node: &Op| node.grid().is_some();
    let is_safe = |operand: &[Op]| matches!(operand, [Op::Constant(constant)] if constant.outer().lo > 0.0);
    test.difference.choices.is_empty()
        && !nodes.iter().any(rounds)
        && test.difference.hazards.iter().all(|hazard| {
            !matches!(hazard.kind, HazardKind::Domain(_)) && is_safe(&nodes[hazard.operands[0].clone()])
        })
}
