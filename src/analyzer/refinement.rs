//! Automatic subdivision: tightens the final ranges, and rules out alarms, by a search over the inputs.

use super::domains::Single;
use super::search::{Budget, Estimate, Problem, maximize};
use super::verdicts::Alarm;
use super::{Domain, Findings, Frame, Inputs, Interpreter, Lattice, Requests, Strategy};
use crate::Interval;
use crate::program::Program;

/// The most alarms that get a search of their own.
const MAX_ALARMS: usize = 32;
/// A program is cut only if the budget allows for this many runs of it.
const LEAST_RUNS: u64 = 8;
/// How long an execution that is tried stays in a loop which it may leave.
const TRIED_ITERATIONS: u64 = 64;
/// How many statements it may run in one loop.
const TRIED_ALLOWANCE: u64 = 1 << 12;
/// A single execution costs this fraction of the same statements over sets.
const SINGLE_DISCOUNT: u64 = 4;
/// A gap below this share of a variable's magnitude is put down to rounding.
const ROUNDING_GAP: f64 = 1e-10;

/// How far a subdivision goes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Subdivision {
    /// It stops when each bound is within this share of its variable's width of a value that is reached.
    pub tolerance: f64,
    /// Its work is counted as [`Findings::work`] is.
    pub budget: Budget,
}

impl Subdivision {
    /// A few pieces: about a hundredth of a second.
    pub fn brief() -> Self {
        Self { tolerance: 0.01, budget: Budget::new(150_000) }
    }

    /// A second or two on one core.
    pub fn thorough() -> Self {
        Self { tolerance: 0.001, budget: Budget::new(20_000_000) }
    }
}

/// The objectives are −v and v for each variable, and then each alarm, which is 0 where it is raised.
struct Extremes<'p, D> {
    program: &'p Program,
    domain: &'p D,
    strategy: &'p Strategy,
    inputs: Inputs<'p>,
    variables: Vec<usize>,
    alarms: Vec<Alarm>,
    tolerance: f64,
}

impl<D> Extremes<'_, D> {
    /// `ends` gives the two objectives of a variable.
    fn values<V>(&self, findings: &Findings<V>, ends: impl Fn(usize) -> [f64; 2]) -> Vec<f64> {
        let alarm = |&alarm: &Alarm| if findings.has_alarm(alarm) { 0.0 } else { f64::NEG_INFINITY };
        self.variables.iter().flat_map(|&each| ends(each)).chain(self.alarms.iter().map(alarm)).collect()
    }
}

impl<D: Lattice + Sync> Problem for Extremes<'_, D> {
    fn bound(&self, piece: &[Interval]) -> Estimate {
        if piece.is_empty() {
            // With no inputs, a run would only repeat the proof.
            return Estimate::new(vec![f64::INFINITY; 2 * self.variables.len() + self.alarms.len()], 0);
        }
        let requests = Requests::default();
        let interpreter = Interpreter::proving(self.program, self.domain, self.strategy, &requests);
        let findings = interpreter.within(&self.inputs, piece).run(&[]);
        let ends = |variable| {
            let range = findings.final_range(self.domain, variable);
            [-range.lo, range.hi]
        };
        Estimate::new(self.values(&findings, ends), findings.work)
    }

    fn reach(&self, point: &[f64]) -> Estimate {
        let frame = Frame::outermost(self.program.main());
        let wishes = self.inputs.variables().map(|each| frame.dimension(each)).zip(point.iter().copied());
        // The choices that are no inputs follow the first input through its range.
        let share = self.inputs.ranges().first().map_or(0.5, |range| (point[0] - range.lo) / range.width());
        let domain = Single { wishes: wishes.collect(), share };
        let strategy = Strategy {
            allowance: TRIED_ALLOWANCE,
            deadline: self.strategy.deadline,
            ..Strategy::unrolling(TRIED_ITERATIONS)
        };
        let requests = Requests::default();
        let findings = Interpreter::exploring(self.program, &domain, &strategy, &requests).run(&[]);
        let ends = |variable| {
            let enclosures = findings.finals.iter().map(|end| domain.bound(end, variable));
            enclosures
                .fold([f64::NEG_INFINITY; 2], |[low, high], each| [low.max(-each.hi), high.max(each.lo)])
        };
        Estimate::new(self.values(&findings, ends), findings.work / SINGLE_DISCOUNT)
    }

    fn slack(&self, objective: usize, reached: &[f64]) -> f64 {
        if objective >= 2 * self.variables.len() {
            return 0.0;
        }
        let (own, opposite) = (reached[objective], reached[objective ^ 1]);
        (self.tolerance * (own + opposite)).max(ROUNDING_GAP * own.abs())
    }

    fn is_integer(&self, coordinate: usize) -> bool {
        self.inputs.variables().nth(coordinate).is_some_and(|each| self.program.main().is_integer(each))
    }
}

impl<V> Findings<'_, V> {
    /// Tightens the [settled](Self::settle) findings of a proof by analyzing pieces of the inputs over `domain`, and learns their
    /// [gaps](Self::gaps).
    pub fn subdivide<D>(&mut self, program: &Program, domain: &D, strategy: &Strategy, how: &Subdivision)
    where
        D: Lattice + Sync,
    {
        let problem = Extremes {
            program,
            domain,
            strategy,
            inputs: if self.work < how.budget.work / LEAST_RUNS {
                Inputs::find(program, domain, strategy)
            } else {
                Inputs::default()
            },
            variables: program.main().declared.clone(),
            alarms: self.alarms().take(MAX_ALARMS).collect(),
            tolerance: how.tolerance,
        };
        let maxima = maximize(&problem, problem.inputs.ranges(), &how.budget);
        let (ends, alarms) = maxima.split_at(2 * problem.variables.len());
        for (&variable, ends) in problem.variables.iter().zip(ends.chunks_exact(2)) {
            self.limit(variable, Interval::new(-ends[0].bound, ends[1].bound));
            self.note_reached(variable, [-ends[0].reached, ends[1].reached]);
        }
        for (&alarm, maximum) in problem.alarms.iter().zip(alarms) {
            if maximum.bound == f64::NEG_INFINITY {
                self.clear_alarm(alarm);
            }
        }
        self.pieces += maxima.iter().map(|maximum| maximum.pieces - 1).sum::<u64>();
    }
}
