use num_traits::{Signed, Zero};

use crate::common::exact::{Dyadic, Exact, compare, exact, holds, power_of_two};
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::num::Interval;

const INFINITY: f64 = f64::INFINITY;

/// An interval for each way in which bounds can lie around 0, with members that include its ends.
fn sign_cases() -> Vec<(Interval, Vec<Exact>)> {
    let bounds = [-INFINITY, -3.0, -0.5, -0.0, 0.0, 0.75, 2.0, INFINITY];
    let samples = [-1024.0, -3.0, -2.0, -0.5, -0.125, 0.0, 0.125, 0.75, 1.0, 2.0, 1024.0];
    let ranges = bounds[..7].iter().flat_map(|&lo| bounds[1..].iter().map(move |&hi| Interval::new(lo, hi)));
    let members = |range: Interval| {
        samples.into_iter().filter(|&x| range.lo <= x && x <= range.hi).map(exact).collect()
    };
    ranges.filter(|range| range.lo <= range.hi).map(|range| (range, members(range))).collect()
}

fn assert_pair_is_enclosed([a, b]: [Interval; 2], x: &Exact, y: &Exact) {
    let check = |name: &str, range: Interval, value: Exact| {
        assert!(holds(range, &value), "{a} {name} {b} is given as {range}, which loses {x} {name} {y}");
    };
    check("+", a + b, x + y);
    check("−", a - b, x - y);
    check("×", a * b, x * y);
    check("hull", a.hull(b).meet(b.hull(a)), x.clone());
    if !y.is_zero() {
        check("÷", a / b, x / y);
        check("mod", a.remainder(b), x - (x / y).trunc() * y);
    }
    if holds(b, x) {
        check("meet", a.meet(b).meet(a.intersect(b).unwrap()), x.clone());
    } else {
        assert!(!a.is_subset(b));
    }
}

fn assert_member_is_enclosed(a: Interval, x: &Exact, factor: f64) {
    let check = |name: &str, range: Interval, value: Exact| {
        assert!(holds(range, &value), "{name} of {a} is given as {range}, which loses that of {x}");
    };
    let (mid, radius) = a.mid_radius();
    check("the negation", -a, -x);
    check("the size", a.abs().meet(Interval::symmetric(a.magnitude())), x.abs());
    check("the square", a.square(), x * x);
    check("a multiple", a.scale(factor), x * exact(factor));
    check("the whole part", a.trunc(), x.trunc());
    check("the offset", Interval::symmetric(radius), x - exact(mid));
    check("the inflation", a.inflate(factor.abs()), x + exact(factor));
    assert!(a.contains(mid));
    if x.is_integer() {
        check("the integers", a.integers(), x.clone());
    }
    if a.lo.is_finite() {
        assert!(compare(&(x - exact(a.lo)), a.width()).is_le(), "the width of {a}");
    }
    if !x.is_negative() {
        let Interval { lo, hi } = a.sqrt();
        assert!(exact(lo).pow(2) <= *x && (hi == INFINITY || *x <= exact(hi).pow(2)), "the root of {a}");
    }
}

#[test]
pub(super) fn every_sign_case_is_enclosed() {
    let cases = sign_cases();
    for (a, xs) in &cases {
        xs.iter().for_each(|x| {
            [-2.0, 0.0, 0.1].into_iter().for_each(|factor| assert_member_is_enclosed(*a, x, factor))
        });
        for (b, ys) in &cases {
            let corners = |all: &[Exact]| [0, all.len() / 2, all.len() - 1].map(|index| all[index].clone());
            corners(xs)
                .iter()
                .for_each(|x| corners(ys).iter().for_each(|y| assert_pair_is_enclosed([*a, *b], x, y)));
        }
    }
}

#[test]
pub(super) fn random_operands_are_enclosed() {
    for_each_seed("intervals", 1500, |rng| {
        let numbers = pick(rng, &[Numbers::Inexact, Numbers::Inexact, Numbers::Inexact, Numbers::Extreme]);
        let [a, b] = [(); 2].map(|()| numbers.interval(rng));
        let [x, y] = [a, b].map(|range| numbers.member(rng, range));
        assert_pair_is_enclosed([a, b], &x, &y);
        assert_member_is_enclosed(a, &x, numbers.number(rng));
    });
}

#[test]
pub(super) fn exact_products_and_quotients_are_tight() {
    let bounded = || sign_cases().into_iter().map(|case| case.0).filter(|range| range.is_bounded());
    for (a, b) in bounded().flat_map(|a| bounded().map(move |b| (a, b))) {
        let corners = [a.lo * b.lo, a.lo * b.hi, a.hi * b.lo, a.hi * b.hi];
        assert_eq!(a * b, corners.map(Interval::point).into_iter().fold(Interval::EMPTY, Interval::hull));
    }
    assert_eq!(Interval::new(1.0, 2.0) / Interval::new(0.0, 4.0), Interval::new(0.25, INFINITY));
    assert_eq!(Interval::new(-2.0, 1.0) / Interval::new(-4.0, -0.5), Interval::new(-2.0, 4.0));
    assert_eq!(Interval::ZERO / Interval::UNIT, Interval::ZERO);
    assert_eq!(Interval::ONE / Interval::ZERO, Interval::ENTIRE);
    assert_eq!(Interval::new(7.0, 8.0).remainder(Interval::point(-3.0)), Interval::new(1.0, 2.0));
}

#[test]
pub(super) fn an_empty_operand_gives_an_empty_result() {
    for (a, _) in sign_cases() {
        for (x, y) in [(a, Interval::EMPTY), (Interval::EMPTY, a)] {
            assert!(
                [x + y, x - y, x * y, x / y, x.remainder(y), x.pow(y), x.meet(y)]
                    .iter()
                    .all(|range| range.is_empty())
            );
            assert_eq!((x.hull(y), x.intersect(y)), (a, None));
        }
        assert!(Interval::EMPTY.is_subset(a) && !a.is_subset(Interval::EMPTY) && !a.is_empty());
    }
    let empty = Interval::EMPTY;
    assert!(
        [-empty, empty.abs(), empty.square(), empty.sqrt(), empty.integers(), empty.powi(2)]
            .iter()
            .all(|range| range.is_empty())
    );
    assert!(
        [Interval::new(f64::NAN, 0.0), Interval::new(0.0, f64::NAN)]
            .iter()
            .all(|range| range.has_nan() && range.is_empty())
    );
}

#[test]
fn an_infinite_point_is_beyond_every_double() {
    assert!(holds(Interval::point(INFINITY).normalized(), &power_of_two(1024)));
    assert!(holds(Interval::point(-INFINITY).normalized(), &-power_of_two(1024)));
    assert_eq!(Interval::new(2.0, 1.0).normalized(), Interval::EMPTY);
}

#[test]
pub(super) fn inward_sums_stay_inside() {
    for_each_seed("inward", 2000, |rng| {
        let numbers = pick(rng, &Numbers::ALL);
        let (a, factor, b) = (numbers.interval(rng), numbers.number(rng), numbers.interval(rng));
        let inner = a.add_scaled_inward(factor, b);
        for (sign, own, found) in [(-1.0, a.lo, inner.lo), (1.0, a.hi, inner.hi)] {
            let end = if factor == 0.0 {
                0.0
            } else if factor * sign > 0.0 {
                b.hi
            } else {
                b.lo
            };
            if own.is_finite() && end.is_finite() {
                let reach = Dyadic::of_products([(own, sign), (end, factor * sign)]);
                assert!(
                    reach.compare(found * sign).is_ge(),
                    "{a} + {factor:e} × {b} is not as wide as {inner:?}"
                );
            }
        }
        if numbers == Numbers::Small {
            assert_eq!(inner, a + b.scale(factor));
        }
    });
}

#[test]
fn whole_powers_are_enclosed() {
    let check = |base: Interval, x: &Exact, exponents: Interval, n: i32| {
        if n >= 0 || !x.is_zero() {
            let ranges = [base.powi(n.into()), base.pow(exponents)];
            assert!(
                ranges.iter().all(|&range| holds(range, &x.pow(n))),
                "{base} ^ {exponents} loses {x} ^ {n}"
            );
        }
    };
    for (base, members) in sign_cases() {
        for (n, x) in (-3..=3).flat_map(|n| members.iter().map(move |x| (n, x))) {
            let at = Interval::point(n.into());
            [at, at.inflate(0.5), at.hull(Interval::ONE), Interval::ENTIRE]
                .into_iter()
                .for_each(|exponents| check(base, x, exponents, n));
        }
    }
    for_each_seed("powers", 500, |rng| {
        let (numbers, n) =
            (pick(rng, &[Numbers::Inexact, Numbers::Inexact, Numbers::Extreme]), rng.i32(-6..=7));
        let base = numbers.interval(rng);
        let exponents =
            Interval::point(n.into()).hull(Interval::point(f64::from(n) + Numbers::Small.number(rng)));
        check(base, &numbers.member(rng, base), exponents, n);
    });
}

#[test]
fn fractional_powers_are_enclosed() {
    for_each_seed("fractional powers", 500, |rng| {
        let numbers = pick(rng, &[Numbers::Small, Numbers::Inexact, Numbers::Inexact, Numbers::Extreme]);
        let (x, quarters) = (numbers.number(rng).abs().max(5e-324), rng.i32(-7..=7));
        let (mut base, mut exponent) = (Interval::point(x), Interval::point(f64::from(quarters) / 4.0));
        if rng.bool() {
            (base, exponent) = (base.hull(numbers.interval(rng)), exponent.hull(numbers.interval(rng)));
        }
        let (Interval { lo, hi }, fourth_power) = (base.pow(exponent), exact(x).pow(quarters));
        let is_held = (lo <= 0.0 || exact(lo).pow(4) <= fourth_power)
            && (hi == INFINITY || (hi > 0.0 && fourth_power <= exact(hi).pow(4)));
        assert!(
            is_held,
            "{base} ^ {exponent} is given as [{lo:e}, {hi:e}], which loses {x:e} ^ ({quarters} ÷ 4)"
        );
    });
}

#[test]
fn huge_exponents_keep_their_parity_or_both_signs() {
    let limit = 9_007_199_254_740_992.0;
    assert_eq!((-Interval::ONE).pow(Interval::point(limit - 1.0)), -Interval::ONE);
    assert!(
        [limit, 2.0 * limit, 2f64.powi(63), 1e300]
            .iter()
            .all(|&even| (-Interval::ONE).pow(Interval::point(even)).contains(1.0))
    );
    assert!(Interval::UNIT.is_subset((-Interval::ONE).pow(Interval::new(limit, limit + 2.0))));
    assert_eq!(Interval::point(2.0).powi(i64::MAX), Interval::new(f64::MAX, INFINITY));
    assert!(holds(Interval::point(2.0).powi(i64::MIN), &power_of_two(-5000)));
    assert_eq!([0.5, 2f64.powi(63), INFINITY].map(|value| Interval::point(value).as_integer()), [None; 3]);
}
