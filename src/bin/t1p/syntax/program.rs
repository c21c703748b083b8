//! A checked program. Variables are numbered within their procedure, the integer ones first.

use std::ops::Range;

use taylor1plus::expr::Node;
use taylor1plus::{Constant, Constraint, Dimensions, Expr};

use super::{Mistake, Span};

#[derive(Debug)]
pub struct Program {
    /// The main program is the last.
    pub procedures: Vec<Procedure>,
    pub points: Vec<Point>,
    /// Legal text that may not mean what its author thinks.
    pub doubts: Vec<Mistake>,
    /// How many statements run outside `while` loops and recursion.
    pub straight_size: u64,
}

impl Program {
    pub fn main(&self) -> &Procedure {
        self.procedures.last().expect("the parser ends with the main program")
    }

    /// Whether the final ranges come from the invariant of a `while true`.
    pub fn ends_in_endless_loop(&self) -> bool {
        self.main().body.walk().any(|each| matches!(&each.action, Action::While(looping) if looping.is_final))
    }

    /// The offset just after its `begin`.
    pub fn start_of(&self, procedure: &Procedure) -> usize {
        procedure.body.entry.map_or(0, |entry| self.points[entry].offset)
    }

    /// Every statement with its procedure, in the order of the source.
    pub fn statements(&self) -> impl Iterator<Item = (&Procedure, &Statement)> {
        self.procedures.iter().flat_map(|procedure| procedure.body.walk().map(move |each| (procedure, each)))
    }
}

#[derive(Debug)]
pub struct Procedure {
    /// None for the main program.
    pub name: Option<String>,
    pub dimensions: Dimensions,
    /// The name of each variable.
    pub names: Vec<String>,
    /// The variables in the order of their declarations.
    pub declared: Vec<usize>,
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    pub body: Block,
    /// Whether a call of it may lead to recursion.
    pub is_recursive: bool,
}

impl Procedure {
    pub fn variable(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }

    pub fn is_integer(&self, variable: usize) -> bool {
        variable < self.dimensions.integers
    }
}

/// A place that has an invariant.
#[derive(Debug)]
pub struct Point {
    pub offset: usize,
    pub procedure: usize,
    pub kind: PointKind,
    /// How many blocks of its procedure are around it.
    pub depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointKind {
    /// The start of a block.
    Entry,
    /// Just after a statement.
    After,
    /// Before each test of a `while`.
    LoopHead,
}

#[derive(Debug)]
pub struct Block {
    /// None for a missing `else`.
    pub entry: Option<usize>,
    pub statements: Vec<Statement>,
}

impl Block {
    /// Its statements at every depth, in the order of the source.
    pub fn walk(&self) -> impl Iterator<Item = &Statement> {
        let mut pending: Vec<&Statement> = self.statements.iter().rev().collect();
        std::iter::from_fn(move || {
            let statement = pending.pop()?;
            pending.extend(statement.blocks().rev().flat_map(|block| block.statements.iter().rev()));
            Some(statement)
        })
    }

    /// The variables that it may change, sorted.
    pub fn modified(&self) -> Vec<usize> {
        let mut modified: Vec<usize> = self.walk().flat_map(Statement::targets).copied().collect();
        modified.sort_unstable();
        modified.dedup();
        modified
    }
}

#[derive(Debug)]
pub struct Statement {
    pub action: Action,
    /// Where it starts.
    pub offset: usize,
    /// The point that follows it.
    pub after: usize,
}

impl Statement {
    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = &Block> {
        match &self.action {
            Action::If(_, then, otherwise) => [Some(then), Some(otherwise)],
            Action::While(Loop { body, .. }) | Action::Repeat(_, body) => [Some(body), None],
            _ => [None, None],
        }
        .into_iter()
        .flatten()
    }

    pub fn condition(&self) -> Option<&Condition> {
        match &self.action {
            Action::Assume(condition) | Action::If(condition, ..) => Some(condition),
            Action::While(looping) => Some(&looping.guard),
            _ => None,
        }
    }

    /// The variables that it assigns itself.
    pub fn targets(&self) -> &[usize] {
        match &self.action {
            Action::Assign(target, _) | Action::Random(target) => std::slice::from_ref(target),
            Action::Call(call) => &call.results,
            _ => &[],
        }
    }
}

#[derive(Debug)]
pub enum Action {
    Skip,
    Halt,
    Fail,
    Assume(Condition),
    Random(usize),
    Assign(usize, Expression),
    Call(Call),
    If(Condition, Block, Block),
    While(Loop),
    Repeat(u64, Block),
}

#[derive(Debug)]
pub struct Call {
    pub procedure: usize,
    /// Where it is named.
    pub span: Span,
    pub arguments: Vec<usize>,
    pub results: Vec<usize>,
}

#[derive(Debug)]
pub struct Loop {
    pub guard: Condition,
    pub body: Block,
    /// The point before each test.
    pub head: usize,
    /// The variables that the body may change, sorted.
    pub modified: Vec<usize>,
    /// Whether it is a `while true` that ends the main program, so that its invariant is the result.
    pub is_final: bool,
}

/// `and` and `or` evaluate from the left, and stop once the answer is known.
#[derive(Debug)]
pub enum Condition {
    Constant(bool),
    /// `brandom`, with its offset.
    Random(usize),
    Test(Box<Test>),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    /// Its comparisons, from the left.
    pub fn tests(&self) -> Vec<&Test> {
        match self {
            Self::Constant(_) | Self::Random(_) => Vec::new(),
            Self::Test(test) => vec![test],
            Self::Not(operand) => operand.tests(),
            Self::All(operands) | Self::Any(operands) => operands.iter().flat_map(Self::tests).collect(),
        }
    }
}

/// One comparison.
#[derive(Debug)]
pub struct Test {
    /// The left side minus the right side.
    pub difference: Expression,
    pub relation: Relation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Differs,
    Below,
    AtMost,
    Above,
    AtLeast,
}

impl Relation {
    /// Itself, or its negation.
    pub fn when(self, truth: bool) -> Self {
        match self {
            _ if truth => self,
            Self::Equal => Self::Differs,
            Self::Differs => Self::Equal,
            Self::Below => Self::AtLeast,
            Self::AtMost => Self::Above,
            Self::Above => Self::AtMost,
            Self::AtLeast => Self::Below,
        }
    }

    /// The constraint that `difference` stands in this relation to 0.
    pub fn constrain(self, difference: Expr) -> Constraint {
        use taylor1plus::Comparison::{NonNegative, NonZero, Positive, Zero};
        match self {
            Self::Equal => Constraint::new(difference, Zero),
            Self::Differs => Constraint::new(difference, NonZero),
            Self::Below => Constraint::new(-difference, Positive),
            Self::AtMost => Constraint::new(-difference, NonNegative),
            Self::Above => Constraint::new(difference, Positive),
            Self::AtLeast => Constraint::new(difference, NonNegative),
        }
    }
}

/// An expression in postfix order, with the places in it that the reports speak of.
#[derive(Debug, Default)]
pub struct Expression {
    pub nodes: Vec<Node>,
    /// Inner ones first.
    pub hazards: Vec<Hazard>,
    /// Each `[a, b]` with its offset.
    pub choices: Vec<(Constant, usize)>,
}

impl Expression {
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.nodes.iter().filter_map(|node| if let Node::Variable(each) = node { Some(*each) } else { None })
    }
}

/// An operator that is not defined on every operand.
#[derive(Debug)]
pub struct Hazard {
    pub kind: HazardKind,
    pub offset: usize,
    /// The nodes of the divisor or of the radicand.
    pub operand: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HazardKind {
    DivisionByZero,
    NegativeRoot,
}

impl HazardKind {
    /// How the operand compares with 0 when the operator is undefined.
    pub fn relation(self) -> Relation {
        match self {
            Self::DivisionByZero => Relation::Equal,
            Self::NegativeRoot => Relation::Below,
        }
    }
}
