//! Tests: they narrow the variables' intervals and constrain the symbols (thesis, 5.2).

use super::backward::narrow_variables;
use super::propagation::{PROPAGATION, Propagation, pays};
use crate::expr::{Comparison, Constraint, Op, Sum};
use crate::form::{Operand, Unreachable};
use crate::num::Interval;
use crate::scratch::with_spare;
use crate::set::evaluate::{Evaluator, is_worth_refining, with_evaluator};
use crate::set::inequalities::Compensated;
use crate::set::region::Test;
use crate::set::settings::Settings;
use crate::set::value::{Body, Convex, Definition};

/// The values of `value` that may pass `comparison`, as an interval.
pub(in crate::set) fn passing(comparison: Comparison, value: &Operand) -> Result<Interval, Unreachable> {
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

impl Convex {
    /// Keeps the points that may satisfy the constraints, and its stamp if they say nothing new. Returns whether it
    /// rewrote some forms.
    #[inline]
    pub(in crate::set) fn assume(
        &mut self,
        constraints: &[Constraint],
        settings: &Settings,
    ) -> Result<bool, Unreachable> {
        with_spare(&PROPAGATION, |propagation| {
            (propagation.has_rewritten, propagation.is_paying) = (false, false);
            propagation.symbols.clear();
            with_evaluator(|evaluator| self.assume_in_rounds(constraints, evaluator, propagation, settings))?;
            Ok(propagation.has_rewritten)
        })
    }

    /// Leaves the next widening a hint of each test that reads a loop's state. It is about to be assumed.
    #[cold]
    pub(in crate::set) fn note_tests(&mut self, constraints: &[Constraint], settings: &Settings) {
        for Constraint { expr, comparison } in constraints {
            let range = match comparison {
                Comparison::Zero => Interval::ZERO,
                Comparison::NonNegative | Comparison::Positive => Interval::NON_NEGATIVE,
                _ => continue,
            };
            if self.tests().len() < settings.budgets().noted_tests
                && expr.variables().any(|dimension| self.is_in_a_region(self.slots[dimension].form.terms()))
                && let Ok(value) = with_evaluator(|evaluator| {
                    // Only the form is wanted, and the regions would only bound it.
                    evaluator
                        .run::<false>(expr, &(&self.without_regions(), settings))
                        .map(|value| value.linear.clone())
                })
            {
                self.note_test(Test { value, range, before: self.phi.bounds.clone() });
            }
        }
    }

    fn assume_in_rounds(
        &mut self,
        constraints: &[Constraint],
        evaluator: &mut Evaluator,
        propagation: &mut Propagation,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        let budgets = settings.budgets();
        let is_simple = matches!(constraints, [only]
            if only.expr.variables().count() <= 1 || only.expr.is_linear() && self.integers == 0);
        let stamp = self.stamp();
        for round in 0..if is_simple { budgets.simple_test_rounds } else { budgets.test_rounds } {
            propagation.is_paying = false;
            for constraint in constraints {
                self.assume_one(constraint, round == 0, evaluator, propagation, settings)?;
            }
            if self.stamp() == stamp {
                return Ok(());
            }
            let body = self.edit();
            body.settle(propagation, settings)?;
            if budgets.definitions > 0 {
                body.linearize_again(evaluator, propagation, settings)?;
            }
            if !propagation.is_paying || settings.is_overdue() {
                break;
            }
        }
        self.edit().maintain(0, settings);
        Ok(())
    }

    fn assume_one(
        &mut self,
        Constraint { expr, comparison }: &Constraint,
        is_first_round: bool,
        evaluator: &mut Evaluator,
        propagation: &mut Propagation,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        let is_refined = is_worth_refining(expr, settings);
        let refined = if is_refined {
            Some(Definition::new(self, expr, settings)?.evaluate(self, evaluator, settings)?)
        } else {
            None
        };
        let value = evaluator.run::<true>(expr, &(&**self, settings))?;
        if let Some(refined) = refined {
            value.copy_from(&refined);
        }
        let inexact = self.compensate(expr, value)?;
        let target = passing(*comparison, value)?;
        let allowed = target;
        let range = value.range;
        if range.is_subset(target) {
            // Relations may be what implies it, and a join may forget those.
            if !self.is_plain(settings) {
                expr.variables().for_each(|dimension| self.store_range(dimension, settings));
            }
            return Ok(());
        }
        value.narrow(target)?;
        let target = value.range;
        let body = self.edit();
        body.hints.note_narrower_symbols();
        propagation.is_paying |= pays(range, target);
        propagation.variables.clear();
        narrow_variables(
            expr,
            &evaluator.steps,
            target,
            &mut propagation.targets,
            &mut propagation.variables,
        )?;
        let linear = &mut evaluator.result().linear;
        let is_bound =
            matches!(expr.ops(), [Op::Constant(_), Op::Term(..)] | [Op::Variable(_), Op::Constant(_), _]);
        for index in 0..propagation.variables.len() {
            let (dimension, range) = propagation.variables[index];
            // A bound on one real variable says nothing that the whole expression does not.
            let is_repeated = is_bound && expr.is_linear() && dimension >= body.integers;
            body.restrict(dimension, range, !is_repeated, propagation)?;
        }
        let exact_row = |body: &Body, sum: &Sum| Compensated::of_sum(body, sum)?.row(allowed);
        match inexact.and_then(|sum| exact_row(body, &sum)) {
            Some(row) if row.form.len() <= settings.solver().block_size => {
                body.constrain_by(row, propagation, settings)?
            }
            _ if settings.scans(body.slots.len()) => body.constrain(linear, target, propagation, settings)?,
            // The side that only the variables' intervals give would outlive the join of the test's outcomes, and
            // among many variables such rows pile up.
            _ => body.constrain(linear, allowed, propagation, settings)?,
        }
        if body.is_worth_cutting(linear.terms(), settings) {
            body.narrow_by_cut(linear.terms(), target - linear.constant, propagation)?;
        }
        if target.is_point() && is_first_round {
            linear.constant = linear.constant - target;
            // The equation holds of the rewritten forms only up to their rounding, unless a row says more.
            if body.eliminate(linear, u64::MAX, propagation, settings)?
                && let Some(exact) = expr.as_sum().and_then(|sum| Compensated::of_sum(body, &sum))
            {
                body.add_rows(exact.any_row(target).into_iter().collect(), settings);
            }
        }
        if is_refined {
            body.keep_passing_pieces(expr, target, evaluator, propagation, settings)?;
        }
        Ok(())
    }
}
