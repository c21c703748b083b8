//! One operator at a time, with its operands kept beside its result, so that nothing hides an error.

use fastrand::Rng;
use num_traits::Signed;
use taylor1plus::expr::{Binary, Rounding, Unary};
use taylor1plus::{AffineSet, Comparison, Dimensions, Interval, Settings};

use crate::common::exact::{Exact, enclosure, exact, holds, power_of_two, ratio};
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::oracle::formula::{Condition, Formula};
use crate::oracle::machine::{Machine, Tracked};
use crate::oracle::membership::assert_represents;
use crate::oracle::rounding::{all_roundings, round};
use crate::{DEFAULT, EFFORTS, assigned, assumed, image, real_box, x};

const BINARY: [Binary; 6] = [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div, Binary::Mod, Binary::Pow];

/// Each operator on the first variables, and each with a constant operand.
fn formulas(rounding: Rounding, numbers: Numbers, rng: &mut Rng) -> Vec<Formula> {
    let [first, second] = [0, 1].map(Formula::variable);
    let mut all = [Unary::Neg, Unary::Cast, Unary::Sqrt].map(|op| first.clone().unary(op, rounding)).to_vec();
    for op in BINARY {
        let constant = Formula::constant(match op {
            Binary::Pow => Interval::point(pick(rng, &[-3.0, -1.0, -0.5, 0.0, 0.5, 1.5, 2.0, 3.0, 6.0])),
            _ if one_in(rng, 3) => numbers.interval(rng),
            _ => Interval::point(numbers.number(rng)),
        });
        let (left, right) =
            pick(rng, &[(&first, &constant), (&first, &constant), (&constant, &first), (&first, &first)]);
        all.extend([
            first.clone().binary(op, second.clone(), rounding),
            left.clone().binary(op, right.clone(), rounding),
        ]);
    }
    all
}

/// Assigns the formula to the last variable, and tests it against one of its values.
fn apply(machine: &mut Machine, start: &Tracked, formula: Formula) {
    let last = machine.dimensions.count() - 1;
    machine.assign(start, &(vec![last], vec![formula.clone()]));
    if let Some(value) = start.points.first().and_then(|point| formula.evaluate(point, &mut machine.rng)) {
        let difference = formula.real(Binary::Sub, Formula::constant(enclosure(&value)));
        let comparison = pick(&mut machine.rng, &[Comparison::Zero, Comparison::NonNegative]);
        machine.assume(start, &[Condition(difference, comparison)]);
    }
}

fn every_operator_and_rounding(numbers: Numbers) {
    for rounding in all_roundings() {
        for_each_seed(
            &format!("{numbers:?} {rounding:?}"),
            if rounding.is_exact() { 25 } else { 2 },
            |rng| {
                let dimensions = pick(
                    rng,
                    &[Dimensions::real(3), Dimensions::real(3), Dimensions::new(2, 1), Dimensions::new(3, 0)],
                );
                let settings = Settings::with_effort(pick(rng, &EFFORTS));
                let mut machine = Machine::over(dimensions, rng, numbers, settings);
                let mut start = machine.operand();
                if rng.bool() {
                    let related = Formula::constant(0.0)
                        .plus_term(numbers.number(rng), 0)
                        .plus_term(numbers.number(rng), 1);
                    start = machine.assign(&start, &(vec![1], vec![related]));
                }
                start.points.truncate(3);
                formulas(rounding, numbers, rng)
                    .into_iter()
                    .for_each(|formula| apply(&mut machine, &start, formula));
            },
        );
    }
}

#[test]
fn every_operator_and_rounding_on_ordinary_numbers() {
    every_operator_and_rounding(Numbers::Inexact);
}

#[test]
fn every_operator_and_rounding_at_the_edges() {
    every_operator_and_rounding(Numbers::Extreme);
}

#[test]
fn every_rounding_of_a_range_holds_the_results_next_to_ties() {
    let near = |center: Exact, exponent: i64| {
        (-4..=4).map(move |quarters| &center + ratio(quarters, 4) * power_of_two(exponent))
    };
    let places = [
        (0.0, 0),
        (2.0, 0),
        (1.0, -23),
        (1.0, -52),
        (1.0, -63),
        (1.0, -112),
        (0.0, -149),
        (0.0, -1074),
        (f32::MAX.into(), 104),
        (f64::MAX, 971),
    ];
    let mut rng = Rng::with_seed(0);
    for (rounding, (center, exponent)) in
        all_roundings().flat_map(|rounding| places.map(|place| (rounding, place)))
    {
        for sign in [1.0, -1.0] {
            let inputs: Vec<Exact> = near(exact(center * sign), exponent).collect();
            for part in [&inputs[..], &inputs[..3], &inputs[4..7], &inputs[6..7]] {
                let range = enclosure(&part[0]).hull(enclosure(&part[part.len() - 1]));
                let value = assigned(
                    &real_box(&[(range.lo, range.hi), (0.0, 0.0)]),
                    1,
                    x(0).unary(Unary::Cast, rounding),
                    &DEFAULT,
                );
                let pair =
                    |input: &Exact| Some(vec![input.clone(), round(input.clone(), rounding, &mut rng)?]);
                assert_represents(
                    &value,
                    &part
                        .iter()
                        .step_by(if part.len() > 3 { 3 } else { 1 })
                        .filter_map(pair)
                        .collect::<Vec<_>>(),
                    &DEFAULT,
                );
            }
        }
    }
}

#[test]
fn every_sign_case_of_division_and_mod() {
    let bounds = [f64::NEG_INFINITY, -7.0, -2.0, 0.0, 3.0, 5.0, f64::INFINITY];
    let ranges: Vec<Interval> =
        (0..6).flat_map(|lo| (lo.max(1)..7).map(move |hi| Interval::new(bounds[lo], bounds[hi]))).collect();
    let mut rng = Rng::with_seed(0);
    for (&a, &b) in ranges.iter().flat_map(|a| ranges.iter().map(move |b| (a, b))) {
        for (op, integers) in [(Binary::Div, 0), (Binary::Mod, 0), (Binary::Mod, 2)] {
            let formula = Formula::variable(0).real(op, Formula::variable(1));
            let start =
                AffineSet::of_box(Dimensions::new(integers, 3 - integers), &[a, b, Interval::ZERO]).unwrap();
            let ends = |range: Interval| {
                [range.lo, range.hi, 1f64.clamp(range.lo, range.hi)].map(|end| exact(end.clamp(-99.0, 99.0)))
            };
            let pairs = ends(a).into_iter().flat_map(|left| ends(b).map(|right| vec![left.clone(), right]));
            let points: Vec<_> = pairs
                .filter_map(|pair| Some([pair.clone(), vec![formula.evaluate(&pair, &mut rng)?]].concat()))
                .collect();
            assert_represents(&assigned(&start, 2, formula.expr(), &DEFAULT), &points, &DEFAULT);
        }
    }
}

/// A line's error is greatest at the ends of the range and where the curve is parallel to it.
#[test]
fn roots_and_reciprocals_hold_their_ends_and_their_tangent_points() {
    for_each_seed("tangents", 300, |rng| {
        let numbers = pick(rng, &Numbers::ALL);
        let range = numbers.bounded(rng).abs().hull(Interval::point(numbers.number(rng).abs()));
        let (sign, is_root) = pick(rng, &[(1.0, true), (1.0, false), (-1.0, false)]);
        let signed = range.scale(sign);
        let formula = if is_root { x(0).sqrt() } else { 1.0 / x(0) };
        let value = assigned(&real_box(&[(signed.lo, signed.hi), (0.0, 0.0)]), 1, formula, &DEFAULT);
        let [input, output] = [0, 1].map(|dimension| value.form(dimension).unwrap().unwrap().terms);
        let slope = output
            .iter()
            .zip(&input)
            .find(|(a, b)| a.symbol == b.symbol)
            .map_or(1.0, |(a, b)| a.deviation / b.deviation);
        let places = if is_root {
            [range.lo.sqrt(), range.hi.sqrt(), 0.5 / slope]
        } else {
            [range.lo, range.hi, (-slope).sqrt().recip()]
        };
        let nearby = places.into_iter().flat_map(|place| [place.next_down(), place, place.next_up()]);
        let point = |place: Exact| {
            if is_root {
                vec![&place * &place, place]
            } else {
                vec![&place * exact(sign), place.recip() * exact(sign)]
            }
        };
        let points: Vec<_> = nearby
            .filter(|place| place.is_finite())
            .map(exact)
            .filter(Exact::is_positive)
            .map(point)
            .collect();
        assert_represents(
            &value,
            &points.into_iter().filter(|point| holds(signed, &point[0])).collect::<Vec<_>>(),
            &DEFAULT,
        );
    });
}

/// Long forms take the vector path, and constrained symbols are moved to the middle of their ranges.
#[test]
fn products_of_long_forms_hold_their_corners() {
    for_each_seed("long products", 80, |rng| {
        let (settings, count) = (Settings::with_effort(pick(rng, &EFFORTS)), pick(rng, &[2, 3, 9, 12, 20]));
        let cube = real_box(&vec![(-1.0, 1.0); count]);
        let ranges: Vec<Interval> = (0..count)
            .map(|_| {
                if one_in(rng, 3) {
                    Numbers::Inexact.bounded(rng).scale(0.01).hull(Interval::point(0.5)).meet(Interval::UNIT)
                } else {
                    Interval::UNIT
                }
            })
            .collect();
        let tests: Vec<_> = (0..count)
            .flat_map(|input| [x(input).at_least(ranges[input].lo), x(input).at_most(ranges[input].hi)])
            .collect();
        let (gaps, offset) = (pick(rng, &[2, 50]), pick(rng, &[0.0, 5.0, 100.0]));
        let mut entry = |column| {
            if column == 0 {
                offset
            } else if one_in(rng, gaps) {
                0.0
            } else {
                Numbers::Inexact.number(rng).clamp(-4.0, 4.0)
            }
        };
        let mut rows =
            vec![(0..=count).map(&mut entry).collect::<Vec<f64>>(), (0..=count).map(&mut entry).collect()];
        rows.push(vec![0.0; count + 1]);
        let formula = Formula::variable(0)
            .real(pick(rng, &[Binary::Mul, Binary::Mul, Binary::Div]), Formula::variable(1));
        let value = assigned(
            &image(&assumed(&cube, &tests, &DEFAULT), &rows, &DEFAULT),
            2,
            formula.expr(),
            &settings,
        );
        let corner = |turn: i32| {
            let (sine, cosine) = (f64::from(turn) * 0.4).sin_cos();
            let end = |input: usize| {
                if rows[0][input + 1] * cosine + rows[1][input + 1] * sine > 0.0 {
                    ranges[input].hi
                } else {
                    ranges[input].lo
                }
            };
            let at = |row: &Vec<f64>| {
                (0..count).fold(exact(row[0]), |sum, input| sum + exact(row[input + 1]) * exact(end(input)))
            };
            let pair = vec![at(&rows[0]), at(&rows[1])];
            Some([pair.clone(), vec![formula.evaluate(&pair, rng)?]].concat())
        };
        assert_represents(
            &value,
            &(0..16).step_by(if count > 3 { 2 } else { 1 }).filter_map(corner).collect::<Vec<_>>(),
            &settings,
        );
    });
}
