//! A value as linear constraints. Directions are guessed; each bound is the verified range of its direction.

use std::collections::BTreeMap;

use super::facets;
use super::simplify::{drop_redundant, shortened};
use crate::form::Unreachable;
use crate::num::Interval;
use crate::set::inequalities::direction::{Direction, Key, canonical, key};
use crate::set::inequalities::{Echelon, Gauge, Group, LinearConstraint, groups};
use crate::set::settings::Settings;
use crate::set::value::{AffineSet, Body};

/// The eliminations may visit each term of the value this often, beyond their budget.
const PASSES: usize = 8;
/// In a group of up to this many independent variables, each pair gets a few directions of its own.
const MOST_PAIRED: usize = 12;
/// The most symbols in a group whose rows are projected on the variables. More find more faces.
const MOST_PROJECTED: usize = 24;
/// A side that cuts less than this share of its narrowest term is left out. More gives shorter lists.
const IMPLIED_MARGIN: f64 = 1e-9;

impl AffineSet {
    /// Constraints that every point satisfies: the variables' ranges, then the relations that the rest does not imply.
    /// Long numbers are rounded outward to about seven digits. [`Self::satisfies`] confirms each side.
    ///
    /// Top gives none. Bottom gives one, with no terms and an empty range.
    ///
    /// ```
    /// use taylor1plus::{AffineSet, Dimensions, Expr, Interval, Settings};
    ///
    /// let settings = Settings::default();
    /// let mut value = AffineSet::top(Dimensions::real(2));
    /// value.assign(1, &(Expr::variable(0) + Expr::variable(0)), &settings)?;
    /// let constraints = value.to_constraints(&settings);
    /// assert_eq!(constraints[0].terms, [(2.0, 0), (-1.0, 1)]);
    /// assert_eq!(constraints[0].range, Interval::ZERO);
    /// # Ok::<(), taylor1plus::Error>(())
    /// ```
    pub fn to_constraints(&self, settings: &Settings) -> Vec<LinearConstraint> {
        self.constraints(settings).unwrap_or_else(|Unreachable| {
            vec![LinearConstraint { terms: Vec::new(), range: Interval::EMPTY }]
        })
    }

    fn constraints(&self, settings: &Settings) -> Result<Vec<LinearConstraint>, Unreachable> {
        let ranges = self.common_box(settings)?;
        let mut budget = settings.budgets().elimination_steps + PASSES * self.size();
        let mut relations: BTreeMap<Key, LinearConstraint> = BTreeMap::new();
        for body in self.bodies() {
            let (groups, whole) = (groups(body), body.regions.as_ref().map(|_| Group::whole(body)));
            let related = groups.iter().filter(|group| group.dimensions.len() > 1);
            let related = related.map(|group| (group, directions(body, group, &mut budget, settings)));
            for (group, guesses) in
                related.chain(whole.iter().map(|whole| (whole, super::regions::directions(body))))
            {
                let guesses = guesses.into_iter().filter_map(canonical);
                let distinct: BTreeMap<Key, Direction> = guesses.map(|terms| (key(&terms), terms)).collect();
                let gauge = Gauge::new(body, group);
                for found in distinct.into_values().map(|terms| gauge.constraint(terms)) {
                    let range = found.range;
                    let known = relations.entry(key(&found.terms)).or_insert(found);
                    known.range = known.range.intersect(range).ok_or(Unreachable)?;
                }
            }
        }
        let single = |(dimension, &range)| LinearConstraint { terms: vec![(1.0, dimension)], range };
        let mut relations: Vec<LinearConstraint> = relations
            .into_values()
            .map(|relation| self.restated(relation, &ranges, settings).beyond(&ranges))
            .collect();
        if relations.iter().any(|relation| relation.range.is_empty()) {
            return Err(Unreachable);
        }
        relations.retain(|relation| relation.range != Interval::ENTIRE);
        drop_redundant(&mut relations, &ranges);
        let all = ranges
            .iter()
            .enumerate()
            .map(single)
            .chain(relations)
            .map(|constraint| constraint.rounded(&ranges));
        Ok(all.filter(|constraint| constraint.range != Interval::ENTIRE).collect())
    }

    /// A relation with the range that [`Self::satisfies`] will find, and short coefficients if that loses no
    /// equality and no bound.
    fn restated(
        &self,
        relation: LinearConstraint,
        ranges: &[Interval],
        settings: &Settings,
    ) -> LinearConstraint {
        let is_bounded = relation.terms.iter().all(|term| ranges[term.1].is_bounded());
        let short = (is_bounded && !relation.range.is_point()).then(|| shortened(&relation.terms)).flatten();
        let terms = short.unwrap_or(relation.terms);
        LinearConstraint { range: self.bound_of_sum(&terms, settings), terms }
    }

    /// The variables' ranges, by the enclosures as well as the body.
    pub(super) fn common_box(&self, settings: &Settings) -> Result<Vec<Interval>, Unreachable> {
        self.body.as_ref().ok_or(Unreachable)?;
        let range = |dimension| {
            self.bodies().try_fold(Interval::ENTIRE, |range, body| {
                range.intersect(body.tight_range(dimension, settings)?).ok_or(Unreachable)
            })
        };
        (0..self.dimensions.count()).map(range).collect()
    }
}

impl LinearConstraint {
    /// Without the sides that the variables' `ranges` imply, up to rounding.
    fn beyond(mut self, ranges: &[Interval]) -> Self {
        let parts = self.terms.iter().map(|&(factor, dimension)| ranges[dimension].scale(factor));
        let implied = parts.clone().fold(Interval::ZERO, |sum, part| sum + part);
        if !self.range.is_point() || implied.is_point() {
            let narrowest = parts.map(Interval::width).fold(f64::INFINITY, f64::min);
            let margin = if narrowest.is_finite() { narrowest * IMPLIED_MARGIN } else { 0.0 };
            if self.range.lo <= implied.lo + margin {
                self.range.lo = f64::NEG_INFINITY;
            }
            if self.range.hi >= implied.hi - margin {
                self.range.hi = f64::INFINITY;
            }
        }
        self
    }
}

/// The directions worth bounding in one group.
fn directions(body: &Body, group: &Group<'_>, budget: &mut usize, settings: &Settings) -> Vec<Direction> {
    let mut echelon = Echelon::new(body, group, budget);
    let (basis, mut directions) = (echelon.basis(), echelon.equalities());
    directions.extend(group.rows.iter().filter_map(|row| echelon.along(&row.form)));
    let is_hurried = !settings.budgets().exports_facets || settings.is_overdue();
    if !group.rows.is_empty() && group.symbols(body).len() <= MOST_PROJECTED && !is_hurried {
        directions.extend(echelon.faces(&group.rows, false));
    }
    if basis.len() <= facets::MOST_DIMENSIONS && !is_hurried {
        directions.extend(facets::normals(body, &basis, usize::MAX));
    }
    if basis.len() > 2 || is_hurried {
        directions.extend(echelon.parallelotope());
    }
    if (facets::MOST_DIMENSIONS + 1..=MOST_PAIRED).contains(&basis.len()) && !is_hurried {
        for (index, &second) in basis.iter().enumerate() {
            directions
                .extend(basis[..index].iter().flat_map(|&first| facets::normals(body, &[first, second], 3)));
        }
    }
    directions
}
