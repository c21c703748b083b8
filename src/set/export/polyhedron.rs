//! One group of variables as a polyhedron, in exact arithmetic.
//!
//! With an axis for each variable and each row of Φ, the forms reach a zonotope, and every range cuts one axis.
//! The polyhedron is that cut zonotope, without the rows' axes. A point x is the ray `(1, x)` of a cone.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::cone::{Budget, Cone, Vector, opposite};
use crate::form::{Bounds, Form, Symbol, weight};
use crate::num::Interval;
use crate::num::exact::{Dyadic, common_scale, make_primitive};
use crate::set::inequalities::Group;
use crate::set::value::Body;

/// The most variables and rows in a group.
const MOST_AXES: usize = 32;
/// The most symbols in a group, parallel ones included.
const MOST_SYMBOLS: usize = 256;

/// The budget divided by this is kept for a simpler zonotope. More risks the box, to finish more exact ones.
const RESERVE_DIVISOR: u64 = 5;
/// What reading a coordinate of a generator, or moving one of a point, takes from the budget.
const STEPS_PER_COORDINATE: u64 = 8;

/// How many generators that are not parallel a zonotope may have. It then has at most 134 vertices.
fn most_generators(axes: usize) -> usize {
    match axes {
        ..=2 => 32,
        3 => 12,
        4 => 8,
        _ => 7,
    }
}

/// The least and the greatest multiple of a generator. `None` is unbounded.
type Extent = [Option<Dyadic>; 2];

struct Zonotope {
    center: Vec<Dyadic>,
    /// A key's entries have no common factor, and the first other than 0 is positive.
    generators: BTreeMap<Vector, Extent>,
}

impl Zonotope {
    /// The points that `forms` reach, if the symbols other than the sorted `kept` are apart in each form.
    fn new(forms: &[&Form], kept: &[Symbol], bounds: &Bounds) -> Self {
        let center = forms.iter().map(|form| form.center().into()).collect();
        let mut zonotope = Self { center, generators: BTreeMap::new() };
        for &symbol in kept {
            zonotope.add(forms.iter().map(|form| form.terms().deviation(symbol)), bounds.range(symbol));
        }
        for (axis, form) in forms.iter().enumerate() {
            let others = form.terms().iter().filter(|term| kept.binary_search(&term.0).is_err());
            let rest = others.fold(Interval::ZERO, |sum, term| sum + bounds.range(term.0).scale(term.1));
            zonotope.add((0..forms.len()).map(|index| f64::from(index == axis)), rest);
        }
        zonotope
    }

    /// Adds the multiples of `column` by the members of `range`.
    fn add(&mut self, column: impl Iterator<Item = f64>, range: Interval) {
        let column: Vec<Dyadic> = column.map(Dyadic::from).collect();
        if range.is_point() {
            return self.center = along(&self.center, &range.lo.into(), &column);
        }
        let (mut direction, unit) = common_scale(column.iter());
        let Some(is_reversed) = direction.iter().find(|entry| !entry.is_zero()).map(BigInt::is_negative)
        else {
            return;
        };
        let length = Dyadic::new(make_primitive(&mut direction), unit);
        let (direction, range) =
            if is_reversed { (opposite(&direction), -range) } else { (direction, range) };
        let extent = self.generators.entry(direction).or_insert([0; 2].map(|_| Some(Dyadic::default())));
        for (total, end) in extent.iter_mut().zip([range.lo, range.hi]) {
            *total = total.take().filter(|_| end.is_finite()).map(|total| &total + &(&length * &end.into()));
        }
    }

    fn cone(&self, budget: &mut Budget) -> Option<Cone> {
        let (mut points, mut lines, mut rays) = (vec![self.center.clone()], Vec::new(), Vec::new());
        for (direction, extent) in &self.generators {
            let direction: &Vec<Dyadic> =
                &direction.iter().map(|entry| Dyadic::new(entry.clone(), 0)).collect();
            // Pruning as it grows keeps the points from doubling at each step.
            if points.len() > 8 * self.center.len() {
                let rays: Vec<Vector> = points.iter().map(|point| lift(true, point)).collect();
                points = Cone::hull(&[], &rays, budget)?.rays().map(|ray| coordinates(ray)).collect();
            }
            match extent {
                [None, None] => lines.push(lift(false, direction)),
                [Some(_), None] => rays.push(lift(false, direction)),
                [None, Some(_)] => rays.push(opposite(&lift(false, direction))),
                [Some(_), Some(_)] => {}
            }
            if extent.iter().any(Option::is_some) {
                budget.spend(2 * STEPS_PER_COORDINATE * (points.len() * direction.len()) as u64)?;
                let moved = |end| points.iter().map(move |point| along(point, end, direction));
                points = extent.iter().flatten().flat_map(moved).collect();
            }
        }
        rays.extend(points.iter().map(|point| lift(true, point)));
        Cone::hull(&lines, &rays, budget)
    }
}

fn along(start: &[Dyadic], length: &Dyadic, direction: &[Dyadic]) -> Vec<Dyadic> {
    start.iter().zip(direction).map(|(start, step)| start + &(length * step)).collect()
}

/// The ray that stands for a point, or for a direction.
pub(super) fn lift(is_point: bool, coordinates: &[Dyadic]) -> Vector {
    common_scale([&Dyadic::from(f64::from(is_point))].into_iter().chain(coordinates)).0
}

/// The point that [`lift`] made into `ray`, whose first entry is therefore a power of two.
fn coordinates(ray: &[BigInt]) -> Vec<Dyadic> {
    ray[1..].iter().map(|entry| Dyadic::new(entry.clone(), 1 - ray[0].bits() as i64)).collect()
}

pub(super) fn has_points(cone: &Cone) -> bool {
    cone.rays().any(|ray| ray[0].is_positive())
}

/// The `count` symbols that a box would cover worst (Girard, 2005), sorted.
fn most_oblique(forms: &[&Form], mut symbols: Vec<Symbol>, count: usize, bounds: &Bounds) -> Vec<Symbol> {
    symbols.sort_by_cached_key(|&symbol| {
        let sizes = forms.iter().map(|form| form.terms().deviation(symbol).abs());
        let slant = sizes.clone().sum::<f64>() - sizes.fold(0.0, f64::max);
        std::cmp::Reverse(weight(slant, bounds.range(symbol)).to_bits())
    });
    symbols.truncate(count);
    symbols.sort();
    symbols
}

/// A cone that holds the group's points, and whether it has no others. `None` if it is too large.
pub(super) fn of_group(body: &Body, group: &Group<'_>, budget: &mut Budget) -> Option<(Cone, bool)> {
    let axes = group.dimensions.len() + group.rows.len();
    let (most, reserve) = (most_generators(axes), budget.0 / RESERVE_DIVISOR);
    budget.0 -= reserve;
    let found = with_generators(body, group, most, budget);
    budget.0 += reserve;
    // The work grows with about the cube of the generators.
    found.or_else(|| with_generators(body, group, (most / 4).max(axes + 1).min(most - 1), budget))
}

/// [`of_group`], for a zonotope of at most `most` generators.
fn with_generators(body: &Body, group: &Group<'_>, most: usize, budget: &mut Budget) -> Option<(Cone, bool)> {
    let slots = group.dimensions.iter().map(|&dimension| &body.slots[dimension]);
    let (forms, ranges): (Vec<&Form>, Vec<Interval>) = slots
        .map(|slot| (&slot.form, slot.range))
        .chain(group.rows.iter().map(|row| (&row.form, row.range)))
        .unzip();
    if forms.len() > MOST_AXES || budget.0 == 0 {
        return None;
    }
    let (symbols, bounds) = (group.symbols(body), &body.phi.bounds);
    budget.spend(STEPS_PER_COORDINATE * (forms.len() * symbols.len().min(MOST_SYMBOLS)) as u64)?;
    let exact = (symbols.len() <= MOST_SYMBOLS).then(|| Zonotope::new(&forms, &symbols, bounds));
    let (zonotope, is_exact) = match exact.filter(|zonotope| zonotope.generators.len() <= most) {
        Some(zonotope) => (zonotope, true),
        None => {
            let kept = most_oblique(&forms, symbols, most.checked_sub(forms.len())?, bounds);
            (Zonotope::new(&forms, &kept, bounds), false)
        }
    };
    let mut cone = zonotope.cone(budget)?;
    for (axis, range) in ranges.into_iter().enumerate() {
        for (sign, bound) in [(1.0, range.lo), (-1.0, range.hi)].into_iter().filter(|side| side.1.is_finite())
        {
            let mut normal = vec![Dyadic::default(); 1 + forms.len()];
            (normal[0], normal[1 + axis]) = (Dyadic::from(-sign * bound), Dyadic::from(sign));
            cone.cut(&common_scale(normal.iter()).0, budget)?;
        }
    }
    if !group.rows.is_empty() && has_points(&cone) {
        let project = |vector: &Vector| vector[..=group.dimensions.len()].to_vec();
        let lines: Vec<Vector> = cone.lines().iter().map(project).collect();
        cone = Cone::hull(&lines, &cone.rays().map(project).collect::<Vec<_>>(), budget)?;
    }
    Some((cone, is_exact))
}
