//! The primitives of the payload: bytes, counts, doubles and lists.

use std::fmt::Display;

use super::header::{self, Version};
use super::invalid;
use crate::Error;
use crate::num::Interval;

/// What may follow the bodies in version 2, in this order.
#[derive(Clone, Copy)]
pub(super) enum Section {
    Norms = 0,
}

#[derive(Default)]
pub(super) struct Output {
    pub bytes: Vec<u8>,
    /// The oldest that has all that was written.
    pub version: Version,
}

impl Output {
    pub fn byte(&mut self, byte: impl Into<u8>) {
        self.bytes.push(byte.into());
    }

    /// Seven bits to a byte, the lowest first. The top bit says that more follow.
    pub fn count(&mut self, mut count: usize) {
        while count >= 0x80 {
            self.byte(count as u8 | 0x80);
            count >>= 7;
        }
        self.byte(count as u8);
    }

    pub fn section(&mut self, section: Section) {
        self.version = Version::Second;
        self.byte(section as u8);
    }

    pub fn double(&mut self, value: f64) {
        self.bytes.extend(value.to_le_bytes());
    }

    pub fn interval(&mut self, range: Interval) {
        self.double(range.lo);
        self.double(range.hi);
    }

    /// The place of `choice` in `table`, which lists every choice.
    pub fn choice<T: PartialEq>(&mut self, table: &[T], choice: T) {
        self.count(table.iter().take_while(|&entry| *entry != choice).count());
    }

    pub fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        let items: Vec<T> = items.into_iter().collect();
        self.count(items.len());
        items.into_iter().for_each(|item| write(self, item));
    }
}

pub(super) struct Cursor<'a> {
    pub version: Version,
    payload: &'a [u8],
    /// Where the last primitive began, and where it ended.
    start: usize,
    end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(version: Version, payload: &'a [u8]) -> Self {
        Self { version, payload, start: 0, end: 0 }
    }

    /// A fault in what was last read.
    pub fn fault(&self, cause: impl Display) -> Error {
        invalid(format!("{cause}, at byte {}", header::LENGTH + self.start))
    }

    pub fn require(&self, holds: bool, otherwise: &str) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.fault(otherwise)) }
    }

    /// Whether `section` is next. If so, its contents are.
    pub fn has_section(&mut self, section: Section) -> bool {
        self.version != Version::First
            && self.payload.get(self.end) == Some(&(section as u8))
            && self.byte().is_ok()
    }

    pub fn finish(mut self) -> Result<(), Error> {
        self.start = self.end;
        self.require(self.end == self.payload.len(), "bytes are left over after the value")
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        self.start = self.end;
        let bytes =
            self.payload[self.end..].first_chunk().ok_or_else(|| self.fault("the contents end too soon"))?;
        self.end += N;
        Ok(*bytes)
    }

    pub fn byte(&mut self) -> Result<u8, Error> {
        Ok(self.take::<1>()?[0])
    }

    pub fn count(&mut self) -> Result<usize, Error> {
        let mut count = 0;
        for shift in (0..usize::BITS).step_by(7) {
            let byte = self.byte()?;
            let bits = usize::from(byte & 0x7F);
            if bits << shift >> shift != bits {
                break;
            }
            count |= bits << shift;
            if byte < 0x80 {
                return Ok(count);
            }
        }
        Err(self.fault("a count is too large"))
    }

    pub fn choice<T: Copy>(&mut self, table: &[T], what: &str) -> Result<T, Error> {
        let code = self.count()?;
        table.get(code).copied().ok_or_else(|| self.fault(format!("{code} is no {what}")))
    }

    pub fn flag(&mut self) -> Result<bool, Error> {
        self.choice(&[false, true], "flag")
    }

    /// Anything but NaN.
    pub fn double(&mut self) -> Result<f64, Error> {
        let value = f64::from_le_bytes(self.take()?);
        self.require(!value.is_nan(), "a number is NaN").map(|()| value)
    }

    pub fn finite(&mut self) -> Result<f64, Error> {
        let value = self.double()?;
        self.require(value.is_finite(), "a center or a deviation is infinite").map(|()| value)
    }

    /// An interval that holds a real.
    pub fn range(&mut self) -> Result<Interval, Error> {
        let range = Interval::new(self.double()?, self.double()?);
        let has_real = !range.is_empty() && range.lo < f64::INFINITY && range.hi > f64::NEG_INFINITY;
        self.require(has_real, "a range is empty").map(|()| range)
    }

    /// Memory is taken as items are read, never on the word of their count.
    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        let count = self.count()?;
        self.require(
            count <= self.payload.len() - self.end,
            "a list has more items than there are bytes left",
        )?;
        (0..count).map(|_| read(self)).collect()
    }
}
