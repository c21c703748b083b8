//! Explores the paths of a program within a budget, by turning one join at a time to its other side.

use std::collections::{HashSet, VecDeque};
use std::rc::Rc;

use super::climb::Aim;
use super::cover::{Span, cover};
use super::op::Slot;
use super::pieces::{Piece, Pieces};
use super::program::{Choices, Path, Program};
use super::solver::Solver;
use super::trace::Trace;
use super::verify::Run;
use super::{Input, Witness};
use crate::Interval;

/// No new path is begun after this much work, counted in floating-point steps: a base, a multiple of the
/// program's length, and a ceiling.
const BASE_WORK: usize = 300_000;
const WORK_PER_INSTRUCTION: usize = 1_000;
const MOST_WORK: usize = 100_000_000;
/// How many samples may try to enter a path whose tests the first points fail.
const ENTRY_SAMPLES: usize = 4;
/// The search ends when it lacks no more than this share of the outer range. More ends it sooner, on a narrower range.
const ROUNDING_SHARE: f64 = 1e-14;
/// What following one lead is charged: a base, and a multiple of the program's length. More tries fewer paths.
const PATH_WORK: usize = 64;
const PATH_WORK_PER_INSTRUCTION: usize = 4;
/// What remembering each join of a path is charged. More tries fewer paths in programs that branch a lot.
const WORK_PER_JOIN: usize = 32;

/// A place to start from, and the join to turn first.
struct Lead {
    choices: Rc<Choices>,
    turn: Option<usize>,
}

pub(super) struct Search<'a> {
    program: &'a Program,
    counts: bool,
    /// By promise: turns that may change the goal, turns to a side not yet taken, and the rest.
    leads: [VecDeque<Lead>; 3],
    /// Hashes of the paths that were explored, and of the beginnings of paths that were taken or queued.
    paths: HashSet<u64>,
    beginnings: HashSet<u64>,
    was_taken: Vec<[bool; 2]>,
    work: usize,
    pieces: Pieces,
    /// The lowest and the highest witness, whatever lies between.
    extremes: Option<[Witness; 2]>,
}

/// The hash of a path after one more join. A collision only loses a path.
fn extended(hash: u64, join: usize, side: bool) -> u64 {
    (hash.rotate_left(23) ^ (2 * join as u64 + u64::from(side) + 1)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl<'a> Search<'a> {
    /// With `counts`, the goal is an integer dimension.
    pub(super) fn new(program: &'a Program, counts: bool) -> Self {
        let joins = program.joins.len();
        let start = |side| {
            let inputs = program.inputs.iter().map(|(_, domain)| domain.center()).collect();
            Lead { choices: Rc::new(Choices { inputs, sides: vec![side; joins] }), turn: None }
        };
        let starts = [false, true].into_iter().take(1 + joins).map(start).collect();
        Self {
            program,
            counts,
            leads: [starts, VecDeque::new(), VecDeque::new()],
            paths: HashSet::new(),
            beginnings: HashSet::new(),
            was_taken: vec![[false; 2]; joins],
            work: 0,
            pieces: Pieces::new(counts),
            extremes: None,
        }
    }

    /// The inputs of the first execution that is verified.
    pub(super) fn any_execution(mut self) -> Option<Vec<Input>> {
        while let Some((mut choices, path)) = self.next_path() {
            if let Some(trace) = self.program.trace(&path, &choices.sides, None) {
                if let Some(run) = enter(&mut Solver::new(&trace), &mut choices) {
                    return Some(self.inputs_of(&run, &trace, &path));
                }
                self.work += trace.work.get();
            }
            self.queue_turns(choices, &path);
        }
        None
    }

    /// The ends of the widest interval that the goal is proved to cover.
    pub(super) fn widest_range(mut self) -> Option<[Witness; 2]> {
        self.cover_goal();
        self.pieces.widest().map(|piece| piece.ends.clone())
    }

    /// The lowest and the highest value that the goal is proved to take.
    pub(super) fn extremes(mut self) -> Option<[Witness; 2]> {
        self.cover_goal();
        self.extremes
    }

    fn cover_goal(&mut self) {
        let Some((goal, outer)) = self.program.goal else { return };
        while let Some((mut choices, path)) = self.next_path() {
            if let Some(trace) = self.program.trace(&path, &choices.sides, Some(goal)) {
                self.explore(&trace, &path, &mut choices);
                self.work += trace.work.get();
            }
            // Nothing beyond rounding is left to find.
            let is_whole = |piece: &Piece| piece.range().width() >= (1.0 - ROUNDING_SHARE) * outer.width();
            if self.pieces.widest().is_some_and(is_whole) {
                break;
            }
            self.queue_turns(choices, &path);
        }
    }

    fn explore(&mut self, trace: &Trace, path: &Path, choices: &mut Choices) {
        let mut solver = Solver::new(trace);
        let (Some(goal), Some(anchor)) = (trace.goal, enter(&mut solver, choices)) else { return };
        for span in cover(&mut solver, goal, &anchor, self.counts) {
            let piece = self.piece_of(&span, trace, path);
            let [low, high] = self.extremes.get_or_insert_with(|| piece.ends.clone());
            if piece.ends[0].value.hi < low.value.hi {
                low.clone_from(&piece.ends[0]);
            }
            if piece.ends[1].value.lo > high.value.lo {
                high.clone_from(&piece.ends[1]);
            }
            self.pieces.insert(piece);
        }
        if !path.joins.is_empty() {
            self.queue_corners(&mut solver, goal, &anchor, choices);
        }
    }

    /// The next path to the exit that has not been explored.
    fn next_path(&mut self) -> Option<(Choices, Path)> {
        let program = self.program;
        let budget = (BASE_WORK + WORK_PER_INSTRUCTION * program.code.len()).min(MOST_WORK);
        while self.work < budget {
            let lead = self.next_lead()?;
            self.work += PATH_WORK_PER_INSTRUCTION * program.code.len() + PATH_WORK;
            let mut choices = Rc::unwrap_or_clone(lead.choices);
            if lead.turn.is_some_and(|join| !self.turn(join, &mut choices)) {
                continue;
            }
            if !program.joins.is_empty() {
                program.steer(&mut choices);
            }
            let path = program.path_to(program.exit, &choices.sides);
            let hash = path.joins.iter().fold(0, |hash, &join| extended(hash, join, choices.sides[join]));
            if self.paths.insert(hash) {
                return Some((choices, path));
            }
        }
        None
    }

    fn next_lead(&mut self) -> Option<Lead> {
        while let Some(lead) = self.leads[..2].iter_mut().find_map(VecDeque::pop_front) {
            match lead.turn {
                Some(join) if self.was_taken[join][usize::from(!lead.choices.sides[join])] => {
                    self.leads[2].push_back(lead);
                }
                _ => return Some(lead),
            }
        }
        self.leads[2].pop_front()
    }

    /// Changes the choices so that they enter `join` by its other side.
    fn turn(&mut self, join: usize, choices: &mut Choices) -> bool {
        choices.sides[join] ^= true;
        let path = self.program.path_to(self.program.entrance(join, choices.sides[join]), &choices.sides);
        self.program.trace(&path, &choices.sides, None).is_some_and(|trace| {
            let has_entered = enter(&mut Solver::new(&trace), choices).is_some();
            self.work += trace.work.get();
            has_entered
        })
    }

    fn queue_turns(&mut self, choices: Choices, path: &Path) {
        if path.joins.is_empty() {
            return;
        }
        let matters = self.program.joins_of_goal(&choices.sides);
        let choices = Rc::new(choices);
        let mut hash = 0;
        for &join in path.joins.iter().rev() {
            let side = choices.sides[join];
            self.was_taken[join][usize::from(side)] = true;
            if self.beginnings.insert(extended(hash, join, !side)) {
                let lead = Lead { choices: choices.clone(), turn: Some(join) };
                self.leads[usize::from(!matters[join])].push_back(lead);
            }
            hash = extended(hash, join, side);
            self.beginnings.insert(hash);
        }
        self.work += WORK_PER_JOIN * path.joins.len();
    }

    /// The inputs that would be best without the tests often lie on the best path, many turns away.
    fn queue_corners(&mut self, solver: &mut Solver, goal: Slot, anchor: &Run, choices: &Choices) {
        let trace = solver.trace;
        solver.evaluate(&anchor.point);
        for sign in [-1.0, 1.0] {
            let slope = solver.slope(&anchor.point, Aim { goal, sign });
            let bounds = |input: usize| match self.program.inputs[trace.sources[input]].1.range {
                range if range.is_bounded() => range,
                _ => trace.bounds(input),
            };
            let mut choices = choices.clone();
            store(&Solver::corner(&anchor.point, &slope, bounds), trace, &mut choices);
            self.leads[0].push_back(Lead { choices: Rc::new(choices), turn: None });
        }
    }

    fn piece_of(&self, span: &Span, trace: &Trace, path: &Path) -> Piece {
        let ends = span.ends.each_ref().map(|run| Witness {
            inputs: self.inputs_of(run, trace, path),
            value: if self.counts { run.value.integers() } else { run.value },
        });
        let mut limits = Interval::new(ends[0].value.hi, ends[1].value.lo);
        for limit in span.ends.iter().filter_map(|run| trace.limit_beyond(run)) {
            limits = Interval::new(limits.lo.min(limit.hi), limits.hi.max(limit.lo));
        }
        Piece { ends, limits }
    }

    fn inputs_of(&self, run: &Run, trace: &Trace, path: &Path) -> Vec<Input> {
        let listed = path.inputs.iter().rev().cloned().flatten().filter_map(|index| {
            let (number, domain) = self.program.inputs[index];
            let value = match trace.sources.binary_search(&index) {
                Ok(input) => run.point[input],
                Err(_) if domain.range == Interval::ENTIRE => return None,
                Err(_) => domain.center(),
            };
            Some(Input { number, value })
        });
        listed.collect()
    }
}

/// A run of the trace, if possible near `choices`, which then take its inputs.
fn enter(solver: &mut Solver, choices: &mut Choices) -> Option<Run> {
    let trace = solver.trace;
    let admitted = |(input, &source): (usize, &usize)| trace.admit(input, choices.inputs[source]);
    let given: Vec<f64> = trace.sources.iter().enumerate().map(admitted).collect();
    // From the center, most segments stay clear of the bounds that tests set.
    let firsts = if trace.has_coupled_tests { [given, trace.center()] } else { [trace.center(), given] };
    let samples = (0..ENTRY_SAMPLES).map(|index| trace.sample(index));
    let run = firsts.into_iter().chain(samples).find_map(|point| solver.certify(&point))?;
    store(&run.point, trace, choices);
    Some(run)
}

fn store(point: &[f64], trace: &Trace, choices: &mut Choices) {
    trace.sources.iter().zip(point).for_each(|(&source, &value)| choices.inputs[source] = value);
}
