//! Truth values, comparisons and `?:`.

use lang_c::ast::{BinaryOperator, ConditionalExpression, Expression};
use lang_c::span::{Node, Span};

use super::{Lowering, Operand, Value};
use crate::frontend::Parsed;
use crate::frontend::c::at;
use crate::frontend::c::code::{Code, Cond, Kind};
use crate::frontend::c::objects::NULL;
use crate::frontend::c::term::Term;
use crate::frontend::c::types::{INT, Shape, Type, common};
use crate::program::Relation;
use crate::program::machine::Scalar;

pub fn relation(operator: &BinaryOperator) -> Option<Relation> {
    Some(match operator {
        BinaryOperator::Equals => Relation::Equal,
        BinaryOperator::NotEquals => Relation::Differs,
        BinaryOperator::Less => Relation::Below,
        BinaryOperator::LessOrEqual => Relation::AtMost,
        BinaryOperator::Greater => Relation::Above,
        BinaryOperator::GreaterOrEqual => Relation::AtLeast,
        _ => return None,
    })
}

impl<'a> Lowering<'a> {
    pub(super) fn condition(&mut self, expression: &'a Node<Expression>) -> Parsed<Cond> {
        let operand = self.operand(expression)?;
        self.as_condition(operand, self.offset(expression.span))
    }

    pub(super) fn as_condition(&mut self, operand: Operand, offset: usize) -> Parsed<Cond> {
        if let Operand::Truth(cond) = operand {
            return Ok(cond);
        }
        let value = self.worth(operand, offset)?;
        self.truth(value, offset)
    }

    pub(super) fn truth(&mut self, value: Value, offset: usize) -> Parsed<Cond> {
        self.compare(value, Relation::Differs, Value::Number(Term::int(0)), offset)
    }

    pub(super) fn zero_or_one(&mut self, cond: Cond, offset: usize) -> Parsed<Term> {
        if let Cond::Constant(truth) = cond {
            return Ok(Term::int(truth.into()));
        }
        self.select(cond, [Term::int(1), Term::int(0)], offset)
    }

    /// The first term if `cond` holds, and else the second.
    pub(super) fn select(&mut self, cond: Cond, terms: [Term; 2], offset: usize) -> Parsed<Term> {
        let scalar = terms.first().map_or(Scalar::Integer(INT), |term| term.scalar);
        let variable = self.temporary("choice", scalar);
        self.branch(
            cond,
            terms.map(|term| vec![Code { kind: Kind::Assign(variable, term), offset }]),
            offset,
        )?;
        Ok(Term::variable(variable, scalar, offset))
    }

    pub(super) fn compare(
        &mut self,
        left: Value,
        relation: Relation,
        right: Value,
        offset: usize,
    ) -> Parsed<Cond> {
        let is_equality = matches!(relation, Relation::Equal | Relation::Differs);
        match (left, right) {
            (Value::Number(left), Value::Number(right)) => {
                let [left, right] = self.balanced(left, right, offset);
                Ok(Cond::compare(left, relation, right))
            }
            (Value::Pointer(pointer), Value::Number(zero))
            | (Value::Number(zero), Value::Pointer(pointer))
                if is_equality && zero.as_whole() == Some(0) =>
            {
                Ok(Cond::compare(pointer.address.object, relation, Term::zero(Scalar::Object)))
            }
            (Value::Pointer(left), Value::Pointer(right)) => {
                let has_null = [&left, &right].iter().any(|each| each.address.known_object() == Some(NULL));
                let same_object =
                    Cond::compare(left.address.object.clone(), Relation::Equal, right.address.object.clone());
                let (left, right) = (left.address.offset(), right.address.offset());
                Ok(match is_equality {
                    true if has_null => same_object.when(relation == Relation::Equal),
                    true => same_object
                        .chain(true, Cond::compare(left, Relation::Equal, right))
                        .when(relation == Relation::Equal),
                    false => Cond::compare(left, relation, right),
                })
            }
            _ => Err(at(offset, "only numbers and pointers can be compared or tested")),
        }
    }

    pub(super) fn conditional(&mut self, choice: &'a ConditionalExpression, site: Span) -> Parsed<Value> {
        let offset = self.offset(site);
        let cond = self.condition(&choice.condition)?;
        let then = self.capture(|this| this.value(&choice.then_expression))?;
        let otherwise = self.capture(|this| this.value(&choice.else_expression))?;
        let ty: Type = match (&then.1, &otherwise.1) {
            (Value::Void, _) | (_, Value::Void) => Shape::Void.into(),
            (Value::Number(left), Value::Number(right)) => common(left.scalar, right.scalar).into(),
            (Value::Pointer(null), other @ Value::Pointer(_))
                if null.address.known_object() == Some(NULL) =>
            {
                other.ty()
            }
            (Value::Number(_), other) | (other, _) => other.ty(),
        };
        if let Cond::Constant(truth) = cond {
            let (code, value) = if truth { then } else { otherwise };
            self.out.code.extend(code);
            return self.convert(value, &ty, offset);
        }
        let result = if ty.shape == Shape::Void { None } else { Some(self.anonymous(site, "choice", &ty)?) };
        let mut arm = |(code, value): (Vec<Code>, Value)| {
            self.block(|this| {
                this.out.code = code;
                let Some(result) = &result else { return Ok(()) };
                let value = this.convert(value, &ty, offset)?;
                this.store(result, value, offset).map(drop)
            })
        };
        let arms = [arm(then)?, arm(otherwise)?];
        self.branch(cond, arms, offset)?;
        result.map_or(Ok(Value::Void), |result| self.load(result, offset))
    }
}
