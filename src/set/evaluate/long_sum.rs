//! Runs of terms that are summed at once, under one error bound.

use super::scope::{Scope, Variable};
use crate::expr::Op;
use crate::form::{Form, Multiple, PerMultiple, Unreachable};
use crate::num::{Interval, kernel};
use crate::set::settings::Settings;
use crate::set::value::{Body, Slot};

/// Sums with fewer terms, over shorter forms, measure the error of each step.
const LONG_SUM: usize = 8;

/// Whether the sum of `terms` is long, and unlikely to be exact.
#[inline]
pub(in crate::set) fn is_long_sum(terms: &[Op], scope: &impl Scope) -> bool {
    let is_inexact = |node: &Op| matches!(node, Op::Term(coefficient, _) if !kernel::has_few_digits(coefficient.outer().lo));
    let is_long =
        |node: &Op| matches!(*node, Op::Term(_, dimension) if scope.form(dimension).len() >= LONG_SUM);
    terms.iter().any(is_inexact) && (terms.len() >= LONG_SUM || terms.iter().any(is_long))
}

/// Calls `sum` with the terms and the variables among `nodes`.
#[inline(always)]
pub(in crate::set) fn with_multiples<'a, R>(
    nodes: &[Op],
    mut variable: impl FnMut(usize) -> Result<Variable<'a>, Unreachable>,
    sum: impl FnOnce(&mut [Multiple<'a>]) -> R,
) -> Result<R, Unreachable> {
    let mut multiples = PerMultiple::new();
    for node in nodes {
        let (factor, dimension) = match *node {
            Op::Term(coefficient, dimension) => (coefficient.values().ok_or(Unreachable)?, dimension),
            Op::Variable(dimension) => (Interval::ONE, dimension),
            _ => continue,
        };
        let Variable { form, range, .. } = variable(dimension)?;
        multiples.push(Multiple { factor, form, range });
    }
    Ok(sum(&mut multiples))
}

impl Body {
    /// The slot of a real variable that is assigned `nodes`, if they are one long sum and nothing else.
    #[inline(never)]
    pub(in crate::set) fn long_sum(&self, nodes: &[Op], settings: &Settings) -> Option<Slot> {
        let (constant, terms) = match nodes {
            [Op::Constant(constant), terms @ ..] => (constant.values()?, terms),
            [Op::Variable(_), terms @ ..] => (Interval::ZERO, terms),
            _ => return None,
        };
        let scope = (self, settings);
        if !terms.iter().all(|node| matches!(node, Op::Term(..))) || !is_long_sum(terms, &scope) {
            return None;
        }
        let mut slots = self.slots.cursor();
        let variable = |dimension: usize| self.variable(slots.get(dimension), dimension, settings);
        let sum = |multiples: &mut [Multiple<'_>]| {
            Form::of_sum(constant, multiples, &self.phi.bounds, |form| self.form_range(form, settings))
        };
        let (form, range) = with_multiples(nodes, variable, sum).ok()??;
        Some(Slot::new(form, range))
    }
}
