//! A wide symbol that only one side of a join uses may take, on the other side, any value that suits the join.

use crate::form::Symbol;
use crate::num::Interval;
use crate::set::value::Body;

impl Body {
    /// The same set, with `other`'s intervals for the wide symbols that `other` bounds and it does not use, among
    /// those of the variables that differ. `None` if there are none. The hull of the intervals then loses nothing.
    #[inline]
    pub(super) fn adopting(&self, other: &Self, dimensions: &[usize]) -> Option<Self> {
        let mut foreign: Vec<Symbol> = Vec::new();
        for &dimension in dimensions.iter().filter(|&&dimension| dimension >= self.integers) {
            let (own, theirs) = (&self.slots[dimension].form, other.slots[dimension].form.terms());
            foreign.extend(theirs.by_kind().0.symbols.iter().filter(|&&symbol| {
                !own.uses(symbol)
                    && self.phi.bounds.get(symbol).is_none()
                    && other.phi.bounds.range(symbol) != Interval::ENTIRE
            }));
        }
        if foreign.is_empty() { None } else { self.with_intervals_of(other, foreign) }
    }

    #[cold]
    fn with_intervals_of(&self, other: &Self, mut symbols: Vec<Symbol>) -> Option<Self> {
        symbols.sort_unstable();
        symbols.dedup();
        let users = self.slots.users(&symbols);
        let forms = users.iter().map(|&user| &self.slots[user].form).chain(self.hidden_forms());
        let used = Self::used_by(forms, &symbols);
        symbols.retain(|symbol| used.binary_search(symbol).is_err() && !other.is_in_a_region_by(*symbol));
        symbols.first()?;
        let mut same = self.clone();
        symbols.into_iter().for_each(|symbol| same.phi.bounds.set(symbol, other.phi.bounds.range(symbol)));
        Some(same)
    }

    fn is_in_a_region_by(&self, symbol: Symbol) -> bool {
        self.regions().iter().any(|region| region.mentioned.uses(symbol))
    }
}
