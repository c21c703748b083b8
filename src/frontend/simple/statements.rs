//! The grammar of statements.

use super::lexer::Kind;
use super::parser::Parser;
use crate::Function;
use crate::frontend::Parsed;
use crate::program::{
    Action, Block, Call, Condition, Loop, MAX_LOOP_NESTING, MAX_NESTING, Mistake, PointKind, Statement,
};

impl Parser<'_> {
    /// Statements, up to the keyword that closes them.
    pub(super) fn block(&mut self) -> Parsed<Block> {
        if self.block_depth > MAX_NESTING {
            return Err(Mistake::new(
                self.span(),
                format!("blocks nest deeper than the limit of {MAX_NESTING}"),
            ));
        }
        self.block_depth += 1;
        let entry = self.point(self.end_of_previous(), PointKind::Entry);
        let mut statements = Vec::new();
        while !matches!(self.peek(), Kind::End | Kind::Word("end" | "endif" | "else" | "done")) {
            let offset = self.span().start;
            let action = self.action()?;
            self.expect(";")?;
            let after = self.point(self.end_of_previous(), PointKind::After);
            statements.push(Statement { action, offset, after });
        }
        self.block_depth -= 1;
        Ok(Block { entry, statements })
    }

    fn action(&mut self) -> Parsed<Action> {
        match self.peek() {
            _ if self.eat("skip") => Ok(Action::Skip),
            _ if self.eat("halt") => Ok(Action::Halt),
            _ if self.eat("fail") => Ok(Action::Fail),
            _ if self.eat("assume") => Ok(Action::Assume(self.condition()?)),
            _ if self.eat("if") => self.branches(),
            Kind::Word("while") => self.while_loop(),
            Kind::Word("(") => {
                let results = self.list(Self::variable)?;
                self.expect("=")?;
                self.call(results)
            }
            // `repeat` and `assert` are extensions, so they stay free as names.
            Kind::Name if self.text() == "repeat" && self.peek_second() != Kind::Word("=") => self.repeat(),
            Kind::Name if self.text() == "assert" && self.peek_second() != Kind::Word("=") => {
                self.assertion()
            }
            Kind::Name => self.assignment(),
            _ => Err(self.expected("a statement")),
        }
    }

    fn branches(&mut self) -> Parsed<Action> {
        let condition = self.condition()?;
        self.expect("then")?;
        let then = self.block()?;
        let otherwise = if self.eat("else") { self.block()? } else { Block::default() };
        self.expect("endif")?;
        Ok(Action::If(condition, then, otherwise))
    }

    fn assertion(&mut self) -> Parsed<Action> {
        let fail = Statement { action: Action::Fail, offset: self.advance().start, after: None };
        let is_false = Condition::Not(Box::new(self.condition()?));
        Ok(Action::If(is_false, Block { entry: None, statements: vec![fail] }, Block::default()))
    }

    fn loop_body(&mut self) -> Parsed<Block> {
        self.expect("do")?;
        let body = self.block()?;
        self.expect("done")?;
        Ok(body)
    }

    fn while_loop(&mut self) -> Parsed<Action> {
        let keyword = self.advance();
        if self.loop_depth == MAX_LOOP_NESTING {
            return Err(Mistake::new(
                keyword,
                format!("loops nest deeper than the limit of {MAX_LOOP_NESTING}"),
            ));
        }
        let head = self.point(keyword.start, PointKind::LoopHead);
        let guard = self.condition()?;
        self.loop_depth += 1;
        let body = self.loop_body()?;
        self.loop_depth -= 1;
        Ok(Action::While(Loop { head, ..Loop::new(guard, body) }))
    }

    fn repeat(&mut self) -> Parsed<Action> {
        self.advance();
        match self.peek() {
            // A count beyond 2⁵³ is enclosed by whole numbers, and the limit on unrolling refuses it.
            Kind::Number(count) if count.lo.fract() == 0.0 && (count.is_point() || count.lo > 1e15) => {
                self.advance();
                Ok(Action::Repeat(count.lo as u64, self.loop_body()?))
            }
            _ => Err(self.expected("a whole number of repetitions")),
        }
    }

    fn assignment(&mut self) -> Parsed<Action> {
        let target = self.variable()?;
        self.expect("=")?;
        if self.eat("random") {
            Ok(Action::Random(target))
        } else if self.peek() == Kind::Name
            && self.peek_second() == Kind::Word("(")
            && self.called_function().is_none()
        {
            self.call(vec![target])
        } else {
            Ok(Action::Assign(target, self.expression()?))
        }
    }

    fn call(&mut self, results: Vec<usize>) -> Parsed<Action> {
        if self.peek() != Kind::Name {
            return Err(self.expected("the name of a procedure"));
        }
        let name = self.text();
        let span = self.advance();
        let Some(&procedure) = self.procedures.get(name) else {
            let nor = match Function::from_name(name) {
                _ if results.len() != 1 => "",
                Some(_) => ", and a variable hides the function of that name",
                None => ", nor a function of that name",
            };
            return Err(Mistake::new(span, format!("there is no procedure `{name:.40}`{nor}")));
        };
        let arguments = self.list(|parser| match parser.peek() {
            Kind::Name => parser.variable(),
            _ => Err(parser.expected("a variable as the argument")),
        })?;
        Ok(Action::Call(Call { procedure, span, arguments, results }))
    }
}
