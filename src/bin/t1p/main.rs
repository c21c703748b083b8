//! `t1p`, a static analyzer for Interproc's Simple language.

mod analysis;
mod options;
mod plot;
mod refusal;
mod report;
mod source;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;
use taylor1plus::analyzer::STACK_SIZE;
use taylor1plus::frontend::simple;

use options::{Cli, Command, Options};
use refusal::Refusal;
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
    let source = Source::read(&options.file);
    let outcome = source.as_ref().map_err(Refusal::clone).and_then(|source| analyze(source, options));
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

fn analyze(source: &Source, options: &Options) -> Result<u8, Refusal> {
    let program = simple::parse(&source.text)?;
    let report = analysis::analyze(source, &program, options)?;
    write_output(|out| {
        if options.json {
            report::write_json(out, &report)
        } else {
            report::write_text(out, &report, source, options.digits.into())
        }
    })?;
    Ok(if report.may_fail() { MAY_FAIL } else { 0 })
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
