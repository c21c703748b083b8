//! Turns a history into a program.

use std::rc::Rc;

use super::builder::{Builder, Place};
use super::history::{Action, Source, Step};
use super::op::{Demand, Operator, Slot};
use super::program::Program;
use crate::expr::{Direction, Function, Op, Precision, Rounding};
use crate::{Comparison, Interval};

/// A query gives up once it has one instruction, or one variable of an open branch, per this many bytes of the cap.
const BYTES_PER_SLOT: usize = 64;

/// The place that a step leads to, and the slot of each dimension there.
#[derive(Clone)]
struct State {
    place: Slot,
    variables: Rc<Vec<Slot>>,
}

/// `None` if `last` is surely not reached, or the program would be too large.
pub(super) fn compile(last: &Step, goal: Option<usize>, cap: usize) -> Option<Program> {
    let most_slots = cap / BYTES_PER_SLOT;
    let steps = last.ancestry();
    let index_of = |step: &Step| steps.partition_point(|other| other.serial < step.serial);
    let parents: Vec<[Option<usize>; 2]> = steps
        .iter()
        .map(|step| step.parents.each_ref().map(|parent| parent.as_deref().map(index_of)))
        .collect();
    let mut readers = vec![0_usize; steps.len()];
    parents.iter().flatten().flatten().for_each(|&parent| readers[parent] += 1);

    let mut builder = Builder::new(most_slots);
    let mut states: Vec<Option<State>> = Vec::with_capacity(steps.len());
    let mut held = 0;
    for (step, parents) in steps.iter().zip(parents) {
        // The last reader takes the state, and so changes it in place.
        let operands = parents.map(|parent| {
            let parent = parent?;
            readers[parent] -= 1;
            if readers[parent] > 0 {
                return states[parent].clone();
            }
            held -= steps[parent].dimensions.count();
            states[parent].take()
        });
        held += step.dimensions.count();
        if held > most_slots || builder.is_full() {
            return None;
        }
        states.push(translate(&mut builder, step, operands));
    }
    let exit = states.pop()??;
    Some(builder.finish(exit.place, goal.map(|dimension| exit.variables[dimension])))
}

fn translate(builder: &mut Builder, step: &Step, operands: [Option<State>; 2]) -> Option<State> {
    let is_integer = |dimension: usize| dimension < step.dimensions.integers;
    let State { place, mut variables } = match (&step.action, operands) {
        (Action::Start(_), _) => State { place: Builder::START, variables: Rc::default() },
        (Action::Join, [Some(first), Some(second)]) => return Some(join(builder, first, &second)),
        (Action::Join, [first, second]) => return first.or(second),
        (_, [parent, _]) => parent?,
    };
    let mut at = Place::new(builder, place, step.first_input);
    match &step.action {
        Action::Start(ranges) => {
            let range = |dimension| ranges.as_ref().map_or(Interval::ENTIRE.into(), |all| all[dimension]);
            let draw = |dimension| at.box_input(range(dimension), is_integer(dimension));
            variables = Rc::new((0..step.dimensions.count()).map(draw).collect::<Option<_>>()?);
        }
        Action::Assign(assignments) => {
            let mut results = Vec::with_capacity(assignments.len());
            for (dimension, expr) in assignments {
                let rounds_itself = expr.ops().last().is_some_and(|&op| {
                    matches!(op, Op::Call(Function::Floor | Function::Ceil, _))
                        || op.grid().is_some_and(|grid| grid.format.is_none())
                });
                let mut result = at.evaluate(expr, &variables, is_integer(*dimension) && !rounds_itself)?;
                if is_integer(*dimension) {
                    result = at.round(result, Rounding::new(Precision::Integer, Direction::Any))?;
                }
                results.push(result);
            }
            let variables = Rc::make_mut(&mut variables);
            assignments.iter().zip(results).for_each(|((dimension, _), slot)| variables[*dimension] = slot);
        }
        Action::Assume(constraints) => {
            for constraint in constraints {
                let slot = at.evaluate(&constraint.expr, &variables, false)?;
                match constraint.comparison {
                    Comparison::NonNegative => at.require(slot, Demand::NonNegative),
                    Comparison::Positive => at.require(slot, Demand::Positive),
                    Comparison::NonZero => at.require_nonzero(slot),
                    Comparison::Multiple(modulus) if modulus.is_point() && modulus.lo.is_normal() => {
                        at.require(slot, Demand::Multiple(modulus.lo.abs()))
                    }
                    // 0 is a multiple of any modulus.
                    Comparison::Zero | Comparison::Multiple(_) => at.require(slot, Demand::Zero),
                }?;
            }
        }
        Action::Rearrange(sources) => {
            let fill = |(dimension, source): (usize, &Source)| match *source {
                Source::Dimension(old) => Some(variables[old]),
                Source::Zero => Some(at.builder.leaf(Operator::Constant(Interval::ZERO))),
                Source::Anything => at.box_input(Interval::ENTIRE.into(), is_integer(dimension)),
                Source::AnyInteger => at.box_input(Interval::ENTIRE.into(), true),
            };
            variables = Rc::new(sources.iter().enumerate().map(fill).collect::<Option<_>>()?);
        }
        Action::Join => {}
    }
    Some(State { place: at.finish(), variables })
}

fn join(builder: &mut Builder, mut first: State, second: &State) -> State {
    let (place, join) = builder.join([first.place, second.place]);
    if !Rc::ptr_eq(&first.variables, &second.variables) {
        for (slot, &other) in Rc::make_mut(&mut first.variables).iter_mut().zip(second.variables.iter()) {
            if *slot != other {
                *slot = builder.pick(join, [*slot, other]);
            }
        }
    }
    State { place, variables: first.variables }
}
