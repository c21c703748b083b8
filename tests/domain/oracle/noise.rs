//! Noise domains as a user would write them.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use taylor1plus::Interval;
use taylor1plus::noise::{LinearPrograms, NoiseDomain, NoiseElement, Relation};

/// Uses one relation at a time, and proposes octagonal directions in joins. It also checks what it is promised.
pub struct OneRelation;

struct Relations {
    bounds: Vec<Interval>,
    relations: Vec<Relation>,
}

impl NoiseDomain for OneRelation {
    fn name(&self) -> &str {
        "one relation"
    }

    fn element(&self, bounds: &[Interval], relations: &[Relation]) -> Option<Box<dyn NoiseElement>> {
        assert!(!bounds.is_empty() && bounds.iter().all(|range| range.is_bounded() && !range.is_empty()));
        for Relation { coefficients, range } in relations {
            assert!(coefficients.len() == bounds.len() && coefficients.iter().all(|value| value.is_finite()));
            assert!(!range.is_empty());
        }
        Some(Box::new(Relations { bounds: bounds.to_vec(), relations: relations.to_vec() }))
    }
}

impl Relations {
    /// `c·ε = m × (r·ε) + (c − m × r)·ε`.
    fn through(&self, coefficients: &[f64], relation: &Relation, multiple: f64) -> Interval {
        let rest = coefficients.iter().zip(&relation.coefficients).zip(&self.bounds);
        rest.fold(relation.range.scale(multiple), |sum, ((&own, &other), &range)| {
            sum + (Interval::point(own) - Interval::point(other).scale(multiple)) * range
        })
    }

    fn range(&self, coefficients: &[f64]) -> Interval {
        assert_eq!(coefficients.len(), self.bounds.len());
        let terms = coefficients.iter().zip(&self.bounds);
        let mut range = terms.fold(Interval::ZERO, |sum, (&factor, bounds)| sum + bounds.scale(factor));
        for relation in &self.relations {
            let multiples = coefficients.iter().zip(&relation.coefficients).map(|(own, other)| own / other);
            for multiple in multiples.filter(|multiple| multiple.is_normal()) {
                range = range.meet(self.through(coefficients, relation, multiple));
            }
        }
        range
    }
}

impl NoiseElement for Relations {
    fn is_empty(&self) -> bool {
        self.relations.iter().any(|relation| self.range(&relation.coefficients).is_empty())
    }

    fn bound(&self, coefficients: &[f64]) -> Option<Interval> {
        Some(self.range(coefficients))
    }

    fn join(&self, other: &dyn NoiseElement) -> Option<Vec<Relation>> {
        let other: &Self = (other as &dyn Any).downcast_ref().expect("an element of the same domain");
        let count = self.bounds.len();
        assert_eq!(count, other.bounds.len());
        let pairs = (0..count).flat_map(|first| {
            (0..first).flat_map(move |second| [1.0, -1.0].map(|sign| (first, second, sign)))
        });
        let suggestion = |(first, second, sign)| {
            let mut coefficients = vec![0.0; count];
            (coefficients[first], coefficients[second]) = (1.0, sign);
            // Suggestions may be wrong, so this one is too narrow.
            let range = self.range(&coefficients).hull(other.range(&coefficients)).scale(0.75);
            Relation { coefficients, range }
        };
        Some(pairs.map(suggestion).collect())
    }
}

/// Linear programs, but for the calls whose number, counted from 1, is a multiple of a period.
#[derive(Clone)]
pub struct Failing {
    period: usize,
    calls: Arc<AtomicUsize>,
}

struct FailingElement(Failing, Box<dyn NoiseElement>);

impl Failing {
    pub fn every(period: usize) -> Self {
        Self { period, calls: Arc::default() }
    }

    pub fn calls(&self) -> usize {
        self.calls.load(Ordering::Relaxed)
    }

    fn attempt(&self) -> Option<()> {
        (!(self.calls.fetch_add(1, Ordering::Relaxed) + 1).is_multiple_of(self.period)).then_some(())
    }
}

impl NoiseDomain for Failing {
    fn name(&self) -> &str {
        "failing"
    }

    fn element(&self, bounds: &[Interval], relations: &[Relation]) -> Option<Box<dyn NoiseElement>> {
        self.attempt()?;
        Some(Box::new(FailingElement(self.clone(), LinearPrograms.element(bounds, relations)?)))
    }
}

impl NoiseElement for FailingElement {
    fn is_empty(&self) -> bool {
        self.0.attempt().is_some() && self.1.is_empty()
    }

    fn bound(&self, coefficients: &[f64]) -> Option<Interval> {
        self.0.attempt()?;
        self.1.bound(coefficients)
    }

    fn join(&self, _: &dyn NoiseElement) -> Option<Vec<Relation>> {
        self.0.attempt().map(|()| Vec::new())
    }
}
