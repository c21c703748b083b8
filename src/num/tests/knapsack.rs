use crate::common::exact::Dyadic;
use crate::common::random::{Numbers, for_each_seed, pick};
use crate::num::Interval;
use crate::num::knapsack::{self, Item};
use crate::num::simplex::Program;
use crate::num::tableau::Tableau;

#[test]
fn it_holds_a_point_on_the_row_and_agrees_with_the_simplex() {
    for_each_seed("knapsack", 400, |rng| {
        let numbers = pick(rng, &Numbers::ALL);
        let (mut items, mut point) = (Vec::new(), Vec::new());
        for _ in 0..rng.usize(1..6) {
            let (range, weight) = (numbers.interval(rng), numbers.number(rng));
            items.push(Item {
                cost: numbers.number(rng),
                weight: if weight == 0.0 { 1.0 } else { weight },
                range,
            });
            point.push(
                Some(pick(rng, &[range.lo, range.hi])).filter(|end| end.is_finite()).unwrap_or(range.mid()),
            );
        }
        let on_row = items.iter().zip(&point).map(|(item, &at)| Interval::point(at).scale(item.weight));
        let side = pick(rng, &[Interval::ZERO, Interval::NON_NEGATIVE, -Interval::NON_NEGATIVE]);
        let allowed = on_row.fold(side, |sum, term| sum + term);
        let found = knapsack::bound(items.iter().copied(), allowed);
        let value = Dyadic::of_products(items.iter().map(|item| item.cost).zip(point.iter().copied()));
        assert!(value.is_in(found), "{found} loses {point:?} in {items:?} within {allowed}");
        if matches!(numbers, Numbers::Small) {
            let mut program = Program::default();
            let terms: Vec<_> =
                items.iter().map(|item| (program.variable(item.range), item.weight)).collect();
            program.row(terms, allowed);
            let costs: Vec<f64> = items.iter().map(|item| item.cost).collect();
            let other = program.bound(&costs, &mut Tableau::default());
            let is_close = found.is_subset(other.inflate(1e-9)) && other.is_subset(found.inflate(1e-9));
            assert!(is_close, "{found} and {other} for {items:?} within {allowed}");
        }
    });
}
