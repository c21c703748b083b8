//! Each instruction set that the processor has, against the portable path and against exact arithmetic.

use super::{absorbing, vector};
use crate::common::exact::Dyadic;
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::num::kernel::{self, Kernels};
use crate::num::sparse;

/// Past every multiple of the lane counts, with every remainder.
const LENGTHS: std::ops::Range<usize> = 0..36;

/// The results and the error bound of the path chosen by length, then of each instruction set.
fn every_add_scaled(sums: &[f64], factor: f64, values: &[f64]) -> Vec<(Vec<f64>, f64)> {
    let paths = [None].into_iter().chain(Kernels::all().into_iter().map(Some));
    let run = |path: Option<Kernels>| {
        let mut results = sums.to_vec();
        let error = match path {
            Some(kernels) => kernels.add_scaled(&mut results, factor, values),
            None => kernel::add_scaled(&mut results, factor, values),
        };
        (results, error)
    };
    paths.map(run).collect()
}

fn assert_add_scaled_is_bounded(sums: &[f64], factor: f64, values: &[f64]) {
    let outcomes = every_add_scaled(sums, factor, values);
    for (path, (results, bound)) in outcomes.iter().enumerate().filter(|(_, outcome)| outcome.1.is_finite()) {
        let mut error = Dyadic::default();
        for ((&sum, &value), &result) in sums.iter().zip(values).zip(results) {
            error.add(Dyadic::of_products([(sum, 1.0), (factor, value), (result, -1.0)]).abs());
        }
        assert!(
            error.compare(*bound).is_le(),
            "path {path}: {sums:?} + {factor:e} × {values:?} errs by over {bound:e}"
        );
        assert!(path == 0 || *results == outcomes[1].0, "path {path} differs from the portable one");
    }
}

#[test]
fn linear_combinations_bound_their_error() {
    for_each_seed("add_scaled", 20, |rng| {
        for length in LENGTHS {
            let (values, factor) = (vector(rng, length), vector(rng, 1)[0]);
            let sums = match rng.u32(..4) {
                0 => vec![0.0; length],
                1 => values.iter().map(|value| (-factor * value).clamp(f64::MIN, f64::MAX)).collect(),
                _ => vector(rng, length),
            };
            assert_add_scaled_is_bounded(&sums, factor, &values);
        }
    });
}

#[test]
fn one_inexact_lane_is_noticed() {
    let inexact = [
        (1.0, 1.0, 1e-20),
        (1e-20, 1.0, 1.0),
        (0.0, 3.0, 0.1),
        (0.0, 0.5, 5e-324),
        (0.0, 1e-200, 1e-200),
        (1.0, 0.1, 1e-15),
    ];
    for (length, (sum, factor, value)) in LENGTHS.flat_map(|length| inexact.map(|case| (length, case))) {
        for lane in 0..length {
            let only = |entry: f64| {
                (0..length).map(|index| if index == lane { entry } else { 0.0 }).collect::<Vec<f64>>()
            };
            assert_add_scaled_is_bounded(&only(sum), factor, &only(value));
        }
    }
}

#[test]
fn errors_that_are_rounded_down_as_they_add_up_are_covered() {
    for length in LENGTHS.chain([400]) {
        let values: Vec<f64> = absorbing(length).iter().map(|value| value * 2f64.powi(-60)).collect();
        assert_add_scaled_is_bounded(&vec![1.0; length], 1.0, &values);
        assert_add_scaled_is_bounded(
            &vec![1.0; length],
            (f64::EPSILON / 2.0).next_down(),
            &vec![1.0; length],
        );
        // Each lane errs by nearly half a unit of its result, and the sum of those results absorbs all but the first.
        let sums: Vec<f64> = (0..length).map(|index| if index == 0 { 1.0 } else { 2f64.powi(-54) }).collect();
        let values: Vec<f64> =
            sums.iter().map(|sum| sum * f64::EPSILON / 2.0 * (1.0 - f64::EPSILON)).collect();
        assert_add_scaled_is_bounded(&sums, 1.0 + f64::EPSILON, &values);
    }
}

#[test]
fn exact_combinations_have_no_error() {
    for_each_seed("exact add_scaled", 5, |rng| {
        for length in LENGTHS {
            let [sums, values] =
                [(); 2].map(|()| (0..length).map(|_| Numbers::Small.number(rng)).collect::<Vec<f64>>());
            let factor = pick(rng, &[1.0, -1.0, 3.0, -0.625, 1e6]);
            let expected: Vec<f64> =
                sums.iter().zip(&values).map(|(sum, value)| sum + factor * value).collect();
            every_add_scaled(&sums, factor, &values)
                .into_iter()
                .for_each(|outcome| assert_eq!(outcome, (expected.clone(), 0.0)));
        }
    });
}

#[test]
fn an_overflow_shows_in_the_error() {
    for (length, factor) in LENGTHS.skip(1).flat_map(|length| [1.0, 2.0, 1.1].map(|factor| (length, factor)))
    {
        let mut large = vec![1.0; length];
        large[length * 2 / 3] = f64::MAX;
        assert!(every_add_scaled(&large, factor, &large).iter().all(|outcome| !outcome.1.is_finite()));
    }
}

fn assert_norms_are_above(values: &[f64]) {
    let sum = Dyadic::of_products(values.iter().map(|value| (value.abs(), 1.0)));
    let rough: f64 = values.iter().map(|value| value.abs()).sum();
    for norm in Kernels::all().into_iter().map(|kernels| kernels.norm(values)).chain([kernel::norm(values)]) {
        assert!(
            sum.compare(norm).is_le() && norm <= rough * (1.0 + 1e-12),
            "{values:?} has no norm {norm:e}"
        );
    }
}

#[test]
fn norms_are_close_upper_bounds() {
    for_each_seed("norm", 10, |rng| LENGTHS.for_each(|length| assert_norms_are_above(&vector(rng, length))));
    LENGTHS.chain([400]).for_each(|length| assert_norms_are_above(&absorbing(length)));
}

#[test]
fn the_extent_of_a_zonogon_is_an_upper_bound() {
    let check = |xs: &[f64], ys: &[f64], slope: f64| {
        let mut extent = Dyadic::default();
        xs.iter().zip(ys).for_each(|(&x, &y)| extent.add(Dyadic::of_products([(slope, x), (y, 1.0)]).abs()));
        for kernels in Kernels::all() {
            assert!(
                extent.compare(kernels.support(xs, ys, slope).extent).is_le(),
                "{kernels:?}: {slope:e}, {xs:?}, {ys:?}"
            );
        }
    };
    for_each_seed("support", 10, |rng| {
        LENGTHS.for_each(|length| check(&vector(rng, length), &vector(rng, length), vector(rng, 1)[0]))
    });
    for length in LENGTHS.chain([400]) {
        check(&absorbing(length), &vec![0.0; length], 1.0);
        check(&vec![1e-200; length], &vec![0.0; length], 1e-140);
    }
}

#[test]
fn every_path_finds_the_same_vertex() {
    for_each_seed("vertex", 3, |rng| {
        for length in LENGTHS {
            let [xs, ys] = [(); 2].map(|()| {
                (0..length).map(|_| f64::from(rng.i32(1..9) * pick(rng, &[1, -1]))).collect::<Vec<f64>>()
            });
            let signed = |values: &[f64]| {
                (0..length).map(|i| (1.01 * xs[i] + ys[i]).signum() * values[i]).sum::<f64>()
            };
            for found in Kernels::all().into_iter().map(|kernels| kernels.support(&xs, &ys, 1.01)) {
                assert_eq!((found.x, found.y), (signed(&xs), signed(&ys)));
            }
        }
    });
}

#[test]
fn the_common_prefix_ends_at_the_first_difference() {
    let whole: Vec<u64> = (0..50).map(|index| 3 * index + 1).collect();
    for length in 0..whole.len() {
        assert_eq!(
            [
                sparse::common_prefix(&whole[..length], &whole),
                sparse::common_prefix(&whole, &whole[..length])
            ],
            [length; 2]
        );
        for (flips, bits) in [(1, 1 << 63), (2, 1 << 63), (whole.len(), u64::MAX)] {
            let mut other = whole.clone();
            other.iter_mut().skip(length).take(flips).for_each(|entry| *entry ^= bits);
            assert_eq!(
                [sparse::common_prefix(&whole, &other), sparse::common_prefix(&other, &whole)],
                [length; 2]
            );
        }
    }
}

#[test]
fn a_zero_is_found_in_any_lane() {
    for length in LENGTHS {
        let values: Vec<f64> = (0..length).map(|index| [5e-324, -1.0, f64::MAX][index % 3]).collect();
        assert!(!kernel::has_zero(&values));
        for (lane, zero) in (0..length).flat_map(|lane| [(lane, 0.0), (lane, -0.0)]) {
            let mut values = values.clone();
            values[lane] = zero;
            assert!(kernel::has_zero(&values), "{values:?}");
        }
    }
}

/// Without them, the tests above would check nothing.
#[test]
fn the_portable_and_the_native_path_are_among_those_tested() {
    let names: Vec<&str> = Kernels::all().into_iter().map(Kernels::name).collect();
    assert_eq!([names[0], names[names.len() - 1]], ["portable", Kernels::native().name()]);
}
