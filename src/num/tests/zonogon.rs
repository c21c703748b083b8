use super::vector;
use crate::common::exact::Dyadic;
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::num::Interval;
use crate::num::zonogon::Zonogon;

/// The symbols' values where `x × y` is extreme along each edge, roughly. Those places are the candidates.
fn extreme_places(xs: &[f64], ys: &[f64]) -> Vec<Vec<f64>> {
    let place = |edge: usize| {
        let across = |i: usize| (xs[i] * ys[edge] - ys[i] * xs[edge]).signum();
        let mut signs: Vec<f64> =
            (0..xs.len()).map(|i| if i == edge || across(i).is_nan() { 0.0 } else { across(i) }).collect();
        let [x, y] =
            [xs, ys].map(|values| values.iter().zip(&signs).map(|(value, sign)| value * sign).sum::<f64>());
        let stationary = -0.5 * (x / xs[edge] + y / ys[edge]);
        [-1.0, 1.0, if stationary.abs() <= 1.0 { stationary } else { 0.0 }].map(|along| {
            signs[edge] = along;
            signs.clone()
        })
    };
    (0..xs.len()).flat_map(place).collect()
}

fn zonogon(xs: &[f64], ys: &[f64]) -> Zonogon {
    let mut zonogon = Zonogon::default();
    xs.iter().zip(ys).for_each(|(&x, &y)| zonogon.push(x, y));
    zonogon
}

#[test]
fn the_range_holds_every_product_though_the_entries_were_rounded() {
    for_each_seed("zonogon", 200, |rng| {
        let length = pick(rng, &[1, 1, 2, 2, 3, 4, 9]);
        let (xs, scale) = (vector(rng, length), pick(rng, &[1.0, 0.7, 0.1]));
        let ys = if rng.bool() { vector(rng, length) } else { xs.iter().map(|x| x * -0.3).collect() };
        let [rounded_xs, rounded_ys] =
            [&xs, &ys].map(|values| values.iter().map(|value| value * scale).collect::<Vec<f64>>());
        let ranges = [1, 8, 64].map(|steps| zonogon(&rounded_xs, &rounded_ys).product_range(steps));
        for place in extreme_places(&xs, &ys) {
            let [x, y] = [&xs, &ys]
                .map(|values| Dyadic::of_products(values.iter().copied().zip(place.iter().copied())));
            let product = x.times(&y).times(&Dyadic::of_products([(scale, scale)]));
            assert!(
                ranges.iter().all(|&range| product.is_in(range)),
                "{ranges:?} for {scale} × {xs:?}, {ys:?} at {place:?}"
            );
        }
    });
}

/// With u = 2⁻⁵³, the generators `(1 + u, −1 + u/2)` and `(1 − u/2, −1 − u)` are equal once rounded, yet their
/// difference is `(δ, δ)` for δ = 3u/2.
#[test]
fn generators_that_rounding_made_parallel_still_span_an_area() {
    for (sign, scale) in [(1.0, 1.0), (-1.0, 1.0), (1.0, 2f64.powi(200)), (1.0, 2f64.powi(-200))] {
        let (delta, steps) = (0.75 * f64::EPSILON, 8);
        let range = zonogon(&[1.0; 2], &[-sign * scale; 2]).product_range(steps);
        assert!(range.contains(sign * scale * delta * delta), "{range}");
    }
}

#[test]
fn enough_steps_find_the_exact_range() {
    for_each_seed("tight zonogon", 200, |rng| {
        let length = rng.usize(2..20);
        let [xs, ys] = [(); 2]
            .map(|()| (0..length).map(|_| rng.f64() + Numbers::Small.number(rng)).collect::<Vec<f64>>());
        let product = |place: Vec<f64>| {
            let [x, y] = [&xs, &ys]
                .map(|values| values.iter().zip(&place).map(|(value, sign)| value * sign).sum::<f64>());
            Interval::point(x * y)
        };
        let reached = extreme_places(&xs, &ys).into_iter().map(product).fold(Interval::ZERO, Interval::hull);
        let found = zonogon(&xs, &ys).product_range(64);
        assert!(
            found.is_subset(reached.inflate(1e-6 * reached.width())),
            "{found} exceeds {reached} for {xs:?}, {ys:?}"
        );
    });
}
