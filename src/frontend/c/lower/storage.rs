//! Makes variables and objects, and ends their lives. With no recursion, each declaration needs only one
//! object, which all the calls of its function share.

use std::collections::{HashMap, HashSet};

use lang_c::span::Span;

use super::{Lowering, Place, too_large};
use crate::frontend::Parsed;
use crate::frontend::c::code::{Code, Kind};
use crate::frontend::c::objects::{Address, Cell, Content, Object, Parts, Variable};
use crate::frontend::c::term::Term;
use crate::frontend::c::types::Type;
use crate::frontend::c::{MAX_INLINED_SIZE, at};
use crate::program::machine::Scalar;

#[derive(Default)]
pub struct Storage {
    /// The variables that the open scopes will release, in order.
    pub live: Vec<usize>,
    /// The temporaries that are not in use.
    spare: Vec<usize>,
    reusable: HashSet<usize>,
    /// By unit and span, with the type that each was made for.
    by_site: HashMap<(usize, usize, usize), (usize, Type)>,
    /// How often each name has been given.
    names: HashMap<String, usize>,
    /// The variables that last as long as the program.
    pub statics: Vec<usize>,
}

impl Lowering<'_> {
    /// Runs `work`, and releases the variables that come to life in it.
    pub(super) fn releasing<T>(
        &mut self,
        offset: usize,
        work: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let height = self.storage.live.len();
        let result = work(self)?;
        self.release(height, offset);
        Ok(result)
    }

    pub(super) fn release(&mut self, height: usize, offset: usize) {
        let ending = self.storage.live.split_off(height);
        self.storage.spare.extend(ending.iter().filter(|each| self.storage.reusable.contains(each)));
        let has_left = matches!(self.out.code.last(), Some(Code { kind: Kind::Exit(_) | Kind::Halt, .. }));
        if !ending.is_empty() && !has_left {
            self.emit(offset, Kind::Release(ending));
        }
    }

    fn variable(&mut self, name: String, scalar: Scalar, is_reported: bool) -> usize {
        let is_reported = is_reported && !matches!(scalar, Scalar::Object | Scalar::Offset);
        self.out.variables.push(Variable { name, scalar, is_reported, is_summary: false });
        self.out.variables.len() - 1
    }

    /// A variable for the running statement. Those for objects are not used again, which would mix their targets.
    pub(super) fn temporary(&mut self, name: &str, scalar: Scalar) -> usize {
        let fits = |&each: &usize| {
            self.out.variables[each].scalar == scalar && self.out.variables[each].name == name
        };
        let variable = match self.storage.spare.iter().rposition(fits) {
            Some(index) => self.storage.spare.remove(index),
            None => self.variable(name.into(), scalar, false),
        };
        if scalar != Scalar::Object {
            self.storage.reusable.insert(variable);
        }
        self.storage.live.push(variable);
        variable
    }

    /// Lets the last operation write to `target`, if it wrote the temporary that `value` is.
    pub(super) fn retarget(&mut self, value: &Term, target: usize) -> bool {
        let Some(Code { kind: Kind::Input(written, _) | Kind::Load(written, _), .. }) =
            self.out.code.last_mut()
        else {
            return false;
        };
        let is_possible = value.as_variable() == Some(*written)
            && self.storage.live.last() == Some(written)
            && self.storage.reusable.contains(written)
            && self.out.variables[*written].scalar == self.out.variables[target].scalar;
        if is_possible {
            self.storage.spare.extend(self.storage.live.pop());
            *written = target;
        }
        is_possible
    }

    /// The value that `term` has now.
    pub(super) fn saved(&mut self, term: Term, offset: usize) -> Term {
        if term.is_fixed() {
            return term;
        }
        let (scalar, variable) = (term.scalar, self.temporary("temporary", term.scalar));
        self.emit(offset, Kind::Assign(variable, term));
        Term::variable(variable, scalar, offset)
    }

    /// The place that `place` is now.
    pub(super) fn pinned(&mut self, mut place: Place, offset: usize) -> Place {
        place.address.object = self.saved(place.address.object, offset);
        for index in &mut place.address.indices {
            index.value = self.saved(index.value.clone(), offset);
        }
        place
    }

    /// An object with no cells yet. A name that is taken gets a number, as in `i#2`.
    pub(super) fn new_object(&mut self, name: &str) -> usize {
        let count = self.storage.names.entry(name.into()).and_modify(|count| *count += 1).or_insert(1);
        let name = if *count == 1 { name.into() } else { format!("{name}#{count}") };
        self.out.objects.push(Object { name, ..Object::default() });
        self.out.objects.len() - 1
    }

    pub(super) fn size_of(&self, ty: &Type, offset: usize) -> Parsed<u64> {
        self.layout.size(ty).ok_or_else(|| at(offset, "this type is incomplete, or larger than a terabyte"))
    }

    pub(super) fn parts(&mut self, ty: &Type, offset: usize) -> Parsed<Parts> {
        self.size_of(ty, offset)?;
        let parts = Parts::usual(&self.layout, ty, MAX_INLINED_SIZE).ok_or_else(|| too_large(offset))?;
        self.spend(parts.list.len(), offset)?;
        Ok(parts)
    }

    /// Gives an object a variable for each of its parts.
    pub(super) fn allocate(
        &mut self,
        object: usize,
        ty: &Type,
        is_reported: bool,
        offset: usize,
    ) -> Parsed<()> {
        let parts = self.parts(ty, offset)?;
        for part in parts.list {
            let name = format!("{}{}", self.out.objects[object].name, part.path);
            let variable = self.variable(name, part.scalar, is_reported);
            self.out.variables[variable].is_summary = part.is_summary;
            let content =
                if part.is_summary { Content::Summary(variable) } else { Content::Variable(variable) };
            let cell = Cell { start: part.start, size: part.size, scalar: part.scalar, content };
            self.out.objects[object].cells.push(cell);
        }
        self.out.objects[object].has_union = parts.has_union;
        self.out.objects[object].size = self.size_of(ty, offset)?;
        Ok(())
    }

    pub(super) fn variables_of(&self, object: usize) -> Vec<usize> {
        self.out.objects[object].variables().collect()
    }

    /// The object that was made at `site` before, and its type.
    pub(super) fn made_at(&self, site: Span) -> Option<(usize, Type)> {
        self.storage.by_site.get(&(self.frame.unit, site.start, site.end)).cloned()
    }

    pub(super) fn remember(&mut self, site: Span, object: usize, ty: &Type) {
        self.storage.by_site.insert((self.frame.unit, site.start, site.end), (object, ty.clone()));
    }

    /// The object of an automatic declaration, which is reported if `is_reported`.
    pub(super) fn automatic(
        &mut self,
        site: Span,
        name: &str,
        ty: &Type,
        is_reported: bool,
    ) -> Parsed<usize> {
        // The length of an array may depend on a constant argument.
        if let Some((object, _)) = self.made_at(site).filter(|(_, made)| self.layout.agree(made, ty)) {
            return Ok(object);
        }
        let object = self.new_object(name);
        self.allocate(object, ty, is_reported, self.offset(site))?;
        self.remember(site, object, ty);
        Ok(object)
    }

    /// Keeps the running statement from releasing an anonymous object, whose address may be kept.
    pub(super) fn outlive_statement(&mut self, object: usize) {
        let variables: HashSet<usize> = self.out.objects[object].variables().collect();
        self.storage.live.retain(|each| !variables.contains(each));
    }

    /// An unset object for the result of the expression at `site`, which the running scope releases.
    pub(super) fn anonymous(&mut self, site: Span, name: &str, ty: &Type) -> Parsed<Place> {
        let object = self.automatic(site, name, ty, false)?;
        let variables = self.variables_of(object);
        self.spend(variables.len(), self.offset(site))?;
        self.storage.live.extend(&variables);
        self.order.ignore(&variables);
        self.emit(self.offset(site), Kind::Declare(variables));
        Ok(Place { address: Address::of(object), ty: ty.shape.clone().into() })
    }
}
