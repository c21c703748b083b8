//! The backward pass of a test, in interval arithmetic: from the values that pass to the variables.

use crate::expr::{Binary, Expr, Node, Unary};
use crate::form::Unreachable;
use crate::num::Interval;
use crate::set::evaluate::Step;

/// The x for which `x × factor` can lie in `product`.
#[inline]
fn cofactor(product: Interval, factor: Interval) -> Interval {
    match factor {
        Interval::ONE => product,
        _ if factor == -Interval::ONE => -product,
        _ if factor.contains(0.0) && product.contains(0.0) => Interval::ENTIRE,
        _ => product / factor,
    }
}

/// The members of `range` whose square can lie in `square`.
fn root(square: Interval, range: Interval) -> Interval {
    let size = square.sqrt();
    size.meet(range).hull((-size).meet(range))
}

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
    let nodes = expr.nodes();
    for (index, (node, step)) in nodes.iter().zip(steps).enumerate().rev() {
        let mut result = stack.pop().unwrap_or(Interval::ENTIRE);
        if step.is_integer {
            result = result.integers();
        }
        if let Node::Unary(_, rounding) | Node::Binary(_, rounding) = node
            && !result.is_empty()
        {
            result = rounding.preimage(result, step.exact);
        }
        let (result, Step { left, right, .. }) = (result.intersect(step.exact).ok_or(Unreachable)?, *step);
        match *node {
            Node::Constant(_) => {}
            Node::Variable(dimension) => variables.push((dimension, result)),
            Node::Term(coefficient, dimension) => {
                let factor = coefficient.outer();
                variables.push((dimension, cofactor(result - left, factor).meet(right)));
                stack.push(result - factor * right);
            }
            Node::Unary(Unary::Neg, _) => stack.push(-result),
            Node::Unary(Unary::Cast, _) => stack.push(result),
            Node::Unary(Unary::Sqrt, _) => stack.push(result.square()),
            Node::Binary(op, _) => stack.extend(match op {
                Binary::Add => [result - right, result - left],
                Binary::Sub => [result + right, left - result],
                Binary::Mul if matches!(nodes[..index], [.., Node::Variable(a), Node::Variable(b)] if a == b) => {
                    [root(result, left); 2]
                }
                Binary::Mul => [cofactor(result, right), cofactor(result, left)],
                Binary::Div if right.contains(0.0) => [Interval::ENTIRE; 2],
                Binary::Div => [result * right, cofactor(left, result)],
                Binary::Pow if right == Interval::point(2.0) => [root(result, left), right],
                Binary::Mod | Binary::Pow => [Interval::ENTIRE; 2],
            }),
        }
    }
    Ok(())
}
