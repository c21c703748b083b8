//! Reads from generalized forms which inputs push the goal to its extremes (section 3.3, lemma 2).

use std::collections::VecDeque;

use super::op::Operator;
use super::trace::Trace;
use super::{GeneralizedForm, ProductModel};
use crate::{Function, Interval};

/// A form costs steps × inputs. Past this, the search does with derivatives at points, which cost one pass.
const MOST_COEFFICIENTS: usize = 512;
/// How many boxes get a form: the whole, its halves and its quarters.
const MOST_CELLS: usize = 7;

#[derive(Default)]
pub(super) struct Pointers {
    /// For each cell, the points that look lowest and highest.
    pub points: Vec<[Vec<f64>; 2]>,
    /// Whether the goal is monotone in each input, so that the one pair of points is the best in the box.
    pub are_best: bool,
}

/// Bisects the box wherever the sign of a deviation is open.
pub(super) fn point_at_extremes(trace: &Trace) -> Pointers {
    let mut pointers = Pointers::default();
    let whole: Vec<Interval> = trace.domains.iter().map(|domain| domain.range).collect();
    if trace.ops.len() * whole.len() > MOST_COEFFICIENTS {
        return pointers;
    }
    let mut cells = VecDeque::from([whole]);
    for visited in 0..MOST_CELLS {
        let Some(cell) = cells.pop_front() else { break };
        let Some(form) = goal_form(trace, &cell) else { continue };
        let end = |sign: f64| {
            let coordinate = |(input, range): (usize, &Interval)| match form.deviation(input).scale(sign) {
                slope if slope.lo >= 0.0 => range.hi,
                slope if slope.hi <= 0.0 => range.lo,
                _ => trace.admit(input, range.mid()),
            };
            cell.iter().enumerate().map(coordinate).collect()
        };
        pointers.points.push([end(-1.0), end(1.0)]);
        let doubt = |input: usize| (-form.deviation(input).lo).min(form.deviation(input).hi);
        let open = (0..cell.len()).filter(|&input| doubt(input) > 0.0);
        match open.max_by(|&a, &b| doubt(a).total_cmp(&doubt(b))) {
            None => pointers.are_best = visited == 0,
            Some(input) => {
                let middle = trace.admit(input, cell[input].mid());
                let (mut lower, mut upper) = (cell.clone(), cell);
                (lower[input].hi, upper[input].lo) = (middle, middle);
                cells.extend([lower, upper]);
            }
        }
    }
    pointers
}

fn goal_form(trace: &Trace, cell: &[Interval]) -> Option<GeneralizedForm> {
    trace.spend(16 + 8 * cell.len());
    let goal = trace.goal?;
    let mut forms: Vec<GeneralizedForm> = Vec::with_capacity(goal + 1);
    for op in &trace.ops[..=goal] {
        let operand = |index: usize| &forms[op.operands[index]];
        forms.push(match op.operator {
            Operator::Constant(enclosure) => GeneralizedForm::constant(enclosure),
            Operator::Input(input) => GeneralizedForm::input(input, cell[input])?,
            Operator::Neg => -operand(0),
            Operator::Sqrt => operand(0).sqrt()?,
            Operator::Power(exponent) => operand(0).power(exponent)?,
            Operator::Add => operand(0) + operand(1),
            Operator::Sub => operand(0) - operand(1),
            Operator::Mul => operand(0).times(operand(1), ProductModel::Ranges),
            Operator::Div => operand(0).over(operand(1), ProductModel::Ranges)?,
            Operator::Pow => GeneralizedForm::call(Function::Pow, &[operand(0), operand(1)])?,
            Operator::Call(function) => {
                GeneralizedForm::call(function, &[operand(0), operand(1)][..function.arity()])?
            }
            Operator::Round(_) | Operator::Truncate | Operator::Half(_) => return None,
        });
    }
    forms.pop()
}
