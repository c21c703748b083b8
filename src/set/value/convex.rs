//! A body with an identity. The order trusts stamps, so the body is private, and the one way to change its set
//! gives it a new stamp.

use std::ops::Deref;
use std::sync::Arc;

use super::body::Body;
use crate::form::next_serial;
use crate::set::policy::Effort;
use crate::set::region::Test;
use crate::set::settings::Settings;

/// The most stamps in `covers`. More let the order answer at once for older operands.
const MOST_COVERED: usize = 16;

#[derive(Debug)]
pub(crate) struct Convex {
    body: Body,
    /// Values with equal stamps are copies of one another.
    stamp: u64,
    /// The stamps of values that this one holds by construction.
    covers: Option<Arc<[u64]>>,
    /// The effort of the join that made it.
    joined_at: Option<Effort>,
    stable_at: Option<Stability>,
}

/// The efforts of a widening that has returned a value unchanged, and of the join that it was given, if any.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stability {
    pub widening: Effort,
    pub join: Option<Effort>,
}

// Inlined, a clone is written straight to its place. Every non-destructive call makes one.
impl Clone for Convex {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { body: self.body.clone(), covers: self.covers.clone(), ..*self }
    }
}

impl Deref for Convex {
    type Target = Body;

    #[inline(always)]
    fn deref(&self) -> &Body {
        &self.body
    }
}

impl From<Body> for Convex {
    #[inline(always)]
    fn from(body: Body) -> Self {
        Self { body, stamp: next_serial(), covers: None, joined_at: None, stable_at: None }
    }
}

impl Convex {
    /// Seals a `body` that holds `a` and `b`, and records that it does.
    #[inline(always)]
    pub fn holding(body: Body, a: &Self, b: &Self) -> Self {
        let mut stamps = [a.stamp; MOST_COVERED];
        stamps[1] = b.stamp;
        let mut count = 2;
        // The operands of a join come first among what it covers. They matter most in `widen(a, join(a, next))`.
        let (operands, earlier) = b.covered().split_at(b.covered().len().min(2));
        for covered in [operands, a.covered(), earlier] {
            let kept = covered.len().min(MOST_COVERED - count);
            stamps[count..count + kept].copy_from_slice(&covered[..kept]);
            count += kept;
        }
        Self { covers: Some(stamps[..count].into()), ..body.into() }
    }

    /// The body, to change at will. What was known about the old set is forgotten.
    #[inline(always)]
    pub fn edit(&mut self) -> &mut Body {
        (self.stamp, self.covers, self.joined_at, self.stable_at) = (next_serial(), None, None, None);
        &mut self.body
    }

    #[inline(always)]
    pub fn stamp(&self) -> u64 {
        self.stamp
    }

    fn covered(&self) -> &[u64] {
        self.covers.as_deref().unwrap_or_default()
    }

    /// Whether it holds `other` by construction.
    #[inline]
    pub fn is_known_to_hold(&self, other: &Self) -> bool {
        self.stamp == other.stamp || self.covered().contains(&other.stamp)
    }

    #[inline(always)]
    pub fn joined_at(self, effort: Effort) -> Self {
        Self { joined_at: Some(effort), ..self }
    }

    pub fn stable_at(&self) -> Option<Stability> {
        self.stable_at
    }

    /// Records that widening it by `other` has changed nothing.
    pub fn note_stable_at(&mut self, widening: Effort, other: &Self) {
        let join = other.joined_at.filter(|_| other.stamp != self.stamp);
        self.stable_at =
            Some(Stability { widening, join: join.or(self.stable_at.and_then(|known| known.join)) });
    }

    /// Adds a hint, which keeps the stamp.
    pub fn note_test(&mut self, test: Test) {
        Arc::make_mut(self.body.hints.tests.get_or_insert_default()).push(Arc::new(test));
    }

    /// [`Body::store_range`], which keeps the set and so the stamp.
    pub fn store_range(&mut self, dimension: usize, settings: &Settings) {
        self.body.store_range(dimension, settings);
    }

    /// [`Body::minimize`], which keeps the set and so the stamp.
    pub fn minimize(&mut self) {
        self.body.minimize();
    }
}
