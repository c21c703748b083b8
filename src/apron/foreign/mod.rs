//! Any APRON manager as a [`NoiseDomain`], reached only through its function table.

mod installed;
mod linear;
mod manager;
mod returned;

use std::any::Any;
use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::Arc;

pub use installed::{InstalledDomain, load_noise_domain};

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
}

impl NoiseDomain for ForeignDomain {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn element(&self, bounds: &[Interval], relations: &[Relation]) -> Option<Box<dyn NoiseElement>> {
        let symbols = bounds.len();
        let (mut bounds, mut constraints) = (Bounds::new(bounds)?, Constraints::new(relations, symbols)?);
        let (value, is_empty) = self.0.session(|session| session.element(&mut bounds, &mut constraints))?;
        Some(Box::new(Element { manager: Arc::clone(&self.0), value, symbols, is_empty }))
    }
}

impl NoiseElement for Element {
    fn is_empty(&self) -> bool {
        self.is_empty
    }

    fn bound(&self, coefficients: &[f64]) -> Option<Interval> {
        let mut sum = Sum::new(coefficients, 0.0, self.symbols)?;
        // SAFETY: the value is this manager's, and the sum is over its dimensions.
        let range = self.manager.session(|session| unsafe { session.bound(self.value, &mut sum) })?;
        // A manager that finds no point only now contradicts itself.
        range.read().filter(|range| self.is_empty || !range.is_empty())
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
