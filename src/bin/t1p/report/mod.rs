//! The results of an analysis. Their JSON form follows these types, and docs/analyzer.md describes it.

mod annotated;
mod decimal;
mod errors;
mod text;

use std::io::{self, Write};

use serde::Serialize;
use taylor1plus::analyzer::ChoiceKind;
use taylor1plus::program::PointKind;

pub use decimal::{Inner, Outer};
pub use errors::{ErrorWitness, Errors, Operation, RealInput};
pub use text::{write_text, write_title};

use crate::source::Place;

pub fn write_json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// Of a file with several programs.
#[derive(Serialize)]
pub struct Reports {
    pub version: u32,
    pub file: String,
    pub entries: Vec<Outcome>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Outcome {
    Done(Box<Report>),
    Refused {
        entry: String,
        #[serde(flatten)]
        refusal: serde_json::Value,
    },
}

#[derive(Serialize)]
pub struct Report {
    pub version: u32,
    pub file: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timed_out: Option<bool>,
    /// Of the automatic subdivision.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pieces: Option<u64>,
    pub end_reachable: bool,
    pub variables: Vec<Variable>,
    pub fails: Vec<Fail>,
    pub warnings: Vec<Warning>,
    pub loops: Vec<LoopBound>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invariants: Option<Vec<Invariant>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Explanation>,
    /// The files that were written.
    pub plots: Vec<String>,
}

impl Report {
    /// Of the JSON shape.
    pub const VERSION: u32 = 1;

    pub fn may_fail(&self) -> bool {
        self.fails.iter().any(|fail| fail.status != FailStatus::Unreachable)
    }
}

#[derive(Serialize)]
pub struct Variable {
    pub name: String,
    pub r#type: &'static str,
    pub range: Outer,
    /// How far each bound is from the true one at most.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inner: Option<InnerRange>,
    #[serde(flatten)]
    pub errors: Option<Errors>,
}

#[derive(Serialize)]
pub struct InnerRange {
    pub range: Inner,
    pub lowest: Option<Execution>,
    pub highest: Option<Execution>,
    /// Whether only its ends are known to be reached, as for a float.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_gaps: bool,
}

#[derive(Serialize)]
pub struct Execution {
    pub value: Outer,
    pub inputs: Vec<Input>,
}

/// One choice of an execution.
#[derive(Clone, Serialize)]
pub struct Input {
    #[serde(flatten)]
    pub place: Place,
    pub kind: &'static str,
    pub variable: Option<String>,
    pub value: InputValue,
}

impl Input {
    /// The kind of the value that a variable has before any assignment.
    pub const INITIAL: &str = ChoiceKind::Initial.name();
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(untagged)]
pub enum InputValue {
    Number(f64),
    Truth(bool),
}

#[derive(Serialize)]
pub struct Fail {
    #[serde(flatten)]
    pub place: Place,
    pub status: FailStatus,
    pub inputs: Option<Vec<Input>>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum FailStatus {
    Unreachable,
    Possible,
    Reached,
}

#[derive(Serialize)]
pub struct Warning {
    #[serde(flatten)]
    pub place: Place,
    pub kind: &'static str,
    pub message: String,
}

#[derive(Serialize)]
pub struct LoopBound {
    #[serde(flatten)]
    pub place: Place,
    pub reachable: bool,
    pub max_iterations: Option<u64>,
}

#[derive(Serialize)]
pub struct Invariant {
    #[serde(skip)]
    pub offset: usize,
    #[serde(skip)]
    pub depth: usize,
    #[serde(flatten)]
    pub place: Place,
    pub kind: &'static str,
    pub procedure: Option<String>,
    /// None where nothing arrives.
    pub variables: Option<Vec<NamedRange>>,
}

impl Invariant {
    pub const ENTRY: &str = PointKind::Entry.name();
    pub const LOOP_HEAD: &str = PointKind::LoopHead.name();
}

#[derive(Serialize)]
pub struct NamedRange {
    pub name: String,
    pub range: Outer,
}

/// Each list has the largest share first.
#[derive(Serialize)]
pub struct Explanation {
    pub variable: String,
    pub inputs: Vec<InputShare>,
    pub lines: Vec<LineShare>,
    /// Of its round-off error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operations: Option<Vec<Operation>>,
}

#[derive(Serialize)]
pub struct InputShare {
    #[serde(flatten)]
    pub place: Place,
    pub name: String,
    pub share: f64,
}

#[derive(Serialize)]
pub struct LineShare {
    #[serde(skip)]
    pub start: Place,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<&'static str>,
    pub line: usize,
    pub cause: &'static str,
    pub share: f64,
}
