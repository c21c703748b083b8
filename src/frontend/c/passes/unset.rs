//! Marks the reads that some path reaches before any write. The analysis then tells whether an execution does.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use super::pointers::Targets;
use crate::frontend::c::code::{Access, Code, Cond, Kind, Lowered};
use crate::frontend::c::objects::Object;
use crate::frontend::c::term::Term;
use crate::program::machine::Step;

/// The variables that may be unset. None where no path leads.
type Unset = Option<Rc<BTreeSet<usize>>>;

struct Marker<'a> {
    objects: &'a [Object],
    targets: &'a Targets,
    arrivals: HashMap<usize, Unset>,
    found: Reads,
}

#[derive(Default)]
pub struct Reads {
    /// The variables that may be read while they are unset.
    pub doubted: HashSet<usize>,
    /// Those that may be unset when an endless loop starts. None if there is no such loop.
    pub late: Option<HashSet<usize>>,
}

pub fn mark_reads(lowered: &mut Lowered, targets: &Targets) -> Reads {
    let mut marker =
        Marker { objects: &lowered.objects, targets, arrivals: HashMap::new(), found: Reads::default() };
    marker.block(&mut lowered.code, Some(Rc::default()));
    marker.found
}

fn merge(left: Unset, right: Unset) -> Unset {
    match (left, right) {
        (Some(left), Some(right)) if Rc::ptr_eq(&left, &right) || right.is_subset(&left) => Some(left),
        (Some(left), Some(right)) => Some(Rc::new(left.union(&right).copied().collect())),
        (left, right) => left.or(right),
    }
}

fn written(mut unset: Rc<BTreeSet<usize>>, variables: &[usize]) -> Unset {
    for variable in variables {
        if unset.contains(variable) {
            Rc::make_mut(&mut unset).remove(variable);
        }
    }
    Some(unset)
}

impl Marker<'_> {
    fn block(&mut self, code: &mut [Code], unset: Unset) -> Unset {
        code.iter_mut().try_fold(unset?, |unset, each| self.statement(&mut each.kind, unset))
    }

    /// A loop needs one pass: what its body declares, it declares again before reading it.
    fn statement(&mut self, kind: &mut Kind, mut unset: Rc<BTreeSet<usize>>) -> Unset {
        match kind {
            Kind::Point | Kind::UnknownCall => {}
            Kind::Halt | Kind::Fail => return None,
            Kind::Assume(cond) => self.cond(cond, &unset),
            Kind::Copy(target, term) if term.as_variable().is_some_and(|source| unset.contains(&source)) => {
                self.found.doubted.extend(term.as_variable());
                Rc::make_mut(&mut unset).insert(*target);
            }
            Kind::Assign(target, term) | Kind::Copy(target, term) => {
                self.term(term, &unset);
                return written(unset, &[*target]);
            }
            Kind::Input(target, _) => return written(unset, &[*target]),
            Kind::Havoc(targets)
            | Kind::UnknownResult(targets)
            | Kind::Zero(targets)
            | Kind::Release(targets) => {
                return written(unset, targets);
            }
            Kind::Declare(variables) => Rc::make_mut(&mut unset).extend(variables.iter()),
            Kind::Load(target, access) => {
                self.address(access, &unset);
                let objects = self.targets.objects(&access.address.object);
                let cells = objects
                    .iter()
                    .filter(|_| !unset.is_empty())
                    .flat_map(|&object| self.objects[object].variables());
                let doubted: Vec<usize> = cells.filter(|variable| unset.contains(variable)).collect();
                access.may_be_unset = !doubted.is_empty();
                self.found.doubted.extend(doubted);
                return written(unset, &[*target]);
            }
            Kind::Store(access, term) => {
                self.address(access, &unset);
                self.term(term, &unset);
                // The other members of a union are then free, and not unset.
                let object = access.address.known_object().map(|object| &self.objects[object]);
                let shared = object.into_iter().filter(|object| object.has_union).flat_map(Object::variables);
                return written(unset, &shared.collect::<Vec<_>>());
            }
            Kind::If(cond, then, otherwise) => {
                self.cond(cond, &unset);
                return merge(self.block(then, Some(unset.clone())), self.block(otherwise, Some(unset)));
            }
            Kind::While(looping) => {
                self.cond(&mut looping.guard, &unset);
                if looping.is_final {
                    self.found.late.get_or_insert_default().extend(unset.iter());
                }
                let end = self.block(&mut looping.body, Some(unset.clone()));
                return merge(Some(unset), end).filter(|_| !matches!(looping.guard, Cond::Constant(true)));
            }
            Kind::Labelled(label, body) => {
                let end = self.block(body, Some(unset));
                return merge(end, self.arrivals.remove(label).flatten());
            }
            Kind::Exit(label) => {
                let arrived = self.arrivals.entry(*label).or_default();
                *arrived = merge(arrived.take(), Some(unset));
                return None;
            }
        }
        Some(unset)
    }

    fn term(&mut self, term: &mut Term, unset: &BTreeSet<usize>) {
        for step in &mut term.steps {
            if let Step::Variable { variable, may_be_unset, .. } = step
                && unset.contains(variable)
            {
                *may_be_unset = true;
                self.found.doubted.insert(*variable);
            }
        }
    }

    fn address(&mut self, access: &mut Access, unset: &BTreeSet<usize>) {
        self.term(&mut access.address.object, unset);
        access.address.indices.iter_mut().for_each(|index| self.term(&mut index.value, unset));
    }

    fn cond(&mut self, cond: &mut Cond, unset: &BTreeSet<usize>) {
        match cond {
            Cond::Constant(_) | Cond::After(..) => {}
            Cond::Compare(terms, _) => terms.iter_mut().for_each(|term| self.term(term, unset)),
            Cond::Not(operand) => self.cond(operand, unset),
            Cond::All(operands) | Cond::Any(operands) => {
                operands.iter_mut().for_each(|each| self.cond(each, unset))
            }
        }
    }
}
