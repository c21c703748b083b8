//! SVG pictures of the results.

mod canvas;
mod errors;
mod iterations;
mod outline;
mod plane;
mod sample;

use std::path::{Path, PathBuf};

use taylor1plus::AffineSet;
use taylor1plus::analyzer::{Findings, Interpreter, Requests, Strategy, Zonotopes};
use taylor1plus::program::Program;

use crate::options::Options;
use crate::refusal::Refusal;
use crate::source::Source;
use sample::{Sample, Sampler};

const MAX_RUNS: u64 = 10_000;
/// How long a sampled run stays in a `while true` that ends the program.
const ENDLESS_ITERATIONS: u64 = 60;
/// Sampling stops once it has run this many statements.
const SAMPLING_BUDGET: u64 = 1_000_000;

pub struct Plotter<'a> {
    pub source: &'a Source,
    pub program: &'a Program,
    pub options: &'a Options,
    pub domain: &'a Zonotopes,
    pub findings: &'a Findings<'a, AffineSet>,
}

impl Plotter<'_> {
    /// Hands `take` one run after another while it wants more. The seeds are fixed, so a picture can be made again.
    fn sample(&self, requests: &Requests, mut take: impl FnMut(&Sampler, &Findings<Sample>) -> bool) {
        let strategy = Strategy::unrolling(ENDLESS_ITERATIONS);
        let mut steps = 0;
        for seed in 0..MAX_RUNS {
            let sampler = Sampler::new(seed);
            let run = Interpreter::exploring(self.program, &sampler, &strategy, requests).run(&[]);
            steps += run.steps;
            if !take(&sampler, &run) || steps >= SAMPLING_BUDGET {
                break;
            }
        }
    }

    fn file_name(&self) -> String {
        Path::new(&self.source.name).file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Writes to `chosen`, or else to the working folder under the program's name and `suffix`.
    fn save(
        &self,
        svg: canvas::Drawn<String>,
        chosen: Option<&Path>,
        suffix: &str,
    ) -> Result<String, Refusal> {
        let program = self.options.file.as_path();
        let stem = program.file_stem().filter(|_| program != Path::new("-")).unwrap_or("stdin".as_ref());
        let default = PathBuf::from(format!("{}-{suffix}.svg", stem.to_string_lossy()));
        let path = chosen.unwrap_or(&default);
        let name = path.to_string_lossy().into_owned();
        if path.canonicalize().is_ok_and(|path| program.canonicalize().is_ok_and(|program| program == path)) {
            return Err(Refusal::new(format!("the plot would overwrite the program {name}")));
        }
        let svg = svg.map_err(|error| Refusal::new(format!("cannot draw {name}: {error}")))?;
        std::fs::write(path, svg).map_err(|error| Refusal::new(format!("cannot write {name}: {error}")))?;
        Ok(name)
    }
}
