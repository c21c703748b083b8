//! The header: magic number, version, length and checksums.
//!
//! The header has a checksum of its own, since APRON's entry has nothing but the stored length to go by.

use super::invalid;
use crate::Error;

pub(super) const LENGTH: usize = 24;

/// A magic number, which says what the payload holds.
#[derive(Clone, Copy)]
pub(crate) struct Envelope([u8; 4]);

/// A value is written in the oldest version that can hold it, so that older releases open it if they can.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Version {
    #[default]
    First = 1,
    Second = 2,
}

const NEWEST: u32 = Version::Second as u32;

/// The offsets of the fields after the magic number.
const VERSION_AT: usize = 4;
const LENGTH_AT: usize = 8;
const PAYLOAD_SUM_AT: usize = 16;
const HEADER_SUM_AT: usize = 20;

fn checksum(bytes: &[u8]) -> [u8; 4] {
    crc32fast::hash(bytes).to_le_bytes()
}

fn field<const N: usize>(header: &[u8], offset: usize) -> [u8; N] {
    std::array::from_fn(|index| header[offset + index])
}

impl Envelope {
    pub const SET: Self = Self(*b"\x89T1P");
    /// Several sets, which make a value with its round-off errors.
    pub const ROUNDOFF: Self = Self(*b"\x89T1R");

    pub fn starts(self, bytes: &[u8]) -> bool {
        bytes.starts_with(&self.0)
    }

    /// A header, then `payload`.
    pub fn seal(self, version: Version, payload: &[u8]) -> Vec<u8> {
        let length = (LENGTH + payload.len()) as u64;
        let start = [&self.0[..], &(version as u32).to_le_bytes(), &length.to_le_bytes(), &checksum(payload)]
            .concat();
        [&start[..], &checksum(&start), payload].concat()
    }

    pub fn stored_length(self, header: &[u8]) -> Result<usize, Error> {
        if header.iter().zip(self.0).any(|(&byte, magic)| byte != magic) {
            return Err(invalid("it does not start with the magic number of a Taylor1+ value"));
        } else if header.len() < LENGTH {
            return Err(truncated(header.len(), LENGTH, "its header"));
        } else if checksum(&header[..HEADER_SUM_AT]) != field(header, HEADER_SUM_AT) {
            return Err(invalid("its header is corrupt: the checksum does not match"));
        }
        let length = u64::from_le_bytes(field(header, LENGTH_AT));
        match u32::from_le_bytes(field(header, VERSION_AT)) {
            1..=NEWEST => isize::try_from(length)
                .ok()
                .map(isize::unsigned_abs)
                .filter(|&length| length >= LENGTH)
                .ok_or_else(|| invalid(format!("its header gives the impossible length {length}"))),
            0 => Err(invalid("there is no format version 0")),
            version => Err(invalid(format!(
                "it has format version {version}, which is newer than version {NEWEST} of this library"
            ))),
        }
    }

    /// The version and the payload of the value at the start of `bytes`.
    pub fn open(self, bytes: &[u8]) -> Result<(Version, &[u8]), Error> {
        let length = self.stored_length(bytes)?;
        let payload = bytes.get(LENGTH..length).ok_or_else(|| truncated(bytes.len(), length, "it"))?;
        if checksum(payload) != field(bytes, PAYLOAD_SUM_AT) {
            return Err(invalid("its contents are corrupt: the checksum does not match"));
        }
        let is_first = field(bytes, VERSION_AT) == 1u32.to_le_bytes();
        Ok((if is_first { Version::First } else { Version::Second }, payload))
    }
}

fn truncated(present: usize, needed: usize, subject: &str) -> Error {
    invalid(format!("it is truncated: {subject} takes {needed} bytes, and there are {present}"))
}
