//! The rounding context that `:precision` and `:round` set.

use super::reader::Datum;
use crate::expr::{Direction, Op, Precision, Rounding, Unary};
use crate::frontend::Parsed;
use crate::program::Expression;

/// A set of numbers that results are rounded into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// binary16, which no [`Precision`] names.
    Half,
    Other(Precision),
}

/// Each format, with its name and its spelling as `(float exponent_bits total_bits)`.
const FLOATS: &[(Format, &str, [&str; 2])] = &[
    (Format::Half, "binary16", ["5", "16"]),
    (Format::Other(Precision::Single), "binary32", ["8", "32"]),
    (Format::Other(Precision::Double), "binary64", ["11", "64"]),
    (Format::Other(Precision::Extended), "binary80", ["15", "79"]),
    (Format::Other(Precision::Quad), "binary128", ["15", "128"]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Context {
    pub format: Format,
    pub direction: Direction,
    /// False where every operator is real, whatever the properties say.
    pub rounds: bool,
}

impl Context {
    pub const REAL: Self =
        Self { format: Format::Other(Precision::Real), direction: Direction::Nearest, rounds: false };
    /// FPCore's default.
    pub const DOUBLE: Self = Self { format: Format::Other(Precision::Double), rounds: true, ..Self::REAL };

    /// Under `properties`, which are keys and values in turn. Those of no concern are skipped.
    pub fn with(mut self, properties: &[Datum]) -> Parsed<Self> {
        for pair in properties.chunks_exact(2).filter(|_| self.rounds) {
            match pair[0].atom() {
                Some(":precision") => self.format = format(&pair[1])?,
                Some(":round") => self.direction = direction(&pair[1])?,
                Some(":overflow") if pair[1].atom() != Some("infinity") => {
                    return Err(pair[1].mistake("`:overflow` is supported only as `infinity`"));
                }
                _ => {}
            }
        }
        Ok(self)
    }

    pub fn is_exact(self) -> bool {
        self.format == Self::REAL.format
    }

    /// The operator that rounds a number into the format.
    pub fn cast(self) -> Op {
        match self.format {
            Format::Half => Op::Half(self.direction),
            Format::Other(precision) => Op::Unary(Unary::Cast, Rounding::new(precision, self.direction)),
        }
    }

    /// The result of `operate`, which applies an operator under the rounding that it is given.
    pub fn round(self, offset: usize, operate: impl FnOnce(Rounding) -> Expression) -> Expression {
        match self.format {
            _ if self.is_exact() => operate(Rounding::EXACT),
            Format::Half => operate(Rounding::EXACT).half(self.direction, offset),
            Format::Other(precision) => operate(Rounding::new(precision, self.direction)),
        }
    }
}

fn format(datum: &Datum) -> Parsed<Format> {
    let is_meant = |(_, name, bits): &&(Format, &str, [&str; 2])| match datum.form() {
        Some(("float", sizes)) => sizes.iter().map(Datum::atom).eq(bits.map(Some)),
        _ => datum.atom() == Some(name),
    };
    match (datum.atom(), FLOATS.iter().find(is_meant)) {
        (_, Some(&(format, ..))) => Ok(format),
        (Some("real"), _) => Ok(Format::Other(Precision::Real)),
        (Some("integer"), _) => Ok(Format::Other(Precision::Integer)),
        (name, None) => Err(datum.mistake(format!(
            "the precision `{:.40}` is not supported: use binary16, 32, 64, 80 or 128, `integer` or `real`",
            name.or(datum.form().map(|(head, _)| head)).unwrap_or_default()
        ))),
    }
}

fn direction(datum: &Datum) -> Parsed<Direction> {
    Ok(match datum.atom().unwrap_or_default() {
        "nearestEven" => Direction::Nearest,
        // No direction has these ties, and either neighbour covers them.
        "nearestAway" => Direction::Any,
        "toPositive" => Direction::Up,
        "toNegative" => Direction::Down,
        "toZero" => Direction::Zero,
        other => return Err(datum.mistake(format!("the rounding `{other:.40}` is not supported"))),
    })
}
