//! The text of the program, and places in it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::Serialize;
use taylor1plus::frontend::{self, MAX_FILE_SIZE};

use crate::refusal::Refusal;

pub struct Source {
    /// The path as given, or `<stdin>`.
    pub name: String,
    pub text: String,
    line_starts: Vec<usize>,
}

/// Both count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Place {
    pub line: usize,
    pub column: usize,
}

impl Source {
    /// `-` is standard input.
    pub fn read(path: &Path) -> Result<Self, Refusal> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".into() } else { path.to_string_lossy().into_owned() };
        let mut bytes = Vec::new();
        let mut read = |file: &mut dyn Read| file.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes);
        if is_stdin { read(&mut io::stdin()) } else { File::open(path).and_then(|mut file| read(&mut file)) }
            .map_err(|error| Refusal::new(format!("cannot read {name}: {error}")))?;
        if bytes.len() > MAX_FILE_SIZE {
            return Err(Refusal::new(format!(
                "{name} is larger than the limit of {} MiB",
                MAX_FILE_SIZE >> 20
            )));
        }
        let text = frontend::decode(&bytes);
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Ok(Self { name, text, line_starts })
    }

    pub fn place(&self, offset: usize) -> Place {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        Place { line, column: self.text[self.line_starts[line - 1]..offset].chars().count() + 1 }
    }

    /// Without its line end.
    pub fn line(&self, line: usize) -> &str {
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| next - 1);
        &self.text[self.line_starts[line - 1]..end]
    }
}

/// `text` with no character that a terminal would obey or that XML forbids.
pub fn printable(text: &str) -> String {
    text.replace(
        |character: char| character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}'),
        "\u{FFFD}",
    )
}
