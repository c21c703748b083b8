//! The ways to solve an embedding's equations.

use super::embedding::Embedding;
use super::equation::{Equation, Source, Substitution};
use super::guess;
use super::solve::{Requirement, solve};
use crate::form::{Linear, Operand, Symbol};
use crate::num::Interval;

/// The share of a symbol's effect that a match may leave over. More matches more symbols, and each less well.
const LOOSE_MATCH: f64 = 0.5;
/// The same for [`Strategy::Align`].
const CLOSE_MATCH: f64 = 1e-3;

/// What big's form for one variable has to reach with the symbols that nothing else uses.
pub(in crate::set) struct Shortfall {
    pub dimension: usize,
    /// Those symbols, sorted.
    pub private: Vec<Symbol>,
    /// What their terms must sum to, as a function of small's symbols.
    pub needed: Operand,
}

/// Forms that share at least this many symbols are worth keeping whole.
pub(in crate::set) const MANY_SHARED_SYMBOLS: usize = 8;

/// How to choose the symbols that elimination is not to solve for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::set) enum Strategy {
    /// A symbol that both values use stands for itself.
    Identity,
    /// None is chosen.
    Eliminate,
    /// A symbol stands for one of small's that moves the variables the same way.
    Match,
    /// As `Match`, but only for close matches, and nothing is eliminated. It suits long forms that differ in
    /// light terms, which would make poor pivots.
    Align,
    /// By linear programming.
    Program,
}

impl Embedding<'_> {
    /// Whether one of the strategies proves that big's forms and rows reach every point of small.
    pub fn holds(mut self, strategies: &[Strategy]) -> bool {
        let are_met = |requirements: Vec<Requirement>| requirements.iter().all(Requirement::is_met);
        if let [Strategy::Identity] = strategies {
            let symbols = guess::identity(&self);
            let equations = std::mem::take(&mut self.equations);
            return are_met(solve(&self, self.pinned(equations, symbols), &Vec::new(), true));
        }
        strategies.iter().any(|&strategy| self.requirements(strategy).is_some_and(are_met))
    }

    /// What each equation asks of big's symbols. `None` if the strategy has nothing of its own to offer.
    pub fn requirements(&self, strategy: Strategy) -> Option<Vec<Requirement>> {
        let (mut late, all) = (Vec::new(), || self.equations.clone());
        let equations = match strategy {
            Strategy::Identity => self.pinned(all(), guess::identity(self)),
            Strategy::Eliminate => all(),
            Strategy::Match => {
                let found = Some(guess::matching(self, &self.shared, LOOSE_MATCH))
                    .filter(|found| !found.is_empty())?;
                self.substituted(all(), &self.valid(found))
            }
            Strategy::Align if self.shared.len() < MANY_SHARED_SYMBOLS => {
                return None;
            }
            Strategy::Align => self.aligned(),
            Strategy::Program if self.shared.is_empty() => return None,
            Strategy::Program => {
                late = self.valid(guess::program(self, &self.equations, guess::Goal::Inclusion)?);
                all()
            }
        };
        Some(solve(self, equations, &late, strategy != Strategy::Align))
    }

    fn aligned(&self) -> Vec<Equation> {
        self.substituted(
            self.equations.clone(),
            &self.valid(guess::matching(self, &self.shared, CLOSE_MATCH)),
        )
    }

    /// Lets each of the sorted `symbols` stand for itself, if big lets it go wherever small does.
    fn pinned(&self, mut equations: Vec<Equation>, mut symbols: Vec<Symbol>) -> Vec<Equation> {
        let (bounds, mut moved) = (&self.small.phi.bounds, Linear::default());
        symbols.retain(|&symbol| bounds.range(symbol).is_subset(self.big.phi.bounds.range(symbol)));
        for Equation { left, right, .. } in equations.iter_mut().filter(|_| !symbols.is_empty()) {
            moved.set_constant(Interval::ZERO);
            left.retain(|symbol, deviation| {
                let is_pinned = symbols.binary_search(&symbol).is_ok();
                if is_pinned {
                    moved.insert(symbol, deviation);
                }
                !is_pinned
            });
            right.subtract_linear(1.0, &moved, bounds);
        }
        equations
    }

    /// What each variable of small has beyond big's, under a good substitution of the shared symbols.
    pub fn shortfalls(&self) -> Option<Vec<Shortfall>> {
        let is_shared = |symbol: &Symbol| self.shared.binary_search(symbol).is_ok();
        let rest = self.aligned();
        let mut chosen = guess::program(self, &rest, guess::Goal::Join).unwrap_or_default();
        chosen.retain(|entry| is_shared(&entry.0));
        let shortfall = |Equation { source, left, mut right, .. }: Equation| {
            let Source::Variable(dimension) = source else { return None };
            for (symbol, deviation) in left.terms().iter().filter(|term| is_shared(&term.0)) {
                right
                    .add_constant(Interval::point(self.big.phi.bounds.range(symbol).mid()).scale(-deviation));
            }
            let private = left.terms().symbols.iter().copied().filter(|symbol| !is_shared(symbol)).collect();
            Some(Shortfall { dimension, private, needed: right })
        };
        self.substituted(rest, &self.valid(chosen)).into_iter().map(shortfall).collect()
    }

    /// The entries that stay within big's bounds.
    fn valid(&self, mut substitution: Substitution) -> Substitution {
        substitution.retain(|(symbol, value)| {
            value.constant.is_point()
                && value.range(&self.small.phi.bounds).is_subset(self.big.phi.bounds.range(*symbol))
        });
        substitution
    }

    fn substituted(&self, mut equations: Vec<Equation>, substitution: &Substitution) -> Vec<Equation> {
        for Equation { left, right, .. } in equations.iter_mut().filter(|_| !substitution.is_empty()) {
            let (mut moved, bounds) = (Linear::default(), &self.small.phi.bounds);
            left.retain(|symbol, deviation| {
                match substitution.binary_search_by_key(&symbol, |entry| entry.0) {
                    Ok(index) => {
                        moved.add_linear(deviation, &substitution[index].1, bounds);
                        false
                    }
                    Err(_) => true,
                }
            });
            right.subtract_linear(1.0, &moved, bounds);
        }
        equations
    }
}
