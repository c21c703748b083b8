//! Conversions, and the operators on numbers and pointers.

use lang_c::ast::BinaryOperator;

use super::expressions::STRINGS;
use super::{Lowering, Place, Value, not_modelled};
use crate::expr::Binary;
use crate::frontend::Parsed;
use crate::frontend::c::at;
use crate::frontend::c::objects::{Address, Index, NULL, OPAQUE};
use crate::frontend::c::term::Term;
use crate::frontend::c::types::{BOOL, Shape, Type, common, promoted};
use crate::program::machine::{Bits, Scalar};

impl Lowering<'_> {
    /// With its constant folded, unless roundings are wanted.
    pub(super) fn settled(&self, term: Term) -> Value {
        Value::Number(self.fold(term))
    }

    fn fold(&self, term: Term) -> Term {
        if self.options.keeps_roundings { term } else { term.folded() }
    }

    pub(super) fn cast(&self, term: Term, to: Scalar, offset: usize) -> Term {
        self.fold(term.converted(to, offset))
    }

    /// The usual arithmetic conversions.
    pub(super) fn balanced(&self, left: Term, right: Term, offset: usize) -> [Term; 2] {
        let scalar = common(left.scalar, right.scalar);
        [left, right].map(|term| self.cast(term, scalar, offset))
    }

    pub(super) fn convert(&mut self, value: Value, ty: &Type, offset: usize) -> Parsed<Value> {
        const TRUTH: Scalar = Scalar::Integer(BOOL);
        Ok(match (value, &ty.shape) {
            (_, Shape::Void) => Value::Void,
            (Value::Number(term), Shape::Number(to)) if *to != TRUTH || term.scalar == TRUTH => {
                Value::Number(self.cast(term, *to, offset))
            }
            (value, Shape::Number(TRUTH)) => {
                let cond = self.truth(value, offset)?;
                Value::Number(self.zero_or_one(cond, offset)?.converted(TRUTH, offset))
            }
            (Value::Pointer(_), Shape::Number(_)) => {
                return Err(not_modelled(offset, "a pointer as a number"));
            }
            (Value::Number(term), Shape::Pointer(target)) => {
                let address = match term.as_whole() {
                    Some(0) => Address::of(NULL),
                    Some(base) if base < STRINGS => Address { base, ..Address::of(OPAQUE) },
                    _ => return Err(not_modelled(offset, "a number as a pointer, unless it is a constant")),
                };
                Value::Pointer(Place { address, ty: (**target).clone() })
            }
            (Value::Pointer(Place { address, ty }), Shape::Pointer(target)) => {
                let is_real = !matches!(address.known_object(), Some(NULL | OPAQUE));
                self.out.has_casts |=
                    is_real && target.shape != Shape::Void && !self.layout.agree(&ty, target);
                Value::Pointer(Place { address, ty: (**target).clone() })
            }
            (Value::Record(place), Shape::Record(_)) if self.layout.agree(&place.ty, ty) => {
                Value::Record(place)
            }
            (Value::Void, _) => return Err(at(offset, "this expression has no value")),
            _ => return Err(at(offset, "this value does not have the type that is needed")),
        })
    }

    /// The place `count` elements on, or back if `sign` is −1.
    pub(super) fn advance(
        &self,
        target: Place,
        count: Term,
        sign: i64,
        length: Option<u64>,
        offset: usize,
    ) -> Parsed<Place> {
        if !matches!(count.scalar, Scalar::Integer(_)) {
            return Err(at(offset, "an index must be an integer"));
        }
        let size = if target.ty.shape == Shape::Void { 1 } else { self.size_of(&target.ty, offset)? };
        let index = Index { value: count, stride: sign * size as i64, length };
        Ok(Place { address: target.address.indexed(index), ..target })
    }

    pub(super) fn calculate(
        &mut self,
        left: Value,
        operator: &BinaryOperator,
        right: Value,
        offset: usize,
    ) -> Parsed<Value> {
        use BinaryOperator::{Minus, Plus};
        match (left, operator, right) {
            (Value::Number(left), _, Value::Number(right)) => {
                let term = self.on_numbers(left, operator, right, offset);
                Ok(self.settled(
                    term.ok_or_else(|| at(offset, "this operator does not apply to these numbers"))?,
                ))
            }
            (Value::Pointer(target), Plus | Minus, Value::Number(count))
            | (Value::Number(count), Plus, Value::Pointer(target)) => self
                .advance(target, count, if *operator == Plus { 1 } else { -1 }, None, offset)
                .map(Value::Pointer),
            (Value::Pointer(left), Minus, Value::Pointer(right)) => {
                let scalar = Scalar::Integer(self.layout.long(true));
                let size = Term::whole(self.size_of(&left.ty, offset)?.into(), scalar);
                let bytes =
                    Term { scalar, ..left.address.offset().unbounded(Binary::Sub, right.address.offset()) };
                Ok(Value::Number(bytes.arithmetic(Binary::Div, size, offset)))
            }
            _ => Err(at(offset, "this operator does not apply to operands of these types")),
        }
    }

    fn on_numbers(&self, left: Term, operator: &BinaryOperator, right: Term, offset: usize) -> Option<Term> {
        use BinaryOperator::*;
        if let (ShiftLeft | ShiftRight, Scalar::Integer(integer), Scalar::Integer(_)) =
            (operator, promoted(left.scalar), right.scalar)
        {
            return Some(left.shifted(integer, *operator == ShiftLeft, right, offset));
        }
        let [left, right] = self.balanced(left, right, offset);
        Some(match (operator, left.scalar) {
            (Plus, _) => left.arithmetic(Binary::Add, right, offset),
            (Minus, _) => left.arithmetic(Binary::Sub, right, offset),
            (Multiply, _) => left.arithmetic(Binary::Mul, right, offset),
            (Divide, _) => left.arithmetic(Binary::Div, right, offset),
            (Modulo, Scalar::Integer(_)) => left.arithmetic(Binary::Mod, right, offset),
            (BitwiseAnd, Scalar::Integer(_)) => left.bitwise(Bits::And, right),
            (BitwiseOr, Scalar::Integer(_)) => left.bitwise(Bits::Or, right),
            (BitwiseXor, Scalar::Integer(_)) => left.bitwise(Bits::Xor, right),
            _ => return None,
        })
    }
}
