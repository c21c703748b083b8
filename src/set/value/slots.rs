//! The variables of a value, in a persistent tree: a copy costs what changed, and comparisons skip the rest.

use triomphe::Arc;

use crate::form::{Bounds, Filter, Form, Symbol, serial_end};
use crate::num::Interval;

/// A wider input gets a wide symbol. A unit one is faster, but a test could narrow it only to 2⁻⁵³ of this width.
const WIDEST_UNIT: f64 = 1_073_741_824.0;

/// One variable: it equals its form, and lies in its range.
#[derive(Debug)]
pub(crate) struct Slot {
    pub form: Form,
    /// Never empty. A test leaves it alone, so the form's own range may have become tighter.
    pub range: Interval,
    /// A hint: how many widenings have enlarged it since it was assigned.
    pub age: u8,
    /// A hint: if it is the body's, the form has nothing to add to the range.
    pub revision: u32,
}

impl Clone for Slot {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { form: self.form.clone(), ..*self }
    }
}

impl PartialEq for Slot {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.range == other.range && self.age == other.age && self.form == other.form
    }
}

impl Slot {
    #[inline]
    pub const fn new(form: Form, range: Interval) -> Self {
        Self { form, range, age: 0, revision: 0 }
    }

    /// Any real.
    pub fn top() -> Self {
        Self::new(Form::single(0.0, 1.0, Symbol::fresh_wide()), Interval::ENTIRE)
    }

    #[inline]
    pub const fn zero() -> Self {
        Self::new(Form::constant(0.0), Interval::ZERO)
    }

    /// Any member of a non-empty range, independently of everything else.
    #[inline(always)]
    pub fn independent(range: Interval, bounds: &mut Bounds) -> Self {
        Self::input(range, range.hi - range.lo > WIDEST_UNIT, bounds)
    }

    /// [`Self::independent`], with a wide symbol if `is_wide`. The symbol's bounds are then the variable's own, so
    /// tests narrow them without rounding.
    #[inline(always)]
    pub fn input(range: Interval, is_wide: bool, bounds: &mut Bounds) -> Self {
        let unit = if is_wide && !range.is_point() { None } else { Form::spanning(range) };
        let form = unit.unwrap_or_else(|| {
            let symbol = Symbol::fresh_wide();
            bounds.set(symbol, range);
            Form::single(0.0, 1.0, symbol)
        });
        Self::new(form, range)
    }
}

const LEAF_BITS: u32 = 2;
const BRANCH_BITS: u32 = 3;
const LEAF: usize = 1 << LEAF_BITS;
const BRANCH: usize = 1 << BRANCH_BITS;

/// The last leaf is padded with zeros, and the last branch of each level with `Empty`.
#[derive(Clone, Debug)]
enum Tree {
    Empty,
    Leaf(Arc<[Slot; LEAF]>),
    /// Each child has room for `1 << shift` slots.
    Branch {
        shift: u32,
        node: Arc<Node>,
    },
}

#[derive(Clone, Debug)]
struct Node {
    children: [Tree; BRANCH],
    /// No form below has a symbol this new. A loop's symbols are recent, so a search for them skips most nodes.
    serial_end: u64,
}

/// A fixed number of slots.
#[derive(Clone, Debug)]
pub(crate) struct Slots {
    root: Tree,
    len: usize,
    /// How many terms the forms have in all. OCaml asks for the size of every result.
    terms: usize,
}

impl Slots {
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn terms(&self) -> usize {
        self.terms
    }

    #[inline]
    pub fn iter(&self) -> Iter<'_> {
        Iter { slots: self, next_leaf: 0, leaf: [].iter() }
    }

    #[inline]
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { slots: self, number: 0, leaf: self.leaf(0) }
    }

    /// Calls `visit` in order with each slot that may use one of `symbols`, and its index.
    #[inline]
    pub fn for_each_user<'a>(&'a self, symbols: &[Symbol], mut visit: impl FnMut(usize, &'a Slot)) {
        let oldest = symbols.iter().map(|symbol| symbol.serial()).min().unwrap_or(u64::MAX);
        self.root.for_each_user(0, Filter::of(symbols), oldest, &mut visit);
    }

    /// The indices of the slots that use one of the sorted `symbols`.
    pub fn users(&self, symbols: &[Symbol]) -> Vec<usize> {
        let mut users = Vec::new();
        self.for_each_user(symbols, |index, slot| {
            if slot.form.symbols().iter().any(|symbol| symbols.binary_search(symbol).is_ok()) {
                users.push(index);
            }
        });
        users
    }

    #[inline]
    fn leaf(&self, index: usize) -> &[Slot; LEAF] {
        let mut tree = &self.root;
        loop {
            match tree {
                Tree::Leaf(slots) => return slots,
                Tree::Branch { shift, node } => tree = &node.children[(index >> shift) % BRANCH],
                Tree::Empty => unreachable!("slot {index} is padding"),
            }
        }
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, slot: Slot) {
        let leaf = self.root.own_path(index, true);
        self.terms = self.terms + slot.form.len() - leaf[index % LEAF].form.len();
        // The old slot is not copied only to be dropped.
        own_leaf(leaf, index % LEAF)[index % LEAF] = slot;
    }

    /// Keeps the range and the age.
    pub fn set_form(&mut self, index: usize, form: Form) {
        self.set(index, Slot { form, revision: 0, ..self[index] });
    }

    /// Keeps the form and the age. See [`Slot::revision`], which may be 0.
    pub fn set_range(&mut self, index: usize, range: Interval, revision: u32) {
        let slot = &mut own_leaf(self.root.own_path(index, false), LEAF)[index % LEAF];
        (slot.range, slot.revision) = (range, revision);
    }

    pub fn set_age(&mut self, index: usize, age: u8) {
        own_leaf(self.root.own_path(index, false), LEAF)[index % LEAF].age = age;
    }

    /// Appends, in order, the indices at which `other`, of the same length, has another slot.
    #[inline]
    pub fn differences(&self, other: &Self, found: &mut Vec<usize>) {
        if !self.root.is_shared_with(&other.root) {
            self.root.differences(&other.root, 0, found);
        }
    }
}

/// The slots of `leaf`, copied if another value shares them. The copy may lack the one at `unneeded`.
#[inline(always)]
fn own_leaf(leaf: &mut Arc<[Slot; LEAF]>, unneeded: usize) -> &mut [Slot; LEAF] {
    if !leaf.is_unique() {
        copy_leaf(leaf, unneeded);
    }
    Arc::get_mut(leaf).expect("the leaf is not shared")
}

#[inline(never)]
fn copy_leaf(leaf: &mut Arc<[Slot; LEAF]>, unneeded: usize) {
    let [a, b, c, d] = &**leaf;
    let copy = |index: usize, slot: &Slot| if index == unneeded { Slot::zero() } else { slot.clone() };
    *leaf = Arc::new([copy(0, a), copy(1, b), copy(2, c), copy(3, d)]);
}

#[inline(never)]
fn own_node(node: &mut Arc<Node>, has_new_form: bool) -> &mut Node {
    let node = Arc::make_mut(node);
    if has_new_form {
        node.serial_end = serial_end();
    }
    node
}

impl Tree {
    /// The leaf that holds `index`, at the end of a path that no other value shares.
    #[inline(always)]
    fn own_path(&mut self, index: usize, has_new_form: bool) -> &mut Arc<[Slot; LEAF]> {
        let mut tree = self;
        loop {
            match tree {
                Self::Leaf(slots) => return slots,
                Self::Branch { shift, node } => {
                    tree = &mut own_node(node, has_new_form).children[(index >> *shift) % BRANCH]
                }
                Self::Empty => unreachable!("slot {index} is padding"),
            }
        }
    }

    #[inline(always)]
    fn is_shared_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(a), Self::Leaf(b)) => Arc::ptr_eq(a, b),
            (Self::Branch { node: a, .. }, Self::Branch { node: b, .. }) => Arc::ptr_eq(a, b),
            _ => true,
        }
    }

    fn for_each_user<'a>(
        &'a self,
        start: usize,
        filter: Filter,
        oldest: u64,
        visit: &mut impl FnMut(usize, &'a Slot),
    ) {
        match self {
            // The padding uses no symbol.
            Self::Leaf(slots) => {
                for (index, slot) in slots.iter().enumerate().filter(|entry| entry.1.form.may_use(filter)) {
                    visit(start + index, slot);
                }
            }
            Self::Branch { shift, node } if oldest < node.serial_end => {
                for (index, child) in node.children.iter().enumerate() {
                    child.for_each_user(start + (index << shift), filter, oldest, visit);
                }
            }
            _ => {}
        }
    }

    fn differences(&self, other: &Self, start: usize, found: &mut Vec<usize>) {
        match (self, other) {
            (Self::Leaf(a), Self::Leaf(b)) => {
                for index in (0..LEAF).filter(|&index| a[index] != b[index]) {
                    found.push(start + index);
                }
            }
            (Self::Branch { shift, node: a }, Self::Branch { node: b, .. }) => {
                let (a, b) = (&a.children, &b.children);
                for index in (0..BRANCH).filter(|&index| !a[index].is_shared_with(&b[index])) {
                    a[index].differences(&b[index], start + (index << shift), found);
                }
            }
            _ => {}
        }
    }
}

/// Finds a slot at once if it shares a leaf with the last one found.
pub(crate) struct Cursor<'a> {
    slots: &'a Slots,
    number: usize,
    leaf: &'a [Slot; LEAF],
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn get(&mut self, index: usize) -> &'a Slot {
        if index / LEAF != self.number {
            (self.number, self.leaf) = (index / LEAF, self.slots.leaf(index));
        }
        &self.leaf[index % LEAF]
    }
}

/// The slots, in order.
#[derive(Clone)]
pub(crate) struct Iter<'a> {
    slots: &'a Slots,
    next_leaf: usize,
    leaf: std::slice::Iter<'a, Slot>,
}

impl<'a> Iterator for Iter<'a> {
    type Item = &'a Slot;

    #[inline]
    fn next(&mut self) -> Option<&'a Slot> {
        if self.leaf.len() == 0 && self.next_leaf < self.slots.len {
            self.leaf = self.slots.leaf(self.next_leaf)[..LEAF.min(self.slots.len - self.next_leaf)].iter();
            self.next_leaf += LEAF;
        }
        self.leaf.next()
    }

    #[inline]
    fn fold<B, F: FnMut(B, &'a Slot) -> B>(self, start: B, mut step: F) -> B {
        let (slots, start) = (self.slots, self.leaf.fold(start, &mut step));
        (self.next_leaf..slots.len).step_by(LEAF).fold(start, |total, first| {
            slots.leaf(first)[..LEAF.min(slots.len - first)].iter().fold(total, &mut step)
        })
    }
}

impl std::ops::Index<usize> for Slots {
    type Output = Slot;

    #[inline]
    fn index(&self, index: usize) -> &Slot {
        debug_assert!(index < self.len);
        &self.leaf(index)[index % LEAF]
    }
}

fn in_groups<T, const SIZE: usize>(items: Vec<T>, padding: fn() -> T) -> impl Iterator<Item = [T; SIZE]> {
    let groups = items.len().div_ceil(SIZE).max(1);
    let mut items = items.into_iter();
    (0..groups).map(move |_| std::array::from_fn(|_| items.next().unwrap_or_else(padding)))
}

impl FromIterator<Slot> for Slots {
    fn from_iter<I: IntoIterator<Item = Slot>>(slots: I) -> Self {
        let slots: Vec<Slot> = slots.into_iter().collect();
        let (len, mut shift) = (slots.len(), LEAF_BITS);
        let terms = slots.iter().map(|slot| slot.form.len()).sum();
        let mut level: Vec<Tree> = in_groups(slots, Slot::zero).map(Arc::new).map(Tree::Leaf).collect();
        while level.len() > 1 {
            level = in_groups(level, || Tree::Empty)
                .map(|children| Tree::Branch {
                    shift,
                    node: Arc::new(Node { children, serial_end: serial_end() }),
                })
                .collect();
            shift += BRANCH_BITS;
        }
        Self { root: level.swap_remove(0), len, terms }
    }
}
