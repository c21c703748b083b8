//! The stored format, byte by byte. Round trips of random values are in tests/domain/export.

mod damage;
mod exercise;
mod payload;
mod samples;

use taylor1plus::{AffineSet, Error};

/// Why `bytes` are refused.
#[track_caller]
fn cause(bytes: &[u8]) -> String {
    match AffineSet::from_bytes(bytes) {
        Err(Error::InvalidData(cause)) => cause,
        other => panic!("the bytes are not refused as invalid data: {other:?}"),
    }
}
