//! The table's lines for functions of several arguments.

use super::Function;
use super::enclosure::{atan2, cos, crosses_cut, hypot, log, sin, tan};
use crate::num::Interval;

/// Each rule is given `arity` non-empty intervals.
pub(super) struct Surface {
    pub arity: usize,
    pub is_defined: fn(&[Interval]) -> bool,
    pub range: fn(&[Interval]) -> Interval,
    pub derivative: fn(&[Interval], usize) -> Interval,
    /// It is given values that are within the function's range.
    pub narrow: fn(Interval, &mut [Interval]),
}

fn max(x: Interval, y: Interval) -> Interval {
    Interval::new(x.lo.max(y.lo), x.hi.max(y.hi))
}

fn max_slope(own: Interval, other: Interval) -> Interval {
    match own {
        _ if own.lo >= other.hi => Interval::ONE,
        _ if own.hi <= other.lo => Interval::ZERO,
        _ => Interval::new(0.0, 1.0),
    }
}

/// An argument is at most the maximum, and is the maximum if the other cannot be.
fn max_argument(result: Interval, own: Interval, other: Interval) -> Interval {
    own.meet(if other.hi < result.lo { result } else { Interval::new(f64::NEG_INFINITY, result.hi) })
}

pub(super) const MAX: Surface = Surface {
    arity: 2,
    is_defined: |_| true,
    range: |x| max(x[0], x[1]),
    derivative: |x, index| max_slope(x[index], x[1 - index]),
    narrow: |result, x| (x[0], x[1]) = (max_argument(result, x[0], x[1]), max_argument(result, x[1], x[0])),
};

pub(super) const MIN: Surface = Surface {
    arity: 2,
    is_defined: |_| true,
    range: |x| -max(-x[0], -x[1]),
    derivative: |x, index| max_slope(-x[index], -x[1 - index]),
    narrow: |result, x| {
        (x[0], x[1]) = (-max_argument(-result, -x[0], -x[1]), -max_argument(-result, -x[1], -x[0]));
    },
};

pub(super) const FMA: Surface = Surface {
    arity: 3,
    is_defined: |_| true,
    range: |x| x[0] * x[1] + x[2],
    derivative: |x, index| [x[1], x[0], Interval::ONE][index],
    narrow: |result, x| {
        let (a, b, product) = (x[0], x[1], result - x[2]);
        x[0] = a.meet(product.cofactor(b));
        x[1] = b.meet(product.cofactor(a));
        x[2] = x[2].meet(result - a * b);
    },
};

pub(super) const HYPOT: Surface = Surface {
    arity: 2,
    is_defined: |_| true,
    range: |x| hypot(x[0], x[1]),
    derivative: |x, index| (x[index] / hypot(x[0], x[1])).meet(Interval::UNIT),
    narrow: |result, x| {
        let leg = |own: Interval, other: Interval| {
            own.with_size((result.square() - other.square()).sqrt().meet(Interval::new(0.0, result.hi)))
        };
        (x[0], x[1]) = (leg(x[0], x[1]), leg(x[1], x[0]));
    },
};

fn avoids_origin(point: &[Interval]) -> bool {
    !(point[0].contains(0.0) && point[1].contains(0.0))
}

pub(super) const ATAN2: Surface = Surface {
    arity: 2,
    is_defined: avoids_origin,
    range: |point| atan2(point[0], point[1]),
    derivative: |point, index| {
        let (y, x) = (point[0], point[1]);
        if crosses_cut(y, x) || !avoids_origin(point) {
            return Interval::ENTIRE;
        }
        let radius = hypot(y, x);
        ([x, -y][index] / radius).meet(Interval::UNIT) / radius
    },
    narrow: |angle, point| {
        let (radius, slope) = (hypot(point[0], point[1]), tan(angle));
        let (y, x) = (point[0].meet(radius * sin(angle)), point[1].meet(radius * cos(angle)));
        (point[0], point[1]) =
            if slope.is_bounded() { (y.meet(x * slope), x.meet(y.cofactor(slope))) } else { (y, x) };
    },
};

fn is_power_defined(x: &[Interval]) -> bool {
    let (base, exponent) = (x[0], x[1]);
    let is_whole = exponent.is_point() && exponent.lo.fract() == 0.0;
    (base.lo >= 0.0 || is_whole) && (exponent.lo >= 0.0 || !base.contains(0.0))
}

/// The members of `base` that some member of `exponent` may raise into `result`.
fn power_base(result: Interval, base: Interval, exponent: Interval) -> Interval {
    let base = if exponent.integers().is_empty() { base.meet(Interval::NON_NEGATIVE) } else { base };
    if exponent.contains(0.0) {
        return base;
    }
    // |x| is |xʸ| to the power 1/y.
    let root = |size: Interval| match exponent.as_integer() {
        Some(1) => size,
        Some(2) => size.sqrt(),
        Some(3) => Function::Cbrt.range(&[size]),
        _ => size.pow(Interval::ONE / exponent),
    };
    let [positive, negative] = [result, -result].map(|part| root(part.meet(Interval::NON_NEGATIVE)));
    let below_zero = match exponent.as_integer() {
        Some(n) if n % 2 == 0 => positive,
        Some(_) => negative,
        None => positive.hull(negative),
    };
    positive.meet(base).hull((-below_zero).meet(base))
}

pub(super) const POW: Surface = Surface {
    arity: 2,
    is_defined: is_power_defined,
    range: |x| x[0].pow(x[1]),
    derivative: |x, index| {
        let (base, exponent) = (x[0], x[1]);
        match index {
            _ if !is_power_defined(x) => Interval::ENTIRE,
            0 => exponent * base.pow(exponent - Interval::ONE),
            _ if base.lo > 0.0 => base.pow(exponent) * log(base),
            _ => Interval::ENTIRE,
        }
    },
    narrow: |result, x| {
        x[0] = power_base(result, x[0], x[1]);
        if x[0].lo > 0.0 && !x[1].is_point() {
            let [power, base] = [result, x[0]].map(|each| Function::Log.range(&[each]));
            x[1] = x[1].meet(power.cofactor(base));
        }
    },
};
