//! The ranges of the transcendental functions, for intervals that are within their domains.
//!
//! `pxfm` rounds to nearest, so the true value lies between the two neighbours of its result. That holds for any
//! error below one unit in the last place, twice what the crate states.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::num::Interval;

impl Interval {
    /// Holds π.
    pub const PI: Self = Self::new(PI, PI.next_up());
    pub(crate) const HALF_PI: Self = Self::new(FRAC_PI_2, FRAC_PI_2.next_up());

    /// Holds a real whose nearest double is `nearest`.
    pub(crate) fn around(nearest: f64) -> Self {
        Self::new(nearest.next_down(), nearest.next_up())
    }
}

/// The range of a monotone function. `is_exact` knows, from an argument and its result, that nothing was rounded.
fn monotone(x: Interval, function: fn(f64) -> f64, is_exact: fn(f64, f64) -> bool) -> Interval {
    let at = |x: f64| {
        let value = function(x);
        if value.is_finite() && is_exact(x, value) { Interval::point(value) } else { Interval::around(value) }
    };
    if x.is_point() { at(x.lo) } else { at(x.lo).hull(at(x.hi)) }
}

fn at_zero(x: f64, _: f64) -> bool {
    x == 0.0
}

fn at_one(x: f64, _: f64) -> bool {
    x == 1.0
}

/// Whether `base` to the power `exponent` is exactly `power`.
fn is_power(base: f64, exponent: f64, power: f64) -> bool {
    Interval::point(exponent)
        .as_integer()
        .is_some_and(|n| Interval::point(base).powi(n) == Interval::point(power))
}

pub(super) fn exp(x: Interval) -> Interval {
    monotone(x, pxfm::f_exp, at_zero).meet(Interval::NON_NEGATIVE)
}

pub(super) fn exp2(x: Interval) -> Interval {
    monotone(x, pxfm::f_exp2, |x, value| is_power(2.0, x, value)).meet(Interval::NON_NEGATIVE)
}

pub(super) fn expm1(x: Interval) -> Interval {
    monotone(x, pxfm::f_expm1, at_zero).meet(Interval::new(-1.0, f64::INFINITY))
}

pub(super) fn log(x: Interval) -> Interval {
    monotone(x, pxfm::f_log, at_one)
}

pub(super) fn log2(x: Interval) -> Interval {
    monotone(x, pxfm::f_log2, |x, value| is_power(2.0, value, x))
}

pub(super) fn log10(x: Interval) -> Interval {
    monotone(x, pxfm::f_log10, |x, value| is_power(10.0, value, x))
}

pub(super) fn log1p(x: Interval) -> Interval {
    monotone(x, pxfm::f_log1p, at_zero)
}

pub(super) fn cbrt(x: Interval) -> Interval {
    monotone(x, pxfm::f_cbrt, |x, value| is_power(value, 3.0, x))
}

pub(super) fn asin(x: Interval) -> Interval {
    monotone(x, pxfm::f_asin, at_zero)
}

pub(super) fn acos(x: Interval) -> Interval {
    monotone(x, pxfm::f_acos, at_one)
}

pub(super) fn atan(x: Interval) -> Interval {
    monotone(x, pxfm::f_atan, at_zero)
}

pub(super) fn sinh(x: Interval) -> Interval {
    monotone(x, pxfm::f_sinh, at_zero)
}

pub(super) fn cosh(x: Interval) -> Interval {
    monotone(x.abs(), pxfm::f_cosh, at_zero).meet(Interval::new(1.0, f64::INFINITY))
}

pub(super) fn tanh(x: Interval) -> Interval {
    monotone(x, pxfm::f_tanh, at_zero).meet(Interval::UNIT)
}

pub(super) fn asinh(x: Interval) -> Interval {
    monotone(x, pxfm::f_asinh, at_zero)
}

pub(super) fn acosh(x: Interval) -> Interval {
    monotone(x, pxfm::f_acosh, at_one)
}

pub(super) fn atanh(x: Interval) -> Interval {
    monotone(x, pxfm::f_atanh, at_zero)
}

pub(super) fn sin(x: Interval) -> Interval {
    wave(x, pxfm::f_sin, pxfm::f_cos)
}

pub(super) fn cos(x: Interval) -> Interval {
    wave(x, pxfm::f_cos, |x| -pxfm::f_sin(x))
}

/// Less than π holds at most one extremum, and the slope's signs at the ends tell which. So huge arguments need no
/// reduction of ours.
fn wave(x: Interval, function: fn(f64) -> f64, slope: fn(f64) -> f64) -> Interval {
    let short = |x: Interval| {
        let ends = monotone(x, function, at_zero).meet(Interval::UNIT);
        if x.is_point() {
            return ends;
        }
        match (slope(x.lo), slope(x.hi)) {
            (first, last) if first > 0.0 && last < 0.0 => Interval::new(ends.lo, 1.0),
            (first, last) if first < 0.0 && last > 0.0 => Interval::new(-1.0, ends.hi),
            _ => ends,
        }
    };
    let halves = [Interval::new(x.lo, x.mid()), Interval::new(x.mid(), x.hi)];
    match halves {
        _ if x.width() < PI => short(x),
        [lower, upper] if lower.width() < PI && upper.width() < PI => short(lower).hull(short(upper)),
        _ => Interval::UNIT,
    }
}

/// Whether the cosine may be 0 in `x`. It is 0 at no double.
pub(super) fn may_hold_pole(x: Interval) -> bool {
    x.width() >= PI || (pxfm::f_cos(x.lo) > 0.0) != (pxfm::f_cos(x.hi) > 0.0)
}

pub(super) fn tan(x: Interval) -> Interval {
    if may_hold_pole(x) { Interval::ENTIRE } else { monotone(x, pxfm::f_tan, at_zero) }
}

pub(super) fn hypot(x: Interval, y: Interval) -> Interval {
    let at = |x: f64, y: f64| {
        if x == 0.0 || y == 0.0 { Interval::point(x + y) } else { Interval::around(pxfm::f_hypot(x, y)) }
    };
    let (x, y) = (x.abs(), y.abs());
    let by_squares = (x.square() + y.square()).sqrt();
    Interval::new(at(x.lo, y.lo).lo.max(x.lo).max(y.lo), at(x.hi, y.hi).hi).meet(by_squares)
}

/// Whether the box has points on the negative half of the x axis and below it, where the angle jumps.
pub(super) fn crosses_cut(y: Interval, x: Interval) -> bool {
    x.lo < 0.0 && y.lo < 0.0 && y.hi >= 0.0
}

/// Off the cut, the extreme angles of a box are at corners.
pub(super) fn atan2(y: Interval, x: Interval) -> Interval {
    let all = Interval::symmetric(Interval::PI.hi);
    if crosses_cut(y, x) {
        return all;
    }
    // Adding 0 turns −0 into 0.
    let at = |y: f64, x: f64| {
        if y == 0.0 && x >= 0.0 { Interval::ZERO } else { Interval::around(pxfm::f_atan2(y + 0.0, x + 0.0)) }
    };
    at(y.lo, x.lo).hull(at(y.lo, x.hi)).hull(at(y.hi, x.lo)).hull(at(y.hi, x.hi)).meet(all)
}
