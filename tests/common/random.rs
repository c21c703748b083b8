//! Seeds, and the doubles and intervals that tests draw.
//!
//! `T1P_TEST_SCALE=100` runs a hundred times as many seeds. `T1P_TEST_SEED=7` runs that seed alone.
//! With both, the seeds start at 7, so that a long campaign can be resumed or shared out.

use fastrand::Rng;

use super::Interval;
use super::exact::{Exact, exact, holds, power_of_two, ratio};

/// Names the seed of a test that fails.
struct Running(u64);

impl Drop for Running {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("to repeat this failure, set T1P_TEST_SEED={}", self.0);
        }
    }
}

fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} is {text:?}, which is no natural number")))
}

/// Runs `test` on `count` seeds. Each test draws its own numbers, since `stream` is mixed into them.
pub fn for_each_seed(stream: &str, count: u64, mut test: impl FnMut(&mut Rng)) {
    let salt = stream.bytes().fold(0u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    let seeds = match (setting("T1P_TEST_SEED"), setting("T1P_TEST_SCALE")) {
        (Some(seed), None) => seed..seed + 1,
        (first, scale) => first.unwrap_or(0)..first.unwrap_or(0) + count * scale.unwrap_or(1),
    };
    for seed in seeds {
        let _running = Running(seed);
        test(&mut Rng::with_seed(salt ^ seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    }
}

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// True once in `times`.
pub fn one_in(rng: &mut Rng, times: u32) -> bool {
    rng.u32(..times) == 0
}

/// Magnitudes at which floating-point code changes its behaviour.
pub const EDGES: [f64; 24] = [
    0.0,
    5e-324,
    1.5e-323,
    f64::MIN_POSITIVE,
    f64::MIN_POSITIVE.next_down(),
    f64::from_bits(63 << 52),
    1e-300,
    1.5e-162,
    f32::from_bits(1) as f64,
    f32::MIN_POSITIVE as f64,
    f64::EPSILON,
    0.5f64.next_down(),
    1f64.next_down(),
    1f64.next_up(),
    16_777_217.0,
    4_503_599_627_370_495.5,
    9_007_199_254_740_991.0,
    9_007_199_254_740_992.0,
    9_223_372_036_854_775_808.0,
    f32::MAX as f64,
    1.35e154,
    1e300,
    f64::MAX / 2.0,
    f64::MAX,
];

/// A population of doubles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// Small multiples of 1/4. Arithmetic on them is mostly exact, so ties and equalities are common.
    Small,
    /// Also numbers with all their digits, so that every step rounds.
    Inexact,
    /// Also the edges of the format, and any exponent.
    Extreme,
}

impl Numbers {
    pub const ALL: [Self; 3] = [Self::Small, Self::Inexact, Self::Extreme];

    pub fn number(self, rng: &mut Rng) -> f64 {
        let kinds = match self {
            Self::Small => 3,
            Self::Inexact => 7,
            Self::Extreme => 12,
        };
        let size = match rng.u32(..kinds) {
            0 | 1 => f64::from(rng.u32(..4)),
            2 => f64::from(rng.u32(..20)) / 4.0,
            3 => f64::from(rng.u32(1..40)) / 10.0,
            4 | 5 => 3.0 * rng.f64(),
            6 => rng.f64() * 2f64.powi(rng.i32(-30..30)),
            7 => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
            _ => pick(rng, &EDGES),
        };
        if rng.bool() { size } else { -size }
    }

    /// A bounded interval that is not empty.
    pub fn bounded(self, rng: &mut Rng) -> Interval {
        let a = self.number(rng);
        let b = match rng.u32(..10) {
            0 => a,
            1 if self != Self::Small => a.next_up().min(f64::MAX),
            2 => -a,
            _ => self.number(rng),
        };
        Interval::new(a.min(b), a.max(b))
    }

    /// An interval that is not empty.
    pub fn interval(self, rng: &mut Rng) -> Interval {
        let Interval { lo, hi } = self.bounded(rng);
        match rng.u32(..16) {
            0 => Interval::ENTIRE,
            1 => Interval::new(lo, f64::INFINITY),
            2 => Interval::new(f64::NEG_INFINITY, hi),
            _ => Interval::new(lo, hi),
        }
    }

    /// A member of a non-empty interval, most often an end. `[+∞, +∞]` holds the numbers beyond every double.
    pub fn member(self, rng: &mut Rng, range: Interval) -> Exact {
        let far = power_of_two(if self == Self::Extreme { 1030 } else { 40 });
        match (range.lo, range.hi) {
            (f64::INFINITY, _) => return power_of_two(1030),
            (_, f64::NEG_INFINITY) => return -power_of_two(1030),
            _ => {}
        }
        let inner = exact(self.number(rng));
        let ends = [range.lo, range.hi].map(|end| end.is_finite().then(|| exact(end)));
        match (ends, rng.u32(..8)) {
            (_, 0 | 1) if holds(range, &inner) => inner,
            ([Some(lo), Some(hi)], 2) => &lo + (hi - &lo) * ratio(rng.i64(1..8), 8),
            ([Some(lo), Some(hi)], _) => pick(rng, &[lo, hi]),
            ([Some(lo), None], 2 | 3) => lo + far,
            ([None, Some(hi)], 2 | 3) => hi - far,
            ([Some(end), None] | [None, Some(end)], _) => end,
            ([None, None], 2) => inner * far,
            ([None, None], _) => inner,
        }
    }
}
