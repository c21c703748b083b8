//! A value from its payload. Nothing in it is trusted: a checksum only shows that the bytes are as written.

use std::collections::HashMap;
use std::sync::Arc;

use super::cursor::{Cursor, Section};
use super::header::Version;
use super::{HAS_CASES, HAS_REGIONS, MOST_BODIES};
use crate::Error;
use crate::dimensions::Dimensions;
use crate::form::{Bounds, Form, Symbol};
use crate::noise::{Phi, Row};
use crate::num::Interval;
use crate::set::policy::MOST_CASES;
use crate::set::value::{AffineSet, Body, Convex, Definition, Input, Powerset, Slot};

/// The linear programs over a block are dense. Tests keep 48 rows in one.
const MOST_ROWS: usize = 1024;

pub(super) fn value(mut cursor: Cursor<'_>) -> Result<AffineSet, Error> {
    let is_integer = cursor.list(Cursor::flag)?;
    cursor.require(is_integer.is_sorted_by(|a, b| a >= b), "an integer dimension follows a real one")?;
    let integers = is_integer.partition_point(|&flag| flag);
    let fresh = |is_wide| if is_wide { Symbol::fresh_wide() } else { Symbol::fresh_unit() };
    let (symbols, count) = (cursor.list(|cursor| cursor.flag().map(fresh))?, cursor.count()?);
    let has_regions = cursor.version != Version::First && count & HAS_REGIONS != 0;
    let reader =
        Reader { dimensions: Dimensions::new(integers, is_integer.len() - integers), symbols, has_regions };
    let count = if has_regions { count - HAS_REGIONS } else { count };
    let mut bodies = Vec::new();
    for hull in reader.bodies(count & !HAS_CASES, &mut cursor)? {
        let cases = if count & HAS_CASES == 0 { 0 } else { cursor.count()? };
        cursor.require(cases <= MOST_CASES, "a body has too many cases")?;
        bodies.push(Powerset::new(hull, reader.bodies(cases, &mut cursor)?));
    }
    let mut value = AffineSet::new(reader.dimensions, bodies.first().cloned());
    if !bodies.is_empty() && cursor.has_section(Section::Norms) {
        value.norms = cursor.norms(reader.dimensions.count())?;
    }
    cursor.finish()?;
    value.enclose_in(bodies.iter().skip(1));
    Ok(value)
}

pub(super) struct Reader {
    dimensions: Dimensions,
    symbols: Vec<Symbol>,
    has_regions: bool,
}

impl Reader {
    /// A list of distinct symbols with some data each.
    pub(super) fn by_symbol<T>(
        &self,
        cursor: &mut Cursor<'_>,
        read: impl Fn(&mut Cursor<'_>, Symbol) -> Result<T, Error>,
    ) -> Result<Vec<(Symbol, T)>, Error> {
        let mut previous = None;
        cursor.list(|cursor| {
            let symbol = cursor.choice(&self.symbols, "symbol of the table")?;
            let serial = Some(symbol.serial());
            cursor.require(
                std::mem::replace(&mut previous, serial) < serial,
                "symbols are repeated or out of order",
            )?;
            Ok((symbol, read(cursor, symbol)?))
        })
    }

    pub(super) fn form(&self, cursor: &mut Cursor<'_>) -> Result<Form, Error> {
        let center = cursor.finite()?;
        let terms = self.by_symbol(cursor, |cursor, _| {
            let deviation = cursor.finite()?;
            cursor.require(deviation != 0.0, "a deviation is 0").map(|()| deviation)
        })?;
        Ok(Form::collect(center, terms))
    }

    fn bodies(&self, count: usize, cursor: &mut Cursor<'_>) -> Result<Vec<Convex>, Error> {
        cursor.require(count <= MOST_BODIES, "it has too many bodies")?;
        (0..count).map(|_| self.body(cursor).map(Convex::from)).collect()
    }

    fn body(&self, cursor: &mut Cursor<'_>) -> Result<Body, Error> {
        let slots = (0..self.dimensions.count()).map(|_| self.slot(cursor)).collect::<Result<_, _>>()?;
        let bounds = self.bounds(cursor)?;
        let phi = Phi::from_blocks(Bounds::from_iter(bounds), self.blocks(cursor)?);
        let mut body = Body::new(slots, self.dimensions.integers, phi);
        body.set_definitions(cursor.list(|cursor| self.definition(cursor).map(Arc::new))?);
        if self.has_regions {
            body.set_regions(self.regions(cursor, 0)?);
        }
        Ok(body)
    }

    pub(super) fn bounds(&self, cursor: &mut Cursor<'_>) -> Result<Vec<(Symbol, Interval)>, Error> {
        self.by_symbol(cursor, |cursor, symbol| {
            let range = cursor.range()?;
            cursor
                .require(range.is_subset(symbol.default_range()), "a unit symbol's range exceeds [-1, 1]")?;
            Ok(range)
        })
    }

    fn slot(&self, cursor: &mut Cursor<'_>) -> Result<Slot, Error> {
        let mut slot = Slot::new(self.form(cursor)?, cursor.range()?);
        slot.age = cursor.byte()?;
        Ok(slot)
    }

    fn blocks(&self, cursor: &mut Cursor<'_>) -> Result<Vec<Vec<Row>>, Error> {
        let (mut owners, mut block) = (HashMap::new(), 0);
        cursor.list(|cursor| {
            let rows = cursor.list(|cursor| Ok(Row { form: self.form(cursor)?, range: cursor.range()? }))?;
            cursor.require((1..=MOST_ROWS).contains(&rows.len()), "a block has no relation, or too many")?;
            cursor
                .require(rows.iter().all(|row| !row.form.symbols().is_empty()), "a relation has no symbol")?;
            block += 1;
            let mut symbols = rows.iter().flat_map(|row| row.form.symbols());
            let is_apart = symbols.all(|&symbol| *owners.entry(symbol).or_insert(block) == block);
            cursor.require(is_apart, "two blocks share a symbol").map(|()| rows)
        })
    }

    fn definition(&self, cursor: &mut Cursor<'_>) -> Result<Definition, Error> {
        let inputs = cursor.list(|cursor| {
            Ok(Input { form: self.form(cursor)?, range: cursor.range()?, is_integer: cursor.flag()? })
        })?;
        Ok(Definition { expr: cursor.expression(inputs.len())?, inputs, result: self.form(cursor)? })
    }
}
