//! Writes a random program, and builds its tree meanwhile.

use fastrand::Rng;
use taylor1plus::expr::{Direction, Precision, Rounding};

use super::tree::{Block, Condition, Expression, Place, Program, Signature, Statement, Variable};
use crate::command::decimal;
use crate::common::exact::{Exact, ratio};
use crate::common::random::{one_in, pick};

const RELATIONS: [&str; 10] = ["==", "!=", "<", "<=", ">", ">=", "<", "<=", ">", ">="];

pub fn program(rng: &mut Rng) -> Program {
    let count = pick(rng, &[0, 0, 1, 2]);
    let signatures: Vec<Signature> = (0..=count).map(|index| signature(rng, index == count)).collect();
    let mut writer = Writer { rng, text: String::new(), signatures: &signatures, current: 0 };
    let procedures = (0..=count).map(|index| (signatures[index].clone(), writer.procedure(index))).collect();
    Program { text: writer.text, procedures }
}

fn signature(rng: &mut Rng, is_main: bool) -> Signature {
    let (inputs, outputs) = if is_main { (0, 0) } else { (rng.usize(..3), rng.usize(..3)) };
    let count = inputs + outputs + if is_main { rng.usize(2..6) } else { rng.usize(1..3) };
    let variable = |index| Variable { name: format!("v{index}"), is_integer: one_in(rng, 3) };
    Signature { variables: (0..count).map(variable).collect(), inputs, outputs }
}

struct Writer<'a> {
    rng: &'a mut Rng,
    text: String,
    signatures: &'a [Signature],
    current: usize,
}

impl Writer<'_> {
    fn place(&self) -> Place {
        let start = self.text.rfind('\n').map_or(0, |end| end + 1);
        (self.text.matches('\n').count() as u64 + 1, (self.text.len() - start) as u64 + 1)
    }

    /// Returns where the text starts.
    fn put(&mut self, text: &str) -> Place {
        let place = self.place();
        self.text += text;
        place
    }

    fn any_variable(&mut self) -> usize {
        self.rng.usize(..self.signatures[self.current].variables.len())
    }

    fn procedure(&mut self, index: usize) -> Block {
        self.current = index;
        let Signature { variables, inputs, outputs } = &self.signatures[index];
        let declare = |variables: &[Variable]| {
            let one =
                |each: &Variable| format!("{}:{}", each.name, if each.is_integer { "int" } else { "real" });
            variables.iter().map(one).collect::<Vec<_>>().join(", ")
        };
        let is_main = index + 1 == self.signatures.len();
        let (parameters, locals) = variables.split_at(inputs + outputs);
        if !is_main {
            let (inputs, outputs) = parameters.split_at(*inputs);
            self.put(&format!("proc p{index}({}) returns ({})\n", declare(inputs), declare(outputs)));
        }
        self.put(&format!("var {};\nbegin", declare(locals)));
        let mut body = self.empty_block();
        for target in *inputs..variables.len() {
            if !one_in(self.rng, 10) {
                self.append(&mut body, |this| {
                    this.put(&format!("v{target} = "));
                    Statement::Assign(target, if this.rng.bool() { this.range() } else { this.number() })
                });
            }
        }
        for _ in 0..self.rng.u32(1..if is_main { 6 } else { 3 }) {
            self.statement(&mut body, if is_main { 3 } else { 2 });
        }
        if is_main && one_in(self.rng, 5) {
            self.append(&mut body, |this| {
                let place = this.put("while true do");
                let body = this.block(1, "done");
                Statement::While { place, guard: Condition::Constant(true), body, is_final: true }
            });
        }
        self.put("\nend\n");
        body
    }

    fn empty_block(&self) -> Block {
        Block { entry: self.place(), statements: Vec::new() }
    }

    fn append(&mut self, block: &mut Block, write: impl FnOnce(&mut Self) -> Statement) {
        self.put("\n");
        let statement = write(self);
        self.put(";");
        block.statements.push((statement, self.place()));
    }

    fn block(&mut self, depth: u32, closing: &str) -> Block {
        let mut block = self.empty_block();
        for _ in 0..self.rng.u32(1..4) {
            self.statement(&mut block, depth);
        }
        self.put(&format!("\n{closing}"));
        block
    }

    fn statement(&mut self, block: &mut Block, depth: u32) {
        match self.rng.u32(..if depth == 0 { 20 } else { 32 }) {
            0..=6 => self.append(block, Self::contraction),
            7..=9 => {
                let (target, step) = (self.any_variable(), pick(self.rng, &[-2, -1, 1, 1, 3]));
                self.append(block, |this| this.increment(target, step));
            }
            10..=12 if self.signatures.len() > 1 => self.append(block, Self::call),
            10..=16 => self.append(block, |this| {
                let target = this.any_variable();
                this.put(&format!("v{target} = "));
                Statement::Assign(target, this.sum(2))
            }),
            17 => self.append(block, Self::rare_statement),
            18 | 19 => self.append(block, Self::guarded_end),
            20..=24 => self.append(block, |this| {
                this.put("if ");
                let (condition, has_else) = (this.disjunction(1), this.rng.bool());
                this.put(" then");
                let then = this.block(depth - 1, if has_else { "else" } else { "endif" });
                Statement::If(condition, then, has_else.then(|| this.block(depth - 1, "endif")))
            }),
            25 => self.append(block, |this| {
                let count = this.rng.u32(..4);
                this.put(&format!("repeat {count} do"));
                Statement::Repeat(count, this.block(depth - 1, "done"))
            }),
            26 | 27 => self.append(block, |this| {
                let place = this.put("while ");
                let guard = if this.rng.bool() { this.toss() } else { this.disjunction(1) };
                this.put(" do");
                Statement::While { place, guard, body: this.block(depth - 1, "done"), is_final: false }
            }),
            _ => self.append(block, |this| this.counted_loop(depth - 1)),
        }
    }

    fn rare_statement(&mut self) -> Statement {
        let target = self.any_variable();
        match self.rng.u32(..3) {
            0 => Statement::Random(self.put(&format!("v{target} = random")), target),
            1 => {
                self.put("skip");
                Statement::Skip
            }
            _ => {
                self.put("assume ");
                Statement::Assume(self.disjunction(1))
            }
        }
    }

    /// A `fail` or a `halt` under a test.
    fn guarded_end(&mut self) -> Statement {
        self.put("if ");
        let condition = self.conjunction(1);
        self.put(" then");
        let mut then = self.empty_block();
        self.append(&mut then, |this| {
            if one_in(this.rng, 4) {
                this.put("halt");
                Statement::Halt
            } else {
                Statement::Fail(this.put("fail"))
            }
        });
        self.put("\nendif");
        Statement::If(condition, then, None)
    }

    /// A loop whose body ends by moving a counter toward its limit. The rest of the body may move it too.
    fn counted_loop(&mut self, depth: u32) -> Statement {
        let (counter, sign) = (self.any_variable(), pick(self.rng, &[1, -1]));
        let limit = sign * pick(self.rng, &[3, 10, 40, 100, 300]);
        let relation = pick(self.rng, if sign > 0 { &["<", "<="] } else { &[">", ">="] });
        let place = self.put(&format!("while v{counter} {relation} "));
        let limit = if one_in(self.rng, 4) { self.sum(0) } else { self.integer(limit) };
        let mut guard = Condition::Test(relation, Box::new([Expression::Variable(counter), limit]));
        if one_in(self.rng, 4) {
            self.put(" and ");
            guard = Condition::And(Box::new([guard, self.literal(1)]));
        }
        self.put(" do");
        let mut body = self.block(depth, "");
        let step = sign * self.rng.i64(1..4);
        self.append(&mut body, |this| this.increment(counter, step));
        self.put("\ndone");
        Statement::While { place, guard, body, is_final: false }
    }

    fn increment(&mut self, target: usize, step: i64) -> Statement {
        let place = self.put(&format!("v{target} = v{target} + "));
        let operands = [Expression::Variable(target), self.integer(step)];
        Statement::Assign(target, Expression::Binary(place, '+', Rounding::EXACT, Box::new(operands)))
    }

    /// A step of a linear filter, which is often stable.
    fn contraction(&mut self) -> Statement {
        let target = self.any_variable();
        self.put(&format!("v{target} = "));
        let mut sum = if self.rng.bool() { self.range() } else { self.number() };
        for _ in 0..self.rng.u32(1..3) {
            let factor = pick(self.rng, &["0.5", "-0.5", "0.25", "0.9", "-0.7", "1", "1.25"]);
            let source = self.any_variable();
            let place = self.put(&format!(" + {factor}*v{source}"));
            let binary =
                |operator, operands| Expression::Binary(place, operator, Rounding::EXACT, Box::new(operands));
            let term = binary('*', [Expression::Number(decimal(factor)), Expression::Variable(source)]);
            sum = binary('+', [sum, term]);
        }
        Statement::Assign(target, sum)
    }

    fn call(&mut self) -> Statement {
        let procedure = self.rng.usize(..self.signatures.len() - 1);
        let Signature { inputs, outputs, .. } = self.signatures[procedure];
        let mut results: Vec<usize> = (0..self.signatures[self.current].variables.len()).collect();
        if results.len() < outputs {
            return self.contraction();
        }
        self.rng.shuffle(&mut results);
        results.truncate(outputs);
        let arguments: Vec<usize> = (0..inputs).map(|_| self.any_variable()).collect();
        let names =
            |list: &[usize]| list.iter().map(|each| format!("v{each}")).collect::<Vec<_>>().join(", ");
        self.put(&format!("({}) = p{procedure}({})", names(&results), names(&arguments)));
        Statement::Call { procedure, arguments, results }
    }

    fn disjunction(&mut self, depth: u32) -> Condition {
        let mut condition = self.conjunction(depth);
        while one_in(self.rng, 6) {
            self.put(" or ");
            condition = Condition::Or(Box::new([condition, self.conjunction(depth)]));
        }
        condition
    }

    fn conjunction(&mut self, depth: u32) -> Condition {
        let mut condition = self.literal(depth);
        while one_in(self.rng, 5) {
            self.put(" and ");
            condition = Condition::And(Box::new([condition, self.literal(depth)]));
        }
        condition
    }

    fn toss(&mut self) -> Condition {
        Condition::Random(self.put("brandom"))
    }

    fn literal(&mut self, depth: u32) -> Condition {
        match self.rng.u32(..24) {
            0 => {
                self.put("false");
                Condition::Constant(false)
            }
            1..=3 => self.toss(),
            4 | 5 => {
                self.put("not ");
                Condition::Not(Box::new(self.literal(depth)))
            }
            6 | 7 if depth > 0 => self.bracketed(|this| this.disjunction(depth - 1)),
            _ => {
                let left = if self.rng.bool() { self.variable() } else { self.sum(1) };
                let relation = pick(self.rng, &RELATIONS);
                self.put(&format!(" {relation} "));
                Condition::Test(relation, Box::new([left, self.factor(1)]))
            }
        }
    }

    fn bracketed<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.put("(");
        let inside = write(self);
        self.put(")");
        inside
    }

    fn sum(&mut self, depth: u32) -> Expression {
        self.chain(&['+', '-'], 2, |this| this.chain(&['*', '*', '/', '%'], 4, |this| this.factor(depth)))
    }

    /// Operands, grouped from the left. Another follows once in `odds`.
    fn chain(
        &mut self,
        operators: &[char],
        odds: u32,
        operand: impl Fn(&mut Self) -> Expression,
    ) -> Expression {
        let mut left = operand(self);
        while one_in(self.rng, odds) {
            let operator = pick(self.rng, operators);
            self.put(" ");
            let place = self.put(&operator.to_string());
            let rounding =
                if operator != '%' && one_in(self.rng, 8) { self.suffix() } else { Rounding::EXACT };
            self.put(" ");
            left = Expression::Binary(place, operator, rounding, Box::new([left, operand(self)]));
        }
        left
    }

    fn suffix(&mut self) -> Rounding {
        use {Direction::*, Precision::*};
        let types =
            [("i", Integer), ("i", Integer), ("f", Single), ("d", Double), ("l", Extended), ("q", Quad)];
        let directions =
            [(",n", Nearest), (",0", Zero), (",+oo", Up), (",-oo", Down), (",?", Any), ("", Any)];
        let ((letter, precision), (mark, direction)) = (pick(self.rng, &types), pick(self.rng, &directions));
        self.put(&format!("_{letter}{mark}"));
        Rounding::new(precision, direction)
    }

    fn factor(&mut self, depth: u32) -> Expression {
        match self.rng.u32(..if depth == 0 { 15 } else { 20 }) {
            0..=8 => self.variable(),
            9..=13 => self.number(),
            14 => self.range(),
            15 | 16 => self.bracketed(|this| this.sum(depth - 1)),
            17 => {
                self.put("- ");
                Expression::Negation(Box::new(self.factor(depth - 1)))
            }
            kind => {
                let place = self.put(if kind == 18 { "cast" } else { "sqrt" });
                let rounding = if one_in(self.rng, 4) { Rounding::EXACT } else { self.suffix() };
                self.put(" ");
                let operand = Box::new(self.factor(depth - 1));
                if kind == 18 {
                    Expression::Cast(rounding, operand)
                } else {
                    Expression::Root(place, rounding, operand)
                }
            }
        }
    }

    fn variable(&mut self) -> Expression {
        let variable = self.any_variable();
        self.put(&format!("v{variable}"));
        Expression::Variable(variable)
    }

    fn integer(&mut self, value: i64) -> Expression {
        self.put(&value.to_string());
        Expression::Number(ratio(value, 1))
    }

    fn literal_number(&mut self) -> (String, Exact) {
        let digits = self.rng.i64(-9..10);
        match self.rng.u32(..6) {
            0 => (format!("{digits}e-1"), ratio(digits, 10)),
            1 => (format!("{digits}/3"), ratio(digits, 3)),
            _ => (digits.to_string(), ratio(digits, 1)),
        }
    }

    fn number(&mut self) -> Expression {
        let (text, value) = self.literal_number();
        // In brackets, since `x / 1/3` draws a warning.
        self.put(&if text.contains('/') { format!("({text})") } else { text });
        Expression::Number(value)
    }

    fn range(&mut self) -> Expression {
        let mut ends = [self.literal_number(), self.literal_number()];
        ends.sort_by(|a, b| a.1.cmp(&b.1));
        let [(low_text, low), (high_text, high)] = ends;
        if low == high {
            return self.number();
        }
        Expression::Range(self.put(&format!("[{low_text}, {high_text}]")), low, high)
    }
}
