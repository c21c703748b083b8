//! A value's payload.

use super::cursor::{Output, Section};
use super::header::Version;
use super::{HAS_CASES, HAS_REGIONS};
use crate::form::{Form, Symbol};
use crate::set::value::{AffineSet, Body, Definition, Powerset};

pub(super) fn payload(value: &AffineSet) -> Output {
    let mut symbols: Vec<Symbol> = value
        .bodies()
        .flat_map(Powerset::with_cases)
        .flat_map(Body::forms)
        .flat_map(Form::symbols)
        .copied()
        .collect();
    symbols.sort_by_key(|symbol| symbol.serial());
    symbols.dedup();
    let (mut out, dimensions) = (Output::default(), value.dimensions);
    out.list(0..dimensions.count(), |out, dimension| out.byte(dimension < dimensions.integers));
    out.list(&symbols, |out, symbol| out.byte(symbol.is_wide()));
    let has_regions = value.bodies().flat_map(Powerset::with_cases).any(|body| body.regions.is_some());
    if has_regions {
        out.version = Version::Second;
    }
    let table = Table { symbols, has_regions };
    let has_cases = value.bodies().any(|body| body.has_cases());
    out.count(
        value.bodies().count()
            + if has_cases { HAS_CASES } else { 0 }
            + if has_regions { HAS_REGIONS } else { 0 },
    );
    value.bodies().for_each(|body| table.body(&mut out, body));
    if has_cases {
        value.bodies().for_each(|body| out.list(body.cases(), |out, case| table.body(out, case)));
    }
    if !value.norms.is_empty() {
        out.section(Section::Norms);
        out.norms(&value.norms);
    }
    out
}

pub(super) struct Table {
    /// Oldest first.
    symbols: Vec<Symbol>,
    has_regions: bool,
}

impl Table {
    /// A list of symbols with some data each, by their numbers.
    pub(super) fn by_symbol<T>(
        &self,
        out: &mut Output,
        entries: impl Iterator<Item = (Symbol, T)>,
        write: fn(&mut Output, T),
    ) {
        let number = |symbol: Symbol| self.symbols.partition_point(|other| other.serial() < symbol.serial());
        let mut entries: Vec<(usize, T)> = entries.map(|(symbol, data)| (number(symbol), data)).collect();
        entries.sort_by_key(|entry| entry.0);
        out.list(entries, |out, (number, data)| {
            out.count(number);
            write(out, data);
        });
    }

    pub(super) fn form(&self, out: &mut Output, form: &Form) {
        out.double(form.center());
        self.by_symbol(out, form.terms().iter(), Output::double);
    }

    fn body(&self, out: &mut Output, body: &Body) {
        for slot in body.slots.iter() {
            self.form(out, &slot.form);
            out.interval(slot.range);
            out.byte(slot.age);
        }
        self.by_symbol(out, body.live_bounds().into_iter(), Output::interval);
        out.list(body.phi.rows_by_block(), |out, rows| {
            out.list(rows, |out, row| {
                self.form(out, &row.form);
                out.interval(row.range);
            });
        });
        out.list(body.definitions(), |out, definition| self.definition(out, definition));
        if self.has_regions {
            self.regions(out, body.regions());
        }
    }

    fn definition(&self, out: &mut Output, definition: &Definition) {
        out.list(&definition.inputs, |out, input| {
            self.form(out, &input.form);
            out.interval(input.range);
            out.byte(input.is_integer);
        });
        out.expression(&definition.expr);
        self.form(out, &definition.result);
    }
}
