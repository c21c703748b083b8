//! One region: a constraint on symbols that is neither an interval nor a row.

use std::sync::Arc;

use super::template::Template;
use crate::form::{Bounds, Form, Linear, Symbol, Terms};
use crate::noise::Row;
use crate::num::Interval;

#[derive(Debug, PartialEq)]
pub(crate) struct Region {
    /// One wide symbol for each of `forms`, which only that one has, with deviation 1. A later form's deviation on a
    /// handle says how much of that form it holds.
    pub handles: Vec<Symbol>,
    /// The variables as they were when it was made.
    pub forms: Vec<Form>,
    pub shape: Shape,
    /// Has a term for each symbol that it speaks of, at any depth.
    pub mentioned: Form,
    /// How many regions it is made of.
    pub count: usize,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Shape {
    /// No constraint. The handles are 0, and only trace how a loop's body uses the variables.
    Probe,
    /// The handles are a point of the template.
    Polytope(Arc<Template>),
    /// One of the sides holds. The handles are 0.
    Fork(Box<[Side; 2]>),
}

/// What one operand of a join says, and the join no longer does.
#[derive(Debug)]
pub(crate) struct Side {
    /// What each of the fork's forms equals, and its range.
    pub values: Vec<(Form, Interval)>,
    pub bounds: Vec<(Symbol, Interval)>,
    pub rows: Vec<Row>,
    pub regions: Vec<Arc<Region>>,
    /// A hint.
    pub tests: Vec<Arc<Test>>,
}

/// A hint: an execution has passed the test `value ∈ range`, whether or not that narrowed anything.
#[derive(Clone, Debug)]
pub(crate) struct Test {
    pub value: Linear,
    pub range: Interval,
    /// The symbols' intervals before it.
    pub before: Bounds,
}

impl Region {
    pub fn new(handles: Vec<Symbol>, forms: Vec<Form>, shape: Shape) -> Self {
        let (mut symbols, mut count) = (handles.clone(), 1);
        symbols.extend(forms.iter().flat_map(Form::symbols));
        for side in shape.sides() {
            symbols.extend(side.forms().flat_map(Form::symbols));
            symbols.extend(side.bounds.iter().map(|entry| entry.0));
            count += side.regions.iter().map(|region| region.count).sum::<usize>();
        }
        symbols.sort_unstable();
        symbols.dedup();
        let mentioned = Form::new(0.0, Terms { symbols: &symbols, deviations: &vec![1.0; symbols.len()] });
        Self { handles, forms, shape, mentioned, count }
    }

    pub fn polytope(handles: Vec<Symbol>, template: Arc<Template>) -> Self {
        let forms = handles.iter().map(|&handle| Form::single(0.0, 1.0, handle)).collect();
        Self::new(handles, forms, Shape::Polytope(template))
    }

    pub fn template(&self) -> Option<&Arc<Template>> {
        if let Shape::Polytope(template) = &self.shape { Some(template) } else { None }
    }

    /// Whether it is a polytope, or has one at any depth.
    pub fn has_polytope(&self) -> bool {
        self.template().is_some()
            || self.shape.sides().iter().flat_map(|side| &side.regions).any(|region| region.has_polytope())
    }

    /// Whether `terms` has one of its handles.
    pub fn is_used_by(&self, terms: Terms<'_>) -> bool {
        let wide = terms.by_kind().0;
        !wide.is_empty() && self.handles.iter().any(|&handle| wide.deviation(handle) != 0.0)
    }

    pub fn is_among(self: &Arc<Self>, regions: &[Arc<Self>]) -> bool {
        regions.iter().any(|other| Arc::ptr_eq(self, other))
    }

    /// The same over other symbols. `rename` must keep distinct symbols distinct, and in order.
    pub fn renamed(&self, rename: &impl Fn(Symbol) -> Symbol) -> Self {
        let side = |side: &Side| Side {
            values: side.values.iter().map(|(form, range)| (form.renamed(rename), *range)).collect(),
            bounds: side.bounds.iter().map(|&(symbol, range)| (rename(symbol), range)).collect(),
            rows: side
                .rows
                .iter()
                .map(|row| Row { form: row.form.renamed(rename), range: row.range })
                .collect(),
            regions: side.regions.iter().map(|region| Arc::new(region.renamed(rename))).collect(),
            tests: Vec::new(),
        };
        let shape = match &self.shape {
            Shape::Probe => Shape::Probe,
            Shape::Polytope(template) => Shape::Polytope(template.clone()),
            Shape::Fork(sides) => Shape::Fork(Box::new(sides.each_ref().map(side))),
        };
        let forms = self.forms.iter().map(|form| form.renamed(rename)).collect();
        Self::new(self.handles.iter().copied().map(rename).collect(), forms, shape)
    }

    /// How many numbers and terms it holds.
    pub fn size(&self) -> usize {
        let terms = |form: &Form| 1 + form.len();
        let side = |side: &Side| {
            let nested: usize = side.regions.iter().map(|region| region.size()).sum();
            side.forms().map(terms).sum::<usize>() + side.bounds.len() + nested
        };
        self.forms.iter().map(terms).sum::<usize>()
            + self.template().map_or(0, |template| template.directions.len() + template.ranges.len())
            + self.shape.sides().iter().map(side).sum::<usize>()
    }
}

impl Shape {
    pub fn sides(&self) -> &[Side] {
        if let Self::Fork(sides) = self { &sides[..] } else { &[] }
    }
}

impl Side {
    fn forms(&self) -> impl Iterator<Item = &Form> {
        let (values, rows) =
            (self.values.iter().map(|value| &value.0), self.rows.iter().map(|row| &row.form));
        values.chain(rows).chain(self.regions.iter().map(|region| &region.mentioned))
    }
}

impl PartialEq for Side {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
            && self.bounds == other.bounds
            && self.rows == other.rows
            && self.regions == other.regions
    }
}
