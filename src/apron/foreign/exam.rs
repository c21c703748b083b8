//! Questions with known answers, which tell how far a foreign manager can be trusted.
//!
//! Real managers get these wrong. APRON 0.9.10's floating-point boxes round some products inward, as every
//! floating-point domain does under Valgrind. NewPolka over machine integers overflows silently, and
//! PPL's grids truncate their bounds.

use std::sync::Arc;

use super::Element;
use super::manager::Manager;
use crate::Interval;
use crate::noise::Relation;
use crate::num::round::{add_up, mul_up};

/// From the most trust to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Its answers are taken as they are.
    Sound,
    /// It errs in the last bits. What it is told and what it answers are both widened by a [`margin`].
    RoundsInward,
    /// It is not used.
    Wrong,
}

/// 2⁻⁴⁰: some eight thousand rounding errors.
const RELATIVE_MARGIN: f64 = f64::from_bits((1023 - 40) << 52);
/// 2⁵⁰⁰. Past this, rounding inward could turn an overflow into a finite bound.
const LARGEST: f64 = f64::from_bits((1023 + 500) << 52);

/// More than the rounding error of `Σ coefficients[i] × εᵢ`, where no `|εᵢ|` is above `magnitude`.
pub fn margin(coefficients: &[f64], magnitude: f64) -> Option<f64> {
    let weight = coefficients.iter().fold(0.0, |sum, factor| add_up(sum, factor.abs()));
    let underflow = mul_up(add_up(weight, 1.0), f64::MIN_POSITIVE);
    (weight.max(magnitude) < LARGEST)
        .then(|| add_up(mul_up(mul_up(weight, magnitude), RELATIVE_MARGIN), underflow))
}

/// None if a call failed, so that there is no verdict yet.
pub fn examine(manager: &Arc<Manager>) -> Option<Verdict> {
    let mut verdict = Verdict::Sound;
    for Question { bounds, relations, sums } in questions() {
        let element = Element::new(manager, &bounds, &relations, false)?;
        for (coefficients, truth) in sums {
            let answer = if element.is_empty { Interval::EMPTY } else { element.ask(&coefficients)? };
            if !truth.is_subset(answer.inflate(truth.magnitude() * RELATIVE_MARGIN / 256.0)) {
                // The later questions may crash a manager that overflows.
                return Some(Verdict::Wrong);
            }
            if !truth.is_subset(answer) {
                verdict = Verdict::RoundsInward;
            }
        }
    }
    Some(verdict)
}

struct Question {
    bounds: Vec<Interval>,
    relations: Vec<Relation>,
    /// Sums, each with the least interval of doubles that holds its range.
    sums: Vec<(Vec<f64>, Interval)>,
}

fn questions() -> Vec<Question> {
    let scaled = |range: Interval, factors: &[f64]| Question {
        bounds: vec![range],
        relations: Vec::new(),
        sums: factors.iter().map(|&factor| (vec![factor], range.scale(factor))).collect(),
    };
    let quotient = |factor: f64, range: Interval| Question {
        bounds: vec![Interval::symmetric(4.0)],
        relations: vec![Relation { coefficients: vec![factor], range }],
        sums: vec![(vec![1.0], range / Interval::point(factor))],
    };
    let (first, second) = (Interval::new(0.1, 0.7), Interval::new(0.2, 0.9));
    let large = (1_u64 << 40) as f64;
    vec![
        scaled(Interval::point(-0.75), &[1.0]),
        scaled(Interval::new(-large, large), &[large + 1.0]),
        scaled(first, &[0.3, -0.3, 0.9, -0.9]),
        scaled(-first, &[0.3, -0.3, 0.9, -0.9]),
        scaled(Interval::new(-0.1, 0.7), &[0.3, -0.3, 0.9, -0.9]),
        quotient(3.0, Interval::UNIT),
        quotient(-0.3, first),
        Question {
            bounds: vec![first, second],
            relations: Vec::new(),
            sums: vec![(vec![1.0, 1.0], first + second), (vec![1.0, -1.0], first - second)],
        },
    ]
}
