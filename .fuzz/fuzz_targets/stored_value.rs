//! Loads any bytes, as they are and with a header that fits, and then works with what loaded.
#![no_main]

#[path = "../../tests/storage/exercise.rs"]
mod exercise;

use std::sync::Arc;

use libfuzzer_sys::fuzz_target;
use taylor1plus::noise::LinearPrograms;
use taylor1plus::{AffineSet, Effort, Settings};

fn sealed(payload: &[u8]) -> Vec<u8> {
    let length = (AffineSet::HEADER_LENGTH + payload.len()) as u64;
    let checksum = |bytes: &[u8]| crc32fast::hash(bytes).to_le_bytes();
    let start = [&b"\x89T1P\x01\0\0\0"[..], &length.to_le_bytes(), &checksum(payload)].concat();
    [&start, &checksum(&start)[..], payload].concat()
}

fuzz_target!(|bytes: &[u8]| {
    if let Ok((_, length)) = AffineSet::from_bytes(bytes) {
        assert_eq!(AffineSet::stored_length(bytes), Ok(length));
    }
    let Some((header, payload)) = bytes.split_at_checked(AffineSet::HEADER_LENGTH) else { return };
    let Ok((value, _)) = AffineSet::from_bytes(&sealed(payload)) else { return };
    // The bytes of the old checksums choose the settings and the operations.
    let (choice, script) = (usize::from(header[16]), &header[18..19 + usize::from(header[17]) % 6]);
    let mut settings = Settings::with_effort([Effort::Fastest, Effort::Default, Effort::Best][choice % 3]);
    if choice >= 128 {
        settings.noise = Arc::new(LinearPrograms);
    }
    exercise::round_trip(&value, &settings);
    exercise::operations(&value, script, &settings);
});
