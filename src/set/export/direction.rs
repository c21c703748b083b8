//! Directions in the space of variables, scaled so that equal ones look alike and exact ones stay exact.

/// Pairs of a coefficient other than 0 and a dimension, sorted by dimension.
pub(super) type Direction = Vec<(f64, usize)>;

/// Whole coefficients up to this size read better than fractions.
const LARGEST_WHOLE: f64 = 1_048_576.0;
/// The largest whole coefficient to which a rounded one is moved.
const LARGEST_DENOMINATOR: f64 = 10_000.0;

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
pub(super) fn reduce<T>(items: &mut [T], value: impl Fn(&mut T) -> &mut f64) {
    let odd = common_divisor(items.iter_mut().map(|item| *value(item))).0;
    let largest = items.iter_mut().fold(0.0, |largest: f64, item| largest.max(value(item).abs()));
    let shift = 1 - libm::frexp(largest / odd).1;
    for item in items {
        let value = value(item);
        *value = libm::scalbn(*value / odd, shift);
    }
}

/// The multiple by a power of two that is whole, if that is small. The largest coefficient must be about 1.
pub(super) fn small_multiple(mut direction: Direction) -> Direction {
    let factor = libm::scalbn(1.0, -common_divisor(direction.iter().map(|term| term.0)).1);
    if factor <= LARGEST_WHOLE {
        direction.iter_mut().for_each(|term| term.0 *= factor);
    }
    direction
}

/// The same direction with a positive first coefficient, and whole coefficients if they are small.
/// `None` if it has fewer than two terms, or has overflowed.
pub(super) fn canonical(mut direction: Direction) -> Option<Direction> {
    if direction.iter().any(|term| !term.0.is_finite()) {
        return None;
    }
    reduce(&mut direction, |term| &mut term.0);
    direction.retain(|term| term.0 != 0.0);
    let sign = direction.first()?.0.signum();
    direction.iter_mut().for_each(|term| term.0 *= sign);
    (direction.len() > 1).then(|| small_multiple(direction))
}

/// The least small denominator of a fraction that is `ratio` but for rounding errors, by continued fractions.
fn denominator(ratio: f64) -> Option<f64> {
    let (mut previous, mut current, mut rest) = (0.0, 1.0, ratio);
    while current <= LARGEST_DENOMINATOR {
        let numerator = ratio * current;
        if (numerator - numerator.round()).abs() <= 1e-12 * numerator {
            return Some(current);
        }
        rest = rest.fract().recip();
        (previous, current) = (current, rest.floor() * current + previous);
    }
    None
}

/// Another canonical direction, with small whole coefficients, that differs only by rounding errors.
pub(super) fn nearby_whole(direction: &Direction) -> Option<Direction> {
    let mut factor = direction.iter().fold(0.0, |largest: f64, term| largest.max(term.0.abs())).recip();
    for term in direction {
        factor *= denominator((term.0 * factor).abs())?;
    }
    let whole: Direction = direction.iter().map(|term| ((term.0 * factor).round(), term.1)).collect();
    let is_small = whole.iter().all(|term| term.0.abs() <= LARGEST_DENOMINATOR);
    canonical(whole).filter(|whole| is_small && whole != direction)
}
