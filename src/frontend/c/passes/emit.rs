//! Writes the code in the program form.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::pointers::Targets;
use super::unset::Reads;
use crate::Interval;
use crate::expr::{Binary, Op, Precision, Rounding, Unary};
use crate::frontend::Parsed;
use crate::frontend::c::code::{self, Code, Cond, Kind, Lowered, walk};
use crate::frontend::c::objects::{Content, OPAQUE};
use crate::frontend::c::term::{Term, nearest};
use crate::program::machine::{
    Access, Cell, Comparison, Computation, Effect, Index, Operation, Region, Scalar, Step,
};
use crate::program::{
    Action, Block, Condition, Expression, Label, Loop, Mistake, Point, PointKind, ProcedureBuilder, Program,
    Statement, Test, Type,
};

struct Emitter<'a> {
    lowered: &'a Lowered,
    targets: &'a Targets,
    /// The final number of each variable.
    numbers: Vec<usize>,
    /// The variables that hold any value at the start of their lives. The others may keep what they had.
    freed: HashSet<usize>,
    /// Those that a pointer may outlive.
    escaped: HashSet<usize>,
    regions: HashMap<usize, Arc<Region>>,
    unknown_call: Option<Operation>,
    points: Vec<Point>,
    point_at: HashMap<usize, usize>,
}

pub fn program(mut lowered: Lowered, targets: &Targets, reads: &Reads) -> Parsed<Program> {
    let code = std::mem::take(&mut lowered.code);
    let mut builder = ProcedureBuilder::new(None);
    let mut numbers = vec![0; lowered.variables.len()];
    for kind in [Type::Integer, Type::Real] {
        let variables = lowered.variables.iter().zip(&mut numbers);
        for (variable, number) in variables.filter(|(each, _)| each.scalar.is_float() == (kind == Type::Real))
        {
            *number = builder.temporary(&variable.name, kind);
            if let Scalar::Float(precision) = variable.scalar {
                builder.set_format(*number, Op::Unary(Unary::Cast, nearest(precision)));
            }
        }
    }
    let escaped =
        targets.escaped().into_iter().flat_map(|object| lowered.objects[object].variables()).collect();
    let mut emitter = Emitter {
        lowered: &lowered,
        targets,
        numbers,
        freed: freed(&lowered, &code, reads),
        escaped,
        regions: HashMap::new(),
        unknown_call: None,
        points: Vec::new(),
        point_at: HashMap::new(),
    };
    let all: Vec<usize> = (0..lowered.variables.len()).collect();
    // The others have no value to show until they are declared.
    let zeroed: Vec<usize> = all
        .iter()
        .copied()
        .filter(|&each| reads.late.is_some() || !lowered.variables[each].is_reported)
        .collect();
    let mut body = emitter.block(code);
    body.statements.insert(0, Statement::new(lowered.start, emitter.machine(Effect::Zero, &zeroed)));
    let mut main = builder.finish(body)?;
    main.declared = all
        .iter()
        .filter(|&&each| lowered.variables[each].is_reported)
        .map(|&each| emitter.numbers[each])
        .collect();
    let mut program = Program::new(vec![main], emitter.points)?;
    program.doubts = distinct(lowered.doubts);
    program.approximations = distinct(lowered.approximations);
    Ok(program)
}

/// A function's warnings come once for each call of it.
fn distinct(mut warnings: Vec<Mistake>) -> Vec<Mistake> {
    warnings.sort_by_key(|warning| warning.span.start);
    warnings.dedup();
    warnings
}

/// An unset variable needs a free value only if it may be read or shown. The first state of an endless loop is
/// among the final ones, so there a variable that is only set later shows as 0, which leaves it a range.
fn freed(lowered: &Lowered, code: &[Code], reads: &Reads) -> HashSet<usize> {
    let (mut declared, mut assigned) = (HashSet::new(), HashSet::new());
    walk(code, &mut |each| match &each.kind {
        Kind::Declare(variables) => declared.extend(variables),
        Kind::Assign(variable, _)
        | Kind::Copy(variable, _)
        | Kind::Input(variable, _)
        | Kind::Load(variable, _) => {
            assigned.insert(*variable);
        }
        Kind::Zero(variables) => assigned.extend(variables),
        _ => {}
    });
    let is_shown = |variable: &usize| match lowered.variables[*variable].is_reported {
        true => {
            !(assigned.contains(variable) && reads.late.as_ref().is_some_and(|late| late.contains(variable)))
        }
        false => !lowered.points.is_empty(),
    };
    declared.into_iter().filter(|variable| reads.doubted.contains(variable) || is_shown(variable)).collect()
}

impl Emitter<'_> {
    fn block(&mut self, code: Vec<Code>) -> Block {
        let mut statements = Vec::new();
        for Code { kind, offset } in code {
            let after = matches!(kind, Kind::Point).then(|| self.point(offset));
            statements.extend(self.actions(kind, offset).into_iter().map(|action| Statement {
                action,
                offset,
                after,
            }));
        }
        Block::new(statements)
    }

    fn point(&mut self, offset: usize) -> usize {
        *self.point_at.entry(offset).or_insert_with(|| {
            let code::Point { kind, function, visible } = &self.lowered.points[&offset];
            let mut point = Point::new(offset, 0, *kind, usize::from(*kind == PointKind::Entry));
            point.variables = Some(visible.iter().map(|&each| self.numbers[each]).collect());
            point.function = Some(function.clone());
            self.points.push(point);
            self.points.len() - 1
        })
    }

    fn operation(&self, effect: Effect, targets: &[usize]) -> Operation {
        Operation { effect, targets: targets.iter().map(|&each| self.numbers[each]).collect() }
    }

    fn machine(&self, effect: Effect, targets: &[usize]) -> Action {
        Action::Machine(Box::new(self.operation(effect, targets)))
    }

    fn havoc(&self, effect: fn(Arc<[Interval]>) -> Effect, variables: &[usize]) -> Operation {
        let ranges = variables.iter().map(|&each| self.lowered.variables[each].scalar.range());
        self.operation(effect(ranges.collect()), variables)
    }

    fn actions(&mut self, kind: Kind, offset: usize) -> Vec<Action> {
        let action = match kind {
            Kind::Point => Action::Skip,
            Kind::Halt => Action::Halt,
            Kind::Fail => Action::Fail,
            Kind::Assume(cond) => Action::Assume(self.condition(cond)),
            Kind::Assign(target, term) | Kind::Copy(target, term) => match self.computation(term) {
                plain if plain.is_always_plain() => Action::Assign(self.numbers[target], plain.plain),
                computation => self.machine(Effect::Assign(computation), &[target]),
            },
            Kind::Input(target, range) => return self.input(target, range, offset),
            Kind::Havoc(variables) => Action::Machine(Box::new(self.havoc(Effect::Havoc, &variables))),
            Kind::UnknownResult(variables) => {
                Action::Machine(Box::new(self.havoc(Effect::Unknown, &variables)))
            }
            Kind::UnknownCall => {
                let known = self.unknown_call.take().unwrap_or_else(|| {
                    let objects = self.targets.exposed.iter().map(|&object| &self.lowered.objects[object]);
                    self.havoc(
                        Effect::Unknown,
                        &objects.flat_map(|object| object.variables()).collect::<Vec<_>>(),
                    )
                });
                Action::Machine(Box::new(self.unknown_call.insert(known).clone()))
            }
            Kind::Declare(variables) => {
                let freed = variables.into_iter().filter(|each| self.freed.contains(each));
                return freed.map(|each| Action::Random(self.numbers[each])).collect();
            }
            Kind::Zero(variables) => self.machine(Effect::Zero, &variables),
            Kind::Release(variables) => {
                let (outlived, unused): (Vec<_>, Vec<_>) =
                    variables.into_iter().partition(|each| self.escaped.contains(each));
                let freed = outlived.into_iter().map(|each| Action::Random(self.numbers[each]));
                return freed.chain([self.machine(Effect::Zero, &unused)]).collect();
            }
            Kind::Load(target, access) => {
                let effect = Effect::Load(self.access(*access));
                self.machine(effect, &[target])
            }
            Kind::Store(access, term) => {
                let access = self.access(*access);
                let is_touched = |region: &Region, cell: &Cell| {
                    cell.scalar == access.scalar || !access.is_typed || region.has_union
                };
                let cells = access
                    .regions
                    .iter()
                    .flat_map(|region| region.cells.iter().filter(|cell| is_touched(region, cell)));
                let targets = cells.filter_map(Cell::variable).collect();
                Action::Machine(Box::new(Operation {
                    effect: Effect::Store(access, self.computation(term)),
                    targets,
                }))
            }
            Kind::If(cond, then, otherwise) => {
                Action::If(self.condition(cond), self.block(then), self.block(otherwise))
            }
            Kind::While(looping) => {
                let code::Loop { guard, body, head, is_final, expected_turns } = *looping;
                let head = head.map(|head| self.point(head));
                Action::While(Loop {
                    head,
                    is_final,
                    expected_turns,
                    ..Loop::new(self.condition(guard), self.block(body))
                })
            }
            Kind::Labelled(label, body) => Action::Labelled(Label(label), self.block(body)),
            Kind::Exit(label) => Action::Exit(Label(label)),
        };
        vec![action]
    }

    fn input(&self, target: usize, range: Interval, offset: usize) -> Vec<Action> {
        let (number, scalar) = (self.numbers[target], self.lowered.variables[target].scalar);
        if self.lowered.variables[target].is_summary {
            // As an input it would be subdivided, which keeps all its elements in one piece.
            return vec![self.machine(Effect::Havoc([range.meet(scalar.range())].into()), &[target])];
        }
        let choice = match range.meet(scalar.range()) {
            range if range == Interval::ENTIRE => Action::Random(number),
            range => Action::Assign(number, Expression::choice(range, offset)),
        };
        let is_single = scalar == Scalar::Float(Precision::Single);
        [choice]
            .into_iter()
            .chain(is_single.then(|| self.machine(Effect::Snap(Precision::Single), &[target])))
            .collect()
    }

    fn computation(&self, term: Term) -> Computation {
        let mut steps = term.steps;
        for step in &mut steps {
            if let Step::Variable { variable, .. } = step {
                *variable = self.numbers[*variable];
            }
        }
        Computation::new(steps)
    }

    fn condition(&self, cond: Cond) -> Condition {
        let each =
            |operands: Vec<Cond>| operands.into_iter().map(|operand| self.condition(operand)).collect();
        match cond {
            Cond::Constant(truth) => Condition::Constant(truth),
            Cond::Not(operand) => Condition::Not(Box::new(self.condition(*operand))),
            Cond::All(operands) => Condition::All(each(operands)),
            Cond::Any(operands) => Condition::Any(each(operands)),
            Cond::After(..) => unreachable!("the lowering leaves no code in a condition"),
            Cond::Compare(terms, relation) => {
                let [left, right] = *terms;
                let (scalar, subtract) = (left.scalar, Step::Exact(Op::Binary(Binary::Sub, Rounding::EXACT)));
                let difference = self.computation(left.then([right], subtract, scalar));
                let sketch = Test { difference: difference.plain.clone(), relation };
                match difference.is_always_plain() && !scalar.is_float() {
                    true => Condition::Test(Box::new(sketch)),
                    false => Condition::Machine(Box::new(Comparison { difference, sketch })),
                }
            }
        }
    }

    fn access(&mut self, code::Access { address, scalar, size, may_be_unset }: code::Access) -> Access {
        let regions =
            self.targets.objects(&address.object).into_iter().map(|object| self.region(object)).collect();
        let index = |index: crate::frontend::c::objects::Index| Index {
            value: self.computation(index.value),
            stride: index.stride,
            length: index.length,
        };
        Access {
            object: self.computation(address.object),
            regions,
            base: address.base as f64,
            indices: address.indices.into_iter().map(index).collect(),
            scalar,
            size,
            is_typed: !self.lowered.has_casts,
            may_be_unset,
        }
    }

    fn region(&mut self, number: usize) -> Arc<Region> {
        if let Some(known) = self.regions.get(&number) {
            return known.clone();
        }
        let object = &self.lowered.objects[number];
        let cell = |cell: &crate::frontend::c::objects::Cell| Cell {
            start: cell.start,
            size: cell.size,
            scalar: cell.scalar,
            content: match &cell.content {
                Content::Variable(each) | Content::Summary(each) => Expression::variable(self.numbers[*each]),
                Content::Fixed(term) => self.computation(term.clone()).plain,
            },
            is_summary: matches!(cell.content, Content::Summary(_)),
        };
        let region = Arc::new(Region {
            number,
            size: (number != OPAQUE).then_some(object.size),
            cells: object.cells.iter().map(cell).collect(),
            longest: object.cells.iter().map(|cell| cell.size).max().unwrap_or(0),
            has_union: object.has_union,
        });
        self.regions.insert(number, region.clone());
        region
    }
}
