//! Runs a trace in the outer domain, where intervals are too coarse.
//!
//! Even on a single point, the rounding errors of intervals grow by 1.8 at each step of the papers' stable filter.
//! In affine forms they fade with the signal.

use super::op::{Operator, Slot, TRUNCATION};
use super::trace::Trace;
use crate::expr::{Op, Rounding, Unary};
use crate::{AffineSet, Constant, Dimensions, Error, Expr, Interval, Settings};

/// The dimension that goes from 0 to 1 along the segment.
const POSITION: usize = 0;
/// A result with one reader stays inside that reader's expression, up to this many nodes.
const LONGEST_EXPRESSION: usize = 64;

struct Assignment {
    slot: Slot,
    dimension: usize,
    expr: Expr,
}

/// Narrows the `ranges` of the tests and the goal to what the segment between two points reaches.
///
/// Each range assumes that the operators before it are defined. Those have their own tests, at earlier slots.
pub(super) fn tighten(trace: &Trace, from: &[f64], to: &[f64], ranges: &mut [Interval]) {
    trace.spend(24);
    let mut is_wanted = vec![false; trace.ops.len()];
    trace.tests.iter().map(|test| test.slot).chain(trace.goal).for_each(|slot| is_wanted[slot] = true);
    let (assignments, dimensions) = schedule(trace, from, to, &is_wanted);
    let mut run = || -> Result<(), Error> {
        let settings = Settings::default();
        let mut start = vec![Interval::ZERO; dimensions];
        start[POSITION] = Interval::new(0.0, 1.0);
        let mut set = AffineSet::of_box(Dimensions::real(dimensions), &start)?;
        for &Assignment { slot, dimension, ref expr } in &assignments {
            set.assign(dimension, expr, &settings)?;
            if is_wanted[slot] {
                let Some(narrower) = set.bound(dimension, &settings)?.intersect(ranges[slot]) else { break };
                ranges[slot] = narrower;
            }
        }
        Ok(())
    };
    let outcome = run();
    debug_assert_eq!(outcome, Ok(()));
}

/// The assignments that compute the wanted slots, and how many dimensions they use.
fn schedule(trace: &Trace, from: &[f64], to: &[f64], is_wanted: &[bool]) -> (Vec<Assignment>, usize) {
    let mut readers = vec![0_usize; trace.ops.len()];
    trace.ops.iter().flat_map(|op| op.used_operands()).for_each(|&slot| readers[slot] += 1);
    let mut exprs: Vec<Expr> = Vec::with_capacity(trace.ops.len());
    let mut assignments = Vec::new();
    // For each dimension, the reads that are still to come. Once there are none it is free.
    let (mut reads_left, mut free) = (vec![usize::MAX], Vec::new());
    for (slot, op) in trace.ops.iter().enumerate() {
        let mut operand = |index: usize| {
            let slot = op.operands[index];
            readers[slot] -= 1;
            if readers[slot] == 0 { std::mem::take(&mut exprs[slot]) } else { exprs[slot].clone() }
        };
        let expr = match op.operator {
            Operator::Constant(enclosure) => Expr::constant(Constant::enclosed(enclosure)),
            Operator::Input(input) if from[input] == to[input] => Expr::constant(from[input]),
            Operator::Input(input) => {
                let length = Interval::point(to[input]) - Interval::point(from[input]);
                Expr::linear(from[input], [(length, POSITION)])
            }
            Operator::Neg => -operand(0),
            Operator::Sqrt => operand(0).sqrt(),
            Operator::Power(exponent) => operand(0).pow(exponent as f64),
            Operator::Round(rounding) => operand(0).unary(Unary::Cast, rounding),
            Operator::Truncate => operand(0).unary(Unary::Cast, TRUNCATION),
            Operator::Add => operand(0) + operand(1),
            Operator::Sub => operand(0) - operand(1),
            Operator::Mul => operand(0) * operand(1),
            Operator::Div => operand(0) / operand(1),
            Operator::Pow => operand(0).pow(operand(1)),
            Operator::Call(function) => {
                Expr::call(function, (0..function.arity()).map(operand), Rounding::EXACT)
            }
            Operator::Half(direction) => {
                Expr::from_ops(operand(0).ops().iter().copied().chain([Op::Half(direction)]))
            }
        };
        let is_number = op.used_operands().is_empty() && expr.ops().len() == 1;
        let stays_inline = is_number || (readers[slot] == 1 && expr.ops().len() < LONGEST_EXPRESSION);
        if stays_inline && !is_wanted[slot] {
            exprs.push(expr);
            continue;
        }
        for read in expr.variables() {
            reads_left[read] -= 1;
            free.extend((reads_left[read] == 0).then_some(read));
        }
        let dimension = free.pop().unwrap_or_else(|| {
            reads_left.push(0);
            reads_left.len() - 1
        });
        reads_left[dimension] = readers[slot];
        free.extend((readers[slot] == 0).then_some(dimension));
        exprs.push(Expr::variable(dimension));
        assignments.push(Assignment { slot, dimension, expr });
    }
    (assignments, reads_left.len())
}
