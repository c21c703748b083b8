//! Tests: they narrow the variables' intervals and constrain the symbols (thesis, 5.2).

use super::backward::narrow_variables;
use super::body::{Body, FEW_VARIABLES};
use super::bound::Bound;
use super::evaluate::{Evaluator, with_evaluator};
use super::refine::{Definition, is_worth_refining};
use super::scratch::{Spare, with_spare};
use super::{AffineSet, Effort, Settings};
use crate::Error;
use crate::expr::{Comparison, Constraint, Node};
use crate::form::{Linear, Operand, Symbol, Unreachable};
use crate::noise::{Row, propagate};
use crate::num::Interval;

/// The work of one call.
#[derive(Default)]
pub(super) struct Narrowing {
    /// The symbols whose intervals shrank, or that a new row mentions.
    pub symbols: Vec<Symbol>,
    variables: Vec<(usize, Interval)>,
    targets: Vec<Interval>,
    /// Whether some range shrank enough to try another round.
    pub is_paying: bool,
    /// Whether some forms were rewritten, which may add points.
    pub has_rewritten: bool,
}

thread_local!(pub(super) static NARROWING: Spare<Narrowing> = const { Spare::new(None) });

/// Whether going from `old` to `new` is a gain worth following up.
pub(super) fn pays(old: Interval, new: Interval) -> bool {
    let is_finite = |range: Interval| (range.lo.is_finite(), range.hi.is_finite());
    is_finite(old) != is_finite(new) || new.hi - new.lo < 0.98 * (old.hi - old.lo)
}

/// The values of `value` that may pass `comparison`, as an interval.
pub(super) fn passing(comparison: Comparison, value: &Operand) -> Result<Interval, Unreachable> {
    let (range, gap) = (value.range, f64::from(value.is_integer));
    Ok(match comparison {
        Comparison::Zero => Interval::ZERO,
        Comparison::Multiple(modulus) if modulus == Interval::ZERO => Interval::ZERO,
        Comparison::NonNegative => Interval::NON_NEGATIVE,
        Comparison::Positive if range.hi <= 0.0 => return Err(Unreachable),
        Comparison::Positive => Interval::new(gap, f64::INFINITY),
        Comparison::NonZero if range == Interval::ZERO => return Err(Unreachable),
        Comparison::NonZero if range.lo == 0.0 => Interval::new(gap, f64::INFINITY),
        Comparison::NonZero if range.hi == 0.0 => Interval::new(f64::NEG_INFINITY, -gap),
        Comparison::NonZero => Interval::ENTIRE,
        Comparison::Multiple(modulus) if modulus.contains(0.0) || !modulus.is_bounded() => Interval::ENTIRE,
        Comparison::Multiple(modulus) => {
            ((range / modulus).integers() * modulus).intersect(Interval::ENTIRE).ok_or(Unreachable)?
        }
    })
}

pub(super) fn check_constraint(constraint: &Constraint, count: usize) -> Result<(), Error> {
    match constraint.comparison {
        Comparison::Multiple(modulus) if modulus.has_nan() => Err(Error::NotANumber),
        Comparison::Multiple(modulus) if modulus.is_empty() => {
            Err(Error::InvalidArgument("the modulus is empty".into()))
        }
        _ => constraint.expr.check(count),
    }
}

impl AffineSet {
    /// Keeps the points that may satisfy all the constraints. The result is below the old value.
    pub fn assume(&mut self, constraints: &[Constraint], settings: &Settings) -> Result<(), Error> {
        constraints
            .iter()
            .try_for_each(|constraint| check_constraint(constraint, self.dimensions.count()))?;
        if self.has_cases() {
            return self.assume_in_each_case(constraints, settings);
        }
        let Some(body) = &mut self.body else { return Ok(()) };
        if let [only] = constraints
            && let Some(bound) = Bound::of(only, body, settings)
        {
            let stamp = body.stamp;
            match body.assume_bound(bound, settings) {
                Err(Unreachable) => *self = Self::bottom(self.dimensions),
                Ok(()) if body.stamp != stamp => self.widened_from = 0,
                Ok(()) => {}
            }
            return Ok(());
        }
        let before = body.clone();
        let outcome = with_spare(&NARROWING, |narrowing| {
            (narrowing.has_rewritten, narrowing.is_paying) = (false, false);
            narrowing.symbols.clear();
            with_evaluator(|evaluator| body.assume(constraints, evaluator, narrowing, settings))?;
            Ok(narrowing.has_rewritten)
        });
        if body.stamp != before.stamp {
            self.widened_from = 0;
        }
        match outcome {
            Err(Unreachable) => *self = Self::bottom(self.dimensions),
            // Narrowing intervals alone gives a value that is plainly below the old one.
            Ok(has_rewritten) if has_rewritten || before.hidden_forms().next().is_some() => {
                if body.stamp != before.stamp {
                    self.enclose_in([&before]);
                }
            }
            Ok(_) => {}
        }
        Ok(())
    }
}

impl Body {
    fn assume(
        &mut self,
        constraints: &[Constraint],
        evaluator: &mut Evaluator,
        narrowing: &mut Narrowing,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        let is_one_bound = |constraint: &Constraint| constraint.expr.variables().count() <= 1;
        let rounds = match (settings.effort, constraints) {
            (Effort::Fastest, _) => 1,
            (Effort::Default, [only])
                if is_one_bound(only) || only.expr.is_linear() && self.integers == 0 =>
            {
                1
            }
            (Effort::Default, _) => 8,
            (Effort::Best, _) => 16,
        };
        let stamp = self.stamp;
        for round in 0..rounds {
            narrowing.is_paying = false;
            for constraint in constraints {
                self.assume_one(constraint, round == 0, evaluator, narrowing, settings)?;
            }
            self.settle(narrowing, settings)?;
            if settings.effort == Effort::Best && self.stamp != stamp {
                self.linearize_again(evaluator, narrowing, settings)?;
            }
            if !narrowing.is_paying || settings.is_overdue() {
                break;
            }
        }
        if self.stamp != stamp {
            self.maintain(0, settings);
        }
        Ok(())
    }

    fn assume_one(
        &mut self,
        Constraint { expr, comparison }: &Constraint,
        is_first_round: bool,
        evaluator: &mut Evaluator,
        narrowing: &mut Narrowing,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        let is_refined = is_worth_refining(expr, settings);
        let refined = if is_refined {
            Some(Definition::new(self, expr, settings)?.evaluate(self, evaluator, settings)?)
        } else {
            None
        };
        let value = evaluator.run::<true>(expr, &(&*self, settings))?;
        if let Some(refined) = refined {
            value.copy_from(&refined);
        }
        let target = passing(*comparison, value)?;
        let range = value.range;
        if range.is_subset(target) {
            // Relations may be what implies it, and a join may forget those.
            if !self.is_plain(settings) {
                expr.variables().for_each(|dimension| self.freeze_range(dimension, settings));
            }
            return Ok(());
        }
        value.narrow(target)?;
        let target = value.range;
        self.touch();
        narrowing.is_paying |= pays(range, target);
        narrowing.variables.clear();
        narrow_variables(expr, &evaluator.steps, target, &mut narrowing.targets, &mut narrowing.variables)?;
        let linear = &mut evaluator.result().linear;
        let is_changed = !target.is_point() && self.change_variable(linear, target, narrowing)?;
        let is_bound = matches!(
            expr.nodes(),
            [Node::Constant(_), Node::Term(..)] | [Node::Variable(_), Node::Constant(_), _]
        );
        for index in 0..narrowing.variables.len() {
            let (dimension, range) = narrowing.variables[index];
            // A bound on one real variable says nothing that the whole expression does not.
            let is_repeated = is_bound && expr.is_linear() && dimension >= self.integers;
            self.restrict(dimension, range, !is_repeated, narrowing)?;
        }
        if !is_changed {
            self.constrain(linear, target, narrowing, settings)?;
            if self.is_worth_cutting(linear.terms(), settings) {
                self.narrow_by_cut(linear.terms(), target - linear.constant, narrowing)?;
            }
        }
        if target.is_point() && is_first_round {
            linear.constant = linear.constant - target;
            self.eliminate(linear, u64::MAX, narrowing, settings)?;
        }
        if is_refined {
            self.keep_passing_pieces(expr, target, evaluator, narrowing, settings)?;
        }
        Ok(())
    }

    /// Meets a variable with `range`, and if `is_propagated` also its symbols.
    pub(super) fn restrict(
        &mut self,
        dimension: usize,
        range: Interval,
        is_propagated: bool,
        narrowing: &mut Narrowing,
    ) -> Result<(), Unreachable> {
        let old = self.slots[dimension].range;
        let new = old
            .intersect(if dimension < self.integers { range.integers() } else { range })
            .ok_or(Unreachable)?;
        if new == old {
            return Ok(());
        }
        narrowing.is_paying |= pays(old, new);
        self.slots.set_range(dimension, new, 0);
        if is_propagated {
            let slot = &self.slots[dimension];
            let center = Interval::point(slot.form.center());
            propagate(center, slot.form.terms(), new, &mut self.phi.bounds, &mut narrowing.symbols)?;
        }
        Ok(())
    }

    /// Adds to Φ that the quantity which `linear` encloses lies in `target`.
    pub(super) fn constrain(
        &mut self,
        linear: &Linear,
        target: Interval,
        narrowing: &mut Narrowing,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        propagate(linear.constant, linear.terms(), target, &mut self.phi.bounds, &mut narrowing.symbols)?;
        if linear.terms().len() > 1 {
            let most = settings.solver().block_size;
            if most > 0
                && let Some(row) = Row::new(linear, target, most, &self.phi.bounds)
            {
                narrowing.symbols.extend(row.form.symbols());
                self.phi.relate(row, most);
            }
        }
        Ok(())
    }

    /// Draws what follows from the narrowed symbols for the others, and notices most empty values.
    pub(super) fn settle(
        &mut self,
        narrowing: &mut Narrowing,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        let symbols = &mut narrowing.symbols;
        if symbols.is_empty() {
            return Ok(());
        }
        if self.slots.len() <= FEW_VARIABLES && settings.effort != Effort::Fastest {
            for slot in self.slots.iter() {
                if slot.epoch != self.epoch
                    && symbols.iter().any(|&symbol| slot.form.uses(symbol))
                    && !slot.form.range(&self.phi.bounds).is_subset(slot.range)
                {
                    let center = Interval::point(slot.form.center());
                    propagate(center, slot.form.terms(), slot.range, &mut self.phi.bounds, symbols)?;
                }
            }
        }
        if !self.is_plain(settings) {
            symbols.sort_unstable();
            symbols.dedup();
            if settings.effort == Effort::Best {
                self.tighten_symbols(symbols, settings)?;
            } else {
                self.phi.tighten(symbols, settings.solver())?;
            }
        }
        symbols.clear();
        Ok(())
    }
}
