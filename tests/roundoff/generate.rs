//! Random programs with branches and loops, in every precision and direction.

use fastrand::Rng;
use taylor1plus::Interval;
use taylor1plus::expr::{Binary, Direction, Function, Op, Precision, Rounding, Unary};

use crate::common::exact::{Exact, exact, ratio};
use crate::common::random::{Numbers, one_in, pick};

/// The first two count the turns of loops, and the third is any integer.
pub const INTEGERS: usize = 3;
pub const VARIABLES: usize = 7;

#[derive(Clone, Debug)]
pub enum Formula {
    Number(Exact),
    Variable(usize),
    Apply(Op, Vec<Formula>),
}

/// `formula ≥ 0`, or `> 0`, or `= 0`.
#[derive(Clone, Debug)]
pub struct Test(pub Formula, pub Sign);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sign {
    NonNegative,
    Positive,
    Zero,
}

#[derive(Clone, Debug)]
pub enum Step {
    /// A float of the program's format, within the range.
    Input(usize, Interval),
    Assign(usize, Formula),
    /// The first block runs if all the tests pass.
    If(Vec<Test>, Vec<Step>, Vec<Step>),
    While(Vec<Test>, Vec<Step>),
}

#[derive(Clone, Debug)]
pub struct Tree {
    /// The rounding into the format of the inputs, which most operators have too.
    pub cast: Op,
    pub steps: Vec<Step>,
}

const DIRECTIONS: [Direction; 5] =
    [Direction::Nearest, Direction::Zero, Direction::Up, Direction::Down, Direction::Any];
/// `None` is half precision.
const FORMATS: [Option<Precision>; 5] = [
    None,
    Some(Precision::Single),
    Some(Precision::Double),
    Some(Precision::Extended),
    Some(Precision::Quad),
];

struct Generator<'a> {
    rng: &'a mut Rng,
    format: Option<Precision>,
    is_mixed: bool,
    numbers: Numbers,
}

pub fn generate(rng: &mut Rng) -> Tree {
    let format = if rng.bool() { FORMATS[rng.usize(1..3)] } else { pick(rng, &FORMATS) };
    let numbers =
        pick(rng, &[Numbers::Small, Numbers::Inexact, Numbers::Inexact, Numbers::Inexact, Numbers::Extreme]);
    let mut generator = Generator { is_mixed: one_in(rng, 3), rng, format, numbers };
    let mut steps: Vec<Step> = (0..INTEGERS).map(|each| Step::Assign(each, whole(0))).collect();
    steps.extend((INTEGERS..VARIABLES).map(|each| generator.input(each)));
    steps.extend(generator.block(0, 0));
    let nearest = |precision| Op::Unary(Unary::Cast, Rounding::new(precision, Direction::Nearest));
    Tree { cast: format.map_or(Op::Half(Direction::Nearest), nearest), steps }
}

fn whole(number: i64) -> Formula {
    Formula::Number(ratio(number, 1))
}

fn exactly(op: Binary, left: Formula, right: Formula) -> Formula {
    Formula::Apply(Op::Binary(op, Rounding::EXACT), vec![left, right])
}

impl Generator<'_> {
    fn real(&mut self) -> usize {
        self.rng.usize(INTEGERS..VARIABLES)
    }

    fn input(&mut self, target: usize) -> Step {
        let start = self.numbers.number(self.rng);
        let range = match self.rng.u32(..4) {
            0 => {
                Interval::point(start).hull(Interval::point(start * 1.01)).meet(Interval::symmetric(f64::MAX))
            }
            1 => Interval::new(1.0, 2.0).scale(pick(self.rng, &[0.5, 1.0, -2.0])),
            _ => self.numbers.bounded(self.rng),
        };
        Step::Input(target, if range.is_point() { Interval::UNIT } else { range })
    }

    fn rounded(&mut self, op: impl FnOnce(Rounding) -> Op, operands: Vec<Formula>) -> Formula {
        let is_odd = self.is_mixed && self.rng.bool();
        let format = if is_odd { pick(self.rng, &FORMATS) } else { self.format };
        let direction = if is_odd { pick(self.rng, &DIRECTIONS) } else { Direction::Nearest };
        match format {
            _ if is_odd && one_in(self.rng, 6) => Formula::Apply(op(Rounding::EXACT), operands),
            Some(precision) => Formula::Apply(op(Rounding::new(precision, direction)), operands),
            None => Formula::Apply(Op::Half(direction), vec![Formula::Apply(op(Rounding::EXACT), operands)]),
        }
    }

    fn number(&mut self) -> Formula {
        let number = Formula::Number(match self.rng.u32(..3) {
            0 => ratio(self.rng.i64(-30..30), 10),
            1 => exact(2f64.powi(self.rng.i32(-3..3))),
            _ => exact(self.numbers.number(self.rng)),
        });
        if one_in(self.rng, 4) {
            number
        } else {
            self.rounded(|how| Op::Unary(Unary::Cast, how), vec![number])
        }
    }

    fn whole_part(&mut self, operand: Formula) -> Formula {
        let rounding = Rounding::new(Precision::Integer, pick(self.rng, &DIRECTIONS[1..4]));
        Formula::Apply(Op::Unary(Unary::Cast, rounding), vec![operand])
    }

    fn formula(&mut self, depth: u32) -> Formula {
        if depth == 0 || one_in(self.rng, 6) {
            return match self.rng.u32(..10) {
                0..3 => self.number(),
                3 => Formula::Variable(self.rng.usize(..INTEGERS)),
                _ => Formula::Variable(self.real()),
            };
        }
        let kind = self.rng.u32(..40);
        let function = pick(self.rng, Function::ALL);
        let mut operands = |count: usize| (0..count).map(|_| self.formula(depth - 1)).collect::<Vec<_>>();
        match kind {
            0..30 => {
                let op = [Binary::Add, Binary::Sub, Binary::Mul, Binary::Add, Binary::Mul, Binary::Div]
                    [kind as usize % 6];
                let operands = operands(2);
                self.rounded(|how| Op::Binary(op, how), operands)
            }
            30 | 31 => {
                let (op, operands) = ([Unary::Sqrt, Unary::Cast][kind as usize % 2], operands(1));
                self.rounded(|how| Op::Unary(op, how), operands)
            }
            32 => Formula::Apply(Op::Unary(Unary::Neg, Rounding::EXACT), operands(1)),
            33 => Formula::Apply(Op::Binary(Binary::Mod, Rounding::EXACT), operands(2)),
            34 => {
                let operand = operands(1).remove(0);
                self.whole_part(operand)
            }
            _ => {
                let function = if kind == 35 { Function::Fma } else { function };
                let operands = operands(function.arity());
                self.rounded(|how| Op::Call(function, how), operands)
            }
        }
    }

    /// Often a formula against its real value, so that the two runs do part.
    fn test(&mut self) -> Test {
        let (left, right) = match self.rng.u32(..4) {
            0 => {
                let (op, left, right) =
                    (pick(self.rng, &[Binary::Add, Binary::Mul]), self.formula(0), self.formula(0));
                (
                    self.rounded(|how| Op::Binary(op, how), vec![left.clone(), right.clone()]),
                    exactly(op, left, right),
                )
            }
            1 => (Formula::Variable(self.real()), Formula::Variable(self.real())),
            _ => (self.formula(1), self.number()),
        };
        let signs = [Sign::NonNegative, Sign::Positive, Sign::NonNegative, Sign::Positive, Sign::Zero];
        Test(exactly(Binary::Sub, left, right), pick(self.rng, &signs))
    }

    fn block(&mut self, depth: u32, loops: usize) -> Vec<Step> {
        let count = if depth == 0 { self.rng.u32(2..6) } else { self.rng.u32(..3) };
        (0..count).flat_map(|_| self.steps(depth, loops)).collect()
    }

    fn steps(&mut self, depth: u32, loops: usize) -> Vec<Step> {
        let target = self.real();
        match self.rng.u32(..16) {
            0..3 if depth < 3 => {
                let tests = (0..1 + u32::from(one_in(self.rng, 4))).map(|_| self.test()).collect();
                vec![Step::If(tests, self.block(depth + 1, loops), self.block(depth + 1, loops))]
            }
            3 | 4 if loops < 2 && depth < 2 => self.looping(depth, loops),
            5 => vec![self.input(target)],
            6 => {
                let formula = self.formula(2);
                vec![Step::Assign(INTEGERS - 1, self.whole_part(formula))]
            }
            _ => vec![Step::Assign(target, self.formula(2))],
        }
    }

    /// A counted loop that accumulates or filters, and may also stop on a test of floats.
    fn looping(&mut self, depth: u32, counter: usize) -> Vec<Step> {
        let turns = if one_in(self.rng, 8) && depth == 0 { self.rng.i64(33..45) } else { self.rng.i64(1..7) };
        let mut tests =
            vec![Test(exactly(Binary::Sub, whole(turns), Formula::Variable(counter)), Sign::Positive)];
        let (target, addend) = (self.real(), self.formula(1));
        let mut kept = Formula::Variable(target);
        if self.rng.bool() {
            let factor = Formula::Number(ratio(self.rng.i64(-9..10), 10));
            kept = self.rounded(|how| Op::Binary(Binary::Mul, how), vec![factor, kept]);
        }
        let mut body = self.block(depth + 1, counter + 1);
        body.push(Step::Assign(target, self.rounded(|how| Op::Binary(Binary::Add, how), vec![kept, addend])));
        body.push(Step::Assign(counter, exactly(Binary::Add, Formula::Variable(counter), whole(1))));
        if one_in(self.rng, 3) {
            tests.push(self.test());
        }
        vec![Step::Assign(counter, whole(0)), Step::While(tests, body)]
    }
}
