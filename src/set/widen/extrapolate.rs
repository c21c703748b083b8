//! How far a widening moves the bounds. Any answer is sound.
//!
//! A loop that contracts overshoots a bound by less the further out the bound is. If the overshoot is an affine
//! function of the bound, the secant finds where it ends, or that it never does. Other bounds feed one another, so
//! moving one far would only unsettle the rest. They move together, each in proportion to its variable's size.

use crate::num::Interval;
use crate::set::value::Trend;

/// From this age on, an unstable bound goes to infinity.
pub(super) const FINITE_STEPS: u8 = 24;

/// From this age on, so does one that still falls short by this share of its variable's size.
const HASTY_STEPS: u8 = 8;
const HASTY_SHORTFALL: f64 = 0.2;

/// For how many widenings a bound that has become stable still moves with the others.
const IDLE_STEPS: u8 = 3;

/// Slopes this close, relatively, lie on one line. More trusts the secant on curves.
const SAME_SLOPE: f64 = 1e-4;
/// An overshoot that falls more slowly than this never ends. Less chases rounding errors.
const FLAT_SLOPE: f64 = 1e-9;
/// How far past the secant's fixpoint one bound goes, doubled at each age, and how far a group goes. More saves steps.
const SECANT_MARGIN: f64 = 1.0 / 4096.0;
const SECANT_OVERSHOOT: f64 = 1.1;

/// A number that grows with a variable's age. Each trades width for fewer steps.
struct Schedule {
    first: f64,
    ratio: f64,
}

impl Schedule {
    fn at(&self, age: u8) -> f64 {
        self.first * self.ratio.powi(age.into())
    }
}

/// The least step of an unstable bound, as a share of its variable's size.
const LEAST_STEP: Schedule = Schedule { first: 1e-13, ratio: 3.0 };
/// The least that a group adds, as a multiple of its growth.
const LEAST_LEAP: Schedule = Schedule { first: 0.5, ratio: 1.2 };
/// The limits on what a group adds, as a share of each variable's size.
const LEAST_SHARE: Schedule = Schedule { first: 0.001, ratio: 1.3 };
const MOST_SHARE: Schedule = Schedule { first: 0.03, ratio: 1.2 };

/// An interval to enlarge.
pub(super) struct Stretch {
    /// Its bounds may cross.
    pub old: Interval,
    pub needed: Interval,
    /// The scale of the variable.
    pub size: f64,
    pub age: u8,
    /// Whether rows bound it too. Each of its steps is then dear, so it takes few.
    pub is_counter: bool,
    /// Of the lower and the upper bound.
    pub trends: [Trend; 2],
}

/// One upper bound, or one lower bound negated.
struct Bound {
    value: f64,
    needed: f64,
    growth: f64,
    slope: Option<f64>,
    size: f64,
    age: u8,
    is_counter: bool,
    trend: Trend,
}

/// The power of ten between `needed` and `limit`, or else `limit`. The first step is blind, and programs like those.
fn round_limit(needed: f64, limit: f64) -> f64 {
    let round = if needed > 0.0 { libm::exp10(libm::log10(needed).ceil()) } else { limit };
    if round > needed { round.min(limit) } else { limit }
}

fn are_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME_SLOPE * a.abs() + FLAT_SLOPE
}

impl Bound {
    fn of(stretch: &Stretch) -> [Self; 2] {
        let Stretch { old, needed, size, age, is_counter, trends } = *stretch;
        [(-old.lo, -needed.lo, trends[0]), (old.hi, needed.hi, trends[1])].map(|(value, needed, trend)| {
            let growth = if needed > value { needed - value } else { 0.0 };
            let slope =
                (growth > 0.0 && trend.growth > 0.0).then(|| (growth - trend.growth) / trend.last_step);
            Self {
                value,
                needed,
                growth,
                slope: slope.filter(|slope| slope.is_finite()),
                size,
                age,
                is_counter,
                trend,
            }
        })
    }

    /// The slope, if three observations lie on one line.
    fn steady_slope(&self) -> Option<f64> {
        self.slope.filter(|&slope| self.trend.slope.is_some_and(|before| are_close(slope, before)))
    }

    fn is_moving(&self) -> bool {
        (self.growth > 0.0 || self.trend.momentum > 0)
            && (self.value + self.growth).is_finite()
            && self.age < FINITE_STEPS
            && (self.age < HASTY_STEPS || self.growth < HASTY_SHORTFALL * self.size)
    }

    /// The new bound, at least `needed`.
    fn advance(&mut self, pace: Pace) -> f64 {
        let Self { value, needed, growth, size, age, trend, .. } = *self;
        let line = self.steady_slope().or(pace.common_slope.filter(|_| growth > 0.0));
        let step = match line {
            _ if !self.is_moving() && growth == 0.0 => return value,
            _ if !self.is_moving() => return f64::INFINITY,
            _ if self.is_counter && trend.growth == 0.0 => growth,
            _ if self.is_counter && growth >= trend.growth => return f64::INFINITY,
            Some(slope) if slope > -FLAT_SLOPE => return f64::INFINITY,
            Some(slope) => {
                growth / (-slope).min(1.0) * (1.0 + 2f64.powi(age.min(HASTY_STEPS).into()) * SECANT_MARGIN)
            }
            None if age == 0 => round_limit(needed, value + 2.0 * growth) - value,
            None => growth + pace.share * size,
        };
        // The floor outruns the rounding errors of the loop's body.
        let floor =
            if growth > 0.0 { size * LEAST_STEP.ratio.powi(age.into()) * LEAST_STEP.first } else { 0.0 };
        let moved = match value + if self.is_counter { step } else { step.max(floor) } {
            moved if moved.is_nan() => f64::INFINITY,
            moved if needed.max(value) <= 0.0 && moved > 0.0 => 0.0,
            moved => moved.max(needed),
        };
        let momentum = match line {
            _ if self.is_counter => 0,
            Some(_) => 0,
            None if growth > 0.0 => IDLE_STEPS,
            None => trend.momentum - 1,
        };
        self.trend = Trend { growth, slope: self.slope, last_step: moved - value, momentum };
        moved
    }
}

/// What the bounds that move together agree on.
#[derive(Clone, Copy)]
struct Pace {
    /// A falling slope that all have.
    common_slope: Option<f64>,
    /// The share of its variable's size that each adds to what is needed.
    share: f64,
}

impl Pace {
    fn of(bounds: &[[Bound; 2]]) -> Self {
        let group =
            bounds.iter().flatten().filter(|bound| bound.is_moving() && bound.steady_slope().is_none());
        let mut slopes = group.clone().filter(|bound| bound.growth > 0.0).map(|bound| bound.slope);
        let first = slopes.next().flatten().filter(|&slope| slope < -FLAT_SLOPE);
        let common_slope =
            first.filter(|&first| slopes.all(|slope| slope.is_some_and(|slope| are_close(slope, first))));
        let total =
            |part: fn(&Bound) -> f64| group.clone().map(|bound| part(bound) / bound.size).sum::<f64>();
        let (growth, before) = (total(|bound| bound.growth), total(|bound| bound.trend.growth));
        if common_slope.is_some() || growth == 0.0 {
            return Self { common_slope, share: 0.0 };
        }
        let age = group.clone().map(|bound| bound.age).max().unwrap_or(0);
        let secant = if growth < before {
            total(|bound| bound.trend.last_step) / (before - growth) - 1.0
        } else {
            0.0
        };
        // Overshooting costs precision for good, and falling short only another step. So boldness grows slowly.
        let share = (SECANT_OVERSHOOT * secant).max(LEAST_LEAP.at(age)) * growth / group.count() as f64;
        Self { common_slope, share: share.min(MOST_SHARE.at(age)).max(LEAST_SHARE.at(age)) }
    }
}

/// For each stretch, a range that holds what is needed and what it had. Updates the trends.
pub(super) fn extrapolate(stretches: &mut [Stretch]) -> Vec<Interval> {
    let bounds: Vec<[Bound; 2]> = stretches.iter().map(Bound::of).collect();
    let pace = Pace::of(&bounds);
    let range = |(stretch, [mut low, mut high]): (&mut Stretch, [Bound; 2])| {
        let range = Interval::new(-low.advance(pace), high.advance(pace));
        stretch.trends = [low.trend, high.trend];
        range
    };
    stretches.iter_mut().zip(bounds).map(range).collect()
}
