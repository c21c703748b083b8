//! What an inequality between symbols says about the variables, before the symbols' intervals forget it.
//!
//! If `cut ∈ target`, then `x ∈ (x − m × cut) + m × target` for any m. The best m for each bound is a weighted
//! quantile of the ratios between the deviations, and gives the exact bound over the box and the inequality.

use super::propagation::Propagation;
use crate::form::{Linear, Terms, Unreachable, weight};
use crate::num::Interval;
use crate::set::settings::Settings;
use crate::set::value::Body;

/// The first of the sorted `corners` at which their weights add up to `total`.
fn quantile(corners: &[(f64, f64)], mut total: f64) -> f64 {
    let found = corners.iter().find(|corner| {
        total -= corner.1;
        total <= 0.0
    });
    found.or(corners.last()).map_or(0.0, |corner| corner.0)
}

impl Body {
    /// Whether [`Self::narrow_by_cut`] is worth its time. A row keeps a shorter inequality whole.
    #[inline]
    pub(in crate::set) fn is_worth_cutting(&self, cut: Terms<'_>, settings: &Settings) -> bool {
        cut.len() > settings.solver().block_size
            && settings.scans(self.slots.len())
            && settings.budgets().narrows_by_cuts
    }

    /// Narrows the variables, given that the sum of `cut` lies in `target`.
    pub(in crate::set) fn narrow_by_cut(
        &mut self,
        cut: Terms<'_>,
        target: Interval,
        propagation: &mut Propagation,
    ) -> Result<(), Unreachable> {
        let whole = cut.range(Interval::ZERO, &self.phi.bounds);
        let target = target.intersect(whole).ok_or(Unreachable)?;
        if !whole.is_bounded() {
            return Ok(());
        }
        let (mut corners, mut shifted) = (Vec::new(), Linear::default());
        for dimension in 0..self.slots.len() {
            let (form, bounds) = (&self.slots[dimension].form, &self.phi.bounds);
            let shared = form.terms().union(cut).filter(|&(_, own, other)| own != 0.0 && other != 0.0);
            corners.clear();
            corners.extend(
                shared.map(|(symbol, own, other)| (own / other, weight(other, bounds.range(symbol)))),
            );
            // The interval of one symbol says all that there is to say about it.
            if corners.len() < 2 {
                continue;
            }
            let unshared = whole.hi - whole.lo - corners.iter().map(|corner| corner.1).sum::<f64>();
            corners.push((0.0, unshared + target.hi - target.lo));
            corners.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut range = Interval::ENTIRE;
            for multiple in
                [whole.hi - target.lo, target.hi - whole.lo].map(|total| quantile(&corners, total))
            {
                if multiple.is_normal() {
                    shifted.set(Interval::point(form.center()), form.terms());
                    shifted.add(-multiple, -target, cut, bounds);
                    range = range.meet(shifted.range(bounds));
                }
            }
            self.restrict(dimension, range, false, propagation)?;
        }
        Ok(())
    }
}
