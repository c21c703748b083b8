use crate::common::exact::Dyadic;
use crate::common::random::{EDGES, Numbers, for_each_seed};
use crate::num::Interval;
use crate::num::round::*;

/// Every pair of edges with every sign, and random pairs.
fn for_each_pair(mut test: impl FnMut(f64, f64)) {
    let signed = || EDGES.into_iter().chain([1.0, 3.0, 0.1]).flat_map(|size| [size, -size]);
    signed().for_each(|a| signed().for_each(|b| test(a, b)));
    for_each_seed("pairs", 2000, |rng| test(Numbers::Extreme.number(rng), Numbers::Extreme.number(rng)));
}

/// `side(bound)` compares the real result with a double. Away from underflow, the bounds must be its neighbours.
fn assert_neighbours(
    what: &str,
    [a, b]: [f64; 2],
    [lo, hi]: [f64; 2],
    side: impl Fn(f64) -> std::cmp::Ordering,
) {
    let context = || format!("{what} of {a:e} and {b:e} is given as [{lo:e}, {hi:e}]");
    assert!(side(lo).is_ge() && side(hi).is_le(), "{}", context());
    if [a, b, lo, hi].iter().all(|value| *value == 0.0 || (1e-280..1e300).contains(&value.abs())) {
        let is_least = lo == hi || (lo.next_up() == hi && side(lo).is_gt() && side(hi).is_lt());
        assert!(is_least, "{}, which is loose", context());
    }
}

#[test]
pub(super) fn sums_and_products_round_to_the_neighbours() {
    for_each_pair(|a, b| {
        let sum = Dyadic::of_products([(a, 1.0), (b, 1.0)]);
        assert_neighbours("the sum", [a, b], [add_down(a, b), add_up(a, b)], |bound| sum.compare(bound));
        assert_neighbours("the difference", [a, -b], [sub_down(a, -b), sub_up(a, -b)], |bound| {
            sum.compare(bound)
        });
        let product = Dyadic::of_products([(a, b)]);
        assert_neighbours("the product", [a, b], [mul_down(a, b), mul_up(a, b)], |bound| {
            product.compare(bound)
        });
    });
}

#[test]
pub(super) fn quotients_and_roots_round_to_the_neighbours() {
    for_each_pair(|a, b| {
        let beyond = |bound: f64| bound.is_infinite().then(|| 0f64.total_cmp(&bound));
        if b != 0.0 {
            let side = |bound| Dyadic::of_products([(a, b.signum()), (bound, -b.abs())]).compare(0.0);
            let bounds = [div_down(a, b), div_up(a, b)];
            assert_neighbours("the quotient", [a, b], bounds, |bound| {
                beyond(bound).unwrap_or_else(|| side(bound))
            });
        }
        let side = |bound: f64| Dyadic::of_products([(a.abs(), 1.0), (bound, -bound.abs())]).compare(0.0);
        assert_neighbours("the root", [a.abs(); 2], sqrt_bounds(a.abs()).into(), side);
    });
}

#[test]
pub(super) fn infinity_stands_for_an_unbounded_real() {
    const INFINITY: f64 = f64::INFINITY;
    for size in [5e-324, 1.0, f64::MAX] {
        for infinite in [INFINITY, -INFINITY] {
            for (a, b) in [(size, infinite), (infinite, size)] {
                assert_eq!([add_down(a, b), add_up(a, b), mul_down(a, b), mul_up(a, b)], [infinite; 4]);
            }
            assert_eq!([mul_down(0.0, infinite), mul_up(infinite, -0.0)], [0.0; 2]);
            assert_eq!([div_down(size, infinite), div_up(size, infinite)], [0.0; 2]);
            assert_eq!([div_down(infinite, size), div_up(infinite, size)], [infinite; 2]);
        }
    }
    assert_eq!(sqrt_bounds(INFINITY), (INFINITY, INFINITY));
    assert_eq!(Interval::point(f64::MAX) + Interval::point(f64::MAX), Interval::new(f64::MAX, INFINITY));
}

#[test]
fn the_error_of_a_sum_is_exact() {
    for_each_pair(|a, b| {
        let error = sum_error(a, b, a + b);
        if error.is_finite() {
            let rest = Dyadic::of_products([(a, 1.0), (b, 1.0), (a + b, -1.0), (error, -1.0)]);
            assert!(rest.is_zero(), "{a:e} + {b:e} does not err by {error:e}");
        }
    });
}
