//! Terms that can grow. Most live for one step, so each thread keeps the memory of a few for the next.

use std::cell::RefCell;
use std::mem::take;

use super::{Bounds, Symbol, Terms};
use crate::num::kernel;
use crate::num::round::{add_up, mul_up};

/// How many buffers a thread keeps, and the most terms that each has room for.
const KEPT: usize = 32;
const KEPT_ROOM: usize = 2048;

thread_local!(static UNUSED: RefCell<Vec<(Vec<Symbol>, Vec<f64>)>> = const { RefCell::new(Vec::new()) });

#[derive(Debug)]
pub(super) struct Buffer {
    pub symbols: Vec<Symbol>,
    pub deviations: Vec<f64>,
}

impl Default for Buffer {
    #[inline]
    fn default() -> Self {
        let unused = UNUSED.try_with(|unused| unused.borrow_mut().pop());
        let (symbols, deviations) = unused.ok().flatten().unwrap_or_default();
        let mut buffer = Self { symbols, deviations };
        buffer.truncate(0);
        buffer
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        if (1..=KEPT_ROOM).contains(&self.symbols.capacity().max(self.deviations.capacity())) {
            // A thread that is ending frees the memory instead.
            let _ = UNUSED.try_with(|unused| {
                let mut unused = unused.borrow_mut();
                if unused.len() < KEPT {
                    unused.push((take(&mut self.symbols), take(&mut self.deviations)));
                }
            });
        }
    }
}

impl Clone for Buffer {
    #[inline]
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.append(self.view());
        copy
    }
}

/// Up to this many terms, a loop copies faster than a call to `memcpy`.
pub(super) const FEW: usize = 4;

impl Buffer {
    #[inline]
    pub fn view(&self) -> Terms<'_> {
        Terms { symbols: &self.symbols, deviations: &self.deviations }
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.symbols.truncate(len);
        self.deviations.truncate(len);
    }

    #[inline]
    pub fn push(&mut self, symbol: Symbol, deviation: f64) {
        self.symbols.push(symbol);
        self.deviations.push(deviation);
    }

    #[inline]
    pub fn append(&mut self, terms: Terms<'_>) {
        if terms.len() <= FEW {
            terms.iter().for_each(|(symbol, deviation)| self.push(symbol, deviation));
        } else {
            self.symbols.extend_from_slice(terms.symbols);
            self.deviations.extend_from_slice(terms.deviations);
        }
    }

    /// Appends `factor × terms`, and returns a bound on the error.
    #[inline]
    pub fn append_scaled(&mut self, factor: f64, terms: Terms<'_>, bounds: &Bounds) -> f64 {
        let start = self.symbols.len();
        if factor == 1.0 {
            self.append(terms);
            return 0.0;
        }
        if terms.len() <= FEW {
            terms.symbols.iter().for_each(|&symbol| self.push(symbol, 0.0));
        } else {
            self.symbols.extend_from_slice(terms.symbols);
            self.deviations.resize(start + terms.len(), 0.0);
        }
        add_aligned(&mut self.deviations[start..], factor, terms, bounds)
    }
}

/// `sums += factor × terms`, where both have the same symbols. Returns a bound on the error of the form.
#[inline(always)]
pub(super) fn add_aligned(sums: &mut [f64], factor: f64, terms: Terms<'_>, bounds: &Bounds) -> f64 {
    let (wide, unit) = terms.by_kind();
    let (wide_sums, unit_sums) = sums.split_at_mut(wide.len());
    let mut error = kernel::add_scaled(unit_sums, factor, unit.deviations);
    for (sum, (symbol, deviation)) in wide_sums.iter_mut().zip(wide.iter()) {
        let (total, slip) = kernel::add_product(*sum, factor, deviation);
        *sum = total;
        if !slip.is_finite() {
            return f64::INFINITY;
        } else if slip != 0.0 {
            error = add_up(error, mul_up(kernel::above_sum(slip, 3), bounds.range(symbol).magnitude()));
        }
    }
    error
}
