//! The laws that analyzers rely on, at every level and over every noise domain.

use fastrand::Rng;
use taylor1plus::expr::{Binary, Op, Unary};
use taylor1plus::{
    AffineSet, Comparison, Constraint, Dimensions, Effort, Expr, Interval, JoinKind, Settings,
};

use crate::common::random::{Numbers, for_each_seed, pick};
use crate::oracle::formula::Formula;
use crate::oracle::generate::Grammar;
use crate::oracle::machine::{Machine, Tracked};
use crate::{Noise, for_each_level_and_noise, x};

fn is_leq(small: &AffineSet, big: &AffineSet, settings: &Settings) -> bool {
    small.is_leq(big, settings).unwrap()
}

fn assert_laws_of_one(value: &AffineSet, settings: &Settings) {
    let (bottom, top) = (AffineSet::bottom(value.dimensions()), AffineSet::top(value.dimensions()));
    assert!(
        is_leq(&bottom, value, settings) && is_leq(value, &top, settings),
        "it is between bottom and top"
    );
    let mut minimized = value.clone();
    minimized.minimize();
    let twins = [
        ("itself", value.clone()),
        ("its minimization", minimized),
        ("its stored form", AffineSet::from_bytes(&value.to_bytes()).unwrap().0),
        ("its join with itself", value.join(value, settings).unwrap()),
        ("its join with bottom", bottom.join(value, settings).unwrap()),
        ("its meet with itself", value.meet(value, settings).unwrap()),
        ("its meet with top", top.meet(value, settings).unwrap()),
        ("its widening with itself", value.widen(value, settings).unwrap()),
    ];
    for (name, twin) in twins {
        assert!(is_leq(value, &twin, settings), "it is not below {name}");
        assert!(is_leq(&twin, value, settings), "it is not above {name}");
    }
    assert!(value.meet(&bottom, settings).unwrap().is_bottom());
    for constraint in value.to_constraints(settings) {
        for (sign, bound) in [(1.0, constraint.range.lo), (-1.0, constraint.range.hi)] {
            let terms = constraint.terms.iter().map(|&(factor, dimension)| (sign * factor, dimension));
            let side = Constraint::new(Expr::linear(-sign * bound, terms), Comparison::NonNegative);
            let is_entailed = !bound.is_finite() || value.satisfies(&side, settings).unwrap();
            assert!(is_entailed, "it does not entail its own {constraint:?}");
        }
    }
}

fn assert_laws_of_two(a: &AffineSet, b: &AffineSet, settings: &Settings) {
    let [joined, widened, met] =
        [AffineSet::join, AffineSet::widen, AffineSet::meet].map(|op| op(a, b, settings).unwrap());
    assert!(joined.is_eq(&b.join(a, settings).unwrap(), settings).unwrap(), "the join does not commute");
    assert!(met.is_eq(&b.meet(a, settings).unwrap(), settings).unwrap(), "the meet does not commute");
    for (side, operand) in [("first", a), ("second", b)] {
        assert!(is_leq(operand, &joined, settings), "the {side} operand is not below the join");
        assert!(is_leq(operand, &widened, settings), "the {side} operand is not below the widening");
        assert!(is_leq(&met, operand, settings), "the meet is not below the {side} operand");
    }
    assert_eq!(
        is_leq(&widened, a, settings),
        is_leq(b, a, settings),
        "the widening is stable just when the order says so"
    );
    let around = a.widen(&joined, settings).unwrap();
    assert!(
        is_leq(a, &around, settings) && is_leq(b, &around, settings),
        "an operand is not below the widened join"
    );
}

fn machine(rng: &mut Rng, effort: Effort, noise: Noise) -> Machine {
    let (mut settings, numbers) = (noise.settings(effort), pick(rng, &Numbers::ALL));
    settings.join = pick(rng, JoinKind::ALL);
    let mut machine = Machine::new(rng, numbers, settings);
    machine.checks_points = false;
    machine
}

fn lattice(effort: Effort, noise: Noise) {
    for_each_seed(&format!("laws {effort:?} {noise:?}"), 12, |rng| {
        let mut machine = machine(rng, effort, noise);
        for _ in 0..12 {
            machine.step();
            let (a, b): (Tracked, Tracked) = (machine.operand(), machine.operand());
            machine.note(format!("the laws of v{} and v{}", a.name, b.name));
            assert_laws_of_one(&a.value, &machine.settings);
            assert_laws_of_two(&a.value, &b.value, &machine.settings);
            let tested = machine.assume_any(&a);
            assert!(is_leq(&tested.value, &a.value, &machine.settings), "a test is not below its operand");
        }
    });
}

for_each_level_and_noise!(lattice);

/// Plain interval arithmetic, for a formula with no rounding.
fn by_intervals(formula: &Formula, ranges: &[Interval]) -> Option<Interval> {
    let mut stack: Vec<Interval> = Vec::new();
    for &node in &formula.0 {
        let range = match node {
            Op::Unary(_, rounding) | Op::Binary(_, rounding) | Op::Call(_, rounding)
                if !rounding.is_exact() =>
            {
                return None;
            }
            Op::Constant(constant) => constant.outer(),
            Op::Variable(dimension) => ranges[dimension],
            Op::Term(factor, dimension) => stack.pop()? + factor.outer() * ranges[dimension],
            Op::Unary(Unary::Neg, _) => -stack.pop()?,
            Op::Unary(Unary::Cast, _) => stack.pop()?,
            Op::Unary(Unary::Sqrt, _) => stack.pop()?.sqrt(),
            Op::Binary(op, _) => match (op, stack.pop()?, stack.pop()?) {
                // A divisor that turns out to be 0 gives any real, whatever its interval gave.
                (Binary::Div | Binary::Mod, right, _) if right.contains(0.0) => Interval::ENTIRE,
                (Binary::Pow, right, left) if left.contains(0.0) && right.lo < 0.0 => Interval::ENTIRE,
                (Binary::Add, right, left) => left + right,
                (Binary::Sub, right, left) => left - right,
                (Binary::Mul, right, left) => left * right,
                (Binary::Div, right, left) => left / right,
                (Binary::Mod, right, left) => left.remainder(right),
                (Binary::Pow, right, left) => left.pow(right),
            },
            Op::Call(function, _) => function.range(&stack.split_off(stack.len() - function.arity())),
            _ => return None,
        };
        stack.push(Some(range).filter(|range| !range.is_empty())?);
    }
    stack.pop()
}

/// Runs one statement on a value and on a box.
fn run_statement(
    state: &mut (AffineSet, Vec<Interval>),
    grammar: Grammar,
    depth: u32,
    settings: &Settings,
    rng: &mut Rng,
) {
    let (dimension, formula) = (rng.usize(..grammar.variables), grammar.formula(rng));
    if depth > 0 && rng.u32(..3) == 0 {
        let middle = state.1[dimension].mid();
        let sides = [Interval::new(f64::NEG_INFINITY, middle), Interval::new(middle, f64::INFINITY)];
        let [first, second] = sides.map(|side| {
            let mut branch = state.clone();
            let test =
                if side.lo == middle { x(dimension).at_least(middle) } else { x(dimension).at_most(middle) };
            branch.0.assume(&[test], settings).unwrap();
            branch.1[dimension] = branch.1[dimension].meet(side);
            (0..2).for_each(|_| run_statement(&mut branch, grammar, depth - 1, settings, rng));
            branch
        });
        *state = (
            first.0.join(&second.0, settings).unwrap(),
            first.1.iter().zip(second.1).map(|(a, b)| a.hull(b)).collect(),
        );
    } else if let Some(range) = by_intervals(&formula, &state.1) {
        state.0.assign(dimension, &formula.expr(), settings).unwrap();
        state.1[dimension] = range;
    }
    let found = state.0.to_box(settings);
    let is_within = found.iter().zip(&state.1).all(|(own, plain)| own.is_subset(*plain));
    assert!(is_within, "{found:?} is wider than {:?}, after x{dimension} := {formula:?} or a join", state.1);
}

fn never_wider_than_intervals(effort: Effort, noise: Noise) {
    for_each_seed(&format!("intervals {effort:?} {noise:?}"), 20, |rng| {
        let (mut settings, grammar) =
            (noise.settings(effort), Grammar { variables: 3, numbers: pick(rng, &Numbers::ALL) });
        settings.join = pick(rng, JoinKind::ALL);
        let ranges: Vec<Interval> = (0..3).map(|_| grammar.numbers.interval(rng)).collect();
        let mut state = (AffineSet::of_box(Dimensions::real(3), &ranges).unwrap(), ranges);
        (0..6).for_each(|_| run_statement(&mut state, grammar, 2, &settings, rng));
    });
}

for_each_level_and_noise!(never_wider_than_intervals);

/// A value remembers 32 of those above it, so the law is promised for chains up to that length.
#[test]
fn a_chain_of_tests_and_meets_descends() {
    for noise in [Noise::Intervals, Noise::LinearPrograms] {
        let settings = noise.settings(Effort::Default);
        let mut value = crate::real_box(&[(-1.0, 1.0); 3]);
        for step in 0..20 {
            let (angle, before) = (f64::from(step) * 2.4, value.clone());
            let mut cut = crate::real_box(&[(-1.0, 1.0); 3]);
            cut.assign(2, &(x(0) * angle.cos() * 0.4 + x(1) * angle.sin() * 0.4 + x(2) * 0.3), &settings)
                .unwrap();
            if step % 2 == 0 {
                value = value.meet(&cut, &settings).unwrap();
                assert!(is_leq(&value, &cut, &settings), "step {step} over {noise:?}");
            } else {
                value.assume(&[(x(0) * angle.cos() + x(1) * angle.sin()).at_most(0.9)], &settings).unwrap();
            }
            assert!(!value.is_bottom() && is_leq(&value, &before, &settings), "step {step} over {noise:?}");
        }
    }
}

#[test]
fn long_sums_are_never_wider_than_intervals() {
    for_each_seed("long sums and intervals", 50, |rng| {
        let (settings, longest) = (Settings::default(), rng.usize(..8));
        let mut value = crate::real_box(&[(1.0, 2.0); 9]);
        value.assign(longest, &(x(longest) + x(8)), &settings).unwrap();
        let (factors, ranges) = ([(); 8].map(|()| rng.f64() - 0.5), value.to_box(&settings));
        let plain = factors
            .iter()
            .zip(ranges)
            .fold(Interval::ZERO, |sum, (&factor, range)| sum + range.scale(factor));
        value.assign(8, &Expr::linear(0.0, factors.into_iter().zip(0..)), &settings).unwrap();
        assert!(value.bound(8, &settings).unwrap().is_subset(plain), "{factors:?}");
    });
}
