//! Reads and writes memory. A scalar at a known address is just a variable.

use super::order::UNKNOWN;
use super::{Lowering, Place, Value, not_modelled};
use crate::Interval;
use crate::frontend::Parsed;
use crate::frontend::c::at;
use crate::frontend::c::code::{Access, Kind};
use crate::frontend::c::objects::{Address, Content, Index, OPAQUE, Part};
use crate::frontend::c::term::Term;
use crate::frontend::c::types::{LONG_LONG, Shape};
use crate::program::machine::Scalar;

impl Lowering<'_> {
    fn content(&self, address: &Address, scalar: Scalar) -> Option<Content> {
        let object = address.known_object().filter(|_| address.indices.is_empty())?;
        Some(self.out.objects[object].cell_at(address.base, scalar)?.content.clone())
    }

    fn access(&mut self, address: Address, scalar: Scalar, is_write: bool) -> Box<Access> {
        match address.known_object() {
            Some(object) => {
                let variables = self.out.objects[object].variables();
                variables.for_each(|variable| self.order.note(variable, is_write));
            }
            None => self.order.note(UNKNOWN, is_write),
        }
        Box::new(Access { address, scalar, size: self.layout.scalar_size(scalar), may_be_unset: false })
    }

    /// A temporary that takes each value of `range`.
    pub(super) fn input(&mut self, name: &str, scalar: Scalar, range: Interval, offset: usize) -> Term {
        let variable = self.temporary(name, scalar);
        self.emit(offset, Kind::Input(variable, range));
        Term::variable(variable, scalar, offset)
    }

    /// A temporary of which nothing is known.
    pub(super) fn unknown(&mut self, scalar: Scalar, offset: usize) -> Term {
        let variable = self.temporary("unknown", scalar);
        self.emit(offset, Kind::Havoc(vec![variable]));
        Term::variable(variable, scalar, offset)
    }

    fn read(&mut self, address: Address, scalar: Scalar, offset: usize) -> Term {
        match self.content(&address, scalar) {
            Some(Content::Fixed(term)) => term,
            Some(Content::Variable(variable)) => {
                self.order.note(variable, false);
                Term::variable(variable, scalar, offset)
            }
            _ => {
                let (access, variable) =
                    (self.access(address, scalar, false), self.temporary("element", scalar));
                self.emit(offset, Kind::Load(variable, access));
                Term::variable(variable, scalar, offset)
            }
        }
    }

    /// Any value, or any that the command line allows.
    fn read_volatile(&mut self, address: Address, scalar: Scalar, offset: usize) -> Parsed<Term> {
        let content = self.content(&address, scalar);
        let name = match (&content, address.known_object()) {
            (Some(Content::Variable(variable)), _) => self.out.variables[*variable].name.clone(),
            (_, Some(OPAQUE)) => "volatile".into(),
            (_, object) => {
                // For the alarms of its address.
                self.read(address, scalar, offset);
                object.map_or("volatile".into(), |object| self.out.objects[object].name.clone())
            }
        };
        let range = self.given_range(&name, scalar)?.unwrap_or(Interval::ENTIRE);
        let term = self.input(&name, scalar, range, offset);
        if let Some(Content::Variable(variable)) = content {
            // So that its range shows what was read.
            self.emit(offset, Kind::Assign(variable, term.clone()));
        }
        Ok(term)
    }

    /// Returns the variable that it wrote, if that is known.
    fn write(&mut self, address: Address, term: Term, is_copy: bool, offset: usize) -> Option<usize> {
        let Some(Content::Variable(variable)) = self.content(&address, term.scalar) else {
            if address.known_object() != Some(OPAQUE) {
                let access = self.access(address, term.scalar, true);
                self.emit(offset, Kind::Store(access, term));
            }
            return None;
        };
        self.order.note(variable, true);
        if !self.retarget(&term, variable) {
            self.emit(
                offset,
                if is_copy { Kind::Copy(variable, term) } else { Kind::Assign(variable, term) },
            );
        }
        Some(variable)
    }

    fn check_target(&self, place: &Place, offset: usize) -> Parsed<()> {
        let is_opaque =
            place.address.known_object() == Some(OPAQUE) && place.address.base < super::expressions::STRINGS;
        if is_opaque && !place.ty.is_volatile {
            return Err(not_modelled(offset, "memory at a fixed address, unless it is `volatile`"));
        }
        Ok(())
    }

    /// The value of an lvalue.
    pub(super) fn load(&mut self, place: Place, offset: usize) -> Parsed<Value> {
        let half = self.layout.scalar_size(Scalar::Object);
        Ok(match &place.ty.shape {
            Shape::Void => Value::Void,
            Shape::Function(_) => return Err(not_modelled(offset, "function pointers")),
            Shape::Record(_) => Value::Record(place),
            Shape::Array(element, _) => Value::Pointer(Place { ty: place.ty.qualify(element), ..place }),
            Shape::Number(scalar) if place.ty.is_volatile => {
                Value::Number(self.read_volatile(place.address, *scalar, offset)?)
            }
            Shape::Number(scalar) => {
                self.check_target(&place, offset)?;
                Value::Number(self.read(place.address, *scalar, offset))
            }
            Shape::Pointer(_) if place.ty.is_volatile => {
                return Err(not_modelled(offset, "a pointer that is itself volatile"));
            }
            Shape::Pointer(target) => {
                let object = self.read(place.address.clone(), Scalar::Object, offset);
                let value = self.read(place.address.moved(half), Scalar::Offset, offset);
                let address = Address { object, base: 0, indices: Vec::new() };
                let address = address.indexed(Index { value, stride: 1, length: None });
                Value::Pointer(Place { address, ty: (**target).clone() })
            }
        })
    }

    /// Writes a value of the place's type, and returns the value of the assignment.
    pub(super) fn store(&mut self, place: &Place, value: Value, offset: usize) -> Parsed<Value> {
        self.check_target(place, offset)?;
        match value {
            Value::Void => Err(at(offset, "this expression has no value")),
            Value::Number(mut term) => {
                let scalar = term.scalar;
                if !matches!(self.content(&place.address, scalar), Some(Content::Variable(_))) {
                    term = self.saved(term, offset);
                }
                let written = self.write(place.address.clone(), term.clone(), false, offset);
                Ok(Value::Number(match written {
                    Some(variable) if !term.is_fixed() => Term::variable(variable, scalar, offset),
                    _ => term,
                }))
            }
            Value::Pointer(target) => {
                let (address, half) =
                    (self.pinned(place.clone(), offset).address, self.layout.scalar_size(Scalar::Object));
                let (object, bytes) = (target.address.object.clone(), target.address.offset());
                let [object, bytes] = [object, bytes].map(|term| self.saved(term, offset));
                self.write(address.clone(), object.clone(), false, offset);
                self.write(address.moved(half), bytes.clone(), false, offset);
                let address = Address { object, base: 0, indices: Vec::new() };
                let address = address.indexed(Index { value: bytes, stride: 1, length: None });
                Ok(Value::Pointer(Place { address, ty: target.ty }))
            }
            Value::Record(source) => {
                let [target, source] = [place.clone(), source].map(|each| self.pinned(each, offset));
                self.copy(&target, Some(&source), offset)?;
                Ok(Value::Record(target))
            }
        }
    }

    /// Copies an object of the target's type, or writes zeros in it.
    pub(super) fn copy(&mut self, target: &Place, source: Option<&Place>, offset: usize) -> Parsed<()> {
        let parts = self.parts(&target.ty, offset)?;
        let is_volatile = source.is_some_and(|source| source.ty.is_volatile || parts.has_volatile);
        for part in &parts.list {
            self.releasing(offset, |this| {
                let term = match source {
                    None => Term::zero(part.scalar),
                    Some(_) if is_volatile => this.unknown(part.scalar, offset),
                    Some(source) => this.read(this.address_of_part(source, part), part.scalar, offset),
                };
                this.write(this.address_of_part(target, part), term, true, offset);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// That of a summary is anywhere in its array.
    fn address_of_part(&self, whole: &Place, part: &Part) -> Address {
        let address = whole.address.clone().moved(part.start);
        if !part.is_summary {
            return address;
        }
        let last = part.size - self.layout.scalar_size(part.scalar);
        let value = Term::constant(Interval::new(0.0, last as f64).into(), Scalar::Integer(LONG_LONG));
        address.indexed(Index { value, stride: 1, length: None })
    }
}
