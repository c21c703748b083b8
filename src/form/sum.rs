//! Long linear combinations that cannot be exact anyway. One bound on a dot product's error serves all their steps.

use super::{Bounds, Form, NEGLIGIBLE, Operand, Terms};
use crate::num::round::{TINY, add_up};
use crate::num::{Interval, kernel, matrix, sparse};

/// From this length on, a form is not worth extending by a negligible term.
const LONG: usize = 32;

/// `factor × x`, where `form` and `range` enclose x.
pub(crate) struct Multiple<'a> {
    pub factor: Interval,
    pub form: &'a Form,
    pub range: Interval,
}

impl Form {
    /// The terms to pass on in a long sum, and the size of the one left out. The newest symbol of a long form is
    /// often just the rounding error of its assignment, and keeping each would double the length of later forms.
    #[inline(always)]
    pub fn significant(&self) -> (Terms<'_>, f64) {
        let terms = self.terms();
        match terms.deviations.last() {
            Some(last)
                if terms.len() >= LONG && !terms.has_wide() && last.abs() <= NEGLIGIBLE * self.radius() =>
            {
                (terms.split_at(terms.len() - 1).0, last.abs())
            }
            _ => (terms, 0.0),
        }
    }
}

impl Operand {
    /// Adds all the multiples. Returns false, and stays as it was, if one has a wide symbol or is huge.
    pub fn add_multiples(&mut self, multiples: &mut [Multiple<'_>], bounds: &Bounds) -> bool {
        let own = self.linear.terms();
        let (mut range, mut center, mut doubt) = (self.range, 0.0, 0.0);
        // `size` sums the sizes of all the products, and `length` is at least their number.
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
        if is_wide || !(0.0..1e300).contains(&(size + doubt)) {
            return false;
        }
        // The longest goes first, since the others then seldom bring a symbol that has to be inserted.
        if longest.0 > 0 && longest.1 > multiples[0].form.terms().len() + 1 {
            multiples.swap(0, longest.0);
        }
        let doubt = sparse::vectorized(
            #[inline(always)]
            || {
                for Multiple { factor, form, .. } in &*multiples {
                    let (terms, left_out) = form.significant();
                    doubt += factor.lo.abs() * left_out + self.linear.add_unchecked(factor.lo, terms, bounds);
                }
                doubt
            },
        );
        let count = multiples.len() + 1;
        let slips =
            matrix::dot_error(kernel::above_sum(size + TINY, 2 * count), count) + TINY * length as f64;
        (self.linear.constant, self.range) = (self.linear.constant + Interval::point(center), range);
        self.linear.charge(add_up(slips, kernel::above_sum(doubt, 3 * count)));
        true
    }
}
