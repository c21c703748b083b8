//! A value as vertices, rays and lines: the product of its groups' polyhedra.

use super::cone::Budget;
use super::enclosure::{around_box, around_cone};
use super::polyhedron::{self, has_points};
use crate::form::Unreachable;
use crate::num::Interval;
use crate::set::inequalities::{Group, groups};
use crate::set::settings::Settings;
use crate::set::value::{AffineSet, Body};

const MOST_VERTICES: usize = 4096;
/// The most coordinates in all the vertices together.
const MOST_COORDINATES: usize = 1 << 22;
/// Up to this many variables, a meet is the exact intersection of its operands.
const MOST_INTERSECTED: usize = 7;
/// The budget grows by this for each variable, which pays for one that is related to no other.
const STEPS_PER_VARIABLE: u64 = 1_000;

/// The convex combinations of the vertices, plus non-negative multiples of the rays and any of the lines.
///
/// Each vector lists its coordinates other than 0, as pairs of a number and a dimension, sorted by dimension.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Generators {
    /// There is none only for the empty set.
    pub vertices: Vec<Vec<(f64, usize)>>,
    /// Directions in which the set is unbounded.
    pub rays: Vec<Vec<(f64, usize)>>,
    /// Directions in which the set is unbounded both ways.
    pub lines: Vec<Vec<(f64, usize)>>,
    /// Whether they surely generate no point outside the value.
    pub is_exact: bool,
}

impl Generators {
    /// The product of sets over different dimensions.
    fn product(mut factors: Vec<Self>) -> Self {
        let mut product = Self { vertices: vec![Vec::new()], is_exact: true, ..Self::default() };
        // Points first, while there is one vertex to extend.
        factors.sort_by_key(|factor| factor.vertices.len() > 1);
        for Self { vertices, rays, lines, is_exact } in factors {
            if let [only] = &vertices[..] {
                product.vertices.iter_mut().for_each(|vertex| vertex.extend(only));
            } else {
                let pairs = vertices
                    .iter()
                    .flat_map(|new| product.vertices.iter().map(move |old| [&old[..], new].concat()));
                product.vertices = pairs.collect();
            }
            product.rays.extend(rays);
            product.lines.extend(lines);
            product.is_exact &= is_exact;
        }
        for vector in product.vertices.iter_mut().chain(&mut product.rays).chain(&mut product.lines) {
            vector.retain(|term| term.0 != 0.0);
            vector.sort_by_key(|term| term.1);
        }
        product
    }
}

impl AffineSet {
    /// At most 4096 vertices, with rays and lines, that generate every point.
    ///
    /// Variables that share a symbol or a relation form a group. A group's polyhedron is computed exactly if its
    /// symbols point in at most 32, 12, 8 or 7 directions, for 2, 3, 4 or up to 32 variables and relations,
    /// and the effort's budget of exact arithmetic lasts.
    /// A vertex whose coordinates are no doubles becomes the corners around it. A larger group is enclosed in a
    /// simpler zonotope or in its box, and boxes with too many corners in a simplex or an orthant.
    pub fn to_generators(&self, settings: &Settings) -> Generators {
        self.generators(settings)
            .map(|found| Generators { is_exact: found.is_exact && self.norms.is_empty(), ..found })
            .unwrap_or_else(|Unreachable| Generators { is_exact: true, ..Generators::default() })
    }

    fn generators(&self, settings: &Settings) -> Result<Generators, Unreachable> {
        let (body, ranges) = (self.body.as_ref().ok_or(Unreachable)?, self.common_box(settings)?);
        let is_intersected = self.enclosures.is_some() && (1..=MOST_INTERSECTED).contains(&ranges.len());
        let groups = if is_intersected { vec![Group::whole(body)] } else { groups(body) };
        let is_whole = (is_intersected || self.enclosures.is_none())
            && self
                .bodies()
                .all(|body| body.definitions().is_empty() && body.regions.is_none() && !body.has_cases())
            && groups.iter().map(|group| group.rows.len()).sum::<usize>() == body.phi.rows().count()
            && ranges[..body.integers].iter().all(|range| range.is_point());
        let others: Vec<&Body> =
            self.bodies().skip(1).map(|body| &***body).filter(|_| is_intersected).collect();
        let mut budget =
            Budget(settings.budgets().generator_steps + STEPS_PER_VARIABLE * ranges.len() as u64);
        let mut parts = Vec::new();
        for group in &groups {
            let part = if settings.is_overdue() { None } else { part(body, &others, group, &mut budget)? };
            parts.push((group, part));
        }
        let mut product = Generators::product(factors(parts, &ranges));
        product.is_exact &= is_whole;
        Ok(product)
    }
}

/// The generators of a group of `body`, within `others`. `None` if it is too large.
fn part(
    body: &Body,
    others: &[&Body],
    group: &Group<'_>,
    budget: &mut Budget,
) -> Result<Option<Generators>, Unreachable> {
    let Some((mut cone, mut is_exact)) = polyhedron::of_group(body, group, budget) else { return Ok(None) };
    for other in others {
        match polyhedron::of_group(other, &Group::whole(other), budget) {
            Some((other, _)) if !has_points(&other) => return Err(Unreachable),
            Some((other, is_other_exact)) => {
                is_exact &= is_other_exact;
                if cone.meet(&other, budget).is_none() {
                    return Ok(None);
                }
            }
            None => is_exact = false,
        }
    }
    if !has_points(&cone) {
        return Err(Unreachable);
    }
    let rounded = around_cone(&cone, &group.dimensions, budget);
    Ok(Some(Generators { is_exact: is_exact && rounded.is_exact, ..rounded }))
}

/// Factors whose product has few enough vertices. The groups that find no room share one box.
fn factors(mut parts: Vec<(&Group<'_>, Option<Generators>)>, ranges: &[Interval]) -> Vec<Generators> {
    let mut room = (MOST_COORDINATES / ranges.len().max(1)).clamp(1, MOST_VERTICES);
    let count =
        parts.iter().try_fold(1usize, |count, (_, part)| count.checked_mul(part.as_ref()?.vertices.len()));
    if count.is_some_and(|count| count <= room) {
        return parts.into_iter().filter_map(|(_, part)| part).collect();
    }
    // A box loses nothing of a lone variable, so the others choose first. They leave room for a simplex.
    parts.sort_by_key(|(group, _)| group.dimensions.len() == 1);
    let (mut factors, mut boxed) = (Vec::new(), Vec::new());
    let mut undecided = ranges.len();
    for (group, part) in parts {
        let (count, is_related) =
            (part.as_ref().map_or(0, |part| part.vertices.len()), group.dimensions.len() > 1);
        match part {
            Some(part) if count == 1 || (is_related && room / count > undecided - group.dimensions.len()) => {
                (room, undecided) = (room / count, undecided - group.dimensions.len());
                factors.push(part);
            }
            _ => boxed.extend(group.dimensions.iter().map(|&dimension| (ranges[dimension], dimension))),
        }
    }
    factors.push(Generators { is_exact: false, ..around_box(&boxed, room) });
    factors
}
