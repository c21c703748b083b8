//! Calls. A function with a body is inlined, so that its pointers and its constant arguments are known.

use std::rc::Rc;

use lang_c::ast::{CallExpression, Statement};
use lang_c::span::{Node, Span};

use super::survey::{Survey, name_of};
use super::{Binding, Frame, Lowering, Operand, Place, Scope, Value, not_modelled};
use crate::frontend::Parsed;
use crate::frontend::c::code::{Cond, Kind};
use crate::frontend::c::objects::{Address, OPAQUE};
use crate::frontend::c::term::Term;
use crate::frontend::c::types::{Shape, Signature};
use crate::frontend::c::{MAX_CALL_DEPTH, at};

/// A function of at most this many expressions is inlined once for each outcome of a condition that it is given.
/// Then a user's own `assume` or `check` loses nothing. A higher number doubles more code.
const MAX_SPLIT_FUNCTION: usize = 24;

pub struct Function<'a> {
    pub name: &'a str,
    pub unit: usize,
    /// Of its name.
    pub span: Span,
    pub signature: Rc<Signature>,
    pub body: &'a Node<Statement>,
    pub survey: Survey<'a>,
}

impl<'a> Lowering<'a> {
    pub(super) fn function(&self, name: &'a str, unit: usize) -> Option<Rc<Function<'a>>> {
        let functions = &self.symbols.functions;
        functions.get(&(name, Some(unit))).or_else(|| functions.get(&(name, None))).cloned()
    }

    pub(super) fn call(&mut self, call: &'a CallExpression, site: Span) -> Parsed<Operand> {
        let offset = self.offset(site);
        let name = name_of(&call.callee.node)
            .ok_or_else(|| not_modelled(offset, "a call through a function pointer"))?;
        let declared = match self.lookup(name) {
            Some(Binding::Function { signature, is_library }) => Some((signature.clone(), *is_library)),
            Some(_) => {
                return Err(not_modelled(offset, &format!("a call through the function pointer `{name}`")));
            }
            None => None,
        };
        if super::library::is_error(name) {
            self.emit(offset, Kind::Fail);
            return Ok(Operand::Value(Value::Void));
        }
        let (mut arguments, mut marks) = (Vec::new(), Vec::new());
        for argument in &call.arguments {
            marks.push(self.order.mark());
            arguments.push(match self.operand(argument)? {
                Operand::Place(place) => Operand::Value(self.load(place, self.offset(argument.span))?),
                other => other,
            });
        }
        self.check_order(&marks, offset);
        if let Some(function) = self.function(name, self.frame.unit) {
            return self.inline(&function, arguments, site).map(Operand::Value);
        }
        if let Some(result) = self.builtin(name, &mut arguments, offset)? {
            return Ok(result);
        }
        let (signature, is_library) =
            declared.ok_or_else(|| at(offset, format!("`{name}` is not declared")))?;
        self.call_unknown(name, &signature, is_library, arguments, site).map(Operand::Value)
    }

    fn inline(&mut self, function: &Rc<Function<'a>>, arguments: Vec<Operand>, site: Span) -> Parsed<Value> {
        let (name, offset, signature) = (function.name, self.offset(site), &function.signature);
        let is_running = |frame: &Frame| {
            frame
                .function
                .as_ref()
                .is_some_and(|each| each.span == function.span && each.unit == function.unit)
        };
        if self.callers.iter().chain([&self.frame]).any(is_running) {
            return Err(not_modelled(offset, &format!("recursion, of `{name}`")));
        }
        if self.callers.len() > MAX_CALL_DEPTH {
            return Err(at(offset, format!("calls nest deeper than the limit of {MAX_CALL_DEPTH}")));
        }
        let (needed, given) = (signature.parameters.len(), arguments.len());
        if given < needed || (given > needed && !signature.is_variadic) {
            return Err(at(
                offset,
                format!("the number of arguments of `{name}` is {needed}, but this call has {given}"),
            ));
        }
        let (mut values, mut split) = (Vec::new(), None);
        for argument in arguments {
            values.push(match argument {
                Operand::Truth(cond)
                    if split.is_none()
                        && function.survey.expressions <= MAX_SPLIT_FUNCTION
                        && !matches!(cond, Cond::Constant(_)) =>
                {
                    split = Some((values.len(), cond));
                    Value::Void
                }
                other => self.worth(other, offset)?,
            });
        }
        let result = match signature.result.shape {
            Shape::Void => None,
            _ => Some(self.anonymous(site, &format!("{name}()"), &signature.result)?),
        };
        let run = |this: &mut Self, values: Vec<Value>| {
            this.releasing(offset, |this| {
                let converted = values
                    .into_iter()
                    .zip(&signature.parameters)
                    .map(|(value, each)| this.convert(value, &each.ty, offset));
                let values = converted.collect::<Parsed<Vec<Value>>>()?;
                this.run_function(function, result.clone(), |this| {
                    let height = |this: &Self| this.storage.live.len();
                    this.parameters(function).into_iter().zip(values).try_for_each(|((name, each), value)| {
                        this.define(name, each.span, &each.ty, value, height(this))
                    })
                })
            })
        };
        match split {
            None => run(self, values)?,
            Some((position, cond)) => {
                let mut arm = |truth: i128| {
                    values[position] = Value::Number(Term::int(truth));
                    self.block(|this| run(this, values.clone()))
                };
                let arms = [arm(1)?, arm(0)?];
                self.branch(cond, arms, offset)?;
            }
        }
        result.map_or(Ok(Value::Void), |result| self.load(result, offset))
    }

    /// Each with its name, which is empty if it has none.
    pub(super) fn parameters<'f>(
        &self,
        function: &'f Function<'a>,
    ) -> Vec<(&'a str, &'f crate::frontend::c::types::Parameter)> {
        let text = &self.units[function.unit].text;
        function
            .signature
            .parameters
            .iter()
            .map(|each| (if each.is_named { &text[each.span.start..each.span.end] } else { "" }, each))
            .collect()
    }

    /// Writes the body, after `begin` has declared the parameters.
    pub(super) fn run_function(
        &mut self,
        function: &Rc<Function<'a>>,
        result: Option<Place>,
        begin: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let scopes = vec![Scope::default()];
        let frame = Frame {
            unit: function.unit,
            function: Some(function.clone()),
            scopes,
            result,
            ..Frame::default()
        };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        let (offset, mark) = (self.offset(function.span), self.order.mark());
        self.labelled(offset, |this, end| {
            this.frame.on_return = Some(end);
            this.releasing(offset, |this| {
                begin(this)?;
                this.statement(function.body)
            })
        })?;
        self.order.condense(mark, &self.frame.locals);
        self.frame = self.callers.pop().expect("it was pushed above");
        Ok(())
    }

    /// It returns any value, and may change whatever it can reach.
    fn call_unknown(
        &mut self,
        name: &str,
        signature: &Signature,
        is_library: bool,
        arguments: Vec<Operand>,
        site: Span,
    ) -> Parsed<Value> {
        let offset = self.offset(site);
        let mut has_effects = !is_library;
        for argument in arguments {
            match self.worth(argument, offset)? {
                Value::Pointer(target) | Value::Record(target)
                    if target.address.known_object() != Some(OPAQUE) =>
                {
                    has_effects = true;
                    self.out.exposed.push(target.address.object);
                }
                Value::Number(term) if term.steps.len() > 1 => drop(self.saved(term, offset)),
                _ => {}
            }
        }
        let mut cause = format!("`{name}` has no body: it is taken to return any value");
        if has_effects {
            cause += ", and to change the globals that are not static and whatever such functions are given a pointer to";
            self.order.note(super::order::UNKNOWN, true);
            self.emit(offset, Kind::UnknownCall);
        }
        self.out.approximations.push(at(offset, cause));
        Ok(match &signature.result.shape {
            Shape::Void => Value::Void,
            Shape::Pointer(target) if is_library => {
                let address = Address {
                    object: self.unknown(crate::program::machine::Scalar::Object, offset),
                    ..Address::of(OPAQUE)
                };
                Value::Pointer(Place { address, ty: (**target).clone() })
            }
            Shape::Pointer(_) => {
                return Err(not_modelled(
                    offset,
                    &format!("the pointer that `{name}` returns, since it has no body"),
                ));
            }
            _ => {
                let result = self.anonymous(site, &format!("{name}()"), &signature.result)?;
                let variables = result.address.known_object().map(|object| self.variables_of(object));
                self.emit(offset, Kind::UnknownResult(variables.unwrap_or_default()));
                self.load(result, offset)?
            }
        })
    }
}
