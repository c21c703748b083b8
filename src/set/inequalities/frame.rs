//! The few variables between which a join or a widening looks for inequalities.

use super::direction::Direction;
use crate::form::{Form, Symbol};
use crate::num::kernel;
use crate::set::settings::Settings;
use crate::set::value::Body;

/// The most terms in the form of a variable that takes part. Each is a column of the linear programs.
const LONGEST_FORM: usize = 12;
/// The same for a real that is searched as thoroughly as an integer.
const LONGEST_COUNTER: usize = 8;
/// The most symbols that lead on to further variables. More find relations through longer chains of rows.
const MOST_SYMBOLS: usize = 96;
/// With more rows than this around them, reals that are no counters get no new ones. A loop would otherwise fill their
/// block, and each range would cost a large linear program.
const MOST_REAL_ROWS: usize = 8;

/// Where two bodies differ.
pub(in crate::set) struct Change<'a> {
    pub bodies: [&'a Body; 2],
    /// The variables whose forms differ, sorted.
    pub moved: Vec<usize>,
    /// The symbols whose intervals or rows differ, sorted.
    symbols: Vec<Symbol>,
}

/// Whether a form is short and its numbers have few digits, as those of counters do.
fn is_round(form: &Form) -> bool {
    form.len() <= LONGEST_COUNTER
        && form
            .terms()
            .deviations
            .iter()
            .chain([&form.center()])
            .all(|&number| kernel::has_few_digits(number))
}

impl<'a> Change<'a> {
    /// `dimensions` lists the variables that differ at all.
    pub fn new(bodies: [&'a Body; 2], dimensions: &[usize]) -> Self {
        let [a, b] = bodies;
        let has_moved = |&dimension: &usize| a.slots[dimension].form != b.slots[dimension].form;
        let rows = a.phi.rows_beyond(&b.phi).chain(b.phi.rows_beyond(&a.phi));
        let mut symbols: Vec<Symbol> = rows.flat_map(|row| row.form.symbols()).copied().collect();
        a.phi.bounds.differences(&b.phi.bounds, &mut |symbol, _, _| symbols.push(symbol));
        symbols.sort_unstable();
        symbols.dedup();
        Self { bodies, moved: dimensions.iter().copied().filter(has_moved).collect(), symbols }
    }

    /// Whether inequalities are worth a search. This is quick, and says no to plain arithmetic on reals.
    #[inline]
    pub fn may_matter(bodies: [&Body; 2], dimensions: &[usize], settings: &Settings) -> bool {
        settings.budgets().related_variables > 0
            && (bodies[0].integers > 1
                || bodies.iter().any(|body| body.phi.has_rows())
                || settings.noise.is_relational()
                || dimensions.len() > 1 && dimensions.iter().any(|&dimension| is_counter(bodies, dimension)))
    }

    fn is_short(&self, dimension: usize) -> bool {
        self.bodies.iter().all(|body| body.slots[dimension].form.len() <= LONGEST_FORM)
    }

    /// The integers that differ and those that are linked to them, sorted. Empty if too many have moved.
    pub fn integers(&self, admits: impl Fn(usize) -> bool, settings: &Settings) -> Vec<usize> {
        let (count, most) = (self.bodies[0].integers, settings.budgets().related_variables);
        let admits = |dimension: usize| dimension < count && self.is_short(dimension) && admits(dimension);
        let moved: Vec<usize> = self.moved.iter().copied().filter(|&dimension| admits(dimension)).collect();
        if count < 2 || moved.len() > most {
            return Vec::new();
        }
        self.bodies[0].linked_with(self.bodies[1], moved, self.symbols.clone(), admits, most)
    }

    /// The differences of two variables of `frame`, and of two integers the sums too, where both have changed or
    /// one has moved.
    pub fn pairs(&self, frame: &[usize]) -> Vec<Direction> {
        let rank = |&dimension: &usize| {
            let symbols = self.bodies[0].slots[dimension].form.symbols();
            let is_narrowed = symbols.iter().any(|symbol| self.symbols.binary_search(symbol).is_ok());
            if self.moved.contains(&dimension) { 2 } else { usize::from(is_narrowed) }
        };
        // A variable that is constant, or an earlier one plus a constant, adds no direction.
        let is_like = |own: usize, other: usize| {
            let shifts =
                self.bodies.map(|body| body.slots[own].form.center() - body.slots[other].form.center());
            shifts[0] == shifts[1]
                && self
                    .bodies
                    .iter()
                    .all(|body| body.slots[own].form.terms() == body.slots[other].form.terms())
        };
        let varies =
            |own: usize| !self.bodies[0].slots[own].range.hull(self.bodies[1].slots[own].range).is_point();
        let is_distinct =
            |&own: &usize| varies(own) && !frame.iter().any(|&other| other < own && is_like(own, other));
        let frame: Vec<usize> = frame.iter().copied().filter(is_distinct).collect();
        let (ranks, mut pairs): (Vec<usize>, _) = (frame.iter().map(rank).collect(), Vec::new());
        for (place, &second) in frame.iter().enumerate() {
            for (&first, _) in frame[..place].iter().zip(&ranks).filter(|pair| pair.1 + ranks[place] >= 2) {
                pairs.push(vec![(1.0, first), (-1.0, second)]);
                pairs.extend((second < self.bodies[0].integers).then(|| vec![(1.0, first), (1.0, second)]));
            }
        }
        pairs
    }

    fn is_in_rows(&self, dimension: usize) -> bool {
        self.bodies.iter().any(|body| body.phi.relates(body.slots[dimension].form.symbols()))
    }

    /// Whether those of `frame` that have moved all have round forms.
    pub fn moves_roundly(&self, frame: &[usize]) -> bool {
        let mut moved = frame.iter().filter(|dimension| self.moved.contains(dimension));
        moved.all(|&dimension| self.bodies.iter().all(|body| is_round(&body.slots[dimension].form)))
    }

    /// Whether some reals move as counters do.
    pub fn has_real_counters(&self) -> bool {
        let is_round =
            |&&dimension: &&usize| self.bodies.iter().all(|body| is_round(&body.slots[dimension].form));
        let round: Vec<usize> = self.moved.iter().filter(is_round).copied().collect();
        round.len() > 1
            && round.last() >= Some(&self.bodies[0].integers)
            && round.iter().any(|&dimension| is_counter(self.bodies, dimension) || self.is_in_rows(dimension))
    }

    /// Whether, on some side, a row has the very deviation of a real that has moved. That real is then a copy of
    /// something tested, or nearly.
    fn follows_a_test(&self, dimension: usize) -> bool {
        self.bodies.iter().any(|body| {
            let terms = body.slots[dimension].form.terms();
            body.phi
                .rows_around(terms.symbols)
                .any(|row| terms.union(row.form.terms()).any(|(_, own, other)| own.abs() == other.abs()))
        })
    }

    /// The reals that have moved and the variables that are linked to them, sorted. Empty unless a test, a counter
    /// or the noise domain is likely to relate them.
    pub fn reals(&self, admits: impl Fn(usize) -> bool, settings: &Settings) -> Vec<usize> {
        let (integers, most) = (self.bodies[0].integers, settings.budgets().related_reals);
        // Regions bound the state of a control loop better than rows would.
        let is_state = |body: &Body, form: &Form| body.is_in_a_region(form.terms()) && !is_round(form);
        let admits = |dimension: usize| {
            self.is_short(dimension)
                && admits(dimension)
                && !self.bodies.iter().any(|body| is_state(body, &body.slots[dimension].form))
        };
        let moved = self.moved.iter().copied().filter(|&dimension| admits(dimension));
        let is_tested = |dimension: usize| {
            if dimension < integers || settings.scans(self.bodies[0].slots.len()) {
                self.is_in_rows(dimension)
            } else {
                self.follows_a_test(dimension)
            }
        };
        let is_delegated = settings.noise.is_relational() && settings.scans(self.bodies[0].slots.len());
        let is_open = is_delegated || self.has_real_counters();
        if integers == self.bodies[0].slots.len() || !is_open && !moved.clone().any(is_tested) {
            return Vec::new();
        }
        let moved = moved.rev().take(most).collect();
        let frame = self.bodies[0].linked_with(self.bodies[1], moved, Vec::new(), admits, most);
        let is_crowded =
            |body: &&Body| body.phi.rows_around(&body.symbols_of(&frame)).count() > MOST_REAL_ROWS;
        let is_worthwhile =
            frame.last() >= Some(&integers) && (is_open || !self.bodies.iter().any(is_crowded));
        if is_worthwhile { frame } else { Vec::new() }
    }
}

/// Whether a variable has round forms that differ in their centers alone.
#[inline]
fn is_counter([a, b]: [&Body; 2], dimension: usize) -> bool {
    let (a, b) = (&a.slots[dimension].form, &b.slots[dimension].form);
    a.center() != b.center() && a.terms() == b.terms() && is_round(a) && is_round(b)
}

impl Body {
    /// `dimensions`, and the variables that shared symbols and rows link to them or to `symbols`, here or in
    /// `other`: the nearest first, up to `most` in all. Sorted, and empty if there are fewer than two.
    pub(in crate::set) fn linked_with(
        &self,
        other: &Self,
        mut dimensions: Vec<usize>,
        mut symbols: Vec<Symbol>,
        admits: impl Fn(usize) -> bool,
        most: usize,
    ) -> Vec<usize> {
        let (mut read, mut seen) = (0, 0);
        loop {
            for body in [self, other] {
                symbols.extend(dimensions[read..].iter().flat_map(|&own| body.slots[own].form.symbols()));
            }
            read = dimensions.len();
            symbols.sort_unstable();
            symbols.dedup();
            if read >= most || symbols.len() == seen || seen > MOST_SYMBOLS {
                break;
            }
            seen = symbols.len();
            for user in [self, other].iter().flat_map(|body| body.slots.users(&symbols)) {
                if dimensions.len() < most && !dimensions.contains(&user) && admits(user) {
                    dimensions.push(user);
                }
            }
            let rows = self.phi.rows_around(&symbols).chain(other.phi.rows_around(&symbols));
            let is_near = |own: &&[Symbol]| own.iter().any(|symbol| symbols.binary_search(symbol).is_ok());
            let next: Vec<Symbol> =
                rows.map(|row| row.form.symbols()).filter(is_near).flatten().copied().collect();
            symbols.extend(next);
        }
        dimensions.sort_unstable();
        if dimensions.len() < 2 { Vec::new() } else { dimensions }
    }

    /// The symbols of some variables, sorted.
    pub(in crate::set) fn symbols_of(&self, dimensions: &[usize]) -> Vec<Symbol> {
        let forms = dimensions.iter().map(|&dimension| &self.slots[dimension].form);
        let mut symbols: Vec<Symbol> = forms.flat_map(Form::symbols).copied().collect();
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }
}
