//! C's types, and their layout in memory.

use std::rc::Rc;

use super::DataModel;
use crate::expr::Precision;
use crate::program::machine::{Integer, Scalar};

pub const BOOL: Integer = Integer { bits: 1, is_signed: false };
pub const CHAR: Integer = Integer { bits: 8, is_signed: true };
pub const INT: Integer = Integer { bits: 32, is_signed: true };
pub const LONG_LONG: Integer = Integer { bits: 64, is_signed: true };

/// No object is larger, so that offsets in bytes are exact as doubles.
pub const MAX_OBJECT_SIZE: u64 = 1 << 40;

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub shape: Shape,
    pub is_const: bool,
    pub is_volatile: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Void,
    /// An integer or a floating type.
    Number(Scalar),
    Pointer(Rc<Type>),
    Array(Rc<Type>, Option<u64>),
    /// A struct or a union, by its number in the [`Layout`].
    Record(usize),
    Function(Rc<Signature>),
}

#[derive(Debug, PartialEq)]
pub struct Signature {
    pub result: Type,
    pub parameters: Vec<Parameter>,
    pub is_variadic: bool,
}

#[derive(Debug, PartialEq)]
pub struct Parameter {
    pub is_named: bool,
    /// Of its name, if it has one.
    pub span: lang_c::span::Span,
    /// An array has become a pointer.
    pub ty: Type,
    /// The length that it had as an array.
    pub length: Option<u64>,
}

impl From<Shape> for Type {
    fn from(shape: Shape) -> Self {
        Self { shape, is_const: false, is_volatile: false }
    }
}

impl From<Scalar> for Type {
    fn from(scalar: Scalar) -> Self {
        Shape::Number(scalar).into()
    }
}

impl Type {
    pub fn pointer(self) -> Self {
        Shape::Pointer(Rc::new(self)).into()
    }

    /// An array has the qualifiers of its elements.
    pub fn array(self, length: Option<u64>) -> Self {
        Self {
            is_const: self.is_const,
            is_volatile: self.is_volatile,
            shape: Shape::Array(Rc::new(self), length),
        }
    }

    /// The type of a `part` of an object of this type.
    pub fn qualify(&self, part: &Self) -> Self {
        Self {
            shape: part.shape.clone(),
            is_const: self.is_const || part.is_const,
            is_volatile: self.is_volatile || part.is_volatile,
        }
    }
}

#[derive(Default)]
pub struct Record {
    pub is_union: bool,
    pub fields: Vec<Field>,
    /// None until it is defined.
    pub size: Option<u64>,
    pub alignment: u64,
}

#[derive(Clone)]
pub struct Field {
    /// None for an anonymous struct or union.
    pub name: Option<String>,
    pub ty: Type,
    pub start: u64,
}

/// Sizes and offsets, as on x86-64 or on 32-bit x86.
pub struct Layout {
    pub model: DataModel,
    pub records: Vec<Record>,
}

impl Layout {
    pub fn long(&self, is_signed: bool) -> Integer {
        Integer { bits: self.model.long_bits(), is_signed }
    }

    pub fn scalar_size(&self, scalar: Scalar) -> u64 {
        match scalar {
            Scalar::Integer(integer) => integer.bits.div_ceil(8).into(),
            Scalar::Float(Precision::Single) => 4,
            Scalar::Float(Precision::Double) => 8,
            Scalar::Float(_) => 8 + u64::from(self.model.long_bits() / 8),
            // Each is half of a pointer.
            Scalar::Object | Scalar::Offset => (self.model.long_bits() / 16).into(),
        }
    }

    /// None if the type is incomplete, or too large.
    pub fn size(&self, ty: &Type) -> Option<u64> {
        let size = match &ty.shape {
            Shape::Void | Shape::Function(_) => None,
            Shape::Number(scalar) => Some(self.scalar_size(*scalar)),
            Shape::Pointer(_) => Some(2 * self.scalar_size(Scalar::Object)),
            Shape::Array(element, length) => self.size(element)?.checked_mul((*length)?),
            Shape::Record(record) => self.records[*record].size,
        };
        size.filter(|&size| size <= MAX_OBJECT_SIZE)
    }

    pub fn alignment(&self, ty: &Type) -> u64 {
        let most = if self.model == DataModel::Lp64 { 16 } else { 4 };
        match &ty.shape {
            Shape::Array(element, _) => self.alignment(element),
            Shape::Record(record) => self.records[*record].alignment.max(1),
            _ => self.size(ty).unwrap_or(1).min(most),
        }
    }

    /// Lays out the members of a record. None if one has no size.
    pub fn define(&mut self, record: usize, members: Vec<(Option<String>, Type)>) -> Option<()> {
        let is_union = self.records[record].is_union;
        let (mut fields, mut size, mut alignment) = (Vec::new(), 0_u64, 1);
        for (name, ty) in members {
            let start = if is_union { 0 } else { size.next_multiple_of(self.alignment(&ty)) };
            size = size.max(start + self.size(&ty)?);
            alignment = alignment.max(self.alignment(&ty));
            fields.push(Field { name, ty, start });
        }
        self.records[record] =
            Record { is_union, fields, size: Some(size.next_multiple_of(alignment)), alignment };
        Some(())
    }

    /// Whether two types have the same scalars at the same offsets, as one struct has in two files.
    pub fn agree(&self, first: &Type, second: &Type) -> bool {
        match (&first.shape, &second.shape) {
            (Shape::Pointer(_), Shape::Pointer(_)) => true,
            (Shape::Array(first, length), Shape::Array(second, other)) => {
                length == other && self.agree(first, second)
            }
            (Shape::Record(first), Shape::Record(second)) if first != second => {
                let (first, second) = (&self.records[*first], &self.records[*second]);
                let mut pairs = first.fields.iter().zip(&second.fields);
                let is_alike = first.fields.len() == second.fields.len() && first.is_union == second.is_union;
                first.size.and(second.size).is_none()
                    || (is_alike && pairs.all(|(a, b)| self.agree(&a.ty, &b.ty)))
            }
            (first, second) => first == second,
        }
    }

    /// The positions of the fields that lead to a member, through anonymous records.
    pub fn path_to(&self, record: usize, name: &str) -> Option<Vec<usize>> {
        self.records[record].fields.iter().enumerate().find_map(|(index, field)| {
            match (&field.name, &field.ty.shape) {
                (Some(known), _) => (known == name).then(|| vec![index]),
                (None, Shape::Record(inner)) => Some([vec![index], self.path_to(*inner, name)?].concat()),
                (None, _) => None,
            }
        })
    }

    /// The type and the offset of an element or a field.
    pub fn part(&self, whole: &Type, index: u64) -> Option<(Type, u64)> {
        match &whole.shape {
            Shape::Array(element, length) if length.is_none_or(|length| index < length) => {
                Some((whole.qualify(element), index.checked_mul(self.size(element)?)?))
            }
            Shape::Record(record) => {
                let field = self.records[*record].fields.get(index as usize)?;
                Some((whole.qualify(&field.ty), field.start))
            }
            _ => None,
        }
    }
}

/// The integer promotions.
pub fn promoted(scalar: Scalar) -> Scalar {
    match scalar {
        Scalar::Integer(integer) if integer.bits < INT.bits => Scalar::Integer(INT),
        other => other,
    }
}

/// The usual arithmetic conversions.
pub fn common(left: Scalar, right: Scalar) -> Scalar {
    let rank = |scalar: &Scalar| match *scalar {
        Scalar::Integer(integer) => (0, integer.bits, !integer.is_signed),
        Scalar::Float(Precision::Single) => (1, 0, false),
        Scalar::Float(Precision::Double) => (2, 0, false),
        _ => (3, 0, false),
    };
    std::cmp::max_by_key(promoted(left), promoted(right), rank)
}
