//! Affine forms with interval coefficients (sections 2.1 to 2.3).

use std::ops::{Add, Neg, Sub};

use super::Kaucher;
use crate::{Function, Interval};

/// How a product bounds its partial derivatives (section 2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProductModel {
    /// Model 1, equation 7: from the ranges of the factors. A deviation then holds the true derivative, so its
    /// sign proves which end of the input is best (lemma 2).
    Ranges,
    /// Model 2, equation 9: from the forms of the factors. It is often tighter, and its signs are only hints.
    Forms,
}

/// A continuous function `f` of symbols `ε` in `[−1, 1]`, as `center + Σ deviationᵢ εᵢ`.
///
/// `f(0)` lies in the center, and for each `ε` some members `dᵢ` of the deviations give `f(ε) = f(0) + Σ dᵢ εᵢ`.
#[derive(Clone, Debug, PartialEq)]
pub struct GeneralizedForm {
    center: Interval,
    deviations: Vec<Interval>,
    range: Interval,
}

impl GeneralizedForm {
    /// One number that lies in `enclosure`.
    pub fn constant(enclosure: Interval) -> Self {
        Self { center: enclosure, deviations: Vec::new(), range: enclosure }
    }

    /// The input that covers `range` as its symbol goes from −1 to 1, unless that is empty or unbounded.
    pub fn input(symbol: usize, range: Interval) -> Option<Self> {
        if range.is_empty() || !range.is_bounded() {
            return None;
        }
        let [lo, hi] = [range.lo, range.hi].map(|bound| Interval::point(bound).scale(0.5));
        let mut deviations = vec![Interval::ZERO; symbol];
        deviations.push(hi - lo);
        Some(Self { center: lo + hi, deviations, range })
    }

    /// Holds the value where every symbol is 0.
    pub fn center(&self) -> Interval {
        self.center
    }

    /// The coefficient of a symbol.
    pub fn deviation(&self, symbol: usize) -> Interval {
        self.deviations.get(symbol).copied().unwrap_or(Interval::ZERO)
    }

    /// Holds every value.
    pub fn outer(&self) -> Interval {
        self.range
    }

    /// The form on the improper symbols `[1, −1]`. Every member of an improper result is reached.
    pub fn concretize(&self) -> Kaucher {
        let term = |&deviation: &Interval| Kaucher::from(deviation) * Kaucher::new(1.0, -1.0);
        self.deviations.iter().map(term).fold(self.center.into(), Add::add)
    }

    /// The product.
    pub fn times(&self, other: &Self, model: ProductModel) -> Self {
        let (x, y) = (|symbol| self.deviation(symbol), |symbol| other.deviation(symbol));
        let deviation = |i: usize| match model {
            ProductModel::Ranges => x(i) * other.range + y(i) * self.range,
            ProductModel::Forms => (0..=i)
                .map(|j| (x(i) * y(j) + y(i) * x(j)) * Interval::UNIT)
                .fold(x(i) * other.center + y(i) * self.center, Add::add),
        };
        let deviations = (0..self.deviations.len().max(other.deviations.len())).map(deviation).collect();
        Self::new(self.center * other.center, deviations, self.range * other.range)
    }

    /// The quotient, unless the divisor may be 0.
    pub fn over(&self, divisor: &Self, model: ProductModel) -> Option<Self> {
        Some(self.times(&divisor.power(-1)?, model))
    }

    /// An integer power, unless it may divide by 0.
    pub fn power(&self, exponent: i64) -> Option<Self> {
        let factor = Interval::point(exponent as f64);
        let is_defined = factor.as_integer() == Some(exponent) && (exponent > 0 || !self.range.contains(0.0));
        is_defined.then(|| self.compose(|x| x.powi(exponent), factor * self.range.powi(exponent - 1)))
    }

    /// The square root, unless the operand may be negative or 0, where the derivative has no bound.
    pub fn sqrt(&self) -> Option<Self> {
        (self.range.lo > 0.0).then(|| self.compose(Interval::sqrt, Interval::point(0.5) / self.range.sqrt()))
    }

    /// A function of forms, unless they may leave its domain, its slope has no bound, or they are not as many as it takes.
    pub fn call(function: Function, arguments: &[&Self]) -> Option<Self> {
        let [ranges, centers] = [Self::outer, Self::center]
            .map(|part| arguments.iter().map(|&form| part(form)).collect::<Vec<_>>());
        if arguments.len() != function.arity() || !function.is_defined(&ranges) {
            return None;
        }
        let mut deviations = vec![Interval::ZERO; arguments.iter().map(|form| form.deviations.len()).max()?];
        for (index, form) in arguments.iter().enumerate().filter(|(_, form)| !form.deviations.is_empty()) {
            let slope = Some(function.derivative(&ranges, index)).filter(|slope| slope.is_bounded())?;
            deviations
                .iter_mut()
                .zip(&form.deviations)
                .for_each(|(sum, &deviation)| *sum = *sum + deviation * slope);
        }
        Some(Self::new(function.range(&centers), deviations, function.range(&ranges)))
    }

    /// By the mean-value theorem, for a function whose derivative over the range lies in `slope`.
    fn compose(&self, function: impl Fn(Interval) -> Interval, slope: Interval) -> Self {
        let deviations = self.deviations.iter().map(|&deviation| deviation * slope).collect();
        Self::new(function(self.center), deviations, function(self.range))
    }

    /// The form on proper symbols is an outer range too, and may be the tighter one.
    fn new(center: Interval, deviations: Vec<Interval>, range: Interval) -> Self {
        let spread = deviations.iter().fold(center, |sum, deviation| sum.inflate(deviation.magnitude()));
        Self { center, deviations, range: range.meet(spread) }
    }

    fn combine(&self, other: &Self, op: impl Fn(Interval, Interval) -> Interval) -> Self {
        let symbols = 0..self.deviations.len().max(other.deviations.len());
        let deviations = symbols.map(|symbol| op(self.deviation(symbol), other.deviation(symbol))).collect();
        Self::new(op(self.center, other.center), deviations, op(self.range, other.range))
    }
}

impl Add for &GeneralizedForm {
    type Output = GeneralizedForm;
    fn add(self, other: Self) -> GeneralizedForm {
        self.combine(other, Add::add)
    }
}

impl Sub for &GeneralizedForm {
    type Output = GeneralizedForm;
    fn sub(self, other: Self) -> GeneralizedForm {
        self.combine(other, Sub::sub)
    }
}

impl Neg for &GeneralizedForm {
    type Output = GeneralizedForm;
    fn neg(self) -> GeneralizedForm {
        self.compose(Neg::neg, -Interval::ONE)
    }
}

/// An inner range of `function` over a bounded box, with each input cut into `pieces` equal parts (section 3.2).
///
/// `function` gets one form per input, for each of the `pieces`ⁿ cells. It is continuous on the box, so it also
/// takes the values between those of two cells. The result is empty if it fails on a cell.
pub fn subdivided_range(
    inputs: &[Interval],
    pieces: usize,
    function: impl Fn(&[GeneralizedForm]) -> Option<GeneralizedForm>,
) -> Interval {
    if pieces == 0 || inputs.iter().any(|range| range.is_empty() || !range.is_bounded()) {
        return Interval::EMPTY;
    }
    let cut = |range: Interval, index: usize| {
        let share = index as f64 / pieces as f64;
        (range.lo * (1.0 - share) + range.hi * share).clamp(range.lo, range.hi)
    };
    let mut cell = vec![0; inputs.len()];
    // Some value is at least `first` and some is at most `second`.
    let mut reached = Kaucher::new(f64::NEG_INFINITY, f64::INFINITY);
    loop {
        let input = |(symbol, (&range, &index)): (usize, (&Interval, &usize))| {
            let [start, end] = [index, index + 1].map(|index| Interval::point(cut(range, index)));
            GeneralizedForm::input(symbol, start.hull(end))
        };
        let forms: Option<Vec<_>> = inputs.iter().zip(&cell).enumerate().map(input).collect();
        let Some(form) = forms.and_then(|forms| function(&forms)) else { return Interval::EMPTY };
        let result = form.concretize();
        reached = Kaucher::new(reached.first.max(result.first), reached.second.min(result.second));
        let Some(next) = cell.iter().position(|&index| index + 1 < pieces) else { return reached.inner() };
        cell[..next].fill(0);
        cell[next] += 1;
    }
}
