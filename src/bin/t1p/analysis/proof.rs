//! The proof at the effort that the options ask for.

use taylor1plus::analyzer::{Cut, Findings, Interpreter, Requests, Strategy, Subdivision, Zonotopes};
use taylor1plus::program::Program;
use taylor1plus::{AffineSet, Effort};

use crate::options::Options;
use crate::refusal::Refusal;

/// The analysis at one effort.
struct Stage {
    domain: Zonotopes,
    strategy: Strategy,
    subdivision: Option<Subdivision>,
}

/// Every effort up to the one asked for, the least first. Widening is not monotone, so only their intersection is
/// sure to be within each. They also leave something to show after a timeout.
pub struct Stages(Vec<Stage>);

impl Stages {
    pub fn new(program: &Program, options: &Options) -> Result<Self, Refusal> {
        let stage = |effort| {
            Ok(Stage {
                domain: Zonotopes::new(options.settings(effort, program.straight_size)?),
                strategy: options.strategy(effort),
                subdivision: options.subdivision(effort, program),
            })
        };
        let efforts = [Effort::Fastest, Effort::Default, Effort::Best];
        efforts
            .into_iter()
            .filter(|&effort| effort <= options.effort())
            .map(stage)
            .collect::<Result<_, _>>()
            .map(Self)
    }

    pub fn count(&self) -> u64 {
        self.0.len() as u64
    }

    /// That of the findings.
    pub fn domain(&self) -> &Zonotopes {
        &self.0[self.0.len() - 1].domain
    }

    pub fn prove<'p>(
        &'p self,
        program: &'p Program,
        requests: &'p Requests,
        cuts: &[Cut],
    ) -> Findings<'p, AffineSet> {
        let mut known: Option<(Findings<AffineSet>, &Stage)> = None;
        for stage in &self.0 {
            let mut findings =
                Interpreter::proving(program, &stage.domain, &stage.strategy, requests).run(cuts);
            if let Some((lesser, by)) = &known {
                findings.intersect(program, lesser, &by.domain);
            }
            if let Some(subdivision) = &stage.subdivision {
                // Many pieces at the default effort gain more than a few at the best.
                let by = self.0.iter().find(|each| each.domain.settings.effort == Effort::Default);
                let by = by
                    .filter(|by| by.domain.settings.effort <= stage.domain.settings.effort)
                    .unwrap_or(stage);
                findings.subdivide(program, &by.domain, &by.strategy, subdivision);
            }
            known = Some((findings, stage));
        }
        known.expect("every effort is the fastest or more").0
    }
}
