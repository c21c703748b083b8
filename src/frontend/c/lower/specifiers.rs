//! From specifiers and declarators to types.

use std::rc::Rc;

use lang_c::ast::{
    ArraySize, DeclarationSpecifier, Declarator, DeclaratorKind, DerivedDeclarator, Ellipsis, EnumType,
    Expression, FunctionDeclarator, FunctionSpecifier, Identifier, PointerQualifier, SpecifierQualifier,
    StorageClassSpecifier, StructDeclaration, StructKind, StructType, TypeName, TypeOf, TypeQualifier,
    TypeSpecifier,
};
use lang_c::span::{Node, Span};

use super::{Binding, Lowering, Scope, Value, not_modelled};
use crate::expr::Precision;
use crate::frontend::Parsed;
use crate::frontend::c::term::Term;
use crate::frontend::c::types::{BOOL, INT, Parameter, Record, Shape, Signature, Type};
use crate::program::machine::{Integer, Scalar};

pub struct Specified<'a> {
    pub ty: Type,
    pub class: Option<&'a StorageClassSpecifier>,
    pub is_inline: bool,
}

fn qualified<'q>(mut ty: Type, qualifiers: impl Iterator<Item = &'q TypeQualifier>) -> Type {
    for qualifier in qualifiers {
        ty.is_const |= *qualifier == TypeQualifier::Const;
        ty.is_volatile |= matches!(qualifier, TypeQualifier::Volatile | TypeQualifier::Atomic);
    }
    ty
}

impl<'a> Lowering<'a> {
    pub(super) fn specified(&mut self, list: &'a [Node<DeclarationSpecifier>]) -> Parsed<Specified<'a>> {
        let (mut words, mut qualifiers, mut class, mut is_inline) = (Vec::new(), Vec::new(), None, false);
        for each in list {
            match &each.node {
                DeclarationSpecifier::TypeSpecifier(word) => words.push(word),
                DeclarationSpecifier::TypeQualifier(qualifier) => qualifiers.push(&qualifier.node),
                DeclarationSpecifier::StorageClass(given)
                    if given.node != StorageClassSpecifier::ThreadLocal =>
                {
                    class = Some(&given.node);
                }
                DeclarationSpecifier::Function(word) => is_inline |= word.node == FunctionSpecifier::Inline,
                _ => {}
            }
        }
        Ok(Specified { ty: qualified(self.base_type(&words)?, qualifiers.into_iter()), class, is_inline })
    }

    fn member_type(&mut self, list: &'a [Node<SpecifierQualifier>]) -> Parsed<Type> {
        let (mut words, mut qualifiers) = (Vec::new(), Vec::new());
        for each in list {
            match &each.node {
                SpecifierQualifier::TypeSpecifier(word) => words.push(word),
                SpecifierQualifier::TypeQualifier(qualifier) => qualifiers.push(&qualifier.node),
                SpecifierQualifier::Extension(_) => {}
            }
        }
        Ok(qualified(self.base_type(&words)?, qualifiers.into_iter()))
    }

    pub(super) fn named_type(&mut self, name: &'a Node<TypeName>) -> Parsed<Type> {
        let base = self.member_type(&name.node.specifiers)?;
        Ok(self.declared(base, name.node.declarator.as_ref())?.1)
    }

    fn base_type(&mut self, words: &[&'a Node<TypeSpecifier>]) -> Parsed<Type> {
        let count = |wanted: TypeSpecifier| words.iter().filter(|word| word.node == wanted).count();
        let (longs, is_signed) = (count(TypeSpecifier::Long), count(TypeSpecifier::Unsigned) == 0);
        let mut ty = Type::from(Scalar::Integer(match longs {
            0 => Integer { bits: 32, is_signed },
            1 => self.layout.long(is_signed),
            _ => Integer { bits: 64, is_signed },
        }));
        for word in words {
            let offset = self.offset(word.span);
            ty = match &word.node {
                TypeSpecifier::Int
                | TypeSpecifier::Long
                | TypeSpecifier::Signed
                | TypeSpecifier::Unsigned => continue,
                TypeSpecifier::Void => Shape::Void.into(),
                TypeSpecifier::Bool => Scalar::Integer(BOOL).into(),
                TypeSpecifier::Char => Scalar::Integer(Integer { bits: 8, is_signed }).into(),
                TypeSpecifier::Short => Scalar::Integer(Integer { bits: 16, is_signed }).into(),
                TypeSpecifier::Float => Scalar::Float(Precision::Single).into(),
                TypeSpecifier::Double if longs > 0 => Scalar::Float(Precision::Extended).into(),
                TypeSpecifier::Double => Scalar::Float(Precision::Double).into(),
                TypeSpecifier::Struct(record) => self.record(record)?,
                TypeSpecifier::Enum(enumeration) => self.enumeration(&enumeration.node)?,
                TypeSpecifier::TypedefName(name) => match self.lookup(&name.node.name) {
                    Some(Binding::Type(ty)) => ty.clone(),
                    _ => return Err(not_modelled(offset, &format!("the type `{}`", name.node.name))),
                },
                TypeSpecifier::TypeOf(operand) => match &operand.node {
                    TypeOf::Expression(expression) => self.type_of(expression)?,
                    TypeOf::Type(name) => self.named_type(name)?,
                },
                TypeSpecifier::Complex => return Err(not_modelled(offset, "complex numbers")),
                TypeSpecifier::Atomic(_) => return Err(not_modelled(offset, "`_Atomic(…)`")),
                TypeSpecifier::TS18661Float(_) => return Err(not_modelled(offset, "the types `_FloatN`")),
            };
        }
        Ok(ty)
    }

    fn tagged(&self, tag: Option<&Node<Identifier>>, is_definition: bool) -> Option<Type> {
        let tag = tag?.node.name.as_str();
        let depth = if is_definition { 1 } else { usize::MAX };
        self.visible_scopes().take(depth).find_map(|scope| scope.tags.get(tag)).cloned()
    }

    fn record(&mut self, node: &'a Node<StructType>) -> Parsed<Type> {
        let StructType { kind, identifier, declarations } = &node.node;
        let record = match self.tagged(identifier.as_ref(), declarations.is_some()) {
            Some(Type { shape: Shape::Record(record), .. }) => record,
            _ => {
                let record = self.layout.records.len();
                self.layout
                    .records
                    .push(Record { is_union: kind.node == StructKind::Union, ..Record::default() });
                if let Some(tag) = identifier {
                    self.innermost().tags.insert(&tag.node.name, Shape::Record(record).into());
                }
                record
            }
        };
        let Some(declarations) = declarations else { return Ok(Shape::Record(record).into()) };
        let mut members = Vec::new();
        for declaration in declarations {
            let StructDeclaration::Field(field) = &declaration.node else { continue };
            let base = self.member_type(&field.node.specifiers)?;
            if field.node.declarators.is_empty() && matches!(base.shape, Shape::Record(_)) {
                members.push((None, base.clone()));
            }
            for each in &field.node.declarators {
                if each.node.bit_width.is_some() {
                    return Err(not_modelled(self.offset(each.span), "bit-fields"));
                }
                let (name, ty) = self.declared(base.clone(), each.node.declarator.as_ref())?;
                members.push((name.map(|name| name.node.name.clone()), ty));
            }
        }
        if self.layout.records[record].size.is_some() {
            return Err(self.mistake(node.span, "this struct or union is defined twice"));
        }
        let defined = self.layout.define(record, members);
        defined.ok_or_else(|| {
            self.mistake(node.span, "a member's type is incomplete, or larger than a terabyte")
        })?;
        Ok(Shape::Record(record).into())
    }

    /// As with GCC and Clang, it is unsigned unless a constant is negative.
    fn enumeration(&mut self, enumeration: &'a EnumType) -> Parsed<Type> {
        let EnumType { identifier, enumerators } = enumeration;
        if let Some(known) = self.tagged(identifier.as_ref(), false).filter(|_| enumerators.is_empty()) {
            return Ok(known);
        }
        let (mut next, mut lowest, mut highest) = (0, 0, 0);
        for each in enumerators {
            let value = each.node.expression.as_ref().map_or(Ok(next), |given| self.whole_constant(given))?;
            (next, lowest, highest) = (value + 1, value.min(lowest), value.max(highest));
            let integer = Integer { bits: 32, is_signed: lowest < 0 };
            if integer.wrap(lowest) != lowest || integer.wrap(highest) != highest {
                return Err(not_modelled(self.offset(each.span), "enumerations of more than 32 bits"));
            }
            let scalar = Scalar::Integer(if INT.wrap(value) == value { INT } else { integer });
            self.bind(
                &each.node.identifier.node.name,
                Binding::Value(Value::Number(Term::whole(value, scalar))),
            );
        }
        let ty = Type::from(Scalar::Integer(Integer { bits: 32, is_signed: lowest < 0 }));
        if let Some(tag) = identifier {
            self.innermost().tags.insert(&tag.node.name, ty.clone());
        }
        Ok(ty)
    }

    pub(super) fn whole_constant(&mut self, expression: &'a Node<Expression>) -> Parsed<i128> {
        let (code, term) = self.capture(|this| this.number(expression))?;
        let value = term.as_whole().filter(|_| code.is_empty());
        value.ok_or_else(|| self.mistake(expression.span, "an integer constant is needed here"))
    }

    /// The name that a declarator declares, and its type.
    pub(super) fn declared(
        &mut self,
        mut ty: Type,
        declarator: Option<&'a Node<Declarator>>,
    ) -> Parsed<(Option<&'a Node<Identifier>>, Type)> {
        let Some(Node { node: Declarator { kind, derived, .. }, .. }) = declarator else {
            return Ok((None, ty));
        };
        let stars =
            derived.iter().take_while(|each| matches!(each.node, DerivedDeclarator::Pointer(_))).count();
        for each in derived[..stars].iter().chain(derived[stars..].iter().rev()) {
            ty = match &each.node {
                DerivedDeclarator::Pointer(qualifiers) => {
                    let qualifier = |each: &'a Node<PointerQualifier>| match &each.node {
                        PointerQualifier::TypeQualifier(qualifier) => Some(&qualifier.node),
                        PointerQualifier::Extension(_) => None,
                    };
                    qualified(ty.pointer(), qualifiers.iter().filter_map(qualifier))
                }
                DerivedDeclarator::Array(array) => ty.array(self.length(&array.node.size, each.span)?),
                DerivedDeclarator::Function(function) => self.signature(ty, &function.node)?,
                DerivedDeclarator::KRFunction(names) if names.is_empty() => {
                    let signature = Signature { result: ty, parameters: Vec::new(), is_variadic: true };
                    Shape::Function(Rc::new(signature)).into()
                }
                _ => return Err(not_modelled(self.offset(each.span), "parameters without types")),
            };
        }
        match &kind.node {
            DeclaratorKind::Abstract => Ok((None, ty)),
            DeclaratorKind::Identifier(name) => Ok((Some(name), ty)),
            DeclaratorKind::Declarator(inner) => self.declared(ty, Some(inner)),
        }
    }

    /// An array whose length varies is incomplete, which suits a parameter and is refused elsewhere.
    fn length(&mut self, size: &'a ArraySize, span: Span) -> Parsed<Option<u64>> {
        let (ArraySize::VariableExpression(given) | ArraySize::StaticExpression(given)) = size else {
            return Ok(None);
        };
        let (_, term) = self.capture(|this| this.number(given))?;
        let length = term.as_whole().map(u64::try_from).transpose();
        length.map_err(|_| self.mistake(span, "this array's length is negative"))
    }

    fn signature(&mut self, result: Type, function: &'a FunctionDeclarator) -> Parsed<Type> {
        let mut parameters = Vec::new();
        self.frame.scopes.push(Scope::default());
        for each in &function.parameters {
            let base = self.specified(&each.node.specifiers)?.ty;
            let (name, ty) = self.declared(base, each.node.declarator.as_ref())?;
            let (ty, length) = match &ty.shape {
                Shape::Void => continue,
                Shape::Array(element, length) => (ty.qualify(element).pointer(), *length),
                Shape::Function(_) => (ty.pointer(), None),
                _ => (ty, None),
            };
            if let Some(name) = name {
                // For the length of a later one.
                let value = Term::constant(crate::Interval::ENTIRE.into(), Scalar::Integer(INT));
                self.bind(&name.node.name, Binding::Value(Value::Number(value)));
            }
            let span = name.map_or(each.span, |name| name.span);
            parameters.push(Parameter { is_named: name.is_some(), span, ty, length });
        }
        self.frame.scopes.pop();
        let is_variadic = function.ellipsis == Ellipsis::Some;
        Ok(Shape::Function(Rc::new(Signature { result, parameters, is_variadic })).into())
    }
}
