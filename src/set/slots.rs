//! The variables of a value, in a persistent tree: a copy costs what changed, and comparisons skip the rest.

use std::sync::Arc;

use crate::form::{Bounds, Form, Linear, Symbol};
use crate::num::Interval;

/// One variable: it equals its form, and lies in its range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slot {
    pub form: Form,
    /// Never empty. A test leaves it alone, so the form's own range may have become tighter.
    pub range: Interval,
    /// How many widenings have enlarged it since it was assigned.
    pub age: u8,
}

impl Slot {
    #[inline]
    pub fn new(form: Form, range: Interval) -> Self {
        Self { form, range, age: 0 }
    }

    /// Any real.
    pub fn top() -> Self {
        Self::new(Form::single(0.0, 1.0, Symbol::fresh_wide()), Interval::ENTIRE)
    }

    pub fn zero() -> Self {
        Self::new(Form::constant(0.0), Interval::ZERO)
    }

    /// Any member of a non-empty range, independently of everything else.
    pub fn independent(range: Interval, bounds: &mut Bounds) -> Self {
        let mut linear = Linear::default();
        linear.constant = range;
        Self::new(linear.finish(bounds), range)
    }
}

const LEAF_BITS: u32 = 2;
const BRANCH_BITS: u32 = 3;

#[derive(Clone, Debug)]
enum Tree {
    Leaf(Arc<[Slot]>),
    /// Each child but the last holds `1 << shift` slots.
    Branch {
        shift: u32,
        children: Arc<[Tree]>,
    },
}

/// A fixed number of slots.
#[derive(Clone, Debug)]
pub(crate) struct Slots {
    root: Tree,
    len: usize,
}

impl Slots {
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn iter(&self) -> impl Iterator<Item = &Slot> + Clone {
        (0..self.len).step_by(1 << LEAF_BITS).flat_map(|start| self.leaf(start))
    }

    #[inline]
    fn leaf(&self, index: usize) -> &[Slot] {
        let mut tree = &self.root;
        loop {
            match tree {
                Tree::Leaf(slots) => return slots,
                Tree::Branch { shift, children } => tree = &children[(index >> shift) % (1 << BRANCH_BITS)],
            }
        }
    }

    #[inline]
    pub fn set(&mut self, index: usize, slot: Slot) {
        *self.get_mut(index) = slot;
    }

    #[inline]
    pub fn get_mut(&mut self, index: usize) -> &mut Slot {
        let mut tree = &mut self.root;
        loop {
            match tree {
                Tree::Leaf(slots) => return &mut Arc::make_mut(slots)[index % (1 << LEAF_BITS)],
                Tree::Branch { shift, children } => {
                    tree = &mut Arc::make_mut(children)[(index >> *shift) % (1 << BRANCH_BITS)]
                }
            }
        }
    }

    /// Appends, in order, the indices at which `other`, of the same length, has another slot.
    pub fn differences(&self, other: &Self, found: &mut Vec<usize>) {
        self.root.differences(&other.root, 0, found);
    }
}

impl Tree {
    fn differences(&self, other: &Self, start: usize, found: &mut Vec<usize>) {
        match (self, other) {
            (Self::Leaf(a), Self::Leaf(b)) if !Arc::ptr_eq(a, b) => {
                found.extend((0..a.len()).filter(|&index| a[index] != b[index]).map(|index| start + index));
            }
            (Self::Branch { shift, children: a }, Self::Branch { children: b, .. }) if !Arc::ptr_eq(a, b) => {
                for (index, (mine, theirs)) in a.iter().zip(b.iter()).enumerate() {
                    mine.differences(theirs, start + (index << shift), found);
                }
            }
            _ => {}
        }
    }
}

impl std::ops::Index<usize> for Slots {
    type Output = Slot;

    #[inline]
    fn index(&self, index: usize) -> &Slot {
        debug_assert!(index < self.len);
        &self.leaf(index)[index % (1 << LEAF_BITS)]
    }
}

fn in_groups<T>(items: Vec<T>, bits: u32) -> Vec<Arc<[T]>> {
    let groups = items.len().div_ceil(1 << bits).max(1);
    let mut items = items.into_iter();
    (0..groups).map(|_| items.by_ref().take(1 << bits).collect()).collect()
}

impl FromIterator<Slot> for Slots {
    fn from_iter<I: IntoIterator<Item = Slot>>(slots: I) -> Self {
        let slots: Vec<Slot> = slots.into_iter().collect();
        let (len, mut shift) = (slots.len(), LEAF_BITS);
        let mut level: Vec<Tree> = in_groups(slots, LEAF_BITS).into_iter().map(Tree::Leaf).collect();
        while level.len() > 1 {
            level = in_groups(level, BRANCH_BITS)
                .into_iter()
                .map(|children| Tree::Branch { shift, children })
                .collect();
            shift += BRANCH_BITS;
        }
        Self { root: level.swap_remove(0), len }
    }
}
