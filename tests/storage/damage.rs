//! Truncated, corrupt, newer and hostile data.

use taylor1plus::{AffineSet, Effort, Settings};

use crate::payload::{header, sealed};
use crate::samples::ALL;
use crate::{cause, exercise};

#[test]
fn every_truncation_is_refused() {
    for bytes in ALL {
        for length in 0..bytes.len() {
            assert!(cause(&bytes[..length]).contains("truncated"));
        }
        // A header that matches does not make up for the missing part.
        (24..bytes.len()).for_each(|length| assert!(cause(&sealed(&bytes[24..length])).contains("at byte")));
    }
}

#[test]
fn every_flipped_bit_is_noticed() {
    for original in ALL {
        for bit in 0..8 * original.len() {
            let mut bytes = original.to_vec();
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert!(cause(&bytes).contains(if bit < 32 { "magic number" } else { "corrupt" }));
            // A wrong length never reaches a caller who would read that far.
            assert_eq!(AffineSet::stored_length(&bytes[..24]).is_err(), bit < 8 * 24);
        }
    }
}

#[test]
fn other_versions_and_impossible_lengths_are_named() {
    assert!(cause(&header(3, 24, &[])).contains("version 3, which is newer"));
    assert!(cause(&header(0, 24, &[])).contains("no format version 0"));
    assert!(cause(&header(1, 23, &[])).contains("impossible length 23"));
    assert!(cause(&header(1, u64::MAX, &[])).contains("impossible length"));
    assert!(cause(&header(1, 1 << 30, &[])).contains("truncated"));
    assert!(cause(b"x = 1;").contains("magic number"));
}

#[test]
fn values_may_follow_one_another() {
    let stream = ALL.concat();
    let mut rest = &stream[..];
    for bytes in ALL {
        let (value, length) = AffineSet::from_bytes(rest).unwrap();
        assert_eq!(value.to_bytes(), bytes);
        rest = &rest[length..];
    }
}

#[test]
fn whatever_loads_can_be_used() {
    const NUMBERS: [f64; 8] = [0.0, 1.0, -0.3, 5e-324, 1e300, f64::MAX, f64::MIN, f64::INFINITY];
    let (mut rng, mut loaded) = (fastrand::Rng::with_seed(1), 0);
    while loaded < 100 {
        let mut payload = ALL[rng.usize(1..ALL.len())][24..].to_vec();
        let at = rng.usize(..payload.len() - 8);
        match rng.bool() {
            true => payload[at] = rng.u8(..),
            false => payload[at..at + 8].copy_from_slice(&NUMBERS[rng.usize(..NUMBERS.len())].to_le_bytes()),
        }
        if let Ok((value, _)) = AffineSet::from_bytes(&sealed(&payload)) {
            let settings =
                Settings::with_effort([Effort::Fastest, Effort::Default, Effort::Best][loaded % 3]);
            exercise::round_trip(&value, &settings);
            exercise::operations(&value, &rng.u32(..).to_le_bytes(), &settings);
            loaded += 1;
        }
    }
}
