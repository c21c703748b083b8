//! An expression as [`Node`]s, for the programs that match on them.

use std::sync::OnceLock;

use super::{Constant, Expr, Node, Op};
use crate::num::Interval;

/// The nodes, once they have been asked for. They follow from the steps, so copies and comparisons skip them.
#[derive(Default)]
pub(super) struct Cache(OnceLock<Box<[Node]>>);

impl Cache {
    #[inline(always)]
    pub fn clear(&mut self) {
        if self.0.get().is_some() {
            self.forget();
        }
    }

    #[cold]
    fn forget(&mut self) {
        self.0.take();
    }
}

impl Clone for Cache {
    #[inline]
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for Cache {
    #[inline]
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Cache {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("..")
    }
}

impl Expr {
    /// [`Self::ops`], as nodes. A step that is no node appears, with its operands, as one unknown number within the
    /// function's range, so the nodes take every value that the expression takes.
    pub fn nodes(&self) -> &[Node] {
        self.nodes.0.get_or_init(|| {
            let (mut nodes, mut starts) = (Vec::with_capacity(self.ops.len()), Vec::new());
            for &op in &self.ops {
                let start =
                    starts.drain(starts.len().saturating_sub(op.arity())..).next().unwrap_or(nodes.len());
                starts.push(start);
                let node = op.as_node().unwrap_or_else(|| {
                    nodes.truncate(start);
                    Node::Constant(Constant::enclosed(match op {
                        Op::Call(function, rounding) if rounding.is_exact() => {
                            function.range(&[Interval::ENTIRE; 3][..function.arity()])
                        }
                        _ => Interval::ENTIRE,
                    }))
                });
                nodes.push(node);
            }
            nodes.into()
        })
    }

    /// [`Self::push_op`], for a node.
    #[inline(always)]
    pub fn push(&mut self, node: Node) {
        self.push_op(node.into());
    }
}

impl FromIterator<Node> for Expr {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        Self::from_ops(nodes.into_iter().map(Op::from))
    }
}
