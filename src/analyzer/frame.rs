//! Where variables are among the dimensions. The integers and the reals each form a stack, which calls and
//! loop counters push onto.

use super::{Domain, Interpreter, Origin};
use crate::expr::Op;
use crate::program::{Expression, Procedure};
use crate::{Dimensions, Expr};

/// Resizing a value takes time in proportion to its dimensions, so a main program with more variables than
/// this gets as many spare ones of each type. Spare dimensions hold 0.
const SPARE: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Frame<'p> {
    pub procedure: &'p Procedure,
    /// What lies under the procedure's variables.
    base: Dimensions,
    /// The tops of the stacks.
    used: Dimensions,
    /// The dimensions of the values.
    pub all: Dimensions,
}

fn sum(first: Dimensions, second: Dimensions) -> Dimensions {
    Dimensions::new(first.integers + second.integers, first.reals + second.reals)
}

/// Where to insert `added` dimensions at the ends of the two stacks.
fn ends(all: Dimensions, added: Dimensions) -> Vec<usize> {
    [vec![all.integers; added.integers], vec![all.count(); added.reals]].concat()
}

impl<'p> Frame<'p> {
    pub fn alone(procedure: &'p Procedure) -> Self {
        let own = procedure.dimensions;
        Self { procedure, base: Dimensions::real(0), used: own, all: own }
    }

    pub fn outermost(main: &'p Procedure) -> Self {
        let spare = if main.dimensions.count() > SPARE { SPARE } else { 0 };
        Self { all: sum(main.dimensions, Dimensions::new(spare, spare)), ..Self::alone(main) }
    }

    /// The frame of a procedure whose variables are the last that were pushed.
    pub fn of_callee(self, procedure: &'p Procedure) -> Self {
        let own = procedure.dimensions;
        let base = Dimensions::new(self.used.integers - own.integers, self.used.reals - own.reals);
        Self { procedure, base, ..self }
    }

    pub fn dimension(self, variable: usize) -> usize {
        match variable.checked_sub(self.procedure.dimensions.integers) {
            None => self.base.integers + variable,
            Some(real) => self.all.integers + self.base.reals + real,
        }
    }

    pub fn dimensions(self, variables: &[usize]) -> Vec<usize> {
        variables.iter().map(|&variable| self.dimension(variable)).collect()
    }

    pub fn expr(self, nodes: &[Op]) -> Expr {
        Expression::place(nodes, |variable| self.dimension(variable))
    }

    /// The dimensions between two heights of the stacks.
    fn between(self, low: Dimensions, high: Dimensions) -> Vec<usize> {
        let reals = self.all.integers + low.reals..self.all.integers + high.reals;
        (low.integers..high.integers).chain(reals).collect()
    }

    /// What was pushed since the frame was `older`.
    pub fn pushed_since(self, older: Self) -> Vec<usize> {
        self.between(older.used, self.used)
    }

    /// The dimensions that are not the procedure's variables.
    fn others(self) -> Vec<usize> {
        let top = sum(self.base, self.procedure.dimensions);
        let mut others = [self.between(Dimensions::real(0), self.base), self.between(top, self.all)].concat();
        others.sort_unstable();
        others
    }

    /// Where to insert [`Self::others`] in a value of the procedure's variables alone, and how many they are.
    pub fn insertion(self) -> (Vec<usize>, Dimensions) {
        let (own, all) = (self.procedure.dimensions, self.all);
        let positions = self.others().into_iter().enumerate().map(|(before, other)| other - before).collect();
        (positions, Dimensions::new(all.integers - own.integers, all.reals - own.reals))
    }
}

impl<D: Domain> Interpreter<'_, D> {
    /// Any values of the main program's variables.
    pub(super) fn start(&mut self) -> D::Value {
        let mut value = self.domain.top(self.frame.all);
        self.clear(&mut value, &self.frame.others());
        self.unset(&mut value, &self.frame.procedure.inputs);
        self.unset(&mut value, &self.frame.procedure.locals);
        value
    }

    /// Lets some variables of the running procedure start with any values.
    pub(super) fn unset(&mut self, value: &mut D::Value, variables: &[usize]) {
        let procedure = self.frame.procedure;
        let offset = self.program.start_of(procedure);
        for &variable in variables {
            self.note(Origin::Unset { offset, name: &procedure.names[variable] });
            self.domain.forget(value, &[self.frame.dimension(variable)]);
        }
    }

    /// Makes room for `added` dimensions, which the running frame then counts as used.
    pub(super) fn push(&mut self, value: &mut D::Value, added: Dimensions) {
        let Frame { all, used, .. } = self.frame;
        let used = sum(used, added);
        let missing =
            Dimensions::new(used.integers.saturating_sub(all.integers), used.reals.saturating_sub(all.reals));
        if missing.count() > 0 {
            self.domain.add_dimensions(value, &ends(all, missing), missing);
        }
        self.frame = Frame { used, all: sum(all, missing), ..self.frame };
    }

    /// Takes a value of the frame `inner` back to the running one.
    pub(super) fn pop(&self, value: &mut D::Value, inner: Frame) {
        let Frame { all, used, .. } = self.frame;
        let kept = Dimensions::new(inner.used.integers.min(all.integers), inner.used.reals.min(all.reals));
        self.clear(value, &inner.between(used, kept));
        if inner.all != all {
            self.domain.remove_dimensions(value, &inner.between(all, inner.all));
        }
    }

    /// Keeps only the dimensions of the running procedure's variables.
    pub(super) fn own_part(&self, mut value: D::Value) -> D::Value {
        if self.frame.all != self.frame.procedure.dimensions {
            self.domain.remove_dimensions(&mut value, &self.frame.others());
        }
        value
    }

    fn clear(&self, value: &mut D::Value, dimensions: &[usize]) {
        if !dimensions.is_empty() {
            self.domain.assign(value, dimensions, &vec![Expr::constant(0.0); dimensions.len()]);
        }
    }
}
