//! Long linear combinations that cannot be exact anyway. One bound on a dot product's error serves all their steps.

use smallvec::SmallVec;

use super::{Bounds, Form, Linear, Operand, Symbol, Terms};
use crate::num::round::{TINY, add_up};
use crate::num::{Interval, kernel, matrix, sparse};

/// From this length on, a form is not worth extending by a negligible term.
const LONG: usize = 32;
/// A term is negligible below this share of its form's radius: 2⁻³⁶. In a recurrence, what is left out feeds back and
/// grows until it is that large.
const NEGLIGIBLE: f64 = 1.0 / (1u64 << 36) as f64;
/// In a sum of this many forms, such as a dense layer's, each has such a term, so keeping them costs far more.
const WIDE_SUM: usize = 16;
const NEGLIGIBLE_IN_A_WIDE_SUM: f64 = 1.0 / (1u64 << 22) as f64;
/// A sum of larger sizes might overflow on the way, so it takes the slow path.
const LARGEST_SUM: f64 = 1e300;
/// A form's range that is within the rough one by this share needs no second pass in intervals. It must exceed that one's rounding.
const CLEARLY_TIGHTER: f64 = 1e-9;
/// The multiples that a sum holds on the stack. More spare an allocation, and enlarge every frame.
const INLINE_MULTIPLES: usize = 128;

/// `factor × x`, where `form` and `range` enclose x.
pub(crate) struct Multiple<'a> {
    pub factor: Interval,
    pub form: &'a Form,
    pub range: Interval,
}

/// A list with one entry for each multiple. It needs no allocation unless they are very many.
pub(crate) type PerMultiple<T> = SmallVec<[T; INLINE_MULTIPLES]>;

/// What a sum needs besides its terms.
struct Totals {
    center: f64,
    /// A bound on the errors of the center and the terms, if each is summed as one dot product.
    error: f64,
    /// What interval arithmetic gives, roughly.
    rough: Interval,
}

impl Form {
    /// The terms to pass on in a long sum of `count` forms, and the size of the one left out. The newest symbol of a
    /// long form is often just the rounding error of its assignment, and keeping each would double the length of later
    /// forms.
    #[inline(always)]
    pub fn significant(&self, count: usize) -> (Terms<'_>, f64) {
        let terms = self.terms();
        let share = if count < WIDE_SUM { NEGLIGIBLE } else { NEGLIGIBLE_IN_A_WIDE_SUM };
        match terms.deviations.last() {
            Some(last) if terms.len() >= LONG && !terms.has_wide() && last.abs() <= share * self.radius() => {
                (terms.split_at(terms.len() - 1).0, last.abs())
            }
            _ => (terms, 0.0),
        }
    }
}

/// Calls `visit` with the terms of each multiple and the number that scales them. `size` bounds the deviations
/// that they are added to. `None` if a symbol is wide or a number is huge.
#[inline(always)]
fn totals<'a>(
    multiples: &[Multiple<'a>],
    mut size: f64,
    mut visit: impl FnMut(f64, Terms<'a>),
) -> Option<Totals> {
    // `size` sums the sizes of all the products, and `length` is at least their number.
    let (mut center, mut doubt, mut length, mut rough) = (0.0, 0.0, 1, Interval::ZERO);
    for &Multiple { factor, form, range } in multiples {
        let mut mid = factor.lo;
        if !factor.is_point() {
            // With m the middle of the factor, `factor × x ⊆ m × x ± radius × |x|`.
            let radius;
            (mid, radius) = factor.mid_radius();
            doubt += radius * range.magnitude();
        }
        let (terms, left_out) = form.significant(multiples.len());
        if terms.has_wide() {
            return None;
        }
        center += mid * form.center();
        size += mid.abs() * (form.center().abs() + form.radius());
        (doubt, length) = (doubt + mid.abs() * left_out, length + terms.len() + 3);
        let ends = Interval::point(mid * range.lo).hull(Interval::point(mid * range.hi));
        rough = Interval::new(rough.lo + ends.lo, rough.hi + ends.hi);
        visit(mid, terms);
    }
    let count = multiples.len() + 1;
    (0.0..LARGEST_SUM).contains(&(size + doubt)).then(|| {
        let slips =
            matrix::dot_error(kernel::above_sum(size + TINY, 2 * count), count) + TINY * length as f64;
        Totals { center, error: add_up(slips, kernel::above_sum(doubt, 3 * count)), rough }
    })
}

/// `start` plus the multiples, in interval arithmetic.
fn by_intervals(start: Interval, multiples: &[Multiple<'_>]) -> Interval {
    multiples.iter().fold(start, |sum, &Multiple { factor, range, .. }| {
        sum + if factor.is_point() { range.scale(factor.lo) } else { factor * range }
    })
}

/// The longest goes first, since the others then seldom bring a symbol that has to be inserted. Returns the place
/// that it had.
#[inline]
fn lead_with_longest(multiples: &mut [Multiple<'_>]) -> usize {
    let lengths = multiples.iter().map(|multiple| multiple.form.len()).enumerate();
    let (index, _) = lengths.fold((0, 0), |longest, next| if next.1 > longest.1 { next } else { longest });
    if index > 0 {
        multiples.swap(0, index);
    }
    index
}

/// Adds the scaled terms to `linear`, and returns a bound on the errors that are not those of a dot product.
#[inline]
fn add_all(linear: &mut Linear, parts: &[(f64, Terms<'_>)], bounds: &Bounds) -> f64 {
    let mut errors = 0.0;
    sparse::vectorized(
        #[inline(always)]
        || {
            for &(factor, terms) in parts {
                errors += linear.add_unchecked(factor, terms, bounds);
            }
        },
    );
    kernel::above_sum(errors, parts.len())
}

impl Operand {
    /// Adds all the multiples. Returns false, and stays as it was, if one has a wide symbol or is huge.
    pub fn add_multiples(&mut self, multiples: &mut [Multiple<'_>], bounds: &Bounds) -> bool {
        let (own, range) = (self.linear.terms(), by_intervals(self.range, multiples));
        let mut parts = PerMultiple::new();
        lead_with_longest(multiples);
        let totals =
            totals(multiples, kernel::norm(own.deviations), |factor, terms| parts.push((factor, terms)));
        let Some(Totals { center, error, .. }) = totals.filter(|_| !own.has_wide()) else { return false };
        let measured = add_all(&mut self.linear, &parts, bounds);
        (self.linear.constant, self.range) = (self.linear.constant + Interval::point(center), range);
        self.linear.charge(add_up(error, measured));
        true
    }
}

impl Form {
    /// The form of `constant` plus the multiples, with one fresh symbol, and its range, given a way to bound a
    /// form. `None` where [`Operand::add_multiples`] refuses, or if the form would be no better than the range.
    ///
    /// The *head*, in which all the terms line up, is computed in its final place. Only the tail is copied.
    pub fn of_sum(
        constant: Interval,
        multiples: &mut [Multiple<'_>],
        bounds: &Bounds,
        range_of: impl FnOnce(&Self) -> Interval,
    ) -> Option<(Self, Interval)> {
        let place = lead_with_longest(multiples);
        let longest = multiples.first()?.form.significant(multiples.len()).0.symbols;
        // Each multiple follows the longest for a while. The head ends before the first symbol that strays.
        let mut head = longest;
        let mut parts = PerMultiple::new();
        let mut rests = PerMultiple::new();
        let Totals { center, error, rough } = totals(multiples, 0.0, |factor, terms| {
            let (aligned, rest) = terms.split_at(terms.common_prefix(longest));
            if !aligned.is_empty() {
                parts.push((factor, aligned.deviations));
            }
            if let Some(stray) = rest.symbols.first() {
                if head.last() >= Some(stray) {
                    head = &head[..head.partition_point(|symbol| symbol < stray)];
                }
                rests.push((factor, rest));
            }
        })?;
        let (mut tail, mut measured) = (Linear::default(), 0.0);
        if head.len() < longest.len() {
            let beyond =
                parts.iter().filter(|part| part.1.len() > head.len()).map(|&(factor, deviations)| {
                    (
                        factor,
                        Terms { symbols: &longest[..deviations.len()], deviations }.split_at(head.len()).1,
                    )
                });
            measured = add_all(&mut tail, &beyond.collect::<Vec<_>>(), bounds);
        }
        measured = add_up(measured, add_all(&mut tail, &rests, bounds));
        let (center, radius) = (tail.constant + constant + Interval::point(center))
            .inflate(add_up(error, measured))
            .mid_radius();
        if !radius.is_finite() {
            return None;
        }
        tail.drop_zeros();
        tail.insert(Symbol::fresh_unit(), radius);
        let (keys, tail) = ([bytemuck::cast_slice(head), tail.terms().keys()], tail.terms().deviations);
        let block = sparse::vectorized(
            #[inline(always)]
            || sparse::pack_sum(keys, &parts, tail),
        );
        let form = Self::of_block(center, block);
        let mut range = range_of(&form);
        let rough = Interval::new(rough.lo + constant.lo, rough.hi + constant.hi);
        if !range.inflate(CLEARLY_TIGHTER * range.magnitude()).is_subset(rough) {
            // In another order, the rounding could make it wider than interval arithmetic.
            multiples.swap(0, place);
            range = range.intersect(by_intervals(constant, multiples))?;
        }
        (2.0 * radius < range.hi - range.lo).then_some((form, range))
    }
}
