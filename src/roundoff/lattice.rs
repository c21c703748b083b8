//! The order, join, widening and meet of errors.

use std::sync::Arc;

use super::bits::Bits;
use super::errors::{Errors, Facts};
use crate::{AffineSet, Error, Interval, Settings};

/// Computed values with their errors.
pub(crate) type Side<'a> = (&'a AffineSet, &'a Errors);

type Combine = fn(&AffineSet, &AffineSet, &Settings) -> Result<AffineSet, Error>;

impl Facts {
    pub fn join(self, other: Self) -> Self {
        Self { bits: self.bits.join(other.bits), is_adrift: self.is_adrift || other.is_adrift }
    }
}

/// The bits of a variable, with what its type and its range add.
fn bits((values, errors): Side, dimension: usize, settings: &Settings) -> Result<Bits, Error> {
    let known = errors.facts[dimension].bits;
    let known = if dimension < values.dimensions().integers { known.rounded(Bits::WHOLE) } else { known };
    Ok(known.within(values.bound(dimension, settings)?))
}

impl Errors {
    /// Whether the errors of `small` are among those of `big`. The caller compares the values.
    pub fn is_leq(small: Side, big: Side, settings: &Settings) -> Result<bool, Error> {
        small.0.dimensions().check_same(big.0.dimensions())?;
        let (mine, theirs, has_values) = (small.1, big.1, !small.0.is_bottom());
        if !has_values && !mine.has_strays() {
            return Ok(true);
        } else if mine.may_overflow && !theirs.may_overflow || theirs.is_stable() && !mine.is_stable() {
            return Ok(false);
        }
        for (dimension, (own, limit)) in mine.facts.iter().zip(theirs.facts.iter()).enumerate() {
            let fits = !has_values
                || own.bits.is_leq(limit.bits)
                || bits(small, dimension, settings)?.is_leq(limit.bits);
            if !fits || own.is_adrift && !limit.is_adrift {
                return Ok(false);
            }
        }
        if let Some(reals) = &theirs.reals
            && !mine.real_runs(small.0, settings)?.is_leq(reals, settings)?
        {
            return Ok(false);
        }
        Ok(!has_values || mine.on_path.is_leq(&theirs.on_path, settings)?)
    }

    /// The join of the values. Those of a loop's head are kept as they are once they are stable: a join would hide
    /// that from the widenings that the errors still need.
    pub fn join_values(a: Side, b: Side, settings: &Settings) -> Result<AffineSet, Error> {
        for (head, next) in [(a, b), (b, a)] {
            if head.1.is_widened && next.0.is_leq(head.0, settings)? {
                return Ok(head.0.clone());
            }
        }
        a.0.join(b.0, settings)
    }

    pub fn join(a: Side, b: Side, settings: &Settings) -> Result<Self, Error> {
        Ok(Self { is_widened: false, ..Self::enlarge(a, b, [AffineSet::join; 2], Bits::join, settings)? })
    }

    /// Roundings grow with the values, so the errors are only joined until those are stable.
    pub fn widen(a: Side, b: Side, settings: &Settings) -> Result<Self, Error> {
        let on_path: Combine = if b.0.is_leq(a.0, settings)? { AffineSet::widen } else { AffineSet::join };
        Ok(Self {
            is_widened: true,
            ..Self::enlarge(a, b, [on_path, AffineSet::widen], Bits::widen, settings)?
        })
    }

    fn enlarge(
        a: Side,
        b: Side,
        [combine_errors, combine_reals]: [Combine; 2],
        combine_bits: fn(Bits, Bits) -> Bits,
        settings: &Settings,
    ) -> Result<Self, Error> {
        a.0.dimensions().check_same(b.0.dimensions())?;
        let [has_a, has_b] = [a, b].map(|side| !side.0.is_bottom());
        if !has_b && !b.1.has_strays() {
            return Ok(a.1.clone());
        } else if !has_a && !a.1.has_strays() {
            return Ok(b.1.clone());
        }
        let mut result = if has_a { a.1 } else { b.1 }.clone();
        if has_a && has_b {
            result.on_path = combine_errors(&a.1.on_path, &b.1.on_path, settings)?;
        }
        let pairs = a.1.facts.iter().zip(b.1.facts.iter()).enumerate();
        for (dimension, (&first, &second)) in pairs.filter(|(_, (first, second))| first != second) {
            let facts = &mut Arc::make_mut(&mut result.facts)[dimension];
            facts.is_adrift = first.is_adrift || second.is_adrift;
            if has_a && has_b {
                facts.bits = combine_bits(first.bits, bits(b, dimension, settings)?);
            }
        }
        if !a.1.is_stable() || !b.1.is_stable() {
            let (first, second) = (a.1.real_runs(a.0, settings)?, b.1.real_runs(b.0, settings)?);
            result.reals = Some(combine_reals(&first, &second, settings)?);
        }
        result.may_overflow = a.1.may_overflow || b.1.may_overflow;
        Ok(result)
    }

    /// The errors of a meet in which either side may be a mere constraint on the computed values, such as a box.
    /// Its variables are inputs with no error, which must not be taken for a claim on the errors of the other.
    pub fn meet(a: Side, b: Side, settings: &Settings) -> Result<Self, Error> {
        a.0.dimensions().check_same(b.0.dimensions())?;
        let ranges = [a, b].map(|side| side.1.on_path.to_box(settings));
        let is_exact = |side: usize, dimension: usize| ranges[side][dimension] == Interval::ZERO;
        let mut sides = [a.1.clone(), b.1.clone()];
        for (side, errors) in sides.iter_mut().enumerate() {
            let count = errors.facts.len();
            let silent: Vec<usize> =
                (0..count).filter(|&at| is_exact(side, at) && !is_exact(1 - side, at)).collect();
            errors.lose(&silent)?;
        }
        let mut result = sides[0].intersect(&sides[1], settings)?;
        // Errors that contradict each other come from different runs, and the computed values still meet.
        if result.on_path.is_bottom() {
            result.on_path = a.1.on_path.join(&b.1.on_path, settings)?;
        }
        // Where a side is a constraint, it says nothing of the real runs.
        result.reals = match (&a.1.reals, &b.1.reals) {
            (Some(first), Some(second)) => Some(first.meet(second, settings)?),
            (first, second) => first.clone().or_else(|| second.clone()),
        };
        Ok(result)
    }

    /// The errors that both allow, for values whose runs have not parted.
    pub fn intersect(&self, other: &Self, settings: &Settings) -> Result<Self, Error> {
        let both = |(first, second): (&Facts, &Facts)| Facts {
            bits: first.bits.rounded(second.bits),
            ..first.join(*second)
        };
        Ok(Self {
            on_path: self.on_path.meet(&other.on_path, settings)?,
            facts: Arc::new(self.facts.iter().zip(other.facts.iter()).map(both).collect()),
            reals: None,
            is_widened: false,
            may_overflow: self.may_overflow || other.may_overflow,
        })
    }

    /// Whether it is the errors of inputs.
    pub fn is_none(&self, settings: &Settings) -> bool {
        self.is_stable() && self.on_path.to_box(settings).iter().all(|&error| error == Interval::ZERO)
    }
}
