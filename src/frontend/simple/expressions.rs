//! The grammar of conditions and expressions.

use super::lexer::Kind;
use super::parser::Parser;
use crate::expr::{Binary, Rounding, Unary};
use crate::frontend::{MAX_EXPRESSION_NESTING, Parsed, number};
use crate::program::{Condition, Expression, Mistake};
use crate::{Constant, Function, Interval};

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
        let left = self.expression()?;
        let Kind::Relation(relation) = self.peek() else {
            return Err(self.expected("a comparison (`==`, `!=`, `<`, `<=`, `>` or `>=`)"));
        };
        self.advance();
        let right = self.expression()?;
        if let Kind::Relation(_) = self.peek() {
            return Err(Mistake::new(self.span(), "comparisons do not chain: write `a <= x and x <= b`"));
        }
        Ok(Condition::compare(left, relation, right))
    }

    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        let mut sum = self.product()?;
        while let Kind::Binary(operator @ (Binary::Add | Binary::Sub), rounding) = self.peek() {
            let offset = self.advance().start;
            sum = sum.binary(operator, self.product()?, rounding, offset);
        }
        Ok(sum)
    }

    fn product(&mut self) -> Parsed<Expression> {
        let mut product = self.factor()?;
        while let Kind::Binary(operator @ (Binary::Mul | Binary::Div | Binary::Mod), rounding) = self.peek() {
            let offset = self.advance().start;
            if operator != Binary::Mul && matches!(self.peek(), Kind::Number(_)) && self.text().contains('/')
            {
                let cause = format!("`{:.40}` is one number, so all of it is the divisor", self.text());
                self.doubts.push(Mistake::new(self.span(), cause));
            }
            product = product.binary(operator, self.factor()?, rounding, offset);
        }
        Ok(product)
    }

    /// `^` binds tighter than a sign, and groups to the right.
    fn factor(&mut self) -> Parsed<Expression> {
        let base = self.operand()?;
        let Kind::Binary(Binary::Pow, rounding) = self.peek() else { return Ok(base) };
        let offset = self.advance().start;
        Ok(base.binary(Binary::Pow, self.nested(Self::factor)?, rounding, offset))
    }

    fn function_call(&mut self, function: Function) -> Parsed<Expression> {
        let name = self.advance();
        let arguments = self.nested(|parser| parser.list(Self::expression))?;
        function.check_arity(arguments.len()).map_err(|cause| Mistake::new(name.clone(), cause))?;
        Ok(Expression::call(function, arguments, Rounding::EXACT, name.start))
    }

    fn operand(&mut self) -> Parsed<Expression> {
        if let Some(function) = self.called_function() {
            return self.function_call(function);
        }
        match self.peek() {
            Kind::Name => Ok(Expression::variable(self.variable()?)),
            Kind::Number(value) => {
                // Its exact value takes time, and only tells the error of rounding it.
                let exact = whole_numbers([(value, self.text()); 2]).or_else(|| {
                    let exact =
                        (self.has_roundings && !value.is_point()).then(|| number::rational(self.text()))?;
                    Some(Constant::of_rational(&exact?))
                });
                self.advance();
                Ok(Expression::number(exact.unwrap_or(value.into())))
            }
            Kind::Word("[") => {
                let offset = self.span().start;
                Ok(Expression::choice(self.range()?, offset))
            }
            Kind::Word("(") => {
                self.advance();
                let inside = self.nested(Self::expression)?;
                self.expect(")")?;
                Ok(inside)
            }
            Kind::Binary(Binary::Add, Rounding::EXACT) => {
                self.advance();
                self.nested(Self::factor)
            }
            Kind::Binary(Binary::Sub, rounding) => self.prefixed(Unary::Neg, rounding),
            Kind::Prefix(operator, rounding) => self.prefixed(operator, rounding),
            _ => Err(self.expected("an expression")),
        }
    }

    fn prefixed(&mut self, operator: Unary, rounding: Rounding) -> Parsed<Expression> {
        let offset = self.advance().start;
        // `sqrt(x)^3` reads as a call, and its power.
        let is_call = operator != Unary::Neg && self.at("(");
        Ok(self.nested(if is_call { Self::operand } else { Self::factor })?.unary(operator, rounding, offset))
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
            Some(true) => {
                let exact = whole_numbers([(low, low_text), (high, high_text)]);
                return Ok(exact.unwrap_or(Constant::between(low, high)));
            }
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

/// The range between two literals, if both are whole. It keeps the ends of machine integers, which are no doubles.
/// Each literal comes as its enclosure and its text after the sign.
fn whole_numbers(literals: [(Interval, &str); 2]) -> Option<Constant> {
    let [low, high] =
        literals.map(|(value, text)| Some(text.parse::<i128>().ok()? * if value.lo < 0.0 { -1 } else { 1 }));
    Constant::of_integers(low?, high?)
}
