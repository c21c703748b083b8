//! The commonest test, a constant bound on one real variable, with no expression to evaluate.

use super::Settings;
use super::assume::NARROWING;
use super::body::Body;
use super::scratch::with_spare;
use crate::expr::{Binary, Comparison, Constraint, Node};
use crate::form::Unreachable;
use crate::noise::propagate;
use crate::num::Interval;

/// The variable lies in `limit`, and if `is_strict` not at its finite end.
pub(super) struct Bound {
    dimension: usize,
    limit: Interval,
    is_strict: bool,
}

impl Bound {
    /// The bound that `constraint` states, if narrowing intervals is all that `body` could do with it.
    #[inline]
    pub fn of(constraint: &Constraint, body: &Body, settings: &Settings) -> Option<Self> {
        let (dimension, factor, offset) = match *constraint.expr.nodes() {
            [Node::Constant(offset), Node::Term(factor, dimension)] => {
                (dimension, factor.outer(), offset.outer())
            }
            [Node::Variable(dimension), Node::Constant(limit), Node::Binary(Binary::Sub, rounding)]
                if rounding.is_exact() =>
            {
                (dimension, Interval::ONE, -limit.outer())
            }
            _ => return None,
        };
        let limit = match factor {
            _ if !offset.is_bounded() => return None,
            Interval::ONE => Interval::new(-offset.hi, f64::INFINITY),
            _ if factor == -Interval::ONE => Interval::new(f64::NEG_INFINITY, offset.hi),
            _ => return None,
        };
        let (terms, is_strict) =
            (body.slots[dimension].form.terms(), constraint.comparison == Comparison::Positive);
        let is_simple = (is_strict || constraint.comparison == Comparison::NonNegative)
            && dimension >= body.integers
            && body.is_plain(settings)
            && body.definitions.is_none()
            && (terms.len() <= 1 || !terms.has_wide() && !settings.noise.is_relational());
        is_simple.then_some(Self { dimension, limit, is_strict })
    }
}

impl Body {
    pub(super) fn assume_bound(&mut self, bound: Bound, settings: &Settings) -> Result<(), Unreachable> {
        let Bound { dimension, limit, is_strict } = bound;
        let old = self.tight_range(dimension, settings)?;
        let new = old.intersect(limit).ok_or(Unreachable)?;
        if is_strict && (old.hi == limit.lo || old.lo == limit.hi) {
            return Err(Unreachable);
        } else if new == old {
            return Ok(());
        }
        self.touch();
        with_spare(&NARROWING, |narrowing| {
            narrowing.symbols.clear();
            let slot = &self.slots[dimension];
            let (center, terms) = (Interval::point(slot.form.center()), slot.form.terms());
            propagate(center, terms, new, &mut self.phi.bounds, &mut narrowing.symbols)?;
            let cut = self.is_worth_cutting(terms, settings).then(|| slot.form.clone());
            self.slots.set_range(dimension, new, self.epoch);
            if let Some(cut) = cut {
                self.narrow_by_cut(cut.terms(), new - center, narrowing)?;
            }
            self.settle(narrowing, settings)
        })?;
        self.collect_if_due();
        Ok(())
    }
}
