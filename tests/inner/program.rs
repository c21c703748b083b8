//! Programs that use every operation, and how the library runs them.

use std::fmt;

use taylor1plus::expr::Node;
use taylor1plus::inner::{Reach, Tracker};
use taylor1plus::set::Ray;
use taylor1plus::{AffineSet, Constant, Constraint, Dimensions, Error, Expr, Interval, Settings};

/// Each leaves the dimensions as they were.
#[derive(Clone, Debug)]
pub enum Statement {
    Assign(Vec<usize>, Vec<Expr>),
    Assume(Vec<Constraint>),
    Forget(usize, bool),
    Join([Vec<Statement>; 2]),
    Widen([Vec<Statement>; 2]),
    Meet([Vec<Statement>; 2]),
    /// Meets with a new box that has passed these tests.
    MeetBox(Vec<Interval>, Vec<Constraint>),
    Substitute(usize, Expr),
    Permute(Vec<usize>),
    /// Removes the last dimension of a kind, and expands this one into its place.
    Expand(usize),
    /// Folds the second dimension into the first, and adds it again as 0.
    Fold(usize, usize),
    AddRay(Ray),
}

pub struct Program {
    pub dimensions: Dimensions,
    pub start: Vec<Interval>,
    pub body: Vec<Statement>,
}

pub fn var(dimension: usize) -> Expr {
    Expr::variable(dimension)
}

pub fn assign(dimension: usize, expr: impl Into<Expr>) -> Statement {
    Statement::Assign(vec![dimension], vec![expr.into()])
}

pub fn assume(constraint: Constraint) -> Statement {
    Statement::Assume(vec![constraint])
}

/// A number that is no double.
pub fn fraction(numerator: i32, denominator: i32) -> Expr {
    let [numerator, denominator] = [numerator, denominator].map(|whole| Interval::point(whole.into()));
    Constant::enclosed(numerator / denominator).into()
}

/// The last dimension of the same kind.
pub fn last_like(dimension: usize, all: Dimensions) -> usize {
    (if dimension < all.integers { all.integers } else { all.count() }) - 1
}

/// `Reach` and `AffineSet` have the same methods, but for the settings.
macro_rules! interpreter {
    ($name:ident, $value:ty, |$same:ident, $ranges:ident| $of_box:expr $(, $settings:ident)?) => {
        pub fn $name(value: &mut $value, body: &[Statement] $(, $settings: &Settings)?) -> Result<(), Error> {
            let all = value.dimensions();
            for statement in body {
                match statement {
                    Statement::Assign(targets, exprs) => value.assign_parallel(targets, exprs $(, $settings)?)?,
                    Statement::Assume(constraints) => value.assume(constraints $(, $settings)?)?,
                    Statement::Forget(dimension, project) => value.forget(&[*dimension], *project)?,
                    Statement::Join(sides) | Statement::Widen(sides) | Statement::Meet(sides) => {
                        let mut other = value.clone();
                        $name(value, &sides[0] $(, $settings)?)?;
                        $name(&mut other, &sides[1] $(, $settings)?)?;
                        *value = match statement {
                            Statement::Join(_) => value.join(&other $(, $settings)?)?,
                            Statement::Widen(_) => value.widen(&other $(, $settings)?)?,
                            _ => value.meet(&other $(, $settings)?)?,
                        };
                    }
                    Statement::MeetBox($ranges, tests) => {
                        let $same = &*value;
                        let mut other = $of_box?;
                        other.assume(tests $(, $settings)?)?;
                        *value = value.meet(&other $(, $settings)?)?;
                    }
                    Statement::Substitute(dimension, expr) => {
                        value.substitute(&[*dimension], std::slice::from_ref(expr), None $(, $settings)?)?;
                    }
                    Statement::Permute(targets) => value.permute(targets)?,
                    Statement::Expand(dimension) => {
                        value.remove_dimensions(&[last_like(*dimension, all)])?;
                        value.expand(*dimension, 1 $(, $settings)?)?;
                    }
                    Statement::Fold(kept, other) => {
                        value.fold(&[*kept, *other] $(, $settings)?)?;
                        let added = if *other < all.integers { Dimensions::new(1, 0) } else { Dimensions::real(1) };
                        value.add_dimensions(&[*other], added, true)?;
                    }
                    Statement::AddRay(ray) => value.add_rays(std::slice::from_ref(ray))?,
                }
            }
            Ok(())
        }
    };
}

interpreter!(run_inner, Reach, |same, ranges| same.tracker().of_box(same.dimensions(), ranges));
interpreter!(run_outer, AffineSet, |same, ranges| AffineSet::of_box(same.dimensions(), ranges), settings);

impl Program {
    pub fn reach(&self) -> Reach {
        let mut reach = Tracker::new().of_box(self.dimensions, &self.start).unwrap();
        run_inner(&mut reach, &self.body).unwrap();
        reach
    }

    /// The outer value, from a part of the starting box.
    pub fn outer(&self, cell: &[Interval], settings: &Settings) -> AffineSet {
        let mut set = AffineSet::of_box(self.dimensions, cell).unwrap();
        run_outer(&mut set, &self.body, settings).unwrap();
        set
    }
}

/// Short enough to read in a failure, with expressions in postfix order.
impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.start.iter().try_for_each(|range| write!(out, "{range} "))?;
        write!(out, "{}", listing(&self.body))
    }
}

fn listing(body: &[Statement]) -> String {
    let node = |node: &Node| match *node {
        Node::Constant(constant) => format!("{} ", constant.outer()),
        Node::Variable(dimension) => format!("x{dimension} "),
        Node::Term(factor, dimension) => format!("+{}x{dimension} ", factor.outer()),
        Node::Unary(op, rounding) if rounding.is_exact() => format!("{op:?} "),
        Node::Binary(op, rounding) if rounding.is_exact() => format!("{op:?} "),
        rounded => format!("{rounded:?} "),
    };
    let postfix = |expr: &Expr| expr.nodes().iter().map(node).collect::<String>();
    let line = |statement: &Statement| match statement {
        Statement::Assign(targets, exprs) => {
            format!("{targets:?} := {:?}", Vec::from_iter(exprs.iter().map(postfix)))
        }
        Statement::Assume(tests) => {
            format!(
                "assume {:?}",
                Vec::from_iter(tests.iter().map(|test| (postfix(&test.expr), test.comparison)))
            )
        }
        Statement::Join([a, b]) | Statement::Widen([a, b]) => {
            format!("either {{{}}} or {{{}}}", listing(a), listing(b))
        }
        Statement::Meet([a, b]) => format!("both {{{}}} and {{{}}}", listing(a), listing(b)),
        Statement::Substitute(dimension, expr) => format!("substitute {dimension} := {}", postfix(expr)),
        other => format!("{other:?}"),
    };
    body.iter().map(|statement| format!("\n{}", line(statement))).collect()
}
