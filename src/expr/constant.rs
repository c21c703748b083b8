//! The constants of expressions.

use crate::num::Interval;

/// A real number, or any member of an interval, chosen anew at each evaluation.
///
/// Its bounds need not be doubles, so it has an outer and an inner enclosure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant {
    outer: Interval,
    /// For each bound, how far inside `outer` the true one may be.
    slack: [Slack; 2],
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
        Self { outer: enclosure, slack: [Slack::Unknown; 2] }
    }

    /// Any member of an interval whose lower bound lies in `low` and whose upper bound lies in `high`.
    /// Where those overlap, the caller vouches that the bounds are in order.
    #[inline]
    pub fn between(low: Interval, high: Interval) -> Self {
        Self { outer: Interval::new(low.lo, high.hi), slack: [Slack::of(low), Slack::of(high)] }
    }

    pub(crate) fn from_parts(outer: Interval, slack: [Slack; 2]) -> Self {
        Self { outer, slack }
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
        Self { outer: range, slack: [Slack::None; 2] }
    }
}

impl std::ops::Neg for Constant {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { outer: -self.outer, slack: [self.slack[1], self.slack[0]] }
    }
}
