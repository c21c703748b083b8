//! Random symbols and forms, and the exact quantities that operands enclose.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::common::exact::{Dyadic, Exact, approximate, enclosure, exact, holds};
use crate::common::random::{Numbers, one_in, pick};
use crate::form::{Bounds, Form, Linear, Operand, Symbol, Terms};
use crate::num::Interval;

/// Sorted symbols of both kinds, some of them constrained.
#[derive(Clone)]
pub struct Space {
    pub numbers: Numbers,
    pub symbols: Vec<Symbol>,
    pub bounds: Bounds,
}

impl Space {
    pub fn new(rng: &mut Rng) -> Self {
        let numbers = pick(rng, &[Numbers::Small, Numbers::Inexact, Numbers::Inexact, Numbers::Extreme]);
        let mut symbols: Vec<Symbol> = (0..pick(rng, &[0, 0, 1, 3])).map(|_| Symbol::fresh_wide()).collect();
        symbols.extend((0..pick(rng, &[0, 1, 2, 4, 7, 12, 30])).map(|_| Symbol::fresh_unit()));
        Self::over(symbols, numbers, rng)
    }

    /// The given symbols, under random constraints.
    pub fn over(symbols: Vec<Symbol>, numbers: Numbers, rng: &mut Rng) -> Self {
        let (mut bounds, is_constrained) = (Bounds::default(), rng.bool());
        for &symbol in &symbols {
            let range = numbers.interval(rng).meet(symbol.default_range());
            if !range.is_empty() && (symbol.is_wide() || (is_constrained && rng.bool())) {
                bounds.set(symbol, range);
            }
        }
        Self { numbers, symbols, bounds }
    }

    /// `count` symbols in `[−1, 1]`, which are wide ones if `is_wide`.
    pub fn cube(count: usize, is_wide: bool) -> Self {
        let fresh = if is_wide { Symbol::fresh_wide } else { Symbol::fresh_unit };
        let symbols: Vec<Symbol> = (0..count).map(|_| fresh()).collect();
        let bounds = symbols.iter().map(|&symbol| (symbol, Interval::UNIT)).collect();
        Self { numbers: Numbers::Inexact, symbols, bounds }
    }

    /// The form with no center, and these deviations on the first symbols.
    pub fn form_of(&self, deviations: impl IntoIterator<Item = f64>) -> Form {
        Form::collect(0.0, self.symbols.iter().copied().zip(deviations))
    }

    pub fn form(&self, rng: &mut Rng) -> Form {
        let (center, density) =
            (if rng.bool() { 0.0 } else { self.numbers.number(rng) }, pick(rng, &[0.3, 0.9, 1.0]));
        let term =
            |&symbol: &Symbol| (symbol, if rng.f64() < density { self.numbers.number(rng) } else { 0.0 });
        Form::collect(center, self.symbols.iter().map(term))
    }

    /// Asserts that `Σ factor × form ∈ scale × constant` at every value of the symbols, for a positive `scale`.
    pub fn assert_within(&self, parts: &[(f64, &Form)], scale: f64, constant: Interval) {
        let mut deviations: BTreeMap<Symbol, Dyadic> = BTreeMap::new();
        for (factor, form) in parts {
            form.terms()
                .iter()
                .for_each(|(symbol, own)| deviations.entry(symbol).or_default().add_product(*factor, own));
        }
        for (sign, limit) in [(1.0, constant.hi), (-1.0, constant.lo)]
            .into_iter()
            .filter(|(sign, limit)| sign * limit != f64::INFINITY)
        {
            let centers = parts.iter().map(|(factor, form)| (*factor, form.center()));
            let mut excess = Dyadic::of_products(centers.chain([(-scale, limit)]));
            for (&symbol, deviation) in deviations.iter().filter(|entry| !entry.1.is_zero()) {
                let range = self.bounds.range(symbol);
                let end = if deviation.compare(0.0).is_gt() == (sign > 0.0) { range.hi } else { range.lo };
                excess.add(deviation.times(&Dyadic::of_products([(end, 1.0)])));
            }
            let side = excess.compare(0.0);
            assert!(
                side.is_eq() || side.is_lt() == (sign > 0.0),
                "{parts:?} leaves {constant} over {:?}",
                self.bounds
            );
        }
    }

    /// Asserts that `found` encloses `Σ factor × form ÷ divisor`, for a positive divisor.
    pub fn assert_encloses(&self, found: &Linear, parts: &[(f64, &Form)], divisor: f64) {
        assert!(found.terms().symbols.is_sorted_by(|a, b| a < b));
        let terms = Form::new(0.0, found.terms());
        self.assert_within(&[parts, &[(-divisor, &terms)]].concat(), divisor, found.constant);
    }
}

/// An operand, and the value that it has in one execution.
#[derive(Clone)]
pub struct Quantity {
    pub operand: Operand,
    pub value: Exact,
}

/// One value for each symbol of a space.
pub struct Execution {
    pub space: Space,
    values: BTreeMap<Symbol, Exact>,
}

impl Execution {
    /// Mostly over few symbols, since a random corner of many is far from where bounds are tight.
    pub fn new(rng: &mut Rng) -> Self {
        let mut space = Space::new(rng);
        if space.numbers == Numbers::Extreme || !one_in(rng, 4) {
            space.symbols.truncate(rng.usize(1..=3));
        }
        Self::at(&space, |_, range| space.numbers.member(rng, range))
    }

    /// `choose` gives each symbol a member of its range.
    pub fn at(space: &Space, mut choose: impl FnMut(Symbol, Interval) -> Exact) -> Self {
        let value = |&symbol: &Symbol| (symbol, choose(symbol, space.bounds.range(symbol)));
        Self { values: space.symbols.iter().map(value).collect(), space: space.clone() }
    }

    /// A variable that is one symbol in `range`, in the execution where it is `value`.
    pub fn of_variable(range: Interval, value: Exact) -> (Self, Operand) {
        let symbol = Symbol::fresh_wide();
        let bounds = Bounds::from_iter([(symbol, range)]);
        let space = Space { numbers: Numbers::Inexact, symbols: vec![symbol], bounds };
        (
            Self { space, values: [(symbol, value)].into() },
            Operand::new(&Form::single(0.0, 1.0, symbol), range),
        )
    }

    pub fn bounds(&self) -> &Bounds {
        &self.space.bounds
    }

    pub fn sum(&self, terms: Terms<'_>) -> Exact {
        terms.iter().map(|(symbol, deviation)| exact(deviation) * &self.values[&symbol]).sum()
    }

    /// A random form, now and then with an error of its own.
    pub fn quantity(&self, rng: &mut Rng) -> Quantity {
        let mut linear = Linear::from(&self.space.form(rng));
        if one_in(rng, 4) {
            linear.constant = self.space.numbers.interval(rng);
        }
        self.quantity_of(linear, rng)
    }

    /// Its interval is the form's range, often cut as a test would: at the value itself, or anywhere beyond it.
    pub fn quantity_of(&self, linear: Linear, rng: &mut Rng) -> Quantity {
        let value = self.sum(linear.terms()) + self.space.numbers.member(rng, linear.constant);
        let cut = if rng.bool() { Interval::ENTIRE } else { self.space.numbers.interval(rng) };
        let range = linear.range(self.bounds()).meet(cut.hull(enclosure(&value)));
        Quantity { operand: Operand { linear, range, is_integer: false }, value }
    }

    /// Asserts that `is_in` accepts the interval, and the constant once the terms are added to it.
    #[track_caller]
    pub fn assert_enclosed_by(&self, found: &Operand, is_in: impl Fn(&Exact, Interval) -> bool) {
        let terms = found.linear.terms();
        assert!(terms.symbols.is_sorted_by(|a, b| a < b));
        let at =
            || self.values.iter().map(|(symbol, value)| (symbol, approximate(value))).collect::<Vec<_>>();
        assert!(is_in(&Exact::default(), found.range), "the interval of {found:?} is wrong at {:?}", at());
        assert!(
            is_in(&self.sum(terms), found.linear.constant),
            "the form of {found:?} is wrong at {:?}",
            at()
        );
    }

    /// Asserts that both the form and the interval of `found` hold `value`.
    #[track_caller]
    pub fn assert_encloses(&self, found: &Operand, value: &Exact) {
        self.assert_enclosed_by(found, |shift, range| holds(range, &(value - shift)));
    }
}

/// `center + Σ deviations[i] × symbols[i]` over free unit symbols, with its range.
pub fn affine(center: f64, deviations: &[f64], symbols: &[Symbol]) -> Operand {
    let form = Form::collect(center, symbols.iter().copied().zip(deviations.iter().copied()));
    Operand::new(&form, form.range(&Bounds::default()))
}

pub fn unit_symbols<const N: usize>() -> [Symbol; N] {
    [(); N].map(|()| Symbol::fresh_unit())
}

/// Asserts that `found` holds `[lo, hi]`, and exceeds it by rounding at most.
#[track_caller]
pub fn assert_tight(found: Interval, lo: f64, hi: f64) {
    let wanted = Interval::new(lo, hi);
    assert!(wanted.is_subset(found) && found.is_subset(wanted.inflate(1e-9)), "{found} is not {wanted}");
}
