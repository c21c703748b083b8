//! How much pieces could gain, from the values of an expression at a few points.
//!
//! No range is narrower than those values. And an affine form has the same mean at two opposite points as at their
//! middle, so no error term is narrower than the spread of such means.

use smallvec::SmallVec;

use super::machine::Evaluator;
use super::scope::{Scope, Variable};
use crate::form::{Bounds, Form, Linear, Operand, Terms, Unreachable};
use crate::num::Interval;
use crate::set::policy::{Budgets, Effort};
use crate::set::value::Definition;

/// The inputs whose every choice of signs is tried. Each more doubles the points.
const MOST_SIGNED: usize = 3;

type PerInput<T> = SmallVec<[T; 4]>;

/// One value for each input.
struct Point<'a> {
    forms: PerInput<Form>,
    bounds: &'a Bounds,
}

impl Scope for Point<'_> {
    fn bounds(&self) -> &Bounds {
        self.bounds
    }

    fn form(&self, index: usize) -> &Form {
        &self.forms[index]
    }

    fn variable(&self, index: usize) -> Result<Variable<'_>, Unreachable> {
        let form = &self.forms[index];
        Ok(Variable { form, range: Interval::point(form.center()), is_integer: false })
    }

    fn range(&self, linear: &Linear) -> Interval {
        linear.constant
    }

    fn budgets(&self) -> &'static Budgets {
        Effort::Fastest.budgets()
    }
}

impl Definition {
    /// Roughly the most that `value`'s range or error term could shrink, if nothing but their intervals constrains the
    /// symbols. It guides effort and bounds nothing.
    pub(super) fn most_gain(
        &self,
        value: &Operand,
        bounds: &Bounds,
        evaluator: &mut Evaluator,
    ) -> Option<f64> {
        if self.inputs.iter().any(|input| input.is_integer || !input.range.is_bounded()) {
            return None;
        }
        let mut value_at = |offsets: &[f64], sign: f64| {
            let input = self.inputs.iter().zip(offsets);
            let forms = input.map(|(input, offset)| {
                let place = input.range.mid() + sign * offset;
                place.is_finite().then(|| Form::constant(place.clamp(input.range.lo, input.range.hi)))
            });
            let point = Point { forms: forms.collect::<Option<_>>()?, bounds };
            let range = evaluator.run::<false>(&self.expr, &point).ok()?.range;
            range.is_bounded().then(|| range.mid())
        };
        let mut reached = Interval::point(value_at(&PerInput::from_elem(0.0, self.inputs.len()), 0.0)?);
        let mut means = reached;
        let mut visit = |direction: Terms<'_>| {
            let offsets = self.vertex(direction, bounds);
            let (a, b) = (value_at(&offsets, 1.0)?, value_at(&offsets, -1.0)?);
            reached = reached.hull(Interval::point(a)).hull(Interval::point(b));
            means = means.hull(Interval::point(a.midpoint(b)));
            Some(())
        };
        visit(value.linear.terms())?;
        let signed = || self.inputs.iter().filter(|input| input.range.width().is_normal()).take(MOST_SIGNED);
        let mut direction = Linear::default();
        for signs in 0..(1 << signed().count()) / 2 {
            direction.set_constant(Interval::ZERO);
            for (index, input) in signed().enumerate() {
                let sign = if signs >> index & 1 == 0 { 1.0 } else { -1.0 };
                direction.add(sign / input.range.width(), Interval::ZERO, input.form.terms(), bounds);
            }
            visit(direction.terms())?;
        }
        Some((value.range.width() - reached.width()).max(value.linear.constant.width() - means.width()))
    }

    /// How far each input is from its middle where `direction` is greatest.
    fn vertex(&self, direction: Terms<'_>, bounds: &Bounds) -> PerInput<f64> {
        let offset = |terms: Terms<'_>| {
            let shared = terms.union(direction).filter(|&(_, own, toward)| own != 0.0 && toward != 0.0);
            shared
                .map(|(symbol, own, toward)| own * toward.signum() * bounds.range(symbol).width() / 2.0)
                .sum()
        };
        self.inputs.iter().map(|input| offset(input.form.terms())).collect()
    }
}
