//! Values that are the same but for the names of their symbols, as after storing one or repeating an analysis.

use std::collections::HashMap;

use crate::form::{Form, Symbol};
use crate::set::value::Body;

/// Whether sending each of `big`'s symbols to the one in the same place in `small` turns big's forms into
/// small's, and each of its constraints into one that small has. The ranges are the caller's to compare.
pub(super) fn is_renamed_into(small: &Body, big: &Body, changed: &[usize]) -> bool {
    let is_alike = |mine: &Form, theirs: &Form| {
        mine.center() == theirs.center() && mine.terms().deviations == theirs.terms().deviations
    };
    let forms = |dimension: usize| (&small.slots[dimension].form, &big.slots[dimension].form);
    let pairs = || changed.iter().map(|&dimension| forms(dimension));
    if !pairs().all(|(mine, theirs)| is_alike(mine, theirs))
        || pairs().all(|(mine, theirs)| mine == theirs) && big.hidden_forms().next().is_none()
        || small.hidden_forms().count() != big.hidden_forms().count()
        || small.regions().len() != big.regions().len()
        || small.definitions().len() != big.definitions().len()
    {
        return false;
    }
    let mut images: HashMap<Symbol, Symbol> = HashMap::new();
    let mut maps = |(mine, theirs): (&Form, &Form)| {
        is_alike(mine, theirs)
            && theirs.symbols().iter().zip(mine.symbols()).all(|(&from, &to)| {
                *images.entry(from).or_insert(to) == to
                    && small.phi.bounds.range(to).is_subset(big.phi.bounds.range(from))
            })
    };
    (0..small.slots.len()).map(forms).chain(small.hidden_forms().zip(big.hidden_forms())).all(&mut maps)
        && small.phi.rows().zip(big.phi.rows()).all(|(mine, theirs)| mine.range.is_subset(theirs.range))
        && small
            .definitions()
            .iter()
            .zip(big.definitions())
            .all(|(mine, theirs)| mine.has_shape_within(theirs))
        && small
            .regions()
            .iter()
            .zip(big.regions())
            .all(|(mine, theirs)| **mine == theirs.renamed(&|symbol| images[&symbol]))
}
