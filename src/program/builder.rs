//! Lets a front end declare variables as it meets them, in any order of types.

use super::{Action, Block, Condition, Expression, MAX_LOOP_NESTING, Mistake, Procedure, Statement};
use crate::Dimensions;
use crate::expr::Op;

/// The values that a variable can hold. Machine types are in the operators' roundings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Type {
    /// Whole numbers of any size.
    Integer,
    /// Real numbers.
    Real,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Input,
    Output,
    Local,
    Temporary,
}

/// The variables of a procedure whose body is still being made.
///
/// Each declaration returns a number for the body to use. [`Self::finish`] numbers the variables anew, the integer
/// ones first, so look them up by [`Procedure::variable`] from then on.
#[derive(Debug, Default)]
pub struct ProcedureBuilder {
    name: Option<String>,
    variables: Vec<(String, Type, Role)>,
    formats: Vec<(usize, Op)>,
}

impl ProcedureBuilder {
    /// The main program has no name.
    pub fn new(name: Option<String>) -> Self {
        Self { name, ..Self::default() }
    }

    /// Declares the next parameter.
    pub fn input(&mut self, name: impl Into<String>, kind: Type) -> usize {
        self.declare(name.into(), kind, Role::Input)
    }

    /// Declares the next result.
    pub fn output(&mut self, name: impl Into<String>, kind: Type) -> usize {
        self.declare(name.into(), kind, Role::Output)
    }

    /// Declares a variable that holds any value until it is assigned.
    pub fn local(&mut self, name: impl Into<String>, kind: Type) -> usize {
        self.declare(name.into(), kind, Role::Local)
    }

    /// Declares a local variable that reports leave out.
    pub fn temporary(&mut self, name: impl Into<String>, kind: Type) -> usize {
        self.declare(name.into(), kind, Role::Temporary)
    }

    /// Gives a variable the machine format that `rounding` rounds into.
    pub fn set_format(&mut self, variable: usize, rounding: Op) {
        self.formats.push((variable, rounding));
    }

    /// How many variables are declared, which is the number of the next.
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    fn declare(&mut self, name: String, kind: Type, role: Role) -> usize {
        self.variables.push((name, kind, role));
        self.variables.len() - 1
    }

    /// Checks that `body` is well formed and uses only the declared variables.
    pub fn finish(self, mut body: Block) -> Result<Procedure, Mistake> {
        let count = self.variables.len();
        let integers = self.variables.iter().filter(|(_, kind, _)| *kind == Type::Integer).count();
        let (mut next_integer, mut next_real) = (0, integers);
        let mut names = vec![String::new(); count];
        let (mut numbers, mut roles) = (Vec::new(), Vec::new());
        for (name, kind, role) in self.variables {
            let next = if kind == Type::Integer { &mut next_integer } else { &mut next_real };
            names[*next] = name;
            numbers.push(*next);
            roles.push(role);
            *next += 1;
        }
        Renumbering(&numbers).block(&mut body, 0)?;
        let mut formats = vec![None; count];
        for (mut variable, rounding) in self.formats {
            Renumbering(&numbers).variable(&mut variable, 0)?;
            formats[variable] = Some(rounding);
        }
        let those = |is_wanted: fn(Role) -> bool| {
            numbers.iter().zip(&roles).filter(|(_, role)| is_wanted(**role)).map(|(each, _)| *each).collect()
        };
        Ok(Procedure {
            name: self.name,
            dimensions: Dimensions::new(integers, count - integers),
            names,
            declared: those(|role| role != Role::Temporary),
            inputs: those(|role| role == Role::Input),
            outputs: those(|role| role == Role::Output),
            locals: those(|role| role != Role::Input),
            formats,
            numbers,
            body,
            is_recursive: false,
        })
    }
}

/// The final number of each variable, in the order of the declarations.
struct Renumbering<'a>(&'a [usize]);

impl Renumbering<'_> {
    /// `loops` is how many are around it.
    fn block(&self, block: &mut Block, loops: usize) -> Result<(), Mistake> {
        block.statements.iter_mut().try_for_each(|statement| self.statement(statement, loops))
    }

    fn statement(&self, statement: &mut Statement, loops: usize) -> Result<(), Mistake> {
        let offset = statement.offset;
        match &mut statement.action {
            Action::Skip | Action::Halt | Action::Fail => Ok(()),
            Action::Assume(condition) => self.condition(condition, offset),
            Action::Random(target) => self.variable(target, offset),
            Action::Assign(target, expression) => {
                self.variable(target, offset)?;
                self.expression(expression, offset)
            }
            Action::Call(call) => call
                .arguments
                .iter_mut()
                .chain(&mut call.results)
                .try_for_each(|each| self.variable(each, offset)),
            Action::If(condition, then, otherwise) => {
                self.condition(condition, offset)?;
                self.block(then, loops)?;
                self.block(otherwise, loops)
            }
            Action::While(_) if loops == MAX_LOOP_NESTING => Err(Mistake::new(
                offset..offset,
                format!("loops nest deeper than the limit of {MAX_LOOP_NESTING}"),
            )),
            Action::While(looping) => {
                self.condition(&mut looping.guard, offset)?;
                self.block(&mut looping.body, loops + 1)?;
                looping.modified = looping.body.modified();
                Ok(())
            }
            Action::Repeat(_, body) | Action::Labelled(_, body) => self.block(body, loops),
            // Whoever makes a machine's operations declares the integers first, so no number changes.
            Action::Exit(_) | Action::Machine(_) => Ok(()),
        }
    }

    fn condition(&self, condition: &mut Condition, offset: usize) -> Result<(), Mistake> {
        match condition {
            Condition::Constant(_) | Condition::Random(_) | Condition::Machine(_) => Ok(()),
            Condition::Test(test) => self.expression(&mut test.difference, offset),
            Condition::Not(operand) => self.condition(operand, offset),
            Condition::All(operands) | Condition::Any(operands) => {
                operands.iter_mut().try_for_each(|operand| self.condition(operand, offset))
            }
        }
    }

    fn expression(&self, expression: &mut Expression, offset: usize) -> Result<(), Mistake> {
        for node in &mut expression.nodes {
            if let Op::Variable(variable) = node {
                self.variable(variable, offset)?;
            }
        }
        let whole = expression.to_expr(|variable| variable);
        whole.check(self.0.len()).map_err(|error| Mistake::new(offset..offset, error.to_string()))
    }

    fn variable(&self, variable: &mut usize, offset: usize) -> Result<(), Mistake> {
        let undeclared = || Mistake::new(offset..offset, format!("variable {variable} is not declared"));
        *variable = *self.0.get(*variable).ok_or_else(undeclared)?;
        Ok(())
    }
}
