//! The text of the program, and places in it.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use serde::Serialize;
use taylor1plus::frontend::{self, MAX_FILE_SIZE};

use crate::refusal::Refusal;

pub struct Source {
    /// The path as given, or `<stdin>`.
    pub name: String,
    pub text: String,
    line_starts: Vec<usize>,
    /// Where the text is several files, the name and the first offset of each.
    files: Vec<(&'static str, usize)>,
}

/// Both count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Place {
    /// How many lines the files before its own have.
    #[serde(skip)]
    lines_before: usize,
    /// None in a language that has one file to a program.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<&'static str>,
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
        Ok(Self::of_files(name, frontend::decode(&bytes), Vec::new()))
    }

    /// Each of `files` starts a line of `text`.
    pub fn of_files(name: String, text: String, files: Vec<(String, usize)>) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        // The names are needed until the process ends, and so a place can be copied.
        let files = files.into_iter().map(|(name, start)| (&*name.leak(), start)).collect();
        Self { name, text, line_starts, files }
    }

    /// The name and the offsets of the file that `offset` is in.
    pub fn file_at(&self, offset: usize) -> (Option<&'static str>, Range<usize>) {
        let count = self.files.partition_point(|&(_, start)| start <= offset);
        let (file, end) =
            (self.files[..count].last(), self.files.get(count).map_or(self.text.len(), |next| next.1));
        (file.map(|file| file.0), file.map_or(0, |file| file.1)..end)
    }

    pub fn place(&self, offset: usize) -> Place {
        let (file, span) = self.file_at(offset);
        let lines_before = self.line_starts.partition_point(|&start| start < span.start);
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let column = self.text[self.line_starts[line - 1]..offset].chars().count() + 1;
        Place { lines_before, file, line: line - lines_before, column }
    }

    /// The line of a place, without its line end.
    pub fn line(&self, place: Place) -> &str {
        let line = place.lines_before + place.line;
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| next - 1);
        &self.text[self.line_starts[line - 1]..end]
    }
}

impl Place {
    /// The start of another line of its file.
    pub fn on_line(self, line: usize) -> Self {
        Self { line, column: 1, ..self }
    }

    pub fn line_start(self) -> Self {
        Self { column: 1, ..self }
    }
}

/// `text` with no character that a terminal would obey or that XML forbids.
pub fn printable(text: &str) -> String {
    text.replace(
        |character: char| character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}'),
        "\u{FFFD}",
    )
}
