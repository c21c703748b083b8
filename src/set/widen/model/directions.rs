//! The directions of a polytope's rows: the axes, and what the modes turn them into.
//!
//! Since `c·x′ = (cA)·x + c·w`, the row `cA` proves the row `c` by itself. A chain ends where it has faded, or where
//! it comes back to a direction that is already there.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::spread::Spread;
use crate::num::slabs::dot;
use crate::set::region::{Mode, Template};

/// Scaled directions this close are the same but for rounding.
const PARALLEL: f64 = 1e-11;
/// With several modes, a direction this close to another gets no row. Less is tighter, and takes more rows.
const NEAR: f64 = 0.02;
/// How much less urgent a row becomes at each change of mode. Less favours the runs that stay in one mode.
const SWITCH_DISCOUNT: f64 = 0.5;
/// A new direction is compared with this many of the first rows, and with its own parent.
const MOST_COMPARED: usize = 512;
/// Matrices this close, relative to the scales, are one.
const SAME_MATRIX: f64 = 1e-10;

pub(in crate::set::widen) struct Directions {
    pub width: usize,
    /// Row by row, the axes first.
    pub cells: Arc<[f64]>,
    /// For each row, those that some mode turns it into.
    pub successors: Arc<[Vec<usize>]>,
    /// Whether the budget ended a chain early.
    pub is_cut_short: bool,
}

/// `direction × A`.
pub(super) fn image(direction: &[f64], mode: &Mode) -> Vec<f64> {
    let mut image = vec![0.0; direction.len()];
    for (factor, line) in direction.iter().zip(&mode.lines).filter(|pair| *pair.0 != 0.0) {
        image.iter_mut().zip(&line.state).for_each(|(sum, entry)| *sum += factor * entry);
    }
    image
}

/// The direction in the units of the scales, with length 1.
fn unit(direction: &[f64], spread: &Spread) -> Vec<f64> {
    let size = spread.size(direction);
    let scaled: Vec<f64> =
        direction.iter().zip(&spread.scales).map(|(factor, scale)| factor * scale / size).collect();
    let length = dot(&scaled, &scaled).sqrt();
    scaled.into_iter().map(|entry| entry / length).collect()
}

/// Whether two unit vectors are within `tolerance` in every coordinate, up to their sign.
fn are_close(a: &[f64], b: &[f64], tolerance: f64) -> bool {
    [1.0, -1.0].into_iter().any(|sign| a.iter().zip(b).all(|(a, b)| (a - sign * b).abs() <= tolerance))
}

/// The multiple of `row` that `image` is, if it is one.
pub(super) fn multiple(image: &[f64], row: &[f64], spread: &Spread) -> Option<f64> {
    let scaled = |vector: &[f64]| vector.iter().zip(&spread.scales).map(|(a, b)| a * b).collect::<Vec<f64>>();
    let (image, row) = (scaled(image), scaled(row));
    let factor = dot(&image, &row) / dot(&row, &row);
    let miss: f64 = image.iter().zip(&row).map(|(a, b)| (a - factor * b).abs()).sum();
    (miss <= 4.0 * PARALLEL * image.len() as f64 * dot(&image, &image).sqrt()).then_some(factor)
}

impl Directions {
    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.width..][..self.width]
    }

    pub fn have_same_matrix(a: &Mode, b: &Mode, spread: &Spread) -> bool {
        a.lines.iter().zip(&b.lines).zip(&spread.scales).all(|((a, b), scale)| {
            let gap: Vec<f64> = a.state.iter().zip(&b.state).map(|(a, b)| a - b).collect();
            spread.size(&gap) <= SAME_MATRIX * scale
        })
    }

    /// One mode for each matrix.
    pub fn distinct<'a>(modes: &'a [Mode], spread: &Spread) -> Vec<&'a Mode> {
        let is_first = |&(index, mode): &(usize, &Mode)| {
            !modes[..index].iter().any(|earlier| Self::have_same_matrix(mode, earlier, spread))
        };
        modes.iter().enumerate().filter(is_first).map(|entry| entry.1).collect()
    }

    /// Grows the heaviest chains first, until they weigh less than `last_weight` or there are `most` rows.
    pub fn new(modes: &[&Mode], spread: &Spread, last_weight: f64, most: usize) -> Self {
        let width = spread.scales.len();
        let mut cells = Template::axes(width);
        let (mut units, mut successors) = (cells.clone(), vec![Vec::new(); width]);
        // What a row's size is multiplied by to give its weight.
        let mut credits: Vec<f64> = spread.scales.iter().map(|scale| 1.0 / scale).collect();
        // The weight's bits, the parent, the mode, and whether that is a change of mode.
        let mut waiting: BinaryHeap<(u64, usize, usize, bool)> =
            (0..width * modes.len()).map(|index| (u64::MAX, index % width, index / width, false)).collect();
        let mut is_cut_short = false;
        while let Some((_, parent, mode, is_switch)) = waiting.pop() {
            let direction = image(&cells[parent * width..][..width], modes[mode]);
            let credit = credits[parent] * if is_switch { SWITCH_DISCOUNT } else { 1.0 };
            let (weight, unit) = (spread.size(&direction) * credit, unit(&direction, spread));
            let find = |tolerance: f64| {
                let mut rows = (0..credits.len().min(MOST_COMPARED)).chain([parent]);
                rows.find(|row| are_close(&unit, &units[row * width..][..width], tolerance))
            };
            if !weight.is_normal() {
                continue;
            } else if let Some(twin) = find(PARALLEL) {
                successors[parent].push(twin);
                continue;
            } else if weight < last_weight || modes.len() > 1 && is_switch && find(NEAR).is_some() {
                continue;
            } else if credits.len() >= most.max(width) {
                is_cut_short = true;
                continue;
            }
            let row = credits.len();
            successors[parent].push(row);
            for (next, matrix) in modes.iter().enumerate() {
                let discount = if next == mode { 1.0 } else { SWITCH_DISCOUNT };
                let weight = spread.size(&image(&direction, matrix)) * credit * discount;
                waiting.push((weight.to_bits(), row, next, next != mode));
            }
            cells.extend(direction);
            units.extend(unit);
            successors.push(Vec::new());
            credits.push(credit);
        }
        Self { width, cells: cells.into(), successors: successors.into(), is_cut_short }
    }
}
