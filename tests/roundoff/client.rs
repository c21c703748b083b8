//! A plain analyzer over the domain, as an APRON client is: it tests, joins and widens, and knows nothing of round-off.

use taylor1plus::expr::Op;
use taylor1plus::roundoff::{Format, RoundoffSet};
use taylor1plus::{AffineSet, Comparison, Constant, Constraint, Dimensions, Expr, Settings};

use crate::generate::{Formula, INTEGERS, Sign, Step, Test, Tree, VARIABLES};

const MOST_WIDENINGS: u32 = 1000;

pub struct Client<'a> {
    pub tree: &'a Tree,
    pub has_real_inputs: bool,
    pub unrolled: u32,
    pub settings: Settings,
}

fn push(expr: &mut Expr, formula: &Formula) {
    let op = match formula {
        Formula::Number(number) => Op::Constant(Constant::of_rational(number)),
        Formula::Variable(variable) => Op::Variable(*variable),
        Formula::Apply(op, operands) => {
            operands.iter().for_each(|operand| push(expr, operand));
            *op
        }
    };
    expr.push_op(op);
}

fn expr(formula: &Formula) -> Expr {
    let mut expr = Expr::new();
    push(&mut expr, formula);
    expr
}

impl Client<'_> {
    pub fn analyze(&self) -> RoundoffSet {
        let start = AffineSet::top(Dimensions::new(INTEGERS, VARIABLES - INTEGERS));
        self.block(&self.tree.steps, RoundoffSet::new(start))
    }

    fn join(&self, left: &RoundoffSet, right: &RoundoffSet) -> RoundoffSet {
        left.join(right, &self.settings).unwrap()
    }

    fn split(&self, tests: &[Test], mut holds: RoundoffSet) -> [RoundoffSet; 2] {
        let mut fails = RoundoffSet::new(AffineSet::bottom(holds.values().dimensions()));
        for Test(formula, sign) in tests {
            let (yes, no) = match sign {
                Sign::NonNegative => (Comparison::NonNegative, Comparison::Positive),
                Sign::Positive => (Comparison::Positive, Comparison::NonNegative),
                Sign::Zero => (Comparison::Zero, Comparison::NonZero),
            };
            let mut stopped = holds.clone();
            stopped.assume(&[Constraint::new(-expr(formula), no)], &self.settings).unwrap();
            holds.assume(&[Constraint::new(expr(formula), yes)], &self.settings).unwrap();
            fails = self.join(&fails, &stopped);
        }
        [holds, fails]
    }

    fn block(&self, steps: &[Step], value: RoundoffSet) -> RoundoffSet {
        steps.iter().fold(value, |value, step| if value.is_bottom() { value } else { self.step(step, value) })
    }

    fn step(&self, step: &Step, mut value: RoundoffSet) -> RoundoffSet {
        let settings = &self.settings;
        match step {
            Step::Input(target, range) if self.has_real_inputs => {
                value
                    .assign(
                        *target,
                        &Expr::from_ops([Op::Constant((*range).into()), self.tree.cast]),
                        settings,
                    )
                    .unwrap();
            }
            Step::Input(target, range) => {
                value.assign(*target, &Expr::constant(*range), settings).unwrap();
                value.declare(*target, Format::of(self.tree.cast).unwrap().0).unwrap();
            }
            Step::Assign(target, formula) => value.assign(*target, &expr(formula), settings).unwrap(),
            Step::If(tests, then, otherwise) => {
                let [holds, fails] = self.split(tests, value);
                return self.join(&self.block(then, holds), &self.block(otherwise, fails));
            }
            Step::While(tests, body) => {
                let mut exit = RoundoffSet::new(AffineSet::bottom(value.values().dimensions()));
                for turn in 0..MOST_WIDENINGS {
                    let [inside, outside] = self.split(tests, value.clone());
                    let next = self.block(body, inside);
                    if turn < self.unrolled {
                        (exit, value) = (self.join(&exit, &outside), next);
                    } else if next.is_leq(&value, settings).unwrap() {
                        return self.join(&exit, &outside);
                    } else {
                        value = value.widen(&self.join(&value, &next), settings).unwrap();
                    }
                }
                panic!("the widening does not end on {:?}", self.tree);
            }
        }
        value
    }
}
