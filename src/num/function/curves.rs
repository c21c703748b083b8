//! The table's lines for functions of one argument.

use std::f64::consts::{FRAC_PI_2, LN_2, LN_10};

use super::enclosure::*;
use crate::num::Interval;

const ONE: Interval = Interval::ONE;

/// Each rule is given a non-empty interval within the closure of the domain.
pub(super) struct Curve {
    pub domain: Domain,
    pub range: fn(Interval) -> Interval,
    /// It names its argument once, so that intervals evaluate it tightly.
    pub derivative: fn(Interval) -> Interval,
    /// From values that the function takes on an interval, and that interval, to the arguments that give them.
    pub preimage: fn(Interval, Interval) -> Interval,
}

pub(super) enum Domain {
    Within(Interval),
    Above(f64),
    CosineNotZero,
}

const REALS: Domain = Domain::Within(Interval::ENTIRE);

impl Domain {
    /// The least interval that holds the members of `x` that are in the domain.
    pub fn part_of(&self, x: Interval) -> Option<Interval> {
        match *self {
            Self::Within(domain) => x.intersect(domain),
            Self::Above(limit) => (x.hi > limit).then(|| Interval::new(x.lo.max(limit), x.hi)),
            Self::CosineNotZero => Some(x),
        }
    }

    pub fn holds(&self, x: Interval) -> bool {
        match *self {
            Self::Within(domain) => x.is_subset(domain),
            Self::Above(limit) => x.lo > limit,
            Self::CosineNotZero => !may_hold_pole(x),
        }
    }
}

/// The hull of the members of `x` that are a member of `first` plus a whole number of periods.
fn repeated(first: Interval, period: Interval, x: Interval) -> Interval {
    let turns = ((x - first) / period).integers();
    if turns.is_empty() { Interval::EMPTY } else { (first + turns * period).meet(x) }
}

/// The same, for the two solutions that each turn has.
fn twice_a_turn(first: Interval, second: Interval, x: Interval) -> Interval {
    let turn = Interval::PI.scale(2.0);
    repeated(first, turn, x).hull(repeated(second, turn, x))
}

fn floor(x: Interval) -> Interval {
    Interval::new(x.lo.floor(), x.hi.floor())
}

fn floor_preimage(result: Interval) -> Interval {
    let whole = result.integers();
    if whole.is_empty() { whole } else { whole + Interval::new(0.0, 1.0) }
}

fn step_slope(range: Interval) -> Interval {
    if range.is_point() { Interval::ZERO } else { Interval::ENTIRE }
}

fn arc_sine_slope(x: Interval) -> Interval {
    // (1 − x)(1 + x) does not cancel near 1, and 1 − x² is tight on wide intervals.
    ONE / (ONE - x.square()).meet((ONE - x) * (ONE + x)).sqrt()
}

pub(super) const ABS: Curve = Curve {
    domain: REALS,
    range: Interval::abs,
    derivative: |x| {
        Interval::new(
            if x.lo >= 0.0 { 1.0 } else { -1.0 },
            if x.hi <= 0.0 && x.lo < 0.0 { -1.0 } else { 1.0 },
        )
    },
    preimage: |result, x| x.with_size(result),
};

pub(super) const FLOOR: Curve = Curve {
    domain: REALS,
    range: floor,
    derivative: |x| step_slope(floor(x)),
    preimage: |result, _| floor_preimage(result),
};

pub(super) const CEIL: Curve = Curve {
    domain: REALS,
    range: |x| -floor(-x),
    derivative: |x| step_slope(floor(-x)),
    preimage: |result, _| -floor_preimage(-result),
};

pub(super) const EXP: Curve =
    Curve { domain: REALS, range: exp, derivative: exp, preimage: |result, _| log(result) };

pub(super) const EXP2: Curve = Curve {
    domain: REALS,
    range: exp2,
    derivative: |x| exp2(x) * Interval::around(LN_2),
    preimage: |result, _| log2(result),
};

pub(super) const EXPM1: Curve =
    Curve { domain: REALS, range: expm1, derivative: exp, preimage: |result, _| log1p(result) };

pub(super) const LOG: Curve = Curve {
    domain: Domain::Above(0.0),
    range: log,
    derivative: |x| ONE / x,
    preimage: |result, _| exp(result),
};

pub(super) const LOG2: Curve = Curve {
    domain: Domain::Above(0.0),
    range: log2,
    derivative: |x| ONE / x / Interval::around(LN_2),
    preimage: |result, _| exp2(result),
};

pub(super) const LOG10: Curve = Curve {
    domain: Domain::Above(0.0),
    range: log10,
    derivative: |x| ONE / x / Interval::around(LN_10),
    preimage: |result, _| Interval::point(10.0).pow(result),
};

pub(super) const LOG1P: Curve = Curve {
    domain: Domain::Above(-1.0),
    range: log1p,
    derivative: |x| ONE / (ONE + x),
    preimage: |result, _| expm1(result),
};

pub(super) const SQRT: Curve = Curve {
    domain: Domain::Within(Interval::NON_NEGATIVE),
    range: Interval::sqrt,
    derivative: |x| Interval::point(0.5) / x.sqrt(),
    preimage: |result, _| result.square(),
};

pub(super) const CBRT: Curve = Curve {
    domain: REALS,
    range: cbrt,
    derivative: |x| ONE / cbrt(x).square().scale(3.0),
    preimage: |result, _| result.powi(3),
};

pub(super) const SIN: Curve = Curve {
    domain: REALS,
    range: sin,
    derivative: cos,
    preimage: |result, x| twice_a_turn(asin(result), Interval::PI - asin(result), x),
};

pub(super) const COS: Curve = Curve {
    domain: REALS,
    range: cos,
    derivative: |x| -sin(x),
    preimage: |result, x| twice_a_turn(acos(result), -acos(result), x),
};

pub(super) const TAN: Curve = Curve {
    domain: Domain::CosineNotZero,
    range: tan,
    derivative: |x| if may_hold_pole(x) { Interval::ENTIRE } else { ONE + tan(x).square() },
    preimage: |result, x| repeated(atan(result), Interval::PI, x),
};

pub(super) const ASIN: Curve = Curve {
    domain: Domain::Within(Interval::UNIT),
    range: asin,
    derivative: arc_sine_slope,
    preimage: |result, _| sin(result),
};

pub(super) const ACOS: Curve = Curve {
    domain: Domain::Within(Interval::UNIT),
    range: acos,
    derivative: |x| -arc_sine_slope(x),
    preimage: |result, _| cos(result),
};

pub(super) const ATAN: Curve = Curve {
    domain: REALS,
    range: atan,
    derivative: |x| ONE / (ONE + x.square()),
    preimage: |result, _| {
        // The double nearest π/2 is below it.
        let upper = |angle: f64| {
            if angle > FRAC_PI_2 { f64::INFINITY } else { tan(Interval::point(angle.max(-FRAC_PI_2))).hi }
        };
        Interval::new(-upper(-result.lo), upper(result.hi))
    },
};

pub(super) const SINH: Curve =
    Curve { domain: REALS, range: sinh, derivative: cosh, preimage: |result, _| asinh(result) };

pub(super) const COSH: Curve =
    Curve { domain: REALS, range: cosh, derivative: sinh, preimage: |result, x| x.with_size(acosh(result)) };

pub(super) const TANH: Curve = Curve {
    domain: REALS,
    range: tanh,
    derivative: |x| ONE / cosh(x).square(),
    preimage: |result, _| atanh(result),
};
