//! The regions of a body.

use std::sync::Arc;

use super::cursor::{Cursor, Output};
use super::read::Reader;
use super::write::Table;
use crate::Error;
use crate::form::Symbol;
use crate::noise::Row;
use crate::set::policy::{MOST_CONFINED, MOST_TRACED};
use crate::set::region::{Region, Shape, Side, Template};

/// The most regions inside one another. It bounds the stack.
const MOST_DEPTH: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Probe,
    Polytope,
    Fork,
}

const KINDS: [Kind; 3] = [Kind::Probe, Kind::Polytope, Kind::Fork];

impl Table {
    pub(super) fn regions(&self, out: &mut Output, regions: &[Arc<Region>]) {
        out.list(regions, |out, region| {
            let kind = match region.shape {
                Shape::Probe => Kind::Probe,
                Shape::Polytope(_) => Kind::Polytope,
                Shape::Fork(_) => Kind::Fork,
            };
            out.choice(&KINDS, kind);
            self.by_symbol(out, region.handles.iter().map(|&handle| (handle, ())), |_, ()| {});
            match region.template() {
                Some(template) => write_template(out, template),
                None => region.forms.iter().for_each(|form| self.form(out, form)),
            }
            region.shape.sides().iter().for_each(|side| self.side(out, side));
        });
    }

    fn side(&self, out: &mut Output, side: &Side) {
        for (form, range) in &side.values {
            self.form(out, form);
            out.interval(*range);
        }
        self.by_symbol(out, side.bounds.iter().copied(), Output::interval);
        out.list(&side.rows, |out, row| {
            self.form(out, &row.form);
            out.interval(row.range);
        });
        self.regions(out, &side.regions);
    }
}

fn write_template(out: &mut Output, template: &Template) {
    template.ranges[..template.width].iter().for_each(|&axis| out.interval(axis));
    out.list(template.width..template.ranges.len(), |out, row| {
        template.direction(row).iter().for_each(|&factor| out.double(factor));
        out.interval(template.ranges[row]);
    });
}

impl Reader {
    pub(super) fn regions(&self, cursor: &mut Cursor<'_>, depth: usize) -> Result<Vec<Arc<Region>>, Error> {
        cursor.list(|cursor| self.region(cursor, depth).map(Arc::new))
    }

    fn region(&self, cursor: &mut Cursor<'_>, depth: usize) -> Result<Region, Error> {
        let kind = cursor.choice(&KINDS, "kind of region")?;
        cursor.require(depth <= MOST_DEPTH, "regions are nested too deeply")?;
        let handles = self
            .by_symbol(cursor, |cursor, symbol| cursor.require(symbol.is_wide(), "a handle is not wide"))?;
        let handles: Vec<Symbol> = handles.into_iter().map(|entry| entry.0).collect();
        let most = if kind == Kind::Polytope { MOST_CONFINED } else { MOST_TRACED };
        cursor.require((1..=most).contains(&handles.len()), "a region has no handle, or too many")?;
        if kind == Kind::Polytope {
            let template = read_template(cursor, handles.len())?;
            return Ok(Region::polytope(handles, Arc::new(template)));
        }
        let forms = handles.iter().map(|_| self.form(cursor)).collect::<Result<_, _>>()?;
        let mut side = || self.side(cursor, handles.len(), depth);
        let shape = if kind == Kind::Fork { Shape::Fork(Box::new([side()?, side()?])) } else { Shape::Probe };
        Ok(Region::new(handles, forms, shape))
    }

    fn side(&self, cursor: &mut Cursor<'_>, count: usize, depth: usize) -> Result<Side, Error> {
        let values =
            (0..count).map(|_| Ok((self.form(cursor)?, cursor.range()?))).collect::<Result<_, Error>>()?;
        let mut bounds = self.bounds(cursor)?;
        bounds.sort_unstable_by_key(|entry| entry.0);
        let rows = cursor.list(|cursor| Ok(Row { form: self.form(cursor)?, range: cursor.range()? }))?;
        Ok(Side { values, bounds, rows, regions: self.regions(cursor, depth + 1)?, tests: Vec::new() })
    }
}

fn read_template(cursor: &mut Cursor<'_>, width: usize) -> Result<Template, Error> {
    let (mut directions, mut ranges) = (Template::axes(width), Vec::new());
    for _ in 0..width {
        let axis = cursor.range()?;
        cursor.require(axis.is_bounded(), "a polytope is unbounded")?;
        ranges.push(axis);
    }
    cursor.list(|cursor| {
        (0..width).try_for_each(|_| cursor.finite().map(|factor| directions.push(factor)))?;
        cursor.range().map(|range| ranges.push(range))
    })?;
    Ok(Template { width, directions: directions.into(), ranges, guide: None })
}
