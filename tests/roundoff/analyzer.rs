//! The analyzer's bounds, alarms and witnesses on random programs.

use taylor1plus::analyzer::roundoff::{Alarm, Model, Roundoff};
use taylor1plus::analyzer::{Strategy, Subdivision, Zonotopes};
use taylor1plus::expr::Op;
use taylor1plus::program::{
    Action, Block, Condition, Expression, Loop, ProcedureBuilder, Program, Relation, Statement, Type,
};
use taylor1plus::{Constant, Effort};

use crate::common::exact::{approximate, holds};
use crate::common::random::{for_each_seed, one_in, pick};
use crate::generate::{Formula, INTEGERS, Sign, Step, Test, Tree, VARIABLES, generate};
use crate::run::run;

/// Gives each operator and each statement a place of its own.
struct Lowering(usize);

impl Lowering {
    fn place(&mut self) -> usize {
        self.0 += 1;
        self.0
    }

    fn expression(&mut self, formula: &Formula) -> Expression {
        let (op, parts) = match formula {
            Formula::Number(number) => return Expression::number(Constant::of_rational(number)),
            Formula::Variable(variable) => return Expression::variable(*variable),
            Formula::Apply(op, parts) => (*op, parts),
        };
        let mut operands: Vec<Expression> = parts.iter().map(|part| self.expression(part)).collect();
        match op {
            Op::Unary(op, how) => operands.remove(0).unary(op, how, self.place()),
            Op::Binary(op, how) => operands.remove(0).binary(op, operands.remove(0), how, self.place()),
            Op::Call(function, how) => Expression::call(function, operands, how, self.place()),
            Op::Half(direction) => operands.remove(0).half(direction, self.place()),
            _ => unreachable!("the generator makes no {op:?}"),
        }
    }

    fn condition(&mut self, tests: &[Test]) -> Condition {
        let compare = |Test(formula, sign): &Test| {
            let relation = match sign {
                Sign::NonNegative => Relation::AtLeast,
                Sign::Positive => Relation::Above,
                Sign::Zero => Relation::Equal,
            };
            Condition::compare(self.expression(formula), relation, Expression::number(0.0))
        };
        Condition::All(tests.iter().map(compare).collect())
    }

    fn block(&mut self, steps: &[Step]) -> Block {
        let statement = |step: &Step| {
            let action = match step {
                Step::Input(target, range) => {
                    Action::Assign(*target, Expression::choice(*range, self.place()))
                }
                Step::Assign(target, formula) => Action::Assign(*target, self.expression(formula)),
                Step::If(tests, then, otherwise) => {
                    Action::If(self.condition(tests), self.block(then), self.block(otherwise))
                }
                Step::While(tests, body) => Action::While(Loop::new(self.condition(tests), self.block(body))),
            };
            Statement::new(self.place(), action)
        };
        Block::new(steps.iter().map(statement).collect())
    }
}

fn lower(tree: &Tree) -> Program {
    let mut main = ProcedureBuilder::new(None);
    for variable in 0..VARIABLES {
        main.local(format!("x{variable}"), if variable < INTEGERS { Type::Integer } else { Type::Real });
    }
    (INTEGERS..VARIABLES).for_each(|variable| main.set_format(variable, tree.cast));
    Program::new(vec![main.finish(Lowering(0).block(&tree.steps)).unwrap()], Vec::new()).unwrap()
}

#[test]
fn no_error_leaves_the_bound_of_the_analyzer() {
    let (mut programs, mut checked, mut bounded, mut parted, mut witnessed) = (0, 0, 0, 0, 0);
    for_each_seed("round-off analyzer", 125, |rng| {
        let (tree, zonotopes, mut model) = (generate(rng), Zonotopes::default(), Model::default());
        let (program, mut strategy) = (lower(&tree), Strategy::with_effort(Effort::Fastest));
        strategy.unroll = pick(rng, &[None, None, Some(0), Some(2)]);
        model.has_real_inputs = rng.bool();
        let analysis = Roundoff::new(&program, &zonotopes, &strategy, model);
        let mut subdivision = Subdivision::brief();
        subdivision.budget.work /= 4;
        let bounds = analysis.bounds(one_in(rng, 4).then_some(&subdivision));
        let is_stable = bounds.alarms.iter().all(|&(_, alarm)| alarm != Alarm::UnstableTest);
        programs += 1;
        for outcome in (0..6).filter_map(|_| run(&tree, model.has_real_inputs, rng)) {
            assert!(!(outcome.has_parted && is_stable), "{tree:?}");
            parted += u32::from(outcome.has_parted);
            for (bound, (computed, error)) in
                bounds.variables.iter().zip(outcome.computed.iter().zip(&outcome.errors))
            {
                let relative = approximate(error).abs() / approximate(&(computed - error)).abs();
                assert!(
                    holds(bound.range, computed)
                        && holds(bound.error, error)
                        && bound
                            .relative_error
                            .is_none_or(|most| !relative.is_normal() || relative <= most * 1.001),
                    "{:e} errs by {:e}, against {bound:?}, in {tree:?}",
                    approximate(computed),
                    approximate(error),
                );
                checked += 1;
                bounded += u32::from(bound.error.is_bounded());
            }
        }
        // A search gets far closer to a bound than random inputs do.
        let bound = &bounds.variables[rng.usize(INTEGERS..VARIABLES)];
        if let Some(witness) =
            one_in(rng, 4).then(|| analysis.witness(&bounds, bound.variable, 60_000)).flatten()
        {
            assert!(
                witness.error.intersect(bound.error).is_some(),
                "{witness:?} against {bound:?}, in {tree:?}"
            );
            witnessed += 1;
        }
    });
    println!(
        "{programs} programs: {checked} errors checked, {bounded} against finite bounds; {parted} pairs of runs parted; {witnessed} witnesses"
    );
    assert!(programs == 1 || 2 * bounded > checked && parted > 0 && witnessed > 0);
}
