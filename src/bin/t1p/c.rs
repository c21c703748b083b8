//! The options for C, and the reading of its files.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use taylor1plus::Interval;
use taylor1plus::frontend::c;

use crate::language::Entry;
use crate::options::Options;
use crate::refusal::Refusal;
use crate::source::Source;

#[derive(Args)]
#[command(next_help_heading = "C")]
pub struct COptions {
    /// The other files of a program in C
    #[arg(value_name = "FILE.c", help_heading = None)]
    other_files: Vec<PathBuf>,
    /// Look for headers in this folder too
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    define: Vec<String>,
    /// The range of a parameter of the entry, of a global, or of a volatile's reads; may be repeated
    #[arg(long, value_name = "NAME=LOW,HIGH", value_parser = input)]
    input: Vec<(String, Interval)>,
    /// The size of long and of pointers [default: lp64]
    #[arg(long, value_name = "MODEL", ignore_case = true)]
    data_model: Option<Model>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Model {
    Lp64,
    Ilp32,
}

impl COptions {
    /// For a file in another language.
    pub fn refuse_any(&self) -> Result<(), Refusal> {
        let given = [
            ("several files make one program", self.other_files.is_empty()),
            ("-I applies", self.include.is_empty()),
            ("-D applies", self.define.is_empty()),
            ("--input applies", self.input.is_empty()),
            ("--data-model applies", self.data_model.is_none()),
        ];
        match given.iter().find(|(_, is_absent)| !is_absent) {
            Some((what, _)) => {
                Err(Refusal::new(format!("{what} only in C: add `--language c` if this is C")))
            }
            None => Ok(()),
        }
    }
}

/// Reads the program whose first file is `source`, which becomes all its files and headers.
pub fn read(source: &mut Source, options: &Options) -> Result<Entry, Refusal> {
    let given = &options.c;
    let file = |source: &Source| c::File { name: source.name.clone(), text: source.text.clone() };
    let mut files = vec![file(source)];
    for path in &given.other_files {
        files.push(file(&Source::read(path)?));
    }
    let mut wanted = c::Options::default();
    wanted.include_folders = given.include.clone();
    wanted.definitions = given.define.clone();
    wanted.inputs = given.input.clone();
    wanted.entry = options.entry.clone();
    wanted.keeps_roundings = options.roundoff.is_wanted;
    wanted.has_points = options.invariants;
    if given.data_model == Some(Model::Ilp32) {
        wanted.data_model = c::DataModel::Ilp32;
    }
    let (listing, program) = c::parse(&files, &wanted);
    *source = Source::of_files(source.name.clone(), listing.text, listing.files);
    let refusal = |mistake: taylor1plus::program::Mistake| match mistake.span.start {
        c::NOWHERE => Refusal::new(mistake.cause),
        _ => mistake.into(),
    };
    Ok(Entry { name: options.entry.clone(), program: program.map_err(refusal) })
}

/// `x=-1,1`, `x=[-1,1]`, `x=-1..1` or `x=3`.
fn input(text: &str) -> Result<(String, Interval), &'static str> {
    const USAGE: &str = "give a name and a range, lower bound first, as in x=-1,0.5";
    let (name, range) = text.split_once('=').ok_or(USAGE)?;
    let range = range.trim().trim_start_matches('[').trim_end_matches(']').replace('−', "-");
    let (low, high) = range.split_once(',').or(range.split_once("..")).unwrap_or((&range, &range));
    let [low, high] =
        [low, high].map(|bound| bound.trim().parse().ok().filter(|bound: &f64| bound.is_finite()));
    let range = low.zip(high).filter(|(low, high)| low <= high).ok_or(USAGE)?;
    Ok((name.trim().into(), Interval::new(range.0, range.1)))
}
