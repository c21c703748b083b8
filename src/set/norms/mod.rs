//! What a value knows of norms: that a variable is at least as large as each term that went into it.
//!
//! No affine form can say `√(a² + b²) ≥ |b|`, and without it `b ÷ √(a² + b²)` has no useful bound (thesis, 2.4). These
//! facts are a small domain of their own, over the variables, in a reduced product with the forms. They cost nothing
//! until an assignment squares a variable.

mod derive;
mod monomial;
mod outline;
mod size;

pub(in crate::set) use derive::Quantity;
pub(in crate::set) use size::Size;
use triomphe::Arc;

use crate::expr::Expr;
use crate::num::Interval;

/// The most facts that an assignment leaves. Past it the oldest go, which keeps every operation on them short.
const MOST_NORMS: usize = 96;

/// What the facts ask of the rest of a value.
pub(in crate::set) trait Variables {
    /// Holds the variable. It is the same at every effort, so that the join and the order agree.
    fn range(&self, dimension: usize) -> Interval;
    /// Whether both surely have the same value.
    fn are_equal(&self, first: usize, second: usize) -> bool;
}

/// The size of one variable by that of another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::set) struct Norm {
    pub dimension: usize,
    pub size: Size,
}

impl Norm {
    pub fn mentions(&self, dimension: usize) -> bool {
        self.dimension == dimension || self.size.subject == dimension
    }
}

/// Facts that all hold, oldest first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Norms(Option<Arc<Vec<Norm>>>);

impl FromIterator<Norm> for Norms {
    fn from_iter<I: IntoIterator<Item = Norm>>(norms: I) -> Self {
        let norms: Vec<Norm> = norms.into_iter().collect();
        Self((!norms.is_empty()).then(|| Arc::new(norms)))
    }
}

impl Norms {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub(in crate::set) fn all(&self) -> &[Norm] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    fn sizes_of(&self, dimension: usize) -> impl Iterator<Item = Size> {
        self.all().iter().filter(move |norm| norm.dimension == dimension).map(|norm| norm.size)
    }

    #[inline]
    fn is_same(&self, other: &Self) -> bool {
        std::ptr::eq(self.all(), other.all()) || self.is_empty() && other.is_empty()
    }

    /// Whether [`Quantity::of`] may find anything in `expr` that plain intervals do not.
    #[inline(always)]
    pub(in crate::set) fn bear_on(&self, expr: &Expr) -> bool {
        (expr.may_make_norm() || !self.is_empty() && self.is_read_by(expr))
            && outline::is_promising(expr, self)
    }

    fn is_read_by(&self, expr: &Expr) -> bool {
        expr.variables().any(|dimension| self.sizes_of(dimension).next().is_some())
    }

    /// With `newer` facts too.
    pub(in crate::set) fn with(self, newer: Vec<Norm>) -> Self {
        if newer.is_empty() {
            return self;
        }
        let excess = (self.all().len() + newer.len()).saturating_sub(MOST_NORMS);
        self.all().iter().copied().chain(newer).skip(excess).collect()
    }

    /// The same facts of variables that have moved. Those of a variable that has no place go.
    pub(in crate::set) fn moved(&self, place: impl Fn(usize) -> Option<usize>) -> Self {
        let moved = |&Norm { dimension, size }: &Norm| {
            Some(Norm { dimension: place(dimension)?, size: Size { subject: place(size.subject)?, ..size } })
        };
        self.all().iter().filter_map(moved).collect()
    }

    fn imply(&self, norm: Norm, variables: &impl Variables) -> bool {
        self.sizes_of(norm.dimension).any(|size| size.implies(norm.size))
            || norm.size.follows_from(variables.range(norm.dimension), variables.range(norm.size.subject))
    }

    /// Whether `other` holds wherever these facts and `variables` do.
    #[inline]
    pub(in crate::set) fn is_below(&self, other: &Self, variables: &impl Variables) -> bool {
        other.is_empty() || self.is_same(other) || other.all().iter().all(|&norm| self.imply(norm, variables))
    }

    /// The facts of either side, weakened until both sides imply them.
    #[inline]
    pub(in crate::set) fn join<V: Variables>(a: (&Self, &V), b: (&Self, &V)) -> Self {
        if a.0.is_same(b.0) { a.0.clone() } else { Self::join_different(a, b) }
    }

    fn join_different<V: Variables>(a: (&Self, &V), b: (&Self, &V)) -> Self {
        let mut joined: Vec<Norm> = Vec::new();
        for ((own, _), (other, variables)) in [(a, b), (b, a)] {
            for &Norm { dimension, size } in own.all() {
                let hull = other
                    .sizes_of(dimension)
                    .find(|theirs| theirs.is_like(size))
                    .map(|theirs| size.hull(theirs));
                let is_common = |size: &Size| {
                    size.is_telling() && other.imply(Norm { dimension, size: *size }, variables)
                };
                if let Some(size) = [size].into_iter().chain(hull).chain([size.as_floor()]).find(is_common)
                    && !joined.iter().any(|kept| kept.dimension == dimension && kept.size.implies(size))
                {
                    joined.push(Norm { dimension, size });
                }
            }
        }
        joined.into_iter().take(MOST_NORMS).collect()
    }

    /// Its facts that the other value implies. They can only get fewer, so a loop ends.
    pub(in crate::set) fn widen(&self, other: &Self, variables: &impl Variables) -> Self {
        if other.is_below(self, variables) {
            return self.clone();
        }
        self.all().iter().copied().filter(|&norm| other.imply(norm, variables)).collect()
    }

    pub(in crate::set) fn meet(&self, other: &Self) -> Self {
        let is_new = |norm: &&Norm| !self.sizes_of(norm.dimension).any(|size| size.implies(norm.size));
        self.all().iter().chain(other.all().iter().filter(is_new)).copied().collect()
    }
}
