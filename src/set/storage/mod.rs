//! Values as bytes. docs/stored-format.md is the specification.

mod cursor;
mod expression;
mod header;
mod norms;
mod read;
mod regions;
mod write;

pub(crate) use header::{Envelope, Version};

use super::value::AffineSet;
use crate::Error;

/// The most bodies in a value, its own included.
const MOST_BODIES: usize = 64;
/// Added to the number of bodies if their cases follow them.
const HAS_CASES: usize = 128;
/// Added to it, in version 2, if each body ends with its regions.
const HAS_REGIONS: usize = 256;
const _: () = assert!(super::policy::MOST_ENCLOSURES < MOST_BODIES);

fn invalid(cause: impl Into<String>) -> Error {
    Error::InvalidData(cause.into())
}

impl AffineSet {
    /// How many bytes at the start of a stored value give its length.
    pub const HEADER_LENGTH: usize = header::LENGTH;

    /// The stored form. It is the same on every platform, and does not depend on the symbols' identities.
    pub fn to_bytes(&self) -> Vec<u8> {
        let payload = write::payload(self);
        Envelope::SET.seal(payload.version, &payload.bytes)
    }

    /// The whole length of the stored value that starts with `header`.
    pub fn stored_length(header: &[u8]) -> Result<usize, Error> {
        Envelope::SET.stored_length(header)
    }

    /// The value at the start of `bytes`, over fresh symbols, and how many bytes it took.
    ///
    /// Any bytes are safe to pass. The memory that it takes is proportional to their number.
    ///
    /// ```
    /// use taylor1plus::{AffineSet, Dimensions, Interval, Settings};
    ///
    /// let value = AffineSet::of_box(Dimensions::real(1), &[Interval::UNIT])?;
    /// let bytes = value.to_bytes();
    /// let (loaded, length) = AffineSet::from_bytes(&bytes)?;
    /// assert!(loaded.is_eq(&value, &Settings::default())? && length == bytes.len());
    /// assert!(AffineSet::from_bytes(&bytes[..length - 1]).is_err());
    /// # Ok::<(), taylor1plus::Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<(Self, usize), Error> {
        let (version, payload) = Envelope::SET.open(bytes)?;
        Ok((read::value(cursor::Cursor::new(version, payload))?, header::LENGTH + payload.len()))
    }
}
