//! An expression as a plain sum, for the few uses that must not round.

use smallvec::SmallVec;

use super::{Binary, Constant, Expr, Op, Unary};
use crate::num::Interval;

/// The longest expression that is read as a sum. Reading takes time in its square, at worst.
const MOST_OPS: usize = 1024;

/// `Σ coefficient × dimension + Σ constants`. A dimension may come twice.
#[derive(Default)]
pub(crate) struct Sum {
    pub terms: SmallVec<[(f64, usize); 4]>,
    pub constants: SmallVec<[Constant; 2]>,
}

/// The one double that `constant` is.
fn double(constant: Constant) -> Option<f64> {
    Some(constant.outer()).filter(|range| range.is_point()).map(|range| range.lo)
}

fn product(a: f64, b: f64) -> Option<f64> {
    double(Interval::point(a).scale(b).into())
}

impl Sum {
    /// Multiplies the terms and the constants from `start` on.
    fn scale(&mut self, start: [usize; 2], factor: f64) -> Option<()> {
        for term in &mut self.terms[start[0]..] {
            term.0 = product(term.0, factor)?;
        }
        for constant in &mut self.constants[start[1]..] {
            *constant = if factor == -1.0 { -*constant } else { product(double(*constant)?, factor)?.into() };
        }
        Some(())
    }

    /// Whether it has whole coefficients on the first `integers` dimensions alone, and constants with whole bounds.
    pub fn is_whole(&self, integers: usize) -> bool {
        let has_whole_bounds = |constant: &Constant| {
            let is_whole = |bounds: [f64; 2]| bounds.iter().all(|bound| bound.floor() == *bound);
            constant.exact_bounds().is_some_and(|[low, high]| is_whole(low) && is_whole(high))
        };
        self.terms.iter().all(|&(factor, dimension)| dimension < integers && factor.floor() == factor)
            && self.constants.iter().all(has_whole_bounds)
    }
}

impl Expr {
    /// The sum that it equals, if it is short and linear, and the coefficients are doubles.
    pub(crate) fn as_sum(&self) -> Option<Sum> {
        let (mut sum, mut starts) = (Sum::default(), SmallVec::<[[usize; 2]; 4]>::new());
        for &op in Some(self.ops()).filter(|ops| ops.len() <= MOST_OPS)? {
            let end = [sum.terms.len(), sum.constants.len()];
            match op {
                Op::Constant(constant) => sum.constants.push(constant),
                Op::Variable(dimension) => sum.terms.push((1.0, dimension)),
                Op::Term(factor, dimension) => sum.terms.push((double(factor)?, dimension)),
                Op::Unary(Unary::Cast, rounding) if rounding.is_exact() => {}
                Op::Unary(Unary::Neg, rounding) if rounding.is_exact() => sum.scale(*starts.last()?, -1.0)?,
                Op::Binary(Binary::Add, rounding) if rounding.is_exact() => drop(starts.pop()),
                Op::Binary(Binary::Sub, rounding) if rounding.is_exact() => sum.scale(starts.pop()?, -1.0)?,
                Op::Binary(Binary::Mul, rounding) if rounding.is_exact() => {
                    let (right, left) = (starts.pop()?, *starts.last()?);
                    let is_number = |span: &([usize; 2], [usize; 2])| span.1 == [span.0[0], span.0[1] + 1];
                    let (number, _) = [(right, end), (left, right)].into_iter().find(is_number)?;
                    let factor = double(sum.constants.remove(number[1]))?;
                    sum.scale(left, factor)?;
                }
                _ => return None,
            }
            starts.extend((op.arity() == 0).then_some(end));
        }
        Some(sum)
    }
}
