use crate::common::exact::{compare, power_of_two};
use crate::common::random::{Numbers, for_each_seed};
use crate::num::Interval;
use crate::num::format::Format;

/// Each format, its digits, and the exponent of its least positive number.
const FORMATS: [(Format, i64, i64); 4] = [
    (Format::SINGLE, 24, -149),
    (Format::DOUBLE, 53, -1074),
    (Format::EXTENDED, 64, -16445),
    (Format::QUAD, 113, -16494),
];

#[test]
fn the_error_covers_the_gap_between_numbers() {
    for (format, digits, least) in FORMATS {
        for exponent in (-1074..1024).step_by(7).chain([-149, -127, -126, -1023, -1022, 0, 127]) {
            // The gap is widest, for the size of the numbers, just above a power of two.
            let (top, gap) =
                (libm::ldexp(1.0, exponent).next_up(), (i64::from(exponent) + 1 - digits).max(least));
            for range in [Interval::new(0.0, top), Interval::new(-top, 0.0)] {
                assert!(
                    compare(&power_of_two(gap), format.error(range, false)).is_le(),
                    "{digits} digits, {range}"
                );
                assert!(
                    compare(&power_of_two(gap - 1), format.error(range, true)).is_le(),
                    "{digits} digits, {range}"
                );
            }
        }
        assert_eq!(format.error(Interval::NON_NEGATIVE, true), f64::INFINITY);
        assert!(format.error(Interval::UNIT, false) <= libm::ldexp(1.001, 1 - digits as i32));
    }
    assert_eq!(Format::SINGLE.error(Interval::point(f64::from(f32::MAX).next_up()), false), f64::INFINITY);
}

#[test]
fn integers_are_held_up_to_the_last_digit() {
    for (format, digits, _) in FORMATS {
        let limit = libm::ldexp(1.0, digits as i32);
        assert!(format.holds_integers(Interval::symmetric(limit)));
        assert!(!format.holds_integers(Interval::new(-limit.next_up(), 0.0)));
    }
}

#[test]
fn neighbours_are_adjacent_numbers_of_the_format() {
    for_each_seed("neighbours", 2000, |rng| {
        let value = Numbers::Extreme.number(rng);
        let found = Format::SINGLE.neighbours(value);
        let [lo, hi] = [found.lo as f32, found.hi as f32];
        assert!(found.contains(value) && found == Interval::new(lo.into(), hi.into()), "{value:e}: {found}");
        assert!(
            if f64::from(value as f32) == value { lo == hi } else { lo.next_up() == hi },
            "{value:e}: {found}"
        );
        assert_eq!(Format::SINGLE.nearest(value), f64::from(value as f32));
        for (wide, ..) in &FORMATS[1..] {
            assert_eq!((wide.neighbours(value), wide.nearest(value)), (Interval::point(value), value));
        }
    });
    assert_eq!(Format::SINGLE.neighbours(f64::INFINITY), Interval::new(f32::MAX.into(), f64::INFINITY));
    assert_eq!(
        Format::SINGLE.neighbours(f64::NEG_INFINITY),
        Interval::new(f64::NEG_INFINITY, f32::MIN.into())
    );
}

#[test]
fn half_precision_has_its_own_numbers_and_no_others() {
    let number = |code: u32| match (code >> 10, f64::from(code & 1023)) {
        (0, fraction) => libm::ldexp(fraction, -24),
        (31, _) => f64::INFINITY,
        (exponent, fraction) => libm::ldexp(1024.0 + fraction, exponent as i32 - 25),
    };
    for code in 0..31 << 10 {
        let (below, above) = (number(code), number(code + 1));
        let tie = (below + above.min(65536.0)) / 2.0;
        assert_eq!(Format::HALF.neighbours(below), Interval::point(below));
        assert_eq!(Format::HALF.neighbours(-tie), -Interval::new(below, above));
        let nearest = [tie.next_down(), tie, tie.next_up()].map(|value| Format::HALF.nearest(value));
        assert_eq!(nearest, [below, if code % 2 == 0 { below } else { above }, above]);
        assert!(Format::HALF.error(Interval::point(tie), true) >= tie - below);
    }
}
