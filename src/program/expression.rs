//! Expressions, with the places in them that reports speak of.

use std::ops::Range;

use crate::expr::{Binary, Direction, Function, Op, Rounding, Unary};
use crate::{Constant, Expr, Interval};

/// An expression over the variables of a procedure.
#[derive(Clone, Debug, Default)]
pub struct Expression {
    /// In postfix order, with no [`Op::Term`], so that each operand is a slice.
    pub(crate) nodes: Vec<Op>,
    /// The place of each node. That of a variable or a number is 0.
    pub(crate) offsets: Vec<usize>,
    /// Inner ones first.
    pub(crate) hazards: Vec<Hazard>,
    /// Each `[a, b]` with its offset.
    pub(crate) choices: Vec<(Constant, usize)>,
}

impl Expression {
    /// The value of a variable.
    pub fn variable(variable: usize) -> Self {
        Self::default().then(Op::Variable(variable), 0)
    }

    /// One number, which lies in `enclosure`.
    pub fn number(enclosure: impl Into<Constant>) -> Self {
        let constant: Constant = enclosure.into();
        let number = if constant.is_input() { Constant::enclosed(constant.outer()) } else { constant };
        Self::default().then(Op::Constant(number), 0)
    }

    /// Any member of `range`, chosen anew at each evaluation: an input of the program, at `offset`.
    pub fn choice(range: impl Into<Constant>, offset: usize) -> Self {
        let range = range.into();
        let choices = Vec::from_iter((!range.outer().is_point()).then_some((range, offset)));
        Self { choices, ..Self::default() }.then(Op::Constant(range), offset)
    }

    /// `operator self`, rounded. The operator is at `offset`.
    pub fn unary(mut self, operator: Unary, rounding: Rounding, offset: usize) -> Self {
        if operator == Unary::Sqrt {
            self.add_hazard(HazardKind::NegativeRoot, offset, &[0]);
        }
        self.then(Op::Unary(operator, rounding), offset)
    }

    /// `self operator right`, rounded. The operator is at `offset`.
    pub fn binary(mut self, operator: Binary, right: Self, rounding: Rounding, offset: usize) -> Self {
        let start = self.append(right);
        let is_natural = |number: &Constant| number.outer().as_integer().is_some_and(|power| power >= 0);
        match (operator, &self.nodes[start..]) {
            (Binary::Div | Binary::Mod, _) => self.add_hazard(HazardKind::DivisionByZero, offset, &[start]),
            (Binary::Pow, [Op::Constant(exponent)]) if is_natural(exponent) => {}
            (Binary::Pow, _) => self.add_hazard(HazardKind::Domain(Function::Pow), offset, &[0, start]),
            _ => {}
        }
        self.then(Op::Binary(operator, rounding), offset)
    }

    /// The exact value of `function`, rounded once. It needs as many `arguments` as its arity.
    pub fn call(function: Function, arguments: Vec<Self>, rounding: Rounding, offset: usize) -> Self {
        let count = arguments.len();
        let mut arguments = arguments.into_iter();
        let mut all = arguments.next().unwrap_or_default();
        match function {
            // An empty expression is refused with its procedure.
            _ if count != function.arity() => Self::default(),
            Function::Sqrt => all.unary(Unary::Sqrt, rounding, offset),
            Function::Pow => all.binary(Binary::Pow, arguments.next().unwrap_or_default(), rounding, offset),
            _ => {
                let starts: Vec<usize> =
                    [0].into_iter().chain(arguments.map(|each| all.append(each))).collect();
                if !function.is_defined(&vec![Interval::ENTIRE; count]) {
                    all.add_hazard(HazardKind::Domain(function), offset, &starts);
                }
                all.then(Op::Call(function, rounding), offset)
            }
        }
    }

    /// Itself, rounded to binary16 at `offset`.
    pub fn half(self, direction: Direction, offset: usize) -> Self {
        self.then(Op::Half(direction), offset)
    }

    fn then(mut self, node: Op, offset: usize) -> Self {
        self.nodes.push(node);
        self.offsets.push(offset);
        self
    }

    /// For the operator that comes next. Each operand that matters ends where the next starts.
    fn add_hazard(&mut self, kind: HazardKind, offset: usize, starts: &[usize]) {
        let ends = starts[1..].iter().copied().chain([self.nodes.len()]);
        let operands = starts.iter().zip(ends).map(|(&start, end)| start..end).collect();
        self.hazards.push(Hazard { kind, offset, operands });
    }

    /// Adds the nodes of a further operand, and returns where they start.
    fn append(&mut self, mut operand: Self) -> usize {
        let start = self.nodes.len();
        for nodes in operand.hazards.iter_mut().flat_map(|hazard| &mut hazard.operands) {
            *nodes = start + nodes.start..start + nodes.end;
        }
        self.nodes.extend(operand.nodes);
        self.offsets.extend(operand.offsets);
        self.hazards.extend(operand.hazards);
        self.choices.extend(operand.choices);
        start
    }

    /// The variables that it reads, in order of appearance and with repeats.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.nodes.iter().filter_map(|node| if let Op::Variable(each) = node { Some(*each) } else { None })
    }

    /// Whether it has a [`Self::choice`] of more than one value.
    pub fn has_choice(&self) -> bool {
        !self.choices.is_empty()
    }

    /// As a domain takes it, given the dimension of each variable.
    pub fn to_expr(&self, dimension: impl Fn(usize) -> usize) -> Expr {
        Self::place(&self.nodes, dimension)
    }

    /// [`Self::to_expr`], for the nodes of one operand.
    pub(crate) fn place(nodes: &[Op], dimension: impl Fn(usize) -> usize) -> Expr {
        let placed = |node: &Op| match *node {
            Op::Variable(variable) => Op::Variable(dimension(variable)),
            other => other,
        };
        Expr::from_ops(nodes.iter().map(placed))
    }
}

/// An operator that is not defined on every operand.
#[derive(Clone, Debug)]
pub(crate) struct Hazard {
    pub kind: HazardKind,
    pub offset: usize,
    /// The nodes of the divisor, of the radicand, or of each argument.
    pub operands: Vec<Range<usize>>,
}

/// How an operator may be undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HazardKind {
    /// A divisor is 0.
    DivisionByZero,
    /// The operand of a square root is negative.
    NegativeRoot,
    /// The arguments of a function are outside its domain, or at a pole.
    Domain(Function),
    /// A float is infinite or NaN.
    NotFinite,
    /// A signed integer overflows.
    Overflow,
    /// The count of a shift is negative, or not below the width.
    Shift,
    /// A float does not fit in the integer type that it is converted to.
    Conversion,
    /// An index or a pointer is outside its object.
    OutOfBounds,
    /// A variable is read before any write.
    Unset,
    /// Bytes are used as more than one type.
    Punning,
}

impl HazardKind {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::DivisionByZero => "division_by_zero",
            Self::NegativeRoot => "negative_root",
            Self::Domain(_) => "domain",
            Self::NotFinite => "not_finite",
            Self::Overflow => "signed_overflow",
            Self::Shift => "invalid_shift",
            Self::Conversion => "conversion_overflow",
            Self::OutOfBounds => "out_of_bounds",
            Self::Unset => "uninitialized",
            Self::Punning => "not_modelled",
        }
    }

    /// What to tell the program's author.
    pub fn warning(self) -> String {
        match self {
            Self::DivisionByZero => "possible division by zero".into(),
            Self::NegativeRoot => "possible square root of a negative number".into(),
            Self::NotFinite => "this float may be infinite or NaN".into(),
            Self::Overflow => "possible signed overflow".into(),
            Self::Shift => "possible shift by a negative count, or by the width or more".into(),
            Self::Conversion => "this conversion may not fit in its integer type".into(),
            Self::OutOfBounds => "possible index out of bounds, or invalid pointer".into(),
            Self::Unset => "possible read of an uninitialized variable, before any write".into(),
            Self::Punning => {
                "type punning is not modelled: these bytes hold any value of another type".into()
            }
            Self::Domain(function) => {
                format!("possible argument outside the domain of `{}`", function.name())
            }
        }
    }
}
