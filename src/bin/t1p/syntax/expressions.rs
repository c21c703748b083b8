//! The grammar of conditions and expressions.

use taylor1plus::expr::{Binary, Node, Rounding, Unary};
use taylor1plus::{Constant, Interval};

use super::lexer::Kind;
use super::parser::Parser;
use super::{
    Condition, Expression, Hazard, HazardKind, MAX_EXPRESSION_NESTING, Mistake, Parsed, Test, number,
};

impl<'a> Parser<'a> {
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.expression_depth == MAX_EXPRESSION_NESTING {
            let cause = format!("this expression nests deeper than the limit of {MAX_EXPRESSION_NESTING}");
            return Err(Mistake::new(self.span(), cause));
        }
        self.expression_depth += 1;
        let parsed = parse(self);
        self.expression_depth -= 1;
        parsed
    }

    pub(super) fn condition(&mut self) -> Parsed<Condition> {
        let combine = |mut operands: Vec<Condition>, many: fn(Vec<Condition>) -> Condition| {
            if operands.len() == 1 { operands.remove(0) } else { many(operands) }
        };
        let conjunction =
            |parser: &mut Self| Ok(combine(parser.separated("and", Self::literal)?, Condition::All));
        Ok(combine(self.separated("or", conjunction)?, Condition::Any))
    }

    fn literal(&mut self) -> Parsed<Condition> {
        if self.eat("not") {
            Ok(Condition::Not(Box::new(self.nested(Self::literal)?)))
        } else if self.at("true") || self.at("false") {
            let truth = self.at("true");
            self.advance();
            Ok(Condition::Constant(truth))
        } else if self.at("brandom") {
            Ok(Condition::Random(self.advance().start))
        } else if self.at_bracketed_condition() {
            self.advance();
            let condition = self.nested(Self::condition)?;
            self.expect(")")?;
            Ok(condition)
        } else {
            self.test()
        }
    }

    fn test(&mut self) -> Parsed<Condition> {
        let mut difference = self.expression()?;
        let Kind::Relation(relation) = self.peek() else {
            return Err(self.expected("a comparison (`==`, `!=`, `<`, `<=`, `>` or `>=`)"));
        };
        self.advance();
        self.sum(&mut difference)?;
        if let Kind::Relation(_) = self.peek() {
            return Err(Mistake::new(self.span(), "comparisons do not chain: write `a <= x and x <= b`"));
        }
        difference.nodes.push(Node::Binary(Binary::Sub, Rounding::EXACT));
        Ok(Condition::Test(Box::new(Test { difference, relation })))
    }

    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        let mut expression = Expression::default();
        self.sum(&mut expression)?;
        Ok(expression)
    }

    fn sum(&mut self, out: &mut Expression) -> Parsed<()> {
        self.product(out)?;
        while let Kind::Binary(operator @ (Binary::Add | Binary::Sub), rounding) = self.peek() {
            self.advance();
            self.product(out)?;
            out.nodes.push(Node::Binary(operator, rounding));
        }
        Ok(())
    }

    fn product(&mut self, out: &mut Expression) -> Parsed<()> {
        self.factor(out)?;
        while let Kind::Binary(operator @ (Binary::Mul | Binary::Div | Binary::Mod), rounding) = self.peek() {
            let offset = self.advance().start;
            let start = out.nodes.len();
            if operator != Binary::Mul && matches!(self.peek(), Kind::Number(_)) && self.text().contains('/')
            {
                let cause = format!("`{:.40}` is one number, so all of it is the divisor", self.text());
                self.doubts.push(Mistake::new(self.span(), cause));
            }
            self.factor(out)?;
            if operator != Binary::Mul {
                let operand = start..out.nodes.len();
                out.hazards.push(Hazard { kind: HazardKind::DivisionByZero, offset, operand });
            }
            out.nodes.push(Node::Binary(operator, rounding));
        }
        Ok(())
    }

    fn factor(&mut self, out: &mut Expression) -> Parsed<()> {
        let node = match self.peek() {
            Kind::Name => Node::Variable(self.variable()?),
            Kind::Number(value) => {
                self.advance();
                Node::Constant(if value.is_point() { value.into() } else { Constant::enclosed(value) })
            }
            Kind::Word("[") => {
                let offset = self.span().start;
                let range = self.range()?;
                out.choices.extend((!range.outer().is_point()).then_some((range, offset)));
                Node::Constant(range)
            }
            Kind::Word("(") => {
                self.advance();
                self.nested(|parser| parser.sum(out))?;
                return self.expect(")");
            }
            Kind::Binary(Binary::Add, Rounding::EXACT) => {
                self.advance();
                return self.nested(|parser| parser.factor(out));
            }
            Kind::Binary(Binary::Sub, rounding) => return self.prefixed(Unary::Neg, rounding, out),
            Kind::Prefix(operator, rounding) => return self.prefixed(operator, rounding, out),
            _ => return Err(self.expected("an expression")),
        };
        out.nodes.push(node);
        Ok(())
    }

    fn prefixed(&mut self, operator: Unary, rounding: Rounding, out: &mut Expression) -> Parsed<()> {
        let offset = self.advance().start;
        let start = out.nodes.len();
        self.nested(|parser| parser.factor(out))?;
        if operator == Unary::Sqrt {
            out.hazards.push(Hazard {
                kind: HazardKind::NegativeRoot,
                offset,
                operand: start..out.nodes.len(),
            });
        }
        out.nodes.push(Node::Unary(operator, rounding));
        Ok(())
    }

    /// `[a, b]`.
    fn range(&mut self) -> Parsed<Constant> {
        let start = self.advance().start;
        let (low, low_text) = self.signed_number()?;
        self.expect(",")?;
        let (high, high_text) = self.signed_number()?;
        self.expect("]")?;
        let is_ordered = if low.hi <= high.lo || low.lo >= high.hi {
            Some(low.hi <= high.lo)
        } else {
            // Their enclosures overlap, so they have the same sign.
            let order = number::compare(low_text, high_text);
            order.map(|order| if low.lo < 0.0 { order.is_ge() } else { order.is_le() })
        };
        let cause = match is_ordered {
            Some(true) => return Ok(Constant::between(low, high)),
            Some(false) => "this range is empty: its first bound is above its second",
            None => "the bounds of this range are too close to tell apart: write both as decimals",
        };
        Err(Mistake::new(start..self.end_of_previous(), cause))
    }

    /// Its enclosure, and its text after the sign.
    fn signed_number(&mut self) -> Parsed<(Interval, &'a str)> {
        let is_negative = self.peek() == Kind::Binary(Binary::Sub, Rounding::EXACT);
        if is_negative || self.peek() == Kind::Binary(Binary::Add, Rounding::EXACT) {
            self.advance();
        }
        let Kind::Number(value) = self.peek() else { return Err(self.expected("a number")) };
        let text = self.text();
        self.advance();
        Ok((if is_negative { -value } else { value }, text))
    }
}
