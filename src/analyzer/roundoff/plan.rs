//! What the text of a program says of its round-off: where it rounds, and where its inputs come in.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::text::{Opaque, describe, expressions, formats, is_assumption, read_by, roundings};
use crate::analyzer::ChoiceKind;
use crate::program::{Action, Block, Expression, Label, Procedure, Program, Statement};
use crate::roundoff::Format;
use crate::roundoff::runs::is_library;

/// A place where an error is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Site {
    pub offset: usize,
    /// The number of the input that is rounded, if it is no operator.
    pub input: Option<usize>,
}

/// A variable that gets a value from outside.
pub(super) struct Input {
    pub name: String,
    pub variable: usize,
    pub offset: usize,
    pub kind: ChoiceKind,
    /// None for an integer.
    pub format: Option<Format>,
}

/// What is known of one statement. Inputs are given by their numbers.
#[derive(Default)]
pub(super) struct Notes {
    pub number: usize,
    /// The statements inside it have the numbers from this one up to its own.
    pub first_inside: usize,
    /// The places of the roundings in the expression that it assigns.
    pub roundings: Vec<usize>,
    /// The labels outside it that a jump in it goes to. With none, the two runs meet at its end.
    pub exits: Vec<Label>,
    pub values: Opaque,
    pub hidden: Opaque,
    pub address: Opaque,
    /// The input that it reads.
    pub reads: Option<usize>,
    /// The inputs that are rounded before it and after it: once the assumptions on them are over.
    pub settles: [Vec<usize>; 2],
}

impl Notes {
    /// Whether the statement of that number is this one, or inside it.
    pub fn holds(&self, number: usize) -> bool {
        (self.first_inside..=self.number).contains(&number)
    }
}

#[derive(Default)]
pub(super) struct Plan {
    notes: HashMap<usize, Notes>,
    pub inputs: Vec<Input>,
    /// The inputs that the main program starts with.
    pub initial: Vec<usize>,
    /// What each site does, in words.
    pub sites: BTreeMap<Site, String>,
    /// The widest format that an operator rounds into.
    pub widest: Option<Format>,
    pub has_library_calls: bool,
}

fn address(statement: &Statement) -> usize {
    std::ptr::from_ref(statement).addr()
}

/// One procedure, while its statements are noted.
struct Reader<'a> {
    plan: &'a mut Plan,
    procedure: &'a Procedure,
    formats: Vec<Format>,
}

impl Plan {
    pub fn new(program: &Program) -> Self {
        let mut plan = Self::default();
        for procedure in &program.procedures {
            let mut reader = Reader { plan: &mut plan, procedure, formats: formats(procedure) };
            let is_main = std::ptr::eq(procedure, program.main());
            let unset = (0..procedure.names.len()).filter(|_| is_main).collect();
            reader.block(&procedure.body, unset);
        }
        plan
    }

    pub fn notes(&self, statement: &Statement) -> &Notes {
        &self.notes[&address(statement)]
    }
}

impl Reader<'_> {
    fn input(&mut self, variable: usize, offset: usize, kind: ChoiceKind) -> usize {
        let (number, name) = (self.plan.inputs.len(), self.procedure.names[variable].clone());
        let format = (!self.procedure.is_integer(variable)).then(|| self.formats[variable]);
        self.plan.sites.insert(Site { offset, input: Some(number) }, format!("input {name}"));
        self.plan.inputs.push(Input { name, variable, offset, kind, format });
        number
    }

    /// `unset` has the variables that still have their first values, which are inputs if they are read.
    fn block(&mut self, block: &Block, mut unset: HashSet<usize>) {
        let mut unsettled: Vec<usize> = Vec::new();
        for (index, statement) in block.statements.iter().enumerate() {
            let mut notes = self.statement(statement);
            if !unset.is_empty() {
                let inside = || [statement].into_iter().chain(statement.blocks().flat_map(Block::walk));
                let passed = inside()
                    .filter_map(|each| if let Action::Call(call) = &each.action { Some(call) } else { None });
                let read = inside().flat_map(expressions).flat_map(Expression::variables);
                for variable in read.chain(passed.flat_map(|call| call.arguments.iter().copied())) {
                    if (is_assumption(statement) || self.procedure.inputs.contains(&variable))
                        && unset.remove(&variable)
                    {
                        let input = self.input(variable, statement.offset, ChoiceKind::Initial);
                        self.plan.initial.push(input);
                        unsettled.push(input);
                    }
                }
                inside().flat_map(Statement::targets).for_each(|target| _ = unset.remove(target));
            }
            if let Some(variable) = read_by(statement) {
                unsettled.retain(|&earlier| self.plan.inputs[earlier].variable != variable);
                let kind = if matches!(statement.action, Action::Random(_)) {
                    ChoiceKind::Random
                } else {
                    ChoiceKind::Range
                };
                notes.reads = Some(self.input(variable, statement.offset, kind));
                unsettled.extend(notes.reads);
            } else if !is_assumption(statement) {
                notes.settles[0] = std::mem::take(&mut unsettled);
            }
            if index + 1 == block.statements.len() {
                notes.settles[1] = std::mem::take(&mut unsettled);
            }
            notes.number = self.plan.notes.len();
            self.plan.notes.insert(address(statement), notes);
        }
    }

    fn statement(&mut self, statement: &Statement) -> Notes {
        let (values, address) = (Opaque::values(statement), Opaque::address(statement));
        let mut notes = Notes {
            first_inside: self.plan.notes.len(),
            values,
            hidden: Opaque::hidden(statement),
            address,
            ..Notes::default()
        };
        statement.blocks().for_each(|inner| self.block(inner, HashSet::new()));
        let inside = statement.blocks().flat_map(|block| &block.statements);
        let exits = inside.flat_map(|inner| &self.plan.notes(inner).exits);
        for label in exits.chain(if let Action::Exit(label) = &statement.action { Some(label) } else { None })
        {
            if !notes.exits.contains(label)
                && !matches!(&statement.action, Action::Labelled(own, _) if own == label)
            {
                notes.exits.push(*label);
            }
        }
        for (offset, format, step) in roundings(statement) {
            let words = if statement.condition().is_some() { "test" } else { describe(step) };
            notes.roundings.push(offset);
            self.plan.sites.entry(Site { offset, input: None }).or_insert_with(|| words.into());
            self.plan.widest = self.plan.widest.max(Some(format));
            self.plan.has_library_calls |= is_library(step);
        }
        notes
    }
}
