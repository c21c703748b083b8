//! Where a piece is split, and which of its points are tried.
//!
//! The coordinate is chosen by trial, since what a linearisation loses belongs to no input's symbol. A piece
//! inherits what each split last gained, and tries the coordinates in that order until one keeps its promise. Where
//! no single split gains, the widest coordinate is split.

use std::cmp::Ordering;

use super::Problem;
use crate::Interval;

/// A coordinate is not split below this share of its magnitude, where rounding outweighs the gain.
const FINEST: f64 = 1e-12;
/// Nor more often than this, which ends the descent on a pole at 0.
const MAX_HALVINGS: u8 = 60;
/// A gain counts if it is this share of the gap, divided by the number of coordinates.
const LEAST_GAIN: f64 = 0.5;
/// A split that disposes of one half counts too, unless its coordinate is already so many splits ahead of another.
const MAX_LEAD: u8 = 2;
/// A range whose ends differ by more than this factor is split at their geometric mean.
const WIDE_RATIO: f64 = 64.0;
/// What a coordinate is expected to gain after it has been split, as a share of what that gained.
const DECAY: f64 = 0.5;
/// A point is this share of the width inside the box, whose ends may be excluded or only enclosures.
const INSET: f64 = 1e-12;
/// 2⁶⁴ over the golden ratio, whose multiples have well-mixed high bits.
const SCRAMBLE: u64 = 0x9E37_79B9_7F4A_7C15;

#[derive(Clone, Copy)]
struct History {
    /// By how much its last trial lowered the bound.
    gain: f64,
    /// The share of the range at which the objective seemed higher: 0, 1/2 or 1.
    lean: f32,
    halvings: u8,
}

pub(super) struct Leaf {
    pub piece: Vec<Interval>,
    pub bound: f64,
    /// Of two with one bound, the later is split first: a piece that cannot be improved is then soon found.
    pub serial: u64,
    history: Vec<History>,
}

impl Leaf {
    pub fn root(whole: &[Interval], bound: f64) -> Self {
        let history = vec![History { gain: f64::INFINITY, lean: 0.5, halvings: 0 }; whole.len()];
        Self { piece: whole.to_vec(), bound: bound.min(f64::INFINITY), serial: 0, history }
    }
}

impl Ord for Leaf {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound).then(self.serial.cmp(&other.serial))
    }
}

impl PartialOrd for Leaf {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Leaf {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Leaf {}

#[derive(Default)]
pub(super) struct Split {
    /// None if the piece is as small as it gets.
    pub halves: Option<[Leaf; 2]>,
    /// Points, each with what it reaches.
    pub reached: Vec<(Vec<f64>, Vec<f64>)>,
    pub work: u64,
}

/// Two ranges that cover `range`.
fn halves(range: Interval, is_integer: bool) -> Option<[Interval; 2]> {
    let size = range.abs();
    let middle = match size.lo > 0.0 && size.hi > WIDE_RATIO * size.lo {
        true => (size.lo.sqrt() * size.hi.sqrt()).copysign(range.lo),
        false => range.mid(),
    };
    let next = middle.floor() + 1.0;
    let (end, start) =
        if is_integer && next - middle.floor() == 1.0 { (middle.floor(), next) } else { (middle, middle) };
    let is_proper = range.lo <= end && end < range.hi && range.lo < start && start <= range.hi;
    (is_proper && range.width() > FINEST * size.hi)
        .then(|| [Interval::new(range.lo, end), Interval::new(start, range.hi)])
}

fn point(
    problem: &impl Problem,
    piece: &[Interval],
    whole: &[Interval],
    share: impl Fn(usize) -> f64,
) -> Vec<f64> {
    let coordinate = |index: usize| {
        let (range, share) = (piece[index], share(index));
        let value = range.lo * (1.0 - share) + range.hi * share;
        let Interval { lo, hi } = whole[index];
        let inset = (INSET * hi - INSET * lo).max(4.0 * f64::EPSILON * value.abs());
        match problem.is_integer(index) {
            true => value.round(),
            false if hi - lo > 2.0 * inset => value.max(lo + inset).min(hi - inset),
            false => value,
        }
    };
    (0..piece.len()).map(coordinate).collect()
}

/// The centre and two corners.
pub(super) fn first_points(problem: &impl Problem, whole: &[Interval]) -> Vec<Vec<f64>> {
    let mut points = Vec::from([0.5, 0.0, 1.0].map(|share| point(problem, whole, whole, |_| share)));
    points.dedup();
    points
}

/// The two ranges of a coordinate, and the bound over each.
#[derive(Clone, Copy)]
struct Trial {
    index: usize,
    ranges: [Interval; 2],
    bounds: [f64; 2],
}

/// A piece that is to be split, for the sake of one objective.
pub(super) struct Task {
    pub objective: usize,
    pub leaf: Leaf,
    /// A bound that is low enough.
    pub goal: f64,
}

impl Task {
    /// The trial that is best, with `history` brought up to date.
    fn choose(&self, problem: &impl Problem, history: &mut [History], work: &mut u64) -> Option<Trial> {
        let Self { objective, leaf, goal } = self;
        let splittable = |index: usize| {
            let halves = halves(leaf.piece[index], problem.is_integer(index))?;
            (history[index].halvings < MAX_HALVINGS).then_some((index, halves))
        };
        let mut candidates: Vec<(usize, [Interval; 2])> = (0..history.len()).filter_map(splittable).collect();
        candidates.sort_by(|a, b| history[b.0].gain.total_cmp(&history[a.0].gain));
        let widest = *candidates.iter().min_by_key(|(index, _)| history[*index].halvings)?;
        let fewest = history[widest.0].halvings;
        let gap =
            if (leaf.bound - goal).is_finite() { leaf.bound - goal } else { leaf.bound.abs().min(f64::MAX) };
        let least = (LEAST_GAIN * gap / history.len() as f64).max(f64::MIN_POSITIVE);

        let mut attempt = |(index, ranges): (usize, [Interval; 2]), history: &mut History| {
            let mut piece = leaf.piece.clone();
            let bounds = ranges.map(|range| {
                piece[index] = range;
                let estimate = problem.bound(&piece);
                *work += estimate.work;
                estimate.values[*objective].min(leaf.bound)
            });
            let (lower, higher) = (bounds[0].min(bounds[1]), bounds[0].max(bounds[1]));
            let disposes = lower <= *goal || (lower.is_finite() && higher == f64::INFINITY);
            let floor = if disposes && history.halvings < fewest + MAX_LEAD { least } else { 0.0 };
            history.gain = if higher < leaf.bound { leaf.bound - higher } else { 0.0 }.max(floor);
            history.lean = if lower == higher { 0.5 } else { f32::from(bounds[1] > bounds[0]) };
            Trial { index, ranges, bounds }
        };
        let mut trials: Vec<Trial> = Vec::new();
        let mut best_gain = 0.0;
        for candidate in candidates {
            let history = &mut history[candidate.0];
            if history.gain > best_gain && history.gain >= DECAY * least {
                trials.push(attempt(candidate, history));
                best_gain = history.gain.max(best_gain);
            }
        }
        let is_chosen = |trial: &Trial| match best_gain >= least {
            true => history[trial.index].gain == best_gain,
            false => trial.index == widest.0,
        };
        Some(trials.into_iter().find(is_chosen).unwrap_or_else(|| attempt(widest, &mut history[widest.0])))
    }
}

pub(super) fn split(problem: &impl Problem, task: &Task, whole: &[Interval]) -> Split {
    let (leaf, mut split) = (&task.leaf, Split::default());
    let mut history = leaf.history.clone();
    let Some(Trial { index, ranges, bounds }) = task.choose(problem, &mut history, &mut split.work) else {
        return split;
    };
    history[index].gain *= DECAY;
    history[index].halvings += 1;
    let halves = [0, 1].map(|side| {
        let mut piece = leaf.piece.clone();
        piece[index] = ranges[side];
        Leaf { piece, bound: bounds[side], serial: 0, history: history.clone() }
    });

    let higher = &halves[usize::from(bounds[1] > bounds[0])].piece;
    let centre = point(problem, higher, whole, |_| 0.5);
    // Where it leans neither way, the serial picks an end.
    let coin = |each: usize| (leaf.serial.wrapping_mul(SCRAMBLE) >> (63 - each % 64) & 1) as f64;
    let share = |each: usize| if history[each].lean == 0.5 { coin(each) } else { history[each].lean.into() };
    for point in [centre, point(problem, higher, whole, share)] {
        let estimate = problem.reach(&point);
        split.work += estimate.work;
        split.reached.push((point, estimate.values));
    }
    Split { halves: Some(halves), ..split }
}
