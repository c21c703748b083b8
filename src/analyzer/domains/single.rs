//! One execution that surely happens, in interval arithmetic. Where rounding leaves a test open, it is dropped.

use crate::analyzer::Domain;
use crate::expr::{Binary, Function, Op, Rounding, Unary};
use crate::form::Grid;
use crate::{Comparison, Constant, Constraint, Dimensions, Expr, Interval};

/// Makes the free choices of an execution.
pub struct Single {
    /// The value that a dimension takes whenever it is offered.
    pub wishes: Vec<(usize, f64)>,
    /// Where in its range any other choice falls, from 0 to 1.
    pub share: f64,
}

#[derive(Clone)]
pub struct Values {
    integers: usize,
    /// Each holds the dimension's one value. None once the execution is dropped.
    enclosures: Option<Vec<Interval>>,
}

impl Single {
    /// A dimension may be an input several times, so the wish has to be among the values on offer.
    fn wish(&self, dimension: usize, offered: Interval) -> Option<f64> {
        self.wishes
            .iter()
            .find(|&&(each, value)| each == dimension && offered.contains(value))
            .map(|wish| wish.1)
    }

    /// For an expression that is assigned to `target`, if to any.
    fn choose(&self, constant: Constant, target: Option<usize>) -> Interval {
        let offered = constant.inner();
        if offered.is_empty() {
            return constant.outer();
        }
        let spread = offered.lo * (1.0 - self.share) + offered.hi * self.share;
        let wish = target.and_then(|dimension| self.wish(dimension, offered));
        let value = wish.unwrap_or(if spread.is_finite() { spread } else { 0.0 });
        Interval::point(value.max(offered.lo).min(offered.hi))
    }

    /// None unless every operator is surely defined.
    fn evaluate(&self, expr: &Expr, values: &[Interval], target: Option<usize>) -> Option<Interval> {
        let call = |function: Function, arguments: &[Interval]| {
            function.is_defined(arguments).then(|| function.range(arguments))
        };
        let mut stack: Vec<Interval> = Vec::new();
        for &op in expr.ops() {
            let start = stack.len() - op.arity();
            let (exact, rounding) = match (op, &stack[start..]) {
                (Op::Constant(constant), _) => (self.choose(constant, target), Rounding::EXACT),
                (Op::Variable(dimension), _) => (values[dimension], Rounding::EXACT),
                (Op::Term(factor, dimension), &[sum]) => {
                    (sum + self.choose(factor, None) * values[dimension], Rounding::EXACT)
                }
                (Op::Unary(Unary::Neg, how), &[a]) => (-a, how),
                (Op::Unary(Unary::Cast, how), &[a]) => (a, how),
                (Op::Unary(Unary::Sqrt, how), operand) => (call(Function::Sqrt, operand)?, how),
                (Op::Binary(Binary::Add, how), &[a, b]) => (a + b, how),
                (Op::Binary(Binary::Sub, how), &[a, b]) => (a - b, how),
                (Op::Binary(Binary::Mul, how), &[a, b]) => (a * b, how),
                (Op::Binary(Binary::Div, how), &[a, b]) if !b.contains(0.0) => (a / b, how),
                (Op::Binary(Binary::Mod, how), &[a, b]) if !b.contains(0.0) => (a.remainder(b), how),
                (Op::Binary(Binary::Pow, how), operands) => (call(Function::Pow, operands)?, how),
                (Op::Call(function, how), arguments) => (call(function, arguments)?, how),
                (Op::Half(direction), &[a]) => (Grid::half(direction).image(a), Rounding::EXACT),
                _ => return None,
            };
            stack.truncate(start);
            stack.push(
                Some(rounding.image(exact)).filter(|result| !result.is_empty() && result.is_bounded())?,
            );
        }
        stack.pop()
    }

    fn holds(&self, constraint: &Constraint, values: &[Interval]) -> bool {
        self.evaluate(&constraint.expr, values, None).is_some_and(|value| match constraint.comparison {
            Comparison::Zero | Comparison::Multiple(_) => value == Interval::ZERO,
            Comparison::NonNegative => value.lo >= 0.0,
            Comparison::Positive => value.lo > 0.0,
            Comparison::NonZero => !value.contains(0.0),
        })
    }
}

impl Domain for Single {
    type Value = Values;

    fn top(&self, dimensions: Dimensions) -> Values {
        Values { integers: dimensions.integers, enclosures: Some(vec![Interval::ZERO; dimensions.count()]) }
    }

    fn is_empty(&self, value: &Values) -> bool {
        value.enclosures.is_none()
    }

    fn bound(&self, value: &Values, dimension: usize) -> Interval {
        value.enclosures.as_ref().map_or(Interval::EMPTY, |all| all[dimension])
    }

    fn bound_expr(&self, value: &Values, expr: &Expr) -> Interval {
        let enclosures = value.enclosures.as_ref();
        enclosures.map_or(Interval::EMPTY, |all| self.evaluate(expr, all, None).unwrap_or(Interval::ENTIRE))
    }

    fn assign(&self, value: &mut Values, dimensions: &[usize], exprs: &[Expr]) {
        value.enclosures = value.enclosures.take().and_then(|mut all| {
            let result = |(&dimension, expr): (&usize, &Expr)| {
                let result = self.evaluate(expr, &all, Some(dimension))?;
                let neighbours = Interval::new(result.lo.floor(), result.hi.ceil());
                Some(if dimension < value.integers { neighbours } else { result })
            };
            let results: Vec<Interval> = dimensions.iter().zip(exprs).map(result).collect::<Option<_>>()?;
            dimensions.iter().zip(results).for_each(|(&dimension, result)| all[dimension] = result);
            Some(all)
        });
    }

    fn forget(&self, value: &mut Values, dimensions: &[usize]) {
        let Some(all) = &mut value.enclosures else { return };
        for &dimension in dimensions {
            let wish = self.wish(dimension, Interval::ENTIRE).unwrap_or(0.0);
            all[dimension] = Interval::point(if dimension < value.integers { wish.round() } else { wish });
        }
    }

    fn assume(&self, value: &mut Values, constraints: &[Constraint]) {
        value.enclosures.take_if(|all| !constraints.iter().all(|each| self.holds(each, all)));
    }

    /// Both happen, so either will do. The later has gone further round a loop.
    fn join(&self, _: &Values, right: &Values) -> Values {
        right.clone()
    }

    fn add_dimensions(&self, value: &mut Values, positions: &[usize], added: Dimensions) {
        value.integers += added.integers;
        if let Some(all) = &mut value.enclosures {
            positions.iter().rev().for_each(|&position| all.insert(position, Interval::ZERO));
        }
    }

    fn remove_dimensions(&self, value: &mut Values, dimensions: &[usize]) {
        value.integers -= dimensions.partition_point(|&each| each < value.integers);
        if let Some(all) = &mut value.enclosures {
            let mut indices = 0..;
            all.retain(|_| indices.next().is_some_and(|index| dimensions.binary_search(&index).is_err()));
        }
    }

    fn clock(&self) -> u64 {
        0
    }
}
