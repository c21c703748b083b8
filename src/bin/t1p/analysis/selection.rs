//! Finds in the program what the options name.

use taylor1plus::analyzer::{Cut, Trace};
use taylor1plus::program::{Action, Procedure, Program, Statement};

use crate::options::{MAX_PIECES, Options};
use crate::refusal::Refusal;
use crate::source::Source;

pub struct Selection<'a> {
    pub cuts: Vec<Cut>,
    pub explained: Option<usize>,
    /// The variable whose error is drawn.
    pub blamed: Option<usize>,
    pub plane: Option<[usize; 2]>,
    pub traced: Option<Traced<'a>>,
}

pub struct Traced<'a> {
    pub name: &'a str,
    pub trace: Trace,
}

impl<'a> Selection<'a> {
    pub fn new(source: &Source, program: &Program, options: &'a Options) -> Result<Self, Refusal> {
        let main = program.main();
        let plane = |(x, y): &(String, String)| {
            Ok::<_, Refusal>([variable(main, "--plot", x)?, variable(main, "--plot", y)?])
        };
        let traced = |(name, line): &'a (String, Option<usize>)| {
            let (offset, variable) = traced_loop(source, program, name, *line)?;
            Ok::<_, Refusal>(Traced { name, trace: Trace::new(offset, variable, options.plot_iterations) })
        };
        Ok(Self {
            cuts: cuts(main, options)?,
            explained: options.explain.as_ref().map(|name| variable(main, "--explain", name)).transpose()?,
            blamed: options
                .roundoff
                .plot_error
                .as_ref()
                .map(|name| variable(main, "--plot-error", name))
                .transpose()?,
            plane: options.plot.as_ref().map(plane).transpose()?,
            traced: options.plot_loop.as_ref().map(traced).transpose()?,
        })
    }

    /// Refuses a subdivision that turned out to cut nothing.
    pub fn check_cuts(&self, program: &Program, options: &Options, done: &[usize]) -> Result<(), Refusal> {
        for (name, _) in &options.subdivide {
            let subject = match name {
                Some(name) if !done.iter().any(|&each| program.main().names[each] == *name) => {
                    format!("`{name}`")
                }
                None if done.is_empty() => "any input".into(),
                _ => continue,
            };
            return Err(Refusal::new(format!(
                "--subdivide: no statement at the top level of the main program gives {subject} a bounded range"
            )));
        }
        Ok(())
    }
}

fn variable(main: &Procedure, option: &str, name: &str) -> Result<usize, Refusal> {
    const SHOWN: usize = 20;
    main.variable(name).ok_or_else(|| {
        let mut known: Vec<&str> =
            main.declared.iter().take(SHOWN).map(|&each| main.names[each].as_str()).collect();
        known.extend((main.declared.len() > SHOWN).then_some("…"));
        let known = if known.is_empty() { "none".into() } else { known.join(", ") };
        Refusal::new(format!("{option}: the main program has no variable `{name}` (it has {known})"))
    })
}

/// The offset of the loop, and the variable's number in that loop's procedure.
fn traced_loop(
    source: &Source,
    program: &Program,
    name: &str,
    line: Option<usize>,
) -> Result<(usize, usize), Refusal> {
    let candidate = |(procedure, statement): (&Procedure, &Statement)| {
        let body = match &statement.action {
            Action::While(looping) => &looping.body,
            Action::Repeat(_, body) => body,
            _ => return None,
        };
        let variable = procedure.variable(name)?;
        let is_meant = match line {
            Some(line) => source.place(statement.offset).line == line,
            None => body.modified().contains(&variable),
        };
        is_meant.then_some((statement.offset, variable))
    };
    program.statements().find_map(candidate).ok_or_else(|| {
        Refusal::new(match line {
            Some(line) => format!("--plot-loop: no loop with a variable `{name}` starts on line {line}"),
            None => format!("--plot-loop: no loop changes a variable `{name}`"),
        })
    })
}

/// A count for one variable overrides a count for all.
fn cuts(main: &Procedure, options: &Options) -> Result<Vec<Cut>, Refusal> {
    let mut cuts: Vec<Cut> = Vec::new();
    for (name, pieces) in &options.subdivide {
        let variables = match name {
            Some(name) => vec![variable(main, "--subdivide", name)?],
            None => Cut::candidates(main),
        };
        for variable in variables {
            match cuts.iter_mut().find(|cut| cut.variable == variable) {
                Some(cut) if name.is_some() => cut.pieces = *pieces,
                Some(_) => {}
                None => cuts.push(Cut::new(variable, *pieces)),
            }
            if cuts.iter().map(|cut| cut.pieces).fold(1, u64::saturating_mul) > MAX_PIECES {
                return Err(Refusal::new(format!(
                    "--subdivide: that makes more pieces than the limit of {MAX_PIECES}: name fewer inputs, as in x=16"
                )));
            }
        }
    }
    Ok(cuts)
}
