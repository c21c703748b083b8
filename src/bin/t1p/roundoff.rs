//! The options of the round-off analysis.

use std::path::PathBuf;

use clap::Args;
use taylor1plus::roundoff::check_library_ulps;

#[derive(Args)]
#[command(next_help_heading = "Round-off")]
pub struct RoundoffOptions {
    /// Bound how far each computed value is from the real one; --explain and --inner then speak of that error
    #[arg(id = "roundoff", long = "roundoff")]
    pub is_wanted: bool,
    /// Take the inputs for reals that are rounded on entry, and not for floats
    #[arg(long, requires = "roundoff")]
    pub real_inputs: bool,
    /// How far exp, sin and the like may be from their exact results; 0.5 is correct rounding [default: 1]
    #[arg(long, value_name = "ULPS", value_parser = ulps, requires = "roundoff")]
    pub library_ulps: Option<f64>,
    /// Draw each line's share of a variable's error beside the source, as an SVG
    #[arg(long, value_name = "VAR", requires = "roundoff")]
    pub plot_error: Option<String>,
    /// Where --plot-error writes [default: NAME-VAR-error.svg]
    #[arg(long, value_name = "PATH", requires = "plot_error")]
    pub plot_error_file: Option<PathBuf>,
}

fn ulps(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().map_err(|_| "give a number of ulps, as in 1 or 2.5")?;
    check_library_ulps(number).map_err(|error| error.to_string())
}
