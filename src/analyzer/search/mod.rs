//! Branch and bound over a box. It knows no program and no domain.
//!
//! Each objective has its own partition of the box, and its bound is the highest over the pieces. That piece is
//! split until the bound is close to a value that is reached. Only [`Problem::bound`] has to be sound.

mod split;
mod workers;

use std::collections::BinaryHeap;
use std::time::Instant;

use crate::Interval;
use split::{Leaf, Split, Task};

/// Functions of the points of a box, whose maxima are sought.
pub trait Problem: Sync {
    /// For each objective, a number that it does not exceed in `piece`. −∞ if it has no value there.
    fn bound(&self, piece: &[Interval]) -> Estimate;
    /// For each objective, a number that it surely attains or exceeds, at `point` or elsewhere. −∞ if none is known.
    fn reach(&self, point: &[f64]) -> Estimate;
    /// How far above `reached[objective]` a bound may stay.
    fn slack(&self, objective: usize, reached: &[f64]) -> f64;
    /// Whether a coordinate takes only whole values.
    fn is_integer(&self, _coordinate: usize) -> bool {
        false
    }
}

/// A number for each objective.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// In the order of the objectives.
    pub values: Vec<f64>,
    /// What they cost, in the unit of [`Budget::work`].
    pub work: u64,
}

impl Estimate {
    /// An estimate with these fields.
    pub fn new(values: Vec<f64>, work: u64) -> Self {
        Self { values, work }
    }
}

/// What a search may spend.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Budget {
    /// No round starts that would take the sum of [`Estimate::work`] far past this.
    pub work: u64,
    /// The result does not depend on their number.
    pub threads: usize,
    /// The size of each thread's stack.
    pub stack: usize,
    /// No round starts after it.
    pub deadline: Option<Instant>,
}

impl Budget {
    /// On the calling thread, with no deadline.
    pub fn new(work: u64) -> Self {
        Self { work, threads: 1, stack: super::STACK_SIZE, deadline: None }
    }
}

/// What is known of the maximum of one objective.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Maximum {
    /// It is no higher.
    pub bound: f64,
    /// The piece that has this bound.
    pub piece: Vec<Interval>,
    /// It is no lower.
    pub reached: f64,
    /// What [`Problem::reach`] was given to show that.
    pub point: Vec<f64>,
    /// The size of the partition.
    pub pieces: u64,
}

/// A round splits one piece, and one more for every so many that exist. More at once keep more threads busy, but
/// may split a piece that a better order would have left alone.
const PIECES_PER_SPLIT: u64 = 16;
/// The most pieces of one objective that a round splits.
const MAX_ROUND: u64 = 128;
/// An objective is given up if its partition has grown by this factor with no progress…
const IDLE_GROWTH: u64 = 4;
/// …and has more pieces than this times the square of the coordinates. Symmetry makes for long plateaus.
const IDLE_PIECES: u64 = 64;
/// Progress closes this share of the gap.
const PROGRESS: f64 = 0.02;

struct Partition {
    leaves: BinaryHeap<Leaf>,
    pieces: u64,
    /// The bound and the number of pieces at the last progress.
    milestone: (f64, u64),
    /// Whether the highest piece cannot be split.
    is_stuck: bool,
}

impl Partition {
    fn bound(&self) -> f64 {
        self.leaves.peek().map_or(f64::NEG_INFINITY, |leaf| leaf.bound)
    }

    /// The highest pieces above `goal`, unless the objective is given up.
    fn take(&mut self, goal: f64, coordinates: u64) -> Vec<Leaf> {
        let (bound, (old_bound, old_pieces)) = (self.bound(), self.milestone);
        let gap = if goal.is_finite() { bound - goal } else { bound.abs() };
        if old_bound - bound > PROGRESS * gap {
            self.milestone = (bound, self.pieces);
        } else if self.is_stuck
            || self.pieces > (IDLE_GROWTH * old_pieces).max(IDLE_PIECES * coordinates.pow(2))
        {
            return Vec::new();
        }
        let count = (1 + self.pieces / PIECES_PER_SPLIT).min(MAX_ROUND);
        (0..count).map_while(|_| (self.bound() > goal).then(|| self.leaves.pop())?).collect()
    }

    fn put(&mut self, mut leaf: Leaf, serial: &mut u64) {
        *serial += 1;
        leaf.serial = *serial;
        if leaf.bound > f64::NEG_INFINITY {
            self.leaves.push(leaf);
        }
    }
}

/// The best values that are reached so far, and where.
struct Records {
    values: Vec<f64>,
    points: Vec<Vec<f64>>,
}

impl Records {
    fn note(&mut self, point: &[f64], values: &[f64]) {
        for ((best, at), &value) in self.values.iter_mut().zip(&mut self.points).zip(values) {
            if value > *best {
                (*best, *at) = (value, point.to_vec());
            }
        }
    }
}

/// Encloses the maximum of each objective over the bounded box `whole`.
pub fn maximize(problem: &impl Problem, whole: &[Interval], budget: &Budget) -> Vec<Maximum> {
    let is_overdue = || budget.deadline.is_some_and(|deadline| Instant::now() >= deadline);
    let first = problem.bound(whole);
    let count = first.values.len();
    let mut records = Records { values: vec![f64::NEG_INFINITY; count], points: vec![Vec::new(); count] };
    let mut work = first.work;
    for point in split::first_points(problem, whole) {
        let reached = problem.reach(&point);
        records.note(&point, &reached.values);
        work += reached.work;
    }
    let partition = |&bound: &f64| {
        let leaf = Leaf::root(whole, bound);
        Partition { milestone: (leaf.bound, 1), leaves: [leaf].into(), pieces: 1, is_stuck: false }
    };
    let mut partitions: Vec<Partition> = first.values.iter().map(partition).collect();

    let (mut serial, mut split_cost) = (0, 2 * first.work * whole.len() as u64);
    while !is_overdue() {
        let affordable = (budget.work.saturating_sub(work) / split_cost.max(1)) as usize;
        let mut tasks = Vec::new();
        for (objective, partition) in partitions.iter_mut().enumerate() {
            let reached = records.values[objective];
            let goal = if reached.is_finite() {
                reached + problem.slack(objective, &records.values)
            } else {
                reached
            };
            if tasks.len() < affordable {
                tasks.extend(partition.take(goal, whole.len() as u64).into_iter().map(|leaf| Task {
                    objective,
                    leaf,
                    goal,
                }));
            }
        }
        for Task { objective, leaf, .. } in tasks.drain(affordable.min(tasks.len())..) {
            partitions[objective].leaves.push(leaf);
        }
        if tasks.is_empty() {
            break;
        }
        let splits = workers::map(&tasks, budget, split_cost, |task| {
            if is_overdue() { Split::default() } else { split::split(problem, task, whole) }
        });
        let round_work: u64 = splits.iter().map(|split| split.work).sum();
        (work, split_cost) = (work + round_work, round_work / tasks.len() as u64);
        for (Task { objective, leaf, .. }, Split { halves, reached, .. }) in tasks.into_iter().zip(splits) {
            let partition = &mut partitions[objective];
            reached.iter().for_each(|(point, values)| records.note(point, values));
            match halves {
                Some(halves) => {
                    partition.pieces += 1;
                    halves.into_iter().for_each(|half| partition.put(half, &mut serial));
                }
                None => {
                    partition.is_stuck = true;
                    partition.leaves.push(leaf);
                }
            }
        }
    }
    let maximum = |((mut partition, reached), point): ((Partition, f64), Vec<f64>)| Maximum {
        bound: partition.bound(),
        piece: partition.leaves.pop().map_or_else(|| whole.to_vec(), |leaf| leaf.piece),
        reached,
        point,
        pieces: partition.pieces,
    };
    partitions.into_iter().zip(records.values).zip(records.points).map(maximum).collect()
}
