//! Files of version 1, which every later release has to open. They are never written again.

use taylor1plus::{AffineSet, Dimensions, Effort, Expr, Interval, Settings};

const BOTTOM: &[u8] = include_bytes!("samples/v1-bottom.t1p");
/// The integer x0 ∈ [0, 10], x1 ∈ [0.5, 2], x2 ≥ 1, and any x3.
const BOX: &[u8] = include_bytes!("samples/v1-box.t1p");
/// Any x0, and x1 = 2 x0 + 1.
const LINE: &[u8] = include_bytes!("samples/v1-line.t1p");
/// x0 and x1 in [0, 3], with x0 + x1 ≤ 3.
const TRIANGLE: &[u8] = include_bytes!("samples/v1-triangle.t1p");
/// x0 ∈ [0, 4] and x1 = x0² − x0, at the most accurate level.
const PARABOLA: &[u8] = include_bytes!("samples/v1-parabola.t1p");
/// The meet of [0, 3]² and |x0| + |x1| ≤ 2.
const MEET: &[u8] = include_bytes!("samples/v1-meet.t1p");
/// The join of [0, 1] and [2, 3], at the most accurate level.
const GAP: &[u8] = include_bytes!("samples/v1-gap.t1p");

pub const ALL: [&[u8]; 7] = [BOTTOM, BOX, LINE, TRIANGLE, PARABOLA, MEET, GAP];

fn load(bytes: &[u8]) -> AffineSet {
    let (value, length) = AffineSet::from_bytes(bytes).unwrap();
    assert_eq!(length, bytes.len());
    value
}

fn x(dimension: usize) -> Expr {
    Expr::variable(dimension)
}

#[test]
fn dimensions_and_ranges() {
    assert!(load(BOTTOM).is_bottom() && load(BOTTOM).dimensions() == Dimensions::new(1, 2));
    let ranges = [(0.0, 10.0), (0.5, 2.0), (1.0, f64::INFINITY), (f64::NEG_INFINITY, f64::INFINITY)];
    assert_eq!(load(BOX).dimensions(), Dimensions::new(1, 3));
    assert_eq!(load(BOX).to_box(&Settings::default()), ranges.map(|(lo, hi)| Interval::new(lo, hi)));
}

#[test]
fn relations() {
    let bound = |bytes, expr: Expr| load(bytes).bound_expr(&expr, &Settings::default()).unwrap();
    assert_eq!(bound(LINE, x(1) - x(0) * 2.0), Interval::ONE);
    assert!((3.0..3.0 + 1e-12).contains(&bound(TRIANGLE, x(0) + x(1)).hi));
}

#[test]
fn a_remembered_assignment_is_linearised_again() {
    let (mut value, best) = (load(PARABOLA), Settings::with_effort(Effort::Best));
    value.assume(&[x(0).at_most(1.0)], &best).unwrap();
    let range = value.bound(1, &best).unwrap();
    assert!(Interval::new(-0.25, 0.0).is_subset(range) && range.width() < 0.26, "{range}");
}

#[test]
fn a_meet_stays_within_its_operands() {
    let generators = load(MEET).to_generators(&Settings::default());
    assert!(generators.is_exact && generators.vertices.len() == 3);
}

#[test]
fn the_sides_of_a_join_stay_apart() {
    let (mut value, best) = (load(GAP), Settings::with_effort(Effort::Best));
    value.assume(&[x(0).at_least(1.5)], &best).unwrap();
    assert_eq!(value.bound(0, &best).unwrap(), Interval::new(2.0, 3.0));
}

#[test]
fn each_load_has_symbols_of_its_own() {
    let symbol = || load(LINE).form(0).unwrap().unwrap().terms[0].symbol;
    let (first, live) =
        (symbol(), AffineSet::top(Dimensions::real(1)).form(0).unwrap().unwrap().terms[0].symbol);
    assert!(first < live && live < symbol());
}
