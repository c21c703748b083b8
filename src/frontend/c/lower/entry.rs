//! The function that runs first, its inputs, and the code around it.

use std::rc::Rc;

use super::library::{is_assertion, is_error};
use super::{Function, Lowering, Place, Value};
use crate::Interval;
use crate::expr::Precision;
use crate::frontend::Parsed;
use crate::frontend::c::code::{Code, Cond, Kind};
use crate::frontend::c::objects::{Address, Content};
use crate::frontend::c::types::{Parameter, Shape};
use crate::frontend::c::{at, nowhere};
use crate::program::machine::Scalar;

/// How many names a refusal lists.
const SHOWN: usize = 20;

/// Whether `given` names the variable, or a struct or an array that holds it.
fn covers(given: &str, name: &str) -> bool {
    name.strip_prefix(&given.replace("->", "."))
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}

fn some_of<'n>(names: impl Iterator<Item = &'n str>) -> String {
    let mut names: Vec<&str> = names.take(SHOWN + 1).collect();
    names.get_mut(SHOWN).into_iter().for_each(|last| *last = "…");
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

impl<'a> Lowering<'a> {
    pub(super) fn run_entry(&mut self) -> Parsed<()> {
        let function = self.entry_function()?;
        self.frame.unit = function.unit;
        let (offset, ty) = (self.offset(function.span), &function.signature.result);
        self.out.start = offset;
        let result = match ty.shape {
            Shape::Number(_) | Shape::Record(_) if function.name != "main" => Some(self.new_object("return")),
            _ => None,
        };
        let mut parameters = Vec::new();
        let body = self.block(|this| {
            if let Some(result) = result {
                this.allocate(result, ty, true, offset)?;
                this.emit(offset, Kind::Declare(this.variables_of(result)));
            }
            let result =
                result.map(|result| Place { address: Address::of(result), ty: ty.shape.clone().into() });
            this.run_function(&function, result, |this| {
                for (name, parameter) in this.parameters(&function) {
                    let object = this.parameter(name, parameter)?;
                    parameters.extend(this.variables_of(object));
                }
                Ok(())
            })
        })?;
        self.list_failures();
        let prologue = std::mem::take(&mut self.prologue);
        self.out.code.extend(prologue);
        self.override_statics(&function, &parameters, offset)?;
        self.out.code.extend(body);
        Ok(())
    }

    fn entry_function(&self) -> Parsed<Rc<Function<'a>>> {
        let name = self.options.entry.as_deref().unwrap_or("main");
        let functions = &self.symbols.functions;
        let found = functions.iter().find(|((known, _), _)| *known == name);
        found.map(|(_, function)| function.clone()).ok_or_else(|| {
            let known = some_of(functions.keys().filter(|(_, unit)| unit.is_some()).map(|(name, _)| *name));
            nowhere(format!(
                "there is no function `{name}`: --entry names the one to analyze (the program has {known})"
            ))
        })
    }

    /// Declares a parameter of the entry, and returns the object that holds its inputs. A pointer gets an object
    /// of its own to point to, under the pointer's name.
    fn parameter(&mut self, name: &'a str, parameter: &Parameter) -> Parsed<usize> {
        let offset = self.offset(parameter.span);
        let Shape::Pointer(target) = &parameter.ty.shape else {
            let object = self.begin_life(name, parameter.span, &parameter.ty)?;
            return self.take_inputs(object, offset).map(|()| object);
        };
        let ty = match (parameter.length, &target.shape) {
            (None, Shape::Record(_)) => (**target).clone(),
            (length, _) => (**target).clone().array(length.or(Some(1))),
        };
        let object = self.new_object(name);
        if self.layout.size(&ty).is_some() {
            self.allocate(object, &ty, true, offset)?;
            self.take_inputs(object, offset)?;
        }
        let value = Value::Pointer(Place { address: Address::of(object), ty: (**target).clone() });
        self.define(name, parameter.span, &parameter.ty, value, self.storage.live.len())?;
        Ok(object)
    }

    /// Gives each scalar of an object the range from the command line, or any value.
    pub(super) fn take_inputs(&mut self, object: usize, offset: usize) -> Parsed<()> {
        for cell in self.out.objects[object].cells.clone() {
            let (Content::Variable(variable) | Content::Summary(variable)) = cell.content else { continue };
            let range = self.given_range(&self.out.variables[variable].name, cell.scalar)?;
            self.emit(
                offset,
                match cell.scalar {
                    Scalar::Object | Scalar::Offset => Kind::Havoc(vec![variable]),
                    _ => Kind::Input(variable, range.unwrap_or(Interval::ENTIRE)),
                },
            );
        }
        Ok(())
    }

    /// The last range that the command line gives for a variable, as values of its type.
    pub(super) fn given_range(&self, name: &str, scalar: Scalar) -> Parsed<Option<Interval>> {
        let Some(&(_, range)) = self.options.inputs.iter().rfind(|(given, _)| covers(given, name)) else {
            return Ok(None);
        };
        let held = match scalar {
            Scalar::Object | Scalar::Offset => return Ok(None),
            Scalar::Integer(_) => range.integers().meet(scalar.range()),
            Scalar::Float(Precision::Single) => {
                let [low, high] =
                    [range.lo, range.hi].map(|bound| f64::from((bound as f32).clamp(f32::MIN, f32::MAX)));
                Interval::new(low, high)
            }
            Scalar::Float(_) => range,
        };
        if held.is_empty() {
            Err(nowhere(format!("--input: `{name}` can hold no value from {range}")))
        } else {
            Ok(Some(held))
        }
    }

    /// Gives the globals that the command line names their ranges, and checks that it names nothing else.
    fn override_statics(&mut self, function: &Function, parameters: &[usize], offset: usize) -> Parsed<()> {
        let mut initial = Vec::new();
        for variable in self.storage.statics.clone() {
            let described = &self.out.variables[variable];
            match self.given_range(&described.name, described.scalar)? {
                Some(range) => self.emit(offset, Kind::Input(variable, range)),
                None => initial.push(variable),
            }
        }
        let names = |variables: &[usize]| -> Vec<&str> {
            let reported =
                variables.iter().map(|&each| &self.out.variables[each]).filter(|each| each.is_reported);
            reported.map(|each| each.name.as_str()).collect()
        };
        let known = [names(parameters), names(&self.storage.statics)].concat();
        if let Some((given, _)) =
            self.options.inputs.iter().find(|(given, _)| !known.iter().any(|name| covers(given, name)))
        {
            let known = some_of(known.into_iter());
            return Err(nowhere(format!(
                "--input: `{given}` is no parameter of `{}` and no global variable (there are {known})",
                function.name
            )));
        }
        let initial = names(&initial);
        if function.name != "main" && !initial.is_empty() {
            let initial = some_of(initial.into_iter());
            let cause =
                format!("the results are those of a first call, since --input gives no range for {initial}");
            self.out.doubts.push(at(offset, cause));
        }
        Ok(())
    }

    /// Writes every claim of the program where nothing reaches it, so that those of unused code are listed too.
    fn list_failures(&mut self) {
        let mut failures = Vec::new();
        for ((_, unit), function) in &self.symbols.functions {
            let calls = function.survey.calls.iter().filter(|_| unit.is_some() && !is_error(function.name));
            for &(name, span) in calls {
                if is_error(name) || (is_assertion(name) && self.function(name, function.unit).is_none()) {
                    failures.push(Code {
                        kind: Kind::Fail,
                        offset: self.units[function.unit].places.of(span.start),
                    });
                }
            }
        }
        self.emit(self.out.start, Kind::If(Cond::Constant(false), failures, Vec::new()));
    }
}
