//! The box of a program's inputs, and runs that keep to a piece of it.
//!
//! An input is a variable just after a statement that runs once at most. Every execution either does not get past
//! that statement or has one value there, so pieces that cover the box cover the executions.

use std::collections::HashSet;

use super::{Domain, Interpreter, Lattice, Requests, State, Strategy};
use crate::Interval;
use crate::program::{Action, Block, Program, Statement};

/// The most inputs that are split. Choosing among them costs two runs for each.
const MAX_INPUTS: usize = 32;
/// The most places at which an input is looked for.
const MAX_SITES: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Site<'p> {
    statement: &'p Statement,
    variable: usize,
}

/// The variables of the main program that are drawn from a range, or bounded by an assumption, outside its loops.
#[derive(Default)]
pub struct Inputs<'p> {
    sites: Vec<Site<'p>>,
    ranges: Vec<Interval>,
}

impl<'p> Inputs<'p> {
    /// Runs the program once, to learn their ranges.
    pub fn find<D: Lattice>(program: &'p Program, domain: &D, strategy: &Strategy) -> Self {
        let mut sites = Vec::new();
        collect_sites(&program.main().body, &mut HashSet::new(), &mut sites);
        sites.truncate(MAX_SITES);
        let mut found = Self::default();
        if sites.is_empty() {
            return found;
        }
        let all = Self { ranges: vec![Interval::ENTIRE; sites.len()], sites };
        let requests = Requests::default();
        let run =
            Interpreter::proving(program, domain, strategy, &requests).within(&all, &all.ranges).run(&[]);
        // Until a variable gets a new value, its first bounded range stands for the later ones.
        let mut bounded = HashSet::new();
        for (site, range) in all.sites.iter().zip(run.input_ranges) {
            let is_wide = !range.is_empty() && range.is_bounded() && !is_only_rounding(range);
            let is_drawn = matches!(site.statement.action, Action::Assign(..));
            if is_wide && (bounded.insert(site.variable) || is_drawn) && found.sites.len() < MAX_INPUTS {
                found.sites.push(*site);
                found.ranges.push(range);
            }
        }
        found
    }

    /// The box: a bounded range for each input.
    pub fn ranges(&self) -> &[Interval] {
        &self.ranges
    }

    /// The variable of each input.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.sites.iter().map(|site| site.variable)
    }
}

/// `computed` has the variables whose values come from others.
fn collect_sites<'p>(block: &'p Block, computed: &mut HashSet<usize>, sites: &mut Vec<Site<'p>>) {
    for statement in &block.statements {
        match &statement.action {
            Action::Assign(variable, expression) if expression.has_choice() => {
                computed.insert(*variable);
                sites.push(Site { statement, variable: *variable });
            }
            Action::Assume(condition) => {
                let mut tested: Vec<usize> =
                    condition.tests().into_iter().flat_map(|test| test.difference.variables()).collect();
                tested.sort_unstable();
                tested.dedup();
                tested.retain(|variable| !computed.contains(variable));
                sites.extend(tested.into_iter().map(|variable| Site { statement, variable }));
            }
            Action::Random(variable) => drop(computed.remove(variable)),
            Action::While(_) | Action::Repeat(..) => {
                computed.extend(statement.blocks().flat_map(Block::modified))
            }
            _ => {
                computed.extend(statement.targets());
                statement.blocks().for_each(|inner| collect_sites(inner, computed, sites));
            }
        }
    }
}

/// Whether it is the enclosure of a single number, such as 0.1.
pub(super) fn is_only_rounding(range: Interval) -> bool {
    range.width() <= 4.0 * f64::EPSILON * range.magnitude()
}

impl<'p, D: Domain> Interpreter<'p, D> {
    /// Keeps to the executions whose `inputs` are in the ranges of `piece`.
    pub fn within(mut self, inputs: &'p Inputs<'p>, piece: &'p [Interval]) -> Self {
        self.findings.input_ranges = vec![Interval::EMPTY; inputs.sites.len()];
        Self { piece: (&inputs.sites, piece), ..self }
    }

    /// Confines the inputs that `statement` gives.
    pub(super) fn keep_to_piece(&mut self, statement: &Statement, value: D::Value) -> State<D> {
        let (sites, piece) = self.piece;
        let is_here = |site: &Site| std::ptr::eq(site.statement, statement);
        let Some(start) = sites.iter().position(is_here) else { return Some(value) };
        let variables: Vec<usize> =
            sites[start..].iter().take_while(|site| is_here(site)).map(|site| site.variable).collect();
        let ranges = self.ranges(Some(&value), &variables);
        super::extend_ranges(&mut self.findings.input_ranges[start..], &ranges);
        self.confine(value, &variables, &piece[start..])
    }
}
