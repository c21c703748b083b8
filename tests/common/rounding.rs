//! Rounding a rational as IEEE 754 does.

use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use taylor1plus::expr::{Direction, Precision, Rounding};

use crate::common::exact::{Exact, power_of_two, ratio, root};

pub const PRECISIONS: [Precision; 6] = [
    Precision::Real,
    Precision::Integer,
    Precision::Single,
    Precision::Double,
    Precision::Extended,
    Precision::Quad,
];

pub const DIRECTIONS: [Direction; 5] =
    [Direction::Nearest, Direction::Zero, Direction::Up, Direction::Down, Direction::Any];

pub const INTO_INTEGER: Rounding = Rounding::new(Precision::Integer, Direction::Any);

/// Real arithmetic, and each other precision in each direction.
pub fn all_roundings() -> impl Iterator<Item = Rounding> {
    let rounded =
        PRECISIONS[1..].iter().flat_map(|&precision| DIRECTIONS.map(|way| Rounding::new(precision, way)));
    [Rounding::EXACT].into_iter().chain(rounded)
}

/// The digits and the greatest exponent of a format.
fn format(precision: Precision) -> Option<(i64, i64)> {
    match precision {
        Precision::Real | Precision::Integer => None,
        Precision::Single => Some((24, 127)),
        Precision::Double => Some((53, 1023)),
        Precision::Extended => Some((64, 16383)),
        Precision::Quad => Some((113, 16383)),
    }
}

/// `⌊log₂ |value|⌋`.
fn exponent(value: &Exact) -> i64 {
    let estimate = value.numer().bits() as i64 - value.denom().bits() as i64;
    estimate - i64::from(value.abs() < power_of_two(estimate))
}

fn to_integer(value: &Exact, direction: Direction, tie_goes_up: impl FnOnce(&Exact) -> bool) -> Exact {
    let below = value.floor();
    let goes_up = match direction {
        Direction::Up => true,
        Direction::Zero => value.is_negative(),
        Direction::Nearest if value - &below == ratio(1, 2) => tie_goes_up(&below),
        Direction::Nearest => value - &below > ratio(1, 2),
        Direction::Down | Direction::Any => false,
    };
    if goes_up { value.ceil() } else { below }
}

/// `None` if the result is infinite.
pub fn round(value: Exact, Rounding { precision, direction }: Rounding, rng: &mut Rng) -> Option<Exact> {
    if precision == Precision::Real {
        Some(value)
    } else {
        round_into(format(precision), value, direction, rng)
    }
}

pub fn round_to_half(value: Exact, direction: Direction, rng: &mut Rng) -> Option<Exact> {
    round_into(Some((11, 15)), value, direction, rng)
}

fn round_into(
    format: Option<(i64, i64)>,
    value: Exact,
    direction: Direction,
    rng: &mut Rng,
) -> Option<Exact> {
    if value.is_zero() {
        return Some(value);
    }
    let direction = match direction {
        Direction::Any if rng.bool() => Direction::Up,
        Direction::Any => Direction::Down,
        fixed => fixed,
    };
    let Some((digits, greatest)) = format else {
        // A machine breaks ties one way throughout. Which way follows from the number, to try both.
        return Some(to_integer(&value, direction, |below| below.numer().bit(1)));
    };
    let unit = power_of_two(exponent(&value).max(1 - greatest) + 1 - digits);
    let result = to_integer(&(&value / &unit), direction, |below| below.numer().bit(0)) * unit;
    if result.is_zero() || exponent(&result) <= greatest {
        return Some(result);
    }
    let away = if value.is_negative() { Direction::Down } else { Direction::Up };
    let largest = || power_of_two(greatest + 1) - power_of_two(greatest + 1 - digits);
    (direction != Direction::Nearest && direction != away).then(|| largest() * value.signum())
}

/// A rational that rounds as `√value` does: the root itself, if it is rational or there is no rounding.
pub fn square_root(value: &Exact, rounding: Rounding) -> Option<Exact> {
    if value.is_negative() {
        return None;
    }
    root(value, 2).or_else(|| {
        // No rounding boundary lies strictly between two multiples of 2^−digits.
        let digits = 120 + (-exponent(value)).max(0);
        let below = (value * power_of_two(2 * digits)).to_integer().sqrt();
        (!rounding.is_exact()).then(|| Exact::from(below * 2 + BigInt::from(1)) * power_of_two(-digits - 1))
    })
}

#[test]
fn the_oracle_rounds_as_the_processor_does() {
    use crate::common::exact::exact;
    use crate::common::random::{Numbers, for_each_seed};

    for_each_seed("oracle", 300, |rng| {
        let [a, b] = [(); 2].map(|()| Numbers::Extreme.number(rng));
        let [single, double] =
            [Precision::Single, Precision::Double].map(|to| Rounding::new(to, Direction::Nearest));
        let finite = |value: f64| value.is_finite().then(|| exact(value));
        assert_eq!(round(exact(a) * exact(b), double, rng), finite(a * b), "{a:e} × {b:e}");
        assert_eq!(round(exact(a), single, rng), finite(f64::from(a as f32)), "{a:e}");
        let root = square_root(&exact(a.abs()), double).and_then(|root| round(root, double, rng));
        assert_eq!(root, finite(a.abs().sqrt()), "√{a:e}");
    });
}
