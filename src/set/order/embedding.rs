//! The equations that big's symbols have to solve for big to reach a point of small.

use super::guess;
use super::solve::{Demand, solve};
use crate::form::{Form, Linear, Operand, Symbol, Unreachable};
use crate::noise::Row;
use crate::num::Interval;
use crate::set::Settings;
use crate::set::body::{Body, repeated_in_sorted};

/// `left(η) − right(ε) ∈ allowance`, where η are big's free symbols and ε are small's symbols.
#[derive(Clone)]
pub(super) struct Equation {
    pub source: Source,
    pub left: Linear,
    pub right: Operand,
    pub allowance: Interval,
    /// The multiple of its own variable that row operations have left in it.
    pub scale: f64,
}

/// The part of big that an equation speaks of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::set) enum Source {
    Variable(usize),
    /// By its place among Φ's rows.
    Row(usize),
}

/// What big's form for one variable has to reach with the symbols that nothing else uses.
pub(in crate::set) struct Shortfall {
    pub dimension: usize,
    /// Those symbols, sorted.
    pub private: Vec<Symbol>,
    /// What their terms must sum to, as a function of small's symbols.
    pub needed: Operand,
}

/// Forms that share at least this many symbols are worth keeping whole.
pub(in crate::set) const RICH: usize = 8;

/// Values for some of big's free symbols, as functions of small's. Sorted by symbol.
pub(super) type Substitution = Vec<(Symbol, Linear)>;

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
        let is_held = |row: &Row| {
            !unpins
                && !escapes(&row.form)
                && small.phi.rows().any(|own| own.form == row.form && own.range.is_subset(row.range))
        };
        let (held, open): (Vec<_>, Vec<_>) = big.phi.rows().enumerate().partition(|(_, row)| is_held(row));
        let keeps_definitions = big.definitions().iter().all(|theirs| {
            !theirs.forms().any(escapes) && small.definitions().iter().any(|mine| mine.implies(theirs))
        });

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
            let defined = big.definitions().iter().flat_map(|definition| definition.forms());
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

    /// Whether small has each of big's definitions.
    pub fn keeps_definitions(&self) -> bool {
        self.keeps_definitions
    }

    /// Whether one of the strategies proves that big's forms and rows reach every point of small.
    pub fn holds(mut self, strategies: &[Strategy]) -> bool {
        let are_met = |demands: Vec<Demand>| demands.iter().all(Demand::is_met);
        if let [Strategy::Identity] = strategies {
            let symbols = guess::identity(&self);
            let equations = std::mem::take(&mut self.equations);
            return are_met(solve(&self, self.pinned(equations, symbols), &Vec::new(), true));
        }
        strategies.iter().any(|&strategy| self.demands(strategy).is_some_and(are_met))
    }

    /// What each equation asks of big's symbols. `None` if the strategy has nothing of its own to offer.
    pub fn demands(&self, strategy: Strategy) -> Option<Vec<Demand>> {
        let (mut late, all) = (Vec::new(), || self.equations.clone());
        let equations = match strategy {
            Strategy::Identity => self.pinned(all(), guess::identity(self)),
            Strategy::Eliminate => all(),
            Strategy::Match => {
                let found =
                    Some(guess::matching(self, &self.shared, 0.5)).filter(|found| !found.is_empty())?;
                self.substituted(all(), &self.valid(found))
            }
            Strategy::Align if self.shared.len() < RICH => {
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
        self.substituted(self.equations.clone(), &self.valid(guess::matching(self, &self.shared, 1e-3)))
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

/// The symbols on the left of the equations, sorted.
pub(super) fn free_symbols(equations: &[Equation]) -> Vec<Symbol> {
    let mut symbols: Vec<Symbol> =
        equations.iter().flat_map(|equation| equation.left.terms().symbols).copied().collect();
    symbols.sort();
    symbols.dedup();
    symbols
}
