//! A bad call is refused as the outer domain refuses it, and changes nothing.

use taylor1plus::inner::Reach;
use taylor1plus::set::Ray;
use taylor1plus::{AffineSet, Dimensions, Error, Expr, Interval, Settings};

use crate::generate::MIXED;
use crate::program::Statement::*;
use crate::program::{assign, assume, run_inner, run_outer, var};

#[test]
fn bad_operations() {
    let ray = |step, dimension| AddRay(Ray { direction: vec![(step, dimension)], is_line: true });
    for statement in [
        assign(4, 0.0),
        assign(0, var(4)),
        assign(0, f64::NAN),
        assign(0, Expr::new()),
        Assign(vec![1, 1], vec![var(0), var(0)]),
        Assign(vec![1], Vec::new()),
        assume(var(9).at_least(0.0)),
        Forget(4, false),
        Substitute(2, var(4)),
        Permute(vec![0, 1, 2]),
        Permute(vec![0, 1, 2, 2]),
        Fold(3, 2),
        Fold(1, 2),
        ray(Interval::ONE, 4),
        ray(Interval::EMPTY, 2),
    ] {
        let body = [statement];
        let mut reach = Reach::of_box(MIXED, &[Interval::UNIT; 4]).unwrap();
        let refusal = run_outer(&mut AffineSet::top(MIXED), &body, &Settings::default());
        assert!(refusal.is_err(), "{body:?}");
        assert_eq!(run_inner(&mut reach, &body), refusal);
        assert_eq!((reach.dimensions(), reach.tracker().input_count()), (MIXED, 4));
        assert_eq!(reach.inner_range(2), Ok(Interval::UNIT));
    }
}

#[test]
fn bad_dimensions_and_boxes() {
    let (mut reach, other) = (Reach::top(MIXED), Reach::top(Dimensions::real(4)));
    assert_eq!(reach.inner_range(4), Err(Error::DimensionOutOfRange { dimension: 4, count: 4 }));
    assert!(reach.join(&other).is_err() && reach.meet(&other).is_err());
    assert!(reach.substitute(&[0], &[var(0)], Some(&other)).is_err());
    assert!(reach.add_dimensions(&[4], Dimensions::new(1, 0), false).is_err());
    assert!(reach.expand(0, usize::MAX).is_err() && reach.fold(&[]).is_err());
    assert_eq!(reach.dimensions(), MIXED);
    assert!(Reach::of_box(MIXED, &[Interval::UNIT]).is_err());
    assert_eq!(Reach::of_box(MIXED, &[Interval::point(f64::NAN); 4]).unwrap_err(), Error::NotANumber);
}

#[test]
fn an_empty_box_promises_nothing() {
    for ranges in
        [[Interval::new(0.25, 0.75); 4], [Interval::UNIT, Interval::UNIT, Interval::UNIT, Interval::EMPTY]]
    {
        let reach = Reach::of_box(MIXED, &ranges).unwrap();
        assert_eq!((reach.inner_range(2), reach.execution()), (Ok(Interval::EMPTY), None));
    }
    assert_eq!(Reach::bottom(MIXED).execution(), None);
    assert_eq!(Reach::top(Dimensions::default()).execution(), Some(Vec::new()));
}
