//! Chooses how to join: a side that holds the other, form by form, or with one side kept whole.

use super::fork::keep_common_regions;
use super::forms::Work;
use crate::form::Form;
use crate::scratch::{Spare, with_spare};
use crate::set::inequalities::Change;
use crate::set::settings::{JoinKind, Settings};
use crate::set::value::{Body, Convex};

thread_local!(static WORK: Spare<Work> = const { Spare::new(None) });

impl Convex {
    pub(in crate::set) fn join(&self, other: &Self, settings: &Settings) -> Self {
        let mut joined = with_spare(&WORK, |work| work.join([self, other], settings));
        joined.hints.history = None;
        Self::holding(joined, self, other).joined_at(settings.effort)
    }
}

impl Work {
    #[inline(always)]
    fn join(&mut self, sides: [&Convex; 2], settings: &Settings) -> Body {
        let bodies: [&Body; 2] = sides.map(|side| &**side);
        let [a, b] = bodies;
        self.dimensions.clear();
        a.slots.differences(&b.slots, &mut self.dimensions);
        self.ranges.clear();
        for &dimension in &self.dimensions {
            match bodies.map(|body| body.known_range(dimension, settings)) {
                [Ok(first), Ok(second)] => self.ranges.push([first, second]),
                [Ok(_), _] => return a.clone(),
                _ => return b.clone(),
            }
        }
        let is_thorough = settings.budgets().relates_joins;
        // The order looks at every variable.
        let may_compare = is_thorough && settings.scans(a.slots.len());
        for (small, big) in [(1, 0), (0, 1)] {
            let is_nested = || self.ranges.iter().all(|ranges| ranges[small].is_subset(ranges[big]));
            if sides[big].is_known_to_hold(sides[small])
                || (may_compare && is_nested() && bodies[small].is_plainly_below(bodies[big], settings))
            {
                let mut joined = bodies[big].clone();
                if sides[big].is_known_to_hold(sides[small]) {
                    self.probe_first_turn(&mut joined, bodies[small], settings);
                }
                self.keep_ages(&mut joined, bodies);
                return joined;
            }
        }
        let adopted = [a.adopting(b, &self.dimensions), b.adopting(a, &self.dimensions)];
        let bodies = [adopted[0].as_ref().unwrap_or(a), adopted[1].as_ref().unwrap_or(b)];
        if self.is_in_a_loop(bodies) {
            return self.join_in_a_loop(bodies, settings);
        }
        let (mut joined, loss) = self.join_form_by_form(bodies, settings);
        if is_thorough && settings.join == JoinKind::Auto {
            if let Some(whole) = self.keep_side_whole(bodies, loss, settings) {
                joined = whole;
            } else if self.is_first_turn(bodies, loss) {
                self.add_fork(&mut joined, bodies, settings);
            }
        }
        self.finish(joined, bodies, settings)
    }

    /// Also returns how much of the forms became perturbation.
    #[inline(always)]
    fn join_form_by_form(&mut self, bodies: [&Body; 2], settings: &Settings) -> (Body, f64) {
        let mut joined = bodies[0].with_phi(self.join_phi(bodies, settings));
        if joined.regions.is_some() || joined.hints.tests.is_some() {
            keep_common_regions(&mut joined, bodies[1]);
        }
        let loss = self.join_forms(&mut joined, bodies, settings);
        (joined, loss)
    }

    /// The fork will say all that the regions do, so the forms and rows are joined without asking those.
    #[cold]
    fn join_in_a_loop(&mut self, bodies: [&Body; 2], settings: &Settings) -> Body {
        let plain = bodies.map(Body::without_regions);
        let mut joined = self.join_form_by_form(plain.each_ref(), settings).0;
        let common = bodies[0].regions().iter().filter(|region| region.is_among(bodies[1].regions()));
        common.for_each(|region| joined.add_region_of(bodies, region.clone()));
        if !self.merge_paths(&mut joined, bodies, settings) && !self.add_fork(&mut joined, bodies, settings) {
            joined = self.join_form_by_form(bodies, settings).0;
        }
        self.finish(joined, plain.each_ref(), settings)
    }

    #[inline(always)]
    fn finish(&self, mut joined: Body, bodies: [&Body; 2], settings: &Settings) -> Body {
        if settings.join == JoinKind::Auto && settings.budgets().related_variables > 0 {
            if let Some(frame) = self.graph_of_a_function(bodies, settings) {
                joined.keep_polygon(&Change::new(bodies, &self.dimensions), &frame, settings);
            } else if Change::may_matter(bodies, &self.dimensions, settings) {
                joined.keep_inequalities(&Change::new(bodies, &self.dimensions), &self.dimensions, settings);
            }
        }
        self.keep_ages(&mut joined, bodies);
        joined
    }

    /// The input and the result of a piecewise function, sorted, if the sides are its pieces: one real has moved, it
    /// has one error term beside its input's symbol, and a test has told the sides apart by that symbol alone.
    #[inline]
    fn graph_of_a_function(&self, [a, b]: [&Body; 2], settings: &Settings) -> Option<Vec<usize>> {
        let &[input, result] = &self.dimensions[..] else { return None };
        let forms = |dimension: usize| [&a.slots[dimension].form, &b.slots[dimension].form];
        let (input, result) =
            if forms(input)[0] == forms(input)[1] { (input, result) } else { (result, input) };
        let ([form, twin], results) = (forms(input), forms(result));
        let &[symbol] = form.symbols() else { return None };
        let is_piece = |piece: &&Form| piece.len() <= 1 + usize::from(piece.uses(symbol));
        let is_graph = form == twin
            && results[0] != results[1]
            && results.iter().all(is_piece)
            && result >= a.integers
            && self.ranges.iter().flatten().all(|range| range.is_bounded())
            && a.phi.bounds.range(symbol) != b.phi.bounds.range(symbol)
            && a.regions.is_none()
            && settings.scans(a.slots.len());
        is_graph.then(|| self.dimensions.clone())
    }

    /// A widening must not forget its progress when joins come between its steps.
    fn keep_ages(&self, joined: &mut Body, [a, b]: [&Body; 2]) {
        for &dimension in &self.dimensions {
            let age = a.slots[dimension].age.max(b.slots[dimension].age);
            if joined.slots[dimension].age != age {
                joined.slots.set_age(dimension, age);
            }
        }
    }
}
