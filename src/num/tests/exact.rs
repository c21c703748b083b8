use fastrand::Rng;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

use super::vector;
use crate::common::exact::{Exact, enclosure, exact, power_of_two};
use crate::common::random::{for_each_seed, pick};
use crate::num::exact::{Dyadic, common_scale, enclose_ratio, gcd, make_primitive};

/// Runs of equal bits make the quotients that are hardest to guess.
fn whole(rng: &mut Rng) -> BigUint {
    let digit = |rng: &mut Rng| {
        let any = rng.u32(..);
        pick(rng, &[any, any, any, 0, 1, u32::MAX])
    };
    BigUint::new((0..rng.usize(..12)).map(|_| digit(rng)).collect())
}

#[test]
fn divisors_are_the_greatest() {
    for_each_seed("divisors", 3000, |rng| {
        let (common, first) = (whole(rng) + 1u8, whole(rng));
        let second = if rng.bool() { whole(rng) } else { &first + rng.u64(..) };
        let (a, b) = (first * &common, second * common);
        assert_eq!(gcd(a.clone(), b.clone()), a.gcd(&b));
        let entries = [-BigInt::from(a.clone()), BigInt::ZERO, b.clone().into()];
        let mut primitive = entries.clone();
        let divisor = make_primitive(&mut primitive);
        assert_eq!((divisor.magnitude(), primitive.map(|entry| entry * &divisor)), (&a.gcd(&b), entries));
    });
}

#[test]
fn sums_of_products_are_exact_and_tightly_enclosed() {
    for_each_seed("dyadic", 300, |rng| {
        let numbers = vector(rng, 4);
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| Dyadic::from(numbers[index]));
        let sum = &(&a * &b) + &(&c * &d);
        let expected = exact(numbers[0]) * exact(numbers[1]) + exact(numbers[2]) * exact(numbers[3]);
        let (wholes, unit) = common_scale([&sum, &a].into_iter());
        let values: Vec<Exact> =
            wholes.into_iter().map(|whole| Exact::from(whole) * power_of_two(unit)).collect();
        assert_eq!(sum.enclosure(), enclosure(&expected));
        assert_eq!(values, [expected, exact(numbers[0])]);
    });
}

#[test]
fn ratios_are_tightly_enclosed() {
    for_each_seed("ratios", 300, |rng| {
        let above = (BigInt::from(whole(rng)) * pick(rng, &[1, -1])) << pick(rng, &[0, 0, 900]);
        let below = BigInt::from(whole(rng) + 1u8) << pick(rng, &[0, 0, 900]);
        assert_eq!(enclose_ratio(&above, &below), enclosure(&Exact::new(above, below)));
    });
}
