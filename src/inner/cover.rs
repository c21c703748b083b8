//! Finds the extremes of the goal on one trace, and proves that the values between them are reached.

use super::climb::{Aim, Candidate};
use super::op::Slot;
use super::pointing::point_at_extremes;
use super::solver::Solver;
use super::trace::Trace;
use super::verify::Run;

/// The corners and the samples to look at, and how many of the best points to climb from: on a short trace, and
/// on a long one.
const EFFORT: [(usize, usize, usize); 2] = [(8, 16, 3), (0, 2, 1)];
const SHORT_TRACE: usize = 256;
/// How many segments one walk may try to prove.
const MOST_SEGMENTS: usize = 48;

/// The lowest and the highest of some runs that proved segments connect.
pub(super) struct Span {
    pub ends: [Run; 2],
}

impl Span {
    fn at(run: &Run) -> Self {
        Self { ends: [run.clone(), run.clone()] }
    }

    fn include(&mut self, run: &Run) {
        let [low, high] = &mut self.ends;
        if run.value.hi < low.value.hi {
            low.clone_from(run);
        }
        if run.value.lo > high.value.lo {
            high.clone_from(run);
        }
    }
}

/// Spans that start from `anchor` and from the extremes. With `counts`, only the integers of a span are reached.
pub(super) fn cover(solver: &mut Solver, goal: Slot, anchor: &Run, counts: bool) -> Vec<Span> {
    let trace = solver.trace;
    let extremes = extremes(solver, goal, anchor);
    let mut spans = vec![Span::at(anchor)];
    for (index, extreme) in extremes.iter().enumerate() {
        let Some(extreme) = extreme else { continue };
        if !connect(trace, &mut spans[0], anchor, extreme, counts) {
            let mut span = Span::at(extreme);
            for other in extremes[1 - index].iter().chain([anchor]) {
                connect(trace, &mut span, extreme, other, counts);
            }
            spans.push(span);
        }
    }
    spans
}

/// The lowest and the highest run that the search finds.
fn extremes(solver: &mut Solver, goal: Slot, anchor: &Run) -> [Option<Run>; 2] {
    let trace = solver.trace;
    let pointers = point_at_extremes(trace);
    let is_settled = pointers.are_best && !trace.has_coupled_tests;
    let (corners, samples, climbs) = EFFORT[usize::from(trace.ops.len() > SHORT_TRACE)];
    // Polynomials peak steeply at corners, which no sample comes near.
    let points = trace.corners().take(corners).chain((0..samples).map(|index| trace.sample(index)));
    let candidate = |point| solver.candidate(point, Aim { goal, sign: 1.0 });
    let samples: Vec<Candidate> =
        if is_settled { Vec::new() } else { points.filter_map(candidate).collect() };
    [(0, -1.0), (1, 1.0)].map(|(end, sign)| {
        if is_settled && let Some(run) = solver.certify(&pointers.points[0][end]) {
            return Some(run);
        }
        let aim = Aim { goal, sign };
        let by_height = |a: &Candidate, b: &Candidate| b.height.total_cmp(&a.height);
        let pointed = pointers.points.iter().filter_map(|pair| solver.candidate(pair[end].clone(), aim));
        let sampled =
            samples.iter().map(|sample| Candidate { height: sign * sample.height, ..sample.clone() });
        let mut starts: Vec<Candidate> = pointed.chain(sampled).collect();
        starts.sort_by(by_height);
        starts.dedup_by(|a, b| a.point == b.point);
        starts.truncate(climbs);
        starts.extend(solver.candidate(anchor.point.clone(), aim));
        let mut peaks: Vec<Candidate> = starts.iter().map(|start| solver.climb(start.clone(), aim)).collect();
        peaks.sort_by(by_height);
        peaks.iter().chain(starts.first()).find_map(|peak| solver.certify(&peak.point))
    })
}

/// Extends `span`, which holds `from`, toward `target`, and tells whether it got there.
///
/// Where the straight way fails, the real inputs move together, and each integer input alone. A move that is
/// blocked gets a second turn.
fn connect(trace: &Trace, span: &mut Span, from: &Run, target: &Run, counts: bool) -> bool {
    let to = &target.point[..];
    let is_integer = |input: usize| trace.domains[input].is_integer;
    let integers = || (0..to.len()).filter(|&input| is_integer(input));
    let turns = if integers().next().is_some() { 2 } else { 1 };
    if turns > 1 && trace.is_linked(&from.point, to, counts) {
        span.include(target);
        return true;
    }
    let mut here = from.clone();
    let mut segments = MOST_SEGMENTS + integers().count().min(256);
    for mover in (0..turns).flat_map(|_| [None].into_iter().chain(integers().map(Some))) {
        let moves = |input: usize| mover.map_or(!is_integer(input), |mover| mover == input);
        if mover.is_some_and(|mover| here.point[mover] == to[mover]) || segments == 0 {
            continue;
        }
        // The points still to visit, nearest last. A segment that is not proved is halved.
        let leg = (0..to.len()).map(|input| if moves(input) { to[input] } else { here.point[input] });
        let mut stops: Vec<Vec<f64>> = vec![leg.collect()];
        let floor = segments.saturating_sub(MOST_SEGMENTS / turns);
        while let Some(stop) = stops.pop().filter(|stop| *stop != here.point && segments > floor) {
            segments -= 1;
            let run = if stop == to { Some(target.clone()) } else { trace.verify(&stop) };
            if let Some(run) = run.filter(|_| trace.is_linked(&here.point, &stop, counts)) {
                span.include(&run);
                here = run;
                continue;
            }
            let halfway = |input: usize| match (here.point[input], stop[input]) {
                (start, end) if start == end => start,
                (start, end) => trace.admit(input, 0.5 * start + 0.5 * end),
            };
            let middle: Vec<f64> = (0..to.len()).map(halfway).collect();
            if middle == stop {
                break;
            }
            stops.extend([stop, middle]);
        }
    }
    here.point == to
}
