//! Whether some symbols within their bounds give affine forms the values of a point, decided exactly.
//!
//! This is the simplex method with Bland's rule, on integers: each pivot divides exactly by the one before it.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use taylor1plus::Interval;
use taylor1plus::form::Symbol;
use taylor1plus::set::FormView;

use crate::common::exact::{Exact, exact};

/// A lower and an upper bound, where there is one.
type Limits<T> = [Option<T>; 2];

/// `basic[i] = Σ cells[i][j] × non_basic[j] ÷ divisor`, with a positive divisor.
struct Tableau {
    cells: Vec<Vec<BigInt>>,
    divisor: BigInt,
    basic: Vec<usize>,
    non_basic: Vec<usize>,
    /// Of the non-basic variables.
    values: Vec<BigInt>,
    limits: Vec<Limits<BigInt>>,
}

/// Whether the forms reach `point` together.
pub fn reaches(forms: &[FormView], point: &[Exact]) -> bool {
    let mut symbols: Vec<(Symbol, Interval)> =
        forms.iter().flat_map(|form| &form.terms).map(|term| (term.symbol, term.range)).collect();
    symbols.sort_by_key(|entry| entry.0);
    symbols.dedup_by_key(|entry| entry.0);
    let finite = |bound: f64| bound.is_finite().then(|| exact(bound));
    let mut limits: Vec<Limits<Exact>> =
        symbols.iter().map(|(_, range)| [finite(range.lo), finite(range.hi)]).collect();
    let mut cells = Vec::new();
    for (form, value) in forms.iter().zip(point) {
        let deviations: Vec<Exact> = form.terms.iter().map(|term| exact(term.deviation)).collect();
        let scale = deviations.iter().map(Exact::denom).max().cloned().unwrap_or_else(BigInt::one);
        let mut row = vec![BigInt::zero(); symbols.len()];
        for (term, deviation) in form.terms.iter().zip(&deviations) {
            row[symbols.partition_point(|entry| entry.0 < term.symbol)] = times(deviation, &scale);
        }
        cells.push(row);
        let target = (value - exact(form.center)) * scale;
        limits.push([Some(target.clone()), Some(target)]);
    }
    let limits = in_common_unit(&limits);
    let start = |[lo, hi]: &Limits<BigInt>| lo.as_ref().or(hi.as_ref()).cloned().unwrap_or_default();
    let mut tableau = Tableau {
        cells,
        divisor: BigInt::one(),
        basic: (symbols.len()..limits.len()).collect(),
        non_basic: (0..symbols.len()).collect(),
        values: limits[..symbols.len()].iter().map(start).collect(),
        limits,
    };
    tableau.is_feasible()
}

/// `value × scale`, for a multiple of its denominator.
fn times(value: &Exact, scale: &BigInt) -> BigInt {
    value.numer() * (scale / value.denom())
}

fn in_common_unit(limits: &[Limits<Exact>]) -> Vec<Limits<BigInt>> {
    let (mut odd, mut twos) = (BigInt::one(), 0);
    for denominator in limits.iter().flatten().flatten().map(Exact::denom) {
        let zeros = denominator.trailing_zeros().unwrap_or(0);
        twos = twos.max(zeros);
        if !(&odd % (denominator >> zeros)).is_zero() {
            odd *= denominator >> zeros;
        }
    }
    let scale = odd << twos;
    limits.iter().map(|pair| pair.each_ref().map(|limit| Some(times(limit.as_ref()?, &scale)))).collect()
}

impl Tableau {
    fn is_feasible(&mut self) -> bool {
        loop {
            let violated = (0..self.basic.len()).filter_map(|row| Some((row, self.violated_side(row)?)));
            let Some((row, side)) = violated.min_by_key(|&(row, _)| self.basic[row]) else { return true };
            let can_help = |&column: &usize| {
                let cell = &self.cells[row][column];
                let towards = usize::from(cell.is_positive() == (side == 0));
                !cell.is_zero()
                    && self.limits[self.non_basic[column]][towards].as_ref() != Some(&self.values[column])
            };
            let helpers = (0..self.non_basic.len()).filter(can_help);
            let Some(column) = helpers.min_by_key(|&column| self.non_basic[column]) else { return false };
            self.values[column] = self.limits[self.basic[row]][side].clone().expect("it was violated");
            self.pivot(row, column);
        }
    }

    fn violated_side(&self, row: usize) -> Option<usize> {
        let value: BigInt = self.cells[row].iter().zip(&self.values).map(|(cell, value)| cell * value).sum();
        let [lo, hi] =
            self.limits[self.basic[row]].each_ref().map(|limit| Some(limit.as_ref()? * &self.divisor));
        if lo.is_some_and(|lo| value < lo) { Some(0) } else { hi.filter(|hi| value > *hi).map(|_| 1) }
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let line = self.cells[row].clone();
        let (pivot, sign) = (&line[column], line[column].signum());
        for (index, cells) in self.cells.iter_mut().enumerate() {
            let factor = cells[column].clone();
            for (place, cell) in cells.iter_mut().enumerate() {
                *cell = &sign
                    * match (index == row, place == column) {
                        (true, true) => self.divisor.clone(),
                        (true, false) => -&line[place],
                        (false, true) => factor.clone(),
                        (false, false) => (&*cell * pivot - &factor * &line[place]) / &self.divisor,
                    };
            }
        }
        self.divisor = pivot.abs();
        std::mem::swap(&mut self.basic[row], &mut self.non_basic[column]);
    }
}

#[test]
fn the_oracle_tells_a_zonotope_from_its_surroundings() {
    use crate::common::exact::{power_of_two, ratio};
    use crate::oracle::membership::forms_of;
    use crate::{DEFAULT, image_of_cube};

    // The hexagon |x| ≤ 2, |y| ≤ 2, |x − y| ≤ 2.
    let forms = forms_of(&image_of_cube(&[vec![0.0, 1.0, 1.0, 0.0], vec![0.0, 1.0, 0.0, 1.0]], &DEFAULT));
    for (x, y) in (-7..=7i64).flat_map(|x| (-7..=7i64).map(move |y| (x, y))) {
        let extent = x.abs().max(y.abs()).max((x - y).abs());
        let point = [ratio(x, 3), ratio(y, 3)];
        assert_eq!(reaches(&forms, &point), extent <= 6, "({x}, {y}) ÷ 3");
        let further = point.map(|coordinate| &coordinate + &coordinate * power_of_two(-200));
        assert_eq!(reaches(&forms, &further), extent < 6, "just beyond ({x}, {y}) ÷ 3");
    }
}
