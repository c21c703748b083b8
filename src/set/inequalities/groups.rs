//! Variables that depend on one another, through a shared symbol or a row of Φ.

use std::collections::BTreeMap;

use crate::form::{Form, Symbol};
use crate::noise::Row;
use crate::set::value::Body;

/// A value is the product of its groups.
#[derive(Default)]
pub(in crate::set) struct Group<'a> {
    /// Never empty.
    pub dimensions: Vec<usize>,
    pub rows: Vec<&'a Row>,
}

impl<'a> Group<'a> {
    /// Every variable and every row.
    pub fn whole(body: &'a Body) -> Self {
        Self { dimensions: (0..body.slots.len()).collect(), rows: body.phi.rows().collect() }
    }

    /// Some variables, and the rows that reach them.
    pub fn around(body: &'a Body, dimensions: &[usize]) -> Self {
        Self {
            dimensions: dimensions.to_vec(),
            rows: body.phi.rows_around(&body.symbols_of(dimensions)).collect(),
        }
    }

    /// The symbols of its variables and rows, sorted.
    pub fn symbols(&self, body: &Body) -> Vec<Symbol> {
        let forms = self.dimensions.iter().map(|&dimension| &body.slots[dimension].form);
        let mut symbols: Vec<Symbol> =
            forms.chain(self.rows.iter().map(|row| &row.form)).flat_map(Form::symbols).copied().collect();
        symbols.sort();
        symbols.dedup();
        symbols
    }
}

/// The least member of the class of `member`.
fn root(parents: &mut [usize], mut member: usize) -> usize {
    while parents[member] != member {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    member
}

/// The groups, by their first variable. Rows that reach no variable are left out.
pub(in crate::set) fn groups(body: &Body) -> Vec<Group<'_>> {
    let count = body.slots.len();
    let forms = body.slots.iter().map(|slot| &slot.form).chain(body.phi.rows().map(|row| &row.form));
    let mut uses: Vec<(Symbol, usize)> = forms
        .enumerate()
        .flat_map(|(user, form)| form.symbols().iter().map(move |&symbol| (symbol, user)))
        .collect();
    uses.sort();
    let mut parents: Vec<usize> = (0..count + body.phi.rows().count()).collect();
    for pair in uses.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        let (a, b) = (root(&mut parents, pair[0].1), root(&mut parents, pair[1].1));
        parents[a.max(b)] = a.min(b);
    }
    let mut groups: BTreeMap<usize, Group<'_>> = BTreeMap::new();
    for dimension in 0..count {
        groups.entry(root(&mut parents, dimension)).or_default().dimensions.push(dimension);
    }
    for (index, row) in body.phi.rows().enumerate() {
        if let Some(group) = groups.get_mut(&root(&mut parents, count + index)) {
            group.rows.push(row);
        }
    }
    groups.into_values().collect()
}
