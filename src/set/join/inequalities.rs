//! The inequalities that hold on both sides of a join.
//!
//! Each direction gets the hull of its ranges on the two sides. The directions are the faces of each side, the
//! sums and differences of two variables, those along the segment between the sides, and the noise domain's.

use crate::noise::Relation;
use crate::num::Interval;
use crate::set::inequalities::direction::{self, distinct, is_simple, tidy};
use crate::set::inequalities::{Change, Cuts, Direction, Echelon, End, Gauge, Group, LinearConstraint};
use crate::set::settings::Settings;
use crate::set::value::Body;

/// The most directions along the segment between the sides that are tried. The simplest go first.
const MOST_SEGMENTS: usize = 48;
/// A noise domain takes bounded dimensions only, so it sees a missing bound this many sizes away.
const FAR: f64 = 1024.0;

/// A direction, with its range on each side.
struct Measure {
    terms: Direction,
    sides: [Interval; 2],
}

impl Measure {
    fn hull(&self) -> LinearConstraint {
        LinearConstraint { terms: self.terms.clone(), range: self.sides[0].hull(self.sides[1]) }
    }
}

struct Search<'a> {
    change: &'a Change<'a>,
    frame: &'a [usize],
    gauges: [Gauge<'a>; 2],
    /// The axes, then the faces of the sides.
    faces: Vec<Measure>,
}

impl Body {
    /// Adds to a join of `change`'s bodies some inequalities that both satisfy.
    pub(super) fn keep_inequalities(
        &mut self,
        change: &Change<'_>,
        differing: &[usize],
        settings: &Settings,
    ) {
        let integers = change.integers(|_| true, settings);
        if let Some(search) = Search::new(change, &integers, Some(self)) {
            search.describe_integers(self, settings);
        }
        let reals = change.reals(|_| true, settings);
        let is_thorough = change.has_real_counters();
        if let Some(search) = Search::new(change, &reals, is_thorough.then_some(self)) {
            let segments = if is_thorough { search.segments() } else { Vec::new() };
            search.cut(self, segments, settings);
        }
        let others =
            differing.iter().filter(|&dimension| *dimension < self.integers && !integers.contains(dimension));
        let ends = integers
            .iter()
            .chain(others)
            .flat_map(|&dimension| End::of(dimension, self.slots[dimension].range));
        let rows = ends.filter_map(|mut end| {
            end.range = end.measure(change.bodies[0]).hull(end.measure(change.bodies[1]));
            end.row(self)
        });
        self.add_rows(rows.collect(), settings);
    }

    /// The same in the plane of two variables, where it finds the convex hull.
    pub(super) fn keep_polygon(&mut self, change: &Change<'_>, frame: &[usize], settings: &Settings) {
        let Some(mut search) = Search::new(change, frame, Some(self)) else { return };
        let bridges: Vec<Measure> = search.bridges().into_iter().map(|terms| search.measure(terms)).collect();
        search.faces.extend(bridges);
        search.cut(self, Vec::new(), settings);
    }
}

impl<'a> Search<'a> {
    /// With the `joined` forms, it looks for all the faces, and else for those that rows state.
    /// `None` if there is no frame, or a side turns out to be empty.
    fn new(change: &'a Change<'a>, frame: &'a [usize], joined: Option<&Body>) -> Option<Self> {
        frame.first()?;
        let groups = change.bodies.map(|body| Group::around(body, frame));
        let mut directions = Vec::new();
        for (body, group) in change.bodies.iter().zip(&groups) {
            directions.extend(Echelon::directions(body, group, joined.is_some()));
        }
        if let Some(joined) = joined {
            let forms_alone = Group { dimensions: frame.to_vec(), rows: Vec::new() };
            directions.extend(Echelon::directions(joined, &forms_alone, true));
        }
        let gauges = [0, 1].map(|side| Gauge::new(change.bodies[side], &groups[side]));
        let mut search = Self { change, frame, gauges, faces: Vec::new() };
        let axes = frame.iter().map(|&dimension| vec![(1.0, dimension)]);
        search.faces = axes.chain(distinct(directions)).map(|terms| search.measure(terms)).collect();
        search.faces.iter().flat_map(|face| face.sides).all(|side| !side.is_empty()).then_some(search)
    }

    fn measure(&self, terms: Direction) -> Measure {
        Measure { sides: [0, 1].map(|side| self.gauges[side].range(&terms)), terms }
    }

    /// The hull of a direction's ranges, tight only where it may cut the box of the join.
    fn hull_within(&self, terms: Direction, cuts: &Cuts<'_>) -> LinearConstraint {
        let first = self.gauges[0].range(&terms);
        let range = first.hull(self.gauges[1].sides(&terms, cuts.beyond_box(&terms, first)));
        LinearConstraint { terms, range }
    }

    fn is_new(&self, terms: &Direction) -> bool {
        self.faces.iter().all(|face| face.terms != *terms)
    }

    /// From one side to the other, some bounds rise and some fall. A rising and a falling one make up a sum whose
    /// bound stays put (Sankaranarayanan, Colón, Sipma and Manna's inversions). Each comes with a guess at its range.
    fn segments(&self) -> Vec<LinearConstraint> {
        let (mut rising, mut falling) = (Vec::new(), Vec::new());
        for Measure { terms, sides: [a, b] } in
            self.faces.iter().filter(|face| is_simple(&face.terms) || face.sides[0].is_point())
        {
            for (sign, from, to) in [(1.0, a.hi, b.hi), (-1.0, -a.lo, -b.lo)] {
                if (to - from).is_normal() {
                    let is_flat = a.is_point() && b.is_point();
                    if to > from { &mut rising } else { &mut falling }.push((
                        terms,
                        sign,
                        from,
                        (to - from).abs(),
                        is_flat,
                    ));
                }
            }
        }
        let mut found = Vec::new();
        for &(up, up_sign, up_from, rise, is_flat) in &rising {
            for &(down, down_sign, down_from, fall, is_also_flat) in &falling {
                let sum = direction::combine(fall * up_sign, up, rise * down_sign, down);
                let Some(terms) = tidy(sum.clone()).filter(|terms| terms.len() == sum.len()) else {
                    continue;
                };
                let bound = fall * up_from + rise * down_from;
                let is_equality = is_flat && is_also_flat;
                let range = Interval::new(if is_equality { bound } else { f64::NEG_INFINITY }, bound);
                if bound.is_finite() && (is_equality || is_simple(&terms)) && self.is_new(&terms) {
                    let range = range / Interval::point(sum[0].0 / terms[0].0);
                    found.push(LinearConstraint { terms, range });
                }
            }
        }
        found.sort_by_cached_key(|guess| {
            (!guess.range.is_bounded(), guess.rank(), direction::key(&guess.terms))
        });
        found.dedup();
        found.truncate(MOST_SEGMENTS);
        found
    }

    /// The segments of a plane: where one side's bound overtakes the other's, between neighbouring normals.
    fn bridges(&self) -> Vec<Direction> {
        let normals = self.faces.iter().flat_map(|Measure { terms, sides: [a, b] }| {
            [(1.0, b.hi - a.hi), (-1.0, a.lo - b.lo)].map(|(sign, gap)| {
                let factor = |axis: usize| {
                    terms.iter().find(|term| term.1 == self.frame[axis]).map_or(0.0, |term| sign * term.0)
                };
                (factor(1).atan2(factor(0)), terms, sign, gap)
            })
        });
        let mut normals: Vec<_> = normals.collect();
        normals.sort_by(|a, b| a.0.total_cmp(&b.0));
        let neighbours = normals.iter().zip(normals.iter().cycle().skip(1)).filter(|(a, b)| a.3 * b.3 < 0.0);
        distinct(
            neighbours.map(|(a, b)| direction::combine(b.3.abs() * a.2, a.1, a.3.abs() * b.2, b.1)).collect(),
        )
    }

    /// The faces of the noise domain's own join of the two sides, over the variables.
    fn suggestions(&self, settings: &Settings) -> Option<Vec<Direction>> {
        let (axes, faces) = self.faces.split_at(self.frame.len());
        if !settings.noise.is_relational() || axes.len() > settings.block_size {
            return None;
        }
        let ends = axes.iter().flat_map(|axis| axis.sides).flat_map(|range| [range.lo, range.hi]);
        let size = ends.filter(|end| end.is_finite()).fold(1.0, |size: f64, end| size.max(end.abs()));
        let near = Some(Interval::symmetric(FAR * size)).filter(|near| near.is_bounded())?;
        let element = |side: usize| {
            let bounds: Vec<Interval> = axes.iter().map(|axis| axis.sides[side].meet(near)).collect();
            let relation = |face: &Measure| {
                let factor =
                    |&axis: &usize| face.terms.iter().find(|term| term.1 == axis).map_or(0.0, |term| term.0);
                Relation::unit(self.frame.iter().map(factor).collect(), face.sides[side])
            };
            let relations = faces.iter().filter(|face| face.sides[side] != Interval::ENTIRE).map(relation);
            settings.noise.element(&bounds, &relations.collect::<Vec<Relation>>())
        };
        let relations = element(0)?.join(&*element(1)?)?;
        let read =
            |relation: Relation| relation.coefficients.into_iter().zip(self.frame.iter().copied()).collect();
        Some(relations.into_iter().take(MOST_SEGMENTS).map(read).collect())
    }

    /// Describes the frame afresh: the integers that have moved get new symbols, and rows say all that is known.
    fn describe_integers(mut self, joined: &mut Body, settings: &Settings) {
        let (flat, segments): (Vec<_>, Vec<_>) =
            self.segments().into_iter().partition(|guess| guess.range.is_bounded());
        let flat: Vec<Measure> = flat.into_iter().map(|guess| self.measure(guess.terms)).collect();
        self.faces.extend(flat);
        for (&dimension, axis) in self.frame.iter().zip(&self.faces) {
            joined.slots.set_range(dimension, axis.sides[0].hull(axis.sides[1]), 0);
        }
        let equalities: Vec<LinearConstraint> =
            self.faces.iter().map(Measure::hull).filter(|hull| hull.range.is_point()).collect();
        let renewed = joined.renewable(self.frame, &self.change.moved);
        let mut symbols: Vec<_> =
            self.change.bodies.iter().flat_map(|body| body.symbols_of(self.frame)).collect();
        symbols.sort_unstable();
        joined.renew(&renewed, &equalities);
        joined.drop_rows_within(self.frame, &symbols);
        joined.bound_by_ranges(self.frame);
        self.cut(joined, segments, settings);
        for &dimension in self.frame {
            joined.slots.set_range(dimension, joined.slots[dimension].range, joined.hints.revision);
        }
    }

    /// Adds a row for each direction in which the sides are narrower than `joined`.
    fn cut(&self, joined: &mut Body, segments: Vec<LinearConstraint>, settings: &Settings) {
        let mut others = self.change.pairs(self.frame);
        others.extend(self.suggestions(settings).unwrap_or_default());
        let others = distinct(others).into_iter().filter(|terms| self.is_new(terms));
        let mut cuts = Cuts::new(joined, self.frame);
        let faces = self.faces[self.frame.len()..].iter().map(Measure::hull);
        let measured =
            faces.chain(others.map(|terms| self.hull_within(terms, &cuts))).map(|known| (known, false));
        let mut all: Vec<_> = measured.chain(segments.into_iter().map(|guess| (guess, true))).collect();
        all.sort_by_cached_key(|entry| entry.0.rank());
        for (constraint, is_guess) in all {
            if !is_guess {
                cuts.add(&constraint);
            } else if cuts.novelty(&constraint) != Interval::ENTIRE {
                cuts.add(&self.hull_within(constraint.terms, &cuts));
            }
        }
        let rows = cuts.into_rows();
        joined.add_rows(rows, settings);
    }
}
