//! Inner ranges against what subdivision proves of the true ones.

use taylor1plus::{AffineSet, Interval, Settings};

use crate::program::{Program, Statement, run_outer};
use crate::witnesses::replayed_range;
use crate::{generate, seeds};

fn halves(cell: &[Interval], input: usize) -> [Vec<Interval>; 2] {
    let Interval { lo, hi } = cell[input];
    [Interval::new(lo, cell[input].mid()), Interval::new(cell[input].mid(), hi)]
        .map(|half| [&cell[..input], &[half], &cell[input + 1..]].concat())
}

/// Holds the true range of the result. Branch and bound goes on until it is within 0.01% of `inner`, or for 200 cuts.
fn enclosure(program: &Program, inner: Interval) -> Interval {
    let (settings, result) = (Settings::default(), program.dimensions.count() - 1);
    let [lo, hi] = [-1.0, 1.0].map(|sign: f64| {
        let height = |cell: &[Interval]| {
            program.outer(cell, &settings).bound(result, &settings).unwrap().scale(sign).hi
        };
        let target = if inner.is_empty() { f64::MIN } else { inner.scale(sign).hi + 1e-4 * inner.width() };
        let mut cells = vec![(height(&program.start), program.start.clone(), 0)];
        for _ in 0..200 {
            if cells.last().unwrap().0 <= target {
                break;
            }
            let (_, cell, depth) = cells.pop().unwrap();
            cells.extend(halves(&cell, depth % 2).map(|half| (height(&half), half, depth + 1)));
            cells.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        sign * cells.last().unwrap().0
    });
    Interval::new(lo, hi)
}

/// These programs are continuous on their box, so a range between two replayed values is inside the true one.
#[test]
fn inner_ranges_nearly_fill_the_true_ones() {
    let mut shares = Vec::new();
    for seed in seeds(200) {
        let program = generate::straight(seed);
        let inner = replayed_range(&program, &program.reach(), program.dimensions.count() - 1);

        let outer = enclosure(&program, inner);
        assert!(inner.is_subset(outer), "seed {seed}: {inner} leaves {outer}");
        // Now and then the terms cancel, and there is no range to cover.
        if outer.width() > 1e-9 {
            shares.push(inner.width().max(0.0) / outer.width());
        }
    }
    shares.sort_by(f64::total_cmp);
    let mean = shares.iter().sum::<f64>() / shares.len() as f64;
    let short = shares.partition_point(|&share| share < 0.99);
    println!("coverage of {}: mean {mean:.4}, least {:.4}, {short} below 0.99", shares.len(), shares[0]);
    assert!(mean > 0.95);
}

/// One outer value for each path, with no join to hide a gap.
fn paths(mut values: Vec<AffineSet>, body: &[Statement], settings: &Settings) -> Vec<AffineSet> {
    for statement in body {
        if let Statement::Join(sides) | Statement::Widen(sides) = statement {
            values = sides.iter().flat_map(|side| paths(values.clone(), side, settings)).collect();
        } else {
            values
                .iter_mut()
                .for_each(|value| run_outer(value, std::slice::from_ref(statement), settings).unwrap());
            values.retain(|value| !value.is_bottom());
        }
    }
    values
}

#[test]
fn no_inner_range_spans_a_gap_between_the_outer_ranges_of_cells() {
    let settings = Settings::default();
    for seed in seeds(150) {
        let program = generate::wild(seed);
        let mut cells = vec![program.start.clone()];
        for input in [0, 2, 3, 0, 2, 3] {
            cells = cells.iter().flat_map(|cell| halves(cell, input)).collect();
        }
        let starts = cells.iter().map(|cell| AffineSet::of_box(program.dimensions, cell).unwrap()).collect();
        let (ends, reach) = (paths(starts, &program.body, &settings), program.reach());
        for dimension in 0..program.dimensions.count() {
            let inner = reach.inner_range(dimension).unwrap();
            let step = f64::from(dimension < program.dimensions.integers);
            let mut parts: Vec<_> = ends.iter().map(|end| end.bound(dimension, &settings).unwrap()).collect();
            parts.sort_by(|a, b| a.lo.total_cmp(&b.lo));
            let extend = |run: Interval, part: Interval| match part {
                _ if part.lo <= run.hi + step => run.hull(part),
                _ if part.lo <= inner.lo => part,
                _ => run,
            };
            let covered = parts.into_iter().reduce(extend).unwrap_or(Interval::EMPTY);
            assert!(
                inner.is_subset(covered),
                "seed {seed}: dimension {dimension} in {inner} leaves {covered}"
            );
        }
    }
}
