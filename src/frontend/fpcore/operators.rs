//! Arithmetic, comparisons and the other built-in operations.

use num_rational::BigRational;

use super::lowering::{Lowering, Number, Value, condition_size};
use super::reader::Datum;
use crate::Constant;
use crate::expr::{Binary, Direction, Function, Precision, Rounding, Unary};
use crate::frontend::Parsed;
use crate::program::{Condition, Expression, Mistake, Relation};

/// The rest of the standard's operations.
const UNSUPPORTED: &[&str] = &[
    "for",
    "for*",
    "tensor",
    "tensor*",
    "dim",
    "size",
    "asinh",
    "acosh",
    "atanh",
    "erf",
    "erfc",
    "tgamma",
    "lgamma",
    "remainder",
    "copysign",
    "isfinite",
    "isinf",
    "isnan",
    "isnormal",
    "signbit",
];

/// An operation on numbers.
#[derive(Clone, Copy)]
enum Operator {
    Arithmetic(Binary),
    Function(Function),
    Negation,
    Cast,
    /// To a whole number.
    Whole(Direction),
    Remainder,
    PositiveDifference,
}

impl Operator {
    fn named(name: &str, operands: usize) -> Option<Self> {
        Some(match name {
            "-" if operands == 1 => Self::Negation,
            "+" => Self::Arithmetic(Binary::Add),
            "-" => Self::Arithmetic(Binary::Sub),
            "*" => Self::Arithmetic(Binary::Mul),
            "/" => Self::Arithmetic(Binary::Div),
            "cast" => Self::Cast,
            "trunc" => Self::Whole(Direction::Zero),
            "round" => Self::Whole(Direction::Nearest),
            "nearbyint" => Self::Whole(Direction::Any),
            "fmod" => Self::Remainder,
            "fdim" => Self::PositiveDifference,
            _ => Self::Function(Function::from_name(name)?),
        })
    }

    fn arity(self) -> usize {
        match self {
            Self::Function(function) => function.arity(),
            Self::Negation | Self::Cast | Self::Whole(_) => 1,
            Self::Arithmetic(_) | Self::Remainder | Self::PositiveDifference => 2,
        }
    }
}

pub fn is_built_in(name: &str) -> bool {
    Operator::named(name, 1).is_some() || UNSUPPORTED.contains(&name)
}

pub fn wrong_count(head: &Datum, wanted: usize, given: usize) -> Mistake {
    let (name, plural) = (head.atom().unwrap_or_default(), if wanted == 1 { "" } else { "s" });
    head.mistake(format!("`{name:.40}` takes {wanted} operand{plural}, but here it has {given}"))
}

fn relation(name: &str) -> Option<Relation> {
    Some(match name {
        "==" => Relation::Equal,
        "!=" => Relation::Differs,
        "<" => Relation::Below,
        "<=" => Relation::AtMost,
        ">" => Relation::Above,
        ">=" => Relation::AtLeast,
        _ => return None,
    })
}

/// One side of a comparison.
#[derive(Clone)]
enum Side {
    Finite(Expression),
    /// With its sign.
    Infinite(f64),
}

impl<'a> Lowering<'a> {
    pub(super) fn operation(&mut self, head: &Datum, operands: &'a [Datum<'a>]) -> Parsed<Value> {
        let name = head.atom().unwrap_or_default();
        if let Some(relation) = relation(name) {
            return self.comparison(head, relation, operands).map(Value::Truth);
        }
        match (name, operands) {
            ("and" | "or", _) => self.junction(operands, name == "and").map(Value::Truth),
            ("not", [operand]) => Ok(Value::Truth(Condition::Not(Box::new(self.condition(operand)?)))),
            ("not", _) => Err(wrong_count(head, 1, operands.len())),
            ("array", _) => self.array(operands),
            ("ref", [array, indices @ ..]) => indices.iter().try_fold(self.value(array)?, item),
            _ => match Operator::named(name, operands.len()) {
                Some(operator) => self.arithmetic(head, operator, operands).map(Value::Number),
                None if is_built_in(name) => Err(head.mistake(format!("`{name}` is not supported"))),
                None => Err(head.mistake(format!("`{name:.40}` is no operator, and no core of this file"))),
            },
        }
    }

    fn array(&mut self, operands: &'a [Datum<'a>]) -> Parsed<Value> {
        let item = |operand: &'a Datum<'a>| match self.value(operand)? {
            Value::Array(items) if items.iter().any(|item| matches!(item, Value::Array(_))) => {
                Err(operand.mistake("an array of more than two dimensions is not supported"))
            }
            value => Ok(value),
        };
        operands.iter().map(item).collect::<Parsed<_>>().map(Value::Array)
    }

    pub(super) fn literal(&mut self, exact: &BigRational, at: &Datum) -> Parsed<Number> {
        // Arithmetic on a long number takes as long as on many nodes.
        self.charge((exact.numer().bits() + exact.denom().bits()) as usize / 64, at)?;
        let mut expression = Expression::number(Constant::of_rational(exact));
        if !self.context.is_exact() {
            expression = self.cast(expression, at.span.start);
        }
        Ok(self.identify(&format!("{:x}/{:x}", exact.numer(), exact.denom()), Vec::new(), expression, at))
    }

    fn cast(&self, expression: Expression, offset: usize) -> Expression {
        self.context.round(offset, |rounding| match rounding.is_exact() {
            true => expression,
            false => expression.unary(Unary::Cast, rounding, offset),
        })
    }

    fn arithmetic(&mut self, head: &Datum, operator: Operator, operands: &'a [Datum<'a>]) -> Parsed<Number> {
        // Like other tools, it reads `(+ a b c)` from the left.
        if let (Operator::Arithmetic(_), [first, rest @ ..]) = (operator, operands)
            && rest.len() > 1
        {
            let mut result = self.number(first)?;
            for operand in rest {
                let right = self.number(operand)?;
                result = self.apply(head, operator, vec![result, right]);
            }
            return Ok(result);
        }
        if operands.len() != operator.arity() {
            return Err(wrong_count(head, operator.arity(), operands.len()));
        }
        let numbers = operands.iter().map(|operand| self.number(operand)).collect::<Parsed<_>>()?;
        Ok(self.apply(head, operator, numbers))
    }

    /// There are as many `operands` as the operator takes.
    fn apply(&mut self, head: &Datum, operator: Operator, mut operands: Vec<Number>) -> Number {
        let (context, offset, exact) = (self.context, head.span.start, Rounding::EXACT);
        // The result of an operator that never rounds is then in the format too.
        let are_in_format =
            context.is_exact() || operands.iter().all(|each| each.format == Some(context.format));
        if matches!(operator, Operator::Cast) && are_in_format {
            return operands.remove(0);
        }
        let identities = operands.iter().map(|each| each.identity).collect();
        let mut operands = operands.into_iter().map(|each| each.expression);
        let mut next = || operands.next().unwrap_or_default();
        let fitted = |expression| if are_in_format { expression } else { self.cast(expression, offset) };
        let expression = match operator {
            Operator::Arithmetic(binary) => {
                context.round(offset, |how| next().binary(binary, next(), how, offset))
            }
            Operator::Function(function) => {
                context.round(offset, |how| Expression::call(function, operands.collect(), how, offset))
            }
            Operator::Negation => fitted(next().unary(Unary::Neg, exact, offset)),
            Operator::Cast => fitted(next()),
            Operator::Whole(direction) => {
                fitted(next().unary(Unary::Cast, Rounding::new(Precision::Integer, direction), offset))
            }
            Operator::Remainder => fitted(next().binary(Binary::Mod, next(), exact, offset)),
            Operator::PositiveDifference => {
                let sides = vec![next().binary(Binary::Sub, next(), exact, offset), Expression::number(0.0)];
                context.round(offset, |how| Expression::call(Function::Max, sides, how, offset))
            }
        };
        self.identify(head.atom().unwrap_or_default(), identities, expression, head)
    }

    /// `!=` holds of every pair of operands, and the others of each operand and the next.
    fn comparison(
        &mut self,
        head: &Datum,
        relation: Relation,
        operands: &'a [Datum<'a>],
    ) -> Parsed<Condition> {
        if operands.len() < 2 {
            return Err(wrong_count(head, 2, operands.len()));
        }
        let may_share = std::mem::replace(&mut self.may_share, false);
        let sides = operands.iter().map(|operand| self.side(operand)).collect::<Parsed<Vec<_>>>()?;
        self.may_share = may_share;
        let partners = if relation == Relation::Differs { sides.len() } else { 1 };
        let mut tests = Vec::new();
        for (index, left) in sides.iter().enumerate() {
            for right in sides[index + 1..].iter().take(partners) {
                let test = compare(left, relation, right);
                self.charge(condition_size(&test), head)?;
                tests.push(test);
            }
        }
        Ok(if tests.len() == 1 { tests.remove(0) } else { Condition::All(tests) })
    }

    fn side(&mut self, datum: &'a Datum<'a>) -> Parsed<Side> {
        let is_infinity =
            |datum: &Datum| datum.atom() == Some("INFINITY") && self.look_up("INFINITY").is_none();
        Ok(match datum.form() {
            _ if is_infinity(datum) => Side::Infinite(1.0),
            Some(("-", [operand])) if is_infinity(operand) => Side::Infinite(-1.0),
            _ => Side::Finite(self.number(datum)?.expression),
        })
    }
}

fn compare(left: &Side, relation: Relation, right: &Side) -> Condition {
    let rank = |side: &Side| if let Side::Infinite(sign) = side { *sign } else { 0.0 };
    match (left, right) {
        (Side::Finite(left), Side::Finite(right)) => {
            Condition::compare(left.clone(), relation, right.clone())
        }
        _ => Condition::Constant(relation.holds(rank(left) - rank(right))),
    }
}

fn item(array: Value, index: &Datum) -> Parsed<Value> {
    let Value::Array(items) = array else { return Err(index.mistake("this index is on what is no array")) };
    let Some(position) = index.atom().and_then(|text| text.parse().ok()) else {
        return Err(index.mistake("`ref` is supported only with indices that are written as whole numbers"));
    };
    let count = items.len();
    items.into_iter().nth(position).ok_or_else(|| index.mistake(format!("the array has only {count} items")))
}
