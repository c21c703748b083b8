//! The equations that big's symbols have to solve for big to reach a point of small.

use super::equation::{Equation, Source};
use crate::form::{Form, Linear, Operand, Symbol, Unreachable};
use crate::noise::Row;
use crate::num::Interval;
use crate::set::settings::Settings;
use crate::set::value::{Body, repeated_in_sorted};

/// A variable with the same form on both sides needs no equation, if its symbols are *pinned* to themselves.
/// The other symbols of big are *free*.
pub(in crate::set) struct Embedding<'a> {
    pub(super) small: &'a Body,
    pub(super) big: &'a Body,
    pub(super) settings: &'a Settings,
    pub(super) equations: Vec<Equation>,
    /// The free symbols of two or more equations, sorted.
    pub(super) shared: Vec<Symbol>,
    keeps_definitions: bool,
}

impl<'a> Embedding<'a> {
    /// With `unpins`, every variable gets an equation. Fails if small turns out to be empty.
    pub fn new(
        small: &'a Body,
        big: &'a Body,
        unpins: bool,
        settings: &'a Settings,
    ) -> Result<Self, Unreachable> {
        // A symbol cannot stand for itself if small lets it go where big does not.
        let mut escaped = Vec::new();
        small.phi.bounds.differences(&big.phi.bounds, &mut |symbol, mine, theirs| {
            if !mine.is_subset(theirs) {
                escaped.push(symbol);
            }
        });
        let escapes = |form: &Form| {
            !escaped.is_empty() && form.symbols().iter().any(|symbol| escaped.binary_search(symbol).is_ok())
        };
        let mut dimensions = Vec::new();
        small.slots.differences(&big.slots, &mut dimensions);
        dimensions.retain(|&dimension| small.slots[dimension].form != big.slots[dimension].form);
        if unpins {
            dimensions = (0..big.slots.len()).collect();
        } else if !escaped.is_empty() {
            dimensions.extend(big.slots.users(&escaped));
            dimensions.sort_unstable();
            dimensions.dedup();
        }
        let is_held = |row: &Row| !unpins && !escapes(&row.form) && small.phi.states(row);
        let (held, open): (Vec<_>, Vec<_>) = big.phi.rows().enumerate().partition(|(_, row)| is_held(row));
        let keeps_definitions = big.definitions().iter().all(|theirs| {
            !theirs.forms().any(escapes) && small.definitions().iter().any(|mine| mine.implies(theirs))
        }) && big.regions().iter().all(|region| small.has_region_of(big, region));

        let variables = dimensions
            .iter()
            .map(|&dimension| (Source::Variable(dimension), &big.slots[dimension].form, Interval::ZERO));
        let parts =
            variables.chain(open.iter().map(|&(index, row)| (Source::Row(index), &row.form, row.range)));
        let mut free = Vec::with_capacity(parts.clone().map(|part| part.1.symbols().len()).sum());
        parts.clone().for_each(|part| free.extend_from_slice(part.1.symbols()));
        free.sort();
        let mut shared = repeated_in_sorted(&free);
        free.dedup();
        if !free.is_empty() {
            let mut unchanged = Vec::with_capacity(8);
            big.slots.for_each_user(&free, |dimension, slot| {
                if dimensions.binary_search(&dimension).is_err() {
                    unchanged.push(&slot.form);
                }
            });
            let defined = big
                .definitions()
                .iter()
                .flat_map(|definition| definition.forms())
                .chain(big.regions().iter().map(|region| &region.mentioned));
            let pinned = Body::used_by(
                unchanged.into_iter().chain(held.iter().map(|entry| &entry.1.form)).chain(defined),
                &free,
            );
            [&mut free, &mut shared]
                .into_iter()
                .for_each(|symbols| symbols.retain(|symbol| pinned.binary_search(symbol).is_err()));
        }

        let mut fixed = Linear::default();
        let mut equation = |(source, form, allowance): (Source, &Form, Interval)| {
            let mut left = Linear::default();
            fixed.set_constant(Interval::point(form.center()));
            for (symbol, deviation) in form.terms().iter() {
                if free.binary_search(&symbol).is_ok() { &mut left } else { &mut fixed }
                    .insert(symbol, deviation);
            }
            let mut right = match source {
                Source::Variable(dimension) => {
                    Operand::new(&small.slots[dimension].form, small.tight_range(dimension, settings)?)
                }
                Source::Row(_) => Operand::default(),
            };
            right.subtract_linear(1.0, &fixed, &small.phi.bounds);
            Ok(Equation { source, left, right, allowance, scale: 1.0 })
        };
        let mut equations = Vec::with_capacity(dimensions.len() + open.len());
        for part in parts {
            equations.push(equation(part)?);
        }
        Ok(Self { small, big, settings, equations, shared, keeps_definitions })
    }

    /// Whether small has each of big's definitions and regions.
    pub fn keeps_definitions(&self) -> bool {
        self.keeps_definitions
    }
}
