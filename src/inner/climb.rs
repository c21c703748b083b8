//! The short local search that pushes the goal of a trace one way.

use super::op::Slot;
use super::solver::{LENIENT, Solver, dot};

/// The leaps, and then the steps along the gradient. More of either climb higher, and leave work for fewer paths.
const MOST_LEAPS: usize = 6;
const MOST_STEPS: usize = 30;
/// The search ends after this many steps in a row that gain nothing.
const MOST_SETBACKS: usize = 5;
/// It also ends on a step that gains less than this share of the height.
const NEGLIGIBLE: f64 = 1e-11;
/// The first step, as a share of an input's scale. More reaches a far peak sooner, and oversteps a near one.
const FIRST_STRIDE: f64 = 0.25;
/// A setback divides the stride by this, and a slope that does not bend multiplies it. More adapts faster, and more coarsely.
const STRIDE_FACTOR: f64 = 4.0;
/// The most that a stride grows in one step. More trusts a nearly flat parabola further.
const MOST_GROWTH: f64 = 64.0;

/// A point that passes the tests as far as floating point can tell, and how high it is.
#[derive(Clone)]
pub(super) struct Candidate {
    pub point: Vec<f64>,
    pub height: f64,
}

/// The height to maximize: `sign × goal`.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub goal: Slot,
    pub sign: f64,
}

impl Solver<'_> {
    pub(super) fn candidate(&mut self, mut point: Vec<f64>, aim: Aim) -> Option<Candidate> {
        let passes = self.repair(&mut point, LENIENT);
        let height = aim.sign * self.value(aim.goal);
        (passes && height.is_finite()).then_some(Candidate { point, height })
    }

    /// The corner of the box that the derivatives at `point` lead to, whatever the tests say.
    pub(super) fn corner(
        point: &[f64],
        slope: &[f64],
        bounds: impl Fn(usize) -> crate::Interval,
    ) -> Vec<f64> {
        let end = |input: usize| match slope[input] {
            rising if rising > 0.0 => bounds(input).hi,
            falling if falling < 0.0 => bounds(input).lo,
            _ => point[input],
        };
        (0..point.len()).map(end).collect()
    }

    /// The gradient of the height, at the `point` evaluated last.
    pub(super) fn slope(&mut self, point: &[f64], aim: Aim) -> Vec<f64> {
        let mut slope = self.gradient(aim.goal, point);
        slope.iter_mut().for_each(|entry| *entry *= aim.sign);
        slope
    }

    /// Leaps from corner to corner, which ends a linear problem at once, then follows the projected gradient.
    pub(super) fn climb(&mut self, mut best: Candidate, aim: Aim) -> Candidate {
        let trace = self.trace;
        self.evaluate(&best.point);
        let mut slope = self.slope(&best.point, aim);
        for _ in 0..MOST_LEAPS {
            let corner = Self::corner(&best.point, &slope, |input| trace.bounds(input));
            if corner == best.point {
                return best;
            }
            let Some(higher) = self.candidate(corner, aim).filter(|next| next.height > best.height) else {
                break;
            };
            best = higher;
            slope = self.slope(&best.point, aim);
        }

        let inputs = 0..slope.len();
        let free = inputs.clone().filter(|&input| self.can_move(input, best.point[input], slope[input]));
        let mut stride = FIRST_STRIDE / free.map(|input| slope[input].abs()).fold(0.0, f64::max);
        let mut setbacks = 0;
        for _ in 0..MOST_STEPS {
            let scale = |input: usize| trace.scale(input, best.point[input]);
            let ahead =
                |input: usize| trace.admit(input, best.point[input] + stride * slope[input] * scale(input));
            let next: Vec<f64> = inputs.clone().map(ahead).collect();
            if !stride.is_finite() || next == best.point || setbacks == MOST_SETBACKS {
                break;
            }
            let Some(higher) = self.candidate(next, aim).filter(|next| next.height > best.height) else {
                (stride, setbacks) = (stride / STRIDE_FACTOR, setbacks + 1);
                continue;
            };
            let moved = |input: usize| {
                (higher.point[input] - best.point[input]) / scale(input).max(f64::MIN_POSITIVE)
            };
            let step: Vec<f64> = inputs.clone().map(moved).collect();
            let gain = higher.height - best.height;
            (best, setbacks) = (higher, 0);
            if gain <= NEGLIGIBLE * best.height.abs() {
                break;
            }
            // Barzilai and Borwein's stride: the one that is exact on a parabola.
            let earlier = std::mem::replace(&mut slope, self.slope(&best.point, aim));
            let bend = dot(&step, &earlier) - dot(&step, &slope);
            stride = if bend > 0.0 {
                (dot(&step, &step) / bend).min(MOST_GROWTH * stride)
            } else {
                STRIDE_FACTOR * stride
            };
        }
        best
    }
}
