//! A history as one list of instructions, with every branch in it, and the paths through that list.

use std::ops::Range;

use super::op::{Op, Operator, Slot, Test};
use super::trace::Trace;
use crate::Interval;

/// Either a number, or a place that executions may reach.
#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Compute(Op),
    /// The number from the side by which an execution came into a join.
    Pick {
        join: usize,
        sides: [Slot; 2],
    },
    Start,
    /// The place after `before` where these inputs are created.
    Draw {
        before: Slot,
        inputs: Range<usize>,
    },
    /// The place after `before`, for the executions that pass.
    Pass {
        before: Slot,
        test: Test,
    },
    /// The place that both sides lead to.
    Join {
        join: usize,
        sides: [Slot; 2],
    },
}

/// The values that an input may take.
#[derive(Clone, Copy, Debug)]
pub(super) struct Domain {
    pub range: Interval,
    pub is_integer: bool,
}

impl Domain {
    pub(super) fn center(self) -> f64 {
        if self.is_integer { self.range.mid().floor() } else { self.range.mid() }
    }
}

#[derive(Debug, Default)]
pub(super) struct Program {
    pub code: Vec<Instruction>,
    /// Each input's number and domain.
    pub inputs: Vec<(usize, Domain)>,
    /// The place of each join.
    pub joins: Vec<Slot>,
    pub exit: Slot,
    /// The number that the query is about, and an interval that holds it.
    pub goal: Option<(Slot, Interval)>,
}

/// All that an execution chooses.
#[derive(Clone, Debug)]
pub(super) struct Choices {
    pub inputs: Vec<f64>,
    /// For each join, whether to come by the second side.
    pub sides: Vec<bool>,
}

/// One way to a place, from that place backward.
#[derive(Debug, Default)]
pub(super) struct Path {
    pub joins: Vec<usize>,
    pub tests: Vec<Test>,
    pub inputs: Vec<Range<usize>>,
}

impl Program {
    /// Runs the inputs in floating point, and turns each join to the side that fails fewer tests.
    pub(super) fn steer(&self, choices: &mut Choices) {
        // The value of a place is the number of tests failed on the way there.
        let mut values = vec![0.0; self.code.len()];
        for (slot, instruction) in self.code.iter().enumerate() {
            values[slot] = match *instruction {
                Instruction::Compute(ref op) => op.estimate(&values, &choices.inputs),
                Instruction::Pick { join, sides } => values[sides[usize::from(choices.sides[join])]],
                Instruction::Start => 0.0,
                Instruction::Draw { before, .. } => values[before],
                Instruction::Pass { before, test } => {
                    values[before] + f64::from(!test.demand.holds_on(Interval::point(values[test.slot])))
                }
                Instruction::Join { join, sides } => {
                    let [first, second] = sides.map(|side| values[side]);
                    if first != second {
                        choices.sides[join] = second < first;
                    }
                    first.min(second)
                }
            };
        }
    }

    /// The place from which one side enters a join.
    pub(super) fn entrance(&self, join: usize, side: bool) -> Slot {
        match self.code[self.joins[join]] {
            Instruction::Join { sides, .. } => sides[usize::from(side)],
            _ => unreachable!("`joins` lists the places of joins"),
        }
    }

    pub(super) fn path_to(&self, mut place: Slot, sides: &[bool]) -> Path {
        let mut path = Path::default();
        loop {
            place = match self.code[place] {
                Instruction::Draw { before, ref inputs } => {
                    path.inputs.push(inputs.clone());
                    before
                }
                Instruction::Pass { before, test } => {
                    path.tests.push(test);
                    before
                }
                Instruction::Join { join, .. } => {
                    path.joins.push(join);
                    self.entrance(join, sides[join])
                }
                _ => return path,
            };
        }
    }

    /// The arithmetic that the tests of a path and `goal` need. `None` if the tests surely contradict.
    pub(super) fn trace(&self, path: &Path, sides: &[bool], goal: Option<Slot>) -> Option<Trace> {
        let roots = || path.tests.iter().map(|test| test.slot).chain(goal);
        let needed = self.needed_by(roots(), sides);
        let mut renamed = vec![0; needed.len()];
        let (mut ops, mut sources) = (Vec::new(), Vec::new());
        for slot in (0..needed.len()).filter(|&slot| needed[slot]) {
            renamed[slot] = match self.code[slot] {
                Instruction::Pick { join, sides: both } => renamed[both[usize::from(sides[join])]],
                Instruction::Compute(mut op) => {
                    op.operands = op.operands.map(|operand| renamed[operand]);
                    if let Operator::Input(index) = &mut op.operator {
                        sources.push(*index);
                        *index = sources.len() - 1;
                    }
                    ops.push(op);
                    ops.len() - 1
                }
                _ => unreachable!("a place is no operand"),
            };
        }
        let tests = path.tests.iter().rev().map(|&test| Test { slot: renamed[test.slot], ..test }).collect();
        let domains = sources.iter().map(|&source| self.inputs[source].1).collect();
        Trace::new(ops, tests, goal.map(|goal| renamed[goal]), sources, domains)
    }

    /// For each join, whether the goal takes a number from it.
    pub(super) fn joins_of_goal(&self, sides: &[bool]) -> Vec<bool> {
        let mut matters = vec![false; self.joins.len()];
        let needed = self.needed_by(self.goal.iter().map(|&(slot, _)| slot), sides);
        for (instruction, needed) in self.code.iter().zip(needed) {
            if let Instruction::Pick { join, .. } = *instruction {
                matters[join] |= needed;
            }
        }
        matters
    }

    fn needed_by(&self, roots: impl Iterator<Item = Slot> + Clone, sides: &[bool]) -> Vec<bool> {
        let mut needed = vec![false; roots.clone().max().map_or(0, |last| last + 1)];
        roots.for_each(|root| needed[root] = true);
        for slot in (0..needed.len()).rev() {
            match &self.code[slot] {
                _ if !needed[slot] => {}
                Instruction::Compute(op) => op.used_operands().iter().for_each(|&used| needed[used] = true),
                Instruction::Pick { join, sides: both } => needed[both[usize::from(sides[*join])]] = true,
                _ => {}
            }
        }
        needed
    }
}
