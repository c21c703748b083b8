//! One of the two runs, by itself.

use std::cell::Cell;

use super::pairs::Pairs;
use crate::analyzer::{Domain, Interpreter, Lattice, Requests, State};
use crate::expr::Op;
use crate::program::{Action, Statement};
use crate::roundoff::runs;
use crate::{AffineSet, Constraint, Dimensions, Expr, Interval};

pub(super) struct Alone<'q, 'a> {
    pub pairs: &'q Pairs<'a>,
    pub is_real: bool,
    /// The number of the statement at which it starts, until it has.
    pub start: Cell<Option<usize>>,
}

impl<'q, 'a> Alone<'q, 'a> {
    fn read(&self, expr: &Expr) -> Expr {
        if self.is_real { runs::real(expr) } else { runs::computed(expr, self.pairs.model.library_ulps).0 }
    }

    /// One that starts where `outer` is, and keeps its findings to itself.
    pub fn interpreter<'p: 'q>(
        &'q self,
        outer: &Interpreter<'p, Pairs<'a>>,
        requests: &'q Requests,
    ) -> Interpreter<'q, Self> {
        Interpreter {
            frame: outer.frame,
            block_depth: outer.block_depth,
            allowance: outer.allowance,
            act: Interpreter::act_alone,
            ..Interpreter::proving(outer.program, self, outer.strategy, requests)
        }
    }
}

impl<'p, 'q, 'a> Interpreter<'p, Alone<'q, 'a>> {
    /// Skips to its start, and from there on rounds the inputs that are read.
    fn act_alone(&mut self, statement: &'p Statement, mut set: AffineSet) -> State<Alone<'q, 'a>> {
        let (alone, pairs, frame) = (self.domain, self.domain.pairs, self.frame);
        let (notes, start) = (pairs.plan.notes(statement), alone.start.get());
        if let Some(start) = start.filter(|&start| start != notes.number) {
            let holds_start = |each: &Statement| pairs.plan.notes(each).holds(start);
            return match (
                &statement.action,
                statement.blocks().find(|block| block.statements.iter().any(holds_start)),
            ) {
                (_, None) => Some(set),
                (Action::If(..), Some(block)) => self.block(block, Some(set)),
                _ => self.act(statement, set),
            };
        }
        alone.start.set(None);
        let is_inside = start.is_none();
        let settle = |set: &mut AffineSet, side: usize| {
            let inputs = notes.settles[side].iter().map(|&each| &pairs.plan.inputs[each]);
            for input in inputs.filter(|_| is_inside && pairs.model.has_real_inputs) {
                let (dimension, cast) =
                    (frame.dimension(input.variable), input.format.map(|format| format.cast()));
                alone.assign(
                    set,
                    &[dimension],
                    &[Expr::from_ops([Op::Variable(dimension)].into_iter().chain(cast))],
                );
            }
        };
        settle(&mut set, 0);
        let mut end = self.act(statement, set)?;
        settle(&mut end, 1);
        Some(end)
    }
}

impl Domain for Alone<'_, '_> {
    type Value = AffineSet;

    fn top(&self, dimensions: Dimensions) -> AffineSet {
        AffineSet::top(dimensions)
    }

    fn is_empty(&self, set: &AffineSet) -> bool {
        set.is_bottom()
    }

    fn bound(&self, set: &AffineSet, dimension: usize) -> Interval {
        self.pairs.zonotopes.bound(set, dimension)
    }

    fn bound_expr(&self, set: &AffineSet, expr: &Expr) -> Interval {
        self.pairs.zonotopes.bound_expr(set, &self.read(expr))
    }

    fn assign(&self, set: &mut AffineSet, dimensions: &[usize], exprs: &[Expr]) {
        self.pairs.zonotopes.assign(
            set,
            dimensions,
            &exprs.iter().map(|expr| self.read(expr)).collect::<Vec<_>>(),
        );
    }

    fn forget(&self, set: &mut AffineSet, dimensions: &[usize]) {
        self.pairs.zonotopes.forget(set, dimensions);
    }

    fn assume(&self, set: &mut AffineSet, constraints: &[Constraint]) {
        let read = |each: &Constraint| Constraint::new(self.read(&each.expr), each.comparison);
        self.pairs.zonotopes.assume(set, &constraints.iter().map(read).collect::<Vec<_>>());
    }

    fn join(&self, left: &AffineSet, right: &AffineSet) -> AffineSet {
        self.pairs.zonotopes.join(left, right)
    }

    fn add_dimensions(&self, set: &mut AffineSet, positions: &[usize], added: Dimensions) {
        self.pairs.zonotopes.add_dimensions(set, positions, added);
    }

    fn remove_dimensions(&self, set: &mut AffineSet, dimensions: &[usize]) {
        self.pairs.zonotopes.remove_dimensions(set, dimensions);
    }

    fn has_floats(&self) -> bool {
        !self.is_real
    }

    fn clock(&self) -> u64 {
        0
    }
}

impl Lattice for Alone<'_, '_> {
    fn is_leq(&self, left: &AffineSet, right: &AffineSet) -> bool {
        self.pairs.zonotopes.is_leq(left, right)
    }

    fn meet(&self, left: &AffineSet, right: &AffineSet) -> AffineSet {
        self.pairs.zonotopes.meet(left, right)
    }

    fn widen(&self, older: &AffineSet, newer: &AffineSet) -> AffineSet {
        self.pairs.zonotopes.widen(older, newer)
    }
}
