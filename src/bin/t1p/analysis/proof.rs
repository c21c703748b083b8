//! The proof at the effort that the options ask for.

use taylor1plus::analyzer::{Cut, Findings, Interpreter, Requests, Strategy, Subdivision, Zonotopes};
use taylor1plus::program::{Action, Block, Program, Statement};
use taylor1plus::{AffineSet, Effort};

use crate::options::Options;
use crate::refusal::Refusal;

/// One run of the program.
struct Stage {
    domain: Zonotopes,
    strategy: Strategy,
    /// What follows the run.
    subdivision: Option<Subdivision>,
}

/// The runs of every effort up to the one asked for, the least first. A widening is not monotone, so only their
/// intersection is sure to be within each. They also leave something to show after a timeout.
pub struct Stages {
    all: Vec<Stage>,
    /// The one whose domain and strategy the pieces get. Many at the default effort gain more than a few at the best.
    for_pieces: usize,
}

impl Stages {
    pub fn new(program: &Program, options: &Options) -> Result<Self, Refusal> {
        let is_loop = |statement: &Statement| matches!(statement.action, Action::While(_));
        let loops = || program.statements().map(|(_, each)| each).filter(|each| is_loop(each));
        let has_loop = loops().next().is_some();
        let has_nest = loops().any(|outer| outer.blocks().flat_map(Block::walk).any(is_loop));
        let has_recursion = program.procedures.iter().any(|each| each.is_recursive);
        let stage = |effort, strategy| {
            let domain = Zonotopes::new(options.settings(effort, program.straight_size)?);
            Ok::<_, Refusal>(Stage { domain, strategy, subdivision: None })
        };
        let mut stages = Self { all: Vec::new(), for_pieces: 0 };
        for effort in [Effort::Fastest, Effort::Default, Effort::Best] {
            if effort > options.effort() {
                break;
            }
            let strategy = options.strategy(effort);
            if effort > Effort::Fastest && has_loop && !options.steers_loops() {
                stages.all.push(stage(effort, strategy.clone().plain())?);
            }
            if effort < Effort::Best {
                stages.for_pieces = stages.all.len();
            } else if (has_loop || has_recursion) && !has_nest {
                // The same allowance takes the cheaper domain through many more iterations. In a nest each would
                // be a whole fixpoint, which costs far more than its statements.
                stages.all.push(stage(Effort::Default, strategy.clone())?);
            }
            stages.all.push(Stage {
                subdivision: options.subdivision(effort, program),
                ..stage(effort, strategy)?
            });
        }
        Ok(stages)
    }

    pub fn count(&self) -> u64 {
        self.all.len() as u64
    }

    /// That of the effort asked for. It can read the values of every stage.
    pub fn domain(&self) -> &Zonotopes {
        &self.all[self.all.len() - 1].domain
    }

    pub fn prove<'p>(
        &'p self,
        program: &'p Program,
        requests: &'p Requests,
        cuts: &[Cut],
    ) -> Findings<'p, AffineSet> {
        let mut known: Option<Findings<AffineSet>> = None;
        for Stage { domain, strategy, subdivision } in &self.all {
            if known.is_some() && strategy.is_overdue() {
                break;
            }
            let mut findings = Interpreter::proving(program, domain, strategy, requests).run(cuts);
            findings.settle(program, domain);
            if let Some(earlier) = known {
                findings = findings.intersect(earlier);
            }
            if let Some(subdivision) = subdivision.filter(|_| !strategy.is_overdue()) {
                let Stage { domain, strategy, .. } = &self.all[self.for_pieces];
                findings.subdivide(program, domain, strategy, &subdivision);
            }
            known = Some(findings);
        }
        known.expect("every effort is the fastest or more")
    }
}
