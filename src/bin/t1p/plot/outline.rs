//! The shadow of a set on a plane, as the polygon that its bounds in many directions cut out of a window.

use std::f64::consts::PI;

use taylor1plus::analyzer::{Domain, Zonotopes};
use taylor1plus::{AffineSet, Expr, Interval};

use super::canvas::Window;

type Point = (f64, f64);

/// Each gives two parallel sides.
const EVEN_DIRECTIONS: u32 = 48;
/// The longest generators also give directions, so that the main edges of a zonotope are exact.
const GENERATOR_DIRECTIONS: usize = 24;
/// A share of the window that is well under a pixel.
const INVISIBLE: f64 = 3e-4;

/// Its vertices in order; none if the set misses the windows.
pub fn outline(domain: &Zonotopes, set: &AffineSet, [x, y]: [usize; 2], windows: [Window; 2]) -> Vec<Point> {
    let [across, up] = [0, 1].map(|axis| domain.bound(set, [x, y][axis]).meet(windows[axis].0));
    if across.is_empty() || up.is_empty() {
        return Vec::new();
    }
    let [width, height] = windows.map(|window| window.0.width());
    let mut polygon = vec![(across.lo, up.lo), (across.hi, up.lo), (across.hi, up.hi), (across.lo, up.hi)];
    let even = (0..EVEN_DIRECTIONS).map(|index| PI * f64::from(index) / f64::from(EVEN_DIRECTIONS));
    let edges = generators(set, [x, y], [width, height]).into_iter().map(|(dx, dy)| dy.atan2(dx) + PI / 2.0);
    for angle in even.chain(edges) {
        let normal = (angle.cos() / width, angle.sin() / height);
        let range: Interval = domain.bound_expr(set, &Expr::linear(0.0, [(normal.0, x), (normal.1, y)]));
        // Far less than a pixel, so that rounding does not cut a flat set away.
        let slack = 1e-6 + 1e-15 * range.mid().abs();
        polygon = clip(&polygon, |(px, py)| normal.0 * px + normal.1 * py - range.hi - slack);
        polygon = clip(&polygon, |(px, py)| range.lo - slack - normal.0 * px - normal.1 * py);
    }
    polygon.dedup_by(|a, b| ((a.0 - b.0) / width).hypot((a.1 - b.1) / height) < INVISIBLE);
    polygon
}

/// Whether no visible part of `inner` is outside `outer`. Both are results of [`outline`].
pub fn seems_to_cover(outer: &[Point], inner: &[Point], windows: [Window; 2]) -> bool {
    let [width, height] = windows.map(|window| window.0.width());
    let step = |from: Point, to: Point| ((to.0 - from.0) / width, (to.1 - from.1) / height);
    let reach = |polygon: &[Point], (dx, dy): Point| {
        let steps = polygon.iter().map(|&vertex| step(outer[0], vertex));
        steps.map(|(x, y)| x * dx + y * dy).fold(f64::NEG_INFINITY, f64::max)
    };
    let edges = outer.iter().zip(outer.iter().cycle().skip(1)).map(|(&from, &to)| step(from, to));
    // The axes close the ends of a flat polygon.
    let mut normals =
        edges.map(|(dx, dy)| (dy, -dx)).chain([(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)]);
    normals.all(|normal| reach(inner, normal) <= reach(outer, normal) + INVISIBLE * normal.0.hypot(normal.1))
}

/// The longest ones, in units of the window.
fn generators(set: &AffineSet, [x, y]: [usize; 2], [width, height]: [f64; 2]) -> Vec<Point> {
    let mut by_symbol = std::collections::BTreeMap::<_, Point>::new();
    for term in Zonotopes::terms(set, x) {
        by_symbol.entry(term.symbol).or_default().0 = term.deviation / width;
    }
    for term in Zonotopes::terms(set, y) {
        by_symbol.entry(term.symbol).or_default().1 = term.deviation / height;
    }
    let mut generators: Vec<Point> = by_symbol.into_values().collect();
    generators.sort_by(|a, b| b.0.hypot(b.1).total_cmp(&a.0.hypot(a.1)));
    generators.truncate(GENERATOR_DIRECTIONS);
    generators
}

/// The part of a convex polygon where the affine function `excess` is not positive.
fn clip(polygon: &[Point], excess: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (before, after) = (excess(from), excess(to));
        if before <= 0.0 {
            kept.push(from);
        }
        if (before > 0.0) != (after > 0.0) {
            let share = before / (before - after);
            kept.push((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)));
        }
    }
    kept
}
