//! What a value knows of norms.

use super::cursor::{Cursor, Output};
use crate::Error;
use crate::set::norms::{Norm, Norms, Size};

impl Output {
    pub fn norms(&mut self, norms: &Norms) {
        self.list(norms.all(), |out, &Norm { dimension, size }| {
            out.count(dimension);
            out.count(size.subject);
            out.choice(&Size::POWERS, size.power);
            out.interval(size.ratio);
            out.double(size.slack);
        });
    }
}

impl Cursor<'_> {
    pub fn norms(&mut self, dimensions: usize) -> Result<Norms, Error> {
        let dimension = |cursor: &mut Self| {
            let dimension = cursor.count()?;
            cursor.require(dimension < dimensions, "a norm's dimension is out of range").map(|()| dimension)
        };
        let norms = self.list(|cursor| {
            let (dimension, subject) = (dimension(cursor)?, dimension(cursor)?);
            let (power, ratio, slack) =
                (cursor.choice(&Size::POWERS, "power")?, cursor.range()?, cursor.double()?);
            let size = Size { subject, power, ratio, slack };
            cursor.require(
                ratio.lo >= 0.0 && slack >= 0.0 && size.is_telling(),
                "a norm has an impossible size",
            )?;
            Ok(Norm { dimension, size })
        })?;
        Ok(norms.into_iter().collect())
    }
}
