//! The cap on memory, against what the allocator counts.

use allocation_counter::measure;
use taylor1plus::inner::{Reach, Tracker};
use taylor1plus::{Dimensions, Interval};

use crate::program::{Statement, assign, assume, run_inner, var};

const CAP: usize = 1 << 18;
/// A query holds at most this many times the cap.
const QUERY_FACTOR: u64 = 4;

fn start(tracker: &Tracker) -> Reach {
    tracker.of_box(Dimensions::real(2), &[Interval::UNIT; 2]).unwrap()
}

/// Loop bodies that are rich in steps, in nodes, in inputs and in joins.
fn bodies() -> [Statement; 4] {
    let sum = (0..50).fold(var(0), |sum, _| sum + 0.001 * var(1));
    let sides = [var(1).at_least(0.0), var(1).below(0.0)]
        .map(|test| vec![assume(test), assign(0, 0.5 * var(0) + var(1))]);
    [
        assign(0, var(0) + 1.0),
        assign(0, sum),
        assign(0, 0.5 * var(0) + Interval::UNIT),
        Statement::Join(sides),
    ]
}

#[test]
fn the_history_never_passes_its_cap() {
    for body in bodies() {
        let tracker = Tracker::with_cap(CAP);
        let (first, mut most) = (start(&tracker), 0);
        let mut reach = first.clone();
        let counted = measure(|| {
            for _ in 0..5000 {
                run_inner(&mut reach, std::slice::from_ref(&body)).unwrap();
                most = most.max(tracker.bytes());
            }
        });
        assert!((CAP * 9 / 10..=CAP).contains(&most));
        assert!(counted.bytes_max as usize <= CAP * 21 / 20, "{}", counted.bytes_max);
        assert!(reach.inner_range(0).unwrap().is_empty());
        // The memory is free again, and older values keep their promises.
        assert_eq!(first.join(&reach).unwrap().inner_range(0), Ok(Interval::UNIT));
        drop((first, reach));
        assert_eq!(tracker.bytes(), 0);
    }
}

#[test]
fn a_query_holds_a_bounded_multiple_of_the_cap() {
    for body in bodies() {
        let mut reach = start(&Tracker::with_cap(CAP));
        for rounds in (0..).map(|power| 1.5_f64.powi(power) as usize) {
            run_inner(&mut reach, &vec![body.clone(); rounds]).unwrap();
            let mut range = Interval::EMPTY;
            let counted = measure(|| range = reach.inner_range(0).unwrap());
            assert!(counted.bytes_max <= QUERY_FACTOR * CAP as u64, "{} bytes", counted.bytes_max);
            if range.is_empty() {
                assert!(rounds > 8);
                break;
            }
        }
    }
}

#[test]
fn a_long_history_needs_no_deep_stack() {
    let work = || {
        let mut reach = start(&Tracker::new());
        (0..30_000).for_each(|_| reach.assign(0, &-var(0)).unwrap());
        reach.inner_range(0)
    };
    let thread = std::thread::Builder::new().stack_size(1 << 17).spawn(work).unwrap();
    assert_eq!(thread.join().unwrap(), Ok(Interval::UNIT));
}
