//! Walks the syntax from the entry, checks its types, inlines its calls and writes [`Code`].

mod access;
mod arithmetic;
mod calls;
mod conditions;
mod declarations;
mod entry;
mod expressions;
mod flow;
mod initializers;
mod library;
mod mathematics;
mod order;
mod points;
mod specifiers;
mod statements;
mod storage;
mod survey;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use lang_c::span::Span;

use super::code::{Code, Cond, Lowered};
use super::objects::{Address, Object};
use super::term::Term;
use super::text::Unit;
use super::types::{Layout, Signature, Type};
use super::{MAX_INLINED_SIZE, Options, at};
use crate::frontend::Parsed;
use crate::program::Mistake;
use calls::Function;
use flow::{Label, Labels};

/// What an expression is worth. Its terms are evaluated when they are used.
#[derive(Clone)]
enum Value {
    Void,
    Number(Term),
    /// The place that it points to.
    Pointer(Place),
    /// A struct or a union, which is copied from there.
    Record(Place),
}

#[derive(Clone)]
struct Place {
    address: Address,
    ty: Type,
}

/// An expression whose use is not yet known.
enum Operand {
    Value(Value),
    Place(Place),
    /// An `int` that is 0 or 1.
    Truth(Cond),
}

#[derive(Clone)]
enum Binding {
    Object(usize, Type),
    /// An enumerator, or a local that never changes.
    Value(Value),
    Type(Type),
    Function {
        signature: Rc<Signature>,
        is_library: bool,
    },
}

#[derive(Default)]
struct Scope<'a> {
    names: HashMap<&'a str, Binding>,
    tags: HashMap<&'a str, Type>,
    /// The variables of its automatic objects.
    variables: Vec<usize>,
    /// Whether a jump may skip its declarations.
    has_labels: bool,
}

/// The function that is being inlined, or the top level of a file.
#[derive(Default)]
struct Frame<'a> {
    unit: usize,
    function: Option<Rc<Function<'a>>>,
    scopes: Vec<Scope<'a>>,
    /// The variables of its automatic objects so far.
    locals: Vec<usize>,
    result: Option<Place>,
    on_return: Option<Label>,
    on_break: Option<Label>,
    on_continue: Option<Label>,
    /// The labels that a `goto` can still reach.
    ahead: Vec<(&'a str, Label)>,
}

struct Lowering<'a> {
    units: &'a [Unit],
    options: &'a Options,
    layout: Layout,
    /// Its code is the block that is being written.
    out: Lowered,
    /// Gives the objects of static duration their first values.
    prologue: Vec<Code>,
    /// The top level of each unit.
    files: Vec<Scope<'a>>,
    symbols: declarations::Symbols<'a>,
    storage: storage::Storage,
    labels: Labels,
    order: order::Log,
    frame: Frame<'a>,
    callers: Vec<Frame<'a>>,
    loop_depth: usize,
    /// How much of [`MAX_INLINED_SIZE`] is spent.
    size: usize,
}

pub fn lower(units: &[Unit], options: &Options) -> Parsed<Lowered> {
    let out = Lowered {
        code: Vec::new(),
        variables: Vec::new(),
        objects: vec![Object::default(), Object::default()],
        points: BTreeMap::new(),
        start: 0,
        exposed: Vec::new(),
        has_casts: false,
        doubts: Vec::new(),
        approximations: Vec::new(),
    };
    let mut lowering = Lowering {
        units,
        options,
        layout: Layout { model: options.data_model, records: Vec::new() },
        out,
        prologue: Vec::new(),
        files: units.iter().map(|_| Scope::default()).collect(),
        symbols: declarations::Symbols::default(),
        storage: storage::Storage::default(),
        labels: Labels::default(),
        order: order::Log::default(),
        frame: Frame::default(),
        callers: Vec::new(),
        loop_depth: 0,
        size: 0,
    };
    lowering.declare_units()?;
    lowering.run_entry()?;
    Ok(lowering.out)
}

impl<'a> Lowering<'a> {
    fn unit(&self) -> &'a Unit {
        &self.units[self.frame.unit]
    }

    /// The place in the listing at which a node starts.
    fn offset(&self, span: Span) -> usize {
        self.unit().places.of(span.start)
    }

    fn mistake(&self, span: Span, cause: impl Into<String>) -> Mistake {
        at(self.offset(span), cause)
    }

    fn spend(&mut self, size: usize, offset: usize) -> Parsed<()> {
        self.size = self.size.saturating_add(size);
        if self.size <= MAX_INLINED_SIZE {
            return Ok(());
        }
        Err(too_large(offset))
    }

    fn lookup(&self, name: &str) -> Option<&Binding> {
        self.visible_scopes().find_map(|scope| scope.names.get(name))
    }

    /// The innermost first.
    fn visible_scopes(&self) -> impl Iterator<Item = &Scope<'a>> {
        self.frame.scopes.iter().rev().chain([&self.files[self.frame.unit]])
    }

    fn innermost(&mut self) -> &mut Scope<'a> {
        self.frame.scopes.last_mut().unwrap_or(&mut self.files[self.frame.unit])
    }

    fn bind(&mut self, name: &'a str, binding: Binding) {
        self.innermost().names.insert(name, binding);
    }
}

fn too_large(offset: usize) -> Mistake {
    let cause = "operations and variables, once every call is inlined";
    at(offset, format!("the program passes the limit of {MAX_INLINED_SIZE} {cause}"))
}

fn not_modelled(offset: usize, what: &str) -> Mistake {
    at(offset, format!("not modelled: {what}"))
}
