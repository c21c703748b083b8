//! How far a loop spreads its state: the sum `P = Σ Aᵏ Q Aᵏᵀ` of each mode, by repeated squaring.

use crate::num::Interval;
use crate::num::slabs::dot;
use crate::set::region::Mode;

/// The sum runs over 2 to this power turns. More accepts poles closer to 1.
const DOUBLINGS: usize = 18;
/// A sum that the last doubling still multiplies by this has no limit.
const GROWING: f64 = 1.2;
/// No variable counts as smaller than this share of the largest, or of its own magnitude.
const LEAST_SCALE: f64 = 1e-9;

type Matrix = Vec<Vec<f64>>;

/// `left × rightᵀ`.
fn product(left: &Matrix, right: &Matrix) -> Matrix {
    left.iter().map(|row| right.iter().map(|other| dot(row, other)).collect()).collect()
}

fn transposed(matrix: &Matrix) -> Matrix {
    (0..matrix.len()).map(|column| matrix.iter().map(|row| row[column]).collect()).collect()
}

fn add(sum: &mut Matrix, other: &Matrix) {
    sum.iter_mut().flatten().zip(other.iter().flatten()).for_each(|(sum, other)| *sum += other);
}

/// The sum for the mode's inputs and its first step from `center`, unless it grows without end.
fn sum(mode: &Mode, center: &[f64], radii: &[f64]) -> Option<Matrix> {
    let mut power: Matrix = mode.lines.iter().map(|line| line.state.clone()).collect();
    let kicks = mode.lines.iter().enumerate().map(|(index, line)| {
        let step = dot(&line.state, center) + line.constant.mid() - center[index];
        let moved = |column: usize| (line.state[column] - f64::from(column == index)) * radii[column];
        let own = (0..center.len()).map(|column| f64::from(column == index) * 0.5 * line.constant.width());
        line.noise.iter().copied().chain([step]).chain((0..center.len()).map(moved)).chain(own).collect()
    });
    let kicks: Matrix = kicks.collect();
    let mut sum = product(&kicks, &kicks);
    for _ in 0..DOUBLINGS {
        let later = product(&product(&power, &sum), &power);
        let is_below =
            |share: f64| (0..sum.len()).all(|index| later[index][index] <= share * sum[index][index]);
        let (has_ended, is_growing) = (is_below(f64::EPSILON), !is_below(GROWING - 1.0));
        add(&mut sum, &later);
        power = product(&power, &transposed(&power));
        if has_ended || !sum.iter().flatten().all(|entry| entry.is_finite()) {
            return has_ended
                .then_some(sum)
                .filter(|sum| sum.iter().flatten().all(|entry| entry.is_finite()));
        } else if !is_growing && power.iter().flatten().all(|entry| entry.abs() < GROWING - 1.0) {
            return Some(sum);
        }
    }
    None
}

fn middle(start: &[Interval]) -> (Vec<f64>, Vec<f64>) {
    start.iter().map(|range| range.mid_radius()).unzip()
}

/// Whether the mode alone keeps the state bounded.
pub(in crate::set::widen) fn is_stable(mode: &Mode, start: &[Interval]) -> bool {
    let (center, radii) = middle(start);
    sum(mode, &center, &radii).is_some()
}

/// An ellipsoid of about the size and shape of the invariant.
pub(in crate::set::widen) struct Spread {
    center: Vec<f64>,
    matrix: Matrix,
    /// Its radius along each axis.
    pub scales: Vec<f64>,
}

impl Spread {
    pub fn new(modes: &[Mode], start: &[Interval]) -> Self {
        let (center, radii) = middle(start);
        let diagonal = |index: usize| {
            (0..radii.len()).map(|other| f64::from(other == index) * radii[index].powi(2)).collect()
        };
        let mut matrix: Matrix = (0..radii.len()).map(diagonal).collect();
        modes.iter().filter_map(|mode| sum(mode, &center, &radii)).for_each(|sum| add(&mut matrix, &sum));
        let largest =
            (0..radii.len()).map(|index| matrix[index][index].sqrt()).fold(f64::MIN_POSITIVE, f64::max);
        let scale =
            |index: usize| matrix[index][index].sqrt().max(LEAST_SCALE * largest.max(center[index].abs()));
        Self { scales: (0..radii.len()).map(scale).collect(), center, matrix }
    }

    pub fn range(&self, direction: &[f64]) -> Interval {
        let square: f64 =
            self.matrix.iter().zip(direction).map(|(row, factor)| factor * dot(row, direction)).sum();
        Interval::point(dot(direction, &self.center)).inflate(square.max(0.0).sqrt())
    }

    /// The radius in `direction` of the box of its scales.
    pub fn size(&self, direction: &[f64]) -> f64 {
        direction.iter().zip(&self.scales).map(|(factor, scale)| factor.abs() * scale).sum()
    }
}
