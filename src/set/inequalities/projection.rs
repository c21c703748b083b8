//! The directions of a body's faces over some variables: its rows and its symbols' bounds are read back over the
//! variables, and the symbols that are left go by Fourier and Motzkin's elimination.

use super::direction::{Direction, is_simple, tidy};
use super::echelon::{Combination, Echelon};
use crate::form::weight;
use crate::noise::{Row, faint};
use crate::num::Interval;

/// The most inequalities that one elimination leaves. Their number would square at each.
const MOST_INEQUALITIES: usize = 48;

/// A combination that is bounded below, or fixed. Directions need no constants.
#[derive(Clone)]
struct Face {
    combination: Combination,
    is_equality: bool,
    /// The constraints that add up to it, one bit each.
    sources: u128,
}

impl Echelon<'_> {
    /// The directions in which `rows` and the symbols' intervals may bound the variables.
    /// With `is_choosy`, those that take several of them must be simple.
    pub fn faces(&mut self, rows: &[&Row], is_choosy: bool) -> Vec<Direction> {
        let bounds = self.ranges.iter().enumerate().filter(|entry| !entry.1.is_point());
        let mut constraints: Vec<(Combination, Interval)> =
            bounds.map(|(column, &range)| (Combination(vec![(column, 1.0)]), range)).collect();
        constraints.extend(rows.iter().map(|row| (self.read(&row.form), row.range)));
        let mut faces: Vec<Face> = Vec::new();
        for (combination, range) in constraints.into_iter().filter(|entry| entry.1 != Interval::ENTIRE) {
            let Some(mut combination) = self.eliminate(combination, 0, false) else { break };
            self.drop_faint_terms(&mut combination);
            let is_equality = range.is_point();
            let negated = (range.hi.is_finite() && !is_equality).then(|| combination.negated());
            for combination in negated.into_iter().chain(range.lo.is_finite().then_some(combination)) {
                faces.push(Face { combination, is_equality, sources: 1 << (faces.len() % 128) });
            }
        }
        let mut eliminated = 0;
        while let Some(column) = self.cheapest_column(&faces) {
            eliminated += 1;
            faces = without(faces, column, eliminated + 1);
        }
        let directions =
            faces.iter().filter_map(|face| Some((tidy(self.direction(&face.combination))?, face.sources)));
        let wanted =
            directions.filter(|(terms, sources)| !is_choosy || sources.count_ones() == 1 || is_simple(terms));
        wanted.map(|found| found.0).collect()
    }

    /// Rounding errors are not worth an elimination.
    fn drop_faint_terms(&self, combination: &mut Combination) {
        let size = |&(column, factor): &(usize, f64)| weight(factor, self.column_range(column));
        let floor = faint(combination.0.iter().map(size).filter(|size| size.is_finite()).sum());
        combination.0.retain(|entry| entry.0 >= self.ranges.len() || size(entry) >= floor);
    }

    /// The symbol whose elimination makes the fewest inequalities.
    fn cheapest_column(&self, faces: &[Face]) -> Option<usize> {
        let mut counts = vec![[0usize; 3]; self.ranges.len()];
        for face in faces {
            for &(column, factor) in self.split(&face.combination)[0] {
                counts[column][if face.is_equality { 2 } else { usize::from(factor > 0.0) }] += 1;
            }
        }
        let used = counts.iter().enumerate().filter(|entry| *entry.1 != [0; 3]);
        used.min_by_key(|(_, [below, above, fixed])| if *fixed > 0 { 0 } else { below * above })
            .map(|best| best.0)
    }
}

/// What `faces` imply without `column`. A sum of more than `most_sources` is redundant (Chernikov's rule).
fn without(faces: Vec<Face>, column: usize, most_sources: u32) -> Vec<Face> {
    let (mut rest, users): (Vec<Face>, Vec<Face>) =
        faces.into_iter().partition(|face| face.combination.at(column) == 0.0);
    let cancelled = |face: &Face, other: &Face| {
        let mut sum = Face { sources: face.sources | other.sources, ..face.clone() };
        sum.combination.cancel(column, &other.combination);
        sum
    };
    if let Some(place) = users.iter().position(|face| face.is_equality) {
        let others = users.iter().enumerate().filter(|entry| entry.0 != place);
        rest.extend(others.map(|(_, face)| cancelled(face, &users[place])));
        return rest;
    }
    let (above, below): (Vec<&Face>, Vec<&Face>) =
        users.iter().partition(|face| face.combination.at(column) > 0.0);
    let count = |(a, b): &(&Face, &Face)| (a.sources | b.sources).count_ones();
    let pairs = above.iter().flat_map(|&a| below.iter().map(move |&b| (a, b)));
    let mut pairs: Vec<(&Face, &Face)> = pairs.filter(|pair| count(pair) <= most_sources).collect();
    pairs.sort_by_key(count);
    let room = MOST_INEQUALITIES.saturating_sub(rest.len());
    rest.extend(
        pairs
            .into_iter()
            .map(|(a, b)| cancelled(a, b))
            .filter(|face| !face.combination.0.is_empty())
            .take(room),
    );
    rest
}
