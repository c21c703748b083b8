//! Linear combinations that cannot be exact anyway. One bound on a dot product's error serves all their steps.

use super::{Bounds, Form, Operand};
use crate::num::round::{TINY, add_up};
use crate::num::{Interval, kernel, matrix};

/// `factor × x`, where `form` and `range` enclose x.
pub(crate) struct Multiple<'a> {
    pub factor: Interval,
    pub form: &'a Form,
    pub range: Interval,
}

impl Operand {
    /// Adds all the multiples. Returns false, with nothing changed, if one is unbounded or huge.
    pub fn add_multiples(&mut self, multiples: &mut [Multiple<'_>], bounds: &Bounds) -> bool {
        let own = self.linear.terms();
        let (mut range, mut center, mut doubt) = (self.range, 0.0, 0.0);
        // `size` sums the sizes of all the products, and `length` counts them.
        let (mut size, mut length) = (kernel::norm(own.deviations), 1);
        let (mut longest, mut is_wide) = ((0, 0), own.has_wide());
        for (index, Multiple { factor, form, range: values }) in multiples.iter_mut().enumerate() {
            if factor.is_point() {
                range = range + values.scale(factor.lo);
            } else {
                // With m the middle of the factor, `factor × x ⊆ m × x ± radius × |x|`.
                let (mid, radius) = factor.mid_radius();
                (range, doubt) = (range + *factor * *values, doubt + radius * values.magnitude());
                *factor = Interval::point(mid);
            }
            let terms = form.terms();
            center += factor.lo * form.center();
            size += factor.lo.abs() * (form.center().abs() + form.radius());
            (length, is_wide) = (length + terms.len() + 2, is_wide | terms.has_wide());
            if terms.len() > longest.1 {
                longest = (index, terms.len());
            }
        }
        let count = multiples.len() + 1;
        if is_wide || !(0.0..1e300).contains(&(size + doubt)) {
            return false;
        }
        let slips =
            matrix::dot_error(kernel::above_sum(size + TINY, 2 * count), count) + TINY * length as f64;
        let mut error = add_up(slips, kernel::above_sum(doubt, count));
        // The longest goes first, since the others then seldom bring a symbol that has to be inserted.
        multiples[..=longest.0].rotate_right(1);
        for Multiple { factor, form, .. } in multiples {
            let slip = self.linear.add_unchecked(factor.lo, form.terms(), bounds);
            if slip != 0.0 {
                error = add_up(error, slip);
            }
        }
        (self.linear.constant, self.range) = (self.linear.constant + Interval::point(center), range);
        self.linear.charge(error);
        true
    }
}
