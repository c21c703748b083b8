//! Calls. The callee's variables become dimensions for as long as it runs, so relations pass in and out.

use taylor1plus::{Dimensions, Expr};

use super::{Domain, Frame, Interpreter, Origin, State};
use crate::syntax::Call;

impl<'p, D: Domain> Interpreter<'p, D> {
    pub(super) fn call(&mut self, call: &'p Call, offset: usize, mut value: D::Value) -> State<D> {
        let procedure = &self.program.procedures[call.procedure];
        let (outer, added) = (self.frame, procedure.dimensions);
        let all = Dimensions::new(outer.all.integers + added.integers, outer.all.reals + added.reals);
        let inner = Frame { procedure, all };
        let moved = |variables: &[usize]| -> Vec<usize> {
            let shift =
                |variable| if outer.procedure.is_integer(variable) { added.integers } else { added.count() };
            variables.iter().map(|&variable| outer.dimension(variable) + shift(variable)).collect()
        };

        self.note(Origin::Unset(procedure));
        self.domain.add_dimensions(&mut value, &positions(added, 0, outer.all.integers), added);
        self.copy(&mut value, &inner.dimensions(&procedure.inputs), moved(&call.arguments), offset);
        self.frame = inner;
        let end = if procedure.is_recursive {
            self.run_recursive(call.procedure, value)
        } else {
            self.block(&procedure.body, Some(value))
        };
        self.frame = outer;

        let mut value = end?;
        self.copy(&mut value, &moved(&call.results), inner.dimensions(&procedure.outputs), offset);
        let own: Vec<usize> = (0..added.count()).map(|variable| inner.dimension(variable)).collect();
        self.domain.remove_dimensions(&mut value, &own);
        self.unless_empty(value)
    }

    fn copy(&mut self, value: &mut D::Value, targets: &[usize], sources: Vec<usize>, offset: usize) {
        self.note(Origin::Merge { offset });
        self.domain.assign(value, targets, &sources.into_iter().map(Expr::variable).collect::<Vec<_>>());
    }
}

/// Where to insert `added` dimensions so that the integers and the reals each form one run.
pub(super) fn positions(added: Dimensions, of_integers: usize, of_reals: usize) -> Vec<usize> {
    [vec![of_integers; added.integers], vec![of_reals; added.reals]].concat()
}
