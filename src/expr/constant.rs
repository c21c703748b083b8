//! The constants of expressions.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::num::Interval;

/// The gap between two doubles is cut into this many parts, to say where a number lies in it.
const PARTS: u32 = 1 << 31;

/// A real number, or any member of an interval, chosen anew at each evaluation.
///
/// Its bounds need not be doubles, so it has an outer and an inner enclosure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant {
    outer: Interval,
    /// For each bound, how far inside `outer` the true one may be.
    slack: [Slack; 2],
    /// The part of `outer`, counted from 1, that holds the number. 0 if that is not known.
    part: u32,
    /// Whether its bounds are integers. `part` then says how far inside `outer` they are, in 16 bits each.
    is_whole: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slack {
    None,
    OneStep,
    Unknown,
}

impl Slack {
    #[inline]
    fn of(enclosure: Interval) -> Self {
        match enclosure {
            _ if enclosure.is_point() => Self::None,
            _ if enclosure.lo.next_up() == enclosure.hi => Self::OneStep,
            _ => Self::Unknown,
        }
    }
}

impl Constant {
    /// One number that is only known to lie in `enclosure`, such as 1/10.
    #[inline]
    pub fn enclosed(enclosure: Interval) -> Self {
        Self { outer: enclosure, slack: [Slack::Unknown; 2], part: 0, is_whole: false }
    }

    /// One exact number. It is kept to 31 more bits than a double has, so that the error of rounding it is known.
    pub fn of_rational(number: &BigRational) -> Self {
        if let Some(whole) = number.is_integer().then(|| number.to_i128()).flatten()
            && let Some(exact) = Self::of_integers(whole, whole)
        {
            return exact;
        }
        let near = number.to_f64().unwrap_or(0.0).clamp(f64::MIN, f64::MAX);
        let outer = match BigRational::from_float(near).map(|near| number.cmp(&near)) {
            Some(std::cmp::Ordering::Less) => Interval::new(near.next_down(), near),
            Some(std::cmp::Ordering::Greater) => Interval::new(near, near.next_up()),
            _ => return near.into(),
        };
        let ends = BigRational::from_float(outer.lo).zip(BigRational::from_float(outer.hi));
        let part = ends.and_then(|(lo, hi)| {
            let share = (number - &lo) / (hi - lo);
            (share * BigRational::from_integer(PARTS.into())).ceil().to_u32()
        });
        Self { part: part.unwrap_or(0), ..Self::enclosed(outer) }
    }

    /// Any real from `low` to `high`, with both bounds kept exactly although they may be no doubles: 2⁶⁴ − 1 is
    /// none. `None` if they are out of order, or past about 2⁶⁸.
    pub fn of_integers(low: i128, high: i128) -> Option<Self> {
        let around = |number: i128| {
            let near = number as f64;
            let order = (near as i128).cmp(&number);
            Interval::new(
                if order.is_gt() { near.next_down() } else { near },
                if order.is_lt() { near.next_up() } else { near },
            )
        };
        if low > high || low.unsigned_abs().max(high.unsigned_abs()) >> 68 != 0 {
            return None;
        }
        let plain =
            if low == high { Self::enclosed(around(low)) } else { Self::between(around(low), around(high)) };
        let insets = [low - plain.outer.lo as i128, plain.outer.hi as i128 - high]
            .map(|inset| u16::try_from(inset).ok());
        Some(match u32::from(insets[0]?) << 16 | u32::from(insets[1]?) {
            0 => plain.outer.into(),
            part => Self { part, is_whole: true, ..plain },
        })
    }

    /// Its lower and its upper bound, each as the sum of two doubles, if they are known exactly.
    pub(crate) fn exact_bounds(self) -> Option<[[f64; 2]; 2]> {
        let Interval { lo, hi } = self.outer;
        if self.is_whole {
            let (low, high) = ([lo, f64::from(self.part >> 16)], [hi, -f64::from(self.part & 0xffff)]);
            return Some(if hi - lo == low[1] - high[1] { [low, low] } else { [low, high] });
        }
        (self.outer == self.outer() && (lo == hi || self.slack == [Slack::None; 2]))
            .then_some([[lo, 0.0], [hi, 0.0]])
    }

    /// Each of its bounds as a constant, if they are integers and one of them is no double.
    pub(crate) fn huge_bounds(self) -> Option<[Self; 2]> {
        let single = |[near, offset]: [f64; 2]| {
            let number = near as i128 + offset as i128;
            Self::of_integers(number, number)
        };
        let [low, high] = self.is_whole.then(|| self.exact_bounds())??;
        Some([single(low)?, single(high)?])
    }

    /// How far its values are from the lower bound of [`Self::outer`] to the upper, from 0 to 1.
    pub fn position(self) -> Interval {
        let share = |part: u32| f64::from(part) / f64::from(PARTS);
        if let Some([low, high]) = self.exact_bounds().filter(|[low, high]| self.is_whole && low == high) {
            Interval::new(low[1], high[1]) / Interval::point(self.outer.hi - self.outer.lo)
        } else if self.part == 0 || self.is_whole {
            Interval::new(0.0, 1.0)
        } else {
            Interval::new(share(self.part - 1), share(self.part))
        }
    }

    /// Any member of an interval whose lower bound lies in `low` and whose upper bound lies in `high`.
    /// Where those overlap, the caller vouches that the bounds are in order.
    #[inline]
    pub fn between(low: Interval, high: Interval) -> Self {
        Self {
            outer: Interval::new(low.lo, high.hi),
            slack: [Slack::of(low), Slack::of(high)],
            part: 0,
            is_whole: false,
        }
    }

    pub(crate) fn from_parts(outer: Interval, slack: [Slack; 2]) -> Self {
        Self { outer, slack, part: 0, is_whole: false }
    }

    pub(crate) fn into_parts(self) -> (Interval, [Slack; 2]) {
        (self.outer, self.slack)
    }

    /// An interval that holds every value of the constant. An infinite number is beyond every double.
    #[inline]
    pub fn outer(self) -> Interval {
        self.outer.normalized()
    }

    /// [`Self::outer`], unless that is empty.
    #[inline(always)]
    pub(crate) fn values(self) -> Option<Interval> {
        // One comparison passes a finite number.
        if self.outer.hi - self.outer.lo == 0.0 {
            Some(self.outer)
        } else {
            self.outer().intersect(Interval::ENTIRE)
        }
    }

    /// An interval, perhaps empty, of values that the constant surely takes.
    pub fn inner(self) -> Interval {
        let Interval { lo, hi } = self.outer;
        let inner = match self.slack {
            _ if lo == hi => self.outer,
            [Slack::Unknown, _] | [_, Slack::Unknown] => Interval::EMPTY,
            [low, high] => Interval::new(
                if low == Slack::None { lo } else { lo.next_up() },
                if high == Slack::None { hi } else { hi.next_down() },
            ),
        };
        let beyond_doubles = inner.lo == f64::INFINITY || inner.hi == f64::NEG_INFINITY;
        if beyond_doubles { Interval::EMPTY } else { inner.normalized() }
    }

    /// Whether it is exactly this finite `value`.
    #[inline]
    pub(crate) fn is(self, value: f64) -> bool {
        self.outer == Interval::point(value)
    }

    /// Whether it surely offers a choice of values.
    #[inline]
    pub(crate) fn is_input(self) -> bool {
        !self.outer.is_point() && !self.inner().is_empty()
    }

    /// Whether it is a finite number, and no input.
    #[inline]
    pub(crate) fn is_number(self) -> bool {
        self.outer.lo <= self.outer.hi && self.outer.is_bounded() && !self.is_input()
    }

    #[inline]
    pub(crate) fn has_nan(self) -> bool {
        self.outer.has_nan()
    }
}

impl From<f64> for Constant {
    #[inline]
    fn from(value: f64) -> Self {
        Interval::point(value).into()
    }
}

impl From<Interval> for Constant {
    #[inline]
    fn from(range: Interval) -> Self {
        Self { outer: range, slack: [Slack::None; 2], part: 0, is_whole: false }
    }
}

impl std::ops::Neg for Constant {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        let part =
            if self.is_whole || self.part == 0 { self.part.rotate_left(16) } else { PARTS + 1 - self.part };
        Self { outer: -self.outer, slack: [self.slack[1], self.slack[0]], part, ..self }
    }
}
