//! Vector kernels over sorted keys beside their values. They leave the bound on the error to the caller.

use std::mem::MaybeUninit;

use pulp::{Arch, Simd, WithSimd};
use triomphe::{Arc, UniqueArc};

/// How many entries are compared at a time.
const CHUNK: usize = 8;

#[inline(always)]
fn are_equal(left: &[u64; CHUNK], right: &[u64; CHUNK]) -> bool {
    left.iter().zip(right).fold(0, |bits, (a, b)| bits | (a ^ b)) == 0
}

/// How many leading entries two slices share.
#[inline(always)]
pub(crate) fn common_prefix(left: &[u64], right: &[u64]) -> usize {
    let is_short = left.len().min(right.len()) < 2 * CHUNK;
    let skipped = if is_short { 0 } else { Arch::new().dispatch(EqualChunks(left, right)) };
    skipped + left[skipped..].iter().zip(&right[skipped..]).take_while(|(a, b)| a == b).count()
}

struct EqualChunks<'a>(&'a [u64], &'a [u64]);

impl WithSimd for EqualChunks<'_> {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> usize {
        let mut equal = 0;
        for (left, right) in self.0.as_chunks().0.iter().zip(self.1.as_chunks().0) {
            if !are_equal(left, right) {
                break;
            }
            equal += CHUNK;
        }
        equal
    }
}

/// Runs `work`, and the kernels that are inlined into it, with the widest vectors that this processor has.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(work)
}

/// `sums += factor × values`, rounded to nearest, for as long as the two slices of `keys` agree. Returns how long
/// that is. For use within [`vectorized`].
#[inline(always)]
pub(crate) fn add_while_aligned(sums: &mut [f64], factor: f64, values: &[f64], keys: [&[u64]; 2]) -> usize {
    let count = sums.len().min(values.len());
    let (sums, values, mine, theirs) =
        (&mut sums[..count], &values[..count], &keys[0][..count], &keys[1][..count]);
    let numbers = sums.as_chunks_mut::<CHUNK>().0.iter_mut().zip(values.as_chunks::<CHUNK>().0);
    let mut done = 0;
    for ((mine, theirs), (sums, &values)) in mine.as_chunks().0.iter().zip(theirs.as_chunks().0).zip(numbers)
    {
        if !are_equal(mine, theirs) {
            break;
        }
        let mut totals = *sums;
        for lane in 0..CHUNK {
            totals[lane] += factor * values[lane];
        }
        (*sums, done) = (totals, done + CHUNK);
    }
    while done < count && mine[done] == theirs[done] {
        sums[done] += factor * values[done];
        done += 1;
    }
    done
}

/// Appends `factor × values`, rounded to nearest.
#[inline(never)]
pub(crate) fn extend_scaled(products: &mut Vec<f64>, factor: f64, values: &[f64]) {
    vectorized(
        #[inline(always)]
        || products.extend(values.iter().map(|value| factor * value)),
    );
}

/// The keys, then the bits of the values, in one block that is written only once.
#[inline]
pub(crate) fn pack(keys: &[u64], values: &[f64]) -> Arc<[u64]> {
    pack_sum([&[], keys], &[], values)
}

/// How many sums stay in registers while every part is added to them.
const BLOCK: usize = 32;

/// [`pack`], for keys in a head and a tail. The head's values are `Σ factor × values` over `parts`, rounded to
/// nearest, where a part that is too short goes on with zeros. With parts, it is for use within [`vectorized`].
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn pack_sum(keys: [&[u64]; 2], parts: &[(f64, &[f64])], tail: &[f64]) -> Arc<[u64]> {
    let (head, count) = (keys[0].len(), keys[0].len() + keys[1].len());
    let mut block = UniqueArc::<[MaybeUninit<u64>]>::new_uninit_slice(count + head + tail.len());
    let shortest = parts.iter().map(|part| part.1.len()).fold(head, usize::min);
    let (blocked, rest) = block[count..][..head].split_at_mut(shortest - shortest % BLOCK);
    for (number, places) in blocked.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
        let mut sums = [0.0; BLOCK];
        for &(factor, values) in parts {
            let values = &values[number * BLOCK..][..BLOCK];
            for lane in 0..BLOCK {
                sums[lane] += factor * values[lane];
            }
        }
        for lane in 0..BLOCK {
            places[lane].write(sums[lane].to_bits());
        }
    }
    let done = blocked.len();
    rest.fill(MaybeUninit::new(0));
    let start = block.as_mut_ptr().cast::<u64>();
    // SAFETY: the three copies fill exactly the rest of the new block, and the bits of any double are a `u64`.
    let mut block = unsafe {
        start.copy_from_nonoverlapping(keys[0].as_ptr(), head);
        start.add(head).copy_from_nonoverlapping(keys[1].as_ptr(), keys[1].len());
        start.add(count + head).copy_from_nonoverlapping(tail.as_ptr().cast(), tail.len());
        UniqueArc::assume_init_slice(block)
    };
    let rest: &mut [f64] = bytemuck::cast_slice_mut(&mut block[count..][done..head]);
    for &(factor, values) in parts.iter().take_while(|_| done < head) {
        rest.iter_mut().zip(&values[done..]).for_each(|(sum, value)| *sum += factor * value);
    }
    block.shareable()
}
