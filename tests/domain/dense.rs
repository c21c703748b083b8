//! Large parallel linear assignments, which run as one matrix product.

use std::collections::BTreeMap;

use fastrand::Rng;
use taylor1plus::form::Symbol;
use taylor1plus::set::FormView;
use taylor1plus::{AffineSet, Expr, Interval, Settings};

use crate::common::exact::Dyadic;
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::oracle::membership::forms_of;
use crate::threads::portrait;
use crate::{DEFAULT, EFFORTS, image_of_cube, real_box, x};

/// The constant of a linear expression, then one coefficient per variable.
type Row = Vec<Interval>;

fn layer(start: &AffineSet, rows: &[Row], settings: &Settings) -> AffineSet {
    let expr = |row: &Row| Expr::linear(row[0], row[1..].iter().copied().zip(0..));
    let mut value = start.clone();
    value
        .assign_parallel(
            &Vec::from_iter(0..rows.len()),
            &rows.iter().map(expr).collect::<Vec<Expr>>(),
            settings,
        )
        .unwrap();
    value
}

/// Asserts that `Σ factor × form` stays in `range` at every value of its symbols, which are unit and free.
fn assert_within(constant: f64, parts: &[(f64, &FormView)], range: Interval) {
    let mut deviations: BTreeMap<Symbol, Dyadic> = BTreeMap::new();
    for (factor, form) in parts {
        form.terms
            .iter()
            .for_each(|term| deviations.entry(term.symbol).or_default().add_product(*factor, term.deviation));
    }
    for (sign, limit) in [(1.0, range.hi), (-1.0, -range.lo)] {
        let centers = parts.iter().map(|(factor, form)| (sign * factor, form.center));
        let mut extreme = Dyadic::of_products(centers.chain([(sign, constant)]));
        deviations.values().for_each(|deviation| extreme.add(deviation.clone().abs()));
        assert!(extreme.compare(limit).is_le(), "an execution leaves {range}");
    }
}

/// The inputs' forms must be exact, so that each value of their symbols is an execution.
fn assert_layer_is_sound(start: &AffineSet, rows: &[Row], settings: &Settings, rng: &mut Rng) {
    let (inputs, value) = (forms_of(start), layer(start, rows, settings));
    let newest = inputs.iter().flat_map(|form| &form.terms).map(|term| term.symbol.serial()).max().unwrap();
    for ((row, mut form), range) in rows.iter().zip(forms_of(&value)).zip(value.to_box(settings)) {
        let chosen: Vec<f64> = row.iter().map(|entry| pick(rng, &[entry.lo, entry.hi])).collect();
        let mut parts: Vec<(f64, &FormView)> = chosen[1..].iter().copied().zip(&inputs).collect();
        assert_within(chosen[0], &parts, range);
        let fresh: Vec<_> = form.terms.extract_if(.., |term| term.symbol.serial() > newest).collect();
        assert!(fresh.len() <= 1, "one assignment adds one symbol");
        parts.push((-1.0, &form));
        assert_within(
            chosen[0],
            &parts,
            fresh.first().map_or(Interval::ZERO, |term| term.range.scale(term.deviation)),
        );
    }
}

fn random_rows(rng: &mut Rng, height: usize, width: usize, scale: f64) -> Vec<Row> {
    let has_intervals = one_in(rng, 3);
    let mut entry = |_| match has_intervals && one_in(rng, 10) {
        true => {
            Numbers::Inexact.bounded(rng).meet(Interval::symmetric(9.0)).hull(Interval::ZERO).scale(scale)
        }
        false => Interval::point((rng.f64() - 0.5) * scale),
    };
    (0..height).map(|_| (0..=width).map(&mut entry).collect()).collect()
}

#[test]
fn every_row_encloses_its_exact_value() {
    for_each_seed("dense", 24, |rng| {
        let (count, symbols) = (rng.usize(16..24), pick(rng, &[1, 5, 17]));
        let (size, scale) = pick(
            rng,
            &[(0, 1.0), (0, 1.0), (0, 1.0), (-540, 1e-160), (0, 1e-320), (500, 1e155), (1000, 1e9)],
        );
        let entry = |rng: &mut Rng| f64::from(rng.i32(-99..99) | 1) * 2f64.powi(size);
        let forms: Vec<Vec<f64>> = (0..count).map(|_| (0..=symbols).map(|_| entry(rng)).collect()).collect();
        let start = if one_in(rng, 5) {
            real_box(&vec![(-1.0, 3.0); count])
        } else {
            image_of_cube(&forms, &DEFAULT)
        };
        let (height, settings) = (rng.usize(16..=count), Settings::with_effort(pick(rng, &EFFORTS)));
        assert_layer_is_sound(&start, &random_rows(rng, height, count, scale), &settings, rng);
    });
}

#[test]
fn threads_change_no_bit_of_the_result() {
    let mut rng = Rng::with_seed(1);
    let forms: Vec<Vec<f64>> =
        (0..270).map(|_| (0..4).map(|_| f64::from(rng.i32(1..99))).collect()).collect();
    let (start, rows) = (image_of_cube(&forms, &DEFAULT), random_rows(&mut rng, 270, 270, 1.0));
    let [alone, shared @ ..] = [1, 0, 2, 3, 64].map(|threads| {
        let mut settings = Settings::default();
        settings.threads = threads;
        if threads == 3 {
            assert_layer_is_sound(&start, &rows, &settings, &mut rng);
        }
        portrait(&layer(&start, &rows, &settings), &settings)
    });
    assert!(shared.iter().all(|result| *result == alone));
}

/// Each of these keeps the product from being used, or changes what it must account for.
#[test]
fn a_parallel_assignment_agrees_with_its_rows_taken_one_by_one() {
    let (mut rng, count) = (Rng::with_seed(2), 18);
    let cube = real_box(&vec![(-1.0, 1.0); count]);
    let narrowed = crate::assumed(&cube, &[x(0).at_least(0.5), (x(1) + x(2)).at_most(-1.5)], &DEFAULT);
    let unbounded = crate::assigned(&cube, 3, Interval::NON_NEGATIVE.into(), &DEFAULT);
    let changes: [fn(Expr) -> Expr; 6] = [
        |expr| expr,
        |expr| expr + x(0) * 2.0,
        |expr| expr + x(0) * x(1),
        |expr| x(17) * 5.0 + expr,
        |expr| expr + x(17) * Interval::NON_NEGATIVE,
        |expr| expr + x(17) * Interval::EMPTY,
    ];
    for (start, change) in
        [cube, narrowed, unbounded].iter().flat_map(|start| changes.map(|change| (start, change)))
    {
        let row = |_| Expr::linear(rng.f64(), (0..count - 1).map(|dimension| (rng.f64() - 0.5, dimension)));
        let mut exprs: Vec<Expr> = (0..count).map(row).collect();
        exprs[5] = change(exprs[5].clone());
        let (targets, mut value) = (Vec::from_iter((0..count).rev()), start.clone());
        value.assign_parallel(&targets, &exprs, &DEFAULT).unwrap();
        let expected: Vec<Interval> =
            exprs.iter().map(|expr| start.bound_expr(expr, &DEFAULT).unwrap()).collect();
        assert_eq!(value.is_bottom(), expected[5].is_empty());
        for (&target, expected) in targets.iter().zip(expected).filter(|_| !value.is_bottom()) {
            let found = value.bound(target, &DEFAULT).unwrap();
            assert!(
                found.is_subset(expected.inflate(1e-9)) && expected.is_subset(found.inflate(1e-9)),
                "{found} and {expected}"
            );
        }
    }
}

#[test]
fn a_negligible_last_term_is_covered_by_the_error() {
    for_each_seed("negligible terms", 4, |rng| {
        let form = |_| {
            (0..=40)
                .map(|column| f64::from(rng.i32(1..9)) * if column == 40 { 2f64.powi(-34) } else { 1.0 })
                .collect()
        };
        let start = image_of_cube(&(0..16).map(form).collect::<Vec<Vec<f64>>>(), &DEFAULT);
        // One row is a sum, and sixteen are a matrix product.
        for height in [1, 16] {
            let rows = random_rows(rng, height, 16, 1.0);
            assert_layer_is_sound(&start, &rows, &DEFAULT, rng);
            assert_eq!(forms_of(&layer(&start, &rows, &DEFAULT))[0].terms.len(), 40);
        }
    });
}
