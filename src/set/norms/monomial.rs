//! Products of powers of variables. Each variable is there once, so intervals give their exact range.

use smallvec::{SmallVec, smallvec};

use super::Variables;
use super::size::Size;
use crate::num::Interval;

/// The most variables in one. It keeps a long product from taking quadratic time.
const MOST_VARIABLES: usize = 8;

/// A member of `factor`, times each variable to its power.
#[derive(Clone)]
pub(super) struct Monomial {
    pub factor: Interval,
    powers: SmallVec<[(usize, i8); 2]>,
}

impl Monomial {
    pub fn variable(dimension: usize) -> Self {
        Self { factor: Interval::ONE, powers: smallvec![(dimension, 1)] }
    }

    pub fn inverse(mut self) -> Option<Self> {
        self.powers
            .iter_mut()
            .try_for_each(|(_, power)| power.checked_neg().map(|opposite| *power = opposite))?;
        Some(Self { factor: Interval::ONE / self.factor, ..self })
    }

    pub fn times(mut self, other: &Self, variables: &impl Variables) -> Option<Self> {
        for &(dimension, power) in &other.powers {
            match self.powers.iter_mut().find(|own| variables.are_equal(own.0, dimension)) {
                Some(own) => own.1 = own.1.checked_add(power)?,
                None => self.powers.push((dimension, power)),
            }
        }
        (self.powers.len() <= MOST_VARIABLES).then(|| Self { factor: self.factor * other.factor, ..self })
    }

    pub fn range(&self, variables: &impl Variables) -> Interval {
        let power = |&(dimension, power): &(usize, i8)| variables.range(dimension).powi(power.into());
        self.powers.iter().map(power).fold(self.factor, |product, each| product * each)
    }

    /// Its size, if it is a multiple of one variable to this power.
    pub fn size(&self, power: i8) -> Option<Size> {
        match self.powers[..] {
            [(subject, own)] if own == power => Some(Size::new(subject, power, self.factor.abs())),
            _ => None,
        }
    }
}
