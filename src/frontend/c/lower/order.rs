//! Warns where a result depends on an order of evaluation that C leaves to the compiler.

use std::collections::{HashMap, HashSet};

use super::Lowering;
use crate::frontend::c::at;

/// Stands for the target of a pointer that is not known yet.
pub const UNKNOWN: usize = usize::MAX;

/// The objects' variables that have been read and written, in order.
#[derive(Default)]
pub struct Log {
    /// Each with whether it was written.
    entries: Vec<(usize, bool)>,
    /// How many entries there were after the last write.
    written: usize,
    ignored: HashSet<usize>,
    /// The variables that no pointer can reach.
    pub private: HashSet<usize>,
}

impl Log {
    pub fn note(&mut self, variable: usize, is_write: bool) {
        if !self.ignored.contains(&variable) {
            self.entries.push((variable, is_write));
            self.written = if is_write { self.entries.len() } else { self.written };
        }
    }

    pub fn ignore(&mut self, variables: &[usize]) {
        self.ignored.extend(variables);
    }

    pub fn mark(&self) -> usize {
        self.entries.len()
    }

    /// Forgets what came after `mark`.
    pub fn rewind(&mut self, mark: usize) {
        self.entries.truncate(mark);
        self.written = self.written.min(mark);
    }

    /// Drops the repeats from `mark` on, and the `locals` of a call that has returned.
    pub fn condense(&mut self, mark: usize, locals: &[usize]) {
        let mut seen: HashSet<_> = locals.iter().flat_map(|&each| [(each, false), (each, true)]).collect();
        let recent = self.entries.split_off(mark);
        self.rewind(mark);
        recent
            .into_iter()
            .filter(|&entry| seen.insert(entry))
            .for_each(|(each, is_write)| self.note(each, is_write));
    }

    /// A variable that one operand writes and another uses. Each operand starts at one of `marks`.
    fn conflict(&self, marks: &[usize]) -> Option<usize> {
        marks.first().filter(|&&first| first < self.written)?;
        let mut earlier: HashMap<usize, bool> = HashMap::new();
        for (index, &start) in marks.iter().enumerate() {
            let operand = &self.entries[start..marks.get(index + 1).copied().unwrap_or(self.mark())];
            let clashes = |&&(variable, is_write): &&(usize, bool)| {
                let clash = |was_written: &bool| *was_written || is_write;
                let is_shared = |each: &usize| !self.private.contains(each);
                match variable {
                    UNKNOWN => {
                        earlier.iter().any(|(each, was_written)| is_shared(each) && clash(was_written))
                    }
                    _ => {
                        earlier.get(&variable).is_some_and(clash)
                            || (is_shared(&variable) && earlier.get(&UNKNOWN).is_some_and(clash))
                    }
                }
            };
            if let Some(&(variable, _)) = operand.iter().find(clashes) {
                return Some(variable);
            }
            operand
                .iter()
                .for_each(|&(variable, is_write)| *earlier.entry(variable).or_default() |= is_write);
        }
        None
    }
}

impl Lowering<'_> {
    pub(super) fn check_order(&mut self, marks: &[usize], offset: usize) {
        if let Some(variable) = self.order.conflict(marks) {
            let name =
                self.out.variables.get(variable).map_or("memory".into(), |each| format!("`{}`", each.name));
            let cause = format!(
                "one operand may change {name}, which another uses, and C leaves their order open: \
                 the results hold only if effects happen from the left, before values are read"
            );
            self.out.doubts.push(at(offset, cause));
        }
    }
}
