//! Runs each statement on pairs of runs: brings its inputs in, and covers the pairs that part in it.
//!
//! Runs that part in a statement meet again at its end, unless a jump leaves it. So the statement is analyzed
//! twice more, for the computed run alone and then for the real one, from the states in which they may part.

use super::Alarm;
use super::alone::Alone;
use super::pairs::{Focus, MAX_ZONES, Pair, Pairs, Scene};
use crate::analyzer::domains::checked;
use crate::analyzer::{Domain, Interpreter, State};
use crate::expr::Op;
use crate::program::{Action, Block, Statement};
use crate::roundoff::Change;
use crate::{Dimensions, Expr, Interval};

impl<'p, 'a> Interpreter<'p, Pairs<'a>> {
    pub(super) fn act_on_pairs(&mut self, statement: &'p Statement, mut pair: Pair) -> State<Pairs<'a>> {
        let (pairs, main) = (self.domain, self.program.main());
        let notes = pairs.plan.notes(statement);
        if std::ptr::eq(statement, &main.body.statements[0]) {
            let all = self.frame.dimensions(&Vec::from_iter(0..main.names.len()));
            pairs.change(&mut pair, Change::Forget(&all, false));
        }
        self.pass_gate(notes.number, &mut pair);
        self.settle(&notes.settles[0], &mut pair);
        let outer = pairs.scene.replace(Scene {
            offset: statement.offset,
            notes: Some(notes),
            read: [&notes.values, &notes.hidden].map(|opaque| self.frame.dimensions(&opaque.variables)),
            is_assumption: matches!(statement.action, Action::Assume(_)),
            is_recording: self.is_recording(),
            ..Scene::default()
        });
        let end = match &statement.action {
            Action::Random(target) => {
                pairs.change(&mut pair, Change::Forget(&[self.frame.dimension(*target)], false));
                Some(pair)
            }
            Action::Assign(..) | Action::Assume(_) => self.act(statement, pair),
            _ if notes.exits.is_empty() => self.act_and_reunite(statement, pair),
            _ => {
                let end = self.act_in_step(statement, pair);
                self.report(statement);
                end
            }
        };
        let inner = pairs.scene.replace(outer);
        if !notes.exits.is_empty() {
            let mut outer = pairs.scene.borrow_mut();
            outer.is_coarse |= inner.is_coarse || !inner.zones.is_empty() && !can_resume(statement);
            outer.zones.extend(inner.zones);
        }
        let mut end = end?;
        self.settle(&notes.settles[1], &mut end);
        Some(end)
    }

    /// With the real run on the path of the computed one.
    fn act_in_step(&mut self, statement: &'p Statement, pair: Pair) -> State<Pairs<'a>> {
        match &statement.action {
            Action::While(looping) => self.act_on_loop(statement, looping, pair),
            _ => self.act(statement, pair),
        }
    }

    /// Makes inputs floats.
    fn settle(&self, inputs: &[usize], pair: &mut Pair) {
        let pairs = self.domain;
        for &number in inputs {
            let input = &pairs.plan.inputs[number];
            let dimension = self.frame.dimension(input.variable);
            if self.is_recording() {
                let known = &mut pairs.input_ranges.borrow_mut()[number];
                *known = known.hull(pairs.bound(pair, dimension));
            }
            let Some(format) = input.format else { continue };
            if pairs.model.has_real_inputs {
                let scene = Scene { offset: input.offset, input: Some(number), ..Scene::default() };
                let outer = pairs.scene.replace(scene);
                pairs.assign(pair, &[dimension], &[Expr::from_ops([Op::Variable(dimension), format.cast()])]);
                pairs.scene.replace(outer);
            } else {
                checked(pair.errors.declare(dimension, format));
            }
        }
    }

    fn report(&self, statement: &Statement) {
        if self.is_recording() && self.domain.scene.borrow().is_unstable {
            self.domain.alarms.borrow_mut().insert((statement.offset, Alarm::UnstableTest));
        }
    }

    fn act_and_reunite(&mut self, statement: &'p Statement, entry: Pair) -> State<Pairs<'a>> {
        let address = &self.domain.plan.notes(statement).address;
        let has_parted = self.domain.may_differ(&entry, address, &self.frame.dimensions(&address.variables));
        let inside = Pair { has_parted, had_parted: entry.had_parted || entry.has_parted, ..entry.clone() };
        let end = self.act_in_step(statement, inside);
        if end.as_ref().is_none_or(|end| end.has_parted) {
            self.report(statement);
        }
        let mut end = end?;
        let is_counted = match self.domain.focus {
            Focus::Parting(offset) => {
                let inside = statement
                    .blocks()
                    .flat_map(Block::walk)
                    .filter(|each| !self.domain.plan.notes(each).exits.is_empty());
                inside.chain([statement]).any(|each| offset == Some(each.offset))
            }
            Focus::Sites(_) => false,
            Focus::All => true,
        };
        if end.has_parted && is_counted {
            let (mut zones, is_coarse) = {
                let mut scene = self.domain.scene.borrow_mut();
                (std::mem::take(&mut scene.zones), scene.is_coarse)
            };
            if is_coarse || !can_resume(statement) || !(1..=MAX_ZONES).contains(&zones.len()) {
                zones = vec![(self.domain.plan.notes(statement).number, entry.clone())];
            }
            let mut modified: Vec<usize> = statement.blocks().flat_map(Block::modified).collect();
            modified.extend(statement.targets());
            modified.sort_unstable();
            modified.dedup();
            for zone in zones {
                if let Some(gaps) = self.gaps(statement, &modified, zone) {
                    let gaps: Vec<_> = self.frame.dimensions(&modified).into_iter().zip(gaps).collect();
                    checked(end.errors.cover(&gaps, self.domain.settings()));
                }
            }
        }
        Some(Pair { has_parted: entry.has_parted, had_parted: entry.had_parted, ..end })
    }

    /// The errors of the `modified` variables after `statement`, when each run goes its own way from a zone inside it.
    /// None if one of them never gets to its end.
    fn gaps(
        &mut self,
        statement: &Statement,
        modified: &[usize],
        (at, zone): (usize, Pair),
    ) -> Option<Vec<Interval>> {
        let (pairs, Pair { values: mut start, errors, .. }) = (self.domain, zone);
        let [computed, real] = [false, true].map(|is_real| Alone { pairs, is_real, start: Some(at).into() });
        let requests = Default::default();
        let (mut first, mut second) =
            (computed.interpreter(self, &requests), real.interpreter(self, &requests));
        let integers = modified.iter().filter(|&&each| self.frame.procedure.is_integer(each)).count();
        first.push(&mut start, Dimensions::new(integers, modified.len() - integers));
        second.frame = first.frame;

        // The run that waits keeps its values in the copies.
        let (old, new) = (self.frame, first.frame);
        let (own, copies) = (new.dimensions(modified), new.pushed_since(old));
        let read =
            |dimensions: &[usize]| dimensions.iter().map(|&each| Expr::variable(each)).collect::<Vec<_>>();
        let run = || {
            computed.assign(&mut start, &copies, &read(&own));
            let mut set = first.statement(statement, start)?;
            computed.assign(&mut set, &[&own[..], &copies].concat(), &[read(&copies), read(&own)].concat());
            let moved = |dimension| {
                if dimension < old.all.integers {
                    dimension
                } else {
                    dimension + new.all.integers - old.all.integers
                }
            };
            let live = new.dimensions(&Vec::from_iter(0..new.procedure.names.len()));
            let place = |dimension| Some(moved(dimension)).filter(|place| live.binary_search(place).is_ok());
            checked(errors.subtract_from(&mut set, place, pairs.settings()));
            let set = second.statement(statement, set)?;
            let gap = |(&copy, &own): (&usize, &usize)| {
                real.bound_expr(&set, &(Expr::variable(copy) - Expr::variable(own)))
            };
            Some(copies.iter().zip(&own).map(gap).collect::<Vec<Interval>>())
        };
        let gaps = run().filter(|gaps| gaps.iter().all(|gap| !gap.is_empty()));
        let (steps, work) = (first.steps + second.steps, first.findings.work + second.findings.work);
        self.steps += steps;
        self.findings.work += work;
        gaps
    }
}

/// Whether its zones are few, and have its own dimensions. A loop's are also those of its candidate invariants.
fn can_resume(statement: &Statement) -> bool {
    matches!(statement.action, Action::If(..) | Action::Labelled(..))
}
