//! One path as straight-line arithmetic with tests, and the box in which to search for its inputs.

use std::cell::Cell;

use super::op::{Demand, Op, Operator, Slot, Test};
use super::program::Domain;
use crate::Interval;

/// 2¹⁰⁰: how far the search follows an input that has no bound.
const FAR: f64 = (1_u128 << 100) as f64;
/// How widely samples spread in turn over an input with no bound, in its scale. Wider ones find far paths, and miss near ones.
const UNBOUNDED_SPREADS: [f64; 4] = [4.0, 16.0, 64.0, 256.0];
/// The golden ratio's fraction, whose multiples spread most evenly.
const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;

pub(super) struct Trace {
    pub ops: Vec<Op>,
    pub tests: Vec<Test>,
    pub goal: Option<Slot>,
    /// The index of each input in the program.
    pub sources: Vec<usize>,
    /// Narrowed by the tests on single inputs. That only guides the search: every test is still verified.
    pub domains: Vec<Domain>,
    /// The same ranges, with the bounds that strict tests exclude.
    pub closures: Vec<Interval>,
    /// Whether some test is more than a bound on one input.
    pub has_coupled_tests: bool,
    /// The steps evaluated so far, weighted by their cost.
    pub work: Cell<usize>,
}

/// `slope × input + offset`, or a constant if there is no input.
#[derive(Clone, Copy)]
struct Line {
    input: Option<usize>,
    slope: Interval,
    offset: Interval,
}

impl Line {
    fn of(op: &Op, lines: &[Option<Self>]) -> Option<Self> {
        let [a, b] = match op.operator {
            Operator::Constant(offset) => return Some(Self { input: None, slope: Interval::ZERO, offset }),
            Operator::Input(index) => {
                return Some(Self { input: Some(index), slope: Interval::ONE, offset: Interval::ZERO });
            }
            _ => [lines[op.operands[0]]?, lines[op.operands[1]]?],
        };
        let (slope, offset) = match (op.operator, a.input, b.input) {
            (_, Some(one), Some(other)) if one != other => return None,
            (Operator::Neg, ..) => (-a.slope, -a.offset),
            (Operator::Add, ..) => (a.slope + b.slope, a.offset + b.offset),
            (Operator::Sub, ..) => (a.slope - b.slope, a.offset - b.offset),
            (Operator::Mul, None, _) => (a.offset * b.slope, a.offset * b.offset),
            (Operator::Mul, _, None) => (a.slope * b.offset, a.offset * b.offset),
            (Operator::Div, _, None) => (a.slope / b.offset, a.offset / b.offset),
            _ => return None,
        };
        Some(Self { input: a.input.or(b.input), slope, offset })
    }
}

impl Trace {
    /// `None` if the tests leave some input no value.
    pub(super) fn new(
        ops: Vec<Op>,
        tests: Vec<Test>,
        goal: Option<Slot>,
        sources: Vec<usize>,
        domains: Vec<Domain>,
    ) -> Option<Self> {
        let closures = domains.iter().map(|domain| domain.range).collect();
        let work = Cell::new(0);
        let mut trace = Self { ops, tests, goal, sources, domains, closures, has_coupled_tests: false, work };
        let mut lines = Vec::new();
        for op in trace.ops.iter().take(trace.tests.iter().map(|test| test.slot + 1).max().unwrap_or(0)) {
            lines.push(Line::of(op, &lines));
        }
        for index in 0..trace.tests.len() {
            let Test { slot, demand } = trace.tests[index];
            match lines[slot] {
                Some(Line { input: None, offset, .. }) if demand.fails_on(offset) => return None,
                Some(Line { input: None, .. }) => {}
                Some(Line { input: Some(input), slope, offset })
                    if !slope.contains(0.0) && !matches!(demand, Demand::Multiple(_)) =>
                {
                    trace.narrow(input, demand, slope.lo > 0.0, -offset / slope)?;
                }
                _ => trace.has_coupled_tests = true,
            }
        }
        Some(trace)
    }

    /// Keeps the side of `root` on which a rising or falling line meets the demand.
    fn narrow(&mut self, input: usize, demand: Demand, is_rising: bool, root: Interval) -> Option<()> {
        let from = |bound: f64| Interval::new(bound, f64::INFINITY);
        let oriented = |ray: Interval| if is_rising { ray } else { -ray };
        let bound = oriented(root).hi;
        let (passing, closure) = match demand {
            Demand::Positive => (oriented(from(bound.next_up())), oriented(from(bound))),
            Demand::NonNegative => (oriented(from(bound)), oriented(from(bound))),
            _ => (root, root),
        };
        let domain = &mut self.domains[input];
        let passing = if domain.is_integer { passing.integers() } else { passing };
        domain.range = domain.range.intersect(passing).filter(|range| range.mid().is_finite())?;
        self.closures[input] = self.closures[input].meet(closure);
        Some(())
    }

    pub(super) fn spend(&self, cost_per_step: usize) {
        self.work.set(self.work.get() + cost_per_step * (self.ops.len() + 8));
    }

    /// The finite range that the search keeps an input in.
    pub(super) fn bounds(&self, input: usize) -> Interval {
        let range = self.domains[input].range;
        if range.is_bounded() {
            return range;
        }
        let far = (2.0 * range.mid().abs()).clamp(FAR, f64::MAX);
        let finite_or = |bound: f64, far: f64| if bound.is_finite() { bound } else { far };
        Interval::new(finite_or(range.lo, -far), finite_or(range.hi, far))
    }

    /// The length of a large step for an input that is at `value`.
    pub(super) fn scale(&self, input: usize, value: f64) -> f64 {
        let width = self.domains[input].range.width();
        if width < FAR { width } else { value.abs().max(1.0) }
    }

    /// The nearest value of the domain.
    pub(super) fn admit(&self, input: usize, value: f64) -> f64 {
        let bounds = self.bounds(input);
        let value = if self.domains[input].is_integer { value.round() } else { value };
        // `max` drops a NaN, and adding 0 turns −0 into 0.
        value.max(bounds.lo).min(bounds.hi) + 0.0
    }

    pub(super) fn center(&self) -> Vec<f64> {
        self.domains.iter().map(|domain| domain.center()).collect()
    }

    /// Corners of the box: all of them for up to three inputs, else eight. An input with no bound stays at its center.
    pub(super) fn corners(&self) -> impl Iterator<Item = Vec<f64>> {
        (0..1_usize << self.domains.len().min(3)).map(|index| {
            let end = |(input, domain): (usize, &Domain)| {
                let end = if index >> (input % 3) & 1 == 1 { domain.range.hi } else { domain.range.lo };
                if end.is_finite() { end } else { domain.center() }
            };
            self.domains.iter().enumerate().map(end).collect()
        })
    }

    /// The member of a sequence of points that spread evenly over the box.
    pub(super) fn sample(&self, index: usize) -> Vec<f64> {
        let coordinate = |(input, domain): (usize, &Domain)| {
            // Weyl sequences, with steps that differ from one input to the next.
            let stride = ((input * 5 + 2) as f64).sqrt() + GOLDEN_SHARE * input as f64;
            let share = (0.5 + (index + 1) as f64 * stride).fract() - 0.5;
            let center = domain.center();
            let spread = if domain.range.is_bounded() {
                1.0
            } else {
                UNBOUNDED_SPREADS[index % UNBOUNDED_SPREADS.len()]
            };
            self.admit(input, center + share * spread * self.scale(input, center))
        };
        self.domains.iter().enumerate().map(coordinate).collect()
    }
}
