//! Writes structured control: branches, labelled blocks and the exits from them.

use super::Lowering;
use crate::frontend::Parsed;
use crate::frontend::c::code::{Code, Cond, Kind};

#[derive(Clone, Copy)]
pub struct Label {
    /// Those of outer blocks are lower.
    pub number: usize,
    /// Which of the [`Labels::heights`] is its own.
    pub level: usize,
}

#[derive(Default)]
pub struct Labels {
    /// How many exits each has.
    uses: Vec<usize>,
    /// How many of the live variables outlive an exit.
    pub heights: Vec<usize>,
}

impl Lowering<'_> {
    pub(super) fn emit(&mut self, offset: usize, kind: Kind) {
        self.out.code.push(Code { kind, offset });
    }

    /// Takes the code that `work` writes.
    pub(super) fn capture<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(Vec<Code>, T)> {
        let outer = std::mem::take(&mut self.out.code);
        let result = work(self)?;
        Ok((std::mem::replace(&mut self.out.code, outer), result))
    }

    pub(super) fn block(&mut self, work: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<Vec<Code>> {
        Ok(self.capture(work)?.0)
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.labels.heights.push(self.storage.live.len());
        self.label_at(self.labels.heights.len() - 1)
    }

    pub(super) fn label_at(&mut self, level: usize) -> Label {
        self.labels.uses.push(0);
        Label { number: self.labels.uses.len() - 1, level }
    }

    pub(super) fn exit(&mut self, label: Label, offset: usize) {
        let ending = self.storage.live[self.labels.heights[label.level]..].to_vec();
        self.size += ending.len();
        if !ending.is_empty() {
            self.emit(offset, Kind::Release(ending));
        }
        self.labels.uses[label.number] += 1;
        self.emit(offset, Kind::Exit(label.number));
    }

    /// Writes `body`, after which the exits to `label` arrive.
    pub(super) fn close(&mut self, label: Label, mut body: Vec<Code>, offset: usize) {
        if self.labels.uses[label.number] > drop_last_exits(&mut body, label.number) {
            self.emit(offset, Kind::Labelled(label.number, body));
        } else {
            self.out.code.extend(body);
        }
    }

    pub(super) fn labelled(
        &mut self,
        offset: usize,
        work: impl FnOnce(&mut Self, Label) -> Parsed<()>,
    ) -> Parsed<()> {
        let label = self.new_label();
        let body = self.block(|this| work(this, label))?;
        self.close(label, body, offset);
        Ok(())
    }

    /// Writes an `if`.
    pub(super) fn branch(
        &mut self,
        cond: Cond,
        [then, otherwise]: [Vec<Code>; 2],
        offset: usize,
    ) -> Parsed<()> {
        let halts = |code: &[Code]| matches!(code, [Code { kind: Kind::Halt, .. }]);
        match cond {
            Cond::Constant(truth) if !self.options.has_points => {
                self.out.code.extend(if truth { then } else { otherwise });
            }
            Cond::After(code, cond) => {
                self.out.code.extend(code);
                self.branch(*cond, [then, otherwise], offset)?;
            }
            _ if !cond.is_pure() => self.labelled(offset, |this, end| {
                this.labelled(offset, |this, fails| {
                    this.exit_when(cond, false, fails, offset)?;
                    this.out.code.extend(then);
                    this.exit(end, offset);
                    Ok(())
                })?;
                this.out.code.extend(otherwise);
                Ok(())
            })?,
            _ if halts(&then) || halts(&otherwise) => {
                let truth = halts(&otherwise);
                self.emit(offset, Kind::Assume(cond.when(truth)));
                self.out.code.extend(if truth { then } else { otherwise });
            }
            _ => self.emit(offset, Kind::If(cond, then, otherwise)),
        }
        Ok(())
    }

    /// Exits to `label` if `cond` is `truth`.
    pub(super) fn exit_when(&mut self, cond: Cond, truth: bool, label: Label, offset: usize) -> Parsed<()> {
        let is_pure = cond.is_pure();
        match (cond, truth) {
            (Cond::After(code, cond), _) => {
                self.out.code.extend(code);
                self.exit_when(*cond, truth, label, offset)
            }
            (Cond::Not(operand), _) => self.exit_when(*operand, !truth, label, offset),
            (Cond::All(operands), false) | (Cond::Any(operands), true) if !is_pure => {
                operands.into_iter().try_for_each(|operand| self.exit_when(operand, truth, label, offset))
            }
            (Cond::All(operands) | Cond::Any(operands), _) if !is_pure => {
                self.labelled(offset, |this, stays| {
                    operands
                        .into_iter()
                        .try_for_each(|operand| this.exit_when(operand, !truth, stays, offset))?;
                    this.exit(label, offset);
                    Ok(())
                })
            }
            (cond, _) => {
                let leaving = self.block(|this| {
                    this.exit(label, offset);
                    Ok(())
                })?;
                self.branch(cond.when(truth), [leaving, Vec::new()], offset)
            }
        }
    }
}

/// Removes the exits that only lead to the end of `code`, and counts them.
fn drop_last_exits(code: &mut Vec<Code>, label: usize) -> usize {
    match code.last_mut().map(|last| &mut last.kind) {
        Some(Kind::Exit(target)) if *target == label => usize::from(code.pop().is_some()),
        Some(Kind::If(_, then, otherwise)) => {
            drop_last_exits(then, label) + drop_last_exits(otherwise, label)
        }
        _ => 0,
    }
}
