//! Directions in the space of variables, scaled so that equal ones look alike and exact ones stay exact.

use crate::num::{Interval, fraction};

/// Pairs of a coefficient other than 0 and a dimension, sorted by dimension.
pub(in crate::set) type Direction = Vec<(f64, usize)>;

/// `Σ coefficient × dimension ∈ range`.
#[derive(Clone, Debug, PartialEq)]
pub struct LinearConstraint {
    /// Pairs of a finite coefficient other than 0 and a dimension, sorted by dimension.
    pub terms: Vec<(f64, usize)>,
    /// A point for an equality. A side that says nothing is infinite.
    pub range: Interval,
}

/// What tells directions apart, and sorts them.
pub(in crate::set) type Key = Vec<(usize, u64)>;

pub(in crate::set) fn key(direction: &Direction) -> Key {
    direction.iter().map(|term| (term.1, term.0.to_bits())).collect()
}

/// Whole coefficients up to this size read better than fractions.
const LARGEST_WHOLE: f64 = 1_048_576.0;
/// The largest whole coefficient to which a rounded one is moved.
const LARGEST_DENOMINATOR: f64 = 10_000.0;

/// The most that the coefficients of a simple direction add up to, beside the largest. More keeps more faces of a hull.
const SIMPLE_WEIGHT: u64 = 10;

/// A finite `value` other than 0 as `±odd × 2^exponent`.
fn odd_part(value: f64) -> (u64, i32) {
    let (fraction, exponent) = libm::frexp(value.abs());
    let mantissa = (fraction * (1u64 << 53) as f64) as u64;
    (mantissa >> mantissa.trailing_zeros(), exponent - 53 + mantissa.trailing_zeros() as i32)
}

/// The largest double of which all the finite `values` are whole multiples, as `odd × 2^exponent`.
fn common_divisor(values: impl Iterator<Item = f64>) -> (f64, i32) {
    let parts = values.filter(|&value| value != 0.0).map(odd_part);
    let common = parts.reduce(|a, b| (num_integer::gcd(a.0, b.0), a.1.min(b.1)));
    common.map_or((1.0, 0), |(odd, exponent)| (odd as f64, exponent))
}

/// Divides finite values by their common odd factor, and by the power of two that brings the largest into
/// `[1, 2)`. Only an underflow changes their ratios.
pub(in crate::set) fn reduce<T>(items: &mut [T], value: impl Fn(&mut T) -> &mut f64) {
    if items.iter_mut().all(|item| value(item).abs() == 1.0) {
        return;
    }
    let odd = common_divisor(items.iter_mut().map(|item| *value(item))).0;
    let largest = items.iter_mut().fold(0.0, |largest: f64, item| largest.max(value(item).abs()));
    let shift = 1 - libm::frexp(largest / odd).1;
    for item in items {
        let value = value(item);
        *value = libm::scalbn(*value / odd, shift);
    }
}

/// The multiple by a power of two that is whole, if that is small. The largest coefficient must be about 1.
pub(in crate::set) fn small_multiple(mut direction: Direction) -> Direction {
    let factor = libm::scalbn(1.0, -common_divisor(direction.iter().map(|term| term.0)).1);
    if factor <= LARGEST_WHOLE {
        direction.iter_mut().for_each(|term| term.0 *= factor);
    }
    direction
}

/// The same direction with a positive first coefficient, and whole coefficients if they are small.
/// `None` if it has fewer than two terms, or has overflowed.
pub(in crate::set) fn canonical(mut direction: Direction) -> Option<Direction> {
    if direction.len() < 2 || direction.iter().any(|term| !term.0.is_finite()) {
        return None;
    }
    reduce(&mut direction, |term| &mut term.0);
    direction.retain(|term| term.0 != 0.0);
    let sign = direction.first()?.0.signum();
    direction.iter_mut().for_each(|term| term.0 *= sign);
    (direction.len() > 1).then(|| small_multiple(direction))
}

/// Another canonical direction, with small whole coefficients, that differs only by rounding errors.
pub(in crate::set) fn nearby_whole(direction: &Direction) -> Option<Direction> {
    let unit = direction.iter().fold(0.0, |largest: f64, term| largest.max(term.0.abs())).recip();
    let factor = unit * fraction::common_denominator(direction.iter().map(|term| term.0 * unit))?;
    let whole: Direction = direction.iter().map(|term| ((term.0 * factor).round(), term.1)).collect();
    let is_small = whole.iter().all(|term| term.0.abs() <= LARGEST_DENOMINATOR);
    canonical(whole).filter(|whole| is_small && whole != direction)
}

/// Whether its coefficients are whole, and no larger than `largest`.
pub(in crate::set) fn is_whole_within(direction: &Direction, largest: f64) -> bool {
    direction.iter().all(|term| term.0.abs() <= largest && term.0 == term.0 as i64 as f64)
}

/// [`canonical`], with small whole coefficients if they are that but for rounding errors.
pub(in crate::set) fn tidy(direction: Direction) -> Option<Direction> {
    let direction = canonical(direction)?;
    if is_whole_within(&direction, LARGEST_WHOLE) {
        Some(direction)
    } else {
        nearby_whole(&direction).or(Some(direction))
    }
}

/// The [`tidy`] directions, once each.
pub(in crate::set) fn distinct(directions: Vec<Direction>) -> Vec<Direction> {
    let mut found: Vec<Direction> = Vec::new();
    for direction in directions.into_iter().filter_map(tidy) {
        if !found.contains(&direction) {
            found.push(direction);
        }
    }
    found
}

/// The sum of its coefficients' sizes without the largest, then the largest. One that is not whole counts as large.
fn complexity(direction: &Direction) -> [u64; 2] {
    let sizes = direction
        .iter()
        .map(|term| if term.0 == term.0 as i64 as f64 { term.0.abs() } else { LARGEST_WHOLE });
    let (sum, largest) =
        sizes.fold((0.0, 0.0), |(sum, largest): (f64, f64), size| (sum + size, largest.max(size)));
    [(sum - largest) as u64, largest as u64]
}

/// Whether a tidy direction looks like one that a program has, and not like an accident of some bounds.
pub(in crate::set) fn is_simple(direction: &Direction) -> bool {
    let [rest, largest] = complexity(direction);
    rest <= SIMPLE_WEIGHT
        && (largest <= SIMPLE_WEIGHT || rest < direction.len() as u64 && largest < LARGEST_WHOLE as u64)
}

impl LinearConstraint {
    /// Equalities come first, then simple directions.
    pub(in crate::set) fn rank(&self) -> (bool, u64) {
        let [rest, largest] = complexity(&self.terms);
        (!self.range.is_point(), rest + u64::from(largest.max(1).ilog2()))
    }
}

/// `a × first + b × second`.
pub(in crate::set) fn combine(a: f64, first: &Direction, b: f64, second: &Direction) -> Direction {
    let mut sum: Direction = first.iter().map(|&(factor, dimension)| (a * factor, dimension)).collect();
    for &(factor, dimension) in second {
        match sum.binary_search_by_key(&dimension, |term| term.1) {
            Ok(place) => sum[place].0 += b * factor,
            Err(place) => sum.insert(place, (b * factor, dimension)),
        }
    }
    sum.retain(|term| term.0 != 0.0);
    sum
}
