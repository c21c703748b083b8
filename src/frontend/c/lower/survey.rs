//! What can be told of a function from its text alone.

use std::collections::HashSet;

use lang_c::ast::{BinaryOperator, Expression, Statement, UnaryOperator};
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};

#[derive(Default)]
pub struct Survey<'a> {
    /// The names that are assigned, or whose address is taken.
    pub mutated: HashSet<&'a str>,
    pub addressed: HashSet<&'a str>,
    pub mentioned: HashSet<&'a str>,
    /// Each call by name.
    pub calls: Vec<(&'a str, Span)>,
    pub expressions: usize,
}

impl<'a> Survey<'a> {
    pub fn of(body: &'a Node<Statement>) -> Self {
        let mut survey = Self::default();
        survey.visit_statement(&body.node, &body.span);
        survey
    }
}

pub fn name_of(expression: &Expression) -> Option<&str> {
    if let Expression::Identifier(identifier) = expression { Some(&identifier.node.name) } else { None }
}

/// The operator that a compound assignment applies.
pub fn compounded(operator: &BinaryOperator) -> Option<BinaryOperator> {
    use BinaryOperator::*;
    Some(match operator {
        AssignMultiply => Multiply,
        AssignDivide => Divide,
        AssignModulo => Modulo,
        AssignPlus => Plus,
        AssignMinus => Minus,
        AssignShiftLeft => ShiftLeft,
        AssignShiftRight => ShiftRight,
        AssignBitwiseAnd => BitwiseAnd,
        AssignBitwiseXor => BitwiseXor,
        AssignBitwiseOr => BitwiseOr,
        _ => return None,
    })
}

impl<'a> Visit<'a> for Survey<'a> {
    fn visit_expression(&mut self, expression: &'a Expression, span: &'a Span) {
        use UnaryOperator::{Complement, Indirection, Minus, Negate, Plus};
        self.expressions += 1;
        match expression {
            Expression::Identifier(_) => self.mentioned.extend(name_of(expression)),
            Expression::Call(call) => {
                self.calls.extend(name_of(&call.node.callee.node).map(|name| (name, *span)))
            }
            Expression::UnaryOperator(unary)
                if !matches!(unary.node.operator.node, Complement | Indirection | Minus | Negate | Plus) =>
            {
                let name = name_of(&unary.node.operand.node);
                self.mutated.extend(name);
                self.addressed.extend(name.filter(|_| unary.node.operator.node == UnaryOperator::Address));
            }
            Expression::BinaryOperator(binary) => {
                let operator = &binary.node.operator.node;
                if *operator == BinaryOperator::Assign || compounded(operator).is_some() {
                    self.mutated.extend(name_of(&binary.node.lhs.node));
                }
            }
            _ => {}
        }
        visit::visit_expression(self, expression, span);
    }
}
