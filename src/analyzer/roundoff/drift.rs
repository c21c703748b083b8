//! Accumulators. No widening bounds a float sum, since each rounding grows with the sum. A loop that runs at most n
//! times does: if one turn from within a box moves a quantity by at most d, and n such steps stay in the box, so does
//! every execution. The quantities are the values and the errors of the variables that the loop changes.

use super::pairs::{Pair, Pairs};
use crate::analyzer::{Domain, Interpreter, State};
use crate::program::{Loop, Statement};
use crate::roundoff::Change;
use crate::{AffineSet, Constraint, Dimensions, Expr, Interval};

/// How often the box is enlarged. Each sum that feeds another takes a few rounds.
const MAX_ROUNDS: u32 = 24;
/// A box that has to grow gains this share of its width besides, times the square of the round.
const OVERSHOOT: f64 = 0.001;

/// The range of each variable's value, and then of each one's error.
type Ranges = [Vec<Interval>; 2];

/// What a loop does to the states that enter its body.
pub(super) struct Gate {
    /// The number of the body's first statement.
    first: usize,
    variables: Vec<usize>,
    ranges: Ranges,
    /// Whether the states are known to be within the ranges. If not, the ranges grow to hold them.
    is_known: bool,
}

fn sets(pair: &mut Pair) -> [&mut AffineSet; 2] {
    [&mut pair.values, pair.errors.on_path()]
}

fn is_bounded(ranges: &Ranges) -> bool {
    ranges.iter().flatten().all(|range| range.is_bounded() || range.is_empty())
}

impl<'p, 'a> Interpreter<'p, Pairs<'a>> {
    fn quantities(&self, pair: &mut Pair, variables: &[usize]) -> Ranges {
        let dimensions = self.frame.dimensions(variables);
        sets(pair).map(|set| dimensions.iter().map(|&each| self.domain.zonotopes.bound(set, each)).collect())
    }

    fn keep_within(&self, pair: &mut Pair, variables: &[usize], ranges: &Ranges) {
        let zonotopes = self.domain.zonotopes;
        for (set, ranges) in sets(pair).into_iter().zip(ranges) {
            for (dimension, range) in self.frame.dimensions(variables).into_iter().zip(ranges) {
                if range.is_bounded() && !zonotopes.bound(set, dimension).is_bounded() {
                    let ends: [Constraint; 2] = [
                        Expr::variable(dimension).at_least(range.lo),
                        Expr::variable(dimension).at_most(range.hi),
                    ];
                    zonotopes.assume(set, &ends);
                }
            }
        }
    }

    /// If the statement of that number starts the body of the loop that is running, shows `pair` to its gate.
    pub(super) fn pass_gate(&self, number: usize, pair: &mut Pair) {
        match self.domain.scene.borrow_mut().gate.as_mut().filter(|gate| gate.first == number) {
            Some(gate) if gate.is_known => self.keep_within(pair, &gate.variables, &gate.ranges),
            Some(gate) if self.is_recording() => {
                let seen = self.quantities(pair, &gate.variables).into_iter().flatten();
                gate.ranges
                    .iter_mut()
                    .flatten()
                    .zip(seen)
                    .for_each(|(range, seen)| *range = range.hull(seen));
            }
            _ => {}
        }
    }

    /// Solves a loop, and solves it again if its count bounds what the first time did not.
    pub(super) fn act_on_loop(
        &mut self,
        statement: &'p Statement,
        looping: &'p Loop,
        mut entry: Pair,
    ) -> State<Pairs<'a>> {
        let (pairs, variables) = (self.domain, &looping.modified);
        let Some(first) = looping.body.statements.first().filter(|_| self.is_recording()) else {
            return self.act(statement, entry);
        };
        let first = pairs.plan.notes(first).number;
        let open = |ranges, is_known| {
            pairs.scene.borrow_mut().gate =
                Some(Gate { first, variables: variables.clone(), ranges, is_known })
        };
        let alarms = pairs.alarms.borrow().clone();
        open([(); 2].map(|()| vec![Interval::EMPTY; variables.len()]), false);
        let end = self.act(statement, entry.clone());
        let seen =
            pairs.scene.borrow_mut().gate.take().map(|gate| gate.ranges).filter(|seen| !is_bounded(seen));
        let count = self.findings.loop_bounds.get(&statement.offset).copied().flatten();
        let Some(ranges) =
            seen.zip(count).and_then(|(seen, count)| self.drift(statement, looping, &mut entry, seen, count))
        else {
            return end;
        };
        pairs.alarms.replace(alarms);
        open(ranges.clone(), true);
        let mut end = self.act(statement, entry)?;
        self.keep_within(&mut end, variables, &ranges);
        Some(end)
    }

    /// Ranges that hold the quantities at the head during `count` turns. They are within `seen` on entering the body.
    fn drift(
        &mut self,
        statement: &Statement,
        looping: &'p Loop,
        entry: &mut Pair,
        seen: Ranges,
        count: u64,
    ) -> Option<Ranges> {
        let starts = self.quantities(entry, &looping.modified);
        let turns = Interval::new(0.0, (count as f64).next_up());
        let mut guesses = starts.clone();
        for round in 1..=MAX_ROUNDS {
            // A variable that is set before it is read may start with any value.
            let inside = [0, 1].map(|kind| {
                let choose =
                    |(&seen, &guess): (&Interval, &Interval)| if seen.is_bounded() { seen } else { guess };
                seen[kind].iter().zip(&guesses[kind]).map(choose).collect()
            });
            let [ends, steps] = self.measure_turn(statement, looping, entry.clone(), &inside)?;
            let mut is_stable = true;
            let mut reached = starts.clone();
            for (kind, place) in
                (0..2).flat_map(|kind| (0..looping.modified.len()).map(move |place| (kind, place)))
            {
                let (start, guess) = (starts[kind][place], &mut guesses[kind][place]);
                let stepped = start + turns * steps[kind][place].hull(Interval::ZERO);
                let reach = start.hull(ends[kind][place]).meet(stepped);
                if !seen[kind][place].is_bounded() && !reach.is_subset(*guess) {
                    // A sum leaves any box by one step, so the box jumps to where the steps lead.
                    let is_sum = steps[kind][place].width() < 0.5 * ends[kind][place].width();
                    let needed = guess.hull(if is_sum { stepped } else { reach });
                    let margin = OVERSHOOT * f64::from(round * round) * needed.width();
                    *guess = if round + 2 < MAX_ROUNDS { needed.inflate(margin) } else { Interval::ENTIRE };
                    is_stable = false;
                }
                reached[kind][place] = reach;
            }
            if is_stable {
                return Some(reached);
            }
        }
        None
    }

    /// The quantities after one turn from within `inside`, and by how much it moves each.
    fn measure_turn(
        &mut self,
        statement: &Statement,
        looping: &'p Loop,
        mut pair: Pair,
        inside: &Ranges,
    ) -> Option<[Ranges; 2]> {
        let (pairs, outer) = (self.domain, self.frame);
        self.push(&mut pair, Dimensions::real(looping.modified.len()));
        let (own, copies) = (self.frame.dimensions(&looping.modified), self.frame.pushed_since(outer));
        pairs.change(&mut pair, Change::Forget(&own, false));
        for (set, ranges) in sets(&mut pair).into_iter().zip(inside) {
            pairs.zonotopes.assign(
                set,
                &own,
                &ranges.iter().map(|&range| Expr::constant(range)).collect::<Vec<_>>(),
            );
        }
        pairs.assign(&mut pair, &copies, &own.iter().map(|&each| Expr::variable(each)).collect::<Vec<_>>());
        let end = self
            .unless_empty(pair)
            .and_then(|pair| self.on_trial(|this| this.iterate(looping, statement.offset, pair)));
        let measured = end.map(|mut end| {
            let step = |set: &AffineSet, own: usize, copy: usize| {
                pairs.zonotopes.bound_expr(set, &(Expr::variable(own) - Expr::variable(copy)))
            };
            let steps = sets(&mut end)
                .map(|set| own.iter().zip(&copies).map(|(&own, &copy)| step(set, own, copy)).collect());
            [self.quantities(&mut end, &looping.modified), steps]
        });
        self.frame = outer;
        measured
    }
}
