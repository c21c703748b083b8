//! Calls. The callee's variables become dimensions for as long as it runs, so relations pass in and out.

use super::{Domain, Interpreter, Origin, State};
use crate::Expr;
use crate::program::Call;

impl<'p, D: Domain> Interpreter<'p, D> {
    pub(super) fn call(&mut self, call: &'p Call, offset: usize, mut value: D::Value) -> State<D> {
        let procedure = &self.program.procedures[call.procedure];
        let outer = self.frame;
        self.note(Origin::Merge { offset });
        self.push(&mut value, procedure.dimensions);
        let (caller, callee) = (self.frame, self.frame.of_callee(procedure));
        self.copy(&mut value, &callee.dimensions(&procedure.inputs), caller.dimensions(&call.arguments));

        self.frame = callee;
        self.unset(&mut value, &procedure.locals);
        let end = if procedure.is_recursive {
            self.run_recursive(call.procedure, value)
        } else {
            self.block(&procedure.body, Some(value))
        };
        self.frame = outer;

        let mut value = end?;
        self.note(Origin::Merge { offset });
        self.copy(&mut value, &caller.dimensions(&call.results), callee.dimensions(&procedure.outputs));
        self.pop(&mut value, callee);
        self.unless_empty(value)
    }

    fn copy(&self, value: &mut D::Value, targets: &[usize], sources: Vec<usize>) {
        self.domain.assign(value, targets, &sources.into_iter().map(Expr::variable).collect::<Vec<_>>());
    }
}
