//! The order, the join, the meet and the widening.

use std::sync::Arc;

use crate::Error;
use crate::set::norms::Norms;
use crate::set::policy::Effort;
use crate::set::settings::Settings;
use crate::set::value::{AffineSet, Powerset, Stability, Widened};

impl AffineSet {
    /// Whether every point of it is surely in `other`.
    pub fn is_leq(&self, other: &Self, settings: &Settings) -> Result<bool, Error> {
        self.dimensions.check_same(other.dimensions)?;
        let (Some(mine), Some(theirs)) = (&self.body, &other.body) else { return Ok(self.is_bottom()) };
        // A widening only moves when it cannot show that its second operand is below its first. Denying that
        // its result is, keeps the two answers consistent.
        if self.widened.as_ref().is_some_and(|widened| widened.from == theirs.stamp())
            && mine.stamp() != theirs.stamp()
        {
            return Ok(false);
        }
        if self.is_within(other, settings) || self.is_within_cut(other, settings) {
            return Ok(true);
        }
        Ok(theirs.stable_at().is_some_and(|efforts| self.is_within_stable(other, efforts, settings)))
    }

    /// The order is neither complete nor transitive. An analyzer that widens by `join(head, next)` but tests
    /// `next` would never stop if only the join could be shown to be below the head, or only with the effort of
    /// the widening. So this repeats what that analyzer does, with its `efforts`.
    #[cold]
    fn is_within_stable(&self, head: &Self, efforts: Stability, settings: &Settings) -> bool {
        let with = |effort: Effort| Settings { effort, ..settings.clone() };
        let is_within = |value: &Self| {
            let settings = with(efforts.widening);
            value.is_within(head, &settings) || value.is_within_cut(head, &settings)
        };
        let is_joined = self.body.iter().zip(&head.body).any(|(mine, theirs)| mine.is_known_to_hold(theirs));
        let is_join_within = |effort: Effort| {
            let joins = [(head, self), (self, head)].into_iter().map(|(a, b)| a.join(b, &with(effort)));
            joins.flatten().any(|join| is_within(&join))
        };
        efforts.widening != settings.effort && is_within(self)
            || !is_joined && efforts.join.is_some_and(is_join_within)
    }

    fn is_within(&self, other: &Self, settings: &Settings) -> bool {
        let mut pairs = 0;
        let mut is_below = |small: &Powerset, big| {
            pairs += 1;
            if pairs <= settings.budgets().compared_pairs {
                return small.is_below(big, settings);
            }
            small.is_below(big, &Settings { effort: Effort::Fastest, ..settings.clone() })
        };
        self.implies_norms_of(other)
            && other.bodies().all(|big| {
                self.bodies().any(|small| big.is_known_to_hold(small))
                    || self.bodies().any(|small| is_below(small, big))
            })
    }

    /// Whether both surely have the same points.
    pub fn is_eq(&self, other: &Self, settings: &Settings) -> Result<bool, Error> {
        // The last condition is what makes equal values hash alike.
        Ok(self.is_leq(other, settings)?
            && other.is_leq(self, settings)?
            && self.outline().eq(other.outline()))
    }

    /// A value that holds both operands.
    pub fn join(&self, other: &Self, settings: &Settings) -> Result<Self, Error> {
        self.dimensions.check_same(other.dimensions)?;
        let mut joined = match (&self.body, &other.body) {
            (None, _) => other.clone(),
            (_, None) => self.clone(),
            (Some(a), Some(b)) if a.stamp() == b.stamp() && self.has_only_enclosures_of(other) => {
                self.clone()
            }
            // The older side goes first, so that the join commutes.
            (Some(a), Some(b)) if a.stamp() > b.stamp() => {
                Self::new(self.dimensions, Some(b.join(a, settings)))
            }
            (Some(a), Some(b)) => Self::new(self.dimensions, Some(a.join(b, settings))),
        };
        if let (Some(a), Some(b)) = (self.hull(), other.hull()) {
            joined.norms = Norms::join((&self.norms, a), (&other.norms, b));
        }
        Ok(joined)
    }

    /// A value that holds the intersection, and is below both operands.
    pub fn meet(&self, other: &Self, settings: &Settings) -> Result<Self, Error> {
        self.dimensions.check_same(other.dimensions)?;
        // The older side goes first, so that the meet commutes.
        if self.body.iter().zip(&other.body).any(|(a, b)| a.stamp() > b.stamp()) {
            return other.meet(self, settings);
        } else if self.is_leq(other, settings)? {
            return Ok(self.clone());
        } else if other.is_leq(self, settings)? {
            return Ok(other.clone());
        }
        let mut met = self.clone();
        if let Some(theirs) = &other.body {
            met.update(|body| body.meet(theirs, settings));
        }
        met.enclose_in(self.bodies().chain(other.bodies()));
        if !met.is_bottom() {
            met.norms = self.norms.meet(&other.norms);
        }
        Ok(met)
    }

    /// A value that holds both operands, such that repeating it ends. It is `self` if `other` is below that.
    pub fn widen(&self, other: &Self, settings: &Settings) -> Result<Self, Error> {
        self.dimensions.check_same(other.dimensions)?;
        if let Some(new) = other.hull().filter(|_| !self.norms.is_empty()) {
            let widened = Self { norms: Norms::default(), ..self.clone() }.widen(other, settings)?;
            return Ok(Self { norms: self.norms.widen(&other.norms, new), ..widened });
        }
        if other.is_leq(self, settings)? {
            let mut same = self.clone();
            if let (Some(body), Some(new)) = (&mut same.body, &other.body) {
                body.note_stable_at(settings.effort, new);
            }
            same.widened.get_or_insert_with(|| Arc::new(Widened { from: 0, rounds: 0, cut: None }));
            return Ok(same);
        }
        let (start, rounds) = self.to_widen();
        let (Some(old), Some(new)) = (&start.body, &other.body) else { return Ok(other.clone()) };
        let body = if start.stamp() != self.stamp() && other.is_leq(start, settings)? {
            start.clone()
        } else {
            Self::new(self.dimensions, Some(old.widen(new, settings)))
        };
        let widened = Widened { from: self.stamp(), rounds: rounds.saturating_add(1), cut: None };
        Ok(Self { widened: Some(Arc::new(widened)), ..body })
    }
}
