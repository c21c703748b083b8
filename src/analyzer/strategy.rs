//! The choices and budgets of an analysis. Budgets count statements, so results do not depend on the clock.

use std::time::Instant;

use crate::Effort;

/// How loops are iterated. `None` lets the iterator choose for each loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Strategy {
    /// The i of the (i,c) iteration: how many first iterates are kept apart.
    pub unroll: Option<u64>,
    /// The c: how many iterations run between two joins.
    pub cycle: Option<u64>,
    /// How many joins come before the first widening.
    pub delay: u64,
    /// The most descending steps.
    pub narrowing: Option<u64>,
    /// Where a widening may stop, besides the bounds that the loop's tests suggest.
    pub thresholds: Vec<f64>,
    /// How many widenings of one loop may stop at a bound that its tests suggest. Each costs an iteration.
    pub threshold_stops: usize,
    /// How many statements an outermost loop may run for precision's sake.
    pub allowance: u64,
    /// When to stop seeking precision. The findings are then still sound, but depend on the clock.
    pub deadline: Option<Instant>,
}

impl Default for Strategy {
    fn default() -> Self {
        Self::with_effort(Effort::Default)
    }
}

impl Strategy {
    /// Each join before the first widening may show a bound that is stable, and costs one iteration.
    pub const DELAY: u64 = 2;
    const THRESHOLD_STOPS: usize = 8;

    /// The budgets of an effort, with every choice left to the iterator.
    pub fn with_effort(effort: Effort) -> Self {
        let allowance = match effort {
            Effort::Fastest => 1 << 11,
            Effort::Default => 1 << 16,
            Effort::Best => 1 << 20,
        };
        Self {
            unroll: None,
            cycle: None,
            delay: Self::DELAY,
            narrowing: None,
            thresholds: Vec::new(),
            threshold_stops: Self::THRESHOLD_STOPS,
            allowance,
            deadline: None,
        }
    }

    /// Whether the deadline has passed.
    pub fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Iterates as any client of the domain does: it widens from the entry on, and takes one descending step.
    ///
    /// The widening then sees the loop's true start. That is the tighter way wherever unrolling loses relations, as
    /// the join of a conditional reset does at each iteration.
    pub fn plain(self) -> Self {
        Self { unroll: Some(0), cycle: None, delay: 0, narrowing: Some(1), threshold_stops: 0, ..self }
    }

    /// For an exploration, which only unrolls.
    pub fn unrolling(count: u64) -> Self {
        Self { unroll: Some(count), ..Self::default() }
    }
}
