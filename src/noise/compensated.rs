//! Ranges in which the large part of a constant cancels exactly against the centers of rows.

use super::block::symbols_of;
use super::{Phi, Polytope, Row};
use crate::form::{Form, Linear, Symbol, Terms};
use crate::num::Interval;

/// A symbol is measured from a new origin if it gets this large. Past it, the search's tolerances blur a unit.
const DISTANT: f64 = 1e10;

impl Phi {
    /// The range of `high + linear`. It may be empty.
    pub fn compensated_range(&self, high: f64, linear: &Linear) -> Interval {
        let terms = linear.terms();
        let mut range = terms.range(Interval::point(high), &self.bounds);
        if high.abs() >= Row::FAR {
            range =
                range.meet(self.near_extreme(high, terms, 1.0)).meet(self.near_extreme(high, terms, -1.0));
        } else if self.relates(terms.symbols) {
            range = range.meet(self.with_centers_apart(high, terms));
        }
        if range.is_empty() { range } else { range + linear.constant }
    }

    /// The large parts become the deviations of a symbol that is 1.
    fn with_centers_apart(&self, high: f64, terms: Terms<'_>) -> Interval {
        let (one, mut bounds) = (Symbol::fresh_wide(), self.bounds.clone());
        bounds.set(one, Interval::ONE);
        let lifted = |center: f64, terms: Terms<'_>| Form::collect(0.0, terms.iter().chain([(one, center)]));
        let lift = |row: &Row| Row { form: lifted(row.form.center(), row.form.terms()), range: row.range };
        let rows: Vec<Row> = self.rows_around(terms.symbols).map(lift).collect();
        Polytope::over(&symbols_of(&rows), &rows, &bounds).range(
            Interval::ZERO,
            lifted(high, terms).terms(),
            &bounds,
        )
    }

    /// Doubles cannot tell apart the constraints near a huge extreme. So it is first found roughly, and then again
    /// with the origin there. It is the least value if `sign` is 1, and the greatest if it is −1.
    fn near_extreme(&self, high: f64, terms: Terms<'_>, sign: f64) -> Interval {
        let mut rows: Vec<Row> = self.rows_around(terms.symbols).cloned().collect();
        let mut symbols = [symbols_of(&rows), terms.symbols.to_vec()].concat();
        symbols.sort_unstable();
        symbols.dedup();
        let costs: Vec<f64> = symbols.iter().map(|&symbol| sign * terms.deviation(symbol)).collect();
        let point = Polytope::over(&symbols, &rows, &self.bounds).minimizer(&costs);
        let is_distant =
            |&(symbol, at): &(Symbol, f64)| symbol.is_wide() && at.is_finite() && at.abs() >= DISTANT;
        let origin: Vec<(Symbol, f64)> = symbols.iter().copied().zip(point).filter(is_distant).collect();
        let at_origin = |center: f64, terms: Terms<'_>| {
            let parts = origin.iter().map(|&(symbol, at)| Interval::point(at).scale(terms.deviation(symbol)));
            parts.fold(Interval::point(center), |sum, part| sum + part)
        };
        let mut bounds = self.bounds.clone();
        origin
            .iter()
            .for_each(|&(symbol, at)| bounds.set(symbol, self.bounds.range(symbol) - Interval::point(at)));
        for row in &mut rows {
            let range = row.range - at_origin(row.form.center(), row.form.terms());
            *row = Row { form: Form::new(0.0, row.form.terms()), range };
        }
        let side = Interval::NON_NEGATIVE.scale(sign);
        Polytope::over(&symbols, &rows, &bounds).sides(at_origin(high, terms), terms, side, &bounds)
    }
}
