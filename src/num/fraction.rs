//! Doubles that are small fractions but for rounding errors. The answers are guesses.

/// How far from a fraction a number may be, relative to itself.
const CLOSENESS: f64 = 1e-12;
/// Past this denominator, most numbers would be that close to some fraction.
const LARGEST_DENOMINATOR: f64 = 131_072.0;
/// Past this common denominator, the products that it is for would round.
const LARGEST_COMMON: f64 = 4_294_967_296.0;

/// The least denominator of a fraction that is `ratio ≥ 0` but for rounding errors, by continued fractions.
fn denominator(ratio: f64) -> Option<f64> {
    let (mut previous, mut current, mut rest) = (0.0, 1.0, ratio);
    while current <= LARGEST_DENOMINATOR {
        let numerator = ratio * current;
        if (numerator - numerator.round()).abs() <= CLOSENESS * numerator {
            return Some(current);
        }
        rest = rest.fract().recip();
        (previous, current) = (current, rest.floor() * current + previous);
    }
    None
}

/// The least whole factor that makes all the `values` nearly whole, if it is small.
pub(crate) fn common_denominator(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    values.into_iter().try_fold(1.0, |common: f64, value| {
        Some(common * denominator((value * common).abs())?).filter(|&common| common <= LARGEST_COMMON)
    })
}
