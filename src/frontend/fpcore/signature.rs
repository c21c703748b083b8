//! The parts of a core around its body, and how a core is entered: as the main program, or by a call.

use super::Core;
use super::context::Context;
use super::literals::is_number;
use super::lowering::{Lowering, Value};
use super::reader::Datum;
use crate::frontend::Parsed;
use crate::program::{Action, Condition, Expression, Mistake, Type};

/// The name of the variable that holds a core's value.
const RESULT: &str = "result";

struct Signature<'a> {
    /// Each name, with the properties of its `!`.
    arguments: Vec<(&'a Datum<'a>, &'a [Datum<'a>])>,
    properties: &'a [Datum<'a>],
    body: &'a Datum<'a>,
}

impl<'a> Signature<'a> {
    fn of(core: &'a Core<'a>) -> Parsed<Self> {
        let parts = core.parts.split_first().and_then(|(first, rest)| Some((first.list()?, rest)));
        let Some((arguments, (properties, [body]))) =
            parts.map(|(first, rest)| (first, split_properties(rest)))
        else {
            let cause = "expected `(FPCore (arguments) :property value … body)`, with one body";
            return Err(Mistake::new(core.span.start..core.span.start + 1, cause));
        };
        let argument = |datum: &'a Datum<'a>| match datum.form() {
            None => Ok((datum, &[][..])),
            Some((head, rest)) => match split_properties(rest) {
                (properties, [name]) if head == "!" => Ok((name, properties)),
                _ => Err(datum.mistake("an argument with dimensions is not supported")),
            },
        };
        Ok(Self { arguments: arguments.iter().map(argument).collect::<Parsed<_>>()?, properties, body })
    }
}

/// The keys and values at the start, and the rest.
pub fn split_properties<'a>(items: &'a [Datum<'a>]) -> (&'a [Datum<'a>], &'a [Datum<'a>]) {
    let is_property = |pair: &&[Datum]| pair[0].atom().is_some_and(|key| key.starts_with(':'));
    items.split_at(2 * items.chunks_exact(2).take_while(is_property).count())
}

fn values<'a>(properties: &'a [Datum<'a>], key: &str) -> impl Iterator<Item = &'a Datum<'a>> {
    properties.chunks_exact(2).filter(move |pair| pair[0].atom() == Some(key)).map(|pair| &pair[1])
}

/// The name that a datum declares.
pub fn name<'a>(datum: &Datum<'a>) -> Parsed<&'a str> {
    datum.atom().filter(|atom| !is_number(atom)).ok_or_else(|| datum.mistake("expected a name"))
}

impl<'a> Lowering<'a> {
    pub(super) fn main(&mut self, core: &'a Core<'a>) -> Parsed<()> {
        let Signature { arguments, properties, body } = Signature::of(core)?;
        self.context = self.context.with(properties)?;
        for (datum, own) in arguments {
            let name = name(datum)?;
            if self.look_up(name).is_some() {
                return Err(datum.mistake(format!("the argument `{name:.40}` is declared twice")));
            }
            let precision = values(own, ":precision").last().or(values(properties, ":precision").last());
            let is_integer = precision.and_then(Datum::atom) == Some("integer");
            let shown = if name == RESULT { format!("{name} (argument)") } else { name.into() };
            let variable = self.procedure.input(shown, if is_integer { Type::Integer } else { Type::Real });
            let context = self.context.with(own)?;
            if !context.is_exact() {
                self.procedure.set_format(variable, context.cast());
            }
            let value = self.read(variable, Some(context.format));
            self.bind(name, Value::Number(value));
        }
        for condition in values(properties, ":pre") {
            self.assume(condition)?;
        }
        self.callers.push(core);
        let value = self.tail(body)?;
        let result = self.declare(RESULT, &value, true);
        self.store(&result, value, body)
    }

    /// The bounds of single arguments come first, so that the other conditions have ranges to work on.
    fn assume(&mut self, datum: &'a Datum<'a>) -> Parsed<()> {
        let arguments = self.procedure.variable_count();
        let context = std::mem::replace(&mut self.context, Context::REAL);
        let (mut pending, mut bounds, mut others) = (vec![datum], Vec::new(), Vec::new());
        let (statements, ()) = self.apart(|this| {
            while let Some(datum) = pending.pop() {
                if let Some(("and", operands)) = datum.form() {
                    pending.extend(operands.iter().rev());
                    continue;
                }
                for condition in conjuncts(this.condition(datum)?) {
                    let reads = |expression: &Expression| expression.variables().take(2).collect::<Vec<_>>();
                    let is_bound = matches!(&condition, Condition::Test(test)
                        if matches!(reads(&test.difference)[..], [only] if only < arguments));
                    if is_bound { &mut bounds } else { &mut others }.push(condition);
                }
            }
            Ok(())
        })?;
        self.context = context;
        if !bounds.is_empty() {
            self.emit(datum, Action::Assume(Condition::All(bounds)));
        }
        self.statements.extend(statements);
        if !others.is_empty() {
            self.emit(datum, Action::Assume(Condition::All(others)));
        }
        Ok(())
    }

    /// Inlines a call. The callee's `:pre` is a claim of its author's, and is not assumed.
    pub(super) fn call(
        &mut self,
        callee: &'a Core<'a>,
        head: &Datum,
        operands: &'a [Datum<'a>],
    ) -> Parsed<Value> {
        let identifier = callee.identifier.unwrap_or_default();
        if self.is_lowering(callee) {
            return Err(head.mistake(format!("recursion is not supported: `{identifier:.40}` calls itself")));
        }
        let Signature { arguments, properties, body } = Signature::of(callee)?;
        if arguments.len() != operands.len() {
            return Err(super::operators::wrong_count(head, arguments.len(), operands.len()));
        }
        let mut bound = Vec::new();
        for ((datum, _), operand) in arguments.into_iter().zip(operands) {
            let (name, value) = (name(datum)?, self.value(operand)?);
            bound.push((name, self.hold(name, value, operand)));
        }
        let (scope, context) = (std::mem::take(&mut self.scope), self.context);
        self.context = context.with(properties)?;
        bound.into_iter().for_each(|(name, value)| self.bind(name, value));
        self.callers.push(callee);
        let value = self.value(body);
        self.callers.pop();
        (self.scope, self.context) = (scope, context);
        value
    }
}

fn conjuncts(condition: Condition) -> Vec<Condition> {
    match condition {
        Condition::All(operands) => operands.into_iter().flat_map(conjuncts).collect(),
        other => vec![other],
    }
}
