//! The functions that are known by name: inputs, claims, and a part of the C library.

use super::{Lowering, Operand, Place, Value, not_modelled};
use crate::Interval;
use crate::expr::Precision;
use crate::frontend::Parsed;
use crate::frontend::c::at;
use crate::frontend::c::code::{Code, Cond, Kind};
use crate::frontend::c::term::{Known, Term};
use crate::frontend::c::types::{BOOL, INT, Shape, Type};
use crate::program::Relation;
use crate::program::machine::{Integer, Scalar};

/// Whether a call is a failure, even if the function has a body.
pub fn is_error(name: &str) -> bool {
    matches!(name, "reach_error" | "__VERIFIER_error" | "__assert_fail")
}

/// Whether a call is an assertion, unless the function has a body.
pub fn is_assertion(name: &str) -> bool {
    matches!(name, "assert" | "__VERIFIER_assert")
}

impl Lowering<'_> {
    /// None, with the arguments left in place, if the name is not known.
    pub(super) fn builtin(
        &mut self,
        name: &str,
        arguments: &mut Vec<Operand>,
        offset: usize,
    ) -> Parsed<Option<Operand>> {
        let int = Scalar::Integer(INT);
        if let Some(scalar) = name.strip_prefix("__VERIFIER_nondet_").and_then(|ty| self.nondet_type(ty)) {
            let term = self.input(&format!("{name}()"), scalar, Interval::ENTIRE, offset);
            return Ok(Some(Operand::Value(Value::Number(term))));
        }
        let value = match name.strip_prefix("__builtin_").unwrap_or(name) {
            "assert" | "__VERIFIER_assert" | "t1p_assume" | "__VERIFIER_assume" | "assume_abort_if_not" => {
                let [operand] = self.exactly(name, arguments, offset)?;
                let cond = self.as_condition(operand, offset)?;
                let kind = if is_assertion(name) { Kind::Fail } else { Kind::Halt };
                self.branch(cond, [Vec::new(), vec![Code { kind, offset }]], offset)?;
                Value::Void
            }
            "abort" | "exit" | "_Exit" | "trap" => {
                self.evaluate_all(arguments, offset)?;
                self.emit(offset, Kind::Halt);
                Value::Void
            }
            "expect" => return Ok(Some(self.exactly(name, arguments, offset).map(|[value, _]| value)?)),
            "t1p_range" => self.range_input(name, Scalar::Float(Precision::Double), arguments, offset)?,
            "t1p_range_float" => {
                self.range_input(name, Scalar::Float(Precision::Single), arguments, offset)?
            }
            "t1p_range_int" => self.range_input(name, int, arguments, offset)?,
            "rand" => Value::Number(self.input("rand()", int, Interval::NON_NEGATIVE, offset)),
            "printf" | "fprintf" | "puts" | "fputs" | "putchar" | "fputc" | "fflush" | "perror" | "srand" => {
                self.evaluate_all(arguments, offset)?;
                Value::Number(self.input(&format!("{name}()"), int, Interval::ENTIRE, offset))
            }
            "memset" | "memcpy" => self.on_bytes(name, arguments, offset)?,
            "malloc" | "calloc" | "realloc" | "free" | "aligned_alloc" | "alloca" => {
                return Err(not_modelled(offset, &format!("the heap, which `{name}` uses")));
            }
            "memmove" | "setjmp" | "_setjmp" | "longjmp" | "fesetround" | "pthread_create" | "signal"
            | "qsort" => {
                return Err(not_modelled(offset, &format!("`{name}`")));
            }
            bare => return self.mathematical(bare, arguments, offset),
        };
        Ok(Some(Operand::Value(value)))
    }

    fn nondet_type(&self, name: &str) -> Option<Scalar> {
        let integer = |bits, is_signed| Some(Scalar::Integer(Integer { bits, is_signed }));
        let (is_signed, long) = (!name.starts_with('u'), self.layout.long(true).bits);
        match name.strip_prefix('u').unwrap_or(name) {
            "float" => Some(Scalar::Float(Precision::Single)),
            "double" => Some(Scalar::Float(Precision::Double)),
            "bool" | "_Bool" => Some(Scalar::Integer(BOOL)),
            "char" | "8" => integer(8, is_signed),
            "short" | "16" => integer(16, is_signed),
            "int" | "nsigned" | "nsigned_int" | "32" => integer(32, is_signed),
            "long" => integer(long, is_signed),
            "size_t" => integer(long, false),
            "longlong" | "64" => integer(64, is_signed),
            _ => None,
        }
    }

    pub(super) fn exactly<const N: usize>(
        &self,
        name: &str,
        arguments: &mut Vec<Operand>,
        offset: usize,
    ) -> Parsed<[Operand; N]> {
        std::mem::take(arguments).try_into().map_err(|given: Vec<Operand>| {
            at(
                offset,
                format!("the number of arguments of `{name}` is {N}, but this call has {}", given.len()),
            )
        })
    }

    /// As the type `to`, or else with its own.
    pub(super) fn argument(&mut self, operand: Operand, to: Option<Scalar>, offset: usize) -> Parsed<Term> {
        match self.worth(operand, offset)? {
            Value::Number(term) => Ok(self.cast(term.clone(), to.unwrap_or(term.scalar), offset)),
            _ => Err(at(offset, "this function takes numbers")),
        }
    }

    /// For their effects and their alarms.
    fn evaluate_all(&mut self, arguments: &mut Vec<Operand>, offset: usize) -> Parsed<()> {
        for argument in arguments.drain(..) {
            match self.worth(argument, offset)? {
                Value::Number(term) => drop(self.saved(term, offset)),
                Value::Pointer(Place {
                    ty: Type { shape: Shape::Number(Scalar::Integer(integer)), .. },
                    ..
                }) if integer.bits > 8 => {
                    return Err(not_modelled(
                        offset,
                        "printing through a pointer to an integer, which `%n` writes",
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn range_input(
        &mut self,
        name: &str,
        scalar: Scalar,
        arguments: &mut Vec<Operand>,
        offset: usize,
    ) -> Parsed<Value> {
        let [low, high] = self.exactly(name, arguments, offset)?;
        let (low, high) =
            (self.argument(low, Some(scalar), offset)?, self.argument(high, Some(scalar), offset)?);
        let number = |term: &Term| match term.known? {
            Known::Integer(value) => Some(value as f64),
            Known::Float(value) => Some(value),
        };
        let range = number(&low).zip(number(&high)).map(|(low, high)| Interval::new(low, high));
        if range.is_some_and(Interval::is_empty) {
            return Err(at(offset, format!("the range of `{name}` is empty: give the lower bound first")));
        }
        let term = self.input(&format!("{name}()"), scalar, range.unwrap_or(Interval::ENTIRE), offset);
        if range.is_none() {
            let above = Cond::compare(term.clone(), Relation::AtLeast, low);
            self.emit(
                offset,
                Kind::Assume(above.chain(true, Cond::compare(term.clone(), Relation::AtMost, high))),
            );
        }
        Ok(Value::Number(term))
    }

    /// `memset` to 0 and `memcpy`, of a constant number of whole elements.
    fn on_bytes(&mut self, name: &str, arguments: &mut Vec<Operand>, offset: usize) -> Parsed<Value> {
        let refusal = || {
            not_modelled(
                offset,
                &format!("`{name}`, except to clear or copy a constant number of whole objects of one type"),
            )
        };
        let [target, source, size] = self.exactly(name, arguments, offset)?;
        let (Value::Pointer(target), source) = (self.worth(target, offset)?, self.worth(source, offset)?)
        else {
            return Err(refusal());
        };
        let size = self.argument(size, None, offset)?.as_whole().and_then(|size| u64::try_from(size).ok());
        let innermost = |mut ty: Type| {
            while let Shape::Array(element, _) = &ty.shape {
                ty = ty.qualify(element);
            }
            ty
        };
        let element = innermost(target.ty.clone());
        let sizes = size.zip(self.layout.size(&element)).filter(|&(size, each)| each > 0 && size % each == 0);
        let length = sizes.map(|(size, each)| size / each).ok_or_else(refusal)?;
        let source = match source {
            Value::Number(byte) if name.ends_with("memset") && byte.as_whole() == Some(0) => None,
            Value::Pointer(source) if self.layout.agree(&innermost(source.ty.clone()), &element) => {
                Some(self.pinned(source, offset))
            }
            _ => return Err(refusal()),
        };
        let target = self.pinned(target, offset);
        self.copy(&Place { ty: element.array(Some(length)), ..target.clone() }, source.as_ref(), offset)?;
        Ok(Value::Pointer(Place { ty: Shape::Void.into(), ..target }))
    }
}
