//! The meet. Values are sets, and `x = ε` is the same set as `x = −ε`, so one side's symbols are renamed apart
//! before the variables are equated.

use std::collections::BTreeMap;

use super::propagation::Propagation;
use crate::form::{Form, Linear, Symbol, Unreachable, next_serial};
use crate::noise::Row;
use crate::num::Interval;
use crate::set::settings::Settings;
use crate::set::value::{Body, Slot};

impl Body {
    pub(in crate::set) fn meet(&mut self, other: &Self, settings: &Settings) -> Result<(), Unreachable> {
        let (count, mut propagation) = (self.slots.len(), Propagation::default());
        let ranges = (0..count)
            .map(|dimension| other.tight_range(dimension, settings))
            .collect::<Result<Vec<Interval>, _>>()?;
        for (dimension, &range) in ranges.iter().enumerate() {
            let old = self.slots[dimension].range;
            self.restrict(dimension, range, true, &mut propagation)?;
            if self.slots[dimension].form.len() > 1 && !old.is_subset(range) {
                self.constrain(
                    &Linear::from(&self.slots[dimension].form),
                    range,
                    &mut propagation,
                    settings,
                )?;
            }
        }
        // A variable that shares no symbol is all in its range. The others become extra variables.
        let shared = other.shared_symbols();
        let related: Vec<usize> =
            (0..count).filter(|&dimension| !other.is_private(dimension, &shared)).collect();
        let first_renamed = next_serial();
        let rename = self.import_symbols(other, &related, &mut propagation, settings);
        let extra = related
            .iter()
            .map(|&dimension| Slot::new(rename(&other.slots[dimension].form), Interval::ENTIRE));
        self.slots = self.slots.iter().cloned().chain(extra).collect();
        for (index, &dimension) in related.iter().enumerate() {
            self.restrict(count + index, self.tight_range(dimension, settings)?, true, &mut propagation)?;
        }
        for (index, &dimension) in related.iter().enumerate() {
            let mut zero = Linear::from(&self.slots[dimension].form);
            zero.add_form(-1.0, &self.slots[count + index].form, &self.phi.bounds);
            zero.drop_zeros();
            self.restrict(dimension, self.tight_range(count + index, settings)?, true, &mut propagation)?;
            self.slots.set(count + index, Slot::zero());
            self.constrain(&zero, Interval::ZERO, &mut propagation, settings)?;
            self.eliminate(&zero, first_renamed, &mut propagation, settings)?;
        }
        self.slots = self.slots.iter().take(count).cloned().collect();
        self.settle(&mut propagation, settings)?;
        (0..count).try_for_each(|dimension| self.tight_range(dimension, settings).map(drop))?;
        self.collect_if_due();
        Ok(())
    }

    /// Adds to Φ fresh copies of `other`'s rows and of the symbols of its `dimensions`. Returns the renaming.
    fn import_symbols(
        &mut self,
        other: &Self,
        dimensions: &[usize],
        propagation: &mut Propagation,
        settings: &Settings,
    ) -> impl Fn(&Form) -> Form + use<> {
        let forms = dimensions
            .iter()
            .map(|&dimension| &other.slots[dimension].form)
            .chain(other.phi.rows().map(|row| &row.form));
        let mut fresh: BTreeMap<Symbol, Symbol> =
            forms.flat_map(Form::symbols).map(|&symbol| (symbol, symbol)).collect();
        for (old, new) in &mut fresh {
            *new = old.fresh_like();
            self.phi.bounds.set(*new, other.phi.bounds.range(*old));
        }
        let rename = move |form: &Form| form.renamed(|symbol| fresh[&symbol]);
        let rows: Vec<Row> =
            other.phi.rows().map(|row| Row { form: rename(&row.form), range: row.range }).collect();
        propagation.symbols.extend(rows.iter().flat_map(|row| row.form.symbols()));
        self.phi.relate(rows, settings.solver().block_size);
        rename
    }
}
