//! Reads the body of a loop off the forms that it has left: one affine map for each path.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::model::is_stable;
use crate::form::{Bounds, Linear, Symbol};
use crate::num::Interval;
use crate::set::policy::MOST_CONFINED;
use crate::set::region::{Branch, Line, Mode, Test};
use crate::set::settings::Settings;
use crate::set::value::Body;

/// What is left of a term after it has cancelled to this share of the whole form is rounding.
const CANCELLED: f64 = 1e-13;

/// One turn of a loop, from a head whose variables have handles.
pub(super) struct Turn<'a> {
    pub head: &'a Body,
    pub next: &'a Body,
    /// The handle of each traced variable.
    pub handles: BTreeMap<usize, Symbol>,
    pub settings: &'a Settings,
}

impl Turn<'_> {
    /// The paths on which `dimensions` depend on themselves, and are not just left alone. Other variables count as
    /// inputs. `None` if an input is unbounded.
    pub fn modes(&self, dimensions: &[usize]) -> Option<Vec<Mode>> {
        let mut modes = Vec::new();
        for branch in self.next.branches(dimensions, self.head.regions(), self.settings) {
            modes.extend(self.inner_modes(&branch, dimensions));
            let is_held = |(value, &dimension): (&Linear, &usize)| {
                let form = &self.head.slots[dimension].form;
                value.constant == Interval::point(form.center()) && value.terms() == form.terms()
            };
            let reads_state =
                |value: &Linear| self.state(value, dimensions).iter().any(|&entry| entry != 0.0);
            if branch.values.iter().any(reads_state) && !branch.values.iter().zip(dimensions).all(is_held) {
                modes.push(self.mode(&branch, dimensions)?);
            }
        }
        Some(modes)
    }

    fn state(&self, value: &Linear, dimensions: &[usize]) -> Vec<f64> {
        dimensions.iter().map(|dimension| value.terms().deviation(self.handles[dimension])).collect()
    }

    /// The modes of the inner loops whose polytopes the branch depends on. They run in this loop too.
    fn inner_modes(&self, branch: &Branch, dimensions: &[usize]) -> Vec<Mode> {
        let inner = branch.regions.iter().filter(|region| {
            !region.is_among(self.head.regions())
                && branch.values.iter().any(|value| region.is_used_by(value.terms()))
        });
        let mut modes = Vec::new();
        for guide in inner.filter_map(|region| region.template()?.guide.as_ref()) {
            let places: Vec<Option<usize>> = dimensions
                .iter()
                .map(|dimension| guide.dimensions.iter().position(|other| other == dimension))
                .collect();
            let moved = |line: &Line| Line {
                state: places.iter().map(|place| place.map_or(0.0, |place| line.state[place])).collect(),
                ..line.clone()
            };
            for mode in guide.modes.iter().filter(|_| places.iter().any(Option::is_some)) {
                let line = |(index, place): (usize, &Option<usize>)| match place {
                    Some(place) => moved(&mode.lines[*place]),
                    None => Line {
                        state: (0..places.len()).map(|other| f64::from(other == index)).collect(),
                        noise: vec![0.0; mode.lines[0].noise.len()],
                        constant: Interval::ZERO,
                    },
                };
                let tests = mode.tests.iter().map(|(line, range)| (moved(line), *range)).collect();
                modes.push(Mode { lines: places.iter().enumerate().map(line).collect(), tests });
            }
        }
        modes
    }

    fn mode(&self, branch: &Branch, dimensions: &[usize]) -> Option<Mode> {
        let apart = |value: &Linear| {
            let (state, mut rest) = (self.state(value, dimensions), value.clone());
            for (&factor, &dimension) in state.iter().zip(dimensions) {
                rest.add_form(-factor, &self.head.slots[dimension].form, &branch.bounds);
            }
            let floor = CANCELLED
                * value.terms().deviations.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
            let is_cancelled =
                |symbol: Symbol, left: f64| left.abs() <= floor && left != value.terms().deviation(symbol);
            rest.retain(|symbol, left| left != 0.0 && !is_cancelled(symbol, left));
            (state, rest)
        };
        let values: Vec<(Vec<f64>, Linear)> = branch.values.iter().map(apart).collect();
        // The tests that the head has passed are thresholds, which do not stop the loop.
        let is_in_body = |test: &&Arc<Test>| !self.head.tests().iter().any(|old| Arc::ptr_eq(old, test));
        let tests = branch.tests.iter().filter(is_in_body).map(|test| (apart(&test.value), test));
        let tests: Vec<_> = tests.filter(|((state, _), _)| state.iter().any(|&entry| entry != 0.0)).collect();
        // What a test has made of an input holds for this head only.
        let mut bounds: Bounds = branch.bounds.clone();
        for ((_, rest), test) in &tests {
            for &symbol in
                rest.terms().symbols.iter().filter(|&&symbol| test.before.range(symbol).is_bounded())
            {
                bounds.set(symbol, bounds.range(symbol).hull(test.before.range(symbol)));
            }
        }
        let mut inputs: Vec<Symbol> =
            values.iter().flat_map(|value| value.1.terms().symbols).copied().collect();
        inputs.sort_unstable();
        inputs.dedup();
        inputs.retain(|&input| !bounds.range(input).is_point());
        let line = |(state, rest): &(Vec<f64>, Linear)| {
            let (mut noise, mut constant) = (vec![0.0; inputs.len()], rest.constant);
            for (symbol, deviation) in rest.terms().iter() {
                let part = bounds.range(symbol).scale(deviation);
                match inputs.binary_search(&symbol) {
                    Ok(input) if part.is_bounded() => {
                        noise[input] = (0.5 * part.width()).copysign(deviation);
                        constant = constant + Interval::point(part.mid());
                    }
                    _ => constant = constant + part,
                }
            }
            constant.is_bounded().then(|| Line { state: state.clone(), noise, constant })
        };
        let tests = tests.iter().filter_map(|(value, test)| Some((line(value)?, test.range))).collect();
        Some(Mode { lines: values.iter().map(line).collect::<Option<_>>()?, tests })
    }

    /// The groups of traced variables that depend on one another, without those that some mode drives away. Each has
    /// two or more variables that are read.
    pub fn stable_groups(&self) -> Vec<Vec<usize>> {
        let all: Vec<usize> = self.handles.keys().copied().collect();
        let count = all.len();
        let mut reads = vec![vec![false; count]; count];
        for (index, &dimension) in all.iter().enumerate() {
            for branch in self.next.branches(&[dimension], self.head.regions(), self.settings) {
                let inner =
                    self.inner_modes(&branch, &all).into_iter().map(|mode| mode.lines[index].state.clone());
                let own = Some(&branch.values[0])
                    .filter(|value| value.terms() != self.head.slots[dimension].form.terms());
                for state in inner.chain(own.map(|value| self.state(value, &all))) {
                    reads[index].iter_mut().zip(state).for_each(|(flag, entry)| *flag |= entry != 0.0);
                }
            }
        }
        let members = |indices: &[usize]| indices.iter().map(|&index| all[index]).collect::<Vec<usize>>();
        let feeds = closure(reads.clone());
        let mut is_kept = vec![true; count];
        for cycle in classes(count, |a, b| feeds[a][b] && feeds[b][a]) {
            let dimensions = members(&cycle);
            let start: Vec<Interval> =
                dimensions.iter().map(|&dimension| self.next.slots[dimension].range).collect();
            let is_steady = dimensions.len() <= MOST_CONFINED
                && start.iter().all(|range| range.is_bounded())
                && self.modes(&dimensions).is_some_and(|modes| may_be_stable(&modes, &start));
            cycle.into_iter().for_each(|index| is_kept[index] = is_steady);
        }
        let link = |a: usize, b: usize| is_kept[a] && is_kept[b] && (reads[a][b] || reads[b][a]);
        let linked = closure((0..count).map(|a| (0..count).map(|b| link(a, b)).collect()).collect());
        let is_read = |group: &[usize], index: usize| group.iter().any(|&reader| reads[reader][index]);
        let groups =
            classes(count, |a, b| linked[a][b]).into_iter().filter(|group| group.len() <= MOST_CONFINED);
        groups
            .filter(|group| group.iter().filter(|&&index| is_read(group, index)).count() > 1)
            .map(|group| members(&group))
            .collect()
    }
}

/// A mode that is unstable by itself may still be held back by its tests, as in a dead zone.
fn may_be_stable(modes: &[Mode], start: &[Interval]) -> bool {
    let unstable: Vec<&Mode> = modes.iter().filter(|mode| !is_stable(mode, start)).collect();
    unstable.is_empty() || unstable.len() < modes.len() && unstable.iter().all(|mode| !mode.tests.is_empty())
}

/// The transitive closure of a relation.
fn closure(mut relation: Vec<Vec<bool>>) -> Vec<Vec<bool>> {
    for middle in 0..relation.len() {
        let onward = relation[middle].clone();
        for row in relation.iter_mut().filter(|row| row[middle]) {
            row.iter_mut().zip(&onward).for_each(|(flag, other)| *flag |= other);
        }
    }
    relation
}

/// The classes of a symmetric and transitive relation on `0..count`. An unrelated index is a class of its own.
fn classes(count: usize, are_related: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let firsts = (0..count).filter(|&index| !(0..index).any(|earlier| are_related(earlier, index)));
    firsts
        .map(|first| (first..count).filter(|&other| other == first || are_related(first, other)).collect())
        .collect()
}
