//! The ways in which a value could deny one of its points.

use fastrand::Rng;
use num_traits::Zero;
use taylor1plus::set::FormView;
use taylor1plus::{AffineSet, Constant, Constraint, Expr, Interval, Settings};

use super::feasibility::reaches;
use super::{Point, show};
use crate::common::exact::{Exact, enclosure, exact, holds};
use crate::common::random::{Numbers, pick};

/// The forms of a value that is not bottom.
pub fn forms_of(value: &AffineSet) -> Vec<FormView> {
    let form =
        |dimension| value.form(dimension).unwrap().expect("the value is bottom, though it has a point");
    (0..value.dimensions().count()).map(form).collect()
}

pub fn dot(terms: &[(f64, usize)], point: &[Exact]) -> Exact {
    terms.iter().fold(Exact::zero(), |sum, &(factor, dimension)| sum + exact(factor) * &point[dimension])
}

fn assert_well_formed(form: &FormView) {
    let is_sound = form.center.is_finite()
        && form.terms.is_sorted_by(|a, b| a.symbol < b.symbol)
        && form.terms.iter().all(|term| {
            term.deviation.is_finite()
                && term.deviation != 0.0
                && !term.range.is_empty()
                && term.range.is_subset(term.symbol.default_range())
        });
    assert!(is_sound, "a malformed form: {form:?}");
}

/// Each point lies in the variables' ranges, and the forms reach it, to the last bit.
pub fn assert_represents(value: &AffineSet, points: &[Point], settings: &Settings) {
    if points.is_empty() {
        return;
    }
    let (forms, ranges) = (forms_of(value), value.to_box(settings));
    forms.iter().for_each(assert_well_formed);
    for point in points {
        for (dimension, (&range, coordinate)) in ranges.iter().zip(point).enumerate() {
            assert!(holds(range, coordinate), "x{dimension} ∈ {range} loses {}", show(point));
        }
        assert!(reaches(&forms, point), "the forms do not reach {}: {forms:?}", show(point));
    }
}

/// Each point lies within the bounds of a random linear expression.
pub fn assert_bounds_direction(value: &AffineSet, points: &[Point], settings: &Settings, rng: &mut Rng) {
    let numbers = pick(rng, &[Numbers::Small, Numbers::Inexact]);
    let terms: Vec<(f64, usize)> =
        (0..value.dimensions().count()).map(|dimension| (numbers.number(rng), dimension)).collect();
    let range = value.bound_expr(&Expr::linear(0.0, terms.iter().copied()), settings).unwrap();
    for point in points {
        assert!(holds(range, &dot(&terms, point)), "{terms:?} ∈ {range} loses {}", show(point));
    }
}

/// Cutting the value down to the point leaves it there. This reaches the constraints that no form shows.
pub fn assert_survives_cut(value: &AffineSet, point: &Point, settings: &Settings, rng: &mut Rng) {
    let around: Vec<Interval> = point.iter().map(enclosure).collect();
    let (how, cut) = if rng.bool() {
        ("a meet", value.meet(&AffineSet::of_box(value.dimensions(), &around).unwrap(), settings).unwrap())
    } else {
        let equation = |(dimension, &range)| Expr::variable(dimension).equals(Constant::enclosed(range));
        let mut equations: Vec<Constraint> = around.iter().enumerate().map(equation).collect();
        rng.shuffle(&mut equations);
        let mut cut = value.clone();
        cut.assume(&equations, settings).unwrap();
        ("a test", cut)
    };
    let is_kept = cut.to_box(settings).into_iter().zip(point).all(|(range, value)| holds(range, value));
    assert!(is_kept && !cut.is_bottom(), "{how} with {} loses it", show(point));
}

/// Every check.
pub fn assert_holds(value: &AffineSet, points: &[Point], settings: &Settings, rng: &mut Rng) {
    if !points.is_empty() {
        assert_represents(value, points, settings);
        assert_bounds_direction(value, points, settings, rng);
        assert_survives_cut(value, &points[rng.usize(..points.len())], settings, rng);
    }
}
