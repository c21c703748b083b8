//! The whole representation of a value as text, for debugging.

use super::notation::{Notation, interval, membership};
use crate::expr::{Expr, Op, Rounding};
use crate::set::norms::{Norm, Size};
use crate::set::value::{AffineSet, Body, Powerset};

impl AffineSet {
    /// Every form, range, constraint on symbols, remembered assignment and case, as they are kept.
    pub fn dump(&self) -> String {
        let notation = Notation::new(self.bodies().flat_map(Powerset::with_cases).flat_map(Body::forms));
        let mut lines =
            vec![format!("{} dimensions{}", self.dimensions, if self.is_bottom() { ": bottom" } else { "" })];
        for (index, body) in self.bodies().enumerate() {
            lines.push(if index == 0 { "body".to_owned() } else { format!("enclosure {index}") });
            lines.extend(body_lines(body, &notation).into_iter().map(|line| format!("  {line}")));
            for (index, case) in body.cases().iter().enumerate() {
                lines.push(format!("  case {}", index + 1));
                lines.extend(body_lines(case, &notation).into_iter().map(|line| format!("    {line}")));
            }
        }
        lines.extend(self.norms.all().iter().map(|&Norm { dimension, size }| {
            let Size { subject, power, ratio, slack } = size;
            format!(
                "|x{dimension}| is {} times |x{subject}|^{power}, less at most {slack:?}",
                interval(ratio)
            )
        }));
        lines.join("\n") + "\n"
    }
}

fn body_lines(body: &Body, notation: &Notation) -> Vec<String> {
    let mut lines = Vec::new();
    for (dimension, slot) in body.slots.iter().enumerate() {
        let age = if slot.age == 0 { String::new() } else { format!(", widenings: {}", slot.age) };
        lines.push(format!("x{dimension} = {}, in {}{age}", notation.form(&slot.form), interval(slot.range)));
    }
    for (symbol, range) in body.live_bounds() {
        lines.push(format!("{} {}", notation.symbol(symbol), membership(range)));
    }
    lines.extend(body.phi.rows().map(|row| notation.row(row)));
    lines.extend(body.regions().iter().filter_map(|region| super::regions::summary(region, notation)));
    for definition in body.definitions() {
        lines.push(format!(
            "{} is a value of: {}",
            notation.form(&definition.result),
            postfix(&definition.expr)
        ));
        for (index, input) in definition.inputs.iter().enumerate() {
            let kind = if input.is_integer { ", an integer" } else { "" };
            lines.push(format!(
                "  input{index} = {}, in {}{kind}",
                notation.form(&input.form),
                interval(input.range)
            ));
        }
    }
    lines
}

fn postfix(expr: &Expr) -> String {
    let rounded = |op: String, rounding: Rounding| {
        if rounding.is_exact() {
            op
        } else {
            format!("{op}({:?}, {:?})", rounding.precision, rounding.direction)
        }
    };
    let word = |node: &Op| match *node {
        Op::Constant(constant) => interval(constant.outer()),
        Op::Variable(input) => format!("input{input}"),
        Op::Term(factor, input) => format!("{} input{input} Mul Add", interval(factor.outer())),
        Op::Unary(op, rounding) => rounded(format!("{op:?}"), rounding),
        Op::Binary(op, rounding) => rounded(format!("{op:?}"), rounding),
        Op::Call(function, rounding) => rounded(format!("{function:?}"), rounding),
        Op::Half(direction) => format!("Cast(Half, {direction:?})"),
    };
    expr.ops().iter().map(word).collect::<Vec<String>>().join(" ")
}
