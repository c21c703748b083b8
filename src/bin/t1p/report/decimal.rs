//! Bounds as decimals, rounded so that what they claim stays true.

use serde::{Serialize, Serializer};
use taylor1plus::Interval;
use taylor1plus::frontend::number::{Decimal, enclose};

/// A range that holds every value, and so is printed no narrower.
#[derive(Clone, Copy)]
pub struct Outer(pub Interval);

/// A range whose every value is reached, and so is printed no wider.
#[derive(Clone, Copy)]
pub struct Inner(pub Interval);

#[derive(Clone, Copy, PartialEq)]
enum Toward {
    Below,
    Above,
}

impl Outer {
    pub fn show(self, digits: usize) -> String {
        let Interval { lo, hi } = self.0;
        format!("[{}, {}]", rounded(lo, Toward::Below, digits), rounded(hi, Toward::Above, digits))
    }
}

impl Inner {
    /// With more digits if so few would leave nothing.
    pub fn show(self, digits: usize) -> String {
        let Interval { lo, hi } = self.0;
        let at = |digits| (rounded(lo, Toward::Above, digits), rounded(hi, Toward::Below, digits));
        let is_ordered = |(low, high): &(String, String)| match (low.parse::<f64>(), high.parse::<f64>()) {
            (Ok(low_value), Ok(high_value)) => low_value < high_value || low == high,
            _ => true,
        };
        let exact = 767;
        match (digits..=17).chain([exact]).map(at).find(is_ordered) {
            Some((low, high)) if !self.0.is_empty() => format!("[{low}, {high}]"),
            _ => "none found".into(),
        }
    }
}

impl Serialize for Outer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Interval { lo, hi } = self.0;
        (!self.0.is_empty())
            .then(|| [shortest(lo, Toward::Below), shortest(hi, Toward::Above)])
            .serialize(serializer)
    }
}

impl Serialize for Inner {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Interval { lo, hi } = self.0;
        let ends = (!self.0.is_empty()).then(|| [shortest(lo, Toward::Above), shortest(hi, Toward::Below)]);
        ends.filter(|[low, high]| low <= high).serialize(serializer)
    }
}

/// `value` or its neighbour: a double whose shortest decimal, which JSON shows, is on the right side of `value`.
fn shortest(value: f64, toward: Toward) -> f64 {
    let Some(size) = enclose(&serde_json::json!(value.abs()).to_string()) else { return value };
    let shown = if value < 0.0 { -size } else { size };
    match toward {
        Toward::Below if shown.hi > value => value.next_down(),
        Toward::Above if shown.lo < value => value.next_up(),
        _ => value + 0.0,
    }
}

pub fn rounded_up(value: f64, digits: usize) -> String {
    rounded(value, Toward::Above, digits)
}

/// At most `digits` significant digits, except that whole numbers of ordinary size are shown whole.
fn rounded(value: f64, toward: Toward, digits: usize) -> String {
    const WHOLE_DIGITS: i64 = 16;
    if value.is_infinite() {
        return if value < 0.0 { "-oo" } else { "+oo" }.into();
    }
    if value.fract() == 0.0 && value.abs() < 1e16 {
        return (value + 0.0).to_string();
    }
    let Decimal { mut exponent, digits: mut kept } = Decimal::of(value);
    let count = if exponent <= WHOLE_DIGITS { digits.max(exponent.max(0) as usize) } else { digits };
    let rounds_away = kept.len() > count && (toward == Toward::Above) == (value > 0.0);
    kept.truncate(count);
    while kept.pop_if(|digit| *digit == if rounds_away { b'9' } else { b'0' }).is_some() {}
    match kept.last_mut() {
        Some(last) => *last += u8::from(rounds_away),
        None => (kept, exponent) = (vec![b'1'], exponent + 1),
    }
    let kept = String::from_utf8_lossy(&kept);
    let sign = if value < 0.0 { "-" } else { "" };
    let with_point = |whole: usize| match kept.split_at_checked(whole) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{sign}{whole}.{fraction}"),
        _ => format!("{sign}{kept:0<whole$}"),
    };
    match exponent {
        -4..=0 => format!("{sign}0.{}{kept}", "0".repeat(-exponent as usize)),
        1..=WHOLE_DIGITS => with_point(exponent as usize),
        _ => format!("{}e{}", with_point(1), exponent - 1),
    }
}
