//! Exits from labelled blocks: `break`, `continue`, `return` and a forward `goto`.

use super::{Domain, Interpreter, Origin, State};
use crate::program::{Block, Label};

/// A labelled block that is running.
pub(super) struct Landing<V> {
    label: Label,
    /// Exits under more trials than this come from a candidate invariant, and do not count.
    trials: usize,
    arrived: Option<V>,
}

impl<'p, D: Domain> Interpreter<'p, D> {
    pub(super) fn labelled(
        &mut self,
        label: Label,
        body: &'p Block,
        offset: usize,
        value: D::Value,
    ) -> State<D> {
        self.landings.push(Landing { label, trials: self.trials, arrived: None });
        let end = self.block(body, Some(value));
        let arrived = self.landings.pop().and_then(|landing| landing.arrived);
        self.note(Origin::Merge { offset });
        self.join(arrived, end)
    }

    pub(super) fn exit(&mut self, label: Label, offset: usize, value: D::Value) {
        let index = self.landings.iter().rposition(|landing| landing.label == label);
        if let Some(index) = index.filter(|&index| self.landings[index].trials == self.trials) {
            self.note(Origin::Merge { offset });
            let earlier = self.landings[index].arrived.take();
            self.landings[index].arrived = self.join(earlier, Some(value));
        }
    }
}
