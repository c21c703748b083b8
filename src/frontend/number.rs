//! Exact comparison of decimals with doubles.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use crate::Interval;

/// The hyphen, and what word processors and PDF files put in its place.
pub(super) const MINUS_SIGNS: [char; 5] = ['-', '−', '–', '‐', '‑'];

/// The positive number `0.digits × 10^exponent`. The digits are ASCII, with no zero at either end.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Decimal {
    /// The power of ten.
    pub exponent: i64,
    /// Most significant first.
    pub digits: Vec<u8>,
}

impl Decimal {
    /// Reads an unsigned literal such as `12.5e-3`. Zero has no digits.
    fn read(literal: &str) -> Self {
        let (mantissa, power) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
        let saturated = if power.starts_with('-') { i32::MIN } else { i32::MAX };
        let power = i64::from(power.parse().unwrap_or(saturated));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{whole}{fraction}");
        let significant = all.trim_start_matches('0');
        Self {
            exponent: power + significant.len() as i64 - fraction.len() as i64,
            digits: significant.trim_end_matches('0').into(),
        }
    }

    /// Every digit of the magnitude of a finite double, of which there are at most 767.
    pub fn of(value: f64) -> Self {
        Self::read(&format!("{:.767e}", value.abs()))
    }

    /// The tightest enclosure, if one operation on exact doubles gives it.
    fn quick_enclosure(&self) -> Option<Interval> {
        let power = self.exponent - self.digits.len() as i64;
        if self.digits.len() > 15 || power.abs() > 22 {
            return None;
        }
        let mantissa = self.digits.iter().fold(0.0, |sum, digit| sum * 10.0 + f64::from(digit - b'0'));
        let scale = Interval::point((0..power.abs()).fold(1.0, |scale, _| scale * 10.0));
        Some(if power < 0 { Interval::point(mantissa) / scale } else { Interval::point(mantissa) * scale })
    }
}

/// The order of two unsigned literals that are not 0. None if they differ and one is a fraction.
pub(super) fn compare(first: &str, second: &str) -> Option<Ordering> {
    let read = |text: &str| (!text.contains('/')).then(|| Decimal::read(&text.replace(MINUS_SIGNS, "-")));
    if first == second { Some(Ordering::Equal) } else { Some(read(first)?.cmp(&read(second)?)) }
}

/// The tightest interval of doubles around an unsigned decimal literal.
pub fn enclose(literal: &str) -> Option<Interval> {
    let nearest: f64 = literal.parse().ok()?;
    let exact = Decimal::read(literal);
    Some(match exact.quick_enclosure() {
        _ if exact.digits.is_empty() => Interval::ZERO,
        Some(enclosure) => enclosure,
        None if nearest == 0.0 => Interval::new(0.0, 0.0_f64.next_up()),
        None if nearest.is_infinite() => Interval::new(f64::MAX, f64::INFINITY),
        None => match exact.cmp(&Decimal::of(nearest)) {
            Ordering::Less => Interval::new(nearest.next_down(), nearest),
            Ordering::Equal => Interval::point(nearest),
            Ordering::Greater => Interval::new(nearest, nearest.next_up()),
        },
    })
}

/// The value of an unsigned literal other than 0, which may be a fraction. None if it is far from every double.
pub(super) fn rational(literal: &str) -> Option<BigRational> {
    const FARTHEST_POWER: u64 = 1200;
    let part = |text: &str| {
        let Decimal { exponent, digits } = Decimal::read(&text.replace(MINUS_SIGNS, "-"));
        let power = Some(exponent - digits.len() as i64)
            .filter(|power| power.unsigned_abs().max(digits.len() as u64) < FARTHEST_POWER)?;
        Some(BigRational::from_integer(10.into()).pow(power as i32) * BigInt::parse_bytes(&digits, 10)?)
    };
    let (above, below) = literal.split_once('/').unwrap_or((literal, "1"));
    Some(part(above)? / part(below).filter(|below| !below.is_zero())?)
}
