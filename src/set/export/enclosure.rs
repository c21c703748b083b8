//! Generators in doubles around a box, or around an exact polyhedron.

use num_bigint::BigInt;
use num_traits::Signed;

use super::Generators;
use super::cone::{Budget, Cone, Vector};
use super::polyhedron::lift;
use crate::num::Interval;
use crate::num::exact::{Dyadic, enclose_ratio, make_primitive};
use crate::num::round::{add_up, mul_up};
use crate::set::inequalities::direction::small_multiple;

/// The most corners that stand for one generator whose coordinates are no doubles.
const MOST_CORNERS: usize = 64;
/// Up to this many corners in all, the redundant ones are removed.
const MOST_PRUNED: usize = 256;

type Sparse = Vec<(f64, usize)>;

/// At most `most` vertices around the non-empty `ranges`, each given with its dimension: the box's corners,
/// or failing that a simplex, or failing that the orthant above its least corner.
pub(super) fn around_box(ranges: &[(Interval, usize)], most: usize) -> Generators {
    let mut found = Generators { is_exact: true, ..Generators::default() };
    let (mut corner, mut sides): (Sparse, Vec<(usize, Interval)>) = (Vec::new(), Vec::new());
    for &(range, dimension) in ranges {
        match (range.lo.is_finite(), range.hi.is_finite()) {
            (true, true) if range.is_point() => {}
            (true, true) => sides.push((corner.len(), range)),
            (true, false) => found.rays.push(vec![(1.0, dimension)]),
            (false, true) => found.rays.push(vec![(-1.0, dimension)]),
            (false, false) => found.lines.push(vec![(1.0, dimension)]),
        }
        corner.push(([range.lo, range.hi].into_iter().find(|end| end.is_finite()).unwrap_or(0.0), dimension));
    }
    let moved = |vertex: &Sparse, index: usize, end: f64| {
        let mut vertex = vertex.clone();
        vertex[index].0 = end;
        vertex
    };
    found.vertices.push(corner.clone());
    found.is_exact = sides.len() <= most.ilog2() as usize;
    for &(index, range) in &sides {
        // A point of the box is the mean of n points, each n times as far from the corner along one axis.
        let reach = add_up(range.lo, mul_up(range.width(), sides.len() as f64));
        if found.is_exact {
            let far: Vec<Sparse> =
                found.vertices.iter().map(|vertex| moved(vertex, index, range.hi)).collect();
            found.vertices.extend(far);
        } else if sides.len() < most && reach.is_finite() {
            found.vertices.push(moved(&corner, index, reach));
        } else {
            found.rays.push(vec![(1.0, corner[index].1)]);
        }
    }
    found
}

/// Generators around a cone that has points, over `dimensions`. They are exact if its own are doubles.
pub(super) fn around_cone(cone: &Cone, dimensions: &[usize], budget: &mut Budget) -> Generators {
    let rounded = round_outward(cone, dimensions);
    if rounded.is_exact || rounded.vertices.len() > MOST_PRUNED || dimensions.len() > 3 {
        return rounded;
    }
    let exact = |is_point: bool, vector: &Sparse| {
        let at =
            |&dimension: &usize| vector.iter().find(|term| term.1 == dimension).map_or(0.0, |term| term.0);
        lift(is_point, &dimensions.iter().map(at).map(Dyadic::from).collect::<Vec<_>>())
    };
    let lines: Vec<Vector> = rounded.lines.iter().map(|line| exact(false, line)).collect();
    let rays = rounded.rays.iter().map(|ray| exact(false, ray));
    let rays: Vec<Vector> = rays.chain(rounded.vertices.iter().map(|vertex| exact(true, vertex))).collect();
    match Cone::hull(&lines, &rays, budget) {
        Some(pruned) => Generators { is_exact: false, ..round_outward(&pruned, dimensions) },
        None => rounded,
    }
}

/// Replaces each generator by the corners of the least box of doubles around it.
fn round_outward(cone: &Cone, dimensions: &[usize]) -> Generators {
    let mut found = Generators { is_exact: true, ..Generators::default() };
    let corners = |point: Vec<Interval>| {
        let ranges: Vec<(Interval, usize)> = point.into_iter().zip(dimensions.iter().copied()).collect();
        (around_box(&ranges, MOST_CORNERS), ranges.iter().all(|entry| entry.0.is_point()))
    };
    for (is_line, vector) in
        cone.lines().iter().map(|line| (true, line)).chain(cone.rays().map(|ray| (false, ray)))
    {
        let is_point = vector[0].is_positive();
        let point = || vector[1..].iter().map(|entry| enclose_ratio(entry, &vector[0])).collect();
        let (near, is_exact) = corners(if is_point { point() } else { unit_multiple(&vector[1..]) });
        found.is_exact &= is_exact;
        found.rays.extend(near.rays);
        if is_point {
            found.vertices.extend(near.vertices);
        } else {
            let directions = if is_line { &mut found.lines } else { &mut found.rays };
            directions.extend(near.vertices.into_iter().map(small_multiple));
        }
    }
    found
}

/// The multiple of `direction` that is likeliest to be doubles: no common odd factor, and entries below 2.
fn unit_multiple(direction: &[BigInt]) -> Vec<Interval> {
    let mut direction = direction.to_vec();
    make_primitive(&mut direction);
    let bits = direction.iter().map(BigInt::bits).max().unwrap_or(1) as i64;
    direction.into_iter().map(|entry| Dyadic::new(entry, 1 - bits).enclosure()).collect()
}
