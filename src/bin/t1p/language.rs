//! Which front end reads the file, and which of the file's programs are analyzed.

use std::path::Path;

use clap::ValueEnum;
use taylor1plus::frontend::{fpcore, simple};
use taylor1plus::program::Program;

use crate::options::Options;
use crate::refusal::Refusal;
use crate::source::Source;

/// The most names that a refusal lists.
const SHOWN_ENTRIES: usize = 20;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Language {
    Simple,
    Fpcore,
    C,
}

/// One program of a file.
pub struct Entry {
    /// None if the language has one program to a file.
    pub name: Option<String>,
    pub program: Result<Program, Refusal>,
}

/// Each is lowered when its turn comes.
pub type Entries<'a> = Box<dyn ExactSizeIterator<Item = Entry> + 'a>;

impl Language {
    /// Simple, unless the extension is another language's.
    pub fn of_path(path: &Path) -> Self {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("fpcore") => Self::Fpcore,
            Some("c" | "h" | "i") => Self::C,
            _ => Self::Simple,
        }
    }

    /// What starts a comment that runs to the end of its line.
    pub fn comment(self) -> &'static str {
        if self == Self::Fpcore { ";" } else { "//" }
    }

    /// One at least, and the source that their places are in, which in C takes in the other files.
    pub fn entries<'a>(
        self,
        source: &'a mut Source,
        options: &Options,
    ) -> Result<(&'a Source, Entries<'a>), Refusal> {
        if self == Self::C {
            let entry = crate::c::read(source, options)?;
            return Ok((source, Box::new(std::iter::once(entry))));
        }
        options.c.refuse_any()?;
        let source = &*source;
        let entries = match self {
            Self::Fpcore => cores(source, options),
            _ if options.entry.is_some() => Err(Refusal::new(
                "--entry: a program in Simple starts at its main `begin`, and has no other entry",
            )),
            _ => Ok(only(simple_program(source)?)),
        };
        Ok((source, entries?))
    }
}

fn only<'a>(program: Program) -> Entries<'a> {
    Box::new(std::iter::once(Entry { name: None, program: Ok(program) }))
}

fn simple_program(source: &Source) -> Result<Program, Refusal> {
    // A core's `:pre` and comments are no Simple, so its first mistake would only mislead.
    if source.text.trim_start().starts_with([';', '(']) && source.text.contains("(FPCore") {
        return Err(Refusal::new(
            "this looks like FPCore: add `--language fpcore`, or end the file's name in .fpcore",
        ));
    }
    Ok(simple::parse(&source.text)?)
}

fn cores<'a>(source: &'a Source, options: &Options) -> Result<Entries<'a>, Refusal> {
    let file = fpcore::File::parse(&source.text)?;
    let mut chosen: Vec<usize> = (0..file.cores().len()).collect();
    if let Some(wanted) = &options.entry {
        chosen.retain(|&index| names(&file, index).any(|name| name == *wanted));
        let cause = match chosen[..] {
            [_] => None,
            [] => Some(format!(
                "there is no core `{wanted}` (the file has {})",
                listed((0..file.cores().len()).map(|index| label(&file, index)))
            )),
            _ => Some(format!(
                "several cores are named `{wanted}`: give one of {}",
                listed(chosen.iter().map(|index| format!("#{}", index + 1)))
            )),
        };
        if let Some(cause) = cause {
            return Err(Refusal::new(format!("--entry: {cause}")));
        }
    }
    let arithmetic =
        if options.roundoff.is_wanted { fpcore::Arithmetic::Rounded } else { fpcore::Arithmetic::Real };
    Ok(Box::new(chosen.into_iter().map(move |index| Entry {
        name: Some(label(&file, index)),
        program: file.lower(index, arithmetic).map_err(Refusal::from),
    })))
}

/// Its `:name`, its identifier and its position, as far as it has them.
fn names(file: &fpcore::File, index: usize) -> impl Iterator<Item = String> {
    let core = &file.cores()[index];
    [core.name.clone(), core.identifier.map(str::to_owned), Some(format!("#{}", index + 1))]
        .into_iter()
        .flatten()
}

fn label(file: &fpcore::File, index: usize) -> String {
    names(file, index).next().unwrap_or_default()
}

fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = (names.len() > SHOWN_ENTRIES).then(|| "…".to_owned());
    names.take(SHOWN_ENTRIES).map(|name| format!("`{name:.60}`")).chain(more).collect::<Vec<_>>().join(", ")
}
