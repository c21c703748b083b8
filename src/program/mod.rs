//! The form that every language lowers to: typed expressions, structured control and calls.
//!
//! A place is an *offset*, which for a program read from a text counts bytes. An analysis names each `fail`, loop
//! and hazard by its offset, so those that are to be told apart need different ones.
//! `examples/analyze.rs` builds a program and analyzes it.

mod builder;
mod checks;
mod condition;
mod expression;
pub(crate) mod machine;
mod statement;

use std::fmt;

pub use builder::{ProcedureBuilder, Type};
pub use condition::{Condition, Relation, Test};
pub(crate) use expression::Hazard;
pub use expression::{Expression, HazardKind};
pub use machine::{Comparison, Operation};
pub use statement::{Action, Block, Call, Label, Loop, Statement};

use crate::Dimensions;
use crate::expr::Op;

/// The deepest nesting of blocks and calls.
pub const MAX_NESTING: usize = 10_000;
/// The deepest nesting of `while` loops in one procedure.
pub const MAX_LOOP_NESTING: usize = 100;
/// The most statements once every `repeat` is unrolled and every call inlined.
pub const MAX_UNROLLED_SIZE: u64 = 100_000_000;

/// A range of offsets.
pub type Span = std::ops::Range<usize>;

/// What is wrong, or doubtful, at one place in the source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mistake {
    /// Where it is.
    pub span: Span,
    /// A sentence for the program's author.
    pub cause: String,
}

impl Mistake {
    /// `cause`, at `span`.
    pub fn new(span: Span, cause: impl Into<String>) -> Self {
        Self { span, cause: cause.into() }
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "at offset {}: {}", self.span.start, self.cause)
    }
}

impl std::error::Error for Mistake {}

/// A checked program.
#[derive(Debug)]
#[non_exhaustive]
pub struct Program {
    /// The main program is the last.
    pub procedures: Vec<Procedure>,
    /// The places that have an invariant.
    pub points: Vec<Point>,
    /// Legal text that may not mean what its author thinks.
    pub doubts: Vec<Mistake>,
    /// What is not modelled, and stands for more than it can do.
    pub approximations: Vec<Mistake>,
    /// How many statements run outside `while` loops and recursion.
    pub straight_size: u64,
    /// How deep its blocks and calls nest, short of recursion.
    pub(crate) depth: usize,
}

impl Program {
    /// Checks the calls, the points and the limits. The main program is the last of `procedures`.
    ///
    /// The points name their variables by the numbers that the builders gave.
    pub fn new(mut procedures: Vec<Procedure>, mut points: Vec<Point>) -> Result<Self, Mistake> {
        let Some(main) = procedures.last_mut() else {
            return Err(Mistake::new(0..0, "there is no main program"));
        };
        mark_final_loops(&mut main.body);
        checks::check_points(&procedures, &mut points)?;
        let checks::Extent { straight_size, depth, .. } = checks::check_calls(&mut procedures)?;
        Ok(Self { procedures, points, doubts: Vec::new(), approximations: Vec::new(), straight_size, depth })
    }

    /// The procedure that runs first.
    pub fn main(&self) -> &Procedure {
        self.procedures.last().expect("a checked program has a main procedure")
    }

    /// Whether the final ranges come from the invariant of a `while true`.
    pub fn ends_in_endless_loop(&self) -> bool {
        self.main().body.walk().any(|each| matches!(&each.action, Action::While(looping) if looping.is_final))
    }

    /// The offset at which its body starts.
    pub fn start_of(&self, procedure: &Procedure) -> usize {
        procedure.body.entry.map_or(0, |entry| self.points[entry].offset)
    }

    /// Every statement with its procedure, in the order of the source.
    pub fn statements(&self) -> impl Iterator<Item = (&Procedure, &Statement)> {
        self.procedures.iter().flat_map(|procedure| procedure.body.walk().map(move |each| (procedure, each)))
    }
}

fn mark_final_loops(block: &mut Block) {
    match block.statements.last_mut().map(|last| &mut last.action) {
        Some(Action::While(looping)) => looping.is_final = matches!(looping.guard, Condition::Constant(true)),
        Some(Action::If(_, then, otherwise)) => [then, otherwise].into_iter().for_each(mark_final_loops),
        _ => {}
    }
}

/// A body and its variables, which are numbered with the integer ones first. [`ProcedureBuilder`] makes one.
#[derive(Debug)]
#[non_exhaustive]
pub struct Procedure {
    /// None for the main program.
    pub name: Option<String>,
    /// How many variables it has of each type.
    pub dimensions: Dimensions,
    /// The name of each variable.
    pub names: Vec<String>,
    /// The variables that reports show, in the order of their declarations. The others are temporaries.
    pub declared: Vec<usize>,
    /// The variables that a call gives values to. Those of the main program start with any values.
    pub inputs: Vec<usize>,
    /// The variables whose values a call takes back.
    pub outputs: Vec<usize>,
    /// For each variable that has a machine format, the operator that rounds a number into it.
    pub formats: Vec<Option<Op>>,
    /// What it does.
    pub body: Block,
    /// Whether a call of it may lead to recursion.
    pub is_recursive: bool,
    /// Every variable but the inputs, in the order of their declarations.
    pub(crate) locals: Vec<usize>,
    /// What each of the builder's numbers has become.
    numbers: Vec<usize>,
}

impl Procedure {
    /// The first declared variable of that name.
    pub fn variable(&self, name: &str) -> Option<usize> {
        self.declared.iter().copied().find(|&each| self.names[each] == name)
    }

    /// Whether the variable holds only whole numbers.
    pub fn is_integer(&self, variable: usize) -> bool {
        variable < self.dimensions.integers
    }
}

/// A place that has an invariant.
#[derive(Debug)]
#[non_exhaustive]
pub struct Point {
    /// Where it is.
    pub offset: usize,
    /// The number of its procedure.
    pub procedure: usize,
    /// How it stands to the statement beside it.
    pub kind: PointKind,
    /// How many blocks of its procedure are around it.
    pub depth: usize,
    /// The variables that reports show here, if not the declared ones.
    pub variables: Option<Vec<usize>>,
    /// The function that it is in, if that was inlined into its procedure.
    pub function: Option<String>,
}

impl Point {
    /// A point with these fields.
    pub fn new(offset: usize, procedure: usize, kind: PointKind, depth: usize) -> Self {
        Self { offset, procedure, kind, depth, variables: None, function: None }
    }
}

/// How a point stands to the statement beside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PointKind {
    /// The start of a block.
    Entry,
    /// Just after a statement.
    After,
    /// Before each test of a `while`.
    LoopHead,
}

impl PointKind {
    /// Its name in reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Entry => "entry",
            Self::After => "after",
            Self::LoopHead => "loop",
        }
    }
}
