//! Emits instructions. Intervals settle the easy tests at once, and a partial operator gets a test of its domain.

use super::op::{Demand, Op, Operator, Slot, Test};
use super::program::{Domain, Instruction, Program};
use crate::expr::{self, Binary, Direction, Function, Precision, Rounding, Unary};
use crate::num::format::Format;
use crate::{Constant, Expr, Interval};

pub(super) struct Builder {
    program: Program,
    /// What holds for each slot in every execution that computes it.
    facts: Vec<Domain>,
    stack: Vec<Slot>,
    most_slots: usize,
}

impl Builder {
    pub(super) const START: Slot = 0;

    pub(super) fn new(most_slots: usize) -> Self {
        let mut builder =
            Self { program: Program::default(), facts: Vec::new(), stack: Vec::new(), most_slots };
        builder.place(Instruction::Start);
        builder
    }

    pub(super) fn is_full(&self) -> bool {
        self.facts.len() > self.most_slots
    }

    pub(super) fn finish(self, exit: Slot, goal: Option<Slot>) -> Program {
        Program { exit, goal: goal.map(|slot| (slot, self.facts[slot].range)), ..self.program }
    }

    /// The place and the index of a new join.
    pub(super) fn join(&mut self, sides: [Slot; 2]) -> (Slot, usize) {
        let join = self.program.joins.len();
        let place = self.place(Instruction::Join { join, sides });
        self.program.joins.push(place);
        (place, join)
    }

    pub(super) fn pick(&mut self, join: usize, sides: [Slot; 2]) -> Slot {
        let [a, b] = sides.map(|side| self.facts[side]);
        let fact = Domain { range: a.range.hull(b.range), is_integer: a.is_integer && b.is_integer };
        self.emit(Instruction::Pick { join, sides }, fact)
    }

    pub(super) fn leaf(&mut self, operator: Operator) -> Slot {
        self.compute(operator, [0, 0])
    }

    fn compute(&mut self, operator: Operator, operands: [Slot; 2]) -> Slot {
        let mut op = Op { operator, operands };
        let [a, b] = operands.map(|slot| self.facts[slot]);
        let range = op.enclose([a.range, b.range], |index| self.program.inputs[index].1.range);
        let mut is_integer = match operator {
            Operator::Input(index) => self.program.inputs[index].1.is_integer,
            Operator::Neg | Operator::Add | Operator::Sub | Operator::Mul | Operator::Power(0..) => {
                a.is_integer && b.is_integer
            }
            Operator::Round(rounding) => rounding.precision == Precision::Integer || a.is_integer,
            Operator::Truncate => true,
            Operator::Half(_) | Operator::Call(Function::Abs | Function::Min | Function::Max) => {
                a.is_integer && b.is_integer
            }
            _ => false,
        };
        if range.is_point() {
            op = Op { operator: Operator::Constant(range), operands: [0, 0] };
            is_integer = range.lo.fract() == 0.0;
        }
        self.emit(Instruction::Compute(op), Domain { range, is_integer })
    }

    fn place(&mut self, instruction: Instruction) -> Slot {
        self.emit(instruction, Domain { range: Interval::ENTIRE, is_integer: false })
    }

    fn emit(&mut self, instruction: Instruction, fact: Domain) -> Slot {
        self.program.code.push(instruction);
        self.facts.push(fact);
        self.facts.len() - 1
    }
}

/// Emits one step of the history. A method returns `None` where no execution is known to go on.
pub(super) struct Place<'a> {
    pub builder: &'a mut Builder,
    place: Slot,
    next_number: usize,
    first_index: usize,
}

impl<'a> Place<'a> {
    pub(super) fn new(builder: &'a mut Builder, place: Slot, first_number: usize) -> Self {
        let first_index = builder.program.inputs.len();
        Self { builder, place, next_number: first_number, first_index }
    }

    pub(super) fn finish(self) -> Slot {
        let inputs = self.first_index..self.builder.program.inputs.len();
        if inputs.is_empty() {
            return self.place;
        }
        self.builder.place(Instruction::Draw { before: self.place, inputs })
    }

    /// A dimension of a box. It takes a number even if it has only one value.
    pub(super) fn box_input(&mut self, constant: Constant, is_integer: bool) -> Option<Slot> {
        if is_integer || !constant.inner().is_empty() {
            let range = if is_integer { constant.inner().integers() } else { constant.inner() };
            return self.input(Domain { range, is_integer });
        }
        self.next_number += 1;
        self.constant(constant, false)
    }

    fn input(&mut self, domain: Domain) -> Option<Slot> {
        if domain.range.is_empty() || self.builder.is_full() {
            return None;
        }
        let index = self.builder.program.inputs.len();
        self.builder.program.inputs.push((self.next_number, domain));
        self.next_number += 1;
        Some(self.builder.leaf(Operator::Input(index)))
    }

    fn constant(&mut self, constant: Constant, prefer_integers: bool) -> Option<Slot> {
        if constant.is_input() {
            let is_integer = prefer_integers && !constant.inner().integers().is_empty();
            let range = if is_integer { constant.inner().integers() } else { constant.inner() };
            return self.input(Domain { range, is_integer });
        }
        constant.outer().is_bounded().then(|| self.builder.leaf(Operator::Constant(constant.outer())))
    }

    /// With `prefer_integers`, the inputs keep to their integers, so that the result may need no rounding.
    pub(super) fn evaluate(
        &mut self,
        expr: &Expr,
        variables: &[Slot],
        prefer_integers: bool,
    ) -> Option<Slot> {
        self.builder.stack.clear();
        for &node in expr.ops() {
            if self.builder.is_full() {
                return None;
            }
            let result = match node {
                expr::Op::Constant(constant) => self.constant(constant, prefer_integers)?,
                expr::Op::Variable(dimension) => variables[dimension],
                expr::Op::Term(coefficient, dimension) => {
                    let (sum, variable) = (self.builder.stack.pop()?, variables[dimension]);
                    if coefficient.outer() == Interval::ONE {
                        self.binary(Binary::Add, sum, variable)?
                    } else if coefficient.outer() == -Interval::ONE {
                        self.binary(Binary::Sub, sum, variable)?
                    } else {
                        let coefficient = self.constant(coefficient, prefer_integers)?;
                        let term = self.binary(Binary::Mul, coefficient, variable)?;
                        self.binary(Binary::Add, sum, term)?
                    }
                }
                expr::Op::Unary(op, rounding) => {
                    let operand = self.builder.stack.pop()?;
                    let exact = match op {
                        Unary::Neg => self.unary(Operator::Neg, operand),
                        Unary::Cast => operand,
                        Unary::Sqrt => {
                            self.require(operand, Demand::NonNegative)?;
                            self.unary(Operator::Sqrt, operand)
                        }
                    };
                    self.round(exact, rounding)?
                }
                expr::Op::Binary(op, rounding) => {
                    let (right, left) = (self.builder.stack.pop()?, self.builder.stack.pop()?);
                    let exact = self.binary(op, left, right)?;
                    self.round(exact, rounding)?
                }
                expr::Op::Call(function, rounding) => {
                    let first = self.builder.stack.len().checked_sub(function.arity())?;
                    let arguments = self.builder.stack.split_off(first);
                    let exact = self.call(function, &arguments)?;
                    self.round(exact, rounding)?
                }
                expr::Op::Half(direction) => {
                    let operand = self.builder.stack.pop()?;
                    self.require_within(operand, Format::HALF.largest())?;
                    self.unary(Operator::Half(direction), operand)
                }
            };
            self.builder.stack.push(result);
        }
        self.builder.stack.pop()
    }

    fn unary(&mut self, operator: Operator, operand: Slot) -> Slot {
        self.builder.compute(operator, [operand, operand])
    }

    fn binary(&mut self, op: Binary, left: Slot, right: Slot) -> Option<Slot> {
        let operator = match op {
            Binary::Add if self.range(left) == Interval::ZERO => return Some(right),
            Binary::Add | Binary::Sub if self.range(right) == Interval::ZERO => return Some(left),
            Binary::Sub if left == right => {
                return Some(self.builder.leaf(Operator::Constant(Interval::ZERO)));
            }
            Binary::Mul if left == right => return Some(self.unary(Operator::Power(2), left)),
            Binary::Add => Operator::Add,
            Binary::Sub => Operator::Sub,
            Binary::Mul => Operator::Mul,
            Binary::Div => {
                self.require_nonzero(right)?;
                Operator::Div
            }
            Binary::Mod => {
                let quotient = self.binary(Binary::Div, left, right)?;
                let whole = self.unary(Operator::Truncate, quotient);
                let multiple = self.binary(Binary::Mul, right, whole)?;
                return self.binary(Binary::Sub, left, multiple);
            }
            Binary::Pow => match self.range(right).as_integer() {
                Some(1) => return Some(left),
                Some(exponent) => {
                    if exponent <= 0 {
                        self.require_nonzero(left)?;
                    }
                    return Some(self.unary(Operator::Power(exponent), left));
                }
                None => {
                    self.require(left, Demand::Positive)?;
                    Operator::Pow
                }
            },
        };
        Some(self.builder.compute(operator, [left, right]))
    }

    fn call(&mut self, function: Function, arguments: &[Slot]) -> Option<Slot> {
        let (first, last) = (arguments[0], arguments[arguments.len() - 1]);
        let to_integer = |direction| Rounding::new(Precision::Integer, direction);
        match function {
            Function::Floor => return self.round(first, to_integer(Direction::Down)),
            Function::Ceil => return self.round(first, to_integer(Direction::Up)),
            Function::Fma => {
                let product = self.binary(Binary::Mul, first, arguments[1])?;
                return self.binary(Binary::Add, product, last);
            }
            Function::Log | Function::Log2 | Function::Log10 => self.require(first, Demand::Positive)?,
            Function::Log1p => {
                let one = self.builder.leaf(Operator::Constant(Interval::ONE));
                let shifted = self.binary(Binary::Add, one, first)?;
                self.require(shifted, Demand::Positive)?;
            }
            Function::Asin | Function::Acos => self.require_within(first, 1.0)?,
            Function::Tan => {
                let cosine = self.unary(Operator::Call(Function::Cos), first);
                self.require_nonzero(cosine)?;
            }
            Function::Atan2 => {
                let radius = self.builder.compute(Operator::Call(Function::Hypot), [first, last]);
                self.require(radius, Demand::Positive)?;
            }
            _ => debug_assert!(function.is_defined(&[Interval::ENTIRE; 2][..arguments.len()])),
        }
        Some(self.builder.compute(Operator::Call(function), [first, last]))
    }

    /// An execution that overflows a floating-point format is not promised.
    pub(super) fn round(&mut self, slot: Slot, rounding: Rounding) -> Option<Slot> {
        let Domain { range, is_integer } = self.builder.facts[slot];
        let (digits, largest) = match rounding.precision {
            Precision::Real => return Some(slot),
            Precision::Integer if is_integer => return Some(slot),
            Precision::Integer => return Some(self.unary(Operator::Round(rounding), slot)),
            Precision::Single => (f32::MANTISSA_DIGITS, f32::MAX.into()),
            Precision::Double | Precision::Extended | Precision::Quad => (f64::MANTISSA_DIGITS, f64::MAX),
        };
        if is_integer && range.magnitude() <= (1_u64 << digits) as f64 {
            return Some(slot);
        }
        self.require_within(slot, largest)?;
        Some(self.unary(Operator::Round(rounding), slot))
    }

    fn require_within(&mut self, slot: Slot, largest: f64) -> Option<()> {
        if self.range(slot).magnitude() > largest {
            let largest = self.builder.leaf(Operator::Constant(Interval::point(largest)));
            for op in [Binary::Add, Binary::Sub] {
                let room = self.binary(op, largest, slot)?;
                self.require(room, Demand::NonNegative)?;
            }
        }
        Some(())
    }

    pub(super) fn require(&mut self, slot: Slot, demand: Demand) -> Option<()> {
        self.place = self.passing(slot, demand)?;
        Some(())
    }

    /// Each sign is a branch of its own, so that no path crosses 0.
    pub(super) fn require_nonzero(&mut self, slot: Slot) -> Option<()> {
        if self.range(slot).contains(0.0) {
            let opposite = self.unary(Operator::Neg, slot);
            self.place = match [slot, opposite].map(|signed| self.passing(signed, Demand::Positive)) {
                [Some(positive), Some(negative)] => self.builder.join([positive, negative]).0,
                [positive, negative] => positive.or(negative)?,
            };
        }
        Some(())
    }

    fn passing(&mut self, slot: Slot, demand: Demand) -> Option<Slot> {
        let Domain { range, is_integer } = self.builder.facts[slot];
        if demand.holds_on(range) || (is_integer && demand == Demand::Multiple(1.0)) {
            return Some(self.place);
        }
        let pass = Instruction::Pass { before: self.place, test: Test { slot, demand } };
        (!demand.fails_on(range)).then(|| self.builder.place(pass))
    }

    fn range(&self, slot: Slot) -> Interval {
        self.builder.facts[slot].range
    }
}
