//! Values with their errors as bytes. docs/stored-format.md is the specification.

use std::sync::Arc;

use super::bits::Bits;
use super::errors::{Errors, Facts};
use crate::set::{Envelope, Version};
use crate::{AffineSet, Dimensions, Error};

const MAY_OVERFLOW: u8 = 1;
const HAS_REALS: u8 = 2;
/// The bytes of one variable's facts.
const FACTS_LENGTH: usize = 9;

impl Errors {
    pub fn to_bytes(&self, values: &AffineSet) -> Vec<u8> {
        let mut payload = [values.to_bytes(), self.on_path.to_bytes()].concat();
        for facts in self.facts.iter() {
            payload.extend(
                facts.bits.parts().into_iter().flat_map(i32::to_le_bytes).chain([facts.is_adrift.into()]),
            );
        }
        payload.push(
            if self.may_overflow { MAY_OVERFLOW } else { 0 } | if self.is_stable() { 0 } else { HAS_REALS },
        );
        payload.extend(self.reals.iter().flat_map(AffineSet::to_bytes));
        Envelope::ROUNDOFF.seal(Version::Second, &payload)
    }

    /// The values at the start of `bytes`, their errors unless they were stored with none, and their length.
    pub fn from_bytes(bytes: &[u8]) -> Result<(AffineSet, Option<Self>, usize), Error> {
        if !Envelope::ROUNDOFF.starts(bytes) {
            return AffineSet::from_bytes(bytes).map(|(values, length)| (values, None, length));
        }
        let fault = |cause: &str| Error::InvalidData(format!("its round-off errors {cause}"));
        let (_, payload) = Envelope::ROUNDOFF.open(bytes)?;
        let mut rest = payload;
        let next_set = |rest: &mut &[u8]| {
            AffineSet::from_bytes(rest).map(|(set, length)| {
                *rest = &rest[length..];
                set
            })
        };
        let (values, on_path) = (next_set(&mut rest)?, next_set(&mut rest)?);
        let count = values.dimensions().count();
        let facts = count.checked_mul(FACTS_LENGTH).and_then(|length| rest.split_off(..length));
        let (facts, &flags) = facts.zip(rest.split_off_first()).ok_or_else(|| fault("are cut short"))?;
        let reals = (flags & HAS_REALS != 0).then(|| next_set(&mut rest)).transpose()?;
        if on_path.dimensions() != Dimensions::real(count)
            || reals.as_ref().is_some_and(|reals| reals.dimensions() != values.dimensions())
        {
            return Err(fault("have other dimensions than its values"));
        } else if flags > MAY_OVERFLOW | HAS_REALS || !rest.is_empty() {
            return Err(fault("end with unknown data"));
        }
        let read = |bytes: &[u8]| {
            let number = |at: usize| i32::from_le_bytes(std::array::from_fn(|index| bytes[at + index]));
            Facts { bits: Bits::new(number(0), number(4)), is_adrift: bytes[8] != 0 }
        };
        let facts = Arc::new(facts.chunks_exact(FACTS_LENGTH).map(read).collect());
        let errors =
            Self { on_path, facts, reals, may_overflow: flags & MAY_OVERFLOW != 0, is_widened: false };
        Ok((values, Some(errors), AffineSet::HEADER_LENGTH + payload.len()))
    }

    /// The whole length of the stored value, with errors or without, that starts with `header`.
    pub fn stored_length(header: &[u8]) -> Result<usize, Error> {
        if Envelope::ROUNDOFF.starts(header) {
            Envelope::ROUNDOFF.stored_length(header)
        } else {
            AffineSet::stored_length(header)
        }
    }
}
