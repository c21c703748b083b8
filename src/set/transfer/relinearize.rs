//! What the most accurate level draws from non-linear expressions once a test has narrowed their inputs.

use std::sync::Arc;

use super::propagation::{Propagation, pays};
use crate::expr::Expr;
use crate::form::{Linear, Unreachable};
use crate::num::Interval;
use crate::set::evaluate::{Evaluator, distinct_variables};
use crate::set::settings::Settings;
use crate::set::value::{Body, Definition};

impl Body {
    pub(in crate::set) fn remember(&mut self, definition: Definition, settings: &Settings) {
        let kept = &self.definitions()
            [self.definitions().len().saturating_sub(settings.budgets().definitions - 1)..];
        self.set_definitions(kept.iter().cloned().chain([Arc::new(definition)]).collect());
    }

    /// Narrows the variables of `expr` to the pieces of their ranges on which it may lie in `target`.
    pub(in crate::set) fn keep_passing_pieces(
        &mut self,
        expr: &Expr,
        target: Interval,
        evaluator: &mut Evaluator,
        propagation: &mut Propagation,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        let (_, ranges) =
            Definition::new(self, expr, settings)?.evaluate_within(target, self, evaluator, settings)?;
        let mut narrowed = distinct_variables(expr).into_iter().zip(ranges);
        narrowed.try_for_each(|(dimension, range)| self.restrict(dimension, range, true, propagation))
    }

    /// Evaluates each definition whose inputs have narrowed, and relates the new form to the old.
    pub(in crate::set) fn linearize_again(
        &mut self,
        evaluator: &mut Evaluator,
        propagation: &mut Propagation,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        let mut definitions = self.definitions().to_vec();
        for old in definitions.iter_mut().rev().take_while(|_| !settings.is_overdue()) {
            let mut new = Definition::clone(old);
            for input in &mut new.inputs {
                input.range =
                    input.range.intersect(self.operand_range(&input.form, settings)).ok_or(Unreachable)?;
            }
            if !old.inputs.iter().zip(&new.inputs).any(|(old, new)| pays(old.range, new.range)) {
                continue;
            }
            let limit = self.form_range(&new.result, settings);
            let (mut value, ranges) = new.evaluate_within(limit, self, evaluator, settings)?;
            for (input, range) in new.inputs.iter().zip(ranges).filter(|(input, range)| input.range != *range)
            {
                self.constrain(&Linear::from(&input.form), range, propagation, settings)?;
            }
            self.constrain(&Linear::from(&new.result), value.range, propagation, settings)?;
            value.linear.add_form(-1.0, &new.result, &self.phi.bounds);
            self.constrain(&value.linear, Interval::ZERO, propagation, settings)?;
            (*old, propagation.is_paying) = (Arc::new(new), true);
        }
        self.set_definitions(definitions);
        self.settle(propagation, settings)
    }
}
