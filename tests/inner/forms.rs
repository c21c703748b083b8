//! Kaucher arithmetic and generalized forms, against exact arithmetic.

use fastrand::Rng;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use taylor1plus::Interval;
use taylor1plus::inner::{GeneralizedForm, Kaucher, ProductModel, subdivided_range};

use crate::exact::{exact, holds};
use crate::seeds;

type Bounds = [BigRational; 2];

/// Table 1 of the paper.
fn product([a, b]: &Bounds, [c, d]: &Bounds) -> Bounds {
    let class = |first: &BigRational, second: &BigRational| match (first.is_negative(), second.is_negative())
    {
        (false, false) => '+',
        (true, true) => '-',
        (true, false) => 'Z',
        (false, true) => 'D',
    };
    match (class(a, b), class(c, d)) {
        ('+', '+') => [a * c, b * d],
        ('+', 'Z') => [b * c, b * d],
        ('+', '-') => [b * c, a * d],
        ('+', 'D') => [a * c, a * d],
        ('Z', 'Z') => [(a * d).min(b * c), (a * c).max(b * d)],
        ('D', 'D') => [(a * c).max(b * d), (a * d).min(b * c)],
        ('Z', 'D') => [Zero::zero(), Zero::zero()],
        ('-', _) => {
            let [first, second] = product(&[-b, -a], &[c.clone(), d.clone()]);
            [-second, -first]
        }
        _ => product(&[c.clone(), d.clone()], &[a.clone(), b.clone()]),
    }
}

#[track_caller]
fn assert_rounds(found: Kaucher, [first, second]: Bounds) {
    let slack = |bound: f64| 1e-15 * bound.abs();
    assert!(holds(Interval::new(found.first, found.first + slack(found.first)), &first), "{found:?}");
    assert!(holds(Interval::new(found.second - slack(found.second), found.second), &second), "{found:?}");
}

#[test]
fn kaucher_arithmetic_rounds_its_first_bound_down_and_its_second_up() {
    for seed in seeds(1000) {
        let mut random = Rng::with_seed(seed);
        let mut bound = || f64::from(random.i32(-9..=9)) / 7.0;
        let [x, y] = [(); 2].map(|()| Kaucher::new(bound(), bound()));
        let [exact_x, exact_y]: [Bounds; 2] = [x, y].map(|z| [z.first, z.second].map(exact));
        let ([a, b], [c, d]) = (&exact_x, &exact_y);
        assert_rounds(x + y, [a + c, b + d]);
        assert_rounds(x - y, [a - d, b - c]);
        assert_rounds(x * y, product(&exact_x, &exact_y));
        match x.checked_div(y) {
            Some(quotient) => assert_rounds(quotient, product(&exact_x, &[d.recip(), c.recip()])),
            None => assert!(!(c * d).is_positive()),
        }
        assert_eq!(x - x.dual(), Kaucher::new(0.0, 0.0));
        assert_eq!(x.is_subset(y), y.dual().is_subset(x.dual()));
        assert_eq!(x.inner().is_empty(), a < b);
    }
}

/// The points of a box that are tried: each symbol at −1, 0 and 1.
const SYMBOLS: [[f64; 2]; 9] =
    [[0., 0.], [0., 1.], [0., -1.], [1., 0.], [1., 1.], [1., -1.], [-1., 0.], [-1., 1.], [-1., -1.]];

/// A random function as a form, and its values at [`SYMBOLS`].
fn function(
    random: &mut Rng,
    ranges: &[Interval; 2],
    depth: usize,
) -> Option<(GeneralizedForm, Vec<BigRational>)> {
    if depth == 0 {
        let symbol = random.usize(..2);
        let [lo, hi] = [ranges[symbol].lo, ranges[symbol].hi].map(exact::<BigInt>);
        let at = |point: &[f64; 2]| &lo + (&hi - &lo) * exact(0.5 + 0.5 * point[symbol]);
        return Some((GeneralizedForm::input(symbol, ranges[symbol])?, SYMBOLS.iter().map(at).collect()));
    }
    let ((f, xs), (g, ys)) = (function(random, ranges, depth - 1)?, function(random, ranges, depth - 1)?);
    let model = if random.bool() { ProductModel::Ranges } else { ProductModel::Forms };
    let (form, op): (_, fn(&BigRational, &BigRational) -> BigRational) = match random.u32(..8) {
        0 => (&f + &g, |x, y| x + y),
        1 => (&f - &g, |x, y| x - y),
        2 => (-&f, |x, _| -x),
        3 => (f.over(&g, model)?, |x, y| x / y),
        4 => (f.power(3)?, |x, _| x.pow(3)),
        5 => (f.power(2)?.sqrt()?, |x, _| x.abs()),
        _ => (f.times(&g, model), |x, y| x * y),
    };
    Some((form, xs.iter().zip(&ys).map(|(x, y)| op(x, y)).collect()))
}

/// A concretization is reached between two of the points, since each input is at an end or at its center.
#[test]
fn forms_promise_only_what_their_function_reaches() {
    let mut widths = 0;
    for seed in seeds(300) {
        let random = &mut Rng::with_seed(seed);
        let ranges = [(); 2].map(|()| Interval::point(6.0 * random.f64() - 3.0).inflate(random.f64()));
        let Some((form, values)) = function(random, &ranges, 2) else { continue };
        assert!(holds(form.center(), &values[0]) && values.iter().all(|value| holds(form.outer(), value)));
        let inner = form.concretize().inner();
        if !inner.is_empty() {
            assert!(values.iter().any(|value| *value <= exact(inner.lo)), "seed {seed}");
            assert!(values.iter().any(|value| *value >= exact(inner.hi)), "seed {seed}");
            widths += usize::from(!inner.is_point());
        }
    }
    assert!(widths > seeds(300).count() / 2);
}

#[test]
fn what_is_undefined_promises_nothing() {
    let around_zero = GeneralizedForm::input(0, Interval::UNIT).unwrap();
    assert_eq!([around_zero.sqrt(), around_zero.power(-2), around_zero.power(i64::MIN)], [None, None, None]);
    for bad in [Interval::EMPTY, Interval::ENTIRE, Interval::new(0.0, f64::NAN)] {
        assert_eq!(GeneralizedForm::input(0, bad), None);
        assert!((&GeneralizedForm::constant(bad) + &around_zero).concretize().inner().is_empty(), "{bad:?}");
        assert!(subdivided_range(&[bad], 2, |x| Some(x[0].clone())).is_empty());
    }
    assert!(subdivided_range(&[Interval::UNIT], 0, |x| Some(x[0].clone())).is_empty());
    assert!(subdivided_range(&[Interval::UNIT], 5, |x| x[0].power(-1)).is_empty());
}
