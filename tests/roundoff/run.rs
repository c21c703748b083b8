//! Runs a program twice on the same inputs. The processor does the operations that it has, and rationals the others.

use std::collections::HashMap;

use fastrand::Rng;
use num_traits::{Signed, Zero};
use taylor1plus::Interval;
use taylor1plus::expr::{Binary, Direction, Function, Op, Precision, Rounding, Unary};

use crate::common::exact::{Exact, approximate, bits, exact, holds, power_of_two, ratio};
use crate::common::mpfr;
use crate::common::random::{Numbers, one_in, pick};

use crate::common::rounding::{round, round_to_half};
use crate::generate::{Formula, Sign, Step, Test, Tree, VARIABLES};

/// A run whose numbers get longer is given up.
const MOST_BITS: u64 = 6000;

pub struct Outcome {
    pub computed: Vec<Exact>,
    pub errors: Vec<Exact>,
    pub has_parted: bool,
}

struct Machine<'a> {
    rng: &'a mut Rng,
    cast: Op,
    has_real_inputs: bool,
    is_computed: bool,
    /// By place, and by the turns of the loops around it.
    inputs: HashMap<(*const Step, Vec<u32>), Exact>,
    turns: Vec<u32>,
    variables: Vec<Exact>,
    answers: Vec<bool>,
}

/// None if a run is undefined, overflows or is given up.
pub fn run(tree: &Tree, has_real_inputs: bool, rng: &mut Rng) -> Option<Outcome> {
    let (inputs, turns, variables, answers) = Default::default();
    let mut machine = Machine {
        rng,
        cast: tree.cast,
        has_real_inputs,
        is_computed: true,
        inputs,
        turns,
        variables,
        answers,
    };
    let mut once = |is_computed| {
        (machine.is_computed, machine.variables) = (is_computed, vec![Exact::zero(); VARIABLES]);
        machine.block(&tree.steps)?;
        Some((std::mem::take(&mut machine.variables), std::mem::take(&mut machine.answers)))
    };
    let ((computed, first), (real, second)) = (once(true)?, once(false)?);
    let errors = computed.iter().zip(real).map(|(computed, real)| computed - real).collect();
    Some(Outcome { computed, errors, has_parted: first != second })
}

/// The result of the processor, if it has this operation on these operands.
fn in_hardware(op: Op, operands: &[Exact]) -> Option<f64> {
    let (Op::Unary(_, how) | Op::Binary(_, how) | Op::Call(_, how)) = op else { return None };
    let doubles: Vec<f64> = operands.iter().map(approximate).collect();
    let is_single = how.precision == Precision::Single;
    let fits = |(&double, operand): (&f64, &Exact)| {
        double.is_finite() && exact(double) == *operand && (!is_single || f64::from(double as f32) == double)
    };
    if how.direction != Direction::Nearest || !doubles.iter().zip(operands).all(fits) {
        return None;
    }
    macro_rules! compute {
        ($numbers:expr) => {
            match (op, &$numbers[..]) {
                (Op::Binary(Binary::Add, _), &[a, b]) => Some(a + b),
                (Op::Binary(Binary::Sub, _), &[a, b]) => Some(a - b),
                (Op::Binary(Binary::Mul, _), &[a, b]) => Some(a * b),
                (Op::Binary(Binary::Div, _), &[a, b]) => Some(a / b),
                (Op::Unary(Unary::Sqrt, _) | Op::Call(Function::Sqrt, _), &[a]) => Some(a.sqrt()),
                (Op::Call(Function::Fma, _), &[a, b, c]) => Some(a.mul_add(b, c)),
                _ => None,
            }
        };
    }
    match how.precision {
        Precision::Single => {
            compute!(doubles.iter().map(|&each| each as f32).collect::<Vec<_>>()).map(f64::from)
        }
        Precision::Double => compute!(doubles),
        _ => None,
    }
}

fn in_rationals(op: Op, operands: &[Exact]) -> Option<Exact> {
    Some(match (op, operands) {
        (Op::Unary(Unary::Neg, _), [a]) => -a,
        (Op::Unary(Unary::Sqrt, _), _) => mpfr::value(Function::Sqrt, operands)?,
        (Op::Binary(Binary::Add, _), [a, b]) => a + b,
        (Op::Binary(Binary::Sub, _), [a, b]) => a - b,
        (Op::Binary(Binary::Mul, _), [a, b]) => a * b,
        (Op::Binary(_, _), [_, b]) if b.is_zero() => return None,
        (Op::Binary(Binary::Div, _), [a, b]) => a / b,
        (Op::Binary(_, _), [a, b]) => a - b * (a / b).trunc(),
        (Op::Call(function, _), _) => mpfr::value(function, operands)?,
        _ => operands[0].clone(),
    })
}

fn is_library(op: Op) -> bool {
    use Function::*;
    matches!(op, Op::Call(function, _) if ![Abs, Min, Max, Fma, Floor, Ceil, Sqrt].contains(&function))
}

impl Machine<'_> {
    /// A library is within one ulp, so it may give either neighbour.
    fn round(&mut self, op: Op, value: Exact, is_library: bool) -> Option<Exact> {
        let loosen = |direction| if is_library { Direction::Any } else { direction };
        match op {
            Op::Unary(_, how) if how.precision == Precision::Integer => round(value, how, self.rng),
            _ if !self.is_computed => Some(value),
            Op::Half(direction) => round_to_half(value, loosen(direction), self.rng),
            Op::Unary(_, how) | Op::Binary(_, how) | Op::Call(_, how) => {
                round(value, Rounding::new(how.precision, loosen(how.direction)), self.rng)
            }
            _ => Some(value),
        }
    }

    fn evaluate(&mut self, formula: &Formula) -> Option<Exact> {
        let (op, parts) = match formula {
            Formula::Number(number) => return Some(number.clone()),
            Formula::Variable(variable) => return Some(self.variables[*variable].clone()),
            Formula::Apply(op, parts) => (*op, parts),
        };
        let operands = parts.iter().map(|part| self.evaluate(part)).collect::<Option<Vec<Exact>>>()?;
        if self.is_computed
            && let Some(result) = in_hardware(op, &operands)
        {
            return result.is_finite().then(|| exact(result));
        }
        let is_half_call = matches!(
            (op, &parts[0]),
            (Op::Half(_), Formula::Apply(inner @ Op::Call(_, how), _)) if is_library(*inner) && how.is_exact()
        );
        let result = in_rationals(op, &operands).filter(|result| bits(result) < MOST_BITS)?;
        self.round(op, result, is_library(op) || is_half_call)
    }

    fn passes(&mut self, tests: &[Test]) -> Option<bool> {
        let mut answer = true;
        for Test(formula, sign) in tests {
            let value = self.evaluate(formula)?;
            answer = if value.is_zero() {
                *sign != Sign::Positive
            } else {
                value.is_positive() && *sign != Sign::Zero
            };
            if !answer {
                break;
            }
        }
        self.answers.push(answer);
        Some(answer)
    }

    fn draw(&mut self, range: Interval) -> Option<Exact> {
        let (low, high) = (exact(range.lo), exact(range.hi));
        let share = Exact::from_integer(self.rng.u128(..).into()) * power_of_two(-128);
        let share = if one_in(self.rng, 3) {
            pick(self.rng, &[share.clone() / ratio(64, 1), ratio(1, 1) - share / ratio(64, 1)])
        } else {
            share
        };
        let real = if one_in(self.rng, 4) {
            Numbers::Inexact.member(self.rng, range)
        } else {
            &low + (high - &low) * share
        };
        if self.has_real_inputs {
            return Some(real);
        }
        let was_computed = std::mem::replace(&mut self.is_computed, true);
        let float = self.round(self.cast, real, false);
        self.is_computed = was_computed;
        float.filter(|float| holds(range, float))
    }

    fn block(&mut self, steps: &[Step]) -> Option<()> {
        for step in steps {
            match step {
                Step::Input(target, range) => {
                    let key = (std::ptr::from_ref(step), self.turns.clone());
                    let input = match self.inputs.get(&key) {
                        Some(input) => input.clone(),
                        None => (0..4).find_map(|_| self.draw(*range))?,
                    };
                    self.inputs.insert(key, input.clone());
                    self.variables[*target] = self.round(self.cast, input, false)?;
                }
                Step::Assign(target, formula) => self.variables[*target] = self.evaluate(formula)?,
                Step::If(tests, then, otherwise) => {
                    let passes = self.passes(tests)?;
                    self.block(if passes { then } else { otherwise })?;
                }
                Step::While(tests, body) => {
                    self.turns.push(0);
                    while self.passes(tests)? {
                        self.block(body)?;
                        *self.turns.last_mut()? += 1;
                    }
                    self.turns.pop();
                }
            }
        }
        Some(())
    }
}
