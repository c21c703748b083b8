//! FPCore 2.0, the language of FPBench.
//!
//! A core becomes a main program. Its arguments are the inputs, and its value is the variable `result`.
//!
//! ```
//! use taylor1plus::frontend::fpcore::{Arithmetic, File};
//!
//! let file = File::parse(r#"(FPCore (x) :name "half" :pre (<= 0 x 1) (/ x 2))"#)?;
//! assert_eq!(file.cores()[0].name.as_deref(), Some("half"));
//! assert!(file.lower(0, Arithmetic::Real)?.main().variable("result").is_some());
//! # Ok::<(), taylor1plus::program::Mistake>(())
//! ```

mod context;
mod control;
mod literals;
mod lowering;
mod operators;
mod reader;
mod signature;

use std::collections::HashMap;

use crate::program::{Mistake, Program, Span};
use reader::{Datum, Shape};

/// The most nodes that one core may lower to, with its calls inlined.
pub const MAX_CORE_SIZE: usize = 1_000_000;
/// The most characters in a number.
pub const MAX_NUMBER_LENGTH: usize = 2_000;

/// What the operators of a core mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arithmetic {
    /// Nothing rounds.
    Real,
    /// Each operator and each literal rounds as `:precision` and `:round` say. `:pre` stays real.
    Rounded,
}

/// The cores of one text.
#[derive(Debug)]
pub struct File<'a> {
    cores: Vec<Core<'a>>,
    /// The first core of each identifier.
    identified: HashMap<&'a str, usize>,
}

/// One `(FPCore …)`, whose inside is not checked until it is lowered.
#[derive(Debug)]
pub struct Core<'a> {
    /// What other cores call it by.
    pub identifier: Option<&'a str>,
    /// Its `:name`.
    pub name: Option<String>,
    /// Where it is.
    pub span: Span,
    /// The arguments, the properties and the body.
    parts: Vec<Datum<'a>>,
}

impl<'a> File<'a> {
    /// Finds the cores in decoded text. There is one at least.
    pub fn parse(source: &'a str) -> Result<Self, Mistake> {
        let cores = reader::read(source)?.into_iter().map(Core::new).collect::<Result<Vec<_>, _>>()?;
        if cores.is_empty() {
            return Err(Mistake::new(0..0, "there is no `(FPCore …)` in this file"));
        }
        let identified =
            cores.iter().enumerate().rev().filter_map(|(index, core)| Some((core.identifier?, index)));
        Ok(Self { identified: identified.collect(), cores })
    }

    /// In the order of the source.
    pub fn cores(&self) -> &[Core<'a>] {
        &self.cores
    }

    /// The program of the core at `index`. A mistake in one core leaves the others usable.
    pub fn lower(&self, index: usize, arithmetic: Arithmetic) -> Result<Program, Mistake> {
        let core =
            self.cores.get(index).ok_or_else(|| Mistake::new(0..0, format!("there is no core {index}")))?;
        lowering::lower(self, core, arithmetic)
    }
}

impl<'a> Core<'a> {
    fn new(Datum { span, shape }: Datum<'a>) -> Result<Self, Mistake> {
        let mut parts = match shape {
            Shape::List(parts) if parts.first().and_then(Datum::atom) == Some("FPCore") => parts,
            _ => return Err(Mistake::new(span.start..span.start, "expected `(FPCore (arguments) … body)`")),
        };
        let identifier = parts.get(1).and_then(Datum::atom);
        parts.drain(..=usize::from(identifier.is_some()));
        let mut properties = parts.get(1..).unwrap_or_default().chunks_exact(2);
        let name =
            properties.find(|pair| pair[0].atom() == Some(":name")).and_then(|pair| match &pair[1].shape {
                Shape::Text(text) => Some(text.clone()),
                _ => pair[1].atom().map(str::to_owned),
            });
        Ok(Self { identifier, name, span, parts })
    }
}
