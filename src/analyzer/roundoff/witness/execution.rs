//! One execution, computed or real, that reads its inputs from a tape.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use super::number::Number;
use super::tape::{Source, Tape};
use crate::analyzer::roundoff::Roundoff;
use crate::analyzer::{Domain, Interpreter, Requests, State, Strategy};
use crate::expr::{Binary, Direction, Op, Precision, Rounding};
use crate::program::{Action, Relation, Statement};
use crate::roundoff::Format;
use crate::{Comparison, Constant, Constraint, Dimensions, Expr, Interval};

/// The value of each dimension. None once the execution has ended.
#[derive(Clone)]
pub struct Values<N> {
    numbers: Option<Vec<N>>,
    integers: usize,
}

pub struct Execution<'a, N> {
    analysis: &'a Roundoff<'a>,
    tape: &'a RefCell<Tape<'a>>,
    is_real: bool,
    /// The number and the offset of the statement that is running.
    place: Cell<(usize, usize)>,
    /// Whether it met something that its arithmetic cannot decide.
    is_void: Cell<bool>,
    stack: RefCell<Vec<N>>,
}

/// Runs the program. It gives the final values, or those at each turn of a last endless loop, and the work.
pub fn execute<'a, N: Number>(
    analysis: &'a Roundoff<'a>,
    strategy: &Strategy,
    tape: &'a RefCell<Tape<'a>>,
    is_real: bool,
) -> (Vec<Vec<N>>, u64) {
    let (place, is_void, stack, requests) = Default::default();
    let execution = Execution { analysis, tape, is_real, place, is_void, stack };
    let requests: Requests = requests;
    let mut interpreter = Interpreter::exploring(analysis.program, &execution, strategy, &requests);
    interpreter.act = Interpreter::act_once;
    let findings = interpreter.run(&[]);
    let finals = findings.finals.into_iter().filter_map(|values| values.numbers);
    (finals.filter(|_| !execution.is_void.get()).collect(), findings.work)
}

/// The values that a statement which reads an input surely offers.
fn offered(statement: &Statement) -> Interval {
    if let Action::Assign(_, source) = &statement.action
        && let [Op::Constant(constant)] = source.nodes[..]
    {
        constant.inner()
    } else {
        Interval::ENTIRE
    }
}

impl<'p, 'a, N: Number> Interpreter<'p, Execution<'a, N>> {
    fn act_once(&mut self, statement: &'p Statement, mut values: Values<N>) -> State<Execution<'a, N>> {
        let (execution, plan, frame) = (self.domain, &self.domain.analysis.plan, self.frame);
        let notes = plan.notes(statement);
        let read = |values: &mut Values<N>, input: usize, range: Interval| {
            let number = execution.read(Source::Input(input), range)?;
            values
                .numbers
                .as_mut()
                .map(|numbers| numbers[frame.dimension(plan.inputs[input].variable)] = number)
        };
        let settle = |values: &mut Values<N>, side: usize| {
            for input in
                notes.settles[side].iter().map(|&each| &plan.inputs[each]).filter(|_| !execution.is_real)
            {
                let number = &mut values.numbers.as_mut()?[frame.dimension(input.variable)];
                *number = number.round(input.format, Direction::Nearest)?;
            }
            Some(())
        };
        if std::ptr::eq(statement, &self.program.main().body.statements[0]) {
            plan.initial.iter().try_for_each(|&input| read(&mut values, input, Interval::ENTIRE))?;
        }
        settle(&mut values, 0)?;
        let outer = execution.place.replace((notes.number, statement.offset));
        let end = match notes.reads {
            Some(input) => read(&mut values, input, offered(statement)).map(|()| values),
            None => self.act(statement, values),
        };
        execution.place.set(outer);
        let mut end = end?;
        settle(&mut end, 1).map(|()| end)
    }
}

impl<N: Number> Execution<'_, N> {
    fn read(&self, source: Source, range: Interval) -> Option<N> {
        let value = self.tape.borrow_mut().read(source, range);
        self.is_void.set(self.is_void.get() || value.is_none());
        value.map(|[first, second]| N::of_sum(first, second))
    }

    fn constant(&self, constant: Constant) -> Option<N> {
        let (statement, offset) = self.place.get();
        if constant.is_input() {
            self.read(Source::Choice { statement, offset }, constant.inner())
        } else {
            N::of_constant(constant)
        }
    }

    fn evaluate(&self, numbers: &[N], expr: &Expr) -> Option<N> {
        let exactly = |op, operands: &[N]| N::apply(Op::Binary(op, Rounding::EXACT), operands);
        let mut stack = self.stack.borrow_mut();
        stack.clear();
        for &op in expr.ops() {
            let start = stack.len() - op.arity();
            let exact = match op {
                Op::Constant(constant) => self.constant(constant)?,
                Op::Variable(dimension) => numbers[dimension].clone(),
                Op::Term(factor, dimension) => {
                    let product =
                        exactly(Binary::Mul, &[self.constant(factor)?, numbers[dimension].clone()])?;
                    exactly(Binary::Add, &[stack[start].clone(), product])?
                }
                _ => N::apply(op, &stack[start..])?,
            };
            stack.truncate(start);
            stack.push(match (op, Format::of(op)) {
                (_, Some((format, direction))) if !self.is_real => exact.round(Some(format), direction)?,
                (Op::Unary(_, how) | Op::Binary(_, how) | Op::Call(_, how), _)
                    if how.precision == Precision::Integer =>
                {
                    exact.round(None, how.direction)?
                }
                _ => exact,
            });
        }
        stack.pop()
    }

    fn sign(&self, values: &Values<N>, expr: &Expr) -> Option<Ordering> {
        self.evaluate(values.numbers.as_ref()?, expr)?.sign()
    }
}

impl<N: Number> Domain for Execution<'_, N> {
    type Value = Values<N>;

    fn top(&self, dimensions: Dimensions) -> Values<N> {
        Values { numbers: Some(vec![N::of_sum(0.0, 0.0); dimensions.count()]), integers: dimensions.integers }
    }

    fn is_empty(&self, values: &Values<N>) -> bool {
        values.numbers.is_none()
    }

    fn bound(&self, values: &Values<N>, dimension: usize) -> Interval {
        values.numbers.as_ref().map_or(Interval::EMPTY, |numbers| numbers[dimension].enclosure())
    }

    fn bound_expr(&self, values: &Values<N>, expr: &Expr) -> Interval {
        let number = values.numbers.as_ref().and_then(|numbers| self.evaluate(numbers, expr));
        number.map_or(Interval::EMPTY, |number| number.enclosure())
    }

    fn assign(&self, values: &mut Values<N>, dimensions: &[usize], exprs: &[Expr]) {
        values.numbers = values.numbers.take().and_then(|mut numbers| {
            let result = |(&dimension, expr): (&usize, &Expr)| {
                let number = self.evaluate(&numbers, expr)?;
                if dimension < values.integers { number.round(None, Direction::Down) } else { Some(number) }
            };
            let results: smallvec::SmallVec<[N; 1]> =
                dimensions.iter().zip(exprs).map(result).collect::<Option<_>>()?;
            dimensions.iter().zip(results).for_each(|(&dimension, number)| numbers[dimension] = number);
            Some(numbers)
        });
    }

    /// Any value will do, so it keeps the one it has.
    fn forget(&self, _: &mut Values<N>, _: &[usize]) {}

    fn assume(&self, values: &mut Values<N>, constraints: &[Constraint]) {
        let passes = |test: &Constraint| {
            self.sign(values, &test.expr).is_some_and(|sign| match test.comparison {
                Comparison::Zero | Comparison::Multiple(_) => sign.is_eq(),
                Comparison::NonNegative => sign.is_ge(),
                Comparison::Positive => sign.is_gt(),
                Comparison::NonZero => sign.is_ne(),
            })
        };
        if !constraints.iter().all(passes) {
            values.numbers = None;
        }
    }

    fn branch(
        &self,
        values: Values<N>,
        difference: Expr,
        relation: Relation,
        _: &mut dyn FnMut(),
    ) -> [Option<Values<N>>; 2] {
        match self.sign(&values, &difference).map(|sign| relation.holds(f64::from(sign as i8))) {
            Some(true) => [Some(values), None],
            Some(false) => [None, Some(values)],
            None => [None, None],
        }
    }

    fn toss(&self, values: Values<N>, _: &mut dyn FnMut(bool)) -> [Option<Values<N>>; 2] {
        let (statement, offset) = self.place.get();
        match self
            .read(Source::Toss { statement, offset }, Interval::new(0.0, 1.0))
            .and_then(|side| side.sign())
        {
            Some(Ordering::Equal) => [None, Some(values)],
            Some(_) => [Some(values), None],
            None => [None, None],
        }
    }

    fn blur(&self, values: &mut Values<N>, _: usize, _: &[Expr]) {
        values.numbers = None;
    }

    /// An execution takes one path, so the two are the same or cannot be told apart.
    fn join(&self, left: &Values<N>, _: &Values<N>) -> Values<N> {
        left.clone()
    }

    fn add_dimensions(&self, values: &mut Values<N>, positions: &[usize], added: Dimensions) {
        values.integers += added.integers;
        if let Some(numbers) = &mut values.numbers {
            positions.iter().rev().for_each(|&position| numbers.insert(position, N::of_sum(0.0, 0.0)));
        }
    }

    fn remove_dimensions(&self, values: &mut Values<N>, dimensions: &[usize]) {
        values.integers -= dimensions.iter().filter(|&&each| each < values.integers).count();
        if let Some(numbers) = &mut values.numbers {
            dimensions.iter().rev().for_each(|&dimension| _ = numbers.remove(dimension));
        }
    }

    fn has_floats(&self) -> bool {
        !self.is_real
    }

    fn clock(&self) -> u64 {
        0
    }
}
