//! One linear relation between symbols.

use crate::form::{Bounds, Form, Linear, Symbol, weight};
use crate::num::Interval;

/// Below this share of a row's width, a term or a cut is taken for a rounding error.
const FAINT_SHARE: f64 = 1e-9;
/// From this size on it counts all the same: between machine integers, a unit is less than that share.
const VISIBLE: f64 = 1e-3;

/// A relation: `form ∈ range`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub form: Form,
    pub range: Interval,
}

/// The size below which a part of something this wide is taken for a rounding error.
pub(crate) fn faint(width: f64) -> f64 {
    if width.is_finite() { (width * FAINT_SHARE).min(VISIBLE) } else { 0.0 }
}

impl Row {
    /// From 2⁵³ on, not every integer is a double.
    pub const FAR: f64 = 9_007_199_254_740_992.0;

    /// Whether its center is so large that the symbols' intervals cannot say what it says.
    pub fn is_far(&self) -> bool {
        self.form.center().abs() >= Self::FAR
    }

    /// What `linear ∈ range` says about its `most` heaviest symbols, if that is more than their intervals do.
    /// It is not scaled, so that it answers the very same question without rounding.
    pub fn new(linear: &Linear, range: Interval, most: usize, bounds: &Bounds) -> Option<Self> {
        let size = |symbol: Symbol, deviation: f64| weight(deviation, bounds.range(symbol));
        let sizes = || linear.terms().iter().map(|(symbol, deviation)| size(symbol, deviation));
        let mut floor = faint(sizes().filter(|size| size.is_finite()).fold(0.0, f64::max));
        if linear.terms().len() > most {
            let mut sizes: Vec<f64> = sizes().collect();
            floor = floor.max(*sizes.select_nth_unstable_by(most.checked_sub(1)?, |a, b| b.total_cmp(a)).1);
        }
        let (mut linear, mut room) = (linear.clone(), most);
        linear.absorb(bounds, |symbol, deviation| {
            let size = size(symbol, deviation);
            let is_kept = room > 0 && size >= floor && size > 0.0;
            room -= usize::from(is_kept);
            !is_kept
        });
        let mut allowed = range - linear.constant;
        // The first deviation becomes positive, so that both sides of one test get the same form.
        if *linear.terms().deviations.first()? < 0.0 {
            linear.negate();
            allowed = -allowed;
        }
        Self::beyond(Form::new(0.0, linear.terms()), allowed, bounds, |_| 0.0)
    }

    /// `form ∈ range`, without the sides that the symbols' intervals imply up to rounding.
    pub fn cutting(form: Form, range: Interval, bounds: &Bounds) -> Option<Self> {
        Self::beyond(form, range, bounds, faint)
    }

    fn beyond(form: Form, range: Interval, bounds: &Bounds, margin: fn(f64) -> f64) -> Option<Self> {
        if form.len() < 2 {
            return None;
        }
        let free = form.range(bounds);
        let margin = margin(free.hi - free.lo);
        let lo = if range.lo > free.lo + margin { range.lo } else { f64::NEG_INFINITY };
        let hi = if range.hi < free.hi - margin { range.hi } else { f64::INFINITY };
        let range = Interval::new(lo, hi);
        (range != Interval::ENTIRE && !range.is_empty()).then_some(Self { form, range })
    }

    /// The values that its terms may sum to.
    pub fn allowed(&self) -> Interval {
        self.range - Interval::point(self.form.center())
    }

    /// Whether it has the form of `other`, and says at least as much.
    pub fn implies(&self, other: &Self) -> bool {
        self.form == other.form && self.range.is_subset(other.range)
    }
}
