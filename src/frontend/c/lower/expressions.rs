//! Expressions, but for their arithmetic, their conditions and their calls.

use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, Expression, MemberExpression, MemberOperator, UnaryOperator,
    UnaryOperatorExpression,
};
use lang_c::span::Node;

use super::survey::compounded;
use super::{Binding, Lowering, Operand, Place, Value, not_modelled};
use crate::frontend::Parsed;
use crate::frontend::c::objects::{Address, Index, OPAQUE};
use crate::frontend::c::term::Term;
use crate::frontend::c::types::{CHAR, INT, Shape, Type, promoted};
use crate::frontend::c::{at, literals};
use crate::program::machine::Scalar;
use crate::{Constant, Interval};

/// In opaque memory, string literals start here, and devices are below.
pub const STRINGS: i128 = 1 << 48;

type Syntax<'a> = &'a Node<Expression>;

impl<'a> Lowering<'a> {
    pub(super) fn value(&mut self, expression: Syntax<'a>) -> Parsed<Value> {
        let operand = self.operand(expression)?;
        self.worth(operand, self.offset(expression.span))
    }

    pub(super) fn worth(&mut self, operand: Operand, offset: usize) -> Parsed<Value> {
        match operand {
            Operand::Value(value) => Ok(value),
            Operand::Place(place) => self.load(place, offset),
            Operand::Truth(cond) => self.zero_or_one(cond, offset).map(Value::Number),
        }
    }

    pub(super) fn value_as(&mut self, expression: Syntax<'a>, ty: &Type) -> Parsed<Value> {
        let value = self.value(expression)?;
        self.convert(value, ty, self.offset(expression.span))
    }

    pub(super) fn number(&mut self, expression: Syntax<'a>) -> Parsed<Term> {
        match self.value(expression)? {
            Value::Number(term) => Ok(term),
            _ => Err(self.mistake(expression.span, "a number is needed here")),
        }
    }

    fn place(&mut self, expression: Syntax<'a>) -> Parsed<Place> {
        match self.operand(expression)? {
            Operand::Place(place) => Ok(place),
            _ => Err(self.mistake(expression.span, "this is not an object in memory")),
        }
    }

    fn modifiable(&mut self, expression: Syntax<'a>) -> Parsed<Place> {
        let place = self.place(expression)?;
        if place.ty.is_const || matches!(place.ty.shape, Shape::Array(..)) {
            return Err(self.mistake(expression.span, "this is `const` or an array, and cannot be assigned"));
        }
        Ok(place)
    }

    /// Runs it for its effects and its alarms.
    pub(super) fn discard(&mut self, expression: Syntax<'a>) -> Parsed<()> {
        let offset = self.offset(expression.span);
        let operand = match &expression.node {
            Expression::UnaryOperator(unary) => self.unary(&unary.node, false)?,
            Expression::Comma(list) => return list.iter().try_for_each(|each| self.discard(each)),
            _ => self.operand(expression)?,
        };
        match operand {
            Operand::Truth(cond) => return self.branch(cond, [Vec::new(), Vec::new()], offset),
            Operand::Value(Value::Number(term)) if term.steps.len() > 1 => drop(self.saved(term, offset)),
            _ => {}
        }
        Ok(())
    }

    /// Its type, with nothing run.
    pub(super) fn type_of(&mut self, expression: Syntax<'a>) -> Parsed<Type> {
        let (offset, mark) = (self.offset(expression.span), self.order.mark());
        let (_, operand) = self.capture(|this| this.releasing(offset, |this| this.operand(expression)))?;
        self.order.rewind(mark);
        Ok(match operand {
            Operand::Place(place) => place.ty,
            Operand::Value(value) => value.ty(),
            Operand::Truth(_) => Scalar::Integer(INT).into(),
        })
    }

    pub(super) fn operand(&mut self, expression: Syntax<'a>) -> Parsed<Operand> {
        let offset = self.offset(expression.span);
        self.spend(1, offset)?;
        let value = match &expression.node {
            Expression::Identifier(name) => return self.named(&name.node.name, offset),
            Expression::Constant(constant) => {
                let term = literals::constant(&constant.node, &self.layout, offset)
                    .map_err(|cause| at(offset, cause))?;
                self.settled(term)
            }
            Expression::StringLiteral(pieces) => {
                let length = self.characters(&pieces.node, offset)?.len() as u64 + 1;
                // Compilers merge literals, so two may or may not be at one address.
                let value =
                    Term::constant(Constant::enclosed(Interval::new(0.0, u32::MAX.into())), Scalar::Offset);
                let address = Address { base: STRINGS, ..Address::of(OPAQUE) }.indexed(Index {
                    value,
                    stride: 1,
                    length: None,
                });
                return Ok(Operand::Place(Place {
                    address,
                    ty: Type::from(Scalar::Integer(CHAR)).array(Some(length)),
                }));
            }
            Expression::Member(member) => return self.member(&member.node).map(Operand::Place),
            Expression::Call(call) => return self.call(&call.node, expression.span),
            Expression::CompoundLiteral(literal) => {
                let mut ty = self.named_type(&literal.node.type_name)?;
                let items = self.listed_items(&mut ty, &literal.node.initializer_list)?;
                let place = self.anonymous(expression.span, "literal", &ty)?;
                let object = place.address.known_object().expect("an anonymous object is known");
                self.fill(object, items, offset)?;
                self.outlive_statement(object);
                return Ok(Operand::Place(place));
            }
            Expression::SizeOfTy(name) => {
                let ty = self.named_type(&name.node.0)?;
                self.size_value(&ty, offset)?
            }
            Expression::SizeOfVal(operand) => {
                let ty = self.type_of(&operand.node.0)?;
                self.size_value(&ty, offset)?
            }
            Expression::UnaryOperator(unary) => return self.unary(&unary.node, true),
            Expression::Cast(cast) => {
                let ty = self.named_type(&cast.node.type_name)?;
                let value = self.value(&cast.node.expression)?;
                self.convert(value, &ty, offset)?
            }
            Expression::BinaryOperator(binary) => return self.binary(&binary.node),
            Expression::Conditional(choice) => self.conditional(&choice.node, expression.span)?,
            Expression::Comma(list) => {
                let (last, others) =
                    list.split_last().ok_or_else(|| at(offset, "an expression is missing"))?;
                others.iter().try_for_each(|each| self.discard(each))?;
                self.value(last)?
            }
            Expression::Statement(block) => self.statement_value(block)?,
            Expression::GenericSelection(_) => return Err(not_modelled(offset, "`_Generic`")),
            Expression::AlignOf(_) => return Err(not_modelled(offset, "`_Alignof`")),
            Expression::OffsetOf(_) => return Err(not_modelled(offset, "`offsetof`")),
            Expression::VaArg(_) => return Err(not_modelled(offset, "`va_arg`")),
        };
        Ok(Operand::Value(value))
    }

    fn named(&mut self, name: &str, offset: usize) -> Parsed<Operand> {
        match self.lookup(name).cloned() {
            Some(Binding::Object(object, ty)) => {
                Ok(Operand::Place(Place { address: Address::of(object), ty }))
            }
            Some(Binding::Value(value)) => Ok(Operand::Value(value)),
            Some(Binding::Function { .. }) => {
                Err(not_modelled(offset, &format!("a function pointer, to `{name}`")))
            }
            None if matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let address = Address { base: STRINGS, ..Address::of(OPAQUE) };
                Ok(Operand::Value(Value::Pointer(Place { address, ty: Scalar::Integer(CHAR).into() })))
            }
            _ => Err(at(offset, format!("`{name}` is not declared"))),
        }
    }

    fn size_value(&mut self, ty: &Type, offset: usize) -> Parsed<Value> {
        if self.unit().is_packed && !matches!(ty.shape, Shape::Number(_) | Shape::Pointer(_)) {
            self.out
                .approximations
                .push(at(offset, "packing and alignment are not modelled: this is the usual size"));
        }
        Ok(Value::Number(Term::whole(
            self.size_of(ty, offset)?.into(),
            Scalar::Integer(self.layout.long(false)),
        )))
    }

    fn member(&mut self, member: &'a MemberExpression) -> Parsed<Place> {
        let (name, offset) = (&member.identifier.node.name, self.offset(member.identifier.span));
        let mut place = match (self.value(&member.expression)?, &member.operator.node) {
            (Value::Record(place), MemberOperator::Direct)
            | (Value::Pointer(place), MemberOperator::Indirect) => place,
            _ => return Err(at(offset, "`.` needs a struct or a union, and `->` a pointer to one")),
        };
        let missing = || at(offset, format!("there is no member `{name}`"));
        let Shape::Record(record) = place.ty.shape else { return Err(missing()) };
        for position in self.layout.path_to(record, name).ok_or_else(missing)? {
            let (ty, start) = self.layout.part(&place.ty, position as u64).ok_or_else(missing)?;
            place = Place { address: place.address.moved(start), ty };
        }
        Ok(place)
    }

    fn unary(&mut self, unary: &'a UnaryOperatorExpression, is_used: bool) -> Parsed<Operand> {
        use UnaryOperator::*;
        let (operand, offset) = (&*unary.operand, self.offset(unary.operator.span));
        let value = match &unary.operator.node {
            Negate => return Ok(Operand::Truth(self.condition(operand)?.when(false))),
            Indirection => {
                let Value::Pointer(place) = self.value(operand)? else {
                    return Err(at(offset, "`*` needs a pointer"));
                };
                return Ok(Operand::Place(place));
            }
            Address => {
                let place = self.place(operand)?;
                Value::Pointer(Place { address: place.address.unchecked(), ..place })
            }
            operator @ (Plus | Minus | Complement) => {
                let term = self.number(operand)?;
                let scalar = promoted(term.scalar);
                let term = term.converted(scalar, offset);
                self.settled(match (operator, scalar) {
                    (Plus, _) => term,
                    (Minus, _) => term.negated(offset),
                    (_, Scalar::Integer(integer)) => term.complement(integer),
                    _ => return Err(at(offset, "`~` needs an integer")),
                })
            }
            step => {
                let is_up = matches!(step, PreIncrement | PostIncrement);
                let operator = if is_up { BinaryOperator::Plus } else { BinaryOperator::Minus };
                let keeps_old = is_used && matches!(step, PostIncrement | PostDecrement);
                let place = self.modifiable(operand)?;
                let old = match self.load(place.clone(), offset)? {
                    Value::Number(term) if keeps_old => Value::Number(self.saved(term, offset)),
                    Value::Pointer(target) if keeps_old => Value::Pointer(self.pinned(target, offset)),
                    old => old,
                };
                let new = self.update(&place, old.clone(), &operator, Value::Number(Term::int(1)), offset)?;
                if keeps_old { old } else { new }
            }
        };
        Ok(Operand::Value(value))
    }

    fn update(
        &mut self,
        place: &Place,
        old: Value,
        operator: &BinaryOperator,
        right: Value,
        offset: usize,
    ) -> Parsed<Value> {
        let new = self.calculate(old, operator, right, offset)?;
        let new = self.convert(new, &place.ty, offset)?;
        self.store(place, new, offset)
    }

    fn binary(&mut self, binary: &'a BinaryOperatorExpression) -> Parsed<Operand> {
        let BinaryOperatorExpression { operator, lhs, rhs } = binary;
        let (offset, operator, first) = (self.offset(operator.span), &operator.node, self.order.mark());
        if matches!(operator, BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr) {
            let left = self.condition(lhs)?;
            let (code, right) = self.capture(|this| this.condition(rhs))?;
            return Ok(Operand::Truth(
                left.chain(*operator == BinaryOperator::LogicalAnd, right.after(code)),
            ));
        }
        if *operator == BinaryOperator::Assign || compounded(operator).is_some() {
            let (place, second) = (self.modifiable(lhs)?, self.order.mark());
            let right = self.value(rhs)?;
            self.check_order(&[first, second], offset);
            return Ok(Operand::Value(match compounded(operator) {
                Some(operator) => {
                    let old = self.load(place.clone(), self.offset(lhs.span))?;
                    self.update(&place, old, &operator, right, offset)?
                }
                None => {
                    let value = self.convert(right, &place.ty, offset)?;
                    self.store(&place, value, offset)?
                }
            }));
        }
        let (left, start) = (self.operand(lhs)?, self.offset(lhs.span));
        let length = match &left {
            Operand::Place(Place { ty: Type { shape: Shape::Array(_, length), .. }, .. }) => *length,
            _ => None,
        };
        let (left, second) = (self.worth(left, start)?, self.order.mark());
        let right = self.value(rhs)?;
        self.check_order(&[first, second], offset);
        match (super::conditions::relation(operator), left, right) {
            (Some(relation), left, right) => self.compare(left, relation, right, offset).map(Operand::Truth),
            (_, Value::Pointer(target), Value::Number(index))
            | (_, Value::Number(index), Value::Pointer(target))
                if *operator == BinaryOperator::Index =>
            {
                self.advance(target, index, 1, length, offset).map(Operand::Place)
            }
            (_, left, right) => self.calculate(left, operator, right, offset).map(Operand::Value),
        }
    }
}

impl Value {
    pub(super) fn ty(&self) -> Type {
        match self {
            Self::Void => Shape::Void.into(),
            Self::Number(term) => term.scalar.into(),
            Self::Pointer(target) => target.ty.clone().pointer(),
            Self::Record(place) => place.ty.shape.clone().into(),
        }
    }
}
