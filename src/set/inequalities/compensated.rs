//! Sums of variables whose constant takes two doubles.
//!
//! `2⁶³ − 1` is no double, and neither is the difference of most centers. A row can hold such a constant all the
//! same: the large part as the center of its form, and the small part in its range.

use crate::expr::{Expr, Sum};
use crate::form::{Form, Linear, Operand, Unreachable};
use crate::noise::Row;
use crate::num::Interval;
use crate::num::round::sum_error;
use crate::set::value::Body;

/// The quantity `high + linear`, exactly: the constant of `linear` is a point.
pub(in crate::set) struct Compensated {
    high: f64,
    linear: Linear,
}

impl Compensated {
    /// `None` if two doubles do not suffice, or a deviation rounds.
    pub fn new(
        body: &Body,
        terms: &[(f64, usize)],
        constants: impl IntoIterator<Item = f64>,
    ) -> Option<Self> {
        let mut sum = Self { high: 0.0, linear: Linear::default() };
        for &(factor, dimension) in terms {
            let form = &body.slots[dimension].form;
            sum.linear.add(factor, Interval::ZERO, form.terms(), &body.phi.bounds);
            sum.add(
                Some(Interval::point(form.center()).scale(factor)).filter(|center| center.is_point())?.lo,
            )?;
        }
        constants.into_iter().try_for_each(|constant| sum.add(constant))?;
        let low =
            Some(std::mem::replace(&mut sum.linear.constant, Interval::ZERO)).filter(|low| low.is_point())?;
        sum.add(low.lo)?;
        sum.linear.drop_zeros();
        Some(sum)
    }

    /// The same for an expression's sum, if each of its constants is one number.
    pub fn of_sum(body: &Body, sum: &Sum) -> Option<Self> {
        let mut parts = Vec::with_capacity(2 * sum.constants.len());
        for constant in &sum.constants {
            parts.extend(constant.exact_bounds().filter(|[low, high]| low == high)?[0]);
        }
        Self::new(body, &sum.terms, parts)
    }

    fn add(&mut self, number: f64) -> Option<()> {
        let total = self.high + number;
        let error = Some(sum_error(self.high, number, total)).filter(|error| error.is_finite())?;
        (self.high, self.linear.constant) = (total, self.linear.constant + Interval::point(error));
        Some(())
    }

    pub fn has_terms_of(&self, form: &Form) -> bool {
        self.linear.terms() == form.terms()
    }

    /// It may be empty.
    pub fn range(&self, body: &Body) -> Interval {
        body.phi.compensated_range(self.high, &self.linear)
    }

    /// The row that puts it in `target`, unless it is constant.
    pub fn any_row(&self, target: Interval) -> Option<Row> {
        let sign = self.linear.terms().deviations.first()?.signum();
        let terms = self.linear.terms().iter().map(|(symbol, deviation)| (symbol, sign * deviation));
        Some(Row {
            form: Form::collect(sign * self.high, terms),
            range: (target - self.linear.constant).scale(sign),
        })
    }

    /// [`Self::any_row`], unless one symbol's interval does as well.
    pub fn row(&self, target: Interval) -> Option<Row> {
        let row = self.any_row(target)?;
        let rounds = |end: f64| {
            end.is_finite() && !(Interval::point(end) - Interval::point(row.form.center())).is_point()
        };
        (row.form.len() > 1 || row.is_far() && (rounds(row.range.lo) || rounds(row.range.hi))).then_some(row)
    }
}

/// One bound of an integer that lies between two doubles: `variable − near ∈ range`.
pub(in crate::set) struct End {
    dimension: usize,
    near: f64,
    pub range: Interval,
}

impl End {
    /// The huge bounds of an integer whose interval is `range`, with nothing known yet of how far inside they are.
    pub fn of(dimension: usize, range: Interval) -> impl Iterator<Item = Self> {
        let sides = [(range.lo, Interval::NON_NEGATIVE), (range.hi, -Interval::NON_NEGATIVE)];
        let huge = sides.into_iter().filter(|side| side.0.is_finite() && side.0.abs() >= Row::FAR);
        huge.map(move |(near, range)| Self { dimension, near, range })
    }

    /// How far inside `body` has it.
    pub fn measure(&self, body: &Body) -> Interval {
        let by_interval = body.slots[self.dimension].range - Interval::point(self.near);
        let sum = Compensated::new(body, &[(1.0, self.dimension)], [-self.near]);
        let found = sum.map_or(by_interval, |sum| sum.range(body).meet(by_interval)).integers();
        if found.is_empty() {
            Interval::ENTIRE
        } else if self.range.lo.is_finite() {
            Interval::new(found.lo, f64::INFINITY)
        } else {
            Interval::new(f64::NEG_INFINITY, found.hi)
        }
    }

    /// The row that states it in `body`, if doubles cannot.
    pub fn row(&self, body: &Body) -> Option<Row> {
        let is_inside = self.range.lo.abs().min(self.range.hi.abs()).is_normal();
        Compensated::new(body, &[(1.0, self.dimension)], [-self.near]).filter(|_| is_inside)?.row(self.range)
    }
}

impl Body {
    /// Narrows the `value` of a linear expression whose constant has rounded, or is about to. Returns the expression.
    #[inline]
    pub(in crate::set) fn compensate(
        &self,
        expr: &Expr,
        value: &mut Operand,
    ) -> Result<Option<Sum>, Unreachable> {
        let constant = value.linear.constant;
        if constant.is_point() && constant.lo.abs() < Row::FAR {
            return Ok(None);
        }
        let Some(sum) = expr.as_sum() else { return Ok(None) };
        let Some(exact) = Compensated::of_sum(self, &sum) else { return Ok(None) };
        value.is_integer |= sum.is_whole(self.integers);
        value.narrow(exact.range(self))?;
        Ok(Some(sum))
    }
}
