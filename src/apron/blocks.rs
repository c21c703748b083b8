//! The memory that holds each [`Value`]. An analyzer frees a value for each that it makes, so every thread
//! keeps a few blocks, which spares both trips to the allocator.

use std::cell::Cell;
use std::mem::MaybeUninit;

use super::value::Value;

type Block = Box<MaybeUninit<Value>>;

/// Enough for the values that the two sides of a branch free at its join.
const KEPT: usize = 4;

struct Spares {
    /// The first `count` are filled.
    blocks: [Cell<Option<Block>>; KEPT],
    count: Cell<usize>,
}

thread_local! {
    static SPARES: Spares = const { Spares { blocks: [const { Cell::new(None) }; KEPT], count: Cell::new(0) } };
}

impl Spares {
    #[inline(always)]
    fn take(&self) -> Option<Block> {
        let last = self.count.get().wrapping_sub(1);
        let block = self.blocks.get(last)?.take();
        self.count.set(last);
        block
    }

    #[inline(always)]
    fn keep(&self, block: Block) {
        if let Some(place) = self.blocks.get(self.count.get()) {
            place.set(Some(block));
            self.count.set(self.count.get() + 1);
        }
    }
}

#[inline(always)]
fn block() -> Block {
    SPARES.try_with(Spares::take).ok().flatten().unwrap_or_else(Box::new_uninit)
}

/// Moves a value into a block of its own.
#[inline(always)]
pub fn allocate(value: Value) -> *mut Value {
    Box::into_raw(Box::write(block(), value))
}

/// Clones a value straight into a block of its own.
#[inline(never)]
pub fn allocate_copy(value: &Value) -> *mut Value {
    Box::into_raw(Box::write(block(), value.clone()))
}

/// Drops a value that [`allocate`] made, in any thread.
#[inline(always)]
pub unsafe fn free(value: *mut Value) {
    // SAFETY: the value is live, the caller gives it up, and its block came from a `Box` of the same layout.
    let block = unsafe {
        value.drop_in_place();
        Block::from_raw(value.cast())
    };
    // A thread that is ending frees the block instead.
    let _ = SPARES.try_with(|spares| spares.keep(block));
}
