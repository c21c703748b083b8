//! Extending a value along rays and lines: the passing of time.

use crate::Error;
use crate::form::{Form, Operand, Symbol};
use crate::num::Interval;
use crate::set::value::AffineSet;

/// A direction to extend a value along.
#[derive(Clone, Debug, PartialEq)]
pub struct Ray {
    /// Enclosures of its coordinates, each with its dimension. The others are 0.
    pub direction: Vec<(Interval, usize)>,
    /// Whether the value extends both ways.
    pub is_line: bool,
}

impl AffineSet {
    /// Adds any non-negative multiple of each ray, and any multiple of each line.
    pub fn add_rays(&mut self, rays: &[Ray]) -> Result<(), Error> {
        for &(coordinate, dimension) in rays.iter().flat_map(|ray| &ray.direction) {
            self.dimensions.check(dimension)?;
            if coordinate.has_nan() {
                return Err(Error::NotANumber);
            } else if coordinate.is_empty() {
                return Err(Error::InvalidArgument(format!(
                    "coordinate {dimension} of a ray is an empty interval"
                )));
            }
        }
        self.update(|body| {
            for ray in rays {
                // The multiple is one unbounded symbol, shared by all the coordinates.
                let (symbol, reach) = (
                    Symbol::fresh_wide(),
                    if ray.is_line { Interval::ENTIRE } else { Interval::NON_NEGATIVE },
                );
                body.phi.bounds.set(symbol, reach);
                for &(coordinate, dimension) in ray.direction.iter().filter(|entry| entry.0 != Interval::ZERO)
                {
                    let slot = &body.slots[dimension];
                    let mut moved = Operand::new(&slot.form, slot.range);
                    moved.add_multiple(
                        coordinate.normalized(),
                        &Form::single(0.0, 1.0, symbol),
                        reach,
                        &body.phi.bounds,
                    );
                    body.slots.set_form(dimension, moved.linear.finish(&mut body.phi.bounds));
                    body.slots.set_range(dimension, moved.range, 0);
                }
            }
            body.collect_if_due();
            Ok(())
        });
        Ok(())
    }
}
