//! What a body carries beside its meaning. A hint only guides a search, so a stale one loses no execution.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::set::region::Test;

#[derive(Clone, Debug)]
pub(crate) struct Hints {
    /// Moves on whenever Φ may have narrowed. A slot of this revision has nothing to learn from its form.
    pub revision: u32,
    /// The size of Φ at which dead symbols are next collected.
    pub collect_at: u32,
    /// The length of a form at which negligible symbols are next folded.
    pub reduce_at: u32,
    /// What the last widening left for the next.
    pub history: Option<Arc<History>>,
    /// The tests on variables of a region that have been passed since the last widening.
    pub tests: Option<Arc<Vec<Arc<Test>>>>,
}

impl Hints {
    pub const NONE: Self = Self { revision: 1, collect_at: 0, reduce_at: 0, history: None, tests: None };

    #[inline]
    pub fn note_narrower_symbols(&mut self) {
        self.revision = self.revision.wrapping_add(1);
    }
}

/// The trends of each dimension that a widening has moved.
pub(crate) type History = BTreeMap<usize, Trends>;

/// Of the lower and the upper bound of a variable's interval, and of its equation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trends {
    pub range: [Trend; 2],
    pub equation: [Trend; 2],
}

/// What earlier widenings saw and did at one bound.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trend {
    /// How far the loop went past the bound last time.
    pub growth: f64,
    /// The change of `growth` per unit that the bound had moved.
    pub slope: Option<f64>,
    pub last_step: f64,
    /// How many more times it may move although it is stable.
    pub momentum: u8,
}
