//! Worked examples of Ghorbal's thesis (2011) and of Goubault and Putot's *Perturbed affine arithmetic* (2008).

use taylor1plus::{AffineSet, Dimensions, Effort, Expr, Interval, JoinKind, Settings};

use crate::common::exact::{exact, ratio};
use crate::oracle::Point;
use crate::oracle::membership::{assert_represents, forms_of};
use crate::widening::invariant;
use crate::{DEFAULT, EFFORTS, assigned, assumed, image_of_cube, real_box, x};

fn with_join(join: JoinKind) -> Settings {
    let mut settings = Settings::default();
    settings.join = join;
    settings
}

/// Asserts the center of a variable, then its deviations in the order of its symbols.
fn assert_form(value: &AffineSet, dimension: usize, expected: &[f64]) {
    let form = &forms_of(value)[dimension];
    let sizeable = form.terms.iter().map(|term| term.deviation).filter(|deviation| deviation.abs() > 1e-9);
    let found: Vec<f64> = [form.center].into_iter().chain(sizeable).collect();
    let is_close =
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(is_close, "{found:?} is not {expected:?}");
}

fn assert_close(found: Interval, expected: Interval) {
    assert!(
        expected.is_subset(found) && found.is_subset(expected.inflate(1e-9)),
        "{found} is not {expected}"
    );
}

#[test]
fn thesis_5_1_4_a_product_keeps_the_point_that_the_shortcut_loses() {
    for settings in EFFORTS.map(Settings::with_effort) {
        let factors =
            image_of_cube(&[vec![10.0, 5.0, 3.0, 0.0], vec![10.0, -2.0, 0.0, 1.0], vec![0.0; 4]], &settings);
        let value = assigned(&factors, 2, x(0) * x(1), &settings);
        let point = |cell: i32| {
            let [a, b, c] = [cell % 5, cell / 5 % 5, cell / 25].map(|step| f64::from(step - 2) / 2.0);
            let (first, second) = (10.0 + 5.0 * a + 3.0 * b, 10.0 - 2.0 * a + c);
            [first, second, first * second].map(exact).to_vec()
        };
        assert_represents(&value, &(0..125).map(point).collect::<Vec<Point>>(), &settings);
        assert!(value.bound_expr(&(x(2) * 0.8 - x(0) * 4.0 - 79.0), &settings).unwrap().contains(-16.6));
    }
}

#[test]
fn thesis_6_2_6_the_optimal_join_has_the_least_perturbation() {
    let (settings, inputs) =
        (with_join(JoinKind::Optimal), real_box(&[(-1.0, 1.0), (-1.0, 1.0), (0.0, 0.0)]));
    let side = |form: Expr, [first, second]: [(f64, f64); 2]| {
        let tests =
            [x(0).at_least(first.0), x(0).at_most(first.1), x(1).at_least(second.0), x(1).at_most(second.1)];
        assumed(&assigned(&inputs, 2, form, &settings), &tests, &settings)
    };
    let first = side(1.0 - x(0) + x(1) * 2.0, [(-1.0, 0.0), (0.0, 0.5)]);
    let second = side(2.0 + x(0) + x(1), [(-0.5, 0.5), (0.0, 1.0)]);
    let joined = first.join(&second, &settings).unwrap();
    assert_form(&joined, 2, &[1.7, 0.2, 1.6, 0.7]);
    assert_eq!(joined.to_box(&settings)[..2], [Interval::new(-1.0, 0.5), Interval::new(0.0, 1.0)]);
}

#[test]
fn thesis_6_2_27_a_join_uses_a_symbol_that_each_side_has_fixed() {
    for settings in [with_join(JoinKind::Optimal), Settings::default(), Settings::with_effort(Effort::Best)] {
        let inputs = real_box(&[(-1.0, 1.0), (0.0, 0.0)]);
        let side = |form: Expr, at: f64| {
            assumed(&assigned(&inputs, 1, form, &settings), &[x(0).equals(at)], &settings)
        };
        assert_form(
            &side(1.0 - x(0), 1.0).join(&side(2.0 + x(0), -1.0), &settings).unwrap(),
            1,
            &[0.5, -0.5],
        );
    }
}

#[test]
fn paper_37_a_contraction_is_stable_under_every_join() {
    let (start, step) = (real_box(&[(-1.0, 1.0)]), || x(0) - x(0) * 0.75);
    let nabla = with_join(JoinKind::Nabla);
    // With its input kept, the join must relate x to it: x = ε₁ ÷ 4 + 3 εᵤ ÷ 4.
    let kept = image_of_cube(&[vec![0.0, 1.0], vec![0.0, 1.0]], &nabla);
    assert_form(&kept.join(&assigned(&kept, 0, step(), &nabla), &nabla).unwrap(), 0, &[0.0, 0.25, 0.75]);
    for settings in JoinKind::ALL.iter().copied().map(with_join) {
        let mut head = start.clone();
        for _ in 0..10 {
            head = start.join(&assigned(&head, 0, step(), &settings), &settings).unwrap();
            assert_eq!(head.bound(0, &settings), Ok(Interval::UNIT));
        }
        assert_eq!(assigned(&head, 0, step(), &settings).is_leq(&head, &settings), Ok(true));
    }
}

#[test]
fn paper_45_a_second_order_filter() {
    let start = real_box(&[(0.0, 1.0), (0.0, 0.0)]);
    let step = |value: &mut AffineSet| {
        value.assign_parallel(&[0, 1], &[x(0) * 1.2 - x(1) * 0.8, x(0)], &DEFAULT).unwrap()
    };
    let mut once = start.clone();
    step(&mut once);
    assert_form(&start.join(&once, &with_join(JoinKind::Nabla)).unwrap(), 0, &[0.6, 0.5, 0.1]);

    // Joining each variable alone gives the paper [−0.8, 1.44] for the next output, and then [−1.92, 1.728].
    let (mut head, mut latest) = (start.clone(), start.clone());
    let mut points = vec![vec![ratio(1, 1), ratio(0, 1)], vec![ratio(0, 1); 2]];
    for separate in [Interval::new(-0.8, 1.44), Interval::new(-1.92, 1.728)] {
        step(&mut latest);
        head = head.join(&latest, &DEFAULT).unwrap();
        latest = head.clone();
        let output = head.bound_expr(&(x(0) * 1.2 - x(1) * 0.8), &DEFAULT).unwrap();
        assert!(output.is_subset(separate.inflate(1e-9)), "{output}");
        let last = points[0].clone();
        points.insert(0, vec![&last[0] * exact(1.2) - &last[1] * exact(0.8), last[0].clone()]);
        assert_represents(&head, &points, &DEFAULT);
    }
}

#[test]
fn paper_46_two_counters_stay_related() {
    let start = real_box(&[(1.0, 1.0), (0.0, 0.0)]);
    let step = |value: &mut AffineSet| {
        value.assume(&[x(0).at_most(10_000.0)], &DEFAULT).unwrap();
        value.assign_parallel(&[0, 1], &[x(0) + 1.0, x(1) + 2.0], &DEFAULT).unwrap();
    };
    let mut once = start.clone();
    step(&mut once);
    let joined = start.join(&once, &DEFAULT).unwrap();
    assert_form(&joined, 0, &[1.5, 0.5]);
    assert_form(&joined, 1, &[1.0, 1.0]);
    for value in [joined, invariant(&start, false, &DEFAULT, step), invariant(&start, true, &DEFAULT, step)] {
        assert_eq!(value.satisfies(&x(1).equals(x(0) * 2.0 - 2.0), &DEFAULT), Ok(true));
    }
}

/// The paper needs a two-valued symbol to get x = 1. Integer dimensions do that job.
#[test]
fn paper_47_a_join_relates_two_constants() {
    for (dimensions, result) in
        [(Dimensions::real(3), Interval::new(0.5, 1.0)), (Dimensions::new(2, 1), Interval::ONE)]
    {
        let start = AffineSet::of_box(dimensions, &[Interval::ZERO, Interval::ZERO, Interval::new(0.0, 1.0)])
            .unwrap();
        let [first, second] =
            [(x(2).below(0.5), [1.0, -1.0]), (x(2).at_least(0.5), [0.0, 1.0])].map(|(test, constants)| {
                let mut side = assumed(&start, &[test], &DEFAULT);
                side.assign_parallel(&[0, 1], &constants.map(Expr::constant), &DEFAULT).unwrap();
                side
            });
        let joined = first.join(&second, &DEFAULT).unwrap();
        assert_close(joined.bound_expr(&(x(1) + x(0) * 2.0), &DEFAULT).unwrap(), Interval::ONE);
        let taken = assigned(&assumed(&joined, &[x(1).above(0.0)], &DEFAULT), 0, x(0) + x(1), &DEFAULT);
        let end = taken.join(&assumed(&joined, &[x(1).at_most(0.0)], &DEFAULT), &DEFAULT).unwrap();
        assert_close(end.bound(0, &DEFAULT).unwrap(), result);
    }
}
