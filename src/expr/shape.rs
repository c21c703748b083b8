//! Which parts of an expression are linear.

use super::{Binary, Expr, Op, Unary};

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
                if let Op::Variable(dimension) | Op::Term(_, dimension) = *node {
                    found[dimension] = true;
                }
            }
        });
        found
    }

    /// Calls `visit` with the operands of each node that is not linear in the variables.
    fn visit_nonlinear(&self, mut visit: impl FnMut(&[Op])) {
        let is_plain = |node: &Op| match node {
            Op::Constant(_) | Op::Variable(_) | Op::Term(..) | Op::Unary(Unary::Neg, _) => true,
            Op::Binary(Binary::Add | Binary::Sub, rounding) => rounding.is_exact(),
            _ => false,
        };
        if self.ops.iter().all(is_plain) {
            return;
        }
        // Where each operand starts, and whether it has a variable.
        let mut operands: Vec<(usize, bool)> = Vec::new();
        for (index, node) in self.ops.iter().enumerate() {
            let mut pop = || operands.pop().unwrap_or((index, false));
            let (start, varies, is_linear) = match *node {
                Op::Constant(_) => (index, false, true),
                Op::Variable(_) => (index, true, true),
                Op::Term(..) => (pop().0, true, true),
                Op::Unary(op, rounding) => {
                    let (start, varies) = pop();
                    (start, varies, op != Unary::Sqrt && rounding.is_exact())
                }
                Op::Binary(op, rounding) => {
                    let ((_, right), (start, left)) = (pop(), pop());
                    let is_linear = match op {
                        Binary::Add | Binary::Sub => true,
                        Binary::Mul => !(left && right),
                        Binary::Div => !right,
                        Binary::Mod | Binary::Pow => false,
                    };
                    (start, left || right, is_linear && rounding.is_exact())
                }
                Op::Call(..) | Op::Half(_) => {
                    let join =
                        |(_, later): (usize, bool), (start, varies): (usize, bool)| (start, varies || later);
                    let (start, varies) = (0..node.arity()).map(|_| pop()).fold((index, false), join);
                    (start, varies, false)
                }
            };
            if varies && !is_linear {
                visit(&self.ops[start..index]);
            }
            operands.push((start, varies));
        }
    }
}
