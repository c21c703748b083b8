//! A polytope with many sides, and the model of the loop that it was made for.

use std::sync::Arc;

use crate::num::Interval;

/// The points x with `direction · x ∈ range` in every row. The first rows are the axes, with bounded ranges.
#[derive(Clone, Debug)]
pub(crate) struct Template {
    pub width: usize,
    /// Row by row.
    pub directions: Arc<[f64]>,
    pub ranges: Vec<Interval>,
    pub guide: Option<Guide>,
}

/// Hints from the widening that made a template.
#[derive(Clone, Debug)]
pub(crate) struct Guide {
    /// For each row, the rows that the loop's body turns it into.
    pub successors: Arc<[Vec<usize>]>,
    /// The variables that its axes stood for.
    pub dimensions: Vec<usize>,
    pub modes: Vec<Mode>,
    /// The widths of the head that the modes were read from.
    pub head_widths: Vec<f64>,
    /// How many templates came before it in its loop.
    pub retries: u8,
}

/// One path through a loop's body, as an affine map.
#[derive(Clone, Debug)]
pub(crate) struct Mode {
    /// The next value of each variable.
    pub lines: Vec<Line>,
    /// The tests on the path: each line lies in its range.
    pub tests: Vec<(Line, Interval)>,
}

/// `state · x + noise · ε + constant`, with each ε in `[−1, 1]`.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub state: Vec<f64>,
    pub noise: Vec<f64>,
    pub constant: Interval,
}

impl Template {
    /// The directions of the first rows.
    pub fn axes(width: usize) -> Vec<f64> {
        (0..width * width).map(|cell| f64::from(cell / width == cell % width)).collect()
    }

    pub fn direction(&self, row: usize) -> &[f64] {
        &self.directions[row * self.width..][..self.width]
    }

    /// The rows that are likely to prove `row` after one turn of the loop, or after none.
    pub fn likely_proofs(&self, row: usize) -> impl Iterator<Item = usize> {
        self.guide.iter().flat_map(move |guide| &guide.successors[row]).copied().chain([row])
    }
}

impl PartialEq for Template {
    fn eq(&self, other: &Self) -> bool {
        self.width == other.width && self.directions == other.directions && self.ranges == other.ranges
    }
}
