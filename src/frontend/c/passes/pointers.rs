//! The objects that each pointer may ever point into, whatever the order of the statements (Andersen's analysis).
//! It only bounds what an access may touch. The state says which of them it does.

use std::collections::{BTreeSet, HashMap};

use crate::frontend::c::code::{Kind, Lowered, walk};
use crate::frontend::c::objects::{Cell, Content, NULL, OPAQUE, Object};
use crate::frontend::c::term::Term;
use crate::program::machine::Scalar;

#[derive(Default)]
pub struct Targets {
    by_variable: HashMap<usize, BTreeSet<usize>>,
    /// The objects that a function without a body can reach.
    pub exposed: BTreeSet<usize>,
    has_grown: bool,
}

fn pointers_in(object: &Object) -> impl Iterator<Item = &Cell> {
    object.cells.iter().filter(|cell| cell.scalar == Scalar::Object)
}

impl Targets {
    pub fn of(lowered: &Lowered) -> Self {
        let (mut flows, mut has_unknown) = (Vec::new(), false);
        walk(&lowered.code, &mut |code| match &code.kind {
            Kind::Assign(_, term) | Kind::Copy(_, term) | Kind::Store(_, term)
                if term.scalar == Scalar::Object =>
            {
                flows.push(&code.kind)
            }
            Kind::Load(_, access) if access.scalar == Scalar::Object => flows.push(&code.kind),
            Kind::UnknownCall => has_unknown = true,
            _ => {}
        });
        let external =
            (0..lowered.objects.len()).filter(|&each| has_unknown && lowered.objects[each].is_external);
        let mut targets = Self { exposed: external.collect(), has_grown: true, ..Self::default() };
        while std::mem::take(&mut targets.has_grown) {
            flows.iter().for_each(|flow| targets.follow(flow, &lowered.objects));
            targets.expose(lowered);
        }
        targets
    }

    /// The objects that a term of [`Scalar::Object`] may be.
    pub fn objects(&self, term: &Term) -> BTreeSet<usize> {
        match term.as_whole() {
            Some(object) => [object as usize].into_iter().filter(|&each| each != NULL).collect(),
            None => term
                .as_variable()
                .and_then(|variable| self.by_variable.get(&variable))
                .cloned()
                .unwrap_or_default(),
        }
    }

    /// Every object that a variable may point into.
    pub fn escaped(&self) -> BTreeSet<usize> {
        self.by_variable.values().flatten().copied().collect()
    }

    /// What the pointers stored in `holders` may point into.
    fn held(&self, holders: &BTreeSet<usize>, objects: &[Object]) -> BTreeSet<usize> {
        let held = |cell: &Cell| match &cell.content {
            Content::Fixed(term) => self.objects(term),
            Content::Variable(each) | Content::Summary(each) => {
                self.by_variable.get(each).cloned().unwrap_or_default()
            }
        };
        holders.iter().flat_map(|&holder| pointers_in(&objects[holder])).flat_map(held).collect()
    }

    fn add(&mut self, variable: usize, objects: &BTreeSet<usize>) {
        let known = self.by_variable.entry(variable).or_default();
        let count = known.len();
        known.extend(objects);
        self.has_grown |= known.len() > count;
    }

    fn store(&mut self, holders: &BTreeSet<usize>, stored: &BTreeSet<usize>, objects: &[Object]) {
        let cells = holders.iter().flat_map(|&holder| pointers_in(&objects[holder]));
        cells.filter_map(Cell::variable).for_each(|variable| self.add(variable, stored));
    }

    fn follow(&mut self, flow: &Kind, objects: &[Object]) {
        match flow {
            Kind::Assign(variable, term) | Kind::Copy(variable, term) => {
                self.add(*variable, &self.objects(term))
            }
            Kind::Load(variable, access) => {
                self.add(*variable, &self.held(&self.objects(&access.address.object), objects))
            }
            Kind::Store(access, term) => {
                self.store(&self.objects(&access.address.object), &self.objects(term), objects)
            }
            _ => {}
        }
    }

    /// Unknown code follows the pointers that it can reach, and may point them at anything else that it can.
    fn expose(&mut self, lowered: &Lowered) {
        let mut exposed = self.held(&self.exposed, &lowered.objects);
        exposed.extend(lowered.exposed.iter().flat_map(|term| self.objects(term)));
        exposed.extend(self.exposed.iter().copied().chain([OPAQUE]));
        self.has_grown |= exposed.len() > self.exposed.len();
        self.store(&exposed, &exposed, &lowered.objects);
        self.exposed = exposed;
    }
}
