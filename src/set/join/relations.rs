//! Joins the variables one after another, and keeps the affine relations that hold among them on both sides.
//!
//! Each variable becomes `common part + Σ multiple × earlier perturbation + its own perturbation`. On each side
//! a perturbation takes whatever value makes that exact, so any multiples are sound. They come from Gaussian
//! elimination on the differences between the two sides (Goubault, Le Gall and Putot, 2012).

use crate::form::{Bounds, CommonPart, Form, Linear, Operand, Rule, Symbol, Terms, weight};
use crate::num::{Interval, kernel};
use crate::set::settings::Settings;
use crate::set::value::Body;

/// How many earlier perturbations a variable is compared with.
const MOST_PIVOTS: usize = 128;

/// Below this share of a difference, what is left of it is rounding.
const ROUNDING: f64 = 1e-10;

/// The weight of an unbounded symbol. It outweighs all others, and still ranks its kind by deviation.
const UNBOUNDED_WEIGHT: f64 = 1e100;

/// Below this share of the largest, a multiple is rounding.
const NEGLIGIBLE_MULTIPLE: f64 = 1e-14;

/// Multiples that leave over at most this share of a difference, and widen it by at most this factor, are used.
/// More keeps looser relations, at a cost in width.
const MOST_UNEXPLAINED: f64 = 0.5;
const MOST_GROWTH: f64 = 1.05;

/// An earlier variable's perturbation.
#[derive(Default)]
struct Pivot {
    /// Its value on each side.
    sides: [Operand; 2],
    /// Its form in the join.
    joined: Linear,
    /// The difference of the sides, less the multiples of earlier differences that clear their keys.
    difference: Linear,
    /// The heaviest entry of `difference`: a symbol's, or else the constant.
    key: Option<Symbol>,
    /// `difference` as a combination of the pivots' own differences.
    mix: Vec<(usize, f64)>,
}

/// The state of one join. It is kept between joins for its memory.
#[derive(Default)]
pub(super) struct Joiner {
    /// The variable to join next, on each side.
    pub sides: [Operand; 2],
    pivots: Vec<Pivot>,
    count: usize,
    chooser: CommonPart,
    common: Linear,
    difference: Linear,
    multiples: Vec<f64>,
}

/// What stays the same for all the variables of a join.
pub(super) struct Operands<'a> {
    pub bodies: [&'a Body; 2],
    pub rule: Rule,
    /// Symbols that tell the sides apart.
    pub separating: &'a [Symbol],
    pub settings: &'a Settings,
}

fn entry(linear: &Linear, key: Option<Symbol>) -> f64 {
    key.map_or(linear.constant.mid(), |symbol| linear.terms().deviation(symbol))
}

/// `guess −= factor × other`. A verified sum would give up at the first rounding error on a wide symbol.
#[inline]
fn subtract_roughly(guess: &mut Linear, factor: f64, other: &Linear) {
    if !other.terms().has_wide() {
        return guess.add_linear(-factor, other, &Bounds::Free);
    }
    let old = guess.clone();
    guess.set_constant(old.constant - other.constant.scale(factor));
    for (symbol, own, theirs) in old.terms().union(other.terms()) {
        let left = own - factor * theirs;
        guess.insert(symbol, if left.is_finite() && left.abs() > ROUNDING * own.abs() { left } else { 0.0 });
    }
}

/// The heaviest entry of a difference, and the sum of the weights. An unbounded symbol outweighs all others.
fn survey(difference: &Linear, bounds: [&Bounds; 2]) -> (Option<Symbol>, f64) {
    let mut total = difference.constant.mid().abs();
    let mut heaviest = (None, total);
    for (symbol, deviation) in difference.terms().iter() {
        let range = if symbol.is_wide() {
            bounds[0].range(symbol).hull(bounds[1].range(symbol))
        } else {
            Interval::UNIT
        };
        let size = if range.is_bounded() {
            weight(deviation, range.hull(Interval::ZERO))
        } else {
            deviation.abs() * UNBOUNDED_WEIGHT
        };
        total += size;
        if size > heaviest.1 {
            heaviest = (Some(symbol), size);
        }
    }
    (heaviest.0, total)
}

/// The greatest common divisor of numbers that have few digits, or else 1. With perturbations measured in that
/// unit, the multiples are whole, and relations such as `3y = 5x` stay exact.
fn common_unit(numbers: impl Iterator<Item = f64>) -> f64 {
    let mut unit = 0.0;
    for number in numbers {
        if !kernel::has_few_digits(number) {
            return 1.0;
        }
        let mut other = number.abs();
        while other != 0.0 {
            (unit, other) = (other, unit % other);
        }
    }
    // Scaling by a power of two would change nothing.
    if unit.is_normal() && unit.to_bits().trailing_zeros() < 52 { unit } else { 1.0 }
}

impl Joiner {
    pub fn start(&mut self) {
        self.count = 0;
    }

    /// The form that holds both [`Self::sides`], and the width of its own perturbation. Fresh symbols go to
    /// `bounds`. `is_last` says that no later variable needs this one.
    pub fn join(&mut self, operands: &Operands<'_>, is_last: bool, bounds: &mut Bounds) -> (Form, f64) {
        let side_bounds = operands.bodies.map(|body| &body.phi.bounds);
        let is_related = (self.count > 0 || !is_last) && self.reduce_difference(side_bounds);
        if is_related {
            for (pivot, &multiple) in self.pivots.iter().zip(&self.multiples).filter(|pair| *pair.1 != 0.0) {
                (0..2)
                    .for_each(|side| self.sides[side].add(-multiple, &pivot.sides[side], side_bounds[side]));
            }
        }
        let forms = [&self.sides[0].linear, &self.sides[1].linear];
        self.chooser.choose(forms, side_bounds, operands.separating, operands.rule, &mut self.common);
        let mut perturbation = Interval::EMPTY;
        for (side, body) in self.sides.iter_mut().zip(operands.bodies) {
            if !self.common.terms().is_empty() {
                side.subtract_linear(1.0, &self.common, &body.phi.bounds);
                side.linear.drop_zeros();
            }
            side.range = side
                .range
                .intersect(body.linear_range(&side.linear, operands.settings))
                .unwrap_or(side.range);
            perturbation = perturbation.hull(side.range);
        }
        if is_related {
            for (pivot, &multiple) in self.pivots.iter().zip(&self.multiples) {
                self.common.add_linear(multiple, &pivot.joined, bounds);
            }
        }
        if is_last
            || self.count == MOST_PIVOTS
            || !self.add_pivot(perturbation, is_related, side_bounds, bounds)
        {
            self.common.constant = self.common.constant + perturbation;
        }
        if self.common.constant == Interval::ENTIRE {
            self.common.set_constant(Interval::ENTIRE);
        }
        (self.common.finish(bounds), perturbation.hi - perturbation.lo)
    }

    /// Clears the pivots' keys from the difference of the sides. Returns whether little of it is left.
    fn reduce_difference(&mut self, bounds: [&Bounds; 2]) -> bool {
        let [first, second] = &self.sides;
        self.difference.set(first.linear.constant, first.linear.terms());
        subtract_roughly(&mut self.difference, 1.0, &second.linear);
        self.difference.constant = Interval::point((first.linear.constant - second.linear.constant).mid());
        self.multiples.clear();
        self.multiples.resize(self.count, 0.0);
        let before = survey(&self.difference, bounds).1;
        let mut is_changed = false;
        for pivot in &self.pivots[..self.count] {
            let factor = entry(&self.difference, pivot.key) / entry(&pivot.difference, pivot.key);
            if factor.is_normal() {
                let constant = self.difference.constant.mid() - factor * pivot.difference.constant.mid();
                subtract_roughly(&mut self.difference, factor, &pivot.difference);
                self.difference.constant =
                    Interval::point(if pivot.key.is_some() && constant.is_finite() { constant } else { 0.0 });
                self.difference.retain(|symbol, _| Some(symbol) != pivot.key);
                pivot.mix.iter().for_each(|&(index, share)| self.multiples[index] += factor * share);
                is_changed = true;
            }
        }
        let after = if is_changed { survey(&self.difference, bounds).1 } else { before };
        if after <= ROUNDING * before {
            self.difference.set_constant(Interval::ZERO);
        }
        let largest = self.multiples.iter().fold(0.0, |largest: f64, multiple| largest.max(multiple.abs()));
        self.multiples
            .iter_mut()
            .filter(|multiple| multiple.abs() < NEGLIGIBLE_MULTIPLE * largest)
            .for_each(|multiple| *multiple = 0.0);
        is_changed
            && largest.is_finite()
            && (after <= ROUNDING * before || self.is_mostly_explained(before, after, bounds))
    }

    /// Whether the pivots account for most of a difference, at little cost in width.
    fn is_mostly_explained(&self, before: f64, after: f64, bounds: [&Bounds; 2]) -> bool {
        let size = |pivot: &Pivot| {
            let [first, second] = &pivot.sides;
            let mut difference = first.linear.clone();
            subtract_roughly(&mut difference, 1.0, &second.linear);
            survey(&difference, bounds).1
        };
        after <= MOST_UNEXPLAINED * before && {
            let used = self.pivots.iter().zip(&self.multiples).filter(|pair| *pair.1 != 0.0);
            after + used.map(|(pivot, multiple)| multiple.abs() * size(pivot)).sum::<f64>()
                <= MOST_GROWTH * before
        }
    }

    /// Names the perturbation and adds it to the common part, unless no later variable could use it.
    fn add_pivot(
        &mut self,
        perturbation: Interval,
        is_related: bool,
        side_bounds: [&Bounds; 2],
        bounds: &mut Bounds,
    ) -> bool {
        let (key, size) = survey(&self.difference, side_bounds);
        if size == 0.0 || perturbation.is_point() {
            return false;
        }
        if self.count == self.pivots.len() {
            self.pivots.push(Pivot::default());
        }
        let pivot = &mut self.pivots[self.count];
        let unit = common_unit(
            self.difference.terms().deviations.iter().copied().chain([self.difference.constant.mid()]),
        );
        std::mem::swap(&mut pivot.sides, &mut self.sides);
        std::mem::swap(&mut pivot.difference, &mut self.difference);
        pivot.joined.set(perturbation, Terms { symbols: &[], deviations: &[] });
        if unit != 1.0 {
            for (side, bounds) in pivot.sides.iter_mut().zip(side_bounds) {
                side.linear.divide(unit, bounds);
                side.range = side.range / Interval::point(unit);
            }
            pivot.difference.divide(unit, &Bounds::Free);
            pivot.joined.divide(unit, bounds);
        }
        pivot.joined.name_error(bounds);
        self.common.add_linear(unit, &pivot.joined, bounds);
        pivot.key = key;
        pivot.mix.clear();
        pivot.mix.push((self.count, 1.0));
        if !is_related {
            pivot.mix.extend(
                self.multiples
                    .iter()
                    .map(|multiple| -multiple / unit)
                    .enumerate()
                    .filter(|share| share.1 != 0.0),
            );
        }
        self.count += 1;
        true
    }
}
