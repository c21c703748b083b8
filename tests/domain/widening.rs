//! Widening ends, and keeps what is stable.

use fastrand::Rng;
use taylor1plus::{AffineSet, Dimensions, Effort, Expr, Interval, JoinKind, Settings};

use crate::common::random::{Numbers, for_each_seed, pick};
use crate::oracle::machine::{Machine, Tracked};
use crate::{DEFAULT, Noise, for_each_level_and_noise, real_box, x};

/// The invariant of a loop, found as analyzers do. It takes at most 34n + 1 steps for n variables.
pub fn invariant(
    start: &AffineSet,
    joins_first: bool,
    settings: &Settings,
    body: impl Fn(&mut AffineSet),
) -> AffineSet {
    let mut head = start.clone();
    for _ in 0..=34 * start.dimensions().count() + 1 {
        let mut next = head.clone();
        body(&mut next);
        if joins_first {
            next = head.join(&next, settings).unwrap();
        }
        if next.is_leq(&head, settings).unwrap() {
            return head;
        }
        head = head.widen(&next, settings).unwrap();
    }
    panic!("the widening goes on at {:?}", head.to_box(settings));
}

/// A value that may reach just beyond `head`. Moving little, and one variable at a time, makes a chain longest.
fn challenge(machine: &mut Machine, head: &Tracked, style: u32, rng: &mut Rng) -> AffineSet {
    let (mut value, settings) = (head.value.clone(), machine.settings.clone());
    let [target, source] = [(); 2].map(|()| rng.usize(..machine.dimensions.count()));
    let nudge = pick(rng, &[1.0, -1.0]) * pick(rng, &[1e-12, 1e-4, 1.0]);
    match if style == 3 { rng.u32(..3) } else { style } {
        0 => value.assign(target, &(x(target) * pick(rng, &[1.0, 0.999]) + nudge), &settings).unwrap(),
        1 => value.assign(target, &(x(target) + x(source) * nudge), &settings).unwrap(),
        _ => {
            machine.values.push(head.clone());
            machine.step();
            value = machine.values.pop().unwrap().value;
            machine.values.truncate(3);
        }
    }
    value
}

fn any_sequence_moves_at_most_34n_plus_1_times(effort: Effort, noise: Noise) {
    for_each_seed(&format!("widening {effort:?} {noise:?}"), 8, |rng| {
        let (mut settings, numbers) = (noise.settings(effort), pick(rng, &Numbers::ALL));
        settings.join = pick(rng, JoinKind::ALL);
        let mut machine = Machine::new(rng, numbers, settings.clone());
        machine.checks_points = false;
        (0..4).for_each(|_| machine.step());
        let (mut head, style, joins_first) = (machine.operand(), rng.u32(..4), rng.bool());
        let (most, mut moves, mut rests) = (34 * machine.dimensions.count() + 1, 0, 0);
        while rests < 12 {
            let body = challenge(&mut machine, &head, style, rng);
            let next = if joins_first { head.value.join(&body, &settings).unwrap() } else { body.clone() };
            let widened = head.value.widen(&next, &settings).unwrap();
            (moves, rests) = if widened.is_leq(&head.value, &settings).unwrap() {
                assert_eq!(body.is_leq(&widened, &settings), Ok(true), "an analyzer could not stop");
                (moves, rests + 1)
            } else {
                (moves + 1, 0)
            };
            assert!(moves <= most, "style {style} still moves {:?}", widened.to_box(&settings));
            head.value = widened;
        }
    });
}

for_each_level_and_noise!(any_sequence_moves_at_most_34n_plus_1_times);

fn loops_keep_what_is_stable(effort: Effort, noise: Noise) {
    let settings = noise.settings(effort);
    for joins_first in [false, true] {
        // The limit of this loop is [−4, 4].
        let contraction = x(0) * 0.75 + Interval::UNIT;
        let step = |value: &mut AffineSet| value.assign(0, &contraction, &settings).unwrap();
        let range =
            invariant(&real_box(&[(0.0, 0.0)]), joins_first, &settings, step).bound(0, &settings).unwrap();
        assert!(
            Interval::symmetric(4.0).is_subset(range) && range.is_subset(Interval::symmetric(4.5)),
            "{range}"
        );

        let start =
            AffineSet::of_box(Dimensions::new(3, 0), &[Interval::ZERO, Interval::ONE, Interval::UNIT])
                .unwrap();
        let step = |value: &mut AffineSet| {
            value.assign_parallel(&[0, 1], &[x(0) + 3.0, x(1) + 5.0], &settings).unwrap()
        };
        let counted = invariant(&start, joins_first, &settings, step);
        assert_eq!(
            counted.to_box(&settings),
            [Interval::NON_NEGATIVE, Interval::new(1.0, f64::INFINITY), Interval::UNIT]
        );
        if effort != Effort::Fastest {
            assert_eq!(counted.bound_expr(&(x(1) * 3.0 - x(0) * 5.0), &settings), Ok(Interval::point(3.0)));
        }
    }
}

for_each_level_and_noise!(loops_keep_what_is_stable);

/// The invariant of a loop whose entry is joined in at each turn, with three joins before the first widening.
fn delayed_invariant(entry: &AffineSet, body: impl Fn(&mut AffineSet)) -> AffineSet {
    let mut head = entry.clone();
    for turn in 0..=34 * entry.dimensions().count() + 5 {
        let mut next = head.clone();
        body(&mut next);
        next = entry.join(&next, &DEFAULT).unwrap();
        if next.is_leq(&head, &DEFAULT).unwrap() {
            return next;
        }
        next = head.join(&next, &DEFAULT).unwrap();
        head = if turn < 3 { next } else { head.widen(&next, &DEFAULT).unwrap() };
    }
    panic!("the widening goes on at {:?}", head.to_box(&DEFAULT));
}

#[test]
fn variables_that_feed_one_another_stay_bounded_if_the_loop_contracts() {
    for_each_seed("coupled contractions", 40, |rng| {
        let (count, rate, is_delay_line) = (rng.usize(2..=4), 0.4 + 0.45 * rng.f64(), rng.bool());
        let row = |index: usize| {
            let factors: Vec<f64> = (0..count).map(|_| rng.f64() - 0.5).collect();
            let scale = rate / factors.iter().map(|factor| factor.abs()).sum::<f64>();
            let mixed =
                Expr::linear(Interval::new(0.0, 1.0), factors.iter().map(|factor| factor * scale).zip(0..));
            if is_delay_line && index > 0 { x(index - 1) } else { mixed }
        };
        // The last variable counts the turns, and must not drag the others along.
        let rows: Vec<Expr> = (0..count).map(row).chain([x(count) + 1.0]).collect();
        let step = |value: &mut AffineSet| {
            value.assign_parallel(&Vec::from_iter(0..=count), &rows, &DEFAULT).unwrap()
        };
        let ranges = delayed_invariant(&real_box(&vec![(0.0, 0.0); count + 1]), step).to_box(&DEFAULT);
        let limit = Interval::symmetric(3.0 / (1.0 - rate));
        assert!(ranges[..count].iter().all(|range| range.is_subset(limit)), "{ranges:?} leaves {limit}");
        assert_eq!(ranges[count], Interval::NON_NEGATIVE);
    });
}

#[test]
fn a_filter_that_runs_many_steps_per_turn_gets_nearly_its_true_range() {
    for_each_seed("unrolled filters", 6, |rng| {
        let (modulus, angle) = (0.6 + 0.2 * rng.f64(), 0.4 + 2.0 * rng.f64());
        let factors = [2.0 * modulus * angle.cos(), -modulus * modulus];
        let rows = [Expr::linear(Interval::new(0.0, 1.0), factors.into_iter().zip(0..)), x(0)];
        let run = |value: &mut AffineSet, steps| {
            (0..steps).for_each(|_| value.assign_parallel(&[0, 1], &rows, &DEFAULT).unwrap())
        };
        let entry = real_box(&[(0.0, 0.0); 2]);
        let mut unrolled = entry.clone();
        run(&mut unrolled, 160);
        let truth = unrolled.bound(0, &DEFAULT).unwrap();
        let found = delayed_invariant(&entry, |value| run(value, 16)).bound(0, &DEFAULT).unwrap();
        assert!(
            truth.is_subset(found.inflate(1e-9)) && found.width() < 1.05 * truth.width(),
            "{found} for {truth}"
        );
    });
}

/// An inner loop is widened and narrowed again at each turn of the outer one, so its variables grow old.
#[test]
fn a_value_may_be_widened_and_narrowed_without_end() {
    let mut value = real_box(&[(0.0, 1.0), (0.0, 0.0)]);
    for turn in 0..300 {
        let mut next = real_box(&[(0.0, 2.0), (0.0, 0.0)]);
        next.assign(1, &(x(0) * f64::from(turn % 2)), &DEFAULT).unwrap();
        value = value.widen(&next, &DEFAULT).unwrap();
        assert!(next.is_leq(&value, &DEFAULT).unwrap());
        value.assume(&[x(0).at_most(1.0)], &DEFAULT).unwrap();
        value.assign(1, &Expr::constant(0.0), &DEFAULT).unwrap();
    }
}

#[test]
fn a_widened_value_that_a_test_narrows_is_below_the_old_one_again() {
    let old = real_box(&[(0.0, 1.0)]);
    let mut value = old.widen(&real_box(&[(0.0, 2.0)]), &DEFAULT).unwrap();
    value.assume(&[x(0).at_most(0.5)], &DEFAULT).unwrap();
    assert_eq!(value.is_leq(&old, &DEFAULT), Ok(true));
}
