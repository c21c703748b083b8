//! The options that steer every operation.

use std::str::FromStr;
use std::sync::Arc;
use std::time::Instant;

use super::policy::{Budgets, Effort};
use crate::Error;
use crate::noise::{Intervals, NoiseDomain, Solver};

/// How a join chooses the part that two forms have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum JoinKind {
    /// Chosen by the effort.
    #[default]
    Auto,
    /// The linear-time ∨ (thesis, 6.2.36).
    Linear,
    /// The ⊔ of least perturbation (thesis, 6.2), applied to each variable (6.3).
    Optimal,
    /// The 2008 paper's ∇ (definition 32), whose range is the union of the operands' ranges.
    Nabla,
    /// The 2008 paper's W (definition 43), which keeps only the deviations that are equal on both sides.
    Equal,
}

impl JoinKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Auto, Self::Linear, Self::Optimal, Self::Nabla, Self::Equal];

    /// The name that [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Linear => "linear",
            Self::Optimal => "optimal",
            Self::Nabla => "nabla",
            Self::Equal => "equal",
        }
    }
}

impl FromStr for JoinKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name).ok_or_else(|| {
            let known: Vec<&str> = Self::ALL.iter().map(|kind| kind.name()).collect();
            Error::InvalidArgument(format!(
                "there is no join named {name:?}: choose one of {}",
                known.join(", ")
            ))
        })
    }
}

/// Options. Values made under different settings combine soundly.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// How much time to spend on precision.
    pub effort: Effort,
    /// The join of two forms.
    pub join: JoinKind,
    /// The domain of the constraints on noise symbols.
    pub noise: Arc<dyn NoiseDomain>,
    /// The most symbols that `noise` sees in one block. The others are bounded by their intervals.
    pub block_size: usize,
    /// The most symbols in one form. Past it, the least significant are folded into one.
    pub symbol_budget: usize,
    /// The threads that a large parallel assignment may use. With 1, none is started.
    pub threads: usize,
    /// When optional refinement stops. Operations still finish, soundly.
    pub deadline: Option<Instant>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            effort: Effort::Default,
            join: JoinKind::Auto,
            noise: Arc::new(Intervals),
            block_size: 8,
            symbol_budget: 32_768,
            threads: 1,
            deadline: None,
        }
    }
}

impl Settings {
    /// The defaults at another effort.
    pub fn with_effort(effort: Effort) -> Self {
        Self { effort, ..Self::default() }
    }

    /// The defaults over another noise domain.
    pub fn with_noise(noise: Arc<dyn NoiseDomain>) -> Self {
        Self { noise, ..Self::default() }
    }

    /// What its effort may spend.
    #[inline(always)]
    pub(crate) fn budgets(&self) -> &'static Budgets {
        self.effort.budgets()
    }

    /// Whether an operation may look at every one of this many variables.
    #[inline(always)]
    pub(crate) fn scans(&self, variables: usize) -> bool {
        variables <= self.budgets().scanned_variables
    }

    #[inline]
    pub(crate) fn solver(&self) -> Solver<'_> {
        let block_size = self.block_size.max(self.budgets().own_block_size);
        Solver { domain: &self.noise, domain_size: self.block_size, block_size }
    }

    pub(crate) fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
