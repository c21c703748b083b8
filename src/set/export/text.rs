//! A value as text for the user of an analyzer.

use std::collections::HashSet;

use super::notation::{Notation, membership};
use super::regions::summary;
use crate::Error;
use crate::form::Form;
use crate::num::Interval;
use crate::set::settings::Settings;
use crate::set::value::{AffineSet, Body};

/// What is shown of one body.
struct Outline<'a> {
    body: &'a Body,
    /// Each variable's range, and its form if that says more.
    variables: Vec<(Interval, Option<&'a Form>)>,
}

impl<'a> Outline<'a> {
    /// `None` if the body turns out to be empty.
    fn new(body: &'a Body, settings: &Settings) -> Option<Self> {
        let shared = body.shared_symbols();
        let variable = |dimension: usize| {
            let form = (!body.is_private(dimension, &shared)).then(|| &body.slots[dimension].form);
            Some((body.tight_range(dimension, settings).ok()?, form))
        };
        Some(Self { body, variables: (0..body.slots.len()).map(variable).collect::<Option<_>>()? })
    }

    fn forms(&self) -> impl Iterator<Item = &'a Form> {
        self.variables
            .iter()
            .filter_map(|variable| variable.1)
            .chain(self.body.phi.rows().map(|row| &row.form))
            .chain(self.body.regions().iter().flat_map(|region| &region.forms))
    }

    fn lines(&self, name: &dyn Fn(usize) -> String, notation: &Notation) -> Vec<String> {
        let variables = self.variables.iter().enumerate().map(|(dimension, &(range, form))| {
            let name = name(dimension);
            match form.map(|form| notation.form(form)) {
                None => format!("{name} {}", membership(range)),
                Some(form) if range == Interval::ENTIRE => format!("{name} = {form}"),
                Some(form) => format!("{name} {}, {name} = {form}", membership(range)),
            }
        });
        let (phi, shown) = (&self.body.phi, Notation::new(self.forms()));
        let narrowed =
            shown.symbols().iter().filter(|&&symbol| phi.bounds.range(symbol) != symbol.default_range());
        let constraints = narrowed
            .map(|&symbol| format!("{} {}", notation.symbol(symbol), membership(phi.bounds.range(symbol))))
            .chain(phi.rows().map(|row| notation.row(row)))
            .chain(self.body.regions().iter().filter_map(|region| summary(region, notation)));
        variables.chain(constraints.map(|constraint| format!("where {constraint}"))).collect()
    }
}

/// The outlines of a value's bodies. Bottom has none.
struct Description<'a>(Vec<Outline<'a>>);

impl<'a> Description<'a> {
    fn new(value: &'a AffineSet, settings: &Settings) -> Self {
        let outlines: Option<Vec<Outline<'a>>> =
            value.bodies().map(|body| Outline::new(body, settings)).collect();
        Self(outlines.unwrap_or_default())
    }

    fn forms(&self) -> impl Iterator<Item = &'a Form> {
        self.0.iter().flat_map(Outline::forms)
    }

    fn lines(&self, name: &dyn Fn(usize) -> String, notation: &Notation) -> Vec<String> {
        let Some((own, enclosures)) = self.0.split_first() else { return vec!["bottom".to_owned()] };
        let mut lines = own.lines(name, notation);
        // An enclosure without relations is a box, which the value's own ranges already respect.
        for enclosure in enclosures.iter().filter(|enclosure| enclosure.forms().next().is_some()) {
            lines.push("and within".to_owned());
            lines.extend(enclosure.lines(name, notation).into_iter().map(|line| format!("  {line}")));
        }
        if lines.is_empty() { vec!["top".to_owned()] } else { lines }
    }
}

impl AffineSet {
    /// One line for each variable, with its range and, if it is related to another, its form. Then the
    /// constraints on the symbols. `eps` symbols lie in `[−1, 1]`, and `eta` symbols may be any real.
    ///
    /// ```
    /// use taylor1plus::{AffineSet, Dimensions, Expr, Interval, Settings};
    ///
    /// let settings = Settings::default();
    /// let mut value = AffineSet::of_box(Dimensions::real(2), &[Interval::new(0.0, 4.0), Interval::ZERO])?;
    /// value.assign(1, &(Expr::variable(0) + 1.0), &settings)?;
    /// value.assume(&[Expr::variable(0).at_most(2.0)], &settings)?;
    /// assert_eq!(
    ///     value.describe(&|dimension| ["x", "y"][dimension].to_owned(), &settings),
    ///     "x in [0, 2], x = 2 + 2 eps1\ny in [1, 3], y = 3 + 2 eps1\nwhere eps1 in [-1, 0]\n"
    /// );
    /// # Ok::<(), taylor1plus::Error>(())
    /// ```
    pub fn describe(&self, name: &dyn Fn(usize) -> String, settings: &Settings) -> String {
        let description = Description::new(self, settings);
        description.lines(name, &Notation::new(description.forms())).join("\n") + "\n"
    }

    /// The lines of [`Self::describe`] that only this value has, after `-`, and those that only `newer` has,
    /// after `+`. A symbol has the same name in both.
    pub fn describe_changes(
        &self,
        newer: &Self,
        name: &dyn Fn(usize) -> String,
        settings: &Settings,
    ) -> Result<String, Error> {
        self.dimensions.check_same(newer.dimensions)?;
        if self.describe(name, settings) == newer.describe(name, settings) {
            return Ok("no change\n".to_owned());
        }
        let descriptions = [self, newer].map(|value| Description::new(value, settings));
        let notation = Notation::new(descriptions.iter().flat_map(Description::forms));
        let [old, new] = descriptions.map(|description| description.lines(name, &notation));
        let mut text = String::new();
        for (sign, own, other) in [('-', &old, &new), ('+', &new, &old)] {
            let other: HashSet<&String> = other.iter().collect();
            text.extend(
                own.iter().filter(|line| !other.contains(line)).map(|line| format!("{sign} {line}\n")),
            );
        }
        Ok(text)
    }
}
