//! Guesses which loops count to a small constant, as those over an array do. Unrolled, they keep every index exact.
//! A wrong guess costs only time.

use std::collections::HashMap;

use crate::frontend::c::code::{Code, Cond, Kind};
use crate::frontend::c::term::Term;
use crate::program::machine::Step;

/// The most statements that such a loop may come to. More would suit longer filters, and slow the loops around them.
const MAX_UNROLLED: u64 = 8_192;

/// The constant that was last assigned to each variable, in the order of the text.
#[derive(Default)]
pub struct Counter(HashMap<usize, i128>);

impl Counter {
    /// Marks the loops, and returns how many statements `code` runs with those unrolled.
    pub fn mark(&mut self, code: &mut [Code]) -> u64 {
        code.iter_mut().map(|each| 1 + self.statement(&mut each.kind)).sum()
    }

    fn statement(&mut self, kind: &mut Kind) -> u64 {
        match kind {
            Kind::Assign(variable, term) | Kind::Copy(variable, term) => {
                match self.guess(term) {
                    Some(value) => self.0.insert(*variable, value),
                    None => self.0.remove(variable),
                };
                0
            }
            Kind::Input(variable, _) | Kind::Load(variable, _) => {
                self.0.remove(variable);
                0
            }
            Kind::If(_, then, otherwise) => self.mark(then) + self.mark(otherwise),
            Kind::Labelled(_, body) => self.mark(body),
            Kind::While(looping) => {
                let turns =
                    self.distance(&looping.guard).map_or(u64::MAX, |distance| distance.saturating_add(2));
                let size = self.mark(&mut looping.body) + 1;
                looping.expected_turns = if turns.saturating_mul(size) <= MAX_UNROLLED { turns } else { 0 };
                size * looping.expected_turns.max(1)
            }
            _ => 0,
        }
    }

    fn guess(&self, term: &Term) -> Option<i128> {
        match term.steps[..] {
            [Step::Variable { variable, .. }] | [Step::Variable { variable, .. }, Step::Wrap(..)] => {
                self.0.get(&variable).copied()
            }
            _ => term.as_whole(),
        }
    }

    /// How far apart the two sides of a guard start.
    fn distance(&self, guard: &Cond) -> Option<u64> {
        match guard {
            Cond::Compare(sides, _) => {
                self.guess(&sides[0])?.abs_diff(self.guess(&sides[1])?).try_into().ok()
            }
            Cond::All(operands) => operands.iter().find_map(|operand| self.distance(operand)),
            _ => None,
        }
    }
}
