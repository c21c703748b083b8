//! The command line.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use taylor1plus::analyzer::{Strategy, Subdivision, stack_size};
use taylor1plus::noise::{Intervals, NoiseDomain};
use taylor1plus::program::Program;
use taylor1plus::{Effort, JoinKind, Settings};

use crate::c::COptions;
use crate::language::Language;
use crate::refusal::Refusal;
use crate::roundoff::RoundoffOptions;

/// The most iterations that an option may ask for.
const MAX_ITERATIONS: u64 = 100_000;
/// The most pieces of all subdivisions together.
pub const MAX_PIECES: u64 = 100_000;

/// An assignment costs as much as its forms are long. So that time grows in step with the program, a form
/// gets this many symbols divided by the program's statements, and no fewer than the floor.
const SYMBOL_STATEMENTS: u64 = 3_000_000;
const SYMBOL_FLOOR: u64 = 256;

const EXAMPLES: &str = "\
Examples:
  t1p analyze filter.spl                       the final ranges
  t1p analyze filter.spl --invariants          the source, with the invariant at each point
  t1p analyze filter.spl --unroll 0 --cycle 5  the (0,5) iteration
  t1p analyze filter.spl --plot s1,s2          draws the set in filter-s1-s2.svg
  t1p analyze newton.spl --inner               ranges that are surely reached, and by which inputs
  t1p analyze roots.spl --subdivide x=64       cuts an input for tighter ranges
  t1p analyze formulas.fpcore --entry decay    one core of an FPCore file
  t1p analyze filter.spl --roundoff            how far the floating-point run is from the real one
  t1p analyze - --json < filter.spl            from standard input, for a script

Exit status: 0 when done, 1 when a `fail` may be reached, 2 on bad input.";

/// Sound ranges for numerical programs, by constrained affine sets
#[derive(Parser)]
#[command(name = "t1p", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Analyze a program in C or in Interproc's Simple language, or formulas in FPCore
    #[command(after_help = EXAMPLES, visible_alias = "analyse")]
    Analyze(Options),
}

#[derive(Args)]
pub struct Options {
    /// The program, or - for standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// The language of the file [default: by its extension, or else simple]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    language: Option<Language>,
    /// Analyze this function of a C program, or only this core of an FPCore file
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,

    /// Show the source with the invariant at each point
    #[arg(long, help_heading = "Output")]
    pub invariants: bool,
    /// Add ranges that are surely reached, with the worst-case inputs
    #[arg(long, help_heading = "Output")]
    pub inner: bool,
    /// Rank the inputs and the source lines by their share of a variable's width
    #[arg(long, value_name = "VAR", help_heading = "Output")]
    pub explain: Option<String>,
    /// Print everything as JSON
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Significant digits of printed bounds
    #[arg(long, value_name = "N", default_value_t = 7, value_parser = value_parser!(u8).range(1..=17), help_heading = "Output")]
    pub digits: u8,

    /// Draw the final set in the plane of two variables, as an SVG
    #[arg(long, value_name = "X,Y", value_parser = plane, help_heading = "Pictures")]
    pub plot: Option<(String, String)>,
    /// Where --plot writes [default: NAME-X-Y.svg]
    #[arg(long, value_name = "PATH", requires = "plot", help_heading = "Pictures")]
    pub plot_file: Option<PathBuf>,
    /// Draw a variable's range over the iterations of the first loop that changes it, or of the loop at LINE
    #[arg(long, value_name = "VAR[@LINE]", value_parser = traced, help_heading = "Pictures")]
    pub plot_loop: Option<(String, Option<usize>)>,
    /// Where --plot-loop writes [default: NAME-VAR-loop.svg]
    #[arg(long, value_name = "PATH", requires = "plot_loop", help_heading = "Pictures")]
    pub plot_loop_file: Option<PathBuf>,
    /// How many iterations --plot-loop shows
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = value_parser!(u64).range(1..=MAX_ITERATIONS), help_heading = "Pictures")]
    pub plot_iterations: u64,

    /// How much time to spend on precision
    #[arg(long, value_name = "LEVEL", default_value = "default", help_heading = "Precision")]
    effort: Level,
    /// How two affine forms are joined
    #[arg(long, value_name = "KIND", default_value = "auto", value_parser = joins(), help_heading = "Precision")]
    join: JoinKind,
    /// The domain for tests on noise symbols; all but intervals need APRON (see APRON_PREFIX)
    #[arg(long, value_name = "DOMAIN", default_value = "intervals", help_heading = "Precision")]
    noise: Noise,
    /// Fold the least significant symbols of a form past N [default: fewer for a longer program]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..), help_heading = "Precision")]
    symbols: Option<u32>,
    /// Cut an input, or else every input, into N pieces; may be repeated
    #[arg(long, value_name = "[VAR=]N", value_parser = subdivision, help_heading = "Precision")]
    pub subdivide: Vec<(Option<String>, u64)>,
    /// Cut the inputs until each bound is within this share of the true width, as in 0.01 or 1%
    #[arg(long, value_name = "SHARE", value_parser = share, conflicts_with = "subdivide", help_heading = "Precision")]
    tolerance: Option<f64>,
    /// Threads for that; the result is the same [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..), help_heading = "Precision")]
    threads: Option<u16>,
    /// Stop refining after so long, and give the sound result so far
    #[arg(long = "timeout", value_name = "SECONDS", value_parser = deadline, help_heading = "Precision")]
    pub deadline: Option<Instant>,

    /// Keep the first I iterates apart [default: chosen for each loop]
    #[arg(long, value_name = "I", value_parser = value_parser!(u64).range(..=MAX_ITERATIONS), help_heading = "Loops")]
    unroll: Option<u64>,
    /// Run C iterations between two joins [default: chosen for each loop]
    #[arg(long, value_name = "C", value_parser = value_parser!(u64).range(1..=MAX_ITERATIONS), help_heading = "Loops")]
    cycle: Option<u64>,
    /// Join N times before widening
    #[arg(long, value_name = "N", default_value_t = Strategy::DELAY, value_parser = value_parser!(u64).range(..=MAX_ITERATIONS), help_heading = "Loops")]
    widening_delay: u64,
    /// Values at which widening may stop, besides those of the loop's tests
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', allow_hyphen_values = true, value_parser = threshold, help_heading = "Loops")]
    thresholds: Vec<f64>,
    /// Take at most N descending steps [default: while they gain]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=MAX_ITERATIONS), help_heading = "Loops")]
    narrowing: Option<u64>,

    #[command(flatten)]
    pub roundoff: RoundoffOptions,
    #[command(flatten)]
    pub c: COptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Level {
    Fastest,
    Default,
    Best,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Noise {
    Intervals,
    Octagons,
    Polyhedra,
}

impl Options {
    pub fn language(&self) -> Language {
        self.language.unwrap_or_else(|| Language::of_path(&self.file))
    }

    /// For a program of so many `statements`.
    pub fn settings(&self, effort: Effort, statements: u64) -> Result<Settings, Refusal> {
        let mut settings = Settings::with_noise(match self.noise {
            Noise::Intervals => Arc::new(Intervals),
            foreign => load(foreign)?,
        });
        settings.join = self.join;
        settings.effort = effort;
        settings.deadline = self.deadline;
        let affordable = (SYMBOL_STATEMENTS / statements.max(1)).max(SYMBOL_FLOOR) as usize;
        settings.symbol_budget = match (self.symbols, effort) {
            (Some(count), _) => count as usize,
            (None, Effort::Best) => settings.symbol_budget,
            (None, _) => settings.symbol_budget.min(affordable),
        };
        Ok(settings)
    }

    pub fn strategy(&self, effort: Effort) -> Strategy {
        let mut strategy = Strategy::with_effort(effort);
        strategy.deadline = self.deadline;
        strategy.unroll = self.unroll;
        strategy.cycle = self.cycle;
        strategy.delay = self.widening_delay;
        strategy.narrowing = self.narrowing;
        strategy.thresholds = self.thresholds.clone();
        strategy
    }

    /// Whether the user has chosen the shape of the iteration.
    pub fn steers_loops(&self) -> bool {
        self.unroll.or(self.cycle).or(self.narrowing).is_some()
    }

    /// The automatic one, at one of the efforts up to that asked for.
    pub fn subdivision(&self, effort: Effort, program: &Program) -> Option<Subdivision> {
        let subdivision = match effort {
            // With real inputs, the ranges come from the analysis of round-off.
            _ if !self.subdivide.is_empty() || self.roundoff.real_inputs => return None,
            _ if effort == self.effort() && self.tolerance.is_some() => Subdivision::thorough(),
            // The time goes to the errors.
            Effort::Best if self.roundoff.is_wanted => Subdivision::brief(),
            Effort::Best => Subdivision::thorough(),
            Effort::Default if self.language() == Language::Fpcore => Subdivision::brief(),
            _ => return None,
        };
        Some(self.adjusted(subdivision, program))
    }

    /// That of the round-off errors.
    pub fn error_subdivision(&self, program: &Program) -> Option<Subdivision> {
        let is_thorough = self.effort() == Effort::Best || self.tolerance.is_some();
        let subdivision = if is_thorough { Subdivision::thorough() } else { Subdivision::brief() };
        (is_thorough || self.effort() == Effort::Default).then(|| self.adjusted(subdivision, program))
    }

    fn adjusted(&self, mut subdivision: Subdivision, program: &Program) -> Subdivision {
        subdivision.tolerance = self.tolerance.unwrap_or(subdivision.tolerance);
        let budget = &mut subdivision.budget;
        budget.stack = stack_size(program);
        budget.threads = self.threads.map_or_else(|| crate::threads::available(budget.stack), usize::from);
        budget.deadline = self.deadline;
        subdivision
    }

    pub fn effort(&self) -> Effort {
        match self.effort {
            Level::Fastest => Effort::Fastest,
            Level::Default => Effort::Default,
            Level::Best => Effort::Best,
        }
    }
}

#[cfg(all(unix, target_pointer_width = "64"))]
fn load(noise: Noise) -> Result<Arc<dyn NoiseDomain>, Refusal> {
    use taylor1plus::apron::{InstalledDomain, load_noise_domain};
    let kind = if noise == Noise::Octagons { InstalledDomain::Octagons } else { InstalledDomain::Polyhedra };
    load_noise_domain(kind).map_err(|error| Refusal::new(format!("--noise: {error}")))
}

#[cfg(not(all(unix, target_pointer_width = "64")))]
fn load(_: Noise) -> Result<Arc<dyn NoiseDomain>, Refusal> {
    Err(Refusal::new("--noise: APRON's domains can be loaded on 64-bit Unix only"))
}

fn joins() -> impl TypedValueParser<Value = JoinKind> {
    PossibleValuesParser::new(JoinKind::ALL.iter().map(|kind| kind.name())).try_map(|name| name.parse())
}

fn plane(text: &str) -> Result<(String, String), &'static str> {
    let (x, y) = text.split_once(',').ok_or("give two variables, as in x,y")?;
    Ok((x.trim().into(), y.trim().into()))
}

fn traced(text: &str) -> Result<(String, Option<usize>), &'static str> {
    let Some((name, line)) = text.split_once('@') else { return Ok((text.into(), None)) };
    Ok((name.into(), Some(line.parse().map_err(|_| "give a line number after @, as in x@12")?)))
}

fn subdivision(text: &str) -> Result<(Option<String>, u64), String> {
    let (name, count) = text.split_once('=').map_or((None, text), |(name, count)| (Some(name), count));
    let count = count.trim().parse().ok().filter(|count| (1..=MAX_PIECES).contains(count));
    let count = count.ok_or_else(|| format!("give from 1 to {MAX_PIECES} pieces, as in 16 or x=16"))?;
    Ok((name.map(|name| name.trim().into()), count))
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text.trim().strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.trim().parse::<f64>().ok().map(|number| number / whole);
    share
        .filter(|share| share.is_finite() && *share >= 0.0)
        .ok_or("give a share of the width, as in 0.01 or 1%")
}

fn deadline(text: &str) -> Result<Instant, &'static str> {
    let duration = text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.and_then(|duration| Instant::now().checked_add(duration)).ok_or("give seconds, as in 10 or 0.5")
}

fn threshold(text: &str) -> Result<f64, &'static str> {
    let value = text.trim().replace('−', "-").parse().ok();
    value.filter(|value: &f64| value.is_finite()).ok_or("give finite numbers, as in -1,0.5,100")
}
