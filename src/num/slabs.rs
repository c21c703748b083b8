//! Linear programs with few variables and thousands of rows, by the revised dual simplex method.
//!
//! A tableau would cost the square of the rows for each objective. This keeps only the edges at one vertex. As in
//! `simplex`, the search is a guess and [`verified`] proves its bound.

use super::Interval;

/// A scaled row may be violated by this much. Less chases rounding errors.
const TOLERANCE: f64 = 1e-11;
/// The least entry to pivot on. Less finds slightly better vertices, with multipliers that rounding ruins.
const LEAST_PIVOT: f64 = 1e-9;
/// The pivots of one search, for each variable. A search that is cut short still gives a bound.
const PIVOTS_PER_VARIABLE: usize = 12;

/// `direction · x ∈ range`. Missing coordinates of the direction are 0.
pub(crate) type Slab<'a> = (&'a [f64], Interval);

/// A bounded box, cut by slabs. Variables are scaled to `[−1, 1]` and rows to unit size, the box's own rows first.
pub(crate) struct Slabs {
    radii: Vec<f64>,
    /// Column by column.
    cells: Vec<f64>,
    ranges: Vec<Interval>,
    sizes: Vec<f64>,
    /// How many cells its searches have read.
    pub steps: usize,
}

impl Slabs {
    pub fn new<'a>(bounds: &[Interval], slabs: impl Iterator<Item = Slab<'a>> + Clone) -> Self {
        let (mids, radii): (Vec<f64>, Vec<f64>) =
            bounds.iter().map(|range| (range.mid(), 0.5 * range.hi - 0.5 * range.lo)).unzip();
        let (width, height) = (bounds.len(), bounds.len() + slabs.clone().count());
        let (mut cells, mut ranges, mut sizes) =
            (vec![0.0; width * height], vec![Interval::UNIT; width], vec![1.0; width]);
        (0..width).for_each(|column| cells[column * height + column] = 1.0);
        for (direction, range) in slabs {
            let size: f64 = direction.iter().zip(&radii).map(|(factor, radius)| factor.abs() * radius).sum();
            let offset = dot(direction, &mids);
            if size.is_normal() && offset.is_finite() {
                for (column, (factor, radius)) in direction.iter().zip(&radii).enumerate() {
                    cells[column * height + ranges.len()] = factor * radius / size;
                }
                ranges.push(Interval::new((range.lo - offset) / size, (range.hi - offset) / size));
            } else {
                ranges.push(Interval::ENTIRE);
            }
            sizes.push(size);
        }
        Self { radii, steps: cells.len(), cells, ranges, sizes }
    }

    /// The slabs that stop `objective · x` from growing, each with its multiplier. The box accounts for the rest.
    pub fn blocking(&mut self, objective: &[f64]) -> Vec<(usize, f64)> {
        let (width, height) = (self.radii.len(), self.ranges.len());
        let mut vertex: Vec<f64> = objective.iter().map(|cost| 1f64.copysign(*cost)).collect();
        // The rows that meet at the vertex, each with the side that it is on, and the edge that leaves it.
        let mut basis: Vec<(usize, f64)> = vertex.iter().copied().enumerate().collect();
        let mut edges = vec![0.0; width * width];
        (0..width).for_each(|column| edges[column * width + column] = vertex[column]);
        let mut weights: Vec<f64> =
            objective.iter().zip(&self.radii).map(|(cost, radius)| cost.abs() * radius).collect();
        let (mut values, mut normal, mut slopes) = (vec![0.0; height], vec![0.0; width], vec![0.0; width]);
        for _ in 0..PIVOTS_PER_VARIABLE * width {
            let Some((row, excess)) = self.most_violated(&vertex, &mut values) else { break };
            let side = excess.signum();
            normal
                .iter_mut()
                .enumerate()
                .for_each(|(column, entry)| *entry = side * self.cells[column * height + row]);
            slopes
                .iter_mut()
                .zip(edges.chunks_exact(width))
                .for_each(|(slope, edge)| *slope = dot(&normal, edge));
            let ratio = |index: usize| weights[index] / slopes[index];
            let leaving = (0..width)
                .filter(|&index| slopes[index] > LEAST_PIVOT)
                .min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)).then(slopes[b].total_cmp(&slopes[a])));
            let Some(leaving) = leaving else { break };
            let step = ratio(leaving);
            normal
                .iter_mut()
                .zip(&edges[leaving * width..])
                .for_each(|(entry, edge)| *entry = edge / slopes[leaving]);
            for ((edge, weight), &slope) in edges.chunks_exact_mut(width).zip(&mut weights).zip(&slopes) {
                *weight = (*weight - step * slope).max(0.0);
                edge.iter_mut().zip(&normal).for_each(|(entry, own)| *entry -= slope * own);
            }
            edges[leaving * width..][..width].copy_from_slice(&normal);
            vertex.iter_mut().zip(&normal).for_each(|(coordinate, own)| *coordinate -= excess.abs() * own);
            (basis[leaving], weights[leaving]) = ((row, side), step);
        }
        let slabs = basis.into_iter().zip(weights).filter(|&((row, _), weight)| row >= width && weight > 0.0);
        slabs.map(|((row, side), weight)| (row - width, side * weight / self.sizes[row])).collect()
    }

    /// The row furthest outside its range, and by how much it is above (positive) or below it.
    fn most_violated(&mut self, vertex: &[f64], values: &mut [f64]) -> Option<(usize, f64)> {
        self.steps += self.cells.len();
        values.fill(0.0);
        for (column, &coordinate) in self.cells.chunks_exact(values.len()).zip(vertex) {
            values.iter_mut().zip(column).for_each(|(value, cell)| *value += coordinate * cell);
        }
        let (mut worst, mut most) = (None, TOLERANCE);
        for (row, (&value, range)) in values.iter().zip(&self.ranges).enumerate() {
            if value - range.hi > most {
                (worst, most) = (Some((row, value - range.hi)), value - range.hi);
            } else if range.lo - value > most {
                (worst, most) = (Some((row, value - range.lo)), range.lo - value);
            }
        }
        worst
    }
}

/// A plain dot product, for guesses.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// An interval that holds `objective · x` within the box and the slabs. For any multipliers y,
/// `c·x = Σ y (a·x) + (c − Σ y a)·x`, and both terms have known ranges.
pub(crate) fn verified<'a>(
    objective: &[f64],
    bounds: &[Interval],
    slabs: impl IntoIterator<Item = (Slab<'a>, f64)>,
) -> Interval {
    let mut rest: Vec<Interval> = objective.iter().map(|&cost| Interval::point(cost)).collect();
    let mut total = Interval::ZERO;
    for ((direction, range), multiplier) in slabs.into_iter().filter(|slab| slab.1.is_normal()) {
        for (cost, &factor) in rest.iter_mut().zip(direction) {
            *cost = *cost - Interval::point(factor).scale(multiplier);
        }
        total = total + range.scale(multiplier);
    }
    rest.iter().zip(bounds).fold(total, |sum, (&cost, &bounds)| sum + cost * bounds)
}
