//! The round-off error of a program: its bounds, the operations that cause it, and inputs that reach it.
//! docs/roundoff.md is the manual.

mod alone;
mod drift;
mod pairs;
mod parting;
mod pieces;
mod plan;
mod shares;
mod text;
mod witness;

use std::collections::BTreeSet;

pub use shares::ErrorShare;
pub use witness::{Reading, Witness};

use super::{Inputs, Interpreter, Requests, Strategy, Subdivision, Zonotopes};
use crate::Interval;
use crate::program::{Action, Program};
use crate::roundoff::DEFAULT_LIBRARY_ULPS;
use pairs::{Focus, Pairs};
use plan::Plan;

/// What is assumed of the machine and of the inputs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Model {
    /// Whether inputs are reals that are rounded on entry, and not floats.
    pub has_real_inputs: bool,
    /// How far from its exact result a library function may be. With 0.5 it is correctly rounded.
    pub library_ulps: f64,
}

impl Default for Model {
    fn default() -> Self {
        Self { has_real_inputs: false, library_ulps: DEFAULT_LIBRARY_ULPS }
    }
}

/// What may go wrong at a place. The bounds cover it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Alarm {
    /// A result may be too large for its format.
    Overflow,
    /// The computed run and the real one may take different branches.
    UnstableTest,
    /// They may round to different integers.
    UnstableRounding,
}

impl Alarm {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Overflow => "float_overflow",
            Self::UnstableTest => "unstable_test",
            Self::UnstableRounding => "unstable_rounding",
        }
    }

    /// What to tell the program's author.
    pub fn warning(self) -> &'static str {
        match self {
            Self::Overflow => "possible floating-point overflow",
            Self::UnstableTest => "unstable test: the computed and the real run may take different branches",
            Self::UnstableRounding => "the computed and the real run may round to different integers",
        }
    }
}

/// What is known of one variable at the end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bound {
    /// Its number.
    pub variable: usize,
    /// Its computed values.
    pub range: Interval,
    /// Its computed value minus its real one. Empty if no execution ends.
    pub error: Interval,
    /// The largest size of the error over that of the real value, if that stays away from 0.
    pub relative_error: Option<f64>,
    /// The piece of the inputs that has the largest bound, if they were cut.
    worst_piece: Option<Vec<Interval>>,
}

/// The results for a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bounds {
    /// One for each declared variable of the main program.
    pub variables: Vec<Bound>,
    /// Each with its offset.
    pub alarms: BTreeSet<(usize, Alarm)>,
    input_ranges: Vec<Interval>,
    work: u64,
    /// Whether some loop runs few enough times for unrolling to pay.
    has_short_loop: bool,
    /// The strategy that suits the program best.
    strategy: usize,
}

impl Bounds {
    /// Keeps what both prove, and the strategy of the one that gains more.
    fn intersect(&mut self, other: Self) {
        let size = |bound: &Bound| bound.error.magnitude().clamp(f64::MIN_POSITIVE, f64::MAX).ln();
        if self
            .variables
            .iter()
            .zip(&other.variables)
            .map(|(own, other)| size(own) - size(other))
            .sum::<f64>()
            > 0.0
        {
            (self.strategy, self.work) = (other.strategy, other.work);
        }
        for (own, other) in self.variables.iter_mut().zip(other.variables) {
            (own.range, own.error) = (own.range.meet(other.range), own.error.meet(other.error));
            own.relative_error = relative(own.range, own.error);
        }
        self.alarms.retain(|alarm| other.alarms.contains(alarm));
    }
}

/// The round-off analysis of one program.
pub struct Roundoff<'p> {
    program: &'p Program,
    zonotopes: &'p Zonotopes,
    /// The errors of a filter need the plain widening, from the loop's entry on. Those of a short loop need unrolling.
    strategies: [Strategy; 2],
    model: Model,
    plan: Plan,
    inputs: Inputs<'p>,
    /// The variables of the main program that it computes, sorted.
    computed: Vec<usize>,
}

impl<'p> Roundoff<'p> {
    /// Finds the program's inputs.
    pub fn new(program: &'p Program, zonotopes: &'p Zonotopes, strategy: &Strategy, model: Model) -> Self {
        // Further descending steps stop by what the values gain, and seldom help the errors.
        let unrolling = Strategy { narrowing: strategy.narrowing.or(Some(1)), ..strategy.clone() };
        let strategies = [strategy.clone().plain(), unrolling];
        let inputs = Inputs::find(program, zonotopes, &strategies[0]);
        let computing = program
            .main()
            .body
            .walk()
            .filter(|each| text::read_by(each).is_none() && !text::is_assumption(each));
        let computed = computing
            .flat_map(|each| each.targets())
            .copied()
            .collect::<BTreeSet<usize>>()
            .into_iter()
            .collect();
        Self { program, zonotopes, strategies, model, plan: Plan::new(program), inputs, computed }
    }

    /// Whether any operator rounds to a floating-point format.
    pub fn has_roundings(&self) -> bool {
        self.plan.widest.is_some()
    }

    /// Whether the computed run may have values that the program's typed operators alone do not give.
    pub fn changes_values(&self) -> bool {
        self.model.has_real_inputs || self.plan.has_library_calls && self.model.library_ulps > 0.5
    }

    /// Whether a variable of the main program is only ever read in.
    pub fn is_input(&self, variable: usize) -> bool {
        self.computed.binary_search(&variable).is_err()
    }

    /// Bounds the errors, on pieces of the inputs if `subdivision` is given.
    pub fn bounds(&self, subdivision: Option<&Subdivision>) -> Bounds {
        let mut bounds = self.run(0, None, Focus::All);
        let has_loop = self.program.statements().any(|(_, each)| matches!(each.action, Action::While(_)));
        let is_lost = bounds.variables.iter().any(|each| each.error.width() == f64::INFINITY);
        if bounds.has_short_loop || has_loop && (is_lost || !bounds.alarms.is_empty()) {
            bounds.intersect(self.run(1, None, Focus::All));
        }
        if let Some(subdivision) = subdivision.filter(|_| !self.inputs.ranges().is_empty()) {
            self.subdivide(&mut bounds, subdivision);
        }
        bounds
    }

    /// One pass over the program.
    fn run(&self, strategy: usize, piece: Option<&[Interval]>, focus: Focus) -> Bounds {
        let pairs = Pairs {
            zonotopes: self.zonotopes,
            plan: &self.plan,
            model: self.model,
            focus,
            scene: Default::default(),
            alarms: Default::default(),
            input_ranges: vec![Interval::EMPTY; self.plan.inputs.len()].into(),
        };
        let (main, requests) = (self.program.main(), Requests::default());
        let mut interpreter =
            Interpreter::proving(self.program, &pairs, &self.strategies[strategy], &requests);
        interpreter.act = Interpreter::act_on_pairs;
        // An input that is rounded, or comes from a library, may leave the box. The outer pieces take it in.
        let opened = |(part, whole): (&Interval, &Interval)| {
            let lo = if part.lo <= whole.lo { f64::NEG_INFINITY } else { part.lo };
            Interval::new(lo, if part.hi >= whole.hi { f64::INFINITY } else { part.hi })
        };
        let piece: Option<Vec<Interval>> =
            piece.map(|piece| piece.iter().zip(self.inputs.ranges()).map(opened).collect());
        let findings = match &piece {
            Some(piece) => interpreter.within(&self.inputs, piece).run(&[]),
            None => interpreter.run(&[]),
        };
        let bound = |&variable: &usize| {
            let errors = findings.finals.iter().map(|end| end.error(variable, pairs.settings()));
            // With no statement, no run has brought the inputs in.
            let error = if main.body.statements.is_empty() {
                Interval::ZERO
            } else {
                errors.fold(Interval::EMPTY, Interval::hull)
            };
            let range = findings.final_range(&pairs, variable);
            Bound { variable, range, error, relative_error: relative(range, error), worst_piece: None }
        };
        Bounds {
            variables: main.declared.iter().map(bound).collect(),
            alarms: pairs.alarms.take(),
            input_ranges: pairs.input_ranges.take(),
            work: findings.work + 1,
            has_short_loop: findings
                .loop_bounds
                .values()
                .flatten()
                .any(|&count| count < self.strategies[1].allowance),
            strategy,
        }
    }
}

fn relative(range: Interval, error: Interval) -> Option<f64> {
    let real = range - error;
    (!error.is_empty() && error.is_bounded() && !real.contains(0.0)).then(|| (error / real).magnitude())
}
