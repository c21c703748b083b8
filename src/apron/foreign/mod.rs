//! Any APRON manager as a [`NoiseDomain`], reached only through its function table.

mod exam;
mod installed;
mod linear;
mod manager;
mod returned;

use std::any::Any;
use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::Arc;

pub use installed::{InstalledDomain, load_noise_domain};

use self::exam::{Verdict, examine, margin};
use self::linear::{Bounds, Constraints, Sum};
use self::manager::Manager;
use super::failure::Outcome;
use super::sys::ap_manager_t;
use crate::Interval;
use crate::noise::{NoiseDomain, NoiseElement, Relation};

/// A foreign manager as a noise domain.
pub struct ForeignDomain(Arc<Manager>);

/// A value of a foreign manager, over `symbols` real dimensions.
struct Element {
    manager: Arc<Manager>,
    value: NonNull<c_void>,
    symbols: usize,
    is_empty: bool,
    /// If its manager rounds inward, the largest magnitude of a symbol, which sets the margins.
    magnitude: Option<f64>,
}

// SAFETY: the value is only touched under its manager's lock.
unsafe impl Send for Element {}
// SAFETY: as above.
unsafe impl Sync for Element {}

impl ForeignDomain {
    /// Takes a reference to `man`.
    pub unsafe fn adopt(man: *mut ap_manager_t) -> Outcome<Arc<dyn NoiseDomain>> {
        // SAFETY: the module's contract.
        Ok(Arc::new(Self(unsafe { Manager::adopt(man) }?)))
    }

    /// Examines the manager at first use, and again until it has answered every question.
    fn verdict(&self) -> Option<Verdict> {
        self.0.verdict.get_or_try_init(|| examine(&self.0).ok_or(())).ok().copied()
    }
}

impl NoiseDomain for ForeignDomain {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn is_relational(&self) -> bool {
        self.verdict() != Some(Verdict::Wrong)
    }

    fn element(&self, bounds: &[Interval], relations: &[Relation]) -> Option<Box<dyn NoiseElement>> {
        let verdict = self.verdict().filter(|&verdict| verdict != Verdict::Wrong)?;
        Some(Box::new(Element::new(&self.0, bounds, relations, verdict == Verdict::RoundsInward)?))
    }
}

impl Element {
    fn new(
        manager: &Arc<Manager>,
        bounds: &[Interval],
        relations: &[Relation],
        with_margins: bool,
    ) -> Option<Self> {
        let symbols = bounds.len();
        let magnitude =
            with_margins.then(|| bounds.iter().map(|range| range.magnitude()).fold(0.0, f64::max));
        let mut constraints = Constraints::new(symbols);
        for Relation { coefficients, range } in relations {
            constraints.push(coefficients, widened(*range, coefficients, magnitude)?)?;
        }
        let mut bounds = Bounds::new(bounds)?;
        let (value, is_empty) = manager.session(|session| session.element(&mut bounds, &mut constraints))?;
        Some(Self { manager: Arc::clone(manager), value, symbols, is_empty, magnitude })
    }

    /// The manager's own bound on a sum.
    fn ask(&self, coefficients: &[f64]) -> Option<Interval> {
        let mut sum = Sum::new(coefficients, 0.0, self.symbols)?;
        // SAFETY: the value is this manager's, and the sum is over its dimensions.
        self.manager.session(|session| unsafe { session.bound(self.value, &mut sum) })?.read()
    }
}

fn widened(range: Interval, coefficients: &[f64], magnitude: Option<f64>) -> Option<Interval> {
    match magnitude {
        Some(magnitude) => Some(range.inflate(margin(coefficients, magnitude)?)),
        None => Some(range),
    }
}

impl NoiseElement for Element {
    fn is_empty(&self) -> bool {
        self.is_empty
    }

    fn bound(&self, coefficients: &[f64]) -> Option<Interval> {
        if self.is_empty {
            return Some(Interval::EMPTY);
        }
        // A manager that finds no point only now is not believed.
        let range = self.ask(coefficients).filter(|range| !range.is_empty())?;
        widened(range, coefficients, self.magnitude)
    }

    fn join(&self, other: &dyn NoiseElement) -> Option<Vec<Relation>> {
        let other: &Self = (other as &dyn Any).downcast_ref()?;
        if !Arc::ptr_eq(&self.manager, &other.manager) || self.symbols != other.symbols {
            return None;
        }
        // SAFETY: both values are this manager's, over the same dimensions.
        let joined = self.manager.session(|session| unsafe { session.join(self.value, other.value) })?;
        Some(joined.read(self.symbols))
    }
}

impl Drop for Element {
    fn drop(&mut self) {
        // SAFETY: the value is this manager's, and is not used again.
        self.manager.session(|session| unsafe { session.free(self.value) });
    }
}
