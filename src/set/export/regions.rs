//! What the exports show of a loop's polytope: a few of its rows, spread evenly.

use std::sync::Arc;

use super::notation::Notation;
use crate::num::slabs::dot;
use crate::set::inequalities::Direction;
use crate::set::region::{Region, Template};
use crate::set::value::Body;

/// The rows that are exported for each variable. More fit the polytope better, and make a longer list.
const ROWS_PER_VARIABLE: usize = 3;
/// Coefficients are whole numbers up to this. More follow the rows more closely, and are harder to read.
const LARGEST_COEFFICIENT: f64 = 100.0;

/// Directions in which the polytopes of `body` are likely to cut its box.
pub(super) fn directions(body: &Body) -> Vec<Direction> {
    let rows = |(template, dimensions): (&Arc<Template>, Vec<usize>)| {
        let direction = |row: usize| {
            let factors = template.direction(row);
            let unit =
                factors.iter().fold(0.0, |most: f64, factor| most.max(factor.abs())) / LARGEST_COEFFICIENT;
            let mut terms: Direction = factors
                .iter()
                .map(|factor| (factor / unit).round())
                .zip(dimensions.iter().copied())
                .collect();
            terms.sort_by_key(|term| term.1);
            terms
        };
        spread_rows(template).into_iter().map(direction).collect::<Vec<Direction>>()
    };
    body.templates().into_iter().flat_map(rows).collect()
}

/// Each next row is the one at the widest angle from the axes and the rows so far.
fn spread_rows(template: &Template) -> Vec<usize> {
    let unit = |row: usize| {
        let scaled: Vec<f64> = template
            .direction(row)
            .iter()
            .zip(&template.ranges)
            .map(|(factor, axis)| factor * axis.width())
            .collect();
        let length = dot(&scaled, &scaled).sqrt();
        scaled.into_iter().map(|entry| entry / length).collect::<Vec<f64>>()
    };
    let units: Vec<Vec<f64>> = (0..template.ranges.len()).map(unit).collect();
    let mut nearness: Vec<f64> =
        units.iter().map(|unit| unit.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()))).collect();
    let mut chosen = Vec::new();
    for _ in 0..ROWS_PER_VARIABLE * template.width {
        let others = (template.width..units.len()).filter(|row| !chosen.contains(row));
        let Some(row) = others.min_by(|&a, &b| nearness[a].total_cmp(&nearness[b])) else { break };
        nearness
            .iter_mut()
            .zip(&units)
            .for_each(|(nearness, unit)| *nearness = nearness.max(dot(unit, &units[row]).abs()));
        chosen.push(row);
    }
    chosen
}

/// One line that says what `region` is, if it is a constraint.
pub(super) fn summary(region: &Region, notation: &Notation) -> Option<String> {
    let handles: Vec<String> = region.handles.iter().map(|&handle| notation.symbol(handle)).collect();
    match region.template() {
        Some(template) => {
            Some(format!("({}) in a polytope of {} rows", handles.join(", "), template.ranges.len()))
        }
        None if region.shape.sides().is_empty() => None,
        None => Some(format!("the forms with {} are those of one side of a join", handles.join(", "))),
    }
}
