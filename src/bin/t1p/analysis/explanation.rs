//! The shares of a variable's width, summed by input and by line.

use std::collections::BTreeMap;

use taylor1plus::AffineSet;
use taylor1plus::analyzer::{Findings, Share, Zonotopes, explain};
use taylor1plus::program::Program;

use crate::report::{Explanation, InputShare, LineShare};
use crate::source::{Place, Source};

pub fn explanation(
    source: &Source,
    program: &Program,
    domain: &Zonotopes,
    findings: &Findings<AffineSet>,
    variable: usize,
) -> Explanation {
    let mut inputs: BTreeMap<(usize, &str), f64> = BTreeMap::new();
    let mut lines: BTreeMap<(Place, &'static str), f64> = BTreeMap::new();
    for Share { offset, cause, input, share, .. } in explain(program, domain, findings, variable) {
        *lines.entry((source.place(offset).line_start(), cause)).or_default() += share;
        if let Some(name) = input {
            *inputs.entry((offset, name)).or_default() += share;
        }
    }
    let input = |((offset, name), share): ((usize, &str), f64)| InputShare {
        place: source.place(offset),
        name: name.into(),
        share,
    };
    let mut inputs: Vec<InputShare> = inputs.into_iter().map(input).collect();
    let mut lines: Vec<LineShare> = lines
        .into_iter()
        .map(|((start, cause), share)| LineShare { start, file: start.file, line: start.line, cause, share })
        .collect();
    inputs.sort_by(|a, b| b.share.total_cmp(&a.share));
    lines.sort_by(|a, b| b.share.total_cmp(&a.share));
    Explanation { operations: None, variable: program.main().names[variable].clone(), inputs, lines }
}
