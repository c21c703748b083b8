//! The backward pass of a test, in interval arithmetic: from the values that pass to the variables.

use crate::expr::{Binary, Expr, Function, Op, Unary};
use crate::form::Unreachable;
use crate::num::Interval;
use crate::set::evaluate::Step;

/// Lists ranges that the variables must have for `expr` to lie in `target`. `steps` is from the forward pass.
pub(in crate::set) fn narrow_variables(
    expr: &Expr,
    steps: &[Step],
    target: Interval,
    stack: &mut Vec<Interval>,
    variables: &mut Vec<(usize, Interval)>,
) -> Result<(), Unreachable> {
    stack.clear();
    stack.push(target);
    let nodes = expr.ops();
    for (index, (node, step)) in nodes.iter().zip(steps).enumerate().rev() {
        let mut result = stack.pop().unwrap_or(Interval::ENTIRE);
        if step.is_integer {
            result = result.integers();
        }
        if let Some(grid) = node.grid()
            && !result.is_empty()
        {
            result = grid.preimage(result, step.exact);
        }
        let (result, Step { left, right, .. }) = (result.intersect(step.exact).ok_or(Unreachable)?, *step);
        match *node {
            Op::Constant(_) => {}
            Op::Variable(dimension) => variables.push((dimension, result)),
            Op::Term(coefficient, dimension) => {
                let factor = coefficient.outer();
                variables.push((dimension, (result - left).cofactor(factor).meet(right)));
                stack.push(result - factor * right);
            }
            Op::Unary(Unary::Neg, _) => stack.push(-result),
            Op::Unary(Unary::Cast, _) | Op::Half(_) => stack.push(result),
            Op::Unary(Unary::Sqrt, _) => stack.push(result.square()),
            Op::Binary(op, _) => stack.extend(match op {
                Binary::Add => [result - right, result - left],
                Binary::Sub => [result + right, left - result],
                Binary::Mul if matches!(nodes[..index], [.., Op::Variable(a), Op::Variable(b)] if a == b) => {
                    [left.with_size(result.sqrt()); 2]
                }
                Binary::Mul => [result.cofactor(right), result.cofactor(left)],
                Binary::Div if right.contains(0.0) => [Interval::ENTIRE; 2],
                Binary::Div => [result * right, left.cofactor(result)],
                Binary::Mod => [Interval::ENTIRE; 2],
                Binary::Pow => {
                    let mut operands = [left, right];
                    Function::Pow.narrow(result, &mut operands);
                    operands
                }
            }),
            Op::Call(function, _) => {
                // The last argument is the node before.
                let last = steps[index - 1].exact;
                let mut arguments =
                    [left, right, nodes[index - 1].grid().map_or(last, |grid| grid.image(last))];
                let arguments = &mut arguments[..function.arity()];
                function.narrow(result, arguments);
                stack.extend_from_slice(arguments);
            }
        }
    }
    Ok(())
}
