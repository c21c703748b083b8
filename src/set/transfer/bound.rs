//! The commonest test, a constant bound on one real variable, with no expression to evaluate.

use super::propagation::PROPAGATION;
use crate::expr::{Binary, Comparison, Constraint, Op};
use crate::form::Unreachable;
use crate::noise::propagate;
use crate::num::Interval;
use crate::scratch::with_spare;
use crate::set::settings::Settings;
use crate::set::value::{Body, Convex};

/// The variable lies in `limit`, and if `is_strict` not at its finite end.
pub(in crate::set) struct Bound {
    dimension: usize,
    limit: Interval,
    is_strict: bool,
}

impl Bound {
    /// The bound that `constraint` states, if narrowing intervals is all that `body` could do with it.
    #[inline]
    pub fn of(constraint: &Constraint, body: &Body, settings: &Settings) -> Option<Self> {
        let (dimension, factor, offset) = match *constraint.expr.ops() {
            [Op::Constant(offset), Op::Term(factor, dimension)] => {
                (dimension, factor.outer(), offset.outer())
            }
            [Op::Variable(dimension), Op::Constant(limit), Op::Binary(Binary::Sub, rounding)]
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
            && body.regions.is_none()
            && terms.len() <= 1
            && !settings.budgets().solves_ranges
            && !body.phi.relates(terms.symbols)
            && body.definitions.is_none();
        is_simple.then_some(Self { dimension, limit, is_strict })
    }
}

impl Convex {
    pub(in crate::set) fn assume_bound(
        &mut self,
        bound: Bound,
        settings: &Settings,
    ) -> Result<(), Unreachable> {
        let Bound { dimension, limit, is_strict } = bound;
        let old = self.tight_range(dimension, settings)?;
        let new = old.intersect(limit).ok_or(Unreachable)?;
        if is_strict && (old.hi == limit.lo || old.lo == limit.hi) {
            return Err(Unreachable);
        } else if new == old {
            return Ok(());
        }
        let body = self.edit();
        body.hints.note_narrower_symbols();
        with_spare(&PROPAGATION, |propagation| {
            propagation.symbols.clear();
            let slot = &body.slots[dimension];
            let (center, terms) = (Interval::point(slot.form.center()), slot.form.terms());
            propagate(center, terms, new, &mut body.phi.bounds, &mut propagation.symbols)?;
            body.slots.set_range(dimension, new, body.hints.revision);
            body.settle(propagation, settings)
        })?;
        body.collect_if_due();
        Ok(())
    }
}
