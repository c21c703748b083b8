//! `if`, `let` and `while`, and the variables that carry values through them.

use std::collections::HashSet;

use super::context::Format;
use super::lowering::{Lowering, Value};
use super::reader::Datum;
use super::signature::name;
use crate::frontend::Parsed;
use crate::program::{
    Action, Block, Condition, Expression, Loop, Mistake, PointKind, Relation, Statement, Type,
};

/// The variables that hold a value.
pub enum Place {
    Number(usize),
    /// 1 or 0.
    Truth(usize),
    Array(Vec<Place>),
}

impl Place {
    fn variables(&self) -> Vec<usize> {
        match self {
            Self::Number(variable) | Self::Truth(variable) => vec![*variable],
            Self::Array(items) => items.iter().flat_map(Self::variables).collect(),
        }
    }
}

fn is_set(flag: usize) -> Condition {
    Condition::compare(Expression::variable(flag), Relation::AtLeast, Expression::number(1.0))
}

fn assignment(flag: usize, truth: bool, at: &Datum) -> Block {
    Block::new(vec![Statement::new(
        at.span.start,
        Action::Assign(flag, Expression::number(f64::from(truth))),
    )])
}

fn set_flag(flag: usize, condition: Condition, at: &Datum) -> Action {
    Action::If(condition, assignment(flag, true, at), assignment(flag, false, at))
}

fn format_of(value: &Value) -> Option<Format> {
    if let Value::Number(number) = value { number.format } else { None }
}

/// The name and the `N` expressions of each `[name expression …]`.
fn clauses<'a, const N: usize>(list: &'a Datum<'a>, shape: &str) -> Parsed<Vec<Clause<'a, N>>> {
    let clause = |whole: &'a Datum<'a>| {
        let parts = whole.list().and_then(<[_]>::split_first);
        let parts = parts.and_then(|(first, rest)| Some((first, rest.try_into().ok()?)));
        let (first, expressions) = parts.ok_or_else(|| whole.mistake(format!("expected `{shape}`")))?;
        Ok(Clause { whole, name: name(first)?, expressions })
    };
    list.list()
        .ok_or_else(|| list.mistake(format!("expected a list of `{shape}`")))?
        .iter()
        .map(clause)
        .collect()
}

fn check_distinct<const N: usize>(clauses: &[Clause<N>]) -> Parsed<()> {
    let mut seen = HashSet::new();
    match clauses.iter().find(|clause| !seen.insert(clause.name)) {
        Some(again) => Err(again.whole.mistake(format!("`{:.40}` is bound twice here", again.name))),
        None => Ok(()),
    }
}

struct Clause<'a, const N: usize> {
    whole: &'a Datum<'a>,
    name: &'a str,
    expressions: &'a [Datum<'a>; N],
}

impl<'a> Lowering<'a> {
    /// New variables for values of the type of `like`.
    pub(super) fn declare(&mut self, name: &str, like: &Value, is_output: bool) -> Place {
        let mut variable = |kind| {
            if is_output { self.procedure.output(name, kind) } else { self.procedure.temporary(name, kind) }
        };
        match like {
            Value::Number(_) => Place::Number(variable(Type::Real)),
            Value::Truth(_) => Place::Truth(variable(Type::Integer)),
            Value::Array(items) => {
                let item = |(index, item)| self.declare(&format!("{name}[{index}]"), item, is_output);
                Place::Array(items.iter().enumerate().map(item).collect())
            }
        }
    }

    pub(super) fn store(&mut self, place: &Place, value: Value, at: &Datum) -> Parsed<()> {
        match (place, value) {
            (Place::Number(variable), Value::Number(number)) => {
                self.emit(at, Action::Assign(*variable, number.expression));
            }
            (Place::Truth(flag), Value::Truth(condition)) => self.emit(at, set_flag(*flag, condition, at)),
            (Place::Array(places), Value::Array(items)) if places.len() == items.len() => {
                return places.iter().zip(items).try_for_each(|(place, item)| self.store(place, item, at));
            }
            _ => return Err(at.mistake("this has another type or size than the first value in its place")),
        }
        Ok(())
    }

    fn load(&mut self, place: &Place, format: Option<Format>) -> Value {
        match place {
            Place::Number(variable) => Value::Number(self.read(*variable, format)),
            Place::Truth(flag) => Value::Truth(is_set(*flag)),
            Place::Array(places) => Value::Array(places.iter().map(|place| self.load(place, None)).collect()),
        }
    }

    /// The same value in new variables, where assignments to the ones that it reads do not change it.
    fn copy(&mut self, name: &str, value: Value, at: &Datum) -> Parsed<Value> {
        let (place, format) = (self.declare(name, &value, false), format_of(&value));
        self.store(&place, value, at)?;
        Ok(self.load(&place, format))
    }

    pub(super) fn flag(&mut self, condition: Condition, at: &Datum) -> Condition {
        let flag = self.procedure.temporary("condition", Type::Integer);
        self.emit(at, set_flag(flag, condition, at));
        is_set(flag)
    }

    /// `and` if `truth`, and else `or`. An operand runs only where the earlier ones have left the answer open.
    pub(super) fn junction(&mut self, operands: &'a [Datum<'a>], truth: bool) -> Parsed<Condition> {
        let combine = if truth { Condition::All } else { Condition::Any };
        let mut conditions = Vec::new();
        for operand in operands {
            let (mut statements, condition) = self.apart(|this| this.condition(operand))?;
            if statements.is_empty() {
                conditions.push(condition);
                continue;
            }
            let (flag, offset) = (self.procedure.temporary("condition", Type::Integer), operand.span.start);
            statements.push(Statement::new(offset, set_flag(flag, condition, operand)));
            let (open, decided) = (Block::new(statements), assignment(flag, !truth, operand));
            let (then, otherwise) = if truth { (open, decided) } else { (decided, open) };
            self.emit(operand, Action::If(combine(conditions), then, otherwise));
            conditions = vec![is_set(flag)];
        }
        Ok(combine(conditions))
    }

    pub(super) fn branches(
        &mut self,
        whole: &Datum,
        operands: &'a [Datum<'a>],
        is_tail: bool,
    ) -> Parsed<Value> {
        let [condition, then, otherwise] = operands else {
            return Err(whole.mistake("expected `(if condition then else)`"));
        };
        let condition = self.condition(condition)?;
        let (first, (place, format)) = self.apart(|this| {
            let value = this.evaluate(then, is_tail)?;
            let (place, format) = (this.declare("if", &value, false), format_of(&value));
            this.store(&place, value, then).map(|()| (place, format))
        })?;
        let (second, other_format) = self.apart(|this| {
            let value = this.evaluate(otherwise, is_tail)?;
            let format = format_of(&value);
            this.store(&place, value, otherwise).map(|()| format)
        })?;
        self.emit(whole, Action::If(condition, Block::new(first), Block::new(second)));
        Ok(self.load(&place, format.filter(|_| format == other_format)))
    }

    pub(super) fn bindings(
        &mut self,
        whole: &Datum,
        operands: &'a [Datum<'a>],
        is_sequential: bool,
        is_tail: bool,
    ) -> Parsed<Value> {
        let [list, body] = operands else {
            return Err(whole.mistake("expected `(let ([name value] …) body)`"));
        };
        let clauses = clauses::<1>(list, "[name value]")?;
        if !is_sequential {
            check_distinct(&clauses)?;
        }
        let mut waiting = Vec::new();
        for &Clause { whole, name, expressions: [datum] } in &clauses {
            let value = self.value(datum)?;
            let count = self.procedure.variable_count();
            let value = self.hold(name, value, whole);
            self.show(whole, (count..self.procedure.variable_count()).collect());
            if is_sequential { self.bind(name, value) } else { waiting.push((name, value)) }
        }
        waiting.into_iter().for_each(|(name, value)| self.bind(name, value));
        let value = self.evaluate(body, is_tail);
        clauses.iter().for_each(|clause| self.unbind(clause.name));
        value
    }

    /// Lets the statement that was just emitted show the `variables` that it set.
    fn show(&mut self, clause: &Datum, variables: Vec<usize>) {
        let point = self.point(clause.span.end, PointKind::After, variables);
        if let Some(last) = self.statements.last_mut().filter(|_| point.is_some()) {
            last.after = point;
        }
    }

    pub(super) fn looping(
        &mut self,
        whole: &Datum,
        operands: &'a [Datum<'a>],
        is_sequential: bool,
        is_tail: bool,
    ) -> Parsed<Value> {
        let [guard, list, body] = operands else {
            return Err(whole.mistake("expected `(while condition ([name first next] …) body)`"));
        };
        let clauses = clauses::<2>(list, "[name first next]")?;
        check_distinct(&clauses)?;
        let mut places = Vec::new();
        for &Clause { whole, name, expressions: [first, _] } in &clauses {
            let value = self.value(first)?;
            let (place, format) = (self.declare(name, &value, false), format_of(&value));
            self.store(&place, value, whole)?;
            if is_sequential {
                let value = self.load(&place, format);
                self.bind(name, value);
            }
            places.push(place);
        }
        // At the head, the variables no longer hold what they held at first.
        for (clause, place) in clauses.iter().zip(&places) {
            if is_sequential {
                self.unbind(clause.name);
            }
            let value = self.load(place, None);
            self.bind(clause.name, value);
        }

        let size = self.size;
        let (before_guard, mut condition) = self.apart(|this| this.condition(guard))?;
        if matches!(condition, Condition::Constant(true)) && is_tail {
            condition = Condition::Random(guard.span.start);
            let cause = "this loop never ends, so the result is that after any number of iterations";
            self.doubts.push(Mistake::new(guard.span.clone(), cause));
        }
        self.charge(self.size - size, guard)?;
        self.statements.extend(before_guard.iter().cloned());
        let (mut turn, ()) = self.apart(|this| this.updates(&clauses, &places, is_sequential))?;
        turn.extend(before_guard);
        let variables = places.iter().flat_map(Place::variables).collect();
        let head = self.point(whole.span.start, PointKind::LoopHead, variables);
        self.emit(whole, Action::While(Loop { head, ..Loop::new(condition, Block::new(turn)) }));

        let value = self.evaluate(body, is_tail);
        clauses.iter().for_each(|clause| self.unbind(clause.name));
        value
    }

    fn updates(&mut self, clauses: &[Clause<'a, 2>], places: &[Place], is_sequential: bool) -> Parsed<()> {
        let mut waiting = Vec::new();
        for (index, (&Clause { whole, name, expressions: [_, next] }, place)) in
            clauses.iter().zip(places).enumerate()
        {
            let mut value = self.value(next)?;
            let waits = !is_sequential && index + 1 < clauses.len();
            // An array is stored item by item, and a later item may read an earlier one.
            if waits || matches!(value, Value::Array(_)) {
                value = self.copy(name, value, whole)?;
            }
            if waits {
                waiting.push((place, value, next));
                continue;
            }
            let format = format_of(&value);
            self.store(place, value, next)?;
            let value = self.load(place, format);
            self.unbind(name);
            self.bind(name, value);
        }
        waiting.into_iter().try_for_each(|(place, value, at)| self.store(place, value, at))?;
        // The loop may be left before any update, so what these give says nothing after it.
        for (clause, place) in clauses.iter().zip(places) {
            let value = self.load(place, None);
            self.unbind(clause.name);
            self.bind(clause.name, value);
        }
        Ok(())
    }
}
