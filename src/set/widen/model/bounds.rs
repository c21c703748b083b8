//! The least bounds that make a polytope's rows invariant, by policy iteration.
//!
//! A *proof* bounds one side of a row, after one turn in one mode, by a sum of other sides. With the proofs fixed,
//! the bounds are the least solution of a monotone system. The proofs are then chosen again for those bounds.

use super::directions::{Directions, image, multiple};
use super::spread::Spread;
use crate::num::Interval;
use crate::num::slabs::Slabs;
use crate::set::region::{Line, Mode};

/// The room that each row leaves for rounding errors, as a share of its size. More saves a turn when they are large.
const MARGIN: f64 = 2e-6;
/// The bounds have settled when none moves by more than this share of its margin.
const SETTLED: f64 = 0.01;
/// How often the proofs are chosen. More lets a loop with many modes get further from the first estimate.
const MOST_ROUNDS: usize = 12;
/// Another round is made while the last narrowed some axis to this share of its width.
const PAYING_SHARE: f64 = 0.995;
/// Proofs are chosen again when the bounds have outgrown those that they were chosen for by this factor.
const MOST_GROWTH: f64 = 16.0;
/// When they do not settle, they are next chosen for bounds at least this many widths further out.
const LEAP: f64 = 1.0;
/// Bounds diverge if, after this many more sweeps, they still move by this share of what they did.
const CHECKED_SWEEPS: usize = 64;
const LEAST_FADING: f64 = 0.999;
/// What one term of a proof costs, in cells of a linear program.
const TERM_STEPS: usize = 8;

/// Side `2r` is the upper bound of row r, and side `2r + 1` its lower bound negated.
struct Proof {
    side: usize,
    terms: Vec<(usize, f64)>,
    constant: f64,
}

fn term(row: usize, multiplier: f64) -> (usize, f64) {
    (2 * row + usize::from(multiplier < 0.0), multiplier.abs())
}

fn ranges_of(sides: &[f64]) -> Vec<Interval> {
    sides.chunks_exact(2).map(|pair| Interval::new(-pair[1], pair[0])).collect()
}

struct System<'a> {
    modes: &'a [Mode],
    directions: &'a Directions,
    spread: &'a Spread,
    /// The share that is added to the width of the inputs.
    inflation: f64,
    budget: usize,
}

/// Ranges that hold `start`, and that the modes keep, if their inputs are wider by the share `inflation`.
pub(in crate::set::widen) fn solve(
    modes: &[Mode],
    directions: &Directions,
    spread: &Spread,
    start: &[Interval],
    inflation: f64,
    budget: usize,
) -> Option<Vec<Interval>> {
    let mut system = System { modes, directions, spread, inflation, budget };
    let estimate = |(row, start): (usize, &Interval)| start.hull(spread.range(directions.row(row)));
    let (mut ranges, mut best): (Vec<Interval>, _) = (start.iter().enumerate().map(estimate).collect(), None);
    for _ in 0..MOST_ROUNDS {
        let proofs = system.proofs(&ranges);
        let (mut found, has_settled) = system.least_solution(&proofs, start, &ranges);
        let is_paying =
            (0..directions.width).any(|axis| found[axis].width() < PAYING_SHARE * ranges[axis].width());
        match (has_settled, best.is_some()) {
            (true, true) if !is_paying => return Some(found),
            (true, _) => best = Some(found.clone()),
            (false, true) => break,
            // Bounds that only drift may stop at a test that is further out.
            (false, false) => found
                .iter_mut()
                .zip(&ranges)
                .for_each(|(found, old)| *found = found.hull(old.inflate(LEAP * old.width()))),
        }
        if system.budget == 0 || !found.iter().all(|range| range.is_bounded()) {
            break;
        }
        ranges = found;
    }
    best
}

impl System<'_> {
    fn margin(&self, row: usize) -> f64 {
        MARGIN * self.spread.size(self.directions.row(row))
    }

    /// The best proof of each side in each mode, at these ranges. The last rows come first.
    fn proofs(&mut self, ranges: &[Interval]) -> Vec<Proof> {
        let mut proofs = Vec::new();
        self.modes.iter().for_each(|mode| self.add_proofs(mode, ranges, &mut proofs));
        proofs.sort_by_key(|proof| std::cmp::Reverse(proof.side));
        proofs
    }

    fn add_proofs(&mut self, mode: &Mode, ranges: &[Interval], proofs: &mut Vec<Proof>) {
        let (directions, width) = (self.directions, self.directions.width);
        let inputs = mode.lines[0].noise.len();
        // The inputs that a test reads are variables of the linear programs.
        let tested: Vec<usize> =
            (0..inputs).filter(|&input| mode.tests.iter().any(|test| test.0.noise[input] != 0.0)).collect();
        let columns = |line: &Line| {
            [line.state.clone(), tested.iter().map(|&input| line.noise[input]).collect()].concat()
        };
        let tests: Vec<(Vec<f64>, Interval)> =
            mode.tests.iter().map(|(line, range)| (columns(line), *range - line.constant)).collect();
        let bounds = [&ranges[..width], &vec![Interval::UNIT; tested.len()]].concat();
        let slab = |index: usize| match index.checked_sub(ranges.len()) {
            None => (directions.row(index), ranges[index]),
            Some(test) => (&tests[test].0[..], tests[test].1),
        };
        let mut program = Slabs::new(&bounds, (0..ranges.len() + tests.len()).map(slab));
        for row in 0..ranges.len() {
            let next = combination(directions.row(row), mode);
            let parallel = directions.successors[row].iter().find_map(|&successor| {
                Some((successor, multiple(&next.state, directions.row(successor), self.spread)?))
            });
            let noise: f64 = next.noise.iter().map(|entry| entry.abs()).sum();
            if parallel == Some((row, 1.0)) && noise == 0.0 && next.constant == Interval::ZERO {
                // The mode leaves the row as it is, exactly, so a margin would only make it drift.
                continue;
            }
            let room = self.margin(row) + self.inflation * (noise + 0.5 * next.constant.width());
            for (side, sign) in [(2 * row, 1.0), (2 * row + 1, -1.0)] {
                let mut proof =
                    Proof { side, terms: Vec::new(), constant: next.constant.scale(sign).hi + noise + room };
                let has_budget = program.steps < self.budget;
                if let Some((successor, factor)) = parallel.filter(|_| tests.is_empty() || !has_budget) {
                    proof.terms.push(term(successor, sign * factor));
                    proofs.push(proof);
                    continue;
                }
                let mut rest: Vec<f64> = columns(&next).into_iter().map(|entry| sign * entry).collect();
                proof.constant -= rest[width..].iter().map(|entry| entry.abs()).sum::<f64>();
                for (index, multiplier) in if has_budget { program.blocking(&rest) } else { Vec::new() } {
                    let (direction, range) = slab(index);
                    rest.iter_mut().zip(direction).for_each(|(rest, entry)| *rest -= multiplier * entry);
                    if index < ranges.len() {
                        proof.terms.push(term(index, multiplier));
                    } else {
                        proof.constant += range.scale(multiplier).hi;
                    }
                }
                proof.constant += rest[width..].iter().map(|entry| entry.abs()).sum::<f64>();
                proof
                    .terms
                    .extend((0..width).filter(|&axis| rest[axis] != 0.0).map(|axis| term(axis, rest[axis])));
                proofs.push(proof);
            }
        }
        self.budget = self.budget.saturating_sub(program.steps);
    }

    /// Raises the bounds from `start`, and says whether they settled. `chosen_for` are the ranges of the proofs.
    fn least_solution(
        &mut self,
        proofs: &[Proof],
        start: &[Interval],
        chosen_for: &[Interval],
    ) -> (Vec<Interval>, bool) {
        let mut sides: Vec<f64> = start.iter().flat_map(|range| [range.hi, -range.lo]).collect();
        let margins: Vec<f64> = (0..start.len()).map(|row| self.margin(row)).collect();
        let steps = TERM_STEPS * proofs.iter().map(|proof| 1 + proof.terms.len()).sum::<usize>();
        let (mut moved, mut moved_before, mut most_before) = (0.0, f64::INFINITY, f64::INFINITY);
        for sweep in 1usize.. {
            let mut most: f64 = 0.0;
            for Proof { side, terms, constant } in proofs {
                let bound = terms.iter().fold(*constant, |sum, &(other, weight)| sum + weight * sides[other]);
                if bound > sides[*side] {
                    most = most.max((bound - sides[*side]) / margins[side / 2]);
                    sides[*side] = bound;
                }
            }
            if most <= SETTLED {
                return (ranges_of(&sides), sides.iter().all(|side| side.is_finite()));
            }
            (moved, self.budget) = (moved + most, self.budget.saturating_sub(steps));
            let has_outgrown = |axis: usize| {
                sides[2 * axis] + sides[2 * axis + 1]
                    > MOST_GROWTH * chosen_for[axis].width().max(self.spread.scales[axis])
            };
            let is_checked = sweep.is_multiple_of(CHECKED_SWEEPS);
            if self.budget == 0
                || std::mem::replace(&mut most_before, most) <= most
                    && (0..self.directions.width).any(has_outgrown)
                || is_checked && moved > LEAST_FADING * moved_before
            {
                break;
            } else if is_checked {
                moved_before = std::mem::take(&mut moved);
            }
        }
        (ranges_of(&sides), false)
    }
}

/// The next value of `direction · x`.
fn combination(direction: &[f64], mode: &Mode) -> Line {
    let (mut noise, mut constant) = (vec![0.0; mode.lines[0].noise.len()], Interval::ZERO);
    for (&factor, line) in direction.iter().zip(&mode.lines).filter(|pair| *pair.0 != 0.0) {
        noise.iter_mut().zip(&line.noise).for_each(|(sum, entry)| *sum += factor * entry);
        constant = constant + line.constant.scale(factor);
    }
    Line { state: image(direction, mode), noise, constant }
}
