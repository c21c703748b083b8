//! `t1p`, a static analyzer for numerical programs.

mod analysis;
mod c;
mod language;
mod options;
mod plot;
mod refusal;
mod report;
mod roundoff;
mod source;
mod threads;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;
use taylor1plus::analyzer::STACK_SIZE;

use language::{Entries, Entry};
use options::{Cli, Command, Options};
use refusal::Refusal;
use report::{Outcome, Report, Reports};
use source::Source;

const MAY_FAIL: u8 = 1;
const BAD_INPUT: u8 = 2;
const INTERNAL_ERROR: u8 = 3;

fn main() -> ExitCode {
    let Command::Analyze(options) = Cli::parse().command;
    let worker = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || run(&options));
    ExitCode::from(match worker {
        Ok(worker) => worker.join().unwrap_or(INTERNAL_ERROR),
        Err(error) => {
            Refusal::new(format!("cannot start the analysis: {error}")).print(None);
            INTERNAL_ERROR
        }
    })
}

fn run(options: &Options) -> u8 {
    let mut source = Source::read(&options.file);
    let outcome =
        source.as_mut().map_err(|refusal| refusal.clone()).and_then(|source| analyze(source, options));
    outcome.unwrap_or_else(|refusal| {
        let source = source.as_ref().ok();
        refusal.print(source);
        if options.json {
            // The refusal has been printed, so a second failure has nothing to add.
            let _ = write_output(|out| report::write_json(out, &refusal.to_json(source)));
        }
        BAD_INPUT
    })
}

fn analyze(source: &mut Source, options: &Options) -> Result<u8, Refusal> {
    let (source, entries) = options.language().entries(source, options)?;
    if entries.len() > 1 {
        return analyze_each(source, entries, options);
    }
    let mut status = 0;
    for entry in entries {
        let report = report_on(source, entry, options)?;
        write_output(|out| match options.json {
            true => report::write_json(out, &report),
            false => report::write_text(out, &report, source, options),
        })?;
        status = status_of(&report);
    }
    Ok(status)
}

/// A refused entry leaves the others to run. The status is the worst of theirs.
fn analyze_each(source: &Source, entries: Entries, options: &Options) -> Result<u8, Refusal> {
    if options.plot.is_some() || options.roundoff.plot_error.is_some() || options.plot_loop.is_some() {
        return Err(Refusal::new(
            "a plot is of one program, and this file has several: choose one with --entry",
        ));
    }
    let (mut status, mut outcomes) = (0, Vec::new());
    for (index, entry) in entries.enumerate() {
        let name = entry.name.clone().unwrap_or_default();
        if !options.json {
            write_output(|out| report::write_title(out, &name, index == 0))?;
        }
        match report_on(source, entry, options) {
            Ok(report) => {
                status = status.max(status_of(&report));
                match options.json {
                    true => outcomes.push(Outcome::Done(Box::new(report))),
                    false => write_output(|out| report::write_text(out, &report, source, options))?,
                }
            }
            Err(refusal) => {
                status = BAD_INPUT;
                refusal.print(Some(source));
                outcomes.push(Outcome::Refused { entry: name, refusal: refusal.to_json(Some(source)) });
            }
        }
    }
    if options.json {
        let all = Reports { version: Report::VERSION, file: source.name.clone(), entries: outcomes };
        write_output(|out| report::write_json(out, &all))?;
    }
    Ok(status)
}

fn report_on(source: &Source, entry: Entry, options: &Options) -> Result<Report, Refusal> {
    Ok(Report { entry: entry.name, ..analysis::analyze(source, &entry.program?, options)? })
}

fn status_of(report: &Report) -> u8 {
    if report.may_fail() { MAY_FAIL } else { 0 }
}

/// A reader that leaves early, as `head` does, is no error.
fn write_output(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Refusal> {
    let mut out = BufWriter::new(anstream::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Refusal::new(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}
