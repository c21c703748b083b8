use fastrand::Rng;

use crate::common::exact::Dyadic;
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::num::Interval;
use crate::num::simplex::Program;
use crate::num::tableau::Tableau;

/// A program, a feasible point that lies on most of its constraints, and a cost that is least there.
fn program_through_point(rng: &mut Rng, numbers: Numbers) -> (Program, Vec<f64>, Vec<f64>) {
    let mut program = Program::default();
    let coordinate = |_| {
        let bounds = numbers.bounded(rng);
        program.variable(bounds);
        pick(rng, &[bounds.lo, bounds.hi, bounds.mid(), bounds.mid()])
    };
    let point: Vec<f64> = (0..5).map(coordinate).collect();
    let mut costs = vec![0.0; point.len()];
    for _ in 0..rng.usize(..8) {
        let terms: Vec<(usize, f64)> =
            (0..point.len()).map(|variable| (variable, numbers.number(rng))).collect();
        let value = terms.iter().fold(Interval::ZERO, |sum, &(variable, factor)| {
            sum + Interval::point(point[variable]).scale(factor)
        });
        let sign = pick(rng, &[1.0, -1.0]);
        terms.iter().for_each(|&(variable, factor)| {
            costs[variable] = (costs[variable] + sign * factor).clamp(f64::MIN, f64::MAX)
        });
        program.row(terms, if one_in(rng, 5) { value } else { value + Interval::NON_NEGATIVE.scale(sign) });
    }
    (program, point, costs)
}

#[test]
fn bounds_hold_at_a_feasible_point() {
    for_each_seed("simplex", 600, |rng| {
        let numbers = pick(rng, &Numbers::ALL);
        let (program, point, least_there) = program_through_point(rng, numbers);
        for costs in [least_there, point.iter().map(|_| numbers.number(rng)).collect(), Vec::new()] {
            let (value, bound) = (
                Dyadic::of_products(costs.iter().copied().zip(point.iter().copied())),
                program.bound(&costs, &mut Tableau::default()),
            );
            assert!(value.is_in(bound), "{costs:?} ∈ {bound} loses {point:?} in {program:?}");
        }
    });
}

#[test]
fn the_optimum_is_found_and_infeasibility_is_proven() {
    for_each_seed("optimum", 200, |rng| {
        let (mut program, point, costs) = program_through_point(rng, Numbers::Small);
        let least: f64 = costs.iter().zip(&point).map(|(cost, value)| cost * value).sum();
        assert!(
            program.bound(&costs, &mut Tableau::default()).lo >= least - 1e-7,
            "{costs:?} is at least {least} in {program:?}"
        );
        if costs.iter().any(|&cost| cost != 0.0) {
            program.row(costs.into_iter().enumerate(), Interval::new(f64::NEG_INFINITY, least - 0.01));
            assert!(program.lower_bound(&[], &mut Tableau::default()).is_empty(), "{program:?} has no point");
        }
    });
}

/// The cost is a sum of rows with whole multipliers, divided by a number that makes them no doubles.
#[test]
fn unbounded_variables_cancel_exactly_from_any_warm_start() {
    for_each_seed("unbounded", 200, |rng| {
        let (mut program, mut tableau) = (Program::default(), Tableau::default());
        let point = [(); 4].map(|()| f64::from(rng.i32(-9..9)));
        for at in point {
            program.variable(pick(rng, &[Interval::ENTIRE, Interval::new(at - 1.0, f64::INFINITY)]));
        }
        let (mut rows, divisor) = (Vec::new(), pick(rng, &[1.0, 3.0, 7.0]));
        let dot = |factors: &[f64; 4]| factors.iter().zip(point).map(|(factor, at)| factor * at).sum::<f64>();
        for _ in 0..6 {
            let row = [(); 4].map(|()| f64::from(rng.i32(-3..=3)));
            let terms: Vec<_> = row.iter().map(|factor| factor * divisor).enumerate().collect();
            program.row(terms, Interval::new(dot(&row) * divisor, f64::INFINITY));
            rows.push(row);
            let parts = [(); 3].map(|()| pick(rng, &rows));
            let costs = std::array::from_fn(|index| parts.iter().map(|part| part[index]).sum());
            assert_eq!(program.bound(&costs, &mut tableau).lo, dot(&costs), "{costs:?} in {program:?}");
        }
    });
}
