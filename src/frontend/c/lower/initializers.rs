//! Initializers, with their designators and the braces that may be left out.

use lang_c::ast::{Designator, Expression, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::{Lowering, Place, Value, not_modelled};
use crate::frontend::Parsed;
use crate::frontend::c::code::Kind;
use crate::frontend::c::objects::{Address, Cell, Content, Parts};
use crate::frontend::c::term::Term;
use crate::frontend::c::types::{Shape, Type};
use crate::frontend::c::{at, literals};
use crate::program::machine::Scalar;

/// A longer constant table is summarised like any other array.
const MAX_TABLE: usize = 1 << 18;

/// The value of one part of an object.
pub struct Item {
    start: u64,
    ty: Type,
    pub value: Value,
}

impl Item {
    pub fn is_fixed(&self) -> bool {
        match &self.value {
            Value::Number(term) => term.is_fixed(),
            Value::Pointer(Place { address, .. }) => address.object.is_fixed() && address.indices.is_empty(),
            _ => false,
        }
    }
}

/// An aggregate that is being filled, with the part that comes next.
struct Level {
    ty: Type,
    start: u64,
    next: u64,
}

impl<'a> Lowering<'a> {
    /// What an initializer says, in order. It gives an array without a length one.
    pub(super) fn items(&mut self, ty: &mut Type, initializer: &'a Node<Initializer>) -> Parsed<Vec<Item>> {
        let mut items = Vec::new();
        let length = match &initializer.node {
            Initializer::List(list) => self.list(ty, 0, list, &mut items)?,
            Initializer::Expression(expression) => match self.string(ty, 0, expression, &mut items)? {
                Some(length) => length,
                None => {
                    let value = self.value_as(expression, ty)?;
                    return Ok(vec![Item { start: 0, ty: ty.clone(), value }]);
                }
            },
        };
        complete(ty, length);
        Ok(items)
    }

    pub(super) fn listed_items(
        &mut self,
        ty: &mut Type,
        list: &'a [Node<InitializerListItem>],
    ) -> Parsed<Vec<Item>> {
        let mut items = Vec::new();
        let length = self.list(ty, 0, list, &mut items)?;
        complete(ty, length);
        Ok(items)
    }

    /// Reads a string for an array of characters, and returns its length. None if it is something else.
    fn string(
        &mut self,
        ty: &Type,
        start: u64,
        expression: &Node<Expression>,
        items: &mut Vec<Item>,
    ) -> Parsed<Option<u64>> {
        let (Expression::StringLiteral(pieces), Shape::Array(element, length)) =
            (&expression.node, &ty.shape)
        else {
            return Ok(None);
        };
        let Shape::Number(scalar @ Scalar::Integer(integer)) = element.shape else { return Ok(None) };
        let bytes = self.characters(&pieces.node, self.offset(expression.span))?;
        for (at, &byte) in (0..length.unwrap_or(u64::MAX)).zip(&bytes) {
            let value = Value::Number(Term::whole(integer.wrap(byte.into()), scalar));
            items.push(Item { start: start + at, ty: scalar.into(), value });
        }
        Ok(Some(bytes.len() as u64 + 1))
    }

    pub(super) fn characters(&self, pieces: &[String], offset: usize) -> Parsed<Vec<u8>> {
        let pieces: Option<Vec<Vec<u8>>> = pieces.iter().map(|piece| literals::bytes(piece)).collect();
        Ok(pieces.ok_or_else(|| not_modelled(offset, "wide strings"))?.concat())
    }

    /// Reads the list for the object at `start`, and returns how many of its parts it reaches.
    fn list(
        &mut self,
        ty: &Type,
        start: u64,
        list: &'a [Node<InitializerListItem>],
        items: &mut Vec<Item>,
    ) -> Parsed<u64> {
        if let [only] = list
            && let Initializer::Expression(expression) = &only.node.initializer.node
            && let Some(length) = self.string(ty, start, expression, items)?
        {
            return Ok(length);
        }
        let is_aggregate = matches!(ty.shape, Shape::Array(..) | Shape::Record(_));
        let ty = if is_aggregate { ty.clone() } else { ty.clone().array(Some(1)) };
        let (mut levels, mut reached, mut marks) = (vec![Level { ty, start, next: 0 }], 0, Vec::new());
        for each in list {
            let offset = self.offset(each.span);
            marks.push(self.order.mark());
            self.designate(&mut levels, &each.node.designation)?;
            let (mut ty, mut start) = self.next_part(&mut levels, offset)?;
            reached = reached.max(levels[0].next.min(u64::MAX - 1));
            let expression = match &each.node.initializer.node {
                Initializer::Expression(expression) => expression,
                Initializer::List(inner) => {
                    if !each.node.designation.is_empty() {
                        let bytes = start..start + self.size_of(&ty, offset)?;
                        self.spend(items.len() / 64, offset)?;
                        items.retain(|item| !bytes.contains(&item.start));
                    }
                    self.list(&ty, start, inner, items)?;
                    continue;
                }
            };
            let value = self.value(expression)?;
            while self.string(&ty, start, expression, items)?.is_none() {
                let is_whole = match (&ty.shape, &value) {
                    (Shape::Record(_), Value::Record(source)) => self.layout.agree(&ty, &source.ty),
                    (shape, _) => !matches!(shape, Shape::Array(..) | Shape::Record(_)),
                };
                if is_whole {
                    items.push(Item { start, value: self.convert(value, &ty, offset)?, ty });
                    break;
                }
                levels.push(Level { ty, start, next: 0 });
                (ty, start) = self.next_part(&mut levels, offset)?;
            }
        }
        list.first().into_iter().for_each(|first| self.check_order(&marks, self.offset(first.span)));
        Ok(reached)
    }

    /// The type and the start of the next part, which it steps over.
    fn next_part(&self, levels: &mut Vec<Level>, offset: usize) -> Parsed<(Type, u64)> {
        while let Some(level) = levels.last_mut() {
            if let Some((ty, start)) = self.layout.part(&level.ty, level.next) {
                let is_union =
                    matches!(level.ty.shape, Shape::Record(record) if self.layout.records[record].is_union);
                level.next = if is_union { u64::MAX } else { level.next + 1 };
                return Ok((ty, level.start + start));
            }
            levels.pop();
        }
        Err(at(offset, "this initializer has no part of the object left to go to"))
    }

    fn designate(&mut self, levels: &mut Vec<Level>, designators: &'a [Node<Designator>]) -> Parsed<()> {
        let mut is_first = true;
        for each in designators {
            let offset = self.offset(each.span);
            if std::mem::take(&mut is_first) {
                levels.truncate(1);
            } else {
                self.descend(levels, offset)?;
            }
            let path = match (&each.node, levels.last().map(|level| &level.ty.shape)) {
                (Designator::Member(name), Some(&Shape::Record(record))) => self
                    .layout
                    .path_to(record, &name.node.name)
                    .map(|path| path.iter().map(|&at| at as u64).collect()),
                (Designator::Index(index), Some(&Shape::Array(_, length))) => {
                    let index = u32::try_from(self.whole_constant(index)?).ok().map(u64::from);
                    index.filter(|&index| length.is_none_or(|length| index < length)).map(|index| vec![index])
                }
                (Designator::Range(_), _) => return Err(not_modelled(offset, "ranges of designators")),
                _ => None,
            };
            let path: Vec<u64> = path.ok_or_else(|| at(offset, "the object has no such part"))?;
            for (depth, position) in path.into_iter().enumerate() {
                if depth > 0 {
                    self.descend(levels, offset)?;
                }
                levels.last_mut().into_iter().for_each(|level| level.next = position);
            }
        }
        Ok(())
    }

    fn descend(&self, levels: &mut Vec<Level>, offset: usize) -> Parsed<()> {
        let (ty, start) = self.next_part(levels, offset)?;
        levels.push(Level { ty, start, next: 0 });
        Ok(())
    }

    /// Makes `object` a table of constants, which needs no variables. Returns whether it is one.
    pub(super) fn fix(&mut self, object: usize, ty: &Type, items: &[Item], offset: usize) -> Parsed<bool> {
        let size = self.size_of(ty, offset)?;
        let is_constant = ty.is_const && items.iter().all(Item::is_fixed);
        let parts = is_constant.then(|| Parts::of(&self.layout, ty, u64::MAX, MAX_TABLE)).flatten();
        let Some(parts) = parts.filter(|parts| !parts.has_union && !parts.has_volatile) else {
            return Ok(false);
        };
        self.spend(parts.list.len(), offset)?;
        let zero = |part: &crate::frontend::c::objects::Part| Cell {
            start: part.start,
            size: part.size,
            scalar: part.scalar,
            content: Content::Fixed(Term::zero(part.scalar)),
        };
        let mut cells: Vec<Cell> = parts.list.iter().map(zero).collect();
        for item in items {
            let terms = match item.value.clone() {
                Value::Pointer(target) => vec![target.address.object.clone(), target.address.offset()],
                Value::Number(term) => vec![term],
                _ => Vec::new(),
            };
            let first = cells.partition_point(|cell| cell.start < item.start);
            cells[first..].iter_mut().zip(terms).for_each(|(cell, term)| cell.content = Content::Fixed(term));
        }
        (self.out.objects[object].cells, self.out.objects[object].size) = (cells, size);
        Ok(true)
    }

    /// Stores the items, and 0 in the rest of the object.
    pub(super) fn fill(&mut self, object: usize, items: Vec<Item>, offset: usize) -> Parsed<()> {
        self.emit(offset, Kind::Zero(self.variables_of(object)));
        items.into_iter().try_for_each(|Item { start, ty, value }| {
            self.store(&Place { address: Address::of(object).moved(start), ty }, value, offset).map(drop)
        })
    }
}

fn complete(ty: &mut Type, length: u64) {
    if let Shape::Array(_, unknown @ None) = &mut ty.shape {
        *unknown = Some(length);
    }
}
