//! A convex value, narrowed to the union of a few cases.

use std::ops::Deref;
use std::sync::Arc;

use super::body::Body;
use super::convex::Convex;
use crate::set::policy::Effort;

/// The points of `hull` that one of the cases has too, if there are any. The hull's stamp stands for the whole.
#[derive(Debug)]
pub(crate) struct Powerset {
    hull: Convex,
    /// Never empty.
    cases: Option<Arc<Vec<Convex>>>,
}

impl Clone for Powerset {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { hull: self.hull.clone(), cases: self.cases.clone() }
    }
}

impl Deref for Powerset {
    type Target = Convex;

    #[inline(always)]
    fn deref(&self) -> &Convex {
        &self.hull
    }
}

impl<Hull: Into<Convex>> From<Hull> for Powerset {
    #[inline(always)]
    fn from(hull: Hull) -> Self {
        Self { hull: hull.into(), cases: None }
    }
}

impl Powerset {
    /// No copy of `hull` may exist, and the cases must hold all that it is known to hold.
    pub fn new(hull: Convex, cases: Vec<Convex>) -> Self {
        Self { hull, cases: (!cases.is_empty()).then(|| Arc::new(cases)) }
    }

    #[inline(always)]
    pub fn has_cases(&self) -> bool {
        self.cases.is_some()
    }

    pub fn cases(&self) -> &[Convex] {
        self.cases.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Its hull, then its cases.
    pub fn with_cases(&self) -> impl Iterator<Item = &Body> + Clone {
        [&self.hull].into_iter().chain(self.cases()).map(Deref::deref)
    }

    /// Forgets the cases, which only adds points.
    #[inline(always)]
    pub fn hull_mut(&mut self) -> &mut Convex {
        if self.cases.take().is_some() {
            self.hull.edit();
        }
        &mut self.hull
    }

    /// Applies to the hull and to each case a `change` that maps sets of points.
    pub fn reshape(&mut self, change: &impl Fn(&mut Body)) {
        let cases = self.cases.iter_mut().flat_map(|cases| Arc::make_mut(cases).iter_mut());
        cases.chain([&mut self.hull]).for_each(|part| change(part.edit()));
    }

    pub fn note_stable_at(&mut self, effort: Effort, other: &Self) {
        self.hull.note_stable_at(effort, other);
    }

    pub fn minimize(&mut self) {
        self.hull.minimize();
    }
}
