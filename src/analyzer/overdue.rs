//! How a proof finishes once its deadline has passed: soundly, and in time linear in the program's text.

use super::{Domain, Frame, Interpreter, State};
use crate::program::{Block, Call, Loop};

impl<'p, D: Domain> Interpreter<'p, D> {
    pub(super) fn is_overdue(&self) -> bool {
        self.strategy.is_overdue()
    }

    /// Runs `body` once, from any values of what it changes. That stands for one or more runs in a row.
    pub(super) fn repeat_hastily(&mut self, body: &'p Block, mut value: D::Value) -> State<D> {
        if !self.is_proving {
            return None;
        }
        self.domain.forget(&mut value, &self.frame.dimensions(&body.modified()));
        self.block(body, Some(value))
    }

    /// The same for all the iterations of a loop, from `head` on. Returns what leaves it.
    pub(super) fn loop_hastily(&mut self, looping: &'p Loop, offset: usize, mut head: D::Value) -> State<D> {
        self.domain.forget(&mut head, &self.frame.dimensions(&looping.modified));
        self.record_loop_head(offset, looping.head, &head);
        self.record_loop_bound(offset, None);
        if looping.is_final && self.is_recording() {
            self.record_final(head.clone());
        }
        let [inside, outside] = self.split(&looping.guard, offset, head);
        self.in_loop(|this| this.block(&looping.body, inside));
        outside
    }

    /// The results are unknown. The callee is run once for all its calls, from any arguments, for its findings.
    pub(super) fn call_hastily(&mut self, call: &Call, mut value: D::Value) -> State<D> {
        if !self.is_proving {
            return None;
        }
        if self.is_recording() && self.hastily_run.insert(call.procedure) {
            self.hastily_called.push(call.procedure);
        }
        self.domain.forget(&mut value, &self.frame.dimensions(&call.results));
        Some(value)
    }

    pub(super) fn run_hasty_callees(&mut self) {
        while let Some(index) = self.hastily_called.pop() {
            let procedure = &self.program.procedures[index];
            self.frame = Frame::alone(procedure);
            self.block(&procedure.body, Some(self.domain.top(procedure.dimensions)));
        }
    }
}
