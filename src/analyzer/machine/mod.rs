//! The effect of [a machine's operations](crate::program::machine).
//!
//! While an invariant is sought, a widening leaves ranges that would overflow, and a NaN never goes away again. So a
//! trial *trusts* an operation to do what it plainly says, until the run that records finds a state in which it may
//! not. The loop is then solved again. In the end, the first step at which an execution left the plain meaning would
//! start in a recorded state, and so be one that is not trusted.

mod floats;
mod integers;
mod memory;
mod resolve;

use std::collections::HashSet;

use super::{Domain, Interpreter, Origin, State};
use crate::expr::{Direction, Precision, Rounding, Unary};
use crate::program::machine::{Comparison, Computation, Effect, Operation, Scalar, Step};
use crate::program::{HazardKind, Relation};
use crate::{Constant, Expr, Interval};
use resolve::{Resolved, Resolver};

/// After solving a loop this often, nothing is trusted in it. More passes keep more operations precise.
const MAX_PASSES: usize = 3;

/// Operations are named by their addresses.
#[derive(Default)]
pub(super) struct Trust {
    /// Those that a trial has trusted.
    given: HashSet<usize>,
    /// Those that may not do what they plainly say.
    lost: HashSet<usize>,
    /// Whether one that was trusted has been lost since.
    is_betrayed: bool,
    is_withdrawn: bool,
}

fn address<T>(site: &T) -> usize {
    std::ptr::from_ref(site).addr()
}

fn any_of(range: Interval) -> Expr {
    Expr::constant(Constant::enclosed(range))
}

impl<'p, D: Domain> Interpreter<'p, D> {
    /// Solves a loop by `solve`, as often as it takes for the trust in its operations to hold.
    pub(super) fn with_trust(
        &mut self,
        value: D::Value,
        solve: impl Fn(&mut Self, D::Value) -> State<D>,
    ) -> State<D> {
        if self.loop_depth > 0 || !self.is_recording() {
            return solve(self, value);
        }
        let (mut passes, finals) = (0, self.findings.finals.len());
        loop {
            self.trust.given.clear();
            (self.trust.is_betrayed, self.trust.is_withdrawn) = (false, passes == MAX_PASSES);
            let end = solve(self, value.clone());
            if !self.trust.is_betrayed {
                return end;
            }
            self.findings.finals.truncate(finals);
            passes += 1;
        }
    }

    fn trusts(&mut self, site: usize) -> bool {
        let is_trusted = self.is_proving
            && !self.is_recording()
            && !self.trust.is_withdrawn
            && !self.trust.lost.contains(&site);
        if is_trusted {
            self.trust.given.insert(site);
        }
        is_trusted
    }

    fn distrust(&mut self, site: usize) {
        if self.is_recording() && self.trust.lost.insert(site) {
            self.trust.is_betrayed |= self.trust.given.contains(&site);
        }
    }

    fn raise(&mut self, offset: usize, kind: HazardKind) {
        if self.is_proving && self.is_recording() {
            self.findings.hazards.entry(offset).or_insert(kind);
        }
    }

    /// What a computation comes to in `value`. An exploration keeps only the states in which that is exact.
    fn resolve(&mut self, computation: &Computation, value: &mut D::Value) -> Option<Resolved> {
        if computation.has_plain && self.trusts(address(computation)) {
            return Some(Resolved { expr: self.frame.expr(&computation.plain.nodes), may_be_nan: false });
        }
        let mut resolver = Resolver::new(self.domain, value, self.frame, self.is_proving);
        let resolved = resolver.run(&computation.steps);
        let Resolver { alarms, deviates, needs, .. } = resolver;
        alarms.into_iter().for_each(|(offset, kind)| self.raise(offset, kind));
        if deviates {
            self.distrust(address(computation));
        }
        if !needs.is_empty() {
            self.domain.assume(value, &needs);
        }
        resolved
    }

    /// The same, as a value to keep.
    fn evaluate(&mut self, computation: &Computation, value: &mut D::Value) -> Option<Expr> {
        let Resolved { expr, may_be_nan } = self.resolve(computation, value)?;
        if may_be_nan && computation.steps.len() > 1 {
            self.distrust(address(computation));
            return Some(any_of(Interval::ENTIRE));
        }
        Some(expr)
    }

    pub(super) fn operate(
        &mut self,
        operation: &'p Operation,
        offset: usize,
        mut value: D::Value,
    ) -> State<D> {
        let (domain, targets) = (self.domain, &operation.targets[..]);
        let exprs = match &operation.effect {
            Effect::Assign(computation) => {
                let expr = self.evaluate(computation, &mut value)?;
                let name = &self.frame.procedure.names[targets[0]];
                self.note(Origin::Assignment { offset, name, expression: &computation.plain });
                vec![expr]
            }
            Effect::Zero => vec![Expr::constant(0.0); targets.len()],
            Effect::Havoc(_) | Effect::Unknown(_) if !self.is_proving && !targets.is_empty() => return None,
            Effect::Havoc(ranges) | Effect::Unknown(ranges) => {
                self.note(Origin::Merge { offset });
                ranges.iter().copied().map(any_of).collect()
            }
            Effect::Snap(_) if self.is_proving => return Some(value),
            Effect::Snap(precision) => {
                let input = Expr::variable(self.frame.dimension(targets[0]));
                vec![input.unary(Unary::Cast, Rounding::new(*precision, Direction::Nearest))]
            }
            Effect::Load(access) => return self.load(access, targets[0], offset, value),
            Effect::Store(access, source) => return self.store(access, source, offset, value),
        };
        // One by one, as none reads another's target, and a parallel assignment would keep them all at once.
        for (&target, expr) in targets.iter().zip(exprs) {
            domain.assign(&mut value, &[self.frame.dimension(target)], &[expr]);
        }
        self.unless_empty(value)
    }

    /// The part where the comparison holds and the part where it fails, or `only` one of them.
    pub(super) fn compare(
        &mut self,
        comparison: &'p Comparison,
        only: Option<bool>,
        offset: usize,
        mut value: D::Value,
    ) -> [State<D>; 2] {
        let Comparison { difference, sketch } = comparison;
        let Some(Resolved { expr, may_be_nan }) = self.resolve(difference, &mut value) else {
            return [None, None];
        };
        let (domain, on_nan) = (self.domain, sketch.relation == Relation::Differs);
        let unordered = (may_be_nan && only != Some(!on_nan)).then(|| value.clone());
        let origin =
            Origin::Test { offset, names: &self.frame.procedure.names, expression: &sketch.difference };
        let [holds, fails] = match only {
            None => domain.branch(value, expr, sketch.relation, &mut || self.note(origin)),
            Some(truth) => {
                self.note(origin);
                domain.assume(&mut value, &[sketch.relation.when(truth).constrain(expr)]);
                if truth { [Some(value), None] } else { [None, Some(value)] }
            }
        };
        let mut parts = [(holds, true), (fails, false)].map(|(part, truth)| {
            self.step_off(&difference.steps, sketch.relation.when(truth), self.unless_empty(part?)?)
        });
        if unordered.is_some() {
            self.distrust(address(difference));
            parts[usize::from(!on_nan)] = unordered;
        }
        parts
    }

    /// A float that is not equal to a constant at an end of its range is at least one step away from it.
    fn step_off(&self, difference: &[Step], relation: Relation, value: D::Value) -> State<D> {
        let ([Step::Variable { variable, scalar, .. }, Step::Constant(constant), _]
        | [Step::Constant(constant), Step::Variable { variable, scalar, .. }, _]) = *difference
        else {
            return Some(value);
        };
        let (edge, is_strict) =
            (constant.outer(), matches!(relation, Relation::Below | Relation::Above | Relation::Differs));
        if !self.is_proving
            || !self.domain.has_floats()
            || !is_strict
            || !edge.is_point()
            || edge.magnitude() >= f32::MAX.into()
        {
            return Some(value);
        }
        let (edge, single) = (edge.lo, edge.lo as f32);
        let [below, above] = match scalar {
            Scalar::Float(Precision::Single) if f64::from(single) == edge => {
                [single.next_down(), single.next_up()].map(f64::from)
            }
            Scalar::Float(Precision::Single | Precision::Double) => [edge.next_down(), edge.next_up()],
            _ => return Some(value),
        };
        // The library may have stepped by a double already.
        let range = self.domain.bound(&value, self.frame.dimension(variable));
        let is_near = |bound: f64| below < bound && bound < above;
        let lo = if is_near(range.lo) && range.lo >= edge { above } else { range.lo };
        let hi = if is_near(range.hi) && range.hi <= edge { below } else { range.hi };
        self.confine(value, &[variable], &[Interval::new(lo, hi)])
    }
}
