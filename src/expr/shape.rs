//! Which parts of an expression are linear.

use super::{Binary, Expr, Node, Unary};

impl Expr {
    /// Whether it is a real sum of multiples of variables, by its shape alone.
    pub fn is_linear(&self) -> bool {
        let mut is_linear = true;
        self.visit_nonlinear(|_| is_linear = false);
        is_linear
    }

    /// For each of `count` dimensions, whether it is below a non-linear operator.
    pub(crate) fn nonlinear_variables(&self, count: usize) -> Vec<bool> {
        let mut found = vec![false; count];
        self.visit_nonlinear(|nodes| {
            for node in nodes {
                if let Node::Variable(dimension) | Node::Term(_, dimension) = *node {
                    found[dimension] = true;
                }
            }
        });
        found
    }

    /// Calls `visit` with the operands of each node that is not linear in the variables.
    fn visit_nonlinear(&self, mut visit: impl FnMut(&[Node])) {
        let is_plain = |node: &Node| match node {
            Node::Constant(_) | Node::Variable(_) | Node::Term(..) | Node::Unary(Unary::Neg, _) => true,
            Node::Binary(Binary::Add | Binary::Sub, rounding) => rounding.is_exact(),
            _ => false,
        };
        if self.nodes.iter().all(is_plain) {
            return;
        }
        // Where each operand starts, and whether it has a variable.
        let mut operands: Vec<(usize, bool)> = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let mut pop = || operands.pop().unwrap_or((index, false));
            let (start, varies, is_linear) = match *node {
                Node::Constant(_) => (index, false, true),
                Node::Variable(_) => (index, true, true),
                Node::Term(..) => (pop().0, true, true),
                Node::Unary(op, rounding) => {
                    let (start, varies) = pop();
                    (start, varies, op != Unary::Sqrt && rounding.is_exact())
                }
                Node::Binary(op, rounding) => {
                    let ((_, right), (start, left)) = (pop(), pop());
                    let is_linear = match op {
                        Binary::Add | Binary::Sub => true,
                        Binary::Mul => !(left && right),
                        Binary::Div => !right,
                        Binary::Mod | Binary::Pow => false,
                    };
                    (start, left || right, is_linear && rounding.is_exact())
                }
            };
            if varies && !is_linear {
                visit(&self.nodes[start..index]);
            }
            operands.push((start, varies));
        }
    }
}
