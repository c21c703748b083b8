//! Memory. An object is a list of cells, one for each scalar in it, and a pointer is an object and an offset.

use super::MAX_SEPARATE_ELEMENTS;
use super::term::Term;
use super::types::{LONG_LONG, Layout, Shape, Type};
use crate::expr::Binary;
use crate::program::machine::Scalar;

/// The object of the null pointer.
pub const NULL: usize = 0;
/// Memory of which nothing is known: devices at fixed addresses, strings, and what the C library owns.
pub const OPAQUE: usize = 1;

pub struct Variable {
    pub name: String,
    pub scalar: Scalar,
    /// Whether the final ranges list it.
    pub is_reported: bool,
    /// Whether it stands for many elements, which need not be equal.
    pub is_summary: bool,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    pub size: u64,
    /// Sorted by their starts. Those of a union overlap.
    pub cells: Vec<Cell>,
    /// Whether other files can name it.
    pub is_external: bool,
    pub has_union: bool,
}

#[derive(Clone)]
pub struct Cell {
    pub start: u64,
    pub size: u64,
    pub scalar: Scalar,
    pub content: Content,
}

#[derive(Clone)]
pub enum Content {
    Variable(usize),
    /// Stands for every scalar of its type in a long array.
    Summary(usize),
    Fixed(Term),
}

impl Cell {
    pub fn variable(&self) -> Option<usize> {
        match self.content {
            Content::Variable(variable) | Content::Summary(variable) => Some(variable),
            Content::Fixed(_) => None,
        }
    }
}

impl Object {
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.cells.iter().filter_map(Cell::variable)
    }

    /// The cell that is exactly this scalar, unless there is none or it shares its bytes.
    pub fn cell_at(&self, start: i128, scalar: Scalar) -> Option<&Cell> {
        let cell = self.cells.get(self.cells.partition_point(|cell| i128::from(cell.start) < start))?;
        let is_it = i128::from(cell.start) == start && cell.scalar == scalar;
        (is_it && !self.has_union && !matches!(cell.content, Content::Summary(_))).then_some(cell)
    }
}

/// An object, and an offset in bytes: the `base` plus each index times its stride.
#[derive(Clone)]
pub struct Address {
    pub object: Term,
    pub base: i128,
    pub indices: Vec<Index>,
}

#[derive(Clone)]
pub struct Index {
    pub value: Term,
    pub stride: i64,
    /// Of the array that it must stay in.
    pub length: Option<u64>,
}

impl Address {
    pub fn of(object: usize) -> Self {
        Self { object: Term::whole(object as i128, Scalar::Object), base: 0, indices: Vec::new() }
    }

    pub fn known_object(&self) -> Option<usize> {
        self.object.as_whole().map(|object| object as usize)
    }

    pub fn moved(mut self, bytes: u64) -> Self {
        self.base += i128::from(bytes);
        self
    }

    pub fn indexed(mut self, index: Index) -> Self {
        let is_inside = |value: &i128| index.length.is_none_or(|length| (0..length.into()).contains(value));
        match index.value.as_whole().filter(is_inside) {
            Some(value) => self.base += value * i128::from(index.stride),
            None => self.indices.push(index),
        }
        self
    }

    /// As the value of `&`, which may point just past the last array.
    pub fn unchecked(mut self) -> Self {
        match self.indices.pop() {
            Some(last) => self.indexed(Index { length: None, ..last }),
            None => self,
        }
    }

    pub fn offset(self) -> Term {
        let whole = |value: i128| Term::whole(value, Scalar::Integer(LONG_LONG));
        let add = |sum: Term, Index { value, stride, .. }| {
            let bytes = if stride == 1 { value } else { whole(stride.into()).unbounded(Binary::Mul, value) };
            if sum.as_whole() == Some(0) { bytes } else { sum.unbounded(Binary::Add, bytes) }
        };
        Term { scalar: Scalar::Offset, ..self.indices.into_iter().fold(whole(self.base), add) }
    }
}

/// One scalar of a type, or all those of one kind in a long array.
pub struct Part {
    /// As in `.gain[2]`.
    pub path: String,
    pub start: u64,
    pub size: u64,
    pub scalar: Scalar,
    pub is_summary: bool,
}

#[derive(Default)]
pub struct Parts {
    pub list: Vec<Part>,
    pub has_union: bool,
    pub has_volatile: bool,
}

impl Parts {
    /// Arrays of more than `separate` scalars are summarised. None if there are more than `most` parts.
    pub fn of(layout: &Layout, ty: &Type, separate: u64, most: usize) -> Option<Self> {
        let mut parts = Self::default();
        parts.add(layout, ty, "", 0, [separate, most as u64])?;
        parts.list.sort_by_key(|part| part.start);
        if parts.has_union {
            // Members of one type at one offset are one cell.
            let mut seen = std::collections::HashSet::new();
            parts
                .list
                .retain(|part| part.is_summary || seen.insert((part.start, format!("{:?}", part.scalar))));
        }
        Some(parts)
    }

    pub fn usual(layout: &Layout, ty: &Type, most: usize) -> Option<Self> {
        Self::of(layout, ty, MAX_SEPARATE_ELEMENTS, most)
    }

    fn add(&mut self, layout: &Layout, ty: &Type, path: &str, start: u64, limits: [u64; 2]) -> Option<()> {
        let mut push = |start: u64, scalar: Scalar| {
            let size = layout.scalar_size(scalar);
            self.list.push(Part { path: path.into(), start, size, scalar, is_summary: false });
        };
        self.has_volatile |= ty.is_volatile;
        match &ty.shape {
            Shape::Void | Shape::Function(_) => {}
            Shape::Number(scalar) => push(start, *scalar),
            Shape::Pointer(_) => {
                push(start, Scalar::Object);
                push(start + layout.scalar_size(Scalar::Object), Scalar::Offset);
            }
            Shape::Record(record) => {
                self.has_union |= layout.records[*record].is_union;
                for field in &layout.records[*record].fields {
                    let path = field.name.as_ref().map_or(path.into(), |name| format!("{path}.{name}"));
                    self.add(layout, &field.ty, &path, start + field.start, limits)?;
                }
            }
            Shape::Array(element, length) => {
                let (length, stride) = (length.unwrap_or(0), layout.size(element).unwrap_or(0));
                let mut one = Self::default();
                one.add(layout, element, "", 0, limits)?;
                self.has_union |= one.has_union;
                self.has_volatile |= one.has_volatile;
                let count = length.saturating_mul(one.list.len() as u64);
                if count > limits[0] || one.list.iter().any(|part| part.is_summary) {
                    let first = self.list.len();
                    for part in one.list {
                        let path = format!("{path}[*]");
                        if self.list[first..].iter().all(|known| known.scalar != part.scalar) {
                            self.list.push(Part {
                                path,
                                start,
                                size: length * stride,
                                is_summary: true,
                                ..part
                            });
                        }
                    }
                } else if count > 0 {
                    (count <= limits[1]).then_some(())?;
                    for (index, part) in
                        (0..length).flat_map(|index| one.list.iter().map(move |part| (index, part)))
                    {
                        let (path, start) =
                            (format!("{path}[{index}]{}", part.path), start + index * stride + part.start);
                        self.list.push(Part { path, start, ..*part });
                    }
                }
            }
        }
        (self.list.len() as u64 <= limits[1]).then_some(())
    }
}
