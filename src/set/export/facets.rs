//! The facets of a zonotope in few dimensions: each is parallel to all but one dimension's worth of generators.

use std::collections::BTreeMap;

use crate::form::{Symbol, weight};
use crate::num::Interval;
use crate::set::inequalities::direction::{Direction, reduce};
use crate::set::value::Body;

/// By dimension, how many generators take part. Each entry gives at most 70 directions.
const MOST_GENERATORS: [usize; 6] = [0, 0, 32, 10, 8, 8];

/// A shorter generator, relative to the variables, is a rounding error. Its facets would be slivers.
const SHORTEST: f64 = 1e-9;

/// The most variables that [`normals`] takes.
pub(super) const MOST_DIMENSIONS: usize = MOST_GENERATORS.len() - 1;

/// The directions of the generators on the axes `dimensions`, the longest first, without parallel ones.
fn generators(body: &Body, dimensions: &[usize]) -> Vec<Vec<f64>> {
    let mut columns: BTreeMap<Symbol, Vec<f64>> = BTreeMap::new();
    for (axis, &dimension) in dimensions.iter().enumerate() {
        for (symbol, deviation) in body.slots[dimension].form.terms().iter() {
            columns.entry(symbol).or_insert_with(|| vec![0.0; dimensions.len()])[axis] = deviation;
        }
    }
    // Lengths are relative to each variable's own scale.
    let scales: Vec<f64> = (0..dimensions.len())
        .map(|axis| columns.values().fold(0.0, |scale: f64, column| scale.max(column[axis].abs())))
        .collect();
    let mut lengths: BTreeMap<Vec<u64>, (bool, f64)> = BTreeMap::new();
    for (symbol, mut column) in columns {
        let range = body.phi.bounds.range(symbol);
        let length = weight(column.iter().zip(&scales).map(|(cell, scale)| cell.abs() / scale).sum(), range);
        reduce(&mut column, |cell| cell);
        let sign = column.iter().find(|&&cell| cell != 0.0).map_or(1.0, |cell| cell.signum());
        let total =
            lengths.entry(column.iter().map(|cell| (cell * sign + 0.0).to_bits()).collect()).or_default();
        *total = (total.0 || range == Interval::ENTIRE, total.1 + length);
    }
    let mut sorted: Vec<_> = lengths.into_iter().filter(|(_, (_, length))| *length > SHORTEST).collect();
    sorted.sort_by_key(|&(_, (is_line, length))| std::cmp::Reverse((is_line, length.to_bits())));
    sorted.into_iter().map(|(bits, _)| bits.into_iter().map(f64::from_bits).collect()).collect()
}

/// The determinant of `vectors` on the axes whose bits are set in `axes`.
fn minor(vectors: &[&[f64]], axes: u32) -> f64 {
    let Some((first, rest)) = vectors.split_first() else { return 1.0 };
    let present = (0..first.len()).filter(|axis| axes >> axis & 1 == 1);
    let term = |(axis, sign): (usize, f64)| match first[axis] {
        0.0 => 0.0,
        cell => sign * cell * minor(rest, axes & !(1 << axis)),
    };
    present.zip([1.0, -1.0].into_iter().cycle()).map(term).sum()
}

/// Calls `visit` with `chosen` extended by each choice of `count` of `vectors`.
fn choose<'a>(
    vectors: &'a [Vec<f64>],
    count: usize,
    chosen: &mut Vec<&'a [f64]>,
    visit: &mut impl FnMut(&[&[f64]]),
) {
    if count == 0 {
        return visit(chosen);
    }
    for (index, vector) in vectors.iter().enumerate() {
        chosen.push(vector);
        choose(&vectors[index + 1..], count - 1, chosen, visit);
        chosen.pop();
    }
}

/// The facet normals of the projection on the sorted `dimensions`, for at most `most` of its longest generators.
pub(super) fn normals(body: &Body, dimensions: &[usize], most: usize) -> Vec<Direction> {
    let (count, mut normals) = (dimensions.len(), Vec::new());
    if count < 2 {
        return normals;
    }
    let mut generators = generators(body, dimensions);
    generators.truncate(most.min(MOST_GENERATORS[count]));
    choose(&generators, count - 1, &mut Vec::new(), &mut |chosen| {
        let cofactor = |axis: usize| {
            let sign = if axis.is_multiple_of(2) { 1.0 } else { -1.0 };
            (sign * minor(chosen, ((1 << count) - 1) & !(1 << axis)), dimensions[axis])
        };
        normals.push((0..count).map(cofactor).collect());
    });
    normals
}
