//! Each public operation, on a value and on its points.

use num_traits::{Signed, Zero};
use taylor1plus::expr::{Binary, Rounding, Unary};
use taylor1plus::set::Ray;
use taylor1plus::{AffineSet, Comparison, Dimensions, Expr, Interval};

use super::Point;
use super::formula::{Condition, Formula};
use super::machine::{Machine, Tracked, is_same};
use super::membership::{assert_holds, dot};
use super::rounding::{INTO_INTEGER, round};
use crate::common::exact::{Exact, approximate, enclosure, exact, holds};
use crate::common::random::{Numbers, one_in, pick};

type Assignments = (Vec<usize>, Vec<Formula>);

fn exprs(formulas: &[Formula]) -> Vec<Expr> {
    formulas.iter().map(Formula::expr).collect()
}

impl Machine {
    pub(super) fn transform(&mut self, old: Tracked) -> Tracked {
        match self.rng.u32(..33) {
            0..=7 => self.assign_any(&old),
            8..=12 => self.assume_any(&old),
            13..=15 => self.branch(&old),
            16..=18 => {
                let other = self.operand();
                self.join(&old, &other)
            }
            19 | 20 => self.widen(&old),
            21..=23 => self.meet(&old),
            24 => self.substitute(&old),
            25 => self.forget(&old),
            26 => self.through_extra_dimensions(&old),
            27 => self.permute(&old),
            28 => self.expand_and_fold(&old),
            29 => self.add_rays(&old),
            30 => self.shrink(&old),
            31 => self.store(&old),
            _ => self.new_box(old.points.first()),
        }
    }

    /// `count` distinct dimensions of `value`, in any order.
    fn some_dimensions(&mut self, value: &AffineSet, count: usize) -> Vec<usize> {
        let mut dimensions: Vec<usize> = (0..value.dimensions().count()).collect();
        self.rng.shuffle(&mut dimensions);
        dimensions.truncate(count);
        dimensions
    }

    fn assignments(&mut self, value: &AffineSet) -> Assignments {
        let count = pick(&mut self.rng, &[1, 1, 1, 2, 3]);
        let targets = self.some_dimensions(value, count);
        let formulas = targets.iter().map(|_| self.grammar(value).formula(&mut self.rng)).collect();
        (targets, formulas)
    }

    fn execute(
        &mut self,
        (targets, formulas): &Assignments,
        integers: usize,
        point: &Point,
    ) -> Option<Point> {
        let mut after = point.clone();
        for (&target, formula) in targets.iter().zip(formulas) {
            let rounding = if target < integers { INTO_INTEGER } else { Rounding::EXACT };
            after[target] = round(formula.evaluate(point, &mut self.rng)?, rounding, &mut self.rng)?;
        }
        Some(after)
    }

    fn assigned(&mut self, old: &Tracked, assignments: &Assignments) -> AffineSet {
        self.note(format!("v{} with {:?} := {:?}", old.name, assignments.0, assignments.1));
        let mut value = old.value.clone();
        value.assign_parallel(&assignments.0, &exprs(&assignments.1), &self.settings).unwrap();
        value
    }

    pub fn assign(&mut self, old: &Tracked, assignments: &Assignments) -> Tracked {
        let (value, integers) = (self.assigned(old, assignments), old.value.dimensions().integers);
        let twice = old.points.iter().chain(&old.points);
        let points = twice.filter_map(|point| self.execute(assignments, integers, point)).collect();
        self.result(value, points)
    }

    pub fn assign_any(&mut self, old: &Tracked) -> Tracked {
        let assignments = self.assignments(&old.value);
        self.assign(old, &assignments)
    }

    pub fn assume(&mut self, old: &Tracked, conditions: &[Condition]) -> Tracked {
        self.note(format!("v{} where {conditions:?}", old.name));
        let mut value = old.value.clone();
        value
            .assume(&conditions.iter().map(Condition::constraint).collect::<Vec<_>>(), &self.settings)
            .unwrap();
        let mut may_pass = |point: &Point, condition: &Condition| {
            (0..2).any(|_| condition.evaluate(point, &mut self.rng) == Some(true))
        };
        let passing = old.points.iter().filter(|point| conditions.iter().all(|test| may_pass(point, test)));
        let points = passing.cloned().collect();
        self.result(value, points)
    }

    fn any_point(&mut self, old: &Tracked) -> Point {
        match old.points.len() {
            0 => vec![Exact::zero(); old.value.dimensions().count()],
            count => old.points[self.rng.usize(..count)].clone(),
        }
    }

    pub fn assume_any(&mut self, old: &Tracked) -> Tracked {
        let (point, grammar) = (self.any_point(old), self.grammar(&old.value));
        let count = pick(&mut self.rng, &[1, 1, 1, 2, 3]);
        let conditions: Vec<Condition> =
            (0..count).map(|_| grammar.condition_near(&point, &mut self.rng)).collect();
        self.assume(old, &conditions)
    }

    /// `if … then … else …`: the sides share symbols, with different bounds.
    fn branch(&mut self, old: &Tracked) -> Tracked {
        let point = self.any_point(old);
        let formula = self.grammar(&old.value).condition_near(&point, &mut self.rng).0;
        let opposite = Condition(formula.clone().unary(Unary::Neg, Rounding::EXACT), Comparison::Positive);
        let [first, second] = [Condition(formula, Comparison::NonNegative), opposite].map(|condition| {
            let side = self.assume(old, &[condition]);
            (0..self.rng.u32(..3)).fold(side, |side, _| self.assign_any(&side))
        });
        self.join(&first, &second)
    }

    pub fn join(&mut self, a: &Tracked, b: &Tracked) -> Tracked {
        self.note(format!("v{} join v{}", a.name, b.name));
        self.result(a.value.join(&b.value, &self.settings).unwrap(), [&a.points[..], &b.points].concat())
    }

    /// Some iterations of a loop, or one widening with an unrelated value.
    fn widen(&mut self, old: &Tracked) -> Tracked {
        let (body, mut head) = (self.assignments(&old.value), old.clone());
        for _ in 0..pick(&mut self.rng, &[1, 1, 2, 4]) {
            let mut next = if one_in(&mut self.rng, 3) { self.operand() } else { self.assign(&head, &body) };
            if self.rng.bool() {
                next = self.join(&head, &next);
            }
            self.note(format!("v{} widen v{}", head.name, next.name));
            let widened = head.value.widen(&next.value, &self.settings).unwrap();
            head = self.result(widened, [head.points, next.points].concat());
        }
        head
    }

    /// An affine image that keeps `point` in place if doubles allow. It has the same symbols in other roles.
    fn pivot_around(&mut self, old: &Tracked, point: &Point) -> Tracked {
        let [target, source] = [(); 2].map(|()| self.rng.usize(..point.len()));
        let (own, other) =
            (pick(&mut self.rng, &[-1.0, -1.0, 0.0, 2.0]), Numbers::Small.number(&mut self.rng));
        let offset = &point[target] * exact(1.0 - own) - &point[source] * exact(other);
        let formula = Formula::constant(enclosure(&offset)).plus_term(own, target).plus_term(other, source);
        let mut moved = self.assign(old, &(vec![target], vec![formula]));
        moved.points.push(point.clone());
        moved
    }

    fn meet(&mut self, old: &Tracked) -> Tracked {
        let other = match (old.points.first(), self.rng.u32(..4)) {
            (Some(point), 0 | 1) => self.pivot_around(old, point),
            (Some(point), 2) => {
                let mut around = self.new_box(Some(point));
                around.points.push(point.clone());
                self.pivot_around(&around, point)
            }
            _ => self.operand(),
        };
        let (a, b) = if self.rng.bool() { (old, &other) } else { (&other, old) };
        self.note(format!("v{} meet v{}", a.name, b.name));
        let common = a.points.iter().filter(|point| b.points.iter().any(|other| is_same(point, other)));
        self.result(a.value.meet(&b.value, &self.settings).unwrap(), common.cloned().collect())
    }

    /// Assigns, narrows the image, and goes back.
    fn substitute(&mut self, old: &Tracked) -> Tracked {
        let assignments = self.assignments(&old.value);
        let moves: Vec<(Point, Point)> = (old.points.iter())
            .filter_map(|point| {
                Some((point.clone(), self.execute(&assignments, self.dimensions.integers, point)?))
            })
            .collect();
        let image = self.assigned(old, &assignments);
        let mut after = self.result(image, moves.iter().map(|pair| pair.1.clone()).collect());
        if self.rng.bool() {
            after = self.assume_any(&after);
        }
        let within = self.rng.bool().then_some(old);
        self.note(format!("v{} before {assignments:?} within {:?}", after.name, within.map(|old| old.name)));
        let (targets, sources) = (&assignments.0, exprs(&assignments.1));
        after.value.substitute(targets, &sources, within.map(|old| &old.value), &self.settings).unwrap();
        let arrived =
            moves.into_iter().filter(|pair| after.points.iter().any(|point| is_same(point, &pair.1)));
        let points = arrived.map(|pair| pair.0).collect();
        self.result(after.value, points)
    }

    fn blank(&mut self, is_integer: bool, project: bool) -> Exact {
        self.coordinate(is_integer, if project { Interval::ZERO } else { Interval::ENTIRE }).unwrap()
    }

    fn forget(&mut self, old: &Tracked) -> Tracked {
        let (count, project) = (self.rng.usize(1..=2), one_in(&mut self.rng, 3));
        let dimensions = self.some_dimensions(&old.value, count);
        self.note(format!("v{} forgetting {dimensions:?}, project {project}", old.name));
        let Tracked { mut value, mut points, .. } = old.clone();
        value.forget(&dimensions, project).unwrap();
        for point in &mut points {
            for &dimension in &dimensions {
                point[dimension] = self.blank(dimension < self.dimensions.integers, project);
            }
        }
        self.result(value, points)
    }

    fn remove(&mut self, old: &Tracked, dimension: usize) -> Tracked {
        self.note(format!("v{} without x{dimension}", old.name));
        let Tracked { mut value, mut points, .. } = old.clone();
        value.remove_dimensions(&[dimension]).unwrap();
        points.iter_mut().for_each(|point| drop(point.remove(dimension)));
        self.result(value, points)
    }

    /// Adds a variable, uses it, and removes one of the same type.
    fn through_extra_dimensions(&mut self, old: &Tracked) -> Tracked {
        let (Dimensions { integers, reals }, is_integer) = (self.dimensions, one_in(&mut self.rng, 3));
        let (places, added) = match is_integer {
            true => (0..=integers, Dimensions::new(1, 0)),
            false => (integers..=integers + reals, Dimensions::real(1)),
        };
        let (position, project) = (self.rng.usize(places.clone()), self.rng.bool());
        self.note(format!("v{} with {added} dimensions at {position}, project {project}", old.name));
        let Tracked { mut value, mut points, .. } = old.clone();
        value.add_dimensions(&[position], added, project).unwrap();
        points.iter_mut().for_each(|point| point.insert(position, self.blank(is_integer, project)));
        let larger = self.result(value, points);
        let used = if self.rng.bool() { self.assume_any(&larger) } else { self.assign_any(&larger) };
        let removed = self.rng.usize(places);
        self.remove(&used, removed)
    }

    fn permute(&mut self, old: &Tracked) -> Tracked {
        let targets = self.some_dimensions(&old.value, usize::MAX);
        self.note(format!("v{} permuted by {targets:?}", old.name));
        let mut value = old.value.clone();
        value.permute(&targets).unwrap();
        let moves = (targets.clone(), (0..targets.len()).map(Formula::variable).collect());
        let points = old
            .points
            .iter()
            .filter_map(|point| self.execute(&moves, self.dimensions.integers, point))
            .collect();
        self.result(value, points)
    }

    fn expand_and_fold(&mut self, old: &Tracked) -> Tracked {
        // Points that differ in one coordinate alone show that the copy is independent.
        let dimension = self.rng.usize(..self.dimensions.count());
        let noisy =
            Formula::variable(dimension).real(Binary::Add, Formula::constant(Interval::new(-1.0, 2.0)));
        let spread = self.assigned(old, &(vec![dimension], vec![noisy]));
        let shifted = |point: &Point, shift: f64| &point[dimension] + exact(shift);
        let is_integer = dimension < self.dimensions.integers;
        let copy = if is_integer { self.dimensions.integers } else { self.dimensions.count() };
        let mut points = old.points.clone();
        for point in &mut points {
            let [own, copied] = [(); 2].map(|()| shifted(point, pick(&mut self.rng, &[-1.0, 2.0])));
            point[dimension] = own;
            point.insert(copy, copied);
        }
        self.note(format!("the last with x{dimension} expanded"));
        let mut value = spread;
        value.expand(dimension, 1, &self.settings).unwrap();
        let expanded = self.result(value, points);
        let changed = if self.rng.bool() { self.assign_any(&expanded) } else { expanded };
        self.note(format!("v{} with x{dimension} and x{copy} folded", changed.name));
        let Tracked { mut value, mut points, .. } = changed;
        value.fold(&[dimension, copy], &self.settings).unwrap();
        for point in &mut points {
            let copied = point.remove(copy);
            if self.rng.bool() {
                point[dimension] = copied;
            }
        }
        self.result(value, points)
    }

    fn add_rays(&mut self, old: &Tracked) -> Tracked {
        let mut ray = |_| {
            let dimensions = self.some_dimensions(&old.value, 2);
            let grammar = self.grammar(&old.value);
            let coordinate = |dimension| (grammar.constant(&mut self.rng).outer(), dimension);
            Ray {
                direction: dimensions.into_iter().map(coordinate).collect(),
                is_line: one_in(&mut self.rng, 3),
            }
        };
        let rays: Vec<Ray> = (0..1 + old.name % 2).map(&mut ray).collect();
        self.note(format!("v{} along {rays:?}", old.name));
        let Tracked { mut value, mut points, .. } = old.clone();
        value.add_rays(&rays).unwrap();
        for point in &mut points {
            for ray in &rays {
                let multiple = exact(4.0) * self.blank(false, false);
                let multiple = if ray.is_line { multiple } else { multiple.abs() };
                for &(coordinate, dimension) in &ray.direction {
                    point[dimension] += self.numbers.member(&mut self.rng, coordinate) * &multiple;
                }
            }
        }
        points.retain(|point| point[..self.dimensions.integers].iter().all(Exact::is_integer));
        points.extend(old.points.first().cloned());
        self.result(value, points)
    }

    fn shrink(&mut self, old: &Tracked) -> Tracked {
        let mut value = old.value.clone();
        let symbols = pick(&mut self.rng, &[None, Some(None), Some(Some(0)), Some(Some(1)), Some(Some(3))]);
        self.note(format!("v{} minimized, or approximated to {symbols:?}", old.name));
        match symbols {
            Some(symbols) => value.approximate(symbols),
            None => value.minimize(),
        }
        self.result(value, old.points.clone())
    }

    fn store(&mut self, old: &Tracked) -> Tracked {
        self.note(format!("v{} stored and loaded", old.name));
        self.result(AffineSet::from_bytes(&old.value.to_bytes()).unwrap().0, old.points.clone())
    }

    /// Asks every question about one value, and checks each answer that is certain.
    pub fn ask(&mut self) {
        let (old, other) = (self.operand(), self.operand());
        let (value, grammar, settings) = (&old.value, self.grammar(&old.value), self.settings.clone());
        let (formula, point) = (grammar.formula(&mut self.rng), self.any_point(&old));
        let condition = grammar.condition_near(&point, &mut self.rng);
        self.note(format!("v{} asked about {formula:?}, {condition:?} and v{}", old.name, other.name));
        let range = value.bound_expr(&formula.expr(), &settings).unwrap();
        let is_satisfied = value.satisfies(&condition.constraint(), &settings).unwrap();
        for point in &old.points {
            if let Some(result) = formula.evaluate(point, &mut self.rng) {
                assert!(holds(range, &result), "{range} loses {}", approximate(&result));
            }
            assert!(
                !is_satisfied || condition.evaluate(point, &mut self.rng) != Some(false),
                "not satisfied"
            );
        }
        if one_in(&mut self.rng, 4) {
            for constraint in value.to_constraints(&settings) {
                let is_met = |point: &Point| holds(constraint.range, &dot(&constraint.terms, point));
                assert!(old.points.iter().all(is_met), "{constraint:?} loses a point");
            }
        }
        if value.is_leq(&other.value, &settings).unwrap() {
            assert_holds(&other.value, &old.points, &settings, &mut self.rng);
        }
        if value.is_eq(&other.value, &settings).unwrap() {
            assert_eq!(value.fingerprint(), other.value.fingerprint());
            assert_holds(value, &other.points, &settings, &mut self.rng);
        }
        let (mut moved, is_top) = (old.points.clone(), value.is_top(&settings));
        for dimension in 0..self.dimensions.count() {
            if is_top || value.is_unconstrained(dimension, &settings).unwrap() {
                let is_integer = dimension < self.dimensions.integers;
                moved.iter_mut().for_each(|point| point[dimension] = self.blank(is_integer, false));
                assert_holds(value, &moved, &settings, &mut self.rng);
            }
        }
    }
}
