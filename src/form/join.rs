//! The part that two forms keep in their join (thesis, 6.2).
//!
//! Any common part is sound: the join is that part plus the hull of what each form has left. So this is a
//! search in plain floating point, for the part that makes the hull, the *perturbation*, small.

use super::{Bounds, Linear, Symbol};
use crate::num::Interval;
use crate::num::simplex::{Program, Status};

/// The most symbols whose deviations one linear program chooses. The others keep the argmin.
const MOST_UNKNOWNS: usize = 48;
/// Costs that are relatively this close count as equal. Less lets rounding choose, and more passes over real gains.
const TIE: f64 = 1e-12;
/// How far the program may move the perturbation's ends, in its sizes. More frees the optimum, and conditions it worse.
const REACH: f64 = 64.0;
/// The same for how far a term may go beyond those of both sides.
const OVERSHOOT: f64 = 4.0;
/// What a larger common part always costs. It breaks ties toward small ones, and more would widen the perturbation.
const LEAST_SPREAD: f64 = 1e-7;

/// How the common part is chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rule {
    /// The deviation of least magnitude between the two (thesis, 6.2.36).
    Argmin,
    /// Only the deviations that are equal (2008 paper, definition 43).
    Equal,
    /// The argmin, unless it makes the range wider than the operands' (2008 paper, definition 32).
    SameRange,
    /// The argmin, improved one symbol at a time. The number weighs the form's width against the perturbation.
    Descent(f64),
    /// The optimum of the same cost.
    Optimum(f64),
}

/// A symbol whose deviation is open.
#[derive(Clone, Copy)]
struct Choice {
    symbol: Symbol,
    deviations: [f64; 2],
    ranges: [Interval; 2],
    chosen: f64,
}

fn times(factor: f64, range: Interval) -> Interval {
    if factor == 0.0 {
        return Interval::ZERO;
    }
    let (a, b) = (factor * range.lo, factor * range.hi);
    if factor < 0.0 { Interval::new(b, a) } else { Interval::new(a, b) }
}

fn plus(a: Interval, b: Interval) -> Interval {
    Interval::new(a.lo + b.lo, a.hi + b.hi)
}

fn argmin(a: f64, b: f64) -> f64 {
    a.min(b).max(0.0) + a.max(b).min(0.0)
}

impl Choice {
    /// What each form has left of this symbol, if the join keeps `deviation`.
    fn left(&self, deviation: f64) -> [Interval; 2] {
        [0, 1].map(|side| times(self.deviations[side] - deviation, self.ranges[side]))
    }

    fn span(&self) -> f64 {
        let hull = self.ranges[0].hull(self.ranges[1]);
        hull.hi - hull.lo
    }
}

/// The search's state. It is kept between joins for its memory.
#[derive(Default)]
pub(crate) struct CommonPart {
    choices: Vec<Choice>,
}

/// What the forms have left, apart from the open choices.
type Settled = [Interval; 2];

impl CommonPart {
    /// Writes the common part of two forms to `common`. `extra` lists sorted symbols that may be used although
    /// neither form has them.
    pub fn choose(
        &mut self,
        forms: [&Linear; 2],
        bounds: [&Bounds; 2],
        extra: &[Symbol],
        rule: Rule,
        common: &mut Linear,
    ) {
        common.set_constant(Interval::ZERO);
        self.choices.clear();
        let mut settled = forms.map(|form| form.constant);
        let unused = extra
            .iter()
            .filter(|symbol| forms.iter().all(|form| form.terms().symbols.binary_search(symbol).is_err()));
        for (symbol, a, b) in
            forms[0].terms().union(forms[1].terms()).chain(unused.map(|&symbol| (symbol, 0.0, 0.0)))
        {
            let mut choice = Choice {
                symbol,
                deviations: [a, b],
                ranges: bounds.map(|side| side.range(symbol)),
                chosen: if a == b || rule != Rule::Equal { argmin(a, b) } else { 0.0 },
            };
            let is_open = match (rule, choice.ranges.map(Interval::is_bounded)) {
                (Rule::Argmin | Rule::Equal, _) => false,
                (Rule::SameRange, _) => choice.ranges[0] != choice.ranges[1],
                (_, [true, true]) => {
                    choice.ranges[0] != choice.ranges[1] || (a != b && rule == Rule::Optimum(0.0))
                }
                (_, [false, false]) => false,
                (_, [first_is_bounded, _]) => {
                    choice.chosen = choice.deviations[usize::from(first_is_bounded)];
                    false
                }
            };
            if is_open {
                self.choices.push(choice);
                continue;
            }
            settled = add(settled, choice.left(choice.chosen));
            if choice.chosen != 0.0 {
                common.insert(symbol, choice.chosen);
            }
        }
        match rule {
            _ if self.choices.is_empty() => {}
            Rule::SameRange => self.keep_range(settled),
            Rule::Descent(spread) => self.descend(settled, spread),
            Rule::Optimum(spread) => self.optimize(settled, spread),
            Rule::Argmin | Rule::Equal => {}
        }
        for choice in self.choices.iter().filter(|choice| choice.chosen != 0.0 && choice.chosen.is_finite()) {
            common.insert(choice.symbol, choice.chosen);
        }
    }

    /// What the forms have left when the choice `skipped` is ignored.
    fn left_without(&self, settled: Settled, skipped: usize) -> Settled {
        let others = self.choices.iter().enumerate().filter(|&(index, _)| index != skipped);
        others.fold(settled, |left, (_, choice)| add(left, choice.left(choice.chosen)))
    }

    fn keep_range(&mut self, settled: Settled) {
        let kept: f64 = self
            .choices
            .iter()
            .filter(|choice| choice.chosen != 0.0)
            .map(|choice| choice.chosen.abs() * choice.span())
            .sum();
        let with = kept + perturbation(self.left_without(settled, usize::MAX));
        let without =
            perturbation(self.choices.iter().fold(settled, |left, choice| add(left, choice.left(0.0))));
        if with > without * (1.0 + TIE) {
            self.choices.clear();
        }
    }

    fn descend(&mut self, settled: Settled, spread: f64) {
        let count = self.choices.len();
        for step in 0..if count == 1 { 1 } else { (2 * count).min(MOST_UNKNOWNS) } {
            let (choice, rest) = (self.choices[step % count], self.left_without(settled, step % count));
            let cost = |deviation: f64| {
                perturbation(add(rest, choice.left(deviation))) + spread * deviation.abs() * choice.span()
            };
            // The cost is convex and piecewise linear. Its corners are at 0, at the two deviations, and where
            // the two sides' lower or upper ends cross.
            let [a, b] = choice.deviations;
            let (from, to) = if a == b { (a, a + 1.0) } else { (a, b) };
            let [start, end] = [from, to].map(|deviation| add(rest, choice.left(deviation)));
            let crossing = |start: f64, end: f64| from + (to - from) * (start / (start - end));
            let lows = crossing(start[0].lo - start[1].lo, end[0].lo - end[1].lo);
            let highs = crossing(start[0].hi - start[1].hi, end[0].hi - end[1].hi);
            let mut best = (cost(choice.chosen), choice.chosen);
            for deviation in [0.0, a, b, lows, highs] {
                if deviation.is_finite() && cost(deviation) < best.0 * (1.0 - TIE) {
                    best = (cost(deviation), deviation);
                }
            }
            self.choices[step % count].chosen = best.1;
        }
    }

    /// Minimises `high − low`, where both sides' leftovers lie between `low` and `high`.
    fn optimize(&mut self, settled: Settled, spread: f64) {
        let open = self.choices.len().min(MOST_UNKNOWNS);
        let fixed =
            self.choices[open..].iter().fold(settled, |left, choice| add(left, choice.left(choice.chosen)));
        let start = self.left_without(settled, usize::MAX);
        let (size, origin) = (perturbation(start), start[0].hull(start[1]).mid());
        if !size.is_normal() {
            return;
        }
        let mut program = Program::default();
        let mut costs = vec![-1.0, 1.0];
        let reach = Interval::symmetric(REACH * size);
        let ends = [program.variable(reach), program.variable(reach)];
        // Each unknown is the argmin plus or minus steps along the pieces between corners, on which the
        // cost is linear. Convexity makes the program use the pieces in order.
        let mut rows =
            [[vec![(ends[0], -1.0)], vec![(ends[1], -1.0)]], [vec![(ends[0], -1.0)], vec![(ends[1], -1.0)]]];
        let mut pieces = Vec::new();
        for (index, choice) in self.choices[..open].iter().enumerate() {
            let [a, b] = choice.deviations;
            let margin = OVERSHOOT * size / choice.span();
            let mut corners = [a.min(b).min(0.0) - margin, 0.0, a, b, a.max(b).max(0.0) + margin];
            corners.sort_by(f64::total_cmp);
            for pair in corners.windows(2).filter(|pair| margin.is_finite() && pair[0] < pair[1]) {
                let (from, to) =
                    if pair[0] >= choice.chosen { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
                let piece = program.variable(Interval::new(0.0, 1.0));
                costs.push((spread + LEAST_SPREAD) * (to.abs() - from.abs()) * choice.span());
                for (side, [low, high]) in rows.iter_mut().enumerate() {
                    let (before, after) = (choice.left(from)[side], choice.left(to)[side]);
                    low.push((piece, after.lo - before.lo));
                    high.push((piece, after.hi - before.hi));
                }
                pieces.push((index, to - from));
            }
        }
        let start =
            self.choices[..open].iter().fold(fixed, |left, choice| add(left, choice.left(choice.chosen)));
        for (side, [low, high]) in rows.into_iter().enumerate() {
            program.row(low, Interval::new(origin - start[side].lo, f64::INFINITY));
            program.row(high, Interval::new(f64::NEG_INFINITY, origin - start[side].hi));
        }
        let solution = program.minimize(&costs);
        if solution.status == Status::Optimal {
            for (&(index, length), share) in pieces.iter().zip(&solution.point[2..]) {
                self.choices[index].chosen += share * length;
            }
        }
    }
}

fn add(a: Settled, b: Settled) -> Settled {
    [plus(a[0], b[0]), plus(a[1], b[1])]
}

/// The width of the hull of what both forms have left.
fn perturbation(left: Settled) -> f64 {
    let hull = left[0].hull(left[1]);
    hull.hi - hull.lo
}
