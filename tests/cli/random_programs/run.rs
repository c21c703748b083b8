//! One execution in rational arithmetic, checked against a report at every step.

use std::collections::{HashMap, VecDeque};

use fastrand::Rng;
use num_traits::{Signed, Zero};
use serde_json::Value;

use super::claims::{Claims, Range, place};
use super::tree::{Block, Condition, Expression, Place, Program, Signature, Statement, Variable};
use crate::command::list;
use crate::common::exact::{Exact, bits, exact, ratio};
use crate::common::random::pick;
use crate::common::rounding::{INTO_INTEGER, round, square_root};

const MAX_STEPS: u32 = 1500;
const MAX_BITS: u64 = 700;
const MAX_CALL_DEPTH: u32 = 80;

/// Why an execution did not reach the end.
#[derive(Debug, PartialEq)]
pub enum Stop {
    Fail(Place),
    /// By `halt`, `assume` or an undefined operation.
    Ended,
    /// It took too long, or came to a number that is too long or irrational.
    Abandoned,
    /// The report is wrong.
    Escaped(String),
}

type Ran<T = ()> = Result<T, Stop>;

fn require(holds: bool, complaint: impl FnOnce() -> String) -> Ran {
    if holds { Ok(()) } else { Err(Stop::Escaped(complaint())) }
}

/// The choices that a report lists, by place and, for initial values, by name.
#[derive(Default)]
pub struct Script(HashMap<(Place, String), VecDeque<Value>>);

impl Script {
    pub fn read(inputs: &Value) -> Self {
        let mut script = Self::default();
        for input in list(inputs) {
            let name = input["variable"].as_str().filter(|_| input["kind"] == "initial").unwrap_or_default();
            script.0.entry((place(input), name.into())).or_default().push_back(input["value"].clone());
        }
        script
    }

    fn next(&mut self, place: Place, name: &str) -> Option<Value> {
        self.0.get_mut(&(place, name.into()))?.pop_front()
    }

    fn number(&mut self, place: Place, name: &str) -> Option<Exact> {
        self.next(place, name).map(|value| exact(value.as_f64().expect("a number")))
    }
}

pub struct Run<'a> {
    program: &'a Program,
    claims: &'a Claims,
    /// What it leaves open is drawn at random.
    script: Script,
    rng: &'a mut Rng,
    /// How often `brandom` is true, and how often a range gives its upper end.
    bias: f64,
    pub steps: u32,
    depth: u32,
    /// The most times that one visit to a loop entered its body.
    pub longest_loop: u64,
    /// The values at each visit to the head of a final `while true`.
    pub final_heads: Vec<Vec<Exact>>,
}

struct Frame<'a> {
    variables: &'a [Variable],
    values: Vec<Exact>,
}

impl<'a> Run<'a> {
    pub fn new(program: &'a Program, claims: &'a Claims, script: Script, rng: &'a mut Rng) -> Self {
        let bias = pick(rng, &[0.05, 0.5, 0.5, 0.9, 0.99]);
        Self {
            program,
            claims,
            script,
            rng,
            bias,
            steps: 0,
            depth: 0,
            longest_loop: 0,
            final_heads: Vec::new(),
        }
    }

    /// The final values.
    pub fn main(&mut self) -> Ran<Vec<Exact>> {
        let values = self.procedure(self.program.procedures.len() - 1, Vec::new())?;
        check(self.claims.finals.as_ref(), &values, "the end")?;
        Ok(values)
    }

    fn procedure(&mut self, index: usize, arguments: Vec<Exact>) -> Ran<Vec<Exact>> {
        let (Signature { variables, inputs, .. }, body) = &self.program.procedures[index];
        let mut frame = Frame { variables, values: vec![Exact::zero(); variables.len()] };
        for (target, argument) in arguments.into_iter().enumerate() {
            self.store(&mut frame, target, argument)?;
        }
        for (value, variable) in frame.values.iter_mut().zip(variables).skip(*inputs) {
            *value =
                self.script.number(body.entry, &variable.name).unwrap_or_else(|| self.anything(variable));
        }
        if self.depth == MAX_CALL_DEPTH {
            return Err(Stop::Abandoned);
        }
        self.depth += 1;
        self.block(body, &mut frame)?;
        self.depth -= 1;
        Ok(frame.values)
    }

    fn anything(&mut self, variable: &Variable) -> Exact {
        let size = pick(self.rng, &[3, 20, 1000]);
        ratio(self.rng.i64(-size..=size), if variable.is_integer { 1 } else { self.rng.i64(1..4) })
    }

    fn store(&mut self, frame: &mut Frame, target: usize, value: Exact) -> Ran {
        let value = if frame.variables[target].is_integer {
            round(value, INTO_INTEGER, self.rng)
        } else {
            Some(value)
        };
        frame.values[target] = value.ok_or(Stop::Abandoned)?;
        Ok(())
    }

    fn pass(&mut self, point: Place, frame: &Frame) -> Ran {
        self.steps += 1;
        check(self.claims.invariants.get(&point), &frame.values, point)?;
        if self.steps < MAX_STEPS { Ok(()) } else { Err(Stop::Abandoned) }
    }

    fn block(&mut self, block: &Block, frame: &mut Frame) -> Ran {
        self.pass(block.entry, frame)?;
        block.statements.iter().try_for_each(|(statement, after)| {
            self.statement(statement, frame)?;
            self.pass(*after, frame)
        })
    }

    fn statement(&mut self, statement: &Statement, frame: &mut Frame) -> Ran {
        match statement {
            Statement::Skip => Ok(()),
            Statement::Halt => Err(Stop::Ended),
            Statement::Fail(place) => {
                require(self.claims.fails.contains(place), || format!("reached the fail at {place:?}"))?;
                Err(Stop::Fail(*place))
            }
            Statement::Assume(condition) => self.holds(condition, frame)?.then_some(()).ok_or(Stop::Ended),
            Statement::Random(place, target) => {
                let listed = self.script.number(*place, "");
                frame.values[*target] = listed.unwrap_or_else(|| self.anything(&frame.variables[*target]));
                Ok(())
            }
            Statement::Assign(target, expression) => {
                let value = self.value(expression, frame)?;
                self.store(frame, *target, value)
            }
            Statement::Call { procedure, arguments, results } => {
                let arguments: Vec<Exact> =
                    arguments.iter().map(|&each| frame.values[each].clone()).collect();
                let count = arguments.len();
                let outputs = self.procedure(*procedure, arguments)?.into_iter().skip(count);
                results.iter().zip(outputs).try_for_each(|(&target, value)| self.store(frame, target, value))
            }
            Statement::If(condition, then, otherwise) => {
                let taken = if self.holds(condition, frame)? { Some(then) } else { otherwise.as_ref() };
                taken.map_or(Ok(()), |block| self.block(block, frame))
            }
            Statement::Repeat(count, body) => (0..*count).try_for_each(|_| self.block(body, frame)),
            Statement::While { place, guard, body, is_final } => {
                let bound = self.claims.loop_bounds.get(place).copied();
                require(bound.is_some(), || format!("reached the loop at {place:?}"))?;
                for count in 1.. {
                    self.pass(*place, frame)?;
                    if *is_final {
                        check(self.claims.finals.as_ref(), &frame.values, "the final loop")?;
                        self.final_heads.push(frame.values.clone());
                    }
                    if !self.holds(guard, frame)? {
                        break;
                    }
                    let is_allowed = bound.flatten().is_none_or(|bound| count <= bound);
                    require(is_allowed, || format!("the loop at {place:?} ran {count} times"))?;
                    self.longest_loop = self.longest_loop.max(count);
                    self.block(body, frame)?;
                }
                Ok(())
            }
        }
    }

    fn holds(&mut self, condition: &Condition, frame: &Frame) -> Ran<bool> {
        Ok(match condition {
            Condition::Constant(truth) => *truth,
            Condition::Random(place) => match self.script.next(*place, "") {
                Some(listed) => listed == true,
                None => self.rng.f64() < self.bias,
            },
            Condition::Test(relation, sides) => {
                let order = self.value(&sides[0], frame)?.cmp(&self.value(&sides[1], frame)?);
                match *relation {
                    "==" => order.is_eq(),
                    "!=" => order.is_ne(),
                    "<" => order.is_lt(),
                    "<=" => order.is_le(),
                    ">" => order.is_gt(),
                    _ => order.is_ge(),
                }
            }
            Condition::Not(operand) => !self.holds(operand, frame)?,
            Condition::And(both) => self.holds(&both[0], frame)? && self.holds(&both[1], frame)?,
            Condition::Or(either) => self.holds(&either[0], frame)? || self.holds(&either[1], frame)?,
        })
    }

    fn undefined(&self, place: Place) -> Ran<Exact> {
        require(self.claims.warnings.contains(&place), || format!("no warning at {place:?}"))?;
        Err(Stop::Ended)
    }

    fn value(&mut self, expression: &Expression, frame: &Frame) -> Ran<Exact> {
        let value = match expression {
            Expression::Number(value) => Some(value.clone()),
            Expression::Variable(variable) => Some(frame.values[*variable].clone()),
            Expression::Range(place, low, high) => Some(match self.script.number(*place, "") {
                Some(listed) => {
                    require((low..=high).contains(&&listed), || format!("{listed} is not in {place:?}"))?;
                    listed
                }
                None if self.rng.u32(..4) == 0 => low + (high - low) * ratio(self.rng.i64(1..8), 8),
                None => if self.rng.f64() < self.bias { high } else { low }.clone(),
            }),
            Expression::Negation(operand) => Some(-self.value(operand, frame)?),
            Expression::Cast(rounding, operand) => round(self.value(operand, frame)?, *rounding, self.rng),
            Expression::Root(place, rounding, operand) => match self.value(operand, frame)? {
                radicand if radicand.is_negative() => return self.undefined(*place),
                radicand => {
                    square_root(&radicand, *rounding).and_then(|root| round(root, *rounding, self.rng))
                }
            },
            Expression::Binary(place, operator, rounding, operands) => {
                let (left, right) = (self.value(&operands[0], frame)?, self.value(&operands[1], frame)?);
                let result = match operator {
                    '+' => left + right,
                    '-' => left - right,
                    '*' => left * right,
                    _ if right.is_zero() => return self.undefined(*place),
                    '/' => left / right,
                    _ => &left - &right * (&left / &right).trunc(),
                };
                round(result, *rounding, self.rng)
            }
        };
        value.filter(|value| bits(value) <= MAX_BITS).ok_or(Stop::Abandoned)
    }
}

fn check(ranges: Option<&Vec<Range>>, values: &[Exact], point: impl std::fmt::Debug) -> Ran {
    let ranges = ranges.ok_or_else(|| Stop::Escaped(format!("reached {point:?}")))?;
    assert_eq!(ranges.len(), values.len());
    ranges.iter().zip(values).enumerate().try_for_each(|(index, (range, value))| {
        require(range.holds(value), || format!("v{index} = {value} at {point:?}"))
    })
}
