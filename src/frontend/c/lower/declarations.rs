//! Declarations, at the top of a file and in a block, and the linking of several files.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use lang_c::ast::{
    Declaration, ExternalDeclaration, FunctionDefinition, Identifier, Initializer, StaticAssert,
    StorageClassSpecifier as Class,
};
use lang_c::span::{Node, Span};

use super::survey::Survey;
use super::{Binding, Function, Lowering, Place, Value, not_modelled};
use crate::frontend::Parsed;
use crate::frontend::c::at;
use crate::frontend::c::code::Kind;
use crate::frontend::c::objects::Address;
use crate::frontend::c::types::{Shape, Type};

/// A name, and the unit that it is private to.
type Symbol<'a> = (&'a str, Option<usize>);

#[derive(Default)]
pub struct Symbols<'a> {
    pub functions: BTreeMap<Symbol<'a>, Rc<Function<'a>>>,
    globals: HashMap<Symbol<'a>, usize>,
    /// The global objects that have no initializer so far.
    pending: BTreeMap<usize, Pending>,
}

struct Pending {
    ty: Type,
    offset: usize,
    /// Whether some declaration has no `extern`.
    is_defined: bool,
}

impl<'a> Lowering<'a> {
    pub(super) fn declare_units(&mut self) -> Parsed<()> {
        for (index, unit) in self.units.iter().enumerate() {
            self.frame.unit = index;
            for each in &unit.tree.0 {
                match &each.node {
                    ExternalDeclaration::Declaration(declaration) => self.declaration(declaration)?,
                    ExternalDeclaration::StaticAssert(assertion) => self.static_assertion(assertion)?,
                    ExternalDeclaration::FunctionDefinition(definition) => {
                        self.definition(&definition.node)?
                    }
                }
            }
        }
        self.complete_globals()
    }

    /// A definition without an initializer is 0, and an object that no file defines holds any value.
    fn complete_globals(&mut self) -> Parsed<()> {
        for (object, Pending { ty, offset, is_defined }) in std::mem::take(&mut self.symbols.pending) {
            if !is_defined && self.layout.size(&ty).is_none() {
                continue;
            }
            self.allocate(object, &ty, true, offset)?;
            let variables = self.variables_of(object);
            self.storage.statics.extend(&variables);
            let code = self.block(|this| {
                if is_defined {
                    this.emit(offset, Kind::Zero(variables));
                } else {
                    this.take_inputs(object, offset)?;
                }
                Ok(())
            })?;
            self.prologue.extend(code);
        }
        Ok(())
    }

    pub(super) fn static_assertion(&mut self, assertion: &'a Node<StaticAssert>) -> Parsed<()> {
        match self.whole_constant(&assertion.node.expression)? {
            0 => Err(self.mistake(assertion.span, "this static assertion is false")),
            _ => Ok(()),
        }
    }

    fn definition(&mut self, definition: &'a FunctionDefinition) -> Parsed<()> {
        let specified = self.specified(&definition.specifiers)?;
        let (Some(name), Type { shape: Shape::Function(signature), .. }) =
            self.declared(specified.ty, Some(&definition.declarator))?
        else {
            return Err(self.mistake(definition.declarator.span, "only a function can have a body"));
        };
        let (unit, span, name) = (self.frame.unit, name.span, name.node.name.as_str());
        self.bind(name, Binding::Function { signature: signature.clone(), is_library: false });
        let body = &definition.statement;
        let function = Rc::new(Function { name, unit, span, signature, body, survey: Survey::of(body) });
        let is_private =
            specified.class == Some(&Class::Static) || self.symbols.globals.contains_key(&(name, Some(unit)));
        let functions = &mut self.symbols.functions;
        let mut is_new = functions.insert((name, Some(unit)), function.clone()).is_none();
        if !is_private {
            is_new &= functions.insert((name, None), function).is_none() || specified.is_inline;
        }
        if is_new { Ok(()) } else { Err(self.mistake(span, format!("`{name}` is defined twice"))) }
    }

    pub(super) fn declaration(&mut self, declaration: &'a Node<Declaration>) -> Parsed<()> {
        let specified = self.specified(&declaration.node.specifiers)?;
        for each in &declaration.node.declarators {
            let (Some(name), ty) = self.declared(specified.ty.clone(), Some(&each.node.declarator))? else {
                continue;
            };
            let initializer = each.node.initializer.as_ref();
            match (specified.class, &ty.shape) {
                (Some(Class::Typedef), _) => self.bind(&name.node.name, Binding::Type(ty)),
                (class, Shape::Function(signature)) => {
                    if class == Some(&Class::Static) {
                        // Its definition need not say `static` again.
                        self.symbols.globals.insert((&name.node.name, Some(self.frame.unit)), 0);
                    }
                    let is_library = self.unit().places.is_library(name.span.start);
                    self.bind(
                        &name.node.name,
                        Binding::Function { signature: signature.clone(), is_library },
                    );
                }
                (class, _) if self.frame.scopes.is_empty() || class == Some(&Class::Extern) => {
                    self.global(name, ty, class, initializer)?;
                }
                (Some(Class::Static), _) => self.static_local(name, ty, initializer)?,
                _ => self.local(name, ty, initializer)?,
            }
        }
        Ok(())
    }

    fn global(
        &mut self,
        identifier: &'a Node<Identifier>,
        ty: Type,
        class: Option<&Class>,
        initializer: Option<&'a Node<Initializer>>,
    ) -> Parsed<()> {
        let (name, offset) = (identifier.node.name.as_str(), self.offset(identifier.span));
        let private = (name, Some(self.frame.unit));
        let is_private = class == Some(&Class::Static) || self.symbols.globals.contains_key(&private);
        let symbol = if is_private { private } else { (name, None) };
        let object = match self.symbols.globals.get(&symbol) {
            Some(&object) => object,
            None => {
                let object = self.new_object(name);
                self.out.objects[object].is_external = !is_private;
                self.symbols.globals.insert(symbol, object);
                self.symbols.pending.insert(object, Pending { ty: ty.clone(), offset, is_defined: false });
                object
            }
        };
        self.bind(name, Binding::Object(object, ty.clone()));
        if let Some(initializer) = initializer {
            self.symbols
                .pending
                .remove(&object)
                .ok_or_else(|| at(offset, format!("`{name}` is defined twice")))?;
            let ty = self.define_static(object, ty, Some(initializer), offset)?;
            self.bind(name, Binding::Object(object, ty));
        } else if let Some(pending) = self.symbols.pending.get_mut(&object) {
            let is_defined = class != Some(&Class::Extern);
            if is_defined || self.layout.size(&pending.ty).is_none() {
                *pending = Pending { ty, offset, is_defined: is_defined || pending.is_defined };
            }
        }
        if self.frame.scopes.is_empty() { Ok(()) } else { self.complete_globals() }
    }

    fn static_local(
        &mut self,
        name: &'a Node<Identifier>,
        ty: Type,
        initializer: Option<&'a Node<Initializer>>,
    ) -> Parsed<()> {
        let (object, ty) = match self.made_at(name.span) {
            Some(made) => made,
            None => {
                let object = self.new_object(&self.qualified_name(&name.node.name));
                self.bind(&name.node.name, Binding::Object(object, ty.clone()));
                let ty = self.define_static(object, ty, initializer, self.offset(name.span))?;
                self.remember(name.span, object, &ty);
                (object, ty)
            }
        };
        self.bind(&name.node.name, Binding::Object(object, ty));
        Ok(())
    }

    /// Returns the type, which the initializer may complete.
    fn define_static(
        &mut self,
        object: usize,
        mut ty: Type,
        initializer: Option<&'a Node<Initializer>>,
        offset: usize,
    ) -> Parsed<Type> {
        let (mark, height) = (self.order.mark(), self.storage.live.len());
        let code = self.block(|this| {
            let items = initializer.map_or(Ok(Vec::new()), |given| this.items(&mut ty, given))?;
            if !this.fix(object, &ty, &items, offset)? {
                this.allocate(object, &ty, true, offset)?;
                this.storage.statics.extend(this.variables_of(object));
                this.fill(object, items, offset)?;
            }
            this.release(height, offset);
            Ok(())
        })?;
        self.order.condense(mark, &self.variables_of(object));
        self.prologue.extend(code);
        Ok(ty)
    }

    /// The locals of the entry go by their bare names, and the others as `function::name`.
    fn qualified_name(&self, name: &str) -> String {
        match &self.frame.function {
            Some(function) if !self.is_in_entry() => format!("{}::{name}", function.name),
            _ => name.into(),
        }
    }

    pub(super) fn is_in_entry(&self) -> bool {
        self.callers.len() == 1
    }

    /// Brings an automatic object to life, unset. Those of the entry are reported, and so are never released.
    pub(super) fn begin_life(&mut self, name: &'a str, site: Span, ty: &Type) -> Parsed<usize> {
        let object = self.automatic(site, &self.qualified_name(name), ty, self.is_in_entry())?;
        let variables = self.variables_of(object);
        self.spend(variables.len(), self.offset(site))?;
        if !self.is_in_entry() {
            self.storage.live.extend(&variables);
            self.frame.locals.extend(&variables);
        }
        let is_addressed =
            self.frame.function.as_ref().is_none_or(|each| each.survey.addressed.contains(name));
        if !is_addressed && matches!(ty.shape, Shape::Number(_) | Shape::Pointer(_)) {
            self.order.private.extend(&variables);
        }
        self.innermost().variables.extend(&variables);
        self.emit(self.offset(site), Kind::Declare(variables));
        self.bind(name, Binding::Object(object, ty.clone()));
        Ok(object)
    }

    fn local(
        &mut self,
        identifier: &'a Node<Identifier>,
        mut ty: Type,
        initializer: Option<&'a Node<Initializer>>,
    ) -> Parsed<()> {
        let (name, site, offset) =
            (identifier.node.name.as_str(), identifier.span, self.offset(identifier.span));
        let Some(initializer) = initializer else {
            if matches!(ty.shape, Shape::Array(_, None)) {
                return Err(not_modelled(
                    offset,
                    &format!("`{name}`, an array whose length is not constant"),
                ));
            }
            return self.begin_life(name, site, &ty).map(drop);
        };
        // Its initializer may name it, as in `sizeof *p`, before it is known whether it needs an object.
        let is_early = self.layout.size(&ty).is_some() && self.mentions(initializer, name);
        let early = if is_early { Some(self.begin_life(name, site, &ty)?) } else { None };
        let height = self.storage.live.len();
        let items = self.items(&mut ty, initializer)?;
        let is_aggregate = matches!(ty.shape, Shape::Array(..) | Shape::Record(_));
        match &items[..] {
            [item] if !is_aggregate && early.is_none() => {
                return self.define(name, site, &ty, item.value.clone(), height);
            }
            _ if early.is_none() && ty.is_const && items.iter().all(|item| item.is_fixed()) => {
                let table = self.new_object(&self.qualified_name(name));
                if self.fix(table, &ty, &items, offset)? {
                    self.bind(name, Binding::Object(table, ty));
                    return Ok(());
                }
            }
            _ => {}
        }
        let temporaries = self.storage.live.split_off(height);
        let object = early.map_or_else(|| self.begin_life(name, site, &ty), Ok)?;
        self.releasing(offset, |this| {
            this.storage.live.extend(temporaries);
            this.fill(object, items, offset)
        })
    }

    fn mentions(&self, initializer: &Node<Initializer>, name: &str) -> bool {
        let text = &self.unit().text[initializer.span.start..initializer.span.end];
        text.split(|each: char| !each.is_alphanumeric() && each != '_').any(|word| word == name)
    }

    /// Declares a local or a parameter with its first value. The temporaries above `height` are the value's.
    ///
    /// One that never changes is replaced by its value where that is a constant, or a pointer.
    pub(super) fn define(
        &mut self,
        name: &'a str,
        site: Span,
        ty: &Type,
        value: Value,
        height: usize,
    ) -> Parsed<()> {
        let offset = self.offset(site);
        let is_mutated =
            self.frame.function.as_ref().is_none_or(|function| function.survey.mutated.contains(name));
        let is_steady = !is_mutated && !ty.is_volatile && !self.innermost().has_labels;
        let constant = match &value {
            Value::Pointer(target) if is_steady => {
                let target = self.pinned(target.clone(), offset);
                self.bind(name, Binding::Value(Value::Pointer(target)));
                return Ok(());
            }
            Value::Number(term) if is_steady && term.is_fixed() => Some(Binding::Value(value.clone())),
            _ => None,
        };
        if constant.is_none() || self.options.has_points || self.is_in_entry() {
            // An operation that made the value can then write it in place, which leaves nothing to declare.
            let temporaries = self.storage.live.split_off(height);
            let object = self.begin_life(name, site, ty)?;
            self.out.code.pop_if(|_| matches!(value, Value::Number(_)));
            self.releasing(offset, |this| {
                this.storage.live.extend(temporaries);
                this.store(&Place { address: Address::of(object), ty: ty.clone() }, value, offset).map(drop)
            })?;
        }
        constant.into_iter().for_each(|constant| self.bind(name, constant));
        Ok(())
    }
}
