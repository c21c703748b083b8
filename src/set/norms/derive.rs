//! The sizes that follow from the shape of an expression, by one pass of interval arithmetic.

use smallvec::SmallVec;

use super::monomial::Monomial;
use super::size::Size;
use super::{Norms, Variables};
use crate::expr::{Binary, Direction, Expr, Function, Op, Unary};
use crate::form::Grid;
use crate::num::Interval;

/// The most variables in one norm. A longer vector is bounded in its first components only.
const MOST_SIZES: usize = 32;

/// What is known of a subexpression.
#[derive(Clone)]
pub(in crate::set) struct Quantity {
    /// Never empty.
    pub range: Interval,
    /// What it equals, in the executions that do not divide by 0.
    monomial: Option<Monomial>,
    /// Each is telling.
    pub sizes: SmallVec<[Size; 2]>,
    is_constant: bool,
}

impl Quantity {
    fn within(range: Interval, is_constant: bool) -> Self {
        let range = if range.is_empty() { Interval::ENTIRE } else { range };
        Self { range, monomial: None, sizes: SmallVec::new(), is_constant }
    }

    fn variable(dimension: usize, norms: &Norms, variables: &impl Variables) -> Self {
        Self {
            monomial: Some(Monomial::variable(dimension)),
            sizes: norms.sizes_of(dimension).collect(),
            ..Self::within(variables.range(dimension), false)
        }
    }

    fn set_range(&mut self, range: Interval) {
        self.range = if range.is_empty() { Interval::ENTIRE } else { range };
    }

    fn map_sizes(&mut self, map: impl Fn(Size) -> Option<Size>) {
        self.sizes.retain_mut(|size| map(*size).filter(Size::is_telling).map(|new| *size = new).is_some());
    }

    fn add_size(&mut self, size: Size) {
        if size.is_telling()
            && self.sizes.len() < MOST_SIZES
            && !self.sizes.iter().any(|own| own.implies(size))
        {
            self.sizes.push(size);
        }
    }

    fn own_size(&self) -> Option<Size> {
        self.monomial.as_ref()?.size(1)
    }

    fn scale(&mut self, factor: Interval) {
        self.range = self.range * factor;
        self.monomial.iter_mut().for_each(|monomial| monomial.factor = monomial.factor * factor);
        self.map_sizes(|size| Some(size.scaled(factor)));
    }

    fn abs(&mut self) {
        if let Some(size) = self.own_size() {
            self.add_size(size);
        }
        (self.range, self.monomial) = (self.range.abs(), None);
    }

    fn root(&mut self) {
        self.set_range(self.range.sqrt());
        self.monomial = None;
        self.map_sizes(Size::root);
    }

    fn invert(&mut self) {
        let range = self.range;
        (self.range, self.monomial) =
            (Interval::ONE / range, self.monomial.take().and_then(Monomial::inverse));
        self.map_sizes(|size| size.inverse(range));
    }

    /// Becomes a quantity in `range`, which is as large as both if `dominates`.
    fn merge(&mut self, other: Self, range: Interval, dominates: bool) {
        (self.range, self.monomial, self.is_constant) = (range, None, self.is_constant && other.is_constant);
        self.map_sizes(|size| dominates.then(|| size.as_floor()));
        other.sizes.iter().filter(|_| dominates).for_each(|size| self.add_size(size.as_floor()));
    }

    fn add(&mut self, other: Self) {
        let (a, b) = (self.range, other.range);
        if a == Interval::ZERO {
            *self = other;
        } else if b != Interval::ZERO {
            self.merge(other, a + b, a.lo >= 0.0 && b.lo >= 0.0 || a.hi <= 0.0 && b.hi <= 0.0);
        }
    }

    fn multiply(&mut self, mut other: Self, variables: &impl Variables) {
        if self.is_constant {
            std::mem::swap(self, &mut other);
        }
        if other.is_constant {
            return self.scale(other.range);
        }
        let mut product = Self::within(self.range * other.range, false);
        if let Some(monomial) =
            self.monomial.clone().zip(other.monomial.as_ref()).and_then(|(a, b)| a.times(b, variables))
        {
            product.set_range(product.range.meet(monomial.range(variables)));
            product.sizes.extend(monomial.size(2).filter(Size::is_telling));
            product.monomial = Some(monomial);
        }
        // Opposite powers cancel. Where the subject is 0, so is the factor that has the positive one.
        let ceilings = |of: &'_ Self| -> SmallVec<[Size; 4]> {
            of.sizes.iter().copied().chain(of.own_size()).filter(|size| size.ratio.hi.is_finite()).collect()
        };
        for (inverses, factor) in [(&*self, &other), (&other, &*self)] {
            for inverse in inverses.sizes.iter().filter(|size| size.power < 0) {
                for size in ceilings(factor) {
                    if size.power == -inverse.power && variables.are_equal(size.subject, inverse.subject) {
                        product.set_range(
                            product.range.meet(Interval::symmetric((size.ratio * inverse.ratio).hi)),
                        );
                    }
                }
            }
        }
        *self = product;
    }

    fn raise(&mut self, exponent: &Self, variables: &impl Variables) {
        let (range, is_constant) = (self.range.pow(exponent.range), self.is_constant && exponent.is_constant);
        match Some(exponent.range.lo).filter(|_| exponent.range.is_point()).map(f64::abs) {
            Some(2.0) => self.multiply(self.clone(), variables),
            Some(0.5) => self.root(),
            Some(1.0) => {}
            _ => return *self = Self::within(range, is_constant),
        }
        if exponent.range.lo < 0.0 {
            self.invert();
        }
        self.set_range(range);
    }

    fn round(&mut self, grid: Grid) {
        let (range, to_nearest) = (self.range, grid.direction == Direction::Nearest);
        let rounded = |size: Size| size.rounded(grid.format?, to_nearest, range);
        (self.range, self.monomial) = (grid.image(range), None);
        self.map_sizes(rounded);
    }

    fn binary(&mut self, op: Binary, mut right: Self, variables: &impl Variables) {
        match op {
            Binary::Add => self.add(right),
            Binary::Sub => {
                right.scale(-Interval::ONE);
                self.add(right);
            }
            Binary::Mul => self.multiply(right, variables),
            Binary::Div => {
                let range = self.range / right.range;
                right.invert();
                self.multiply(right, variables);
                self.set_range(self.range.meet(range));
            }
            Binary::Pow => self.raise(&right, variables),
            Binary::Mod => *self = Self::within(self.range.remainder(right.range), false),
        }
    }

    /// It is the first argument, and `others` are the rest.
    fn call(&mut self, function: Function, others: &mut [Self], variables: &impl Variables) {
        let ranges: SmallVec<[Interval; 3]> =
            [&*self].into_iter().chain(&*others).map(|each| each.range).collect();
        let range = function.range(&ranges);
        match (function, others) {
            (Function::Abs, []) => self.abs(),
            (Function::Max, [other]) => {
                self.merge(other.clone(), range, ranges.iter().all(|each| each.lo >= 0.0))
            }
            (Function::Hypot, [other]) => {
                self.abs();
                other.abs();
                self.merge(other.clone(), range, true);
            }
            (Function::Fma, [factor, addend]) => {
                self.multiply(factor.clone(), variables);
                self.add(addend.clone());
            }
            (_, others) => {
                *self = Self::within(range, self.is_constant && others.iter().all(|each| each.is_constant))
            }
        }
    }

    /// What holds of a checked expression.
    pub fn of(expr: &Expr, norms: &Norms, variables: &impl Variables) -> Option<Self> {
        let mut stack: Vec<Self> = Vec::with_capacity(4);
        // Where the subexpression of each quantity starts.
        let mut starts: SmallVec<[usize; 8]> = SmallVec::new();
        let ops = expr.ops();
        for (index, &op) in ops.iter().enumerate() {
            match op {
                Op::Constant(constant) => stack.push(Self::within(constant.outer(), true)),
                Op::Variable(dimension) => stack.push(Self::variable(dimension, norms, variables)),
                Op::Term(factor, dimension) => {
                    let mut term = Self::variable(dimension, norms, variables);
                    term.scale(factor.values()?);
                    stack.last_mut()?.add(term);
                }
                Op::Unary(Unary::Neg, _) => stack.last_mut()?.scale(-Interval::ONE),
                Op::Unary(Unary::Sqrt, _) => stack.last_mut()?.root(),
                Op::Unary(Unary::Cast, _) | Op::Half(_) => {}
                Op::Binary(op, _) => {
                    let (right, left) = (stack.pop()?, stack.last_mut()?);
                    let &[.., first, second] = &starts[..] else { return None };
                    let factors = (&ops[first..second], &ops[second..index]);
                    let is_square = op == Binary::Mul
                        && factors.0 == factors.1
                        && factors.0.iter().all(|op| op.is_deterministic());
                    let square = if is_square { left.range.square() } else { Interval::ENTIRE };
                    left.binary(op, right, variables);
                    left.set_range(left.range.meet(square));
                }
                Op::Call(function, _) => {
                    let first = stack.len().checked_sub(function.arity())?;
                    let (result, others) = stack[first..].split_first_mut()?;
                    result.call(function, others, variables);
                    stack.truncate(first + 1);
                }
            }
            starts.push(index);
            starts.truncate(stack.len());
            if let Some(grid) = op.grid() {
                stack.last_mut()?.round(grid);
            }
        }
        stack.pop()
    }
}
