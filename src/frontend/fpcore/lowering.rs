//! From an FPCore expression to a value, and the statements that must run before the value is read.

use std::collections::HashMap;

use super::context::{Context, Format};
use super::reader::{Datum, Shape};
use super::signature::split_properties;
use super::{Arithmetic, Core, File, MAX_CORE_SIZE, literals};
use crate::expr::{Binary, Op, Rounding};
use crate::frontend::{MAX_EXPRESSION_NESTING, Parsed};
use crate::program::{
    Action, Block, Condition, Expression, Mistake, Point, PointKind, ProcedureBuilder, Program, Statement,
    Type,
};

#[derive(Clone)]
pub enum Value {
    Number(Number),
    Truth(Condition),
    Array(Vec<Value>),
}

#[derive(Clone)]
pub struct Number {
    pub expression: Expression,
    /// Two numbers of one identity are equal.
    pub identity: usize,
    /// One that it is known to be in.
    pub format: Option<Format>,
}

pub fn condition_size(condition: &Condition) -> usize {
    match condition {
        Condition::Test(test) => test.difference.nodes.len(),
        Condition::Not(operand) => 1 + condition_size(operand),
        Condition::All(all) | Condition::Any(all) => 1 + all.iter().map(condition_size).sum::<usize>(),
        _ => 1,
    }
}

impl Value {
    /// How many nodes a copy of it costs.
    fn size(&self) -> usize {
        match self {
            Self::Number(number) => number.expression.nodes.len(),
            Self::Truth(condition) => condition_size(condition),
            Self::Array(items) => 1 + items.iter().map(Self::size).sum::<usize>(),
        }
    }
}

/// The most nodes of a condition that a name stands for. Written out at each use, it keeps what its tests tell
/// about their variables. A larger one becomes a flag.
const MAX_NAMED_CONDITION: usize = 200;

pub struct Lowering<'a> {
    file: &'a File<'a>,
    /// The cores that are being lowered, the main one first.
    pub callers: Vec<&'a Core<'a>>,
    pub procedure: ProcedureBuilder,
    /// Of the block being made.
    pub statements: Vec<Statement>,
    points: Vec<Point>,
    pub doubts: Vec<Mistake>,
    /// What each name stands for, the innermost last.
    pub scope: HashMap<&'a str, Vec<Value>>,
    pub context: Context,
    /// False inside a comparison, which can narrow only the variables that it names itself.
    pub may_share: bool,
    /// The identity of each operation, by its operator, its context and the identities of its operands.
    identities: HashMap<(String, Vec<usize>), usize>,
    /// How often each identity has been computed.
    uses: Vec<usize>,
    /// The same, for the whole core, from an earlier pass.
    total_uses: Vec<usize>,
    /// The variable that holds each repeated operation, and the order in which they were added.
    shared: (HashMap<usize, usize>, Vec<usize>),
    pub size: usize,
    depth: usize,
}

/// Two passes: the first counts the operations that are repeated, and the second computes each of those once.
/// Its uses then share one linearisation and one rounding error.
pub fn lower<'a>(file: &'a File<'a>, core: &'a Core<'a>, arithmetic: Arithmetic) -> Parsed<Program> {
    let pass = |total_uses| {
        let mut lowering = Lowering {
            file,
            callers: Vec::new(),
            procedure: ProcedureBuilder::new(None),
            statements: Vec::new(),
            points: Vec::new(),
            doubts: Vec::new(),
            scope: HashMap::new(),
            context: if arithmetic == Arithmetic::Real { Context::REAL } else { Context::DOUBLE },
            may_share: true,
            identities: HashMap::new(),
            uses: Vec::new(),
            total_uses,
            shared: Default::default(),
            size: 0,
            depth: 0,
        };
        lowering.main(core).map(|()| lowering)
    };
    let Lowering { procedure, statements, mut points, doubts, .. } = pass(pass(Vec::new())?.uses)?;
    points.push(Point::new(core.parts[0].span.end, 0, PointKind::Entry, 1));
    let body = Block { entry: Some(points.len() - 1), statements };
    Ok(Program { doubts, ..Program::new(vec![procedure.finish(body)?], points)? })
}

impl<'a> Lowering<'a> {
    pub fn value(&mut self, datum: &'a Datum<'a>) -> Parsed<Value> {
        self.evaluate(datum, false)
    }

    /// For an expression whose value is the core's.
    pub fn tail(&mut self, datum: &'a Datum<'a>) -> Parsed<Value> {
        self.evaluate(datum, true)
    }

    pub fn number(&mut self, datum: &'a Datum<'a>) -> Parsed<Number> {
        match self.value(datum)? {
            Value::Number(number) => Ok(number),
            _ => Err(datum.mistake("expected a number here")),
        }
    }

    pub fn condition(&mut self, datum: &'a Datum<'a>) -> Parsed<Condition> {
        match self.value(datum)? {
            Value::Truth(condition) => Ok(condition),
            _ => Err(datum.mistake("expected a condition here")),
        }
    }

    pub fn evaluate(&mut self, datum: &'a Datum<'a>, is_tail: bool) -> Parsed<Value> {
        self.charge(1, datum)?;
        if self.depth > MAX_EXPRESSION_NESTING {
            let cause = format!(
                "with its calls inlined, this nests deeper than the limit of {MAX_EXPRESSION_NESTING}"
            );
            return Err(datum.mistake(cause));
        }
        self.depth += 1;
        let value = match &datum.shape {
            Shape::Atom(atom) => self.atom(atom, datum),
            Shape::List(items) if datum.form().is_some() => {
                self.compound(datum, &items[0], &items[1..], is_tail)
            }
            _ => Err(datum.mistake("expected an expression: a number, a name, or `(operator operands…)`")),
        };
        self.depth -= 1;
        value
    }

    fn atom(&mut self, atom: &'a str, datum: &Datum) -> Parsed<Value> {
        if let Some(value) = self.look_up(atom).cloned() {
            return self.charge(value.size(), datum).map(|()| value);
        }
        let exact = match atom {
            "TRUE" | "FALSE" => return Ok(Value::Truth(Condition::Constant(atom == "TRUE"))),
            "INFINITY" => return Err(datum.mistake("`INFINITY` is supported only in a comparison")),
            "NAN" => return Err(datum.mistake("`NAN` is not supported: it is no real number")),
            _ if literals::is_number(atom) => literals::number(datum)?,
            _ => literals::constant(atom)
                .ok_or_else(|| datum.mistake(format!("`{atom:.40}` is not defined")))?,
        };
        self.literal(&exact, datum).map(Value::Number)
    }

    fn compound(
        &mut self,
        whole: &'a Datum<'a>,
        head: &'a Datum<'a>,
        operands: &'a [Datum<'a>],
        is_tail: bool,
    ) -> Parsed<Value> {
        let operator = head.atom().unwrap_or_default();
        match operator {
            "if" => self.branches(whole, operands, is_tail),
            "let" | "let*" => self.bindings(whole, operands, operator == "let*", is_tail),
            "while" | "while*" => self.looping(whole, operands, operator == "while*", is_tail),
            "!" => {
                let (properties, [body]) = split_properties(operands) else {
                    return Err(whole.mistake("expected `(! :property value … expression)`"));
                };
                let outer = self.context;
                self.context = outer.with(properties)?;
                let value = self.evaluate(body, is_tail);
                self.context = outer;
                value
            }
            "digits" => self.literal(&literals::digits(whole, operands)?, whole).map(Value::Number),
            _ => match self.file.identified.get(operator).map(|&index| &self.file.cores[index]) {
                // A core is often named after the function that it calls.
                Some(callee) if !(self.is_lowering(callee) && super::operators::is_built_in(operator)) => {
                    self.call(callee, head, operands)
                }
                _ => self.operation(head, operands),
            },
        }
    }

    pub fn is_lowering(&self, core: &Core) -> bool {
        self.callers.iter().any(|caller| caller.span == core.span)
    }

    pub fn charge(&mut self, size: usize, at: &Datum) -> Parsed<()> {
        self.size += size;
        if self.size > MAX_CORE_SIZE {
            return Err(
                at.mistake(format!("written out, the core passes the limit of {MAX_CORE_SIZE} nodes here"))
            );
        }
        Ok(())
    }

    pub fn look_up(&self, name: &str) -> Option<&Value> {
        self.scope.get(name)?.last()
    }

    pub fn bind(&mut self, name: &'a str, value: Value) {
        self.scope.entry(name).or_default().push(value);
    }

    pub fn unbind(&mut self, name: &'a str) {
        self.scope.entry(name).or_default().pop();
    }

    pub fn emit(&mut self, at: &Datum, action: Action) {
        self.statements.push(Statement::new(at.span.start, action));
    }

    /// Collects what `lower` emits. It may not run, so what it shares is forgotten after it.
    pub fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(Vec<Statement>, T)> {
        let (outer, known) = (std::mem::take(&mut self.statements), self.shared.1.len());
        let result = lower(self)?;
        for identity in self.shared.1.drain(known..) {
            self.shared.0.remove(&identity);
        }
        Ok((std::mem::replace(&mut self.statements, outer), result))
    }

    /// A point that shows `variables`, unless it is in another core.
    pub fn point(&mut self, offset: usize, kind: PointKind, variables: Vec<usize>) -> Option<usize> {
        (self.callers.len() == 1 && !variables.is_empty()).then(|| {
            self.points.push(Point { variables: Some(variables), ..Point::new(offset, 0, kind, 1) });
            self.points.len() - 1
        })
    }

    /// What a variable holds from now until it is next assigned.
    pub fn read(&mut self, variable: usize, format: Option<Format>) -> Number {
        self.uses.push(0);
        Number { expression: Expression::variable(variable), identity: self.uses.len() - 1, format }
    }

    /// The result of `operator` on the numbers of some identities, in the current context.
    pub fn identify(
        &mut self,
        operator: &str,
        operands: Vec<usize>,
        expression: Expression,
        at: &Datum,
    ) -> Number {
        let Context { format, direction, .. } = self.context;
        let is_literal = operands.is_empty();
        let key = (format!("{operator} {format:?} {direction:?}"), operands);
        let identity = *self.identities.entry(key).or_insert(self.uses.len());
        self.uses.resize(self.uses.len().max(identity + 1), 0);
        // A domain cancels a divisor only in the expression that has the quotient.
        let is_ratio = matches!(
            expression.nodes[..],
            [Op::Variable(_), Op::Variable(_), Op::Binary(Binary::Div, Rounding::EXACT)]
        );
        let mut number = Number { expression, identity, format: Some(format) };
        if self.may_share && !is_literal && !is_ratio {
            self.uses[identity] += 1;
            if self.total_uses.get(identity).is_some_and(|&uses| uses > 1) {
                number = self.hold_number(operator, number, at);
            }
        }
        number
    }

    /// The same value, in a form that is cheap to repeat.
    pub fn hold(&mut self, name: &str, value: Value, at: &Datum) -> Value {
        match value {
            Value::Number(number) => Value::Number(self.hold_number(name, number, at)),
            Value::Truth(_) if value.size() <= MAX_NAMED_CONDITION => value,
            Value::Truth(condition) => Value::Truth(self.flag(condition, at)),
            Value::Array(items) => {
                Value::Array(items.into_iter().map(|item| self.hold(name, item, at)).collect())
            }
        }
    }

    pub fn hold_number(&mut self, name: &str, number: Number, at: &Datum) -> Number {
        if number.expression.nodes.len() == 1 {
            return number;
        }
        let variable = self.shared.0.get(&number.identity).copied().unwrap_or_else(|| {
            let variable = self.procedure.temporary(name, Type::Real);
            self.emit(at, Action::Assign(variable, number.expression));
            self.shared.0.insert(number.identity, variable);
            self.shared.1.push(number.identity);
            variable
        });
        Number { expression: Expression::variable(variable), ..number }
    }
}
