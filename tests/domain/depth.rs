//! An expression a million nodes deep needs no call stack.

use std::iter::repeat_n;

use taylor1plus::expr::{Binary, Node, Rounding, Unary};
use taylor1plus::{Effort, Expr, Interval, Settings};

use crate::{assigned, assumed, real_box, x};

const DEPTH: usize = 1_000_000;

/// Runs each operation on an expression that equals `x0` on `[0, 1]`, in a thread with a stack of 1 MB.
fn assert_acts_as_the_variable(effort: Effort, nodes: impl Iterator<Item = Node> + Send + 'static) {
    let work = move || {
        let (expr, settings, start) =
            (Expr::from_iter(nodes), Settings::with_effort(effort), real_box(&[(0.0, 1.0), (0.0, 0.0)]));
        let (whole, half) = (Interval::new(0.0, 1.0), Interval::new(0.5, 1.0));
        assert_eq!(assigned(&start, 1, expr.clone(), &settings).bound(1, &settings), Ok(whole));
        let mut before = real_box(&[(0.0, 1.0), (0.5, 1.0)]);
        before.substitute(&[1], std::slice::from_ref(&expr), None, &settings).unwrap();
        for value in [before, assumed(&start, &[expr.at_least(0.5)], &settings)] {
            let range = value.bound_expr(&x(0), &settings).unwrap();
            assert!(half.is_subset(range) && range.is_subset(whole), "{range}");
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn nested_negations() {
    let negations = repeat_n(Node::Unary(Unary::Neg, Rounding::EXACT), DEPTH);
    assert_acts_as_the_variable(Effort::Default, [Node::Variable(0)].into_iter().chain(negations));
}

#[test]
fn a_tree_that_leans_left() {
    let step = [Node::Constant(1.0.into()), Node::Binary(Binary::Mul, Rounding::EXACT)];
    assert_acts_as_the_variable(
        Effort::Best,
        [Node::Variable(0)].into_iter().chain(repeat_n(step, DEPTH).flatten()),
    );
}

#[test]
fn a_tree_that_leans_right() {
    let operands = repeat_n(Node::Constant(0.0.into()), DEPTH).chain([Node::Variable(0)]);
    assert_acts_as_the_variable(
        Effort::Fastest,
        operands.chain(repeat_n(Node::Binary(Binary::Sub, Rounding::EXACT), DEPTH)),
    );
}
