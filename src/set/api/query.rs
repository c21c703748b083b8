//! Questions about one value.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::transfer::check_constraint;
use crate::Error;
use crate::expr::{Comparison, Constraint, Expr, Sum};
use crate::form::{Operand, Symbol, Unreachable};
use crate::num::Interval;
use crate::set::evaluate::{is_worth_refining, with_evaluator};
use crate::set::settings::Settings;
use crate::set::transfer::passing;
use crate::set::value::{AffineSet, Body, Definition, Powerset};

/// The affine form of a variable.
#[derive(Clone, Debug, PartialEq)]
pub struct FormView {
    /// Its value when every symbol is 0.
    pub center: f64,
    /// Its terms, sorted by symbol.
    pub terms: Vec<TermView>,
}

/// One term of an affine form.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TermView {
    /// The source of uncertainty.
    pub symbol: Symbol,
    /// The symbol's coefficient.
    pub deviation: f64,
    /// The values that the symbol may take.
    pub range: Interval,
}

impl Body {
    /// Gives the value of `expr` to `read`.
    fn with_value<R>(
        &self,
        expr: &Expr,
        settings: &Settings,
        read: impl FnOnce(&Operand) -> R,
    ) -> Result<R, Unreachable> {
        with_evaluator(|evaluator| {
            if is_worth_refining(expr, settings) {
                Ok(read(&Definition::new(self, expr, settings)?.evaluate(self, evaluator, settings)?))
            } else {
                let value = evaluator.run::<false>(expr, &(self, settings))?;
                self.compensate(expr, value)?;
                Ok(read(value))
            }
        })
    }
}

/// Whether every value passes `comparison`.
fn always_passes(comparison: Comparison, value: &Operand) -> bool {
    let range = value.range;
    match comparison {
        Comparison::Zero => range == Interval::ZERO,
        Comparison::NonNegative => range.lo >= 0.0,
        Comparison::Positive => range.lo > 0.0,
        Comparison::NonZero => !range.contains(0.0),
        Comparison::Multiple(_) if range == Interval::ZERO => true,
        Comparison::Multiple(modulus) if !modulus.is_point() || !modulus.is_bounded() => false,
        Comparison::Multiple(modulus) if range.is_point() => {
            passing(comparison, value).is_ok() && range.lo % modulus.lo == 0.0
        }
        Comparison::Multiple(modulus) => value.is_integer && 1.0 % modulus.lo == 0.0,
    }
}

impl AffineSet {
    /// An interval that holds the variable.
    pub fn bound(&self, dimension: usize, settings: &Settings) -> Result<Interval, Error> {
        self.dimensions.check(dimension)?;
        Ok(self
            .body
            .as_ref()
            .and_then(|body| body.tight_range(dimension, settings).ok())
            .unwrap_or(Interval::EMPTY))
    }

    /// An interval that holds every value of `expr`.
    pub fn bound_expr(&self, expr: &Expr, settings: &Settings) -> Result<Interval, Error> {
        expr.check(self.dimensions.count())?;
        let bound = |body: &Body, settings: &Settings| {
            body.with_value(expr, settings, |value| value.range).unwrap_or(Interval::EMPTY)
        };
        let range =
            self.body.as_ref().map(|body| bound(body, settings).meet(body.bound_by_cases(settings, bound)));
        Ok(range.unwrap_or(Interval::EMPTY).meet(self.bound_by_norms(expr)))
    }

    /// For each of [`Expr::ops`], an interval that holds its result before its rounding. `None` if no execution gets
    /// through the expression.
    pub fn bound_steps(&self, expr: &Expr, settings: &Settings) -> Result<Option<Vec<Interval>>, Error> {
        expr.check(self.dimensions.count())?;
        Ok(self.body.as_ref().and_then(|body| {
            let body: &Body = body;
            with_evaluator(|evaluator| {
                evaluator.run::<true>(expr, &(body, settings)).ok()?;
                Some(evaluator.steps.iter().map(|step| step.exact).collect())
            })
        }))
    }

    /// One interval per variable. All are empty if any is.
    pub fn to_box(&self, settings: &Settings) -> Vec<Interval> {
        let ranges = self.body.as_ref().and_then(|body| {
            let ranges = body
                .slots
                .iter()
                .enumerate()
                .map(|(dimension, slot)| body.tight_slot_range(slot, dimension, settings).ok());
            ranges.collect::<Option<Vec<Interval>>>()
        });
        ranges.unwrap_or_else(|| vec![Interval::EMPTY; self.dimensions.count()])
    }

    /// Whether every point surely satisfies the constraint, whichever values its interval constants take.
    pub fn satisfies(&self, constraint: &Constraint, settings: &Settings) -> Result<bool, Error> {
        check_constraint(constraint, self.dimensions.count())?;
        let Some(body) = &self.body else { return Ok(true) };
        let by_norms = Operand { range: self.bound_by_norms(&constraint.expr), ..Operand::default() };
        if always_passes(constraint.comparison, &by_norms) {
            return Ok(true);
        }
        let passes = |body: &Body| {
            let passes = |value: &Operand| always_passes(constraint.comparison, value);
            body.with_value(&constraint.expr, settings, passes).unwrap_or(true)
        };
        let passes_as_sum = |sum: Sum| {
            let terms = self.bound_of_sum(&sum.terms, settings);
            let range = sum.constants.iter().fold(terms, |range, constant| range + constant.outer());
            terms.is_empty() || always_passes(constraint.comparison, &Operand { range, ..Operand::default() })
        };
        Ok(passes(body)
            || body.has_cases() && body.cases().iter().all(|case| passes(case))
            || constraint.expr.as_sum().is_some_and(passes_as_sum))
    }

    /// Whether it surely holds every point.
    pub fn is_top(&self, settings: &Settings) -> bool {
        self.body.as_ref().is_some_and(|body| body.slots.iter().all(|slot| slot.range == Interval::ENTIRE))
            && Self::top(self.dimensions).is_leq(self, settings) == Ok(true)
    }

    /// Whether forgetting the variable would surely change nothing. False for bottom.
    pub fn is_unconstrained(&self, dimension: usize, settings: &Settings) -> Result<bool, Error> {
        if self.bound(dimension, settings)? != Interval::ENTIRE {
            return Ok(false);
        }
        let mut freed = self.clone();
        freed.forget(&[dimension], false)?;
        freed.is_leq(self, settings)
    }

    /// The affine form of a variable. `None` for bottom.
    pub fn form(&self, dimension: usize) -> Result<Option<FormView>, Error> {
        self.dimensions.check(dimension)?;
        Ok(self.body.as_ref().map(|body| {
            let form = &body.slots[dimension].form;
            let term =
                |(symbol, deviation)| TermView { symbol, deviation, range: body.phi.bounds.range(symbol) };
            FormView { center: form.center(), terms: form.terms().iter().map(term).collect() }
        }))
    }

    /// The size of the representation: one for each variable, term, constrained symbol, relation's term and norm's term.
    /// The values that a meet or a test cut this one from count too, since it keeps them alive.
    pub fn size(&self) -> usize {
        let size = |body: &Body| {
            let hidden: usize = body.hidden_forms().map(|form| 1 + form.len()).sum();
            let regions: usize = body.regions().iter().map(|region| region.size()).sum();
            body.slots.len() + body.slots.terms() + hidden + regions + body.phi.bounds.len()
        };
        1 + self.norms.all().len()
            + self.bodies().flat_map(Powerset::with_cases).map(size).sum::<usize>()
            + self.cut().map_or(0, |cut| cut.whole.size())
    }

    /// A hash that is equal for values that [`Self::is_eq`] finds equal, and the same in every run.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.dimensions, self.is_bottom()).hash(&mut hasher);
        self.outline().for_each(|bounds| bounds.hash(&mut hasher));
        hasher.finish()
    }

    /// The variables' ranges, by Φ alone and in single precision.
    pub(in crate::set) fn outline(&self) -> impl Iterator<Item = [u32; 2]> {
        self.body.iter().flat_map(|body| {
            body.slots.iter().enumerate().map(|(dimension, slot)| {
                let range = slot.range.meet(body.phi.own_range(&slot.form));
                let range = if dimension < body.integers { range.integers() } else { range };
                [range.lo, range.hi].map(|bound| (bound as f32 + 0.0).to_bits())
            })
        })
    }
}
