//! Random programs, around the expressions of the common grammar.

use fastrand::Rng;
use taylor1plus::expr::{Binary, Precision, Rounding, Unary};
use taylor1plus::set::Ray;
use taylor1plus::{Comparison, Constraint, Dimensions, Expr, Interval};

use crate::common::generate::Grammar;
use crate::common::random::{Numbers, one_in, pick};
use crate::common::rounding::DIRECTIONS;
use crate::program::{Program, Statement, assign, assume, fraction, var};

fn small(random: &mut Rng) -> f64 {
    random.i32(-2..=2).into()
}

fn real_range(random: &mut Rng) -> Interval {
    let lo = f64::from(random.i32(-20..=10)) / 10.0;
    Interval::new(lo, lo + f64::from(random.i32(2..=30)) / 10.0)
}

fn into_integer(random: &mut Rng) -> Rounding {
    Rounding::new(Precision::Integer, pick(random, &DIRECTIONS))
}

/// Two inputs, then 3 to 6 non-linear assignments that are defined everywhere. The last dimension is the result.
pub fn straight(seed: u64) -> Program {
    fn expr(random: &mut Rng, known: usize, depth: usize) -> Expr {
        let variable = var(if random.bool() { known - 1 } else { random.usize(..known) });
        let constant = f64::from(random.i32(1..=30)) / 10.0;
        let mut operand = || expr(random, known, depth - 1);
        if depth == 0 {
            return variable;
        }
        let (a, b) = (operand(), operand());
        match random.u32(..8) {
            0 => a + b,
            1 => a - constant * b,
            2 => a * (b - constant),
            3 | 4 => a * b,
            5 => a / (constant + variable.clone() * variable),
            6 => (constant + a.clone() * a).sqrt() - b,
            _ => constant - a,
        }
    }
    let random = &mut Rng::with_seed(seed);
    let count = 2 + random.usize(3..=6);
    let start =
        (0..count).map(|dimension| if dimension < 2 { real_range(random) } else { Interval::ZERO }).collect();
    let statement = |target: usize| {
        let depth = random.usize(1..=2);
        let part = expr(random, target, depth);
        // The result depends on both inputs, and on every step.
        assign(target, if target == 2 { part + var(0) * var(1) } else { part - 0.5 * var(target - 1) })
    };
    Program { dimensions: Dimensions::real(count), start, body: (2..count).map(statement).collect() }
}

/// Two integer dimensions, then two real ones.
pub const MIXED: Dimensions = Dimensions::new(2, 2);
/// In a [`finite`] program, what becomes unbounded is at once confined to this range.
pub const WINDOW: Interval = Interval::new(-3.0, 3.0);

/// Every operation, on integers and on one real input whose slope is always 0 or ±1.
///
/// Its tests can only change at multiples of 1/2, so the inputs that are multiples of 1/4 reach every multiple of 1/2
/// that any input reaches.
pub fn finite(seed: u64) -> Program {
    let mut generator = Generator { random: Rng::with_seed(seed), is_finite: true };
    let mut range = |width: i32| {
        let lo = f64::from(generator.random.i32(-3..=1));
        Interval::new(lo, lo + f64::from(generator.random.i32(1..=width)))
    };
    let start = vec![range(5), range(3), range(3), Interval::ZERO];
    Program { dimensions: MIXED, start, body: generator.block(4, 2) }
}

/// Every operation and operator, with roundings, partial operators and inputs anywhere.
pub fn wild(seed: u64) -> Program {
    let mut generator = Generator { random: Rng::with_seed(seed), is_finite: false };
    let whole = Interval::new(-4.0, generator.random.i32(0..20).into());
    let start =
        vec![whole, Interval::ONE, real_range(&mut generator.random), real_range(&mut generator.random)];
    Program { dimensions: MIXED, start, body: generator.block(5, 2) }
}

struct Generator {
    random: Rng,
    is_finite: bool,
}

impl Generator {
    fn block(&mut self, longest: usize, depth: usize) -> Vec<Statement> {
        (0..self.random.usize(1..=longest)).flat_map(|_| self.statements(depth)).collect()
    }

    fn statements(&mut self, depth: usize) -> Vec<Statement> {
        let target = self.random.usize(..4);
        let (first_alike, is_real) = (target & 2, target >= 2);
        let freed = if self.is_finite { target & 1 } else { target };
        let confined = |statement: Statement, dimension: usize| {
            let bounds = vec![var(dimension).at_least(WINDOW.lo), var(dimension).at_most(WINDOW.hi)];
            vec![statement, Statement::Assume(bounds)]
        };
        vec![match self.random.u32(..24) {
            0..=5 if depth > 0 => {
                let [holds, fails] = self.test().map(assume);
                let sides = [holds, fails].map(|test| [vec![test], self.block(2, depth - 1)].concat());
                if self.random.u32(..4) == 0 { Statement::Widen(sides) } else { Statement::Join(sides) }
            }
            6 if depth > 0 => Statement::Join([(); 2].map(|()| self.block(2, depth - 1))),
            7 => assume(self.test()[self.random.usize(..2)].clone()),
            8 => {
                let test = vec![assume(self.test()[1].clone())];
                let other =
                    if self.random.bool() { vec![assume(self.test()[1].clone())] } else { self.block(1, 0) };
                // After the assignment neither side is a tested box, whose points a witness need not account for.
                return vec![assign(0, var(0)), Statement::Meet([test, other])];
            }
            9 => {
                let ranges = (0..4).map(|_| Interval::new(small(&mut self.random) - 2.0, 2.0)).collect();
                Statement::MeetBox(ranges, vec![self.whole(2).at_least(-1.0)])
            }
            10 if self.random.bool() => Statement::Forget(target, true),
            10 => return confined(Statement::Forget(freed, false), freed),
            11 => {
                let shifted = var(target) * pick(&mut self.random, &[-1.0, 1.0]) + small(&mut self.random);
                let expr =
                    if is_real && self.is_finite || self.random.bool() { shifted } else { self.expr(target) };
                return confined(Statement::Substitute(target, expr), target);
            }
            12 => {
                let mut targets = vec![0, 1, 2, 3];
                self.random.shuffle(&mut targets);
                Statement::Permute(targets)
            }
            13 => Statement::Expand(first_alike),
            14 => Statement::Fold(first_alike, first_alike + 1),
            15 => {
                let steps = [
                    (pick(&mut self.random, &[-1.0, 1.0, 2.0]), freed),
                    (small(&mut self.random), 3 - freed),
                ];
                let direction = steps.map(|(step, dimension)| (Interval::point(step), dimension)).into();
                let ray = Statement::AddRay(Ray { direction, is_line: self.random.bool() });
                // Bounds the distance too.
                return [confined(Statement::Assume(Vec::new()), freed), confined(ray, freed)].concat();
            }
            16 => Statement::Assign(vec![target, target ^ 1], vec![self.expr(target), self.expr(target ^ 1)]),
            17 => assign(freed, var(freed) + Interval::new(-1.0, 1.0)),
            _ => assign(target, self.expr(target)),
        }]
    }

    /// A test and its opposite, but for a congruence, which has none.
    fn test(&mut self) -> [Constraint; 2] {
        let kind = self.random.usize(..4);
        let (a, b) =
            (self.expr(kind), if self.random.bool() { var(kind) } else { small(&mut self.random).into() });
        match self.random.u32(..8) {
            0 | 1 => [a.clone().equals(b.clone()), a.differs_from(b)],
            2 => [Constraint::new(a.clone(), Comparison::Multiple(Interval::point(2.0))), a.above(b)],
            3 => [a.clone().below(b.clone()), a.above(b)],
            4 | 5 => [a.clone().below(b.clone()), a.at_least(b)],
            _ => [a.clone().at_most(b.clone()), a.above(b)],
        }
    }

    fn expr(&mut self, target: usize) -> Expr {
        match (target < MIXED.integers, self.is_finite) {
            (true, _) => self.whole(2),
            (false, false) => self.real(),
            (false, true) => {
                let (slope, depth) = (pick(&mut self.random, &[-1.0, 0.0, 1.0, 1.0]), self.random.usize(..2));
                self.whole(depth) + slope * var(self.random.usize(2..4))
            }
        }
    }

    fn whole(&mut self, depth: usize) -> Expr {
        if depth == 0 {
            return if self.random.bool() {
                var(self.random.usize(..2))
            } else {
                small(&mut self.random).into()
            };
        }
        let below = self.random.usize(..depth);
        let (a, b, rounding) =
            (var(self.random.usize(..2)), self.whole(below), into_integer(&mut self.random));
        match self.random.u32(..10) {
            0 | 1 => a + b,
            2 | 3 => b - a,
            4 => a * b,
            5 => a.binary(Binary::Div, b, rounding),
            6 => (a + b).binary(Binary::Div, pick(&mut self.random, &[2.0, 3.0, -2.0]), rounding),
            7 => (a + b) % pick(&mut self.random, &[2.0, 3.0]),
            8 => (b + var(self.random.usize(2..4))).unary(Unary::Cast, rounding),
            _ => b,
        }
    }

    fn real(&mut self) -> Expr {
        let random = &mut self.random;
        let grammar =
            Grammar { variables: MIXED.count(), numbers: pick(random, &[Numbers::Small, Numbers::Inexact]) };
        let tree = grammar.algebraic(random, 2).expr();
        // A constant that is no double.
        if one_in(random, 6) { tree + fraction(random.i32(-20..20), 10) } else { tree }
    }
}
